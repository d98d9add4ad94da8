/* The mesh's convex border: making it, and keeping it convex. */
#ifndef TIN_MESHER_OUTLINE_H
#define TIN_MESHER_OUTLINE_H

#include "geometry/sites.h"

/* A convex polygon a hair outside the sites' hull, with no more corners than a mesh of `triangles`
 * can use. The caller releases its corners. */
tin_status tin_outline_make(tin_context *context, const tin_sites *sites, uint32_t triangles,
                            tin_polygon *outline);

/* Where the side from a to b meets the side from d to c, if both must be extended for that. */
bool tin_sides_meet(tin_point a, tin_point b, tin_point c, tin_point d, tin_point *meeting);

/* 1 where the border turns left at b, -1 where right, 0 where it is straight but for rounding. */
int tin_border_turn(tin_point a, tin_point b, tin_point c);

#endif
