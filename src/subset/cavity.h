/* A few triangles that are to be replaced. Nothing changes until the replacement has been checked
 * in full. The corners have local numbers: the ring from 0, and then the centre, if there is one.
 */
#pragma once

#include "mesh/surgery.h"
#include "subset/subset.h"

typedef struct tin_cavity {
    tin_subset *subset;
    tin_hollow hollow;
    uint32_t inner[2]; /* vertices that go */
    uint32_t inner_count;

    /* The points within, those vertices first. */
    size_t count;
    size_t room;
    uint32_t *point;
    uint8_t *home;

    /* After tin_cavity_replace, for each new triangle. */
    double error[TIN_HOLLOW_ROOM];
    uint32_t worst[TIN_HOLLOW_ROOM];
} tin_cavity;

tin_status tin_cavity_reserve(tin_cavity *cavity, size_t points);
void tin_cavity_clear(tin_cavity *cavity);

void tin_cavity_open_triangle(tin_cavity *cavity, uint32_t triangle);

/* These return false if the ring would pass `most` corners, touch itself or cross a line. */

/* The vertex goes, which the border and the lines must allow. */
bool tin_cavity_open_star(tin_cavity *cavity, uint32_t vertex, uint32_t most);
/* Takes in the triangle beyond a side. After false, the cavity is as it was. */
bool tin_cavity_absorb(tin_cavity *cavity, uint32_t side, uint32_t most);
/* Takes in all the triangles at a corner, which goes. */
bool tin_cavity_swallow(tin_cavity *cavity, uint32_t corner, uint32_t most);

/* Counts the points, and lists them if there is room. */
bool tin_cavity_gather(tin_cavity *cavity);

/* The side of the ring that is on the border and runs through the point, or TIN_NONE. */
uint32_t tin_cavity_border_at(const tin_cavity *cavity, uint32_t point);

/* Gives the cavity empty slots until it has them for `count` triangles. */
tin_status tin_cavity_stock(tin_cavity *cavity, uint32_t count);

/* Does nothing, and returns false, if a triangle is not upright, there are too few slots, or a
 * point is lost or beyond `limit`. */
bool tin_cavity_replace(tin_cavity *cavity, const tin_filling *filling, double limit);
