/* The energy is that of the B-patches, and of how neighbouring ones differ at their edge. What they
 * differ by, the spline must make up between the knot lines; unchecked, the mesh would show in the
 * curvature. */
#include "spline/dms_fit.h"

#include "spline/equations.h"

#define DAMPING 1e-3
/* Against one site, per triangle: with no smoothing at all the patches must still agree. */
#define LEAST_STIFFNESS 1e-4
#define TENSION_AS_BENDING 0.05 /* over the size of a triangle */
#define STITCH_WEIGHT 1 /* the surface cannot crease, so a line pulls no harder than sites do */

/* The weights of a difference in the first, second and third derivative across an edge, against the
 * bending. Less lets the edges show; more stiffens the spline on rough ground. */
static const double fairness[3] = {400, 30, 1.5};

typedef struct fitter {
    tin_dms *dms;
    const tin_smoother *smoother;
    tin_equations equations;
    tin_status status;
} fitter;

/* The cubic with the heights and gradients at a triangle's corners, which is exact for quadratics.
 */
static void hermite_ordinates(const fitter *f, uint32_t triangle, double ordinate[10]) {
    const tin_space *space = &f->smoother->space;
    const tin_point *side = f->dms->side + (size_t)3 * triangle;
    double centre = 0;
    for (int i = 0; i < 3; i++) {
        const double *jet =
            f->smoother->x[space->level[space->finest].corners[(size_t)3 * triangle + (size_t)i]]
                .part;
        const tin_point gradient = {jet[1], jet[2]};
        const double rise[3] = {0, tin_dot(gradient, side[i]),
                                -tin_dot(gradient, side[(i + 2) % 3])};
        for (int k = 0; k < 3; k++) {
            int power[3] = {0};
            power[i] = 2;
            power[(i + k) % 3]++;
            ordinate[tin_power_index(power)] = jet[0] + rise[k] / 3;
        }
        centre += jet[0] / 3 + (rise[1] + rise[2]) / 12;
    }
    ordinate[tin_power_index((int[]){1, 1, 1})] = centre;
}

/* De Casteljau's algorithm, with the first knots of each corner in turn. */
static double blossom_at_knots(const double ordinate[10], const tin_b_patch *patch,
                               const int power[3]) {
    double b[10];
    int degree = 3;
    memcpy(b, ordinate, sizeof b);
    for (int corner = 0; corner < 3; corner++) {
        for (int knot = 0; knot < power[corner]; knot++, degree--) {
            const double *w = patch->knot[corner][knot].of;
            for (int row = 0, i = 0; row < degree; row++)
                for (int k = 0; k <= row; k++, i++)
                    b[i] = w[0] * b[i] + w[1] * b[i + row + 1] + w[2] * b[i + row + 2];
        }
    }
    return b[0];
}

/* Each coefficient is the mean of what its triangles' cubics call for. */
static tin_status start(const fitter *f) {
    tin_dms *dms = f->dms;
    uint32_t *count = tin_allocate_zeroed(dms->mesh.context, dms->size, sizeof *count);
    if (!count)
        return TIN_ERROR_MEMORY;
    memset(dms->coefficient, 0, dms->size * sizeof *dms->coefficient);
    for (uint32_t t = 0; t < dms->mesh.triangle_count; t++) {
        double ordinate[10];
        tin_b_patch patch;
        hermite_ordinates(f, t, ordinate);
        tin_dms_patch(dms, t, &patch);
        for (int others = 0; others <= 3; others++) {
            for (int third = 0; third <= others; third++) {
                const int power[3] = {3 - others, others - third, third};
                const uint32_t i = dms->index[t][tin_power_index(power)];
                dms->coefficient[i] +=
                    (blossom_at_knots(ordinate, &patch, power) - dms->coefficient[i]) / ++count[i];
            }
        }
    }
    tin_release(dms->mesh.context, count);
    return TIN_OK;
}

static void add_blossom(fitter *f, uint32_t triangle, const tin_b_patch *patch,
                        const tin_weights argument[3], double factor) {
    double share[10];
    tin_b_patch_blossom(patch, argument, share);
    for (int i = 0; i < 10; i++)
        tin_equation_add(&f->equations, f->dms->index[triangle][i], factor * share[i]);
}

static tin_stiffness stiffness_of(const fitter *f, uint32_t triangle) {
    return tin_smoother_stiffness(f->smoother, triangle >> 2 * f->smoother->space.finest);
}

