/* An implicit tree: node n has the children 2n and 2n + 1, which halve its run of entries. */
#include "geometry/kdtree.h"

#include "base/parallel.h"
#include "geometry/predicates.h"

#define LEAF 12         /* points that are quicker to scan than to halve */
#define SHARED_LEVELS 6 /* the subtrees below go to threads */

typedef struct entry {
    tin_point at;
    uint32_t item;
} entry;

struct tin_kdtree {
    tin_context *context;
    entry *entries;
    tin_box *box; /* by node */
    uint32_t count;
};

typedef struct span {
    uint32_t node;
    uint32_t begin;
    uint32_t end;
} span;

static span root_of(const tin_kdtree *tree) {
    return (span){1, 0, tree->count};
}

static bool is_leaf(span s) {
    return s.end - s.begin <= LEAF;
}

static span child_of(span s, bool upper) {
    const uint32_t middle = s.begin + (s.end - s.begin) / 2;
    return upper ? (span){2 * s.node + 1, middle, s.end} : (span){2 * s.node, s.begin, middle};
}

/* ---- Building ---- */

typedef struct builder {
    tin_kdtree *tree;
    const tin_point *far_ends;
    int level;
} builder;

static void select_entry(entry *entries, ptrdiff_t count, ptrdiff_t rank, bool by_y) {
    tin_random random = {(uint64_t)count};
    for (ptrdiff_t low = 0, high = count - 1; low < high;) {
        const tin_point pivot = entries[low + tin_random_below(&random, (uint32_t)(high - low))].at;
        ptrdiff_t i = low;
        ptrdiff_t j = high;
        while (i <= j) {
            while (by_y ? entries[i].at.y < pivot.y : entries[i].at.x < pivot.x)
                i++;
            while (by_y ? entries[j].at.y > pivot.y : entries[j].at.x > pivot.x)
                j--;
            if (i <= j) {
                const entry swapped = entries[i];
                entries[i++] = entries[j];
                entries[j--] = swapped;
            }
        }
        if (j < rank)
            low = i;
        if (rank < i)
            high = j;
    }
}

static void divide(const builder *b, span s, bool to_leaves) {
    entry *entries = b->tree->entries;
    tin_box box = {entries[s.begin].at, entries[s.begin].at};
    for (uint32_t i = s.begin; i < s.end; i++) {
        box = tin_box_around(box, entries[i].at);
        if (b->far_ends)
            box = tin_box_around(box, b->far_ends[entries[i].item]);
    }
    b->tree->box[s.node] = box;
    if (is_leaf(s))
        return;
    select_entry(entries + s.begin, s.end - s.begin, (s.end - s.begin) / 2,
                 box.high.y - box.low.y > box.high.x - box.low.x);
    for (int upper = 0; to_leaves && upper < 2; upper++)
        divide(b, child_of(s, upper), true);
}

static void divide_level(void *shared, tin_range range) {
    const builder *b = shared;
    for (size_t path = range.begin; path < range.end; path++) {
        span s = root_of(b->tree);
        for (int bit = b->level - 1; bit >= 0; bit--)
            s = child_of(s, path >> bit & 1);
        divide(b, s, b->level == SHARED_LEVELS);
    }
}

static tin_box enclose(tin_kdtree *tree, span s) {
    tin_box box = {tree->entries[s.begin].at, tree->entries[s.begin].at};
    for (uint32_t i = s.begin; is_leaf(s) && i < s.end; i++)
        box = tin_box_around(box, tree->entries[i].at);
    for (int upper = 0; !is_leaf(s) && upper < 2; upper++) {
        const tin_box half = enclose(tree, child_of(s, upper));
        box = tin_box_around(tin_box_around(box, half.low), half.high);
    }
    return tree->box[s.node] = box;
}

