#include "mesh/walk.h"

#include "base/memory.h"
#include "base/random.h"
#include "geometry/kdtree.h"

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

tin_status tin_index_triangles(tin_context *context, const tin_point *point,
                               const uint32_t *corners, uint32_t count, tin_kdtree **boxes) {
    tin_point *ends = tin_allocate(context, count, 2 * sizeof *ends);
    if (!ends)
        return TIN_ERROR_MEMORY;
    for (size_t t = 0; t < count; t++) {
        const uint32_t *v = corners + 3 * t;
        const tin_box box = tin_box_of((tin_point[]){point[v[0]], point[v[1]], point[v[2]]}, 3);
        ends[t] = box.low;
        ends[count + t] = box.high;
    }
    const tin_status status = tin_kdtree_build(context, ends, ends + count, count, boxes);
    tin_release(context, ends);
    return status;
}

typedef struct finder {
    const tin_point *point;
    const uint32_t *corners;
    tin_point p;
    uint32_t triangle;
} finder;

static void consider(void *user, uint32_t triangle) {
    finder *f = user;
    const uint32_t *v = f->corners + (size_t)3 * triangle;
    if (triangle < f->triangle &&
        tin_triangle_side((tin_point[]){f->point[v[0]], f->point[v[1]], f->point[v[2]]}, f->p) >= 0)
        f->triangle = triangle;
}

uint32_t tin_find_triangle(const tin_kdtree *boxes, const tin_point *point, const uint32_t *corners,
                           tin_point p) {
    finder f = {point, corners, p, TIN_NONE};
    tin_kdtree_near_box(boxes, (tin_box){p, p}, consider, &f);
    return f.triangle;
}
