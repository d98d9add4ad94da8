/* Two steps shorten a chain. A point goes, and its links become one. Or, where that would uncover a
 * site, two corners of a rim give way to the meeting point of the links beside them:
 *
 *        .v.                    .t.
 *      a-----b              a..u---v..b
 *
 * Either is allowed only if the triangle that it sweeps holds no other point, so no lines come to
 * cross. Passes allow ever more of the tolerance, so the least harmful steps come first. The last
 * of it is kept for tiny links, which may also shrink to a point where lines meet. */
#include "geometry/kdtree.h"
#include "mesh/linework.h"

#define USUAL_SHARE 0.8 /* of the tolerance */
#define TINY 0.35       /* of a short length */
#define ROUNDS 6
#define MOST_PASSES 24

typedef struct joint {
    uint32_t links;
    uint32_t first; /* its list of ends; end k of link i is 2 i + k */
    bool resting;   /* changed in this pass, so that the list is stale */
    tin_tolerance tolerance;
} joint;

/* The points that a link has replaced, as a list. They lie within `slack` of the given line. */
typedef struct trail {
    uint32_t first;
    uint32_t last;
    double slack;
} trail;

typedef struct simplifier {
    tin_linework *work;
    const tin_sites *sites;
    const tin_kdtree *site_tree;
    bool rims_too;
    joint *joint;
    trail *trail;      /* by link */
    uint32_t *next;    /* by point */
    uint32_t *sibling; /* by end */
    tin_kdtree *tree;  /* of the points, as the pass began */
    double share;      /* of the tolerance */
    double shortness;  /* of the short length */
    uint32_t own[3];   /* the points of the step being tried */
    tin_point swept[3];
    bool blocked;
} simplifier;

static void list_joints(const simplifier *s) {
    const tin_linework *work = s->work;
    for (uint32_t v = 0; v < work->point_count; v++)
        s->joint[v] = (joint){.first = TIN_NONE, .tolerance = s->joint[v].tolerance};
    for (uint32_t i = 0; i < work->link_count; i++) {
        for (uint32_t k = 0; work->link[i].mark && k < 2; k++) {
            joint *j = &s->joint[work->link[i].end[k]];
            s->sibling[2 * i + k] = j->first;
            j->first = 2 * i + k;
            j->links++;
        }
    }
}

static uint32_t other_end(const tin_link *link, uint32_t v) {
    return link->end[0] + link->end[1] - v;
}

static bool is_within_cuts(const tin_linework *work, tin_point p) {
    const tin_box *cuts = work->cuts;
    return !cuts ||
           (p.x > cuts->low.x && p.x < cuts->high.x && p.y > cuts->low.y && p.y < cuts->high.y);
}

/* Whether v is inside a chain that may change. Its links then go in `link`, for a rim in order. */
static bool is_passing(const simplifier *s, uint32_t v, tin_link *link[2]) {
    const joint *j = &s->joint[v];
    if (j->links != 2 || j->resting || !is_within_cuts(s->work, s->work->point[v]))
        return false;
    const uint32_t leaves = j->first % 2 == 0;
    link[leaves] = &s->work->link[j->first / 2];
    link[!leaves] = &s->work->link[s->sibling[j->first] / 2];
    return link[0]->mark == link[1]->mark && (s->rims_too || !(link[0]->mark & TIN_MARK_RIM)) &&
           !s->joint[other_end(link[0], v)].resting && !s->joint[other_end(link[1], v)].resting;
}

static void block_by_point(void *user, uint32_t v) {
    simplifier *s = user;
    if (s->joint[v].links > 0 && v != s->own[0] && v != s->own[1] && v != s->own[2])
        s->blocked |= tin_triangle_side(s->swept, s->work->point[v]) >= 0;
}

/* A site on the chord, from the last corner to the first, stays covered. */
static void block_by_site(void *user, uint32_t site) {
    simplifier *s = user;
    const tin_point p = s->sites->xy[site];
    s->blocked |=
        tin_triangle_side(s->swept, p) >= 0 && tin_orient(s->swept[2], s->swept[0], p) > 0;
}

