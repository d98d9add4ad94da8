#include "gis/write/places.h"

#include <cpl_string.h>
#include <errno.h>
#include <gdal_utils.h>
#include <math.h>

#define HEIGHT_FIELD "z_fit"

static tin_status pick_layer(tin_context *context, GDALDatasetH dataset, const char *name,
                             OGRLayerH *layer) {
    const int count = GDALDatasetGetLayerCount(dataset);
    *layer = name         ? GDALDatasetGetLayerByName(dataset, name)
             : count == 1 ? GDALDatasetGetLayer(dataset, 0)
                          : NULL;
    tin_listing all = {""};
    for (int i = 0; i < count; i++)
        tin_list(&all, OGR_L_GetName(GDALDatasetGetLayer(dataset, i)));
    if (!*layer)
        return tin_fail(context, TIN_ERROR_INPUT, "--at-layer must name one of its layers: %s",
                        all.text);
    if (OGR_L_GetGeomType(*layer) == wkbNone)
        return tin_fail(context, TIN_ERROR_INPUT, "it has no geometry");
    return TIN_OK;
}

/* Features are numbered anew, since a layer in memory runs in the order of their ids. */
static tin_status copy_features(tin_places *places, OGRLayerH from, OGRLayerH to) {
    tin_session *session = places->session;
    tin_gdal_forget(session);
    for (OGRFeatureH feature = NULL; (feature = OGR_L_GetNextFeature(from));) {
        OGRGeometryH point = OGR_F_GetGeometryRef(feature);
        const GIntBig id = OGR_F_GetFID(feature);
        const bool is_point = !point || wkbFlatten(OGR_G_GetGeometryType(point)) == wkbPoint;
        places->count++;
        OGRFeatureH copy = OGR_F_Create(OGR_L_GetLayerDefn(to));
        int *same = CPLMalloc(sizeof *same * (size_t)(OGR_F_GetFieldCount(feature) + 1));
        for (int i = 0; i < OGR_F_GetFieldCount(feature); i++)
            same[i] = i;
        const bool is_copied = OGR_F_SetFromWithMap(copy, feature, TRUE, same) == OGRERR_NONE &&
                               OGR_L_CreateFeature(to, copy) == OGRERR_NONE;
        CPLFree(same);
        OGR_F_Destroy(copy);
        OGR_F_Destroy(feature);
        if (!is_point)
            return tin_fail(session->context, TIN_ERROR_INPUT, "feature %lld is not a single point",
                            id);
        if (!is_copied)
            return tin_fail(session->context, TIN_ERROR_MEMORY, "out of memory");
        TIN_TRY(tin_check_cancel(session->context));
    }
    if (tin_gdal_failed(session))
        return tin_fail(session->context, TIN_ERROR_INPUT, "it is damaged or cut short: %s",
                        tin_gdal_cause(session));
    return TIN_OK;
}

static tin_status load(tin_places *places, GDALDatasetH dataset, const char *layer_name) {
    tin_context *context = places->session->context;
    OGRLayerH from = NULL;
    TIN_TRY(pick_layer(context, dataset, layer_name, &from));
    places->source.layers = CSLAddString(NULL, OGR_L_GetName(from));
    if (!places->source.crs)
        places->source.crs = tin_crs_copy(OGR_L_GetSpatialRef(from));
    places->table = GDALCreate(GDALGetDriverByName("Memory"), "", 0, 0, 0, GDT_Unknown, NULL);
    OGRLayerH to =
        GDALDatasetCreateLayer(places->table, "points", NULL, OGR_L_GetGeomType(from), NULL);
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(from);
    for (int i = 0; i < OGR_FD_GetFieldCount(fields); i++)
        OGR_L_CreateField(to, OGR_FD_GetFieldDefn(fields, i), TRUE);
    TIN_TRY(copy_features(places, from, to));
    return places->count ? TIN_OK : tin_fail(context, TIN_ERROR_INPUT, "it has no points");
}

