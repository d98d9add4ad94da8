/* Each band has vertices of its own along the cut. Both get those of the other too, and neighbours
 * from opposite bands then merge:
 *
 *      \ | / \  |          \ | /\ /|          \ / \ /
 *    ---a----a---   =>   --ab--ab---   =>   ---m---m---
 *    ----b----b--           /|\ /|\           / \ / \
 */
#include "base/select.h"
#include "mesh/edit.h"
#include "mesh/surgery.h"
#include "tiling/work.h"

typedef struct welder {
    tin_work *work;
    tin_mesh *mesh;
    const tin_node *node;
    double *along;  /* the places of the seam's vertices, ascending; they follow the frozen ones */
    uint8_t *bands; /* by those: a bit for each band that has it */
    uint32_t seam_count;
    uint32_t *vertex_of[2];
    bool *on_line; /* by vertex */
} welder;

static bool is_on_seam(const welder *w, tin_point p) {
    return tin_coordinate(p, w->node->axis) == w->node->cut;
}

static void list_seam(welder *w) {
    uint32_t count = 0;
    for (const tin_part *band = w->work->given; band < w->work->given + 2; band++) {
        for (const tin_part_vertex *v = band->vertex; v < band->vertex + band->vertex_count; v++) {
            if (v->name != TIN_NO_NAME)
                w->work->frozen.vertex[w->mesh->frozen++] = *v;
            else if (is_on_seam(w, v->at))
                w->along[count++] = tin_coordinate(v->at, !w->node->axis);
        }
    }
    qsort(w->along, count, sizeof *w->along, tin_compare_doubles);
    for (uint32_t i = 0; i < count; i++)
        if (i == 0 || w->along[i] != w->along[i - 1])
            w->along[w->seam_count++] = w->along[i];
}

static void place_vertices(const welder *w) {
    tin_mesh *mesh = w->mesh;
    uint32_t frozen = 0;
    mesh->vertex_count = mesh->frozen + w->seam_count;
    for (int side = 0; side < 2; side++) {
        const tin_part *band = &w->work->given[side];
        for (uint32_t i = 0; i < band->vertex_count; i++) {
            const tin_point at = band->vertex[i].at;
            uint32_t *v = &w->vertex_of[side][i];
            if (band->vertex[i].name != TIN_NO_NAME) {
                *v = frozen++;
            } else if (is_on_seam(w, at)) {
                const double key = tin_coordinate(at, !w->node->axis);
                const double *found =
                    bsearch(&key, w->along, w->seam_count, sizeof key, tin_compare_doubles);
                w->bands[found - w->along] |= (uint8_t)(1 << side);
                *v = mesh->frozen + (uint32_t)(found - w->along);
            } else {
                *v = mesh->vertex_count++;
            }
            mesh->point[*v] = at;
            mesh->locked[*v] |= (band->vertex[i].flags & TIN_PART_LOCKED) != 0;
        }
    }
}

static bool is_seam_vertex(const welder *w, uint32_t v) {
    return v >= w->mesh->frozen && v - w->mesh->frozen < w->seam_count;
}

/* As a fan, if it has a side on the seam. Returns the number of triangles. */
static uint32_t add_triangle(const welder *w, const uint32_t corner[3]) {
    tin_mesh *mesh = w->mesh;
    uint32_t *next = mesh->origin + (size_t)3 * mesh->triangle_count;
    uint32_t added = 0;
    for (int i = 0; i < 3 && added == 0; i++) {
        const uint32_t to = corner[(i + 1) % 3];
        const uint32_t step = corner[i] < to ? 1 : UINT32_MAX;
        if (!is_seam_vertex(w, corner[i]) || !is_seam_vertex(w, to) || corner[i] + step == to)
            continue;
        for (uint32_t v = corner[i]; v != to; v += step, added++, next += 3)
            memcpy(next, (uint32_t[]){v, v + step, corner[(i + 2) % 3]}, 3 * sizeof *next);
    }
    if (added == 0)
        memcpy(next, corner, 3 * sizeof *next);
    mesh->triangle_count += added ? added : 1;
    return added ? added : 1;
}

