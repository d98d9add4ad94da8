/* The report as one self-contained page, for the person who signs a result off. */
#pragma once

#include "job/findings.h"

#define TIN_HTML_START "<!DOCTYPE html>\n<!-- tinsmith report -->\n"

void tin_html_begin(FILE *file, const tin_job *job);
/* In a batch, which names its `input`, runs have no pictures, so that the page stays small. */
tin_status tin_html_run(FILE *file, tin_job *job, const char *input, const tin_findings *findings);
void tin_html_failure(FILE *file, const char *input, const char *message);
void tin_html_end(FILE *file);

/* What a map of cut and fill shows. */
typedef struct tin_cut_map {
    const tin_ground *ground;
    const tin_ground *against; /* or else NULL, and the reference is `level` */
    double level;
    const tin_constraints *domain; /* may be NULL */
    bool has_depths;
    const char *length_unit;
    const char *height_unit;
} tin_cut_map;

/* For a command that uses a TIN. `facts` has a label and then its text. `rows` has cells between
 * tabs, titles first. It and the map may be NULL. */
tin_status tin_html_use(FILE *file, tin_job *job, char **facts, char **rows,
                        const tin_cut_map *map);

/* Parts of the page. Whatever comes from a user or a file goes through tin_html_text. */
void tin_html_text(FILE *file, const char *text);
tin_status tin_html_map(FILE *file, tin_session *session, const tin_findings *findings);
tin_status tin_html_histograms(FILE *file, tin_context *context, const tin_findings *findings);
tin_status tin_html_cut_map(FILE *file, tin_session *session, const tin_cut_map *map);
/* A round length of up to a quarter of `width`, which is in pixels. */
void tin_html_scale_bar(FILE *file, int width, double pixels_per_unit, const char *unit);
