/* A local change to a mesh that can be undone. The steps save what they touch, and return false
 * when they would fold a triangle over, leave the region or outgrow the journal. Every edit ends
 * with tin_edit_keep or tin_edit_undo; after a false step only the second is allowed.
 *
 * Editors in different regions may work at once: one changes a triangle only if it owns all three
 * vertices, and reads the position only of a vertex that it owns. */
#pragma once

#include "mesh/mesh.h"

#define TIN_EDIT_ROOM 192 /* an edit that touches more is not local */
#define TIN_FREE_LIST_ROOM 512

typedef struct tin_saved_triangle {
    uint32_t index;
    uint32_t origin[3];
    uint32_t twin[3];
    uint8_t mark[3];
} tin_saved_triangle;

typedef struct tin_saved_vertex {
    uint32_t index;
    uint32_t spoke;
    uint32_t degree;
    tin_point point;
} tin_saved_vertex;

/* Empty slots of the mesh that are this editor's to fill. */
typedef struct tin_free_list {
    uint32_t count;
    uint32_t slot[TIN_FREE_LIST_ROOM];
} tin_free_list;

typedef struct tin_edit {
    tin_mesh *mesh;
    const uint16_t *region_of; /* by vertex; NULL if the editor owns all */
    uint16_t region;
    tin_free_list spare_vertices;
    tin_free_list spare_triangles;
    uint32_t triangle_count;
    uint32_t vertex_count;
    tin_saved_triangle triangle[TIN_EDIT_ROOM];
    tin_saved_vertex vertex[TIN_EDIT_ROOM];
} tin_edit;

static inline bool tin_edit_owns(const tin_edit *edit, uint32_t vertex) {
    return vertex >= edit->mesh->frozen &&
           (!edit->region_of || edit->region_of[vertex] == edit->region);
}

/* Whether the editor owns the vertex and all its neighbours. */
bool tin_edit_owns_star(const tin_edit *edit, uint32_t vertex);

/* Saves the triangles about a vertex, as a move would. */
bool tin_edit_take_star(tin_edit *edit, uint32_t vertex);

bool tin_edit_move(tin_edit *edit, uint32_t vertex, tin_point to);
bool tin_edit_flip(tin_edit *edit, uint32_t edge);
bool tin_edit_split_edge(tin_edit *edit, uint32_t edge, tin_point at);
bool tin_edit_split_triangle(tin_edit *edit, uint32_t triangle, tin_point at);
/* Merges the edge's origin into its target, which goes to `at`. */
bool tin_edit_collapse(tin_edit *edit, uint32_t edge, tin_point at);

/* Flips, from the touched triangles outward, until all their edges are Delaunay or spared. */
bool tin_edit_make_delaunay(tin_edit *edit, bool spare_pinned);

/* Pins exactly those edges of the touched triangles that are not Delaunay. */
bool tin_edit_pin_exceptions(tin_edit *edit);

void tin_edit_keep(tin_edit *edit);
void tin_edit_undo(tin_edit *edit);

/* Keeps the edit if `valid`, else undoes it, and returns `valid`. */
bool tin_edit_end(tin_edit *edit, bool valid);

/* For an editor that works alone: grows the mesh until the free lists can serve one split. */
tin_status tin_edit_stock(tin_edit *edit);
