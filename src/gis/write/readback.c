/* Some drivers round, drop heights or overlook a failed write, so their files are read again. */
#include "base/random.h"
#include "gis/read/stored_tin.h"
#include "gis/write/output.h"

static uint64_t hash_corner(const double position[3]) {
    uint64_t hash = 0;
    for (int k = 0; k < 3; k++) {
        const double value = position[k] + 0.0;
        uint64_t bits = 0;
        memcpy(&bits, &value, sizeof bits);
        hash = tin_scramble(hash + bits + 1);
    }
    return hash;
}

/* Sums, since drivers reorder both triangles and corners. */
static bool is_unchanged(const tin_stored *tin, const tin_view *view) {
    const tin_coordinates *v = &view->vertices;
    const uint32_t *vertex = tin_model_triangles(view->model);
    uint64_t difference = 0;
    for (size_t t = 0; t < tin->count; t++) {
        uint64_t stored = 0;
        uint64_t meant = 0;
        for (size_t i = 3 * t; i < 3 * t + 3; i++) {
            stored += hash_corner(tin->corners + 3 * i);
            meant += hash_corner((double[]){v->x[vertex[i]], v->y[vertex[i]], v->z[vertex[i]]});
        }
        difference += tin_scramble(stored) - tin_scramble(meant);
    }
    return difference == 0;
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
    tin_say(
        output->session, TIN_NOTE,
        "%s: %s alters the last digits of the vertices; the promises were checked again and hold",
        output->path, output->format.name);
    return TIN_OK;
}

static tin_status check_triangles(const tin_output *output, const tin_view *view, tin_stored *tin,
                                  char **metadata) {
    if (is_unchanged(tin, view))
        return TIN_OK;
    TIN_TRY(tin_stored_to_working_crs(tin, metadata));
    tin_verdict *verdict = NULL;
    TIN_TRY(tin_stored_judge(tin, view->input->sites, *view->promises,
                             tin_view_line_deviation(view), &verdict));
    const tin_status status = compare_verdicts(output, verdict, view);
    tin_verdict_free(verdict);
    return status;
}

size_t tin_count_features(const char *path, const char *layer_name) {
    GDALDatasetH dataset = GDALOpenEx(path, GDAL_OF_VECTOR, NULL, NULL, NULL);
    if (!dataset)
        return 0;
    OGRLayerH layer = layer_name ? GDALDatasetGetLayerByName(dataset, layer_name)
                                 : GDALDatasetGetLayer(dataset, 0);
    size_t count = 0;
    for (OGRFeatureH feature = NULL; layer && (feature = OGR_L_GetNextFeature(layer)); count++)
        OGR_F_Destroy(feature);
    GDALClose(dataset);
    return count;
}

tin_status tin_check_written(const tin_output *output, const tin_view *view, tin_layer_kind kind,
                             size_t feature_count, char **metadata) {
    tin_session *session = output->session;
    const tin_path path = tin_output_staged_path(output, kind);
    const bool is_alone =
        output->format.layering == TIN_ONE_LAYER || (output->layers == 1 && !output->extends);
    const char *name = is_alone ? NULL : output->layer_name[kind];
    TIN_TRY(tin_report_progress(session->context, "read back", 0));
    tin_stored tin = {0};
    const bool has_triangles = kind == TIN_LAYER_TRIANGLES;
    tin_status status = has_triangles ? tin_stored_read(session, path.text, name, &tin) : TIN_OK;
    if (status == TIN_ERROR_INPUT)
        status = tin_fail(session->context, TIN_ERROR_OUTPUT,
                          "%s cannot hold it, for it does not read back: %s", output->format.name,
                          tin_context_message(session->context));
    const size_t count = has_triangles ? tin.count : tin_count_features(path.text, name);
    if (status == TIN_OK && count != feature_count)
        status = tin_fail(session->context, TIN_ERROR_OUTPUT, "as %s, %zu of %zu %s read back",
                          output->format.name, count, feature_count, tin_layers[kind].name);
    if (status == TIN_OK && has_triangles)
        status = check_triangles(output, view, &tin, metadata);
    tin_stored_clear(&tin);
    return status;
}
