/* The file of --report, in JSON or HTML. Without that option, these functions write nothing. */
#pragma once

#include "job/findings.h"

typedef struct tin_report {
    tin_job *job;
    tin_staging staging;
    bool is_html;
    tin_json json; /* its file, the stream's, takes the HTML too */
    tin_text_stream stream;
} tin_report;

/* The steps, in order. Clear the report even after a failure. */
tin_status tin_report_begin(tin_job *job, tin_report *report);
/* Once, or in a batch once for each `input`. There, NULL findings mean that the input failed, for
 * the reason that the context holds. */
tin_status tin_report_add(tin_report *report, const char *input, const tin_findings *findings);
tin_status tin_report_stage(tin_report *report);
tin_status tin_report_commit(tin_report *report);
void tin_report_clear(tin_report *report);

/* For a command that only looks: prints the findings, and writes the report. */
tin_status tin_present(tin_job *job, tin_report *report, const tin_findings *findings);
