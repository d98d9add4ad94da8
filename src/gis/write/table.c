#include "gis/write/table.h"

#include "gis/metadata.h"

#define PROGRESS_FEATURES 2048

/* The sizes of some values, 0 and NaN aside. It starts zeroed. */
typedef struct magnitudes {
    double least;
    double most;
} magnitudes;

typedef struct writer {
    tin_rows rows; /* first, so that `put` finds the rest */
    const tin_output *output;
    const tin_format *format;
    GDALDatasetH dataset;
    tin_table *table; /* the rest is of the layer being written */
    OGRLayerH layer;
    int *place;
    magnitudes *sizes;    /* of each field, and last of the coordinates */
    bool spells_geometry; /* as WKT in the first field */
    int altitude_field;   /* or -1 */
    double z_factor;
} writer;

static tin_status driver_failed(const writer *w, const char *doing) {
    return tin_fail_writing(w->output->session, doing, w->format->name);
}

static void take_in(magnitudes *sizes, double value) {
    if (value == 0 || !isfinite(value))
        return;
    sizes->least = sizes->most > 0 ? fmin(sizes->least, fabs(value)) : fabs(value);
    sizes->most = fmax(sizes->most, fabs(value));
}

/* A .dbf stores a real as text of fixed width and decimals. Values far below the largest, such as
 * residuals of mere rounding, get fewer than 17 digits. */
static void fit_dbf_field(OGRFieldDefnH field, magnitudes sizes) {
    if (sizes.most == 0)
        return;
    const int widest = 254;
    const int whole = (int)floor(log10(sizes.most)) + 1;
    const int smallest = MAX((int)floor(log10(sizes.least)) + 1, whole - 12);
    const int decimals = MIN(MAX(17 - smallest, 1), widest / 2);
    OGR_Fld_SetWidth(field, MIN(MAX(whole, 1) + decimals + 3, widest));
    OGR_Fld_SetPrecision(field, decimals);
}

static void take_in_points(magnitudes *sizes, OGRGeometryH geometry) {
    const int parts = OGR_G_GetGeometryCount(geometry);
    for (int i = 0; i < parts; i++)
        take_in_points(sizes, OGR_G_GetGeometryRef(geometry, i));
    for (int i = 0; parts == 0 && i < OGR_G_GetPointCount(geometry); i++) {
        take_in(sizes, OGR_G_GetX(geometry, i));
        take_in(sizes, OGR_G_GetY(geometry, i));
        take_in(sizes, OGR_G_GetZ(geometry, i));
    }
}

static tin_status measure_row(tin_rows *rows, OGRGeometryH geometry, double done) {
    const writer *w = (writer *)rows;
    const int fields = OGR_F_GetFieldCount(rows->feature);
    (void)done;
    for (int i = 0; i < fields; i++)
        if (w->place[i] >= 0)
            take_in(&w->sizes[i], OGR_F_GetFieldAsDouble(rows->feature, i));
    if (geometry)
        take_in_points(&w->sizes[fields], geometry);
    OGR_G_DestroyGeometry(geometry);
    return tin_check_cancel(rows->context);
}

static tin_status pass_rows(writer *w, OGRFeatureDefnH fields, tin_rows rows) {
    w->rows = (tin_rows){w->output->session->context, OGR_F_Create(fields), w->place,
                         rows.needs_geometry, .put = rows.put};
    const tin_status status = w->table->put_rows(w->table, &w->rows);
    OGR_F_Destroy(w->rows.feature);
    return status;
}

/* For the formats that must be told how many digits to keep. */
static tin_status measure(writer *w) {
    OGRFeatureDefnH fields = w->table->fields;
    const int count = OGR_FD_GetFieldCount(fields);
    TIN_TRY(tin_resize(w->output->session->context, &w->place, (size_t)count));
    TIN_TRY(tin_resize(w->output->session->context, &w->sizes, (size_t)count + 1));
    memset(w->sizes, 0, ((size_t)count + 1) * sizeof *w->sizes);
    const bool has_decimals = w->format->quirks & TIN_IS_GEOJSON;
    bool is_due = has_decimals;
    for (int i = 0; i < count; i++) {
        OGRFieldDefnH field = OGR_FD_GetFieldDefn(fields, i);
        w->place[i] = w->format->quirks & TIN_HAS_DBF && OGR_Fld_GetType(field) == OFTReal &&
                              OGR_Fld_GetWidth(field) == 0
                          ? i
                          : -1;
        is_due |= w->place[i] >= 0;
    }
    return is_due ? pass_rows(w, fields,
                              (tin_rows){.needs_geometry = has_decimals, .put = measure_row})
                  : TIN_OK;
}

