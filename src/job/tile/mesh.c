/* The job of a tile or a seam, and the last resort: to mesh ever larger cells afresh. */
#include "job/tile/mesh.h"

#include "job/tile/intake.h"

#define FIRST_RESULT_BYTES offsetof(tin_result, legacy)
#define BYTES_PER_SAMPLE 200 /* that a job needs */

_Static_assert(
    sizeof(tin_sample) == 32 && sizeof(tin_part_vertex) == 40 && sizeof(tin_part_triangle) == 48 &&
        FIRST_RESULT_BYTES == 64 && sizeof(tin_result) == 120,
    "a stored record has changed, which takes a new TIN_TILE_FORMAT and a reader for the old");

static void list_blocks(const tin_part *part, tin_block blocks[3]) {
    blocks[0] = TIN_ARRAY(part->vertex, part->vertex_count);
    blocks[1] = TIN_ARRAY(part->triangle, part->triangle_count);
    blocks[2] = TIN_ARRAY(part->sample, part->sample_count);
}

static tin_status write_result(const tin_folder *folder, const tin_work *work, bool gave_up) {
    tin_result result = {work->account, .legacy = work->legacy, work->is_afresh, gave_up,
                         TIN_EMPTY_BOX};
    tin_block blocks[7] = {TIN_ARRAY(&result, 1)};
    for (size_t i = 0; i < 2 && !gave_up; i++) {
        const tin_part *part = i ? &work->band : &work->piece;
        memcpy(result.counts[i],
               (uint32_t[]){part->vertex_count, part->own_vertex_count, part->triangle_count,
                            part->sample_count},
               sizeof result.counts[i]);
        list_blocks(part, blocks + 1 + 3 * i);
    }
    for (uint32_t v = 0; v < result.counts[0][0]; v++)
        result.box = tin_box_around(result.box, work->piece.vertex[v].at);
    return tin_task_put(folder, (tin_tile_task){TIN_TASK_MESH, work->node}, blocks,
                        TIN_COUNT_OF(blocks));
}

typedef struct reader {
    tin_result *result;
    tin_part_kind kind;
    tin_part *part;
} reader;

static tin_status read_part(const tin_store *store, const reader *r) {
    const uint32_t *counts = r->result->counts[r->kind == TIN_BAND];
    const size_t first_block = r->kind == TIN_BAND ? 4 : 1;
    tin_part *part = r->part;
    *part = (tin_part){counts[0], counts[1], counts[2], counts[3], NULL, NULL, NULL};
    tin_block blocks[3];
    list_blocks(part, blocks);
    for (size_t i = 0; i < 3; i++)
        if (blocks[i].size != store->header.size[first_block + i])
            return tin_fail_as_damaged(store->context);
    const bool is_bare = r->kind == TIN_BARE_PIECE;
    part->sample_count = is_bare ? 0 : part->sample_count;
    TIN_TRY(tin_part_allocate(store->context, part));
    void *arrays[3] = {part->vertex, part->triangle, part->sample};
    for (size_t i = 0; i < 3 - (size_t)is_bare; i++)
        TIN_TRY(tin_store_read(store, first_block + i, arrays[i], blocks[i].size));
    for (uint32_t t = 0; is_bare && t < part->triangle_count; t++)
        part->triangle[t].sites = 0;
    return tin_part_is_sound(part) ? TIN_OK : tin_fail_as_damaged(store->context);
}

static tin_status read_result(void *user, const tin_store *store) {
    const reader *r = user;
    *r->result = (tin_result){.box = TIN_WHOLE_PLANE};
    const bool is_old = store->header.size[0] == FIRST_RESULT_BYTES;
    TIN_TRY(tin_store_read(store, 0, r->result, is_old ? FIRST_RESULT_BYTES : sizeof *r->result));
    return r->part ? read_part(store, r) : TIN_OK;
}

