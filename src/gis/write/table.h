/* The one writer of layers, through GDAL's drivers. All that it knows of a layer is its table. */
#pragma once

#include "gis/write/plan.h"

/* Takes a table's rows. For each, its source sets the fields of `feature` and calls `put`. */
typedef struct tin_rows {
    tin_context *context;
    OGRFeatureH feature;
    const int *place; /* of each of the table's fields in the feature, or -1 */
    bool needs_geometry;
    const char *drawing_layer; /* of this row in a DXF; NULL for the table's name */
    /* Takes over the geometry, which may be NULL. `done` is the share of the rows before it. */
    tin_status (*put)(struct tin_rows *rows, OGRGeometryH geometry, double done);
} tin_rows;

typedef struct tin_table {
    tin_layer_kind kind;    /* which of the output's names it gets */
    OGRFeatureDefnH fields; /* with the type of geometry */
    tin_crs crs;
    char **metadata; /* may be NULL */
    const char
        *text_geometry; /* the columns that a text table gets: "WKT", "AS_XY", "AS_XYZ" or NULL */
    bool keeps_order;
    const void *source;
    tin_status (*put_rows)(const struct tin_table *table, tin_rows *rows);
    size_t written; /* set by the writer */
} tin_table;

/* Writes the tables into the staged file of the first. */
tin_status tin_write_tables(const tin_output *output, const tin_format *format, tin_table *tables,
                            size_t count);