static tin_status build(tin_context *context, const tin_point *points, const tin_point *far_ends,
                        uint32_t count, bool is_in_order, tin_kdtree **tree) {
    tin_kdtree *made = tin_allocate(context, 1, sizeof *made);
    *tree = NULL;
    if (!made)
        return TIN_ERROR_MEMORY;
    size_t nodes = 2;
    for (uint32_t longest = count; longest > LEAF; longest -= longest / 2)
        nodes *= 2;
    *made = (tin_kdtree){context, tin_allocate(context, count, sizeof(entry)),
                         tin_allocate_zeroed(context, nodes, sizeof(tin_box)), count};
    tin_status status = made->entries && made->box ? TIN_OK : TIN_ERROR_MEMORY;
    for (uint32_t i = 0; status == TIN_OK && i < count; i++)
        made->entries[i] = (entry){points[i], i};
    builder b = {made, far_ends, 0};
    if (is_in_order && status == TIN_OK && count > 0) {
        enclose(made, root_of(made));
    } else if (count >> SHARED_LEVELS > 16 * LEAF) {
        for (; status == TIN_OK && b.level <= SHARED_LEVELS; b.level++)
            status = tin_parallel_for(context, (size_t)1 << b.level, 1, divide_level, &b);
    } else if (status == TIN_OK && count > 0) {
        divide(&b, root_of(made), true);
    }
    if (status == TIN_OK)
        *tree = made;
    else
        tin_kdtree_free(made);
    return status;
}

tin_status tin_kdtree_build(tin_context *context, const tin_point *points,
                            const tin_point *far_ends, uint32_t count, tin_kdtree **tree) {
    return build(context, points, far_ends, count, false, tree);
}

tin_status tin_kdtree_along_curve(tin_context *context, const tin_point *points, uint32_t count,
                                  tin_kdtree **tree) {
    return build(context, points, NULL, count, true, tree);
}

tin_status tin_kdtree_create(tin_context *context, const double *xy, size_t count,
                             tin_kdtree **tree) {
    TIN_REQUIRE(context, tree);
    *tree = NULL;
    TIN_REQUIRE(context, xy || count == 0);
    if (count > TIN_MAX_SAMPLES)
        return tin_over_limit(context, "%zu points are more than the limit of %d", count,
                              TIN_MAX_SAMPLES);
    for (size_t i = 0; i < 2 * count; i++)
        if (!isfinite(xy[i]))
            return tin_bad_input(context, "point %zu is not finite", i / 2 + 1);
    return tin_kdtree_build(context, (const tin_point *)xy, NULL, (uint32_t)count, tree);
}

void tin_kdtree_free(tin_kdtree *tree) {
    if (!tree)
        return;
    tin_release(tree->context, tree->entries, tree->box, tree);
}

/* ---- Nearest points ---- */

static double gap_squared(tin_box box, tin_point p) {
    const tin_point nearest = {tin_max(box.low.x, tin_min(p.x, box.high.x)),
                               tin_max(box.low.y, tin_min(p.y, box.high.y))};
    return tin_distance_squared(nearest, p);
}

/* A heap of the best `room` points so far, the worst on top. */
typedef struct shortlist {
    tin_point centre;
    uint32_t *item;
    double *distance; /* squared */
    size_t room;
} shortlist;

static bool is_worse(const shortlist *list, size_t slot, uint32_t item, double distance) {
    return list->distance[slot] != distance ? list->distance[slot] > distance
                                            : list->item[slot] > item;
}

static void replace_top(shortlist *list, size_t length, uint32_t item, double distance) {
    size_t slot = 0;
    for (size_t child = 1; child < length; child = 2 * slot + 1) {
        if (child + 1 < length &&
            is_worse(list, child + 1, list->item[child], list->distance[child]))
            child++;
        if (!is_worse(list, child, item, distance))
            break;
        list->item[slot] = list->item[child];
        list->distance[slot] = list->distance[child];
        slot = child;
    }
    list->item[slot] = item;
    list->distance[slot] = distance;
}

static void find_nearest(const tin_kdtree *tree, span s, shortlist *list) {
    if (is_leaf(s)) {
        for (const entry *e = tree->entries + s.begin; e < tree->entries + s.end; e++) {
            const double distance = tin_distance_squared(e->at, list->centre);
            if (is_worse(list, 0, e->item, distance))
                replace_top(list, list->room, e->item, distance);
        }
        return;
    }
    const double gap[2] = {gap_squared(tree->box[child_of(s, false).node], list->centre),
                           gap_squared(tree->box[child_of(s, true).node], list->centre)};
    const bool nearer = gap[1] < gap[0];
    if (gap[nearer] <= list->distance[0])
        find_nearest(tree, child_of(s, nearer), list);
    if (gap[!nearer] <= list->distance[0])
        find_nearest(tree, child_of(s, !nearer), list);
}

