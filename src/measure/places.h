/* Numbers points by their place: equal points get the number of the first. */
#pragma once

#include "base/context.h"
#include "geometry/point.h"

/* Starts zeroed. The owner releases `slot`. */
typedef struct tin_place_table {
    uint32_t *slot;
    size_t room;
    size_t mask;
} tin_place_table;

/* Empties it, to take up to `count` points. */
static inline tin_status tin_place_table_reset(tin_context *context, tin_place_table *table,
                                               size_t count) {
    size_t size = 8;
    while (size < count + count / 4 + 1)
        size *= 2;
    TIN_TRY(tin_reserve(context, &table->slot, &table->room, size));
    memset(table->slot, 0xff, size * sizeof *table->slot);
    table->mask = size - 1;
    return TIN_OK;
}

/* Holds the index of p among `points`, or else TIN_NONE, for the caller to put that index in. */
static inline uint32_t *tin_place_slot(const tin_place_table *table, const tin_point *points,
                                       tin_point p) {
    size_t at = (size_t)tin_point_hash(p) & table->mask;
    while (table->slot[at] != TIN_NONE && !tin_point_equal(points[table->slot[at]], p))
        at = (at + 1) & table->mask;
    return &table->slot[at];
}
