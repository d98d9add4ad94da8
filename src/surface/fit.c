/* tin_fit: set the outliers aside, choose by hold-out, solve, and calibrate the error. */
#include "surface/surface.h"

#include "base/random.h"
#include "spline/dms_fit.h"
#include "spline/validate.h"
#include "surface/relief.h"

#define PLACES 2400          /* to test for; they give an error to about 3 % */
#define PLACES_EACH 3        /* for a point: more would only repeat its test */
#define DRAWS 16             /* of as many again, where most fall into gaps */
#define CROWDED 14           /* points in a triangle, which two subdivisions do not serve */
#define SPARSE 2             /* and those that one does */
#define DMS_CROWDED 9        /* a fair DMS spline follows less detail */
#define DMS_TRIANGLES 800000 /* or one for each point; each takes over a kilobyte to solve for */
#define OVER_BUDGET 1.75     /* lines and uneven points may take a mesh so far beyond it */
/* For a large set the last subdivision is made only if it leaves this share of the error, which
 * itself must be more than that share of the range of heights. */
#define WORTH_SUBDIVIDING 0.98
#define NEGLIGIBLE 2e-5
/* With tension from fewer spacings than this the surface peaks at its sites. It then needs a
 * further subdivision, if that gives no more than so many vertices. */
#define ROUGH_LENGTH 4
#define SPARE_VERTICES 60000
#define GRAIN 3e-3 /* of a finest triangle's area, in units of the area per site */
/* From this smoothing on, the spline averages more sites than a hold-out test has neighbours. */
#define NOISY 1
#define GUARD_ROUNDS 3 /* a later one moves little */

typedef struct fitter {
    tin_surface *surface;
    const tin_model *model;
    const tin_tuning *tuning; /* may be NULL */
    size_t all_sites;         /* of which the model's are a piece, or 0 */
    tin_sites points;         /* borrows the survey's */
    tin_scatter scatter;
    tin_buckets buckets;
    tin_creases creases;
    tin_smoother smoother;
    tin_holdout holdout;
    tin_locator *locator; /* of the model's triangles */
    uint32_t *owner;
    bool *is_dropped; /* by site */
    tin_point *places;
    double *columns; /* their x, then their y */
    size_t place_count;
} fitter;

static tin_interval range_over(const tin_mesh *mesh, const tin_plane *trend) {
    tin_interval range = {INFINITY, -INFINITY};
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        const double base = tin_plane_height(trend, mesh->point[v]);
        const tin_interval leeway = tin_plane_leeway(trend, mesh->point[v]);
        range = (tin_interval){tin_min(range.low, base + leeway.low),
                               tin_max(range.high, base + leeway.high)};
    }
    return range;
}

/* The points of breaklines get no triangle: the seams stand for them. */
static tin_status assign_points(fitter *f) {
    tin_surface *surface = f->surface;
    const tin_survey *survey = &surface->survey;
    tin_plane *trend = &f->scatter.trend;
    TIN_TRY(tin_resize(surface->context, &f->owner, survey->count));
    TIN_TRY(tin_resize(surface->context, &f->is_dropped, f->model->sites->count));
    memset(f->is_dropped, false, f->model->sites->count);
    for (uint32_t i = 0; i < survey->count - survey->line_end; i++) {
        const tin_outlier *outlier = &surface->outliers[i];
        f->is_dropped[outlier->site] = tin_drops(surface->options.outliers, outlier->residual);
        surface->figure[TIN_SURFACE_DROPPED_SITES] += f->is_dropped[outlier->site];
    }
    for (uint32_t i = 0; i < survey->count; i++) {
        const uint32_t site = survey->site[i];
        f->owner[i] = site == TIN_NONE || f->is_dropped[site] ? TIN_NONE : f->model->owner[site];
        if (site == TIN_NONE && i < survey->contour_end)
            f->owner[i] = tin_locator_triangle(f->locator, survey->xy[i].x, survey->xy[i].y);
        if (f->owner[i] != TIN_NONE) {
            trend->low = tin_min(trend->low, survey->z[i]);
            trend->high = tin_max(trend->high, survey->z[i]);
        }
    }
    return tin_buckets_fill(surface->context, &f->buckets, f->model->mesh.triangle_count, f->owner,
                            survey->count);
}

