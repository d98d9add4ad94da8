/* The sites under one edit, side by side so that vector instructions can deal them out again. */
#ifndef TIN_MESHER_HAND_H
#define TIN_MESHER_HAND_H

#include "mesh/edit.h"
#include "model/model.h"

typedef struct tin_hand {
    size_t room;
    size_t count;
    double *x;
    double *y;
    int64_t *triangle; /* as wide as a coordinate, to share its lanes */
    uint32_t *site;
} tin_hand;

/* Sets the room exactly: it decides which edits are tried, so all workers must have the same. */
tin_status tin_hand_reserve(tin_context *context, tin_hand *hand, size_t sites);
void tin_hand_clear(tin_context *context, tin_hand *hand);

/* Copies the sites of the edit's triangles; the buckets stay as they are. False if they are too
 * many. */
bool tin_hand_pick_up(tin_hand *hand, const tin_model *model, const tin_edit *edit);

/* The same for one or two triangles; the second may be TIN_NONE. The hand must have room. */
void tin_hand_pick_up_pair(tin_hand *hand, const tin_model *model, uint32_t first, uint32_t second);

/* Allots to a triangle the sites that lie clear inside it, and counts them. */
uint32_t tin_hand_deal(tin_hand *hand, const tin_mesh *mesh, uint32_t triangle);

/* Counts them for a triangle that is only being considered. Earlier allotments are lost. */
uint32_t tin_hand_count(tin_hand *hand, tin_point a, tin_point b, tin_point c);

/* Once every site is allotted, rebuilds the buckets of the edit's triangles. */
void tin_hand_lay_down(const tin_hand *hand, tin_buckets *buckets, const tin_edit *edit);

#endif
