/* The job that reads one source into a spool. */
#include "job/tile/intake.h"

#define RASTER_CACHE_BYTES (1 << 26)

enum {
    RECORD,
    CRS,
    DIGEST
};

enum {
    HAS_DEFAULT_CRS = 1,
    HAS_OWN_LINES = 2,
    HAS_OWN_DOMAIN = 4,
    HAS_DEPTHS = 8,
    IS_REPEAT = 16 /* a further -layer of a file that has none */
};

typedef struct source_record {
    uint64_t count;
    uint64_t flags;
    tin_tally skipped;
} source_record;

typedef struct reader {
    tin_folder *folder;
    uint32_t index;
    tin_input *input;
} reader;

static tin_status spool(void *user, FILE *file) {
    const reader *r = user;
    const tin_source *source = &r->folder->input.sources[r->index];
    tin_spool spool = {.file = file, .input = source->number - 1};
    return tin_input_spool(tin_folder_session(r->folder), &r->folder->job->settings.read, source,
                           &spool, r->input);
}

static tin_status note(const reader *r) {
    const tin_samples *samples = &r->input->samples;
    const tin_source *source = r->input->sources;
    const tin_source *listed = &r->folder->input.sources[r->index];
    const bool is_repeat = r->index > 0 && listed->path == listed[-1].path && !samples->has_layers;
    source_record record = {source->spooled,
                            (source->crs_is_default ? HAS_DEFAULT_CRS : 0U) |
                                (source->has_own_lines ? HAS_OWN_LINES : 0U) |
                                (source->has_own_domain ? HAS_OWN_DOMAIN : 0U) |
                                (samples->are_depths ? HAS_DEPTHS : 0U),
                            r->input->skipped};
    if (is_repeat)
        record = (source_record){.flags = IS_REPEAT};
    tin_sample digest[TIN_DIGEST_SIZE];
    const size_t count = is_repeat ? 0 : samples->count;
    for (size_t i = 0; i < count; i++)
        digest[i] = (tin_sample){{samples->x[i], samples->y[i]}, samples->z[i], 0};
    char *wkt = tin_crs_wkt(source->crs);
    const tin_block blocks[] = {[RECORD] = TIN_ARRAY(&record, 1),
                                [CRS] = TIN_TEXT(wkt),
                                [DIGEST] = TIN_ARRAY(digest, count)};
    const tin_status status = tin_task_put(r->folder, (tin_tile_task){TIN_TASK_READ, r->index},
                                           blocks, TIN_COUNT_OF(blocks));
    CPLFree(wkt);
    return status;
}

tin_status tin_run_read_task(tin_folder *folder, uint32_t source) {
    if (!CPLGetConfigOption("GDAL_CACHEMAX", NULL))
        GDALSetCacheMax64(RASTER_CACHE_BYTES);
    tin_input input = {0};
    reader r = {folder, source, &input};
    tin_status status =
        tin_folder_stage(folder, tin_folder_file(folder->path, source, "spool"), spool, &r);
    TIN_THEN(status, note(&r));
    if (status == TIN_OK)
        tin_task_tell(folder, (tin_tile_task){TIN_TASK_READ, source},
                      "%zu samples are read from %s", input.sources->spooled, input.sources->path);
    tin_input_clear(&input);
    return status;
}

static tin_status recall(void *user, const tin_store *store) {
    const reader *r = user;
    tin_samples *samples = &r->input->samples;
    tin_source *source = &r->input->sources[r->index];
    source_record record;
    tin_sample digest[TIN_DIGEST_SIZE];
    source->first = samples->count;
    source->count = MIN(store->header.size[DIGEST] / sizeof *digest, TIN_DIGEST_SIZE);
    TIN_TRY(tin_store_read(store, RECORD, &record, sizeof record));
    TIN_TRY(tin_store_read(store, DIGEST, digest, source->count * sizeof *digest));
    TIN_TRY(tin_store_read_crs(store, CRS, samples->session, &source->crs));
    TIN_TRY(tin_samples_append(samples, digest, source->count));
    source->spooled = record.count;
    source->crs_is_default = record.flags & HAS_DEFAULT_CRS;
    source->has_own_lines = record.flags & HAS_OWN_LINES;
    source->has_own_domain = record.flags & HAS_OWN_DOMAIN;
    samples->are_depths |= (record.flags & HAS_DEPTHS) != 0;
    for (tin_skip why = 0; why < TIN_SKIP_KINDS; why++)
        r->input->skipped.count[why] += record.skipped.count[why];
    if (record.count == 0 && !(record.flags & IS_REPEAT) && r->input->source_count > 1)
        tin_warn(samples->session, "%s gave no samples", source->path);
    return TIN_OK;
}

tin_status tin_recall_source(tin_folder *folder, uint32_t source, tin_input *input) {
    return tin_task_get(folder, (tin_tile_task){TIN_TASK_READ, source}, recall,
                        &(reader){folder, source, input});
}

tin_status tin_replay_source(const tin_folder *folder, const tin_input *input, uint32_t source,
                             tin_sample_sink *sink, void *user) {
    const tin_path path = tin_folder_file(folder->path, source, "spool");
    const tin_spool spool = {.file = tin_open_file(path.text, "rb")};
    if (!spool.file)
        return tin_bad_input(tin_folder_context(folder), "%s: it is missing; plan again",
                             path.text);
    const tin_status status = tin_input_replay(input, &input->sources[source], &spool, sink, user);
    fclose(spool.file);
    return status;
}
