/* The outline of all sites, cut in two again and again. Each node of that tree is a job: a leaf
 * meshes its tile, and any other node mends the seam between its two children. */
#pragma once

#include "geometry/hull.h"

#define TIN_MAX_TILES 1000000
#define TIN_MAX_STAGES 32

typedef struct tin_node {
    uint32_t child[2]; /* below the cut, and from it on; TIN_NONE in a tile */
    uint32_t parent;
    uint32_t stage; /* 0 for a tile; above that of both children */
    uint32_t tiles; /* beneath it */
    uint32_t axis;  /* 0 cuts x, and 1 cuts y */
    double cut;
} tin_node;

/* Nodes are in the order of their stages, so tiles come first and the root last. */
typedef struct tin_tree {
    tin_context *context;
    uint32_t tile_count;
    uint32_t node_count;
    tin_node *node;
    tin_polygon outline;
} tin_tree;

static inline double tin_coordinate(tin_point p, uint32_t axis) {
    return axis ? p.y : p.x;
}

/* The shape depends on the number of tiles alone. The outline and the cuts are left to set. Clear
 * the tree even after a failure. */
tin_status tin_tree_create(tin_context *context, uint32_t tile_count, tin_tree *tree);
void tin_tree_clear(tin_tree *tree);

/* Sets the cuts so that all tiles get about equally many of the sites, which it reorders. */
tin_status tin_tree_balance(tin_tree *tree, tin_point *sites, size_t count);

uint32_t tin_tree_find_tile(const tin_tree *tree, tin_point p);

/* A node's part of the outline, whose corners the caller releases even after a failure, and the
 * cuts about it: sides without one are infinite. */
tin_status tin_tree_cell(const tin_tree *tree, uint32_t node, tin_polygon *cell, tin_box *cuts);
