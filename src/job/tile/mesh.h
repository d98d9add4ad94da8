/* The results of the jobs that mesh. */
#pragma once

#include "job/tile/jobs.h"

/* What a job tells of itself, beside its parts. Format 1 ends after the counts. */
typedef struct tin_result {
    tin_tile_account account;
    uint32_t counts[2][4]; /* of the piece and the band, as in a tin_part */
    tin_tile_legacy legacy;
    uint32_t is_afresh; /* the results of all nodes beneath it are void */
    uint32_t gave_up;   /* it has no parts, and its parent starts afresh */
    tin_box box;        /* of the piece */
} tin_result;

typedef enum tin_part_kind {
    TIN_PIECE,
    TIN_BARE_PIECE, /* without its samples */
    TIN_BAND
} tin_part_kind;

/* `part` may be NULL. */
tin_status tin_read_result(const tin_folder *folder, uint32_t node, tin_result *result,
                           tin_part_kind kind, tin_part *part);
