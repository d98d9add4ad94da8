#ifndef TIN_MESHER_DEAL_H
#define TIN_MESHER_DEAL_H

#include "model/model.h"

/* Finds the triangle of every `stride`-th site in the model's packed Delaunay mesh: owner[i] is
 * that of site i * stride. Sets `*grazed` if a site is within the clearance of an edge. */
tin_status tin_deal_sites(tin_model *model, uint32_t stride, bool *grazed);

#endif
