#include "tiling/survey.h"

#include "base/memory.h"
#include "geometry/order.h"
#include "mesher/outline.h"
#include "mesher/plan.h"

enum {
    MOST_SCOUTS = 1 << 20,
    FEWEST_SCOUTS_EACH = 4
};

static bool is_scout(const tin_survey *survey, tin_point p) {
    return tin_point_hash(p) <= UINT64_MAX >> survey->zeros;
}

static tin_status drop_repeated_scouts(tin_survey *survey) {
    uint32_t *order = NULL;
    tin_point *distinct = tin_allocate(survey->context, survey->scout_room, sizeof *distinct);
    const tin_columns columns = {&survey->scout->x, &survey->scout->y, 2};
    const tin_status status = distinct ? tin_hilbert_order(survey->context, columns,
                                                           (uint32_t)survey->scout_count, &order)
                                       : TIN_ERROR_MEMORY;
    if (status != TIN_OK) {
        tin_release(survey->context, distinct);
        return status;
    }
    size_t kept = 0;
    for (size_t i = 0; i < survey->scout_count; i++)
        if (kept == 0 || !tin_point_equal(distinct[kept - 1], survey->scout[order[i]]))
            distinct[kept++] = survey->scout[order[i]];
    tin_release(survey->context, order);
    tin_release(survey->context, survey->scout);
    survey->scout = distinct;
    survey->scout_count = kept;
    return TIN_OK;
}

static tin_status thin_out(tin_survey *survey) {
    TIN_TRY(drop_repeated_scouts(survey));
    while (survey->scout_count > MOST_SCOUTS) {
        survey->zeros++;
        size_t kept = 0;
        for (size_t i = 0; i < survey->scout_count; i++)
            if (is_scout(survey, survey->scout[i]))
                survey->scout[kept++] = survey->scout[i];
        survey->scout_count = kept;
    }
    return TIN_OK;
}

static tin_status take(tin_survey *survey, const tin_sample *samples, size_t count,
                       tin_point *points) {
    TIN_TRY(tin_reserve(survey->context, &survey->scout, &survey->scout_room,
                        survey->scout_count + count));
    for (size_t i = 0; i < count; i++) {
        TIN_TRY(tin_check_sample(survey->context, ++survey->samples, samples[i].at, samples[i].z));
        points[i] = (tin_point){samples[i].at.x + 0.0, samples[i].at.y + 0.0};
        if (is_scout(survey, points[i]))
            survey->scout[survey->scout_count++] = points[i];
    }
    for (size_t i = 0; i < survey->hull.count; i++)
        points[count++] = survey->hull.corner[i];
    tin_release(survey->context, survey->hull.corner);
    TIN_TRY(tin_convex_hull(survey->context, points, count, &survey->hull));
    return survey->scout_count > (size_t)2 * MOST_SCOUTS ? thin_out(survey) : TIN_OK;
}

tin_status tin_survey_add(tin_survey *survey, const tin_sample *samples, size_t count) {
    tin_point *points = tin_allocate(survey->context, count + survey->hull.count, sizeof *points);
    const tin_status status = points ? take(survey, samples, count, points) : TIN_ERROR_MEMORY;
    tin_release(survey->context, points);
    return status;
}

void tin_survey_clear(tin_survey *survey) {
    tin_release(survey->context, survey->hull.corner);
    tin_release(survey->context, survey->scout);
}

tin_status tin_survey_plan(tin_survey *survey, const tin_build_options *bounds, size_t tile_samples,
                           tin_tree *tree) {
    tin_context *context = survey->context;
    TIN_TRY(thin_out(survey));
    const double sites = ldexp((double)survey->scout_count, survey->zeros);
    const tin_sites whole = {.count = (uint32_t)survey->scout_count, .hull = survey->hull};
    uint32_t triangles = 0;
    /* While every site is a scout, their number is exact. */
    const tin_status planned =
        survey->zeros == 0 ? tin_plan_triangles(context, bounds, whole.count, &triangles) : TIN_OK;
    if (planned != TIN_OK && !(planned == TIN_ERROR_BOUND && bounds->best_effort))
        return planned;
    TIN_TRY(tin_sites_span_surface(context, &whole));
    const size_t wanted = (survey->samples - 1) / tile_samples + 1;
    if (wanted > TIN_MAX_TILES)
        return tin_fail(context, TIN_ERROR_LIMIT,
                        "%zu tiles are more than the limit of %d; raise --tile-samples", wanted,
                        TIN_MAX_TILES);
    const size_t most = survey->scout_count / FEWEST_SCOUTS_EACH + 1;
    TIN_TRY(tin_tree_create(context, (uint32_t)(wanted < most ? wanted : most), tree));
    TIN_TRY(tin_outline_make(context, &whole, tin_aim_triangles(bounds, sites), &tree->outline));
    return tin_tree_balance(tree, survey->scout, survey->scout_count);
}
