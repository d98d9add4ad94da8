/* A source's samples as blocks of near ones: the job that sorts them, and fetching them by box. */
#include "base/parallel.h"
#include "geometry/hash_order.h"
#include "job/tile/intake.h"
#include "job/tile/surface.h"

#define BLOCK 1024             /* samples */
#define LEAST_OVERVIEW 0x1p17  /* sites in that of all sources, */
#define OVERVIEW_PER_TILE 1000 /* and for each tile */
#define FIRST_HALO 16          /* merge distances; a doubt seldom reaches so far */

enum {
    CENSUS,
    BLOCKS,
    HULL,
    SUBSAMPLE,
    OUTERMOST
};

typedef struct block_entry {
    tin_box box;
    uint64_t count;
    uint64_t checksum;
} block_entry;

typedef struct sorter {
    const tin_folder *folder;
    tin_context *context;
    uint32_t source;
    FILE *file;
    tin_census census;
    tin_overview overview;
    block_entry *block;
    size_t block_count;
    size_t block_room;
    const tin_sample *run;
    bool *is_inside;
    tin_sample *inside;
    uint32_t *order;
    tin_sample outermost[4]; /* of those outside the domain: the least x and y, and the greatest */
    size_t outermost_count;
} sorter;

int tin_overview_zeros(const tin_folder *folder) {
    const double samples = (double)folder->input.account.read;
    const double tile = tin_folder_makes(folder, TIN_MAKE_SURFACE)
                            ? tin_window_samples(folder)
                            : folder->job->settings.tile_samples;
    const double most =
        tin_min(TIN_MAX_SUBSAMPLE, tin_max(LEAST_OVERVIEW, OVERVIEW_PER_TILE * samples / tile));
    int zeros = 0;
    while (ldexp(samples, -zeros) > most)
        zeros++;
    return zeros;
}

static tin_status write_block(sorter *s, size_t first, size_t count) {
    tin_sample block[BLOCK];
    block_entry entry = {TIN_EMPTY_BOX, count, 0};
    for (size_t i = 0; i < count; i++) {
        block[i] = s->inside[s->order ? s->order[first + i] : first + i];
        entry.box = tin_box_around(entry.box, block[i].at);
    }
    entry.checksum = tin_checksum(TIN_ARRAY(block, count));
    s->census.checksum = tin_scramble(s->census.checksum) + entry.checksum;
    s->census.box = tin_box_around(tin_box_around(s->census.box, entry.box.low), entry.box.high);
    TIN_TRY(tin_reserve(s->context, &s->block, &s->block_room, s->block_count + 1));
    s->block[s->block_count++] = entry;
    fwrite(block, sizeof *block, count, s->file);
    return TIN_OK;
}

static void test_domain(void *shared, tin_range range) {
    const sorter *s = shared;
    const tin_constraints *lines = s->folder->input.constraints;
    for (size_t i = range.begin; i < range.end; i++)
        s->is_inside[i] =
            !tin_has_domain(lines) || tin_segments_enclose(&lines->rings, s->run[i].at);
}

static void note_outside(sorter *s, tin_sample sample) {
    for (uint32_t i = 0; i < TIN_COUNT_OF(s->outermost); i++) {
        const double beyond =
            tin_coordinate(sample.at, i % 2) - tin_coordinate(s->outermost[i].at, i % 2);
        if (s->outermost_count == 0 || (i < 2 ? beyond < 0 : beyond > 0))
            s->outermost[i] = sample;
    }
    s->outermost_count = TIN_COUNT_OF(s->outermost);
}

static tin_status sort_run(void *user, const tin_sample *samples, size_t count) {
    sorter *s = user;
    const tin_read_options *options = &s->folder->job->settings.read;
    for (size_t i = 0; i < count; i++)
        TIN_TRY(tin_check_sample(s->context, s->census.inside + s->census.outside + i + 1,
                                 samples[i].at, samples[i].z));
    s->run = samples;
    TIN_TRY(tin_resize(s->context, &s->is_inside, count));
    TIN_TRY(tin_resize(s->context, &s->inside, count));
    TIN_TRY(tin_parallel_for(s->context, count, TIN_GRAIN, test_domain, s));
    uint32_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (s->is_inside[i])
            s->inside[kept++] = samples[i];
        else
            note_outside(s, samples[i]);
    }
    s->census.inside += kept;
    s->census.outside += count - kept;
    if (kept == 0)
        return TIN_OK;
    TIN_TRY(tin_overview_add(&s->overview, s->inside, kept));
    tin_release(s->context, s->order);
    s->order = NULL;
    /* Which sample is the first then matters between different places too. */
    if (options->merge_distance == 0 || options->duplicates != TIN_DUPLICATES_FIRST)
        TIN_TRY(tin_hilbert_order(
            s->context,
            (tin_columns){&s->inside->at.x, &s->inside->at.y, sizeof *samples / sizeof(double)},
            kept, &s->order));
    for (size_t first = 0; first < kept; first += BLOCK)
        TIN_TRY(write_block(s, first, MIN(kept - first, BLOCK)));
    return TIN_OK;
}

