/* The job that settles the CRS and the lines, from the digests of all sources. */
#include "gis/metadata.h"
#include "gis/read/suspects.h"
#include "job/tile/intake.h"

#define WALL_SPACINGS 4 /* samples so near a line can tell the high side of a wall */

enum {
    FACTS,
    SOURCES,
    SYSTEMS, /* WKT, a line each: the working CRS, that of the output, and those of the sources */
    BREAKLINES,
    RINGS,
    GIVEN_DOMAIN,
    GIVEN_BREAKLINES
};

enum {
    WORKING,
    OUTPUT,
    FIRST_SOURCE
};

typedef struct frame_facts {
    tin_tally skipped;
    uint64_t samples;
} frame_facts;

typedef struct source_entry {
    uint64_t count;
    uint64_t crs; /* its line */
} source_entry;

typedef struct segment {
    tin_point end[2];
    double z[2];
} segment;

typedef struct framer {
    tin_folder *folder;
    tin_context *context;
    tin_input *input;
    source_entry *sources;
    segment *segments[2];
    char **systems;
    char *text[3];
    const tin_segments *lines; /* these two while samples near walls are fetched */
    double reach;
} framer;

static void clear(framer *f) {
    tin_release(f->context, f->sources, f->segments[0], f->segments[1]);
    CSLDestroy(f->systems);
    for (size_t i = 0; i < TIN_COUNT_OF(f->text); i++)
        CPLFree(f->text[i]);
}

static tin_status take_near_lines(void *user, const tin_sample *samples, size_t count) {
    const framer *f = user;
    for (size_t i = 0; i < count; i++)
        if (tin_segments_nearest(f->lines, samples[i].at, f->reach).segment != TIN_NONE)
            TIN_TRY(tin_samples_append(&f->input->samples, samples + i, 1));
    return TIN_OK;
}

static tin_status fetch_near_lines(void *user, const tin_segments *lines) {
    framer *f = user;
    const tin_samples *s = &f->input->samples;
    f->lines = lines;
    for (uint32_t i = 0; i < f->input->source_count; i++) {
        const tin_source *source = &f->input->sources[i];
        const tin_box box = tin_extent_of(
            (tin_coordinates){s->x + source->first, s->y + source->first, NULL, source->count});
        f->reach = WALL_SPACINGS * tin_box_longer_side(box) / sqrt((double)source->spooled + 1);
        TIN_TRY(tin_replay_source(f->folder, f->input, i, take_near_lines, f));
    }
    return TIN_OK;
}

static uint64_t list_crs(framer *f, tin_crs crs, bool may_repeat) {
    char *wkt = tin_crs_wkt(crs);
    const int known = may_repeat ? -1 : CSLFindStringCaseSensitive(f->systems + FIRST_SOURCE, wkt);
    if (known < 0)
        f->systems = CSLAddString(f->systems, wkt);
    CPLFree(wkt);
    return (uint64_t)(known < 0 ? CSLCount(f->systems) - 1 : FIRST_SOURCE + known);
}

static char *join_lines(char **lines) {
    size_t size = 1;
    for (char **line = lines; *line; line++)
        size += strlen(*line) + 1;
    char *text = CPLCalloc(size, 1);
    for (char **line = lines; *line; line++) {
        CPLStrlcat(text, *line, size);
        CPLStrlcat(text, "\n", size);
    }
    return text;
}

static tin_status flatten(framer *f, int kind, tin_block *block) {
    const tin_constraints *lines = f->input->constraints;
    const tin_segments *from = !lines ? &(tin_segments){0}
                               : kind ? &lines->rings
                                      : &lines->breaklines;
    TIN_TRY(tin_resize(f->context, &f->segments[kind], from->count));
    for (uint32_t i = 0; i < from->count; i++)
        f->segments[kind][i] =
            (segment){{from->end[0][i], from->end[1][i]}, {from->z[0][i], from->z[1][i]}};
    *block = TIN_ARRAY(f->segments[kind], from->count);
    const tin_polylines *given = kind ? &f->input->domain : &f->input->breaklines;
    f->text[kind] = given->count > 0 ? tin_polylines_encode(given) : NULL;
    f->text[kind] = f->text[kind] ? f->text[kind] : CPLStrdup("");
    return TIN_OK;
}

