#include "base/parallel.h"

#include <assert.h>
#include <sched.h>
#include <unistd.h>

enum {
    WATCHES = 4000 /* for a few milliseconds; waking a sleeper takes longer than many a loop */
};

/* A worker starts on its own share of the runs, which its cache still holds from the loop before,
 * and then helps with the others. */
typedef struct share {
    _Alignas(64) atomic_size_t next;
    size_t end;
} share;

typedef struct tin_loop {
    const tin_context *context;
    tin_task *task;
    void *shared;
    size_t count;
    size_t grain;
    unsigned workers;
    share *shares;
} tin_loop;

static void work(const tin_loop *loop, unsigned worker) {
    for (unsigned turn = 0; turn < loop->workers; turn++) {
        share *runs = &loop->shares[(worker + turn) % loop->workers];
        while (!tin_is_cancelled(loop->context)) {
            const size_t run = atomic_fetch_add(&runs->next, 1);
            if (run >= runs->end)
                break;
            const size_t begin = run * loop->grain;
            const size_t end =
                loop->count - begin < loop->grain ? loop->count : begin + loop->grain;
            loop->task(loop->shared, begin, end, worker);
        }
    }
}

static void announce(tin_crew *crew) {
    pthread_mutex_lock(&crew->lock);
    pthread_cond_broadcast(&crew->news);
    pthread_mutex_unlock(&crew->lock);
}

static void await(tin_crew *crew, const atomic_uint *counter, unsigned value, bool is_equal) {
    for (int watch = 0; watch < WATCHES; watch++) {
        if ((*counter == value) == is_equal)
            return;
        sched_yield();
    }
    pthread_mutex_lock(&crew->lock);
    while ((*counter == value) != is_equal)
        pthread_cond_wait(&crew->news, &crew->lock);
    pthread_mutex_unlock(&crew->lock);
}

static void *help(void *argument) {
    tin_crew *crew = argument;
    const unsigned worker = ++crew->named;
    for (unsigned seen = crew->calls; !crew->is_dismissed; seen = crew->calls) {
        crew->inside++;
        const tin_loop *loop = crew->loop;
        if (loop && worker < loop->workers)
            work(loop, worker);
        if (--crew->inside == 0)
            announce(crew);
        await(crew, &crew->calls, seen, false);
    }
    return NULL;
}

static void open_loop(tin_crew *crew, tin_loop *loop) {
    assert(!crew->loop);
    crew->loop = loop;
    crew->calls++;
    announce(crew);
    /* A thread that cannot start only leaves its share to the others. */
    while (crew->size + 1 < loop->workers && crew->size + 1 < crew->context->threads &&
           pthread_create(&crew->helper[crew->size], NULL, help, crew) == 0)
        crew->size++;
}

static void close_loop(tin_crew *crew, const tin_loop *loop) {
    work(loop, 0);
    crew->loop = NULL;
    await(crew, &crew->inside, 0, true);
}

void tin_crew_gather(tin_context *context, tin_crew *crew) {
    *crew = (tin_crew){
        .context = context, .lock = PTHREAD_MUTEX_INITIALIZER, .news = PTHREAD_COND_INITIALIZER};
    if (!context->crew)
        context->crew = crew;
}

void tin_crew_dismiss(tin_crew *crew) {
    crew->is_dismissed = true;
    crew->calls++;
    announce(crew);
    while (crew->size > 0)
        pthread_join(crew->helper[--crew->size], NULL);
    pthread_cond_destroy(&crew->news);
    pthread_mutex_destroy(&crew->lock);
    if (crew->context->crew == crew)
        crew->context->crew = NULL;
}

tin_status tin_parallel_for(tin_context *context, size_t count, size_t grain, tin_task *task,
                            void *shared) {
    const size_t runs = (count + grain - 1) / grain;
    const unsigned workers = runs < context->threads ? (unsigned)runs : context->threads;
    share shares[TIN_MAX_THREADS];
    for (unsigned w = 0; w < workers; w++) {
        atomic_init(&shares[w].next, runs * w / workers);
        shares[w].end = runs * (w + 1) / workers;
    }
    tin_loop loop = {context, task, shared, count, grain, workers, shares};
    if (workers > 1) {
        tin_crew crew;
        tin_crew_gather(context, &crew);
        open_loop(context->crew, &loop);
        close_loop(context->crew, &loop);
        tin_crew_dismiss(&crew);
    } else {
        work(&loop, 0);
    }
    return tin_check_cancel(context);
}

typedef struct errand {
    void (*aside)(void *);
    void *shared;
} errand;

static void run_errand(void *shared, size_t begin, size_t end, unsigned worker) {
    const errand *e = shared;
    (void)begin;
    (void)end;
    (void)worker;
    e->aside(e->shared);
}

tin_status tin_do_both(tin_context *context, tin_status own(void *), void aside(void *),
                       void *shared) {
    share shares[2] = {{0, 0}, {0, 1}};
    tin_loop loop = {context, run_errand, &(errand){aside, shared}, 1, 1, 2, shares};
    tin_crew crew;
    tin_crew_gather(context, &crew);
    open_loop(context->crew, &loop);
    const tin_status status = own(shared);
    close_loop(context->crew, &loop);
    tin_crew_dismiss(&crew);
    return status == TIN_OK ? tin_check_cancel(context) : status;
}

unsigned tin_processor_count(void) {
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (unsigned)CPU_COUNT(&allowed);
#endif
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (unsigned)online : 1;
}
