#include "gis/read/ground_extras.h"

#include "gis/metadata.h"
#include "gis/read/features.h"
#include "gis/read/polylines.h"

static tin_status read_lines(const tin_ground_file *file, const tin_read_options *options,
                             tin_polylines *lines) {
    tin_session *session = file->session;
    const char *stored = tin_metadata_get(file->metadata, "WKB_BREAKLINES");
    if (stored) {
        TIN_TRY(tin_polylines_decode(session, stored, lines));
        if (tin_crs_is_geographic(file->source))
            TIN_TRY(tin_metadata_crs(session, file->metadata, "WORKING_CRS", &lines->source.crs));
    } else if (file->has_own_lines) {
        const tin_polylines_request request = {file->path, file->layer,
                                               .layer_option = "--tin-layer",
                                               .input = &lines->source, .reading = options};
        TIN_TRY(tin_polylines_read(session, &request, lines));
    }
    return tin_transform_plan(session,
                              stored && lines->source.crs ? lines->source.crs : file->source,
                              file->working, lines->points);
}

tin_status tin_ground_file_breaklines(const tin_ground_file *file, const tin_read_options *options,
                                      tin_constraints **lines, double *tolerance) {
    tin_context *context = file->session->context;
    const char *recorded = tin_metadata_get(file->metadata, "LINE_TOLERANCE");
    tin_polylines polylines = {0};
    tin_segments segments = {0};
    *tolerance = file->slack / 8;
    if (recorded)
        *tolerance +=
            CPLAtof(recorded) * tin_crs_map_unit(file->source) / tin_crs_map_unit(file->working);
    tin_status status = read_lines(file, options, &polylines);
    TIN_THEN(status, tin_polylines_index(context, &polylines, &segments));
    tin_kdtree_free(segments.tree);
    segments.tree = NULL;
    if (segments.count > 0)
        TIN_THEN(status, tin_constraints_adopt(context, &segments, &(tin_segments){0}, lines));
    tin_segments_clear(context, &segments);
    tin_polylines_clear(context, &polylines);
    return status;
}

/* The samples, and after them the points of the TIN that lay under them. */
typedef struct sample_reader {
    tin_coordinates points;
    size_t count;
    size_t room;
    int residual_field;
} sample_reader;

static tin_status add_sample(void *user, OGRFeatureH feature) {
    sample_reader *r = user;
    OGRGeometryH point = OGR_F_GetGeometryRef(feature);
    if (r->count == r->room || !point || wkbFlatten(OGR_G_GetGeometryType(point)) != wkbPoint)
        return TIN_OK;
    for (size_t i = r->count++; i < r->points.count; i += r->room) {
        OGR_G_GetPoint(point, 0, &r->points.x[i], &r->points.y[i], &r->points.z[i]);
        r->points.z[i] -= i < r->room ? 0 : OGR_F_GetFieldAsDouble(feature, r->residual_field);
    }
    return TIN_OK;
}

/* The layer may be left over from an earlier TIN. Its residuals tell. */
static tin_status check_samples(const tin_ground_file *file, const sample_reader *r, bool *belong) {
    const tin_coordinates p = r->points;
    double *z = p.x + r->room; /* free by now */
    const double range = tin_ground_figure(file->ground, TIN_GROUND_Z_MAX) -
                         tin_ground_figure(file->ground, TIN_GROUND_Z_MIN);
    TIN_TRY(tin_ground_evaluate(file->session->context, file->ground, p.x, p.y, r->room, z, NULL,
                                NULL));
    size_t matches = 0;
    for (size_t i = 0; i < r->room; i++)
        matches += fabs(z[i] - p.z[r->room + i]) <= 1e-5 * range + 1e-9;
    *belong = (double)matches >= 0.99 * (double)r->room;
    return TIN_OK;
}

static tin_status read_samples(const tin_ground_file *file, OGRLayerH layer, sample_reader *r,
                               tin_sites **samples) {
    tin_session *session = file->session;
    const size_t count = 2 * r->room;
    TIN_TRY(tin_resize(session->context, &r->points.x, 3 * count));
    r->points = (tin_coordinates){r->points.x, r->points.x + count, r->points.x + 2 * count, count};
    TIN_TRY(tin_each_feature(session, layer, add_sample, r));
    bool belong = r->count == r->room;
    if (belong) {
        TIN_TRY(tin_ground_file_place(file, r->points));
        TIN_TRY(check_samples(file, r, &belong));
    }
    if (belong)
        return tin_sites_create(session->context, r->points.x, r->points.y, r->points.z, r->room,
                                NULL, samples);
    tin_warn(session, "%s: the layer \"%s\" is not of this TIN, and is ignored", file->path,
             OGR_L_GetName(layer));
    return TIN_OK;
}

tin_status tin_ground_file_samples(const tin_ground_file *file, tin_sites **samples) {
    if (!file->layer_name || !tin_metadata_get(file->metadata, "MIN_SAMPLES"))
        return TIN_OK;
    GDALDatasetH dataset = GDALOpenEx(file->path, GDAL_OF_VECTOR, NULL, NULL, NULL);
    const char *name = EQUAL(file->layer_name, TIN_USUAL_LAYER)
                           ? "samples"
                           : CPLSPrintf("%s_samples", file->layer_name);
    OGRLayerH layer = dataset ? GDALDatasetGetLayerByName(dataset, name) : NULL;
    sample_reader r = {.residual_field =
                           layer ? OGR_L_FindFieldIndex(layer, "residual", TRUE) : -1};
    r.room = r.residual_field >= 0 ? (size_t)MAX(OGR_L_GetFeatureCount(layer, TRUE), 0) : 0;
    const tin_status status = r.room > 0 ? read_samples(file, layer, &r, samples) : TIN_OK;
    tin_release(file->session->context, r.points.x);
    GDALClose(dataset);
    tin_gdal_forget(file->session);
    return status;
}
