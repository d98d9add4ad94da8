/* A model's life, and the public questions that it answers. */
#include "model/model.h"

#include "mesh/walk.h"

tin_status tin_model_create(tin_context *context, const tin_sites *sites,
                            const tin_build_options *options, tin_model **model) {
    TIN_REQUIRE(context, model);
    *model = NULL;
    tin_build_options bounds;
    TIN_TRY(tin_bounds_resolve(context, options, &bounds));
    TIN_TRY(tin_resize(context, model, 1));
    **model = (tin_model){context, .mesh.context = context, .promise = TIN_PROMISE_COUNTS, bounds,
                          .sites = sites};
    tin_verdict_reset(context, &(*model)->verdict);
    return tin_model_deliver(model,
                             sites ? tin_resize(context, &(*model)->owner, sites->count) : TIN_OK);
}

tin_status tin_model_create_through(tin_context *context, const tin_sites *sites,
                                    const tin_triangulate_options *options, tin_model **model) {
    tin_triangulate_options method;
    TIN_TRY(tin_triangulation_resolve(context, options, &method));
    tin_build_options bounds;
    tin_build_defaults(&bounds);
    bounds.max_degree = method.max_degree;
    bounds.constraints = method.constraints;
    bounds.max_gap = method.max_gap;
    bounds.line_tolerance = method.line_tolerance;
    bounds.promises_gap = method.promises_gap;
    bounds.max_error = method.max_error;
    if (method.max_gap == 0 && !tin_has_domain(method.constraints))
        bounds.domain = TIN_DOMAIN_HULL;
    TIN_TRY(tin_model_create(context, sites, &bounds, model));
    (*model)->promise = TIN_PROMISE_VERTICES;
    if (method.max_degree > 0 && method.reduce == TIN_REDUCE_REMOVE)
        (*model)->waived |= 1U << TIN_FAULT_SITE_NOT_VERTEX;
    if (method.start != TIN_START_DELAUNAY ||
        (method.max_degree > 0 && method.optimize != TIN_OPTIMIZE_FLIP))
        (*model)->waived |= 1U << TIN_FAULT_NEEDLESSLY_NOT_DELAUNAY;
    (*model)->max_vertices = method.max_vertices;
    if (tin_approximates(&method)) /* tin_model_check_subset judges the edges */
        (*model)->waived =
            1U << TIN_FAULT_SITE_NOT_VERTEX | 1U << TIN_FAULT_NEEDLESSLY_NOT_DELAUNAY;
    return TIN_OK;
}

tin_status tin_model_create_unbounded(tin_context *context, const tin_sites *sites,
                                      const tin_constraints *constraints, double line_tolerance,
                                      tin_model **model) {
    tin_build_options lax;
    tin_build_defaults(&lax);
    lax.max_samples = UINT32_MAX;
    lax.max_degree = 0;
    lax.constraints = constraints;
    lax.line_tolerance = line_tolerance;
    TIN_TRY(tin_model_create(context, sites, &lax, model));
    (*model)->promise = TIN_PROMISE_NOTHING;
    (*model)->waived = 1U << TIN_FAULT_NEEDLESSLY_NOT_DELAUNAY;
    (*model)->bounds.min_samples = 0;
    return TIN_OK;
}

tin_status tin_model_deliver(tin_model **model, tin_status status) {
    if (status != TIN_OK) {
        tin_model_free(*model);
        *model = NULL;
    }
    return status;
}

void tin_model_forget_check(tin_model *model) {
    tin_verdict_reset(model->context, &model->verdict);
    tin_release(model->context, model->misfit, model->errors, model->overreaches,
                model->support.first, model->support.member);
    model->overreaches = NULL;
    model->misfit = model->errors = NULL;
    model->support = (tin_support){0};
}

void tin_model_free(tin_model *model) {
    if (!model)
        return;
    tin_context *context = model->context;
    tin_mesh_clear(&model->mesh);
    tin_buckets_clear(context, &model->buckets);
    tin_rings_clear(context, &model->rings);
    tin_model_forget_check(model);
    tin_segments_clear(context, &model->moved_lines);
    const tin_placement *place = &model->placement;
    tin_release(context, place->vertex, place->on_border, place->neighbour, place->is_delaunay,
                model->owner, model->z, model->site_of, model->touches.site,
                model->touches.triangle, model);
}

size_t tin_model_vertex_count(const tin_model *model) {
    return model->mesh.vertex_count;
}

size_t tin_model_triangle_count(const tin_model *model) {
    return model->mesh.triangle_count;
}

const double *tin_model_xy(const tin_model *model) {
    return model->mesh.point ? &model->mesh.point->x : NULL;
}

const double *tin_model_z(const tin_model *model) {
    return model->z;
}

const uint32_t *tin_model_triangles(const tin_model *model) {
    return model->mesh.origin;
}

static uint32_t edge_opposite(const tin_model *model, size_t triangle, int corner) {
    if (triangle >= model->mesh.triangle_count || corner < 0 || corner > 2)
        return TIN_NONE;
    return tin_next(3 * (uint32_t)triangle + (uint32_t)corner);
}

