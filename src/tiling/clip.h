/* The lines of a part of the plane. */
#pragma once

#include "geometry/segments.h"
#include "tiling/tree.h"

/* Those in a node's cell. Rings are closed along its cuts, and the cells on both sides of a cut get
 * the very same points on it. `*clipped` is NULL if `lines` is. */
tin_status tin_clip_to_cell(const tin_tree *tree, uint32_t node, const tin_constraints *lines,
                            tin_constraints **clipped);

/* The same for a box, whose sides may be infinite. */
tin_status tin_clip_to_box(tin_context *context, tin_box box, const tin_constraints *lines,
                           tin_constraints **clipped);
