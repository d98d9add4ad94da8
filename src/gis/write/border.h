/* The boundary of a TIN that comes in parts. */
#pragma once

#include "gis/write/layers.h"

/* Starts zeroed. */
typedef struct tin_border {
    tin_point *ends; /* two for each edge, in the output CRS */
    size_t count;
    size_t room;
    OGRGeometryH polygons;
} tin_border;

tin_status tin_border_add(tin_context *context, tin_border *border, const tin_view *part);
tin_status tin_border_add_edge(tin_context *context, tin_border *border, const tin_point ends[2]);
/* Makes `polygons`. */
tin_status tin_border_close(tin_session *session, tin_border *border);
void tin_border_clear(tin_context *context, tin_border *border);
