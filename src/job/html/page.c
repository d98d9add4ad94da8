#include "job/html/html.h"

#include "base/platform/system.h"

#define MOST_LISTED 200 /* inputs, or warnings */

static const char style[] =
    "body{font:15px/1.45 system-ui,sans-serif;color:#1d2329;background:#fff;max-width:62rem;"
    "margin:2rem auto;padding:0 1rem;overflow-wrap:anywhere;print-color-adjust:exact}"
    "h1{font-size:1.6rem;margin:0}h2{font-size:1.15rem;margin:2rem 0 .5rem;break-after:avoid}"
    "table{border-collapse:collapse;width:100%}"
    "th,td{text-align:left;vertical-align:top;padding:.35rem .8rem .35rem 0;border-bottom:1px "
    "solid #dde1e5}"
    "th{overflow-wrap:normal}.quiet,figcaption{color:#56606a}"
    ".holds{color:#14692e}.broken{color:#b3150f}td.holds,td.broken{font-weight:600;white-space:"
    "nowrap}"
    ".verdict{font-size:1.15rem;font-weight:600;padding:.7rem 1rem;border-left:5px "
    "solid;background:#f4f6f8}"
    "figure{margin:0;break-inside:avoid}svg{display:block;width:100%;height:auto}.map{max-height:"
    "46rem}"
    ".charts{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(22rem,100%),1fr));gap:1."
    "2rem 2rem}"
    ".charts text{font-size:12px;fill:#56606a}.charts figcaption{color:inherit;font-weight:600}"
    ".key{display:inline-block;width:.9em;height:.9em;margin:0 .35em -.1em 0}"
    ".sign{display:flex;gap:2rem;margin-top:4rem}.sign span{flex:1;border-top:1px "
    "solid;color:#56606a}";

void tin_html_text(FILE *file, const char *text) {
    const bool is_utf8 = CPLIsUTF8(text, -1);
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (*at < ' ')
            fputc(' ', file);
        else if (strchr("&<>\"'", *at) || (*at > '~' && !is_utf8))
            fprintf(file, "&#%d;", *at);
        else
            fputc(*at, file);
    }
}

static void put_element(FILE *file, const char *before, const char *text, const char *after) {
    fputs(before, file);
    tin_html_text(file, text);
    fputs(after, file);
}

static void put_fact(FILE *file, const char *label, const char *text) {
    put_element(file, "<tr><th>", label, "</th>");
    put_element(file, "<td>", text, "</td></tr>\n");
}

void tin_html_begin(FILE *file, const tin_job *job) {
    char stamp[32];
    tin_format_now(stamp, sizeof stamp, "%Y-%m-%d %H:%M UTC");
    fprintf(file,
            TIN_HTML_START
            "<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none';img-src "
            "data:;style-src 'unsafe-inline'\">\n"
            "<title>tinsmith %s report</title>\n<style>%s</style></head><body>\n"
            "<h1>tinsmith %s report</h1>\n<p class=\"quiet\">Release %s, %s</p>\n",
            job->command->name, style, job->command->name, tin_version(), stamp);
}

void tin_html_end(FILE *file) {
    fputs("<p class=\"sign\"><span>Checked by</span><span>Date</span><span>Signature</span></p>\n"
          "</body></html>\n",
          file);
}

void tin_html_failure(FILE *file, const char *input, const char *message) {
    put_element(file, "<h2>", input, "</h2>\n");
    put_element(file, "<p class=\"verdict broken\">Failed: ", message, "</p>\n");
}

#define FAULT(name) (1U << TIN_FAULT_##name)

/* `faults` is the set that breaks the promise. Unless `is_known`, the check did not get that far.
 */
