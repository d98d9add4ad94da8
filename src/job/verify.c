/* tinsmith verify */
#include "gis/metadata.h"
#include "gis/read/stored_tin.h"
#include "job/report.h"

typedef struct check {
    tin_report report;
    tin_stored tin;
    tin_input input;
    tin_verdict *verdict;
} check;

/* What the TIN records stands in for the options that the user did not give. */
static tin_status adopt_metadata(tin_job *job, char **metadata) {
    tin_settings *settings = &job->settings;
    const bool has_maximum = tin_settings_has(settings, "--max-samples");
    static const char *const keys[] = {"MIN_SAMPLES", "MAX_SAMPLES",    "MAX_DEGREE",
                                       "DOMAIN",      "MERGE_DISTANCE", "THROUGH_SAMPLES",
                                       "START",       "OPTIMIZE",       "REDUCE"};
    for (size_t i = 0; i < TIN_COUNT_OF(keys); i++) {
        const char *value = tin_metadata_get(metadata, keys[i]);
        if (!value || tin_settings_has(settings, keys[i]) ||
            (i == 0 && tin_settings_has(settings, "--fit-degree")))
            continue;
        if (tin_settings_set(job->session.context, settings,
                             tin_option_find(keys[i], strlen(keys[i])), &value) != TIN_OK)
            return tin_fail(job->session.context, TIN_ERROR_INPUT, "its TINSMITH_%s is damaged",
                            keys[i]);
    }
    /* A higher minimum than the TIN can meet is a finding, not a contradiction. */
    if (!has_maximum && settings->max_samples < tin_settings_min_samples(settings))
        settings->max_samples = 0;
    tin_crs source = NULL;
    const tin_status status = tin_metadata_crs(&job->session, metadata, "SOURCE_CRS", &source);
    if (source && !tin_assigned_crs(&settings->read))
        settings->read.source_crs = tin_metadata_get(metadata, "SOURCE_CRS");
    tin_crs_free(source);
    return status;
}

static tin_status load_tin(tin_job *job, const char *path, check *c) {
    tin_session *session = &job->session;
    TIN_TRY(tin_report_progress(session->context, "read", 0));
    TIN_TRY(tin_stored_read(session, path, job->settings.tin_layer, &c->tin));
    if (c->tin.count == 0)
        return tin_fail(session->context, TIN_ERROR_INPUT, "it holds no triangles");
    TIN_TRY(adopt_metadata(job, c->tin.metadata));
    if (tin_metadata_get(c->tin.metadata, "FORMAT"))
        return tin_stored_to_working_crs(&c->tin, c->tin.metadata);
    if (!tin_settings_has(&job->settings, "--min-samples") && !job->settings.through_samples)
        tin_say(session, TIN_WARNING,
                "%s records no bounds, so the options and their defaults apply", path);
    if (job->settings.read.target_crs) {
        tin_crs_free(c->tin.crs);
        TIN_TRY(tin_crs_parse(session, "-t_srs", job->settings.read.target_crs, &c->tin.crs));
    }
    /* GeoJSON claims longitude and latitude when it has no CRS at all. */
    if (tin_crs_is_geographic(c->tin.crs) &&
        !(c->tin.corners[1] >= -90 && c->tin.corners[1] <= 90)) {
        tin_crs_free(c->tin.crs);
        c->tin.crs = NULL;
    }
    return TIN_OK;
}

static tin_status recheck(tin_job *job, check *c) {
    tin_session *session = &job->session;
    tin_context *context = session->context;
    const char *path = job->operands[0];
    TIN_TRY(tin_report_begin(job, &c->report));
    TIN_TRY(tin_blame(session, path, load_tin(job, path, c)));
    tin_promises promises;
    TIN_TRY(tin_settings_promises(context, &job->settings, TIN_COMMAND_VERIFY, &promises));
    const tin_input_request request = {.paths = job->operands + 1,
                                       .options = &job->settings.read,
                                       .has_fixed_crs = true,
                                       .fixed_crs = c->tin.crs};
    TIN_TRY(tin_input_read(session, &request, &c->input));
    TIN_TRY(tin_report_progress(context, "check", 0));
    TIN_TRY(tin_blame(session, path,
                      tin_stored_judge(&c->tin, c->input.sites, &promises, &c->verdict)));
    const tin_findings findings = {.input = &c->input,
                                   .promises = &promises,
                                   .verdict = c->verdict,
                                   .stored = &c->tin,
                                   .path = path};
    TIN_TRY(tin_present(job, &c->report, &findings));
    if (tin_verdict_passed(c->verdict))
        return TIN_OK;
    tin_describe_faults(context, c->verdict);
    return tin_blame(session, path, TIN_ERROR_BOUND);
}

tin_status tin_run_verify(tin_job *job) {
    check c = {0};
    const tin_status status = recheck(job, &c);
    tin_verdict_free(c.verdict);
    tin_input_clear(&c.input);
    tin_stored_clear(&c.tin);
    tin_report_clear(&c.report);
    return status;
}
