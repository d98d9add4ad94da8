/* A build with a domain or breaklines. No construction stands behind this search, so where it fails
 * the lines about it are simplified further, if the tolerance is ours to choose. */
#include "mesher/steps.h"

#include "geometry/kdtree.h"
#include "mesher/repair.h"

#define MOST_HEADROOM 0.7 /* of the range of counts; the search needs the rest */

/* Of the local size of a triangle. */
static const float shares[] = {0.06F, 0.12F, 0.22F, 0.4F};

#define STEPS ((int)TIN_COUNT_OF(shares))
#define BORROWING_ATTEMPTS 6
#define NEIGHBOURS 24 /* sites about a violation: a triangle or two */

typedef struct builder {
    tin_model *model;
    tin_kdtree *site_tree;
    float *share; /* by site */
    tin_sites subset;
    tin_meshing meshing;
    uint32_t triangles;
    uint32_t headroom; /* under the maximum, for the sites that the search does not see */
} builder;

static tin_status place(tin_meshing *meshing) {
    const builder *b = meshing->user;
    const double triangles =
        tin_max(1, (double)b->triangles * b->subset.count / meshing->all->count);
    return (meshing->borrows ? tin_place_borrowing : tin_place)(
        b->model, (uint32_t)triangles, &meshing->random, &meshing->is_placed);
}

static tin_status search(builder *b, bool *placed, bool *solved) {
    tin_model *model = b->model;
    TIN_TRY(tin_sites_off_lines(model, b->meshing.borrows, &b->subset));
    if (b->subset.count == 0)
        return TIN_OK;
    model->sites = &b->subset;
    model->bounds.max_samples -= b->headroom;
    tin_status status = tin_meshing_run(&b->meshing);
    *placed = b->meshing.is_placed;
    *solved = tin_meshing_solved(&b->meshing);
    if (status == TIN_OK && *placed)
        status = tin_renumber(model, !b->meshing.borrows && (*solved || model->bounds.max_gap > 0));
    model->sites = b->meshing.all;
    model->bounds.max_samples += b->headroom;
    return status;
}

/* Sites beside a breakline by mere rounding join a triangle only now, and may overfill it. */
uint32_t tin_more_headroom(const tin_build_options *bounds, uint32_t headroom, double fullest) {
    return (uint32_t)tin_min(
        headroom + tin_max(2 * (fullest - bounds->max_samples), 0),
        MOST_HEADROOM * (bounds->max_samples - (bounds->borrow ? 1 : bounds->min_samples)));
}

static void make_headroom(builder *b) {
    b->headroom = tin_more_headroom(&b->model->bounds, b->headroom,
                                    b->model->verdict.figure[TIN_FIGURE_SITES_MAX]);
}

static tin_status attempt(builder *b, bool *placed, bool *solved) {
    tin_model *model = b->model;
    *placed = *solved = false;
    TIN_TRY(tin_lay_frame(model, b->site_tree, b->triangles, b->share));
    TIN_TRY(search(b, placed, solved));
    if (!*placed || (!*solved && model->bounds.borrow && !b->meshing.borrows)) {
        *placed = false;
        return TIN_OK;
    }
    if (!tin_has_domain(model->bounds.constraints))
        TIN_TRY(tin_widen_grazed_rim(model, TIN_NO_CUTS));
    return tin_finish_with_lines(model);
}

bool tin_loosen_lines(const tin_model *model, const tin_kdtree *site_tree, float *share,
                      uint32_t count, int step) {
    const tin_mesh *mesh = &model->mesh;
    for (uint32_t s = 0; step == 0 && s < count; s++)
        share[s] = shares[0];
    for (uint32_t e = 0; step > 0 && step < STEPS && e < 3 * mesh->triangle_count; e++) {
        if (!tin_mesh_has_triangle(mesh, e / 3) ||
            (model->bounds.max_gap > 0 && model->buckets.count[e / 3] == 0) ||
            tin_model_triangle_value(model, e / 3, TIN_TRIANGLE_IN_BOUNDS) != 0)
            continue;
        const tin_point p = tin_tail(mesh, e);
        uint32_t found[NEIGHBOURS];
        double distance[NEIGHBOURS];
        for (size_t i = tin_kdtree_k_nearest(site_tree, p.x, p.y, NEIGHBOURS, found, distance);
             i-- > 0;)
            share[found[i]] = shares[step];
    }
    return step < STEPS;
}