static tin_status set_problem(fitter *f) {
    tin_surface *surface = f->surface;
    const tin_survey *survey = &surface->survey;
    const tin_mesh *mesh = &f->model->mesh;
    const double spacing = f->tuning ? f->tuning->spacing : survey->spacing;
    f->points = (tin_sites){.count = survey->count, .xy = survey->xy, .z = survey->z};
    f->scatter = (tin_scatter){.mesh = mesh,
                               .sites = &f->points,
                               .buckets = &f->buckets,
                               .creases = &f->creases,
                               .trend = survey->trend,
                               .added = {survey->site_end, survey->line_end},
                               .area_per_site = spacing * spacing};
    TIN_TRY(tin_locator_create(surface->context, f->model, &f->locator));
    TIN_TRY(assign_points(f));
    f->scatter.range = range_over(mesh, &f->scatter.trend);
    if (surface->options.max_gap > 0)
        TIN_TRY(tin_kdtree_build(surface->context, survey->xy, NULL, survey->contour_end,
                                 &surface->data));
    const tin_seam_heights heights = tin_model_seam_heights(f->model, surface->options.domain_z);
    return tin_creases_cut(&f->creases, mesh, &heights);
}

/* At even steps of the area, so that every part of the surface has its share. */
static void draw_places(fitter *f, size_t wanted, tin_random *random) {
    const tin_model *model = f->model;
    const double step = tin_verdict_figure(&model->verdict, TIN_FIGURE_AREA) / (double)wanted;
    double ahead = step * tin_random_unit(random);
    for (uint32_t t = 0; t < model->mesh.triangle_count; t++) {
        tin_point corner[3];
        tin_mesh_corners(&model->mesh, t, corner);
        ahead -= tin_doubled_area(corner[0], corner[1], corner[2]) / 2;
        while (ahead < 0 && step > 0 && f->place_count < 2 * wanted) {
            const tin_point on_side = tin_between(corner[1], corner[2], tin_random_unit(random));
            f->places[f->place_count] =
                tin_between(corner[0], on_side, sqrt(tin_random_unit(random)));
            f->place_count += !tin_surface_is_gap(f->surface, f->places[f->place_count]);
            ahead += step;
        }
    }
}

static tin_status plan_tests(fitter *f) {
    const tin_survey *survey = &f->surface->survey;
    const size_t wanted = (size_t)tin_min(PLACES, PLACES_EACH * (double)survey->line_end);
    tin_random random = {1};
    TIN_TRY(tin_resize(survey->context, &f->places, 2 * wanted));
    for (int draw = 0; draw < DRAWS && 2 * f->place_count < wanted; draw++)
        draw_places(f, wanted, &random);
    return tin_holdout_plan(&f->holdout, survey, f->places, f->place_count);
}

/* About a vertex for each point, with which the spline can pass through them all. */
static int enough_subdivisions(const fitter *f, const tin_choice *choice) {
    const tin_mesh *mesh = &f->model->mesh;
    const double points = f->surface->survey.contour_end;
    if (tin_survey_is_planar(&f->surface->survey))
        return 0;
    double crowding = 0; /* the mean, over the points, of the others in their triangle */
    for (uint32_t t = 0; t < mesh->triangle_count; t++)
        crowding += f->buckets.count[t] * (f->buckets.count[t] - 1.0) / points;
    const bool is_dms = f->surface->options.spline == TIN_SPLINE_DMS;
    int level = crowding > (is_dms ? DMS_CROWDED : CROWDED) ? 3
                : f->model->promise == TIN_PROMISE_VERTICES ? 1
                                                            : 2;
    /* Dense lines have made the mesh far finer than the points need. */
    level -= level == 2 && crowding < SPARSE && 16.0 * mesh->vertex_count > 2 * SPARE_VERTICES;
    const bool is_rough =
        choice->tension > tin_tension_at(ROUGH_LENGTH) && choice->smoothing < NOISY;
    level += is_rough && !(is_dms && level == 3) &&
             (double)mesh->vertex_count * (4 << 2 * level) <= SPARE_VERTICES;
    while (level > 0 &&
           (double)mesh->vertex_count * (1 << 2 * level) > OVER_BUDGET * tin_vertex_budget(points))
        level--;
    /* With no smoothing, only the points hold a DMS spline's 4.5 coefficients a triangle. */
    const double most = choice->smoothing > 0 ? tin_max(DMS_TRIANGLES, points) : points / 4.5;
    while (is_dms && level > 0 && (double)mesh->triangle_count * (1 << 2 * level) > most)
        level--;
    return level;
}

