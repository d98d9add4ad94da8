/* From the text of options to checked settings. */
#include "gis/text/names.h"
#include "job/options.h"

#define NAME_BYTES 32

/* Lower case, without dashes and underscores. */
static void bare_name(const char *name, size_t length, char bare[NAME_BYTES]) {
    size_t count = 0;
    for (size_t i = 0; i < length && count + 1 < NAME_BYTES; i++)
        if (name[i] != '-' && name[i] != '_')
            bare[count++] = (char)(name[i] >= 'A' && name[i] <= 'Z' ? name[i] | 0x20 : name[i]);
    bare[count] = '\0';
}

/* Levenshtein's. */
static size_t distance_between(const char *known, const char *name, size_t length) {
    char a[NAME_BYTES];
    char b[NAME_BYTES] = "";
    bare_name(known, strlen(known), a);
    bare_name(name, length, b);
    size_t row[NAME_BYTES];
    const size_t width = strlen(b);
    for (size_t j = 0; j <= width; j++)
        row[j] = j;
    for (size_t i = 0; a[i]; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= width; j++) {
            const size_t replaced = diagonal + (a[i] != b[j - 1]);
            diagonal = row[j];
            row[j] = MIN(replaced, MIN(row[j], row[j - 1]) + 1);
        }
    }
    return row[width];
}

static const tin_option *find_within(const char *name, size_t length, size_t reach) {
    for (size_t i = 0; i < tin_option_count; i++) {
        const tin_option *option = &tin_options[i];
        if (distance_between(option->name, name, length) <= reach ||
            (option->alias && distance_between(option->alias, name, length) == 0))
            return option;
    }
    return NULL;
}

const tin_option *tin_option_find(const char *name, size_t length) {
    return find_within(name, length, 0);
}

const tin_option *tin_option_suggest(const char *name, size_t length) {
    const tin_option *option = find_within(name, length, 1);
    return option || length < 7 ? option : find_within(name, length, 2);
}

int tin_option_arity(const tin_option *option) {
    if (option->kind == TIN_OPTION_PAIR)
        return 2;
    return option->kind == TIN_OPTION_FLAG ? 0 : option->kind == TIN_OPTION_BOX ? 4 : 1;
}

const void *tin_option_value(const tin_settings *settings, const tin_option *option) {
    return (const char *)settings + option->offset;
}

static tin_status parse_number(tin_context *context, const tin_option *option, const char *text,
                               double *value) {
    char *end = NULL;
    *value = CPLStrtod(text, &end);
    const bool is_whole = option->kind == TIN_OPTION_COUNT;
    if (end == text || *end || !isfinite(*value) || (is_whole && *value != floor(*value)))
        return tin_bad_option(context, "%s takes a %snumber, not \"%s\"", option->name,
                              is_whole ? "whole " : "", text);
    if (option->low < option->high && (*value < option->low || *value > option->high))
        return tin_bad_option(context, "%s must be from %.10g to %.10g, not %s", option->name,
                              option->low, option->high, text);
    return TIN_OK;
}

static tin_status parse_box(tin_context *context, const tin_option *option,
                            const char *const *values, double box[4]) {
    for (int i = 0; i < 4; i++)
        TIN_TRY(parse_number(context, option, values[i], &box[i]));
    if (box[0] > box[2] || box[1] > box[3])
        return tin_bad_option(context, "%s takes %s, in that order", option->name,
                              option->argument);
    return TIN_OK;
}

static tin_status parse_choice(tin_context *context, const tin_option *option, const char *text,
                               uint32_t *choice) {
    char **tokens = CSLTokenizeString2(option->argument, "|", 0);
    const int place = CSLFindString(tokens, text);
    CSLDestroy(tokens);
    if (place < 0)
        return tin_bad_option(context, "%s takes one of %s, not \"%s\"", option->name,
                              option->argument, text);
    *choice = (uint32_t)place;
    return TIN_OK;
}

