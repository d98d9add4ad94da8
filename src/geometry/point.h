/* Points and rounded arithmetic on them. Decisions that must be right use predicates.h. */
#ifndef TIN_GEOMETRY_POINT_H
#define TIN_GEOMETRY_POINT_H

#include <stdbool.h>

typedef struct tin_point {
    double x;
    double y;
} tin_point;

typedef struct tin_box {
    tin_point low;
    tin_point high;
} tin_box;

/* Unlike fmin and fmax these compile to one instruction; they are not for NaN. */
static inline double tin_min(double a, double b) {
    return a < b ? a : b;
}

static inline double tin_max(double a, double b) {
    return a > b ? a : b;
}

static inline bool tin_point_equal(tin_point a, tin_point b) {
    return a.x == b.x && a.y == b.y;
}

/* By x, then y. */
static inline int tin_point_compare(tin_point a, tin_point b) {
    return a.x != b.x ? (a.x > b.x) - (a.x < b.x) : (a.y > b.y) - (a.y < b.y);
}

static inline tin_point tin_minus(tin_point a, tin_point b) {
    return (tin_point){a.x - b.x, a.y - b.y};
}

static inline tin_point tin_step(tin_point from, tin_point direction, double times) {
    return (tin_point){from.x + times * direction.x, from.y + times * direction.y};
}

static inline tin_point tin_between(tin_point a, tin_point b, double share) {
    return tin_step(a, tin_minus(b, a), share);
}

static inline double tin_dot(tin_point a, tin_point b) {
    return a.x * b.x + a.y * b.y;
}

static inline double tin_cross(tin_point a, tin_point b) {
    return a.x * b.y - a.y * b.x;
}

static inline double tin_distance_squared(tin_point a, tin_point b) {
    return tin_dot(tin_minus(a, b), tin_minus(a, b));
}

/* Positive if a, b, c run counter-clockwise. */
static inline double tin_doubled_area(tin_point a, tin_point b, tin_point c) {
    return tin_cross(tin_minus(b, a), tin_minus(c, a));
}

static inline tin_point tin_centroid(tin_point a, tin_point b, tin_point c) {
    return tin_step(tin_step(a, tin_minus(b, a), 1.0 / 3), tin_minus(c, a), 1.0 / 3);
}

static inline tin_box tin_box_around(tin_box box, tin_point p) {
    return (tin_box){{tin_min(box.low.x, p.x), tin_min(box.low.y, p.y)},
                     {tin_max(box.high.x, p.x), tin_max(box.high.y, p.y)}};
}

#endif
