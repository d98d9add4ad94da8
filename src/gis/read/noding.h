#ifndef TIN_GIS_READ_NODING_H
#define TIN_GIS_READ_NODING_H

#include "gis/read/drawing.h"

/* Repairs and unites the domain's polygons, and gives all lines a common point where they cross.
 * Either drawing may be empty. Warns of what it repairs, and of heights that disagree. */
tin_status tin_node_drawings(tin_session *session, const tin_drawing *domain,
                             const tin_drawing *breaklines, tin_constraints **constraints);

#endif
