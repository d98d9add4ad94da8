#include "gis/write/contours.h"

#include "gis/write/placed_paths.h"

typedef struct source {
    const tin_contour_layer *layer;
    tin_coordinates points;
} source;

static void collect_polygons(OGRGeometryH from, OGRGeometryH into) {
    if (wkbFlatten(OGR_G_GetGeometryType(from)) == wkbPolygon)
        OGR_G_AddGeometry(into, from);
    else
        for (int i = 0; i < OGR_G_GetGeometryCount(from); i++)
            collect_polygons(OGR_G_GetGeometryRef(from, i), into);
}

/* In a sliver, rounding can make two rims touch or cross. Takes over the band; NULL if GEOS fails.
 */
static OGRGeometryH made_valid(OGRGeometryH band) {
    CPLPushErrorHandler(CPLQuietErrorHandler);
    if (!OGR_G_IsValid(band)) {
        OGRGeometryH mended = OGR_G_MakeValidEx(band, (char *[]){"METHOD=STRUCTURE", NULL});
        OGR_G_DestroyGeometry(band);
        band = mended ? OGR_G_CreateGeometry(wkbMultiPolygon) : NULL;
        if (mended)
            collect_polygons(mended, band);
        OGR_G_DestroyGeometry(mended);
    }
    CPLPopErrorHandler();
    return band;
}

static void set_height(OGRGeometryH shape, double z) {
    const int parts = OGR_G_GetGeometryCount(shape);
    for (int i = 0; i < parts; i++)
        set_height(OGR_G_GetGeometryRef(shape, i), z);
    for (int i = 0; parts == 0 && i < OGR_G_GetPointCount(shape); i++)
        OGR_G_SetPoint(shape, i, OGR_G_GetX(shape, i), OGR_G_GetY(shape, i), z);
}

static OGRGeometryH band_of(const source *s, const tin_path_head *ring, const tin_path_head *end) {
    const double level = ring->value[TIN_PATH_LEVEL];
    OGRGeometryH band = OGR_G_CreateGeometry(wkbMultiPolygon);
    for (OGRGeometryH polygon = NULL; ring < end; ring++) {
        if (ring->value[TIN_PATH_IS_HOLE] == 0)
            OGR_G_AddGeometryDirectly(band, polygon = OGR_G_CreateGeometry(wkbPolygon));
        OGR_G_AddGeometryDirectly(polygon,
                                  tin_path_geometry(ring, s->points, wkbLinearRing, false));
    }
    band = made_valid(band);
    if (band && s->layer->is_3d) {
        OGR_G_Set3D(band, TRUE);
        set_height(band, level);
    }
    return band;
}

static tin_status put_rows(const tin_table *table, tin_rows *rows) {
    const source *s = table->source;
    const tin_contour_layer *layer = s->layer;
    const tin_path_head *all = layer->paths->path;
    const size_t count = layer->paths->count;
    for (size_t i = 0, next = 0, id = 0; i < count; i = next, id++) {
        const double *value = all[next++].value;
        while (layer->has_bands && next < count &&
               all[next].value[TIN_PATH_LEVEL] == value[TIN_PATH_LEVEL])
            next++;
        const double cells[] = {(double)id, value[TIN_PATH_LEVEL], value[TIN_PATH_UPPER_LEVEL]};
        for (int k = 0; k < 2 + layer->has_bands; k++)
            if (rows->place[k] >= 0)
                OGR_F_SetFieldDouble(rows->feature, rows->place[k], cells[k]);
        OGRGeometryH geometry = NULL;
        if (rows->needs_geometry)
            geometry = layer->has_bands
                           ? band_of(s, all + i, all + next)
                           : tin_path_geometry(all + i, s->points, wkbLineString, layer->is_3d);
        if (rows->needs_geometry && !geometry)
            return tin_bad_output(rows->context, "the band from %.9g cannot be made valid",
                                  value[TIN_PATH_LEVEL]);
        TIN_TRY(rows->put(rows, geometry, (double)i / (double)count));
    }
    return TIN_OK;
}

tin_status tin_contours_write(tin_contour_layer *layer, tin_output *output) {
    source s = {.layer = layer};
    tin_table table = {.fields = OGR_FD_Create("contour"),
                       .crs = layer->tin->shown,
                       .text_geometry = "WKT",
                       .source = &s,
                       .put_rows = put_rows};
    OGR_FD_Reference(table.fields);
    OGR_FD_SetGeomType(table.fields,
                       OGR_GT_SetModifier(layer->has_bands ? wkbMultiPolygon : wkbLineString,
                                          layer->is_3d, FALSE));
    tin_define_field(table.fields, "ID", OFTInteger);
    for (int i = 0; i < 1 + layer->has_bands; i++)
        tin_define_field(table.fields, layer->fields[i], OFTReal);
    tin_status status = tin_copy_path_points(layer->paths, &s.points);
    TIN_THEN(status, tin_transform_plan(output->session, layer->tin->working, table.crs, s.points));
    TIN_THEN(status, tin_output_write_table(output, &table));
    layer->written = table.written;
    OGR_FD_Release(table.fields);
    tin_release(output->session->context, s.points.x);
    return status;
}
