#include "geometry/hash_order.h"

#include "geometry/kdtree.h"

typedef struct keyed {
    uint64_t hash;
    uint32_t item;
} keyed;

static int by_key(const void *left, const void *right) {
    const keyed *a = left;
    const keyed *b = right;
    if (a->hash != b->hash)
        return a->hash < b->hash ? -1 : 1;
    return (a->item > b->item) - (a->item < b->item);
}

tin_status tin_sort_by_hash(tin_context *context, const tin_point *points, uint32_t *items,
                            uint32_t count) {
    keyed *keys = NULL;
    TIN_TRY(tin_resize(context, &keys, count));
    for (uint32_t i = 0; i < count; i++)
        keys[i] = (keyed){tin_point_hash(points[items[i]]), items[i]};
    qsort(keys, count, sizeof *keys, by_key);
    for (uint32_t i = 0; i < count; i++)
        items[i] = keys[i].item;
    tin_release(context, keys);
    return TIN_OK;
}

enum {
    TAKEN = 1,
    DOUBTFUL = 2 /* a point that may be a leader comes before its own */
};

typedef struct drawer {
    tin_point *points;
    uint8_t *state;
    tin_point leader;
    bool is_sure; /* that it is one */
} drawer;

static void draw(void *user, uint32_t item) {
    const drawer *d = user;
    if (d->state[item] & TAKEN)
        return;
    d->state[item] |= d->is_sure ? TAKEN : DOUBTFUL;
    if (d->is_sure)
        d->points[item] = d->leader;
}

tin_status tin_draw_together(tin_context *context, tin_point *points, uint32_t count,
                             double distance, tin_box known, tin_box wanted, bool *is_sure) {
    const tin_box inner = tin_box_widened(known, -distance);
    const tin_box near = tin_box_widened(wanted, 2 * distance);
    drawer d = {points, tin_allocate(context, count, sizeof(uint8_t)), .is_sure = false};
    uint32_t *order = tin_allocate(context, count, sizeof *order);
    tin_status status = d.state && order ? TIN_OK : TIN_ERROR_MEMORY;
    for (uint32_t i = 0; status == TIN_OK && i < count; i++) {
        order[i] = i;
        d.state[i] = tin_box_holds(inner, points[i]) ? 0 : DOUBTFUL;
    }
    tin_kdtree *tree = NULL;
    TIN_THEN(status, tin_sort_by_hash(context, points, order, count));
    TIN_THEN(status, tin_kdtree_build(context, points, NULL, count, &tree));
    *is_sure = true;
    for (uint32_t i = 0; status == TIN_OK && i < count; i++) {
        const uint8_t state = d.state[order[i]];
        d.leader = points[order[i]];
        d.is_sure = !(state & DOUBTFUL);
        *is_sure &= d.is_sure || !tin_box_holds(near, d.leader);
        if (!(state & TAKEN))
            tin_kdtree_near_point(tree, d.leader, distance, draw, &d);
        d.state[order[i]] |= TAKEN;
        status = tin_check_cancel(context);
    }
    tin_kdtree_free(tree);
    tin_release(context, d.state, order);
    return status;
}
