#include "job/job.h"
#include "base/platform/system.h"
#include "gis/read/open.h"

const tin_command tin_commands[] = {
    {TIN_COMMAND_BUILD, "build", "INPUT... OUTPUT", 2,
     "Build a TIN whose every triangle holds enough samples for a spline",
     "  tinsmith build points.shp tin.gpkg\n"
     "  tinsmith build survey.txt tin.xml --columns PNEZD -a_srs EPSG:2264\n"
     "  tinsmith build soundings.csv tin.fgb -a_srs EPSG:4326 --min-samples 6 --layers all\n"
     "  tinsmith build --each tiles/*.xyz meshes --suffix .ply\n",
     tin_run_meshing},
    {TIN_COMMAND_TRIANGULATE, "triangulate", "INPUT... OUTPUT", 2,
     "Build a TIN through the samples themselves, with bounded degree",
     "  tinsmith triangulate points.shp tin.gpkg\n"
     "  tinsmith triangulate survey.txt tin.dxf --columns PNEZD --max-degree 0\n"
     "  tinsmith triangulate points.shp tin.gpkg --max-degree 7 --layers vertices,voronoi\n",
     tin_run_meshing},
    {TIN_COMMAND_FIT, "fit", "INPUT... OUTPUT", 2,
     "Fit a smooth spline surface, and write it as a raster or at given points",
     "  tinsmith fit points.shp dem.tif -tr 2 2\n"
     "  tinsmith fit depths.csv bed.tif --domain lake.shp --domain-z 0 --outliers drop\n"
     "  tinsmith fit points.shp shade.tif --tin tin.gpkg --derive hillshade\n"
     "  tinsmith fit points.shp heights.csv --at wells.csv --smoothing 0.1\n",
     tin_run_fit},
    {TIN_COMMAND_VERIFY, "verify", "TIN INPUT...", 2,
     "Recheck a written TIN against its samples, by its own bounds or those given",
     "  tinsmith verify tin.gpkg points.shp\n"
     "  tinsmith verify tin.gpkg points.shp --max-degree 7 --json\n",
     tin_run_verify},
    {TIN_COMMAND_INFO, "info", "INPUT...", 1, "Show what is read, and how it is spread",
     "  tinsmith info points.shp\n"
     "  tinsmith info dem.tif --min-samples 21 --json\n",
     tin_run_info},
    {TIN_COMMAND_PLAN, "tile plan", "INPUT... FOLDER", 2,
     "Cut the samples into tiles, and list the jobs with their stage and the jobs they need",
     "  tinsmith tile plan survey/*.xyz work -a_srs EPSG:25832\n"
     "  tinsmith tile plan points.gpkg work --tile-samples 500000 --min-samples 15\n"
     "  tinsmith tile plan lidar/ work --defer --make parts,surface -tr 1 1 --domain area.shp\n",
     tin_run_tile_plan},
    {TIN_COMMAND_RUN, "tile run", "FOLDER [JOB...]", 1,
     "Do those jobs of a plan, or all in order; one that is done is skipped",
     "  tinsmith tile run work\n"
     "  tinsmith tile run work 17 --threads 1\n",
     tin_run_tile_run},
    {TIN_COMMAND_MERGE, "tile merge", "FOLDER OUTPUT", 2,
     "Write the finished jobs as one TIN, as parts behind a VRT, or as a raster",
     "  tinsmith tile merge work tin.gpkg\n"
     "  tinsmith tile merge work dem.vrt --surface\n"
     "  tinsmith tile merge work tin.fgb --layers vertices --report tin.json\n",
     tin_run_tile_merge},
    {TIN_COMMAND_CONTOUR, "contour", "TIN OUTPUT", 2, "Draw a TIN's contour lines, or filled bands",
     "  tinsmith contour tin.gpkg contours.gpkg -i 0.5\n"
     "  tinsmith contour surface.xml drawing.dxf -i 1 --smooth\n"
     "  tinsmith contour tin.gpkg depths.shp -p -fl -10 -5 -2 0\n",
     tin_run_contour},
    {TIN_COMMAND_VOLUME, "volume", "TIN", 1, "Measure cut and fill against a level or another TIN",
     "  tinsmith volume pile.gpkg --level 102.5\n"
     "  tinsmith volume ground.xml --against design.xml --domain lots.shp --report bill.html\n"
     "  tinsmith volume bed.gpkg --levels 410:425:0.5 --json\n",
     tin_run_volume},
    {TIN_COMMAND_DRAPE, "drape", "TIN INPUT OUTPUT", 3, "Give points and lines a TIN's heights",
     "  tinsmith drape tin.gpkg wells.csv heights.csv\n"
     "  tinsmith drape tin.gpkg road.shp profile.gpkg --step 10\n",
     tin_run_drape},
    {TIN_COMMAND_GRID, "grid", "TIN OUTPUT", 2, "Write a TIN's own planar heights as a raster",
     "  tinsmith grid tin.gpkg dem.tif -tr 1 1\n"
     "  tinsmith grid surface.xml shade.tif --like ortho.tif --derive hillshade\n",
     tin_run_grid},
};