static tin_status parse_layers(tin_context *context, const char *text, uint32_t *layers) {
    char **tokens = CSLTokenizeString2(text, ", ", 0);
    tin_status status = TIN_OK;
    for (char **token = tokens; *token && status == TIN_OK; token++) {
        uint32_t found = 0;
        tin_listing known = {""};
        for (int kind = 0; kind < TIN_LAYER_KINDS; kind++) {
            tin_list(&known, tin_layers[kind].name);
            if (EQUAL(*token, "all") || EQUAL(*token, tin_layers[kind].name))
                found |= 1U << kind;
        }
        if (!found)
            status =
                tin_bad_option(context, "--layers takes %s or all, not \"%s\"", known.text, *token);
        *layers |= found;
    }
    CSLDestroy(tokens);
    return status;
}

static tin_status store(tin_context *context, tin_settings *settings, const tin_option *option,
                        const char *const *values) {
    void *member = (char *)settings + option->offset;
    double number = 0;
    switch (option->kind) {
    case TIN_OPTION_FLAG:
        *(bool *)member = true;
        break;
    case TIN_OPTION_TEXT:
        *(const char **)member = values[0];
        break;
    case TIN_OPTION_LIST:
        if (CSLFindStringCaseSensitive(*(char ***)member, values[0]) < 0)
            *(char ***)member = CSLAddString(*(char ***)member, values[0]);
        break;
    case TIN_OPTION_PAIRS:
        if (!strchr(values[0], '='))
            return tin_bad_option(context, "%s takes NAME=VALUE, not \"%s\"", option->name,
                                  values[0]);
        *(char ***)member = CSLAddString(*(char ***)member, values[0]);
        break;
    case TIN_OPTION_COUNT:
        TIN_TRY(parse_number(context, option, values[0], &number));
        *(uint32_t *)member = (uint32_t)number;
        break;
    case TIN_OPTION_NUMBER:
        return parse_number(context, option, values[0], member);
    case TIN_OPTION_PAIR:
        TIN_TRY(parse_number(context, option, values[0], member));
        return parse_number(context, option, values[1], (double *)member + 1);
    case TIN_OPTION_BOX:
        return parse_box(context, option, values, member);
    case TIN_OPTION_CHOICE:
        return parse_choice(context, option, values[0], member);
    case TIN_OPTION_LAYERS:
        return parse_layers(context, values[0], member);
    }
    return TIN_OK;
}

tin_status tin_settings_init(tin_context *context, tin_settings *settings) {
    *settings = (tin_settings){0};
    for (size_t i = 0; i < tin_option_count; i++) {
        const tin_option *option = &tin_options[i];
        const bool is_numeric = option->kind == TIN_OPTION_NUMBER ||
                                option->kind == TIN_OPTION_PAIR || option->kind == TIN_OPTION_BOX;
        for (int k = 0; is_numeric && k < tin_option_arity(option); k++)
            ((double *)((char *)settings + option->offset))[k] = NAN;
        if (option->preset)
            TIN_TRY(
                store(context, settings, option, (const char *[4]){option->preset, "", "", ""}));
    }
    return TIN_OK;
}

void tin_settings_clear(tin_settings *settings) {
    for (size_t i = 0; i < tin_option_count; i++)
        if (tin_options[i].kind == TIN_OPTION_PAIRS || tin_options[i].kind == TIN_OPTION_LIST)
            CSLDestroy(*(char **const *)tin_option_value(settings, &tin_options[i]));
}

/* These choose data, so a second value would drop what the first chose. Of others the last counts.
 */
