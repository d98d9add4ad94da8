/* A job's final triangles as a model. */
#pragma once

#include "model/model.h"
#include "tiling/part.h"

/* It borrows its part, and must not move. */
typedef struct tin_piece {
    const tin_part *part;
    tin_sites sites;
    tin_model
        *model; /* its degrees are those of the whole TIN; tin_assembly_add gives its placement */
    bool *is_junction;
    bool has_supports;
    uint32_t shared_sites; /* with those: how many of its own lie on breaklines */
} tin_piece;

/* The part is sound. Clear the piece even after a failure. */
tin_status tin_piece_open(tin_context *context, const tin_part *part,
                          const tin_build_options *options, tin_piece *piece);
void tin_piece_clear(tin_piece *piece);

/* With borrowing, conditions are judged only if the model has been given its supports. */
tin_status tin_piece_check(tin_piece *piece);

/* Fails if the check found a fault that the options do not allow. */
tin_status tin_piece_judge(const tin_piece *piece);
