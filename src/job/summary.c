/* The few lines that a person reads after a run. */
#include "job/report.h"

#include <math.h>

static void print_input(FILE *file, const tin_input *input) {
    fprintf(file, "Samples    %zu read, %zu skipped, %zu duplicates merged: %zu sites\n",
            input->samples.count, tin_tally_total(&input->skipped), tin_sites_merged(input->sites),
            tin_sites_count(input->sites));
    fprintf(file, "CRS        %s\n", tin_crs_describe(input->working).text);
}

static void print_spread(FILE *file, const tin_findings *findings) {
    const tin_sites *sites = findings->input->sites;
    const tin_spread *spread = findings->spread;
    const tin_spacing *spacing = &spread->spacing;
    size_t corners = 0;
    tin_sites_hull(sites, &corners);
    fprintf(file, "Extent     %.12g, %.12g to %.12g, %.12g\n", spread->extent.low.x,
            spread->extent.low.y, spread->extent.high.x, spread->extent.high.y);
    fprintf(file, "Heights    %.9g to %.9g\n", spread->z_min, spread->z_max);
    fprintf(file, "Hull       %zu corners, area %.9g, diameter %.9g\n", corners,
            tin_sites_hull_area(sites), tin_sites_diameter(sites, NULL));
    if (tin_sites_count(sites) > 1) {
        const double *closest = tin_sites_xy(sites) + (size_t)2 * spacing->closest[0];
        fprintf(file, "Closest    pair %.6g apart, at %.12g, %.12g\n", spacing->min, closest[0],
                closest[1]);
        fprintf(file, "Spacing    to the nearest neighbour: median %.6g, mean %.6g, largest %.6g\n",
                spacing->median, spacing->mean, spacing->max);
    }
    fprintf(file, "Expect     %s%zu triangles of %u to %u sites\n",
            spread->expected_triangles ? "about " : "", spread->expected_triangles,
            findings->promises->build.min_samples, findings->promises->build.max_samples);
}

static void print_mesh(FILE *file, const tin_findings *findings) {
    double figure[TIN_FIGURE_FLIPS + 1];
    for (tin_figure i = 0; i <= TIN_FIGURE_FLIPS; i++)
        figure[i] = tin_verdict_figure(findings->verdict, i);
    const tin_build_options *bounds = &findings->promises->build;
    if (isnan(figure[TIN_FIGURE_ANGLE_MIN_DEG]))
        return;
    fprintf(file, "Mesh       %.0f triangles, %.0f vertices\n", figure[TIN_FIGURE_TRIANGLES],
            figure[TIN_FIGURE_VERTICES]);
    if (findings->promises->is_through_samples)
        fprintf(file, "Changes    %.0f vertices added, %.0f sites removed\n",
                figure[TIN_FIGURE_ADDED_VERTICES], figure[TIN_FIGURE_REMOVED_SITES]);
    else
        fprintf(file, "Counts     %.0f to %.0f sites a triangle, mean %.1f (bounds: %u to %u)\n",
                figure[TIN_FIGURE_SITES_MIN], figure[TIN_FIGURE_SITES_MAX],
                figure[TIN_FIGURE_SITES_MEAN], bounds->min_samples, bounds->max_samples);
    fprintf(file, "Degree     at most %.0f (bound: %s)\n", figure[TIN_FIGURE_MAX_DEGREE],
            bounds->max_degree ? tin_exact_digits(bounds->max_degree).text : "none");
    fprintf(file,
            "Shape      %.0f of %.0f inner edges not Delaunay; smallest angle %.1f, median %.1f "
            "degrees\n",
            figure[TIN_FIGURE_NON_DELAUNAY_EDGES], figure[TIN_FIGURE_INNER_EDGES],
            figure[TIN_FIGURE_ANGLE_MIN_DEG], figure[TIN_FIGURE_ANGLE_MEDIAN_DEG]);
    if (!isnan(figure[TIN_FIGURE_RMSE]) && !(figure[TIN_FIGURE_REMOVED_SITES] == 0))
        fprintf(file, "Residuals  RMSE %.4g, largest %.4g\n", figure[TIN_FIGURE_RMSE],
                figure[TIN_FIGURE_MAX_ERROR]);
    const double open = figure[TIN_FIGURE_OPEN_AREA];
    if (open > 0)
        fprintf(file, "Void       an area of %.6g (%.3g %% of the hull) is left open%s\n", open,
                100 * open / (open + figure[TIN_FIGURE_AREA]),
                findings->model ? ": too wide to bridge; --domain hull forbids that" : "");
}

void tin_print_summary(FILE *file, const tin_findings *findings) {
    print_input(file, findings->input);
    if (findings->spread)
        print_spread(file, findings);
    if (!findings->verdict)
        return;
    print_mesh(file, findings);
    fprintf(file, "%-10s %s: %s\n", findings->model ? "Wrote" : "Checked", findings->tin_path,
            tin_verdict_passed(findings->verdict) ? "every promise holds" : "a promise is broken");
}

void tin_describe_faults(tin_context *context, const tin_verdict *verdict) {
    tin_set_message(context, "%s", "");
    for (tin_fault fault = 0; tin_fault_name(fault); fault++) {
        double place[2];
        const size_t count = tin_verdict_faults(verdict, fault, place);
        const char *earlier = tin_context_message(context);
        if (count > 0)
            tin_set_message(context, "%s%s%zu %s, the first near %.12g, %.12g", earlier,
                            *earlier ? "; " : "", count, tin_fault_phrase(fault), place[0],
                            place[1]);
    }
}
