/* A TIN to measure on: one mesh in plan, whose triangles each have their own three heights. */
#pragma once

#include "geometry/kdtree.h"
#include "mesh/walk.h"

struct tin_ground {
    tin_context *context;
    tin_mesh mesh;
    double *z; /* by half-edge, at its origin */
    tin_locator *locator;
    tin_box extent;
    double rounding; /* how far a computed point may lie off the edge that it is meant to be on */
    double figure[TIN_GROUND_MENDED_FACES + 1];
};

/* One with no triangles yet. */
tin_status tin_ground_begin(tin_context *context, tin_ground **ground);
/* Measures and indexes its connected mesh, if `status` is TIN_OK. After a failure it frees the
 * ground and leaves NULL. */
tin_status tin_ground_finish(tin_ground **ground, tin_status status);

/* The triangle at p, or TIN_NONE. `hint`, which may be that too, only saves time. */
uint32_t tin_ground_find(const tin_ground *ground, tin_point p, uint32_t hint);
/* NaN in TIN_NONE. */
double tin_ground_height(const tin_ground *ground, uint32_t triangle, tin_point p);

static inline const double *tin_ground_heights(const tin_ground *ground, uint32_t triangle) {
    return ground->z + (size_t)3 * triangle;
}

/* Whether an edge has two triangles, and they differ in height along it. */
static inline bool tin_ground_is_wall(const tin_ground *ground, uint32_t edge) {
    const uint32_t twin = ground->mesh.twin[edge];
    return twin != TIN_NONE && (ground->z[edge] != ground->z[tin_next(twin)] ||
                                ground->z[twin] != ground->z[tin_next(edge)]);
}

/* Keeps what rounding in a sliver does to an interpolated height within the heights of its corners.
 */
static inline double tin_within_heights(const double z[3], double value) {
    return tin_min(tin_max(value, tin_min(z[0], tin_min(z[1], z[2]))),
                   tin_max(z[0], tin_max(z[1], z[2])));
}

/* The number of rising `levels` that are at or below z. */
static inline uint32_t tin_rank_among(const double *levels, uint32_t count, double z) {
    uint32_t rank = 0;
    while (count > 0) {
        const uint32_t half = count / 2;
        const bool is_above = levels[rank + half] <= z;
        rank += is_above ? half + 1 : 0;
        count = is_above ? count - half - 1 : half;
    }
    return rank;
}