static bool is_ascii(const char *text) {
    while (*text && (unsigned char)*text < 0x80)
        text++;
    return !*text;
}

static bool has_text(OGRFeatureDefnH fields) {
    for (int i = 0; i < OGR_FD_GetFieldCount(fields); i++) {
        OGRFieldDefnH field = OGR_FD_GetFieldDefn(fields, i);
        if (OGR_Fld_GetType(field) == OFTString || OGR_Fld_GetType(field) == OFTStringList ||
            !is_ascii(OGR_Fld_GetNameRef(field)))
            return true;
    }
    return false;
}

static bool has_heights(const tin_table *table) {
    return OGR_GT_HasZ(OGR_FD_GetGeomType(table->fields));
}

/* Ours come first, so that the user's replace them. */
static char **layer_options(const writer *w) {
    const unsigned quirks = w->format->quirks;
    const double least = w->sizes[OGR_FD_GetFieldCount(w->table->fields)].least;
    char **options = NULL;
    if (quirks & TIN_IS_GEOJSON && least > 0) /* 17 significant digits in the smallest */
        options = CSLAppendPrintf(options, "COORDINATE_PRECISION=%d",
                                  (int)fmin(fmax(17 - floor(log10(least)), 1), 40));
    if (quirks & TIN_SNAPS_TO_GRID)
        options = CSLTokenizeString(tin_crs_is_geographic(w->table->crs)
                                        ? "ZSCALE=1000000000 XYSCALE=1000000000000"
                                        : "ZSCALE=1000000000 XYSCALE=10000000");
    if (quirks & TIN_HAS_DBF && has_text(w->table->fields)) /* the default is Latin-1 */
        options = CSLSetNameValue(options, "ENCODING", "UTF-8");
    if (quirks & TIN_INDEX_SORTS && w->table->keeps_order)
        options = CSLSetNameValue(options, "SPATIAL_INDEX", "NO");
    if (quirks & TIN_IS_TEXT_TABLE)
        options = CSLSetNameValue(options, "GEOMETRY", w->table->text_geometry);
    if (w->output->format.driver)
        options = CSLMerge(options, w->output->options->layer_options);
    return w->spells_geometry ? CSLSetNameValue(options, "GEOMETRY", NULL) : options;
}

/* A driver may rename a field, or have one of that name already. */
static tin_status add_field(const writer *w, OGRFieldDefnH field, int *place) {
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(w->layer);
    *place = OGR_FD_GetFieldCount(fields);
    if (OGR_L_CreateField(w->layer, field, TRUE) != OGRERR_NONE)
        return driver_failed(w, "creating a field");
    if (OGR_FD_GetFieldCount(fields) == *place)
        *place = OGR_FD_GetFieldIndex(fields, OGR_Fld_GetNameRef(field));
    return TIN_OK;
}

static tin_status add_own_field(const writer *w, const char *name, OGRFieldType type) {
    OGRFieldDefnH field = OGR_Fld_Create(name, type);
    const tin_status status = add_field(w, field, &(int){0});
    OGR_Fld_Destroy(field);
    return status;
}

/* The field may be another layer's, which GDAL 3.9 seals against changes. */
static tin_status add_dbf_copy(const writer *w, int index, const char *name) {
    OGRFieldDefnH field = OGR_FD_GetFieldDefn(w->table->fields, index);
    OGRFieldDefnH copy = OGR_Fld_Create(name, OGR_Fld_GetType(field));
    OGR_Fld_SetSubType(copy, OGR_Fld_GetSubType(field));
    OGR_Fld_SetWidth(copy, OGR_Fld_GetWidth(field));
    OGR_Fld_SetPrecision(copy, OGR_Fld_GetPrecision(field));
    fit_dbf_field(copy, w->sizes[index]);
    const tin_status status = add_field(w, copy, &w->place[index]);
    OGR_Fld_Destroy(copy);
    return status;
}

