#ifndef TIN_MESHER_PLAN_H
#define TIN_MESHER_PLAN_H

#include "base/context.h"

/* How many triangles to aim at; at least one. */
uint32_t tin_aim_triangles(const tin_build_options *bounds, double sites);

/* The same, checked. If arithmetic rules the bounds out, this is TIN_ERROR_BOUND, and
 * `*triangles` is still set for a best effort. */
tin_status tin_plan_triangles(tin_context *context, const tin_build_options *bounds, size_t sites,
                              uint32_t *triangles);

#endif