static tin_status write_sorted(void *user, FILE *file) {
    sorter *s = user;
    s->file = file;
    return tin_replay_source(s->folder, &s->folder->input, s->source, sort_run, s);
}

tin_status tin_run_sort_task(tin_folder *folder, uint32_t source) {
    TIN_TRY(tin_folder_load_frame(folder));
    const tin_tile_task task = {TIN_TASK_SORT, source};
    tin_context *context = tin_folder_context(folder);
    sorter s = {folder, context, source, .census.box = TIN_EMPTY_BOX,
                .overview = {context, .zeros = tin_overview_zeros(folder)}};
    tin_status status =
        tin_folder_stage(folder, tin_folder_file(folder->path, source, "sorted"), write_sorted, &s);
    const tin_block blocks[] = {[CENSUS] = TIN_ARRAY(&s.census, 1),
                                [BLOCKS] = TIN_ARRAY(s.block, s.block_count),
                                [HULL] = TIN_ARRAY(s.overview.hull.corner, s.overview.hull.count),
                                [SUBSAMPLE] =
                                    TIN_ARRAY(s.overview.subsample, s.overview.subsample_count),
                                [OUTERMOST] = TIN_ARRAY(s.outermost, s.outermost_count)};
    TIN_THEN(status, tin_task_put(folder, task, blocks, TIN_COUNT_OF(blocks)));
    if (status == TIN_OK) {
        (void)tin_remove_file(tin_folder_file(folder->path, source, "spool").text);
        tin_task_tell(folder, task, "%zu samples are sorted", (size_t)s.census.inside);
    }
    tin_overview_clear(&s.overview);
    tin_release(context, s.block, s.is_inside, s.inside, s.order);
    return status;
}

typedef struct recollection {
    tin_census *census;
    tin_overview *overview;
} recollection;

static tin_status recall_overview(void *user, const tin_store *store) {
    const recollection *r = user;
    tin_status status = tin_store_read(store, CENSUS, r->census, sizeof *r->census);
    for (size_t block = HULL; block <= SUBSAMPLE; block++) {
        tin_point *points = NULL;
        size_t count = 0;
        TIN_THEN(status, tin_store_load(store, block, &points, &count));
        TIN_THEN(status, tin_overview_add_points(r->overview, points, count, block == HULL));
        tin_release(store->context, points);
    }
    r->overview->samples += r->census->inside;
    return status;
}

tin_status tin_recall_overview(const tin_folder *folder, uint32_t source, tin_census *census,
                               tin_overview *overview) {
    return tin_task_get(folder, (tin_tile_task){TIN_TASK_SORT, source}, recall_overview,
                        &(recollection){census, overview});
}

typedef struct fetcher {
    const tin_folder *folder;
    const tin_sample_query *query;
    tin_part *part;
    size_t room;
    block_entry *block;
    size_t block_count;
} fetcher;

static bool is_in_cell(tin_box box, tin_point p) {
    return p.x >= box.low.x && p.x < box.high.x && p.y >= box.low.y && p.y < box.high.y;
}

static tin_status make_room(fetcher *f, size_t more) {
    tin_context *context = tin_folder_context(f->folder);
    if (f->part->sample_count + more > TIN_MAX_SAMPLES)
        return tin_over_limit(context, "a tile is limited to %d samples", TIN_MAX_SAMPLES);
    return tin_reserve(context, &f->part->sample, &f->room, f->part->sample_count + more);
}

/* Leaves them after the part's samples. */
static tin_status read_samples(fetcher *f, FILE *file, const char *path, uint64_t first,
                               block_entry entry) {
    TIN_TRY(make_room(f, entry.count));
    tin_sample *samples = f->part->sample + f->part->sample_count;
    if (!file || !tin_seek(file, first * sizeof *samples) ||
        fread(samples, sizeof *samples, entry.count, file) != entry.count ||
        tin_checksum(TIN_ARRAY(samples, entry.count)) != entry.checksum)
        return tin_bad_input(tin_folder_context(f->folder),
                             "%s: it is missing or damaged; plan again", path);
    const tin_sample_query *query = f->query;
    for (size_t i = 0; i < entry.count; i++)
        if (is_in_cell(query->box, samples[i].at) &&
            (!query->is_wanted || query->is_wanted(query->user, samples[i].at)))
            f->part->sample[f->part->sample_count++] = samples[i];
    return tin_check_cancel(tin_folder_context(f->folder));
}

