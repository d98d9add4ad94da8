/* The splines on a mesh and on its subdivisions. Triangle t of one level becomes 4t to 4t + 3 of
 * the next: one at each corner, then the middle one, which is turned half round. All have the sides
 * of their parent, halved, so no level needs coordinates of its own. */
#pragma once

#include "spline/cholesky.h"

/* Where a vertex comes from: the middle of an edge of the level before, or one of its vertices. */
typedef struct tin_descent {
    uint32_t end[2]; /* equal for a vertex */
    tin_point way;   /* from the first end to the second */
} tin_descent;

typedef struct tin_level {
    uint32_t *corners;
    tin_descent *descent; /* by vertex; not at level 0 */
    tin_blocks matrix;    /* its rows are the vertices */
} tin_level;

typedef struct tin_space {
    tin_context *context;
    uint32_t triangle_count; /* of level 0 */
    tin_point *point;        /* of level 0 */
    int finest;
    tin_level level[TIN_MAX_SUBDIVISIONS + 1];
} tin_space;

/* A place in one triangle of the finest level. */
typedef struct tin_spot {
    size_t triangle;
    bool turned;
    double weight[3];
} tin_spot;

/* Level 0 is the listed triangles of a mesh, in that order; NULL lists them all. tin_space_clear is
 * due even after a failure. */
tin_status tin_space_create(tin_context *context, tin_space *space, const tin_point *point,
                            uint32_t vertex_count, const uint32_t *corners, const uint32_t *listed,
                            uint32_t triangle_count);
tin_status tin_space_subdivide(tin_space *space);

/* Frees all that evaluation does not need. */
void tin_space_trim(tin_space *space);
void tin_space_clear(tin_space *space);

void tin_space_corners(const tin_space *space, uint32_t triangle, tin_point corner[3]);

/* The shape of the finest triangles within one of level 0 that are not turned. */
tin_element tin_space_element(const tin_space *space, uint32_t triangle);

/* Whether a triangle of the finest level is turned. */
bool tin_space_is_turned(const tin_space *space, size_t triangle);

/* For a point in a triangle of level 0. */
tin_spot tin_space_locate(const tin_space *space, uint32_t triangle, tin_point p);

/* `hessian` may be NULL. */
tin_jet tin_space_evaluate_at(const tin_space *space, const tin_jet *coefficients,
                              const tin_spot *spot, tin_hessian *hessian);

static inline tin_jet tin_space_evaluate(const tin_space *space, const tin_jet *coefficients,
                                         uint32_t triangle, tin_point p) {
    const tin_spot spot = tin_space_locate(space, triangle, p);
    return tin_space_evaluate_at(space, coefficients, &spot, NULL);
}