static tin_status settle(fitter *f, double smoothing, bool *converged) {
    tin_smoother *smoother = &f->smoother;
    TIN_TRY(tin_smoother_solve(smoother, smoothing, TIN_NO_FOLD, converged));
    bool changed = f->scatter.guard;
    for (int round = 0; *converged && changed && round < GUARD_ROUNDS; round++) {
        TIN_TRY(tin_guard_relief(smoother, &f->surface->survey, f->locator, &changed));
        if (changed)
            TIN_TRY(tin_smoother_solve(smoother, smoothing, TIN_NO_FOLD, converged));
    }
    if (!*converged || !f->creases.has_unknown)
        return TIN_OK;
    tin_smoother_stitch(smoother);
    return tin_smoother_solve(smoother, smoothing, TIN_NO_FOLD, converged);
}

/* Among needles the iteration can stall. Level 0 is solved directly, so a free choice steps down.
 */
static tin_status solve(fitter *f, tin_choice *choice) {
    tin_context *context = f->surface->context;
    const tin_fit_options *asked = &f->surface->options;
    const uint32_t triangles = f->model->mesh.triangle_count;
    const size_t guards = (size_t)TIN_GUARDS * triangles;
    f->scatter.tension = choice->tension;
    if (asked->tension == TIN_AUTO && choice->smoothing > 0)
        TIN_TRY(tin_resize(context, &f->scatter.guard, guards));
    for (;; choice->subdivisions--) {
        for (size_t g = 0; f->scatter.guard && g < guards; g++)
            f->scatter.guard[g] = NAN;
        tin_smoother_clear(&f->smoother);
        TIN_TRY(tin_smoother_create(context, &f->smoother, &f->scatter, NULL, triangles));
        while (f->smoother.space.finest < choice->subdivisions)
            TIN_TRY(tin_smoother_subdivide(&f->smoother));
        bool converged = false;
        TIN_TRY(settle(f, choice->smoothing, &converged));
        if (converged)
            return TIN_OK;
        if (asked->subdivisions != TIN_AUTO || choice->subdivisions == 0)
            return tin_fail(context, TIN_ERROR_BOUND,
                            "the spline's equations do not converge at a smoothing of %g with %d "
                            "subdivisions; try more smoothing, or fewer subdivisions",
                            choice->smoothing, choice->subdivisions);
    }
}

static tin_status subdivide_if_it_pays(const fitter *f, tin_choice *choice) {
    const tin_plane *trend = &f->scatter.trend;
    if (choice->error < NEGLIGIBLE * (trend->high - trend->low))
        return TIN_OK;
    tin_choice finer = *choice;
    finer.subdivisions++;
    TIN_TRY(tin_cross_validate(f->surface->context, &f->scatter, false, false, &finer));
    if (finer.error < WORTH_SUBDIVIDING * choice->error)
        *choice = finer;
    return TIN_OK;
}

static void set_grain(fitter *f, const tin_choice *choice) {
    if (f->surface->options.smoothing == TIN_AUTO)
        f->scatter.grain = GRAIN / (f->scatter.area_per_site * tin_bending_at(choice->tension));
}

static tin_status solve_as_tuned(fitter *f, tin_choice *choice) {
    const tin_fit_options *asked = &f->surface->options;
    const tin_tuning *tuning = f->tuning;
    *choice =
        (tin_choice){asked->subdivisions == TIN_AUTO ? tuning->subdivisions : asked->subdivisions,
                     asked->smoothing == TIN_AUTO ? tuning->smoothing : asked->smoothing,
                     asked->tension == TIN_AUTO ? tuning->tension : asked->tension, .error = NAN,
                     .spline = asked->spline};
    set_grain(f, choice);
    return solve(f, choice);
}

