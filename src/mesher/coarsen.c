/* The search cannot see the sites on lines, nor what a triangle will borrow. Where the check then
 * finds a fault, the work starts again from the fine mesh, and leaves that place alone. */
#include "mesher/repair.h"
#include "mesher/steps.h"

#define ATTEMPTS 5

typedef struct coarsener {
    tin_model *model;
    tin_mesh fine;
    uint32_t *fine_owner; /* by site */
    uint32_t *order;
} coarsener;

static void lock_corners(const tin_mesh *mesh, uint32_t triangle) {
    for (int k = 0; triangle != TIN_NONE && k < 3; k++)
        mesh->locked[tin_mesh_triangle(mesh, triangle)[k]] = true;
}

/* The search keeps only a convex border sound, and a line that moved by a rounding would shed the
 * sites on it. */
static void lock_fragile(const tin_model *model) {
    const tin_mesh *mesh = &model->mesh;
    const bool is_open = model->verdict.figure[TIN_FIGURE_OPEN_AREA] > 0 ||
                         model->bounds.max_gap > 0 || tin_has_domain(model->bounds.constraints);
    for (uint32_t e = 0; is_open && e < 3 * mesh->triangle_count; e++)
        if (mesh->twin[e] == TIN_NONE && !tin_mesh_is_fixed(mesh, e))
            mesh->locked[mesh->origin[e]] = mesh->locked[tin_mesh_target(mesh, e)] = true;
    for (uint32_t s = 0; model->sites_on_breaklines > 0 && s < model->sites->count; s++) {
        const uint32_t t = model->owner[s];
        for (uint32_t e = 3 * t; t != TIN_NONE && e < 3 * t + 3; e++)
            if (tin_mesh_is_fixed(mesh, e) &&
                tin_orient(tin_tail(mesh, e), tin_head(mesh, e), model->sites->xy[s]) == 0)
                mesh->locked[mesh->origin[e]] = mesh->locked[tin_mesh_target(mesh, e)] = true;
    }
}

static tin_status coarsen_once(const coarsener *c, tin_meshing *meshing) {
    tin_mesh *mesh = &c->model->mesh;
    TIN_TRY(tin_meshing_run(meshing));
    uint32_t count = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++)
        if (tin_mesh_has_triangle(mesh, t))
            c->order[count++] = t;
    TIN_TRY(tin_mesh_pack(mesh, c->order, count));
    return tin_finish_with_lines(c->model);
}

static bool is_worse(const tin_verdict *verdict, const tin_verdict *before) {
    for (size_t kind = 0; kind < TIN_COUNT_OF(verdict->faults); kind++)
        if (verdict->faults[kind] > before->faults[kind])
            return true;
    return false;
}

static tin_status run(coarsener *c) {
    tin_model *model = c->model;
    const tin_verdict before = model->verdict;
    const uint32_t sites = model->sites->count;
    tin_meshing meshing = {model,
                           tin_meshing_take_up,
                           NULL,
                           model->sites,
                           TIN_NO_CUTS,
                           .borrows = model->bounds.borrow,
                           .coarsens = true,
                           .random = {3}};
    lock_fragile(model);
    TIN_TRY(tin_mesh_copy(&c->fine, &model->mesh));
    TIN_TRY(tin_resize(model->context, &c->order, model->mesh.triangle_count));
    TIN_TRY(tin_resize(model->context, &c->fine_owner, sites));
    memcpy(c->fine_owner, model->owner, sites * sizeof *model->owner);
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        TIN_TRY(coarsen_once(c, &meshing));
        if (!is_worse(&model->verdict, &before))
            break;
        for (uint32_t s = 0; s < sites; s++)
            if (model->owner[s] == TIN_NONE ||
                tin_model_triangle_value(model, model->owner[s], TIN_TRIANGLE_IN_BOUNDS) == 0)
                lock_corners(&c->fine, c->fine_owner[s]);
        TIN_TRY(tin_mesh_copy(&model->mesh, &c->fine));
        TIN_TRY(tin_finish_with_lines(model));
    }
    model->verdict.is_last_resort = before.is_last_resort;
    return TIN_OK;
}

tin_status tin_coarsen(tin_model *model) {
    coarsener c = {model, .fine.context = model->context};
    const tin_status status = model->bounds.max_error > 0 ? run(&c) : TIN_OK;
    tin_mesh_clear(&c.fine);
    tin_release(model->context, c.fine_owner, c.order);
    return status;
}