static void put_promise(FILE *file, const tin_verdict *verdict, const char *promise,
                        const char *measured, unsigned faults) {
    const bool is_known = !isnan(tin_verdict_figure(verdict, TIN_FIGURE_ANGLE_MIN_DEG));
    fprintf(file, "<tr><td>%s</td><td>%s", promise, is_known ? measured : "");
    bool is_broken = false;
    for (tin_fault fault = 0; tin_fault_name(fault); fault++) {
        double place[2];
        const size_t count = tin_verdict_faults(verdict, fault, place);
        if (count == 0 || !(faults & (1U << fault)))
            continue;
        is_broken = true;
        fprintf(file, "<div class=\"broken\">%zu %s, the first near %.12g, %.12g</div>", count,
                tin_fault_phrase(fault), place[0], place[1]);
    }
    fprintf(file, "</td><td class=\"%s</td></tr>\n",
            is_broken  ? "broken\">&#10007; Broken"
            : is_known ? "holds\">&#10003; Holds"
                       : "quiet\">Not checked");
}

static void put_promises(FILE *file, const tin_findings *findings) {
    const tin_verdict *v = findings->verdict;
    const tin_promises *promises = findings->promises;
    const tin_build_options *bounds = &promises->build;
    const double sites = tin_verdict_figure(v, TIN_FIGURE_SITES);
    fputs("<table><tr><th>Promise</th><th>Measured</th><th>Result</th></tr>\n", file);
    put_promise(file, v, "The triangles form one surface, with no overlap and no wrong height",
                CPLSPrintf("%.0f triangles, with an area of %.9g",
                           tin_verdict_figure(v, TIN_FIGURE_TRIANGLES),
                           tin_verdict_figure(v, TIN_FIGURE_AREA)),
                FAULT(FLAT_TRIANGLE) | FAULT(OVERLAP) | FAULT(HEIGHT) | FAULT(MISFIT));
    const double uncovered = (double)tin_verdict_faults(v, TIN_FAULT_UNCOVERED_SITE, NULL);
    const bool is_bounded = !tin_is_unbounded(findings);
    const double error = tin_verdict_figure(v, TIN_FIGURE_ERROR_BOUND);
    if (promises->is_through_samples && !isnan(error)) {
        put_promise(file, v, CPLSPrintf("Every site is within %.9g of the TIN", error),
                    CPLSPrintf("At most %.6g", tin_verdict_figure(v, TIN_FIGURE_MAX_ERROR)),
                    FAULT(UNCOVERED_SITE) | FAULT(ERROR));
        put_promise(file, v, "Every vertex is a site or on a line, and they are not too many",
                    CPLSPrintf("%.0f vertices", tin_verdict_figure(v, TIN_FIGURE_VERTICES)),
                    FAULT(STRAY_VERTEX) | FAULT(VERTEX_COUNT) | FAULT(WRONG_HEIGHT));
    } else if (promises->is_through_samples) {
        put_promise(file, v,
                    promises->triangulation.reduce == TIN_REDUCE_REMOVE
                        ? "Every site that was kept is a vertex, at its height"
                        : "Every site is a vertex, at its height",
                    CPLSPrintf("%.0f of %.0f sites; %.0f vertices added",
                               sites - tin_verdict_figure(v, TIN_FIGURE_REMOVED_SITES), sites,
                               tin_verdict_figure(v, TIN_FIGURE_ADDED_VERTICES)),
                    FAULT(UNCOVERED_SITE) | FAULT(SITE_NOT_VERTEX) | FAULT(WRONG_HEIGHT));
    } else if (is_bounded) {
        put_promise(file, v,
                    findings->input->breaklines.count > 0
                        ? "Every site lies in exactly one triangle, or on a breakline"
                        : "Every site lies in exactly one triangle",
                    CPLSPrintf("%.0f of %.0f sites",
                               sites - uncovered -
                                   tin_verdict_figure(v, TIN_FIGURE_STRANDED_SITES) -
                                   (double)tin_verdict_faults(v, TIN_FAULT_SITE_ON_EDGE, NULL),
                               sites),
                    FAULT(UNCOVERED_SITE) | FAULT(SITE_ON_EDGE));
        put_promise(
            file, v,
            CPLSPrintf(bounds->borrow ? "Every triangle has a support of %u, or all there "
                                        "is, and holds at most %u sites%s"
                                      : "Every triangle holds %u to %u sites%s",
                       bounds->min_samples, bounds->max_samples,
                       isnan(error)
                           ? ""
                           : CPLSPrintf(", or more if its patch is within %.9g of them", error)),
            CPLSPrintf("%.0f to %.0f", tin_verdict_figure(v, TIN_FIGURE_SITES_MIN),
                       tin_verdict_figure(v, TIN_FIGURE_SITES_MAX)),
            FAULT(TOO_FEW_SITES) | FAULT(TOO_MANY_SITES) | FAULT(WRONG_COUNT) | FAULT(SUPPORT));
    }
    if (bounds->max_condition > 0 && !promises->is_through_samples)
        put_promise(file, v,
                    CPLSPrintf("No condition number at degree %u is over %.9g", bounds->fit_degree,
                               bounds->max_condition),
                    CPLSPrintf("At most %.6g", tin_verdict_figure(v, TIN_FIGURE_CONDITION_MAX)),
                    FAULT(CONDITION));
    if (bounds->max_degree > 0 && is_bounded)
        put_promise(file, v,
                    CPLSPrintf("No vertex has over %u edges%s", bounds->max_degree,
                               bounds->borrow ? ", unless more lines meet there" : ""),
                    CPLSPrintf("At most %.0f", tin_verdict_figure(v, TIN_FIGURE_MAX_DEGREE)),
                    FAULT(DEGREE));
    const tin_triangulate_options *method = &promises->triangulation;
    if (!promises->is_through_samples ||
        (method->start == TIN_START_DELAUNAY &&
         (method->optimize == TIN_OPTIMIZE_FLIP || method->max_degree == 0)))
        put_promise(file, v, "An edge is Delaunay unless a flip would break another promise",
                    CPLSPrintf("%.0f of %.0f inner edges are not",
                               tin_verdict_figure(v, TIN_FIGURE_NON_DELAUNAY_EDGES),
                               tin_verdict_figure(v, TIN_FIGURE_INNER_EDGES)),
                    FAULT(NEEDLESSLY_NOT_DELAUNAY));
    if (bounds->promises_gap)
        put_promise(file, v, CPLSPrintf("No place is over %.9g from a site", bounds->max_gap),
                    CPLSPrintf("%.0f triangles reach farther",
                               (double)tin_verdict_faults(v, TIN_FAULT_GAP, NULL)),
                    FAULT(GAP));
    const double deviation = tin_verdict_figure(v, TIN_FIGURE_LINE_DEVIATION);
    const bool has_domain = findings->input->domain.count > 0;
    if (findings->input->breaklines.count > 0)
        put_promise(file, v, "Edges follow every breakline",
                    CPLSPrintf("%.0f edges, to within %.4g",
                               tin_verdict_figure(v, TIN_FIGURE_BREAKLINE_EDGES), deviation),
                    FAULT(BREAKLINE));
    if (has_domain && bounds->max_gap == 0)
        put_promise(file, v, "The mesh fills the domain", CPLSPrintf("To within %.4g", deviation),
                    FAULT(DOMAIN));
    if ((promises->is_through_samples && !has_domain && bounds->max_gap == 0) ||
        bounds->domain == TIN_DOMAIN_HULL)
        put_promise(
            file, v, "The mesh is convex",
            CPLSPrintf("An area of %.6g is open", tin_verdict_figure(v, TIN_FIGURE_OPEN_AREA)),
            FAULT(NOT_CONVEX));
    fputs("</table>\n", file);
}

