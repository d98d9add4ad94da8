/* The part of the check that concerns a promised error. */
#include "base/parallel.h"
#include "model/facet.h"
#include "model/model.h"

#define PATCH_GRAIN 64

static void add_error(tin_misfit *misfit, double error) {
    misfit->squares += error * error;
    misfit->worst = tin_max(misfit->worst, fabs(error));
}

static void measure_patches(void *shared, tin_range range) {
    const tin_model *model = shared;
    for (uint32_t t = (uint32_t)range.begin; t < range.end; t++) {
        double coefficients[TIN_MAX_PATCH_SIZE];
        const size_t size = tin_model_patch(model, t, coefficients);
        const tin_patch_sites patch = tin_model_patch_sites(model, t);
        uint32_t degree = 0;
        while (tin_patch_size(degree) < size)
            degree++;
        tin_misfit *errors = &model->errors[t];
        *errors = (tin_misfit){0};
        for (uint32_t s = patch.first; s != TIN_NONE; s = patch.next[s])
            add_error(errors, patch.z[s] - tin_patch_height(patch.corner, degree, coefficients,
                                                            patch.xy[s]));
        for (const tin_member *m = patch.borrowed.member;
             m && m < patch.borrowed.member + patch.borrowed.count; m++)
            add_error(errors, m->z - tin_patch_height(patch.corner, degree, coefficients, m->at));
    }
}

static void add_up(tin_model *model) {
    double over = 0;
    for (uint32_t t = 0; t < model->mesh.triangle_count; t++)
        over += !tin_model_may_be_full(model, t);
    model->verdict.figure[TIN_FIGURE_ERROR_BOUND] = model->bounds.max_error;
    model->verdict.figure[TIN_FIGURE_TRIANGLES_OVER_ERROR] = over;
}

tin_status tin_model_measure_patches(tin_model *model) {
    const uint32_t count = model->mesh.triangle_count;
    TIN_TRY(tin_resize(model->context, &model->errors, count));
    TIN_TRY(tin_parallel_for(model->context, count, PATCH_GRAIN, measure_patches, model));
    add_up(model);
    return TIN_OK;
}

/* Only a flip that is clear of all rounding counts. */
static bool flip_keeps_error(const tin_model *model, const tin_buckets *buckets, uint32_t edge) {
    const tin_mesh *mesh = &model->mesh;
    const uint32_t half[2] = {edge, mesh->twin[edge]};
    const double margin = TIN_ERROR_MARGIN * model->bounds.max_error;
    for (int i = 0; i < 2; i++) {
        const tin_facet facet =
            tin_facet_through(mesh->point, model->z,
                              (uint32_t[]){tin_mesh_apex(mesh, half[i]), mesh->origin[half[i]],
                                           tin_mesh_apex(mesh, half[!i])});
        if (facet.slack > margin)
            return false;
        for (int k = 0; k < 2; k++) {
            for (uint32_t s = buckets->first[half[k] / 3]; s != TIN_NONE; s = buckets->next[s]) {
                const tin_point p = model->sites->xy[s];
                if (tin_triangle_side(facet.corner, p) >= 0 &&
                    tin_facet_error(&facet, p, model->sites->z[s]) >
                        model->bounds.max_error - 1000 * margin)
                    return false;
            }
        }
    }
    return true;
}

static void check_triangle(tin_model *model, const tin_buckets *buckets, uint32_t t) {
    const tin_mesh *mesh = &model->mesh;
    tin_point corner[3];
    tin_mesh_corners(mesh, t, corner);
    model->errors[t] = (tin_misfit){0};
    for (uint32_t s = buckets->first[t]; s != TIN_NONE; s = buckets->next[s]) {
        const double error = tin_model_residual(model, t, corner, s);
        add_error(&model->errors[t], error);
        if (model->bounds.max_error > 0 && !(fabs(error) <= model->bounds.max_error))
            tin_verdict_add(&model->verdict, TIN_FAULT_ERROR, model->sites->xy[s]);
    }
    for (uint32_t e = 3 * t; e < 3 * t + 3; e++)
        if (mesh->twin[e] < e && tin_mesh_is_exception(mesh, e) &&
            tin_flip_keeps_bounds(mesh, model->sites, &model->buckets, &model->bounds, e) &&
            flip_keeps_error(model, buckets, e))
            tin_verdict_add(&model->verdict, TIN_FAULT_NEEDLESSLY_NOT_DELAUNAY,
                            tin_mesh_along(mesh, e, 0.5));
}

/* Where the mesh would touch itself, a vertex stands a hair beside its site. */
static bool is_beside_site(const tin_model *model, uint32_t vertex, double reach) {
    for (uint32_t s = 0; tin_mesh_on_border(&model->mesh, vertex) && s < model->sites->count; s++)
        if (tin_distance_squared(model->sites->xy[s], model->mesh.point[vertex]) <= reach * reach)
            return true;
    return false;
}

static void check_vertices(tin_model *model) {
    const tin_mesh *mesh = &model->mesh;
    const tin_constraints *lines = model->bounds.constraints;
    const double reach = tin_model_line_reach(model);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        const tin_point p = mesh->point[v];
        if (model->max_vertices > 0 && v >= model->max_vertices)
            tin_verdict_add(&model->verdict, TIN_FAULT_VERTEX_COUNT, p);
        if (model->site_of[v] == TIN_NONE &&
            !(lines && (tin_segments_nearest(&lines->breaklines, p, reach).segment != TIN_NONE ||
                        tin_segments_nearest(&lines->rings, p, reach).segment != TIN_NONE)) &&
            !(model->bounds.max_gap > 0 && is_beside_site(model, v, reach)))
            tin_verdict_add(&model->verdict, TIN_FAULT_STRAY_VERTEX, p);
    }
}

tin_status tin_model_check_subset(tin_model *model) {
    const uint32_t count = model->mesh.triangle_count;
    tin_buckets buckets = {0};
    tin_status status = tin_resize(model->context, &model->errors, count);
    TIN_THEN(status,
             tin_buckets_fill(model->context, &buckets, count, model->owner, model->sites->count));
    for (uint32_t t = 0; status == TIN_OK && t < count; t++)
        check_triangle(model, &buckets, t);
    if (status == TIN_OK)
        check_vertices(model);
    if (status == TIN_OK && model->bounds.max_error > 0)
        add_up(model);
    tin_buckets_clear(model->context, &buckets);
    return status;
}
