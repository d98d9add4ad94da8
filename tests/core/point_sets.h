/* Seeded point sets, each of a kind that is hard for a mesher in its own way. */
#ifndef POINT_SETS_H
#define POINT_SETS_H

#include <stddef.h>
#include <stdint.h>

typedef enum point_kind {
    UNIFORM,
    CLUSTERED,
    LATTICE,
    RING,
    L_SHAPE,
    CORRIDOR,
    ISLANDS,
    CROSS_SECTIONS,
    LINE_AND_POINT,
    OUTLIERS,
    FAR_OFFSET,
    SPIRAL,
    STRAYS,
    NESTED,
    CIRCLE,
    THIN_STRIP,
    ROUNDED_LINE,
    POINT_KINDS
} point_kind;

typedef struct point_set {
    size_t count;
    double *x;
    double *y;
    double *z;
} point_set;

const char *point_kind_name(point_kind kind);
point_set point_set_allocate(size_t count);
point_set point_set_make(point_kind kind, size_t count, uint64_t seed);

/* The test sets of Rachholz's thesis, section 7.3, in a frame of 6000 by 4400. The first is random.
 * The second has most points on one arc and a few far outside, which gives concave fans. */
point_set point_set_thesis_random(size_t count, uint64_t seed);
point_set point_set_thesis_fan(size_t count, uint64_t seed);

void point_set_free(point_set *set);

#endif
