/* Numbers the pieces' vertices and triangles as those of one TIN, a piece at a time, and checks
 * that they fit. A piece names only earlier ones, so parents go first and list their seam edges for
 * their children. */
#pragma once

#include "tiling/piece.h"
#include "tiling/tree.h"

#define TIN_ANGLE_BINS 6001 /* hundredths of a degree */

/* From a triangle, to the piece that has its neighbour. */
typedef struct tin_seam_edge {
    uint32_t edge;
    uint32_t triangle;
    uint64_t hash; /* of the ends and their heights */
} tin_seam_edge;

typedef struct tin_piece_entry {
    uint32_t vertex_count; /* its own; the caller sets these two */
    uint32_t triangle_count;
    uint32_t first_vertex;
    uint32_t first_triangle;
    tin_seam_edge *seam;
    size_t seam_count;
    size_t seam_room;
} tin_piece_entry;

/* Of some pieces. */
typedef struct tin_tile_figures {
    tin_verdict verdict;
    double sites;
    double counted; /* those of them that count for a triangle */
    double squares;
    uint32_t angles[TIN_ANGLE_BINS + 1]; /* the last only fills the record */
} tin_tile_figures;

typedef struct tin_assembly {
    const tin_tree *tree;
    tin_piece_entry *entry; /* by node */
    uint32_t *order;        /* of the nodes */
    uint32_t vertex_count;
    uint32_t triangle_count;

    tin_tile_figures total;
    tin_polygon hull; /* of the vertices */
} tin_assembly;

/* Clear the assembly even after a failure. */
tin_status tin_assembly_create(const tin_tree *tree, tin_assembly *assembly);
void tin_assembly_clear(tin_assembly *assembly);

/* One pass: start, add the piece of every node in `order`, and finish, which completes the verdict.
 */
tin_status tin_assembly_start(tin_assembly *assembly);
tin_status tin_assembly_add(tin_assembly *assembly, uint32_t node, tin_piece *piece);
void tin_assembly_finish(tin_assembly *assembly, bool must_be_convex);

/* For a pass over one piece alone: notes the seam edges that an earlier piece has for it. */
tin_status tin_assembly_introduce(tin_assembly *assembly, uint32_t node, const tin_part *earlier,
                                  uint32_t later);

/* Adds what such a pass found. */
tin_status tin_assembly_absorb(tin_assembly *assembly, const tin_tile_figures *figures,
                               tin_polygon hull);
