#include "tiling/tree.h"

#include "base/select.h"
#include "geometry/predicates.h"

#define OFF_CENTRE 0.4381 /* so that no cut runs along a lattice's rows */

static uint32_t stage_for(uint32_t tiles) {
    uint32_t stage = 0;
    while (1U << stage < tiles)
        stage++;
    return stage;
}

/* `next` has the place of the next node of each stage. Without nodes it only counts. */
static uint32_t grow(tin_node *node, uint32_t tiles, uint32_t parent,
                     uint32_t next[TIN_MAX_STAGES]) {
    const uint32_t own = next[stage_for(tiles)]++;
    tin_node made = {{TIN_NONE, TIN_NONE}, parent, stage_for(tiles), tiles, 0, 0};
    for (uint32_t i = 0; tiles > 1 && i < 2; i++)
        made.child[i] = grow(node, (tiles + i) / 2, own, next);
    if (node)
        node[own] = made;
    return own;
}

tin_status tin_tree_create(tin_context *context, uint32_t tile_count, tin_tree *tree) {
    *tree =
        (tin_tree){.context = context, .tile_count = tile_count, .node_count = 2 * tile_count - 1};
    TIN_TRY(tin_resize(context, &tree->node, tree->node_count));
    uint32_t count[TIN_MAX_STAGES] = {0};
    uint32_t next[TIN_MAX_STAGES] = {0};
    grow(NULL, tile_count, TIN_NONE, count);
    for (int stage = 1; stage < TIN_MAX_STAGES; stage++)
        next[stage] = next[stage - 1] + count[stage - 1];
    grow(tree->node, tile_count, TIN_NONE, next);
    return TIN_OK;
}

void tin_tree_clear(tin_tree *tree) {
    if (!tree->context)
        return;
    tin_release(tree->context, tree->node, tree->outline.corner);
}

/* Both halves get the very same points on the cut, since both compute them alike. */
static size_t clip(tin_polygon whole, const tin_node *node, bool upper, tin_point *half) {
    size_t count = 0;
    for (size_t i = 0; i < whole.count; i++) {
        const tin_point a = whole.corner[i];
        const tin_point b = tin_corner_at(whole, i + 1);
        const double from = tin_coordinate(a, node->axis) - node->cut;
        const double to = tin_coordinate(b, node->axis) - node->cut;
        if (upper ? from >= 0 : from <= 0)
            half[count++] = a;
        if ((from < 0 && to > 0) || (from > 0 && to < 0)) {
            const tin_point p = tin_point_flushed(tin_between(a, b, from / (from - to)));
            half[count++] = node->axis ? (tin_point){p.x, node->cut} : (tin_point){node->cut, p.y};
        }
    }
    return count;
}

tin_status tin_tree_cell(const tin_tree *tree, uint32_t node, tin_polygon *cell, tin_box *cuts) {
    const uint32_t parent = tree->node[node].parent;
    tin_polygon whole = tree->outline;
    *cell = (tin_polygon){0};
    *cuts = (tin_box){{-INFINITY, -INFINITY}, {INFINITY, INFINITY}};
    tin_status status = parent == TIN_NONE ? TIN_OK : tin_tree_cell(tree, parent, &whole, cuts);
    TIN_THEN(status, tin_resize(tree->context, &cell->corner, 2 * whole.count));
    if (status == TIN_OK && parent == TIN_NONE) {
        memcpy(cell->corner, whole.corner, whole.count * sizeof *whole.corner);
        cell->count = whole.count;
    } else if (status == TIN_OK) {
        const tin_node *above = &tree->node[parent];
        const bool upper = above->child[1] == node;
        tin_point *side = upper ? &cuts->low : &cuts->high;
        *(above->axis ? &side->y : &side->x) = above->cut;
        cell->count = clip(whole, above, upper, cell->corner);
    }
    if (parent != TIN_NONE)
        tin_release(tree->context, whole.corner);
    return status;
}

static double quantile(const tin_point *sites, size_t count, uint32_t axis, double share,
                       double *keys) {
    for (size_t i = 0; i < count; i++)
        keys[i] = tin_coordinate(sites[i], axis);
    return tin_select(keys, count, (size_t)(share * (double)(count - 1)));
}

/* Across the wider spread of the bulk, between two sites. False if they do not differ. */
static bool choose_cut(tin_node *node, double share, const tin_point *sites, size_t count,
                       double *keys) {
    double spread[2];
    for (uint32_t axis = 0; axis < 2; axis++)
        spread[axis] =
            quantile(sites, count, axis, 0.9, keys) - quantile(sites, count, axis, 0.1, keys);
    node->axis = spread[1] > spread[0];
    const double middle = quantile(sites, count, node->axis, share, keys);
    double below = -INFINITY;
    double above = INFINITY;
    for (size_t i = 0; i < count; i++) {
        below = keys[i] < middle ? tin_max(below, keys[i]) : below;
        above = keys[i] > middle ? tin_min(above, keys[i]) : above;
    }
    node->cut = middle + OFF_CENTRE * ((isfinite(above) ? above : below) - middle);
    return isfinite(node->cut);
}

static tin_status halve_cell(const tin_tree *tree, uint32_t node) {
    tin_polygon cell;
    tin_box cuts;
    const tin_status status = tin_tree_cell(tree, node, &cell, &cuts);
    if (status == TIN_OK && cell.count > 0) {
        const tin_box box = tin_box_of(cell.corner, cell.count);
        tree->node[node].axis = box.high.y - box.low.y > box.high.x - box.low.x;
        tree->node[node].cut =
            tin_coordinate(tin_between(box.low, box.high, OFF_CENTRE), tree->node[node].axis);
    }
    tin_release(tree->context, cell.corner);
    return status;
}

static tin_status divide(tin_tree *tree, uint32_t index, tin_point *sites, size_t count,
                         double *keys) {
    tin_node *node = &tree->node[index];
    if (node->tiles == 1)
        return tin_check_cancel(tree->context);
    const double share = (double)tree->node[node->child[0]].tiles / node->tiles;
    if (count < 2 || !choose_cut(node, share, sites, count, keys))
        TIN_TRY(halve_cell(tree, index));
    size_t lower = 0;
    for (size_t i = 0; i < count; i++) {
        const tin_point p = sites[i];
        if (tin_coordinate(p, node->axis) < node->cut) {
            sites[i] = sites[lower];
            sites[lower++] = p;
        }
    }
    TIN_TRY(divide(tree, node->child[0], sites, lower, keys));
    return divide(tree, node->child[1], sites + lower, count - lower, keys);
}

tin_status tin_tree_balance(tin_tree *tree, tin_point *sites, size_t count) {
    double *keys = NULL;
    TIN_TRY(tin_resize(tree->context, &keys, count));
    const tin_status status = divide(tree, tree->node_count - 1, sites, count, keys);
    tin_release(tree->context, keys);
    return status;
}

uint32_t tin_tree_find_tile(const tin_tree *tree, tin_point p) {
    uint32_t index = tree->node_count - 1;
    while (index >= tree->tile_count) {
        const tin_node *node = &tree->node[index];
        index = node->child[tin_coordinate(p, node->axis) >= node->cut];
    }
    return index;
}
