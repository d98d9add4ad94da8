/* Which raster a run will write, and whether it may. */
#include "gis/write/raster.h"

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
    else if (what == TIN_DERIVE_HILLSHADE && takes_type(raster->format.driver, GDT_Byte))
        raster->type = GDT_Byte;
    else
        raster->type = takes_type(raster->format.driver, GDT_Float64) ? GDT_Float64 : GDT_Float32;
    if (raster->type == GDT_Unknown || GDALDataTypeIsComplex(raster->type) ||
        (GDALDataTypeIsInteger(raster->type) && GDALGetDataTypeSizeBits(raster->type) > 32))
        return tin_bad_option(
            context, "-ot takes Float64, Float32, Int32, UInt32, Int16, UInt16 or Byte, not \"%s\"",
            name);
    if (!takes_type(raster->format.driver, raster->type))
        return tin_bad_option(
            context, "%s cannot hold %s; -ot takes one of its types: %s", raster->format.name,
            GDALGetDataTypeName(raster->type),
            GDALGetMetadataItem(raster->format.driver, GDAL_DMD_CREATIONDATATYPES, NULL));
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
    if (raster->format.nodata != 0)
        wanted = raster->format.nodata;
    if (text)
        wanted = CPLStrtod(text, &end);
    int is_clamped = false;
    int is_rounded = false;
    raster->nodata =
        isnan(wanted) ? wanted
                      : GDALAdjustValueToDataType(raster->type, wanted, &is_clamped, &is_rounded);
    if (text && (end == text || *end || is_clamped || (is_whole && (is_rounded || isnan(wanted)))))
        return tin_bad_option(raster->session->context,
                              "-a_nodata takes a number that %s can hold, not \"%s\"",
                              GDALGetDataTypeName(raster->type), text);
    return TIN_OK;
}

tin_status tin_raster_choose_cells(tin_raster *raster, tin_derive what) {
    TIN_TRY(choose_type(raster, what));
    return choose_nodata(raster, what);
}

static bool holds_other_data(const char *path) {
    GDALDatasetH dataset = GDALOpenEx(path, GDAL_OF_VECTOR | GDAL_OF_RASTER,
                                      (const char *[]){"GPKG", NULL}, NULL, NULL);
    const bool holds = dataset && (GDALDatasetGetLayerCount(dataset) > 0 ||
                                   GDALGetMetadata(dataset, "SUBDATASETS"));
    GDALClose(dataset);
    return holds;
}

static tin_status claim_files(tin_raster *raster) {
    tin_staging *staging = &raster->staging;
    const char *name = staging->name.text;
    if (staging->may_replace && staging->delivery != TIN_DELIVER_STDOUT &&
        holds_other_data(tin_staging_target(staging, name).text))
        return tin_bad_output(
            raster->session->context,
            "it holds other layers, which a raster would replace; write to another file");
    TIN_TRY(tin_staging_claim(staging,
                              (tin_file_claim){.path = name, .may_replace = staging->may_replace}));
    /* Statistics, overviews and masks of an earlier raster would misdescribe this one. */
    static const char *const endings[] = {".aux.xml", ".ovr", ".msk"};
    for (size_t i = 0; i < TIN_COUNT_OF(endings); i++) {
        const tin_path side = tin_path_join("", CPLSPrintf("%s%s", name, endings[i]));
        TIN_TRY(
            tin_staging_claim(staging, (tin_file_claim){.path = side.text, .may_replace = true}));
    }
    return tin_staging_is_beside_shapefile(staging, name)
               ? TIN_OK
               : tin_staging_claim_beside(staging, name, raster->format.companions);
}

tin_status tin_raster_plan(tin_session *session, const char *path, const tin_write_options *writing,
                           const tin_raster_options *options, tin_derive what, tin_raster *raster) {
    *raster = (tin_raster){.session = session, .options = options, .path = path};
    TIN_TRY(tin_grid_check(session->context, &options->grid));
    TIN_TRY(tin_blame(session, path,
                      tin_staging_plan(session, path, writing->overwrite, &raster->staging)));
    TIN_TRY(tin_raster_format_find(session->context, writing->format, raster->staging.name.text,
                                   &raster->format));
    TIN_TRY(tin_raster_choose_cells(raster, what));
    return tin_blame(session, path, claim_files(raster));
}

tin_status tin_raster_commit(tin_raster *raster) {
    tin_staging *staging = &raster->staging;
    if (tin_staging_is_beside_shapefile(staging, staging->name.text) &&
        tin_path_exists(
            tin_path_join(staging->fresh.text, CPLResetExtension(staging->name.text, "prj")).text))
        return tin_bad_output(
            raster->session->context,
            "%s: its .prj would be that of the shapefile of the same name; choose another name",
            raster->path);
    return tin_blame(raster->session, raster->path, tin_staging_commit(staging));
}

void tin_raster_clear(tin_raster *raster) {
    tin_staging_end(&raster->staging);
}
