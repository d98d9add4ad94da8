/* All the inputs of a run, as one set of sites in one planar CRS. */
#pragma once

#include "gis/read/input_lines.h"

/* What became of the samples, and what reports tell of the sites. */
typedef struct tin_account {
    size_t read;
    size_t outside;
    size_t merged;
    size_t sites;
    double largest_spread;
    double hull_area;
    double diameter;
} tin_account;

typedef struct tin_input {
    tin_samples samples; /* once there are sites, only its count and ids are left */
    tin_tally skipped;
    char **paths; /* of the sources */
    tin_source *sources;
    size_t source_count;
    tin_crs working;      /* that of the sites */
    tin_crs output;       /* a geographic -t_srs, or else NULL */
    bool runs_past_180;   /* there, for a TIN in parts, as the longitudes of the whole do */
    tin_polylines domain; /* these two are in the working CRS */
    tin_polylines breaklines;
    tin_constraints *constraints; /* NULL if both are empty */
    tin_constraints *contours;    /* the level lines among the samples, or NULL */
    tin_sites *sites;
    tin_account account;
} tin_input;

typedef struct tin_input_request {
    char **paths;
    const tin_read_options *options;
    bool keeps_ids;
    bool keeps_contours; /* for a fit, which also sees to the height of the border itself */
    /* To match a TIN: its CRS, or none, replaces -t_srs. */
    bool has_fixed_crs;
    tin_crs fixed_crs;
    char **metadata;       /* that TIN's; its lines stand in for those that are not given */
    bool takes_own_lines;  /* those of a LandXML input, unless others are given */
    bool needs_no_samples; /* a domain's own heights will do */
} tin_input_request;

/* Clear the input even after a failure. */
tin_status tin_input_read(tin_session *session, const tin_input_request *request, tin_input *input);
void tin_input_clear(tin_input *input);

/* Its steps, for inputs that are too large for memory. The first only lists the sources. */
tin_status tin_input_list(tin_session *session, const tin_input_request *request, tin_input *input);

/* Reads one of them into the spool. `input` gets that source, and a digest of its samples. */
tin_status tin_input_spool(tin_session *session, const tin_read_options *options,
                           const tin_source *source, tin_spool *spool, tin_input *input);

/* Brings the samples of all sources, or their digests, into one CRS, and reads the lines. */
tin_status tin_input_unite(const tin_input_request *request, tin_input *input);

typedef tin_status tin_sample_sink(void *user, const tin_sample *samples, size_t count);

/* Shows the spooled samples of a source in that CRS, run by run. */
tin_status tin_input_replay(const tin_input *input, const tin_source *source,
                            const tin_spool *spool, tin_sample_sink *sink, void *user);

/* `xy`, unless it is NULL, is where their heights differ most. */
void tin_tell_of_duplicates(const tin_input *input, const double *xy);

/* What -s_srs or -a_srs says, or NULL. */
const char *tin_assigned_crs(const tin_read_options *options);

/* Where a site was read: the id of its feature, line or cell, and its input, counted from 1. */
int64_t tin_site_source_id(const tin_input *input, size_t site);
size_t tin_site_source_number(const tin_input *input, size_t site);

/* Puts the name of the input, or the number of them, before the message of a failure. */
tin_status tin_input_blame(const tin_input *input, tin_status status);
