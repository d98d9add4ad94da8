#include "measure/chains.h"

#include "geometry/predicates.h"

/* A node is known by the first segment that leaves it. */
typedef struct tin_chain_link {
    uint32_t start;   /* its node */
    uint32_t end;     /* TIN_NONE if nothing leaves there */
    uint32_t sibling; /* another segment from its node */
    uint32_t next;
    uint32_t depth; /* of a node: where the open path leaves it, or TIN_NONE */
    bool follows;
    bool is_used;
} segment;

typedef struct tracer {
    segment *link;
    uint32_t *stack;
    const tin_point *from;
    const tin_point *to;
    double z;
    tin_paths *paths;
} tracer;

/* Turning counter-clockwise about `at` from `back`: 0 in the first half turn, 1 in the second. */
static int half_of(tin_point at, tin_point back, tin_point p) {
    const int turn = tin_orient(at, back, p);
    return turn ? turn < 0 : tin_dot(tin_minus(back, at), tin_minus(p, at)) > 0;
}

static bool turns_more(const tracer *t, uint32_t in, uint32_t out, uint32_t rival) {
    const int own = half_of(t->to[in], t->from[in], t->to[out]);
    const int other = half_of(t->to[in], t->from[in], t->to[rival]);
    return own != other ? own < other : tin_orient(t->to[in], t->to[out], t->to[rival]) > 0;
}

static void pair_up(const tracer *t, const tin_place_table *places, uint32_t count) {
    segment *link = t->link;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t *node = tin_place_slot(places, t->from, t->from[i]);
        const bool is_new = *node == TIN_NONE;
        *node = is_new ? i : *node;
        link[i] =
            (segment){*node, .sibling = is_new ? TIN_NONE : link[*node].sibling, .depth = TIN_NONE};
        if (!is_new)
            link[*node].sibling = i;
    }
    for (uint32_t i = 0; i < count; i++) {
        uint32_t best = TIN_NONE;
        link[i].end = *tin_place_slot(places, t->from, t->to[i]);
        for (uint32_t out = link[i].end; out != TIN_NONE; out = link[out].sibling)
            if (!link[out].follows && (best == TIN_NONE || turns_more(t, i, out, best)))
                best = out;
        link[i].next = best;
        if (best != TIN_NONE)
            link[best].follows = true;
    }
}

/* There and back again, as rounding leaves of a tiny ring, is no path. */
static tin_status emit(const tracer *t, uint32_t first, uint32_t end) {
    for (uint32_t i = first; i < end; i++)
        t->link[t->link[t->stack[i]].start].depth = TIN_NONE;
    if (end == first ||
        (end == first + 2 && tin_point_equal(t->from[t->stack[first]], t->to[t->stack[end - 1]])))
        return TIN_OK;
    TIN_TRY(tin_paths_open(t->paths));
    for (uint32_t i = first; i < end; i++)
        TIN_TRY(tin_paths_extend(t->paths, t->from[t->stack[i]], t->z));
    return tin_paths_extend(t->paths, t->to[t->stack[end - 1]], t->z);
}

/* Where the path meets a node again, a ring is cut off. */
static tin_status follow(const tracer *t, uint32_t start) {
    segment *link = t->link;
    uint32_t depth = 0;
    for (uint32_t i = start; i != TIN_NONE && !link[i].is_used; i = link[i].next) {
        link[i].is_used = true;
        link[link[i].start].depth = depth;
        t->stack[depth++] = i;
        const uint32_t met = link[i].end == TIN_NONE ? TIN_NONE : link[link[i].end].depth;
        if (met != TIN_NONE) {
            TIN_TRY(emit(t, met, depth));
            depth = met;
        }
    }
    return emit(t, 0, depth);
}

tin_status tin_chain(tin_chainer *chainer, const tin_point *from, const tin_point *to,
                     uint32_t count, double z, tin_paths *paths) {
    tin_context *context = paths->context;
    if (count > chainer->room) {
        TIN_TRY(tin_resize(context, &chainer->link, count));
        TIN_TRY(tin_resize(context, &chainer->stack, count));
        chainer->room = count;
    }
    TIN_TRY(tin_place_table_reset(context, &chainer->places, (size_t)2 * count));
    const tracer t = {chainer->link, chainer->stack, from, to, z, paths};
    pair_up(&t, &chainer->places, count);
    for (int are_closed = 0; are_closed < 2; are_closed++)
        for (uint32_t i = 0; i < count; i++)
            if (!t.link[i].is_used && t.link[i].follows == are_closed)
                TIN_TRY(follow(&t, i));
    return tin_check_cancel(context);
}

void tin_chainer_clear(tin_context *context, tin_chainer *chainer) {
    tin_release(context, chainer->places.slot, chainer->link, chainer->stack);
}
