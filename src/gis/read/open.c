#include "gis/read/open.h"

#include "gis/formats.h"
#include "gis/manifest.h"
#include "gis/read/damage.h"
#include "gis/read/datasets.h"
#include "gis/read/features.h"
#include "gis/read/landxml.h"
#include "gis/read/lidar.h"
#include "gis/read/sheets.h"
#include "gis/text/names.h"
#include "gis/text/reader.h"
#include "gis/text/wkt.h"

#define PRJ_BYTES 32768
#define STDIN_PATH "/vsistdin/"

static bool has_extension(const char *path, const char *extensions) {
    char *name = CPLStrdup(path);
    if (EQUAL(CPLGetExtension(name), "gz"))
        name[strlen(name) - 3] = '\0';
    char **list = CSLTokenizeString(extensions);
    const bool found = CSLFindString(list, CPLGetExtension(name)) >= 0;
    CSLDestroy(list);
    CPLFree(name);
    return found;
}

static bool has_text_extension(const char *path) {
    return has_extension(path, "csv tsv psv txt xyz asc pts");
}

static bool is_stream(const char *path) {
    return STARTS_WITH(path, "/vsistdin") || tin_look_at(path).kind == TIN_PIPE;
}

/* Grids, JSON, XML and binary formats also come in files called .asc or .txt, and through pipes. */
static bool starts_like_a_table(const char *path) {
    char head[65];
    tin_file_head(path, head, sizeof head);
    static const char *const others[] = {"ncols", "nrows",         "north:", "DSAA",
                                         "{",     "<?xml",         "\x1e",   "fgb\3",
                                         "II*",   "SQLite format", "LASF",   "<LandXML"};
    const char *start = head + strspn(head, " \t\r\n\xef\xbb\xbf");
    for (size_t i = 0; i < TIN_COUNT_OF(others); i++)
        if (STARTS_WITH_CI(start, others[i]))
            return false;
    return true;
}

/* Empty if there is none. */
static tin_path prj_of(const char *path) {
    for (int is_upper = 0; is_upper < 2 && !is_stream(path) && !STARTS_WITH(path, "/vsigzip/");
         is_upper++) {
        const tin_path prj = tin_path_join("", CPLResetExtension(path, is_upper ? "PRJ" : "prj"));
        if (tin_path_exists(prj.text))
            return prj;
    }
    return tin_path_join("", "");
}

static tin_status adopt_prj(tin_session *session, tin_source *source, const char *path) {
    const tin_path prj = prj_of(path);
    if (!prj.text[0])
        return TIN_OK;
    char **lines = CSLLoad2(prj.text, 1000, 100000, NULL);
    tin_crs crs = OSRNewSpatialReference(NULL);
    OSRSetAxisMappingStrategy(crs, OAMS_TRADITIONAL_GIS_ORDER);
    char text[PRJ_BYTES];
    tin_file_head(prj.text, text, sizeof text);
    char *wkt = text + strspn(text, " \t\r\n\xef\xbb\xbf");
    const bool is_empty = !*wkt;
    if (!is_empty && ((lines && lines[0] && OSRImportFromESRI(crs, lines) == OGRERR_NONE) ||
                      OSRImportFromWkt(crs, &wkt) == OGRERR_NONE))
        source->crs = tin_crs_copy(crs);
    else if (!is_empty)
        tin_warn(session, "%s names no CRS that is known, and is ignored", prj.text);
    tin_gdal_forget(session);
    tin_crs_free(crs);
    CSLDestroy(lines);
    return tin_note_read(session, prj.text, NULL);
}

tin_status tin_note_input(tin_session *session, const char *path) {
    if (strlen(path) > TIN_MAX_PATH_BYTES)
        return tin_over_limit(session->context, "%.100s...: the path is too long", path);
    const tin_path prj = has_text_extension(path) || has_extension(path, "shp")
                             ? prj_of(path)
                             : tin_path_join("", "");
    if (prj.text[0])
        TIN_TRY(tin_note_read(session, prj.text, NULL));
    return tin_note_read(session, path, NULL);
}

