/* tinsmith tile plan: spool the samples, take an overview, and distribute them to the tiles. */
#include "gis/metadata.h"
#include "job/tile/folder.h"

#define RASTER_CACHE_BYTES (1 << 26)

typedef struct planner {
    tin_folder folder;
    tin_context *context;
    bool made_folder;
    char **inputs;
    tin_staging staging;
    tin_spool spool;
    tin_input input;
    tin_overview overview;
    tin_sample *run; /* as spooled, and then by tile */
    uint32_t *tile_of;
    size_t *start; /* by tile, in that run */
} planner;

static tin_status check_place(const planner *p) {
    const char *path = p->folder.path;
    if (STARTS_WITH(path, "/vsi"))
        return tin_bad_output(p->context, "tiles need an ordinary folder");
    const bool is_ours = tin_path_exists(tin_path_join(path, TIN_TREE_NAME).text);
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
    const char *path = p->folder.path;
    if (strlen(path) + sizeof TIN_TREE_NAME + 20 > TIN_MAX_PATH_BYTES)
        return tin_over_limit(p->context, "the path is too long");
    TIN_TRY(check_place(p));
    p->made_folder = !tin_path_exists(path);
    if (!tin_make_folder(path))
        return tin_fail_with_errno(p->context, "no folder can be made here");
    TIN_TRY(tin_staging_plan(&p->folder.job->session, tin_path_join(path, TIN_PLAN_NAME).text, true,
                             &p->staging));
    TIN_TRY(tin_staging_begin(&p->staging));
    const tin_path spool = tin_path_join(p->staging.work.text, "spool");
    p->spool.file = tin_open_scratch_file(spool.text);
    if (!p->spool.file ||
        !tin_make_folder(tin_path_join(p->staging.fresh.text, TIN_TILES_NAME).text))
        return tin_fail_with_errno(p->context, "it cannot be written to");
    return TIN_OK;
}

static tin_status append(const planner *p, uint32_t tile, const tin_sample *samples, size_t count) {
    tin_node_record *record = &p->folder.record[tile];
    record->checksum += tin_checksum((tin_block){samples, count * sizeof *samples},
                                     record->samples * sizeof *samples);
    record->samples += count;
    FILE *file = tin_open_file(tin_folder_file(p->staging.fresh.text, tile, "samples").text, "ab");
    if (!file)
        return tin_fail_with_errno(p->context, "writing failed");
    fwrite(samples, sizeof *samples, count, file);
    return tin_file_close(p->context, file);
}

/* Within a tile the samples keep their order, for --duplicates first. */
static tin_status distribute_run(const planner *p, size_t count) {
    const tin_tree *tree = &p->folder.tree;
    tin_sample *sorted = p->run + TIN_SPOOL_RUN;
    memset(p->start, 0, (tree->tile_count + 1) * sizeof *p->start);
    for (size_t i = 0; i < count; i++) {
        p->tile_of[i] = tin_tree_find_tile(tree, p->run[i].at);
        p->start[p->tile_of[i] + 1]++;
    }
    for (uint32_t tile = 0; tile < tree->tile_count; tile++)
        p->start[tile + 1] += p->start[tile];
    for (size_t i = 0; i < count; i++)
        sorted[p->start[p->tile_of[i]]++] = p->run[i];
    size_t begin = 0;
    for (uint32_t tile = 0; tile < tree->tile_count; begin = p->start[tile++])
        if (p->start[tile] > begin)
            TIN_TRY(append(p, tile, sorted + begin, p->start[tile] - begin));
    return TIN_OK;
}

static tin_status distribute(planner *p) {
    const tin_tree *tree = &p->folder.tree;
    TIN_TRY(tin_resize(p->context, &p->folder.record, tree->node_count));
    TIN_TRY(tin_resize(p->context, &p->run, (size_t)2 * TIN_SPOOL_RUN));
    TIN_TRY(tin_resize(p->context, &p->tile_of, TIN_SPOOL_RUN));
    TIN_TRY(tin_resize(p->context, &p->start, tree->tile_count + 1));
    memset(p->folder.record, 0, tree->node_count * sizeof *p->folder.record);
    for (size_t first = 0; first < p->spool.count; first += TIN_SPOOL_RUN) {
        const size_t count = MIN(p->spool.count - first, TIN_SPOOL_RUN);
        TIN_TRY(tin_report_progress(p->context, TIN_STAGE_DISTRIBUTE,
                                    (double)first / (double)p->spool.count));
        TIN_TRY(tin_spool_read(p->context, &p->spool, first, count, p->run));
        TIN_TRY(distribute_run(p, count));
    }
    return TIN_OK;
}

static void put(planner *p, const char *key, double value) {
    p->folder.plan = CSLAddString(p->folder.plan,
                                  CPLSPrintf("TINSMITH_%s=%s", key, tin_exact_digits(value).text));
}

