/* A piece together with the final triangles about it, for what looks beyond its border: the
 * supports, and the Voronoi cells. */
#pragma once

#include "geometry/box.h"
#include "model/model.h"
#include "tiling/piece.h"

typedef struct tin_surroundings {
    tin_context *context;
    const tin_part *own;
    double margin; /* every triangle so near to the piece is among them */

    tin_box box; /* of the squares that tell where that is; each is a margin wide */
    size_t columns;
    size_t rows;
    bool *is_near;

    tin_part all; /* the piece's own vertices and triangles come first, as they are numbered */
    size_t room[3];
    tin_piece opened; /* its model has them all */
} tin_surroundings;

/* One that mostly does. */
double tin_first_margin(const tin_part *own);

/* Start, add every other piece whose box is near, and close. Clear them even after a failure. */
tin_status tin_surroundings_start(tin_context *context, const tin_part *own, double margin,
                                  tin_surroundings *around);
bool tin_surroundings_meet(const tin_surroundings *around, tin_box box);
tin_status tin_surroundings_add(tin_surroundings *around, const tin_part *piece);
tin_status tin_surroundings_close(tin_surroundings *around, const tin_build_options *options,
                                  double line_reach);
void tin_surroundings_clear(tin_surroundings *around);

/* Finds the supports of the piece's triangles as the whole TIN would. `*is_sure` is false if that
 * takes a wider margin. */
tin_status tin_surroundings_find_support(tin_surroundings *around, bool *is_sure);

/* After that: gives the piece the sites on its lines that count for it here, and opens it with
 * those supports. */
tin_status tin_surroundings_lend(const tin_surroundings *around, const tin_build_options *options,
                                 tin_part *own, tin_piece *piece);