/* Whether the triangle a, v, b is free of other points, and if asked of sites. */
static bool is_clear(simplifier *s, tin_point a, tin_point v, tin_point b, bool of_sites) {
    const int turn = tin_orient(a, v, b);
    if (turn == 0)
        return tin_runs_on(a, v, b);
    memcpy(s->swept, (tin_point[]){turn > 0 ? a : b, v, turn > 0 ? b : a}, sizeof s->swept);
    s->blocked = false;
    tin_kdtree_near_triangle(s->tree, s->swept, block_by_point, s);
    if (of_sites && !s->blocked)
        tin_kdtree_near_triangle(s->site_tree, s->swept, block_by_site, s);
    return !s->blocked;
}

static tin_link *link_between(const simplifier *s, uint32_t a, uint32_t b) {
    for (uint32_t end = s->joint[a].first; end != TIN_NONE; end = s->sibling[end])
        if (other_end(&s->work->link[end / 2], a) == b)
            return &s->work->link[end / 2];
    return NULL;
}

static bool is_short(const simplifier *s, uint32_t v, uint32_t w) {
    const double limit = s->shortness * s->joint[v].tolerance.short_length;
    return tin_distance_squared(s->work->point[v], s->work->point[w]) < limit * limit;
}

static trail *trail_of(const simplifier *s, const tin_link *link) {
    return &s->trail[link - s->work->link];
}

/* Raises the link's error and `*rise` to how far point v is from it, in plan and in height. */
static void measure(const tin_linework *work, uint32_t v, tin_link *link, double *rise) {
    const uint32_t a = link->end[0];
    const uint32_t b = link->end[1];
    const tin_point *point = work->point;
    const double *z = work->z;
    if (tin_orient(point[a], point[v], point[b]) != 0 || !tin_runs_on(point[a], point[v], point[b]))
        link->error = tin_max(link->error, tin_distance_to(point[a], point[b], point[v]));
    const double off = z[a] + tin_share_on(point[a], point[b], point[v]) * (z[b] - z[a]) - z[v];
    *rise = tin_max(isnan(off) && !isnan(z[v]) ? INFINITY : fabs(off), *rise);
}

/* Such a link is the end of a wall, however short it is in plan. */
static bool is_step(const tin_linework *work, uint32_t v, uint32_t w) {
    const double rise = work->z[v] - work->z[w];
    return !tin_heights_agree(work->z[v], work->z[w]) &&
           rise * rise > tin_distance_squared(work->point[v], work->point[w]);
}

static bool remove_point(simplifier *s, uint32_t v, tin_link *link[2]) {
    const tin_point *point = s->work->point;
    const uint32_t a = other_end(link[0], v);
    const uint32_t b = other_end(link[1], v);
    if (a == b || !(is_short(s, v, a) || is_short(s, v, b)) || is_step(s->work, v, a) ||
        is_step(s->work, v, b))
        return false;
    const trail old[2] = {*trail_of(s, link[0]), *trail_of(s, link[1])};
    tin_link joined = {{a, b}, link[0]->mark, 0};
    double rise = 0;
    measure(s->work, v, &joined, &rise);
    for (int k = 0; k < 2; k++)
        for (uint32_t gone = old[k].first; gone != TIN_NONE; gone = s->next[gone])
            measure(s->work, gone, &joined, &rise);
    const double slack = tin_max(old[0].slack, old[1].slack);
    joined.error += slack;
    const bool cuts_inside =
        joined.mark & TIN_MARK_RIM && tin_orient(point[a], point[v], point[b]) > 0;
    memcpy(s->own, (uint32_t[]){a, v, b}, sizeof s->own);
    if (tin_max(joined.error, rise) > s->share * s->joint[v].tolerance.distance ||
        link_between(s, a, b) || !is_clear(s, point[a], point[v], point[b], cuts_inside))
        return false;
    s->next[v] = old[1].first;
    if (old[0].first != TIN_NONE)
        s->next[old[0].last] = v;
    *trail_of(s, link[0]) = (trail){old[0].first == TIN_NONE ? v : old[0].first,
                                    old[1].first == TIN_NONE ? v : old[1].last, slack};
    *link[0] = joined;
    link[1]->mark = 0;
    s->joint[v].links = 0;
    s->joint[a].resting = s->joint[b].resting = true;
    return true;
}

