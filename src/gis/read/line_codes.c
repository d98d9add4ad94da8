#include "gis/read/line_codes.h"

#include "base/select.h"
#include "gis/read/features.h"
#include "gis/read/open.h"
#include "gis/text/names.h"

#define CODE_BYTES 32
#define JUMP 10 /* times a line's median step: the surveyor has probably moved on */

typedef enum control {
    GO_ON,
    BEGIN,
    END,
    CLOSE
} control;

typedef struct shot {
    char code[CODE_BYTES];
    size_t order;
    control control;
    double xyz[3];
} shot;

typedef struct stringer {
    tin_session *session;
    const tin_read_options *options;
    char **wanted;
    int code_field;
    int height_field; /* or -1 */
    tin_notation notation;
    shot *shot;
    size_t count;
    size_t room;
    double *line; /* x, y and z of one, each with room for all */
    size_t jumps;
    const shot *first_jump;
} stringer;

/* A number after the code tells apart lines that are shot in turn. */
static bool is_wanted(const stringer *s, const char *code) {
    for (char **pattern = s->wanted; *pattern; pattern++) {
        const size_t length = strcspn(*pattern, "*");
        if (!EQUALN(code, *pattern, length))
            continue;
        const char *rest = code + length;
        const bool is_numbered = length > 0 && !strchr("0123456789", code[length - 1]) &&
                                 !rest[strspn(rest, "0123456789")];
        if ((*pattern)[length] || !*rest || is_numbered)
            return true;
    }
    return false;
}

static control control_of(const char *word) {
    static const char *const words[] = {
        [BEGIN] = " B BEG BEGIN ST START ", [END] = " E END ", [CLOSE] = " C CLS CLOSE "};
    for (control c = BEGIN; word && c <= CLOSE; c++)
        if (tin_find_any_case(words[c], CPLSPrintf(" %.20s ", word)))
            return c;
    return GO_ON;
}

static tin_status add_shot(stringer *s, const char *code, control order, const double xyz[3]) {
    TIN_TRY(tin_reserve(s->session->context, &s->shot, &s->room, s->count + 1));
    shot *next = &s->shot[s->count];
    *next = (shot){"", s->count++, order, {xyz[0], xyz[1], xyz[2]}};
    CPLStrlcpy(next->code, code, sizeof next->code);
    return TIN_OK;
}

/* A code may have blanks of its own, such as TOP BANK. */
static tin_status take_description(stringer *s, char *description, const double xyz[3]) {
    char **words = CSLTokenizeString2(description, " \t", 0);
    const int count = CSLCount(words);
    tin_status status = TIN_OK;
    for (int i = 0; i < count && status == TIN_OK; i++) {
        const char *pair = i + 1 < count ? CPLSPrintf("%.100s %.100s", words[i], words[i + 1]) : "";
        const bool is_pair = CSLFindString(s->wanted, pair) >= 0;
        const char *code = is_pair ? pair : words[i];
        i += is_pair;
        if (!is_wanted(s, code))
            continue;
        const control order = control_of(words[i + 1]);
        status = add_shot(s, code, order, xyz);
        i += order != GO_ON;
    }
    CSLDestroy(words);
    return status;
}

static tin_status take_point(void *user, OGRFeatureH feature) {
    stringer *s = user;
    OGRGeometryH point = OGR_F_GetGeometryRef(feature);
    if (!point || OGR_G_GetPointCount(point) != 1)
        return TIN_OK;
    double xyz[3];
    OGR_G_GetPoint(point, 0, &xyz[0], &xyz[1], &xyz[2]);
    if (s->height_field >= 0 && (s->options->zfield || xyz[2] == 0))
        TIN_TRY(
            tin_read_field(s->session->context, feature, s->height_field, &s->notation, &xyz[2]));
    if (!isfinite(xyz[0] + xyz[1] + xyz[2]) || tin_is_nodata(xyz[2], s->options->nodata) ||
        tin_is_outside_window(s->options, xyz[0], xyz[1]))
        return TIN_OK;
    char **codes = CSLTokenizeString2(OGR_F_GetFieldAsString(feature, s->code_field), "/,;+", 0);
    tin_status status = TIN_OK;
    for (char **code = codes; *code; code++)
        TIN_THEN(status, take_description(s, *code, xyz));
    CSLDestroy(codes);
    return status;
}

static int by_code(const void *left, const void *right) {
    const shot *a = left;
    const shot *b = right;
    const int order = STRCASECMP(a->code, b->code);
    return order ? order : (a->order > b->order) - (a->order < b->order);
}

static double step_to(const shot *p) {
    return hypot(p->xyz[0] - p[-1].xyz[0], p->xyz[1] - p[-1].xyz[1]);
}

