/* tin_build: search, and where the search fails, construct. */
#include "mesh/islands.h"
#include "mesher/repair.h"
#include "mesher/staged.h"
#include "mesher/steps.h"

#define FAR_ISLAND 20      /* gaps away; no triangle is to reach that far */
#define MOST_STRANDED 0.05 /* of the sites; if more are, the gap is too small for them */

enum {
    PLACES = 3, /* that a message names */
    BORROWING_ATTEMPTS = 3,
    NEAR_MISS = 10, /* violations, and one more for each so many triangles: */
    TRIANGLES_PER_MISS = 10000,
    SMALL_MESH =
        200 /* triangles; a larger one under degree 6 is nearly all border, which no search finds */
};

static tin_status place(tin_meshing *meshing) {
    const uint32_t triangles = *(const uint32_t *)meshing->user;
    TIN_TRY(tin_lay_outline(meshing->model, triangles));
    return (meshing->borrows ? tin_place_borrowing : tin_place)(
        meshing->model, triangles, &meshing->random, &meshing->is_placed);
}

static tin_status search(tin_model *model, uint32_t triangles, tin_meshing *meshing) {
    meshing->user = &triangles;
    if (tin_bounds_are_loose(&model->bounds))
        meshing->near_miss = NEAR_MISS + triangles / TRIANGLES_PER_MISS;
    const tin_status status = tin_meshing_run(meshing);
    meshing->user = NULL;
    return status;
}

/* The repair follows only if the stages leave a bound broken. */
static tin_status place_by_stages(tin_meshing *meshing) {
    tin_model *model = meshing->model;
    const tin_mesh *mesh = &model->mesh;
    bool *made = meshing->user;
    TIN_TRY(tin_staged_mesh(model, made));
    for (uint32_t e = 0; *made && e < 3 * mesh->triangle_count; e++) {
        mesh->mark[e] = tin_mesh_is_delaunay(mesh, e) ? 0 : TIN_MARK_PINNED;
        meshing->is_placed |= model->bounds.max_condition > 0 ||
                              tin_model_triangle_value(model, e / 3, TIN_TRIANGLE_IN_BOUNDS) == 0;
    }
    return TIN_OK;
}

static bool fails_only_conditions(const tin_verdict *verdict) {
    return tin_verdict_fails_only(verdict, 1U << TIN_FAULT_CONDITION);
}

/* Names the worst places, which may be far apart. */
static tin_status refuse_conditions(const tin_model *model) {
    tin_context *context = model->context;
    (void)tin_verdict_fail(&model->verdict, "the worst are",
                           TIN_BORROW | TIN_HIGHER_MINIMUM | TIN_HIGHER_MAXIMUM |
                               TIN_LOWER_FIT_DEGREE | TIN_MERGE_SITES);
    double above = INFINITY;
    uint32_t last = 0;
    for (size_t shown = 0; shown < PLACES && shown < model->verdict.faults[TIN_FAULT_CONDITION];
         shown++) {
        uint32_t worst = TIN_NONE;
        for (uint32_t t = 0; t < model->mesh.triangle_count; t++) {
            const double own = model->misfit[t].condition;
            if ((own < above || (own == above && t > last)) &&
                (worst == TIN_NONE || own > model->misfit[worst].condition))
                worst = t;
        }
        last = worst;
        above = model->misfit[worst].condition;
        const tin_point place = tin_mesh_centre(&model->mesh, worst);
        tin_set_message(context, "%s%s %.2g near (%.12g, %.12g)", context->message,
                        shown ? "," : "", above, place.x, place.y);
    }
    return tin_fail(context, TIN_ERROR_BOUND,
                    "%s. There the sites lie on too few lines, or too close together, to determine "
                    "a polynomial of degree %u",
                    context->message, model->bounds.fit_degree);
}

/* Sets `*done` if the model holds a mesh to return, which only a best effort lets break a bound. */
static tin_status conclude(tin_model *model, bool solved, bool drops_empty, bool *done) {
    TIN_TRY(tin_finish(model, drops_empty && (solved || model->bounds.max_gap > 0)));
    TIN_TRY(tin_mend_conditions(model));
    *done = tin_verdict_passed(&model->verdict) ||
            (tin_verdict_is_acceptable(&model->verdict, model->bounds.best_effort) &&
             (!solved || fails_only_conditions(&model->verdict)));
    return TIN_OK;
}

