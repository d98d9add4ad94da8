/* Joins directed segments, where their ends are equal, into paths that neither cross nor touch
 * themselves. */
#pragma once

#include "measure/paths.h"
#include "measure/places.h"

/* Scratch space that serves many sets. It starts zeroed. */
typedef struct tin_chainer {
    tin_place_table places;
    struct tin_chain_link *link;
    uint32_t *stack;
    size_t room;
} tin_chainer;

/* Adds the paths, all at the height z. Segment i runs from from[i] to to[i], which differ. Where
 * several meet, a path takes the sharpest turn to the right. */
tin_status tin_chain(tin_chainer *chainer, const tin_point *from, const tin_point *to,
                     uint32_t count, double z, tin_paths *paths);
void tin_chainer_clear(tin_context *context, tin_chainer *chainer);