/* Into a new `*table` if that is not NULL, and else into the samples. */
static tin_status parse_text(tin_samples *samples, const char *path, tin_source *source,
                             GDALDatasetH *table, char **wkt_column) {
    errno = 0;
    VSILFILE *file = VSIFOpenL(path, "rb");
    if (!file)
        return tin_bad_input(samples->session->context, "it cannot be opened: %s",
                             strerror(errno ? errno : ENOENT));
    OGRLayerH layer = NULL;
    if (table) {
        *table = tin_create_memory_dataset();
        layer = GDALDatasetCreateLayer(*table, CPLGetBasename(path), NULL,
                                       samples->options->needs_no_height ? wkbPoint : wkbPoint25D,
                                       NULL);
    }
    const tin_status status = tin_read_text(samples, file, path, layer, wkt_column);
    VSIFCloseL(file);
    TIN_TRY(status);
    TIN_TRY(adopt_prj(samples->session, source,
                      STARTS_WITH(path, TIN_SHEET_FOLDER) ? source->path : path));
    if (source->crs || !samples->has_angles || samples->options->source_crs ||
        samples->options->assigned_crs)
        return TIN_OK;
    tin_note(samples->session,
             "%s has angles and no CRS, so it is taken to be in WGS 84; -a_srs gives another",
             source->path);
    return tin_crs_parse(samples->session, "", "EPSG:4326", &source->crs);
}

static tin_status read_text(tin_samples *samples, const char *path, tin_source *source,
                            char **wkt_column) {
    const bool is_filtered = samples->options->where || samples->options->sql;
    GDALDatasetH memory = NULL;
    tin_status status = parse_text(samples, path, source, is_filtered ? &memory : NULL, wkt_column);
    if (status == TIN_OK && memory) {
        /* The points already have the height that -zfield named. */
        const tin_read_options *given = samples->options;
        tin_read_options options = *given;
        options.zfield = options.columns = options.layer = NULL;
        samples->options = &options;
        status = tin_read_vector(samples, memory, source);
        samples->options = given;
        samples->id_name = "line";
        samples->has_layers = false;
    }
    GDALClose(memory);
    return status;
}

/* `wkt_column` is NULL but for a table that has one. */
static tin_status open_dataset(tin_samples *samples, const char *path, const char *wkt_column,
                               tin_source *source, GDALDatasetH *opened) {
    tin_session *session = samples->session;
    const tin_read_options *options = samples->options;
    /* Else the XYZ raster driver claims a table first. */
    const unsigned rasters = has_extension(path, "csv tsv psv") ? 0 : GDAL_OF_RASTER;
    tin_gdal_forget(session);
    /* Else a symbol comes as its strokes. */
    if (!options->sql && !CPLGetConfigOption("DXF_INLINE_BLOCKS", NULL))
        CPLSetThreadLocalConfigOption("DXF_INLINE_BLOCKS", "FALSE");
    GDALDatasetH dataset = wkt_column
                               ? tin_open_wkt_table(path, wkt_column)
                               : GDALOpenEx(path, GDAL_OF_VECTOR | rasters | GDAL_OF_VERBOSE_ERROR,
                                            NULL, (const char *const *)options->open_options, NULL);
    CPLSetThreadLocalConfigOption("DXF_INLINE_BLOCKS", NULL);
    if (!dataset)
        return tin_bad_input(session->context, "it cannot be opened: %s", tin_gdal_cause(session));
    *opened = dataset;
    TIN_TRY(tin_note_dataset(session, dataset));
    return wkt_column ? adopt_prj(session, source, path) : TIN_OK;
}