/* Of the triangles from `first` on, which stand for one with these corners. */
static void mark_breaklines(const welder *w, uint32_t first, const uint32_t corner[3],
                            uint64_t flags) {
    tin_mesh *mesh = w->mesh;
    for (uint32_t e = 3 * first; e < 3 * mesh->triangle_count; e++)
        for (int i = 0; i < 3; i++)
            if (flags & (uint64_t)TIN_PART_BREAKLINE << i && mesh->origin[e] == corner[i] &&
                tin_mesh_target(mesh, e) == corner[(i + 1) % 3])
                mesh->mark[e] = TIN_MARK_BREAKLINE;
}

/* Frozen triangles come first, where no closing of gaps will move them. */
static tin_status add_triangles(const welder *w, bool frozen) {
    tin_part *kept = &w->work->frozen;
    for (int side = 0; side < 2; side++) {
        const tin_part *band = &w->work->given[side];
        for (const tin_part_triangle *t = band->triangle; t < band->triangle + band->triangle_count;
             t++) {
            const uint32_t *vertex_of = w->vertex_of[side];
            const uint32_t v[3] = {vertex_of[t->corner[0]], vertex_of[t->corner[1]],
                                   vertex_of[t->corner[2]]};
            if (tin_mesh_any_frozen(w->mesh, v) != frozen)
                continue;
            const uint32_t added = add_triangle(w, v);
            mark_breaklines(w, w->mesh->triangle_count - added, v, t->flags);
            if (added > 1 && frozen)
                return tin_fail_with(
                    w->mesh->context, TIN_ERROR_BOUND, TIN_MORE_TILE_SAMPLES,
                    "the bounds cannot be met: near %.12g, %.12g the tiles leave no "
                    "room for a seam",
                    w->mesh->point[v[0]].x, w->mesh->point[v[0]].y);
            if (frozen)
                kept->triangle[kept->triangle_count++] = *t;
        }
    }
    return TIN_OK;
}

/* Lines that were simplified are known only by the bands. */
static tin_status list_breaklines(const welder *w) {
    tin_model *model = w->work->model;
    tin_segments_clear(model->context, &model->moved_lines);
    model->line_reach = w->work->legacy.line_reach;
    if (model->line_reach == 0)
        return TIN_OK;
    for (const tin_part *band = w->work->given; band < w->work->given + 2; band++) {
        for (uint32_t e = 0; e < 3 * band->triangle_count; e++) {
            const tin_part_triangle *t = &band->triangle[e / 3];
            const tin_part_vertex *a = &band->vertex[t->corner[e % 3]];
            const tin_part_vertex *b = &band->vertex[t->corner[(e + 1) % 3]];
            if (t->flags & (uint64_t)TIN_PART_BREAKLINE << e % 3)
                TIN_TRY(tin_segments_add(model->context, &model->moved_lines,
                                         (tin_point[]){a->at, b->at}, (double[]){a->z, b->z}));
        }
    }
    return tin_segments_index(model->context, &model->moved_lines);
}

/* A lock stays where lines meet, end or bend. One that merely crosses the seam may slide again. */
static void release_locks(const welder *w) {
    tin_mesh *mesh = w->mesh;
    const tin_box cuts = w->work->cuts;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        const bool is_on_cut =
            tin_box_sides_at(cuts, tin_tail(mesh, e)) & tin_box_sides_at(cuts, tin_head(mesh, e));
        if (mesh->twin[e] == TIN_NONE && tin_has_domain(w->work->lines) && !is_on_cut)
            mesh->mark[e] |= TIN_MARK_RIM;
        if (tin_mesh_is_fixed(mesh, e))
            w->on_line[mesh->origin[e]] = w->on_line[tin_mesh_target(mesh, e)] = true;
    }
    mesh->has_fixed_edges = true;
    for (uint32_t v = mesh->frozen; v < mesh->vertex_count; v++) {
        mesh->locked[v] &= w->on_line[v];
        if (!w->on_line[v] || !is_seam_vertex(w, v))
            continue;
        uint32_t rail[2];
        const tin_point *p = mesh->point;
        mesh->locked[v] = false;
        mesh->locked[v] =
            tin_mesh_mobility(mesh, v, rail) != TIN_SLIDING ||
            tin_distance_to(p[rail[0]], p[rail[1]], p[v]) > 2 * tin_crossing_hair(p[v]);
    }
}

