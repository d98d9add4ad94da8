/* Triangulations to start from, other than Delaunay's. Vertex i is site i; no slot is empty. */
#ifndef TIN_DEGREE_STARTS_H
#define TIN_DEGREE_STARTS_H

#include "base/random.h"
#include "geometry/sites.h"
#include "mesh/mesh.h"

/* Inserts the sites with no flips: in a random order, or with NULL in the order of their rows. */
tin_status tin_start_by_insertion(tin_mesh *mesh, const tin_sites *sites, tin_random *random);

/* Takes the edges from the shortest on, each unless it crosses one that was taken. */
tin_status tin_start_greedy(tin_mesh *mesh, const tin_sites *sites);

/* Takes off the border the triangles that have an area only through rounding.
 * The mesh stays convex but for that rounding. */
void tin_peel_slivers(tin_mesh *mesh);

#endif
