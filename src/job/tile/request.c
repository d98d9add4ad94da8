/* plan.txt: what was asked for, so that a job on any machine can do its share of it. */
#include "gis/metadata.h"
#include "gis/read/open.h"
#include "job/tile/folder.h"

static void put(char ***plan, const char *key, const char *value) {
    char *escaped = CPLEscapeString(value, -1, CPLES_BackslashQuotable);
    const size_t size = strlen(key) + strlen(escaped) + sizeof "TINSMITH_=";
    char *line = CPLMalloc(size);
    (void)snprintf(line, size, "TINSMITH_%s=%s", key, escaped);
    *plan = CSLAddString(*plan, line);
    CPLFree(line);
    CPLFree(escaped);
}

/* A job may run in another folder. A CRS too may be the name of a file. */
static void put_text(char ***plan, const tin_option *option, const char *text) {
    const bool names_file = strstr(option->argument, "FILE") || strstr(option->argument, "CRS") ||
                            option->offset == TIN_SETTING(raster.grid.like);
    const bool is_word = EQUAL(text, "hull") || EQUAL(text, "auto");
    put(plan, tin_key_of(option, true).text,
        names_file && !is_word && tin_path_exists(text) ? tin_path_resolve(text).text : text);
}

static void put_option(char ***plan, const tin_settings *settings, const tin_option *option) {
    const void *value = tin_option_value(settings, option);
    const tin_option_key key = tin_key_of(option, true);
    char text[4 * sizeof(tin_digits)] = "";
    char **choices = NULL;
    switch (option->kind) {
    case TIN_OPTION_FLAG:
        put(plan, key.text, "YES");
        break;
    case TIN_OPTION_TEXT:
        put_text(plan, option, *(const char *const *)value);
        break;
    case TIN_OPTION_LIST:
    case TIN_OPTION_PAIRS:
        for (char **item = *(char **const *)value; item && *item; item++)
            put_text(plan, option, *item);
        break;
    case TIN_OPTION_COUNT:
        put(plan, key.text, tin_exact_digits(*(const uint32_t *)value).text);
        break;
    case TIN_OPTION_NUMBER:
    case TIN_OPTION_PAIR:
    case TIN_OPTION_BOX:
        for (int i = 0; i < tin_option_arity(option); i++) {
            CPLStrlcat(text, i ? " " : "", sizeof text);
            CPLStrlcat(text, tin_exact_digits(((const double *)value)[i]).text, sizeof text);
        }
        put(plan, key.text, text);
        break;
    case TIN_OPTION_CHOICE:
        choices = CSLTokenizeString2(option->argument, "|", 0);
        put(plan, key.text, choices[*(const uint32_t *)value]);
        CSLDestroy(choices);
        break;
    case TIN_OPTION_LAYERS:
        for (int kind = 0; kind < TIN_LAYER_KINDS; kind++)
            if (*(const uint32_t *)value >> kind & 1)
                put(plan, key.text, tin_layers[kind].name);
        break;
    }
}

/* The bounds are always spelt out, and --config never: it may hold a secret. */
static bool is_recorded(const tin_settings *settings, const tin_option *option) {
    if (!(option->commands & TIN_COMMAND_PLAN) || option->commands & TIN_COMMAND_RUN ||
        option->offset == TIN_SETTING(write.overwrite))
        return false;
    return tin_settings_has(settings, option->offset) ||
           (option->kind == TIN_OPTION_COUNT && EQUAL(option->group, "Bounds"));
}

char **tin_plan_describe(const tin_settings *settings, const tin_input *input) {
    tin_settings resolved = *settings;
    resolved.min_samples = tin_settings_min_samples(settings);
    resolved.max_samples =
        settings->max_samples ? settings->max_samples : 3 * resolved.min_samples - 1;
    char **plan = NULL;
    put(&plan, "TILE_FORMAT", CPLSPrintf("%d", TIN_TILE_FORMAT));
    for (const tin_option *option = tin_options; option < tin_options + tin_option_count; option++)
        if (is_recorded(settings, option))
            put_option(&plan, &resolved, option);
    const size_t layers = (size_t)MAX(CSLCount(settings->read.layers), 1);
    for (size_t i = 0; i < input->source_count; i += layers) {
        const tin_source *source = &input->sources[i];
        put(&plan, "INPUT",
            CPLSPrintf("%d %s", (int)source->number, tin_path_resolve(source->path).text));
    }
    return plan;
}

/* What the command line of this run gives goes first. Layer options are for the parts. */
static tin_status adopt_option(tin_job *job, const tin_settings *given, const char *line) {
    const char *key = line + strlen("TINSMITH_");
    const char *value = strchr(key, '=');
    const tin_option *option = value ? tin_option_find(key, (size_t)(value++ - key)) : NULL;
    if (!option || tin_settings_has(given, option->offset) ||
        (option->offset == TIN_SETTING(write.layer_options) &&
         job->command->id == TIN_COMMAND_MERGE))
        return TIN_OK;
    const int arity = tin_option_arity(option);
    char **numbers = arity > 1 ? CSLTokenizeString(value) : NULL;
    const bool is_sound = (arity <= 1 || CSLCount(numbers) == arity) &&
                          tin_settings_set(job->session.context, &job->settings, option,
                                           numbers ? (const char **)numbers : &value) == TIN_OK;
    CSLDestroy(numbers);
    return is_sound ? TIN_OK : tin_bad_input(job->session.context, "its %s is damaged", line);
}

