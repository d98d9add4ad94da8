/* Contour lines or bands as a layer. */
#pragma once

#include "gis/read/ground_file.h"
#include "gis/write/output.h"

typedef struct tin_contour_layer {
    const tin_ground_file *tin;
    const tin_paths *paths;
    bool has_bands;
    bool is_3d;
    const char *fields[2]; /* of the level, or of a band's two */
    size_t written;        /* set by the writer */
} tin_contour_layer;

tin_status tin_contours_write(tin_contour_layer *layer, tin_output *output);
