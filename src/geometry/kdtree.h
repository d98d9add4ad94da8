#pragma once

#include "base/context.h"
#include "geometry/point.h"

/* With `far_ends`, item i is the segment from points[i] to far_ends[i]; such a tree serves only
 * the next two functions. */
tin_status tin_kdtree_build(tin_context *context, const tin_point *points,
                            const tin_point *far_ends, uint32_t count, tin_kdtree **tree);

/* For points in the order of a Hilbert curve, as sites are. It halves the curve, which is many
 * times quicker to build and somewhat slower to search. */
tin_status tin_kdtree_along_curve(tin_context *context, const tin_point *points, uint32_t count,
                                  tin_kdtree **tree);

typedef void tin_visitor(void *user, uint32_t item);

/* Visits every item that touches a counter-clockwise triangle, and some that are merely near. */
void tin_kdtree_near_triangle(const tin_kdtree *tree, const tin_point corner[3], tin_visitor *visit,
                              void *user);

/* Visits every item whose box meets this one, and some that are merely near. */
void tin_kdtree_near_box(const tin_kdtree *tree, tin_box box, tin_visitor *visit, void *user);

/* Visits exactly the points within `radius`, the rim included. */
void tin_kdtree_near_point(const tin_kdtree *tree, tin_point centre, double radius,
                           tin_visitor *visit, void *user);

#define TIN_OCTANTS 8
#define TIN_PER_OCTANT 3

/* The nearest points in each eighth of the compass, nearest first. */
typedef struct tin_octants {
    uint32_t item[TIN_OCTANTS][TIN_PER_OCTANT];   /* TIN_NONE where there are no more */
    double distance[TIN_OCTANTS][TIN_PER_OCTANT]; /* squared */
} tin_octants;

/* The points within `radius`, which may be negative, and those whose entry in `value` is `hidden`.
 * `value` may be NULL. */
typedef struct tin_exclusion {
    double radius;
    const double *value;
    double hidden;
} tin_exclusion;

/* Fills the first `each` places of every octant. */
void tin_kdtree_octants(const tin_kdtree *tree, tin_point centre, tin_exclusion exclusion, int each,
                        tin_octants *found);
