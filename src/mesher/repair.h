#ifndef TIN_MESHER_REPAIR_H
#define TIN_MESHER_REPAIR_H

#include "base/random.h"
#include "model/model.h"

/* Searches from a placed mesh for one within the bounds. `*solved` says whether it was found; its
 * empty triangles, if any, are then to be left out. */
tin_status tin_repair(tin_model *model, tin_random *random, bool *solved);

#endif
