/* tinsmith tile plan: writes down what is asked for and, unless that is deferred, does the jobs
 * that read and cut. */
#include "job/tile/pieces.h"
#include "job/tile/surface.h"

typedef struct planner {
    tin_folder folder; /* in the staging folder */
    const char *path;
    tin_context *context;
    bool made_folder;
    char **inputs;
    tin_input listed;
    tin_staging staging;
} planner;

static tin_status check_place(const planner *p) {
    const char *path = p->path;
    if (STARTS_WITH(path, "/vsi"))
        return tin_bad_output(p->context, "tiles need an ordinary folder");
    char head[sizeof "TINSMITH_TILE_FORMAT="];
    const bool is_ours =
        tin_path_exists(tin_path_join(path, TIN_PLAN_NAME).text) &&
        tin_file_head(tin_path_join(path, TIN_PLAN_NAME).text, head, sizeof head) &&
        STARTS_WITH(head, "TINSMITH_TILE_FORMAT=");
    if (is_ours && !p->folder.job->settings.write.overwrite)
        return tin_bad_output(p->context,
                              "it already holds a plan; -overwrite replaces that, and its results");
    static const char *const names[] = {TIN_PLAN_NAME, TIN_JOBS_NAME, TIN_TILES_NAME};
    for (size_t i = 0; i < TIN_COUNT_OF(names) && !is_ours; i++)
        if (tin_path_exists(tin_path_join(path, names[i]).text))
            return tin_bad_output(p->context, "its \"%s\" is in the way; choose another folder",
                                  names[i]);
    return TIN_OK;
}

static tin_status prepare(planner *p) {
    const char *path = p->path;
    if (strlen(path) + 100 > TIN_MAX_PATH_BYTES)
        return tin_over_limit(p->context, "the path is too long");
    TIN_TRY(check_place(p));
    p->made_folder = !tin_path_exists(path);
    if (!tin_make_folder(path))
        return tin_fail_with_errno(p->context, "no folder can be made here");
    TIN_TRY(tin_staging_plan(&p->folder.job->session, tin_path_join(path, TIN_PLAN_NAME).text, true,
                             &p->staging));
    TIN_TRY(tin_staging_begin(&p->staging));
    p->folder.path = p->staging.fresh.text;
    if (!tin_make_folder(tin_path_join(p->folder.path, TIN_TILES_NAME).text))
        return tin_fail_with_errno(p->context, "it cannot be written to");
    char **plan = tin_plan_describe(&p->folder.job->settings, &p->listed);
    const tin_status status =
        tin_file_write_lines(p->context, tin_path_join(p->folder.path, TIN_PLAN_NAME).text, plan);
    CSLDestroy(plan);
    return status;
}

/* What a job would refuse only after all the reading. */
static tin_status check_request(planner *p) {
    tin_job *job = p->folder.job;
    const tin_settings *settings = &job->settings;
    unsigned products = 0;
    tin_promises promises;
    TIN_TRY(tin_settings_promises(p->context, settings, TIN_COMMAND_BUILD, &promises));
    TIN_TRY(tin_settings_products(p->context, settings, &products));
    if (products & 1U << TIN_MAKE_SURFACE)
        TIN_TRY(tin_check_surface_options(job));
    if (products & 1U << TIN_MAKE_PARTS)
        TIN_TRY(tin_check_part_format(job));
    TIN_TRY(tin_input_list(&job->session,
                           &(tin_input_request){.paths = p->inputs, .options = &settings->read},
                           &p->listed));
    if (p->listed.source_count > TIN_MAX_SPOOLED_INPUTS)
        return tin_over_limit(p->context, "the inputs are limited to %d", TIN_MAX_SPOOLED_INPUTS);
    for (size_t i = 0; settings->defer && i < p->listed.source_count; i++) {
        const char *path = p->listed.sources[i].path;
        if (EQUAL(path, "-") || STARTS_WITH(path, "/vsistdin") ||
            tin_look_at(path).kind >= TIN_PIPE)
            return tin_bad_option(p->context, "%s is a stream, which --defer cannot leave to a job",
                                  path);
    }
    return TIN_OK;
}

/* Messages name the inputs as they were given. */
static tin_status read_here(planner *p) {
    tin_folder *folder = &p->folder;
    for (size_t i = 0; i < folder->input.source_count; i++)
        folder->input.sources[i].path = p->listed.sources[i].path;
    for (tin_tile_task task = {0}; task.kind <= TIN_TASK_CUT; task.kind++)
        for (task.index = 0; task.index < tin_task_count(folder, task.kind); task.index++)
            TIN_TRY(tin_task_run(folder, task));
    return TIN_OK;
}

static tin_status plan(planner *p) {
    tin_job *job = p->folder.job;
    TIN_TRY(check_request(p));
    TIN_TRY(tin_blame(&job->session, p->path, prepare(p)));
    TIN_TRY(tin_folder_open(&p->folder));
    TIN_TRY(job->settings.defer ? tin_write_jobs(&p->folder) : read_here(p));
    TIN_TRY(tin_blame(&job->session, p->path, tin_staging_commit(&p->staging)));
    tin_job_pause(job);
    return job->settings.quiet ? TIN_OK : tin_list_jobs(&p->folder, job->results);
}

tin_status tin_run_tile_plan(tin_job *job) {
    const int last = CSLCount(job->operands) - 1;
    planner p = {.folder.job = job,
                 .path = job->operands[last],
                 .context = job->session.context,
                 .inputs = CSLRemoveStrings(CSLDuplicate(job->operands), last, 1, NULL)};
    const tin_status status = plan(&p);
    tin_staging_end(&p.staging);
    if (status != TIN_OK && p.made_folder)
        VSIRmdir(p.path);
    tin_input_clear(&p.listed);
    tin_folder_clear(&p.folder);
    CSLDestroy(p.inputs);
    return status;
}
