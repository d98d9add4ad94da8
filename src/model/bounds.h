/* The promised bounds: their defaults, and what they allow. */
#pragma once

#include "geometry/segments.h"
#include "geometry/sites.h"
#include "mesh/buckets.h"
#include "mesh/mesh.h"

/* Checks the caller's options. In `bounds` no maximum is 0: a lifted one is UINT32_MAX. */
tin_status tin_bounds_resolve(tin_context *context, const tin_build_options *options,
                              tin_build_options *bounds);

/* Checks the caller's options for a triangulation, and fills in the defaults. */
tin_status tin_triangulation_resolve(tin_context *context, const tin_triangulate_options *options,
                                     tin_triangulate_options *resolved);

/* Whether only some sites are to be vertices. */
static inline bool tin_approximates(const tin_triangulate_options *options) {
    return options->max_error > 0 || options->max_vertices > 0;
}

/* Whether these are bounds under which a build is promised to succeed. */
static inline bool tin_bounds_are_loose(const tin_build_options *bounds) {
    return bounds->max_samples >= 3 * bounds->min_samples - 1 && bounds->max_degree >= 8 &&
           bounds->domain == TIN_DOMAIN_AUTO && bounds->max_condition == 0 &&
           !tin_has_lines(bounds->constraints);
}

/* What the quick estimate of a condition number must stay under, for the true one to meet `limit`.
 */
static inline double tin_safe_condition(double limit) {
    return limit * (limit < 1e6 ? 0.995 : 0.9);
}

static inline bool tin_count_in_bounds(const tin_build_options *bounds, uint32_t count) {
    return count >= bounds->min_samples && count <= bounds->max_samples;
}

/* Whether flipping an inner edge would keep all bounds, and sites off edges. With borrowing, it
 * must not make a further triangle borrow. Buckets that were never filled are not asked. */
bool tin_flip_keeps_bounds(const tin_mesh *mesh, const tin_sites *sites, const tin_buckets *buckets,
                           const tin_build_options *bounds, uint32_t edge);
