#include "point_sets.h"

#include "base/random.h"
#include "geometry/point.h"

#include <math.h>
#include <stdlib.h>

const char *point_kind_name(point_kind kind) {
    static const char *const names[POINT_KINDS] = {
        "uniform", "clustered", "lattice", "ring",     "l-shape",     "corridor",
        "islands", "sections",  "line+1",  "outliers", "offset",      "spiral",
        "strays",  "nested",    "circle",  "strip",    "rounded-line"};
    return names[kind];
}

static tin_point polar(double radius, double turns) {
    return (tin_point){radius * cos(2 * M_PI * turns), radius * sin(2 * M_PI * turns)};
}

/* The i-th of a few fixed places in the unit square. */
static tin_point landmark(uint64_t seed, size_t i) {
    tin_random random = {seed * 1000 + i};
    const double x = tin_random_unit(&random);
    return (tin_point){x, tin_random_unit(&random)};
}

static tin_point in_grid(size_t i, size_t columns) {
    const size_t row = i / columns;
    return (tin_point){(double)(i % columns), (double)row};
}

static tin_point draw(point_kind kind, size_t i, size_t count, uint64_t seed, tin_random *random) {
    const double u = tin_random_unit(random);
    const double v = tin_random_unit(random);
    const tin_point zero = {0, 0};
    const tin_point square = {1000 * u, 1000 * v};
    const size_t side = (size_t)ceil(sqrt((double)count));
    switch (kind) {
    case CLUSTERED: /* four discs with a thousand times the density around them */
        return i % 5 == 0 ? square
                          : tin_step(polar(17.8 * sqrt(u), v), landmark(seed, i % 5), 1000);
    case LATTICE:
        return in_grid(i, side);
    case RING:
        return polar(450 + 50 * u, v);
    case L_SHAPE:
        return i % 2 ? (tin_point){1000 * u, 300 * v} : (tin_point){300 * u, 300 + 700 * v};
    case CORRIDOR:
        return (tin_point){1000 * u, 300 * sin(6 * M_PI * u) + 25 * v};
    case ISLANDS:
        return tin_step(polar(50 * sqrt(u), v), landmark(seed, i % 5), 1e5);
    case CROSS_SECTIONS:
        return (tin_point){100 * in_grid(i, 12).x, 400 * v};
    case LINE_AND_POINT:
        return i == 0 ? (tin_point){(double)count * u, 1 + (double)count * v / 3}
                      : (tin_point){(double)i, 0};
    case OUTLIERS:
        if (i < 3)
            return i == 0 ? zero : tin_step(zero, landmark(seed, i), 1e7);
        return (tin_point){500000 + square.x, 5400000 + square.y};
    case FAR_OFFSET: /* a centimetre apart */
        return tin_step((tin_point){32449000, 30000000}, square, 1e-5 * (double)side);
    case SPIRAL:
        return polar(20 + 480 * sqrt(u) + 10 * v, 4 * sqrt(u));
    case STRAYS: /* one in 500, up to a thousand widths away */
        return i % 500 ? square : polar(1000 * pow(1000, u), v);
    case NESTED: /* each cluster a hundred times smaller than the one around it */
        return tin_step((tin_point){400, 400}, square, pow(0.01, (double)(i % 4)));
    case CIRCLE:
        return polar(500, (double)i / (double)count);
    case THIN_STRIP:
        return (tin_point){9600 * u - 36 * v, 7200 * u + 48 * v};
    case ROUNDED_LINE:
        return (tin_point){0.1 * (double)i + (i == 1 ? 1e-15 : 0), 0.7 + 0.3 * (double)i};
    default:
        return square;
    }
}

point_set point_set_allocate(size_t count) {
    double *all = calloc(3 * count + 1, sizeof *all);
    if (!all)
        abort();
    return (point_set){count, all, all + count, all + 2 * count};
}

point_set point_set_make(point_kind kind, size_t count, uint64_t seed) {
    const point_set set = point_set_allocate(count);
    tin_random random = {seed};
    for (size_t i = 0; i < count; i++) {
        const tin_point p = draw(kind, i, count, seed, &random);
        set.x[i] = p.x;
        set.y[i] = p.y;
        set.z[i] = 100 + 30 * sin(p.x / 90) * cos(p.y / 140) + tin_random_unit(&random);
    }
    return set;
}

static void put(point_set *set, tin_point p) {
    set->x[set->count] = p.x;
    set->y[set->count] = p.y;
    set->z[set->count++] = p.x / 100;
}

/* Within `share` of the frame's size, about its middle. */
static tin_point in_frame(tin_random *random, double share) {
    const double x = 3020 + 3000 * share * tin_random_signed(random);
    return (tin_point){x, 2220 + 2200 * share * tin_random_signed(random)};
}

static tin_point in_outer_zone(tin_random *random) {
    tin_point p = in_frame(random, 1);
    while (fabs(p.x - 3020) < 2000 && fabs(p.y - 2220) < 2200 * 2.0 / 3)
        p = in_frame(random, 1);
    return p;
}

static void put_arc(point_set *set, tin_point centre, double radius, size_t count,
                    tin_random *random) {
    const double start = tin_random_unit(random);
    const double turns = 0.05 + 0.95 * tin_random_unit(random);
    for (size_t i = 0; i < count; i++)
        put(set, tin_step(centre, polar(radius, start + turns * (double)i / (double)count), 1));
}

point_set point_set_thesis_random(size_t count, uint64_t seed) {
    point_set set = point_set_allocate(count);
    tin_random random = {tin_scramble(seed)};
    for (set.count = 0; set.count < count;)
        put(&set, in_frame(&random, 1));
    return set;
}

/* The thesis does not give the ranges of the angles, or the radius of the small arcs. */
point_set point_set_thesis_fan(size_t count, uint64_t seed) {
    point_set set = point_set_allocate(count);
    tin_random random = {tin_scramble(seed)};
    set.count = 0;
    for (uint32_t left = 1 + tin_random_below(&random, 3); left > 0; left--)
        put(&set, in_outer_zone(&random));
    for (uint32_t left = tin_random_below(&random, 3); left > 0; left--) {
        const tin_point centre = in_outer_zone(&random);
        const size_t points = 2 + tin_random_below(&random, 2);
        put_arc(&set, centre, 100, points, &random);
    }
    const tin_point centre = in_frame(&random, 1.0 / 3);
    const double room =
        tin_min(2000 - fabs(centre.x - 3020), 2200 * 2.0 / 3 - fabs(centre.y - 2220));
    const double radius = room * (0.5 + 0.5 * tin_random_unit(&random));
    put_arc(&set, centre, radius, count - set.count, &random);
    return set;
}

void point_set_free(point_set *set) {
    free(set->x);
    *set = (point_set){0};
}
