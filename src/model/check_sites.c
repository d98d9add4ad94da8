/* The part of the check that concerns the sites. */
#include "base/parallel.h"
#include "model/model.h"

/* Of the sites that a triangle lists. */
typedef struct own {
    uint32_t confirmed; /* those that are its own */
    double squares;
    double worst;
} own;

typedef struct audit {
    tin_model *model;
    own *own; /* by triangle */
} audit;

/* A site on the border is in one triangle only, and so counts. */
static bool holds_alone(const tin_mesh *mesh, uint32_t triangle, const tin_point corner[3],
                        tin_point p) {
    for (uint32_t i = 0; i < 3; i++) {
        const int side = tin_orient(corner[i], corner[i == 2 ? 0 : i + 1], p);
        if (side < 0 || (side == 0 && mesh->twin[3 * triangle + i] != TIN_NONE))
            return false;
    }
    return true;
}

static void audit_triangles(void *shared, tin_range range) {
    const audit *a = shared;
    tin_model *model = a->model;
    for (uint32_t t = (uint32_t)range.begin; t < range.end; t++) {
        const tin_patch_sites patch = tin_model_patch_sites(model, t);
        tin_misfit misfit = {.condition = tin_patch_condition(&patch, model->bounds.fit_degree)};
        tin_model_add_misfit(model, t, false, &misfit);
        own *found = &a->own[t];
        *found = (own){0, misfit.squares, misfit.worst};
        for (uint32_t s = patch.first; s != TIN_NONE; s = patch.next[s])
            found->confirmed += model->promise == TIN_PROMISE_NOTHING ||
                                holds_alone(&model->mesh, t, patch.corner, model->sites->xy[s]) ||
                                (model->touches.count > 0 &&
                                 tin_triangle_side(patch.corner, model->sites->xy[s]) == 0);
        tin_model_add_misfit(model, t, true, &misfit);
        model->misfit[t] = misfit;
    }
}

static void check_counts(const audit *a) {
    tin_model *model = a->model;
    const tin_mesh *mesh = &model->mesh;
    tin_verdict *verdict = &model->verdict;
    double least = INFINITY, most = 0, total = 0, squares = 0, worst = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t count = a->own[t].confirmed;
        if (count != model->buckets.count[t])
            tin_verdict_add(verdict, TIN_FAULT_WRONG_COUNT, tin_mesh_centre(mesh, t));
        if (count < model->bounds.min_samples && !model->bounds.borrow)
            tin_verdict_add(verdict, TIN_FAULT_TOO_FEW_SITES, tin_mesh_centre(mesh, t));
        if (count > model->bounds.max_samples && !tin_model_may_be_full(model, t))
            tin_verdict_add(verdict, TIN_FAULT_TOO_MANY_SITES, tin_mesh_centre(mesh, t));
        least = tin_min(least, count);
        most = tin_max(most, count);
        total += count;
        squares += a->own[t].squares;
        worst = tin_max(worst, a->own[t].worst);
    }
    const double explained = (double)(verdict->faults[TIN_FAULT_UNCOVERED_SITE] +
                                      verdict->faults[TIN_FAULT_SITE_ON_EDGE]);
    const double uncounted = model->bounds.borrow ? 0 : model->sites_on_breaklines;
    if (total + explained + uncounted + model->stranded_sites != model->sites->count)
        tin_verdict_add(verdict, TIN_FAULT_UNCOVERED_SITE, model->sites->xy[0]);
    verdict->figure[TIN_FIGURE_STRANDED_SITES] = model->stranded_sites;
    verdict->figure[TIN_FIGURE_SITES_MIN] = least;
    verdict->figure[TIN_FIGURE_SITES_MAX] = most;
    verdict->figure[TIN_FIGURE_SITES_MEAN] = total / mesh->triangle_count;
    verdict->figure[TIN_FIGURE_RMSE] = total > 0 ? sqrt(squares / total) : NAN;
    verdict->figure[TIN_FIGURE_MAX_ERROR] = total > 0 ? worst : NAN;
}

