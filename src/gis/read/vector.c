/* Samples from an OGR layer: which layer, where its heights are, and whether it is whole. */
#include "gis/formats.h"
#include "gis/read/datasets.h"
#include "gis/read/features.h"
#include "gis/text/names.h"

#define PROGRESS_FEATURES 4096
#define SURVEYED_FEATURES 1000
#define IN_GEOMETRY (-1)

typedef struct reader {
    tin_samples *samples;
    tin_session *session;
    const tin_read_options *options;
    tin_source *source;
    GDALDatasetH dataset;
    OGRLayerH layer;
    char **names; /* of the fields, in UTF-8 */
    int field[3]; /* of x, y and z, or IN_GEOMETRY */
    tin_notation notation[3];
    GIntBig expected; /* features; negative if unknown */
    GIntBig count;
} reader;

static bool is_numeric(const reader *r, int field) {
    return tin_is_numeric(OGR_FD_GetFieldDefn(OGR_L_GetLayerDefn(r->layer), field));
}

static tin_status read_feature(void *user, OGRFeatureH feature) {
    reader *r = user;
    if (++r->count % PROGRESS_FEATURES == 0)
        TIN_TRY(tin_report_progress(r->session->context, TIN_STAGE_READ,
                                    r->expected > r->count ? (double)r->count / (double)r->expected
                                                           : 0));
    double value[3];
    for (int axis = 0; axis < 3; axis++)
        TIN_TRY(tin_read_field(r->session->context, feature, r->field[axis], &r->notation[axis],
                               &value[axis]));
    const int64_t id = OGR_F_GetFID(feature);
    if (r->field[0] == IN_GEOMETRY)
        return tin_read_geometry(r->samples, OGR_F_GetGeometryRef(feature),
                                 r->field[2] == IN_GEOMETRY ? NULL : &value[2], id);
    if (tin_is_outside_window(r->options, value[0], value[1]))
        return TIN_OK;
    return tin_samples_add(r->samples, value[0], value[1], value[2], id);
}

/* Looks ahead for the decimal mark of numbers that are stored as text. */
static void expect_marks(reader *r) {
    for (int axis = 0; axis < 3; axis++) {
        const int field = r->field[axis];
        tin_notation *notation = &r->notation[axis];
        *notation = (tin_notation){.given = (tin_mark)r->options->decimal};
        if (field == IN_GEOMETRY || is_numeric(r, field))
            continue;
        OGR_L_ResetReading(r->layer);
        OGRFeatureH feature = NULL;
        for (int i = 0; i < SURVEYED_FEATURES && !notation->expected &&
                        (feature = OGR_L_GetNextFeature(r->layer));
             i++) {
            tin_number number;
            if (tin_number_parse(tin_span_of(OGR_F_GetFieldAsString(feature, field)), &number) &&
                !number.is_ambiguous)
                notation->expected = number.mark;
            OGR_F_Destroy(feature);
        }
    }
}

/* A filter may need any field. */
static void ignore_other_fields(const reader *r) {
    if (r->options->where || r->options->sql)
        return;
    OGRFeatureDefnH definition = OGR_L_GetLayerDefn(r->layer);
    char **ignored = NULL;
    for (int i = 0; i < OGR_FD_GetFieldCount(definition); i++)
        if (i != r->field[0] && i != r->field[1] && i != r->field[2])
            ignored = CSLAddString(ignored, OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(definition, i)));
    OGR_L_SetIgnoredFields(r->layer, (const char **)ignored);
    CSLDestroy(ignored);
}

static tin_status read_pass(reader *r) {
    ignore_other_fields(r);
    expect_marks(r);
    tin_gdal_forget(r->session);
    if (r->field[2] == IN_GEOMETRY && tin_dataset_has(r->dataset, TIN_READS_IN_BATCHES)) {
        bool is_done = false;
        TIN_TRY(tin_read_batches(r->samples, r->layer, r->expected, &is_done));
        if (is_done)
            return TIN_OK;
        tin_samples_rewind(r->samples, r->source->first);
    }
    r->count = 0;
    return tin_each_feature(r->session, r->layer, read_feature, r);
}

static tin_status refuse_height_fields(const reader *r, int candidates) {
    char **usable = NULL;
    for (int i = 0; r->names && r->names[i]; i++)
        if (is_numeric(r, i) || tin_role_of(r->names[i]) == TIN_ROLE_Z)
            usable = CSLAddString(usable, r->names[i]);
    const tin_listing listing = tin_list_names(usable);
    CSLDestroy(usable);
    return tin_bad_input(r->session->context,
                         "its geometry has no heights, and %s; name one with -zfield. The numeric "
                         "fields are: %s",
                         candidates ? "several fields could hold them"
                                    : "no field looks like a height",
                         listing.text);
}

/* Some layers that are declared 2D have heights all the same; the first feature tells. */
static bool geometry_may_have_z(const reader *r) {
    const OGRwkbGeometryType type = OGR_L_GetGeomType(r->layer);
    if (type == wkbNone || type == wkbUnknown || OGR_GT_HasZ(type))
        return type != wkbNone;
    OGRFeatureH first = OGR_L_GetNextFeature(r->layer);
    OGRGeometryH geometry = first ? OGR_F_GetGeometryRef(first) : NULL;
    const bool may = !geometry || OGR_G_Is3D(geometry);
    OGR_F_Destroy(first);
    OGR_L_ResetReading(r->layer);
    return may;
}

