/* Coarse to fine: split the fullest triangles, then let each vertex drift toward its sites. Coarse
 * levels look only at every so-many-th site, which in curve order is an even sample. */
#include "mesher/place.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/select.h"
#include "mesh/edit.h"
#include "mesh/surgery.h"
#include "mesher/clearance.h"
#include "mesher/deal.h"
#include "mesher/outline.h"
#include "mesher/tune.h"

#include <string.h>

/* The sampled sites in one triangle. Sums are taken from its first corner. */
typedef struct load {
    uint32_t count;
    tin_point sum;
    double squares;
} load;

typedef struct placer {
    tin_model *model;
    tin_mesh *mesh;
    tin_random random;
    uint32_t stride;
    uint32_t sampled;
    bool grazed;
    load *loads;    /* by triangle */
    double *scores; /* by triangle */
    uint32_t *list; /* by triangle */
    tin_point *centres;
    tin_edit edit;
} placer;

static tin_status lay_outline(placer *p, uint32_t triangles) {
    tin_mesh *mesh = p->mesh;
    tin_polygon outline;
    TIN_TRY(tin_outline_make(mesh->context, p->model->sites, triangles, &outline));
    tin_mesh_clear(mesh);
    tin_status status = outline.count < 3 ? TIN_OK : tin_mesh_grow(mesh, outline.count, outline.count - 2);
    if (status == TIN_OK && outline.count >= 3) {
        memcpy(mesh->point, outline.corner, outline.count * sizeof *mesh->point);
        /* Halving keeps the first triangles fat, and so the flips few. */
        uint32_t *corner = mesh->origin;
        const uint32_t last = mesh->vertex_count - 1;
        for (uint32_t step = 1; step < last; step *= 2) {
            for (uint32_t a = 0; a + step < last; a += 2 * step) {
                *corner++ = a;
                *corner++ = a + step;
                *corner++ = a + 2 * step < last ? a + 2 * step : last;
            }
        }
        uint32_t clash = TIN_NONE;
        status = tin_mesh_connect(mesh, &clash);
    }
    if (status == TIN_OK)
        tin_mesh_make_delaunay(mesh);
    tin_release(mesh->context, outline.corner);
    return status;
}

static tin_status weigh(placer *p) {
    const tin_mesh *mesh = p->mesh;
    const tin_sites *sites = p->model->sites;
    TIN_TRY(tin_resize(mesh->context, &p->loads, mesh->triangle_count));
    TIN_TRY(tin_resize(mesh->context, &p->scores, mesh->triangle_count));
    TIN_TRY(tin_resize(mesh->context, &p->list, mesh->triangle_count));
    TIN_TRY(tin_resize(mesh->context, &p->centres, mesh->triangle_count));
    TIN_TRY(tin_deal_sites(p->model, p->stride, &p->grazed));
    memset(p->loads, 0, mesh->triangle_count * sizeof *p->loads);
    p->sampled = (sites->count + p->stride - 1) / p->stride;
    for (size_t i = 0; i < p->sampled; i++) {
        const uint32_t t = p->model->owner[i];
        const tin_point offset = tin_minus(sites->xy[i * p->stride], mesh->point[*tin_mesh_triangle(mesh, t)]);
        p->loads[t].count++;
        p->loads[t].sum = tin_step(p->loads[t].sum, offset, 1);
        p->loads[t].squares += tin_dot(offset, offset);
    }
    return TIN_OK;
}

static double length_squared(const tin_mesh *mesh, uint32_t edge) {
    return tin_distance_squared(mesh->point[mesh->origin[edge]], mesh->point[tin_mesh_target(mesh, edge)]);
}

static uint32_t longest_edge(const tin_mesh *mesh, uint32_t triangle) {
    uint32_t longest = 3 * triangle;
    for (uint32_t e = longest + 1; e < 3 * triangle + 3; e++)
        if (length_squared(mesh, e) > length_squared(mesh, longest))
            longest = e;
    return longest;
}

static tin_point centre_of_sites(const placer *p, uint32_t t) {
    return tin_step(p->mesh->point[*tin_mesh_triangle(p->mesh, t)], p->loads[t].sum, 1.0 / p->loads[t].count);
}

