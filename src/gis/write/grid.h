/* Where the cells of a raster lie. */
#pragma once

#include "geometry/point.h"
#include "gis/crs.h"

#define TIN_MAX_CELLS 1e10
#define TIN_METRES_PER_DEGREE 111320

/* As -te, -tr and -ts give them. NaN means that one was not given. */
typedef struct tin_grid_options {
    double window[4];
    double resolution[2];
    double size[2];         /* one may be 0, for square cells */
    const char *window_crs; /* NULL if it is the raster's */
    const char *like;       /* a raster that gives all of these, or NULL */
    bool is_aligned;        /* to whole multiples of the cell */
} tin_grid_options;

typedef struct tin_grid {
    tin_point corner; /* the upper left */
    tin_point cell;
    int width;
    int height;
} tin_grid;

tin_status tin_grid_check(tin_context *context, const tin_grid_options *options);

/* What is to be covered, in the raster's CRS and units. */
typedef struct tin_coverage {
    tin_crs crs;
    tin_box extent;
    double spacing;
    size_t sites;
} tin_coverage;

tin_status tin_grid_lay_out(tin_session *session, const tin_grid_options *options,
                            const tin_coverage *data, tin_grid *grid);

/* The grid of an existing raster, and its CRS or NULL. */
tin_status tin_grid_read(tin_session *session, const char *path, tin_grid *grid, tin_crs *crs);

/* Fails, and names the likely cause, if the grid lies beside the data or `is_empty`. */
tin_status tin_grid_must_meet(tin_context *context, const tin_grid_options *options,
                              const tin_coverage *data, const tin_grid *grid, bool is_empty);
