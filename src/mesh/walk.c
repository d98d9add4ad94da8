#include "mesh/walk.h"

#include "base/random.h"

/* Crossing any edge that faces p arrives in a Delaunay mesh. In others it could go in circles, so
 * the edge is chosen at random. */
uint32_t tin_mesh_walk(const tin_mesh *mesh, uint32_t triangle, tin_point p, uint32_t *way_out) {
    tin_random random = {triangle};
    if (way_out)
        *way_out = TIN_NONE;
    for (;;) {
        uint32_t way = TIN_NONE;
        uint32_t edge = 3 * triangle + tin_random_below(&random, 3);
        for (int i = 0; i < 3 && way == TIN_NONE; i++, edge = tin_next(edge)) {
            if (tin_orient(mesh->point[mesh->origin[edge]],
                           mesh->point[tin_mesh_target(mesh, edge)], p) >= 0)
                continue;
            way = mesh->twin[edge];
            if (way == TIN_NONE && way_out) {
                *way_out = edge;
                return triangle;
            }
        }
        if (way == TIN_NONE)
            return triangle;
        triangle = way / 3;
    }
}