/* The bending is taken at the corners, and the slope near the middles of the sides. */
static tin_status add_energy(fitter *f, uint32_t triangle, const tin_b_patch *patch) {
    const tin_stiffness stiffness = stiffness_of(f, triangle);
    const double share = 1 / (6 * f->dms->scale[triangle]);
    const tin_weights *along = patch->along;
    for (int i = 0; i < 3; i++) {
        const tin_weights corner = patch->knot[i][0];
        for (int k = 0; k < 3 && stiffness.bending > 0; k++) {
            add_blossom(f, triangle, patch, (tin_weights[]){corner, along[k > 0], along[k > 1]}, 6);
            TIN_TRY(
                tin_equation_end(&f->equations, 0, (k == 1 ? 2 : 1) * share * stiffness.bending));
        }
        for (int k = 0; k < 2 && stiffness.tension > 0; k++) {
            add_blossom(f, triangle, patch,
                        (tin_weights[]){corner, patch->knot[(i + 1) % 3][0], along[k]}, 3);
            TIN_TRY(tin_equation_end(&f->equations, 0, share * stiffness.tension));
        }
    }
    return TIN_OK;
}

/* The patch on one side of an edge: its blossom at so many knots of each end, and else `across`. */
static void add_side(fitter *f, uint32_t edge, const tin_b_patch *patch, const int knots[2],
                     tin_point across, double factor) {
    const tin_weights direction = tin_dms_direction(f->dms, edge / 3, across);
    tin_weights argument[3] = {direction, direction, direction};
    for (int end = 0, next = 0; end < 2; end++)
        for (int k = 0; k < knots[end]; k++)
            argument[next++] = patch->knot[(end ? tin_next(edge) : edge) % 3][k];
    add_blossom(f, edge / 3, patch, argument, factor);
}

/* Two patches that share their edge's coefficients can differ in six ways: three of the slope
 * across it, two of the second derivative and one of the third. */
static tin_status add_fairing(fitter *f, uint32_t edge, const tin_b_patch *patch) {
    const tin_dms *dms = f->dms;
    const uint32_t twin = dms->mesh.twin[edge];
    const uint32_t thinner = (dms->scale[edge / 3] > dms->scale[twin / 3] ? edge : twin) / 3;
    const tin_point way = dms->side[edge];
    const double doubled = 1 / dms->scale[thinner];
    const double aspect = doubled / tin_dot(way, way); /* its altitude over the edge's length */
    const tin_point across = {-way.y * aspect, way.x * aspect};
    const tin_stiffness stiffness = stiffness_of(f, thinner);
    const double weight = (stiffness.bending / doubled + TENSION_AS_BENDING * stiffness.tension +
                           LEAST_STIFFNESS * stiffness.softness) /
                          (aspect * aspect);
    tin_b_patch other;
    tin_dms_patch(dms, twin / 3, &other);
    for (int order = 1; order <= 3; order++) {
        for (int first = 0; first <= 3 - order; first++) {
            const int second = 3 - order - first;
            add_side(f, edge, patch, (int[]){first, second}, across, 1);
            add_side(f, twin, &other, (int[]){second, first}, across, -1);
            TIN_TRY(tin_equation_end(&f->equations, 0, weight * fairness[order - 1]));
        }
    }
    return TIN_OK;
}

static void add_values(void *equations, const uint32_t index[10], const tin_expansion part[10]) {
    for (int i = 0; i < 10; i++)
        tin_equation_add(equations, index[i], part[i].part[0]);
}

static void add_observation(void *user, const tin_spot *spot, double height, double weight) {
    fitter *f = user;
    if (f->status != TIN_OK)
        return;
    tin_dms_basis(f->dms, spot, add_values, &f->equations);
    f->status = tin_equation_end(&f->equations, height, weight);
}

static tin_status fit(fitter *f) {
    const tin_dms *dms = f->dms;
    const tin_smoother *smoother = f->smoother;
    const uint32_t children = 1U << 2 * smoother->space.finest;
    /* Two stitches for each finest edge. */
    const tin_observer observer = {
        add_observation, f, (TIN_STITCHES - 1) >> (smoother->space.finest + 1), STITCH_WEIGHT};
    TIN_TRY(start(f));
    TIN_TRY(tin_equations_begin(&f->equations));
    for (uint32_t t = 0; t < dms->mesh.triangle_count; t++) {
        tin_b_patch patch;
        TIN_TRY(tin_check_cancel(dms->mesh.context));
        tin_dms_patch(dms, t, &patch);
        TIN_TRY(add_energy(f, t, &patch));
        for (uint32_t e = 3 * t; e < 3 * t + 3; e++)
            if (dms->mesh.twin[e] < e)
                TIN_TRY(add_fairing(f, e, &patch));
        if (t % children == 0)
            tin_smoother_observe(smoother, t / children, &observer);
        TIN_TRY(f->status);
    }
    return tin_equations_solve(&f->equations, DAMPING,
                               smoother->fold == TIN_NO_FOLD ? TIN_STAGE_SPLINE : TIN_STAGE_NONE);
}

tin_status tin_dms_fit(tin_dms *dms, const tin_smoother *smoother) {
    fitter f = {
        dms, smoother, {dms->mesh.context, dms->size, .x = dms->coefficient}, .status = TIN_OK};
    const tin_status status = fit(&f);
    tin_equations_clear(&f.equations);
    return status;
}
