/* Blends the fits of the windows into rasters: one for each behind a VRT, or one for all. */
#include "job/tile/index.h"
#include "job/tile/intake.h"
#include "job/tile/surface.h"

#define DEGREE (M_PI / 180)

typedef struct blender {
    tin_cell_source source; /* first, so that a call finds the rest */
    const tin_folder *folder;
    tin_derive what;
    tin_point origin; /* of the raster, among the cells of the whole grid */
    tin_box block;
    double *sum;    /* of the bands; for an aspect, of its east and north */
    double *weight; /* NaN where the window that owns the cell has no value */
    double *row;
} blender;

/* Rises smoothly from 0 at the rim of a fit to 1 as far within its window. */
static double ramp(double at, double low, double high, double overlap) {
    const double t = tin_min(1, (tin_min(at - low, high - at) + overlap) / (2 * overlap));
    return t * t * (3 - 2 * t);
}

static void add_row(const blender *b, const tin_window *window, tin_box shared, double y,
                    size_t band) {
    const tin_box box = window->box;
    const size_t width = (size_t)(b->block.high.x - b->block.low.x);
    const size_t count = width * (size_t)(b->block.high.y - b->block.low.y);
    const size_t first =
        (size_t)(y - b->block.low.y) * width + (size_t)(shared.low.x - b->block.low.x);
    const double across = ramp(y + 0.5, box.low.y, box.high.y, window->overlap);
    for (size_t i = 0; i < (size_t)(shared.high.x - shared.low.x); i++) {
        const double x = shared.low.x + (double)i + 0.5;
        const double weight = across * ramp(x, box.low.x, box.high.x, window->overlap);
        const size_t cell = band * count + first + i;
        if (isnan(b->row[i])) {
            b->weight[cell] += tin_box_holds(box, (tin_point){x, y + 0.5}) ? NAN : 0;
            continue;
        }
        b->weight[cell] += weight;
        if (b->what == TIN_DERIVE_ASPECT)
            b->sum[count + cell] += weight * cos(b->row[i] * DEGREE);
        b->sum[cell] +=
            weight * (b->what == TIN_DERIVE_ASPECT ? sin(b->row[i] * DEGREE) : b->row[i]);
    }
}

static bool add_rows(const blender *b, uint32_t index, tin_box shared, FILE *file) {
    const tin_box reach = tin_window_reach(b->folder, index);
    const size_t bands = (size_t)tin_derive_bands(b->what);
    const size_t width = (size_t)(shared.high.x - shared.low.x);
    for (size_t row = (size_t)shared.low.y; row < (size_t)shared.high.y; row++) {
        for (size_t band = 0; band < bands; band++) {
            const uint64_t line = (row - (uint64_t)reach.low.y) * bands + band;
            const uint64_t first = line * (uint64_t)(reach.high.x - reach.low.x) +
                                   (uint64_t)(shared.low.x - reach.low.x);
            if (!tin_seek(file, first * sizeof(double)) ||
                fread(b->row, sizeof(double), width, file) != width)
                return false;
            add_row(b, &b->folder->window[index], shared, (double)row, band);
        }
    }
    return true;
}

static tin_status add_window(const blender *b, uint32_t index) {
    const tin_folder *folder = b->folder;
    const tin_tile_task task = {TIN_TASK_FIT, index};
    tin_window_figures figures;
    if (!tin_window_reaches(&folder->window[index], b->block))
        return TIN_OK;
    TIN_TRY(tin_task_get_record(folder, task, &figures, sizeof figures));
    if (figures.figure[TIN_SURFACE_COEFFICIENTS] == 0)
        return TIN_OK;
    const tin_path path = tin_folder_file(folder->path, index, "cells");
    FILE *file = tin_open_file(path.text, "rb");
    const bool is_read =
        file && add_rows(b, index, tin_box_shared(tin_window_reach(folder, index), b->block), file);
    if (file)
        fclose(file);
    return is_read ? TIN_OK
                   : tin_bad_input(tin_folder_context(folder),
                                   "%s is missing or cut short; delete %s, and run job %u again",
                                   path.text, tin_task_file(folder, task).text,
                                   tin_task_number(folder, task));
}

