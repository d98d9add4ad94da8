/* tin_triangulate: start, reduce, give heights, check. */
#include "base/memory.h"
#include "degree/reduce.h"
#include "degree/starts.h"
#include "mesh/delaunay.h"
#include "mesh/walk.h"
#include "model/model.h"

static tin_status start(tin_model *model, const tin_triangulate_options *options) {
    const tin_sites *sites = model->sites;
    tin_random random = {tin_scramble(options->seed)};
    if (options->start == TIN_START_DELAUNAY)
        return tin_mesh_delaunay(&model->mesh, sites->xy, sites->count, sites->hull, "triangulate");
    if (options->start == TIN_START_GREEDY)
        return tin_start_greedy(&model->mesh, sites);
    return tin_start_by_insertion(&model->mesh, sites,
                                  options->start == TIN_START_RANDOM ? &random : NULL);
}

/* The edges are fixed by the vertices and the border; under degree 6 more points only add to them.
 */
static tin_status check_arithmetic(const tin_model *model, const tin_triangulate_options *options) {
    const tin_mesh *mesh = &model->mesh;
    const size_t edges = (size_t)mesh->vertex_count + mesh->triangle_count - 1;
    if (options->best_effort || options->reduce == TIN_REDUCE_REMOVE ||
        2 * edges <= (size_t)options->max_degree * mesh->vertex_count)
        return TIN_OK;
    return tin_fail(model->context, TIN_ERROR_BOUND,
                    "the bounds cannot be met: every triangulation of these %u sites has a mean "
                    "degree of %.3g, which is over %u",
                    mesh->vertex_count, 2.0 * (double)edges / mesh->vertex_count,
                    options->max_degree);
}

static bool does_all_it_can(const tin_triangulate_options *options) {
    return options->optimize == TIN_OPTIMIZE_FLIP && options->reduce == TIN_REDUCE_ADD &&
           options->pick == TIN_PICK_AUTO;
}

/* Rounding turns a straight row of sites along the hull, as at the rim of a turned grid, into
 * concave fans too thin to hold an added point. If they prevail, the work starts over without them.
 */
static tin_status reduce(tin_model *model, const tin_triangulate_options *options, size_t *flips) {
    tin_mesh *mesh = &model->mesh;
    bool reached = false;
    TIN_TRY(check_arithmetic(model, options));
    TIN_TRY(tin_reduce_degrees(mesh, options, flips, &reached));
    if (reached || !does_all_it_can(options) || options->max_degree < 7)
        return TIN_OK;
    tin_mesh_clear(mesh);
    TIN_TRY(start(model, options));
    tin_peel_slivers(mesh);
    return tin_reduce_degrees(mesh, options, flips, &reached);
}

/* Closes the slots of removed vertices, in order, and notes which site each vertex is. */
static tin_status number_vertices(tin_model *model) {
    tin_mesh *mesh = &model->mesh;
    TIN_TRY(tin_resize(model->context, &model->site_of, mesh->vertex_count));
    uint32_t *renamed = mesh->spoke;
    uint32_t count = 0;
    bool gaps = false;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        gaps |= mesh->degree[v] == 0;
        if (mesh->degree[v] == 0)
            continue;
        model->site_of[count] = v < model->sites->count ? v : TIN_NONE;
        mesh->point[count++] = mesh->point[v];
    }
    for (uint32_t v = 0, kept = 0; gaps && v < mesh->vertex_count; v++)
        renamed[v] = mesh->degree[v] > 0 ? kept++ : TIN_NONE;
    for (uint32_t e = 0; gaps && e < 3 * mesh->triangle_count; e++)
        if (mesh->origin[e] != TIN_NONE)
            mesh->origin[e] = renamed[mesh->origin[e]];
    mesh->vertex_count = count;
    if (gaps)
        tin_mesh_close_gaps(mesh);
    return TIN_OK;
}

/* A removed site is found from the one before it. */
static void locate_sites(tin_model *model) {
    const tin_mesh *mesh = &model->mesh;
    uint32_t triangle = 0;
    for (uint32_t s = 0, v = 0; s < model->sites->count; s++) {
        const bool kept = v < mesh->vertex_count && model->site_of[v] == s;
        triangle =
            kept ? mesh->spoke[v++] / 3 : tin_mesh_walk(mesh, triangle, model->sites->xy[s], NULL);
        model->owner[s] = triangle;
    }
}

static double height_on(const tin_mesh *surface, const double *z, uint32_t *triangle, tin_point p) {
    *triangle = tin_mesh_walk(surface, *triangle, p, NULL);
    const uint32_t *vertex = tin_mesh_triangle(surface, *triangle);
    tin_point corner[3];
    double weight[3];
    tin_mesh_corners(surface, *triangle, corner);
    tin_barycentric(corner, p, weight);
    const double own[3] = {z[vertex[0]], z[vertex[1]], z[vertex[2]]};
    const double height = own[0] + weight[1] * (own[1] - own[0]) + weight[2] * (own[2] - own[0]);
    return tin_max(tin_min(height, tin_max(own[0], tin_max(own[1], own[2]))),
                   tin_min(own[0], tin_min(own[1], own[2])));
}

static tin_status give_heights(tin_model *model) {
    const tin_mesh *mesh = &model->mesh;
    const tin_sites *sites = model->sites;
    TIN_TRY(tin_resize(model->context, &model->z, mesh->vertex_count));
    uint32_t v = 0;
    for (; v < mesh->vertex_count && model->site_of[v] != TIN_NONE; v++)
        model->z[v] = sites->z[model->site_of[v]];
    if (v == mesh->vertex_count)
        return TIN_OK;
    tin_mesh surface = {.context = model->context};
    const tin_status status =
        tin_mesh_delaunay(&surface, sites->xy, sites->count, sites->hull, "heights");
    for (uint32_t triangle = 0; status == TIN_OK && v < mesh->vertex_count; v++)
        model->z[v] = height_on(&surface, sites->z, &triangle, mesh->point[v]);
    tin_mesh_clear(&surface);
    return status;
}

static tin_status triangulate(tin_model *model, const tin_triangulate_options *options) {
    size_t flips = 0;
    TIN_TRY(tin_sites_span_surface(model->context, model->sites));
    TIN_TRY(start(model, options));
    if (options->max_degree > 0)
        TIN_TRY(reduce(model, options, &flips));
    TIN_TRY(number_vertices(model));
    locate_sites(model);
    TIN_TRY(give_heights(model));
    TIN_TRY(tin_model_check(model));
    model->verdict.figure[TIN_FIGURE_FLIPS] = (double)flips;
    if (tin_verdict_passed(&model->verdict) || options->best_effort)
        return TIN_OK;
    return tin_verdict_fail(
        &model->verdict,
        does_all_it_can(options)
            ? "allow a higher degree, or merge sites that are very close"
            : "allow a higher degree, or use the default methods, which add points");
}

tin_status tin_triangulate(tin_context *context, const tin_sites *sites,
                           const tin_triangulate_options *options, tin_model **model) {
    tin_triangulate_options resolved;
    if (model)
        *model = NULL;
    TIN_TRY(tin_triangulation_resolve(context, options, &resolved));
    if (!sites || !model)
        return TIN_OK;
    TIN_TRY(tin_model_create_through(context, sites, &resolved, model));
    const tin_status status = triangulate(*model, &resolved);
    if (status != TIN_OK) {
        tin_model_free(*model);
        *model = NULL;
    }
    return status;
}
