/* The search that every mesh goes through, be it of all sites, between lines, or of a tile or a
 * seam. */
#pragma once

#include "mesher/cost.h"

#define TIN_NO_CUTS ((tin_box){{-INFINITY, -INFINITY}, {INFINITY, INFINITY}})

typedef struct tin_meshing tin_meshing;

struct tin_meshing {
    tin_model *model;
    /* Gives the model a packed mesh, whose exceptions to Delaunay are pinned, and fills its
     * buckets. It sets `is_placed` unless there is none to search from. */
    tin_status (*start)(tin_meshing *meshing);
    void *user;
    const tin_sites *all; /* their gaps count, though the model may have only a part of them */
    tin_box cuts;         /* about a tile; infinite where there is none */
    bool lines_are_final; /* they will not be simplified further, so what they cut off may open */
    bool borrows;         /* triangles may hold too few sites, and none opens but in a gap */
    tin_wanted_areas wanted; /* if there are any, the search works only on these */
    bool coarsens;           /* or else, with this, only on removing triangles within max_error */
    uint32_t near_miss; /* so few violations are a trap that a fresh start seldom meets again */
    tin_random random;

    bool is_placed;
    uint32_t violations; /* triangles out of bounds; with none, any empty ones are openings */
};

/* A `start` that goes on from a finished model. */
tin_status tin_meshing_take_up(tin_meshing *meshing);

/* Starts and repairs, and after a near miss does so again. */
tin_status tin_meshing_run(tin_meshing *meshing);

static inline bool tin_meshing_solved(const tin_meshing *meshing) {
    return meshing->is_placed && meshing->violations == 0;
}