uint32_t tin_model_neighbour(const tin_model *model, size_t triangle, int corner) {
    const uint32_t edge = edge_opposite(model, triangle, corner);
    if (edge != TIN_NONE && model->placement.neighbour)
        return model->placement.neighbour[edge];
    if (edge == TIN_NONE || model->mesh.twin[edge] == TIN_NONE)
        return TIN_NONE;
    return model->mesh.twin[edge] / 3;
}

bool tin_model_edge_is_delaunay(const tin_model *model, size_t triangle, int corner) {
    const uint32_t edge = edge_opposite(model, triangle, corner);
    const bool *known = model->placement.is_delaunay;
    return edge != TIN_NONE && (known ? known[edge] : tin_mesh_is_delaunay(&model->mesh, edge));
}

bool tin_model_edge_is_breakline(const tin_model *model, size_t triangle, int corner) {
    const uint32_t edge = edge_opposite(model, triangle, corner);
    return edge != TIN_NONE && model->mesh.mark[edge] & TIN_MARK_BREAKLINE;
}

static tin_point gradient_of(const tin_model *model, uint32_t triangle, const tin_point corner[3]) {
    const uint32_t *vertex = tin_mesh_triangle(&model->mesh, triangle);
    const tin_point u = tin_minus(corner[1], corner[0]);
    const tin_point v = tin_minus(corner[2], corner[0]);
    const double rise_u = model->z[vertex[1]] - model->z[vertex[0]];
    const double rise_v = model->z[vertex[2]] - model->z[vertex[0]];
    const double area = tin_cross(u, v);
    if (!(area > 0))
        return (tin_point){0, 0};
    return (tin_point){(rise_u * v.y - rise_v * u.y) / area, (rise_v * u.x - rise_u * v.x) / area};
}

static bool in_bounds(const tin_model *model, uint32_t triangle) {
    const uint32_t *vertex = tin_mesh_triangle(&model->mesh, triangle);
    for (int i = 0; i < 3; i++)
        if (model->mesh.degree[vertex[i]] > model->bounds.max_degree &&
            !tin_model_is_junction(model, vertex[i]))
            return false;
    if (model->overreaches && model->overreaches[triangle])
        return false;
    if (model->promise != TIN_PROMISE_COUNTS)
        return true;
    const double limit = model->bounds.max_condition;
    const uint32_t count = model->buckets.count[triangle];
    return (model->bounds.borrow || count >= model->bounds.min_samples) &&
           (count <= model->bounds.max_samples || tin_model_may_be_full(model, triangle)) &&
           (limit == 0 || !model->misfit || model->misfit[triangle].condition <= limit);
}

static double reach_of(const tin_model *model, uint32_t triangle) {
    const tin_members borrowed = tin_borrowed_by(&model->support, triangle);
    double reach = 0;
    for (size_t i = 0; i < borrowed.count; i++)
        reach = tin_max(reach, borrowed.member[i].distance);
    return reach;
}

double tin_model_member_value(const tin_model *model, size_t triangle, size_t member,
                              tin_member_value value) {
    if (triangle >= model->mesh.triangle_count)
        return NAN;
    const tin_members borrowed = tin_borrowed_by(&model->support, triangle);
    if (member >= borrowed.count)
        return NAN;
    const tin_member *m = &borrowed.member[member];
    const double values[] = {[TIN_MEMBER_X] = m->at.x,
                             [TIN_MEMBER_Y] = m->at.y,
                             [TIN_MEMBER_Z] = m->z,
                             [TIN_MEMBER_SITE] = m->site == TIN_NONE ? NAN : (double)m->site,
                             [TIN_MEMBER_DISTANCE] = m->distance,
                             [TIN_MEMBER_IN_SIGHT] = m->in_sight};
    return (unsigned)value < TIN_COUNT_OF(values) ? values[value] : NAN;
}

static uint32_t fair_degree(const tin_model *model, uint32_t triangle) {
    uint32_t degree = model->bounds.fit_degree;
    if (model->misfit[triangle].condition <= TIN_FAIR_CONDITION)
        return degree;
    const tin_patch_sites patch = tin_model_patch_sites(model, triangle);
    while (--degree > 0 && tin_patch_condition(&patch, degree) > TIN_FAIR_CONDITION)
        continue;
    return degree;
}

size_t tin_model_patch(const tin_model *model, size_t triangle,
                       double coefficients[TIN_MAX_PATCH_SIZE]) {
    if (!model->misfit || triangle >= model->mesh.triangle_count ||
        tin_model_support_size(model, triangle) == 0)
        return 0;
    const tin_patch_sites patch = tin_model_patch_sites(model, (uint32_t)triangle);
    const uint32_t degree = fair_degree(model, (uint32_t)triangle);
    tin_patch_fit(&patch, degree, coefficients);
    return tin_patch_size(degree);
}

