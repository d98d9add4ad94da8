#include "job/tile/jobs.h"

#include "geometry/kdtree.h"

#include <stdarg.h>

static const struct {
    const char *file;
    tin_status (*run)(tin_folder *folder, uint32_t index);
} kinds[TIN_TASK_KINDS] = {
    {"read", tin_run_read_task},   {TIN_FRAME_NAME, tin_run_frame_task},
    {"index", tin_run_sort_task},  {TIN_TREE_NAME, tin_run_cut_task},
    {"result", tin_run_mesh_task}, {"part/" TIN_PART_NOTE, tin_run_part_task},
    {"pilot", tin_run_pilot_task}, {"fit", tin_run_fit_task},
    {"blend", tin_run_blend_task}};

uint32_t tin_task_count(const tin_folder *folder, tin_task_kind kind) {
    const uint32_t windows = folder->window_count;
    if (kind <= TIN_TASK_CUT)
        return kind == TIN_TASK_READ || kind == TIN_TASK_SORT ? (uint32_t)folder->input.source_count
                                                              : 1;
    if (kind <= TIN_TASK_PART)
        return tin_folder_makes(folder, kind == TIN_TASK_MESH ? TIN_MAKE_TIN : TIN_MAKE_PARTS)
                   ? folder->tree.node_count
                   : 0;
    if (kind != TIN_TASK_PILOT)
        return windows;
    return windows <= 1 ? 0 : windows < 4 * TIN_MOST_PILOTS ? 1 : TIN_MOST_PILOTS;
}

static uint32_t numbered_count(const tin_folder *folder, tin_task_kind kind) {
    return kind > TIN_TASK_CUT || folder->job->settings.defer ? tin_task_count(folder, kind) : 0;
}

uint32_t tin_task_number(const tin_folder *folder, tin_tile_task task) {
    uint32_t number = task.index + 1;
    for (tin_task_kind kind = 0; kind < task.kind; kind++)
        number += numbered_count(folder, kind);
    return number;
}

uint32_t tin_job_count(const tin_folder *folder) {
    return tin_task_number(folder, (tin_tile_task){TIN_TASK_KINDS, 0}) - 1;
}

tin_tile_task tin_task_numbered(const tin_folder *folder, uint32_t number) {
    tin_tile_task task = {0, number - 1};
    while (task.index >= numbered_count(folder, task.kind))
        task.index -= numbered_count(folder, task.kind++);
    return task;
}

tin_path tin_task_file(const tin_folder *folder, tin_tile_task task) {
    const char *file = kinds[task.kind].file;
    return STARTS_WITH(file, TIN_TILES_NAME) ? tin_path_join(folder->path, file)
                                             : tin_folder_file(folder->path, task.index, file);
}

static uint64_t print_of(const tin_folder *folder, tin_tile_task task) {
    return task.kind <= TIN_TASK_CUT ? folder->fingerprint : folder->tree_print;
}

bool tin_task_is_done(const tin_folder *folder, tin_tile_task task) {
    return tin_folder_get(folder, tin_task_file(folder, task), print_of(folder, task), NULL,
                          NULL) == TIN_OK;
}

tin_status tin_task_get(const tin_folder *folder, tin_tile_task task,
                        tin_status (*read)(void *user, const tin_store *store), void *user) {
    tin_context *context = tin_folder_context(folder);
    const tin_path path = tin_task_file(folder, task);
    const uint32_t number = tin_task_number(folder, task);
    if (!tin_path_exists(path.text) && numbered_count(folder, task.kind) > 0)
        return tin_bad_input(context,
                             "job %u is not done; \"tinsmith tile run %s\" does all that are left",
                             number, folder->path);
    const tin_status status = tin_folder_get(folder, path, print_of(folder, task), read, user);
    if (status != TIN_ERROR_INPUT)
        return status;
    if (task.kind <= TIN_TASK_CUT)
        return tin_bad_input(context, "%s; plan again", tin_context_message(context));
    return tin_bad_input(context, "%s; delete it, and run job %u again",
                         tin_context_message(context), number);
}

typedef struct room {
    void *bytes;
    size_t size;
} room;

static tin_status read_record(void *user, const tin_store *store) {
    const room *r = user;
    return tin_store_read(store, 0, r->bytes, r->size);
}

tin_status tin_task_get_record(const tin_folder *folder, tin_tile_task task, void *record,
                               size_t size) {
    return tin_task_get(folder, task, read_record, &(room){record, size});
}