/* After the search without borrowing, so that data that need none get the same mesh. */
static tin_status borrow(tin_meshing *meshing, uint32_t triangles, bool *done) {
    tin_model *model = meshing->model;
    bool solved = tin_meshing_solved(meshing);
    for (int attempt = 0; attempt <= BORROWING_ATTEMPTS; attempt++) {
        if (attempt > 0) {
            *done = false;
            meshing->borrows |= !solved || attempt > 1;
            TIN_TRY(search(model, triangles, meshing));
            solved = tin_meshing_solved(meshing);
        }
        if (meshing->is_placed && (solved || meshing->borrows))
            TIN_TRY(conclude(model, solved, !meshing->borrows, done));
        if (*done && tin_verdict_passed(&model->verdict))
            break;
    }
    return TIN_OK;
}

static tin_status mesh_sites(tin_model *model, uint32_t triangles, bool feasible) {
    const tin_build_options *bounds = &model->bounds;
    tin_meshing meshing = {model, place, NULL, model->sites, TIN_NO_CUTS, .random = {1}};
    bool done = false;
    if (bounds->method == TIN_METHOD_STAGED) {
        bool made = false;
        tin_meshing staged = {model,        place_by_stages, &made,
                              model->sites, TIN_NO_CUTS,     .random = {1}};
        TIN_TRY(tin_meshing_run(&staged));
        meshing.is_placed = made;
        meshing.violations = staged.violations;
    }
    const bool is_searchable =
        bounds->max_degree >= 6 || triangles < SMALL_MESH || bounds->best_effort;
    if (!tin_meshing_solved(&meshing) && is_searchable && (feasible || !bounds->borrow))
        TIN_TRY(search(model, triangles, &meshing));
    const bool solved = tin_meshing_solved(&meshing);
    if (bounds->borrow && is_searchable)
        TIN_TRY(borrow(&meshing, triangles, &done));
    /* Whoever asks for a best effort at tight bounds wants marked triangles, not slivers. */
    else if (solved || (meshing.is_placed && bounds->best_effort && !tin_bounds_are_loose(bounds)))
        TIN_TRY(conclude(model, solved, true, &done));
    const bool placed = meshing.is_placed;
    if (done)
        return TIN_OK;
    if (fails_only_conditions(&model->verdict))
        return refuse_conditions(model);
    tin_point stuck = model->sites->xy[0];
    bool is_strip = false;
    if (feasible && (bounds->max_gap == 0 || !placed))
        TIN_TRY(tin_strip(model, triangles, &is_strip, &stuck));
    if (!is_strip && !placed)
        return tin_fail_with(model->context, TIN_ERROR_BOUND, TIN_MERGE_SITES,
                             "the bounds cannot be met: sites near %.15g, %.15g are too close for "
                             "doubles to separate",
                             stuck.x, stuck.y);
    TIN_TRY(conclude(model, false, !meshing.borrows, &done));
    model->verdict.is_last_resort = is_strip;
    if (done)
        return TIN_OK;
    unsigned remedies = TIN_HIGHER_MAXIMUM | TIN_HIGHER_DEGREE | TIN_MERGE_SITES | TIN_BEST_EFFORT;
    if (bounds->max_gap > 0)
        remedies = TIN_BORROW | TIN_WIDER_GAP | TIN_LOWER_MINIMUM;
    if (bounds->max_degree < 4)
        remedies = TIN_HIGHER_DEGREE;
    return tin_verdict_fail(&model->verdict, NULL, remedies);
}

static tin_status mesh_with_lines(tin_model *model, uint32_t triangles, bool is_feasible) {
    TIN_TRY(tin_mesh_with_lines(model, triangles, is_feasible));
    TIN_TRY(tin_mend_conditions(model));
    const tin_verdict *verdict = &model->verdict;
    if (tin_verdict_is_acceptable(verdict, model->bounds.best_effort))
        return TIN_OK;
    if (fails_only_conditions(verdict))
        return refuse_conditions(model);
    if (model->bounds.borrow)
        return tin_verdict_fail(verdict, NULL,
                                TIN_HIGHER_DEGREE | TIN_HIGHER_MAXIMUM | TIN_BEST_EFFORT);
    return tin_verdict_fail(
        verdict, "there the lines or the domain leave too few sites for their triangles",
        TIN_BORROW | TIN_MORE_LINE_TOLERANCE | TIN_LOWER_MINIMUM | TIN_OPEN_GAPS | TIN_BEST_EFFORT);
}

