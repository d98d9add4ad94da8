#include "mesher/hand.h"

#include "base/memory.h"
#include "base/vector.h"
#include "mesher/clearance.h"

enum {
    LANES = 8
};

tin_status tin_hand_reserve(tin_context *context, tin_hand *hand, size_t sites) {
    if (sites == hand->room)
        return TIN_OK;
    TIN_TRY(tin_resize(context, &hand->x, sites + LANES));
    TIN_TRY(tin_resize(context, &hand->y, sites + LANES));
    TIN_TRY(tin_resize(context, &hand->triangle, sites + LANES));
    TIN_TRY(tin_resize(context, &hand->site, sites + LANES));
    hand->room = sites;
    return TIN_OK;
}

void tin_hand_clear(tin_context *context, tin_hand *hand) {
    tin_release(context, hand->x);
    tin_release(context, hand->y);
    tin_release(context, hand->triangle);
    tin_release(context, hand->site);
    *hand = (tin_hand){0};
}

static bool take(tin_hand *hand, const tin_model *model, uint32_t triangle) {
    const tin_buckets *buckets = &model->buckets;
    const tin_point *xy = model->sites->xy;
    size_t held = hand->count;
    if (buckets->count[triangle] > hand->room - held)
        return false;
    for (uint32_t s = buckets->first[triangle]; s != TIN_NONE; s = buckets->next[s]) {
        hand->x[held] = xy[s].x;
        hand->y[held] = xy[s].y;
        hand->site[held++] = s;
    }
    hand->count = held;
    return true;
}

/* The last lanes are in no triangle. */
static void pad(const tin_hand *hand) {
    for (size_t i = hand->count; i < hand->count + LANES; i++)
        hand->x[i] = hand->y[i] = NAN;
}

bool tin_hand_pick_up(tin_hand *hand, const tin_model *model, const tin_edit *edit) {
    hand->count = 0;
    for (uint32_t i = 0; i < edit->triangle_count; i++)
        if (!take(hand, model, edit->triangle[i].index))
            return false;
    pad(hand);
    return true;
}

void tin_hand_pick_up_pair(tin_hand *hand, const tin_model *model, uint32_t first,
                           uint32_t second) {
    hand->count = 0;
    take(hand, model, first);
    if (second != TIN_NONE)
        take(hand, model, second);
    pad(hand);
}

TIN_FOR_EACH_PROCESSOR
static uint32_t sift(const tin_sieve *given, const double *restrict x, const double *restrict y,
                     int64_t *restrict labels, size_t groups, int64_t label) {
    const tin_sieve sieve = *given;
    int64_t count = 0;
    for (size_t i = 0; i < groups * LANES; i++) {
        const int64_t inside = -(int64_t)tin_sieve_holds(&sieve, x[i], y[i]);
        labels[i] = (labels[i] & ~inside) | (label & inside);
        count -= inside;
    }
    return (uint32_t)count;
}

uint32_t tin_hand_deal(tin_hand *hand, const tin_mesh *mesh, uint32_t triangle) {
    const tin_sieve sieve = tin_sieve_of(mesh, triangle);
    return sift(&sieve, hand->x, hand->y, hand->triangle, (hand->count + LANES - 1) / LANES,
                triangle);
}

uint32_t tin_hand_count(tin_hand *hand, tin_point a, tin_point b, tin_point c) {
    const tin_sieve sieve = tin_sieve_from((tin_point[]){a, b, c});
    return sift(&sieve, hand->x, hand->y, hand->triangle, (hand->count + LANES - 1) / LANES, 0);
}

void tin_hand_lay_down(const tin_hand *hand, tin_buckets *buckets, const tin_edit *edit) {
    for (uint32_t i = 0; i < edit->triangle_count; i++)
        tin_buckets_empty(buckets, edit->triangle[i].index);
    for (size_t i = 0; i < hand->count; i++)
        tin_buckets_add(buckets, (uint32_t)hand->triangle[i], hand->site[i]);
}
