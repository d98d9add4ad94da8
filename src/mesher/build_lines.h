#ifndef TIN_MESHER_BUILD_LINES_H
#define TIN_MESHER_BUILD_LINES_H

#include "model/model.h"

/* Leaves a finished model, whose verdict may have faults. */
tin_status tin_mesh_with_lines(tin_model *model, uint32_t triangles);

#endif
