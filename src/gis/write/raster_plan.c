/* Which raster a run will write, and whether it may. */
#include "gis/write/raster.h"

#include <cpl_string.h>
#include <math.h>

static bool creates_rasters(GDALDriverH driver) {
    return driver && GDALGetMetadataItem(driver, GDAL_DCAP_RASTER, NULL) &&
           (GDALGetMetadataItem(driver, GDAL_DCAP_CREATE, NULL) ||
            GDALGetMetadataItem(driver, GDAL_DCAP_CREATECOPY, NULL));
}

tin_status tin_raster_driver(tin_context *context, const char *name, const char *path,
                             GDALDriverH *driver) {
    const bool is_tiff = !*CPLGetExtension(path) || STARTS_WITH_CI(CPLGetExtension(path), "tif");
    *driver = name || is_tiff ? GDALGetDriverByName(name ? name : "GTiff")
                              : tin_driver_for_path(path, creates_rasters);
    if (!creates_rasters(*driver))
        return tin_fail(context, TIN_ERROR_OPTION,
                        "%s names no raster format that GDAL can create; end the output in .tif, "
                        "or give -f. For values at points, give --at",
                        name ? name : path);
    if (EQUAL(GDALGetDriverShortName(*driver), "VRT") ||
        EQUAL(GDALGetDriverShortName(*driver), "MEM"))
        return tin_fail(context, TIN_ERROR_OPTION, "%s stores no cells; write a GeoTIFF",
                        GDALGetDriverShortName(*driver));
    return TIN_OK;
}

static bool takes_type(GDALDriverH driver, GDALDataType type) {
    const char *types = GDALGetMetadataItem(driver, GDAL_DMD_CREATIONDATATYPES, NULL);
    char **names = CSLTokenizeString(types ? types : "");
    const bool takes = !types || CSLFindString(names, GDALGetDataTypeName(type)) >= 0;
    CSLDestroy(names);
    return takes;
}

static tin_status choose_type(tin_raster *raster, tin_derive what) {
    tin_context *context = raster->session->context;
    const char *name = raster->options->data_type;
    if (name)
        raster->type = GDALGetDataTypeByName(name);
    else if (what == TIN_DERIVE_HILLSHADE && takes_type(raster->driver, GDT_Byte))
        raster->type = GDT_Byte;
    else
        raster->type = takes_type(raster->driver, GDT_Float64) ? GDT_Float64 : GDT_Float32;
    if (raster->type == GDT_Unknown || GDALDataTypeIsComplex(raster->type) ||
        (GDALDataTypeIsInteger(raster->type) && GDALGetDataTypeSizeBits(raster->type) > 32))
        return tin_fail(
            context, TIN_ERROR_OPTION,
            "-ot takes Float64, Float32, Int32, UInt32, Int16, UInt16 or Byte, not \"%s\"", name);
    if (!takes_type(raster->driver, raster->type))
        return tin_fail(context, TIN_ERROR_OPTION,
                        "%s cannot hold %s; -ot takes one of its types: %s",
                        GDALGetDriverShortName(raster->driver), GDALGetDataTypeName(raster->type),
                        GDALGetMetadataItem(raster->driver, GDAL_DMD_CREATIONDATATYPES, NULL));
    return TIN_OK;
}

/* The default is a value that no terrain has. Text formats and some readers cannot take NaN. */
static tin_status choose_nodata(tin_raster *raster, tin_derive what) {
    const char *text = raster->options->nodata;
    const bool is_whole = GDALDataTypeIsInteger(raster->type);
    char *end = NULL;
    double wanted = GDALDataTypeIsSigned(raster->type) ? -99999
                    : what == TIN_DERIVE_HILLSHADE     ? 0
                                                       : 1e10;
    if (text)
        wanted = CPLStrtod(text, &end);
    int is_clamped = false;
    int is_rounded = false;
    raster->nodata =
        isnan(wanted) ? wanted
                      : GDALAdjustValueToDataType(raster->type, wanted, &is_clamped, &is_rounded);
    if (text && (end == text || *end || is_clamped || (is_whole && (is_rounded || isnan(wanted)))))
        return tin_fail(raster->session->context, TIN_ERROR_OPTION,
                        "-a_nodata takes a number that %s can hold, not \"%s\"",
                        GDALGetDataTypeName(raster->type), text);
    return TIN_OK;
}

