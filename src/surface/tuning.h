/* For a surface that is fitted in pieces. */
#pragma once

#include "base/context.h"

#define TIN_SURFACE_FIGURES (TIN_SURFACE_SPLINE + 1)

/* The figures of a pilot fit. Its smoothing and tension count lengths in its `spacing`. */
typedef struct tin_tuning {
    double smoothing;
    double tension;
    double spacing;
    int subdivisions;
} tin_tuning;

/* As tin_fit, but what the options leave open is the tuning's, and nothing is cross-validated. With
 * a NULL tuning it chooses as tin_fit would for `all_sites` such sites. */
tin_status tin_fit_tuned(tin_context *context, const tin_model *model,
                         const tin_fit_options *options, const tin_tuning *tuning, size_t all_sites,
                         tin_surface **surface);

/* One that stands for all the pieces in a report. It answers only tin_surface_figure. */
tin_status tin_surface_of_figures(tin_context *context, const double figure[TIN_SURFACE_FIGURES],
                                  tin_surface **surface);
