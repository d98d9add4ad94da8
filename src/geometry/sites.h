#pragma once

#include "geometry/hull.h"
#include "geometry/order.h"
#include "geometry/predicates.h"

/* The sites follow a Hilbert curve, in an order that depends only on their positions. */
struct tin_sites {
    tin_context *context;
    uint32_t count;
    tin_point *xy;
    double *z;
    uint32_t *row;
    tin_polygon hull;
    size_t merged;
    size_t outside;
    double largest_spread;
    uint32_t largest_spread_site;
    bool is_tiled; /* no tile knows the curve of all, so what goes by order goes by hashes */
};

/* tin_sites_create for records; `z` has the stride of `xy`. */
tin_status tin_sites_gather(tin_context *context, tin_columns xy, const double *z, size_t count,
                            const tin_sites_options *options, tin_sites **sites);

/* Fails unless there are three sites that are not on one line. */
tin_status tin_sites_span_surface(tin_context *context, const tin_sites *sites);

/* Copies all but the sites that `omitted` marks, in their order.
 * `subset` starts as {.context = context} and may be filled again; tin_sites_clear is due. */
tin_status tin_sites_select(const tin_sites *sites, const bool *omitted, tin_sites *subset);
void tin_sites_clear(tin_sites *sites);

tin_status tin_refuse_sample(tin_context *context, size_t number, tin_point p, double z);

static inline tin_status tin_check_sample(tin_context *context, size_t number, tin_point p,
                                          double z) {
    if (tin_coordinate_fits(p.x) && tin_coordinate_fits(p.y) && fabs(z) <= TIN_MAX_HEIGHT)
        return TIN_OK;
    return tin_refuse_sample(context, number, p, z);
}
