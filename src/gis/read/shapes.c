#include "gis/read/shapes.h"

#include "gis/read/features.h"
#include "gis/read/open.h"

static tin_status add_part(tin_shapes *shapes, OGRGeometryH line, tin_polyline_kind kind) {
    tin_context *context = shapes->session->context;
    const size_t count = (size_t)OGR_G_GetPointCount(line);
    tin_coordinates *buffer = &shapes->placed; /* free until all is read */
    TIN_TRY(tin_reserve(context, &buffer->x, &buffer->count, 2 * count + 4));
    const tin_coordinates points = {buffer->x, buffer->x + count + 1, buffer->x, count};
    OGR_G_GetPoints(line, points.x, sizeof(double), points.y, sizeof(double), NULL, 0);
    for (size_t i = 0; i < count; i++)
        if (!isfinite(points.x[i]) || !isfinite(points.y[i]))
            return count == 1 ? TIN_OK : tin_bad_input(context, "a vertex has no position");
    const bool needs_closing = kind != TIN_POLYLINE_OPEN && (points.x[0] != points.x[count - 1] ||
                                                             points.y[0] != points.y[count - 1]);
    points.x[count] = points.x[0];
    points.y[count] = points.y[0];
    return tin_polylines_add(context, &shapes->parts, points,
                             (tin_polyline){0, count + needs_closing, kind});
}

static tin_status add_geometry(tin_shapes *shapes, OGRGeometryH geometry, tin_polyline_kind kind) {
    if (!geometry || OGR_G_IsEmpty(geometry))
        return TIN_OK;
    const int parts = OGR_G_GetGeometryCount(geometry);
    const bool has_rings = OGR_GT_IsSubClassOf(OGR_G_GetGeometryType(geometry), wkbPolygon);
    for (int i = 0; i < parts; i++)
        TIN_TRY(add_geometry(shapes, OGR_G_GetGeometryRef(geometry, i),
                             !has_rings ? TIN_POLYLINE_OPEN
                             : i        ? TIN_POLYLINE_HOLE
                                        : TIN_POLYLINE_SHELL));
    return parts ? TIN_OK : add_part(shapes, geometry, kind);
}

static tin_status add_feature(void *user, OGRFeatureH feature) {
    tin_shapes *shapes = user;
    TIN_TRY(
        tin_reserve(shapes->session->context, &shapes->shape, &shapes->room, shapes->count + 1));
    OGRGeometryH geometry = OGR_F_StealGeometry(feature);
    if (geometry && OGR_G_HasCurveGeometry(geometry, FALSE)) {
        OGRGeometryH straight = OGR_G_GetLinearGeometry(geometry, 0, NULL);
        OGR_G_DestroyGeometry(geometry);
        geometry = straight;
    }
    tin_shape shape = {OGR_F_Clone(feature), shapes->parts.count,
                       .is_multiple = geometry && OGR_G_GetGeometryCount(geometry) > 0};
    const tin_status status = add_geometry(shapes, geometry, TIN_POLYLINE_OPEN);
    OGR_G_DestroyGeometry(geometry);
    if (!shape.feature)
        return tin_fail(shapes->session->context, TIN_ERROR_MEMORY, "out of memory");
    shape.part_count = shapes->parts.count - shape.first_part;
    shapes->shape[shapes->count++] = shape;
    return status;
}

/* A TIN's own layers are seldom what is meant. */
static int fitness_as_shapes(OGRLayerH layer) {
    if (OGR_L_GetGeomType(layer) == wkbNone)
        return 0;
    return GDALGetMetadataItem(layer, "TINSMITH_FORMAT", NULL) ? 1 : 2;
}

static int fitness_as_polygons(OGRLayerH layer) {
    const OGRwkbGeometryType type = wkbFlatten(OGR_GT_GetLinear(OGR_L_GetGeomType(layer)));
    return 2 * fitness_as_shapes(layer) + (type == wkbPolygon || type == wkbMultiPolygon);
}

static tin_status place(const tin_ground_file *tin, tin_shapes *shapes) {
    tin_session *session = shapes->session;
    tin_source *source = &shapes->parts.source;
    const tin_coordinates points = shapes->parts.points;
    const size_t count = points.count;
    if (count == 0)
        return tin_bad_input(session->context, "it has no shapes");
    if (source->crs_is_default && tin_crs_is_geographic(source->crs) && !tin->source) {
        tin_crs_free(source->crs);
        source->crs = NULL;
    }
    TIN_TRY(tin_source_settle_crs(session, source, points));
    if (source->crs && !tin->source)
        tin_warn(session, "%s has no CRS, and is taken to be in that of %s", tin->path,
                 source->path);
    if (!source->crs && tin->source) {
        source->crs = tin_crs_copy(tin->source);
        tin_note(session, "%s has no CRS, and is taken to be in %s like the TIN", source->path,
                 tin_crs_describe(source->crs).text);
        TIN_TRY(tin_source_settle_crs(session, source, points));
    }
    tin_coordinates *placed = &shapes->placed;
    TIN_TRY(tin_resize(session->context, &placed->x, 3 * count));
    *placed = (tin_coordinates){placed->x, placed->x + count, placed->x + 2 * count, count};
    memcpy(placed->x, points.x, count * sizeof *points.x);
    memcpy(placed->y, points.y, count * sizeof *points.y);
    return tin_transform_plan(session, source->crs, tin->working, *placed);
}

static tin_status load(const tin_ground_file *tin, const tin_shapes_request *request,
                       tin_shapes *shapes) {
    tin_session *session = shapes->session;
    tin_read_options options = request->options;
    options.needs_no_height = true;
    options.wants_lines = options.wants_polygons;
    tin_samples none = {.session = session, .options = &options};
    TIN_TRY(tin_report_progress(session->context, TIN_STAGE_READ, 0));
    TIN_TRY(tin_open_source(&none, &shapes->parts.source, &shapes->dataset, &shapes->is_text));
    OGRLayerH layer = NULL;
    TIN_TRY(tin_pick_layer(session, shapes->dataset, options.layer, request->layer_option,
                           options.wants_polygons ? fitness_as_polygons : fitness_as_shapes,
                           &layer));
    tin_source_take_crs(session, &shapes->parts.source, shapes->dataset, layer);
    shapes->fields = OGR_L_GetLayerDefn(layer);
    TIN_TRY(tin_filter_layer(session, layer, options.where, request->where_option));
    TIN_TRY(tin_each_feature(session, layer, add_feature, shapes));
    if (shapes->count == 0 && options.where)
        return tin_bad_input(session->context, "no feature matches %s", request->where_option);
    return place(tin, shapes);
}

tin_status tin_shapes_read(const tin_ground_file *tin, const tin_shapes_request *request,
                           tin_shapes *shapes) {
    shapes->session = tin->session;
    shapes->parts.source.path = request->path;
    return tin_blame(tin->session, request->path, load(tin, request, shapes));
}

void tin_shapes_clear(tin_shapes *shapes) {
    if (!shapes->session)
        return;
    for (size_t i = 0; i < shapes->count; i++)
        OGR_F_Destroy(shapes->shape[i].feature);
    GDALClose(shapes->dataset);
    tin_polylines_clear(shapes->session->context, &shapes->parts);
    tin_release(shapes->session->context, shapes->shape, shapes->placed.x);
    *shapes = (tin_shapes){0};
}
