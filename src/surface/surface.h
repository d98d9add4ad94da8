/* A fitted surface, with what it needs to state its error. */
#pragma once

#include "mesh/walk.h"
#include "spline/smoother.h"
#include "surface/outliers.h"
#include "surface/uncertainty.h"

struct tin_surface {
    tin_context *context;
    tin_fit_options options; /* as asked for, but without the contours */
    tin_space space;
    tin_jet *coefficients; /* NULL for a DMS spline */
    tin_dms dms;
    tin_plane trend;
    tin_interval range;
    tin_locator *locator; /* of the triangles of level 0 */
    tin_survey survey;
    tin_kdtree *data; /* what max_gap is measured from; NULL without one */
    tin_outlier *outliers;
    tin_error_model errors;
    double figure[TIN_SURFACE_SPLINE + 1];
};

/* With every default filled in, and checked. A free border has a domain_z of NaN. */
tin_status tin_fit_resolve(tin_context *context, const tin_fit_options *options,
                           tin_fit_options *resolved);

/* The figures of a pilot fit. Its smoothing and tension count lengths in its `spacing`. */
typedef struct tin_tuning {
    double smoothing;
    double tension;
    double spacing;
    int subdivisions;
} tin_tuning;

/* As tin_fit, but what the options leave open is the tuning's, and nothing is cross-validated. A
 * NULL tuning makes it tin_fit. */
tin_status tin_fit_tuned(tin_context *context, const tin_model *model,
                         const tin_fit_options *options, const tin_tuning *tuning,
                         tin_surface **surface);

/* Whether max_gap leaves the place open. */
bool tin_surface_is_gap(const tin_surface *surface, tin_point p);

/* Vertices that a spline may have, so that a large fit stays quick. */
static inline double tin_vertex_budget(double points) {
    return tin_max(400000, 0.4 * points);
}
