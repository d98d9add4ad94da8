/* The methods of Rachholz's thesis on vertex degrees, as it describes them. */
#ifndef TIN_DEGREE_CLASSIC_H
#define TIN_DEGREE_CLASSIC_H

#include "base/heap.h"
#include "degree/reducer.h"

/* The queue of flips, kept from one call to the next. It starts zeroed. */
typedef struct tin_ranking {
    tin_heap queue;
    uint32_t *rank; /* by half-edge: under which it is queued, or 0 */
    size_t room;
} tin_ranking;

/* A flip's class, from 1 (worse) over 2 (neutral) to 7, by how it changes the sorted degrees of the
 * edge's ends, degree[0] and [1], and of the two opposite vertices. */
int tin_flip_class(const uint32_t degree[4]);

/* Makes the flip of the best class at the touched vertices until none improves. While a vertex is
 * over the bound it then makes up to `neutral` neutral flips, which may open better ones. */
tin_status tin_flip_by_rank(tin_reducer *reducer, tin_ranking *ranking, size_t neutral);
void tin_ranking_clear(tin_context *context, tin_ranking *ranking);

/* Up to `most` times, takes the highest vertex out and puts it back. */
tin_status tin_reinsert_highest(tin_reducer *reducer, size_t most);

/* Each makes one change at the highest vertex. `*done` is false if there was none to make. */
void tin_remove_one(tin_reducer *reducer, tin_pick pick, bool *done);
tin_status tin_add_one(tin_reducer *reducer, tin_pick pick, bool *done);

#endif