static tin_status blend(tin_cell_source *source, tin_box cells, double *values) {
    blender *b = (blender *)source;
    tin_context *context = tin_folder_context(b->folder);
    const tin_point size = tin_minus(cells.high, cells.low);
    const size_t count = (size_t)(size.x * size.y);
    const size_t all = count * (size_t)tin_derive_bands(b->what);
    b->block = (tin_box){tin_step(cells.low, b->origin, 1), tin_step(cells.high, b->origin, 1)};
    TIN_TRY(tin_resize(context, &b->sum, 2 * count + all + (size_t)size.x));
    b->weight = b->sum + 2 * count;
    b->row = b->weight + all;
    memset(b->sum, 0, (2 * count + all) * sizeof *b->sum);
    for (uint32_t i = 0; i < b->folder->window_count; i++)
        TIN_TRY(add_window(b, i));
    for (size_t i = 0; i < all; i++) {
        values[i] = b->weight[i] > 0 ? b->sum[i] / b->weight[i] : NAN;
        if (b->what == TIN_DERIVE_ASPECT && !isnan(values[i]))
            values[i] = fmod(atan2(b->sum[i], b->sum[count + i]) / DEGREE + 360, 360);
        if (b->what == TIN_DERIVE_HILLSHADE)
            values[i] = round(values[i]);
    }
    return TIN_OK;
}

static tin_status write_blend(tin_folder *folder, tin_box cells, tin_raster *raster) {
    const tin_grid grid = tin_grid_within(&folder->grid, cells);
    blender b = {{blend}, folder, (tin_derive)folder->job->settings.derive, .origin = cells.low};
    tin_crs crs = NULL;
    TIN_TRY(tin_folder_load_frame(folder));
    TIN_TRY(tin_surface_crs(folder, &crs));
    raster->source = &b.source;
    const tin_status status = tin_raster_write(
        raster, &(tin_terrain){.working = folder->input.working, .what = b.what}, &grid, crs);
    raster->source = NULL;
    tin_release(tin_folder_context(folder), b.sum);
    return status;
}

tin_status tin_run_blend_task(tin_folder *folder, uint32_t window) {
    const tin_settings *settings = &folder->job->settings;
    const tin_tile_task task = {TIN_TASK_BLEND, window};
    const tin_path path = tin_folder_file(folder->path, window, "tif");
    tin_raster raster;
    tin_status status = tin_raster_plan(tin_folder_session(folder), path.text,
                                        &(tin_write_options){.overwrite = true}, &settings->raster,
                                        (tin_derive)settings->derive, &raster);
    TIN_THEN(status, write_blend(folder, folder->window[window].box, &raster));
    TIN_THEN(status, tin_raster_commit(&raster));
    const uint64_t values = raster.valid_cells;
    TIN_THEN(status, tin_task_put(folder, task, &TIN_ARRAY(&values, 1), 1));
    if (status == TIN_OK)
        tin_task_tell(folder, task, "%zu cells have a value", raster.valid_cells);
    tin_raster_clear(&raster);
    return status;
}

static tin_path member_name(uint32_t window) {
    return tin_path_join("", CPLSPrintf("%u.tif", window + 1));
}

static void print_sources(const tin_folder *folder, const tin_staging *staging, int band,
                          GDALRasterBandH model, FILE *file) {
    const tin_path members = tin_members_folder(staging);
    int block[2];
    GDALGetBlockSize(model, &block[0], &block[1]);
    for (uint32_t i = 0; i < folder->window_count; i++) {
        const tin_box box = folder->window[i].box;
        const tin_point size = tin_minus(box.high, box.low);
        tin_print_element(file, "    <SimpleSource><SourceFilename relativeToVRT=\"1\">",
                          CPLSPrintf("%s/%s", members.text, member_name(i).text),
                          "</SourceFilename>");
        fprintf(
            file,
            "<SourceBand>%d</SourceBand><SourceProperties RasterXSize=\"%.0f\" "
            "RasterYSize=\"%.0f\" DataType=\"%s\" BlockXSize=\"%d\" BlockYSize=\"%d\"/>"
            "<SrcRect xOff=\"0\" yOff=\"0\" xSize=\"%.0f\" ySize=\"%.0f\"/><DstRect xOff=\"%.0f\" "
            "yOff=\"%.0f\" xSize=\"%.0f\" ySize=\"%.0f\"/></SimpleSource>\n",
            band, size.x, size.y, GDALGetDataTypeName(GDALGetRasterDataType(model)), block[0],
            block[1], size.x, size.y, box.low.x, box.low.y, size.x, size.y);
    }
}

