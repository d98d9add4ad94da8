/* What a TIN's file holds beside its triangles, for a spline. All comes in the ground's CRS. */
#pragma once

#include "gis/read/ground_file.h"

/* Those that our TIN records, or a LandXML surface has; or NULL. Edges that stand for them are
 * within `*tolerance`. */
tin_status tin_ground_file_breaklines(const tin_ground_file *file, const tin_read_options *options,
                                      tin_constraints **lines, double *tolerance);

/* The samples layer that `build` wrote into the same file, or NULL. */
tin_status tin_ground_file_samples(const tin_ground_file *file, tin_sites **samples);
