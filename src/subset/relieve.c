/* Random cavities about the crowded vertices are filled anew, by annealing. The longer a vertex
 * stays crowded, the more it pays to pass its edge on, or to spend a point on it. */
#include "base/vector.h"
#include "model/facet.h"
#include "subset/filler.h"

#define TRIES 12        /* for a vertex in a round */
#define CENTRES 3       /* for a cavity */
#define PATIENCE 150    /* rounds that bring no new low */
#define VERTEX_COST 1.5 /* a later sweep takes back most */
#define FEW 50          /* crowded vertices, which get so many times the tries: */
#define BOOST 5U
#define NOISE 0.5
#define TEMPERATURE 1.0
#define PRESSURE_RISE 0.5F
#define CUTTING_ROUNDS 15 /* of crowding, after which a line beside the vertex gets a point */

typedef struct reliever {
    tin_filler filler;
    uint32_t *crowded;
    size_t count;
    size_t room;
} reliever;

static uint32_t any_spoke(const tin_mesh *mesh, uint32_t vertex, tin_random *random) {
    uint32_t edge = mesh->spoke[vertex];
    for (uint32_t skip =
             tin_random_below(random, mesh->degree[vertex] - tin_mesh_on_border(mesh, vertex));
         skip > 0; skip--)
        edge = tin_mesh_swing(mesh, edge);
    return edge;
}

static bool open_cavity(tin_filler *f, uint32_t vertex) {
    const tin_mesh *mesh = f->cavity.subset->mesh;
    const tin_hollow *h = &f->cavity.hollow;
    tin_random *random = &f->random;
    uint32_t edge = any_spoke(mesh, vertex, random);
    while (tin_random_chance(random, 0.35)) {
        vertex = tin_mesh_target(mesh, edge);
        edge = any_spoke(mesh, vertex, random);
    }
    if (tin_random_chance(random, 0.3)) {
        vertex = tin_random_chance(random, 0.25) ? vertex : tin_mesh_target(mesh, edge);
        if (tin_subset_may_drop(mesh, vertex))
            return tin_cavity_open_star(&f->cavity, vertex, TIN_FILLER_RING);
    }
    tin_cavity_open_triangle(&f->cavity, edge / 3);
    tin_cavity_absorb(&f->cavity, edge % 3, TIN_FILLER_RING);
    for (uint32_t steps = tin_random_below(random, 9); steps > 0; steps--)
        tin_cavity_absorb(&f->cavity, tin_random_below(random, h->size), TIN_FILLER_RING);
    return true;
}

static tin_status try_near(tin_filler *f, uint32_t vertex) {
    tin_cavity *cavity = &f->cavity;
    tin_subset *subset = cavity->subset;
    if (!open_cavity(f, vertex))
        return TIN_OK;
    while (!tin_filler_load(f))
        TIN_TRY(tin_filler_reserve(f, 2 * cavity->count));
    tin_filler_appraise(f);
    double cost = f->cost + VERTEX_COST * cavity->inner_count +
                  TEMPERATURE * tin_random_exponential(&f->random);
    tin_filling filling;
    bool found = tin_filler_solve(f, TIN_NONE, &cost, &filling);
    cost -= VERTEX_COST;
    for (uint32_t i = 0; i < CENTRES && i < cavity->count; i++)
        found |= tin_filler_solve(
            f, i < cavity->inner_count ? i : tin_random_below(&f->random, (uint32_t)cavity->count),
            &cost, &filling);
    if (found)
        TIN_TRY(tin_cavity_stock(cavity, filling.count));
    if (found && tin_cavity_replace(cavity, &filling, subset->limit))
        subset->vertex_count += (uint32_t)(filling.centre != TIN_NONE) - cavity->inner_count;
    return TIN_OK;
}

/* Whether each point at an edge would lie in one of the halves of its triangle, within the limit.
 */
static bool can_cut(const tin_subset *subset, uint32_t edge, uint32_t vertex, uint32_t spare,
                    tin_buckets *filled) {
    const tin_mesh *mesh = subset->mesh;
    const double *z = subset->model->z;
    const uint32_t apex = tin_mesh_apex(mesh, edge);
    const tin_facet half[2] = {
        tin_facet_through(mesh->point, z, (uint32_t[]){mesh->origin[edge], vertex, apex}),
        tin_facet_through(mesh->point, z, (uint32_t[]){vertex, tin_mesh_target(mesh, edge), apex})};
    uint32_t p = subset->buckets.first[edge / 3];
    if (filled)
        tin_buckets_empty(filled, edge / 3);
    while (p != TIN_NONE) {
        const uint32_t next = subset->buckets.next[p];
        const int k = tin_triangle_side(half[0].corner, mesh->point[p]) < 0;
        if (tin_triangle_side(half[k].corner, mesh->point[p]) < 0 ||
            tin_facet_error(&half[k], mesh->point[p], z[p]) > subset->limit)
            return false;
        if (filled)
            tin_buckets_add(filled, k ? spare : edge / 3, p);
        p = next;
    }
    return true;
}

static tin_status add_slot(tin_subset *subset) {
    tin_mesh *mesh = subset->mesh;
    const uint32_t room = mesh->vertex_room;
    TIN_TRY(tin_mesh_grow(mesh, 1, 2));
    TIN_TRY(tin_buckets_grow(mesh->context, &subset->buckets, mesh->triangle_count));
    if (room != mesh->vertex_room) {
        TIN_TRY(tin_resize(mesh->context, &subset->model->z, mesh->vertex_room));
        TIN_TRY(tin_resize(mesh->context, &subset->pressure, mesh->vertex_room));
        TIN_TRY(tin_resize(mesh->context, &subset->news, mesh->vertex_room));
    }
    subset->pressure[mesh->vertex_count - 1] = 0;
    subset->news[mesh->vertex_count - 1] = 0;
    return TIN_OK;
}

