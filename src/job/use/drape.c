/* tinsmith drape */
#include "gis/write/draped.h"
#include "job/use/use.h"

typedef struct draping {
    tin_use use;
    tin_shapes shapes;
    tin_draping result;
} draping;

static void put_json(const tin_use *use, tin_json *json) {
    const tin_draping *result = &((const draping *)use)->result;
    tin_json_open(json, "output", '{');
    tin_json_text(json, "path", use->output.path);
    tin_json_number(json, "features", (double)result->written);
    tin_json_number(json, "points", (double)result->points);
    tin_json_number(json, "points_off", (double)result->points_off);
    tin_json_number(json, "lines", (double)result->lines);
    tin_json_number(json, "lines_off", (double)result->lines_off);
    tin_json_number(json, "length", result->length);
    tin_json_number(json, "length_off", result->length_off);
    tin_json_close(json, '}');
}

static void tell(draping *d, const char *input) {
    tin_use *use = &d->use;
    const tin_draping *r = &d->result;
    const char *mark = use->output.format.mesh == TIN_DXF ? "are on the layer off_tin"
                                                          : "have on_tin = 0 and no height";
    if (r->points > 0)
        tin_use_state(use, "Points", "%zu, of which %zu are off the TIN", r->points, r->points_off);
    if (r->lines > 0)
        tin_use_state(use, "Lines", "%zu, with a length of %.9g, of which %.9g is off the TIN",
                      r->lines, r->length, r->length_off);
    if (r->points_off > 0)
        tin_warn(&use->job->session, "%s: %zu of %zu points lie off the TIN; they %s", input,
                 r->points_off, r->points, mark);
    if (r->lines_off > 0)
        tin_warn(&use->job->session, "%s: %zu of %zu lines leave the TIN; those stretches %s",
                 input, r->lines_off, r->lines, mark);
    if (r->lines == 0 && r->step > 0)
        tin_warn(&use->job->session, "%s has no lines, so --step does nothing", input);
    tin_use_state(use, "Wrote", "%s: %zu features", use->output.path, r->written);
}

static tin_status drape(draping *d) {
    tin_use *use = &d->use;
    const tin_settings *settings = &use->job->settings;
    const tin_read_options *read = &settings->read;
    if (CSLCount(read->layers) > 1)
        return tin_bad_option(use->job->session.context, "drape takes one -layer");
    TIN_TRY(tin_use_begin(use));
    TIN_TRY(tin_use_plan(use, "draped"));
    TIN_TRY(tin_use_load(use));
    const tin_shapes_request request = {use->job->operands[1],
                                        {.layer = read->layers ? *read->layers : NULL,
                                         .where = read->where,
                                         .columns = read->columns,
                                         .decimal = read->decimal},
                                        "-layer",
                                        "-where"};
    TIN_TRY(tin_shapes_read(&use->tin, &request, &d->shapes));
    d->result = (tin_draping){&use->tin, &d->shapes, isnan(settings->step) ? 0 : settings->step,
                              .takes_shown_crs = read->target_crs};
    TIN_TRY(tin_draped_write(&d->result, &use->output));
    tin_shapes_clear(&d->shapes); /* its file may be the one that is replaced */
    tell(d, request.path);
    return tin_use_deliver(use, NULL);
}

tin_status tin_run_drape(tin_job *job) {
    draping d = {.use = {job, .put_json = put_json}};
    const tin_status status = drape(&d);
    tin_shapes_clear(&d.shapes);
    tin_use_clear(&d.use);
    return status;
}
