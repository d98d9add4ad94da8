/* Cells go into a tiled GeoTIFF, block by block. Any other format is copied from that. */
#include "gis/write/raster.h"

#include "gis/read/band_unit.h"
#include "gis/write/losses.h"

#define BLOCK_HEIGHT 256 /* one row of tiles */
#define BLOCK_WIDTH 4096

typedef struct painter {
    tin_raster *raster;
    const tin_terrain *terrain;
    const tin_grid *grid;
    tin_crs crs;
    double factor; /* for values that are lengths, if `crs` defines no heights */
    GDALDatasetH dataset;
    double *buffer;  /* x, y and the bands of a block */
    size_t mistaken; /* cells whose value is the one that means nodata */
} painter;

static tin_status gdal_failed(const tin_raster *raster) {
    return tin_fail_writing(raster->session, "writing", raster->format.name);
}

static char **tiff_options(const tin_raster *raster, char **given) {
    char **options = CSLTokenizeString("TILED=YES COMPRESS=DEFLATE BIGTIFF=IF_SAFER");
    options = CSLSetNameValue(options, "INTERLEAVE", "BAND");
    options = CSLSetNameValue(options, "NUM_THREADS",
                              CPLSPrintf("%u", raster->session->context->threads));
    if (!CSLFetchNameValue(given, "COMPRESS")) {
        options =
            CSLSetNameValue(options, "PREDICTOR", GDALDataTypeIsInteger(raster->type) ? "2" : "3");
        options = CSLSetNameValue(options, "ZLEVEL", "1"); /* higher ones gain little on floats */
    }
    return CSLMerge(options, given);
}

static tin_status settle_values(painter *p, double *values, size_t count) {
    tin_raster *raster = p->raster;
    for (size_t i = 0; i < count; i++) {
        if (isnan(values[i])) {
            values[i] = raster->nodata;
            continue;
        }
        values[i] *= p->factor;
        int is_clamped = false;
        const double stored =
            raster->type == GDT_Float64
                ? values[i]
                : GDALAdjustValueToDataType(raster->type, values[i], &is_clamped, NULL);
        if (is_clamped)
            return tin_bad_output(raster->session->context,
                                  "%s cannot hold the value %.9g; choose another -ot",
                                  GDALGetDataTypeName(raster->type), values[i]);
        p->mistaken += stored == raster->nodata;
        values[i] = stored;
    }
    return TIN_OK;
}

static tin_status paint_block(painter *p, int left, int top) {
    const tin_grid *grid = p->grid;
    const int width = MIN(BLOCK_WIDTH, grid->width - left);
    const int height = MIN(BLOCK_HEIGHT, grid->height - top);
    const size_t count = (size_t)width * (size_t)height;
    const tin_coordinates centres = {p->buffer, p->buffer + count, p->buffer + 2 * count, count};
    size_t i = 0;
    for (int row = top; row < top + height; row++) {
        for (int column = left; column < left + width; column++, i++) {
            centres.x[i] = grid->corner.x + (column + 0.5) * grid->cell.x;
            centres.y[i] = grid->corner.y - (row + 0.5) * grid->cell.y;
        }
    }
    tin_cell_source *source = p->raster->source;
    TIN_TRY(
        source
            ? source->fill(source, (tin_box){{left, top}, {left + width, top + height}}, centres.z)
            : tin_terrain_sample(p->raster->session, p->terrain, p->crs, centres, centres.z, NULL));
    const int bands = tin_derive_bands(p->terrain->what);
    for (size_t cell = 0; cell < count; cell++)
        p->raster->valid_cells += isnan(centres.z[cell]) ? 0 : 1;
    TIN_TRY(settle_values(p, centres.z, (size_t)bands * count));
    const CPLErr error =
        GDALDatasetRasterIO(p->dataset, GF_Write, left, top, width, height, centres.z, width,
                            height, GDT_Float64, bands, NULL, 0, 0, 0);
    /* Else finished tiles pile up in GDAL's cache. */
    for (int band = 1; band <= bands && error == CE_None && left + width == grid->width; band++)
        GDALFlushRasterCache(GDALGetRasterBand(p->dataset, band));
    return error != CE_None || tin_gdal_failed(p->raster->session) ? gdal_failed(p->raster)
                                                                   : TIN_OK;
}

static bool holds_lengths(const painter *p) {
    return p->terrain->what == TIN_DERIVE_HEIGHT || p->terrain->what == TIN_DERIVE_UNCERTAINTY;
}

/* A CRS with no vertical part gets heights in its map unit. But --like only lends a grid, so there
 * the unit stays. */
static double choose_factor(const painter *p) {
    tin_crs working = p->terrain->working;
    if (!holds_lengths(p) || tin_crs_height_unit(working) == 0 || tin_crs_height_unit(p->crs) > 0)
        return 1;
    double factor = tin_height_factor(working, p->crs);
    if (p->raster->options->grid.like)
        factor = copysign(1, factor);
    if (p->terrain->what == TIN_DERIVE_UNCERTAINTY)
        return fabs(factor);
    tin_tell_of_height_factor(p->raster->session, p->raster->path, p->crs, factor);
    return factor;
}

/* Of the values, where readers would not take them for metres anyway. */
static const char *unit_name(const painter *p) {
    const double stated = tin_crs_height_unit(p->terrain->working);
    if (p->terrain->what == TIN_DERIVE_CURVATURE && p->terrain->working)
        return "1/m";
    if (!holds_lengths(p) || stated == 0)
        return NULL;
    const double own = tin_crs_height_unit(p->crs);
    const double metres = own > 0 ? own : stated / fabs(p->factor);
    return metres == 1 && tin_crs_map_unit(p->crs) == 1 ? NULL : tin_unit_name(metres);
}

