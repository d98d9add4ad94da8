#ifndef TIN_DEGREE_REDUCE_H
#define TIN_DEGREE_REDUCE_H

#include "mesh/mesh.h"

/* Lowers the degrees of a triangulation as far as the options allow. Added vertices are appended,
 * and removed ones leave their slots empty. */
tin_status tin_reduce_degrees(tin_mesh *mesh, const tin_triangulate_options *options, size_t *flips,
                              bool *reached);

#endif