/* A .dbf has 10 bytes for a name, and its driver would cut through a character. */
static tin_status add_dbf_field(const writer *w, int index) {
    const char *name = OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(w->table->fields, index));
    if (is_ascii(name))
        return add_dbf_copy(w, index, name);
    char cut[16] = "";
    for (int n = 0; n < 100 && (n == 0 || OGR_L_FindFieldIndex(w->layer, cut, TRUE) >= 0); n++) {
        const char *number = n ? CPLSPrintf("_%d", n) : "";
        size_t length = MIN(strlen(name), 10 - strlen(number));
        while (length > 0 && ((unsigned char)name[length] & 0xC0) == 0x80)
            length--;
        (void)snprintf(cut, sizeof cut, "%.*s%s", (int)length, name, number);
    }
    if (strcmp(cut, name) != 0)
        tin_warn(w->output->session, "%s: the field \"%s\" becomes \"%s\", to fit into 10 bytes",
                 w->output->path, name, cut);
    return add_dbf_copy(w, index, cut);
}

static tin_status add_fields(writer *w) {
    const int count = OGR_FD_GetFieldCount(w->table->fields);
    if (w->spells_geometry)
        TIN_TRY(add_own_field(w, "WKT", OFTString));
    if (w->spells_geometry && count == 0) /* GDAL reads no CSV with a single column */
        TIN_TRY(add_own_field(w, "id", OFTInteger));
    for (int i = 0; i < count; i++) {
        OGRFieldDefnH field = OGR_FD_GetFieldDefn(w->table->fields, i);
        w->place[i] = -1;
        if (w->format->quirks & TIN_HAS_DBF)
            TIN_TRY(add_dbf_field(w, i));
        else if (OGR_L_TestCapability(w->layer, OLCCreateField) && w->format->mesh != TIN_DXF)
            TIN_TRY(add_field(w, field, &w->place[i]));
    }
    w->altitude_field = -1;
    if (w->format->quirks & TIN_ALTITUDE_BY_FIELD && has_heights(w->table) &&
        OGR_FD_GetFieldIndex(w->table->fields, "altitudeMode") < 0) {
        TIN_TRY(add_own_field(w, "altitudeMode", OFTString));
        w->altitude_field = OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(w->layer), "altitudeMode");
    }
    return TIN_OK;
}

/* The CRS that the driver is told of. Beside longitude and latitude, we see to Z ourselves. */
static tin_crs settle_crs(writer *w) {
    tin_crs crs = w->table->crs;
    w->z_factor = 1;
    if (w->format->quirks & TIN_HOLDS_ONE_CODE && tin_crs_is_planar(crs) &&
        !OSRGetAuthorityCode(crs, NULL))
        return tin_crs_horizontal(crs);
    if (!(w->format->quirks & TIN_IS_LONLAT))
        return w->format->quirks & TIN_IS_TEXT_TABLE ? NULL : tin_crs_for_file(crs);
    if (tin_crs_height_unit(crs) > 0)
        w->z_factor = tin_crs_rise(crs);
    else if (tin_crs_map_unit(crs) != 1 && has_heights(w->table))
        tin_warn(w->output->session,
                 "%s: %s has heights in metres, but %s defines no unit for them, so they stay as "
                 "they are; a CRS with a vertical part would have them converted",
                 w->output->path, w->format->name, tin_crs_describe(crs).text);
    return tin_crs_horizontal(crs);
}

static void scale_heights(OGRGeometryH geometry, double factor) {
    const int parts = OGR_G_GetGeometryCount(geometry);
    for (int i = 0; i < parts; i++)
        scale_heights(OGR_G_GetGeometryRef(geometry, i), factor);
    for (int i = 0; parts == 0 && i < OGR_G_GetPointCount(geometry); i++)
        OGR_G_SetPoint(geometry, i, OGR_G_GetX(geometry, i), OGR_G_GetY(geometry, i),
                       OGR_G_GetZ(geometry, i) * factor);
}

static tin_status create_layer(writer *w) {
    const tin_table *table = w->table;
    const char *name = w->output->layer_name[table->kind];
    for (int i = GDALDatasetGetLayerCount(w->dataset) - 1; w->output->extends && i >= 0; i--)
        if (EQUAL(OGR_L_GetName(GDALDatasetGetLayer(w->dataset, i)), name) &&
            GDALDatasetDeleteLayer(w->dataset, i) != OGRERR_NONE)
            return driver_failed(w, "replacing a layer");
    char **options = layer_options(w);
    tin_crs crs = settle_crs(w);
    if (!crs && w->format->quirks & TIN_NEEDS_A_CRS)
        crs = OSRNewSpatialReference("LOCAL_CS[\"Undefined Cartesian SRS\"]");
    w->layer = GDALDatasetCreateLayer(
        w->dataset, name, crs, w->spells_geometry ? wkbNone : OGR_FD_GetGeomType(table->fields),
        options);
    CSLDestroy(options);
    tin_crs_free(crs);
    if (!w->layer)
        return driver_failed(w, "creating a layer");
    if (w->format->quirks & TIN_HOLDS_METADATA && table->metadata)
        tin_metadata_attach(table->metadata, table->kind == TIN_LAYER_TRIANGLES, w->layer);
    return add_fields(w);
}

