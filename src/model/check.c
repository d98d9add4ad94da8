/* The one check of the promises, for a mesh just built and for one read back. */
#include "base/memory.h"
#include "base/parallel.h"
#include "base/select.h"
#include "mesh/overlap.h"
#include "model/model.h"

#include <assert.h>

/* Border vertices on a straight side are rounded, so a convex mesh misses a little of its hull. */
#define CONVEX_TOLERANCE 5e-7

typedef struct audit {
    tin_model *model;
    uint32_t *confirmed; /* by triangle: the listed sites that are its own */
    double *angle;       /* by triangle */
} audit;

/* A site on the border is in one triangle only, and so counts. */
static bool holds_alone(const tin_mesh *mesh, uint32_t triangle, const tin_point corner[3],
                        tin_point p) {
    for (uint32_t i = 0; i < 3; i++) {
        const int side = tin_orient(corner[i], corner[i == 2 ? 0 : i + 1], p);
        if (side < 0 || (side == 0 && mesh->twin[3 * triangle + i] != TIN_NONE))
            return false;
    }
    return true;
}

static void audit_triangles(void *shared, size_t begin, size_t end, unsigned worker) {
    const audit *a = shared;
    tin_model *model = a->model;
    (void)worker;
    for (uint32_t t = (uint32_t)begin; t < end; t++) {
        tin_point corner[3];
        tin_mesh_corners(&model->mesh, t, corner);
        tin_misfit misfit = {0, 0};
        uint32_t confirmed = 0;
        for (uint32_t s = model->buckets.first[t]; s != TIN_NONE; s = model->buckets.next[s]) {
            const double residual = tin_model_residual(model, t, corner, s);
            misfit.squares += residual * residual;
            misfit.worst = tin_max(misfit.worst, fabs(residual));
            confirmed += holds_alone(&model->mesh, t, corner, model->sites->xy[s]);
        }
        model->misfit[t] = misfit;
        a->confirmed[t] = confirmed;
        a->angle[t] = tin_model_triangle_value(model, t, TIN_TRIANGLE_MIN_ANGLE_DEG);
    }
}

static void check_counts(const audit *a) {
    tin_model *model = a->model;
    const tin_mesh *mesh = &model->mesh;
    tin_verdict *verdict = &model->verdict;
    double least = INFINITY, most = 0, total = 0, squares = 0, worst = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t count = a->confirmed[t];
        if (count != model->buckets.count[t])
            tin_verdict_add(verdict, TIN_FAULT_WRONG_COUNT, tin_mesh_centre(mesh, t));
        if (count < model->bounds.min_samples)
            tin_verdict_add(verdict, TIN_FAULT_TOO_FEW_SITES, tin_mesh_centre(mesh, t));
        if (count > model->bounds.max_samples)
            tin_verdict_add(verdict, TIN_FAULT_TOO_MANY_SITES, tin_mesh_centre(mesh, t));
        least = tin_min(least, count);
        most = tin_max(most, count);
        total += count;
        squares += model->misfit[t].squares;
        worst = tin_max(worst, model->misfit[t].worst);
    }
    const double explained = (double)(verdict->faults[TIN_FAULT_UNCOVERED_SITE] +
                                      verdict->faults[TIN_FAULT_SITE_ON_EDGE]);
    if (total + explained != model->sites->count)
        tin_verdict_add(verdict, TIN_FAULT_UNCOVERED_SITE, model->sites->xy[0]);
    verdict->figure[TIN_FIGURE_SITES_MIN] = least;
    verdict->figure[TIN_FIGURE_SITES_MAX] = most;
    verdict->figure[TIN_FIGURE_SITES_MEAN] = total / mesh->triangle_count;
    verdict->figure[TIN_FIGURE_RMSE] = total > 0 ? sqrt(squares / total) : NAN;
    verdict->figure[TIN_FIGURE_MAX_ERROR] = total > 0 ? worst : NAN;
}

static void measure_shapes(const audit *a) {
    const uint32_t count = a->model->mesh.triangle_count;
    double least = INFINITY, slivers = 0, area = 0;
    for (uint32_t t = 0; t < count; t++) {
        least = tin_min(least, a->angle[t]);
        slivers += a->angle[t] < 20;
        area += tin_model_triangle_value(a->model, t, TIN_TRIANGLE_AREA);
    }
    double *figure = a->model->verdict.figure;
    figure[TIN_FIGURE_ANGLE_MIN_DEG] = least;
    figure[TIN_FIGURE_ANGLE_MEDIAN_DEG] = tin_median(a->angle, count);
    figure[TIN_FIGURE_TRIANGLES_UNDER_20_DEG] = slivers;
    figure[TIN_FIGURE_AREA] = area;
}