static tin_status store(framer *f) {
    const tin_input *input = f->input;
    frame_facts facts = {input->skipped, 0};
    list_crs(f, input->working, true);
    list_crs(f, input->output, true);
    TIN_TRY(tin_resize(f->context, &f->sources, input->source_count));
    for (size_t i = 0; i < input->source_count; i++) {
        const tin_source *source = &input->sources[i];
        f->sources[i] = (source_entry){source->spooled, list_crs(f, source->crs, false)};
        facts.samples += source->spooled;
    }
    f->text[2] = join_lines(f->systems);
    tin_block blocks[GIVEN_BREAKLINES + 1] = {[FACTS] = TIN_ARRAY(&facts, 1),
                                              [SOURCES] =
                                                  TIN_ARRAY(f->sources, input->source_count),
                                              [SYSTEMS] = TIN_TEXT(f->text[2])};
    TIN_TRY(flatten(f, 0, &blocks[BREAKLINES]));
    TIN_TRY(flatten(f, 1, &blocks[RINGS]));
    blocks[GIVEN_BREAKLINES] = TIN_TEXT(f->text[0]);
    blocks[GIVEN_DOMAIN] = TIN_TEXT(f->text[1]);
    return tin_task_put(f->folder, (tin_tile_task){TIN_TASK_FRAME, 0}, blocks,
                        TIN_COUNT_OF(blocks));
}

static tin_status settle(framer *f) {
    tin_folder *folder = f->folder;
    tin_input *input = f->input;
    const tin_settings *settings = &folder->job->settings;
    *input = (tin_input){.samples = {.session = tin_folder_session(folder),
                                     .options = &settings->read,
                                     .fetch_near = fetch_near_lines,
                                     .fetcher = f}};
    TIN_TRY(tin_resize(f->context, &input->sources, folder->input.source_count));
    for (uint32_t i = 0; i < folder->input.source_count; i++)
        input->sources[input->source_count++] = folder->input.sources[i];
    for (uint32_t i = 0; i < input->source_count; i++)
        TIN_TRY(tin_recall_source(folder, i, input));
    const tin_input_request request = {.options = &settings->read,
                                       .takes_own_lines = settings->borrow ||
                                                          !tin_folder_makes(folder, TIN_MAKE_TIN)};
    TIN_TRY(tin_input_unite(&request, input));
    TIN_TRY(store(f));
    tin_task_tell(folder, (tin_tile_task){TIN_TASK_FRAME, 0}, "the CRS is %s",
                  tin_crs_describe(input->working).text);
    return TIN_OK;
}

tin_status tin_run_frame_task(tin_folder *folder, uint32_t index) {
    (void)index;
    tin_input input = {0};
    framer f = {folder, tin_folder_context(folder), .input = &input};
    const tin_status status = settle(&f);
    tin_input_clear(&input);
    clear(&f);
    return status;
}

static tin_status load_constraints(framer *f, const tin_store *store) {
    tin_segments sets[2] = {{0}};
    tin_status status = TIN_OK;
    for (size_t kind = 0; kind < 2; kind++) {
        size_t count = 0;
        TIN_THEN(status, tin_store_load(store, BREAKLINES + kind, &f->segments[kind], &count));
        for (size_t i = 0; status == TIN_OK && i < count; i++)
            status = tin_segments_add(f->context, &sets[kind], f->segments[kind][i].end,
                                      f->segments[kind][i].z);
    }
    if (sets[0].count + sets[1].count > 0)
        TIN_THEN(status,
                 tin_constraints_adopt(f->context, &sets[0], &sets[1], &f->input->constraints));
    tin_segments_clear(f->context, &sets[0]);
    tin_segments_clear(f->context, &sets[1]);
    return status;
}

static tin_status parse_crs(const framer *f, uint64_t line, tin_crs *crs) {
    if (line >= (uint64_t)CSLCount(f->systems))
        return tin_fail_as_damaged(f->context);
    return *f->systems[line]
               ? tin_crs_parse(tin_folder_session(f->folder), "its CRS", f->systems[line], crs)
               : TIN_OK;
}

