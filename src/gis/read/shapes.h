/* The features of a layer that is to be laid on a TIN: their attributes, and their plain parts. */
#pragma once

#include "gis/read/ground_file.h"
#include "gis/read/polylines.h"

typedef struct tin_shape {
    OGRFeatureH feature; /* without its geometry */
    size_t first_part;
    size_t part_count; /* 0 if it has no position */
    bool is_multiple;  /* anything but one point or one line */
} tin_shape;

typedef struct tin_shapes {
    tin_session *session;
    GDALDatasetH dataset;
    OGRFeatureDefnH fields;
    bool is_text;
    tin_shape *shape;
    size_t count;
    size_t room;
    tin_polylines parts;    /* in the layer's CRS; a part of one point is a point */
    tin_coordinates placed; /* the same points in the ground's CRS, with no heights */
} tin_shapes;

typedef struct tin_shapes_request {
    const char *path;
    tin_read_options options; /* its layer, filter, columns, decimal mark and wants_polygons */
    const char *layer_option; /* these two are names, for messages */
    const char *where_option;
} tin_shapes_request;

/* A layer with no CRS is taken to be in that of the TIN's file. The shapes start zeroed; clear them
 * even after a failure. */
tin_status tin_shapes_read(const tin_ground_file *tin, const tin_shapes_request *request,
                           tin_shapes *shapes);
/* It may be called twice. */
void tin_shapes_clear(tin_shapes *shapes);

static inline const tin_polyline *tin_shape_part(const tin_shapes *shapes, size_t shape,
                                                 size_t part) {
    return &shapes->parts.polyline[shapes->shape[shape].first_part + part];
}
