#ifndef TIN_MESHER_REPAIR_H
#define TIN_MESHER_REPAIR_H

#include "base/random.h"
#include "model/model.h"

/* Searches, from a packed mesh whose exceptions to Delaunay are pinned, for one within the bounds.
 * `*breaches` counts the triangles still out of bounds. If there is none, any empty triangles are
 * openings, to be left out. Gaps are those of `all`, of which the model may have a part. */
tin_status tin_repair(tin_model *model, const tin_sites *all, tin_random *random,
                      uint32_t *breaches);

#endif
