#include "mesh/edit.h"

#include "mesh/surgery.h"

static bool save_vertex(tin_edit *edit, uint32_t v) {
    tin_mesh *mesh = edit->mesh;
    if (!tin_edit_owns(edit, v))
        return false;
    if (mesh->vertex_flag[v])
        return true;
    if (edit->vertex_count == TIN_EDIT_ROOM)
        return false;
    mesh->vertex_flag[v] = true;
    edit->vertex[edit->vertex_count++] =
        (tin_saved_vertex){v, mesh->spoke[v], mesh->degree[v], mesh->point[v]};
    return true;
}

static bool save_triangle(tin_edit *edit, uint32_t t) {
    tin_mesh *mesh = edit->mesh;
    if (mesh->triangle_flag[t])
        return true;
    const uint32_t *corner = tin_mesh_triangle(mesh, t);
    if (edit->triangle_count == TIN_EDIT_ROOM ||
        (corner[0] != TIN_NONE && !(save_vertex(edit, corner[0]) && save_vertex(edit, corner[1]) &&
                                    save_vertex(edit, corner[2]))))
        return false;
    mesh->triangle_flag[t] = true;
    tin_saved_triangle *saved = &edit->triangle[edit->triangle_count++];
    saved->index = t;
    memcpy(saved->origin, corner, sizeof saved->origin);
    memcpy(saved->twin, mesh->twin + (size_t)3 * t, sizeof saved->twin);
    memcpy(saved->mark, mesh->mark + (size_t)3 * t, sizeof saved->mark);
    return true;
}

bool tin_edit_take_star(tin_edit *edit, uint32_t vertex) {
    TIN_FOR_SPOKES (e, edit->mesh, vertex)
        if (!save_triangle(edit, e / 3))
            return false;
    return true;
}

static bool save_both_sides(tin_edit *edit, uint32_t edge) {
    const uint32_t twin = edit->mesh->twin[edge];
    return save_triangle(edit, edge / 3) && (twin == TIN_NONE || save_triangle(edit, twin / 3));
}

bool tin_edit_owns_star(const tin_edit *edit, uint32_t vertex) {
    const tin_mesh *mesh = edit->mesh;
    if (!edit->region_of && mesh->frozen == 0)
        return true;
    if (!tin_edit_owns(edit, vertex))
        return false;
    TIN_FOR_SPOKES (e, mesh, vertex)
        if (!tin_edit_owns(edit, tin_mesh_target(mesh, e)) ||
            !tin_edit_owns(edit, tin_mesh_apex(mesh, e)))
            return false;
    return true;
}

static bool all_upright(const tin_edit *edit) {
    for (uint32_t i = 0; i < edit->triangle_count; i++) {
        if (!tin_mesh_has_triangle(edit->mesh, edit->triangle[i].index))
            continue;
        tin_point corner[3];
        tin_mesh_corners(edit->mesh, edit->triangle[i].index, corner);
        if (tin_orient(corner[0], corner[1], corner[2]) <= 0)
            return false;
    }
    return true;
}

/* Keeps new points within the range of the exact predicates. */
static bool place(tin_edit *edit, uint32_t vertex, tin_point at) {
    if (!(fabs(at.x) < TIN_EXACT_LIMIT / 10 && fabs(at.y) < TIN_EXACT_LIMIT / 10))
        return false;
    edit->mesh->point[vertex] = tin_point_flushed(at);
    return all_upright(edit);
}

/* Saves one spare vertex and `count` spare triangles. They leave the free lists in tin_edit_keep.
 */