static tin_status load_systems(framer *f, const tin_store *store) {
    tin_input *input = f->input;
    size_t count = 0;
    TIN_TRY(tin_store_load(store, SOURCES, &f->sources, &count));
    TIN_TRY(tin_store_read_text(store, SYSTEMS, &f->text[2]));
    f->systems = CSLTokenizeString2(f->text[2], "\n", CSLT_ALLOWEMPTYTOKENS);
    TIN_TRY(parse_crs(f, WORKING, &input->working));
    TIN_TRY(parse_crs(f, OUTPUT, &input->output));
    if (count != input->source_count)
        return tin_fail_as_damaged(f->context);
    for (size_t i = 0; i < count; i++) {
        input->sources[i].count = input->sources[i].spooled = f->sources[i].count;
        if (i == 0 || f->sources[i].crs != f->sources[i - 1].crs)
            TIN_TRY(parse_crs(f, f->sources[i].crs, &input->sources[i].crs));
        else if ((input->sources[i].crs = input->sources[i - 1].crs))
            OSRReference(input->sources[i].crs);
    }
    return TIN_OK;
}

static tin_status load(void *user, const tin_store *store) {
    framer *f = user;
    tin_input *input = f->input;
    frame_facts facts;
    TIN_TRY(tin_store_read(store, FACTS, &facts, sizeof facts));
    input->skipped = facts.skipped;
    input->account.read = facts.samples;
    TIN_TRY(load_systems(f, store));
    return load_constraints(f, store);
}

static tin_status load_record(void *user, const tin_store *store) {
    framer *f = user;
    for (size_t kind = 0; kind < 2; kind++) {
        TIN_TRY(tin_store_read_text(store, GIVEN_DOMAIN + kind, &f->text[kind]));
        if (*f->text[kind])
            TIN_TRY(tin_polylines_decode(tin_folder_session(f->folder), f->text[kind],
                                         kind ? &f->input->breaklines : &f->input->domain));
    }
    return TIN_OK;
}

static double planned(const tin_folder *folder, const char *key) {
    const char *value = tin_metadata_get(folder->plan, key);
    return value ? CPLAtof(value) : 0;
}

static tin_status load_first_format(tin_folder *folder) {
    tin_input *input = &folder->input;
    tin_session *session = tin_folder_session(folder);
    for (size_t i = 0; i < input->source_count; i++)
        input->account.read += input->sources[i].count = input->sources[i].spooled;
    for (tin_skip why = 0; why < TIN_SKIP_KINDS; why++)
        input->skipped.count[why] = (size_t)planned(folder, CPLSPrintf("SKIPPED_%d", (int)why));
    input->account.hull_area = planned(folder, "HULL_AREA");
    input->account.diameter = planned(folder, "DIAMETER");
    TIN_TRY(tin_metadata_crs(session, folder->plan, "SOURCE_CRS", &input->sources[0].crs));
    return tin_metadata_crs(session, folder->plan, "WORKING_CRS", &input->working);
}

static tin_status load_with(tin_folder *folder,
                            tin_status (*read)(void *user, const tin_store *store)) {
    framer f = {folder, tin_folder_context(folder), .input = &folder->input};
    const tin_status status = tin_task_get(folder, (tin_tile_task){TIN_TASK_FRAME, 0}, read, &f);
    clear(&f);
    return status;
}

tin_status tin_folder_load_frame(tin_folder *folder) {
    if (folder->has_frame)
        return TIN_OK;
    folder->has_frame = true;
    TIN_TRY(folder->format == 1 ? load_first_format(folder) : load_with(folder, load));
    tin_promises_constrain(&folder->promises, folder->input.constraints);
    return TIN_OK;
}

tin_status tin_folder_load_record(tin_folder *folder) {
    TIN_TRY(tin_folder_load_frame(folder));
    if (folder->has_record || folder->format == 1)
        return TIN_OK;
    folder->has_record = true;
    return load_with(folder, load_record);
}

tin_status tin_folder_load_finished(tin_folder *folder) {
    tin_account *account = &folder->input.account;
    TIN_TRY(tin_folder_load_tree(folder));
    if (folder->tree.node_count == 0)
        TIN_TRY(tin_task_get(folder, (tin_tile_task){TIN_TASK_CUT, 0}, NULL, NULL));
    account->outside = folder->census.outside;
    account->hull_area = folder->census.hull_area;
    account->diameter = folder->census.diameter;
    return tin_folder_load_frame(folder);
}
