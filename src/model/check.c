/* The one check of the promises, for a mesh just built and for one read back. */
#include "base/parallel.h"
#include "base/select.h"
#include "geometry/cover.h"
#include "mesh/overlap.h"
#include "model/model.h"

#define RUN 4096

/* Of one run of triangles. */
typedef struct sums {
    double area;
    double least_sine;
    uint32_t slivers;
    uint32_t needles;
    uint32_t inner_edges;
    uint32_t exceptions;
} sums;

typedef struct gauge {
    const tin_mesh *mesh;
    double *sine; /* by triangle, of its smallest angle */
    sums *runs;
} gauge;

static bool is_exception(const tin_mesh *mesh, uint32_t edge) {
    return mesh->twin[edge] < edge && !tin_mesh_is_delaunay(mesh, edge);
}

static void measure_run(void *shared, tin_range range) {
    const gauge *g = shared;
    const double sliver_sine = sin(20 * M_PI / 180);
    const double needle_sine = sin(10 * M_PI / 180);
    sums run = {.least_sine = 1};
    for (uint32_t t = (uint32_t)range.begin; t < range.end; t++) {
        tin_point corner[3];
        tin_mesh_corners(g->mesh, t, corner);
        g->sine[t] = sqrt(tin_min_sine_squared(corner));
        run.area += tin_doubled_area(corner[0], corner[1], corner[2]) / 2;
        run.least_sine = tin_min(run.least_sine, g->sine[t]);
        run.slivers += g->sine[t] < sliver_sine;
        run.needles += g->sine[t] < needle_sine;
        for (uint32_t e = 3 * t; e < 3 * t + 3; e++) {
            run.inner_edges += g->mesh->twin[e] < e;
            run.exceptions += is_exception(g->mesh, e);
        }
    }
    g->runs[range.begin / RUN] = run;
}

static void check_exceptions(tin_model *model, uint32_t first_edge, uint32_t count) {
    const tin_mesh *mesh = &model->mesh;
    for (uint32_t e = first_edge; count > 0; e++) {
        if (!is_exception(mesh, e))
            continue;
        count--;
        if (!tin_mesh_is_fixed(mesh, e) &&
            tin_flip_keeps_bounds(mesh, model->sites, &model->buckets, &model->bounds, e))
            tin_verdict_add(&model->verdict, TIN_FAULT_NEEDLESSLY_NOT_DELAUNAY,
                            tin_mesh_along(mesh, e, 0.5));
    }
}

static void add_up(tin_model *model, const gauge *g) {
    const uint32_t count = model->mesh.triangle_count;
    sums all = {.least_sine = 1};
    for (uint32_t first = 0; first < count; first += RUN) {
        const sums *run = &g->runs[first / RUN];
        all = (sums){all.area + run->area,
                     tin_min(all.least_sine, run->least_sine),
                     all.slivers + run->slivers,
                     all.needles + run->needles,
                     all.inner_edges + run->inner_edges,
                     all.exceptions + run->exceptions};
        if (!tin_model_waives(model, TIN_FAULT_NEEDLESSLY_NOT_DELAUNAY))
            check_exceptions(model, 3 * first, run->exceptions);
    }
    double *figure = model->verdict.figure;
    figure[TIN_FIGURE_ANGLE_MIN_DEG] = tin_degrees_of(all.least_sine);
    figure[TIN_FIGURE_ANGLE_MEDIAN_DEG] = tin_degrees_of(tin_median(g->sine, count));
    figure[TIN_FIGURE_TRIANGLES_UNDER_20_DEG] = all.slivers;
    figure[TIN_FIGURE_TRIANGLES_UNDER_10_DEG] = all.needles;
    figure[TIN_FIGURE_AREA] = all.area;
    figure[TIN_FIGURE_INNER_EDGES] = all.inner_edges;
    figure[TIN_FIGURE_NON_DELAUNAY_EDGES] = all.exceptions;
}

static tin_status check_shapes(tin_model *model) {
    tin_context *context = model->context;
    const uint32_t count = model->mesh.triangle_count;
    gauge g = {&model->mesh, tin_allocate(context, count, sizeof(double)),
               tin_allocate(context, count / RUN + 1, sizeof(sums))};
    tin_status status = g.sine && g.runs ? TIN_OK : TIN_ERROR_MEMORY;
    TIN_THEN(status, tin_parallel_for(context, count, RUN, measure_run, &g));
    if (status == TIN_OK)
        add_up(model, &g);
    tin_release(context, g.sine, g.runs);
    return status;
}

static void check_vertices(tin_model *model) {
    const tin_mesh *mesh = &model->mesh;
    double highest = 0;
    double junctions = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        highest = tin_max(highest, mesh->degree[v]);
        if (tin_model_is_junction(model, v))
            junctions++;
        else if (mesh->degree[v] > model->bounds.max_degree)
            tin_verdict_add(&model->verdict, TIN_FAULT_DEGREE, mesh->point[v]);
        if (!isfinite(model->z[v]))
            tin_verdict_add(&model->verdict, TIN_FAULT_HEIGHT, mesh->point[v]);
    }
    model->verdict.figure[TIN_FIGURE_VERTICES] = mesh->vertex_count;
    model->verdict.figure[TIN_FIGURE_MAX_DEGREE] = highest;
    model->verdict.figure[TIN_FIGURE_JUNCTIONS] = model->bounds.borrow ? junctions : NAN;
}

