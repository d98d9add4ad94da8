/* Convex polygons with a linear value, and their cutting. Their x and y count from a corner of the
 * triangle that they are part of, so that large coordinates cost no digits. */
#pragma once

#include "geometry/point.h"

#define TIN_PIECE_ROOM 64

typedef struct tin_piece {
    int count;
    struct tin_piece_corner {
        tin_point at;
        double value;
    } corner[TIN_PIECE_ROOM];
} tin_piece;

/* The part where `sign` times `distance`, given by corner and linear, is not negative. */
static inline void tin_piece_cut(const tin_piece *piece, const double *distance, double sign,
                                 tin_piece *part) {
    int count = 0;
    for (int i = 0, last = piece->count - 1; i < piece->count && count + 2 <= TIN_PIECE_ROOM;
         last = i++) {
        const struct tin_piece_corner *a = &piece->corner[last];
        const struct tin_piece_corner *b = &piece->corner[i];
        if ((distance[last] < 0 && distance[i] > 0) || (distance[last] > 0 && distance[i] < 0)) {
            const double share = distance[last] / (distance[last] - distance[i]);
            part->corner[count++] = (struct tin_piece_corner){
                tin_between(a->at, b->at, share), a->value + share * (b->value - a->value)};
        }
        if (sign * distance[i] >= 0)
            part->corner[count++] = *b;
    }
    part->count = count;
}

/* Gives each corner's distance to the left of a line, times the length from a to b, and returns
 * the least and the greatest as x and y. */
static inline tin_point tin_piece_sides(const tin_piece *piece, tin_point a, tin_point b,
                                        double *distance) {
    tin_point range = {INFINITY, -INFINITY};
    for (int i = 0; i < piece->count; i++) {
        distance[i] = tin_doubled_area(a, b, piece->corner[i].at);
        range = (tin_point){tin_min(range.x, distance[i]), tin_max(range.y, distance[i])};
    }
    return range;
}

typedef struct tin_integral {
    double area;
    double volume; /* of the value less a level */
} tin_integral;

static inline tin_integral tin_piece_integral(const tin_piece *piece, double level) {
    const struct tin_piece_corner *c = piece->corner;
    tin_integral sum = {0, 0};
    for (int i = 2; i < piece->count; i++) {
        const double area = tin_doubled_area(c[0].at, c[i - 1].at, c[i].at);
        sum.area += area;
        sum.volume +=
            area * ((c[0].value - level) + (c[i - 1].value - level) + (c[i].value - level));
    }
    return (tin_integral){sum.area / 2, sum.volume / 6};
}

typedef void tin_piece_sink(void *user, const tin_piece *piece);

/* Passes on the parts of a piece that lie within the domain's rings, or with NULL all of it. */
void tin_piece_clip(const tin_piece *piece, tin_point origin, const tin_constraints *domain,
                    tin_piece_sink *sink, void *user);
