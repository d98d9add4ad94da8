#include "gis/write/query_points.h"
#include "gis/read/features.h"
#include "gis/read/open.h"
#include "gis/write/table.h"

#define HEIGHT_FIELD "z_fit"
#define SIGMA_FIELD "z_sigma"

/* Features are numbered anew, since a layer in memory runs in the order of their ids. */
static tin_status copy_feature(void *user, OGRFeatureH feature) {
    tin_query_points *queries = user;
    tin_context *context = queries->session->context;
    OGRLayerH layer = GDALDatasetGetLayer(queries->table, 0);
    OGRGeometryH point = OGR_F_GetGeometryRef(feature);
    if (point && wkbFlatten(OGR_G_GetGeometryType(point)) != wkbPoint)
        return tin_bad_input(context, "feature %lld is not a single point", OGR_F_GetFID(feature));
    queries->count++;
    OGRFeatureH copy = OGR_F_Create(OGR_L_GetLayerDefn(layer));
    const bool is_copied =
        OGR_F_SetFromWithMap(copy, feature, TRUE, queries->same_fields) == OGRERR_NONE &&
        OGR_L_CreateFeature(layer, copy) == OGRERR_NONE;
    OGR_F_Destroy(copy);
    return is_copied ? TIN_OK : tin_fail(context, TIN_ERROR_MEMORY, "out of memory");
}

static tin_status load(tin_query_points *queries, GDALDatasetH dataset, const char *layer_name) {
    tin_context *context = queries->session->context;
    OGRLayerH from = NULL;
    TIN_TRY(tin_pick_layer(queries->session, dataset, layer_name, "--at-layer", NULL, &from));
    if (OGR_L_GetGeomType(from) == wkbNone)
        return tin_bad_input(context, "it has no geometry");
    tin_source_take_crs(queries->session, &queries->source, dataset, from);
    queries->table = tin_create_memory_dataset();
    OGRLayerH to =
        GDALDatasetCreateLayer(queries->table, "points", NULL, OGR_L_GetGeomType(from), NULL);
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(from);
    TIN_TRY(tin_resize(context, &queries->same_fields, (size_t)OGR_FD_GetFieldCount(fields)));
    for (int i = 0; i < OGR_FD_GetFieldCount(fields); i++) {
        OGR_L_CreateField(to, OGR_FD_GetFieldDefn(fields, i), TRUE);
        queries->same_fields[i] = i;
    }
    TIN_TRY(tin_each_feature(queries->session, from, copy_feature, queries));
    return queries->count ? TIN_OK : tin_bad_input(context, "it has no points");
}

tin_status tin_query_points_read(tin_session *session, const char *path,
                                 const tin_read_options *options, tin_query_points *queries) {
    *queries = (tin_query_points){.session = session, .source.path = path};
    const tin_read_options positions = {
        .columns = options->columns, .decimal = options->decimal, .needs_no_height = true};
    tin_samples none = {.session = session, .options = &positions};
    GDALDatasetH dataset = NULL;
    tin_status status = tin_open_source(&none, &queries->source, &dataset, &queries->is_text);
    TIN_THEN(status, load(queries, dataset, options->layer));
    GDALClose(dataset);
    if (status == TIN_ERROR_INPUT && queries->is_text && !queries->table)
        tin_set_message(session->context, "%s (--at-columns X,Y names the columns of --at)",
                        tin_context_message(session->context));
    return tin_blame(session, path, status);
}

static bool position_of(OGRFeatureH feature, double *x, double *y) {
    OGRGeometryH point = OGR_F_GetGeometryRef(feature);
    if (!point || OGR_G_IsEmpty(point))
        return false;
    *x = OGR_G_GetX(point, 0);
    *y = OGR_G_GetY(point, 0);
    return isfinite(*x) && isfinite(*y);
}

/* One of that name, as from an earlier fit, is replaced. */
static void add_field(const tin_query_points *queries, OGRLayerH layer, const char *name) {
    const int earlier = OGR_L_FindFieldIndex(layer, name, TRUE);
    if (earlier >= 0) {
        OGR_L_DeleteField(layer, earlier);
        tin_note(queries->session, "%s has a field \"%s\" already, which the output replaces",
                 queries->source.path, name);
    }
    OGRFieldDefnH field = OGR_Fld_Create(name, OFTReal);
    OGR_L_CreateField(layer, field, TRUE);
    OGR_Fld_Destroy(field);
}

static void set_value(OGRFeatureH feature, const char *name, double value) {
    if (isnan(value))
        OGR_F_SetFieldNull(feature, OGR_F_GetFieldIndex(feature, name));
    else
        OGR_F_SetFieldDouble(feature, OGR_F_GetFieldIndex(feature, name), value);
}

