#include "base/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <unistd.h>

typedef struct loop {
    const tin_context *context;
    tin_task *task;
    void *shared;
    size_t count;
    size_t grain;
    atomic_size_t next;
    atomic_uint workers;
} loop;

static void *work(void *argument) {
    loop *job = argument;
    const unsigned worker = atomic_fetch_add(&job->workers, 1);
    while (!tin_is_cancelled(job->context)) {
        const size_t begin = atomic_fetch_add(&job->next, job->grain);
        if (begin >= job->count)
            break;
        const size_t end = job->count - begin < job->grain ? job->count : begin + job->grain;
        job->task(job->shared, begin, end, worker);
    }
    return NULL;
}

tin_status tin_parallel_for(tin_context *context, size_t count, size_t grain, tin_task *task,
                            void *shared) {
    loop job = {.context = context, .task = task, .shared = shared, .count = count, .grain = grain};
    const size_t runs = (count + grain - 1) / grain;
    pthread_t helpers[TIN_MAX_THREADS];
    size_t started = 0;
    /* A thread that cannot start only leaves its share to the others. */
    while (started + 1 < context->threads && started + 1 < runs &&
           pthread_create(&helpers[started], NULL, work, &job) == 0)
        started++;
    work(&job);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
    return tin_check_cancel(context);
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
