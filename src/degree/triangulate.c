/* tin_triangulate: start, reduce, give heights, check. */
#include "degree/methods.h"
#include "degree/through.h"
#include "mesh/carve.h"
#include "mesh/delaunay.h"
#include "mesh/surgery.h"
#include "subset/subset.h"

static tin_status open_gaps(tin_model *model, const tin_triangulate_options *options) {
    const tin_sites *sites = model->sites;
    const uint32_t points = model->mesh.vertex_count;
    tin_kdtree *tree = NULL;
    if (options->promises_gap)
        TIN_TRY(tin_kdtree_build(model->context, sites->xy, NULL, sites->count, &tree));
    const tin_cover cover = {tree, sites->xy, options->max_gap};
    const tin_status status = tin_mesh_carve(
        &model->mesh, &(tin_gap_rule){options->max_gap, sites->count, tree ? &cover : NULL});
    tin_kdtree_free(tree);
    if (status == TIN_OK && model->mesh.vertex_count > points &&
        options->start == TIN_START_DELAUNAY)
        tin_mesh_make_delaunay(&model->mesh);
    return status;
}

static tin_status start(const tin_through *through, const tin_triangulate_options *options) {
    const tin_sites *points = &through->points;
    tin_mesh *mesh = &through->model->mesh;
    tin_random random = {tin_scramble(options->seed)};
    tin_mesh_clear(mesh);
    if (options->start == TIN_START_DELAUNAY)
        TIN_TRY(tin_mesh_copy(mesh, &through->reference.mesh));
    else if (options->start == TIN_START_GREEDY)
        TIN_TRY(tin_start_greedy(mesh, points));
    else
        TIN_TRY(tin_start_by_insertion(mesh, points,
                                       options->start == TIN_START_RANDOM ? &random : NULL));
    if (options->start != TIN_START_DELAUNAY)
        TIN_TRY(tin_through_constrain(through, mesh, false));
    if (options->max_gap > 0)
        return open_gaps(through->model, options);
    return tin_has_domain(options->constraints) ? tin_mesh_carve(mesh, NULL) : TIN_OK;
}

/* The edges are fixed by the vertices and the border; under degree 6 more points only add to them.
 */