tin_status tin_places_read(tin_session *session, const char *path, const tin_read_options *options,
                           tin_places *places) {
    *places = (tin_places){.session = session, .source.path = path};
    const tin_read_options positions = {
        .columns = options->columns, .decimal = options->decimal, .needs_no_height = true};
    tin_samples none = {.session = session, .options = &positions};
    GDALDatasetH dataset = NULL;
    tin_status status = tin_open_source(&none, &places->source, &dataset, &places->is_text);
    if (status == TIN_OK)
        status = load(places, dataset, options->layer);
    if (dataset)
        GDALClose(dataset);
    if (status == TIN_ERROR_INPUT && strstr(tin_context_message(session->context), "--columns"))
        tin_set_message(session->context, "%s (for --at, the option is --at-columns X,Y)",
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
static void add_field(const tin_places *places, OGRLayerH layer, const char *name) {
    const int earlier = OGR_L_FindFieldIndex(layer, name, TRUE);
    if (earlier >= 0) {
        OGR_L_DeleteField(layer, earlier);
        tin_say(places->session, TIN_NOTE,
                "%s has a field \"%s\" already, which the output replaces", places->source.path,
                name);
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

static tin_status store_values(tin_places *places, tin_derive what, const double *z,
                               const double *derived) {
    OGRLayerH layer = GDALDatasetGetLayer(places->table, 0);
    add_field(places, layer, HEIGHT_FIELD);
    if (what != TIN_DERIVE_HEIGHT)
        add_field(places, layer, tin_derive_name(what));
    for (size_t i = 0, next = 0; i < places->count; i++) {
        OGRFeatureH feature = OGR_L_GetFeature(layer, (GIntBig)i);
        double position[2];
        const bool is_placed = position_of(feature, &position[0], &position[1]);
        places->without_value += !is_placed || isnan(z[next]);
        set_value(feature, HEIGHT_FIELD, is_placed ? z[next] : NAN);
        if (what != TIN_DERIVE_HEIGHT)
            set_value(feature, tin_derive_name(what), is_placed ? derived[next] : NAN);
        if (!is_placed)
            OGR_F_SetGeometryDirectly(feature, NULL);
        next += is_placed;
        const OGRErr error = OGR_L_SetFeature(layer, feature);
        OGR_F_Destroy(feature);
        if (error != OGRERR_NONE)
            return tin_fail(places->session->context, TIN_ERROR_MEMORY, "out of memory");
    }
    return TIN_OK;
}

static tin_status sample(tin_places *places, const tin_terrain *terrain, tin_crs usual,
                         double *buffer) {
    tin_source *source = &places->source;
    const size_t room = places->count;
    tin_coordinates points = {buffer, buffer + room, buffer + 2 * room, 0};
    OGRLayerH layer = GDALDatasetGetLayer(places->table, 0);
    for (OGRFeatureH feature = NULL; (feature = OGR_L_GetNextFeature(layer));
         OGR_F_Destroy(feature))
        points.count += position_of(feature, &points.x[points.count], &points.y[points.count]);
    if (points.count > 0)
        TIN_TRY(tin_source_settle_crs(places->session, source, points));
    if (!source->crs)
        source->crs = tin_crs_copy(usual);
    TIN_TRY(tin_terrain_sample(places->session, terrain, source->crs, points, buffer + 3 * room));
    return store_values(places, terrain->what, points.z, buffer + 3 * room);
}

tin_status tin_places_fill(tin_places *places, const tin_terrain *terrain, tin_crs usual) {
    tin_session *session = places->session;
    double *buffer = tin_allocate(session->context, places->count, 4 * sizeof *buffer);
    const tin_status status = buffer ? sample(places, terrain, usual, buffer) : TIN_ERROR_MEMORY;
    tin_release(session->context, buffer);
    if (status == TIN_OK && places->without_value > 0)
        tin_say(
            session, TIN_WARNING,
            "%s: %zu of %zu points lie outside the mesh or have no position, so their " HEIGHT_FIELD
            " is null",
            places->source.path, places->without_value, places->count);
    return tin_blame(session, places->source.path, status);
}

static void add_option(char ***arguments, const char *name, const char *value) {
    *arguments = CSLAddString(CSLAddString(*arguments, name), value);
}

static char **translation_arguments(const tin_places *places, const tin_output *output) {
    const tin_format *format = &output->format;
    char **arguments = output->extends ? CSLAddString(NULL, "-overwrite") : NULL;
    add_option(&arguments, "-f", format->name);
    add_option(&arguments, "-nln", output->layer_name[0]);
    char *wkt = tin_crs_wkt(places->source.crs);
    if (*wkt || tin_format_is(format, "GPKG"))
        add_option(&arguments, "-a_srs", *wkt ? wkt : TIN_NO_CRS_WKT);
    CPLFree(wkt);
    char **layer_options = NULL;
    if (tin_format_is(format, "FlatGeobuf")) /* its index would sort the points */
        layer_options = CSLSetNameValue(NULL, "SPATIAL_INDEX", "NO");
    if (tin_format_is(format, "CSV") && !places->is_text) /* text has x and y among its fields */
        layer_options = CSLSetNameValue(
            NULL, "GEOMETRY",
            OGR_GT_HasZ(OGR_L_GetGeomType(GDALDatasetGetLayer(places->table, 0))) ? "AS_XYZ"
                                                                                  : "AS_XY");
    layer_options = CSLMerge(layer_options, output->options->layer_options);
    for (char **option = layer_options; option && *option; option++)
        add_option(&arguments, "-lco", *option);
    CSLDestroy(layer_options);
    for (char **option = output->options->dataset_options; option && *option && !output->extends;
         option++)
        add_option(&arguments, "-dsco", *option);
    return arguments;
}

static void fit_reals_to_dbf(OGRLayerH layer) {
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(layer);
    for (int i = 0; i < OGR_FD_GetFieldCount(fields); i++) {
        OGRFieldDefnH old = OGR_FD_GetFieldDefn(fields, i);
        if (OGR_Fld_GetType(old) != OFTReal || OGR_Fld_GetWidth(old) > 0)
            continue;
        tin_magnitudes sizes = {0};
        OGR_L_ResetReading(layer);
        for (OGRFeatureH feature = NULL; (feature = OGR_L_GetNextFeature(layer));
             OGR_F_Destroy(feature))
            tin_magnitudes_add(&sizes, OGR_F_GetFieldAsDouble(feature, i));
        OGRFieldDefnH sized = OGR_Fld_Create(OGR_Fld_GetNameRef(old), OFTReal);
        tin_fit_dbf_field(sized, sizes);
        OGR_L_AlterFieldDefn(layer, i, sized, ALTER_WIDTH_PRECISION_FLAG);
        OGR_Fld_Destroy(sized);
    }
}

static tin_status write_staged(const tin_places *places, tin_output *output) {
    tin_session *session = places->session;
    TIN_TRY(tin_output_begin(output));
    const tin_path path = tin_output_staged_path(output, 0);
    if (tin_format_is(&output->format, "ESRI Shapefile"))
        fit_reals_to_dbf(GDALDatasetGetLayer(places->table, 0));
    char **arguments = translation_arguments(places, output);
    tin_gdal_forget(session);
    errno = 0;
    GDALVectorTranslateOptions *options = GDALVectorTranslateOptionsNew(arguments, NULL);
    CSLDestroy(arguments);
    GDALDatasetH table = places->table;
    GDALDatasetH written = NULL;
    if (options) {
        GDALVectorTranslateOptionsSetProgress(options, tin_gdal_progress, session->context);
        written = GDALVectorTranslate(path.text, NULL, 1, &table, options, NULL);
        GDALVectorTranslateOptionsFree(options);
    }
    if (written)
        GDALClose(written);
    TIN_TRY(tin_check_cancel(session->context));
    if (!written || tin_gdal_failed(session) || tin_is_out_of_room())
        return tin_fail(session->context, TIN_ERROR_OUTPUT, "writing as %s failed: %s",
                        output->format.name,
                        tin_is_out_of_room() ? strerror(errno) : tin_gdal_cause(session));
    const size_t count =
        tin_count_features(path.text, output->extends ? output->layer_name[0] : NULL);
    if (count != places->count)
        return tin_fail(session->context, TIN_ERROR_OUTPUT, "as %s, %zu of %zu points read back",
                        output->format.name, count, places->count);
    return tin_format_is(&output->format, "GeoJSON")
               ? tin_geojson_name_crs(output, path.text, places->source.crs)
               : TIN_OK;
}

tin_status tin_places_write(const tin_places *places, tin_output *output) {
    return tin_blame(places->session, output->path, write_staged(places, output));
}

void tin_places_clear(tin_places *places) {
    if (places->table)
        GDALClose(places->table);
    tin_source_clear(&places->source);
}
