/* The jobs of a plan. They count from 1, kind after kind. */
#pragma once

#include "job/tile/folder.h"

#define TIN_MOST_PILOTS 5

/* The first four have numbers only in a deferred plan, and the rest are known only after those. */
typedef enum tin_task_kind {
    TIN_TASK_READ,  /* by source */
    TIN_TASK_FRAME, /* one: the CRS and the lines */
    TIN_TASK_SORT,  /* by source */
    TIN_TASK_CUT,   /* one */
    TIN_TASK_MESH,  /* these two by node */
    TIN_TASK_PART,
    TIN_TASK_PILOT, /* a few */
    TIN_TASK_FIT,   /* these two by window */
    TIN_TASK_BLEND,
    TIN_TASK_KINDS
} tin_task_kind;

typedef struct tin_tile_task {
    tin_task_kind kind;
    uint32_t index;
} tin_tile_task;

uint32_t tin_task_count(const tin_folder *folder, tin_task_kind kind);
uint32_t tin_task_number(const tin_folder *folder, tin_tile_task task);
uint32_t tin_job_count(const tin_folder *folder);
tin_tile_task tin_task_numbered(const tin_folder *folder, uint32_t number);

/* The file that tells that it is done. */
tin_path tin_task_file(const tin_folder *folder, tin_tile_task task);
bool tin_task_is_done(const tin_folder *folder, tin_tile_task task);

/* As tin_folder_get, with advice on a task that is not done or whose file is damaged. */
tin_status tin_task_get(const tin_folder *folder, tin_tile_task task,
                        tin_status (*read)(void *user, const tin_store *store), void *user);
tin_status tin_task_get_record(const tin_folder *folder, tin_tile_task task, void *record,
                               size_t size);
tin_status tin_task_put(const tin_folder *folder, tin_tile_task task, const tin_block *blocks,
                        size_t count);

tin_status tin_list_jobs(const tin_folder *folder, FILE *file);
tin_status tin_write_jobs(const tin_folder *folder);

tin_status tin_task_run(tin_folder *folder, tin_tile_task task);

/* Prints a line on what a job did, unless it is a step of `tile plan` or `tile merge`. */
void tin_task_tell(const tin_folder *folder, tin_tile_task task, const char *format, ...)
    TIN_PRINTF(3, 4);

tin_status tin_run_read_task(tin_folder *folder, uint32_t source);
tin_status tin_run_frame_task(tin_folder *folder, uint32_t index);
tin_status tin_run_sort_task(tin_folder *folder, uint32_t source);
tin_status tin_run_cut_task(tin_folder *folder, uint32_t index);
tin_status tin_run_mesh_task(tin_folder *folder, uint32_t node);
tin_status tin_run_part_task(tin_folder *folder, uint32_t node);
tin_status tin_run_pilot_task(tin_folder *folder, uint32_t pilot);
tin_status tin_run_fit_task(tin_folder *folder, uint32_t window);
tin_status tin_run_blend_task(tin_folder *folder, uint32_t window);
