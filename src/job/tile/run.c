/* tinsmith tile run */
#include "job/tile/jobs.h"

static tin_status run_job(tin_folder *folder, uint32_t number) {
    tin_session *session = tin_folder_session(folder);
    const tin_tile_task task = tin_task_numbered(folder, number);
    if (tin_task_is_done(folder, task)) {
        tin_note(session, "job %u is already done", number);
        return tin_folder_load_tree(folder);
    }
    const tin_status status = tin_task_run(folder, task);
    /* A twin that finished first has taken away the spool. */
    if (status != TIN_OK && task.kind == TIN_TASK_SORT &&
        tin_path_exists(tin_task_file(folder, task).text))
        return tin_task_get(folder, task, NULL, NULL);
    return tin_blame(session, CPLSPrintf("job %u", number), status);
}

static uint32_t number_named(const tin_folder *folder, const char *name) {
    char *end = NULL;
    const long long number = strtoll(name, &end, 10);
    return *end || number < 1 || number > tin_job_count(folder) ? 0 : (uint32_t)number;
}

static tin_status run(tin_folder *folder, char **names) {
    TIN_TRY(tin_folder_open(folder));
    TIN_TRY(tin_folder_load_tree(folder));
    for (char **name = names; *name; name++)
        if (number_named(folder, *name) == 0)
            return tin_bad_option(
                tin_folder_context(folder), "\"%s\" is not a job; they run from 1 to %u%s", *name,
                tin_job_count(folder), folder->tree.node_count > 0 ? "" : ", which lists the rest");
    for (char **name = names; *name; name++)
        TIN_TRY(run_job(folder, number_named(folder, *name)));
    for (uint32_t number = 1; !*names && number <= tin_job_count(folder); number++)
        TIN_TRY(run_job(folder, number));
    return TIN_OK;
}

tin_status tin_run_tile_run(tin_job *job) {
    tin_folder folder = {.job = job, .path = job->operands[0]};
    const tin_status status = run(&folder, job->operands + 1);
    tin_folder_clear(&folder);
    return status;
}
