#include "mesher/clearance.h"
#include "tiling/work.h"

static bool lies_on_cut(const tin_work *work, uint32_t edge) {
    const tin_mesh *mesh = &work->model->mesh;
    return tin_box_sides_at(work->cuts, tin_tail(mesh, edge)) &
           tin_box_sides_at(work->cuts, tin_head(mesh, edge));
}

static int turn_before(const tin_mesh *mesh, uint32_t edge) {
    return tin_rough_turn(tin_tail(mesh, tin_mesh_border_before(mesh, edge)), tin_tail(mesh, edge),
                          tin_head(mesh, edge));
}

/* The other side of the cut cannot see this one, so only a straight outline is sure to be convex
 * when they are welded. */
static void fix_side(tin_mesh *mesh, uint32_t edge, bool forward) {
    while (!mesh->mark[edge] && mesh->origin[edge] >= mesh->frozen &&
           tin_mesh_target(mesh, edge) >= mesh->frozen) {
        mesh->mark[edge] = TIN_MARK_RIM;
        const uint32_t next =
            (forward ? tin_mesh_border_after : tin_mesh_border_before)(mesh, edge);
        if (turn_before(mesh, forward ? next : edge) > 0)
            return;
        edge = next;
    }
}

/* Both sides of a cut move these alike, so that a site on the rim is clear of it all along. */
static void widen_crossings(const tin_work *work) {
    tin_mesh *mesh = &work->model->mesh;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (mesh->twin[e] != TIN_NONE || !lies_on_cut(work, e))
            continue;
        const uint32_t ends[2] = {mesh->origin[e], tin_mesh_target(mesh, e)};
        const uint32_t beside[2] = {tin_mesh_border_before(mesh, e),
                                    tin_mesh_border_after(mesh, e)};
        for (int i = 0; i < 2; i++) {
            tin_point *p = &mesh->point[ends[i]];
            const tin_point way = tin_minus(*p, mesh->point[ends[!i]]);
            if (!lies_on_cut(work, beside[i]))
                *(way.x != 0 ? &p->x : &p->y) += copysign(tin_crossing_hair(*p), way.x + way.y);
        }
    }
}

double tin_crossing_hair(tin_point p) {
    return 64 * TIN_CLEARANCE * tin_magnitude(p);
}

static bool is_corner(const tin_work *work, uint32_t edge) {
    const tin_mesh *mesh = &work->model->mesh;
    const bool on_cut = lies_on_cut(work, edge);
    /* The corners of a domain are locked already. */
    return on_cut != lies_on_cut(work, tin_mesh_border_before(mesh, edge)) ||
           ((on_cut || !tin_has_domain(work->lines)) && turn_before(mesh, edge) != 0);
}

void tin_work_fence(const tin_work *work) {
    tin_mesh *mesh = &work->model->mesh;
    const uint32_t edges = 3 * mesh->triangle_count;
    const bool has_domain = tin_has_domain(work->lines);
    if (has_domain && work->is_afresh)
        widen_crossings(work);
    mesh->has_fixed_edges = true;
    for (uint32_t e = 0; e < edges; e++)
        if (mesh->twin[e] == TIN_NONE && (has_domain || lies_on_cut(work, e)))
            mesh->mark[e] |= TIN_MARK_RIM;
    for (uint32_t e = 0; e < edges; e++) {
        if (mesh->twin[e] != TIN_NONE || !lies_on_cut(work, e))
            continue;
        fix_side(mesh, tin_mesh_border_after(mesh, e), true);
        fix_side(mesh, tin_mesh_border_before(mesh, e), false);
    }
    for (uint32_t e = 0; e < edges; e++)
        if ((mesh->twin[e] == TIN_NONE && mesh->mark[e] && is_corner(work, e)) ||
            e / 3 < work->frozen.triangle_count)
            mesh->locked[mesh->origin[e]] = true;
}
