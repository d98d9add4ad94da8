/* The few lines that a person reads after a run. */
#include "job/findings.h"

TIN_PRINTF(3, 4) static void state(tin_fact_sink sink, const char *label, const char *format, ...) {
    char text[TIN_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    sink.put(sink.file, label, text);
}

static void state_input(tin_fact_sink sink, const tin_input *input) {
    const size_t outside = input->account.outside;
    state(sink, "Samples", "%zu read, %zu skipped, %s%zu duplicates merged: %zu sites",
          input->account.read, tin_tally_total(&input->skipped),
          outside ? CPLSPrintf("%zu outside the domain, ", outside) : "", input->account.merged,
          input->account.sites);
    state(sink, "CRS", "%s", tin_crs_describe(input->working).text);
}

static void state_spread(tin_fact_sink sink, const tin_findings *findings) {
    const tin_sites *sites = findings->input->sites;
    const tin_spread *spread = findings->spread;
    const tin_spacing *spacing = &spread->spacing;
    size_t corners = 0;
    tin_sites_hull(sites, &corners);
    state(sink, "Extent", "%.12g, %.12g to %.12g, %.12g", spread->extent.low.x,
          spread->extent.low.y, spread->extent.high.x, spread->extent.high.y);
    state(sink, "Heights", "%.9g to %.9g", spread->z_min, spread->z_max);
    state(sink, "Hull", "%zu corners, area %.9g, diameter %.9g", corners,
          tin_sites_hull_area(sites), tin_sites_diameter(sites, NULL));
    if (tin_sites_count(sites) > 1) {
        const double *closest = tin_sites_xy(sites) + (size_t)2 * spacing->closest[0];
        state(sink, "Closest", "pair %.6g apart, at %.12g, %.12g", spacing->min, closest[0],
              closest[1]);
        state(sink, "Spacing", "to the nearest neighbour: median %.6g, mean %.6g, largest %.6g",
              spacing->median, spacing->mean, spacing->max);
    }
    state(sink, "Expect", "%s%zu triangles of %u to %u sites",
          spread->expected_triangles ? "about " : "", spread->expected_triangles,
          findings->promises->build.min_samples, findings->promises->build.max_samples);
}

static void state_lines(tin_fact_sink sink, const tin_findings *findings) {
    const tin_verdict *verdict = findings->verdict;
    const double on_lines = tin_verdict_figure(verdict, TIN_FIGURE_SITES_ON_BREAKLINES);
    if (findings->input->constraints)
        state(sink, "Lines", "followed to within %.4g; %.0f edges are breaklines%s",
              tin_verdict_figure(verdict, TIN_FIGURE_LINE_DEVIATION),
              tin_verdict_figure(verdict, TIN_FIGURE_BREAKLINE_EDGES),
              on_lines > 0 ? CPLSPrintf(", with %.0f sites on them", on_lines) : "");
}

static void state_mesh(tin_fact_sink sink, const tin_findings *findings) {
    double figure[TIN_FIGURE_KINDS];
    for (tin_figure i = 0; i < TIN_COUNT_OF(figure); i++)
        figure[i] = tin_verdict_figure(findings->verdict, i);
    const tin_build_options *bounds = &findings->promises->build;
    if (isnan(figure[TIN_FIGURE_ANGLE_MIN_DEG]))
        return;
    state(sink, "Mesh", "%.0f triangles, %.0f vertices", figure[TIN_FIGURE_TRIANGLES],
          figure[TIN_FIGURE_VERTICES]);
    if (tin_is_unbounded(findings)) {
        state_lines(sink, findings);
        return;
    }
    if (findings->promises->is_through_samples && !isnan(figure[TIN_FIGURE_ERROR_BOUND]))
        state(sink, "Error", "at most %.6g (bound: %.6g), with %.3g %% of the sites as vertices",
              figure[TIN_FIGURE_MAX_ERROR], figure[TIN_FIGURE_ERROR_BOUND],
              100 - 100 * figure[TIN_FIGURE_REMOVED_SITES] / figure[TIN_FIGURE_SITES]);
    else if (findings->promises->is_through_samples)
        state(sink, "Changes", "%.0f vertices added, %.0f sites removed",
              figure[TIN_FIGURE_ADDED_VERTICES], figure[TIN_FIGURE_REMOVED_SITES]);
    else
        state(sink, "Counts", "%.0f to %.0f sites a triangle, mean %.1f (bounds: %u%s to %u)",
              figure[TIN_FIGURE_SITES_MIN], figure[TIN_FIGURE_SITES_MAX],
              figure[TIN_FIGURE_SITES_MEAN], bounds->min_samples,
              bounds->borrow ? " with its support" : "", bounds->max_samples);
    if (!findings->promises->is_through_samples && bounds->max_error > 0)
        state(
            sink, "Error",
            "%.0f patches are within %.6g, whatever they hold; %.0f are not, and have over_err = 1",
            figure[TIN_FIGURE_TRIANGLES] - figure[TIN_FIGURE_TRIANGLES_OVER_ERROR],
            bounds->max_error, figure[TIN_FIGURE_TRIANGLES_OVER_ERROR]);
    if (bounds->borrow)
        state(sink, "Support", "%.0f triangles (%.3g %%) borrow, from at most %.4g away",
              figure[TIN_FIGURE_BORROWING_TRIANGLES],
              100 * figure[TIN_FIGURE_BORROWING_TRIANGLES] / figure[TIN_FIGURE_TRIANGLES],
              figure[TIN_FIGURE_REACH_MAX]);
    state(sink, "Degree", "at most %.0f (bound: %s%s)", figure[TIN_FIGURE_MAX_DEGREE],
          bounds->max_degree ? tin_exact_digits(bounds->max_degree).text : "none",
          figure[TIN_FIGURE_JUNCTIONS] > 0 ? ", but at junctions" : "");
    if (figure[TIN_FIGURE_SURFACE_CHANGE] > 0)
        state(sink, "Surface", "differs from Delaunay's by up to %.4g, at %.12g, %.12g",
              figure[TIN_FIGURE_SURFACE_CHANGE], figure[TIN_FIGURE_SURFACE_CHANGE_X],
              figure[TIN_FIGURE_SURFACE_CHANGE_Y]);
    state(sink, "Shape",
          "%.0f of %.0f inner edges not Delaunay; smallest angle %.1f, median %.1f "
          "degrees",
          figure[TIN_FIGURE_NON_DELAUNAY_EDGES], figure[TIN_FIGURE_INNER_EDGES],
          figure[TIN_FIGURE_ANGLE_MIN_DEG], figure[TIN_FIGURE_ANGLE_MEDIAN_DEG]);
    if (!isnan(figure[TIN_FIGURE_CONDITION_MAX]) && !findings->surface)
        state(sink, "Condition", "at most %.4g at degree %u (bound: %s); %.0f triangles over %.0f",
              figure[TIN_FIGURE_CONDITION_MAX], bounds->fit_degree,
              bounds->max_condition > 0 ? tin_exact_digits(bounds->max_condition).text : "none",
              figure[TIN_FIGURE_ILL_CONDITIONED], TIN_FAIR_CONDITION);
    if (!findings->surface && !isnan(figure[TIN_FIGURE_RMSE]) &&
        !(figure[TIN_FIGURE_REMOVED_SITES] == 0))
        state(sink, "Residuals", "RMSE %.4g, largest %.4g", figure[TIN_FIGURE_RMSE],
              figure[TIN_FIGURE_MAX_ERROR]);
    state_lines(sink, findings);
    const double open = figure[TIN_FIGURE_OPEN_AREA];
    const bool is_asked_for = bounds->max_gap > 0 || findings->input->domain.count > 0;
    if (open > 0)
        state(sink, "Void", "an area of %.6g (%.3g %% of the hull) is left open%s", open,
              100 * open / (open + figure[TIN_FIGURE_AREA]),
              !findings->was_read && !is_asked_for
                  ? ": too wide to bridge; --domain hull forbids that"
                  : "");
}

void tin_warn_of_rounded_lines(const tin_input *input) {
    if (input->constraints && input->constraints->breaklines.count > 0)
        tin_warn(input->samples.session,
                 "a DMS spline cannot crease, so it rounds the breaklines off and passes only near "
                 "them; --spline clough-tocher keeps them");
}

const char *tin_why_no_error(const tin_findings *findings) {
    if (findings->values == 0)
        return "no place has a value";
    /* A surface in windows has no model, and is not validated. */
    if (findings->model && isnan(tin_surface_figure(findings->surface, TIN_SURFACE_VALIDATED_RMSE)))
        return "there are too few sites to hold any out";
    return "much of the output is farther from the data than any site can be held out; --max-gap "
           "leaves such places open";
}

static void state_error(tin_fact_sink sink, const tin_findings *findings) {
    if (isnan(findings->expected_rmse))
        state(sink, "Error", "unknown: %s", tin_why_no_error(findings));
    else
        state(sink, "Error", "expect an RMSE of %.3g over the %s", findings->expected_rmse,
              findings->grid ? "raster" : "points");
}

static void state_surface(tin_fact_sink sink, const tin_findings *findings) {
    const tin_surface *surface = findings->surface;
    const tin_grid *grid = findings->grid;
    state(sink, "Spline", "%s, %.0f coefficients, %.0f subdivisions, smoothing %.4g, tension %.3g",
          tin_surface_figure(surface, TIN_SURFACE_SPLINE) == TIN_SPLINE_DMS ? "DMS"
                                                                            : "Clough-Tocher",
          tin_surface_figure(surface, TIN_SURFACE_COEFFICIENTS),
          tin_surface_figure(surface, TIN_SURFACE_SUBDIVISIONS),
          tin_surface_figure(surface, TIN_SURFACE_SMOOTHING),
          tin_surface_figure(surface, TIN_SURFACE_TENSION));
    state(sink, "Residuals", "RMSE %.4g", tin_surface_figure(surface, TIN_SURFACE_RMSE));
    if (!isnan(tin_surface_figure(surface, TIN_SURFACE_VALIDATED_RMSE)))
        state(sink, "Held out",
              "cross-validated RMSE %.4g, at %.0f sites that were held out at random",
              tin_surface_figure(surface, TIN_SURFACE_VALIDATED_RMSE),
              tin_surface_figure(surface, TIN_SURFACE_VALIDATED_SITES));
    if (tin_surface_figure(surface, TIN_SURFACE_OUTLIERS) > 0)
        state(sink, "Outliers", "%.0f found, %.0f left out",
              tin_surface_figure(surface, TIN_SURFACE_OUTLIERS),
              tin_surface_figure(surface, TIN_SURFACE_DROPPED_SITES));
    if (grid)
        state(sink, "Wrote", "%s: %d by %d cells of %.9g by %.9g, %zu with a value", findings->path,
              grid->width, grid->height, grid->cell.x, grid->cell.y, findings->values);
    else
        state(sink, "Wrote", "%s: %zu points, %zu with a value", findings->path, findings->points,
              findings->values);
}

void tin_summarise(tin_fact_sink sink, const tin_findings *findings) {
    if (findings->surface)
        state_error(sink, findings);
    state_input(sink, findings->input);
    if (findings->spread)
        state_spread(sink, findings);
    if (findings->verdict)
        state_mesh(sink, findings);
    if (findings->surface)
        state_surface(sink, findings);
    else if (findings->verdict)
        state(sink, findings->was_read ? "Checked" : "Wrote", "%s: %s", findings->path,
              tin_verdict_passed(findings->verdict) ? "every promise holds"
                                                    : "a promise is broken");
}

static void print_line(FILE *file, const char *label, const char *text) {
    fprintf(file, "%-10s %s\n", label, text);
}

void tin_print_summary(FILE *file, const tin_findings *findings) {
    tin_summarise((tin_fact_sink){file, print_line}, findings);
}