/* The first member tells what all are like. */
static void print_mosaic(const tin_folder *folder, const tin_staging *staging, GDALDatasetH first,
                         FILE *file) {
    const tin_grid *grid = &folder->grid;
    fprintf(file, "<VRTDataset rasterXSize=\"%d\" rasterYSize=\"%d\">\n", grid->width,
            grid->height);
    char *wkt = tin_crs_wkt(GDALGetSpatialRef(first));
    if (*wkt)
        tin_print_element(file, "  <SRS>", wkt, "</SRS>\n");
    CPLFree(wkt);
    fputs(CPLSPrintf("  <GeoTransform>%.17g, %.17g, 0, %.17g, 0, %.17g</GeoTransform>\n",
                     grid->corner.x, grid->cell.x, grid->corner.y, -grid->cell.y),
          file);
    for (int i = 1; i <= GDALGetRasterCount(first); i++) {
        GDALRasterBandH band = GDALGetRasterBand(first, i);
        fprintf(file, "  <VRTRasterBand dataType=\"%s\" band=\"%d\">\n",
                GDALGetDataTypeName(GDALGetRasterDataType(band)), i);
        tin_print_element(file, "    <Description>", GDALGetDescription(band), "</Description>\n");
        tin_print_element(file, "    <NoDataValue>",
                          CPLSPrintf("%.17g", GDALGetRasterNoDataValue(band, NULL)),
                          "</NoDataValue>\n");
        if (*GDALGetRasterUnitType(band))
            tin_print_element(file, "    <UnitType>", GDALGetRasterUnitType(band), "</UnitType>\n");
        print_sources(folder, staging, i, band, file);
        fputs("  </VRTRasterBand>\n", file);
    }
    fputs("</VRTDataset>\n", file);
}

static tin_status stage_mosaic(const tin_folder *folder, tin_staging *staging) {
    tin_context *context = tin_folder_context(folder);
    const tin_path path = tin_folder_file(folder->path, 0, "tif");
    FILE *file = NULL;
    TIN_TRY(tin_begin_index(staging, &file));
    GDALDatasetH first = GDALOpenEx(path.text, GDAL_OF_RASTER, NULL, NULL, NULL);
    if (first)
        print_mosaic(folder, staging, first, file);
    GDALClose(first);
    TIN_TRY(tin_file_close(context, file));
    if (!first)
        return tin_bad_input(context, "%s: it is missing or damaged", path.text);
    for (uint32_t i = 0; i < folder->window_count; i++)
        TIN_TRY(tin_stage_member(staging, tin_folder_file(folder->path, i, "tif").text,
                                 member_name(i).text));
    return TIN_OK;
}

