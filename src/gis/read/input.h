/* All the inputs of a run, as one set of sites in one planar CRS. */
#ifndef TIN_GIS_READ_INPUT_H
#define TIN_GIS_READ_INPUT_H

#include "gis/read/source.h"

typedef struct tin_input {
    tin_samples samples; /* once there are sites, only its count and ids are left */
    tin_tally skipped;
    tin_source *sources;
    size_t source_count;
    tin_crs working; /* that of the sites */
    tin_crs output;  /* a geographic -t_srs, or else NULL */
    tin_sites *sites;
} tin_input;

typedef struct tin_input_request {
    char **paths;
    const tin_read_options *options;
    bool keeps_ids;
    /* To match a TIN: its CRS, or none, replaces -t_srs. */
    bool has_fixed_crs;
    tin_crs fixed_crs;
} tin_input_request;

/* Clear the input even after a failure. */
tin_status tin_input_read(tin_session *session, const tin_input_request *request, tin_input *input);
void tin_input_clear(tin_input *input);

/* What -s_srs or -a_srs says, or NULL. */
const char *tin_assigned_crs(const tin_read_options *options);

/* Puts the name of the input, or the number of them, before the message of a failure. */
tin_status tin_input_blame(const tin_input *input, tin_status status);

#endif