static bool chooses_data(const tin_option *option) {
    static const size_t settings[] = {TIN_SETTING(read.zfield),
                                      TIN_SETTING(read.where),
                                      TIN_SETTING(read.sql),
                                      TIN_SETTING(read.window),
                                      TIN_SETTING(read.columns),
                                      TIN_SETTING(read.classes),
                                      TIN_SETTING(read.nodata),
                                      TIN_SETTING(read.domain_where),
                                      TIN_SETTING(read.breaklines_where),
                                      TIN_SETTING(read.breaklines_zfield),
                                      TIN_SETTING(read.line_codes),
                                      TIN_SETTING(tin),
                                      TIN_SETTING(tin_layer),
                                      TIN_SETTING(volume.against),
                                      TIN_SETTING(volume.against_layer),
                                      TIN_SETTING(at),
                                      TIN_SETTING(at_layer),
                                      TIN_SETTING(at_columns)};
    bool found = false;
    for (size_t i = 0; i < TIN_COUNT_OF(settings); i++)
        found |= option->offset == settings[i];
    return found;
}

tin_status tin_settings_set(tin_context *context, tin_settings *settings, const tin_option *option,
                            const char *const *values) {
    const tin_settings before = *settings;
    settings->is_given[option - tin_options] = true;
    TIN_TRY(store(context, settings, option, values));
    if (!before.is_given[option - tin_options] || !chooses_data(option))
        return TIN_OK;
    const void *old = tin_option_value(&before, option);
    bool is_same =
        option->kind != TIN_OPTION_TEXT || strcmp(*(const char *const *)old, values[0]) == 0;
    for (int i = 0; option->kind != TIN_OPTION_TEXT && i < tin_option_arity(option); i++)
        is_same &=
            ((const double *)old)[i] == ((const double *)tin_option_value(settings, option))[i];
    return is_same ? TIN_OK
                   : tin_bad_option(context,
                                    "%s is given twice with different values, and takes only one",
                                    option->name);
}

const tin_option *tin_option_at(size_t setting) {
    const tin_option *option = tin_options;
    for (; option->offset != setting; option++)
        assert(option + 1 < tin_options + tin_option_count);
    return option;
}

bool tin_settings_has(const tin_settings *settings, size_t setting) {
    return settings->is_given[tin_option_at(setting) - tin_options];
}

tin_option_key tin_key_of(const tin_option *option, bool in_capitals) {
    tin_option_key key;
    CPLStrlcpy(key.text, option->name + strspn(option->name, "-"), sizeof key.text);
    for (char *at = key.text; *at; at++)
        *at = (char)(*at == '-' ? '_' : in_capitals && *at >= 'a' ? *at - 'a' + 'A' : *at);
    return key;
}

unsigned tin_command_layers(tin_command_id command) {
    unsigned layers = 0;
    for (int kind = 0; kind < TIN_LAYER_KINDS; kind++)
        if (!(command == TIN_COMMAND_TRIANGULATE && tin_layers[kind].needs_counts))
            layers |= 1U << kind;
    return layers;
}

tin_status tin_settings_check(tin_context *context, const tin_settings *settings,
                              tin_command_id command, const char *command_name) {
    for (size_t i = 0; i < tin_option_count; i++)
        if (settings->is_given[i] && !(tin_options[i].commands & command))
            return tin_bad_option(context, "%s does not take %s", command_name,
                                  tin_options[i].name);
    for (size_t i = 0; i < tin_option_rule_count; i++) {
        const tin_option_rule rule = tin_option_rules[i];
        if (rule.commands & command && tin_settings_has(settings, rule.setting) &&
            tin_settings_has(settings, rule.other) != rule.needs)
            return tin_bad_option(
                context, rule.needs ? "%s goes with %s%s" : "give %s or %s, not both%s",
                tin_option_at(rule.setting)->name, tin_option_at(rule.other)->name,
                rule.commands == TIN_COMMAND_FIT ? "; a raster takes -co" : "");
    }
    const uint32_t layers = settings->write.layers;
    for (int kind = 0; kind < TIN_LAYER_KINDS && layers != (1U << TIN_LAYER_KINDS) - 1; kind++)
        if (layers & ~tin_command_layers(command) & 1U << kind)
            return tin_bad_option(context, "only build makes the layer %s", tin_layers[kind].name);
    if (layers & 1U << TIN_LAYER_SUPPORT && layers != (1U << TIN_LAYER_KINDS) - 1 &&
        !settings->borrow && command != TIN_COMMAND_MERGE)
        return tin_bad_option(context, "the layer support goes with --borrow");
    if (!isnan(settings->read.domain_z) &&
        command & (TIN_COMMAND_BUILD | TIN_COMMAND_TRIANGULATE | TIN_COMMAND_PLAN) &&
        !tin_domain_file(&settings->read))
        return tin_bad_option(context, "--domain-z goes with --domain FILE");
    char **domains = settings->read.domains;
    if (CSLCount(domains) > 1 &&
        (CSLFindString(domains, "hull") >= 0 || CSLFindString(domains, "auto") >= 0))
        return tin_bad_option(context, "--domain takes files, or else one of hull and auto");
    if (settings->read.z_factor == 0)
        return tin_bad_option(context, "--z-factor must not be 0");
    const char *extension = settings->report ? CPLGetExtension(settings->report) : "json";
    if (!EQUAL(extension, "json") && !EQUAL(extension, "html") && !EQUAL(extension, "htm"))
        return tin_bad_option(context, "--report takes a name that ends in .json or .html");
    int index[3];
    const char *columns = settings->read.columns;
    if (columns && tin_parse_columns(context, columns, NULL, command == TIN_COMMAND_DRAPE, index) ==
                       TIN_ERROR_OPTION)
        return TIN_ERROR_OPTION;
    return TIN_OK;
}

