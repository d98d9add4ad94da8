#ifndef TIN_MESHER_FINISH_H
#define TIN_MESHER_FINISH_H

#include "model/model.h"

/* Turns a mesh with filled buckets into a checked model: packs it, leaving out empty triangles if
 * asked, makes every edge Delaunay that the bounds allow, and fits the heights. */
tin_status tin_finish(tin_model *model, bool drop_empty);

/* Its first two steps alone. */
tin_status tin_renumber(tin_model *model, bool drop_empty);
tin_status tin_restore_delaunay(tin_model *model);

/* The rest, for a packed mesh whose buckets were those of only some of the sites. */
tin_status tin_finish_with_lines(tin_model *model);

#endif
