/* Findings as JSON. Released members keep their names and meaning. */
#include "job/findings.h"

static void put_choice(tin_json *json, const char *key, const tin_option *option, uint32_t choice) {
    char **tokens = CSLTokenizeString2(option->argument, "|", 0);
    tin_json_text(json, key, tokens[choice]);
    CSLDestroy(tokens);
}

static void put_layers(tin_json *json, const char *key, uint32_t layers) {
    tin_json_open(json, key, '[');
    for (int kind = 0; kind < TIN_LAYER_KINDS; kind++)
        if (kind == TIN_LAYER_TRIANGLES || layers & (1U << kind))
            tin_json_text(json, NULL, tin_layers[kind].name);
    tin_json_close(json, ']');
}

/* Reports are passed on, and these lists may hold passwords. */
static void put_pairs(tin_json *json, const char *key, char **pairs, bool hides_values) {
    tin_json_open(json, key, '[');
    for (; pairs && *pairs; pairs++)
        tin_json_text(json, NULL,
                      hides_values ? CPLSPrintf("%.*s=...", (int)strcspn(*pairs, "="), *pairs)
                                   : *pairs);
    tin_json_close(json, ']');
}

static void put_option(tin_json *json, const tin_settings *settings, const tin_option *option) {
    const tin_option_key name = tin_key_of(option, false);
    const char *key = name.text;
    const void *value = tin_option_value(settings, option);
    switch (option->kind) {
    case TIN_OPTION_FLAG:
        tin_json_flag(json, key, *(const bool *)value);
        break;
    case TIN_OPTION_TEXT:
        tin_json_text(json, key, *(const char *const *)value);
        break;
    case TIN_OPTION_LIST:
        if (CSLCount(*(char **const *)value) > 1)
            tin_json_texts(json, key, *(char **const *)value);
        else
            tin_json_text(json, key, *(char **const *)value ? **(char **const *)value : NULL);
        break;
    case TIN_OPTION_PAIRS:
        put_pairs(json, key, *(char **const *)value,
                  value == &settings->config || value == &settings->read.open_options);
        break;
    case TIN_OPTION_COUNT:
        tin_json_number(json, key, *(const uint32_t *)value);
        break;
    case TIN_OPTION_NUMBER:
        tin_json_number(json, key, *(const double *)value);
        break;
    case TIN_OPTION_PAIR:
    case TIN_OPTION_BOX:
        tin_json_numbers(json, key, value,
                         isnan(*(const double *)value) ? 0 : (size_t)tin_option_arity(option));
        break;
    case TIN_OPTION_CHOICE:
        put_choice(json, key, option, *(const uint32_t *)value);
        break;
    case TIN_OPTION_LAYERS:
        put_layers(json, key, *(const uint32_t *)value);
        break;
    }
}

void tin_json_options(tin_json *json, const char *key, const tin_job *job,
                      const tin_promises *promises) {
    tin_settings settings = job->settings;
    settings.min_samples = promises->build.min_samples;
    settings.max_samples = promises->build.max_samples;
    tin_json_open(json, key, '{');
    for (size_t i = 0; i < tin_option_count; i++) {
        const void *value = tin_option_value(&settings, &tin_options[i]);
        if (tin_options[i].commands & job->command->id && value != &settings.help &&
            value != &settings.version)
            put_option(json, &settings, &tin_options[i]);
    }
    tin_json_close(json, '}');
}

static void put_input(tin_json *json, const tin_input *input) {
    tin_json_open(json, "inputs", '[');
    for (size_t i = 0; i < input->source_count; i++) {
        const tin_source *source = &input->sources[i];
        tin_json_open(json, NULL, '{');
        tin_json_text(json, "path", source->path);
        tin_json_text(json, "crs", source->crs ? tin_crs_describe(source->crs).text : NULL);
        tin_json_number(json, "samples_read", (double)source->count);
        tin_json_close(json, '}');
    }
    tin_json_close(json, ']');
    tin_json_number(json, "samples_read", (double)input->account.read);
    tin_json_number(json, "samples_skipped", (double)tin_tally_total(&input->skipped));
    tin_json_open(json, "skipped", '{');
    for (tin_skip why = 0; why < TIN_SKIP_KINDS; why++)
        tin_json_number(json, tin_skip_name(why), (double)input->skipped.count[why]);
    tin_json_close(json, '}');
    tin_json_number(json, "duplicates_merged", (double)input->account.merged);
    tin_json_number(json, "samples_outside", (double)input->account.outside);
    tin_json_number(json, "largest_spread", input->account.largest_spread);
    tin_json_number(json, "sites", (double)input->account.sites);
    tin_json_number(json, "hull_area", input->account.hull_area);
    tin_json_number(json, "diameter", input->account.diameter);
    char *wkt = tin_crs_wkt(input->working);
    tin_json_text(json, "crs", input->working ? tin_crs_describe(input->working).text : NULL);
    tin_json_text(json, "crs_wkt", input->working ? wkt : NULL);
    CPLFree(wkt);
}

