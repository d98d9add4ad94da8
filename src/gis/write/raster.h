/* Writes a surface as a raster, so that it appears whole or not at all. */
#pragma once

#include "gis/write/grid.h"
#include "gis/write/output.h"
#include "gis/write/terrain.h"

typedef struct tin_raster_options {
    tin_grid_options grid;
    char **creation_options;
    const char *data_type;
    const char *nodata;
} tin_raster_options;

/* Fills a block of cells, given by the edges of its columns and rows, band after band. */
typedef struct tin_cell_source {
    tin_status (*fill)(struct tin_cell_source *source, tin_box cells, double *values);
} tin_cell_source;

typedef struct tin_raster {
    tin_session *session;
    const tin_raster_options *options;
    const char *path;
    tin_format format;
    GDALDataType type;
    double nodata;
    tin_staging staging;
    size_t valid_cells;
    tin_cell_source *source; /* if it is set, it stands in for the terrain's surface */
} tin_raster;

/* The steps, in order. Clear the raster even after a failure. */
tin_status tin_raster_plan(tin_session *session, const char *path, const tin_write_options *writing,
                           const tin_raster_options *options, tin_derive what, tin_raster *raster);
tin_status tin_raster_write(tin_raster *raster, const tin_terrain *terrain, const tin_grid *grid,
                            tin_crs crs);
tin_status tin_raster_commit(tin_raster *raster);
void tin_raster_clear(tin_raster *raster);

/* The part of planning that chooses the type and the nodata value. */
tin_status tin_raster_choose_cells(tin_raster *raster, tin_derive what);
