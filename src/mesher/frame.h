#ifndef TIN_MESHER_FRAME_H
#define TIN_MESHER_FRAME_H

#include "model/model.h"

/* Gives the model the mesh to start placing from: its lines, simplified, within its domain or else
 * within the sites' outline. An automatic tolerance is a share of the local size of a triangle: the
 * greatest that `share` has for the sites nearby. Sets the model's line_reach. */
tin_status tin_lay_frame(tin_model *model, const tin_kdtree *site_tree, uint32_t triangles,
                         const float *share);

/* A site on a line that is part of the border could be lost to the rounding of a vertex there, so
 * the border gives way by a hair. The mesh is packed. */
tin_status tin_widen_grazed_rim(tin_model *model);

/* The sites that keep the clearance from the mesh's breaklines; the search sees only these. */
tin_status tin_sites_off_lines(const tin_model *model, tin_sites *subset);

#endif
