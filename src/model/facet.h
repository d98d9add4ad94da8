/* The plane of one triangle, for measuring many points against it. */
#pragma once

#include "geometry/point.h"

/* The share of a promised error that is kept back, so that a check in rounded arithmetic agrees. */
#define TIN_ERROR_MARGIN 1e-9

typedef struct tin_facet {
    tin_point corner[3];
    double height; /* at the first corner */
    tin_point slope;
    double slack; /* the most that rounding changes a height within it */
} tin_facet;

static inline tin_facet tin_facet_through(const tin_point *xy, const double *z,
                                          const uint32_t vertex[3]) {
    tin_facet facet = {
        {xy[vertex[0]], xy[vertex[1]], xy[vertex[2]]}, z[vertex[0]], {0, 0}, DBL_MAX};
    const tin_point u = tin_minus(facet.corner[1], facet.corner[0]);
    const tin_point v = tin_minus(facet.corner[2], facet.corner[0]);
    const double rise[2] = {z[vertex[1]] - facet.height, z[vertex[2]] - facet.height};
    const double area = tin_cross(u, v);
    if (area > 0) {
        facet.slope = (tin_point){(rise[0] * v.y - rise[1] * u.y) / area,
                                  (rise[1] * u.x - rise[0] * v.x) / area};
        facet.slack = 0x1p-49 * (fabs(facet.height) + (fabs(rise[0]) + fabs(rise[1])) *
                                                          (tin_dot(u, u) + tin_dot(v, v)) / area);
    }
    return facet;
}

/* Not less than the true distance in height. */
static inline double tin_facet_error(const tin_facet *facet, tin_point p, double z) {
    return fabs(z - facet->height - tin_dot(facet->slope, tin_minus(p, facet->corner[0]))) +
           facet->slack;
}
