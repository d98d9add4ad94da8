/* What a run found: as lines for people, and as JSON. */
#ifndef TIN_JOB_REPORT_H
#define TIN_JOB_REPORT_H

#include "geometry/point.h"
#include "job/job.h"
#include "job/json.h"

/* How the sites lie. */
typedef struct tin_spread {
    tin_box extent;
    double z_min;
    double z_max;
    tin_spacing spacing;
    size_t expected_triangles; /* 0 if the bounds cannot be met */
} tin_spread;

/* Each command fills in the parts that it has. */
typedef struct tin_findings {
    const tin_input *input;
    const tin_promises *promises;
    const tin_spread *spread;
    const tin_verdict *verdict;
    const tin_model *model;
    const char *tin_path;
} tin_findings;

void tin_print_summary(FILE *file, const tin_findings *findings);

/* Makes the faults, with their places, the message of the context. */
void tin_describe_faults(tin_context *context, const tin_verdict *verdict);

/* The members that describe one run, into an open object. */
void tin_json_findings(tin_json *json, const tin_job *job, const tin_findings *findings);

/* The file of --report. Without that option, its JSON goes nowhere. */
typedef struct tin_report {
    tin_staging staging;
    tin_json json; /* `file` is NULL if there is none */
    char *text;
    size_t length;
} tin_report;

/* The steps, in order. Clear the report even after a failure. */
tin_status tin_report_begin(tin_job *job, tin_report *report);
tin_status tin_report_stage(const tin_job *job, tin_report *report);
tin_status tin_report_commit(const tin_job *job, tin_report *report);
void tin_report_clear(tin_report *report);

/* For a command that only looks: prints the findings, and writes the report. */
tin_status tin_present(tin_job *job, tin_report *report, const tin_findings *findings);

#endif
