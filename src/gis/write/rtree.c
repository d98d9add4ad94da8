/* SQLite keeps an R-tree in three plain tables: the nodes, the leaf of each feature, and the parent
 * of each node. A node is big-endian: the tree's depth if it is the root, the count, and the cells.
 */
#include "gis/write/rtree.h"

#include "geometry/order.h"

#define ROOT 1
#define HEADER_SIZE 4
#define CELL_SIZE 24
#define MOST_NODE_SIZE 65536

tin_status tin_rtree_begin(tin_rtree *tree) {
    tin_database *d = tree->database;
    tree->last_node = ROOT;
    if (tin_database_number(
            d, tin_database_prepare(
                   d, "SELECT count(*) FROM sqlite_master WHERE name = 'rtree_%q_geom_node'",
                   tree->table)) == 0)
        return d->status;
    const int64_t size = tin_database_number(
        d, tin_database_prepare(d, "SELECT length(data) FROM \"rtree_%w_geom_node\"", tree->table));
    tin_database_check(d, size >= HEADER_SIZE + 2 * CELL_SIZE && size <= MOST_NODE_SIZE
                              ? SQLITE_OK
                              : SQLITE_CORRUPT);
    tree->node_size = (size_t)size;
    return d->status;
}

static tin_status push(tin_context *context, tin_rtree_level *level, tin_rtree_cell cell) {
    TIN_TRY(tin_reserve(context, &level->cell, &level->room, level->count + 1));
    level->cell[level->count++] = cell;
    return TIN_OK;
}

static float rounded_up(double value) {
    const float near = (float)tin_max(-FLT_MAX, tin_min(value, FLT_MAX));
    return near < value ? nextafterf(near, INFINITY) : near;
}

tin_status tin_rtree_add(tin_rtree *tree, int64_t id, const OGREnvelope *box) {
    if (tree->node_size == 0)
        return TIN_OK;
    return push(tree->database->context, &tree->features,
                (tin_rtree_cell){id,
                                 {-rounded_up(-box->MinX), rounded_up(box->MaxX),
                                  -rounded_up(-box->MinY), rounded_up(box->MaxY)}});
}

static uint8_t *put(uint8_t *to, uint64_t value, int size) {
    while (size-- > 0)
        *to++ = (uint8_t)(value >> 8 * size);
    return to;
}

typedef struct packer {
    tin_rtree *tree;
    const tin_rtree_level *level;
    unsigned height; /* of the nodes that are made; 0 for leaves */
    tin_point *corner;
    uint32_t *order;
    int64_t *holder; /* by cell: its node */
    uint8_t *node;
    sqlite3_stmt *store;
    sqlite3_stmt *link;
} packer;

/* Gives the node as a cell of its parent. */
static tin_rtree_cell store_node(const packer *p, int64_t id, const uint32_t *member,
                                 size_t count) {
    tin_rtree_cell whole = {id, {INFINITY, -INFINITY, INFINITY, -INFINITY}};
    memset(p->node, 0, p->tree->node_size);
    uint8_t *to = put(put(p->node, id == ROOT ? p->height : 0, 2), count, 2);
    for (size_t i = 0; i < count; i++) {
        const tin_rtree_cell *cell = &p->level->cell[member[i]];
        p->holder[member[i]] = id;
        to = put(to, (uint64_t)cell->id, 8);
        for (int k = 0; k < 4; k++) {
            uint32_t bits = 0;
            memcpy(&bits, &cell->range[k], sizeof bits);
            to = put(to, bits, 4);
            if (k % 2 ? cell->range[k] > whole.range[k] : cell->range[k] < whole.range[k])
                whole.range[k] = cell->range[k];
        }
    }
    sqlite3_bind_int64(p->store, 1, id);
    sqlite3_bind_blob(p->store, 2, p->node, (int)p->tree->node_size, SQLITE_STATIC);
    tin_database_step(p->tree->database, p->store);
    return whole;
}

static tin_status run(packer *p, tin_rtree_level *above) {
    tin_rtree *tree = p->tree;
    tin_database *d = tree->database;
    const tin_rtree_cell *cell = p->level->cell;
    const size_t count = p->level->count;
    const size_t most = (tree->node_size - HEADER_SIZE) / CELL_SIZE;
    if (count >= TIN_NONE)
        return tin_over_limit(d->context, "%zu features are too many for an index", count);
    TIN_TRY(tin_resize(d->context, &p->corner, count));
    TIN_TRY(tin_resize(d->context, &p->holder, count));
    TIN_TRY(tin_resize(d->context, &p->node, tree->node_size));
    for (size_t i = 0; i < count; i++)
        p->corner[i] =
            (tin_point){tin_max(-FLT_MAX, cell[i].range[0]), tin_max(-FLT_MAX, cell[i].range[2])};
    TIN_TRY(tin_hilbert_order(d->context, (tin_columns){&p->corner->x, &p->corner->y, 2},
                              (uint32_t)count, &p->order));
    p->store =
        tin_database_prepare(d, "REPLACE INTO \"rtree_%w_geom_node\" VALUES (?, ?)", tree->table);
    p->link = tin_database_prepare(d, "INSERT INTO \"rtree_%w_geom_%s\" VALUES (?, ?)", tree->table,
                                   p->height ? "parent" : "rowid");
    for (size_t i = 0; i < count && d->status == TIN_OK; i += most) {
        const int64_t id = p->height > 0 && count <= most ? ROOT : ++tree->last_node;
        TIN_TRY(push(d->context, above, store_node(p, id, p->order + i, MIN(most, count - i))));
    }
    for (size_t i = 0; i < count && d->status == TIN_OK; i++) {
        sqlite3_bind_int64(p->link, 1, cell[i].id);
        sqlite3_bind_int64(p->link, 2, p->holder[i]);
        tin_database_step(d, p->link);
    }
    return d->status;
}

/* Empties `level` into new nodes, whose cells go to `above`. */
static tin_status pack(tin_rtree *tree, unsigned height, tin_rtree_level *level,
                       tin_rtree_level *above) {
    packer p = {tree, level, .height = height};
    const tin_status status = level->count > 0 ? run(&p, above) : TIN_OK;
    level->count = 0;
    sqlite3_finalize(p.store);
    sqlite3_finalize(p.link);
    tin_release(tree->database->context, p.corner, p.order, p.holder, p.node);
    return status;
}

tin_status tin_rtree_pack(tin_rtree *tree) {
    return pack(tree, 0, &tree->features, &tree->leaves);
}

/* The two lists take turns. */
tin_status tin_rtree_end(tin_rtree *tree) {
    tin_rtree_level *list[2] = {&tree->features, &tree->leaves};
    assert(tree->features.count == 0);
    for (unsigned height = 1; list[height % 2]->count > 0 && list[height % 2]->cell->id != ROOT;
         height++)
        TIN_TRY(pack(tree, height, list[height % 2], list[1 - height % 2]));
    return TIN_OK;
}

void tin_rtree_clear(tin_rtree *tree) {
    tin_release(tree->database->context, tree->features.cell, tree->leaves.cell);
}
