#include "mesher/steps.h"

#include "geometry/kdtree.h"
#include "mesh/carve.h"
#include "mesh/delaunay.h"
#include "mesh/surgery.h"
#include "mesher/outline.h"
#include "mesher/repair.h"

#define NEIGHBOURS 24          /* sites that give a steady density */
#define EQUILATERAL_AREA 0.433 /* of side 1 */
#define SHORT_LINK 0.7         /* of a side; a shorter one forces a small triangle */

typedef struct framer {
    tin_model *model;
    const tin_kdtree *site_tree;
    double mean_count;
    const float *share;
    tin_box cuts;
    tin_polygon cell; /* a tile's outline, or empty */
    tin_polygon hull; /* these two only without a domain */
    tin_polygon outline;
    tin_segments inner; /* the breaklines within it */
    tin_segments rim;
    tin_linework work;
    tin_point *used;
    uint32_t *vertex_of;
} framer;

/* The side of an equilateral triangle that holds its share at the density about p. */
static tin_tolerance tolerance_at(const void *user, tin_point p) {
    const framer *f = user;
    uint32_t found[NEIGHBOURS];
    double distance[NEIGHBOURS];
    const size_t count = tin_kdtree_k_nearest(f->site_tree, p.x, p.y, NEIGHBOURS, found, distance);
    const double side =
        distance[count - 1] * sqrt(M_PI / EQUILATERAL_AREA * f->mean_count / (double)count);
    double share = 0;
    for (size_t i = 0; f->share && i < count; i++)
        share = tin_max(share, f->share[found[i]]);
    const double given = f->model->bounds.line_tolerance;
    return (tin_tolerance){given == TIN_AUTO ? share * side : given,
                           given == 0 ? 0 : SHORT_LINK * side};
}

/* Cuts a segment back to the outline. A new end becomes a corner of it, and so of the rim. */
static bool clip(framer *f, tin_point end[2], double z[2]) {
    for (size_t i = 0; i < f->outline.count; i++) {
        const tin_point a = f->outline.corner[i];
        const tin_point b = tin_corner_at(f->outline, i + 1);
        const double depth[2] = {tin_doubled_area(a, b, end[0]), tin_doubled_area(a, b, end[1])};
        if (depth[0] <= 0 && depth[1] <= 0)
            return false;
        for (int k = 0; k < 2; k++) {
            if (depth[k] >= 0)
                continue;
            const double share = depth[!k] / (depth[!k] - depth[k]);
            end[k] = tin_between(end[!k], end[k], share);
            z[k] = z[!k] + share * (z[k] - z[!k]);
        }
    }
    return !tin_point_equal(end[0], end[1]);
}

/* The ends that lie on the side from a to b, in their order along it, cut it into rims. */
static tin_status add_side(framer *f, tin_point a, tin_point b) {
    const double reach = tin_line_rounding(a, sqrt(tin_distance_squared(a, b))) / 64;
    tin_point from = a;
    for (double passed = 0; passed < 1;) {
        tin_point to = b;
        double next = 1;
        for (uint32_t i = 0; i < 2 * f->inner.count; i++) {
            const tin_point p = f->inner.end[i % 2][i / 2];
            const double share = tin_share_along(a, b, p);
            if (share > passed && share < next &&
                tin_distance_squared(tin_between(a, b, share), p) <= reach * reach) {
                next = share;
                to = p;
            }
        }
        TIN_TRY(tin_segments_add(f->model->context, &f->rim, (tin_point[]){from, to}, NULL));
        from = to;
        passed = next;
    }
    return TIN_OK;
}

/* Lines with heights are data, so where no count forbids it the mesh reaches as far as they do. */
static tin_status find_hull(framer *f, const tin_segments *lines) {
    tin_context *context = f->model->context;
    const tin_polygon own = f->model->sites->hull;
    TIN_TRY(tin_resize(context, &f->used, own.count + (size_t)2 * lines->count));
    memcpy(f->used, own.corner, own.count * sizeof *own.corner);
    size_t count = own.count;
    for (uint32_t i = 0; i < 2 * lines->count; i++)
        if (!isnan(lines->z[i % 2][i / 2]))
            f->used[count++] = lines->end[i % 2][i / 2];
    return tin_convex_hull(context, f->used, count, &f->hull);
}

static tin_status make_outline(framer *f, const tin_segments *lines, uint32_t triangles) {
    tin_context *context = f->model->context;
    tin_sites wide = *f->model->sites;
    if (f->model->bounds.borrow || f->model->promise == TIN_PROMISE_NOTHING) {
        TIN_TRY(find_hull(f, lines));
        wide.hull = f->hull;
    }
    TIN_TRY(tin_sites_span_surface(context, &wide));
    return tin_outline_make(context, &wide, triangles, &f->outline);
}

