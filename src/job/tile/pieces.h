/* The pieces of the finished jobs, as views that the writers take. Each is checked as it is read.
 */
#pragma once

#include "gis/write/border.h"
#include "job/tile/mesh.h"
#include "tiling/assembly.h"

/* Starts zeroed, but for the folder. */
typedef struct tin_pieces {
    tin_series series; /* first, so that a step finds the rest */
    tin_folder *folder;
    unsigned layers;
    uint32_t only; /* the node whose piece alone is served, or TIN_NONE */
    tin_assembly assembly;
    tin_box *box;   /* by node; empty if it has no piece */
    double *margin; /* by node: that which its supports took in an earlier pass, or 0 */
    tin_box extent;
    bool is_built_whole;
    tin_border border; /* of what was served, if the boundary is among the layers */

    uint32_t next; /* in the assembly's order; the rest is of the one before */
    tin_part part;
    tin_piece piece;
    tin_view view;
} tin_pieces;

/* Numbers the TIN, and completes the account of the folder's input. */
tin_status tin_pieces_open(tin_pieces *pieces, unsigned layers, uint32_t only);
void tin_pieces_clear(tin_pieces *pieces);

/* It borrows the pieces. */
tin_view tin_pieces_view(tin_pieces *pieces);

/* Writes the parts that no job has, stages them all beside a VRT that joins them, and adds up
 * their figures in the assembly. */
tin_status tin_stage_parts(tin_pieces *pieces, tin_staging *staging);
tin_status tin_check_part_format(tin_job *job);
