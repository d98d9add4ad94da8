#include "tiling/overview.h"

#include "mesher/outline.h"
#include "mesher/steps.h"

#define MIN_SUBSAMPLE_PER_TILE 4

static bool is_in_subsample(const tin_overview *overview, tin_point p) {
    return tin_point_hash(p) <= UINT64_MAX >> overview->zeros;
}

static tin_status drop_repeats(tin_overview *overview) {
    uint32_t *order = NULL;
    tin_point *distinct =
        tin_allocate(overview->context, overview->subsample_room, sizeof *distinct);
    const tin_columns columns = {&overview->subsample->x, &overview->subsample->y, 2};
    const tin_status status = distinct
                                  ? tin_hilbert_order(overview->context, columns,
                                                      (uint32_t)overview->subsample_count, &order)
                                  : TIN_ERROR_MEMORY;
    if (status != TIN_OK) {
        tin_release(overview->context, distinct);
        return status;
    }
    size_t kept = 0;
    for (size_t i = 0; i < overview->subsample_count; i++)
        if (kept == 0 || !tin_point_equal(distinct[kept - 1], overview->subsample[order[i]]))
            distinct[kept++] = overview->subsample[order[i]];
    tin_release(overview->context, order, overview->subsample);
    overview->subsample = distinct;
    overview->subsample_count = kept;
    return TIN_OK;
}

static tin_status thin_out(tin_overview *overview) {
    TIN_TRY(drop_repeats(overview));
    while (overview->subsample_count > TIN_MAX_SUBSAMPLE) {
        overview->zeros++;
        size_t kept = 0;
        for (size_t i = 0; i < overview->subsample_count; i++)
            if (is_in_subsample(overview, overview->subsample[i]))
                overview->subsample[kept++] = overview->subsample[i];
        overview->subsample_count = kept;
    }
    return TIN_OK;
}

tin_status tin_overview_add_points(tin_overview *overview, const tin_point *points, size_t count,
                                   bool are_corners) {
    if (are_corners)
        return count > 0 ? tin_hull_widen(overview->context, &overview->hull, points, count)
                         : TIN_OK;
    for (size_t i = 0; i < count; i++) {
        if (!is_in_subsample(overview, points[i]))
            continue;
        TIN_TRY(tin_reserve(overview->context, &overview->subsample, &overview->subsample_room,
                            overview->subsample_count + 1));
        overview->subsample[overview->subsample_count++] = points[i];
    }
    return overview->subsample_count > (size_t)2 * TIN_MAX_SUBSAMPLE ? thin_out(overview) : TIN_OK;
}

tin_status tin_overview_add(tin_overview *overview, const tin_sample *samples, size_t count) {
    tin_point *points = NULL;
    TIN_TRY(tin_resize(overview->context, &points, count));
    for (size_t i = 0; i < count; i++)
        points[i] = (tin_point){samples[i].at.x + 0.0, samples[i].at.y + 0.0};
    overview->samples += count;
    tin_status status = tin_overview_add_points(overview, points, count, false);
    TIN_THEN(status, tin_overview_add_points(overview, points, count, true));
    tin_release(overview->context, points);
    return status;
}

void tin_overview_clear(tin_overview *overview) {
    tin_release(overview->context, overview->hull.corner, overview->subsample);
}

tin_status tin_overview_plan(tin_overview *overview, const tin_build_options *bounds,
                             size_t tile_samples, tin_tree *tree) {
    tin_context *context = overview->context;
    if (overview->subsample_count > 0)
        TIN_TRY(thin_out(overview));
    const double sites = ldexp((double)overview->subsample_count, overview->zeros);
    const size_t count = overview->subsample_count;
    const tin_sites whole = {.count = (uint32_t)(count < 3 ? overview->hull.count : count),
                             .hull = overview->hull};
    uint32_t triangles = 0;
    /* While every site is in the subsample, their number is exact. */
    const tin_status planned =
        overview->zeros == 0 && !bounds->borrow
            ? tin_plan_triangles(context, bounds, overview->subsample_count, &triangles)
            : TIN_OK;
    if (planned != TIN_OK && !(planned == TIN_ERROR_BOUND && bounds->best_effort))
        return planned;
    TIN_TRY(tin_sites_span_surface(context, &whole));
    const size_t wanted = (overview->samples - 1) / tile_samples + 1;
    if (wanted > TIN_MAX_TILES)
        return tin_fail_with(context, TIN_ERROR_LIMIT, TIN_MORE_TILE_SAMPLES,
                             "%zu tiles are more than the limit of %d", wanted, TIN_MAX_TILES);
    const size_t most = overview->subsample_count / MIN_SUBSAMPLE_PER_TILE + 1;
    TIN_TRY(tin_tree_create(context, (uint32_t)(wanted < most ? wanted : most), tree));
    TIN_TRY(tin_outline_make(context, &whole, tin_aim_triangles(bounds, sites), &tree->outline));
    return tin_tree_balance(tree, overview->subsample, overview->subsample_count);
}
