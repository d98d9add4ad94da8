/* Cubic triangular B-splines (Dahmen, Micchelli and Seidel 1992) on the finest level of a space.
 * Each vertex is the first knot of a cloud. Triangles share the coefficients of their vertices and
 * edges, so a cloud's fourth knot cancels and is not kept. The second derivatives are continuous,
 * since no three knots of one simplex spline lie on a line. */
#pragma once

#include "mesh/mesh.h"
#include "spline/space.h"

#define TIN_CLOUD 3 /* knots that count */

typedef struct tin_cloud {
    tin_point
        knot[TIN_CLOUD]; /* from the vertex; all 0 beside a triangle that is as good as flat */
} tin_cloud;

/* Starts zeroed. Like a space, it has sides in place of coordinates. */
typedef struct tin_dms {
    tin_mesh mesh;         /* only origins, twins and spokes; a vertex has one fan of triangles */
    tin_point *side;       /* by half-edge */
    double *scale;         /* by triangle: one over its doubled area */
    tin_cloud *cloud;      /* by vertex */
    uint32_t (*index)[10]; /* by triangle: its coefficients, in the order of a Bernstein basis */
    uint32_t size;
    double *coefficient;
} tin_dms;

/* Level 0 of the space is the `listed` triangles of the mesh, or all with NULL, and the mesh says
 * which of them meet. The coefficients are 0. tin_dms_clear is due even after a failure. */
tin_status tin_dms_create(tin_dms *dms, const tin_space *space, const tin_mesh *mesh,
                          const uint32_t *listed);
void tin_dms_clear(tin_dms *dms);

/* A step of tin_dms_create. */
tin_status tin_dms_place_knots(tin_dms *dms);

/* How much a step changes the barycentric weight of the corner that faces a half-edge. */
static inline double tin_dms_offset(const tin_dms *dms, uint32_t edge, tin_point step) {
    return tin_cross(dms->side[edge], step) * dms->scale[edge / 3];
}

/* A place, or with a sum of 0 a direction, by its weights in one triangle. */
typedef struct tin_weights {
    double of[3];
} tin_weights;

/* The cubic that a spline is in the middle of one triangle: a B-patch. */
typedef struct tin_b_patch {
    tin_weights knot[3][TIN_CLOUD];
    tin_weights along[2];     /* a unit step in x, and in y */
    tin_weights frame[10][3]; /* each gives a place's weights among one knot of each corner */
} tin_b_patch;

tin_weights tin_dms_direction(const tin_dms *dms, uint32_t triangle, tin_point step);
void tin_dms_patch(const tin_dms *dms, uint32_t triangle, tin_b_patch *patch);

/* The share of each coefficient in the patch's blossom. Knots that come first leave many at 0. */
void tin_b_patch_blossom(const tin_b_patch *patch, const tin_weights argument[3], double share[10]);

/* Of a Bernstein index, or of a frame within its degree, by the powers of the three corners. */
static inline int tin_power_index(const int power[3]) {
    const int others = power[1] + power[2];
    return others * (others + 1) / 2 + power[2];
}

/* A value, then its derivatives in x, y, xx, xy and yy. */
typedef struct tin_expansion {
    double part[6];
} tin_expansion;

typedef void tin_basis_visitor(void *user, const uint32_t index[10], const tin_expansion part[10]);

/* The basis function of a coefficient is the sum of the parts that come with its index. */
void tin_dms_basis(const tin_dms *dms, const tin_spot *spot, tin_basis_visitor *visit, void *user);

/* `hessian` may be NULL. */
tin_jet tin_dms_evaluate(const tin_dms *dms, const tin_spot *spot, tin_hessian *hessian);
