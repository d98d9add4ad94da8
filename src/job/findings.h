/* What a run found, and its two plainest forms: lines for people, and JSON. */
#pragma once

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

/* Each command fills in the parts that it has. A verdict comes with a model, unless it is of merged
 * tiles. */
typedef struct tin_findings {
    const tin_input *input;
    const tin_promises *promises;
    const tin_spread *spread;
    const tin_verdict *verdict;
    const tin_model *model;
    bool was_read; /* the TIN was checked, and not written */
    const tin_surface *surface;
    const tin_grid *grid; /* of the surface's raster, or else it was asked at `points` */
    double expected_rmse; /* over those */
    size_t points;
    size_t values;    /* cells or points that got one */
    const char *path; /* of what was written or checked */
} tin_findings;

/* Takes the summary, one labelled line at a time. */
typedef struct tin_fact_sink {
    FILE *file;
    void (*put)(FILE *file, const char *label, const char *text);
} tin_fact_sink;

/* Whether its mesh is one that `fit` made for itself, or was given. */
static inline bool tin_is_unbounded(const tin_findings *findings) {
    return findings->surface &&
           (!findings->model || findings->model->promise == TIN_PROMISE_NOTHING);
}

/* Why expected_rmse is NaN. */
const char *tin_why_no_error(const tin_findings *findings);

/* For a DMS spline. */
void tin_warn_of_rounded_lines(const tin_input *input);

void tin_summarise(tin_fact_sink sink, const tin_findings *findings);
void tin_print_summary(FILE *file, const tin_findings *findings);

/* Opens the object of a whole document. */
void tin_json_begin(tin_json *json, const tin_job *job);

/* The members that describe one run, into an open object. */
void tin_json_findings(tin_json *json, const tin_job *job, const tin_findings *findings);
void tin_json_seconds(tin_json *json, const tin_job *job);
void tin_json_options(tin_json *json, const char *key, const tin_job *job,
                      const tin_promises *promises);
