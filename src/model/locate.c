/* Finds the triangle of every site from scratch, exactly. */
#include "base/parallel.h"
#include "geometry/hash_order.h"
#include "geometry/kdtree.h"
#include "mesh/islands.h"
#include "model/model.h"

#define IN_ONE 1
#define IN_SEVERAL 2
#define ON_BREAKLINE 4
#define STRANDED 8
#define MOST_STEPS 32 /* of the walk to one site; the next goes on from there */

typedef struct claim {
    tin_model *model;
    uint8_t *state;   /* by site */
    tin_point *place; /* these two of the sites that no walk has settled */
    uint32_t *site;
    uint32_t triangle;
    tin_point corner[3];
    tin_status status;
} claim;

tin_status tin_model_note_touch(tin_model *model, uint32_t site, uint32_t triangle) {
    tin_touches *touches = &model->touches;
    size_t room = touches->room;
    TIN_TRY(tin_reserve(model->context, &touches->site, &room, touches->count + 1));
    TIN_TRY(tin_reserve(model->context, &touches->triangle, &touches->room, touches->count + 1));
    touches->site[touches->count] = site;
    touches->triangle[touches->count++] = triangle;
    return TIN_OK;
}

/* Nearly every site is strictly inside a triangle close to that of the site before. No other can
 * hold it then, unless triangles overlap, which the check finds by itself. */
static void walk_to_sites(void *shared, tin_range range) {
    const claim *c = shared;
    const tin_model *model = c->model;
    const tin_mesh *mesh = &model->mesh;
    uint32_t t = (uint32_t)(range.begin * mesh->triangle_count / model->sites->count);
    for (size_t s = range.begin; s < range.end; s++) {
        for (uint32_t step = 0; step < MOST_STEPS; step++) {
            uint32_t way = TIN_NONE, sides = 0;
            for (uint32_t i = 0; i < 3 && way == TIN_NONE; i++) {
                const uint32_t e = 3 * t + (i + step) % 3;
                const int side =
                    tin_orient(tin_tail(mesh, e), tin_head(mesh, e), model->sites->xy[s]);
                sides += side > 0;
                way = side < 0 ? mesh->twin[e] : TIN_NONE;
            }
            if (sides == 3) {
                model->owner[s] = t;
                c->state[s] = IN_ONE;
            }
            if (way == TIN_NONE)
                break;
            t = way / 3;
        }
    }
}

static tin_status index_unsettled(claim *c, tin_kdtree **tree) {
    const tin_sites *sites = c->model->sites;
    tin_context *context = c->model->context;
    uint32_t count = 0;
    for (uint32_t s = 0; s < sites->count; s++)
        count += !c->state[s];
    TIN_TRY(tin_resize(context, &c->place, count));
    TIN_TRY(tin_resize(context, &c->site, count));
    for (uint32_t s = 0, i = 0; s < sites->count; s++) {
        if (c->state[s])
            continue;
        c->place[i] = sites->xy[s];
        c->site[i++] = s;
    }
    return tin_kdtree_along_curve(context, c->place, count, tree);
}

static void claim_site(void *user, uint32_t item) {
    claim *c = user;
    const uint32_t site = c->site[item];
    tin_model *model = c->model;
    const tin_point p = model->sites->xy[site];
    const int side = tin_triangle_side(c->corner, p);
    if (side < 0)
        return;
    model->owner[site] = c->triangle;
    c->state[site] |= c->state[site] ? IN_SEVERAL : IN_ONE;
    if (side == 0 && model->bounds.borrow)
        TIN_THEN(c->status, tin_model_note_touch(model, site, c->triangle));
    for (uint32_t i = 0; side == 0 && i < 3; i++) {
        const uint32_t edge = 3 * c->triangle + i;
        if (model->site_of && tin_point_equal(c->corner[i], p))
            model->site_of[model->mesh.origin[edge]] = site;
        if (model->mesh.mark[edge] & TIN_MARK_BREAKLINE &&
            tin_orient(c->corner[i], c->corner[(i + 1) % 3], p) == 0)
            c->state[site] |= ON_BREAKLINE;
        /* An earlier tile let it lie there, for a line that this mesh may lack. */
        if (model->mesh.origin[edge] < model->mesh.frozen && tin_point_equal(c->corner[i], p))
            c->state[site] |= ON_BREAKLINE;
    }
}

static tin_status claim_all(claim *c) {
    tin_model *model = c->model;
    const tin_sites *sites = model->sites;
    if (model->promise == TIN_PROMISE_VERTICES) {
        TIN_TRY(tin_resize(model->context, &model->site_of, model->mesh.vertex_count));
        memset(model->site_of, 0xff, model->mesh.vertex_count * sizeof *model->site_of);
    }
    model->touches.count = 0;
    tin_kdtree *tree = NULL;
    memset(model->owner, 0xff, sites->count * sizeof *model->owner);
    if (model->promise != TIN_PROMISE_VERTICES && model->mesh.triangle_count > 0)
        TIN_TRY(tin_parallel_for(model->context, sites->count, 8 * (size_t)TIN_GRAIN, walk_to_sites,
                                 c));
    TIN_TRY(index_unsettled(c, &tree));
    for (; c->triangle < model->mesh.triangle_count && !tin_is_cancelled(model->context);
         c->triangle++) {
        tin_mesh_corners(&model->mesh, c->triangle, c->corner);
        tin_kdtree_near_triangle(tree, c->corner, claim_site, c);
    }
    tin_kdtree_free(tree);
    TIN_TRY(c->status);
    return tin_check_cancel(model->context);
}

