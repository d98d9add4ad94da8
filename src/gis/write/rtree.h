/* Fills a GeoPackage's empty spatial index with packed nodes, in the order of a Hilbert curve.
 * SQLite's own insertions take several times as long as writing the features. */
#pragma once

#include "gis/write/database.h"

typedef struct tin_rtree_cell {
    int64_t id;     /* of a feature or a node */
    float range[4]; /* least and greatest x, then y */
} tin_rtree_cell;

typedef struct tin_rtree_level {
    tin_rtree_cell *cell;
    size_t count;
    size_t room;
} tin_rtree_level;

/* Starts zeroed, but for the first two. */
typedef struct tin_rtree {
    tin_database *database;
    const char *table;
    size_t node_size; /* 0 if the table has no index, and then nothing is done */
    int64_t last_node;
    tin_rtree_level features; /* since the last packing */
    tin_rtree_level leaves;
} tin_rtree;

tin_status tin_rtree_begin(tin_rtree *tree);
tin_status tin_rtree_add(tin_rtree *tree, int64_t id, const OGREnvelope *box);

/* Makes leaves of what has been added, so that memory need not hold more than one part of a TIN. */
tin_status tin_rtree_pack(tin_rtree *tree);

/* Writes the nodes above the leaves. All that was added must be packed. */
tin_status tin_rtree_end(tin_rtree *tree);
void tin_rtree_clear(tin_rtree *tree);
