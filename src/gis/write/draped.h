/* Points and lines with a TIN's heights, as a layer with their own attributes. */
#pragma once

#include "gis/read/shapes.h"
#include "gis/write/output.h"

typedef struct tin_draping {
    const tin_ground_file *tin;
    tin_shapes *shapes;   /* its points are left in the output's CRS */
    double step;          /* or 0 */
    bool takes_shown_crs; /* rather than that of the shapes */

    /* What was found. Lengths are in plan, in the ground's unit. */
    size_t points;
    size_t points_off;
    size_t lines;
    size_t lines_off; /* in whole or in part */
    double length;
    double length_off;
    size_t written;
} tin_draping;

tin_status tin_draped_write(tin_draping *draping, tin_output *output);
