#include "base/random.h"
#include "mesh/surgery.h"
#include "mesh/walk.h"
#include "subset/subset.h"

#define WORTH_A_PASS 0.98 /* of the vertices are left after one that was not */

bool tin_subset_may_drop(const tin_mesh *mesh, uint32_t vertex) {
    if (mesh->degree[vertex] == 0 || mesh->locked[vertex])
        return false;
    if (!tin_mesh_on_border(mesh, vertex))
        return true;
    const uint32_t leaving = mesh->spoke[vertex];
    const tin_point before = tin_tail(mesh, tin_mesh_border_before(mesh, leaving));
    return tin_orient(before, mesh->point[vertex], tin_head(mesh, leaving)) == 0 &&
           tin_runs_on(before, mesh->point[vertex], tin_head(mesh, leaving));
}

static tin_status renumber_hull(tin_mesh *mesh, const tin_mesh *hull, const tin_sites *sites,
                                tin_point *sorted, uint32_t *site_of) {
    const size_t corners = hull->vertex_count;
    memcpy(sorted, hull->point, corners * sizeof *sorted);
    qsort(sorted, corners, sizeof *sorted, tin_compare_points);
    TIN_TRY(tin_mesh_grow(mesh, sites->count, hull->triangle_count));
    for (uint32_t s = 0; s < sites->count; s++) {
        mesh->point[s] = sites->xy[s];
        const tin_point *found =
            bsearch(&sites->xy[s], sorted, corners, sizeof *sorted, tin_compare_points);
        if (found)
            site_of[found - sorted] = s;
    }
    for (uint32_t e = 0; e < 3 * hull->triangle_count; e++) {
        const tin_point *found = bsearch(&hull->point[hull->origin[e]], sorted, corners,
                                         sizeof *sorted, tin_compare_points);
        mesh->origin[e] = site_of[found - sorted];
    }
    uint32_t clash = TIN_NONE;
    return tin_mesh_connect(mesh, &clash);
}

static tin_status span_hull(tin_mesh *mesh, const tin_sites *sites) {
    tin_mesh hull = {.context = mesh->context};
    tin_point *sorted = tin_allocate(mesh->context, sites->hull.count, sizeof *sorted);
    uint32_t *site_of = tin_allocate(mesh->context, sites->hull.count, sizeof *site_of);
    tin_status status =
        sorted && site_of ? tin_mesh_fill_convex(&hull, sites->hull) : TIN_ERROR_MEMORY;
    TIN_THEN(status, renumber_hull(mesh, &hull, sites, sorted, site_of));
    tin_mesh_clear(&hull);
    tin_release(mesh->context, sorted, site_of);
    return status;
}

/* Its neighbours wait for the flips after this pass, so that no degree piles up. */
static bool collapse(tin_mesh *mesh, uint32_t vertex) {
    TIN_FOR_SPOKES (e, mesh, vertex) {
        const uint32_t heir = tin_mesh_target(mesh, e);
        if ((tin_mesh_on_border(mesh, vertex) && mesh->twin[e] != TIN_NONE) ||
            !tin_mesh_can_collapse(mesh, e) ||
            !tin_mesh_can_move(mesh, vertex, mesh->point[heir], heir))
            continue;
        tin_mesh_collapse(mesh, e);
        mesh->vertex_flag[heir] = true;
        return true;
    }
    return false;
}

/* A few vertices that no neighbour can take over stay, and do no harm. */
static tin_status strip(tin_mesh *mesh) {
    for (uint32_t before = UINT32_MAX; mesh->triangle_count < WORTH_A_PASS * before;) {
        TIN_TRY(tin_check_cancel(mesh->context));
        before = mesh->triangle_count;
        for (uint32_t v = 0; v < mesh->vertex_count; v++)
            if (!mesh->vertex_flag[v] && tin_subset_may_drop(mesh, v))
                collapse(mesh, v);
        memset(mesh->vertex_flag, false, mesh->vertex_count);
        tin_mesh_close_gaps(mesh);
        tin_mesh_make_delaunay(mesh);
    }
    return TIN_OK;
}

/* A walk may meet a bay or a hole, and sites beyond the domain lie in no triangle. */
tin_status tin_subset_locate(tin_subset *subset, uint32_t stride) {
    tin_mesh *mesh = subset->mesh;
    tin_mesh_close_gaps(mesh);
    subset->next_slot = mesh->triangle_count;
    subset->buckets.triangle_count = subset->vertex_count = 0;
    tin_locator *locator = NULL;
    TIN_TRY(tin_buckets_grow(mesh->context, &subset->buckets, mesh->triangle_count));
    TIN_TRY(tin_resize(mesh->context, &subset->buckets.next, mesh->vertex_count));
    uint32_t last = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        subset->vertex_count += mesh->degree[v] > 0;
        if (mesh->degree[v] > 0 || v >= subset->model->sites->count ||
            (stride > 1 && tin_scramble(v) % stride != 0))
            continue;
        const tin_point p = mesh->point[v];
        uint32_t way_out = TIN_NONE;
        uint32_t t = tin_mesh_walk(mesh, last, p, &way_out);
        if (way_out != TIN_NONE) {
            if (!locator)
                TIN_TRY(tin_locator_build(mesh->context, mesh->point, mesh->origin,
                                          mesh->triangle_count, &locator));
            t = tin_locator_triangle(locator, p.x, p.y);
        }
        if (t != TIN_NONE)
            tin_buckets_add(&subset->buckets, last = t, v);
    }
    tin_locator_free(locator);
    return TIN_OK;
}

tin_status tin_subset_frame(tin_subset *subset) {
    tin_mesh *mesh = subset->mesh;
    if (mesh->triangle_count > 0)
        return strip(mesh);
    TIN_TRY(span_hull(mesh, subset->model->sites));
    tin_mesh_make_delaunay(mesh);
    return TIN_OK;
}
