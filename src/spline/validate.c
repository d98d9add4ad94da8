/* A tenth of the sites is held out, and more tenths in turn if that is only a few. Of a large set
 * only some patches are used, spread along a Hilbert curve. */
#include "spline/validate.h"

#include "spline/dms_fit.h"

#define STEP 4.0 /* between the smoothings that are tried */
#define MOST_TRIED 1e6
#define SLACKENING 16.0    /* of the tension, in one step */
#define WORTH_A_STEP 0.999 /* of the error before it */
#define ENOUGH_HELD_OUT 3000
#define MOST_WORK 25000      /* triangles in all folds, if lines have made many for few sites */
#define MOST_DMS_WORK 150000 /* finest triangles, likewise */
#define MOST_SITES 100000
/* Two splines are compared at the same sites, so fewer tell them apart. */
#define COMPARISON 0.3
#define FEWEST_COMPARED 300
#define WORTH_COARSENING 1.02 /* a smaller gain may be chance */
#define PATCHES 16
#define FEWEST_SITES 6

typedef struct validator {
    tin_scatter scatter;
    tin_smoother smoother;
    tin_dms dms;
    uint32_t *listed;
    int folds;
    int trials;
} validator;

static tin_status trial(validator *v, tin_choice *choice) {
    tin_misses misses = {0};
    bool converged = true;
    tin_dms *dms = choice->spline == TIN_SPLINE_DMS ? &v->dms : NULL;
    v->scatter.tension = choice->tension;
    if (dms && dms->size == 0)
        TIN_TRY(tin_dms_create(dms, &v->smoother.space, v->scatter.mesh, v->smoother.listed));
    for (int fold = 0; fold < v->folds && converged; fold++) {
        TIN_TRY(tin_smoother_solve(&v->smoother, choice->smoothing, fold, &converged));
        if (dms)
            TIN_TRY(tin_dms_fit(dms, &v->smoother));
        tin_smoother_measure(&v->smoother, dms, fold, &misses);
    }
    choice->error = converged ? sqrt(misses.squares / misses.count) : NAN;
    choice->held_out = misses.count;
    v->trials++;
    return tin_report_progress(v->smoother.space.context, TIN_STAGE_CROSS_VALIDATE,
                               v->trials / (v->trials + 2.0));
}

static tin_status choose(validator *v, bool may_smooth, bool may_slacken, tin_choice *best) {
    while (v->smoother.space.finest < best->subdivisions)
        TIN_TRY(tin_smoother_subdivide(&v->smoother));
    TIN_TRY(trial(v, best));
    for (bool gained = may_smooth; gained && best->smoothing < MOST_TRIED;) {
        const tin_choice from = *best;
        gained = false;
        for (int slack = 0; slack <= may_slacken; slack++) {
            tin_choice next = {from.subdivisions, from.smoothing * STEP,
                               .tension = from.tension / (slack ? SLACKENING : 1)};
            TIN_TRY(trial(v, &next));
            if (next.error < tin_min(best->error, WORTH_A_STEP * from.error)) {
                *best = next;
                gained = true;
            }
        }
    }
    return TIN_OK;
}

/* Lists the triangles of the patches, and counts them and their sites. The caller releases the
 * list. */
static tin_status list_patches(tin_context *context, const tin_scatter *scatter, double most_sites,
                               uint32_t **listed, uint32_t *count, double *sites) {
    const uint32_t triangles = scatter->mesh->triangle_count;
    tin_point *centre = NULL;
    TIN_TRY(tin_resize(context, &centre, triangles));
    double covered = 0;
    for (uint32_t t = 0; t < triangles; t++) {
        centre[t] = tin_mesh_centre(scatter->mesh, t);
        covered += scatter->buckets->count[t];
    }
    const tin_status status =
        tin_hilbert_order(context, (tin_columns){&centre->x, &centre->y, 2}, triangles, listed);
    tin_release(context, centre);
    double passed = 0;
    for (uint32_t i = 0; status == TIN_OK && i < triangles; i++) {
        const uint32_t t = (*listed)[i];
        const double from = passed * PATCHES / covered;
        passed += scatter->buckets->count[t];
        if (covered <= most_sites || from - floor(from) <= most_sites / covered) {
            (*listed)[(*count)++] = t;
            *sites += scatter->buckets->count[t];
        }
    }
    return status;
}

static uint32_t testable_sites(const tin_scatter *scatter) {
    return scatter->sites->count - (scatter->added[1] - scatter->added[0]);
}

/* `effort` is the share of the usual number of sites to use. */
static tin_status begin(tin_context *context, validator *v, const tin_choice *choice,
                        double effort) {
    uint32_t count = 0;
    double sites = 0;
    TIN_TRY(list_patches(context, &v->scatter, effort * MOST_SITES, &v->listed, &count, &sites));
    v->folds = (int)tin_min(TIN_FOLDS, ceil(TIN_FOLDS * effort * ENOUGH_HELD_OUT / (sites + 1)));
    v->folds = (int)tin_min(v->folds, ceil((double)MOST_WORK / count));
    if (choice->spline == TIN_SPLINE_DMS)
        v->folds =
            (int)tin_min(v->folds, ceil(MOST_DMS_WORK / ldexp(count, 2 * choice->subdivisions)));
    return tin_smoother_create(context, &v->smoother, &v->scatter, v->listed, count);
}

static void end(tin_context *context, validator *v) {
    tin_dms_clear(&v->dms);
    tin_smoother_clear(&v->smoother);
    tin_release(context, v->listed);
}

tin_status tin_cross_validate(tin_context *context, const tin_scatter *scatter, bool may_smooth,
                              bool may_slacken, tin_choice *choice) {
    choice->error = NAN;
    if (testable_sites(scatter) < FEWEST_SITES)
        return TIN_OK;
    validator v = {.scatter = *scatter};
    tin_status status = begin(context, &v, choice, 1);
    TIN_THEN(status, choose(&v, may_smooth, may_slacken, choice));
    end(context, &v);
    return status == TIN_OK ? tin_report_progress(context, TIN_STAGE_CROSS_VALIDATE, 1) : status;
}

static tin_status subdivide_while_it_pays(validator *v, tin_choice *choice) {
    tin_choice next = *choice;
    double error = INFINITY;
    for (next.subdivisions = 1; next.subdivisions <= choice->subdivisions; next.subdivisions++) {
        tin_dms_clear(&v->dms);
        TIN_TRY(choose(v, false, false, &next));
        if (next.error > WORTH_COARSENING * error)
            break;
        error = next.error;
    }
    choice->subdivisions = next.subdivisions - 1;
    return TIN_OK;
}

tin_status tin_lower_subdivisions(tin_context *context, const tin_scatter *scatter,
                                  tin_choice *choice) {
    if (choice->subdivisions < 2 || testable_sites(scatter) < FEWEST_COMPARED)
        return TIN_OK;
    validator v = {.scatter = *scatter};
    tin_status status = begin(context, &v, choice, COMPARISON);
    TIN_THEN(status, subdivide_while_it_pays(&v, choice));
    end(context, &v);
    return status;
}