/* What the TIN will record, what else the jobs need, and what its report will tell. */
static void describe(planner *p) {
    const tin_settings *settings = &p->folder.job->settings;
    p->folder.plan =
        tin_view_metadata(&(tin_view){.input = &p->input, .promises = &p->folder.promises});
    put(p, "MIN_ANGLE", settings->min_angle);
    for (tin_skip why = 0; why < TIN_SKIP_KINDS; why++)
        put(p, CPLSPrintf("SKIPPED_%d", (int)why), (double)p->input.skipped.count[why]);
    tin_point ends[2];
    put(p, "HULL_AREA", tin_polygon_area(p->overview.hull));
    put(p, "DIAMETER", tin_polygon_diameter(p->overview.hull, ends));
    for (size_t i = 0; i < p->input.source_count; i++) {
        const tin_source *source = &p->input.sources[i];
        char *escaped =
            CPLEscapeString(tin_path_resolve(source->path).text, -1, CPLES_BackslashQuotable);
        p->folder.plan = CSLAppendPrintf(p->folder.plan, "TINSMITH_INPUT=%s %s",
                                         tin_exact_digits((double)source->spooled).text, escaped);
        CPLFree(escaped);
    }
}

static void tell(const planner *p) {
    tin_job *job = p->folder.job;
    const tin_tree *tree = &p->folder.tree;
    uint64_t least = UINT64_MAX;
    uint64_t most = 0;
    for (uint32_t tile = 0; tile < tree->tile_count; tile++) {
        least = MIN(least, p->folder.record[tile].samples);
        most = MAX(most, p->folder.record[tile].samples);
    }
    tin_job_pause(job);
    tin_note(&job->session, "%zu samples in %u tiles of %zu to %zu; %u jobs in %u stages",
             p->spool.count, tree->tile_count, (size_t)least, (size_t)most, tree->node_count,
             tree->node[tree->node_count - 1].stage + 1);
    if (!job->settings.quiet)
        tin_folder_list_jobs(&p->folder, job->results);
}

static tin_status plan(planner *p) {
    tin_job *job = p->folder.job;
    tin_session *session = &job->session;
    tin_build_options bounds;
    job->settings.gap_is_aim = job->settings.best_effort; /* pieces cannot mark a breach */
    TIN_TRY(
        tin_settings_promises(p->context, &job->settings, TIN_COMMAND_BUILD, &p->folder.promises));
    TIN_TRY(tin_bounds_resolve(p->context, &p->folder.promises.build, &bounds));
    if (tin_domain_file(&job->settings.read))
        return tin_bad_option(p->context,
                              "tiles take --domain hull and --max-gap, but no polygons");
    if (CSLCount(p->inputs) > TIN_MAX_SPOOLED_INPUTS)
        return tin_over_limit(p->context, "the inputs are limited to %d", TIN_MAX_SPOOLED_INPUTS);
    TIN_TRY(tin_blame(session, p->folder.path, prepare(p)));
    if (!CPLGetConfigOption("GDAL_CACHEMAX", NULL))
        GDALSetCacheMax64(RASTER_CACHE_BYTES);
    const tin_input_request request = {
        .paths = p->inputs, .options = &job->settings.read, .spool = &p->spool};
    TIN_TRY(tin_input_read(session, &request, &p->input));
    if (p->input.output)
        return tin_bad_option(p->context, "for tiles, -t_srs must be a projected CRS");
    TIN_TRY(tin_input_replay(&p->input, &p->spool, &p->overview));
    TIN_TRY(
        tin_input_blame(&p->input, tin_overview_plan(&p->overview, &bounds,
                                                     job->settings.tile_samples, &p->folder.tree)));
    describe(p);
    tin_status status = distribute(p);
    TIN_THEN(status, tin_folder_write(&p->folder, p->staging.fresh.text));
    TIN_THEN(status, tin_staging_commit(&p->staging));
    if (status == TIN_OK)
        tell(p);
    return tin_blame(session, p->folder.path, status);
}

tin_status tin_run_tile_plan(tin_job *job) {
    const int last = CSLCount(job->operands) - 1;
    planner p = {.folder = {.job = job, .path = job->operands[last]},
                 .context = job->session.context,
                 .inputs = CSLRemoveStrings(CSLDuplicate(job->operands), last, 1, NULL),
                 .overview.context = job->session.context};
    const tin_status status = plan(&p);
    if (p.spool.file)
        fclose(p.spool.file);
    tin_staging_end(&p.staging);
    if (status != TIN_OK && p.made_folder)
        VSIRmdir(p.folder.path);
    tin_release(p.context, p.run, p.tile_of, p.start);
    tin_overview_clear(&p.overview);
    tin_input_clear(&p.input);
    tin_folder_clear(&p.folder);
    CSLDestroy(p.inputs);
    return status;
}
