/* Each site is found by walking from where it was, or from the site before it on the curve. */
#include "mesher/census.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "mesh/walk.h"

#include <string.h>

/* Sites huddle if their variance is under this share of the longest side squared. */
#define HUDDLE 1e-3

enum {
    RUN = 2048,
    AHEAD = 32 /* sites that are fetched before their turn */
};

typedef struct locator {
    tin_model *model;
    tin_census *census;
    bool is_repeated;
    tin_kdtree *boxes; /* for a mesh that need not be convex */
    atomic_bool grazed;
} locator;

static uint32_t find(const locator *l, uint32_t near, tin_point p) {
    const tin_mesh *mesh = &l->model->mesh;
    if (!l->boxes)
        return tin_mesh_walk(mesh, near, p, NULL);
    const uint32_t found = tin_find_triangle(l->boxes, mesh->point, mesh->origin, p);
    return found == TIN_NONE ? near : found;
}

static void make_sieves(void *shared, size_t begin, size_t end, unsigned worker) {
    const locator *l = shared;
    (void)worker;
    for (uint32_t t = (uint32_t)begin; t < end; t++)
        l->census->sieve[t] = tin_sieve_of(&l->model->mesh, t);
}

/* A few steps by rounded arithmetic nearly always do; the exact walk settles the rest. */
static inline uint32_t walk(locator *l, uint32_t t, tin_point p) {
    const tin_sieve *sieve = l->census->sieve;
    const uint32_t *twin = l->model->mesh.twin;
    for (int steps = 0;; steps++) {
        const uint32_t first = tin_sieve_side_passes(&sieve[t], 0, p.x, p.y);
        const uint32_t second = first & tin_sieve_side_passes(&sieve[t], 1, p.x, p.y);
        if (second & tin_sieve_side_passes(&sieve[t], 2, p.x, p.y))
            return t;
        const uint32_t way = twin[3 * t + first + second];
        if (steps == 16 || way == TIN_NONE)
            break;
        t = way / 3;
    }
    t = find(l, t, p);
    if (!tin_sieve_holds(&sieve[t], p.x, p.y))
        atomic_store_explicit(&l->grazed, true, memory_order_relaxed);
    return t;
}

static void locate_run(void *shared, size_t begin, size_t end, unsigned worker) {
    locator *l = shared;
    const tin_sites *sites = l->model->sites;
    const size_t stride = l->census->stride;
    uint32_t *owner = l->model->owner;
    (void)worker;
    uint32_t t = (uint32_t)(begin * stride * l->model->mesh.triangle_count / sites->count);
    tin_triangle_span span = {TIN_NONE, 0};
    for (size_t i = begin; i < end; i++) {
        __builtin_prefetch(&sites->xy[(i + AHEAD < end ? i + AHEAD : i) * stride]);
        t = owner[i] = walk(l, l->is_repeated ? owner[i] : t, sites->xy[i * stride]);
        span.least = t < span.least ? t : span.least;
        span.greatest = t > span.greatest ? t : span.greatest;
    }
    l->census->span[begin / RUN] = span;
}

tin_status tin_census_locate(tin_model *model, uint32_t stride, tin_census *census, bool *grazed) {
    const tin_mesh *mesh = &model->mesh;
    locator l = {.model = model, .census = census, .is_repeated = census->stride == stride};
    census->stride = stride;
    census->sampled = (model->sites->count - 1) / stride + 1;
    TIN_TRY(tin_resize(model->context, &census->sieve, mesh->triangle_count));
    TIN_TRY(tin_resize(model->context, &census->span, census->sampled / RUN + 1));
    TIN_TRY(tin_parallel_for(model->context, mesh->triangle_count, 1024, make_sieves, &l));
    if (mesh->has_lines && !mesh->is_convex)
        TIN_TRY(tin_index_triangles(model->context, mesh->point, mesh->origin, mesh->triangle_count,
                                    &l.boxes));
    const tin_status status =
        tin_parallel_for(model->context, census->sampled, RUN, locate_run, &l);
    tin_kdtree_free(l.boxes);
    *grazed = atomic_load(&l.grazed);
    return status;
}

static void conclude_load(const tin_mesh *mesh, uint32_t t, tin_load *load) {
    const tin_point middle = tin_mesh_centre(mesh, t);
    if (load->count == 0) {
        load->anchor = middle;
        return;
    }
    const double each = 1.0 / load->count;
    const double variance = (load->squares - tin_dot(load->anchor, load->anchor) * each) * each;
    load->huddled =
        load->count > 1 &&
        variance < HUDDLE * tin_mesh_length_squared(mesh, tin_mesh_longest_edge(mesh, t));
    const tin_point centre = tin_step(mesh->point[*tin_mesh_triangle(mesh, t)], load->anchor, each);
    load->anchor = load->huddled ? centre : tin_between(middle, centre, 0.5);
}

/* Sums are taken from a corner, to keep their digits at large offsets. */
static void weigh_sites(const locator *l, size_t first, size_t end, tin_triangle_span triangles) {
    const tin_mesh *mesh = &l->model->mesh;
    const tin_census census = *l->census;
    const uint32_t *owner = l->model->owner;
    const tin_point *xy = l->model->sites->xy;
    for (size_t i = first; i < end; i++) {
        __builtin_prefetch(&xy[(i + AHEAD < end ? i + AHEAD : i) * census.stride]);
        if (owner[i] < triangles.least || owner[i] > triangles.greatest)
            continue;
        const tin_point offset =
            tin_minus(xy[i * census.stride], mesh->point[*tin_mesh_triangle(mesh, owner[i])]);
        tin_load *load = &census.load[owner[i]];
        load->count++;
        load->anchor = tin_step(load->anchor, offset, 1);
        load->squares += tin_dot(offset, offset);
    }
}

/* One thread adds up all the sites of a triangle, so each sum has one order. */
static void weigh_triangles(void *shared, size_t begin, size_t end, unsigned worker) {
    const locator *l = shared;
    const tin_census *census = l->census;
    (void)worker;
    memset(census->load + begin, 0, (end - begin) * sizeof *census->load);
    for (size_t i = 0; i < census->sampled; i += RUN)
        if (census->span[i / RUN].least < end && census->span[i / RUN].greatest >= begin)
            weigh_sites(l, i, i + RUN < census->sampled ? i + RUN : census->sampled,
                        (tin_triangle_span){(uint32_t)begin, (uint32_t)end - 1});
    for (uint32_t t = (uint32_t)begin; t < end; t++)
        conclude_load(&l->model->mesh, t, &census->load[t]);
}

tin_status tin_census_take(tin_model *model, uint32_t stride, tin_census *census) {
    const uint32_t count = model->mesh.triangle_count;
    bool grazed = false;
    TIN_TRY(tin_resize(model->context, &census->load, count));
    TIN_TRY(tin_census_locate(model, stride, census, &grazed));
    return tin_parallel_for(model->context, count, tin_even_share(model->context, count, 64),
                            weigh_triangles, &(locator){.model = model, .census = census});
}

void tin_census_clear(tin_context *context, tin_census *census) {
    tin_release(context, census->load);
    tin_release(context, census->sieve);
    tin_release(context, census->span);
}