static void restart_trail(const simplifier *s, tin_link *link, double error) {
    link->error = tin_max(link->error, error);
    *trail_of(s, link) = (trail){TIN_NONE, TIN_NONE, link->error};
}

static bool merge_corners(simplifier *s, uint32_t u, tin_link *link[2]) {
    tin_point *point = s->work->point;
    const uint32_t v = link[1]->end[1];
    tin_link *next[2];
    tin_point tip;
    if (link[1]->mark != TIN_MARK_RIM || !is_short(s, u, v) || !is_passing(s, v, next) ||
        next[1]->end[1] == link[0]->end[0] ||
        !tin_sides_meet(point[link[0]->end[0]], point[u], point[v], point[next[1]->end[1]], &tip) ||
        tin_orient(point[u], tip, point[v]) <= 0 || !is_within_cuts(s->work, tip))
        return false;
    const double error = link[1]->error + tin_distance_to(point[u], point[v], tip);
    memcpy(s->own, (uint32_t[]){u, v, v}, sizeof s->own);
    if (error > s->share * s->joint[u].tolerance.distance ||
        !is_clear(s, point[u], tip, point[v], false))
        return false;
    point[u] = tip;
    next[1]->end[0] = u;
    link[1]->mark = 0;
    restart_trail(s, link[0], error);
    restart_trail(s, next[1], error);
    s->joint[v].links = 0;
    s->joint[u].resting = s->joint[link[0]->end[0]].resting = s->joint[next[1]->end[1]].resting =
        true;
    return true;
}

/* Whether a link can swing its end from u to v, along `tiny`. It may come to lie on another. */
static bool may_swing(simplifier *s, const tin_link *link, uint32_t u, const tin_link *tiny,
                      double error) {
    const tin_point *point = s->work->point;
    const uint32_t v = other_end(tiny, u);
    const uint32_t w = other_end(link, u);
    if (s->joint[w].resting || link->error + error > s->joint[u].tolerance.distance)
        return false;
    const tin_link *twin = link_between(s, v, w);
    if (twin && !tin_heights_agree(s->work->z[u], s->work->z[v]))
        return false;
    const bool is_rim = link->mark & TIN_MARK_RIM;
    if (is_rim && (!(tiny->mark & TIN_MARK_RIM) || (twin && twin->mark & TIN_MARK_RIM)))
        return false;
    const int turn = tin_orient(point[w], point[u], point[v]) * (link->end[1] == u ? 1 : -1);
    memcpy(s->own, (uint32_t[]){u, v, w}, sizeof s->own);
    if (turn == 0)
        return tin_runs_on(point[w], point[u], point[v]);
    return (!is_rim || s->rims_too || tin_rough_turn(point[w], point[u], point[v]) == 0) &&
           is_clear(s, point[w], point[u], point[v], is_rim && turn > 0);
}

static void swing(const simplifier *s, tin_link *link, uint32_t u, uint32_t v, double error) {
    const uint32_t w = other_end(link, u);
    tin_link *twin = link_between(s, v, w);
    link->end[link->end[1] == u] = v;
    restart_trail(s, link, link->error + error);
    s->joint[w].resting = true;
    if (!twin)
        return;
    tin_link *kept = link->mark & TIN_MARK_RIM ? link : twin;
    tin_link *lost = kept == link ? twin : link;
    kept->mark |= lost->mark;
    restart_trail(s, kept, lost->error);
    lost->mark = 0;
}

