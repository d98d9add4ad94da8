/* Does to the spooled samples what tin_input_unite has done to their digests. */
#include "gis/read/input.h"
#include "gis/read/suspects.h"

typedef struct player {
    const tin_input *input;
    const tin_source *source;
    const tin_spool *spool;
    tin_sample *run;
    double *columns;
    bool has_warned;
} player;

/* Warnings are about one run of samples, so they say which, and come once for each input. */
static void look_for_suspects(player *p, size_t first, tin_coordinates points) {
    tin_session *session = p->input->samples.session;
    const tin_source *source = p->source;
    const int warnings = CSLCount(session->warnings);
    char label[TIN_MAX_PATH_BYTES + 64];
    (void)snprintf(label, sizeof label, "%s, samples %zu to %zu", source->path, first + 1,
                   first + points.count);
    tin_warn_of_suspects(session, points.count < source->spooled ? label : source->path,
                         source->crs, points);
    p->has_warned = CSLCount(session->warnings) > warnings;
}

static tin_status play_run(player *p, size_t first, size_t count) {
    tin_session *session = p->input->samples.session;
    const tin_source *source = p->source;
    const tin_coordinates points = {p->columns, p->columns + count, p->columns + 2 * count, count};
    TIN_TRY(tin_spool_read(session->context, p->spool, first, count, p->run));
    for (size_t i = 0; i < count; i++) {
        points.x[i] = p->run[i].at.x;
        points.y[i] = p->run[i].at.y;
        points.z[i] = p->run[i].z;
    }
    if (!p->has_warned)
        look_for_suspects(p, first, points);
    tin_scale_heights(points, p->input->samples.options->z_factor);
    if (tin_crs_is_geographic(source->crs))
        TIN_TRY(tin_wrap_longitudes(session, source->crs, points));
    TIN_TRY(tin_source_place(&p->input->samples, source, p->input->working, points));
    for (size_t i = 0; i < count; i++)
        p->run[i] = (tin_sample){{points.x[i], points.y[i]}, points.z[i], p->run[i].tag};
    return TIN_OK;
}

static tin_status play(player *p, tin_sample_sink *sink, void *user) {
    tin_session *session = p->input->samples.session;
    const size_t total = p->source->spooled;
    for (size_t first = 0; first < total; first += TIN_SPOOL_RUN) {
        const size_t count = MIN(total - first, TIN_SPOOL_RUN);
        TIN_TRY(tin_report_progress(session->context, TIN_STAGE_DISTRIBUTE,
                                    (double)first / (double)total));
        session->is_muted = true;
        const tin_status status = play_run(p, first, count);
        session->is_muted = false;
        TIN_TRY(status);
        TIN_TRY(sink(user, p->run, count));
    }
    return TIN_OK;
}

tin_status tin_input_replay(const tin_input *input, const tin_source *source,
                            const tin_spool *spool, tin_sample_sink *sink, void *user) {
    tin_session *session = input->samples.session;
    const size_t run = MIN(source->spooled, TIN_SPOOL_RUN);
    player p = {input, source, spool, tin_allocate(session->context, run, sizeof(tin_sample)),
                .columns = tin_allocate(session->context, run, 3 * sizeof(double))};
    const tin_status status = p.run && p.columns ? play(&p, sink, user) : TIN_ERROR_MEMORY;
    tin_release(session->context, p.run, p.columns);
    return tin_blame(session, source->path, status);
}