size_t tin_kdtree_k_nearest(const tin_kdtree *tree, double x, double y, size_t k, uint32_t *found,
                            double *distances) {
    shortlist list = {{x, y}, found, distances, k < tree->count ? k : tree->count};
    if (list.room == 0 || isnan(x) || isnan(y))
        return 0;
    for (size_t i = 0; i < list.room; i++) {
        found[i] = TIN_NONE;
        distances[i] = INFINITY;
    }
    find_nearest(tree, root_of(tree), &list);
    for (size_t last = list.room; last-- > 0;) {
        const uint32_t worst = found[0];
        const double distance = sqrt(distances[0]);
        replace_top(&list, last, found[last], distances[last]);
        found[last] = worst;
        distances[last] = distance;
    }
    return list.room;
}

uint32_t tin_kdtree_nearest(const tin_kdtree *tree, double x, double y) {
    uint32_t found = TIN_NONE;
    double distance = 0;
    tin_kdtree_k_nearest(tree, x, y, 1, &found, &distance);
    return found;
}

/* ---- Nearest points by direction ---- */

typedef struct compass {
    tin_point centre;
    tin_exclusion exclusion;
    double beyond; /* its radius squared, or negative */
    int last;
    tin_octants *found;
} compass;

/* The bits of an octant say: west, south, and nearer the y axis. */
static void offer(const compass *c, const entry *e) {
    const tin_point d = tin_minus(e->at, c->centre);
    const int octant = (d.x < 0) + 2 * (d.y < 0) + 4 * (fabs(d.y) > fabs(d.x));
    const double own = tin_dot(d, d);
    double *distance = c->found->distance[octant];
    uint32_t *item = c->found->item[octant];
    int i = c->last;
    if (own <= c->beyond || own >= distance[i] ||
        (c->exclusion.value && c->exclusion.value[e->item] == c->exclusion.hidden))
        return;
    for (; i > 0 && distance[i - 1] > own; i--) {
        distance[i] = distance[i - 1];
        item[i] = item[i - 1];
    }
    distance[i] = own;
    item[i] = e->item;
}

static bool may_improve(const compass *c, tin_box box) {
    const tin_point low = tin_minus(box.low, c->centre);
    const tin_point high = tin_minus(box.high, c->centre);
    for (int quadrant = 0; quadrant < 4; quadrant++) {
        const tin_point far = {quadrant & 1 ? -low.x : high.x, quadrant & 2 ? -low.y : high.y};
        const tin_point near = {tin_max(0, quadrant & 1 ? -high.x : low.x),
                                tin_max(0, quadrant & 2 ? -high.y : low.y)};
        if (far.x < 0 || far.y < 0 || tin_dot(far, far) <= c->beyond)
            continue;
        const double gap = tin_dot(near, near);
        if ((far.x >= near.y && gap < c->found->distance[quadrant][c->last]) ||
            (far.y > near.x && gap < c->found->distance[quadrant + 4][c->last]))
            return true;
    }
    return false;
}

static void find_around(const tin_kdtree *tree, span s, const compass *c) {
    if (!may_improve(c, tree->box[s.node]))
        return;
    if (is_leaf(s)) {
        for (const entry *e = tree->entries + s.begin; e < tree->entries + s.end; e++)
            offer(c, e);
        return;
    }
    const bool nearer = gap_squared(tree->box[child_of(s, true).node], c->centre) <
                        gap_squared(tree->box[child_of(s, false).node], c->centre);
    find_around(tree, child_of(s, nearer), c);
    find_around(tree, child_of(s, !nearer), c);
}