static void check_conditions(tin_model *model) {
    double worst = 0, unfair = 0;
    for (uint32_t t = 0; t < model->mesh.triangle_count; t++) {
        const double condition = model->misfit[t].condition;
        if (model->bounds.max_condition > 0 && condition > model->bounds.max_condition)
            tin_verdict_add(&model->verdict, TIN_FAULT_CONDITION, tin_mesh_centre(&model->mesh, t));
        worst = tin_max(worst, condition);
        unfair += condition > TIN_FAIR_CONDITION;
    }
    model->verdict.figure[TIN_FIGURE_CONDITION_MAX] = worst;
    model->verdict.figure[TIN_FIGURE_ILL_CONDITIONED] = unfair;
}

static void add_up_supports(tin_model *model) {
    double borrowing = 0, reach = 0, lacking = 0;
    for (uint32_t t = 0; t < model->mesh.triangle_count; t++) {
        const size_t size = tin_model_support_size(model, t);
        borrowing += size > model->buckets.count[t];
        lacking += size < model->bounds.min_samples;
        reach = tin_max(reach, tin_model_triangle_value(model, t, TIN_TRIANGLE_REACH));
    }
    model->verdict.figure[TIN_FIGURE_BORROWING_TRIANGLES] = borrowing;
    model->verdict.figure[TIN_FIGURE_REACH_MAX] = reach;
    model->verdict.figure[TIN_FIGURE_SHORT_SUPPORTS] = lacking;
}

tin_status tin_model_check_counts(tin_model *model) {
    tin_context *context = model->context;
    const uint32_t count = model->mesh.triangle_count;
    TIN_TRY(tin_resize(context, &model->misfit, count));
    audit a = {model, tin_allocate(context, count, sizeof(own))};
    if (!a.own)
        return TIN_ERROR_MEMORY;
    tin_status status = tin_parallel_for(context, count, TIN_GRAIN, audit_triangles, &a);
    if (model->bounds.max_error > 0)
        TIN_THEN(status, tin_model_measure_patches(model));
    if (status == TIN_OK) {
        check_counts(&a);
        check_conditions(model);
        if (model->bounds.borrow)
            add_up_supports(model);
    }
    tin_release(context, a.own);
    return status;
}

static uint32_t vertex_at(const tin_model *model, uint32_t site) {
    for (int i = 0; model->owner[site] != TIN_NONE && i < 3; i++) {
        const uint32_t vertex = tin_mesh_triangle(&model->mesh, model->owner[site])[i];
        if (model->site_of[vertex] == site &&
            tin_point_equal(model->mesh.point[vertex], model->sites->xy[site]))
            return vertex;
    }
    return TIN_NONE;
}

/* The site's residual; NaN if it is outside its triangle. */
static double check_lacking_site(tin_model *model, uint32_t site) {
    const uint32_t triangle = model->owner[site];
    const tin_point p = model->sites->xy[site];
    tin_point corner[3] = {p, p, p};
    if (triangle != TIN_NONE)
        tin_mesh_corners(&model->mesh, triangle, corner);
    if (triangle == TIN_NONE || tin_triangle_side(corner, p) < 0) {
        tin_verdict_add(&model->verdict, TIN_FAULT_UNCOVERED_SITE, p);
        return NAN;
    }
    if (!tin_model_waives(model, TIN_FAULT_SITE_NOT_VERTEX))
        tin_verdict_add(&model->verdict, TIN_FAULT_SITE_NOT_VERTEX, p);
    return tin_model_residual(model, triangle, corner, site);
}

void tin_model_check_site_vertices(tin_model *model) {
    const tin_sites *sites = model->sites;
    double lacking = 0, squares = 0, worst = 0;
    for (uint32_t s = 0; s < sites->count; s++) {
        const uint32_t vertex = vertex_at(model, s);
        const double residual =
            vertex == TIN_NONE ? check_lacking_site(model, s) : sites->z[s] - model->z[vertex];
        if (vertex != TIN_NONE && residual != 0)
            tin_verdict_add(&model->verdict, TIN_FAULT_WRONG_HEIGHT, sites->xy[s]);
        lacking += vertex == TIN_NONE;
        squares += isnan(residual) ? 0 : residual * residual;
        worst = tin_max(fabs(residual), worst);
    }
    double *figure = model->verdict.figure;
    figure[TIN_FIGURE_REMOVED_SITES] = lacking;
    figure[TIN_FIGURE_ADDED_VERTICES] = model->mesh.vertex_count - (sites->count - lacking);
    figure[TIN_FIGURE_RMSE] = sqrt(squares / sites->count);
    figure[TIN_FIGURE_MAX_ERROR] = worst;
}
