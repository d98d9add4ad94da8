#ifndef TIN_MESH_CONSTRAIN_H
#define TIN_MESH_CONSTRAIN_H

#include "mesh/mesh.h"

typedef struct tin_vertex_pair {
    uint32_t from;
    uint32_t to;
} tin_vertex_pair;

/* Working memory, which starts zeroed. Its owner releases `pair`. */
typedef struct tin_crossings {
    tin_vertex_pair *pair;
    size_t room;
} tin_crossings;

/* Makes the segment between two vertices of a convex mesh a pinned edge, by flips. It does nothing
 * if a vertex or a pinned edge is in the way, or if the segment is on the border. */
tin_status tin_mesh_force_edge(tin_mesh *mesh, tin_vertex_pair segment, tin_crossings *crossings);

#endif