void tin_kdtree_octants(const tin_kdtree *tree, tin_point centre, tin_exclusion exclusion, int each,
                        tin_octants *found) {
    for (int i = 0; i < TIN_OCTANTS * TIN_PER_OCTANT; i++) {
        found->item[i / TIN_PER_OCTANT][i % TIN_PER_OCTANT] = TIN_NONE;
        found->distance[i / TIN_PER_OCTANT][i % TIN_PER_OCTANT] = INFINITY;
    }
    const double beyond = exclusion.radius * fabs(exclusion.radius);
    find_around(tree, root_of(tree), &(compass){centre, exclusion, beyond, each - 1, found});
}

/* ---- Ranges ---- */

typedef struct range {
    enum {
        DISC,
        BOX,
        TRIANGLE,
        NEAR_BOX
    } shape;
    tin_box box;
    tin_point centre;
    double radius;
    const tin_point *corner;
    tin_visitor *visit;
    void *user;
} range;

static bool reaches(const range *r, tin_box box) {
    if (r->shape == DISC)
        return sqrt(gap_squared(box, r->centre)) <= r->radius;
    if (!(box.low.x <= r->box.high.x && box.high.x >= r->box.low.x && box.low.y <= r->box.high.y &&
          box.high.y >= r->box.low.y))
        return false;
    for (int i = 0; r->shape == TRIANGLE && i < 3; i++) {
        const tin_point a = r->corner[i];
        const tin_point b = r->corner[(i + 1) % 3];
        const tin_point innermost = {b.y > a.y ? box.low.x : box.high.x,
                                     b.x > a.x ? box.high.y : box.low.y};
        if (tin_orient(a, b, innermost) < 0)
            return false;
    }
    return true;
}

static void find_in_range(const tin_kdtree *tree, span s, const range *r) {
    if (!reaches(r, tree->box[s.node]))
        return;
    if (!is_leaf(s)) {
        find_in_range(tree, child_of(s, false), r);
        find_in_range(tree, child_of(s, true), r);
        return;
    }
    for (const entry *e = tree->entries + s.begin; e < tree->entries + s.end; e++)
        if (r->shape >= TRIANGLE || reaches(r, (tin_box){e->at, e->at}))
            r->visit(r->user, e->item);
}

void tin_kdtree_near_triangle(const tin_kdtree *tree, const tin_point corner[3], tin_visitor *visit,
                              void *user) {
    const tin_box box =
        tin_box_around(tin_box_around((tin_box){*corner, *corner}, corner[1]), corner[2]);
    const range r = {.shape = TRIANGLE, .box = box, .corner = corner, .visit = visit, .user = user};
    find_in_range(tree, root_of(tree), &r);
}

void tin_kdtree_near_box(const tin_kdtree *tree, tin_box box, tin_visitor *visit, void *user) {
    const range r = {.shape = NEAR_BOX, .box = box, .visit = visit, .user = user};
    find_in_range(tree, root_of(tree), &r);
}

void tin_kdtree_near_point(const tin_kdtree *tree, tin_point centre, double radius,
                           tin_visitor *visit, void *user) {
    const range r = {
        .shape = DISC, .centre = centre, .radius = radius, .visit = visit, .user = user};
    find_in_range(tree, root_of(tree), &r);
}

typedef struct basket {
    uint32_t *item;
    size_t room;
    size_t count;
} basket;

static void collect(void *user, uint32_t item) {
    basket *b = user;
    if (b->count < b->room)
        b->item[b->count] = item;
    b->count++;
}

size_t tin_kdtree_in_radius(const tin_kdtree *tree, double x, double y, double radius,
                            uint32_t *found, size_t room) {
    basket b = {found, room, 0};
    tin_kdtree_near_point(tree, (tin_point){x, y}, radius, collect, &b);
    return b.count;
}

size_t tin_kdtree_in_box(const tin_kdtree *tree, double x_min, double y_min, double x_max,
                         double y_max, uint32_t *found, size_t room) {
    basket b = {found, room, 0};
    const range r = {
        .shape = BOX, .box = {{x_min, y_min}, {x_max, y_max}}, .visit = collect, .user = &b};
    find_in_range(tree, root_of(tree), &r);
    return b.count;
}