static char *print_points(char *text, OGRGeometryH line) {
    for (int i = 0; i < OGR_G_GetPointCount(line); i++) {
        text += sprintf(text, "%c%s %s", i ? ',' : '(', tin_exact_digits(OGR_G_GetX(line, i)).text,
                        tin_exact_digits(OGR_G_GetY(line, i)).text);
        if (OGR_G_Is3D(line))
            text += sprintf(text, " %s", tin_exact_digits(OGR_G_GetZ(line, i)).text);
    }
    return text + sprintf(text, ")");
}

static char *print_parts(char *text, OGRGeometryH geometry) {
    const int parts = OGR_G_GetGeometryCount(geometry);
    for (int i = 0; i < parts; i++) {
        *text++ = i ? ',' : '(';
        text = print_parts(text, OGR_G_GetGeometryRef(geometry, i));
    }
    return parts ? text + sprintf(text, ")") : print_points(text, geometry);
}

static bool set_wkt(OGRFeatureH feature, OGRGeometryH geometry) {
    OGR_F_SetFieldNull(feature, 0);
    if (!geometry)
        return true;
    /* Each number has 8 of those bytes, and the rest are more than the brackets need. */
    const size_t room = ((size_t)OGR_G_WkbSize(geometry) / sizeof(double) + 1) * sizeof(tin_digits);
    char *wkt = malloc(room);
    if (!wkt)
        return false;
    char *text = wkt + sprintf(wkt, "%s%s ", OGR_G_GetGeometryName(geometry),
                               OGR_G_Is3D(geometry) ? " Z" : "");
    print_parts(text, geometry);
    OGR_F_SetFieldString(feature, 0, wkt);
    free(wkt);
    return true;
}

static tin_status write_row(tin_rows *rows, OGRGeometryH geometry, double done) {
    writer *w = (writer *)rows;
    OGRFeatureH feature = rows->feature;
    bool is_set = true;
    if (w->z_factor != 1 && geometry && OGR_G_Is3D(geometry))
        scale_heights(geometry, w->z_factor);
    if (w->altitude_field >= 0)
        OGR_F_SetFieldString(feature, w->altitude_field, "absolute");
    if (w->spells_geometry) {
        is_set = set_wkt(feature, geometry);
        OGR_G_DestroyGeometry(geometry);
        if (OGR_FD_GetFieldCount(w->table->fields) == 0)
            OGR_F_SetFieldInteger64(feature, 1, (GIntBig)w->table->written + 1);
    } else {
        OGR_F_SetGeometryDirectly(feature, geometry);
    }
    if (w->format->mesh == TIN_DXF)
        OGR_F_SetFieldString(feature, OGR_F_GetFieldIndex(feature, "Layer"),
                             rows->drawing_layer ? rows->drawing_layer
                                                 : w->output->layer_name[w->table->kind]);
    OGR_F_SetFID(feature, OGRNullFID);
    if (!is_set || OGR_L_CreateFeature(w->layer, feature) != OGRERR_NONE ||
        tin_gdal_failed(w->output->session))
        return driver_failed(w, "writing");
    return w->table->written++ % PROGRESS_FEATURES
               ? TIN_OK
               : tin_report_progress(rows->context, TIN_STAGE_WRITE, done);
}

static tin_status write_layer(writer *w, tin_table *table) {
    const bool has_transactions = GDALDatasetTestCapability(w->dataset, ODsCTransactions);
    w->table = table;
    w->spells_geometry = w->format->quirks & TIN_IS_TEXT_TABLE && table->text_geometry &&
                         EQUAL(table->text_geometry, "WKT");
    TIN_TRY(measure(w));
    TIN_TRY(create_layer(w));
    if (has_transactions && GDALDatasetStartTransaction(w->dataset, FALSE) != OGRERR_NONE)
        return driver_failed(w, "writing");
    TIN_TRY(pass_rows(w, OGR_L_GetLayerDefn(w->layer),
                      (tin_rows){.needs_geometry = true, .put = write_row}));
    /* The driver would put off an empty table, and so change the order of the layers. */
    if (w->format->quirks & TIN_IS_GEOPACKAGE && table->written == 0 &&
        OGR_L_SyncToDisk(w->layer) != OGRERR_NONE)
        return driver_failed(w, "creating a layer");
    if (has_transactions && GDALDatasetCommitTransaction(w->dataset) != OGRERR_NONE)
        return driver_failed(w, "writing");
    return TIN_OK;
}

