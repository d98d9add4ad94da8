/* tinsmith tile merge: serves the pieces to the writers, checking each as it is read. */
#include "gis/metadata.h"
#include "gis/read/open.h"
#include "gis/write/border.h"
#include "job/batch.h"
#include "job/product.h"
#include "job/tile/folder.h"
#include "tiling/assembly.h"

typedef struct merger {
    tin_series series; /* first, so that a step finds the rest */
    tin_folder folder;
    tin_session *session;
    tin_input input;
    char **paths; /* of its sources */
    tin_output output;
    tin_assembly assembly;
    tin_border border;

    uint32_t next; /* in the assembly's order; the rest is of the one before */
    tin_part part;
    tin_piece piece;
    tin_view view;
} merger;

static void drop_part(merger *m) {
    tin_view_clear(m->session, &m->view);
    m->view = (tin_view){0};
    tin_piece_clear(&m->piece);
    tin_part_clear(m->session->context, &m->part);
}

static tin_status load_part(merger *m, uint32_t node, bool is_last) {
    tin_context *context = m->session->context;
    const tin_promises *promises = &m->folder.promises;
    tin_result result;
    TIN_TRY(tin_folder_read_result(&m->folder, node, &result, TIN_PIECE, &m->part));
    tin_status status = tin_piece_open(context, &m->part, &promises->build, &m->piece);
    TIN_THEN(status, tin_piece_check(&m->piece));
    TIN_THEN(status, tin_assembly_add(&m->assembly, node, &m->piece));
    TIN_TRY(tin_blame(m->session, tin_folder_file(m->folder.path, node, "result").text, status));
    TIN_TRY(tin_view_create(m->session, &m->input, m->piece.model, promises, m->output.layers,
                            &m->view));
    m->view.tagged = m->part.sample;
    if (!(m->output.layers & 1U << TIN_LAYER_BOUNDARY))
        return TIN_OK;
    TIN_TRY(tin_border_add(context, &m->border, m->piece.model));
    if (is_last)
        TIN_TRY(tin_border_close(m->session, &m->border));
    m->view.outline = m->border.polygons;
    return TIN_OK;
}

static tin_status step(tin_series *series, const tin_view **part) {
    merger *m = (merger *)series;
    const uint32_t count = m->folder.tree.node_count;
    drop_part(m);
    if (!*part) {
        m->next = 0;
        tin_border_clear(m->session->context, &m->border);
        TIN_TRY(tin_assembly_start(&m->assembly));
    }
    *part = m->next < count ? &m->view : NULL;
    if (!*part)
        return TIN_OK;
    const uint32_t node = m->assembly.order[m->next++];
    m->session->is_muted = true;
    const tin_status status = load_part(m, node, m->next == count);
    m->session->is_muted = false;
    return status;
}

static double planned(const merger *m, const char *key) {
    const char *value = tin_metadata_get(m->folder.plan, key);
    return value ? CPLAtof(value) : 0;
}

/* The inputs are not opened again. They are known for the report, and so as not to be overwritten.
 */
static tin_status recall_input(merger *m) {
    tin_input *input = &m->input;
    input->samples = (tin_samples){.session = m->session, .options = &m->folder.job->settings.read};
    char **listed = CSLFetchNameValueMultiple(m->folder.plan, "TINSMITH_INPUT");
    const size_t count = (size_t)CSLCount(listed);
    input->sources = tin_allocate_zeroed(m->session->context, count + 1, sizeof *input->sources);
    for (; input->sources && input->source_count < count; input->source_count++) {
        tin_source *source = &input->sources[input->source_count];
        char *rest = NULL;
        source->count = (size_t)strtoull(listed[input->source_count], &rest, 10);
        char *path = CPLUnescapeString(rest + (*rest == ' '), NULL, CPLES_BackslashQuotable);
        m->paths = CSLAddString(m->paths, path);
        source->path = m->paths[input->source_count];
        CPLFree(path);
        input->account.read += source->count;
    }
    CSLDestroy(listed);
    if (!input->sources)
        return TIN_ERROR_MEMORY;
    for (tin_skip why = 0; why < TIN_SKIP_KINDS; why++)
        input->skipped.count[why] = (size_t)planned(m, CPLSPrintf("SKIPPED_%d", (int)why));
    input->account.hull_area = planned(m, "HULL_AREA");
    input->account.diameter = planned(m, "DIAMETER");
    if (count > 0)
        TIN_TRY(tin_metadata_crs(m->session, m->folder.plan, "SOURCE_CRS", &input->sources[0].crs));
    return tin_metadata_crs(m->session, m->folder.plan, "WORKING_CRS", &input->working);
}

