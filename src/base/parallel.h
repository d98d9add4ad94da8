/* The library's only threads. They live for one loop: a pool, such as OpenMP's, would hang a host
 * that forks, and exit it when a thread cannot start. */
#ifndef TIN_BASE_PARALLEL_H
#define TIN_BASE_PARALLEL_H

#include "base/context.h"

/* Works on the items from `begin` up to `end`. `worker` is below the context's thread count. */
typedef void tin_task(void *shared, size_t begin, size_t end, unsigned worker);

/* Covers `count` items in runs of `grain`. The runs are the same for any number of threads, so a
 * task that keeps to its own run gives the same result too. Fails only when cancelled. */
tin_status tin_parallel_for(tin_context *context, size_t count, size_t grain, tin_task *task,
                            void *shared);

/* A grain that gives each thread one run, of `least` items or more: for a task that has a cost for
 * each run, and whose result does not depend on the runs. */
static inline size_t tin_even_share(const tin_context *context, size_t count, size_t least) {
    const size_t share = count / context->threads + 1;
    return share > least ? share : least;
}

unsigned tin_processor_count(void);

#endif