/* A vertex that faces a concave row keeps an edge to each, unless another point can share them. */
static tin_status cut_line(tin_subset *subset, uint32_t crowded, tin_random *random) {
    tin_mesh *mesh = subset->mesh;
    uint32_t edge = TIN_NONE;
    double longest = 0;
    TIN_FOR_SPOKES (spoke, mesh, crowded) {
        for (uint32_t e = spoke - spoke % 3; e / 3 == spoke / 3; e++) {
            const double length = tin_mesh_length_squared(mesh, e) * tin_random_unit(random) *
                                  (e == tin_next(spoke) ? 0.05 : 1);
            if (tin_mesh_is_fixed(mesh, e) && length > longest) {
                longest = length;
                edge = e;
            }
        }
    }
    if (edge == TIN_NONE)
        return TIN_OK;
    const double share = 0.1 + 0.8 * tin_random_unit(random);
    const tin_point at = tin_point_flushed(tin_mesh_along(mesh, edge, share));
    if (!tin_mesh_can_split(mesh, edge, at))
        return TIN_OK;
    const uint32_t vertex = mesh->vertex_count, twin = mesh->twin[edge];
    const uint32_t spare[2] = {mesh->triangle_count, mesh->triangle_count + 1};
    TIN_TRY(add_slot(subset));
    double *z = subset->model->z;
    double reach = 0;
    const tin_segments *lines = tin_model_breaklines(subset->model, &reach);
    mesh->point[vertex] = at;
    z[vertex] =
        mesh->mark[edge] & TIN_MARK_BREAKLINE ? tin_segments_nearest(lines, at, reach).z : NAN;
    if (isnan(z[vertex]))
        z[vertex] = z[mesh->origin[edge]] +
                    share * (z[tin_mesh_target(mesh, edge)] - z[mesh->origin[edge]]);
    if (!can_cut(subset, edge, vertex, spare[0], NULL) ||
        (twin != TIN_NONE && !can_cut(subset, twin, vertex, spare[1], NULL)))
        return TIN_OK;
    can_cut(subset, edge, vertex, spare[0], &subset->buckets);
    if (twin != TIN_NONE)
        can_cut(subset, twin, vertex, spare[1], &subset->buckets);
    tin_mesh_split_edge(mesh, edge, vertex, spare);
    mesh->locked[vertex] = true;
    subset->vertex_count++;
    return TIN_OK;
}

static tin_status list_crowded(reliever *r, size_t *excess) {
    const tin_subset *subset = r->filler.cavity.subset;
    const tin_mesh *mesh = subset->mesh;
    const uint32_t bound = subset->model->bounds.max_degree;
    r->count = *excess = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        if (mesh->degree[v] <= bound)
            continue;
        TIN_TRY(tin_reserve(mesh->context, &r->crowded, &r->room, r->count + 1));
        r->crowded[r->count++] = v;
        *excess += mesh->degree[v] - bound;
    }
    return TIN_OK;
}

static tin_status run(reliever *r) {
    tin_filler *f = &r->filler;
    tin_subset *subset = f->cavity.subset;
    const tin_mesh *mesh = subset->mesh;
    const uint32_t bound = subset->model->bounds.max_degree;
    size_t excess = 0;
    TIN_TRY(list_crowded(r, &excess));
    double lowest = INFINITY;
    for (int idle = 0; r->count > 0 && idle < PATIENCE; idle++) {
        if ((double)excess < 0.97 * lowest) {
            lowest = (double)excess;
            idle = 0;
        }
        TIN_TRY(tin_check_cancel(mesh->context));
        for (size_t i = 0; i < r->count; i++) {
            const uint32_t v = r->crowded[i];
            for (uint32_t tried = 0;
                 mesh->degree[v] > bound &&
                 tried < TRIES * (mesh->degree[v] - bound) * (r->count < FEW ? BOOST : 1);
                 tried++)
                TIN_TRY(try_near(f, v));
            if (mesh->degree[v] <= bound)
                continue;
            subset->pressure[v] += PRESSURE_RISE;
            if (bound > 6 && (int)(subset->pressure[v] / PRESSURE_RISE) % CUTTING_ROUNDS == 0)
                TIN_TRY(cut_line(subset, v, &f->random));
        }
        TIN_TRY(list_crowded(r, &excess));
    }
    return TIN_OK;
}

tin_status tin_subset_relieve(tin_subset *subset) {
    tin_context *context = subset->mesh->context;
    reliever *r = tin_allocate_zeroed(context, 1, sizeof *r);
    if (!r)
        return TIN_ERROR_MEMORY;
    r->filler.cavity.subset = subset;
    r->filler.noise = NOISE;
    r->filler.allows_slivers = true;
    subset->pressure = tin_allocate_zeroed(context, subset->mesh->vertex_room, sizeof(float));
    tin_status status =
        subset->pressure ? tin_filler_reserve(&r->filler, TIN_LANES) : TIN_ERROR_MEMORY;
    TIN_THEN(status, run(r));
    tin_filler_clear(&r->filler);
    tin_release(context, r->crowded, subset->pressure, r);
    subset->pressure = NULL;
    return status;
}