static tin_status choose_and_solve(fitter *f, tin_choice *choice) {
    tin_context *context = f->surface->context;
    const tin_fit_options *asked = &f->surface->options;
    *choice = (tin_choice){asked->subdivisions, asked->smoothing, .tension = asked->tension};
    TIN_TRY(tin_holdout_choose(&f->holdout, &choice->smoothing, &choice->tension));
    if (asked->subdivisions == TIN_AUTO)
        choice->subdivisions = enough_subdivisions(f, choice);
    set_grain(f, choice);
    /* Blunders that are kept would call for smoothing without end, so they sit this out. */
    const bool is_noisy = asked->smoothing == TIN_AUTO && choice->smoothing >= NOISY;
    const tin_survey *survey = &f->surface->survey;
    const uint32_t triangles = f->model->mesh.triangle_count;
    const bool keeps_outliers =
        survey->count - survey->line_end > f->surface->figure[TIN_SURFACE_DROPPED_SITES];
    const bool is_large = asked->subdivisions == TIN_AUTO && choice->subdivisions > 0 &&
                          (survey->site_end > TIN_MANY_SITES || f->all_sites > TIN_MANY_SITES);
    choice->subdivisions -= is_large;
    TIN_TRY(tin_buckets_fill(context, &f->buckets, triangles, f->owner, survey->line_end));
    if (is_noisy || is_large) {
        TIN_TRY(tin_cross_validate(context, &f->scatter, is_noisy,
                                   asked->tension == TIN_AUTO && f->holdout.is_even, choice));
        if (is_large)
            TIN_TRY(subdivide_if_it_pays(f, choice));
    }
    /* A DMS spline takes the smoothing and tension that suit the quicker one. On smooth ground it
     * may do better with larger triangles, which keep its curvature even; but not along seams. */
    choice->spline = asked->spline;
    if (asked->spline == TIN_SPLINE_DMS && asked->subdivisions == TIN_AUTO && !f->creases.seam_of)
        TIN_TRY(tin_lower_subdivisions(context, &f->scatter, choice));
    TIN_TRY(tin_buckets_fill(context, &f->buckets, triangles, f->owner, survey->count));
    if (!(is_noisy || is_large) || keeps_outliers || asked->spline == TIN_SPLINE_DMS)
        TIN_TRY(tin_cross_validate(context, &f->scatter, false, false, choice));
    TIN_TRY(tin_report_progress(context, TIN_STAGE_SPLINE, 0));
    const int validated = choice->subdivisions;
    TIN_TRY(solve(f, choice));
    return choice->subdivisions == validated
               ? TIN_OK
               : tin_cross_validate(context, &f->scatter, false, false, choice);
}

static tin_status refit_as_dms(fitter *f) {
    tin_dms *dms = &f->surface->dms;
    tin_smoother *smoother = &f->smoother;
    tin_multigrid_clear(f->surface->context, &smoother->solver);
    tin_space_trim(&smoother->space);
    TIN_TRY(tin_dms_create(dms, &smoother->space, &f->model->mesh, NULL));
    TIN_TRY(tin_dms_fit(dms, smoother));
    tin_release(f->surface->context, smoother->x);
    smoother->x = NULL;
    return TIN_OK;
}

/* Takes the answer over from the smoother. */
static tin_status keep_answer(fitter *f, const tin_choice *choice) {
    tin_surface *surface = f->surface;
    tin_smoother *smoother = &f->smoother;
    tin_misses misses = {0};
    const tin_dms *dms = choice->spline == TIN_SPLINE_DMS ? &surface->dms : NULL;
    tin_smoother_measure(smoother, dms, TIN_NO_FOLD, &misses);
    double *figure = surface->figure;
    figure[TIN_SURFACE_SPLINE] = choice->spline;
    figure[TIN_SURFACE_SMOOTHING] = choice->smoothing;
    figure[TIN_SURFACE_TENSION] = choice->tension;
    figure[TIN_SURFACE_SUBDIVISIONS] = choice->subdivisions;
    figure[TIN_SURFACE_COEFFICIENTS] =
        dms ? dms->size : 3.0 * smoother->space.level[choice->subdivisions].matrix.rows;
    figure[TIN_SURFACE_RMSE] = sqrt(misses.squares / misses.count);
    figure[TIN_SURFACE_VALIDATED_RMSE] = isfinite(choice->error) ? choice->error : NAN;
    figure[TIN_SURFACE_VALIDATED_SITES] = choice->held_out;
    figure[TIN_SURFACE_SPACING] = surface->survey.spacing;
    figure[TIN_SURFACE_OUTLIERS] = surface->survey.count - surface->survey.line_end;
    surface->trend = f->scatter.trend;
    surface->range = smoother->range;
    surface->coefficients = smoother->x;
    surface->space = smoother->space;
    smoother->x = NULL;
    smoother->space = (tin_space){.context = surface->context};
    tin_space_trim(&surface->space);
    return tin_locator_build(surface->context, surface->space.point,
                             surface->space.level[0].corners, surface->space.triangle_count,
                             &surface->locator);
}

static tin_status state_error(fitter *f) {
    tin_surface *surface = f->surface;
    const size_t count = f->place_count;
    TIN_TRY(tin_error_model_fit(&f->holdout, &surface->errors));
    TIN_TRY(tin_resize(surface->context, &f->columns, 2 * count));
    for (size_t i = 0; i < count; i++) {
        f->columns[i] = f->places[i].x;
        f->columns[count + i] = f->places[i].y;
    }
    return tin_surface_expected_rmse(surface->context, surface, f->columns, f->columns + count,
                                     count, &surface->figure[TIN_SURFACE_EXPECTED_RMSE]);
}

