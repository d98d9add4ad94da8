/* The heights of a TIN whose triangles hold the sites: fitting them, and checking stored ones. */
#include "spline/heights.h"
#include "model/model.h"

/* Tiles fit their heights piece by piece, so a triangle's RMSE may exceed that of one fit of the
 * whole by this share of its own and of the mean. */
#define REFIT_LEEWAY 0.1
/* With an error bound, a seam's triangles grow about vertices whose heights are final, and so lie
 * on the ground. On a parabola that leaves the root of 6 times the RMSE of a fit. */
#define COARSE_REFIT_LEEWAY 1.5

static tin_status take_given_heights(tin_model *model) {
    const tin_mesh *mesh = &model->mesh;
    TIN_TRY(tin_resize(model->context, &model->z, mesh->vertex_count));
    for (uint32_t v = mesh->frozen; v < mesh->vertex_count; v++)
        model->z[v] = NAN;
    tin_model_take_line_heights(model, 0);
    return TIN_OK;
}

static tin_status fit_others(tin_model *model) {
    if (model->sites->count == 0)
        return TIN_OK;
    return tin_fit_heights(&model->mesh, model->sites, &model->buckets, &model->support, model->z);
}

static inline void add_residual(tin_misfit *misfit, double residual) {
    misfit->squares += residual * residual;
    misfit->worst = tin_max(misfit->worst, fabs(residual));
}

void tin_model_add_misfit(const tin_model *model, uint32_t triangle, bool of_borrowed,
                          tin_misfit *misfit) {
    const tin_patch_sites patch = tin_model_patch_sites(model, triangle);
    const tin_member *member = patch.borrowed.member;
    for (uint32_t s = patch.first; !of_borrowed && s != TIN_NONE; s = patch.next[s])
        add_residual(misfit, tin_model_residual(model, triangle, patch.corner, s));
    for (size_t i = 0; of_borrowed && i < patch.borrowed.count; i++)
        add_residual(misfit, tin_model_height_above(model, triangle, patch.corner, member[i].at,
                                                    member[i].z));
}

tin_status tin_model_fit_heights(tin_model *model) {
    TIN_TRY(take_given_heights(model));
    return fit_others(model);
}

/* The heights on the lines are checked apart, so here they stand as stored. */
static tin_status fit_again(const tin_model *model, tin_model *refit) {
    TIN_TRY(take_given_heights(refit));
    for (uint32_t v = 0; v < model->mesh.vertex_count; v++)
        refit->z[v] = isnan(refit->z[v]) ? NAN : model->z[v];
    return fit_others(refit);
}

static double rmse_of(const tin_model *model, uint32_t triangle) {
    tin_misfit misfit = {0};
    tin_model_add_misfit(model, triangle, false, &misfit);
    tin_model_add_misfit(model, triangle, true, &misfit);
    return sqrt(misfit.squares / (double)tin_model_support_size(model, triangle));
}

static double rounding_in(const tin_model *model, uint32_t t, double slack) {
    const double slope = hypot(tin_model_triangle_value(model, t, TIN_TRIANGLE_DZ_DX),
                               tin_model_triangle_value(model, t, TIN_TRIANGLE_DZ_DY));
    const double shift = slack + 0x1p-48 * tin_magnitude(tin_mesh_centre(&model->mesh, t));
    /* A plane that is carried far beyond a thin triangle magnifies what its corners lose. */
    const double area = tin_model_triangle_value(model, t, TIN_TRIANGLE_AREA);
    const double lever =
        1 +
        tin_model_triangle_value(model, t, TIN_TRIANGLE_REACH) *
            sqrt(tin_mesh_length_squared(&model->mesh, tin_mesh_longest_edge(&model->mesh, t))) /
            area;
    return TIN_STORED_ROUNDING *
               (1 + fabs(model->z[*tin_mesh_triangle(&model->mesh, t)]) + model->misfit[t].worst) +
           lever * (1 + slope) * shift;
}

tin_status tin_model_check_heights(tin_model *model, const tin_claim *claims, double slack) {
    if (!model->misfit || model->verdict.faults[TIN_FAULT_HEIGHT] > 0)
        return TIN_OK;
    bool has_claims = false;
    for (uint32_t t = 0; claims && t < model->mesh.triangle_count; t++)
        has_claims |=
            !isnan(claims[t].rmse) && !model->errors; /* those of patches say nothing of heights */
    tin_model refit = *model;
    refit.z = NULL;
    const tin_status status = has_claims ? TIN_OK : fit_again(model, &refit);
    const double mean = model->verdict.figure[TIN_FIGURE_RMSE];
    const double leeway =
        model->errors && model->sites->is_tiled ? COARSE_REFIT_LEEWAY : REFIT_LEEWAY;
    for (uint32_t t = 0; status == TIN_OK && t < model->mesh.triangle_count; t++) {
        double excess = has_claims
                            ? -INFINITY
                            : rmse_of(model, t) - (1 + leeway) * rmse_of(&refit, t) - leeway * mean;
        if (claims)
            excess = fmax(
                excess,
                fmax(fabs(tin_model_triangle_value(model, t, TIN_TRIANGLE_RMSE) - claims[t].rmse),
                     fabs(tin_model_triangle_value(model, t, TIN_TRIANGLE_MAX_ERROR) -
                          claims[t].max_error)));
        if (excess > rounding_in(model, t, slack))
            tin_verdict_add(&model->verdict, TIN_FAULT_MISFIT, tin_mesh_centre(&model->mesh, t));
        if (claims && !tin_model_supports_claim(model, t, &claims[t], slack))
            tin_verdict_add(&model->verdict, TIN_FAULT_SUPPORT, tin_mesh_centre(&model->mesh, t));
    }
    tin_release(model->context, refit.z);
    return status;
}
