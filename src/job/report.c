#include "job/report.h"

#include "job/html/html.h"

#define JSON_START "{\n  \"tinsmith\": "

/* An earlier report may be replaced at will; any other file only on request. */
static tin_status claim_place(tin_report *report, const char *path) {
    char head[sizeof TIN_HTML_START];
    TIN_TRY(tin_staging_plan(&report->job->session, path, false, &report->staging));
    const bool may_replace = report->job->settings.write.overwrite ||
                             !tin_file_head(path, head, sizeof head) ||
                             STARTS_WITH(head, JSON_START) || STARTS_WITH(head, TIN_HTML_START);
    return tin_staging_claim(&report->staging, (tin_file_claim){.path = report->staging.name.text,
                                                                .may_replace = may_replace,
                                                                .is_report = true});
}

tin_status tin_report_begin(tin_job *job, tin_report *report) {
    const char *path = job->settings.report;
    *report = (tin_report){.job = job};
    if (!path)
        return TIN_OK;
    report->is_html = !EQUAL(CPLGetExtension(path), "json");
    TIN_TRY(tin_blame(&job->session, path, claim_place(report, path)));
    report->json.file = tin_text_stream_open(&report->stream);
    if (!report->json.file)
        return tin_fail(job->session.context, TIN_ERROR_MEMORY, "out of memory");
    if (report->is_html) {
        tin_html_begin(report->json.file, job);
        return TIN_OK;
    }
    tin_json_begin(&report->json, job);
    if (job->settings.each)
        tin_json_open(&report->json, "runs", '[');
    return TIN_OK;
}

tin_status tin_report_add(tin_report *report, const char *input, const tin_findings *findings) {
    tin_job *job = report->job;
    tin_json *json = &report->json;
    const char *error = findings ? NULL : tin_context_message(job->session.context);
    if (!json->file)
        return TIN_OK;
    if (report->is_html && findings)
        return tin_html_run(json->file, job, input, findings);
    if (report->is_html) {
        tin_html_failure(json->file, input, error);
        return TIN_OK;
    }
    if (input) {
        tin_json_open(json, NULL, '{');
        tin_json_text(json, "input", input);
        tin_json_text(json, "error", error);
    }
    if (findings)
        tin_json_findings(json, job, findings);
    if (input)
        tin_json_close(json, '}');
    return TIN_OK;
}

static tin_status stage(tin_context *context, tin_report *report) {
    tin_staging *staging = &report->staging;
    if (report->is_html) {
        tin_html_end(report->json.file);
    } else {
        if (report->job->settings.each)
            tin_json_close(&report->json, ']');
        tin_json_close(&report->json, '}');
    }
    report->json.file = NULL;
    if (!tin_text_stream_close(&report->stream))
        return tin_fail(context, TIN_ERROR_MEMORY, "out of memory");
    TIN_TRY(tin_staging_begin(staging));
    FILE *file = NULL;
    TIN_TRY(tin_file_create(context, tin_path_join(staging->fresh.text, staging->name.text).text,
                            &file));
    fwrite(report->stream.text, 1, report->stream.length, file);
    return tin_file_close(context, file);
}

tin_status tin_report_stage(tin_report *report) {
    tin_job *job = report->job;
    if (!report->json.file)
        return TIN_OK;
    return tin_blame(&job->session, job->settings.report, stage(job->session.context, report));
}

tin_status tin_report_commit(tin_report *report) {
    tin_job *job = report->job;
    if (!report->stream.text)
        return TIN_OK;
    return tin_blame(&job->session, job->settings.report, tin_staging_commit(&report->staging));
}

void tin_report_clear(tin_report *report) {
    tin_staging_end(&report->staging);
    (void)tin_text_stream_close(&report->stream);
    free(report->stream.text);
}

tin_status tin_present(tin_job *job, tin_report *report, const tin_findings *findings) {
    tin_job_pause(job);
    if (job->settings.json) {
        tin_json json = {.file = job->results};
        tin_json_begin(&json, job);
        tin_json_findings(&json, job, findings);
        tin_json_close(&json, '}');
    } else if (!job->settings.quiet || findings->spread) {
        tin_print_summary(job->results, findings);
    }
    TIN_TRY(tin_report_add(report, NULL, findings));
    TIN_TRY(tin_report_stage(report));
    return tin_report_commit(report);
}