/* The geometry's heights serve unless there are none, or all are 0 and a field offers others. */
static tin_status read_with_best_heights(reader *r) {
    const tin_samples *samples = r->samples;
    const size_t first = r->source->first;
    const OGRwkbGeometryType type = OGR_L_GetGeomType(r->layer);
    const bool may_have_z = geometry_may_have_z(r);
    if (may_have_z) {
        TIN_TRY(read_pass(r));
        if (samples->has_height)
            return TIN_OK;
    }
    const bool is_flat = samples->count > first;
    int field = IN_GEOMETRY;
    const int candidates = tin_count_role(r->names, TIN_ROLE_Z, &field);
    const bool lacks_z = !may_have_z || samples->skipped.count[TIN_SKIP_NO_HEIGHT] > 0;
    if (candidates == 0 && (is_flat || !lacks_z || OGR_GT_HasZ(type))) {
        if (is_flat)
            tin_warn(r->session, "%s: every height is 0; -zfield takes heights from a field",
                     r->source->path);
        return TIN_OK;
    }
    if (!is_flat && !lacks_z && samples->skipped.count[TIN_SKIP_NODATA] == 0)
        return TIN_OK;
    if (candidates != 1)
        return refuse_height_fields(r, candidates);
    tin_note(r->session, "%s: %sheights come from the field \"%s\"", r->source->path,
             is_flat ? "Z is 0 everywhere, so " : "", r->names[field]);
    r->field[2] = field;
    tin_samples_rewind(r->samples, first);
    return read_pass(r);
}

/* A table with no geometry, such as a spreadsheet, has x and y in fields. */
static tin_status pick_position_fields(reader *r) {
    tin_context *context = r->session->context;
    if (r->options->columns) {
        TIN_TRY(tin_parse_columns(context, r->options->columns, r->names, false, r->field));
        if (MAX(r->field[0], MAX(r->field[1], r->field[2])) < CSLCount(r->names))
            return TIN_OK;
    } else if (tin_count_role(r->names, TIN_ROLE_X, &r->field[0]) == 1 &&
               tin_count_role(r->names, TIN_ROLE_Y, &r->field[1]) == 1) {
        return TIN_OK;
    }
    return tin_bad_input(
        context, "it has no geometry; --columns X,Y,Z picks three of its fields, which are: %s",
        tin_list_names(r->names).text);
}

static tin_status read_layer(reader *r) {
    tin_context *context = r->session->context;
    const tin_read_options *options = r->options;
    r->names = tin_field_names(r->layer);
    tin_source_take_crs(r->session, r->source, r->dataset, r->layer);
    if (OGR_L_GetGeomType(r->layer) == wkbNone)
        TIN_TRY(pick_position_fields(r));
    else if (tin_has_window(options))
        OGR_L_SetSpatialFilterRect(r->layer, options->window[0], options->window[1],
                                   options->window[2], options->window[3]);
    TIN_TRY(tin_filter_layer(r->session, r->layer, options->where, "-where"));
    const bool is_filtered = options->where || options->sql || tin_has_window(options);
    r->expected = is_filtered ? -1 : OGR_L_GetFeatureCount(r->layer, FALSE);
    TIN_TRY(tin_samples_reserve(r->samples, (double)r->expected));
    if (options->zfield)
        TIN_TRY(tin_find_name(context, r->names, options->zfield, &r->field[2]));
    return r->field[2] == IN_GEOMETRY ? read_with_best_heights(r) : read_pass(r);
}

/* Layers that are empty, have no geometry or are part of a TIN of ours hold no samples. */
static int may_hold_samples(OGRLayerH layer) {
    return OGR_L_GetGeomType(layer) != wkbNone && OGR_L_GetFeatureCount(layer, FALSE) != 0 &&
           !GDALGetMetadataItem(layer, "TINSMITH_FORMAT", NULL);
}

static tin_status run_query(reader *r, GDALDatasetH dataset) {
    for (int i = 0; i < GDALDatasetGetLayerCount(dataset); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(dataset, i);
        if (tin_find_any_case(r->options->sql, OGR_L_GetName(layer)))
            TIN_TRY(tin_take_layer(r->session, dataset, layer));
    }
    tin_gdal_forget(r->session);
    r->layer = GDALDatasetExecuteSQL(dataset, r->options->sql, NULL, NULL);
    if (!r->layer)
        return tin_bad_input(r->session->context, "-sql gave no layer: %s",
                             tin_gdal_cause(r->session));
    return TIN_OK;
}

tin_status tin_read_vector(tin_samples *samples, GDALDatasetH dataset, tin_source *source) {
    reader r = {.samples = samples,
                .session = samples->session,
                .options = samples->options,
                .source = source,
                .dataset = dataset,
                .field = {IN_GEOMETRY, IN_GEOMETRY, IN_GEOMETRY}};
    samples->id_name = "feature";
    samples->has_layers = true;

    TIN_TRY(r.options->sql ? run_query(&r, dataset)
                           : tin_pick_layer(r.session, dataset, r.options->layer, "-layer",
                                            may_hold_samples, &r.layer));
    const tin_status status = read_layer(&r);
    samples->are_depths |=
        status == TIN_OK && r.field[2] != IN_GEOMETRY && tin_names_depth(r.names[r.field[2]]);
    if (r.options->sql)
        GDALDatasetReleaseResultSet(dataset, r.layer);
    CSLDestroy(r.names);
    return status;
}
