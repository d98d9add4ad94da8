#ifndef TIN_GEOMETRY_SITES_H
#define TIN_GEOMETRY_SITES_H

#include "geometry/hull.h"

/* The sites follow a Hilbert curve, in an order that depends only on their positions. */
struct tin_sites {
    tin_context *context;
    uint32_t count;
    tin_point *xy;
    double *z;
    uint32_t *row;
    tin_polygon hull;
    size_t merged;
    double largest_spread;
    uint32_t largest_spread_site;
};

#endif