static tin_status check_triangles(tin_model *model) {
    tin_context *context = model->context;
    const uint32_t count = model->mesh.triangle_count;
    TIN_TRY(tin_resize(context, &model->misfit, count));
    audit a = {model, tin_allocate(context, count, sizeof(uint32_t)),
               tin_allocate(context, count, sizeof(double))};
    tin_status status = a.confirmed && a.angle ? TIN_OK : TIN_ERROR_MEMORY;
    if (status == TIN_OK)
        status = tin_parallel_for(context, count, 2048, audit_triangles, &a);
    if (status == TIN_OK) {
        check_counts(&a);
        measure_shapes(&a);
    }
    tin_release(context, a.confirmed);
    tin_release(context, a.angle);
    return status;
}

static void check_vertices(tin_model *model) {
    const tin_mesh *mesh = &model->mesh;
    double highest = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        highest = tin_max(highest, mesh->degree[v]);
        if (mesh->degree[v] > model->bounds.max_degree)
            tin_verdict_add(&model->verdict, TIN_FAULT_DEGREE, mesh->point[v]);
        if (!isfinite(model->z[v]))
            tin_verdict_add(&model->verdict, TIN_FAULT_HEIGHT, mesh->point[v]);
    }
    model->verdict.figure[TIN_FIGURE_VERTICES] = mesh->vertex_count;
    model->verdict.figure[TIN_FIGURE_MAX_DEGREE] = highest;
}

static void check_edges(tin_model *model) {
    const tin_mesh *mesh = &model->mesh;
    double inner = 0, exceptions = 0;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (mesh->twin[e] > e)
            continue;
        inner++;
        if (tin_mesh_is_delaunay(mesh, e))
            continue;
        exceptions++;
        if (tin_flip_keeps_bounds(mesh, model->sites, &model->buckets, &model->bounds, e))
            tin_verdict_add(&model->verdict, TIN_FAULT_NEEDLESSLY_NOT_DELAUNAY,
                            tin_mesh_along(mesh, e, 0.5));
    }
    model->verdict.figure[TIN_FIGURE_INNER_EDGES] = inner;
    model->verdict.figure[TIN_FIGURE_NON_DELAUNAY_EDGES] = exceptions;
}

static tin_status check_domain(tin_model *model) {
    const tin_mesh *mesh = &model->mesh;
    const tin_rings *rings = &model->rings;
    tin_rings_clear(model->context, &model->rings);
    TIN_TRY(tin_rings_trace(mesh, &model->rings));
    tin_polygon hull;
    TIN_TRY(tin_convex_hull(model->context, mesh->point, mesh->vertex_count, &hull));
    const double area = model->verdict.figure[TIN_FIGURE_AREA];
    const double open = tin_polygon_area(hull) - area;
    tin_release(model->context, hull.corner);
    const bool convex = rings->count == 1 && open <= CONVEX_TOLERANCE * area;
    model->verdict.figure[TIN_FIGURE_OPEN_AREA] = convex ? 0 : tin_max(open, 0x1p-53 * area);
    if (!convex && model->bounds.domain == TIN_DOMAIN_HULL)
        tin_verdict_add(&model->verdict, TIN_FAULT_NOT_CONVEX,
                        mesh->point[rings->vertex[rings->ring[rings->count - 1].start]]);
    return TIN_OK;
}

tin_status tin_model_check(tin_model *model) {
    assert(!tin_mesh_validate(&model->mesh));
    TIN_TRY(tin_report_progress(model->context, "check", 0));
    model->verdict.figure[TIN_FIGURE_SITES] = model->sites->count;
    model->verdict.figure[TIN_FIGURE_TRIANGLES] = model->mesh.triangle_count;
    model->verdict.figure[TIN_FIGURE_HULL_AREA] = tin_polygon_area(model->sites->hull);
    uint32_t overlapping = TIN_NONE;
    TIN_TRY(tin_mesh_find_overlap(&model->mesh, &overlapping));
    if (overlapping != TIN_NONE) {
        tin_verdict_add(&model->verdict, TIN_FAULT_OVERLAP,
                        tin_mesh_centre(&model->mesh, overlapping));
        return TIN_OK;
    }
    TIN_TRY(check_triangles(model));
    check_vertices(model);
    check_edges(model);
    TIN_TRY(check_domain(model));
    return tin_report_progress(model->context, "check", 1);
}
