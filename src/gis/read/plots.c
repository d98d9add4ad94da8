#include "gis/read/plots.h"

#include "gis/read/input_lines.h"
#include "gis/read/shapes.h"

/* A field called "name", or else the first of text. */
static char *name_of(OGRFeatureH feature) {
    int field = OGR_F_GetFieldIndex(feature, "name");
    for (int i = 0; field < 0 && i < OGR_F_GetFieldCount(feature); i++) {
        OGRFieldDefnH definition = OGR_F_GetFieldDefnRef(feature, i);
        if (OGR_Fld_GetType(definition) == OFTString &&
            !EQUAL(OGR_Fld_GetNameRef(definition), "WKT"))
            field = i;
    }
    if (field < 0 || !OGR_F_IsFieldSetAndNotNull(feature, field))
        return NULL;
    return tin_to_utf8(OGR_F_GetFieldAsString(feature, field));
}

/* Drawings have closed lines for polygons. Other lines and points are passed over. */
static OGRGeometryH polygon_of(const tin_shapes *shapes, size_t shape) {
    OGRGeometryH all = OGR_G_CreateGeometry(wkbMultiPolygon);
    OGRGeometryH polygon = NULL;
    for (size_t k = 0; k < shapes->shape[shape].part_count; k++) {
        const tin_polyline *part = tin_shape_part(shapes, shape, k);
        const double *x = shapes->placed.x + part->first;
        const double *y = shapes->placed.y + part->first;
        if (part->kind != TIN_POLYLINE_HOLE)
            polygon = NULL;
        if (part->count < 4 || x[0] != x[part->count - 1] || y[0] != y[part->count - 1])
            continue;
        if (part->kind != TIN_POLYLINE_HOLE)
            OGR_G_AddGeometryDirectly(all, polygon = OGR_G_CreateGeometry(wkbPolygon));
        if (!polygon)
            continue;
        OGRGeometryH ring = OGR_G_CreateGeometry(wkbLinearRing);
        OGR_G_SetPoints(ring, (int)part->count, x, sizeof *x, y, sizeof *y, NULL, 0);
        OGR_G_AddGeometryDirectly(polygon, ring);
    }
    return all;
}

static tin_status add_plots(const tin_shapes *shapes, tin_plots *plots) {
    tin_session *session = shapes->session;
    const size_t before = plots->count;
    TIN_TRY(tin_reserve(session->context, &plots->plot, &plots->room, before + shapes->count));
    for (size_t i = 0; i < shapes->count; i++) {
        OGRGeometryH polygon = polygon_of(shapes, i);
        if (OGR_G_IsEmpty(polygon)) {
            OGR_G_DestroyGeometry(polygon);
            continue;
        }
        OGRFeatureH feature = shapes->shape[i].feature;
        plots->plot[plots->count++] =
            (tin_plot){OGR_F_GetFID(feature), name_of(feature), OGR_G_Area(polygon), polygon};
        CPLPushErrorHandler(CPLQuietErrorHandler);
        const bool is_valid = OGR_G_IsValid(polygon);
        CPLPopErrorHandler();
        if (!is_valid)
            return tin_bad_input(session->context,
                                 "polygon %lld is not valid (%s); ogr2ogr -makevalid mends it",
                                 OGR_F_GetFID(feature), CPLGetLastErrorMsg());
    }
    if (plots->count == before)
        return tin_bad_input(session->context, "it has no polygons and no closed lines");
    if (plots->count - before < shapes->count)
        tin_warn(session, "%s: %zu features are neither polygons nor closed lines, and are ignored",
                 shapes->parts.source.path, shapes->count - (plots->count - before));
    return TIN_OK;
}

static tin_status add_layer(const tin_ground_file *tin, const tin_shapes_request *request,
                            tin_plots *plots) {
    tin_shapes shapes = {0};
    tin_status status = tin_shapes_read(tin, request, &shapes);
    TIN_THEN(status, tin_blame(tin->session, request->path, add_plots(&shapes, plots)));
    tin_shapes_clear(&shapes);
    return status;
}

static tin_status unite(tin_session *session, tin_plots *plots) {
    OGRGeometryH parts = OGR_G_CreateGeometry(wkbMultiPolygon);
    double sum = 0;
    for (const tin_plot *plot = plots->plot; plot < plots->plot + plots->count; plot++) {
        sum += plot->area;
        for (int i = 0; i < OGR_G_GetGeometryCount(plot->polygon); i++)
            OGR_G_AddGeometry(parts, OGR_G_GetGeometryRef(plot->polygon, i));
    }
    tin_gdal_forget(session);
    plots->all = OGR_G_UnionCascaded(parts);
    OGR_G_DestroyGeometry(parts);
    if (!plots->all)
        return tin_bad_input(session->context, "the polygons of --domain cannot be united: %s",
                             tin_gdal_cause(session));
    plots->area = OGR_G_Area(plots->all);
    if (sum - plots->area > 1e-7 * sum)
        tin_warn(session,
                 "the polygons of --domain overlap by an area of %.6g, which the total counts once",
                 sum - plots->area);
    return TIN_OK;
}

/* As many layers as files go with them in turn; otherwise each file gives all the layers. */
tin_status tin_plots_read(const tin_ground_file *tin, const tin_read_options *options,
                          tin_plots *plots) {
    if (!tin_domain_file(options))
        return TIN_OK;
    char **layers = options->domain_layers;
    const bool are_paired = CSLCount(layers) == CSLCount(options->domains);
    for (int i = 0; options->domains[i]; i++) {
        for (int k = 0; k < (are_paired || !layers ? 1 : CSLCount(layers)); k++) {
            const tin_shapes_request request = {
                options->domains[i],
                {.layer = layers ? layers[are_paired ? i : k] : NULL,
                 .where = options->domain_where,
                 .wants_polygons = true},
                "--domain-layer",
                "--domain-where"};
            TIN_TRY(add_layer(tin, &request, plots));
        }
    }
    return unite(tin->session, plots);
}

void tin_plots_clear(tin_context *context, tin_plots *plots) {
    for (size_t i = 0; i < plots->count; i++) {
        CPLFree(plots->plot[i].name);
        OGR_G_DestroyGeometry(plots->plot[i].polygon);
    }
    OGR_G_DestroyGeometry(plots->all);
    tin_release(context, plots->plot);
}

static tin_status add_rings(tin_context *context, OGRGeometryH shape, tin_segments *rings) {
    const int parts = OGR_G_GetGeometryCount(shape);
    for (int i = 0; i < parts; i++)
        TIN_TRY(add_rings(context, OGR_G_GetGeometryRef(shape, i), rings));
    for (int i = 1; parts == 0 && i < OGR_G_GetPointCount(shape); i++) {
        const tin_point end[2] = {{OGR_G_GetX(shape, i - 1), OGR_G_GetY(shape, i - 1)},
                                  {OGR_G_GetX(shape, i), OGR_G_GetY(shape, i)}};
        if (!tin_point_equal(end[0], end[1]))
            TIN_TRY(tin_segments_add(context, rings, end, NULL));
    }
    return TIN_OK;
}

tin_status tin_domain_of_polygon(tin_context *context, OGRGeometryH polygon,
                                 tin_constraints **domain) {
    tin_segments sets[2] = {{0}, {0}};
    tin_status status = add_rings(context, polygon, &sets[1]);
    TIN_THEN(status, tin_constraints_adopt(context, &sets[0], &sets[1], domain));
    tin_segments_clear(context, &sets[0]);
    tin_segments_clear(context, &sets[1]);
    return status;
}
