#include "model/verdict.h"

static const struct {
    const char *name;
    const char *phrase;
} fault_names[TIN_FAULT_KINDS] = {
    [TIN_FAULT_FLAT_TRIANGLE] = {"flat_triangle", "triangles with no area"},
    [TIN_FAULT_OVERLAP] = {"overlap", "or more triangles that overlap or leave a slit"},
    [TIN_FAULT_HEIGHT] = {"height", "vertices with two heights or none"},
    [TIN_FAULT_UNCOVERED_SITE] = {"uncovered_site", "sites outside the mesh"},
    [TIN_FAULT_SITE_ON_EDGE] = {"site_on_edge", "sites on a shared edge"},
    [TIN_FAULT_TOO_FEW_SITES] = {"too_few_sites", "triangles with too few sites"},
    [TIN_FAULT_TOO_MANY_SITES] = {"too_many_sites", "triangles with too many sites"},
    [TIN_FAULT_WRONG_COUNT] = {"wrong_count", "triangles whose n_samples is wrong"},
    [TIN_FAULT_DEGREE] = {"degree", "vertices with too many edges"},
    [TIN_FAULT_NEEDLESSLY_NOT_DELAUNAY] = {"needlessly_not_delaunay",
                                           "edges that could be Delaunay and are not"},
    [TIN_FAULT_NOT_CONVEX] = {"not_convex", "or more openings in a domain that must be convex"},
    [TIN_FAULT_SITE_NOT_VERTEX] = {"site_not_vertex", "sites that are no vertex"},
    [TIN_FAULT_WRONG_HEIGHT] = {"wrong_height", "vertices whose height is not their site's"},
    [TIN_FAULT_CONDITION] = {"condition", "triangles over the condition number"},
    [TIN_FAULT_BREAKLINE] = {"breakline", "places where a breakline does not hold"},
    [TIN_FAULT_DOMAIN] = {"domain", "places where the border is not the domain's"},
    [TIN_FAULT_MISFIT] = {"misfit", "triangles whose heights are not the fit to their sites"},
    [TIN_FAULT_SUPPORT] = {"support", "triangles whose support is wrong"},
    [TIN_FAULT_GAP] = {"gap", "triangles that reach too far from every site"},
    [TIN_FAULT_ERROR] = {"error", "sites farther from the TIN than the largest error"},
    [TIN_FAULT_VERTEX_COUNT] = {"vertex_count", "vertices too many"},
    [TIN_FAULT_STRAY_VERTEX] = {"stray_vertex", "vertices at no site and on no line"},
};

static const char *const figure_names[TIN_FIGURE_KINDS] = {
    [TIN_FIGURE_SITES] = "sites",
    [TIN_FIGURE_TRIANGLES] = "triangles",
    [TIN_FIGURE_VERTICES] = "vertices",
    [TIN_FIGURE_INNER_EDGES] = "inner_edges",
    [TIN_FIGURE_NON_DELAUNAY_EDGES] = "non_delaunay_edges",
    [TIN_FIGURE_MAX_DEGREE] = "max_degree",
    [TIN_FIGURE_SITES_MIN] = "samples_min",
    [TIN_FIGURE_SITES_MAX] = "samples_max",
    [TIN_FIGURE_SITES_MEAN] = "samples_mean",
    [TIN_FIGURE_ANGLE_MIN_DEG] = "angle_min",
    [TIN_FIGURE_ANGLE_MEDIAN_DEG] = "angle_median",
    [TIN_FIGURE_TRIANGLES_UNDER_20_DEG] = "triangles_under_20",
    [TIN_FIGURE_AREA] = "area",
    [TIN_FIGURE_HULL_AREA] = "hull_area",
    [TIN_FIGURE_OPEN_AREA] = "open_area",
    [TIN_FIGURE_RMSE] = "rmse",
    [TIN_FIGURE_MAX_ERROR] = "max_err",
    [TIN_FIGURE_ADDED_VERTICES] = "added_vertices",
    [TIN_FIGURE_REMOVED_SITES] = "removed_sites",
    [TIN_FIGURE_FLIPS] = "flips",
    [TIN_FIGURE_CONDITION_MAX] = "condition_max",
    [TIN_FIGURE_ILL_CONDITIONED] = "ill_conditioned_triangles",
    [TIN_FIGURE_LINE_DEVIATION] = "line_deviation",
    [TIN_FIGURE_BREAKLINE_EDGES] = "breakline_edges",
    [TIN_FIGURE_SITES_ON_BREAKLINES] = "sites_on_breaklines",
    [TIN_FIGURE_STRANDED_SITES] = "stranded_sites",
    [TIN_FIGURE_BORROWING_TRIANGLES] = "borrowing_triangles",
    [TIN_FIGURE_REACH_MAX] = "reach_max",
    [TIN_FIGURE_SHORT_SUPPORTS] = "short_supports",
    [TIN_FIGURE_JUNCTIONS] = "junctions",
    [TIN_FIGURE_SURFACE_CHANGE] = "surface_change",
    [TIN_FIGURE_SURFACE_CHANGE_X] = "surface_change_x",
    [TIN_FIGURE_SURFACE_CHANGE_Y] = "surface_change_y",
    [TIN_FIGURE_ERROR_BOUND] = "error_bound",
    [TIN_FIGURE_TRIANGLES_OVER_ERROR] = "triangles_over_error",
    [TIN_FIGURE_TRIANGLES_UNDER_10_DEG] = "triangles_under_10",
};