static tin_status take_stock(merger *m) {
    tin_account *account = &m->input.account;
    TIN_TRY(tin_assembly_create(&m->folder.tree, &m->assembly));
    for (uint32_t node = 0; node < m->folder.tree.node_count; node++) {
        tin_result result;
        TIN_TRY(tin_folder_read_result(&m->folder, node, &result, TIN_PIECE, NULL));
        m->assembly.entry[node].vertex_count = result.counts[TIN_PIECE][1];
        m->assembly.entry[node].triangle_count = result.counts[TIN_PIECE][2];
        account->sites += result.account.sites;
        account->merged += result.account.merged;
        account->largest_spread = fmax(account->largest_spread, result.account.largest_spread);
        m->assembly.verdict.is_last_resort |= result.account.last_resort != 0;
    }
    TIN_TRY(tin_assembly_start(&m->assembly));
    m->series = (tin_series){step, TIN_OK, m->assembly.vertex_count, m->assembly.triangle_count};
    tin_tell_of_duplicates(&m->input, NULL);
    return TIN_OK;
}

/* Only a single tile, which is an ordinary build, can leave sites stranded. */
static tin_status conclude(merger *m) {
    const tin_build_options *bounds = &m->folder.promises.build;
    tin_verdict *verdict = &m->assembly.verdict;
    tin_assembly_finish(&m->assembly, bounds->domain == TIN_DOMAIN_HULL);
    const double lacking = (double)m->input.account.sites - m->assembly.sites;
    if (lacking != 0 && !(m->folder.tree.tile_count == 1 && bounds->max_gap > 0))
        return tin_bad_input(m->session->context, "%s: the results lack %.0f sites; plan again",
                             m->folder.path, lacking);
    verdict->figure[TIN_FIGURE_SITES] += lacking;
    verdict->figure[TIN_FIGURE_STRANDED_SITES] = lacking;
    verdict->figure[TIN_FIGURE_HULL_AREA] = m->input.account.hull_area;
    if (!tin_verdict_is_acceptable(verdict, bounds->best_effort))
        return tin_verdict_fail(verdict, NULL, TIN_MORE_TILE_SAMPLES);
    if (lacking > 0)
        tin_warn(m->session, "%.0f sites are left out, on islands too small for a triangle",
                 lacking);
    tin_warn_of_flaws(m->session, verdict);
    return TIN_OK;
}

static tin_status merge(tin_batch *batch, merger *m, const char *path) {
    TIN_TRY(tin_folder_open(&m->folder));
    TIN_TRY(recall_input(m));
    TIN_TRY(tin_output_plan(m->session, path, &batch->job->settings.write, &m->output));
    for (size_t i = 0; i < m->input.source_count; i++)
        TIN_TRY(tin_note_input(m->session, m->input.sources[i].path));
    TIN_TRY(take_stock(m));
    const tin_promises *promises = &m->folder.promises;
    const tin_view whole = {
        .series = &m->series, .input = &m->input, .promises = promises, .crs = m->input.working};
    TIN_TRY(tin_output_write(&m->output, &whole));
    TIN_TRY(conclude(m));
    const tin_findings findings = {
        .input = &m->input, .promises = promises, .verdict = &m->assembly.verdict, .path = path};
    return tin_batch_deliver(batch, findings, &m->output.staging, tin_commit_output, &m->output);
}

static tin_status merge_folder(tin_batch *batch, char **inputs, const char *path) {
    tin_session *session = &batch->job->session;
    if (inputs[1])
        return tin_bad_option(session->context, "tile merge takes one FOLDER, and OUTPUT");
    merger m = {.folder = {.job = batch->job, .path = inputs[0]},
                .session = session,
                .piece.sites.context = session->context};
    const tin_status status = merge(batch, &m, path);
    drop_part(&m);
    tin_border_clear(session->context, &m.border);
    tin_assembly_clear(&m.assembly);
    tin_output_clear(&m.output);
    tin_input_clear(&m.input);
    CSLDestroy(m.paths);
    tin_folder_clear(&m.folder);
    return status;
}

tin_status tin_run_tile_merge(tin_job *job) {
    return tin_batch_run(&(tin_batch){.job = job, .make = merge_folder});
}