/* The driver names a CRS only by its EPSG code, and with none readers assume degrees. */
static tin_status name_crs(const tin_output *output, const char *path, tin_crs crs) {
    tin_context *context = output->session->context;
    const char *authority = crs ? OSRGetAuthorityName(crs, NULL) : NULL;
    if (!crs || (authority && EQUAL(authority, "EPSG")) ||
        CSLFetchBoolean(output->options->layer_options, "RFC7946", FALSE))
        return TIN_OK;
    const tin_path aside = tin_path_join(output->staging.work.text, "plain");
    FILE *plain = tin_rename(path, aside.text) ? tin_open_file(aside.text, "rb") : NULL;
    FILE *file = NULL;
    tin_status status = plain && fgetc(plain) == '{'
                            ? tin_file_create(context, path, &file)
                            : tin_fail_with_errno(context, "writing failed");
    if (status == TIN_OK) {
        char *wkt = tin_crs_wkt(crs);
        char *escaped = CPLEscapeString(wkt, -1, CPLES_BackslashQuotable);
        fprintf(file, "{\n\"crs\": { \"type\": \"name\", \"properties\": { \"name\": \"%s\" } },",
                escaped);
        CPLFree(escaped);
        CPLFree(wkt);
        const bool is_copied = tin_file_pour(plain, file);
        status = tin_file_close(context, file);
        if (status == TIN_OK && !is_copied)
            status = tin_fail_with_errno(context, "writing failed");
    }
    if (plain)
        fclose(plain);
    return status;
}

static GDALDatasetH create_dataset(const writer *w, const char *path, const tin_table *first) {
    char **options = NULL;
    if (w->format->quirks & TIN_ALTITUDE_BY_OPTION && has_heights(first))
        options = CSLSetNameValue(options, "AltitudeMode", "absolute");
    if (w->output->format.driver)
        options = CSLMerge(options, w->output->options->dataset_options);
    GDALDatasetH dataset = GDALCreate(w->format->driver, path, 0, 0, 0, GDT_Unknown, options);
    CSLDestroy(options);
    return dataset;
}

tin_status tin_write_tables(const tin_output *output, const tin_format *format, tin_table *tables,
                            size_t count) {
    tin_session *session = output->session;
    writer w = {.output = output, .format = format};
    const tin_path staged = tin_output_staged_path(output, tables[0].kind);
    /* On a full disk, GDAL 3.6's DXF driver overruns a buffer while it closes the file. */
    const bool is_in_memory = format->mesh == TIN_DXF;
    const tin_path path =
        is_in_memory ? tin_path_join("/vsimem/tinsmith", CPLGetFilename(output->staging.work.text))
                     : staged;
    /* A hatch is flat; a closed polyline keeps each corner's height. */
    CPLSetThreadLocalConfigOption("DXF_WRITE_HATCH", "NO");
    /* The file is ours alone until it is whole, and it is flushed then. */
    CPLSetThreadLocalConfigOption("OGR_SQLITE_SYNCHRONOUS", "OFF");
    tin_gdal_forget(session);
    errno = 0;
    w.dataset = output->extends ? GDALOpenEx(path.text, GDAL_OF_VECTOR | GDAL_OF_UPDATE,
                                             (const char *[]){format->name, NULL}, NULL, NULL)
                                : create_dataset(&w, path.text, tables);
    tin_status status = w.dataset ? TIN_OK : driver_failed(&w, "creating it");
    for (size_t i = 0; i < count && status == TIN_OK; i++)
        status = write_layer(&w, &tables[i]);
    tin_release(session->context, w.place, w.sizes);
    GDALClose(w.dataset);
    if (is_in_memory && status == TIN_OK && !tin_file_copy(path.text, staged.text))
        status = tin_fail_with_errno(session->context, "writing failed");
    if (is_in_memory)
        VSIUnlink(path.text);
    CPLSetThreadLocalConfigOption("DXF_WRITE_HATCH", NULL);
    CPLSetThreadLocalConfigOption("OGR_SQLITE_SYNCHRONOUS", NULL);
    TIN_TRY(status);
    if (tin_gdal_failed(session) || tin_is_out_of_room())
        return driver_failed(&w, "writing");
    return format->quirks & TIN_CRS_BY_CODE ? name_crs(output, path.text, tables[0].crs) : TIN_OK;
}
