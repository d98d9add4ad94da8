/* The one table of options. Parsers, help texts and reports are all made from it. */
#pragma once

#include "gis/write/raster.h"

/* Values are bits, so that an option can list its commands. */
typedef enum tin_command_id {
    TIN_COMMAND_BUILD = 1,
    TIN_COMMAND_VERIFY = 2,
    TIN_COMMAND_INFO = 4,
    TIN_COMMAND_TRIANGULATE = 8,
    TIN_COMMAND_FIT = 16,
    TIN_COMMAND_PLAN = 32,
    TIN_COMMAND_RUN = 64,
    TIN_COMMAND_MERGE = 128,
    TIN_COMMAND_CONTOUR = 256,
    TIN_COMMAND_VOLUME = 512,
    TIN_COMMAND_DRAPE = 1024,
    TIN_COMMAND_GRID = 2048
} tin_command_id;

#define TIN_MAX_OPTIONS 128

typedef struct tin_contour_settings {
    double interval;
    double offset;
    char **levels;
    const char *field;
    const char *low_field;
    const char *high_field;
    bool is_3d;
    bool makes_bands;
    bool is_smooth;
} tin_contour_settings;

typedef struct tin_volume_settings {
    double level;
    const char *levels;
    const char *against;
    const char *against_layer;
} tin_volume_settings;

typedef struct tin_settings {
    tin_read_options read;
    tin_write_options write;
    tin_raster_options raster;
    tin_contour_settings contour;
    tin_volume_settings volume;
    const char *at;
    const char *at_layer;
    const char *at_columns;
    const char *tin;
    const char *smoothing;
    const char *tension;
    const char *outliers_file;
    const char *report;
    const char *suffix;
    const char *make;
    const char *tin_layer;
    char **config;
    uint32_t min_samples;
    uint32_t max_samples;
    uint32_t max_degree;
    uint32_t fit_degree;
    uint32_t max_vertices;
    uint32_t method; /* these five are values of the core's enums */
    uint32_t start;
    uint32_t optimize;
    uint32_t reduce;
    uint32_t pick;
    uint32_t seed;
    uint32_t subdivisions; /* one more than their number, and 0 for auto */
    uint32_t derive;       /* a tin_derive */
    uint32_t outliers;     /* a tin_outliers */
    uint32_t spline;       /* a tin_spline */
    uint32_t tile_samples;
    uint32_t threads;
    double min_angle;
    double max_condition;
    double max_error;
    double max_gap;
    double line_tolerance;
    double step;

    bool borrow;
    bool best_effort;
    bool through_samples;
    bool gap_is_aim; /* it comes from a TIN or a plan that made no promise of it */
    bool each;
    bool defer;
    bool surface;
    bool json;
    bool progress;
    bool quiet;
    bool help;
    bool version;
    bool is_given[TIN_MAX_OPTIONS]; /* by the option's place in the table */
} tin_settings;

/* With the type of the member of tin_settings that each is stored in. */
typedef enum tin_option_kind {
    TIN_OPTION_FLAG,   /* bool */
    TIN_OPTION_TEXT,   /* const char *, borrowed */
    TIN_OPTION_LIST,   /* char **: text, as often as it is given */
    TIN_OPTION_PAIRS,  /* char **: NAME=VALUE, as often as it is given */
    TIN_OPTION_COUNT,  /* uint32_t */
    TIN_OPTION_NUMBER, /* double, NaN if not given */
    TIN_OPTION_PAIR,   /* double[2], NaN if not given */
    TIN_OPTION_BOX,    /* double[4] */
    TIN_OPTION_CHOICE, /* uint32_t: the place of the choice in `argument` */
    TIN_OPTION_LAYERS  /* uint32_t: a set of tin_layer_kind */
} tin_option_kind;

typedef struct tin_option {
    const char *name;
    const char *group;
    unsigned commands;
    tin_option_kind kind;
    size_t offset;
    const char *argument; /* the choices, if there are any, between bars */
    const char *help;
    const char *preset; /* the default, as a user would write it */
    double low;         /* the range of a count or number, unless both are 0 */
    double high;
    const char *alias;
    const char *label;       /* its caption in a dialog; NULL if it is for the command line only */
    const char *help_in_use; /* if it differs in the commands that use a TIN */
    bool is_basic;           /* a dialog shows it at first sight */
    unsigned recalled_by; /* the commands that take it from a TIN's or a plan's metadata, unless it
                             is given */
} tin_option;

extern const tin_option tin_options[];
extern const size_t tin_option_count;

/* In these commands, one option needs another, or else excludes it. */
typedef struct tin_option_rule {
    size_t setting;
    size_t other;
    unsigned commands;
    bool needs;
} tin_option_rule;

extern const tin_option_rule tin_option_rules[];
extern const size_t tin_option_rule_count;

/* Dashes, underscores and case do not matter, so "MIN_SAMPLES" finds --min-samples. */
const tin_option *tin_option_find(const char *name, size_t length);
/* The option whose name is nearest to a mistyped one, or NULL. */
const tin_option *tin_option_suggest(const char *name, size_t length);
int tin_option_arity(const tin_option *option);
const void *tin_option_value(const tin_settings *settings, const tin_option *option);

tin_status tin_settings_init(tin_context *context, tin_settings *settings);
void tin_settings_clear(tin_settings *settings);

/* `values` has tin_option_arity strings, which must outlive the settings. */
tin_status tin_settings_set(tin_context *context, tin_settings *settings, const tin_option *option,
                            const char *const *values);
/* An option is known by the member that stores it. */
#define TIN_SETTING(member) offsetof(tin_settings, member)
const tin_option *tin_option_at(size_t setting);
bool tin_settings_has(const tin_settings *settings, size_t setting);

/* Its name with no dashes in front, and underscores for the others, as JSON and metadata spell it.
 */
typedef struct tin_option_key {
    char text[32];
} tin_option_key;

tin_option_key tin_key_of(const tin_option *option, bool in_capitals);

/* The set of layers that a command can write. */
unsigned tin_command_layers(tin_command_id command);

/* Refuses options that the command does not take, or that contradict each other. */
tin_status tin_settings_check(tin_context *context, const tin_settings *settings,
                              tin_command_id command, const char *command_name);

uint32_t tin_settings_min_samples(const tin_settings *settings);

/* What the command's TIN promises, with every default worked out, and checked. */
tin_status tin_settings_promises(tin_context *context, const tin_settings *settings,
                                 tin_command_id command, tin_promises *promises);

tin_status tin_settings_fit(tin_context *context, const tin_settings *settings,
                            tin_fit_options *options);

typedef enum tin_tile_product {
    TIN_MAKE_TIN,
    TIN_MAKE_PARTS,
    TIN_MAKE_SURFACE
} tin_tile_product;

/* What a plan of tiles is to make: a bit for each of those. */
tin_status tin_settings_products(tin_context *context, const tin_settings *settings,
                                 unsigned *products);

/* Whether any bound on counts, degrees or angles was given. */
bool tin_settings_bound_mesh(const tin_settings *settings);
