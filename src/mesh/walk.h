#ifndef TIN_MESH_WALK_H
#define TIN_MESH_WALK_H

#include "mesh/mesh.h"

/* Walks from `triangle` to one whose closure holds p, in a convex mesh. With `way_out`, p may lie
 * outside: it then gets a border half-edge that faces p, and otherwise TIN_NONE. */
uint32_t tin_mesh_walk(const tin_mesh *mesh, uint32_t triangle, tin_point p, uint32_t *way_out);

/* For any shape of mesh: an index of the triangles, and the lowest whose closure holds p, or
 * TIN_NONE. */
tin_status tin_index_triangles(tin_context *context, const tin_point *point,
                               const uint32_t *corners, uint32_t count, tin_kdtree **boxes);
uint32_t tin_find_triangle(const tin_kdtree *boxes, const tin_point *point, const uint32_t *corners,
                           tin_point p);

#endif
