#pragma once

#include "base/context.h"
#include "geometry/point.h"

/* Counter-clockwise corners. The owner releases `corner` with tin_release. */
typedef struct tin_polygon {
    tin_point *corner;
    size_t count;
} tin_polygon;

static inline tin_point tin_corner_at(tin_polygon polygon, size_t i) {
    return polygon.corner[i % polygon.count];
}

/* The exact convex hull, from its least corner, with no corner on a straight side. Points that are
 * all on one line give fewer than 3 corners. */
tin_status tin_convex_hull(tin_context *context, const tin_point *points, size_t count,
                           tin_polygon *hull);

/* The hull of its own corners and the points, in place. */
tin_status tin_hull_widen(tin_context *context, tin_polygon *hull, const tin_point *points,
                          size_t count);

/* The hull of a few points, which it sorts. `corner` has room for twice their number. */
size_t tin_hull_wrap(tin_point *points, size_t count, tin_point *corner);

/* Whether p is strictly inside. */
bool tin_hull_holds(tin_polygon hull, tin_point p);

/* For qsort and bsearch: by x, then y. */
int tin_compare_points(const void *a, const void *b);

double tin_polygon_area(tin_polygon polygon);

/* The two farthest corners of a hull that tin_convex_hull made, and their distance. */
double tin_polygon_diameter(tin_polygon hull, tin_point ends[2]);

/* Where the side from a to b meets the side from d to c, if both must be extended for that. */
bool tin_sides_meet(tin_point a, tin_point b, tin_point c, tin_point d, tin_point *meeting);

/* Of at least one point. */
tin_box tin_box_of(const tin_point *points, size_t count);