tin_status tin_task_put(const tin_folder *folder, tin_tile_task task, const tin_block *blocks,
                        size_t count) {
    return tin_folder_put(folder, tin_task_file(folder, task), print_of(folder, task), blocks,
                          count);
}

typedef struct lister {
    const tin_folder *folder;
    FILE *file;
    tin_kdtree *fits; /* what each reaches */
    tin_box blended;
} lister;

static void list_needs(const lister *l, tin_task_kind kind, uint32_t first, uint32_t count) {
    for (uint32_t i = first; i < first + count && i < numbered_count(l->folder, kind); i++)
        fprintf(l->file, " %u", tin_task_number(l->folder, (tin_tile_task){kind, i}));
}

static void list_fit(void *user, uint32_t index) {
    const lister *l = user;
    if (tin_window_reaches(&l->folder->window[index], l->blended))
        list_needs(l, TIN_TASK_FIT, index, 1);
}

static void list_task(lister *l, tin_tile_task task) {
    const tin_tree *tree = &l->folder->tree;
    const bool is_seam = task.kind == TIN_TASK_MESH && task.index >= tree->tile_count;
    if (is_seam) {
        list_needs(l, TIN_TASK_MESH, tree->node[task.index].child[0], 1);
        list_needs(l, TIN_TASK_MESH, tree->node[task.index].child[1], 1);
    } else if (task.kind == TIN_TASK_PART) {
        list_needs(l, TIN_TASK_MESH, tree->node_count - 1, 1);
    } else if (task.kind == TIN_TASK_BLEND) {
        l->blended = l->folder->window[task.index].box;
        tin_kdtree_near_box(l->fits, l->blended, list_fit, l);
    } else if (task.kind == TIN_TASK_FIT && l->folder->window_count > 1) {
        list_needs(l, TIN_TASK_PILOT, 0, TIN_MOST_PILOTS);
    } else if (task.kind > TIN_TASK_READ) {
        list_needs(l, MIN(task.kind - 1, TIN_TASK_CUT), 0, TIN_MAX_SPOOLED_INPUTS);
    }
}

static tin_status index_fits(lister *l) {
    tin_context *context = tin_folder_context(l->folder);
    const uint32_t count = l->folder->window_count;
    tin_point *ends = NULL;
    TIN_TRY(tin_resize(context, &ends, (size_t)2 * count));
    for (uint32_t i = 0; i < count; i++) {
        const tin_box box = tin_box_widened(l->folder->window[i].box, l->folder->window[i].overlap);
        ends[i] = box.low;
        ends[count + i] = box.high;
    }
    const tin_status status = tin_kdtree_build(context, ends, ends + count, count, &l->fits);
    tin_release(context, ends);
    return status;
}

tin_status tin_list_jobs(const tin_folder *folder, FILE *file) {
    lister l = {folder, file, .fits = NULL};
    TIN_TRY(index_fits(&l));
    uint32_t stage = 0;
    for (uint32_t number = 1; number <= tin_job_count(folder); number++) {
        const tin_tile_task task = tin_task_numbered(folder, number);
        const tin_node *node = folder->tree.node;
        stage += task.index == 0 || (task.kind == TIN_TASK_MESH &&
                                     node[task.index].stage > node[task.index - 1].stage);
        fprintf(file, "%u %u", number, stage);
        list_task(&l, task);
        fputc('\n', file);
    }
    tin_kdtree_free(l.fits);
    return TIN_OK;
}

static tin_status write_list(void *user, FILE *file) {
    return tin_list_jobs(*(const tin_folder **)user, file);
}

tin_status tin_write_jobs(const tin_folder *folder) {
    return tin_folder_stage(folder, tin_path_join(folder->path, TIN_JOBS_NAME), write_list,
                            (void *)&folder);
}

tin_status tin_task_run(tin_folder *folder, tin_tile_task task) {
    return kinds[task.kind].run(folder, task.index);
}

void tin_task_tell(const tin_folder *folder, tin_tile_task task, const char *format, ...) {
    tin_job *job = folder->job;
    if (job->settings.quiet || job->command->id != TIN_COMMAND_RUN)
        return;
    tin_job_pause(job);
    fprintf(job->results, "Job %u of %u%s: ", tin_task_number(folder, task), tin_job_count(folder),
            folder->tree.node_count > 0 ? "" : " so far");
    va_list arguments;
    va_start(arguments, format);
    vfprintf(job->results, format, arguments);
    va_end(arguments);
    fputc('\n', job->results);
}