/* Exceptions to Delaunay were hard to find, and stay unless they touch the seam. */
static void pin_exceptions(const welder *w, bool at_seam_too) {
    tin_mesh *mesh = w->mesh;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        const uint32_t twin = mesh->twin[e];
        if (twin == TIN_NONE || twin < e || tin_mesh_is_fixed(mesh, e))
            continue;
        const bool at_seam = is_seam_vertex(w, mesh->origin[e]) ||
                             is_seam_vertex(w, mesh->origin[twin]) ||
                             is_seam_vertex(w, tin_mesh_apex(mesh, e)) ||
                             is_seam_vertex(w, tin_mesh_apex(mesh, twin));
        const bool stays = (at_seam_too || !at_seam) && !tin_mesh_is_delaunay(mesh, e);
        tin_mesh_set_mark(mesh, e, stays ? TIN_MARK_PINNED : 0);
    }
}

static void merge_neighbours(const welder *w) {
    tin_mesh *mesh = w->mesh;
    tin_edit edit = {.mesh = mesh};
    for (uint32_t i = 0; i + 1 < w->seam_count; i++) {
        if ((w->bands[i] & w->bands[i + 1]) != 0 || w->on_line[mesh->frozen + i] ||
            w->on_line[mesh->frozen + i + 1])
            continue;
        const uint32_t e = tin_mesh_find_edge(mesh, mesh->frozen + i, mesh->frozen + i + 1);
        if (e != TIN_NONE)
            i += tin_edit_end(&edit, tin_edit_collapse(&edit, e, tin_mesh_along(mesh, e, 0.5)));
    }
}

static tin_status check_closed(const welder *w) {
    const tin_mesh *mesh = w->mesh;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
        if (mesh->twin[e] == TIN_NONE && is_seam_vertex(w, mesh->origin[e]) &&
            is_seam_vertex(w, tin_mesh_target(mesh, e)))
            return tin_fail(mesh->context, TIN_ERROR_BOUND,
                            "the bounds cannot be met: near %.12g, %.12g the tiles do not meet",
                            tin_tail(mesh, e).x, tin_tail(mesh, e).y);
    return TIN_OK;
}

/* Merging leaves slots among the vertices empty, which the repair fills again. */
static tin_status weld(welder *w) {
    tin_mesh *mesh = w->mesh;
    const tin_part *given = w->work->given;
    tin_part *frozen = &w->work->frozen;
    TIN_TRY(tin_part_allocate(mesh->context, frozen));
    list_seam(w);
    TIN_TRY(tin_mesh_grow(mesh, frozen->vertex_count,
                          (size_t)given[0].triangle_count + given[1].triangle_count +
                              (size_t)2 * w->seam_count));
    place_vertices(w);
    frozen->vertex_count = mesh->frozen;
    frozen->triangle_count = mesh->triangle_count = 0;
    TIN_TRY(add_triangles(w, true));
    TIN_TRY(add_triangles(w, false));
    uint32_t clash = TIN_NONE;
    TIN_TRY(tin_mesh_connect(mesh, &clash));
    if (clash != TIN_NONE)
        return tin_bad_input(mesh->context, "the results of two jobs do not fit together");
    TIN_TRY(check_closed(w));
    TIN_TRY(list_breaklines(w));
    release_locks(w);
    merge_neighbours(w);
    tin_mesh_close_gaps(mesh);
    pin_exceptions(w, false);
    tin_mesh_make_delaunay(mesh);
    pin_exceptions(w, true);
    return TIN_OK;
}

tin_status tin_work_weld(tin_work *work) {
    tin_context *context = work->tree->context;
    const tin_part *given = work->given;
    const uint32_t vertices = given[0].vertex_count + given[1].vertex_count;
    tin_mesh_clear(&work->model->mesh);
    tin_part_clear(context, &work->frozen);
    work->frozen = (tin_part){.vertex_count = vertices,
                              .triangle_count = given[0].triangle_count + given[1].triangle_count};
    uint32_t *vertex_of = tin_allocate(context, vertices, sizeof *vertex_of);
    welder w = {.work = work,
                .mesh = &work->model->mesh,
                .node = &work->tree->node[work->node],
                .along = tin_allocate(context, vertices, sizeof(double)),
                .bands = tin_allocate_zeroed(context, vertices, sizeof(uint8_t)),
                .on_line = tin_allocate_zeroed(context, vertices, sizeof(bool)),
                .vertex_of = {vertex_of, vertex_of ? vertex_of + given[0].vertex_count : NULL}};
    const tin_status status =
        vertex_of && w.along && w.bands && w.on_line ? weld(&w) : TIN_ERROR_MEMORY;
    tin_release(context, vertex_of, w.along, w.bands, w.on_line);
    return status;
}