static tin_status frame_by_outline(framer *f, uint32_t triangles) {
    tin_context *context = f->model->context;
    const tin_segments *lines = &f->model->bounds.constraints->breaklines;
    f->outline = f->cell;
    if (f->cell.count == 0)
        TIN_TRY(make_outline(f, lines, triangles));
    for (uint32_t i = 0; i < lines->count; i++) {
        tin_point end[2] = {lines->end[0][i], lines->end[1][i]};
        double z[2] = {lines->z[0][i], lines->z[1][i]};
        if (clip(f, end, z))
            TIN_TRY(tin_segments_add(
                context, &f->inner,
                (tin_point[]){tin_point_flushed(end[0]), tin_point_flushed(end[1])}, z));
    }
    for (size_t i = 0; i < f->outline.count; i++)
        TIN_TRY(add_side(f, f->outline.corner[i], tin_corner_at(f->outline, i + 1)));
    TIN_TRY(tin_segments_index(context, &f->rim));
    return tin_linework_weld(&f->work, &f->inner, &f->rim);
}

static tin_status triangulate_lines(framer *f) {
    tin_context *context = f->model->context;
    const tin_linework *work = &f->work;
    tin_mesh *mesh = &f->model->mesh;
    TIN_TRY(tin_resize(context, &f->used, work->point_count));
    TIN_TRY(tin_resize(context, &f->vertex_of, work->point_count));
    uint32_t count = 0;
    TIN_TRY(tin_linework_list_points(work, NULL, f->used, &count, f->vertex_of));
    tin_polygon hull;
    TIN_TRY(tin_convex_hull(context, f->used, count, &hull));
    tin_status status = tin_bad_input(context, "the domain has no area");
    if (hull.count >= 3)
        status = tin_mesh_delaunay(mesh, f->used, count, hull, TIN_STAGE_NONE);
    tin_release(context, hull.corner);
    TIN_TRY(status);
    TIN_TRY(tin_mesh_lay_lines(mesh, work, f->vertex_of));
    TIN_TRY(tin_mesh_carve(mesh, NULL));
    TIN_TRY(tin_resize(context, &f->vertex_of, mesh->triangle_count));
    for (uint32_t t = 0; t < mesh->triangle_count; t++)
        f->vertex_of[t] = t;
    return tin_mesh_pack(mesh, f->vertex_of, mesh->triangle_count);
}

/* The outline is ours, and stays free to move wherever no breakline ends on it. */
static void free_outline(tin_mesh *mesh) {
    memset(mesh->locked, 0, mesh->vertex_count * sizeof *mesh->locked);
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        mesh->mark[e] &= TIN_MARK_BREAKLINE;
        if (mesh->mark[e])
            mesh->locked[mesh->origin[e]] = mesh->locked[tin_mesh_target(mesh, e)] = true;
    }
}

/* A file shows which edges are lines only by how near they are to them. */
static tin_status check_resolution(const framer *f) {
    const tin_box box = tin_box_of(f->work.point, f->work.point_count);
    const tin_segments *lines = &f->model->bounds.constraints->breaklines;
    double length = 0;
    for (uint32_t i = 0; i < lines->count; i++)
        length += sqrt(tin_distance_squared(lines->end[0][i], lines->end[1][i]));
    if (length == 0 || length > tin_line_rounding(box.low, 0) * lines->count)
        return TIN_OK;
    return tin_bad_input(f->model->context,
                         "the lines are too short for doubles at coordinates of %g",
                         tin_magnitude(box.low));
}

static tin_status lay(framer *f, uint32_t triangles) {
    tin_model *model = f->model;
    const tin_constraints *constraints = model->bounds.constraints;
    const bool has_domain = tin_has_domain(constraints);
    if (has_domain)
        TIN_TRY(tin_linework_weld(&f->work, &constraints->breaklines, &constraints->rings));
    else
        TIN_TRY(frame_by_outline(f, triangles));
    TIN_TRY(
        tin_linework_simplify(&f->work, model->sites, f->site_tree, has_domain, tolerance_at, f));
    TIN_TRY(tin_model_follow(model, &f->work));
    TIN_TRY(triangulate_lines(f));
    if (model->bounds.borrow)
        TIN_TRY(check_resolution(f));
    if (!has_domain)
        free_outline(&model->mesh);
    tin_mesh_make_delaunay(&model->mesh);
    return has_domain ? tin_widen_grazed_rim(model, f->cuts) : TIN_OK;
}

tin_status tin_lay_frame(tin_model *model, const tin_kdtree *site_tree, uint32_t triangles,
                         const float *share) {
    return tin_lay_cell_frame(model, site_tree, triangles, share, (tin_polygon){0}, TIN_NO_CUTS);
}

tin_status tin_lay_cell_frame(tin_model *model, const tin_kdtree *site_tree, uint32_t triangles,
                              const float *share, tin_polygon outline, tin_box cuts) {
    tin_context *context = model->context;
    framer f = {.model = model,
                .site_tree = site_tree,
                .mean_count = (double)model->sites->count / triangles,
                .share = share,
                .cuts = cuts,
                .cell = outline,
                .work = {.context = context, .cuts = &cuts}};
    const tin_status status = lay(&f, triangles);
    tin_release(context, f.hull.corner, outline.count ? NULL : f.outline.corner);
    tin_segments_clear(context, &f.inner);
    tin_segments_clear(context, &f.rim);
    tin_linework_clear(&f.work);
    tin_release(context, f.used, f.vertex_of);
    return status;
}
