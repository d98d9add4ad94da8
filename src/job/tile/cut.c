/* The job that cuts the tiles and the windows, from the overviews of all sources. */
#include "job/tile/intake.h"
#include "job/tile/surface.h"

static tin_status add_up(tin_folder *folder, tin_overview *overview) {
    tin_census *all = &folder->census;
    tin_input *input = &folder->input;
    *all = (tin_census){.box = TIN_EMPTY_BOX};
    TIN_TRY(tin_resize(overview->context, &folder->source_census, input->source_count));
    for (uint32_t i = 0; i < input->source_count; i++) {
        tin_census *own = &folder->source_census[i];
        TIN_TRY(tin_recall_overview(folder, i, own, overview));
        all->inside += own->inside;
        all->outside += own->outside;
        all->checksum = tin_scramble(all->checksum) + own->checksum;
        if (own->inside > 0)
            all->box = tin_box_around(tin_box_around(all->box, own->box.low), own->box.high);
    }
    if (all->inside == 0)
        return tin_input_blame(input, tin_bad_input(overview->context,
                                                    "all %zu samples lie outside the domain",
                                                    (size_t)all->outside));
    if (all->outside > 0)
        tin_note(tin_folder_session(folder), "%zu samples lie outside the domain, and are left out",
                 (size_t)all->outside);
    tin_point ends[2];
    all->hull_area = tin_polygon_area(overview->hull);
    all->diameter = tin_polygon_diameter(overview->hull, ends);
    return TIN_OK;
}

/* Where no count forbids it, a mesh reaches as far as the domain, or the lines that have heights.
 */
static tin_status reach_lines(const tin_constraints *lines, tin_overview *overview) {
    if (!lines)
        return TIN_OK;
    const tin_segments *set = tin_has_domain(lines) ? &lines->rings : &lines->breaklines;
    tin_point *ends = NULL;
    size_t count = 0;
    TIN_TRY(tin_resize(overview->context, &ends, (size_t)2 * set->count));
    for (uint32_t i = 0; i < 2 * set->count; i++)
        if (set == &lines->rings || !isnan(set->z[i % 2][i / 2]))
            ends[count++] = set->end[i % 2][i / 2];
    const tin_status status = tin_overview_add_points(overview, ends, count, true);
    tin_release(overview->context, ends);
    return status;
}

static tin_status cut(tin_folder *folder, tin_overview *overview) {
    const tin_settings *settings = &folder->job->settings;
    tin_build_options bounds;
    TIN_TRY(tin_bounds_resolve(overview->context, &folder->promises.build, &bounds));
    TIN_TRY(add_up(folder, overview));
    /* The stages are a whole method, and a surface alone needs no tiles. */
    const bool makes_tin = tin_folder_makes(folder, TIN_MAKE_TIN);
    const bool is_whole = bounds.method == TIN_METHOD_STAGED || !makes_tin;
    bounds.borrow |= !makes_tin;
    if (bounds.borrow)
        TIN_TRY(reach_lines(folder->input.constraints, overview));
    TIN_TRY(tin_input_blame(&folder->input,
                            tin_overview_plan(overview, &bounds,
                                              is_whole ? SIZE_MAX : settings->tile_samples,
                                              &folder->tree)));
    TIN_TRY(reach_lines(folder->input.constraints, overview));
    TIN_TRY(tin_convex_hull(overview->context, overview->hull.corner, overview->hull.count,
                            &folder->hull));
    if (tin_folder_makes(folder, TIN_MAKE_SURFACE))
        TIN_TRY(tin_cut_windows(folder, overview));
    TIN_TRY(tin_write_jobs(folder));
    TIN_TRY(tin_folder_write_tree(folder));
    tin_job_pause(folder->job);
    const uint32_t windows = folder->window_count;
    tin_note(tin_folder_session(folder), "%zu samples in %u tiles%s; %u jobs",
             (size_t)folder->census.inside, makes_tin ? folder->tree.tile_count : windows,
             makes_tin && windows ? CPLSPrintf(", and %u for the surface", windows) : "",
             tin_job_count(folder));
    tin_task_tell(folder, (tin_tile_task){TIN_TASK_CUT, 0}, "all jobs are listed");
    return TIN_OK;
}

tin_status tin_run_cut_task(tin_folder *folder, uint32_t index) {
    (void)index;
    TIN_TRY(tin_folder_load_frame(folder));
    tin_overview overview = {tin_folder_context(folder), .zeros = tin_overview_zeros(folder)};
    const tin_status status = cut(folder, &overview);
    tin_overview_clear(&overview);
    return status;
}
