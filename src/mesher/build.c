/* tin_build: search, and where the search fails, construct. */
#include "mesher/finish.h"
#include "mesher/place.h"
#include "mesher/plan.h"
#include "mesher/repair.h"
#include "mesher/strip.h"
#include "mesher/tune.h"

static tin_status build(tin_model *model) {
    tin_context *context = model->context;
    const tin_sites *sites = model->sites;
    uint32_t triangles = 0;
    const tin_status planned = tin_plan_triangles(context, &model->bounds, sites->count, &triangles);
    if (planned != TIN_OK && planned != TIN_ERROR_BOUND)
        return planned;
    if (sites->hull.count < 3 && sites->count > 2)
        return tin_fail(context, TIN_ERROR_INPUT, "all %u sites lie on one line, so they span no surface", sites->count);
    if (!model->bounds.best_effort)
        TIN_TRY(planned);
    bool solved = false;
    if (!P(STRIP, 0)) {
    TIN_TRY(tin_place(model, triangles, (uint64_t)P(SEED, 1), &solved));
    if (solved)
        TIN_TRY(tin_repair(model, (uint64_t)P(SEED, 1), &solved));
    }
    if (!solved && !model->bounds.best_effort) {
        model->last_resort = true;
        TIN_TRY(tin_strip(model, triangles, &solved));
        if (!solved)
            return tin_fail(context, TIN_ERROR_BOUND, "sites are too close");
    }
    TIN_TRY(tin_finish(model, solved));
    if (!tin_verdict_passed(&model->verdict) && !model->bounds.best_effort)
        return tin_verdict_fail(&model->verdict, "");
    return TIN_OK;
}

tin_status tin_build(tin_context *context, const tin_sites *sites, const tin_build_options *options,
                     tin_model **model) {
    TIN_TRY(tin_model_create(context, sites, options, model));
    const tin_status status = build(*model);
    if (status != TIN_OK) {
        tin_model_free(*model);
        *model = NULL;
    }
    return status;
}
