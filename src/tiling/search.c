/* The search of one job, and its further tries: with borrowing, with lines simplified further, or
 * with room for the sites on lines, which it does not see. */
#include "geometry/kdtree.h"
#include "mesher/repair.h"
#include "mesher/steps.h"
#include "tiling/work.h"

#define NEAR_MISS 20 /* violations */
#define ATTEMPTS 6

typedef struct searcher {
    tin_work *work;
    tin_meshing meshing;
    tin_kdtree *site_tree; /* these two are for a tile with lines */
    float *share;
    int step; /* of simplifying */
    tin_sites off_lines;
    uint32_t headroom;
} searcher;

static tin_status refuse_precision(const tin_work *work) {
    const tin_point p = work->inner.count ? work->inner.xy[0] : work->cell.corner[0];
    return tin_fail(work->tree->context, TIN_ERROR_BOUND,
                    "the bounds cannot be met: sites in the tile of %.12g, %.12g are too close for "
                    "doubles to separate",
                    p.x, p.y);
}

/* Lines that cross only once they are cut or joined are no fault of the input. */
static tin_status lay_tile(searcher *s) {
    tin_work *work = s->work;
    tin_model *model = work->model;
    if (!tin_has_lines(work->lines))
        return tin_mesh_fill_convex(&model->mesh, work->cell);
    if (work->inner.count == 0)
        return refuse_precision(work);
    if (!s->site_tree) {
        TIN_TRY(tin_kdtree_build(model->context, work->sites->xy, NULL, work->sites->count,
                                 &s->site_tree));
        TIN_TRY(tin_resize(model->context, &s->share, work->sites->count));
        tin_loosen_lines(model, NULL, s->share, work->sites->count, 0);
    }
    model->sites = work->sites;
    const tin_status status = tin_lay_cell_frame(
        model, s->site_tree, tin_aim_triangles(&model->bounds, work->sites->count), s->share,
        work->cell, work->cuts);
    model->sites = &work->inner;
    return status == TIN_ERROR_INPUT ? TIN_ERROR_BOUND : status;
}

static tin_status hide_line_sites(searcher *s) {
    tin_work *work = s->work;
    if (!work->lines || work->lines->breaklines.count + (work->model->line_reach > 0) == 0)
        return TIN_OK;
    TIN_TRY(tin_sites_off_lines(work->model, s->meshing.borrows, &s->off_lines));
    if (s->off_lines.count < work->inner.count ||
        memcmp(s->off_lines.xy, work->inner.xy, work->inner.count * sizeof *work->inner.xy) != 0)
        work->model->sites = &s->off_lines;
    else
        tin_sites_clear(&s->off_lines);
    return TIN_OK;
}

static tin_status lay_mesh(tin_meshing *meshing) {
    searcher *s = meshing->user;
    tin_work *work = s->work;
    tin_model *model = work->model;
    model->sites = &work->inner;
    TIN_TRY(work->is_afresh ? lay_tile(s) : tin_work_weld(work));
    if (tin_mesh_validate(&model->mesh))
        return refuse_precision(work);
    tin_work_fence(work);
    model->mesh.is_convex = work->frozen.vertex_count == 0 && !tin_has_domain(work->lines);
    TIN_TRY(hide_line_sites(s));
    const uint32_t count = model->sites->count;
    bool clear = true;
    if (count == 0)
        TIN_TRY(
            tin_buckets_fill(model->context, &model->buckets, model->mesh.triangle_count, NULL, 0));
    else if (work->is_afresh)
        TIN_TRY((meshing->borrows ? tin_place_borrowing : tin_place)(
            model, tin_aim_triangles(&model->bounds, count), &meshing->random, &clear));
    else
        TIN_TRY(tin_assign_sites(model, &meshing->random, &clear));
    meshing->is_placed = model->sites->hull.count >= 3;
    return clear ? TIN_OK : refuse_precision(work);
}

tin_status tin_work_locate(const tin_work *work) {
    tin_model *model = work->model;
    tin_verdict_reset(model->context, &model->verdict);
    TIN_TRY(tin_model_locate_sites(model));
    return tin_verdict_passed(&model->verdict) ? TIN_OK
                                               : tin_verdict_fail(&model->verdict, NULL, 0);
}

static tin_status attempt(searcher *s) {
    tin_model *model = s->work->model;
    s->meshing.borrows = s->work->legacy.borrows;
    model->bounds.max_samples -= s->headroom;
    const tin_status status = tin_meshing_run(&s->meshing);
    model->bounds.max_samples += s->headroom;
    /* Supports and coarsening too need a mesh without empty slots. */
    s->work->is_relocated =
        model->sites == &s->off_lines || model->bounds.borrow || model->bounds.max_error > 0;
    model->sites = &s->work->inner;
    TIN_TRY(status);
    if (!s->work->is_relocated)
        return TIN_OK;
    tin_mesh_close_gaps(&model->mesh);
    return tin_work_locate(s->work);
}

static uint32_t fullest(const tin_work *work) {
    const tin_model *model = work->model;
    uint32_t most = 0;
    for (uint32_t t = 0; t < model->mesh.triangle_count; t++)
        if (model->buckets.count[t] > most && !tin_mesh_defers(&model->mesh, work->cuts, t))
            most = model->buckets.count[t];
    return most;
}

/* False if nothing is left that could help. */
static bool change_course(searcher *s) {
    tin_work *work = s->work;
    const tin_build_options *bounds = &work->model->bounds;
    if (s->meshing.violations == 0) {
        const uint32_t before = s->headroom;
        s->headroom = tin_more_headroom(bounds, before, fullest(work));
        return s->headroom > before;
    }
    if (bounds->borrow && !work->legacy.borrows)
        return (work->legacy.borrows = true);
    return s->site_tree && bounds->line_tolerance == TIN_AUTO &&
           tin_loosen_lines(work->model, s->site_tree, s->share, work->sites->count, ++s->step);
}

/* Only the root has no later job to leave a violation to, so only it starts afresh after a near
 * miss. */
tin_status tin_work_search(tin_work *work, bool *solved) {
    tin_context *context = work->tree->context;
    tin_build_options options = work->options;
    options.constraints = work->lines;
    TIN_TRY(tin_model_create(context, &work->inner, &options, &work->model));
    work->model->keeps_gaps = true;
    searcher s = {.work = work, .off_lines.context = context};
    s.meshing = (tin_meshing){work->model,
                              lay_mesh,
                              &s,
                              &work->inner,
                              work->cuts,
                              .lines_are_final = work->lines != NULL,
                              .near_miss = tin_work_is_root(work) ? NEAR_MISS : 0,
                              .random = {tin_scramble(work->node)}};
    tin_status status = attempt(&s);
    for (int i = 1; status == TIN_OK && i < ATTEMPTS && change_course(&s); i++)
        status = attempt(&s);
    *solved = s.meshing.violations == 0;
    work->legacy.line_reach = work->model->line_reach;
    tin_kdtree_free(s.site_tree);
    tin_sites_clear(&s.off_lines);
    tin_release(context, s.share);
    return status;
}
