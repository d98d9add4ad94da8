/* What a TIN records about itself. */
#include "gis/metadata.h"
#include "gis/write/layers.h"

static void put(char ***metadata, const char *key, const char *value) {
    char name[64];
    (void)snprintf(name, sizeof name, "TINSMITH_%s", key);
    *metadata = CSLSetNameValue(*metadata, name, value);
}

static void put_number(char ***metadata, const char *key, double value) {
    put(metadata, key, tin_exact_digits(value).text);
}

static void put_crs(char ***metadata, const char *key, tin_crs crs) {
    char *wkt = tin_crs_wkt(crs);
    if (*wkt)
        put(metadata, key, wkt);
    CPLFree(wkt);
}

static void put_choice(char ***metadata, const char *key, const char *choices, unsigned choice) {
    char **tokens = CSLTokenizeString2(choices, "|", 0);
    put(metadata, key, tokens[choice]);
    CSLDestroy(tokens);
}

/* It decides whether edges must be Delaunay, and whether every site must be a vertex. */
static void put_method(char ***metadata, const tin_triangulate_options *options) {
    put(metadata, "THROUGH_SAMPLES", "YES");
    put_choice(metadata, "START", TIN_START_CHOICES, options->start);
    put_choice(metadata, "OPTIMIZE", TIN_OPTIMIZE_CHOICES, options->optimize);
    put_choice(metadata, "REDUCE", TIN_REDUCE_CHOICES, options->reduce);
}

static void put_lines(char ***metadata, const char *key, const tin_polylines *lines) {
    char *text = lines->count > 0 ? tin_polylines_encode(lines) : NULL;
    if (text)
        put(metadata, key, text);
    CPLFree(text);
}

void tin_record_metres(char ***metadata, tin_crs from) {
    if (tin_crs_height_unit(from) == 0 || tin_crs_rise(from) == 1)
        return;
    if (!tin_metadata_get(*metadata, "MAX_ERROR") && !tin_metadata_get(*metadata, "TILED"))
        put_number(metadata, "FORMAT", TIN_FORMAT_WITH_SUPPORT);
    put(metadata, "OUTPUT_IN_METRES", "YES");
}

char **tin_view_metadata(const tin_view *view) {
    const tin_build_options *bounds = &view->promises->build;
    const tin_input *input = view->input;
    const tin_read_options *reading = input->samples.options;
    const double error = tin_view_error_bound(view);
    const bool tiles_matter =
        view->series && (bounds->borrow || reading->merge_distance > 0 || !isnan(error));
    char **metadata = NULL;
    put_number(&metadata, "FORMAT",
               !isnan(error) || tiles_matter ? TIN_FORMAT_WITH_ERROR
               : bounds->borrow              ? TIN_FORMAT_WITH_SUPPORT
                                             : TIN_FIRST_FORMAT);
    if (tiles_matter)
        put(&metadata, "TILED", "YES");
    if (!isnan(error))
        put_number(&metadata, "MAX_ERROR", error);
    if (view->promises->triangulation.max_vertices > 0)
        put_number(&metadata, "MAX_VERTICES", view->promises->triangulation.max_vertices);
    put(&metadata, "VERSION", tin_version());
    if (view->promises->is_through_samples) {
        put_method(&metadata, &view->promises->triangulation);
    } else {
        put_number(&metadata, "MIN_SAMPLES", bounds->min_samples);
        put_number(&metadata, "MAX_SAMPLES", bounds->max_samples);
        put_number(&metadata, "FIT_DEGREE", bounds->fit_degree);
        if (bounds->max_condition > 0)
            put_number(&metadata, "MAX_CONDITION", bounds->max_condition);
    }
    put_number(&metadata, "MAX_DEGREE", bounds->max_degree);
    if (bounds->domain == TIN_DOMAIN_HULL)
        put(&metadata, "DOMAIN", "hull");
    if (bounds->max_gap > 0)
        put_number(&metadata, "MAX_GAP", bounds->max_gap);
    if (bounds->promises_gap)
        put(&metadata, "GAP_PROMISED", "YES");
    if (input->constraints)
        put_number(&metadata, "LINE_TOLERANCE", tin_view_line_deviation(view));
    put_lines(&metadata, "WKB_DOMAIN", &input->domain);
    put_lines(&metadata, "WKB_BREAKLINES", &input->breaklines);
    if (bounds->borrow)
        put(&metadata, "BORROW", "YES");
    if (view->members.count > 0)
        put_number(&metadata, "SUPPORT_ROWS", (double)view->members.count);
    if (view->series && view->series->has_members)
        put(&metadata, "SUPPORT_ROWS", "UNCOUNTED");
    if (!isnan(reading->domain_z))
        put_number(&metadata, "DOMAIN_Z", reading->domain_z);
    if (bounds->best_effort)
        put(&metadata, "BEST_EFFORT", "YES");
    if (reading->merge_distance > 0)
        put_number(&metadata, "MERGE_DISTANCE", reading->merge_distance);
    if (reading->duplicates != TIN_DUPLICATES_MEAN)
        put_choice(&metadata, "DUPLICATES", TIN_DUPLICATES_CHOICES, reading->duplicates);
    if (reading->z_factor != 1)
        put_number(&metadata, "Z_FACTOR", reading->z_factor);
    if (input->output && tin_crs_height_unit(input->output) == 0)
        tin_record_metres(&metadata, input->working);
    put_crs(&metadata, "WORKING_CRS", input->working);
    put_crs(&metadata, "OUTPUT_CRS", input->output);
    if (tin_assigned_crs(reading))
        put_crs(&metadata, "SOURCE_CRS", input->sources[0].crs);
    return metadata;
}
