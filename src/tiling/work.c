#include "tiling/work.h"

#include "mesher/clearance.h"
#include "tiling/clip.h"
#include "tiling/piece.h"

/* Takes the samples out of the given parts. */
static tin_status make_sites(tin_work *work) {
    tin_context *context = work->tree->context;
    tin_part *given = work->given;
    const size_t count = (size_t)given[0].sample_count + given[1].sample_count;
    TIN_TRY(tin_resize(context, &given[0].sample, count));
    work->sample = given[0].sample;
    given[0].sample = NULL;
    for (size_t i = 0; i < given[1].sample_count; i++)
        work->sample[given[0].sample_count + i] = given[1].sample[i];
    if (count == 0) {
        TIN_TRY(tin_resize(context, &work->sites, 1));
        *work->sites = (tin_sites){.context = context};
        return TIN_OK;
    }
    tin_sites_options options;
    tin_sites_defaults(&options);
    options.duplicates = work->duplicates;
    if (work->is_afresh && tin_work_is_root(work))
        options.domain = work->options.constraints;
    const tin_sample *first = work->sample;
    const tin_columns columns = {&first->at.x, &first->at.y, sizeof *first / sizeof(double)};
    return tin_sites_gather(context, columns, &first->z, count, &options, &work->sites);
}

static tin_status set_aside(tin_work *work) {
    const tin_sites *sites = work->sites;
    const tin_box box = tin_box_of(work->cell.corner, work->cell.count);
    const double clearance =
        TIN_WIDE_CLEARANCE * tin_max(tin_magnitude(box.low), tin_magnitude(box.high));
    TIN_TRY(tin_resize(sites->context, &work->is_on_cut, sites->count));
    for (uint32_t s = 0; s < sites->count; s++) {
        const tin_point low = tin_minus(sites->xy[s], work->cuts.low);
        const tin_point high = tin_minus(work->cuts.high, sites->xy[s]);
        work->is_on_cut[s] = tin_min(tin_min(low.x, low.y), tin_min(high.x, high.y)) < clearance;
    }
    return tin_sites_select(sites, work->is_on_cut, &work->inner);
}

/* With no seam, nothing stands in the way of any step of a build. */
static tin_status build_whole(tin_work *work) {
    TIN_TRY(tin_build(work->tree->context, &work->inner, &work->options, &work->model));
    work->account.last_resort = tin_model_is_last_resort(work->model);
    work->legacy.line_reach = work->model->line_reach;
    return tin_work_settle(work, false);
}

static tin_status search(tin_work *work) {
    bool solved = false;
    TIN_TRY(tin_clip_to_cell(work->tree, work->node, work->options.constraints, &work->lines));
    if (work->cell.count < 3 ||
        tin_has_domain(work->lines) != tin_has_domain(work->options.constraints))
        return tin_fail(work->tree->context, TIN_ERROR_BOUND,
                        "the sites are too nearly on one line to be cut into tiles");
    TIN_TRY(tin_work_search(work, &solved));
    return tin_work_settle(work, solved && tin_work_is_root(work));
}

static tin_status check_piece(const tin_work *work) {
    tin_piece piece;
    tin_status status = tin_piece_open(work->tree->context, &work->piece, &work->options, &piece);
    TIN_THEN(status, tin_piece_check(&piece));
    TIN_THEN(status, tin_piece_judge(&piece));
    tin_piece_clear(&piece);
    return status;
}

tin_status tin_work_run(tin_work *work) {
    work->inner.context = work->tree->context;
    TIN_TRY(tin_tree_cell(work->tree, work->node, &work->cell, &work->cuts));
    work->is_afresh |= work->node < work->tree->tile_count;
    TIN_TRY(make_sites(work));
    if (work->is_afresh)
        work->account = (tin_tile_account){work->sites->count, work->sites->merged,
                                           work->sites->largest_spread, false};
    TIN_TRY(set_aside(work));
    work->inner.is_tiled = true;
    TIN_TRY(work->is_afresh && tin_work_is_root(work) ? build_whole(work) : search(work));
    tin_model_free(work->model);
    work->model = NULL;
    tin_sites_clear(&work->inner);
    tin_sites_clear(work->sites);
    return check_piece(work);
}

void tin_work_clear(tin_work *work) {
    tin_context *context = work->tree->context;
    tin_part *parts[] = {&work->given[0], &work->given[1], &work->piece, &work->band,
                         &work->frozen};
    for (size_t i = 0; i < sizeof parts / sizeof(tin_part *); i++)
        tin_part_clear(context, parts[i]);
    tin_model_free(work->model);
    tin_sites_clear(&work->inner);
    tin_sites_free(work->sites);
    tin_constraints_free(work->lines);
    tin_release(context, work->is_on_cut, work->sample, work->cell.corner);
}
