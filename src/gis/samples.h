/* The samples as they are read, and the account of those that are not. */
#pragma once

#include "geometry/segments.h"
#include "gis/spool.h"

/* Strings and lists are borrowed; NULL and NaN mean that an option was not given. */
typedef struct tin_read_options {
    const char *zfield;
    char **layers;
    const char *layer; /* the one of those that is being read */
    const char *where;
    const char *sql;
    const char *columns;
    const char *classes;
    const char *source_crs;
    const char *assigned_crs; /* another spelling of source_crs */
    const char *target_crs;
    char **domains; /* files, or a word that tin_domain_file knows */
    char **domain_layers;
    const char *domain_where;
    char **breaklines;
    char **breaklines_layers;
    const char *breaklines_where;
    const char *breaklines_zfield;
    const char *line_codes;
    char **open_options;
    double window[4]; /* x min, y min, x max, y max */
    double domain_z;
    double nodata;
    double z_factor;
    double merge_distance;
    uint32_t duplicates;  /* a tin_duplicates */
    uint32_t decimal;     /* a tin_mark */
    bool needs_no_height; /* text is read for its positions, and z stands for y once more */
    bool wants_lines;     /* which a table can only have as WKT */
    bool wants_polygons;  /* rather than other lines */
} tin_read_options;

typedef enum tin_skip {
    TIN_SKIP_NO_POSITION,
    TIN_SKIP_NO_HEIGHT,
    TIN_SKIP_NODATA,
    TIN_SKIP_CLASS, /* of lidar: not one that was asked for */
    TIN_SKIP_NOISE, /* of lidar, or withheld */
    TIN_SKIP_NO_FIX,
    TIN_SKIP_ANNOTATION, /* of a drawing */
    TIN_SKIP_AT_ZERO,
    TIN_SKIP_KINDS
} tin_skip;

typedef struct tin_tally {
    size_t count[TIN_SKIP_KINDS];
    int64_t first_id[TIN_SKIP_KINDS];
} tin_tally;

typedef struct tin_samples {
    tin_session *session;
    const tin_read_options *options;
    bool keeps_ids;
    bool keeps_contours;
    bool are_depths; /* by the name of some input's field or column */
    double *x;
    double *y;
    double *z;
    int64_t *id; /* feature id, line number or cell number */
    size_t count;
    size_t room;
    uint32_t (*link)[2]; /* the samples at the ends of each segment of a level line */
    size_t link_count;
    size_t link_room;
    tin_spool *spool; /* while it is set, samples go there and are only counted here */
    bool has_angles;  /* x and y were spelt as such */
    bool has_layers;  /* so that -layer means something */
    bool has_height;  /* other than 0; these are of the input being read */
    tin_tally skipped;
    const char *id_name; /* what its ids are, such as "line" */
    /* Where these are only a digest: adds those near the lines. May be NULL. */
    tin_status (*fetch_near)(void *fetcher, const tin_segments *lines);
    void *fetcher;
} tin_samples;

/* Refuses at once a further `count` samples that the index type or the memory could not hold. */
tin_status tin_samples_expect(const tin_samples *samples, double count);

/* The same, and makes room for them. */
tin_status tin_samples_reserve(tin_samples *samples, double count);

/* Adds the sample, or counts it as skipped: NaN stands for a value that is missing. */
tin_status tin_samples_add(tin_samples *samples, double x, double y, double z, int64_t id);
void tin_samples_skip(tin_samples *samples, tin_skip why, int64_t id);

/* Adds samples that were read before, as they are. */
tin_status tin_samples_append(tin_samples *samples, const tin_sample *more, size_t count);

/* Takes the samples from `first` on for one line, and links them if it is a contour. */
tin_status tin_samples_link(tin_samples *samples, size_t first, bool is_closed);

/* Forgets the input being read, which started at `first`. */
void tin_samples_rewind(tin_samples *samples, size_t first);

/* Frees x, y, z and the links. The ids stay. */
void tin_samples_drop_coordinates(tin_samples *samples);

bool tin_is_nodata(double z, double nodata);

bool tin_has_window(const tin_read_options *options);
bool tin_is_outside_window(const tin_read_options *options, double x, double y);

size_t tin_tally_total(const tin_tally *tally);
const char *tin_skip_name(tin_skip why);
const char *tin_skip_phrase(tin_skip why);