uint32_t tin_settings_min_samples(const tin_settings *settings) {
    const bool is_given = tin_settings_has(settings, TIN_SETTING(min_samples));
    return is_given ? settings->min_samples : tin_patch_size(settings->fit_degree);
}

tin_status tin_settings_promises(tin_context *context, const tin_settings *settings,
                                 tin_command_id command, tin_promises *promises) {
    promises->is_through_samples = command == TIN_COMMAND_TRIANGULATE || settings->through_samples;
    tin_build_options *build = &promises->build;
    tin_build_defaults(build);
    build->min_samples = tin_settings_min_samples(settings);
    build->max_samples = settings->max_samples ? settings->max_samples : 3 * build->min_samples - 1;
    build->domain =
        CSLFindString(settings->read.domains, "hull") >= 0 ? TIN_DOMAIN_HULL : TIN_DOMAIN_AUTO;
    build->borrow = settings->borrow;
    build->min_angle_deg = settings->min_angle;
    build->fit_degree = settings->fit_degree;
    build->max_condition = isnan(settings->max_condition) ? 0 : settings->max_condition;
    build->method = (tin_method)settings->method;
    tin_triangulate_options *triangulation = &promises->triangulation;
    tin_triangulate_defaults(triangulation);
    triangulation->start = (tin_start)settings->start;
    triangulation->optimize = (tin_optimize)settings->optimize;
    triangulation->reduce = (tin_reduce)settings->reduce;
    triangulation->pick = (tin_pick)settings->pick;
    triangulation->seed = settings->seed;
    triangulation->max_vertices = settings->max_vertices;
    build->max_error = triangulation->max_error =
        isnan(settings->max_error) ? 0 : settings->max_error;
    build->max_degree = triangulation->max_degree = settings->max_degree;
    build->best_effort = triangulation->best_effort = settings->best_effort;
    build->max_gap = triangulation->max_gap = isnan(settings->max_gap) ? 0 : settings->max_gap;
    build->line_tolerance = triangulation->line_tolerance =
        isnan(settings->line_tolerance) ? TIN_AUTO : settings->line_tolerance;
    if (command == TIN_COMMAND_FIT && !tin_settings_bound_mesh(settings))
        build->max_gap = 0; /* it masks the surface instead */
    build->promises_gap = triangulation->promises_gap =
        build->max_gap > 0 && command != TIN_COMMAND_FIT && !settings->gap_is_aim;
    if (build->domain == TIN_DOMAIN_HULL && build->max_gap > 0)
        return tin_bad_option(context, "give --domain hull or --max-gap, not both");
    size_t triangles = 0;
    return promises->is_through_samples ? tin_triangulate(context, NULL, triangulation, NULL)
                                        : tin_build_estimate(context, 0, build, &triangles);
}