/* A line has the number of the operand, or in format 1 that of its samples, and the path. */
static tin_status list_sources(tin_folder *folder) {
    tin_input *input = &folder->input;
    char **layers = folder->format > 1 ? folder->job->settings.read.layers : NULL;
    size_t room = 0;
    for (char **line = folder->plan; *line; line++) {
        if (!STARTS_WITH(*line, "TINSMITH_INPUT="))
            continue;
        char *path = NULL;
        const size_t number = (size_t)strtoull(strchr(*line, '=') + 1, &path, 10);
        for (int i = 0; i == 0 || (layers && layers[i]); i++) {
            TIN_TRY(tin_reserve(tin_folder_context(folder), &input->sources, &room,
                                input->source_count + 1));
            input->sources[input->source_count++] =
                (tin_source){path + (*path == ' '), .number = number,
                             .layer = layers ? layers[i] : NULL, .spooled = number};
        }
    }
    return input->source_count > 0 ? TIN_OK : tin_fail_as_damaged(tin_folder_context(folder));
}

static tin_status adopt(tin_folder *folder) {
    tin_job *job = folder->job;
    tin_settings *settings = &job->settings;
    const tin_settings given = *settings;
    for (char **line = folder->plan; *line; line++) {
        for (const char *at = *line; *at; at++)
            folder->fingerprint = tin_scramble(folder->fingerprint + (unsigned char)*at);
        if (folder->format > 1 || STARTS_WITH(*line, "TINSMITH_INPUT=")) {
            char *plain = CPLUnescapeString(*line, NULL, CPLES_BackslashQuotable);
            CPLFree(*line);
            *line = plain;
        }
        if (folder->format > 1 && STARTS_WITH(*line, "TINSMITH_"))
            TIN_TRY(adopt_option(job, &given, *line));
    }
    if (folder->format == 1)
        TIN_TRY(tin_job_adopt_metadata(job, folder->plan));
    else
        settings->gap_is_aim = settings->best_effort; /* pieces cannot mark a breach */
    TIN_TRY(tin_settings_products(job->session.context, settings, &folder->products));
    return tin_settings_promises(job->session.context, settings, TIN_COMMAND_BUILD,
                                 &folder->promises);
}

static tin_status read_plan(tin_folder *folder) {
    tin_session *session = tin_folder_session(folder);
    tin_context *context = session->context;
    if (strlen(folder->path) > TIN_MAX_PATH_BYTES)
        return tin_over_limit(context, "the path is too long");
    const tin_path path = tin_path_join(folder->path, TIN_PLAN_NAME);
    folder->plan = tin_path_exists(path.text) ? CSLLoad2(path.text, -1, -1, NULL) : NULL;
    const char *format = folder->plan ? tin_metadata_get(folder->plan, "TILE_FORMAT") : NULL;
    if (!format)
        return tin_bad_input(context, "it holds no plan; \"tinsmith tile plan\" makes one");
    folder->format = (int)strtol(format, NULL, 10);
    if (folder->format < 1 || folder->format > TIN_TILE_FORMAT)
        return tin_bad_input(
            context,
            "it has format version %s and needs a newer tinsmith; this one, %s, reads "
            "up to version %d",
            format, tin_version(), TIN_TILE_FORMAT);
    folder->input.samples =
        (tin_samples){.session = session, .options = &folder->job->settings.read};
    TIN_TRY(adopt(folder));
    return list_sources(folder);
}

tin_status tin_folder_note_inputs(const tin_folder *folder) {
    tin_session *session = tin_folder_session(folder);
    const tin_settings *settings = &folder->job->settings;
    char **const lists[] = {tin_domain_file(&settings->read) ? settings->read.domains : NULL,
                            settings->read.breaklines};
    TIN_TRY(tin_note_read(session, tin_path_join(folder->path, TIN_PLAN_NAME).text, NULL));
    TIN_TRY(tin_note_read(session, tin_path_join(folder->path, TIN_JOBS_NAME).text, NULL));
    for (size_t i = 0; i < TIN_COUNT_OF(lists); i++)
        for (char **path = lists[i]; path && *path; path++)
            TIN_TRY(tin_note_input(session, *path));
    for (size_t i = 0; i < folder->input.source_count; i++)
        TIN_TRY(tin_note_input(session, folder->input.sources[i].path));
    return settings->raster.grid.like ? tin_note_input(session, settings->raster.grid.like)
                                      : TIN_OK;
}

tin_status tin_folder_open(tin_folder *folder) {
    return tin_blame(tin_folder_session(folder), folder->path, read_plan(folder));
}
