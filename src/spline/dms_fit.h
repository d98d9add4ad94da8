/* Penalised least squares with a DMS spline (after Pfeifle and Seidel 1995). */
#pragma once

#include "spline/smoother.h"

/* Solves the problem that the smoother solved last, starting from its answer. The spline must be on
 * the smoother's space. */
tin_status tin_dms_fit(tin_dms *dms, const tin_smoother *smoother);