/* Sites that huddle in a speck of their triangle would take many halvings to reach. */
static bool is_huddled(const placer *p, uint32_t t) {
    const load *l = &p->loads[t];
    if (l->count < 2)
        return false;
    const double scatter = (l->squares - tin_dot(l->sum, l->sum) / l->count) / l->count;
    return scatter < P(HUD, 1e-3) * length_squared(p->mesh, longest_edge(p->mesh, t));
}

static bool finish_edit(placer *p, bool valid) {
    if (valid)
        tin_edit_keep(&p->edit);
    else
        tin_edit_undo(&p->edit);
    return valid;
}

static tin_status stock_pools(placer *p) {
    tin_pool *vertices = &p->edit.spare_vertices;
    tin_pool *triangles = &p->edit.spare_triangles;
    while (vertices->count < 1) {
        vertices->slot[vertices->count++] = p->mesh->vertex_count;
        TIN_TRY(tin_mesh_grow(p->mesh, 1, 0));
    }
    while (triangles->count < 2) {
        triangles->slot[triangles->count++] = p->mesh->triangle_count;
        TIN_TRY(tin_mesh_grow(p->mesh, 0, 1));
    }
    return TIN_OK;
}

/* Orders the triangles along the sites' curve, for the cache, and drops the empty slots. */
static tin_status tidy(placer *p) {
    tin_mesh *mesh = p->mesh;
    tin_mesh_make_delaunay(mesh);
    TIN_TRY(tin_resize(mesh->context, &p->list, mesh->triangle_count));
    uint32_t count = 0;
    for (uint32_t i = 0; i < p->sampled + mesh->triangle_count; i++) {
        const uint32_t t = i < p->sampled ? p->model->owner[i] : i - p->sampled;
        if (mesh->triangle_saved[t] || !tin_mesh_has_triangle(mesh, t))
            continue;
        mesh->triangle_saved[t] = true;
        p->list[count++] = t;
        for (uint32_t e = 3 * t; e < 3 * t + 3; e++) {
            const uint32_t beside = mesh->twin[e] / 3;
            if (mesh->twin[e] != TIN_NONE && !mesh->triangle_saved[beside]) {
                mesh->triangle_saved[beside] = true;
                p->list[count++] = beside;
            }
        }
    }
    p->edit.spare_vertices.count = p->edit.spare_triangles.count = 0;
    return tin_mesh_pack(mesh, p->list, count);
}

/* Removes inner vertices that have next to no sites about them. */
static uint32_t prune(placer *p, double share) {
    tin_mesh *mesh = p->mesh;
    uint32_t removed = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        if (tin_mesh_on_border(mesh, v))
            continue;
        uint32_t total = 0;
        uint32_t shortest = mesh->spoke[v];
        for (uint32_t e = shortest; e != TIN_NONE; e = tin_mesh_swing(mesh, e))
            total += p->loads[e / 3].count;
        if (total >= P(PRUNE, 0.5) * share * (mesh->degree[v] - 1))
            continue;
        for (uint32_t e = shortest; e != TIN_NONE; e = tin_mesh_swing(mesh, e))
            if (length_squared(mesh, e) < length_squared(mesh, shortest))
                shortest = e;
        const uint32_t degree = mesh->degree[v];
        uint32_t star[TIN_EDIT_ROOM];
        if (degree > TIN_EDIT_ROOM)
            continue;
        for (uint32_t e = mesh->spoke[v], i = 0; e != TIN_NONE; e = tin_mesh_swing(mesh, e))
            star[i++] = e / 3;
        if (!finish_edit(p, tin_edit_collapse(&p->edit, shortest, mesh->point[tin_mesh_target(mesh, shortest)])))
            continue;
        removed += 2;
        for (uint32_t i = 0; i < degree; i++)
            p->loads[star[i]] = (load){.count = (uint32_t)share, .squares = INFINITY};
    }
    return removed;
}