static void put_verdict(FILE *file, const tin_findings *findings) {
    const bool passed = tin_verdict_passed(findings->verdict);
    put_element(file,
                passed ? "<p class=\"verdict holds\">Every promise holds for "
                       : "<p class=\"verdict broken\">A promise is broken in ",
                findings->surface ? CPLSPrintf("the mesh under %s", findings->path)
                                  : findings->path,
                "</p>\n");
    put_promises(file, findings);
}

static void put_warnings(FILE *file, char **warnings) {
    const int count = CSLCount(warnings);
    fputs(count ? "<ul>\n" : "<p>None.</p>\n", file);
    for (int i = 0; i < MIN(count, MOST_LISTED); i++)
        put_element(file, "<li>", warnings[i], "</li>\n");
    if (count > MOST_LISTED)
        fprintf(file, "<li>and %d more</li>\n", count - MOST_LISTED);
    fputs(count ? "</ul>\n" : "", file);
}

static void put_samples(FILE *file, const tin_input *input) {
    fputs("<h2>Samples</h2>\n<p class=\"quiet\">A site is a distinct x, y.</p>\n<table>\n", file);
    for (size_t i = 0; i < MIN(input->source_count, MOST_LISTED); i++) {
        const tin_source *source = &input->sources[i];
        put_fact(file, "Input",
                 CPLSPrintf("%s: %.0f samples, CRS %s", source->path, (double)source->count,
                            tin_crs_describe(source->crs).text));
    }
    if (input->source_count > MOST_LISTED)
        put_fact(file, "Input", CPLSPrintf("and %d more", (int)input->source_count - MOST_LISTED));
    for (tin_skip why = 0; why < TIN_SKIP_KINDS; why++)
        put_fact(file, "Skipped",
                 CPLSPrintf("%.0f %s", (double)input->skipped.count[why], tin_skip_phrase(why)));
    const size_t merged = input->account.merged;
    put_fact(file, "Merged",
             merged ? CPLSPrintf("%.0f duplicates, whose heights differ by up to %.6g",
                                 (double)merged, input->account.largest_spread)
                    : "0 duplicates");
    fputs("</table>\n", file);
}

