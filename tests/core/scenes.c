#include "scenes.h"

#include "base/random.h"
#include "geometry/point.h"

#include <stdlib.h>

enum {
    MOST_POINTS = 3000,
    MOST_LINES = 64
};

typedef struct sketch {
    tin_random random;
    tin_point origin;
    double turn;
    double digits; /* to the unit, as instruments round; 0 for all */
    double xyz[3 * MOST_POINTS];
    size_t lengths[MOST_LINES];
    tin_line_kind kinds[MOST_LINES];
    size_t lines;
    size_t points;
    double sample[3][MOST_POINTS];
    size_t samples;
} sketch;

static double between(sketch *s, double low, double high) {
    return low + (high - low) * tin_random_unit(&s->random);
}

static bool chance(sketch *s, double probability) {
    return tin_random_chance(&s->random, probability);
}

static tin_point place(const sketch *s, double x, double y) {
    const tin_point p = {s->origin.x + x * cos(s->turn) - y * sin(s->turn),
                         s->origin.y + x * sin(s->turn) + y * cos(s->turn)};
    return s->digits > 0
               ? (tin_point){round(p.x * s->digits) / s->digits, round(p.y * s->digits) / s->digits}
               : p;
}

static double ground(double x, double y) {
    return 20 + 0.02 * x + sin(y / 30);
}

static void shoot(sketch *s, double x, double y, double z) {
    const tin_point p = place(s, x, y);
    s->sample[0][s->samples] = p.x;
    s->sample[1][s->samples] = p.y;
    s->sample[2][s->samples++] = z;
}

static void scatter(sketch *s, double low, double high) {
    for (int left = (int)exp(between(s, 2, 6.7)); left > 0; left--) {
        const double x = between(s, low, high);
        const double y = between(s, low, high);
        shoot(s, x, y, ground(x, y));
    }
}

static void begin_line(sketch *s, tin_line_kind kind) {
    s->kinds[s->lines++] = kind;
}

static void line_to(sketch *s, double x, double y, double z, bool is_shot) {
    const tin_point p = place(s, x, y);
    memcpy(s->xyz + 3 * s->points++, (double[]){p.x, p.y, z}, 3 * sizeof(double));
    s->lengths[s->lines - 1]++;
    if (is_shot)
        shoot(s, x, y, isnan(z) ? ground(x, y) : z);
}

/* Kerbs a hand apart, and ditches. Field software strings them through the shots themselves. */
static void draw_road(sketch *s) {
    const double sway = chance(s, 0.3) ? 0 : between(s, 2, 25);
    const int stations = 2 + (int)exp(between(s, 0, 3.8));
    const bool are_shot = chance(s, 0.5);
    double offset = 90;
    for (int left = 1 + (int)between(s, 0, 6); left > 0; left--) {
        const double rise = chance(s, 0.15) ? NAN : between(s, -1, 1);
        const int first = (int)between(s, 0, stations / 2.0 - 0.5);
        begin_line(s, TIN_LINE_BREAK);
        for (int i = first; i < stations; i++) {
            const double x = 220.0 * i / (stations - 1) - 10;
            const double y = offset + sway * sin(x / 45);
            line_to(s, x, y, ground(x, y) + rise, are_shot);
        }
        for (int i = 0; sway == 0 && are_shot && i < 80; i++)
            shoot(s, 120 + i, offset, ground(120 + i, offset) + (isnan(rise) ? 0 : rise));
        offset += exp(between(s, -3, 2));
    }
    scatter(s, 0, 200);
}

static void draw_shore(sketch *s, tin_line_kind kind, tin_point centre, double radius, double z) {
    const int corners = 3 + (int)exp(between(s, 0, radius > 50 ? 5.5 : 3)) + (radius > 50 ? 9 : 0);
    const double phase = between(s, 0, 6);
    const size_t first = s->points;
    begin_line(s, kind);
    for (int i = 0; i < corners; i++) {
        const double angle = 2 * M_PI * i / corners;
        const double reach = radius * (1 + 0.2 * sin(3 * angle + phase) + 0.1 * sin(11 * angle) +
                                       between(s, 0, 0.03));
        line_to(s, centre.x + reach * cos(angle), centre.y + reach * sin(angle), z, false);
    }
    memcpy(s->xyz + 3 * s->points++, s->xyz + 3 * first, 3 * sizeof(double));
    s->lengths[s->lines - 1]++;
}