static tin_status read_dataset(tin_samples *samples, const char *path, const char *wkt_column,
                               tin_source *source) {
    GDALDatasetH dataset = NULL;
    tin_status status = open_dataset(samples, path, wkt_column, source, &dataset);
    if (status == TIN_OK && !samples->options->sql &&
        tin_format_of(GDALGetDatasetDriver(dataset)).mesh == TIN_DXF) {
        status = tin_read_drawing(samples, dataset, source);
    } else if (status == TIN_OK) {
        const bool is_raster =
            GDALDatasetGetLayerCount(dataset) == 0 &&
            (GDALGetRasterCount(dataset) > 0 || GDALGetMetadata(dataset, "SUBDATASETS"));
        status = (is_raster ? tin_read_raster : tin_read_vector)(samples, dataset, source);
    }
    GDALClose(dataset);
    return status;
}

static tin_status read_landxml(tin_samples *samples, const char *path, tin_source *source) {
    GDALDatasetH dataset = NULL;
    tin_status status = tin_open_landxml(samples, path, source, &dataset);
    TIN_THEN(status, tin_read_vector(samples, dataset, source));
    GDALClose(dataset);
    return status;
}

/* Most drivers seek, and so may we, to read a layer twice. */
static tin_status read_buffered(tin_samples *samples, const char *path, tin_source *source) {
    GByte *bytes = NULL;
    vsi_l_offset size = 0;
    VSILFILE *file = VSIFOpenL(path, "rb");
    const bool is_read = file && VSIIngestFile(file, path, &bytes, &size, INT_MAX);
    if (file)
        VSIFCloseL(file);
    if (!is_read)
        return tin_over_limit(samples->session->context,
                              "a stream that is not a table must be under the limit of 2 GB");
    char copy[64];
    (void)snprintf(copy, sizeof copy, "/vsimem/stdin_%p%s", (void *)source,
                   STARTS_WITH((char *)bytes, "SQLite") ? ".gpkg" : "");
    VSIFCloseL(VSIFileFromMemBuffer(copy, bytes, size, TRUE));
    const tin_status status = tin_is_lidar(copy)     ? tin_read_lidar(samples, copy, source)
                              : tin_is_landxml(copy) ? read_landxml(samples, copy, source)
                                                     : read_dataset(samples, copy, NULL, source);
    VSIUnlink(copy);
    return status;
}

static bool is_table(const char *path, const tin_read_options *options) {
    if (is_stream(path))
        return !STARTS_WITH(path, "/vsistdin") || starts_like_a_table(path);
    if (options->open_options)
        return false; /* they are meant for a GDAL driver */
    if (has_text_extension(path))
        return starts_like_a_table(path);
    VSIStatBufL about;
    if (VSIStatL(path, &about) != 0 || !VSI_ISREG(about.st_mode) ||
        has_extension(path, "shp gpkg fgb tif tiff geojson json dxf zip"))
        return false;
    GDALDriverH driver = GDALIdentifyDriver(path, NULL);
    return !driver || EQUAL(GDALGetDriverShortName(driver), "XYZ");
}

/* An archive stands for the one dataset in it. Several shapefiles side by side are its layers. */
static tin_status look_into_archive(tin_context *context, char **path) {
    char **members = VSIReadDirRecursive(*path);
    char **found = NULL;
    for (int pass = 0; pass < 2 && !found; pass++)
        for (char **member = members; member && *member; member++)
            if (!STARTS_WITH(*member, "__MACOSX") &&
                (pass ? has_text_extension(*member)
                      : has_extension(*member,
                                      "shp gpkg fgb geojson gml dxf tif tiff las laz xlsx")))
                found = CSLAddString(found, *member);
    tin_status status = TIN_OK;
    if (found && !found[1]) {
        char *member = CPLStrdup(CPLFormFilename(*path, found[0], NULL));
        CPLFree(*path);
        *path = member;
    } else if (found && (!has_extension(found[0], "shp") || strchr(found[0], '/'))) {
        status = tin_bad_input(context, "it holds several files (%s); name one as %s/%s",
                               tin_list_names(found).text, *path, found[0]);
    }
    CSLDestroy(found);
    CSLDestroy(members);
    return status;
}