/* Splits the fullest triangles, toward `goal` in all. Each triangle is split at most once. */
static tin_status refine(placer *p, uint32_t goal, bool *again) {
    tin_mesh *mesh = p->mesh;
    const uint32_t known = mesh->triangle_count;
    const double share = (double)p->sampled / goal;
    uint32_t count = known - prune(p, share);
    for (uint32_t t = 0; t < known; t++) {
        p->scores[t] = 0;
        if (!tin_mesh_has_triangle(mesh, t))
            continue;
        const uint32_t twin = mesh->twin[longest_edge(mesh, t)];
        const double own = p->loads[t].count;
        const double other = twin == TIN_NONE ? own : p->loads[twin / 3].count;
        p->scores[t] = own + P(PAIR, 0.5) * (other - own) * (other > own ? 1 : P(PAIR2, 0.5)) + 0.5 * tin_random_unit(&p->random);
    }
    /* Counting sort, fullest first. */
    enum { CLASSES = 256 };
    uint32_t start[CLASSES + 1] = {0};
    for (uint32_t t = 0; t < known; t++) {
        p->scores[t] = CLASSES - 1 - floor(tin_min(p->scores[t] / share * 64, CLASSES - 1));
        start[(int)p->scores[t] + 1]++;
    }
    for (int i = 0; i < CLASSES; i++)
        start[i + 1] += start[i];
    for (uint32_t t = 0; t < known; t++)
        p->list[start[(int)p->scores[t]]++] = t;
    *again = false;
    p->edit.spare_vertices.count = p->edit.spare_triangles.count = 0;
    for (uint32_t i = 0; i < known; i++) {
        const uint32_t t = p->list[i];
        const double fullness = (CLASSES - 1 - p->scores[t]) / 64;
        if (fullness < (count < goal ? P(LOWF, 1.0) : P(HIGHF, 2.2)))
            break;
        if (p->loads[t].count < 2)
            continue;
        const uint32_t edge = longest_edge(mesh, t);
        const uint32_t twin = mesh->twin[edge];
        const bool huddled = is_huddled(p, t);
        if (fullness > P(AGAIN, 3.9))
            *again = true;
        if (!huddled && twin != TIN_NONE && (twin / 3 >= known || p->loads[twin / 3].squares < 0))
            continue;
        TIN_TRY(stock_pools(p));
        bool valid = false;
        if (huddled) {
            const tin_point at = tin_between(centre_of_sites(p, t), tin_mesh_centre(mesh, t), 1e-9);
            valid = tin_edit_split_triangle(&p->edit, t, at);
        } else {
            const double middle = 0.5 + 0.02 * tin_random_signed(&p->random);
            valid = tin_edit_split_edge(&p->edit, edge, tin_between(mesh->point[mesh->origin[edge]], mesh->point[tin_mesh_target(mesh, edge)], middle));
        }
        if (!finish_edit(p, valid))
            continue;
        p->loads[t] = (load){.squares = -1};
        if (!huddled && twin != TIN_NONE)
            p->loads[twin / 3] = (load){.squares = -1};
        count += huddled || twin != TIN_NONE ? 2 : 1;
    }
    if (count < P(SHORT, 0.97) * goal)
        *again = true;
    return tidy(p);
}

/* A border vertex may only slide, and only along a straight side. */
static bool confine(const tin_mesh *mesh, uint32_t v, tin_point *to) {
    if (!tin_mesh_on_border(mesh, v))
        return true;
    const tin_point before = mesh->point[mesh->origin[tin_mesh_border_before(mesh, mesh->spoke[v])]];
    const tin_point after = mesh->point[tin_mesh_target(mesh, mesh->spoke[v])];
    if (tin_border_turn(before, mesh->point[v], after) > 0)
        return false;
    const tin_point side = tin_minus(after, before);
    const double share = tin_dot(tin_minus(*to, before), side) / tin_dot(side, side);
    *to = tin_between(before, after, share);
    return share > 0 && share < 1;
}

static bool shift(tin_mesh *mesh, uint32_t v, tin_point to) {
    if (!confine(mesh, v, &to))
        return false;
    to = tin_point_flushed(to);
    for (uint32_t e = mesh->spoke[v]; e != TIN_NONE; e = tin_mesh_swing(mesh, e))
        if (tin_orient(to, mesh->point[tin_mesh_target(mesh, e)], mesh->point[tin_mesh_apex(mesh, e)]) <= 0)
            return false;
    mesh->point[v] = to;
    return true;
}

static void smooth(placer *p) {
    tin_mesh *mesh = p->mesh;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        p->centres[t] = tin_mesh_centre(mesh, t);
        if (p->loads[t].count > 0)
            p->centres[t] = tin_between(p->centres[t], centre_of_sites(p, t), is_huddled(p, t) ? 1 : P(BLEND, 0.0));
    }
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        const tin_point from = mesh->point[v];
        tin_point pull = {0, 0};
        double total = 0;
        double nearest = INFINITY;
        for (uint32_t e = mesh->spoke[v]; e != TIN_NONE; e = tin_mesh_swing(mesh, e)) {
            const double weight = p->loads[e / 3].count;
            pull = tin_step(pull, tin_minus(p->centres[e / 3], from), weight);
            total += weight;
            nearest = tin_min(nearest, length_squared(mesh, e));
        }
        if (total == 0)
            continue;
        double step = P(OMEGA, 1.3) / total;
        step = tin_min(step, P(CAP, 1) * sqrt(nearest / (tin_dot(pull, pull) + 1e-300)));
        if (!shift(mesh, v, tin_step(from, pull, step)))
            shift(mesh, v, tin_step(from, pull, step / 3));
    }
    tin_mesh_make_delaunay(mesh);
}

