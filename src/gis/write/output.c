#include "gis/write/output.h"

#include "gis/metadata.h"
#include "gis/write/geopackage.h"
#include "gis/write/mesh_files.h"
#include "gis/write/readback.h"

/* Part of a database that is open, or was left so by a crash, is in its journal. Closing the last
 * connection folds that in. */
static tin_status check_not_in_use(const tin_output *output) {
    const tin_path target = tin_output_target(output, 0);
    for (int attempt = 0; attempt < 2; attempt++) {
        if (!tin_path_exists(CPLSPrintf("%s-wal", target.text)) &&
            !tin_path_exists(CPLSPrintf("%s-journal", target.text)))
            return TIN_OK;
        GDALDatasetH dataset = attempt ? NULL : tin_output_open_earlier(output, GDAL_OF_UPDATE);
        GDALClose(dataset);
    }
    return tin_bad_output(
        output->session->context,
        "it is open in another program; close it there, or write to another file");
}

static tin_status write_mesh_file(const tin_output *output, const tin_view *view) {
    FILE *file = NULL;
    TIN_TRY(
        tin_file_create(output->session->context, tin_output_staged_path(output, 0).text, &file));
    tin_warn_of_mesh_units(output->session, output->path, output->format.mesh, view->crs);
    tin_write_mesh(file, output->format.mesh, view, output->layer_name[0]);
    TIN_TRY(tin_file_close(output->session->context, file));
    return tin_view_status(view);
}

static tin_status write_prj(const tin_output *output, tin_crs stated, tin_layer_kind kind) {
    if (!stated || tin_staging_is_beside_shapefile(&output->staging, output->file_name[kind]))
        return TIN_OK;
    tin_crs crs = tin_crs_for_file(stated);
    char *wkt = NULL;
    OSRExportToWkt(crs, &wkt);
    tin_crs_free(crs);
    const tin_status status = tin_file_write_lines(
        output->session->context,
        CPLResetExtension(tin_output_staged_path(output, kind).text, "prj"), (char *[]){wkt, NULL});
    CPLFree(wkt);
    return status;
}

tin_status tin_output_begin(tin_output *output) {
    TIN_TRY(tin_staging_begin(&output->staging));
    if (!output->extends)
        return TIN_OK;
    TIN_TRY(check_not_in_use(output));
    if (CPLCopyTree(tin_output_staged_path(output, 0).text, tin_output_target(output, 0).text) != 0)
        return tin_fail_with_errno(output->session->context,
                                   "it cannot be copied for a safe update");
    return TIN_OK;
}

static tin_status put_rows(const tin_table *table, tin_rows *rows) {
    const tin_view *view = table->source;
    const tin_layer *layer = &tin_layers[table->kind];
    const double triangles = (double)tin_view_triangle_count(view);
    for (const tin_view *part = NULL; tin_view_next(view, &part);) {
        const size_t slots = layer->slot_count(part);
        const double before = tin_model_triangle_number(part->model, 0) / triangles;
        const double share = (double)tin_view_triangle_count(part) / triangles / (double)slots;
        for (size_t slot = 0; slot < slots; slot++) {
            OGRGeometryH geometry = rows->needs_geometry ? layer->geometry(part, slot) : NULL;
            if (rows->needs_geometry && !geometry)
                continue;
            tin_layer_set_fields(layer, part, slot, rows->feature, rows->place);
            TIN_TRY(rows->put(rows, geometry, before + share * (double)slot));
        }
    }
    return tin_view_status(view);
}

/* Options such as SHPT can make even an exact driver drop heights. */
static bool is_trusted(const tin_output *output, const tin_format *format) {
    for (char **option = output->options->layer_options; option && *option; option++)
        if (!STARTS_WITH_CI(*option, "SPATIAL_INDEX="))
            return false;
    return format->quirks & TIN_IS_EXACT;
}

static tin_status put_no_rows(const tin_table *table, tin_rows *rows) {
    (void)table, (void)rows;
    return TIN_OK;
}

static bool is_filled_later(const tin_output *output, const tin_format *format,
                            const tin_view *view, tin_layer_kind kind) {
    return format->quirks & TIN_IS_GEOPACKAGE && is_trusted(output, format) &&
           !output->options->dataset_options && tin_geopackage_suits(view, kind);
}