static tin_status fit(fitter *f) {
    tin_surface *surface = f->surface;
    TIN_TRY(tin_report_progress(surface->context, TIN_STAGE_CROSS_VALIDATE, 0));
    TIN_TRY(tin_survey_gather(&surface->survey, f->model, &surface->options));
    surface->options.contours = NULL;
    TIN_TRY(tin_find_outliers(&surface->survey, f->model->sites->hull, surface->options.outliers,
                              &surface->outliers));
    TIN_TRY(set_problem(f));
    tin_choice choice;
    TIN_TRY(plan_tests(f));
    TIN_TRY(f->tuning ? solve_as_tuned(f, &choice) : choose_and_solve(f, &choice));
    if (choice.spline == TIN_SPLINE_DMS)
        TIN_TRY(refit_as_dms(f));
    TIN_TRY(keep_answer(f, &choice));
    TIN_TRY(state_error(f));
    return tin_report_progress(surface->context, TIN_STAGE_SPLINE, 1);
}

void tin_fit_options_init(tin_fit_options *options, size_t size) {
    const tin_fit_options defaults = {.size = sizeof defaults,
                                      .subdivisions = TIN_AUTO,
                                      .smoothing = TIN_AUTO,
                                      .tension = TIN_AUTO};
    tin_export_options(&defaults, options, size);
}

tin_status tin_fit_resolve(tin_context *context, const tin_fit_options *options,
                           tin_fit_options *resolved) {
    tin_fit_defaults(resolved);
    TIN_TRY(tin_adopt_options(context, options, resolved));
    if (resolved->smoothing != TIN_AUTO &&
        !(resolved->smoothing >= 0 && resolved->smoothing <= 1e9))
        return tin_bad_option(context, "the smoothing must be from 0 to 1e9");
    if (resolved->tension != TIN_AUTO && !(resolved->tension >= 0 && resolved->tension <= 1))
        return tin_bad_option(context, "the tension must be from 0 to 1");
    if (resolved->subdivisions < TIN_AUTO || resolved->subdivisions > TIN_MAX_SUBDIVISIONS)
        return tin_bad_option(context, "the subdivisions must be from 0 to %d",
                              TIN_MAX_SUBDIVISIONS);
    if (!resolved->has_domain_z)
        resolved->domain_z = NAN;
    else if (!(fabs(resolved->domain_z) <= TIN_MAX_HEIGHT))
        return tin_bad_option(context, "the height of the border is limited to %g in size",
                              TIN_MAX_HEIGHT);
    if (!(resolved->max_gap >= 0))
        return tin_bad_option(context, "the largest gap must be 0 or more");
    if ((unsigned)resolved->outliers > TIN_OUTLIERS_DROP_HIGH)
        return tin_bad_option(context, "the rule for outliers is unknown");
    if ((unsigned)resolved->spline > TIN_SPLINE_DMS)
        return tin_bad_option(context, "the kind of spline is unknown");
    return TIN_OK;
}

tin_status tin_fit(tin_context *context, const tin_model *model, const tin_fit_options *options,
                   tin_surface **surface) {
    return tin_fit_tuned(context, model, options, NULL, 0, surface);
}

tin_status tin_fit_tuned(tin_context *context, const tin_model *model,
                         const tin_fit_options *options, const tin_tuning *tuning, size_t all_sites,
                         tin_surface **surface) {
    tin_fit_options resolved;
    if (surface)
        *surface = NULL;
    TIN_TRY(tin_fit_resolve(context, options, &resolved));
    if (!model || !surface)
        return TIN_OK;
    if (!model->sites)
        return tin_bad_input(context, "the model has no sites to fit to");
    fitter f = {.model = model, .tuning = tuning, .all_sites = all_sites};
    TIN_TRY(tin_resize(context, &f.surface, 1));
    *f.surface =
        (tin_surface){context, resolved, .space.context = context, .survey.context = context};
    const tin_status status = fit(&f);
    tin_smoother_clear(&f.smoother);
    tin_buckets_clear(context, &f.buckets);
    tin_creases_clear(context, &f.creases);
    tin_locator_free(f.locator);
    tin_release(context, f.holdout.test, f.scatter.guard, f.owner, f.is_dropped, f.places,
                f.columns);
    if (status == TIN_OK)
        *surface = f.surface;
    else
        tin_surface_free(f.surface);
    return status;
}