static tin_status build(tin_model *model) {
    const tin_sites *sites = model->sites;
    uint32_t triangles = 0;
    tin_model_forget_check(model);
    const tin_status planned =
        tin_plan_triangles(model->context, &model->bounds, sites->count, &triangles);
    if (planned != TIN_OK && planned != TIN_ERROR_BOUND)
        return planned;
    const bool has_lines = tin_has_lines(model->bounds.constraints);
    if (!(has_lines && model->bounds.borrow && sites->count > 0 && model->bounds.max_gap == 0))
        TIN_TRY(tin_sites_span_surface(model->context, sites));
    if (planned != TIN_OK && !model->bounds.best_effort && !model->bounds.borrow)
        return planned;
    if (has_lines)
        return mesh_with_lines(model, triangles, planned == TIN_OK);
    return mesh_sites(model, triangles, planned == TIN_OK && model->bounds.max_degree >= 4);
}

/* `*tried` stays false if this would leave out no site, or too many. Those that the mesh happens to
 * cover join its triangles afterwards, so the search keeps some room for them. */
static tin_status build_without_islands(tin_model *model, double link, bool *stranded,
                                        tin_sites *mainland, bool *tried) {
    const tin_sites *all = model->sites;
    tin_build_options *bounds = &model->bounds;
    TIN_TRY(tin_find_stranded(model->context, all, link, bounds->min_samples, stranded));
    TIN_TRY(tin_sites_select(all, stranded, mainland));
    *tried = mainland->count < all->count && mainland->hull.count >= 3 &&
             all->count - mainland->count <= MOST_STRANDED * all->count + bounds->min_samples;
    if (!*tried)
        return TIN_OK;
    const uint32_t headroom =
        link > bounds->max_gap ? 0 : (bounds->max_samples - bounds->min_samples) / 4;
    model->sites = mainland;
    bounds->max_samples -= headroom;
    const tin_status status = build(model);
    model->sites = all;
    bounds->max_samples += headroom;
    TIN_TRY(status);
    const bool is_strip = model->verdict.is_last_resort;
    TIN_TRY(tin_finish_with_lines(model));
    model->verdict.is_last_resort = is_strip;
    if (tin_verdict_is_acceptable(&model->verdict, bounds->best_effort))
        return TIN_OK;
    return tin_verdict_fail(&model->verdict, NULL, TIN_WIDER_GAP);
}

/* Small islands are joined to their neighbours, unless they are far off or that fails. */
static tin_status build_with_gaps(tin_model *model, bool *stranded, tin_sites *mainland) {
    const double gap = model->bounds.max_gap;
    bool tried = false;
    tin_status status = build_without_islands(model, FAR_ISLAND * gap, stranded, mainland, &tried);
    if (status == TIN_OK && !tried)
        status = build(model);
    if (status != TIN_ERROR_BOUND)
        return status;
    TIN_TRY(build_without_islands(model, gap, stranded, mainland, &tried));
    return tried ? TIN_OK : status;
}

static tin_status build_any(tin_model *model) {
    if (!model->sites)
        return tin_bad_option(model->context, "tin_build: an argument is NULL");
    if (model->bounds.max_gap == 0 || model->bounds.borrow || model->sites->hull.count < 3)
        return build(model);
    tin_sites mainland = {.context = model->context};
    bool *stranded = tin_allocate(model->context, model->sites->count, sizeof *stranded);
    const tin_status status =
        stranded ? build_with_gaps(model, stranded, &mainland) : TIN_ERROR_MEMORY;
    tin_sites_clear(&mainland);
    tin_release(model->context, stranded);
    return status;
}

tin_status tin_build(tin_context *context, const tin_sites *sites, const tin_build_options *options,
                     tin_model **model) {
    TIN_TRY(tin_model_create(context, sites, options, model));
    tin_status status = build_any(*model);
    TIN_THEN(status, tin_coarsen(*model));
    return tin_model_deliver(model, status);
}