static tin_status check_arithmetic(const tin_model *model, const tin_triangulate_options *options) {
    const tin_mesh *mesh = &model->mesh;
    const size_t edges = (size_t)mesh->vertex_count + mesh->triangle_count - 1;
    if (options->best_effort || options->reduce == TIN_REDUCE_REMOVE ||
        model->bounds.domain != TIN_DOMAIN_HULL ||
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
static tin_status reduce(const tin_through *through, const tin_triangulate_options *options,
                         size_t *flips) {
    tin_model *model = through->model;
    tin_mesh *mesh = &model->mesh;
    bool reached = false;
    TIN_TRY(check_arithmetic(model, options));
    TIN_TRY(tin_reduce_degrees(mesh, &through->reference, options, flips, &reached));
    if (reached || !does_all_it_can(options) || options->max_degree < 7 ||
        model->bounds.domain != TIN_DOMAIN_HULL)
        return TIN_OK;
    TIN_TRY(start(through, options));
    tin_peel_slivers(mesh);
    return tin_reduce_degrees(mesh, &through->reference, options, flips, &reached);
}

/* By slot. Vertices that were added lie on the reference, or on a line. */
static tin_status give_heights(const tin_through *through) {
    tin_model *model = through->model;
    const tin_mesh *mesh = &model->mesh;
    const uint32_t known = through->points.count;
    TIN_TRY(tin_resize(model->context, &model->z,
                       mesh->vertex_count > known ? mesh->vertex_count : known));
    memcpy(model->z, through->points.z, known * sizeof *model->z);
    for (uint32_t v = known, triangle = 0; v < mesh->vertex_count; v++)
        model->z[v] = mesh->degree[v] > 0
                          ? tin_reference_height(&through->reference, &triangle, mesh->point[v])
                          : 0;
    return TIN_OK;
}

/* Closes the slots of vertices that are gone, in order, and notes which site each vertex is.
 * `*known` gets how many are points. */
static tin_status number_vertices(const tin_through *through, uint32_t *known) {
    tin_model *model = through->model;
    tin_mesh *mesh = &model->mesh;
    TIN_TRY(tin_resize(model->context, &model->site_of, mesh->vertex_count));
    uint32_t *renamed = mesh->spoke;
    uint32_t count = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        if (mesh->degree[v] == 0)
            continue;
        *known += v < through->points.count;
        model->z[count] = model->z[v];
        model->site_of[count] = v < model->sites->count ? v : TIN_NONE;
        mesh->locked[count] = mesh->locked[v];
        mesh->point[count++] = mesh->point[v];
    }
    if (count == mesh->vertex_count && !tin_model_is_subset(model))
        return TIN_OK;
    for (uint32_t v = 0, kept = 0; v < mesh->vertex_count; v++)
        renamed[v] = mesh->degree[v] > 0 ? kept++ : TIN_NONE;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
        if (mesh->origin[e] != TIN_NONE)
            mesh->origin[e] = renamed[mesh->origin[e]];
    mesh->vertex_count = count;
    tin_mesh_close_gaps(mesh);
    return TIN_OK;
}

/* Only a site that is no vertex needs a search. */
static tin_status locate_sites(tin_model *model) {
    const uint32_t last = model->sites->count - 1;
    if (last >= model->mesh.vertex_count || model->site_of[last] != last)
        return tin_model_locate_sites(model);
    for (uint32_t s = 0; s <= last; s++)
        model->owner[s] = model->mesh.spoke[s] / 3;
    return TIN_OK;
}

/* Added vertices lie on the reference, so beside the removed sites only edges can leave it. */
static void measure_change(const tin_through *through) {
    tin_model *model = through->model;
    const tin_mesh *mesh = &model->mesh;
    const tin_reference *reference = &through->reference;
    tin_change change = {0, {NAN, NAN}};
    for (uint32_t s = 0;
         model->verdict.figure[TIN_FIGURE_REMOVED_SITES] > 0 && s < model->sites->count; s++) {
        const double height = fabs(tin_model_site_value(model, s, TIN_SITE_RESIDUAL));
        change = height > change.height ? (tin_change){height, model->sites->xy[s]} : change;
    }
    for (uint32_t e = 0, triangle = 0; e < 3 * mesh->triangle_count; e++) {
        const uint32_t end[2] = {mesh->origin[e], tin_mesh_target(mesh, e)};
        const uint32_t site[2] = {model->site_of[end[0]], model->site_of[end[1]]};
        if (mesh->twin[e] < e ||
            (site[0] != TIN_NONE && site[1] != TIN_NONE &&
             tin_mesh_find_edge(&reference->mesh, site[0], site[1]) != TIN_NONE))
            continue;
        triangle = site[0] == TIN_NONE ? triangle : reference->mesh.spoke[site[0]] / 3;
        tin_reference_compare(reference, &triangle,
                              (tin_point[]){tin_tail(mesh, e), tin_head(mesh, e)},
                              (double[]){model->z[end[0]], model->z[end[1]]}, &change);
    }
    model->verdict.figure[TIN_FIGURE_SURFACE_CHANGE] = change.height;
    model->verdict.figure[TIN_FIGURE_SURFACE_CHANGE_X] = change.at.x;
    model->verdict.figure[TIN_FIGURE_SURFACE_CHANGE_Y] = change.at.y;
}

static tin_status conclude(const tin_through *through) {
    uint32_t known = 0;
    TIN_TRY(number_vertices(through, &known));
    tin_model_take_line_heights(through->model, known);
    if (!tin_model_is_subset(through->model))
        TIN_TRY(locate_sites(through->model));
    return tin_model_check(through->model);
}

static tin_status approximate(tin_through *through, const tin_triangulate_options *options) {
    tin_model *model = through->model;
    const tin_verdict *verdict = &model->verdict;
    if (tin_has_lines(options->constraints) || options->max_gap > 0) {
        TIN_TRY(tin_through_span(through));
        TIN_TRY(start(through, options));
    }
    TIN_TRY(give_heights(through));
    TIN_TRY(tin_approximate(model, options));
    TIN_TRY(conclude(through));
    if (tin_verdict_is_acceptable(verdict, options->best_effort))
        return TIN_OK;
    if (verdict->faults[TIN_FAULT_STRAY_VERTEX] > 0 && options->max_gap > 0)
        return tin_verdict_fail(verdict, "the gap leaves a lone site no triangle of other sites",
                                TIN_WIDER_GAP);
    if (verdict->faults[TIN_FAULT_VERTEX_COUNT] == 0)
        return tin_verdict_fail(verdict, "no vertex may be added beside the samples and the lines",
                                TIN_HIGHER_DEGREE | TIN_BEST_EFFORT);
    return tin_fail_with(model->context, TIN_ERROR_BOUND,
                         TIN_MORE_VERTICES | (options->max_error > 0 ? TIN_MORE_ERROR : 0) |
                             (tin_has_lines(options->constraints) ? TIN_MORE_LINE_TOLERANCE : 0),
                         "the bounds cannot be met: the smallest TIN that was found to keep %s has "
                         "%u vertices, not %u",
                         options->max_error > 0 ? "the error"
                                                : "the border, the lines and the degree",
                         model->mesh.vertex_count, options->max_vertices);
}

static tin_status triangulate(tin_through *through, const tin_triangulate_options *options) {
    tin_model *model = through->model;
    size_t flips = 0;
    TIN_TRY(tin_sites_span_surface(model->context, &through->points));
    if (tin_approximates(options))
        return approximate(through, options);
    TIN_TRY(tin_through_span(through));
    /* A mesh that nothing will change needs no reference beside it. */
    if (options->start == TIN_START_DELAUNAY && options->max_degree == 0 && options->max_gap == 0 &&
        !tin_has_lines(options->constraints)) {
        tin_mesh_clear(&model->mesh);
        model->mesh = through->reference.mesh;
        through->reference.mesh = (tin_mesh){.context = model->context};
    } else {
        TIN_TRY(start(through, options));
    }
    if (options->max_degree > 0)
        TIN_TRY(reduce(through, options, &flips));
    TIN_TRY(give_heights(through));
    TIN_TRY(conclude(through));
    model->verdict.figure[TIN_FIGURE_FLIPS] = (double)flips;
    if (options->max_degree > 0 || options->start != TIN_START_DELAUNAY)
        measure_change(through);
    if (tin_verdict_is_acceptable(&model->verdict, options->best_effort))
        return TIN_OK;
    return tin_verdict_fail(&model->verdict,
                            does_all_it_can(options) || model->verdict.faults[TIN_FAULT_DEGREE] == 0
                                ? NULL
                                : "the default methods, which add points, do better",
                            TIN_HIGHER_DEGREE | TIN_MERGE_SITES | TIN_BEST_EFFORT);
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
    tin_through through;
    tin_status status = tin_through_gather(&through, *model);
    TIN_THEN(status, triangulate(&through, &resolved));
    tin_through_clear(&through);
    return tin_model_deliver(model, status);
}
