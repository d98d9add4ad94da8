#include "job/use/use.h"

#define MOST_COLUMNS 16

const char *tin_unit_symbol(double metres) {
    static const struct {
        const char *symbol;
        double metres;
    } units[] = {
        {"m", 1},     {"ft", TIN_FOOT}, {"ftUS", TIN_US_SURVEY_FOOT}, {"km", 1000},
        {"cm", 0.01}, {"mm", 0.001},    {"in", TIN_FOOT / 12},        {"yd", 3 * TIN_FOOT}};
    for (size_t i = 0; i < TIN_COUNT_OF(units); i++)
        if (fabs(fabs(metres) / units[i].metres - 1) < 1e-9)
            return units[i].symbol;
    return metres == 0 ? NULL : CPLSPrintf("(%.10g m)", fabs(metres));
}

tin_status tin_use_begin(tin_use *use) {
    tin_job *job = use->job;
    if (CSLCount(job->operands) > job->command->least_operands)
        return tin_bad_option(job->session.context, "%s takes %s, so \"%s\" is one too many",
                              job->command->name, job->command->operands,
                              job->operands[job->command->least_operands]);
    return tin_report_begin(job, &use->report);
}

tin_status tin_use_plan(tin_use *use, const char *layer) {
    tin_job *job = use->job;
    use->writing = job->settings.write;
    use->writing.layer_name = use->writing.layer_name ? use->writing.layer_name : layer;
    TIN_TRY(tin_output_plan(&job->session, job->operands[job->command->least_operands - 1],
                            &use->writing, &use->output));
    if (!use->output.format.driver)
        return tin_bad_option(job->session.context,
                              "%s holds only triangles; write a GeoPackage, a shapefile or a DXF",
                              use->output.format.name);
    return TIN_OK;
}

void tin_use_state(tin_use *use, const char *label, const char *format, ...) {
    char text[TIN_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    use->facts = CSLAddString(CSLAddString(use->facts, label), text);
}

tin_status tin_use_load(tin_use *use) {
    tin_job *job = use->job;
    tin_ground_file *tin = &use->tin;
    *tin = (tin_ground_file){&job->session, job->operands[0], .layer = job->settings.tin_layer};
    TIN_TRY(tin_ground_file_read(tin, &job->settings.read, NULL));
    tin_use_state(use, "TIN", "%s: %.0f triangles, with %s from %.9g to %.9g", tin->path,
                  tin_ground_figure(tin->ground, TIN_GROUND_TRIANGLES),
                  tin->rise < 0 ? "depths" : "heights",
                  tin_ground_figure(tin->ground, TIN_GROUND_Z_MIN),
                  tin_ground_figure(tin->ground, TIN_GROUND_Z_MAX));
    tin_use_state(use, "CRS", "%s", tin_crs_describe(tin->shown).text);
    return TIN_OK;
}

static void put_members(const tin_use *use, tin_json *json) {
    static const char *const names[] = {[TIN_GROUND_TRIANGLES] = "triangles",
                                        [TIN_GROUND_AREA] = "area",
                                        [TIN_GROUND_Z_MIN] = "z_min",
                                        [TIN_GROUND_Z_MAX] = "z_max",
                                        [TIN_GROUND_WALL_EDGES] = "wall_edges",
                                        [TIN_GROUND_UPRIGHT_FACES] = "upright_faces",
                                        [TIN_GROUND_REPEATED_FACES] = "repeated_faces",
                                        [TIN_GROUND_MENDED_FACES] = "mended_faces"};
    const tin_job *job = use->job;
    const tin_ground_file *tin = &use->tin;
    use->put_json(use, json);
    tin_json_text(json, "tin", tin->path);
    tin_json_open(json, "mesh", '{');
    for (tin_ground_value value = 0; value < TIN_COUNT_OF(names); value++)
        tin_json_number(json, names[value], tin_ground_figure(tin->ground, value));
    tin_json_close(json, '}');
    tin_json_text(json, "crs", tin->working ? tin_crs_describe(tin->working).text : NULL);
    tin_json_texts(json, "warnings", job->session.warnings);
    tin_json_options(json, "options", job, &(tin_promises){0});
    tin_json_seconds(json, job);
}

/* The first pass finds how wide the columns are. */
static void print_rows(FILE *file, char **rows) {
    int width[MOST_COLUMNS] = {0};
    for (int prints = 0; prints < 2; prints++) {
        for (char **row = rows; *row; row++) {
            const char *cell = *row;
            for (int i = 0; i < MOST_COLUMNS; i++, cell++) {
                const int length = (int)strcspn(cell, "\t");
                int letters = 0;
                for (int k = 0; k < length; k++)
                    letters += ((unsigned char)cell[k] & 0xC0) != 0x80;
                width[i] = MAX(width[i], letters);
                if (prints)
                    fprintf(file, "%*s%.*s", width[i] - letters + (i ? 2 : 0), "", length, cell);
                if (!*(cell += length))
                    break;
            }
            fputs(prints ? "\n" : "", file);
        }
    }
}

static void print_result(const tin_use *use) {
    FILE *file = use->job->results;
    if (use->job->settings.json) {
        tin_json json = {.file = file};
        tin_json_begin(&json, use->job);
        put_members(use, &json);
        tin_json_close(&json, '}');
        return;
    }
    for (char **fact = use->facts; *fact; fact += 2)
        fprintf(file, "%-10s %s\n", fact[0], fact[1]);
    if (use->rows) {
        fputc('\n', file);
        print_rows(file, use->rows);
    }
}

/* The report is staged first, so that failing to write it leaves nothing new. */
tin_status tin_use_deliver(tin_use *use, tin_raster *raster) {
    tin_job *job = use->job;
    tin_report *report = &use->report;
    const tin_staging *staging = raster                ? &raster->staging
                                 : use->output.session ? &use->output.staging
                                                       : NULL;
    tin_job_pause(job);
    if (report->json.file && report->is_html)
        TIN_TRY(tin_html_use(report->json.file, job, use->facts, use->rows, use->map));
    else if (report->json.file)
        put_members(use, &report->json);
    TIN_TRY(tin_report_stage(report));
    if (staging)
        TIN_TRY(raster ? tin_raster_commit(raster) : tin_output_commit(&use->output));
    TIN_TRY(tin_report_commit(report));
    if (!staging || (!job->settings.quiet && staging->delivery != TIN_DELIVER_STDOUT))
        print_result(use);
    return TIN_OK;
}

void tin_use_clear(tin_use *use) {
    tin_output_clear(&use->output);
    tin_ground_file_clear(&use->tin);
    tin_report_clear(&use->report);
    CSLDestroy(use->facts);
    CSLDestroy(use->rows);
}
