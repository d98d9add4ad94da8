/* What planning must know of a stream of samples: their hull, and an even selection of their sites.
 * Neither depends on the order of the stream, and both take bounded memory. */
#pragma once

#include "tiling/part.h"
#include "tiling/tree.h"

#define TIN_MAX_SUBSAMPLE (1 << 20) /* 16 MB, which balances tiles well */

/* Starts as {.context = context}, and with any `zeros`. */
typedef struct tin_overview {
    tin_context *context;
    size_t samples;
    tin_polygon hull;
    tin_point *subsample; /* the sites whose hash starts with `zeros` zero bits */
    size_t subsample_count;
    size_t subsample_room;
    int zeros;
} tin_overview;

tin_status tin_overview_add(tin_overview *overview, const tin_sample *samples, size_t count);
/* The corners of another overview's hull, or else its subsample. Neither counts as samples. */
tin_status tin_overview_add_points(tin_overview *overview, const tin_point *points, size_t count,
                                   bool are_corners);
void tin_overview_clear(tin_overview *overview);

/* Reorders the subsample. `bounds` are resolved. Clear the tree even after a failure. */
tin_status tin_overview_plan(tin_overview *overview, const tin_build_options *bounds,
                             size_t tile_samples, tin_tree *tree);