/* Moves all that meets in u to the other end of one of its links. */
static bool contract(simplifier *s, uint32_t u, tin_link *tiny) {
    tin_link *links = s->work->link;
    const uint32_t v = other_end(tiny, u);
    if (s->joint[v].resting || !is_short(s, u, v) || is_step(s->work, u, v) ||
        (s->joint[u].links > 2 && !tin_heights_agree(s->work->z[u], s->work->z[v])))
        return false;
    const double error = sqrt(tin_distance_squared(s->work->point[u], s->work->point[v]));
    for (uint32_t end = s->joint[u].first; end != TIN_NONE; end = s->sibling[end])
        if (&links[end / 2] != tiny && !may_swing(s, &links[end / 2], u, tiny, error + tiny->error))
            return false;
    for (uint32_t end = s->joint[u].first; end != TIN_NONE; end = s->sibling[end])
        if (&links[end / 2] != tiny)
            swing(s, &links[end / 2], u, v, error + tiny->error);
    tiny->mark = 0;
    s->work->z[v] = isnan(s->work->z[v]) ? s->work->z[u] : s->work->z[v];
    s->joint[u].links = 0;
    s->joint[v].resting = true;
    return true;
}

static bool shorten_at(simplifier *s, uint32_t v) {
    tin_link *link[2];
    if (is_passing(s, v, link) && (remove_point(s, v, link) || merge_corners(s, v, link)))
        return true;
    const joint *j = &s->joint[v];
    if (s->shortness == 1 || j->links < 2 || j->resting ||
        !is_within_cuts(s->work, s->work->point[v]))
        return false;
    for (uint32_t end = j->first; end != TIN_NONE; end = s->sibling[end])
        if (contract(s, v, &s->work->link[end / 2]))
            return true;
    return false;
}

static tin_status pass(simplifier *s, bool *changed) {
    tin_linework *work = s->work;
    TIN_TRY(tin_check_cancel(work->context));
    TIN_TRY(tin_kdtree_build(work->context, work->point, NULL, work->point_count, &s->tree));
    list_joints(s);
    *changed = false;
    for (uint32_t v = 0; v < work->point_count; v++)
        *changed |= shorten_at(s, v);
    tin_kdtree_free(s->tree);
    return TIN_OK;
}

static tin_status settle(simplifier *s, double share, double shortness) {
    s->share = share;
    s->shortness = shortness;
    bool changed = true;
    for (int i = 0; changed && i < MOST_PASSES; i++)
        TIN_TRY(pass(s, &changed));
    return TIN_OK;
}

/* Joining loose ends adds links, and spends their trails. */
static tin_status run(simplifier *s, tin_tolerance_at *tolerance_at, const void *user) {
    tin_linework *work = s->work;
    for (uint32_t v = 0; v < work->point_count; v++)
        s->joint[v].tolerance = tolerance_at(user, work->point[v]);
    for (uint32_t i = 0; i < work->link_count; i++)
        restart_trail(s, &work->link[i], 0);
    for (int round = 1; round <= ROUNDS; round++)
        TIN_TRY(settle(s, USUAL_SHARE * (1 << round) / (1 << ROUNDS), 1));
    TIN_TRY(tin_linework_join_ends(work, tolerance_at, user));
    for (uint32_t i = 0; i < work->link_count; i++)
        restart_trail(s, &work->link[i], 0);
    return settle(s, 1, TINY);
}

tin_status tin_linework_simplify(tin_linework *work, const tin_sites *sites,
                                 const tin_kdtree *site_tree, bool rims_too,
                                 tin_tolerance_at *tolerance_at, const void *user) {
    simplifier s = {.work = work,
                    .sites = sites,
                    .site_tree = site_tree,
                    .rims_too = rims_too,
                    .joint = tin_allocate(work->context, work->point_count, sizeof(joint)),
                    .trail = tin_allocate(work->context, work->link_count, 3 * sizeof(trail)),
                    .sibling = tin_allocate(work->context, work->link_count, 6 * sizeof(uint32_t)),
                    .next = tin_allocate(work->context, work->point_count, sizeof(uint32_t))};
    const tin_status status =
        s.joint && s.trail && s.next && s.sibling ? run(&s, tolerance_at, user) : TIN_ERROR_MEMORY;
    tin_release(work->context, s.sibling, s.trail, s.next, s.joint);
    return status;
}