tin_status tin_read_result(const tin_folder *folder, uint32_t node, tin_result *result,
                           tin_part_kind kind, tin_part *part) {
    return tin_task_get(folder, (tin_tile_task){TIN_TASK_MESH, node}, read_result,
                        &(reader){result, kind, part});
}

static tin_work fresh_work(const tin_folder *folder, uint32_t node) {
    return (tin_work){.tree = &folder->tree,
                      .node = node,
                      .options = folder->promises.build,
                      .duplicates = (tin_duplicates)folder->job->settings.read.duplicates};
}

static tin_status mend_seam(const tin_folder *folder, tin_work *work) {
    const tin_node *node = &folder->tree.node[work->node];
    bool has_bands = true;
    for (int i = 0; i < 2; i++) {
        tin_result child;
        TIN_TRY(tin_read_result(folder, node->child[i], &child, TIN_BAND, &work->given[i]));
        work->legacy.line_reach = tin_max(work->legacy.line_reach, child.legacy.line_reach);
        work->legacy.borrows |= child.legacy.borrows;
        has_bands &= !child.gave_up;
    }
    if (has_bands)
        return tin_work_run(work);
    return tin_fail(folder->tree.context, TIN_ERROR_BOUND,
                    "the bounds cannot be met in its halves");
}

/* Leaves the failure before it as it is if the memory would not do. */
static tin_status start_afresh(const tin_folder *folder, tin_work *work) {
    tin_session *session = tin_folder_session(folder);
    const tin_tree *tree = &folder->tree;
    const uint32_t node = work->node;
    const double samples =
        (double)folder->input.account.read * tree->node[node].tiles / tree->tile_count;
    const double memory = (double)CPLGetUsablePhysicalRAM();
    if (node >= tree->tile_count && memory > 0 && samples * BYTES_PER_SAMPLE > memory)
        return tin_fail(tree->context, TIN_ERROR_BOUND,
                        "%s; to mesh its %u tiles as one would take %.1f GB of memory",
                        tin_context_message(tree->context), tree->node[node].tiles,
                        samples * BYTES_PER_SAMPLE / 1e9);
    if (node >= tree->tile_count)
        tin_note(session, "job %u meshes its %u tiles afresh, as one: %s",
                 tin_task_number(folder, (tin_tile_task){TIN_TASK_MESH, node}),
                 tree->node[node].tiles, tin_context_message(tree->context));
    tin_work_clear(work);
    *work = fresh_work(folder, node);
    work->is_afresh = true;
    TIN_TRY(tin_fetch_cell(folder, node, &work->given[0]));
    return tin_work_run(work);
}

static tin_status run(const tin_folder *folder, tin_work *work) {
    const tin_tile_task task = {TIN_TASK_MESH, work->node};
    tin_context *context = folder->tree.context;
    TIN_TRY(tin_report_progress(context, TIN_STAGE_READ, 0));
    tin_status status =
        work->node < folder->tree.tile_count ? TIN_ERROR_BOUND : mend_seam(folder, work);
    if (status == TIN_ERROR_BOUND)
        status = start_afresh(folder, work);
    if (status == TIN_ERROR_BOUND && !tin_work_is_root(work)) {
        tin_task_tell(folder, task, "its cell is left to a larger job: %s",
                      tin_context_message(context));
        return write_result(folder, work, true);
    }
    TIN_TRY(status);
    TIN_TRY(tin_report_progress(context, TIN_STAGE_WRITE, 0));
    TIN_TRY(write_result(folder, work, false));
    tin_task_tell(folder, task, "%u triangles are final, and %u left to a seam",
                  work->piece.triangle_count, work->band.triangle_count);
    return TIN_OK;
}

tin_status tin_run_mesh_task(tin_folder *folder, uint32_t node) {
    TIN_TRY(tin_folder_load_frame(folder));
    tin_work work = fresh_work(folder, node);
    const tin_status status = run(folder, &work);
    tin_work_clear(&work);
    return status;
}
