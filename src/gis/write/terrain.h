/* What the derivatives of a surface say about the terrain. */
#pragma once

#include "gis/crs.h"

#define TIN_DERIVE_CHOICES "height|slope|aspect|hillshade|uncertainty|curvature"

typedef enum tin_derive {
    TIN_DERIVE_HEIGHT,
    TIN_DERIVE_SLOPE,       /* degrees from level */
    TIN_DERIVE_ASPECT,      /* the downhill direction, in degrees clockwise from grid north */
    TIN_DERIVE_HILLSHADE,   /* 1 to 255, lit from 45 degrees up in the north-west, as by gdaldem */
    TIN_DERIVE_UNCERTAINTY, /* what about 68 % of errors are within */
    TIN_DERIVE_CURVATURE    /* of the profile, then of the plan; per metre, positive where convex */
} tin_derive;

#define TIN_MOST_BANDS 2

/* How many values a place gets. */
static inline int tin_derive_bands(tin_derive what) {
    return what == TIN_DERIVE_CURVATURE ? 2 : 1;
}

const char *tin_derive_name(tin_derive what);

/* Of a band or a field, counted from 0. */
const char *tin_derive_band_name(tin_derive what, int band);

/* Of the slope, aspect or hillshade. NaN for a gradient of NaN, and for the aspect of level ground.
 */
double tin_terrain_value(const tin_compass *compass, tin_derive what, double dz_dx, double dz_dy);

#define TIN_MOST_PLACES 8192

/* An even choice among the places that got a value, in the working CRS. Starts zeroed. */
typedef struct tin_places {
    double x[TIN_MOST_PLACES];
    double y[TIN_MOST_PLACES];
    uint64_t lot[TIN_MOST_PLACES];
    size_t count;
    uint64_t seen;
    int halvings; /* a place is kept if so many bits of its lot are 0 */
} tin_places;

/* A fitted surface, and what is wanted of it. */
typedef struct tin_terrain {
    const tin_surface *surface;
    tin_crs working;
    tin_derive what;
    tin_places *places;
    const tin_ground *ground; /* stands in for a NULL surface, and needs no places */
} tin_terrain;

/* Evaluates at points in `crs`, whose x and y are used up. Their z become the heights, and
 * `derived`, which may begin at z itself, gets what else is wanted, one band after the other.
 * `sigma`, unless NULL, takes the uncertainty in its place. All are NaN where the surface has no
 * value. */
tin_status tin_terrain_sample(tin_session *session, const tin_terrain *terrain, tin_crs crs,
                              tin_coordinates points, double *derived, double *sigma);
