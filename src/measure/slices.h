/* Cuts a ground at levels, into the loose segments of its contours or of its bands' rims. */
#pragma once

#include "measure/ground.h"

/* Band b holds the heights from level b - 1 up to, but without, level b. The caller fills in the
 * first five members and zeroes the rest. */
typedef struct tin_slices {
    tin_context *context;
    const tin_ground *ground;
    const double *levels; /* strictly rising */
    uint32_t level_count;
    bool makes_bands;

    /* A group is all of one level, with the higher ground on the right; or the rim of one connected
     * part of a band, which is on the left. They are in rising order. */
    uint32_t group_count;
    uint32_t *first; /* by group, and one more: its first segment */
    uint32_t *rank;  /* by group: its level or band */
    tin_point *from;
    tin_point *to;
} tin_slices;

/* Clear the slices even after a failure. */
tin_status tin_slice(tin_slices *slices);
void tin_slices_clear(tin_slices *slices);
