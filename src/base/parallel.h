/* The library's only threads. None outlives the call that started it: a lasting pool, such as
 * OpenMP's, would hang a host that forks, and exit it when a thread cannot start. */
#pragma once

#include "base/context.h"
#include "base/platform/system.h"

/* Helper threads that stay from one loop to the next. The fields are parallel.c's own. */
typedef struct tin_pool {
    tin_context *context;
    struct tin_loop *_Atomic loop; /* NULL while no helper may join one */
    atomic_uint calls;             /* counts the loops, and then the dismissal */
    atomic_uint inside;            /* helpers that may be looking at `loop` */
    atomic_uint named;
    atomic_bool is_dismissed;
    tin_monitor monitor;
    unsigned size;
    tin_thread helper[TIN_MAX_THREADS];
} tin_pool;

/* Between these two, the context's loops share their threads: for a stage of many short loops. */
void tin_pool_start(tin_context *context, tin_pool *pool);
void tin_pool_stop(tin_pool *pool);

/* The items from `begin` up to `end`. `worker` is below the numbers of threads and of runs. */
typedef struct tin_range {
    size_t begin;
    size_t end;
    unsigned worker;
} tin_range;

/* A task starts no loop of its own. */
typedef void tin_task(void *shared, tin_range range);

/* Items of a few dozen operations each: enough of them to hide the cost of taking a run. */
#define TIN_GRAIN 2048

/* Covers `count` items in runs of `grain`. The runs are the same for any number of threads, so a
 * task that keeps to its own run gives the same result too. Fails only when cancelled. */
tin_status tin_parallel_for(tin_context *context, size_t count, size_t grain, tin_task *task,
                            void *shared);

/* Runs `own` on the calling thread, where it may allocate and fail, and `aside` on another if there
 * is one. Neither may write what the other reads. */
tin_status tin_do_both(tin_context *context, tin_status own(void *), void aside(void *),
                       void *shared);

/* A grain that gives each thread one run, of `least` items or more: for a task that has a cost for
 * each run, and whose result does not depend on the runs. */
static inline size_t tin_even_share(const tin_context *context, size_t count, size_t least) {
    const size_t share = count / context->threads + 1;
    return share > least ? share : least;
}
