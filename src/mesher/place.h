#ifndef TIN_MESHER_PLACE_H
#define TIN_MESHER_PLACE_H

#include "base/random.h"
#include "model/model.h"

/* Gives the model a Delaunay mesh of about `triangles` that follows the density of the sites, and
 * fills its buckets. `*clear` says whether every site keeps the clearance, as repair needs. */
tin_status tin_place(tin_model *model, uint32_t triangles, tin_random *random, bool *clear);

#endif