/* With a largest gap, an island that cannot fill a triangle may be left out. */
static tin_status excuse_stranded(const tin_model *model, uint8_t *state) {
    const tin_sites *sites = model->sites;
    if (model->bounds.max_gap == 0 || model->bounds.borrow || sites->hull.count < 3 ||
        !memchr(state, 0, sites->count))
        return TIN_OK;
    bool *stranded = NULL;
    TIN_TRY(tin_resize(model->context, &stranded, sites->count));
    const tin_status status = tin_find_stranded(model->context, sites, model->bounds.max_gap,
                                                model->bounds.min_samples, stranded);
    for (uint32_t s = 0; status == TIN_OK && s < sites->count; s++)
        state[s] = state[s] == 0 && stranded[s] ? STRANDED : state[s];
    tin_release(model->context, stranded);
    return status;
}

/* The triangle that is nearest to needing no help comes first, and else the emptiest. Between
 * equals their places decide, since their numbers change on the way through a file. */
static bool needs_more(const tin_model *model, uint32_t triangle, uint32_t rival) {
    const uint32_t own = model->buckets.count[triangle];
    const uint32_t other = model->buckets.count[rival];
    if (own != other)
        return own < model->bounds.min_samples && other < model->bounds.min_samples ? own > other
                                                                                    : own < other;
    tin_point corner[2][3];
    tin_mesh_sorted_corners(&model->mesh, triangle, corner[0]);
    tin_mesh_sorted_corners(&model->mesh, rival, corner[1]);
    const int order = tin_point_compare(corner[0][0], corner[1][0]);
    return (order ? order : tin_point_compare(corner[0][1], corner[1][1])) < 0;
}

static void share_site(tin_model *model, const tin_buckets *by_site, uint32_t s) {
    for (uint32_t i = by_site->first[s]; i != TIN_NONE; i = by_site->next[i])
        if (needs_more(model, model->touches.triangle[i], model->owner[s]))
            model->owner[s] = model->touches.triangle[i];
    tin_buckets_add(&model->buckets, model->owner[s], s);
}

/* With borrowing, each site on a breakline counts for one of the triangles that it touches. */
static tin_status share_out(tin_model *model, const uint8_t *state, tin_buckets *by_site) {
    const tin_sites *sites = model->sites;
    TIN_TRY(tin_buckets_fill(model->context, by_site, sites->count, model->touches.site,
                             (uint32_t)model->touches.count));
    uint32_t *shared = NULL;
    uint32_t count = 0;
    TIN_TRY(tin_resize(model->context, &shared, model->touches.count));
    for (uint32_t s = 0; s < sites->count; s++)
        if (state[s] & IN_SEVERAL && state[s] & ON_BREAKLINE)
            shared[count++] = s;
    const tin_status status =
        sites->is_tiled ? tin_sort_by_hash(model->context, sites->xy, shared, count) : TIN_OK;
    for (uint32_t i = 0; status == TIN_OK && i < count; i++)
        share_site(model, by_site, shared[i]);
    tin_release(model->context, shared);
    return status;
}

static tin_status fill_buckets(tin_model *model, uint8_t *state) {
    const tin_sites *sites = model->sites;
    model->buckets.triangle_count = 0;
    TIN_TRY(tin_buckets_grow(model->context, &model->buckets, model->mesh.triangle_count));
    TIN_TRY(tin_resize(model->context, &model->buckets.next, sites->count));
    TIN_TRY(excuse_stranded(model, state));
    model->sites_on_breaklines = model->stranded_sites = 0;
    for (uint32_t s = 0; s < sites->count; s++) {
        if (state[s] == 0)
            tin_verdict_add(&model->verdict, TIN_FAULT_UNCOVERED_SITE, sites->xy[s]);
        else if (state[s] == STRANDED)
            model->stranded_sites++;
        else if (!(state[s] & IN_SEVERAL) || model->promise == TIN_PROMISE_NOTHING)
            tin_buckets_add(&model->buckets, model->owner[s], s);
        else if (state[s] & ON_BREAKLINE)
            model->sites_on_breaklines++;
        else
            tin_verdict_add(&model->verdict, TIN_FAULT_SITE_ON_EDGE, sites->xy[s]);
    }
    return TIN_OK;
}

tin_status tin_model_locate_sites(tin_model *model) {
    claim c = {.model = model,
               .state = tin_allocate_zeroed(model->context, model->sites->count, sizeof(uint8_t))};
    tin_status status = c.state ? claim_all(&c) : TIN_ERROR_MEMORY;
    if (status == TIN_OK && model->promise != TIN_PROMISE_VERTICES)
        status = fill_buckets(model, c.state);
    tin_buckets by_site = {0};
    if (model->touches.count > 0)
        TIN_THEN(status, share_out(model, c.state, &by_site));
    tin_buckets_clear(model->context, &by_site);
    tin_release(model->context, c.state, c.place, c.site);
    return status;
}