static bool take_spares(tin_edit *edit, uint32_t count, uint32_t *vertex, uint32_t spare[2]) {
    const tin_mesh *mesh = edit->mesh;
    uint32_t vertices = edit->spare_vertices.count;
    uint32_t triangles = edit->spare_triangles.count;
    while (vertices > 0 && mesh->vertex_flag[edit->spare_vertices.slot[vertices - 1]])
        vertices--;
    while (triangles > 0 && mesh->triangle_flag[edit->spare_triangles.slot[triangles - 1]])
        triangles--;
    if (vertices == 0 || triangles < count)
        return false;
    *vertex = edit->spare_vertices.slot[vertices - 1];
    for (uint32_t i = 0; i < count; i++) {
        spare[i] = edit->spare_triangles.slot[triangles - 1 - i];
        if (!save_triangle(edit, spare[i]))
            return false;
    }
    return save_vertex(edit, *vertex);
}

bool tin_edit_move(tin_edit *edit, uint32_t vertex, tin_point to) {
    return tin_edit_take_star(edit, vertex) && place(edit, vertex, to);
}

bool tin_edit_flip(tin_edit *edit, uint32_t edge) {
    if (!save_both_sides(edit, edge) || !tin_mesh_can_flip(edit->mesh, edge))
        return false;
    tin_mesh_flip(edit->mesh, edge);
    return true;
}

bool tin_edit_split_edge(tin_edit *edit, uint32_t edge, tin_point at) {
    uint32_t vertex = TIN_NONE;
    uint32_t spare[2] = {TIN_NONE, TIN_NONE};
    if (!save_both_sides(edit, edge) ||
        !take_spares(edit, edit->mesh->twin[edge] == TIN_NONE ? 1 : 2, &vertex, spare))
        return false;
    tin_mesh_split_edge(edit->mesh, edge, vertex, spare);
    return place(edit, vertex, at);
}

bool tin_edit_split_triangle(tin_edit *edit, uint32_t triangle, tin_point at) {
    uint32_t vertex = TIN_NONE;
    uint32_t spare[2];
    if (!save_triangle(edit, triangle) || !take_spares(edit, 2, &vertex, spare))
        return false;
    tin_mesh_split_triangle(edit->mesh, triangle, vertex, spare);
    return place(edit, vertex, at);
}

bool tin_edit_collapse(tin_edit *edit, uint32_t edge, tin_point at) {
    tin_mesh *mesh = edit->mesh;
    const uint32_t target = tin_mesh_target(mesh, edge);
    if (!save_both_sides(edit, edge) || !tin_edit_take_star(edit, mesh->origin[edge]) ||
        !tin_edit_take_star(edit, target) || !tin_mesh_can_collapse(mesh, edge))
        return false;
    tin_mesh_collapse(mesh, edge);
    return place(edit, target, at);
}

bool tin_edit_make_delaunay(tin_edit *edit, bool spare_pinned) {
    tin_mesh *mesh = edit->mesh;
    uint32_t doubtful[4 * TIN_EDIT_ROOM];
    uint32_t count = 0;
    for (uint32_t i = 0; i < edit->triangle_count; i++) {
        const uint32_t t = edit->triangle[i].index;
        for (uint32_t e = 3 * t; e < 3 * t + 3; e++) {
            const uint32_t twin = mesh->twin[e];
            if (twin != TIN_NONE && (twin > e || !mesh->triangle_flag[twin / 3]))
                doubtful[count++] = e;
        }
    }
    while (count > 0) {
        const uint32_t e = doubtful[--count];
        const uint32_t twin = mesh->twin[e];
        if (twin == TIN_NONE)
            continue;
        if (!tin_edit_owns(edit, tin_mesh_apex(mesh, twin)))
            return false;
        if ((spare_pinned && mesh->mark[e]) || !tin_mesh_is_exception(mesh, e))
            continue;
        if (count + 4 > 4 * TIN_EDIT_ROOM || !save_both_sides(edit, e))
            return false;
        tin_mesh_flip(mesh, e);
        doubtful[count++] = e;
        doubtful[count++] = tin_next(e);
        doubtful[count++] = twin;
        doubtful[count++] = tin_next(twin);
    }
    return true;
}

