/* The questions that a surface answers. */
#include "surface/surface.h"

#include "base/parallel.h"

#define MOST_UNKNOWN 0.1   /* of the places, if an error is to be stated for them all */
#define GRAIN_OF_ERRORS 64 /* each takes many microseconds */

void tin_surface_free(tin_surface *surface) {
    if (!surface)
        return;
    tin_dms_clear(&surface->dms);
    tin_space_clear(&surface->space);
    tin_locator_free(surface->locator);
    tin_survey_clear(&surface->survey);
    tin_kdtree_free(surface->data);
    tin_release(surface->context, surface->coefficients, surface->outliers, surface);
}

double tin_surface_figure(const tin_surface *surface, tin_surface_value value) {
    return (unsigned)value < TIN_COUNT_OF(surface->figure) ? surface->figure[value] : NAN;
}

uint32_t tin_surface_outlier(const tin_surface *surface, size_t index, double *residual,
                             bool *is_dropped) {
    if (index >= surface->survey.count - surface->survey.line_end)
        return TIN_NONE;
    const tin_outlier *outlier = &surface->outliers[index];
    if (residual)
        *residual = outlier->residual;
    if (is_dropped)
        *is_dropped = tin_drops(surface->options.outliers, outlier->residual);
    return outlier->site;
}

bool tin_surface_is_gap(const tin_surface *surface, tin_point p) {
    uint32_t nearest = TIN_NONE;
    double distance = 0;
    if (surface->data)
        tin_kdtree_k_nearest(surface->data, p.x, p.y, 1, &nearest, &distance);
    return distance > surface->options.max_gap;
}

typedef struct finder {
    const tin_space *space;
    tin_point p;
    uint32_t triangle;
    double distance;
} finder;

static int side_of(const finder *f, uint32_t triangle) {
    tin_point corner[3];
    tin_space_corners(f->space, triangle, corner);
    return tin_triangle_side(corner, f->p);
}

static void consider_nearness(void *user, uint32_t triangle) {
    finder *f = user;
    tin_point corner[3];
    tin_space_corners(f->space, triangle, corner);
    for (int i = 0; i < 3; i++) {
        const double distance = tin_distance_to(corner[i], corner[(i + 1) % 3], f->p);
        if (distance < f->distance) {
            f->distance = distance;
            f->triangle = triangle;
        }
    }
}

/* A point on the border may miss the mesh by rounding. */
static void find_triangle(const tin_surface *surface, finder *f) {
    f->triangle = tin_locator_triangle(surface->locator, f->p.x, f->p.y);
    if (f->triangle != TIN_NONE)
        return;
    f->distance = tin_line_rounding(f->p, surface->survey.spacing) / 16;
    tin_kdtree_near_box(surface->locator->boxes, tin_box_about(f->p, f->distance),
                        consider_nearness, f);
}

/* `hessian` may be NULL, and is left alone where there is no value. */
static tin_jet evaluate(const tin_surface *surface, finder *f, tin_hessian *hessian) {
    const tin_jet none = {{NAN, NAN, NAN}};
    if (!(tin_magnitude(f->p) < TIN_EXACT_LIMIT) || isnan(f->p.x) || isnan(f->p.y))
        return none;
    f->p = tin_point_flushed(f->p);
    if (f->triangle == TIN_NONE || side_of(f, f->triangle) <= 0)
        find_triangle(surface, f);
    if (f->triangle == TIN_NONE || tin_surface_is_gap(surface, f->p))
        return none;
    const tin_spot spot = tin_space_locate(f->space, f->triangle, f->p);
    const tin_jet own = surface->coefficients
                            ? tin_space_evaluate_at(f->space, surface->coefficients, &spot, hessian)
                            : tin_dms_evaluate(&surface->dms, &spot, hessian);
    if (hessian)
        *hessian = tin_finish_hessian(&surface->trend, surface->range, f->p, own, *hessian);
    return tin_finish_jet(&surface->trend, surface->range, f->p, own);
}