static tin_status write_layers(const tin_output *output, const tin_format *format,
                               const tin_view *view, unsigned layers, char **metadata) {
    tin_table tables[TIN_LAYER_KINDS];
    size_t count = 0;
    for (tin_layer_kind kind = 0; kind < TIN_LAYER_KINDS; kind++)
        if (layers & 1U << kind)
            tables[count++] = (tin_table){
                kind,
                tin_layer_define(&tin_layers[kind], view),
                view->crs,
                metadata,
                "WKT",
                .source = view,
                .put_rows = is_filled_later(output, format, view, kind) ? put_no_rows : put_rows};
    tin_status status = tin_write_tables(output, format, tables, count);
    const tin_path staged = tin_output_staged_path(output, tables[0].kind);
    for (size_t i = 0; i < count; i++) {
        if (tables[i].put_rows == put_no_rows)
            TIN_THEN(status, tin_geopackage_fill(output, staged.text, view, tables[i].kind));
        if (status == TIN_OK && !is_trusted(output, format))
            status = tin_check_written(output, &tables[i], view);
        OGR_FD_Release(tables[i].fields);
    }
    return status;
}

static tin_status write_files(tin_output *output, const tin_view *view, char **metadata) {
    const tin_format *format = &output->format;
    TIN_TRY(tin_output_begin(output));
    /* Dataset options are meant for a driver. */
    const bool is_mesh = format->mesh && !(format->driver && output->options->dataset_options);
    const tin_format vector = format->driver ? *format : tin_format_of(GDALGetDriverByName("GPKG"));
    for (tin_layer_kind kind = 0; kind < TIN_LAYER_KINDS; kind++) {
        if (!tin_output_opens_file(output, kind))
            continue;
        const unsigned layers = format->layering == TIN_ONE_LAYER ? 1U << kind : output->layers;
        TIN_TRY(is_mesh && !kind ? write_mesh_file(output, view)
                                 : write_layers(output, &vector, view, layers, metadata));
        if ((kind ? vector : *format).quirks & TIN_CRS_IN_PRJ)
            TIN_TRY(write_prj(output, view->crs, kind));
    }
    if (format->quirks & TIN_HOLDS_METADATA)
        return TIN_OK;
    char *sidecar =
        tin_sidecar_path(tin_output_staged_path(output, 0).text,
                         format->layering == TIN_CONTAINER ? output->layer_name[0] : NULL);
    const tin_status status = tin_file_write_lines(output->session->context, sidecar, metadata);
    CPLFree(sidecar);
    return status;
}

static void tell_of_heights(const tin_output *output, const tin_view *view) {
    tin_crs working = view->input->working;
    if (tin_crs_height_unit(working) > 0 && tin_crs_height_unit(view->crs) == 0)
        tin_tell_of_height_factor(output->session, output->path, view->crs,
                                  tin_height_factor(working, view->crs));
    tin_crs stored = tin_crs_for_file(view->crs);
    if (!output->format.mesh && !(output->format.quirks & (TIN_IS_LONLAT | TIN_IS_GEOJSON)) &&
        tin_height_factor(view->crs, stored) != 1)
        tin_warn(output->session,
                 "%s: its heights have another unit than x and y, which the file's CRS cannot "
                 "state; a -t_srs with no vertical part converts them",
                 output->path);
    tin_crs_free(stored);
}

tin_status tin_output_write(tin_output *output, const tin_view *view) {
    TIN_TRY(tin_report_progress(output->session->context, TIN_STAGE_WRITE, 0));
    tell_of_heights(output, view);
    char **metadata = tin_view_metadata(view);
    if (output->format.quirks & TIN_IS_LONLAT)
        tin_record_metres(&metadata, view->crs);
    const tin_status status = write_files(output, view, metadata);
    CSLDestroy(metadata);
    return tin_blame(output->session, output->path, status);
}

static tin_status write_table(tin_output *output, tin_table *table) {
    TIN_TRY(tin_report_progress(output->session->context, TIN_STAGE_WRITE, 0));
    TIN_TRY(tin_output_begin(output));
    TIN_TRY(tin_write_tables(output, &output->format, table, 1));
    if (output->format.quirks & TIN_CRS_IN_PRJ)
        TIN_TRY(write_prj(output, table->crs, table->kind));
    return is_trusted(output, &output->format) ? TIN_OK : tin_check_written(output, table, NULL);
}

tin_status tin_output_write_table(tin_output *output, tin_table *table) {
    return tin_blame(output->session, output->path, write_table(output, table));
}

tin_status tin_output_commit(tin_output *output) {
    tin_status status = output->extends ? check_not_in_use(output) : TIN_OK;
    TIN_THEN(status, tin_staging_commit(&output->staging));
    return tin_blame(output->session, output->path, status);
}
