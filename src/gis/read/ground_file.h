/* Any program's TIN, read to be measured: in a planar CRS, with its units known. */
#pragma once

#include "gis/read/stored_mesh.h"

/* Each CRS is NULL if the file has none. */
typedef struct tin_ground_file {
    tin_session *session;
    const char *path;
    const char *layer; /* as asked for */
    tin_ground *ground;
    tin_crs source;  /* of the file */
    tin_crs shown;   /* of results, and of the ground's heights */
    tin_crs working; /* of the ground: `shown`, unless that is geographic */
    double unit;     /* metres in that of x and y; 0 if it is unknown */
    double rise;     /* as tin_crs_rise, or 0 likewise */
    double scale;    /* by which a file with no CRS is brought into another's unit */
    double slack;    /* what rounding in a file may do to x and y */
    char **metadata;
    char *layer_name;
    bool has_own_lines;
} tin_ground_file;

/* The caller sets the first three members, and zeroes the rest. With `like`, the TIN comes into the
 * CRS and units of that one. Clear the file even after a failure. */
tin_status tin_ground_file_read(tin_ground_file *file, const tin_read_options *options,
                                const tin_ground_file *like);
void tin_ground_file_clear(tin_ground_file *file);

/* Moves points as the TIN's own corners were. */
tin_status tin_ground_file_place(const tin_ground_file *file, tin_coordinates points);

/* Moves x and y, and leaves the heights alone. Either CRS may be NULL, and then nothing moves. */
tin_status tin_transform_plan(tin_session *session, tin_crs from, tin_crs to,
                              tin_coordinates points);