static bool never_turns_right(const tin_mesh *mesh, const tin_rings *ring) {
    const uint32_t *vertex = ring->vertex;
    const uint32_t count = ring->vertex_count;
    for (uint32_t i = 0; i < count; i++)
        if (tin_orient(mesh->point[vertex[i]], mesh->point[vertex[(i + 1) % count]],
                       mesh->point[vertex[(i + 2) % count]]) < 0)
            return false;
    return true;
}

static tin_status check_domain(tin_model *model) {
    const tin_mesh *mesh = &model->mesh;
    const tin_rings *rings = &model->rings;
    tin_rings_clear(model->context, &model->rings);
    TIN_TRY(tin_rings_trace(mesh, &model->rings));
    const double area = model->verdict.figure[TIN_FIGURE_AREA];
    bool convex = rings->count == 1 && never_turns_right(mesh, rings);
    double open = 0;
    if (!convex) {
        tin_polygon hull;
        TIN_TRY(tin_convex_hull(model->context, mesh->point, mesh->vertex_count, &hull));
        open = tin_polygon_area(hull) - area;
        tin_release(model->context, hull.corner);
        convex = rings->count == 1 && open <= TIN_CONVEX_TOLERANCE * area;
    }
    model->verdict.figure[TIN_FIGURE_OPEN_AREA] = convex ? 0 : tin_max(open, 0x1p-53 * area);
    if (!convex && model->bounds.domain == TIN_DOMAIN_HULL)
        tin_verdict_add(&model->verdict, TIN_FAULT_NOT_CONVEX,
                        mesh->point[rings->vertex[rings->ring[rings->count - 1].start]]);
    return TIN_OK;
}

typedef struct gap_check {
    const tin_model *model;
    tin_kdtree *tree;
} gap_check;

static void measure_gaps(void *shared, tin_range range) {
    const gap_check *g = shared;
    const tin_model *model = g->model;
    const tin_cover cover = {g->tree, model->sites->xy, model->bounds.max_gap};
    for (uint32_t t = (uint32_t)range.begin; t < range.end; t++) {
        tin_point corner[3];
        tin_mesh_corners(&model->mesh, t, corner);
        model->overreaches[t] = tin_overreach(&cover, corner, TIN_COVER_CHECKING) > 0;
    }
}

static tin_status check_gaps(tin_model *model) {
    tin_context *context = model->context;
    const uint32_t count = model->mesh.triangle_count;
    gap_check g = {model, NULL};
    TIN_TRY(tin_resize(context, &model->overreaches, count));
    TIN_TRY(tin_kdtree_build(context, model->sites->xy, NULL, model->sites->count, &g.tree));
    const tin_status status = tin_parallel_for(context, count, TIN_GRAIN, measure_gaps, &g);
    for (uint32_t t = 0; status == TIN_OK && t < count; t++)
        if (model->overreaches[t])
            tin_verdict_add(&model->verdict, TIN_FAULT_GAP, tin_mesh_centre(&model->mesh, t));
    tin_kdtree_free(g.tree);
    return status;
}

tin_status tin_model_check(tin_model *model) {
    assert(!tin_mesh_validate(&model->mesh));
    TIN_TRY(tin_report_progress(model->context, TIN_STAGE_CHECK, 0));
    model->verdict.figure[TIN_FIGURE_TRIANGLES] = model->mesh.triangle_count;
    if (model->sites) {
        model->verdict.figure[TIN_FIGURE_SITES] = model->sites->count;
        model->verdict.figure[TIN_FIGURE_HULL_AREA] = tin_polygon_area(model->sites->hull);
    }
    uint32_t overlapping = TIN_NONE;
    TIN_TRY(tin_mesh_find_overlap(&model->mesh, &overlapping));
    if (overlapping != TIN_NONE) {
        tin_verdict_add(&model->verdict, TIN_FAULT_OVERLAP,
                        tin_mesh_centre(&model->mesh, overlapping));
        return TIN_OK;
    }
    if (model->promise == TIN_PROMISE_VERTICES)
        tin_model_check_site_vertices(model);
    else if (model->sites)
        TIN_TRY(tin_model_check_counts(model));
    if (tin_model_is_subset(model))
        TIN_TRY(tin_model_check_subset(model));
    check_vertices(model);
    TIN_TRY(check_shapes(model));
    TIN_TRY(check_domain(model));
    if (model->bounds.promises_gap)
        TIN_TRY(check_gaps(model));
    if (tin_has_lines(model->bounds.constraints) && model->promise != TIN_PROMISE_NOTHING)
        TIN_TRY(tin_model_check_lines(model));
    return tin_report_progress(model->context, TIN_STAGE_CHECK, 1);
}
