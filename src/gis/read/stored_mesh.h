/* Reads 2DM, OBJ, PLY and LandXML, from any program. */
#pragma once

#include "gis/files.h"
#include "gis/read/source.h"

/* Where a mesh file says that it lies. The caller gives `options`, and frees the source's CRS. */
typedef struct tin_mesh_frame {
    const tin_read_options *options;
    tin_source source;
    double unit; /* metres in that of the corners, or 0 if the file states none */
} tin_mesh_frame;

/* Takes x, y, z three times. */
typedef tin_status tin_face_sink(void *user, const double corners[9]);

/* Faces with more corners arrive as triangles. `surface`, which may be NULL, names one of a
 * LandXML's. `*is_mesh` is false for any other file. With a `frame`, corners come in the units of
 * its CRS. */
tin_status tin_read_mesh(tin_session *session, const char *path, const char *surface,
                         tin_mesh_frame *frame, tin_face_sink *sink, void *user, bool *is_mesh);