static tin_status add_line(stringer *s, const shot *first, size_t count, tin_polylines *lines) {
    const size_t length = count + (first[count - 1].control == CLOSE && count > 2);
    const tin_coordinates points = {s->line, s->line + length, s->line + 2 * length, length};
    for (size_t i = 1; i < count; i++)
        s->line[i - 1] = step_to(first + i);
    const double usual = count > 3 ? tin_median(s->line, count - 1) : INFINITY;
    for (size_t i = 1; i < count; i++)
        if (step_to(first + i) > JUMP * usual && s->jumps++ == 0)
            s->first_jump = first + i;
    for (size_t i = 0; i < 3 * length; i++)
        s->line[i] = first[i % length % count].xyz[i / length];
    return count > 1 ? tin_polylines_add(s->session->context, lines, points,
                                         (tin_polyline){0, length, TIN_POLYLINE_OPEN})
                     : TIN_OK;
}

static tin_status string_shots(stringer *s, const char *path, tin_polylines *lines) {
    if (s->count == 0)
        return TIN_OK;
    qsort(s->shot, s->count, sizeof *s->shot, by_code);
    TIN_TRY(tin_resize(s->session->context, &s->line, 3 * (s->count + 1)));
    for (size_t first = 0, end = 1; first < s->count; end++) {
        const shot *last = &s->shot[end - 1];
        if (end < s->count && EQUAL(last->code, last[1].code) && last->control < END &&
            last[1].control != BEGIN)
            continue;
        TIN_TRY(add_line(s, s->shot + first, end - first, lines));
        first = end;
    }
    if (s->jumps > 0)
        tin_warn(s->session,
                 "%s: lines jump far in %zu places, the first %s to %.12g, %.12g; \"%s B\" or a "
                 "number of its own starts a new line",
                 path, s->jumps, s->first_jump->code, s->first_jump->xyz[0], s->first_jump->xyz[1],
                 s->first_jump->code);
    return TIN_OK;
}

/* By its name, or else the last that holds text. */
static tin_status find_fields(stringer *s, OGRLayerH layer, bool is_text) {
    static const char *const usual[] = {"code",         "kode",
                                        "feature code", "feature_code",
                                        "feature",      "raw description",
                                        "description",  "desc",
                                        "descr",        "d"};
    char **names = tin_field_names(layer);
    s->code_field = -1;
    for (size_t i = 0; i < TIN_COUNT_OF(usual) && s->code_field < 0; i++)
        s->code_field = CSLFindString(names, usual[i]);
    for (int i = CSLCount(names) - 1; i >= 0 && s->code_field < 0; i--)
        if (!tin_is_numeric(OGR_FD_GetFieldDefn(OGR_L_GetLayerDefn(layer), i)) ||
            (i == 4 && EQUAL(names[i], "field_5")))
            s->code_field = i;
    tin_count_role(names, TIN_ROLE_Z, &s->height_field);
    if (is_text || s->options->zfield)
        s->height_field = is_text ? -1 : CSLFindString(names, s->options->zfield);
    const tin_listing listing = tin_list_names(names);
    CSLDestroy(names);
    return s->code_field >= 0
               ? TIN_OK
               : tin_bad_input(s->session->context,
                               "no field holds codes for --line-codes; the fields are: %s",
                               listing.text);
}

static int has_points(OGRLayerH layer) {
    return wkbFlatten(OGR_L_GetGeomType(layer)) == wkbPoint &&
           !GDALGetMetadataItem(layer, "TINSMITH_FORMAT", NULL);
}

static tin_status read_shots(stringer *s, const tin_polylines_request *request, tin_source *source,
                             GDALDatasetH *dataset) {
    tin_session *session = s->session;
    if (s->options->sql || EQUAL(request->path, "-") || tin_look_at(request->path).kind == TIN_PIPE)
        return tin_bad_option(
            session->context,
            "--line-codes reads the points again, and so needs a file and no -sql");
    tin_samples none = {.session = session, .options = s->options};
    bool is_text = false;
    const bool was_muted = session->is_muted;
    session->is_muted = true;
    const tin_status status = tin_open_source(&none, source, dataset, &is_text);
    session->is_muted = was_muted;
    TIN_TRY(status);
    OGRLayerH layer = NULL;
    TIN_TRY(tin_pick_layer(session, *dataset, is_text ? NULL : request->layer, "-layer", has_points,
                           &layer));
    TIN_TRY(find_fields(s, layer, is_text));
    TIN_TRY(tin_filter_layer(session, layer, s->options->where, "-where"));
    return tin_each_feature(session, layer, take_point, s);
}

tin_status tin_string_lines(tin_session *session, const tin_polylines_request *request,
                            tin_polylines *lines) {
    tin_read_options options = *request->reading;
    options.layer = request->layer;
    stringer s = {
        session, &options,
        CSLTokenizeString2(request->codes, ",", CSLT_STRIPLEADSPACES | CSLT_STRIPENDSPACES),
        .notation.given = (tin_mark)options.decimal};
    GDALDatasetH dataset = NULL;
    lines->source.path = request->path;
    tin_status status = read_shots(&s, request, &lines->source, &dataset);
    TIN_THEN(status, string_shots(&s, request->path, lines));
    GDALClose(dataset);
    CSLDestroy(s.wanted);
    tin_release(session->context, s.shot, s.line);
    return status;
}
