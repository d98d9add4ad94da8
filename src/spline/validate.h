/* Cross-validation of the spline itself, at sites held out at random. */
#pragma once

#include "spline/smoother.h"

typedef struct tin_choice {
    int subdivisions;
    double smoothing;
    double tension;
    double error; /* the root mean square at held-out sites; NaN if there are too few */
    double held_out;
    tin_spline spline; /* whose error that is */
} tin_choice;

/* Measures the error of a choice. With `may_smooth` it first raises the smoothing while that pays,
 * and with `may_slacken` too it lowers the tension. */
tin_status tin_cross_validate(tin_context *context, const tin_scatter *scatter, bool may_smooth,
                              bool may_slacken, tin_choice *choice);

/* Ends the choice's subdivisions, after the first, before one that raises the error. */
tin_status tin_lower_subdivisions(tin_context *context, const tin_scatter *scatter,
                                  tin_choice *choice);
