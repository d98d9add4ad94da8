#include "job/tile/folder.h"

#include "gis/metadata.h"

#include <inttypes.h>

_Static_assert(
    sizeof(tin_sample) == 32 && sizeof(tin_part_vertex) == 40 && sizeof(tin_part_triangle) == 48 &&
        sizeof(tin_result) == 64 && sizeof(tin_node_record) == 32,
    "a stored record has changed, which takes a new TIN_TILE_FORMAT and a reader for the old");

tin_path tin_folder_file(const char *folder, uint32_t node, const char *kind) {
    return tin_path_join(folder, CPLSPrintf(TIN_TILES_NAME "/%u.%s", node + 1, kind));
}

static uint64_t fingerprint_of(char **plan) {
    uint64_t hash = 0;
    for (; plan && *plan; plan++)
        for (const char *at = *plan; *at; at++)
            hash = tin_scramble(hash + (unsigned char)*at);
    return hash;
}

void tin_folder_list_jobs(const tin_folder *folder, FILE *file) {
    for (uint32_t i = 0; i < folder->tree.node_count; i++) {
        const tin_node *node = &folder->tree.node[i];
        fprintf(file, "%u %u", i + 1, node->stage + 1);
        if (node->tiles > 1)
            fprintf(file, " %u %u", node->child[0] + 1, node->child[1] + 1);
        fputc('\n', file);
    }
}

tin_status tin_folder_write(tin_folder *folder, const char *place) {
    tin_context *context = folder->job->session.context;
    const tin_tree *tree = &folder->tree;
    for (uint32_t i = tree->tile_count; i < tree->node_count; i++)
        folder->record[i] = (tin_node_record){.cut = tree->node[i].cut, .axis = tree->node[i].axis};
    const tin_block blocks[] = {{tree->outline.corner, tree->outline.count * sizeof(tin_point)},
                                {folder->record, tree->node_count * sizeof *folder->record}};
    folder->plan =
        CSLInsertString(folder->plan, 0, CPLSPrintf("TINSMITH_TILE_FORMAT=%d", TIN_TILE_FORMAT));
    folder->plan = CSLAddString(folder->plan, CPLSPrintf("TINSMITH_TILES=%u", tree->tile_count));
    folder->plan = CSLAddString(
        folder->plan, CPLSPrintf("TINSMITH_CHECKSUM=%016" PRIx64, tin_checksum(blocks[1], 0)));
    folder->fingerprint = fingerprint_of(folder->plan);
    TIN_TRY(tin_store_write(context, tin_path_join(place, TIN_TREE_NAME).text, folder->fingerprint,
                            blocks, TIN_COUNT_OF(blocks)));
    TIN_TRY(tin_file_write_lines(context, tin_path_join(place, TIN_PLAN_NAME).text, folder->plan));
    FILE *file = NULL;
    TIN_TRY(tin_file_create(context, tin_path_join(place, TIN_JOBS_NAME).text, &file));
    tin_folder_list_jobs(folder, file);
    return tin_file_close(context, file);
}

static tin_status read_tree(tin_folder *folder, tin_store *store, const char *path) {
    tin_context *context = folder->job->session.context;
    tin_tree *tree = &folder->tree;
    TIN_TRY(tin_store_open(context, path, folder->fingerprint, store));
    const size_t corners = store->header.size[0] / sizeof(tin_point);
    const size_t tiles = (store->header.size[1] / sizeof(tin_node_record) + 1) / 2;
    if (corners < 3 || tiles < 1 || tiles > TIN_MAX_TILES)
        return tin_fail_as_damaged(context);
    TIN_TRY(tin_tree_create(context, (uint32_t)tiles, tree));
    TIN_TRY(tin_resize(context, &tree->outline.corner, corners));
    TIN_TRY(tin_resize(context, &folder->record, tree->node_count));
    tree->outline.count = corners;
    TIN_TRY(tin_store_read(store, 0, tree->outline.corner, corners * sizeof(tin_point)));
    TIN_TRY(tin_store_read(store, 1, folder->record, tree->node_count * sizeof *folder->record));
    for (uint32_t i = tree->tile_count; i < tree->node_count; i++) {
        tree->node[i].cut = folder->record[i].cut;
        tree->node[i].axis = folder->record[i].axis != 0;
    }
    return TIN_OK;
}

static tin_status read_plan(tin_folder *folder) {
    tin_job *job = folder->job;
    tin_context *context = job->session.context;
    if (strlen(folder->path) > TIN_MAX_PATH_BYTES)
        return tin_over_limit(context, "the path is too long");
    const tin_path path = tin_path_join(folder->path, TIN_PLAN_NAME);
    folder->plan = tin_path_exists(path.text) ? CSLLoad2(path.text, -1, -1, NULL) : NULL;
    TIN_TRY(tin_note_read(&job->session, path.text, NULL));
    TIN_TRY(tin_note_read(&job->session, tin_path_join(folder->path, TIN_JOBS_NAME).text, NULL));
    const char *format = tin_metadata_get(folder->plan, "TILE_FORMAT");
    if (!format)
        return tin_bad_input(context, "it holds no plan; \"tinsmith tile plan\" makes one");
    if (strtol(format, NULL, 10) != TIN_TILE_FORMAT)
        return tin_bad_input(
            context,
            "it has format version %s and needs a newer tinsmith; this one, %s, reads "
            "up to version %d",
            format, tin_version(), TIN_TILE_FORMAT);
    folder->fingerprint = fingerprint_of(folder->plan);
    TIN_TRY(tin_job_adopt_metadata(job, folder->plan));
    return tin_settings_promises(context, &job->settings, TIN_COMMAND_BUILD, &folder->promises);
}

