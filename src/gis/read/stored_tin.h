/* A TIN as some file holds it: loose triangles, none of which is trusted. */
#pragma once

#include "gis/crs.h"
#include "gis/promises.h"
#include "gis/read/stored_mesh.h"
#include "model/model.h"

#define TIN_CLAIM_FIELDS 6

typedef struct tin_stored {
    tin_session *session;
    double *corners; /* x, y, z, three times a triangle; z is NaN where there is none */
    tin_claim *claims;
    int claim_field[TIN_CLAIM_FIELDS];
    size_t count;
    size_t room;
    bool keeps_no_corners;
    tin_mesh_frame *frame; /* if set, only the shape is read: no claims, and no hash */
    uint64_t hash;         /* the sum of tin_triangle_hash */
    char *layer_name;      /* NULL in a mesh file */
    char **metadata;
    bool has_own_metadata; /* in the file itself, and so true to its CRS */
    tin_crs crs;           /* of the corners */
    bool was_transformed;
} tin_stored;

/* The TIN starts zeroed, but for `keeps_no_corners` and `frame`. `layer` may be NULL. Clear the TIN
 * even after a failure. */
tin_status tin_stored_read(tin_session *session, const char *path, const char *layer,
                           tin_stored *tin);
void tin_stored_clear(tin_stored *tin);

/* Brings the corners into the CRS in which the metadata says that the promises hold. */
tin_status tin_stored_to_working_crs(tin_stored *tin, char **metadata);

/* The checked model of the triangles. Its faults are findings. */
tin_status tin_stored_judge(tin_stored *tin, const tin_sites *sites, tin_promises promises,
                            double line_deviation, tin_model **model);

/* How far a corner may have moved on its way through the file. */
double tin_stored_slack(const tin_stored *tin);

/* The same in any order of the corners. */
uint64_t tin_triangle_hash(const double corners[9]);
