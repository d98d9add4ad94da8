/* The library's paths in the CRS that they are written in. */
#pragma once

#include "gis/crs.h"
#include "measure/paths.h"

/* Path i has the points from paths->path[i].first on. The caller releases `points->x`. */
static inline tin_status tin_copy_path_points(const tin_paths *paths, tin_coordinates *points) {
    const size_t count = paths->point_count;
    TIN_TRY(tin_resize(paths->context, &points->x, 3 * count));
    *points = (tin_coordinates){points->x, points->x + count, points->x + 2 * count, count};
    for (size_t i = 0; i < count; i++) {
        points->x[i] = paths->xyz[i][0];
        points->y[i] = paths->xyz[i][1];
        points->z[i] = paths->xyz[i][2];
    }
    return TIN_OK;
}

static inline OGRGeometryH tin_path_geometry(const tin_path_head *path, tin_coordinates points,
                                             OGRwkbGeometryType type, bool has_heights) {
    OGRGeometryH line = OGR_G_CreateGeometry(type);
    const int stride = sizeof(double);
    OGR_G_SetPoints(line, (int)path->count, points.x + path->first, stride, points.y + path->first,
                    stride, has_heights ? points.z + path->first : NULL, stride);
    return line;
}

static inline void tin_define_field(OGRFeatureDefnH fields, const char *name, OGRFieldType type) {
    OGRFieldDefnH field = OGR_Fld_Create(name, type);
    OGR_FD_AddFieldDefn(fields, field);
    OGR_Fld_Destroy(field);
}