void tin_verdict_reset(tin_context *context, tin_verdict *verdict) {
    *verdict = (tin_verdict){.context = context};
    for (int i = 0; i < TIN_FIGURE_KINDS; i++)
        verdict->figure[i] = NAN;
}

void tin_verdict_add(tin_verdict *verdict, tin_fault fault, tin_point place) {
    if (verdict->faults[fault]++ == 0)
        verdict->place[fault] = place;
}

void tin_verdict_describe(const tin_verdict *verdict) {
    tin_context *context = verdict->context;
    context->message[0] = '\0';
    for (int i = 0; i < TIN_FAULT_KINDS; i++)
        if (verdict->faults[i] > 0)
            tin_set_message(context, "%s%s%zu %s, the first near %.12g, %.12g", context->message,
                            *context->message ? "; " : "", verdict->faults[i],
                            fault_names[i].phrase, verdict->place[i].x, verdict->place[i].y);
}

tin_status tin_verdict_fail(const tin_verdict *verdict, const char *cause, unsigned remedies) {
    tin_verdict_describe(verdict);
    return tin_fail_with(verdict->context, TIN_ERROR_BOUND, remedies,
                         "the bounds cannot be met: %s%s%s", verdict->context->message,
                         cause ? "; " : "", cause ? cause : "");
}

bool tin_verdict_fails_only(const tin_verdict *verdict, unsigned kinds) {
    for (int i = 0; i < TIN_FAULT_KINDS; i++)
        if (verdict->faults[i] > 0 && !(kinds >> i & 1))
            return false;
    return !tin_verdict_passed(verdict);
}

bool tin_verdict_is_acceptable(const tin_verdict *verdict, bool best_effort) {
    const unsigned bounds = 1U << TIN_FAULT_TOO_FEW_SITES | 1U << TIN_FAULT_TOO_MANY_SITES |
                            1U << TIN_FAULT_DEGREE | 1U << TIN_FAULT_CONDITION |
                            1U << TIN_FAULT_GAP | 1U << TIN_FAULT_VERTEX_COUNT;
    return tin_verdict_passed(verdict) || (best_effort && tin_verdict_fails_only(verdict, bounds));
}

void tin_verdict_free(tin_verdict *verdict) {
    if (verdict)
        tin_release(verdict->context, verdict);
}

bool tin_verdict_passed(const tin_verdict *verdict) {
    for (int i = 0; i < TIN_FAULT_KINDS; i++)
        if (verdict->faults[i] > 0)
            return false;
    return true;
}

size_t tin_verdict_faults(const tin_verdict *verdict, tin_fault fault, double place[2]) {
    const size_t count = (unsigned)fault < TIN_FAULT_KINDS ? verdict->faults[fault] : 0;
    if (place) {
        place[0] = count ? verdict->place[fault].x : NAN;
        place[1] = count ? verdict->place[fault].y : NAN;
    }
    return count;
}

double tin_verdict_figure(const tin_verdict *verdict, tin_figure figure) {
    return (unsigned)figure < TIN_FIGURE_KINDS ? verdict->figure[figure] : NAN;
}

const char *tin_fault_name(tin_fault fault) {
    return (unsigned)fault < TIN_FAULT_KINDS ? fault_names[fault].name : NULL;
}

const char *tin_fault_phrase(tin_fault fault) {
    return (unsigned)fault < TIN_FAULT_KINDS ? fault_names[fault].phrase : NULL;
}

const char *tin_figure_name(tin_figure figure) {
    return (unsigned)figure < TIN_FIGURE_KINDS ? figure_names[figure] : NULL;
}
