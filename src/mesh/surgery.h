/* The changes of topology. They keep twins, spokes, degrees and marks right, and leave coordinates
 * to the caller. Each writes only to the triangles that it names, to their vertices, and to the
 * twins of their outer half-edges. */
#pragma once

#include "mesh/mesh.h"

/* Replaces an inner edge by the other diagonal of its two triangles. */
void tin_mesh_flip(tin_mesh *mesh, uint32_t edge);

/* These fill empty slots: `vertex`, and two triangles, or one for an edge on the border. */
void tin_mesh_split_edge(tin_mesh *mesh, uint32_t edge, uint32_t vertex, const uint32_t spare[2]);
void tin_mesh_split_triangle(tin_mesh *mesh, uint32_t triangle, uint32_t vertex,
                             const uint32_t spare[2]);

/* Whether that would leave all triangles upright, with the vertex at `at`. */
bool tin_mesh_can_split(const tin_mesh *mesh, uint32_t edge, tin_point at);

/* Splits an edge with new slots, which come last. */
tin_status tin_mesh_add_on_edge(tin_mesh *mesh, uint32_t edge, tin_point at);

/* Passes some of a vertex's triangles, those of its half-edges from `first` counter-clockwise to
 * `last`, over to a new neighbour. The reverse of a collapse. */
void tin_mesh_split_vertex(tin_mesh *mesh, uint32_t first, uint32_t last, uint32_t vertex,
                           const uint32_t spare[2]);

/* Adds a triangle outside a border edge. Its third corner is new, or was added at the edge before,
 * as `fan_edge` then says: that is the half-edge from it, which the last call returned. */
uint32_t tin_mesh_attach(tin_mesh *mesh, uint32_t edge, uint32_t vertex, uint32_t spare,
                         uint32_t fan_edge);

/* Empties the slot of the triangle at a border edge. Its apex must not be on the border. */
void tin_mesh_detach(tin_mesh *mesh, uint32_t edge);

/* Whether the edge's origin can merge into its target without tearing or pinching the mesh. */
bool tin_mesh_can_collapse(const tin_mesh *mesh, uint32_t edge);

/* Empties the slots of the edge's origin and triangles. Writes to all triangles at both ends. */
void tin_mesh_collapse(tin_mesh *mesh, uint32_t edge);

#define TIN_HOLLOW_ROOM 36

/* Some triangles that form a disc, and the ring about them, counter-clockwise. */
typedef struct tin_hollow {
    uint32_t size;
    uint32_t vertex[TIN_HOLLOW_ROOM];
    /* The half-edge from each vertex. TIN_NONE stands for two on a straight part of the border. */
    uint32_t side[TIN_HOLLOW_ROOM];
    uint32_t triangle[TIN_HOLLOW_ROOM]; /* its own, and then empty slots */
    uint32_t triangle_count;
    uint32_t slot_count;
} tin_hollow;

/* Triangles for it. A corner is a place in the ring, or the ring's size for the centre. */
typedef struct tin_filling {
    uint32_t centre;     /* a vertex, or TIN_NONE */
    uint32_t split_side; /* on the border, if the centre lies there; else TIN_NONE */
    uint32_t count;
    uint8_t corner[TIN_HOLLOW_ROOM][3];
} tin_filling;

/* Puts the filling into the hollow's first slots. Its inner vertices go, but for the centre. */
void tin_mesh_refill(tin_mesh *mesh, const tin_hollow *hollow, const tin_filling *filling);

/* Flips until every edge is uniquely Delaunay, marked or frozen. */
void tin_mesh_make_delaunay(tin_mesh *mesh);

/* The same from the triangles in a range that `triangle_flag` flags. With `is_shared`, by vertex,
 * it leaves the triangles at those vertices alone, and flags them in `is_left`. */
void tin_mesh_flip_doubtful(tin_mesh *mesh, uint32_t begin, uint32_t end, const bool *is_shared,
                            bool *is_left);