static tin_status put_options(FILE *file, const tin_job *job, const tin_promises *promises) {
    tin_text_stream stream;
    tin_json json = {.file = tin_text_stream_open(&stream)};
    if (json.file)
        tin_json_options(&json, NULL, job, promises);
    const bool is_whole = tin_text_stream_close(&stream);
    fputs("<h2>Options</h2>\n<p class=\"quiet\"><code>", file);
    if (is_whole)
        tin_html_text(file, stream.text);
    fputs("</code></p>\n", file);
    free(stream.text);
    return is_whole ? TIN_OK : tin_fail(job->session.context, TIN_ERROR_MEMORY, "out of memory");
}

tin_status tin_html_run(FILE *file, tin_job *job, const char *input, const tin_findings *findings) {
    if (input)
        put_element(file, "<h2>", input, "</h2>\n");
    if (findings->verdict)
        put_verdict(file, findings);
    if (!input)
        fputs("<h2>Warnings</h2>\n", file);
    if (!input || job->session.warnings)
        put_warnings(file, job->session.warnings);
    if (findings->model && !input) {
        fputs("<h2>Map</h2>\n", file);
        TIN_TRY(tin_html_map(file, &job->session, findings));
        fputs("<h2>Distributions</h2>\n", file);
        TIN_TRY(tin_html_histograms(file, job->session.context, findings));
    }
    fputs(input ? "<table>\n" : "<h2>Figures</h2>\n<table>\n", file);
    tin_summarise((tin_fact_sink){file, put_fact}, findings);
    fputs("</table>\n", file);
    if (input)
        return TIN_OK;
    put_samples(file, findings->input);
    return put_options(file, job, findings->promises);
}

static void put_rows(FILE *file, char **rows) {
    fputs("<table>\n", file);
    for (char **row = rows; *row; row++) {
        char **cells = CSLTokenizeString2(*row, "\t", CSLT_ALLOWEMPTYTOKENS);
        fputs("<tr>", file);
        for (char **cell = cells; *cell; cell++)
            put_element(file,
                        row == rows ? "<th style=\"text-align:right\">"
                                    : "<td style=\"text-align:right\">",
                        *cell, row == rows ? "</th>" : "</td>");
        fputs("</tr>\n", file);
        CSLDestroy(cells);
    }
    fputs("</table>\n", file);
}

tin_status tin_html_use(FILE *file, tin_job *job, char **facts, char **rows,
                        const tin_cut_map *map) {
    fputs("<h2>Figures</h2>\n<table>\n", file);
    for (char **fact = facts; fact && *fact; fact += 2)
        put_fact(file, fact[0], fact[1]);
    fputs("</table>\n<h2>Warnings</h2>\n", file);
    put_warnings(file, job->session.warnings);
    if (map) {
        fputs("<h2>Map</h2>\n", file);
        TIN_TRY(tin_html_cut_map(file, &job->session, map));
    }
    if (rows) {
        fputs("<h2>Table</h2>\n", file);
        put_rows(file, rows);
    }
    return put_options(file, job, &(tin_promises){0});
}
