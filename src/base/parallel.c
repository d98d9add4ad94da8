#include "base/parallel.h"

#define WATCHES 4000 /* for a few milliseconds; waking a sleeper takes longer than many a loop */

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
            loop->task(loop->shared, (tin_range){begin, end, worker});
        }
    }
}

static void announce(tin_pool *pool) {
    tin_monitor_enter(&pool->monitor);
    tin_monitor_wake_all(&pool->monitor);
    tin_monitor_leave(&pool->monitor);
}

static void await(tin_pool *pool, const atomic_uint *counter, unsigned value, bool is_equal) {
    for (int watch = 0; watch < WATCHES; watch++) {
        if ((*counter == value) == is_equal)
            return;
        tin_thread_yield();
    }
    tin_monitor_enter(&pool->monitor);
    while ((*counter == value) != is_equal)
        tin_monitor_wait(&pool->monitor);
    tin_monitor_leave(&pool->monitor);
}

static void help(void *argument) {
    tin_pool *pool = argument;
    const unsigned worker = ++pool->named;
    for (unsigned seen = pool->calls; !pool->is_dismissed; seen = pool->calls) {
        pool->inside++;
        const tin_loop *loop = pool->loop;
        if (loop && worker < loop->workers)
            work(loop, worker);
        if (--pool->inside == 0)
            announce(pool);
        await(pool, &pool->calls, seen, false);
    }
}

static void open_loop(tin_pool *pool, tin_loop *loop) {
    assert(!pool->loop);
    pool->loop = loop;
    pool->calls++;
    announce(pool);
    /* A thread that cannot start only leaves its share to the others. */
    while (pool->size + 1 < loop->workers && pool->size + 1 < pool->context->threads &&
           tin_thread_start(&pool->helper[pool->size], help, pool))
        pool->size++;
}

static void close_loop(tin_pool *pool, const tin_loop *loop) {
    work(loop, 0);
    pool->loop = NULL;
    await(pool, &pool->inside, 0, true);
}

void tin_pool_start(tin_context *context, tin_pool *pool) {
    *pool = (tin_pool){.context = context, .monitor = TIN_NEW_MONITOR};
    if (!context->pool)
        context->pool = pool;
}

void tin_pool_stop(tin_pool *pool) {
    pool->is_dismissed = true;
    pool->calls++;
    announce(pool);
    while (pool->size > 0)
        tin_thread_join(&pool->helper[--pool->size]);
    tin_monitor_clear(&pool->monitor);
    if (pool->context->pool == pool)
        pool->context->pool = NULL;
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
        tin_pool pool;
        tin_pool_start(context, &pool);
        open_loop(context->pool, &loop);
        close_loop(context->pool, &loop);
        tin_pool_stop(&pool);
    } else {
        work(&loop, 0);
    }
    return tin_check_cancel(context);
}

typedef struct side_task {
    void (*aside)(void *);
    void *shared;
} side_task;

static void run_side_task(void *shared, tin_range range) {
    const side_task *e = shared;
    (void)range;
    e->aside(e->shared);
}

tin_status tin_do_both(tin_context *context, tin_status own(void *), void aside(void *),
                       void *shared) {
    share shares[2] = {{0, 0}, {0, 1}};
    tin_loop loop = {context, run_side_task, &(side_task){aside, shared}, 1, 1, 2, shares};
    tin_pool pool;
    tin_pool_start(context, &pool);
    open_loop(context->pool, &loop);
    const tin_status status = own(shared);
    close_loop(context->pool, &loop);
    tin_pool_stop(&pool);
    return status == TIN_OK ? tin_check_cancel(context) : status;
}