static void set_shares(const builder *b, float share) {
    for (uint32_t s = 0; s < b->model->sites->count; s++)
        b->share[s] = share;
}

static tin_status refuse_unplaced(const tin_model *model) {
    return tin_fail_with(
        model->context, TIN_ERROR_BOUND, TIN_BORROW | TIN_MERGE_SITES,
        "the bounds cannot be met: the sites about %.12g, %.12g lie on the lines, or "
        "too close together for doubles to separate",
        model->sites->xy[0].x, model->sites->xy[0].y);
}

/* First as without borrowing, so that data that need none get the same mesh. */
static tin_status run_borrowing(builder *b, bool is_feasible) {
    const tin_verdict *verdict = &b->model->verdict;
    bool placed = false;
    b->meshing.borrows = !is_feasible;
    for (int i = 0; i < BORROWING_ATTEMPTS; i++) {
        bool solved = false;
        TIN_TRY(attempt(b, &placed, &solved));
        if (placed && (tin_verdict_passed(verdict) ||
                       tin_verdict_fails_only(verdict, 1U << TIN_FAULT_CONDITION)))
            return TIN_OK;
        if (solved && b->meshing.borrows)
            make_headroom(b);
        b->meshing.borrows = true;
    }
    return placed ? TIN_OK : refuse_unplaced(b->model);
}

static tin_status run(builder *b) {
    tin_model *model = b->model;
    const tin_verdict *verdict = &model->verdict;
    TIN_TRY(tin_resize(model->context, &b->share, model->sites->count));
    set_shares(b, shares[0]);
    bool placed = false;
    for (int i = 0, step = 0; i < STEPS + 2; i++) {
        bool solved = false;
        b->meshing.lines_are_final = step >= STEPS - 1 || model->bounds.line_tolerance != TIN_AUTO;
        tin_status status = attempt(b, &placed, &solved);
        /* Lines that were joined may cross where the given ones did not. */
        if (status == TIN_ERROR_INPUT && model->bounds.line_tolerance == TIN_AUTO) {
            set_shares(b, i > 0 ? shares[0] : shares[0] / 16);
            step = STEPS;
            status = attempt(b, &placed, &solved);
        }
        TIN_TRY(status);
        if (placed &&
            (tin_verdict_passed(verdict) || (solved && verdict->faults[TIN_FAULT_CONDITION] > 0)))
            return TIN_OK;
        if (solved && verdict->faults[TIN_FAULT_TOO_MANY_SITES] > 0)
            make_headroom(b);
        else if (model->bounds.line_tolerance == TIN_AUTO ? ++step >= STEPS : i > 0)
            break;
        else if (placed && step > 0)
            tin_loosen_lines(model, b->site_tree, b->share, model->sites->count, step);
    }
    return placed ? TIN_OK : refuse_unplaced(model);
}

tin_status tin_mesh_with_lines(tin_model *model, uint32_t triangles, bool is_feasible) {
    builder b = {.model = model, .subset.context = model->context, .triangles = triangles};
    b.meshing = (tin_meshing){model, place, &b, model->sites, TIN_NO_CUTS, .random = {1}};
    tin_status status =
        tin_kdtree_along_curve(model->context, model->sites->xy, model->sites->count, &b.site_tree);
    TIN_THEN(status, model->bounds.borrow ? run_borrowing(&b, is_feasible) : run(&b));
    tin_kdtree_free(b.site_tree);
    tin_sites_clear(&b.subset);
    tin_release(model->context, b.share);
    return status;
}