typedef struct query {
    const tin_surface *surface;
    const double *x;
    const double *y;
    double *result[3];
    double *error;
    bool wants_sigma;   /* or else the root mean square */
    bool wants_hessian; /* as the result, in place of the jet */
} query;

static void evaluate_run(void *shared, tin_range range) {
    const query *q = shared;
    const tin_surface *surface = q->surface;
    finder f = {.space = &surface->space, .triangle = TIN_NONE};
    for (size_t i = range.begin; i < range.end; i++) {
        f.p = (tin_point){q->x[i], q->y[i]};
        tin_hessian hessian = {{NAN, NAN, NAN}};
        const tin_jet jet = evaluate(surface, &f, q->wants_hessian ? &hessian : NULL);
        for (int k = 0; k < 3; k++)
            if (q->result[k])
                q->result[k][i] = q->wants_hessian ? hessian.part[k] : jet.part[k];
        if (!q->error)
            continue;
        const tin_error error =
            isnan(jet.part[0])
                ? (tin_error){NAN, NAN}
                : tin_expected_error(&surface->errors, &surface->survey, f.p, jet.part[0]);
        q->error[i] = q->wants_sigma ? error.sigma : error.rms;
    }
}

tin_status tin_surface_evaluate(tin_context *context, const tin_surface *surface, const double *x,
                                const double *y, size_t count, double *z, double *dz_dx,
                                double *dz_dy) {
    TIN_REQUIRE(context, surface && (count == 0 || (x && y)));
    query q = {surface, x, y, .result = {z, dz_dx, dz_dy}};
    return tin_parallel_for(context, count, TIN_GRAIN, evaluate_run, &q);
}

tin_status tin_surface_second_derivatives(tin_context *context, const tin_surface *surface,
                                          const double *x, const double *y, size_t count,
                                          double *d2z_dx2, double *d2z_dxdy, double *d2z_dy2) {
    TIN_REQUIRE(context, surface && (count == 0 || (x && y)));
    query q = {surface, x, y, .result = {d2z_dx2, d2z_dxdy, d2z_dy2}, .wants_hessian = true};
    return tin_parallel_for(context, count, TIN_GRAIN, evaluate_run, &q);
}

tin_status tin_surface_uncertainty(tin_context *context, const tin_surface *surface,
                                   const double *x, const double *y, size_t count, double *sigma) {
    TIN_REQUIRE(context, surface && (count == 0 || (x && y && sigma)));
    query q = {surface, x, y, .error = sigma, .wants_sigma = true};
    return tin_parallel_for(context, count, GRAIN_OF_ERRORS, evaluate_run, &q);
}

tin_status tin_surface_expected_rmse(tin_context *context, const tin_surface *surface,
                                     const double *x, const double *y, size_t count, double *rmse) {
    TIN_REQUIRE(context, surface && rmse && (count == 0 || (x && y)));
    *rmse = NAN;
    double *z = tin_allocate(context, count, 2 * sizeof *z);
    if (!z)
        return TIN_ERROR_MEMORY;
    query q = {surface, x, y, {z}, .error = z + count};
    const tin_status status = tin_parallel_for(context, count, GRAIN_OF_ERRORS, evaluate_run, &q);
    double squares = 0, known = 0, valid = 0;
    for (size_t i = 0; status == TIN_OK && i < count; i++) {
        valid += !isnan(z[i]);
        known += !isnan(q.error[i]);
        squares += isnan(q.error[i]) ? 0 : q.error[i] * q.error[i];
    }
    if (known > 0 && known >= (1 - MOST_UNKNOWN) * valid)
        *rmse = sqrt(squares / known);
    tin_release(context, z);
    return status;
}

tin_status tin_surface_of_figures(tin_context *context, const double figure[TIN_SURFACE_FIGURES],
                                  tin_surface **surface) {
    TIN_TRY(tin_resize(context, surface, 1));
    **surface = (tin_surface){context, .space.context = context, .survey.context = context};
    memcpy((*surface)->figure, figure, sizeof(*surface)->figure);
    return TIN_OK;
}
