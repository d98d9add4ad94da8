/* tinsmith tile merge: the TIN as one file or as parts behind a VRT, or else the surface. */
#include "job/product.h"
#include "job/tile/index.h"
#include "job/tile/intake.h"
#include "job/tile/pieces.h"
#include "job/tile/surface.h"

typedef struct merger {
    tin_folder folder;
    tin_pieces pieces;
    tin_output output; /* of a VRT only the staging is used */
} merger;

static void warn_of_exceptions(tin_session *session, const tin_verdict *verdict) {
    if (verdict->figure[TIN_FIGURE_JUNCTIONS] > 0)
        tin_warn(
            session,
            "at %.0f vertices more lines meet than --max-degree allows; they have junction = 1",
            verdict->figure[TIN_FIGURE_JUNCTIONS]);
    if (verdict->figure[TIN_FIGURE_SHORT_SUPPORTS] > 0)
        tin_warn(session,
                 "%.0f triangles have too few samples or line heights on their side of the lines; "
                 "see their n_support",
                 verdict->figure[TIN_FIGURE_SHORT_SUPPORTS]);
    if (verdict->figure[TIN_FIGURE_STRANDED_SITES] > 0)
        tin_warn(session, "%.0f sites are left out, on islands too small for a triangle",
                 verdict->figure[TIN_FIGURE_STRANDED_SITES]);
}

/* Only an ordinary build can leave sites stranded. */
static tin_status conclude(merger *m) {
    tin_session *session = tin_folder_session(&m->folder);
    const tin_input *input = &m->folder.input;
    const tin_build_options *bounds = &m->folder.promises.build;
    tin_assembly *assembly = &m->pieces.assembly;
    tin_verdict *verdict = &assembly->total.verdict;
    tin_assembly_finish(assembly, bounds->domain == TIN_DOMAIN_HULL);
    const double lacking = (double)input->account.sites - assembly->total.sites;
    if (lacking != 0 && !(m->pieces.is_built_whole && bounds->max_gap > 0))
        return tin_bad_input(session->context, "%s: the results lack %.0f sites; plan again",
                             m->folder.path, lacking);
    verdict->figure[TIN_FIGURE_SITES] += lacking;
    verdict->figure[TIN_FIGURE_STRANDED_SITES] = lacking;
    verdict->figure[TIN_FIGURE_HULL_AREA] = input->account.hull_area;
    if (input->constraints)
        verdict->figure[TIN_FIGURE_LINE_DEVIATION] = m->pieces.series.line_deviation;
    else
        verdict->figure[TIN_FIGURE_BREAKLINE_EDGES] =
            verdict->figure[TIN_FIGURE_SITES_ON_BREAKLINES] = NAN;
    if (!tin_verdict_is_acceptable(verdict, bounds->best_effort))
        return tin_verdict_fail(verdict, NULL, TIN_MORE_TILE_SAMPLES);
    tin_tell_of_duplicates(input, NULL);
    warn_of_exceptions(session, verdict);
    tin_warn_of_flaws(session, verdict);
    if (input->output)
        tin_warn(session,
                 "the vertices are written as longitude and latitude; the promises, areas, angles "
                 "and slopes hold in the projected CRS %s",
                 tin_crs_describe(input->working).text);
    return TIN_OK;
}

static tin_status merge_tin(tin_batch *batch, merger *m, const char *path) {
    tin_job *job = batch->job;
    tin_folder *folder = &m->folder;
    const bool is_index = tin_is_index(&job->settings, path);
    const unsigned layers = job->settings.write.layers = tin_folder_layers(folder);
    m->output = (tin_output){.session = &job->session, .path = path};
    TIN_TRY(is_index ? tin_plan_index(job, path, &m->output.staging)
                     : tin_output_plan(&job->session, path, &job->settings.write, &m->output));
    if (is_index)
        TIN_TRY(tin_check_part_format(job));
    TIN_TRY(tin_folder_load_finished(folder));
    TIN_TRY(tin_pieces_open(&m->pieces, is_index ? layers : m->output.layers, TIN_NONE));
    const tin_view whole = tin_pieces_view(&m->pieces);
    TIN_TRY(is_index ? tin_stage_parts(&m->pieces, &m->output.staging)
                     : tin_output_write(&m->output, &whole));
    TIN_TRY(conclude(m));
    const tin_findings findings = {.input = &folder->input,
                                   .promises = &folder->promises,
                                   .verdict = &m->pieces.assembly.total.verdict,
                                   .path = path};
    return tin_batch_deliver(batch, findings, &m->output.staging, tin_commit_output, &m->output);
}

static bool asks_for_surface(const tin_folder *folder, const char *path) {
    const tin_settings *settings = &folder->job->settings;
    tin_context *context = tin_folder_context(folder);
    tin_format format;
    if (settings->surface || !tin_folder_makes(folder, TIN_MAKE_TIN))
        return true;
    if (tin_is_index(settings, path))
        return tin_folder_makes(folder, TIN_MAKE_SURFACE) &&
               !tin_folder_makes(folder, TIN_MAKE_PARTS);
    return tin_format_find(context, settings->write.format, path, &format) != TIN_OK &&
           tin_raster_format_find(context, settings->write.format, path, &format) == TIN_OK;
}

static tin_status merge(tin_batch *batch, merger *m, const char *path) {
    tin_folder *folder = &m->folder;
    tin_session *session = tin_folder_session(folder);
    TIN_TRY(tin_folder_open(folder));
    TIN_TRY(tin_folder_note_inputs(folder));
    if (!asks_for_surface(folder, path))
        return merge_tin(batch, m, path);
    if (!tin_folder_makes(folder, TIN_MAKE_SURFACE))
        return tin_bad_option(session->context,
                              "%s has no surface to write as a raster; plan with --make surface",
                              folder->path);
    return tin_merge_surface(batch, folder, path);
}

static tin_status merge_folder(tin_batch *batch, char **inputs, const char *path) {
    if (inputs[1])
        return tin_bad_option(batch->job->session.context,
                              "tile merge takes one FOLDER, and OUTPUT");
    merger m = {.folder = {.job = batch->job, .path = inputs[0]}, .pieces.folder = &m.folder};
    const tin_status status = merge(batch, &m, path);
    tin_pieces_clear(&m.pieces);
    tin_output_clear(&m.output);
    tin_folder_clear(&m.folder);
    return status;
}

tin_status tin_run_tile_merge(tin_job *job) {
    return tin_batch_run(&(tin_batch){.job = job, .make = merge_folder});
}
