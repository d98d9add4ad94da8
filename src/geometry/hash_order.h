/* An order of points that any part of them agrees with. A greedy choice in this order depends only
 * on what is near, so tiles can make it alike. */
#pragma once

#include "base/context.h"
#include "geometry/box.h"

/* Sorts indices into `points`. Equal points go by index. */
tin_status tin_sort_by_hash(tin_context *context, const tin_point *points, uint32_t *items,
                            uint32_t count);

/* Each point that is still free draws the free ones within `distance` onto its position.
 * All points within `known` must be among those given. `*is_sure` says whether those beyond it
 * could not change what ends up in `wanted`. */
tin_status tin_draw_together(tin_context *context, tin_point *points, uint32_t count,
                             double distance, tin_box known, tin_box wanted, bool *is_sure);