static tin_status parse_auto(tin_context *context, const tin_settings *settings, size_t setting,
                             double high, double *value) {
    const tin_option *option = tin_option_at(setting);
    const char *text = *(const char *const *)tin_option_value(settings, option);
    char *end = NULL;
    *value = EQUAL(text, "auto") ? TIN_AUTO : CPLStrtod(text, &end);
    if (end && (end == text || *end || !(*value >= 0 && *value <= high)))
        return tin_bad_option(context, "%s takes auto or a number from 0 %s, not \"%s\"",
                              option->name, high == 1 ? "to 1" : "up", text);
    return TIN_OK;
}

tin_status tin_settings_fit(tin_context *context, const tin_settings *settings,
                            tin_fit_options *options) {
    tin_fit_defaults(options);
    options->subdivisions = settings->subdivisions ? (int32_t)settings->subdivisions - 1 : TIN_AUTO;
    TIN_TRY(parse_auto(context, settings, TIN_SETTING(smoothing), INFINITY, &options->smoothing));
    TIN_TRY(parse_auto(context, settings, TIN_SETTING(tension), 1, &options->tension));
    options->outliers = (tin_outliers)settings->outliers;
    options->spline = (tin_spline)settings->spline;
    options->max_gap = isnan(settings->max_gap) ? 0 : settings->max_gap;
    options->has_domain_z = !isnan(settings->read.domain_z);
    options->domain_z = settings->read.domain_z;
    if (options->has_domain_z && !settings->tin &&
        (!settings->read.domains || EQUAL(*settings->read.domains, "auto")))
        return tin_bad_option(context,
                              "--domain-z goes with --domain FILE, --domain hull or --tin");
    return tin_fit(context, NULL, options, NULL);
}

static const tin_option *find_surface_option(const tin_settings *settings) {
    for (const tin_option *option = tin_options; option < tin_options + tin_option_count; option++)
        if (settings->is_given[option - tin_options] &&
            (EQUAL(option->group, "Surface") || option->offset == TIN_SETTING(raster.data_type) ||
             option->offset == TIN_SETTING(raster.nodata)))
            return option;
    return NULL;
}

tin_status tin_settings_products(tin_context *context, const tin_settings *settings,
                                 unsigned *products) {
    static const char *const names[] = {"tin", "parts", "surface", NULL};
    const tin_option *for_surface = find_surface_option(settings);
    char **tokens = CSLTokenizeString2(settings->make ? settings->make
                                       : for_surface  ? "tin,surface"
                                                      : "tin",
                                       ", ", 0);
    bool is_known = *tokens != NULL;
    *products = 0;
    for (char **token = tokens; *token; token++) {
        const int product = CSLFindString((char **)names, *token);
        is_known &= product >= 0;
        *products |= product >= 0 ? 1U << product : 0;
    }
    CSLDestroy(tokens);
    if (*products & 1U << TIN_MAKE_PARTS)
        *products |= 1U << TIN_MAKE_TIN;
    if (!is_known)
        return tin_bad_option(context, "--make takes any of tin,parts,surface, not \"%s\"",
                              settings->make);
    if (for_surface && !(*products & 1U << TIN_MAKE_SURFACE))
        return tin_bad_option(context, "%s goes with --make surface", for_surface->name);
    return TIN_OK;
}

bool tin_settings_bound_mesh(const tin_settings *settings) {
    static const size_t bounds[] = {TIN_SETTING(min_samples), TIN_SETTING(max_samples),
                                    TIN_SETTING(max_degree),  TIN_SETTING(fit_degree),
                                    TIN_SETTING(min_angle),   TIN_SETTING(borrow)};
    bool any = false;
    for (size_t i = 0; i < TIN_COUNT_OF(bounds); i++)
        any |= tin_settings_has(settings, bounds[i]);
    return any;
}