bool tin_edit_pin_exceptions(tin_edit *edit) {
    tin_mesh *mesh = edit->mesh;
    for (uint32_t i = 0; i < edit->triangle_count; i++) {
        const uint32_t t = edit->triangle[i].index;
        for (uint32_t e = 3 * t; e < 3 * t + 3; e++) {
            const uint32_t twin = mesh->twin[e];
            if (twin == TIN_NONE || tin_mesh_is_fixed(mesh, e) ||
                (twin < e && mesh->triangle_flag[twin / 3]))
                continue;
            if (!tin_edit_owns(edit, tin_mesh_apex(mesh, twin)))
                return false;
            mesh->mark[e] = mesh->mark[twin] = tin_mesh_is_delaunay(mesh, e) ? 0 : TIN_MARK_PINNED;
        }
    }
    return true;
}

/* A slot that finds the list full is only lost to this editor. */
static void give_back(tin_free_list *list, uint32_t slot) {
    if (list->count < TIN_FREE_LIST_ROOM)
        list->slot[list->count++] = slot;
}

void tin_edit_keep(tin_edit *edit) {
    tin_mesh *mesh = edit->mesh;
    tin_free_list *vertices = &edit->spare_vertices;
    tin_free_list *triangles = &edit->spare_triangles;
    while (vertices->count > 0 && mesh->vertex_flag[vertices->slot[vertices->count - 1]])
        vertices->count--;
    while (triangles->count > 0 && mesh->triangle_flag[triangles->slot[triangles->count - 1]])
        triangles->count--;
    for (uint32_t i = 0; i < edit->vertex_count; i++) {
        const uint32_t v = edit->vertex[i].index;
        mesh->vertex_flag[v] = false;
        if (mesh->degree[v] == 0)
            give_back(vertices, v);
    }
    for (uint32_t i = 0; i < edit->triangle_count; i++) {
        const uint32_t t = edit->triangle[i].index;
        mesh->triangle_flag[t] = false;
        if (!tin_mesh_has_triangle(mesh, t))
            give_back(triangles, t);
    }
    edit->vertex_count = edit->triangle_count = 0;
}

/* A triangle that was saved late may have been saved with twins that an earlier step had already
 * moved. Going backward, the earlier triangle's own record has the last word on both halves. */
void tin_edit_undo(tin_edit *edit) {
    tin_mesh *mesh = edit->mesh;
    while (edit->triangle_count > 0) {
        const tin_saved_triangle *saved = &edit->triangle[--edit->triangle_count];
        mesh->triangle_flag[saved->index] = false;
        for (uint32_t i = 0; i < 3; i++) {
            const uint32_t e = 3 * saved->index + i;
            mesh->origin[e] = saved->origin[i];
            mesh->twin[e] = saved->twin[i];
            mesh->mark[e] = saved->mark[i];
            if (saved->twin[i] != TIN_NONE) {
                mesh->twin[saved->twin[i]] = e;
                mesh->mark[saved->twin[i]] = saved->mark[i];
            }
        }
    }
    while (edit->vertex_count > 0) {
        const tin_saved_vertex *saved = &edit->vertex[--edit->vertex_count];
        mesh->vertex_flag[saved->index] = false;
        mesh->spoke[saved->index] = saved->spoke;
        mesh->degree[saved->index] = saved->degree;
        mesh->point[saved->index] = saved->point;
    }
}

bool tin_edit_end(tin_edit *edit, bool valid) {
    if (valid)
        tin_edit_keep(edit);
    else
        tin_edit_undo(edit);
    return valid;
}

tin_status tin_edit_stock(tin_edit *edit) {
    tin_mesh *mesh = edit->mesh;
    while (edit->spare_vertices.count < 1) {
        TIN_TRY(tin_mesh_grow(mesh, 1, 0));
        give_back(&edit->spare_vertices, mesh->vertex_count - 1);
    }
    while (edit->spare_triangles.count < 2) {
        TIN_TRY(tin_mesh_grow(mesh, 0, 1));
        give_back(&edit->spare_triangles, mesh->triangle_count - 1);
    }
    return TIN_OK;
}