static char *virtual_path(const char *path) {
    const char *extension = CPLGetExtension(path);
    const char *prefix = STARTS_WITH(path, "/vsi") && !STARTS_WITH(path, "/vsimem") ? ""
                         : EQUAL(extension, "zip")                                  ? "/vsizip/"
                         : EQUAL(extension, "gz")                                   ? "/vsigzip/"
                                                                                    : "";
    return CPLStrdup(EQUAL(path, "-") ? STDIN_PATH : CPLSPrintf("%s%s", prefix, path));
}

/* `*path` is for CPLFree, even after a failure. */
static tin_status locate(tin_session *session, const tin_source *source, char **path) {
    *path = virtual_path(source->path);
    if (STARTS_WITH(*path, "/vsizip/") && EQUAL(CPLGetExtension(*path), "zip"))
        TIN_TRY(look_into_archive(session->context, path));
    return tin_check_archive(session->context, *path);
}

static bool is_workbook(const char *path, const tin_read_options *options) {
    return has_extension(path, "xlsx xlsm xls ods") && !options->sql && !options->open_options &&
           !options->wants_lines;
}

static tin_status read_workbook(tin_samples *samples, const char *path, tin_source *source) {
    tin_path sheet;
    char *wkt_column = NULL;
    TIN_TRY(tin_sheet_as_text(samples, path, &sheet));
    const tin_status status = read_text(samples, sheet.text, source, &wkt_column);
    samples->id_name = "row";
    samples->has_layers = true;
    CPLFree(wkt_column);
    VSIUnlink(sheet.text);
    return status;
}

static tin_status read_path(tin_samples *samples, const char *path, tin_source *source) {
    samples->has_layers = false;
    if (!is_stream(path) && tin_is_lidar(path))
        return tin_read_lidar(samples, path, source);
    if (!is_stream(path) && tin_is_landxml(path))
        return read_landxml(samples, path, source);
    if (is_workbook(path, samples->options))
        return read_workbook(samples, path, source);
    if (!is_table(path, samples->options))
        return is_stream(path) ? read_buffered(samples, path, source)
                               : read_dataset(samples, path, NULL, source);
    char *wkt_column = NULL;
    tin_status status = read_text(samples, path, source, &wkt_column);
    if (wkt_column && !is_stream(path))
        status = read_dataset(samples, path, wkt_column, source);
    CPLFree(wkt_column);
    return status;
}

tin_status tin_read_source(tin_samples *samples, tin_source *source) {
    char *path = NULL;
    source->first = samples->count;
    tin_samples_rewind(samples, samples->count);
    tin_status status = locate(samples->session, source, &path);
    TIN_THEN(status, read_path(samples, path, source));
    source->count = samples->count - source->first;
    CPLFree(path);
    return status;
}

static tin_status open_path(tin_samples *samples, const char *path, tin_source *source,
                            GDALDatasetH *dataset, bool *is_text) {
    if (!is_stream(path) && tin_is_landxml(path))
        return tin_open_landxml(samples, path, source, dataset);
    if (!is_stream(path) && tin_is_lidar(path))
        return tin_bad_input(samples->session->context, "a lidar file can only give samples");
    char *wkt_column = NULL;
    *is_text = is_table(path, samples->options);
    tin_status status = *is_text ? parse_text(samples, path, source, dataset, &wkt_column) : TIN_OK;
    const bool is_for_gdal = wkt_column && !is_stream(path);
    if (is_for_gdal) {
        GDALClose(*dataset);
        *dataset = NULL;
    }
    if (is_for_gdal || !*is_text)
        status = open_dataset(samples, path, wkt_column, source, dataset);
    CPLFree(wkt_column);
    return status;
}

tin_status tin_open_source(tin_samples *samples, tin_source *source, GDALDatasetH *dataset,
                           bool *is_text) {
    char *path = NULL;
    tin_path sheet = {""};
    *is_text = false;
    tin_status status = locate(samples->session, source, &path);
    if (status == TIN_OK && is_workbook(path, samples->options))
        status = tin_sheet_as_text(samples, path, &sheet);
    TIN_THEN(status, open_path(samples, *sheet.text ? sheet.text : path, source, dataset, is_text));
    if (*sheet.text)
        VSIUnlink(sheet.text);
    CPLFree(path);
    return status;
}
