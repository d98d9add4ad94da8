#include "gis/write/contours.h"

#include "geometry/segments.h"
#include "gis/read/plots.h"
#include "gis/write/placed_paths.h"

typedef struct source {
    const tin_contour_layer *layer;
    tin_coordinates points;
} source;

/* The cells that the band's rings cut the plane into, where they cross too. NULL if GEOS fails. */
static OGRGeometryH cells_of(OGRGeometryH band) {
    OGRGeometryH rings = OGR_G_ForceToMultiLineString(OGR_G_Clone(band));
    OGRGeometryH noded = OGR_G_Union(rings, rings);
    noded = noded ? OGR_G_ForceToMultiLineString(noded) : NULL;
    OGRGeometryH cells = noded ? OGR_G_Polygonize(noded) : NULL;
    OGR_G_DestroyGeometry(noded);
    OGR_G_DestroyGeometry(rings);
    return cells;
}

/* What lies within an odd number of the rings. MakeValid is no help: where two rings run side by
 * side it can lose what is between them. */
static OGRGeometryH rebuilt(OGRGeometryH band, const tin_segments *rings) {
    OGRGeometryH cells = cells_of(band);
    OGRGeometryH kept = OGR_G_CreateGeometry(wkbMultiPolygon);
    for (int i = 0; cells && i < OGR_G_GetGeometryCount(cells); i++) {
        OGRGeometryH cell = OGR_G_GetGeometryRef(cells, i);
        OGRGeometryH inside = OGR_G_PointOnSurface(cell);
        if (inside && !OGR_G_IsEmpty(inside) &&
            tin_segments_enclose(rings, (tin_point){OGR_G_GetX(inside, 0), OGR_G_GetY(inside, 0)}))
            OGR_G_AddGeometry(kept, cell);
        OGR_G_DestroyGeometry(inside);
    }
    OGR_G_DestroyGeometry(cells);
    if (OGR_G_IsEmpty(kept))
        return kept;
    OGRGeometryH whole = OGR_G_UnionCascaded(kept);
    OGR_G_DestroyGeometry(kept);
    return whole ? OGR_G_ForceToMultiPolygon(whole) : NULL;
}

/* In a sliver, rounding can make two rims touch or cross. */
static tin_status make_valid(tin_context *context, OGRGeometryH *band) {
    CPLPushErrorHandler(CPLQuietErrorHandler);
    const bool is_valid = OGR_G_IsValid(*band);
    CPLPopErrorHandler();
    if (is_valid)
        return TIN_OK;
    tin_constraints *rings = NULL;
    TIN_TRY(tin_domain_of_polygon(context, *band, &rings));
    OGREnvelope box;
    OGR_G_GetEnvelope(*band, &box);
    const double area = OGR_G_Area(*band);
    const double size = fmax(box.MaxX - box.MinX, box.MaxY - box.MinY);
    const double noise = tin_line_rounding((tin_point){box.MinX, box.MinY}, size) * size;
    OGRGeometryH mended = rebuilt(*band, &rings->rings);
    tin_constraints_free(rings);
    OGR_G_DestroyGeometry(*band);
    *band = mended;
    if (!mended || fabs(OGR_G_Area(mended) - area) > noise)
        return tin_bad_output(context, "a band cannot be made valid; other levels may avoid that");
    return TIN_OK;
}

static void set_height(OGRGeometryH shape, double z) {
    const int parts = OGR_G_GetGeometryCount(shape);
    for (int i = 0; i < parts; i++)
        set_height(OGR_G_GetGeometryRef(shape, i), z);
    for (int i = 0; parts == 0 && i < OGR_G_GetPointCount(shape); i++)
        OGR_G_SetPoint(shape, i, OGR_G_GetX(shape, i), OGR_G_GetY(shape, i), z);
}

/* Destroy `*band` after a failure. */
static tin_status make_band(const source *s, const tin_path_head *ring, const tin_path_head *end,
                            OGRGeometryH *band) {
    const double level = ring->value[TIN_PATH_LEVEL];
    *band = OGR_G_CreateGeometry(wkbMultiPolygon);
    for (OGRGeometryH polygon = NULL; ring < end; ring++) {
        if (ring->value[TIN_PATH_IS_HOLE] == 0)
            OGR_G_AddGeometryDirectly(*band, polygon = OGR_G_CreateGeometry(wkbPolygon));
        OGR_G_AddGeometryDirectly(polygon,
                                  tin_path_geometry(ring, s->points, wkbLinearRing, false));
    }
    TIN_TRY(make_valid(s->layer->paths->context, band));
    if (s->layer->is_3d) {
        OGR_G_Set3D(*band, TRUE);
        set_height(*band, level);
    }
    return TIN_OK;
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
        tin_status status = TIN_OK;
        if (rows->needs_geometry && layer->has_bands)
            status = make_band(s, all + i, all + next, &geometry);
        else if (rows->needs_geometry)
            geometry = tin_path_geometry(all + i, s->points, wkbLineString, layer->is_3d);
        if (status != TIN_OK || (geometry && OGR_G_IsEmpty(geometry))) {
            OGR_G_DestroyGeometry(geometry);
            TIN_TRY(status);
            continue;
        }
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
