/* Finds the cheapest triangulation of a cavity that keeps its points within the limit. It works in
 * floats, and only proposes: tin_cavity_replace has the last word. */
#pragma once

#include "subset/cavity.h"

#define TIN_FILLER_RING 13 /* two vertices of degree 8 have 12 neighbours */
#define TIN_FILLER_CORNERS (TIN_FILLER_RING + 1)
#define TIN_EXCESS_COST 8 /* of an edge too many, against about 1 for a sliver */

typedef struct tin_priced {
    uint32_t stamp;
    float cost;
} tin_priced;

/* Starts zeroed, but for the cavity's subset. */
typedef struct tin_filler {
    tin_cavity cavity;
    tin_random random;
    double noise;        /* added at random to each triangle's cost */
    bool allows_slivers; /* else none is made that is thinner than any that goes */

    double cost; /* of the cavity as it is */
    double least_sine_squared;
    float *coordinates; /* of the points: x, y and z, each in a run of `stride` */
    size_t stride;
    float corner[TIN_FILLER_CORNERS][3];
    int spare_degree[TIN_FILLER_CORNERS]; /* triangles that each corner may get */
    double excess_cost[TIN_FILLER_CORNERS];
    uint32_t stamp;      /* of the centre */
    uint32_t ring_stamp; /* of the cavity */
    tin_priced priced[TIN_FILLER_CORNERS][TIN_FILLER_CORNERS][TIN_FILLER_CORNERS];
} tin_filler;

tin_status tin_filler_reserve(tin_filler *filler, size_t points);
void tin_filler_clear(tin_filler *filler);

/* Takes up the open cavity. False if its points are too many. */
bool tin_filler_load(tin_filler *filler);

/* Works out `cost`. */
void tin_filler_appraise(tin_filler *filler);

/* `centre` is a place among the cavity's points, or TIN_NONE. If there is a filling that costs
 * less than `*cost`, it sets both, and returns true. */
bool tin_filler_solve(tin_filler *filler, uint32_t centre, double *cost, tin_filling *filling);