static void put_spread(tin_json *json, const tin_sites *sites, const tin_spread *spread) {
    const tin_box box = spread->extent;
    tin_json_numbers(json, "extent", (double[]){box.low.x, box.low.y, box.high.x, box.high.y}, 4);
    tin_json_number(json, "z_min", spread->z_min);
    tin_json_number(json, "z_max", spread->z_max);
    tin_json_number(json, "closest_pair", spread->spacing.min);
    tin_json_number(json, "spacing_median", spread->spacing.median);
    tin_json_number(json, "spacing_mean", spread->spacing.mean);
    tin_json_number(json, "spacing_max", spread->spacing.max);
    tin_json_number(json, "expected_triangles", (double)spread->expected_triangles);
    size_t corners = 0;
    const double *hull = tin_sites_hull(sites, &corners);
    tin_json_open(json, "hull", '[');
    for (size_t i = 0; i < corners; i++)
        tin_json_numbers(json, NULL, hull + 2 * i, 2);
    tin_json_close(json, ']');
}

static void put_verdict(tin_json *json, const tin_findings *findings) {
    const tin_verdict *verdict = findings->verdict;
    tin_json_text(json, "tin", findings->surface ? NULL : findings->path);
    tin_json_flag(json, "passed", tin_verdict_passed(verdict));
    tin_json_open(json, "faults", '[');
    for (tin_fault fault = 0; tin_fault_name(fault); fault++) {
        double place[2];
        const size_t count = tin_verdict_faults(verdict, fault, place);
        if (count == 0)
            continue;
        tin_json_open(json, NULL, '{');
        tin_json_text(json, "fault", tin_fault_name(fault));
        tin_json_number(json, "count", (double)count);
        tin_json_numbers(json, "first_near", place, 2);
        tin_json_close(json, '}');
    }
    tin_json_close(json, ']');
    tin_json_open(json, "mesh", '{');
    for (tin_figure figure = 0; tin_figure_name(figure); figure++)
        tin_json_number(json, tin_figure_name(figure), tin_verdict_figure(verdict, figure));
    if (!findings->was_read)
        tin_json_flag(json, "last_resort", verdict->is_last_resort);
    tin_json_close(json, '}');
}

static void put_surface(tin_json *json, const tin_findings *findings) {
    static const char *const names[] = {[TIN_SURFACE_SMOOTHING] = "smoothing",
                                        [TIN_SURFACE_SUBDIVISIONS] = "subdivisions",
                                        [TIN_SURFACE_COEFFICIENTS] = "coefficients",
                                        [TIN_SURFACE_RMSE] = "rmse",
                                        [TIN_SURFACE_VALIDATED_RMSE] = "validated_rmse",
                                        [TIN_SURFACE_VALIDATED_SITES] = "validated_sites",
                                        [TIN_SURFACE_SPACING] = "spacing",
                                        [TIN_SURFACE_TENSION] = "tension",
                                        [TIN_SURFACE_OUTLIERS] = "outliers",
                                        [TIN_SURFACE_DROPPED_SITES] = "dropped_sites"};
    tin_json_open(json, "surface", '{');
    const bool is_dms = tin_surface_figure(findings->surface, TIN_SURFACE_SPLINE) == TIN_SPLINE_DMS;
    tin_json_text(json, "spline", is_dms ? "dms" : "clough-tocher");
    tin_json_number(json, "expected_rmse", findings->expected_rmse);
    for (tin_surface_value value = 0; value < TIN_COUNT_OF(names); value++)
        if (names[value])
            tin_json_number(json, names[value], tin_surface_figure(findings->surface, value));
    tin_json_close(json, '}');
    const tin_grid *grid = findings->grid;
    tin_json_open(json, "output", '{');
    tin_json_text(json, "path", findings->path);
    if (grid) {
        tin_json_numbers(json, "size", (double[]){grid->width, grid->height}, 2);
        tin_json_numbers(json, "cell", (double[]){grid->cell.x, grid->cell.y}, 2);
    } else {
        tin_json_number(json, "points", (double)findings->points);
    }
    tin_json_number(json, "values", (double)findings->values);
    tin_json_close(json, '}');
}

void tin_json_seconds(tin_json *json, const tin_job *job) {
    tin_json_open(json, "seconds", '{');
    for (tin_stage stage = 0; stage < TIN_STAGE_KINDS; stage++)
        if (job->stopwatch.seconds[stage] > 0)
            tin_json_number(json, tin_stage_name(stage),
                            round(job->stopwatch.seconds[stage] * 1e6) / 1e6);
    tin_json_close(json, '}');
}

void tin_json_findings(tin_json *json, const tin_job *job, const tin_findings *findings) {
    put_input(json, findings->input);
    if (findings->spread)
        put_spread(json, findings->input->sites, findings->spread);
    if (findings->verdict)
        put_verdict(json, findings);
    if (findings->surface)
        put_surface(json, findings);
    tin_json_texts(json, "warnings", job->session.warnings);
    tin_json_options(json, "options", job, findings->promises);
    tin_json_seconds(json, job);
}

void tin_json_begin(tin_json *json, const tin_job *job) {
    tin_json_open(json, NULL, '{');
    tin_json_text(json, "tinsmith", tin_version());
    tin_json_text(json, "command", job->command->name);
}
