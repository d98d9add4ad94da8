/* A fitted surface, with what it needs to state its error. */
#pragma once

#include "mesh/walk.h"
#include "spline/smoother.h"
#include "surface/outliers.h"
#include "surface/tuning.h"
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
    double figure[TIN_SURFACE_FIGURES];
};

/* With every default filled in, and checked. A free border has a domain_z of NaN. */
tin_status tin_fit_resolve(tin_context *context, const tin_fit_options *options,
                           tin_fit_options *resolved);

/* Whether max_gap leaves the place open. */
bool tin_surface_is_gap(const tin_surface *surface, tin_point p);

/* Vertices that a spline may have, so that a large fit stays quick. */
static inline double tin_vertex_budget(double points) {
    return tin_max(400000, 0.4 * points);
}
