/* tinsmith contour */
#include "gis/read/ground_extras.h"
#include "gis/write/contours.h"
#include "job/use/use.h"

typedef struct contouring {
    tin_use use;
    tin_contour_options options;
    tin_fit_options fitting;
    double *levels;
    size_t level_room;
    tin_constraints *breaklines;
    tin_sites *samples;
    tin_ground *smooth;
    tin_paths *paths;
    tin_contour_layer layer;
    size_t levels_met;
} contouring;

static tin_status add_levels(contouring *c, const char *text) {
    tin_context *context = c->use.job->session.context;
    for (const char *at = text; *(at += strspn(at, " ,"));) {
        char *end = NULL;
        const double level = CPLStrtod(at, &end);
        if (end == at || (*end && !strchr(" ,", *end)) || !(fabs(level) <= TIN_MAX_HEIGHT))
            return tin_bad_option(context, "-fl takes numbers, not \"%s\"", text);
        TIN_TRY(tin_reserve(context, &c->levels, &c->level_room, c->options.level_count + 1));
        c->levels[c->options.level_count++] = level;
        c->options.levels = c->levels;
        at = end;
    }
    return TIN_OK;
}

static tin_status settle_options(contouring *c) {
    tin_context *context = c->use.job->session.context;
    const tin_contour_settings *asked = &c->use.job->settings.contour;
    tin_contour_defaults(&c->options);
    c->options.interval = isnan(asked->interval) ? 0 : asked->interval;
    c->options.offset = asked->offset;
    c->options.makes_bands = asked->makes_bands;
    for (char **level = asked->levels; level && *level; level++)
        TIN_TRY(add_levels(c, *level));
    if (c->options.interval == 0 && c->options.level_count == 0)
        return tin_bad_option(context, "contour needs levels: -i INTERVAL, -fl LEVEL..., or both");
    c->layer = (tin_contour_layer){
        &c->use.tin, .has_bands = asked->makes_bands, asked->is_3d,
        .fields = {asked->makes_bands ? asked->low_field : asked->field, asked->high_field}};
    for (int i = 0; i < 1 + asked->makes_bands; i++)
        if (!*c->layer.fields[i] || EQUAL(c->layer.fields[i], "ID") ||
            EQUAL(c->layer.fields[i], "fid") ||
            (i > 0 && EQUAL(c->layer.fields[0], c->layer.fields[1])))
            return tin_bad_option(context, "\"%s\" is taken, and cannot name a field of levels",
                                  c->layer.fields[i]);
    return tin_settings_fit(context, &c->use.job->settings, &c->fitting);
}

static tin_status smooth(contouring *c) {
    tin_job *job = c->use.job;
    const tin_ground_file *tin = &c->use.tin;
    double tolerance = 0;
    TIN_TRY(tin_ground_file_breaklines(tin, &job->settings.read, &c->breaklines, &tolerance));
    TIN_TRY(tin_ground_file_samples(tin, &c->samples));
    TIN_TRY(tin_ground_smooth(job->session.context, tin->ground, c->samples, c->breaklines,
                              tolerance, &c->fitting, &c->smooth));
    tin_use_state(&c->use, "Spline", "fitted to its %s%s", c->samples ? "samples" : "vertices",
                  c->breaklines ? ", and creased at its breaklines" : "");
    return TIN_OK;
}

static void put_json(const tin_use *use, tin_json *json) {
    const contouring *c = (const contouring *)use;
    tin_json_open(json, "output", '{');
    tin_json_text(json, "path", use->output.path);
    tin_json_number(json, "features", (double)c->layer.written);
    tin_json_number(json, "levels", (double)c->levels_met);
    tin_json_close(json, '}');
}

static tin_status contour(contouring *c) {
    tin_use *use = &c->use;
    tin_session *session = &use->job->session;
    TIN_TRY(settle_options(c));
    TIN_TRY(tin_use_begin(use));
    TIN_TRY(tin_use_plan(use, "contour"));
    TIN_TRY(tin_use_load(use));
    if (use->job->settings.contour.is_smooth)
        TIN_TRY(tin_blame(session, use->tin.path, smooth(c)));
    const tin_ground *ground = c->smooth ? c->smooth : use->tin.ground;
    TIN_TRY(tin_blame(session, use->tin.path,
                      tin_contour(session->context, ground, &c->options, &c->paths)));
    for (size_t i = 0; i < tin_paths_count(c->paths); i++)
        c->levels_met += tin_paths_value(c->paths, i, TIN_PATH_LEVEL) !=
                         tin_paths_value(c->paths, i + 1, TIN_PATH_LEVEL);
    if (c->levels_met == 0)
        tin_warn(session, "no level passes through %s, whose heights are from %.9g to %.9g",
                 use->tin.path, tin_ground_figure(ground, TIN_GROUND_Z_MIN),
                 tin_ground_figure(ground, TIN_GROUND_Z_MAX));
    c->layer.paths = c->paths;
    c->layer.is_3d |= use->output.format.mesh == TIN_DXF;
    TIN_TRY(tin_contours_write(&c->layer, &use->output));
    if (c->layer.has_bands)
        tin_use_state(use, "Wrote", "%s: %zu bands", use->output.path, c->layer.written);
    else
        tin_use_state(use, "Wrote", "%s: %zu lines at %zu levels", use->output.path,
                      c->layer.written, c->levels_met);
    return tin_use_deliver(use, NULL);
}

tin_status tin_run_contour(tin_job *job) {
    contouring c = {.use = {job, .put_json = put_json}};
    const tin_status status = contour(&c);
    tin_paths_free(c.paths);
    tin_ground_free(c.smooth);
    tin_sites_free(c.samples);
    tin_constraints_free(c.breaklines);
    tin_release(job->session.context, c.levels);
    tin_use_clear(&c.use);
    return status;
}
