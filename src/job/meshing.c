/* tinsmith build and triangulate: one TIN from all inputs, or with --each one from every input. */
#include "job/product.h"
#include "job/report.h"

#include <cpl_string.h>

typedef struct batch {
    tin_job *job;
    char **inputs;
    tin_report report;
} batch;

typedef struct run {
    tin_output output;
    tin_product product;
} run;

static tin_status make_tin(batch *b, char **inputs, const char *path, run *r) {
    tin_session *session = &b->job->session;
    const tin_settings *settings = &b->job->settings;
    TIN_TRY(tin_output_plan(session, path, &settings->write, &r->output));
    const bool replaces = tin_path_exists(tin_output_target(&r->output, TIN_LAYER_TRIANGLES).text);
    for (char **input = b->inputs; replaces && *input; input++) {
        const tin_source named = {.path = *input, .files = (char *[]){*input, NULL}};
        TIN_TRY(tin_output_spare_input(&r->output, &named));
    }
    TIN_TRY(tin_product_read(b->job, inputs, r->output.layers, &r->product));
    for (size_t i = 0; i < r->product.input.source_count; i++)
        TIN_TRY(tin_output_spare_input(&r->output, &r->product.input.sources[i]));
    TIN_TRY(tin_product_mesh(b->job, r->output.layers, &r->product));
    return tin_output_write(&r->output, &r->product.view);
}

/* A single run's report is written before the TIN is put in place, so that failing to write it
 * leaves nothing new. */
static tin_status deliver(batch *b, run *r) {
    tin_job *job = b->job;
    const bool is_stream = r->output.staging.delivery == TIN_DELIVER_STDOUT;
    const tin_path path = tin_output_target(&r->output, TIN_LAYER_TRIANGLES);
    const tin_findings findings = {.input = &r->product.input,
                                   .promises = &r->product.promises,
                                   .verdict = tin_model_verdict(r->product.model),
                                   .model = r->product.model,
                                   .path = is_stream ? r->output.path : path.text};
    tin_job_pause(job);
    if (job->settings.each)
        TIN_TRY(tin_output_commit(&r->output));
    TIN_TRY(tin_report_add(&b->report, job->settings.each ? r->product.input.sources[0].path : NULL,
                           &findings));
    if (!job->settings.each) {
        TIN_TRY(tin_report_stage(&b->report));
        TIN_TRY(tin_output_commit(&r->output));
        TIN_TRY(tin_report_commit(&b->report));
    }
    if (!job->settings.quiet && !is_stream)
        tin_print_summary(job->results, &findings);
    return TIN_OK;
}

static tin_status build_one(batch *b, char **inputs, const char *path) {
    run r = {0};
    tin_status status = make_tin(b, inputs, path, &r);
    if (status == TIN_OK)
        status = deliver(b, &r);
    tin_product_clear(&b->job->session, &r.product);
    tin_output_clear(&r.output);
    return status;
}

/* "a/b.csv.gz" gives "b". */
static tin_path output_for(const char *input, const char *folder, const char *suffix) {
    tin_path stem = tin_path_join("", CPLGetBasename(input));
    if (EQUAL(CPLGetExtension(input), "gz") || EQUAL(CPLGetExtension(stem.text), "shp"))
        stem = tin_path_join("", CPLGetBasename(stem.text));
    CPLStrlcat(stem.text, strchr(suffix, '.') ? "" : ".", sizeof stem.text);
    CPLStrlcat(stem.text, suffix, sizeof stem.text);
    return tin_path_join(folder, stem.text);
}

static tin_status build_member(batch *b, char *input, const char *path, char ***taken) {
    tin_job *job = b->job;
    tin_context *context = job->session.context;
    job->stopwatch = (tin_stopwatch){0};
    job->session.gdal_warnings = 0;
    CSLDestroy(job->session.warnings);
    job->session.warnings = NULL;
    tin_status status = TIN_OK;
    if (CSLFindStringCaseSensitive(*taken, path) >= 0)
        status = tin_fail(context, TIN_ERROR_OUTPUT,
                          "%s: an earlier input of this batch is also written to %s", input, path);
    else
        status = build_one(b, (char *[]){input, NULL}, path);
    *taken = CSLAddString(*taken, path);
    if (status != TIN_OK)
        TIN_TRY(tin_report_add(&b->report, input, NULL));
    return status;
}

static tin_status build_members(batch *b, const char *folder, const char *suffix) {
    tin_session *session = &b->job->session;
    char **taken = NULL;
    tin_listing failed = {""};
    int failures = 0;
    tin_status status = TIN_OK;
    for (char **input = b->inputs; *input && status != TIN_ERROR_CANCELLED; input++) {
        status = build_member(b, *input, output_for(*input, folder, suffix).text, &taken);
        if (status != TIN_OK && status != TIN_ERROR_CANCELLED) {
            tin_say(session, TIN_FAILURE, "%s", tin_context_message(session->context));
            tin_list(&failed, *input);
            failures++;
        }
    }
    CSLDestroy(taken);
    TIN_TRY(tin_check_cancel(session->context));
    TIN_TRY(tin_report_stage(&b->report));
    TIN_TRY(tin_report_commit(&b->report));
    if (failures > 0)
        return tin_fail(session->context, TIN_ERROR_INPUT, "%d of %d inputs failed: %s", failures,
                        CSLCount(b->inputs), failed.text);
    return TIN_OK;
}

/* What would fail for every input is found before the first. */
static tin_status build_each(batch *b, const char *folder) {
    tin_session *session = &b->job->session;
    const tin_settings *settings = &b->job->settings;
    tin_path name = output_for("tin", "", settings->suffix ? settings->suffix : "gpkg");
    if (EQUAL(CPLGetExtension(name.text), "gz"))
        name.text[strlen(name.text) - strlen(".gz")] = '\0';
    tin_format format;
    TIN_TRY(tin_format_find(session->context, settings->write.format, name.text, &format));
    const char *const systems[] = {tin_assigned_crs(&settings->read), settings->read.target_crs};
    for (size_t i = 0; i < TIN_COUNT_OF(systems); i++) {
        tin_crs crs = NULL;
        if (systems[i])
            TIN_TRY(tin_crs_parse(session, i ? "-t_srs" : "-s_srs", systems[i], &crs));
        tin_crs_free(crs);
    }
    if (!STARTS_WITH(folder, "/vsi") && !tin_make_folder(folder))
        return tin_fail(session->context, TIN_ERROR_OUTPUT,
                        "%s: --each needs a folder here, and none can be made", folder);
    TIN_TRY(tin_report_begin(b->job, &b->report));
    return build_members(b, folder, settings->suffix ? settings->suffix : format.extension);
}

static tin_status build(batch *b, const char *output) {
    tin_job *job = b->job;
    tin_promises promises;
    TIN_TRY(
        tin_settings_promises(job->session.context, &job->settings, job->command->id, &promises));
    if (job->settings.each)
        return build_each(b, output);
    TIN_TRY(tin_report_begin(job, &b->report));
    return build_one(b, b->inputs, output);
}

tin_status tin_run_meshing(tin_job *job) {
    const int last = CSLCount(job->operands) - 1;
    batch b = {.job = job, .inputs = CSLRemoveStrings(CSLDuplicate(job->operands), last, 1, NULL)};
    const tin_status status = build(&b, job->operands[last]);
    tin_report_clear(&b.report);
    CSLDestroy(b.inputs);
    return status;
}
