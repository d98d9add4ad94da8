/* How the edges and vertices of a model relate to the given lines. */
#include "model/model.h"

static double rounding_in(const tin_mesh *mesh) {
    const tin_box box = tin_box_of(mesh->point, mesh->vertex_count);
    return tin_line_rounding(box.low, tin_magnitude(tin_minus(box.high, box.low)));
}

double tin_model_line_reach(const tin_model *model) {
    return model->line_reach + rounding_in(&model->mesh);
}

tin_status tin_model_follow(tin_model *model, const tin_linework *work) {
    tin_segments *moved = &model->moved_lines;
    tin_segments_clear(model->context, moved);
    model->line_reach = tin_linework_deviation(work);
    if (model->line_reach == 0)
        return TIN_OK;
    for (const tin_link *link = work->link; link < work->link + work->link_count; link++) {
        const uint32_t *end = link->end;
        if (link->mark & TIN_MARK_BREAKLINE)
            TIN_TRY(tin_segments_add(model->context, moved,
                                     (tin_point[]){work->point[end[0]], work->point[end[1]]},
                                     (double[]){work->z[end[0]], work->z[end[1]]}));
    }
    return tin_segments_index(model->context, moved);
}

/* A line that has moved may be nearer to where the other line of its wall was. */
const tin_segments *tin_model_breaklines(const tin_model *model, double *reach) {
    const bool has_moved = model->moved_lines.count > 0;
    *reach = has_moved ? rounding_in(&model->mesh) : tin_model_line_reach(model);
    if (has_moved)
        return &model->moved_lines;
    return model->bounds.constraints ? &model->bounds.constraints->breaklines : NULL;
}

static bool is_wide(tin_point at, tin_point from, tin_point to) {
    const int turn = tin_rough_turn(at, from, to);
    return turn < 0 || (turn == 0 && tin_dot(tin_minus(from, at), tin_minus(to, at)) < 0);
}

/* Each line needs an edge, and so does each angle between two that no triangle can have. */
bool tin_model_is_junction(const tin_model *model, uint32_t vertex) {
    const tin_mesh *mesh = &model->mesh;
    if (model->placement.is_junction)
        return model->placement.is_junction[vertex];
    if (!model->bounds.borrow || mesh->degree[vertex] <= model->bounds.max_degree)
        return false;
    const tin_point at = mesh->point[vertex];
    tin_point first = at;
    tin_point last = at;
    uint32_t needed = 0;
    bool has_line = false;
    TIN_FOR_SPOKES (e, mesh, vertex) {
        has_line |= (mesh->mark[e] & TIN_MARK_BREAKLINE) != 0;
        if (mesh->mark[e] & TIN_MARK_BREAKLINE || mesh->twin[e] == TIN_NONE) {
            first = needed == 0 ? tin_head(mesh, e) : first;
            needed += needed > 0 && is_wide(at, last, tin_head(mesh, e)) ? 2 : 1;
            last = tin_head(mesh, e);
        }
        if (mesh->twin[tin_previous(e)] == TIN_NONE) {
            first = tin_tip(mesh, e);
            needed++;
        }
    }
    return has_line && needed + is_wide(at, last, first) > model->bounds.max_degree;
}

void tin_model_take_line_heights(tin_model *model, uint32_t first_vertex) {
    const tin_mesh *mesh = &model->mesh;
    if (!tin_has_lines(model->bounds.constraints))
        return;
    double reach = 0;
    const tin_segments *lines = tin_model_breaklines(model, &reach);
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (!tin_mesh_has_triangle(mesh, e / 3))
            continue;
        const uint32_t ends[2] = {mesh->origin[e], tin_mesh_target(mesh, e)};
        /* An opening may have taken away all the edges of a line at its point. */
        const bool is_bare = mesh->twin[e] == TIN_NONE && model->line_reach == 0;
        for (int i = 0; (mesh->mark[e] & TIN_MARK_BREAKLINE || is_bare) && i < 2; i++) {
            const double z = tin_segments_nearest(lines, mesh->point[ends[i]], reach).z;
            if (ends[i] >= first_vertex && !isnan(z))
                model->z[ends[i]] = z;
        }
    }
}

bool tin_edge_follows(const tin_mesh *mesh, uint32_t edge, const tin_segments *lines,
                      double reach) {
    for (int i = 0; i <= 4; i++)
        if (tin_segments_nearest(lines, tin_mesh_along(mesh, edge, i / 4.0), reach).segment ==
            TIN_NONE)
            return false;
    return true;
}

void tin_model_recognise_lines(tin_model *model) {
    tin_mesh *mesh = &model->mesh;
    const double reach = tin_model_line_reach(model);
    mesh->has_fixed_edges = true;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        const uint32_t twin = mesh->twin[e];
        if (twin > e && tin_edge_follows(mesh, e, &model->bounds.constraints->breaklines, reach))
            mesh->mark[e] = mesh->mark[twin == TIN_NONE ? e : twin] = TIN_MARK_BREAKLINE;
    }
}
