/* A small triangle on a dense track can be too far from the next for any support. The search cannot
 * afford to work out supports, so it is sent back to enlarge the triangles where they failed. */
#include "mesher/repair.h"
#include "mesher/steps.h"

#define MENDING_ROUNDS 4 /* after that, a fresh start does better */
#define GROWTH 3         /* of the area; the count keeps the length along the track */
#define FEW_TRIANGLES                                                                              \
    10 /* with this share of the rest; where more fail, the lines are the cause                    \
        */
#define FEW_SHARE 0.02

static bool is_worth_mending(const tin_model *model) {
    const tin_verdict *verdict = &model->verdict;
    const bool has_openings =
        verdict->figure[TIN_FIGURE_OPEN_AREA] > 0 && !tin_has_domain(model->bounds.constraints);
    return model->bounds.borrow && model->bounds.max_gap == 0 && !has_openings &&
           tin_verdict_fails_only(verdict, 1U << TIN_FAULT_CONDITION) &&
           (double)verdict->faults[TIN_FAULT_CONDITION] <=
               FEW_TRIANGLES + FEW_SHARE * model->mesh.triangle_count;
}

static tin_status mend_once(tin_model *model, tin_meshing *meshing, double **wanted) {
    const tin_mesh *mesh = &model->mesh;
    TIN_TRY(tin_resize(model->context, wanted, mesh->vertex_count));
    memset(*wanted, 0, mesh->vertex_count * sizeof **wanted);
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        double *area = &(*wanted)[mesh->origin[e]];
        if (model->misfit[e / 3].condition > model->bounds.max_condition)
            *area =
                tin_max(*area, GROWTH * tin_model_triangle_value(model, e / 3, TIN_TRIANGLE_AREA));
    }
    meshing->wanted = (tin_wanted_areas){*wanted, mesh->vertex_count};
    TIN_TRY(tin_meshing_run(meshing));
    TIN_TRY(tin_renumber(model, false));
    return tin_finish_with_lines(model);
}

tin_status tin_mend_conditions(tin_model *model) {
    tin_meshing meshing = {model,       tin_meshing_take_up, NULL,         model->sites,
                           TIN_NO_CUTS, .borrows = true,     .random = {2}};
    double *wanted = NULL;
    tin_status status = TIN_OK;
    for (int round = 0; status == TIN_OK && round < MENDING_ROUNDS && is_worth_mending(model);
         round++)
        status = mend_once(model, &meshing, &wanted);
    tin_release(model->context, wanted);
    return status;
}