/* Of figures that do not add up, it takes those of the largest window. */
static tin_status add_up(tin_folder *folder, double *whole, tin_findings *findings) {
    static const tin_surface_value sums[] = {TIN_SURFACE_COEFFICIENTS, TIN_SURFACE_OUTLIERS,
                                             TIN_SURFACE_DROPPED_SITES};
    tin_window_figures total = {0};
    double known = 0;
    for (uint32_t i = 0; i < folder->window_count; i++) {
        tin_window_figures own;
        uint64_t values = 0;
        TIN_TRY(tin_task_get_record(folder, (tin_tile_task){TIN_TASK_FIT, i}, &own, sizeof own));
        TIN_TRY(tin_task_get_record(folder, (tin_tile_task){TIN_TASK_BLEND, i}, &values,
                                    sizeof values));
        if (own.figure[TIN_SURFACE_COEFFICIENTS] > whole[TIN_SURFACE_COEFFICIENTS])
            memcpy(whole, own.figure, sizeof own.figure);
        for (size_t k = 0; k < TIN_COUNT_OF(sums); k++)
            total.figure[sums[k]] += own.figure[sums[k]];
        total.figure[TIN_SURFACE_RMSE] += own.sites * pow(own.figure[TIN_SURFACE_RMSE], 2);
        total.sites += own.sites;
        total.merged += own.merged;
        findings->values += values;
        known += isnan(own.expected_rmse) ? 0 : (double)values;
        total.expected_rmse += fmax((double)values * pow(own.expected_rmse, 2), 0);
    }
    for (size_t k = 0; k < TIN_COUNT_OF(sums); k++)
        whole[sums[k]] = total.figure[sums[k]];
    whole[TIN_SURFACE_RMSE] = sqrt(total.figure[TIN_SURFACE_RMSE] / total.sites);
    /* As in one fit, it may be unknown in a tenth of the cells. */
    whole[TIN_SURFACE_EXPECTED_RMSE] = findings->expected_rmse =
        known >= 0.9 * (double)findings->values ? sqrt(total.expected_rmse / known) : NAN;
    folder->input.account.sites = (size_t)total.sites;
    folder->input.account.merged = total.sites + total.merged > 0.99 * (double)folder->census.inside
                                       ? folder->census.inside - (size_t)total.sites
                                       : (size_t)total.merged;
    return TIN_OK;
}

static tin_status commit(void *raster) {
    return tin_raster_commit(raster);
}

static tin_status merge(tin_batch *batch, tin_folder *folder, const char *path, tin_raster *raster,
                        tin_surface **figures) {
    tin_session *session = tin_folder_session(folder);
    const tin_settings *settings = &folder->job->settings;
    const bool is_index = tin_is_index(settings, path);
    TIN_TRY(is_index ? tin_plan_index(folder->job, path, &raster->staging)
                     : tin_raster_plan(session, path, &settings->write, &settings->raster,
                                       (tin_derive)settings->derive, raster));
    TIN_TRY(tin_folder_load_finished(folder));
    double whole[TIN_SURFACE_FIGURES] = {0};
    tin_findings findings = {.input = &folder->input,
                             .promises = &folder->promises,
                             .grid = &folder->grid,
                             .path = path};
    TIN_TRY(add_up(folder, whole, &findings));
    TIN_TRY(tin_surface_of_figures(session->context, whole, figures));
    findings.surface = *figures;
    TIN_TRY(is_index
                ? stage_mosaic(folder, &raster->staging)
                : write_blend(folder, (tin_box){{0, 0}, {folder->grid.width, folder->grid.height}},
                              raster));
    const double kept = whole[TIN_SURFACE_OUTLIERS] - whole[TIN_SURFACE_DROPPED_SITES];
    if (kept > 0)
        tin_warn(
            session,
            "%.0f sites look like outliers, and the surface follows them; plan with --outliers "
            "drop to leave them out",
            kept);
    if (settings->spline == TIN_SPLINE_DMS)
        tin_warn_of_rounded_lines(&folder->input);
    if (findings.values == 0)
        tin_warn(session, "%s: every cell is nodata", path);
    else if (isnan(findings.expected_rmse))
        tin_warn(session, "the error cannot be estimated: %s", tin_why_no_error(&findings));
    return tin_batch_deliver(batch, findings, &raster->staging, commit, raster);
}

tin_status tin_merge_surface(tin_batch *batch, tin_folder *folder, const char *path) {
    tin_raster raster = {.session = tin_folder_session(folder), .path = path};
    tin_surface *figures = NULL;
    const tin_status status = merge(batch, folder, path, &raster, &figures);
    tin_surface_free(figures);
    tin_raster_clear(&raster);
    return status;
}