tin_status tin_folder_open(tin_folder *folder) {
    tin_session *session = &folder->job->session;
    TIN_TRY(tin_blame(session, folder->path, read_plan(folder)));
    const tin_path path = tin_path_join(folder->path, TIN_TREE_NAME);
    tin_store store;
    const tin_status status = read_tree(folder, &store, path.text);
    tin_store_close(&store);
    return tin_blame(session, path.text, status);
}

void tin_folder_clear(tin_folder *folder) {
    CSLDestroy(folder->plan);
    tin_tree_clear(&folder->tree);
    tin_release(folder->job->session.context, folder->record);
}

tin_status tin_folder_read_samples(const tin_folder *folder, uint32_t tile, tin_part *part) {
    tin_session *session = &folder->job->session;
    const tin_node_record *record = &folder->record[tile];
    if (record->samples > TIN_MAX_SAMPLES)
        return tin_over_limit(session->context, "a tile is limited to %d samples", TIN_MAX_SAMPLES);
    const tin_path path = tin_folder_file(folder->path, tile, "samples");
    part->sample_count = (uint32_t)record->samples;
    TIN_TRY(tin_resize(session->context, &part->sample, part->sample_count));
    const tin_block block = {part->sample, part->sample_count * sizeof *part->sample};
    FILE *file = tin_open_file(path.text, "rb");
    const size_t size = file ? fread(part->sample, 1, block.size, file) : 0;
    if (file)
        fclose(file);
    if (size == block.size && tin_checksum(block, 0) == record->checksum)
        return TIN_OK;
    return tin_bad_input(session->context, "%s: it is missing or damaged; plan again", path.text);
}

bool tin_folder_has_result(const tin_folder *folder, uint32_t node) {
    tin_result result;
    return tin_folder_read_result(folder, node, &result, TIN_PIECE, NULL) == TIN_OK;
}

static void list_blocks(const tin_part *part, tin_block blocks[3]) {
    blocks[0] = (tin_block){part->vertex, part->vertex_count * sizeof *part->vertex};
    blocks[1] = (tin_block){part->triangle, part->triangle_count * sizeof *part->triangle};
    blocks[2] = (tin_block){part->sample, part->sample_count * sizeof *part->sample};
}

static tin_status stage_result(const tin_folder *folder, const tin_work *work, const char *path,
                               tin_staging *staging) {
    tin_session *session = &folder->job->session;
    tin_result result = {.account = work->account};
    tin_block blocks[7] = {{&result, sizeof result}};
    for (size_t kind = TIN_PIECE; kind <= TIN_BAND; kind++) {
        const tin_part *part = kind == TIN_BAND ? &work->band : &work->piece;
        memcpy(result.counts[kind],
               (uint32_t[]){part->vertex_count, part->own_vertex_count, part->triangle_count,
                            part->sample_count},
               sizeof result.counts[kind]);
        list_blocks(part, blocks + 1 + 3 * kind);
    }
    TIN_TRY(tin_staging_plan(session, path, true, staging));
    TIN_TRY(tin_staging_begin(staging));
    TIN_TRY(tin_store_write(session->context,
                            tin_path_join(staging->fresh.text, staging->name.text).text,
                            folder->fingerprint, blocks, TIN_COUNT_OF(blocks)));
    return tin_staging_commit(staging);
}

tin_status tin_folder_write_result(const tin_folder *folder, const tin_work *work) {
    const tin_path path = tin_folder_file(folder->path, work->node, "result");
    tin_staging staging = {0};
    const tin_status status = stage_result(folder, work, path.text, &staging);
    tin_staging_end(&staging);
    return tin_blame(&folder->job->session, path.text, status);
}

static tin_status read_part(const tin_store *store, const uint32_t counts[4], size_t first_block,
                            tin_part *part) {
    *part = (tin_part){counts[0], counts[1], counts[2], counts[3], NULL, NULL, NULL};
    tin_block blocks[3];
    list_blocks(part, blocks);
    for (size_t i = 0; i < 3; i++)
        if (blocks[i].size != store->header.size[first_block + i])
            return tin_fail_as_damaged(store->context);
    TIN_TRY(tin_part_allocate(store->context, part));
    void *arrays[3] = {part->vertex, part->triangle, part->sample};
    for (size_t i = 0; i < 3; i++)
        TIN_TRY(tin_store_read(store, first_block + i, arrays[i], blocks[i].size));
    return tin_part_is_sound(part) ? TIN_OK : tin_fail_as_damaged(store->context);
}

tin_status tin_folder_read_result(const tin_folder *folder, uint32_t node, tin_result *result,
                                  tin_part_kind kind, tin_part *part) {
    tin_context *context = folder->job->session.context;
    const tin_path path = tin_folder_file(folder->path, node, "result");
    if (!tin_path_exists(path.text))
        return tin_bad_input(context,
                             "job %u is not done; \"tinsmith tile run %s\" does all that are left",
                             node + 1, folder->path);
    tin_store store;
    tin_status status = tin_store_open(context, path.text, folder->fingerprint, &store);
    TIN_THEN(status, tin_store_read(&store, 0, result, sizeof *result));
    if (status == TIN_OK && part)
        status = read_part(&store, result->counts[kind], 1 + (size_t)3 * kind, part);
    tin_store_close(&store);
    if (status == TIN_ERROR_INPUT)
        return tin_fail(context, status, "%s: %s; delete it, and run job %u again", path.text,
                        tin_context_message(context), node + 1);
    return status;
}
