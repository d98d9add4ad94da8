#ifndef TIN_MESHER_STRIP_H
#define TIN_MESHER_STRIP_H

#include "model/model.h"

/* The last resort: gives the model a convex zigzag strip of degree 4 with about `triangles`, and
 * fills its buckets. `*made` is false only if doubles cannot separate the sites near `*stuck`; the
 * mesh and buckets are then as they were. */
tin_status tin_strip(tin_model *model, uint32_t triangles, bool *made, tin_point *stuck);

#endif
