#pragma once

#include "mesher/search.h"
#include "mesher/site_buffer.h"

/* One worker's state. */
typedef struct tin_trial {
    const tin_search *search;
    tin_random random;
    tin_site_buffer buffer;
    tin_edit edit;

    /* What the open edit would make of its triangles and vertices, in the journal's order. */
    float shape[TIN_EDIT_ROOM];
    float gap_cost[TIN_EDIT_ROOM];
    float condition[TIN_EDIT_ROOM];
    float overreach[TIN_EDIT_ROOM];
    uint32_t count[TIN_EDIT_ROOM];
    uint32_t degree[TIN_EDIT_ROOM];
} tin_trial;

/* The weight of a violation in a triangle. */
static inline double tin_weight_of(const tin_search *search, const uint32_t vertex[3]) {
    const float *pressure = search->pressure;
    return 1 + (pressure[vertex[0]] + pressure[vertex[1]] + pressure[vertex[2]]) * (1.0 / 3);
}

/* Costs the open edit, and keeps it or undoes it. `surcharge` is added to that cost. */
void tin_trial_decide(tin_trial *trial, double surcharge);

/* At least what the open edit costs, whatever the shapes and the counts become. */
double tin_trial_least_cost(const tin_trial *trial);

/* Anneals the place of one inner vertex within the open edit, flipping nothing. It only proposes:
 * if it returns true, `*to` is new, and costs about `*rise` more. */
bool tin_settle(tin_trial *trial, uint32_t vertex, int steps, tin_point *to, double *rise);

/* Tries one random edit at or beside a triangle whose vertices the trial's editor owns. */
void tin_try_edit(tin_trial *trial, uint32_t triangle);
