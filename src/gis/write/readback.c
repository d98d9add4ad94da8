#include "gis/write/readback.h"
#include "gis/read/stored_tin.h"
#include "gis/write/losses.h"

/* A sum, since drivers reorder the triangles. */
static uint64_t hash_of(const tin_view *view) {
    uint64_t sum = 0;
    for (const tin_view *part = NULL; tin_view_next(view, &part);) {
        const tin_coordinates *v = &part->vertices;
        const uint32_t *vertex = tin_model_triangles(part->model);
        for (size_t t = 0; t < tin_model_triangle_count(part->model); t++) {
            double corners[9];
            for (size_t i = 0; i < 3; i++, vertex++)
                memcpy(corners + 3 * i, (double[]){v->x[*vertex], v->y[*vertex], v->z[*vertex]},
                       3 * sizeof *corners);
            sum += tin_triangle_hash(corners);
        }
    }
    return sum;
}

/* After a best effort, the faults that the model already has are allowed. */
static tin_status compare_verdicts(const tin_output *output, const tin_verdict *verdict,
                                   const tin_view *view) {
    for (tin_fault fault = 0; tin_fault_name(fault); fault++) {
        double place[2];
        const size_t count = tin_verdict_faults(verdict, fault, place);
        if (count > tin_verdict_faults(tin_model_verdict(view->model), fault, NULL))
            return tin_fail(output->session->context,
                            fault == TIN_FAULT_HEIGHT ? TIN_ERROR_OUTPUT : TIN_ERROR_BOUND,
                            "as %s with these options it %s, which leaves %zu %s, the first near "
                            "%.12g, %.12g; GeoPackage keeps every digit",
                            output->format.name,
                            fault == TIN_FAULT_HEIGHT ? "loses its heights" : "loses digits", count,
                            tin_fault_phrase(fault), place[0], place[1]);
    }
    tin_note(
        output->session,
        "%s: %s alters the last digits of the vertices; the promises were checked again and hold",
        output->path, output->format.name);
    return TIN_OK;
}

static tin_status check_triangles(const tin_output *output, const tin_view *view, tin_stored *tin,
                                  char **metadata) {
    const bool is_unchanged = tin->hash == hash_of(view);
    if (is_unchanged || tin_view_status(view) != TIN_OK)
        return tin_view_status(view);
    if (view->series)
        return tin_fail(output->session->context, TIN_ERROR_BOUND,
                        "as %s with these options its vertices change, and merged tiles cannot be "
                        "checked again; GeoPackage keeps every digit",
                        output->format.name);
    TIN_TRY(tin_stored_to_working_crs(tin, metadata));
    tin_model *model = NULL;
    TIN_TRY(tin_stored_judge(tin, view->input->sites, *view->promises,
                             tin_view_line_deviation(view), &model));
    const tin_status status = compare_verdicts(output, &model->verdict, view);
    tin_model_free(model);
    return status;
}

static OGRLayerH layer_of(GDALDatasetH dataset, const char *name) {
    if (!dataset)
        return NULL;
    return name ? GDALDatasetGetLayerByName(dataset, name) : GDALDatasetGetLayer(dataset, 0);
}

/* A format that knows only longitude and latitude has converted to them, which is no loss. */
static void check_crs(const tin_output *output, tin_crs crs, const char *path, const char *name) {
    const tin_format *format = &output->format;
    if (!crs || !format->driver ||
        format->quirks & (TIN_CRS_IN_PRJ | TIN_IS_GEOJSON | TIN_IS_LONLAT))
        return;
    GDALDatasetH dataset = GDALOpenEx(path, GDAL_OF_VECTOR, NULL, NULL, NULL);
    OGRLayerH layer = layer_of(dataset, name);
    tin_crs found = layer ? OGR_L_GetSpatialRef(layer) : NULL;
    OGREnvelope box;
    const bool is_converted = tin_crs_is_geographic(found) && !tin_crs_is_geographic(crs) &&
                              OGR_L_GetExtent(layer, &box, TRUE) == OGRERR_NONE &&
                              box.MinY >= -90 && box.MaxY <= 90;
    if (layer && OGR_L_GetGeomType(layer) != wkbNone && !is_converted)
        tin_warn_of_lost_crs(
            &(tin_written){output->session, output->path, format->name, "GeoPackage", crs}, found,
            false);
    GDALClose(dataset);
}

static size_t count_features(const char *path, const char *layer_name) {
    GDALDatasetH dataset = GDALOpenEx(path, GDAL_OF_VECTOR, NULL, NULL, NULL);
    OGRLayerH layer = layer_of(dataset, layer_name);
    size_t count = 0;
    for (OGRFeatureH feature = NULL; layer && (feature = OGR_L_GetNextFeature(layer)); count++)
        OGR_F_Destroy(feature);
    GDALClose(dataset);
    return count;
}

tin_status tin_check_written(const tin_output *output, const tin_table *table,
                             const tin_view *view) {
    const tin_layer_kind kind = table->kind;
    tin_session *session = output->session;
    const tin_path path = tin_output_staged_path(output, kind);
    const bool is_alone =
        output->format.layering == TIN_ONE_LAYER || (output->layers == 1 && !output->extends);
    const char *name = is_alone ? NULL : output->layer_name[kind];
    TIN_TRY(tin_report_progress(session->context, TIN_STAGE_READ_BACK, 0));
    tin_stored tin = {.keeps_no_corners = view && view->series};
    const bool has_triangles = view && kind == TIN_LAYER_TRIANGLES;
    tin_status status = has_triangles ? tin_stored_read(session, path.text, name, &tin) : TIN_OK;
    if (status == TIN_ERROR_INPUT)
        status =
            tin_bad_output(session->context, "%s cannot hold it, for it does not read back: %s",
                           output->format.name, tin_context_message(session->context));
    const size_t count = has_triangles ? tin.count : count_features(path.text, name);
    const bool splits_parts = !view && output->format.mesh == TIN_DXF;
    if (status == TIN_OK && (splits_parts ? count < table->written : count != table->written))
        status =
            tin_bad_output(session->context, "as %s, %zu of %zu %s read back", output->format.name,
                           count, table->written, view ? tin_layers[kind].name : "features");
    if (status == TIN_OK && has_triangles)
        status = check_triangles(output, view, &tin, table->metadata);
    if (status == TIN_OK && kind == TIN_LAYER_TRIANGLES)
        check_crs(output, table->crs, path.text, name);
    tin_stored_clear(&tin);
    return status;
}