double tin_model_triangle_value(const tin_model *model, size_t triangle, tin_triangle_value value) {
    const tin_mesh *mesh = &model->mesh;
    if (triangle >= mesh->triangle_count)
        return NAN;
    const uint32_t t = (uint32_t)triangle;
    const size_t count = model->misfit ? tin_model_support_size(model, t) : 0;
    tin_point corner[3];
    const tin_misfit *errors = model->errors ? model->errors : model->misfit;
    tin_mesh_corners(mesh, t, corner);
    switch (value) {
    case TIN_TRIANGLE_AREA:
        return tin_doubled_area(corner[0], corner[1], corner[2]) / 2;
    case TIN_TRIANGLE_MIN_ANGLE_DEG:
        return tin_degrees_of(sqrt(tin_min_sine_squared(corner)));
    case TIN_TRIANGLE_DZ_DX:
        return gradient_of(model, t, corner).x;
    case TIN_TRIANGLE_DZ_DY:
        return gradient_of(model, t, corner).y;
    case TIN_TRIANGLE_DELAUNAY:
        return tin_model_edge_is_delaunay(model, t, 0) && tin_model_edge_is_delaunay(model, t, 1) &&
               tin_model_edge_is_delaunay(model, t, 2);
    case TIN_TRIANGLE_SITES:
        return model->misfit ? (double)model->buckets.count[t] : NAN;
    case TIN_TRIANGLE_RMSE:
        return count > 0 ? sqrt(errors[t].squares / (double)count) : NAN;
    case TIN_TRIANGLE_MAX_ERROR:
        return count > 0 || (errors && tin_model_is_subset(model)) ? errors[t].worst : NAN;
    case TIN_TRIANGLE_OVER_ERROR:
        return model->errors ? (double)!tin_model_may_be_full(model, t) : NAN;
    case TIN_TRIANGLE_PLANE_ERROR:
        return count > 0 ? model->misfit[t].worst : NAN;
    case TIN_TRIANGLE_IN_BOUNDS:
        return in_bounds(model, t);
    case TIN_TRIANGLE_FIT_CONDITION:
        return model->misfit ? model->misfit[t].condition : NAN;
    case TIN_TRIANGLE_FIT_DEGREE:
        return model->misfit ? (double)fair_degree(model, t) : NAN;
    case TIN_TRIANGLE_SUPPORT:
        return model->misfit ? (double)count : NAN;
    case TIN_TRIANGLE_REACH:
        return model->misfit ? reach_of(model, t) : NAN;
    }
    return NAN;
}

double tin_model_vertex_value(const tin_model *model, size_t vertex, tin_vertex_value value) {
    if (vertex >= model->mesh.vertex_count)
        return NAN;
    switch (value) {
    case TIN_VERTEX_DEGREE:
        return model->mesh.degree[vertex];
    case TIN_VERTEX_ON_BORDER:
        return model->placement.on_border ? model->placement.on_border[vertex]
                                          : tin_mesh_on_border(&model->mesh, (uint32_t)vertex);
    case TIN_VERTEX_IS_SAMPLE:
        return model->site_of && model->site_of[vertex] != TIN_NONE;
    case TIN_VERTEX_IS_JUNCTION:
        return tin_model_is_junction(model, (uint32_t)vertex);
    }
    return NAN;
}

double tin_model_site_value(const tin_model *model, size_t site, tin_site_value value) {
    if (!model->sites || site >= model->sites->count || model->owner[site] == TIN_NONE)
        return NAN;
    const uint32_t triangle = model->owner[site];
    tin_point corner[3];
    tin_mesh_corners(&model->mesh, triangle, corner);
    double weight[3];
    switch (value) {
    case TIN_SITE_TRIANGLE:
        return triangle;
    case TIN_SITE_RESIDUAL:
        return tin_model_residual(model, triangle, corner, (uint32_t)site);
    case TIN_SITE_B1:
    case TIN_SITE_B2:
    case TIN_SITE_B3:
        tin_barycentric(corner, model->sites->xy[site], weight);
        return weight[value - TIN_SITE_B1];
    }
    return NAN;
}

size_t tin_model_ring_count(const tin_model *model) {
    return model->rings.count;
}

const uint32_t *tin_model_ring(const tin_model *model, size_t ring, size_t *length, bool *is_hole) {
    const tin_ring *found = ring < model->rings.count ? &model->rings.ring[ring] : NULL;
    *length = found ? found->length : 0;
    if (is_hole)
        *is_hole = found && found->is_hole;
    return found ? model->rings.vertex + found->start : NULL;
}

bool tin_model_is_last_resort(const tin_model *model) {
    return model->verdict.is_last_resort;
}

const tin_verdict *tin_model_verdict(const tin_model *model) {
    return &model->verdict;
}

tin_status tin_locator_create(tin_context *context, const tin_model *model, tin_locator **locator) {
    TIN_REQUIRE(context, locator);
    *locator = NULL;
    TIN_REQUIRE(context, model);
    const tin_mesh *mesh = &model->mesh;
    TIN_TRY(tin_locator_build(context, mesh->point, mesh->origin, mesh->triangle_count, locator));
    (*locator)->z = model->z;
    return TIN_OK;
}