static void describe(const painter *p) {
    const tin_grid *grid = p->grid;
    GDALSetGeoTransform(
        p->dataset, (double[]){grid->corner.x, grid->cell.x, 0, grid->corner.y, 0, -grid->cell.y});
    tin_crs crs = tin_crs_for_file(p->crs);
    if (crs)
        GDALSetSpatialRef(p->dataset, crs);
    tin_crs_free(crs);
    for (int i = 0; i < tin_derive_bands(p->terrain->what); i++) {
        GDALRasterBandH band = GDALGetRasterBand(p->dataset, i + 1);
        GDALSetRasterNoDataValue(band, p->raster->nodata);
        if (unit_name(p))
            GDALSetRasterUnitType(band, unit_name(p));
        GDALSetDescription(band, tin_derive_band_name(p->terrain->what, i));
    }
}

static tin_status paint(painter *p) {
    tin_context *context = p->raster->session->context;
    const tin_grid *grid = p->grid;
    describe(p);
    TIN_TRY(tin_resize(context, &p->buffer,
                       (size_t)(2 + tin_derive_bands(p->terrain->what)) *
                           (size_t)MIN(BLOCK_WIDTH, grid->width) * BLOCK_HEIGHT));
    for (int top = 0; top < grid->height; top += BLOCK_HEIGHT) {
        for (int left = 0; left < grid->width; left += BLOCK_WIDTH) {
            TIN_TRY(tin_report_progress(context, TIN_STAGE_WRITE, (double)top / grid->height));
            TIN_TRY(paint_block(p, left, top));
        }
    }
    return TIN_OK;
}

static tin_status write_tiff(painter *p, const char *path, char **given) {
    tin_raster *raster = p->raster;
    char **options = tiff_options(raster, given);
    p->dataset = GDALCreate(GDALGetDriverByName("GTiff"), path, p->grid->width, p->grid->height,
                            tin_derive_bands(p->terrain->what), raster->type, options);
    CSLDestroy(options);
    if (!p->dataset)
        return gdal_failed(raster);
    const tin_status status = paint(p);
    tin_release(raster->session->context, p->buffer);
    GDALClose(p->dataset);
    TIN_TRY(status);
    return tin_gdal_failed(raster->session) || tin_is_out_of_room() ? gdal_failed(raster) : TIN_OK;
}

static bool reaches_its_end(GDALDatasetH copy) {
    double last = 0;
    return copy && GDALGetRasterCount(copy) > 0 &&
           GDALRasterIO(GDALGetRasterBand(copy, 1), GF_Read, GDALGetRasterXSize(copy) - 1,
                        GDALGetRasterYSize(copy) - 1, 1, 1, &last, 1, 1, GDT_Float64, 0,
                        0) == CE_None;
}

/* Not every driver notices a failed write, and none says what it leaves out. */
static tin_status read_back(const painter *p, GDALDatasetH tiff, const char *path) {
    const tin_raster *raster = p->raster;
    const tin_written written = {raster->session, raster->path, raster->format.name, "GeoTIFF",
                                 p->crs};
    GDALDatasetH copy = GDALOpenEx(path, GDAL_OF_RASTER, NULL, NULL, NULL);
    tin_status status = reaches_its_end(copy) ? TIN_OK : gdal_failed(raster);
    if (status == TIN_OK && GDALGetRasterCount(copy) < GDALGetRasterCount(tiff))
        status = tin_bad_output(raster->session->context,
                                "%s cannot hold the two bands of the curvature; write a GeoTIFF",
                                raster->format.name);
    TIN_THEN(status, tin_compare_rasters(&written, tiff, copy));
    GDALClose(copy);
    return status;
}

static tin_status convert(const painter *p, const char *from, const char *to) {
    const tin_raster *raster = p->raster;
    tin_session *session = raster->session;
    GDALDatasetH tiff = GDALOpenEx(from, GDAL_OF_RASTER, NULL, NULL, NULL);
    GDALDatasetH copy = tiff ? GDALCreateCopy(raster->format.driver, to, tiff, FALSE,
                                              raster->options->creation_options, tin_gdal_progress,
                                              session->context)
                             : NULL;
    GDALClose(copy);
    tin_status status = tin_check_cancel(session->context);
    TIN_THEN(status, !copy || tin_gdal_failed(session) || tin_is_out_of_room()
                         ? gdal_failed(raster)
                         : read_back(p, tiff, to));
    GDALClose(tiff);
    return status;
}

static tin_status write_staged(painter *p) {
    tin_raster *raster = p->raster;
    tin_staging *staging = &raster->staging;
    TIN_TRY(tin_staging_begin(staging));
    const tin_path path = tin_path_join(staging->fresh.text, staging->name.text);
    tin_gdal_forget(raster->session);
    errno = 0;
    if (raster->format.driver == GDALGetDriverByName("GTiff"))
        return write_tiff(p, path.text, raster->options->creation_options);
    const tin_path interim = tin_path_join(staging->work.text, "cells.tif");
    TIN_TRY(write_tiff(p, interim.text, NULL));
    return convert(p, interim.text, path.text);
}

tin_status tin_raster_write(tin_raster *raster, const tin_terrain *terrain, const tin_grid *grid,
                            tin_crs crs) {
    painter p = {.raster = raster, .terrain = terrain, .grid = grid, .crs = crs};
    p.factor = choose_factor(&p);
    TIN_TRY(tin_blame(raster->session, raster->path, write_staged(&p)));
    if (p.mistaken > 0)
        tin_warn(
            raster->session,
            "%s: %zu cells have the value %.9g, which also means nodata; choose another -a_nodata",
            raster->path, p.mistaken, raster->nodata);
    return TIN_OK;
}