const size_t tin_command_count = TIN_COUNT_OF(tin_commands);

static void switch_stage(tin_stopwatch *watch, tin_stage stage) {
    const double now = tin_clock_seconds();
    if (watch->running)
        watch->seconds[watch->running] += now - watch->since;
    watch->running = stage;
    watch->since = now;
}

static bool follow_progress(void *user, const char *stage, double fraction) {
    tin_job *job = user;
    if (job->session.is_muted)
        return true;
    switch_stage(&job->stopwatch, stage ? job->session.context->stage : TIN_STAGE_NONE);
    return !job->progress || job->progress(job->session.user, stage, fraction);
}

void tin_job_pause(tin_job *job) {
    follow_progress(job, NULL, 1);
}

/* So that a clash is found before the work, and in a batch before any input is lost. */
static tin_status note_inputs(tin_job *job) {
    const tin_settings *settings = &job->settings;
    const char *const named[] = {settings->at, settings->tin, settings->raster.grid.like,
                                 settings->volume.against};
    char **const lists[] = {tin_domain_file(&settings->read) ? settings->read.domains : NULL,
                            settings->read.breaklines};
    for (size_t i = 0; i < TIN_COUNT_OF(lists); i++)
        for (char **path = lists[i]; path && *path; path++)
            TIN_TRY(tin_note_input(&job->session, *path));
    for (size_t i = 0; i < TIN_COUNT_OF(named); i++)
        if (named[i])
            TIN_TRY(tin_note_input(&job->session, named[i]));
    const bool ends_in_output =
        job->command->least_operands > 1 && job->command->id != TIN_COMMAND_VERIFY;
    for (char **operand = job->operands; operand[ends_in_output]; operand++)
        TIN_TRY(tin_note_input(&job->session, *operand));
    return TIN_OK;
}

tin_status tin_job_run(tin_job *job) {
    tin_context *context = job->session.context;
    const tin_command *command = job->command;
    TIN_TRY(tin_settings_check(context, &job->settings, command->id, command->name));
    if (CSLCount(job->operands) < command->least_operands)
        return tin_bad_option(context, "%s needs %s", command->name, command->operands);
    /* "all" means all that this command has. */
    job->settings.write.layers &= tin_command_layers(command->id);
    if (!job->settings.borrow && command->id != TIN_COMMAND_MERGE)
        job->settings.write.layers &= ~(1U << TIN_LAYER_SUPPORT);
    for (char **pair = job->settings.config; pair && *pair; pair++) {
        char *key = NULL;
        const char *value = CPLParseNameValue(*pair, &key);
        if (key)
            CPLSetConfigOption(key, value);
        CPLFree(key);
    }
    tin_context_set_threads(context, job->settings.threads);
    tin_context_set_progress(context, follow_progress, job);
    tin_session_begin(&job->session);
    tin_status status = note_inputs(job);
    TIN_THEN(status, tin_job_advise(job, command->run(job)));
    tin_job_pause(job);
    tin_session_end(&job->session);
    tin_context_set_progress(context, NULL, NULL);
    return status;
}