/* Nudges the corners of triangles that graze a site. */
static void jiggle(placer *p, double reach) {
    tin_mesh *mesh = p->mesh;
    const tin_sites *sites = p->model->sites;
    memset(p->list, 0, mesh->triangle_count * sizeof *p->list);
    for (uint32_t s = 0; s < sites->count; s++) {
        tin_point corner[3];
        tin_mesh_corners(mesh, p->model->owner[s], corner);
        const tin_sieve sieve = tin_sieve_of(corner);
        p->list[p->model->owner[s]] |= !tin_sieve_holds(&sieve, sites->xy[s].x, sites->xy[s].y);
    }
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (!p->list[e / 3])
            continue;
        const tin_point from = mesh->point[mesh->origin[e]];
        const double step = tin_max(reach * sqrt(tin_min(length_squared(mesh, e), length_squared(mesh, tin_previous(e)))), 8 * TIN_CLEARANCE * tin_magnitude(from));
        const double x = tin_random_signed(&p->random);
        shift(mesh, mesh->origin[e], tin_step(from, (tin_point){x, tin_random_signed(&p->random)}, step));
    }
    tin_mesh_make_delaunay(mesh);
}

static tin_status settle_level(placer *p, uint32_t goal, int smoothings) {
    const uint32_t sites = p->model->sites->count;
    p->stride = (uint32_t)tin_max(1, sites / tin_max(P(SAMP, 8) * goal, 16384));
    bool again = true;
    for (int pass = 0; again && pass < P(PASSES, 6); pass++) {
        TIN_TRY(weigh(p));
        TIN_TRY(refine(p, goal, &again));
    }
    for (int pass = 0; pass < smoothings; pass++) {
        if (smoothings > P(SM, 2) && pass >= smoothings - P(FULL, 2))
            p->stride = 1;
        TIN_TRY(weigh(p));
        smooth(p);
    }
    return TIN_OK;
}

static tin_status run(placer *p, uint32_t triangles) {
    tin_model *model = p->model;
    TIN_TRY(lay_outline(p, triangles));
    p->grazed = true;
    if (p->mesh->triangle_count == 0)
        return TIN_OK;
    double goal = triangles;
    int levels = 0;
    for (; goal / P(GROW, 1.7) > p->mesh->triangle_count; levels++)
        goal /= P(GROW, 1.7);
    for (; levels >= 0; levels--, goal *= P(GROW, 1.7)) {
        TIN_TRY(tin_report_progress(model->context, "place", goal / P(GROW, 1.7) / triangles));
        TIN_TRY(settle_level(p, levels ? (uint32_t)goal : triangles, levels ? (int)P(SM, 2) : (int)P(SMF, 4)));
    }
    for (int attempt = 0; attempt < 16; attempt++) {
        TIN_TRY(tin_deal_sites(model, 1, &p->grazed));
        if (!p->grazed)
            break;
        jiggle(p, 0.002 * (attempt + 1));
    }
    TIN_TRY(tin_buckets_fill(model->context, &model->buckets, p->mesh->triangle_count, model->owner, model->sites->count));
    return tin_report_progress(model->context, "place", 1);
}

tin_status tin_place(tin_model *model, uint32_t triangles, uint64_t seed, bool *clear) {
    tin_context *context = model->context;
    placer *p = tin_allocate_zeroed(context, 1, sizeof *p);
    if (!p)
        return TIN_ERROR_MEMORY;
    p->model = model;
    p->mesh = p->edit.mesh = &model->mesh;
    p->random.state = seed;
    const tin_status status = run(p, triangles);
    *clear = !p->grazed;
    tin_release(context, p->loads);
    tin_release(context, p->scores);
    tin_release(context, p->list);
    tin_release(context, p->centres);
    tin_release(context, p);
    return status;
}