static bool holds_other_data(const char *path) {
    GDALDatasetH dataset = GDALOpenEx(path, GDAL_OF_VECTOR | GDAL_OF_RASTER,
                                      (const char *[]){"GPKG", NULL}, NULL, NULL);
    const bool holds = dataset && (GDALDatasetGetLayerCount(dataset) > 0 ||
                                   GDALGetMetadata(dataset, "SUBDATASETS"));
    if (dataset)
        GDALClose(dataset);
    return holds;
}

static tin_status check_existing(const tin_raster *raster, bool may_overwrite) {
    tin_context *context = raster->session->context;
    const tin_path target = tin_staging_target(&raster->staging, raster->staging.name.text);
    VSIStatBufL about;
    if (raster->staging.delivery == TIN_DELIVER_STDOUT || VSIStatL(target.text, &about) != 0)
        return TIN_OK;
    if (VSI_ISDIR(about.st_mode))
        return tin_fail(context, TIN_ERROR_OUTPUT, "it is a folder; name a file");
    if (!may_overwrite)
        return tin_fail(context, TIN_ERROR_OUTPUT, "it already exists; -overwrite replaces it");
    if (holds_other_data(target.text))
        return tin_fail(
            context, TIN_ERROR_OUTPUT,
            "it holds other layers, which a raster would replace; write to another file");
    return TIN_OK;
}

tin_status tin_raster_plan(tin_session *session, const char *path, const tin_write_options *writing,
                           const tin_raster_options *options, tin_derive what, tin_raster *raster) {
    *raster = (tin_raster){.session = session, .options = options, .path = path};
    TIN_TRY(tin_grid_check(session->context, &options->grid));
    TIN_TRY(tin_blame(session, path, tin_staging_plan(session, path, &raster->staging)));
    TIN_TRY(tin_raster_driver(session->context, writing->format, raster->staging.name.text,
                              &raster->driver));
    TIN_TRY(choose_type(raster, what));
    TIN_TRY(choose_nodata(raster, what));
    return tin_blame(session, path, check_existing(raster, writing->overwrite));
}

tin_status tin_raster_spare_input(const tin_raster *raster, const tin_source *source) {
    const tin_staging *staging = &raster->staging;
    char **names = CSLAddString(
        staging->work.text[0] ? tin_folder_names(staging->fresh.text) : NULL, staging->name.text);
    tin_status status = TIN_OK;
    for (char **name = names; *name && staging->delivery != TIN_DELIVER_STDOUT; name++)
        if (tin_source_has_file(source, tin_staging_target(staging, *name).text))
            status =
                tin_source_refuse_overwrite(raster->session->context, source, raster->path, *name);
    CSLDestroy(names);
    return status;
}

static bool would_relabel_shapefile(const tin_staging *staging) {
    const tin_path prj = tin_path_join("", CPLResetExtension(staging->name.text, "prj"));
    return tin_path_exists(tin_path_join(staging->fresh.text, prj.text).text) &&
           tin_path_exists(tin_staging_target(staging, CPLResetExtension(prj.text, "shp")).text);
}

/* Statistics, overviews and masks of an earlier raster would misdescribe this one. */
tin_status tin_raster_commit(tin_raster *raster) {
    if (would_relabel_shapefile(&raster->staging))
        return tin_fail(
            raster->session->context, TIN_ERROR_OUTPUT,
            "%s: its .prj would be that of the shapefile of the same name; choose another name",
            raster->path);
    static const char *const endings[] = {".aux.xml", ".ovr", ".msk"};
    char **stale = NULL;
    for (size_t i = 0; i < TIN_COUNT_OF(endings); i++)
        stale = CSLAddString(stale, CPLSPrintf("%s%s", raster->staging.name.text, endings[i]));
    const tin_status status = tin_staging_commit(&raster->staging, stale);
    CSLDestroy(stale);
    return tin_blame(raster->session, raster->path, status);
}

void tin_raster_clear(tin_raster *raster) {
    tin_staging_end(&raster->staging);
}
