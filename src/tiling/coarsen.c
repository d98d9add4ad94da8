/* The search leaves alone only the first vertices of a mesh, so those that must stay go there. */
#include "mesher/repair.h"
#include "mesher/steps.h"
#include "tiling/work.h"

/* The search cannot see the sites on lines. */
static void spare_line_sites(const tin_model *model, bool *stays) {
    const tin_mesh *mesh = &model->mesh;
    for (uint32_t s = 0; model->sites_on_breaklines > 0 && s < model->sites->count; s++) {
        tin_point corner[3];
        tin_mesh_corners(mesh, model->owner[s], corner);
        for (int i = 0; i < 3 && tin_triangle_side(corner, model->sites->xy[s]) == 0; i++)
            stays[tin_mesh_triangle(mesh, model->owner[s])[i]] = true;
    }
}

/* Settling has fixed all of the border, whose corners would then slide. */
static void lock_corners(const tin_mesh *mesh) {
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
        if (mesh->twin[e] == TIN_NONE &&
            tin_rough_turn(tin_tail(mesh, tin_mesh_border_before(mesh, e)), tin_tail(mesh, e),
                           tin_head(mesh, e)) != 0)
            mesh->locked[mesh->origin[e]] = true;
}

/* Swaps each that stays with the first that does not, and returns how many stay. */
static uint32_t bring_forward(tin_mesh *mesh, const bool *stays, uint8_t *ring, uint32_t *renamed) {
    for (uint32_t v = 0; v < mesh->vertex_count; v++)
        renamed[v] = v;
    uint32_t low = mesh->frozen;
    for (uint32_t high = mesh->vertex_count; low < high;) {
        if (stays[low]) {
            low++;
        } else if (stays[--high]) {
            const tin_point point = mesh->point[low];
            const bool locked = mesh->locked[low];
            const uint8_t own = ring[low];
            mesh->point[low] = mesh->point[high];
            mesh->locked[low] = mesh->locked[high];
            ring[low] = ring[high];
            mesh->point[high] = point;
            mesh->locked[high] = locked;
            ring[high] = own;
            renamed[low] = high;
            renamed[high] = low++;
        }
    }
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
        mesh->origin[e] = renamed[mesh->origin[e]];
    tin_mesh_close_gaps(mesh);
    return low;
}

tin_status tin_work_coarsen(tin_work *work, bool *stays, uint8_t *ring) {
    tin_model *model = work->model;
    tin_mesh *mesh = &model->mesh;
    const uint32_t given = mesh->frozen;
    uint32_t *renamed = NULL;
    TIN_TRY(tin_resize(model->context, &renamed, mesh->vertex_count));
    spare_line_sites(model, stays);
    lock_corners(mesh);
    mesh->frozen = bring_forward(mesh, stays, ring, renamed);
    tin_release(model->context, renamed);
    tin_meshing meshing = {model,
                           tin_meshing_take_up,
                           NULL,
                           model->sites,
                           work->cuts,
                           .borrows = work->legacy.borrows,
                           .coarsens = true,
                           .random = {tin_scramble(work->node)}};
    TIN_TRY(tin_meshing_run(&meshing));
    mesh->frozen = given;
    tin_model_forget_check(model);
    tin_mesh_close_gaps(mesh);
    return tin_work_locate(work);
}