/* Tracks that stop short of the shore, an island, and a pond that nobody sounded. */
static void draw_lake(sketch *s) {
    draw_shore(s, TIN_LINE_RING, (tin_point){0, 0}, 200, chance(s, 0.5) ? 0 : NAN);
    if (chance(s, 0.5)) {
        const double z = chance(s, 0.5) ? 0 : NAN;
        draw_shore(s, chance(s, 0.5) ? TIN_LINE_RING : TIN_LINE_BREAK, (tin_point){30, -20}, 25, z);
    }
    if (chance(s, 0.3)) {
        const double z = chance(s, 0.5) ? 0 : NAN;
        draw_shore(s, TIN_LINE_RING, (tin_point){320, 0}, between(s, 1, 20), z);
    }
    const int apart = (int)between(s, 20, 120);
    const int step = (int)between(s, 3, 30);
    const double wobble = chance(s, 0.3) ? 0 : 1;
    for (int y = -110; y <= 110; y += apart)
        for (int x = -150; x <= 150; x += step)
            shoot(s, x, y + wobble * between(s, -1, 1), -12 + (x * x + y * y) / 4000.0);
}

/* Footprints as holes or as lines, some a step apart, in lidar that may be sparse. */
static void draw_buildings(sketch *s) {
    static const double corner[][2] = {{0, 0},    {1, 0}, {1, 0.5}, {0.97, 0.5},
                                       {0.97, 1}, {0, 1}, {0, 0}};
    const bool are_holes = chance(s, 0.5);
    const bool are_shot = chance(s, 0.3);
    if (are_holes) {
        begin_line(s, TIN_LINE_RING);
        for (int i = 0; i < 4; i++)
            line_to(s, i == 1 || i == 2 ? 125 : -5, i < 2 ? -5 : 125, NAN, are_shot);
    }
    for (int plot = 0; plot < 16; plot++) {
        if (plot > 0 && chance(s, 0.5))
            continue;
        const int row = plot / 4;
        const double width = chance(s, 0.3) ? 29.9 : between(s, 2, 25);
        const double depth = between(s, 2, 29);
        const double z = chance(s, 0.5) ? ground(30.0 * (plot % 4), 30.0 * row) : NAN;
        begin_line(s, are_holes ? TIN_LINE_RING : TIN_LINE_BREAK);
        for (size_t i = 0; i < COUNT_OF(corner); i++)
            line_to(s, 30.0 * (plot % 4) + width * corner[i][0], 30.0 * row + depth * corner[i][1],
                    z, are_shot);
    }
    scatter(s, -4, 124);
    shoot(s, -4, 60, ground(-4, 60));
}

survey_scene survey_scene_make(uint64_t seed) {
    sketch *s = must_allocate(1, sizeof *s);
    s->random.state = tin_scramble(seed);
    s->origin = chance(s, 0.5) ? (tin_point){0, 0} : (tin_point){500000, 5400000};
    s->turn = chance(s, 0.4) ? 0 : between(s, 0, 6);
    s->digits = chance(s, 0.5) ? 1000 : 0;
    (seed % 3 == 0 ? draw_road : seed % 3 == 1 ? draw_lake : draw_buildings)(s);
    survey_scene scene = {0};
    assert_ok(tin_constraints_create(test_context(), s->xyz, s->lengths, s->kinds, s->lines,
                                     &scene.lines));
    tin_sites_options options;
    tin_sites_defaults(&options);
    options.domain = scene.lines;
    assert_ok(tin_sites_create(test_context(), s->sample[0], s->sample[1], s->sample[2], s->samples,
                               &options, &scene.sites));
    free(s);
    return scene;
}

void survey_scene_free(survey_scene *scene) {
    tin_sites_free(scene->sites);
    tin_constraints_free(scene->lines);
}