static tin_status store_values(tin_query_points *queries, tin_derive what, const double *z,
                               const double *derived, const double *sigma, size_t placed) {
    OGRLayerH layer = GDALDatasetGetLayer(queries->table, 0);
    const int bands =
        what == TIN_DERIVE_HEIGHT || what == TIN_DERIVE_UNCERTAINTY ? 0 : tin_derive_bands(what);
    add_field(queries, layer, HEIGHT_FIELD);
    for (int band = 0; band < bands; band++)
        add_field(queries, layer, tin_derive_band_name(what, band));
    add_field(queries, layer, SIGMA_FIELD);
    for (size_t i = 0, next = 0; i < queries->count; i++) {
        OGRFeatureH feature = OGR_L_GetFeature(layer, (GIntBig)i);
        double position[2];
        const bool is_placed = position_of(feature, &position[0], &position[1]);
        queries->without_value += !is_placed || isnan(z[next]);
        set_value(feature, HEIGHT_FIELD, is_placed ? z[next] : NAN);
        set_value(feature, SIGMA_FIELD, is_placed ? sigma[next] : NAN);
        for (int band = 0; band < bands; band++)
            set_value(feature, tin_derive_band_name(what, band),
                      is_placed ? derived[(size_t)band * placed + next] : NAN);
        if (!is_placed)
            OGR_F_SetGeometryDirectly(feature, NULL);
        next += is_placed;
        const OGRErr error = OGR_L_SetFeature(layer, feature);
        OGR_F_Destroy(feature);
        if (error != OGRERR_NONE)
            return tin_fail(queries->session->context, TIN_ERROR_MEMORY, "out of memory");
    }
    return TIN_OK;
}

/* A -t_srs with no vertical part has turned the samples' Z into heights in its map unit, which the
 * points' own CRS may contradict. */
static void match_heights(const tin_query_points *queries, tin_crs working, tin_crs usual,
                          tin_coordinates points, double *sigma) {
    const tin_source *source = &queries->source;
    const bool is_stated = tin_crs_height_unit(source->crs) > 0;
    if (!is_stated && tin_crs_has_depths(working))
        tin_note(queries->session, "%s has no vertical CRS, so " HEIGHT_FIELD " is a depth of %s",
                 source->path, tin_crs_describe(working).text);
    if (!is_stated || tin_crs_height_unit(working) > 0 || tin_crs_height_unit(usual) == 0)
        return;
    const double factor = tin_height_factor(working, source->crs);
    tin_scale_heights(points, factor);
    for (size_t i = 0; i < points.count; i++)
        sigma[i] *= fabs(factor);
}

static tin_status sample(tin_query_points *queries, const tin_terrain *terrain, tin_crs usual,
                         double *buffer) {
    tin_source *source = &queries->source;
    const size_t room = queries->count;
    tin_coordinates points = {buffer, buffer + room, buffer + 2 * room, 0};
    OGRLayerH layer = GDALDatasetGetLayer(queries->table, 0);
    for (OGRFeatureH feature = NULL; (feature = OGR_L_GetNextFeature(layer));
         OGR_F_Destroy(feature))
        points.count += position_of(feature, &points.x[points.count], &points.y[points.count]);
    if (points.count > 0)
        TIN_TRY(tin_source_settle_crs(queries->session, source, points));
    if (!source->crs)
        source->crs = tin_crs_copy(usual);
    double *sigma = buffer + 3 * room;
    double *derived = buffer + 4 * room;
    TIN_TRY(tin_terrain_sample(queries->session, terrain, source->crs, points, derived, sigma));
    match_heights(queries, terrain->working, usual, points, sigma);
    return store_values(queries, terrain->what, points.z, derived, sigma, points.count);
}

tin_status tin_query_points_fill(tin_query_points *queries, const tin_terrain *terrain,
                                 tin_crs usual) {
    tin_session *session = queries->session;
    double *buffer =
        tin_allocate(session->context, queries->count, (4 + TIN_MOST_BANDS) * sizeof *buffer);
    const tin_status status = buffer ? sample(queries, terrain, usual, buffer) : TIN_ERROR_MEMORY;
    tin_release(session->context, buffer);
    if (status == TIN_OK && queries->without_value > 0)
        tin_warn(
            session,
            "%s: %zu of %zu points lie outside the mesh or have no position, so their " HEIGHT_FIELD
            " is null",
            queries->source.path, queries->without_value, queries->count);
    return tin_blame(session, queries->source.path, status);
}

static tin_status put_rows(const tin_table *table, tin_rows *rows) {
    const tin_query_points *queries = table->source;
    for (size_t i = 0; i < queries->count; i++) {
        OGRFeatureH feature = OGR_L_GetFeature(GDALDatasetGetLayer(queries->table, 0), (GIntBig)i);
        OGRGeometryH point = OGR_F_StealGeometry(feature);
        OGR_F_SetFromWithMap(rows->feature, feature, TRUE, rows->place);
        OGR_F_Destroy(feature);
        TIN_TRY(rows->put(rows, point, (double)i / (double)queries->count));
    }
    return TIN_OK;
}

tin_status tin_query_points_write(const tin_query_points *queries, tin_output *output) {
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(GDALDatasetGetLayer(queries->table, 0));
    tin_table table = {.fields = fields,
                       .crs = queries->source.crs,
                       .keeps_order = true,
                       .source = queries,
                       .put_rows = put_rows};
    if (!queries->is_text) /* that has x and y among its fields */
        table.text_geometry = OGR_GT_HasZ(OGR_FD_GetGeomType(fields)) ? "AS_XYZ" : "AS_XY";
    return tin_output_write_table(output, &table);
}

void tin_query_points_clear(tin_query_points *queries) {
    GDALClose(queries->table);
    if (queries->session)
        tin_release(queries->session->context, queries->same_fields);
    tin_crs_free(queries->source.crs);
}