static tin_status fetch_blocks(fetcher *f, tin_path path, const block_entry *block, size_t count) {
    FILE *file = tin_open_file(path.text, "rb");
    tin_status status = TIN_OK;
    uint64_t first = 0;
    for (size_t i = 0; i < count; first += block[i++].count)
        if (tin_box_meets(block[i].box, f->query->box))
            TIN_THEN(status, read_samples(f, file, path.text, first, block[i]));
    if (file)
        fclose(file);
    return status;
}

static tin_status load_index(void *user, const tin_store *store) {
    fetcher *f = user;
    return tin_store_load(store, BLOCKS, &f->block, &f->block_count);
}

tin_status tin_fetch_samples(const tin_folder *folder, const tin_sample_query *query,
                             tin_part *part) {
    fetcher f = {folder, query, part, .room = 0};
    tin_part_clear(tin_folder_context(folder), part);
    tin_status status = tin_report_progress(tin_folder_context(folder), TIN_STAGE_READ, 0);
    for (uint32_t i = 0; status == TIN_OK && i < folder->input.source_count; i++) {
        if (!tin_box_meets(folder->source_census[i].box, query->box))
            continue;
        status = tin_task_get(folder, (tin_tile_task){TIN_TASK_SORT, i}, load_index, &f);
        TIN_THEN(status, fetch_blocks(&f, tin_folder_file(folder->path, i, "sorted"), f.block,
                                      f.block_count));
    }
    tin_release(tin_folder_context(folder), f.block);
    return status;
}

static tin_status add_outermost(void *user, const tin_store *store) {
    tin_part *part = user;
    const size_t count = store->header.size[OUTERMOST] > 0 ? 4 : 0;
    TIN_TRY(tin_resize(store->context, &part->sample, part->sample_count + count));
    TIN_TRY(tin_store_read(store, OUTERMOST, part->sample + part->sample_count,
                           count * sizeof *part->sample));
    part->sample_count += (uint32_t)count;
    return TIN_OK;
}

/* In format 1 each tile has a file, which is one block. */
static tin_status fetch_tiles(fetcher *f, uint32_t node) {
    const tin_folder *folder = f->folder;
    const tin_node_record *record = &folder->record[node];
    if (node < folder->tree.tile_count)
        return fetch_blocks(f, tin_folder_file(folder->path, node, "samples"),
                            &(block_entry){TIN_WHOLE_PLANE, record->samples, record->checksum},
                            record->samples > 0);
    TIN_TRY(fetch_tiles(f, folder->tree.node[node].child[0]));
    return fetch_tiles(f, folder->tree.node[node].child[1]);
}

tin_status tin_merge_fetched(const tin_folder *folder, tin_part *part, tin_box known,
                             tin_box wanted, bool *is_sure) {
    tin_context *context = tin_folder_context(folder);
    const double distance = folder->job->settings.read.merge_distance;
    *is_sure = true;
    if (distance == 0)
        return TIN_OK;
    tin_point *points = NULL;
    TIN_TRY(tin_resize(context, &points, part->sample_count));
    for (uint32_t i = 0; i < part->sample_count; i++)
        points[i] = part->sample[i].at;
    const tin_status status =
        tin_draw_together(context, points, part->sample_count, distance, known, wanted, is_sure);
    for (uint32_t i = 0; i < part->sample_count; i++)
        part->sample[i].at = points[i];
    tin_release(context, points);
    return status;
}

tin_status tin_fetch_cell(const tin_folder *folder, uint32_t node, tin_part *part) {
    if (folder->format == 1)
        return fetch_tiles(
            &(fetcher){folder, &(tin_sample_query){.box = TIN_WHOLE_PLANE}, .part = part}, node);
    tin_polygon cell;
    tin_box cuts;
    const tin_status status = tin_tree_cell(&folder->tree, node, &cell, &cuts);
    tin_release(tin_folder_context(folder), cell.corner);
    TIN_TRY(status);
    double halo = FIRST_HALO * folder->job->settings.read.merge_distance;
    for (bool is_sure = false; !is_sure; halo *= 2) {
        const tin_sample_query query = {.box = tin_box_widened(cuts, halo)};
        TIN_TRY(tin_fetch_samples(folder, &query, part));
        TIN_TRY(tin_merge_fetched(folder, part, query.box, cuts, &is_sure));
    }
    uint32_t kept = 0;
    for (uint32_t i = 0; i < part->sample_count; i++)
        if (is_in_cell(cuts, part->sample[i].at))
            part->sample[kept++] = part->sample[i];
    part->sample_count = kept;
    for (uint32_t i = 0; node == folder->tree.node_count - 1 && i < folder->input.source_count; i++)
        TIN_TRY(tin_task_get(folder, (tin_tile_task){TIN_TASK_SORT, i}, add_outermost, part));
    return TIN_OK;
}
