/* The lines or polygons of one file, as plain arrays. */
#ifndef TIN_GIS_READ_DRAWING_H
#define TIN_GIS_READ_DRAWING_H

#include "gis/read/source.h"

typedef enum tin_stroke_kind {
    TIN_STROKE_LINE,
    TIN_STROKE_SHELL, /* rings repeat their first point */
    TIN_STROKE_HOLE   /* of the shell before it */
} tin_stroke_kind;

typedef struct tin_stroke {
    size_t first;
    size_t count;
    tin_stroke_kind kind;
} tin_stroke;

/* Starts zeroed. */
typedef struct tin_drawing {
    tin_source source;
    tin_coordinates points; /* z is NaN where there is none */
    size_t point_room;
    tin_stroke *stroke;
    size_t stroke_count;
    size_t stroke_room;
} tin_drawing;

typedef struct tin_drawing_request {
    const char *path;
    const char *layer; /* may be NULL, as may the next */
    const char *zfield;
    const char *layer_option; /* its name, for messages */
    bool prefers_polygons;    /* among several layers */
} tin_drawing_request;

/* In the file's own CRS. Clear the drawing even after a failure. */
tin_status tin_drawing_read(tin_session *session, const tin_drawing_request *request,
                            tin_drawing *drawing);
void tin_drawing_clear(tin_context *context, tin_drawing *drawing);

/* As WKB in Base64, for CPLFree; NULL if that would take over 2 GB. */
char *tin_drawing_encode(const tin_drawing *drawing);
tin_status tin_drawing_decode(tin_session *session, const char *text, tin_drawing *drawing);

#endif
