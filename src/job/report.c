#include "job/report.h"

#include <cpl_string.h>
#include <math.h>

#define REPORT_START "{\n  \"tinsmith\": "

static void put_choice(tin_json *json, const char *key, const tin_option *option, uint32_t choice) {
    char **words = CSLTokenizeString2(option->argument, "|", 0);
    tin_json_text(json, key, words[choice]);
    CSLDestroy(words);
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
    char key[32];
    CPLStrlcpy(key, option->name + strspn(option->name, "-"), sizeof key);
    for (char *dash = key; (dash = strchr(dash, '-'));)
        *dash = '_';
    const void *value = tin_option_value(settings, option);
    switch (option->kind) {
    case TIN_OPTION_FLAG:
        tin_json_flag(json, key, *(const bool *)value);
        break;
    case TIN_OPTION_TEXT:
        tin_json_text(json, key, *(const char *const *)value);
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
    case TIN_OPTION_BOX:
        tin_json_numbers(json, key, value, isnan(*(const double *)value) ? 0 : 4);
        break;
    case TIN_OPTION_CHOICE:
        put_choice(json, key, option, *(const uint32_t *)value);
        break;
    case TIN_OPTION_LAYERS:
        put_layers(json, key, *(const uint32_t *)value);
        break;
    }
}

static void put_options(tin_json *json, const tin_job *job, const tin_build_options *bounds) {
    tin_settings settings = job->settings;
    settings.min_samples = bounds->min_samples;
    settings.max_samples = bounds->max_samples;
    tin_json_open(json, "options", '{');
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
    tin_json_number(json, "samples_read", (double)input->samples.count);
    tin_json_number(json, "samples_skipped", (double)tin_tally_total(&input->skipped));
    tin_json_open(json, "skipped", '{');
    for (tin_skip why = 0; why < TIN_SKIP_KINDS; why++)
        tin_json_number(json, tin_skip_name(why), (double)input->skipped.count[why]);
    tin_json_close(json, '}');
    tin_json_number(json, "duplicates_merged", (double)tin_sites_merged(input->sites));
    tin_json_number(json, "largest_spread", tin_sites_largest_spread(input->sites, NULL));
    tin_json_number(json, "sites", (double)tin_sites_count(input->sites));
    tin_json_number(json, "hull_area", tin_sites_hull_area(input->sites));
    tin_json_number(json, "diameter", tin_sites_diameter(input->sites, NULL));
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
    tin_json_text(json, "tin", findings->tin_path);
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
    if (findings->model)
        tin_json_flag(json, "last_resort", tin_model_is_last_resort(findings->model));
    tin_json_close(json, '}');
}

void tin_json_findings(tin_json *json, const tin_job *job, const tin_findings *findings) {
    put_input(json, findings->input);
    if (findings->spread)
        put_spread(json, findings->input->sites, findings->spread);
    if (findings->verdict)
        put_verdict(json, findings);
    tin_json_texts(json, "warnings", job->session.warnings);
    put_options(json, job, &findings->promises->build);
    tin_json_open(json, "seconds", '{');
    for (int i = 0; i < job->stopwatch.count; i++)
        tin_json_number(json, job->stopwatch.stage[i],
                        round(job->stopwatch.seconds[i] * 1e6) / 1e6);
    tin_json_close(json, '}');
}

static void open_document(tin_json *json, const tin_job *job) {
    tin_json_open(json, NULL, '{');
    tin_json_text(json, "tinsmith", tin_version());
    tin_json_text(json, "command", job->command->name);
}

/* An earlier report may be replaced at will; any other file only on request. */
static tin_status check_place(const tin_job *job, const char *path) {
    tin_context *context = job->session.context;
    for (char **operand = job->operands; *operand; operand++)
        if (tin_same_file(*operand, path))
            return tin_fail(context, TIN_ERROR_OPTION, "the report needs a name of its own");
    VSIStatBufL about;
    if (VSIStatL(path, &about) != 0 || about.st_size == 0)
        return TIN_OK;
    if (VSI_ISDIR(about.st_mode))
        return tin_fail(context, TIN_ERROR_OUTPUT, "it is a folder; name a file");
    char head[sizeof REPORT_START] = "";
    VSILFILE *file = VSIFOpenL(path, "rb");
    if (file) {
        VSIFReadL(head, 1, sizeof head - 1, file);
        VSIFCloseL(file);
    }
    if (!job->settings.write.overwrite && strcmp(head, REPORT_START) != 0)
        return tin_fail(context, TIN_ERROR_OUTPUT,
                        "it already exists, and is not an earlier report");
    return TIN_OK;
}

tin_status tin_report_begin(tin_job *job, tin_report *report) {
    const char *path = job->settings.report;
    *report = (tin_report){0};
    if (!path)
        return TIN_OK;
    TIN_TRY(
        tin_blame(&job->session, path, tin_staging_plan(&job->session, path, &report->staging)));
    TIN_TRY(tin_blame(&job->session, path, check_place(job, path)));
    report->json.file = open_memstream(&report->text, &report->length);
    if (!report->json.file)
        return tin_fail(job->session.context, TIN_ERROR_MEMORY, "out of memory");
    open_document(&report->json, job);
    return TIN_OK;
}

static tin_status stage(tin_context *context, tin_report *report) {
    tin_staging *staging = &report->staging;
    tin_json_close(&report->json, '}');
    if (fflush(report->json.file) != 0 || ferror(report->json.file))
        return tin_fail(context, TIN_ERROR_MEMORY, "out of memory");
    TIN_TRY(tin_staging_begin(staging));
    FILE *file = NULL;
    TIN_TRY(tin_file_create(context, tin_path_join(staging->fresh.text, staging->name.text).text,
                            &file));
    fwrite(report->text, 1, report->length, file);
    return tin_file_close(context, file);
}

tin_status tin_report_stage(const tin_job *job, tin_report *report) {
    if (!report->json.file)
        return TIN_OK;
    return tin_blame(report->staging.session, job->settings.report,
                     stage(job->session.context, report));
}

tin_status tin_report_commit(const tin_job *job, tin_report *report) {
    if (!report->json.file)
        return TIN_OK;
    return tin_blame(report->staging.session, job->settings.report,
                     tin_staging_commit(&report->staging, NULL));
}

void tin_report_clear(tin_report *report) {
    tin_staging_end(&report->staging);
    if (report->json.file)
        fclose(report->json.file);
    free(report->text);
}

tin_status tin_present(tin_job *job, tin_report *report, const tin_findings *findings) {
    tin_job_pause(job);
    if (job->settings.json) {
        tin_json json = {.file = job->results};
        open_document(&json, job);
        tin_json_findings(&json, job, findings);
        tin_json_close(&json, '}');
    } else if (!job->settings.quiet || findings->spread) {
        tin_print_summary(job->results, findings);
    }
    if (report->json.file)
        tin_json_findings(&report->json, job, findings);
    TIN_TRY(tin_report_stage(job, report));
    return tin_report_commit(job, report);
}
