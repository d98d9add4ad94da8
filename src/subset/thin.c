/* The points follow a curve, so a run of them is a region. Threads take a run each, and leave what
 * reaches beyond it to a last pass; the runs do not depend on the threads. */
#include "base/parallel.h"
#include "subset/filler.h"

#define RUN_VERTICES 2048
#define MERGES 5        /* points that are tried in the place of two vertices */
#define SWAPS 2         /* and of one, itself included */
#define TEMPERATURE 0.1 /* what a swap may add to the cost */
#define DRAWS 3

typedef struct thinner {
    tin_subset *subset;
    tin_filler *fillers; /* by worker */
    bool *is_deferred;   /* by vertex */
    bool swaps;
    uint64_t seed;
    atomic_uint removed;
} thinner;

typedef enum outcome {
    KEPT,
    REMOVED,
    DEFERRED
} outcome;

static bool owns(tin_range run, uint32_t vertex) {
    return vertex >= run.begin && vertex < run.end;
}

static bool owns_star(const tin_mesh *mesh, tin_range run, uint32_t vertex) {
    TIN_FOR_SPOKES (e, mesh, vertex)
        if (!owns(run, tin_mesh_target(mesh, e)) || !owns(run, tin_mesh_apex(mesh, e)))
            return false;
    return true;
}

/* Of a few points of the cavity, the nearest to a place. */
static uint32_t draw_near(tin_filler *f, tin_point at) {
    const tin_cavity *cavity = &f->cavity;
    const tin_point *xy = cavity->subset->mesh->point;
    uint32_t best = tin_random_below(&f->random, (uint32_t)cavity->count);
    for (int draw = 1; draw < DRAWS && (size_t)draw * 3 < cavity->count; draw++) {
        const uint32_t other = tin_random_below(&f->random, (uint32_t)cavity->count);
        if (tin_distance_squared(xy[cavity->point[other]], at) <
            tin_distance_squared(xy[cavity->point[best]], at))
            best = other;
    }
    return best;
}

/* Tries the vertices that go, and points near their middle, until one is under `cost`. */
static bool recentre(tin_filler *f, tin_range run, int tries, double cost) {
    tin_cavity *cavity = &f->cavity;
    const tin_point *xy = cavity->subset->mesh->point;
    const tin_point middle =
        tin_between(xy[cavity->inner[0]], xy[cavity->inner[cavity->inner_count - 1]], 0.5);
    uint64_t tried = 0;
    for (uint32_t i = 0; i < (uint32_t)tries; i++) {
        const uint32_t centre = i < cavity->inner_count ? i : draw_near(f, middle);
        const uint64_t bit = 1ULL << centre % 64;
        tin_filling filling;
        double limit = cost;
        if (!(tried & bit) && owns(run, cavity->point[centre]) &&
            tin_filler_solve(f, centre, &limit, &filling) &&
            tin_cavity_replace(cavity, &filling, cavity->subset->limit))
            return true;
        tried |= bit;
    }
    return false;
}

/* What a removal may cost: anything but a further edge too many. */
static double allowance(const tin_filler *f) {
    const tin_cavity *cavity = &f->cavity;
    const tin_subset *subset = cavity->subset;
    double edges = 1;
    for (uint32_t i = 0; i < cavity->hollow.size; i++)
        edges += tin_max(0, (double)subset->mesh->degree[cavity->hollow.vertex[i]] -
                                subset->model->bounds.max_degree);
    return TIN_EXCESS_COST * edges;
}

static bool merge(tin_filler *f, tin_range run, uint32_t vertex) {
    const tin_mesh *mesh = f->cavity.subset->mesh;
    uint32_t corner = 0;
    double shortest = INFINITY;
    tin_cavity_open_star(&f->cavity, vertex, TIN_FILLER_RING);
    for (uint32_t i = 0; i < f->cavity.hollow.size; i++) {
        const uint32_t v = f->cavity.hollow.vertex[i];
        const double length = tin_distance_squared(mesh->point[v], mesh->point[vertex]) *
                              (0.5 + tin_random_unit(&f->random));
        corner = length < shortest ? i : corner;
        shortest = tin_min(shortest, length);
    }
    const uint32_t partner = f->cavity.hollow.vertex[corner];
    return !mesh->locked[partner] && owns_star(mesh, run, partner) &&
           tin_cavity_swallow(&f->cavity, corner, TIN_FILLER_RING) && tin_filler_load(f) &&
           recentre(f, run, MERGES, allowance(f));
}

static outcome visit(tin_filler *f, tin_range run, uint32_t vertex, bool swaps) {
    tin_subset *subset = f->cavity.subset;
    if (!owns_star(subset->mesh, run, vertex))
        return DEFERRED;
    if (!tin_subset_may_drop(subset->mesh, vertex) ||
        !tin_cavity_open_star(&f->cavity, vertex, TIN_FILLER_RING))
        return KEPT;
    if (!tin_filler_load(f))
        return DEFERRED;
    subset->news[vertex] -= swaps;
    tin_filling filling;
    double cost = allowance(f);
    if (tin_filler_solve(f, TIN_NONE, &cost, &filling) &&
        tin_cavity_replace(&f->cavity, &filling, subset->limit))
        return REMOVED;
    if (!swaps)
        return KEPT;
    tin_filler_appraise(f);
    cost = tin_min(allowance(f), f->cost + TEMPERATURE);
    if (recentre(f, run, SWAPS, cost)) {
        vertex = f->cavity.hollow.vertex[f->cavity.hollow.size];
        if (subset->mesh->degree[vertex] > TIN_FILLER_RING)
            return KEPT;
    }
    return merge(f, run, vertex) ? REMOVED : KEPT;
}

static bool is_due(const tin_subset *subset, size_t vertex) {
    return subset->mesh->degree[vertex] > 0 && subset->news[vertex] > 0;
}

static void thin_run(void *shared, tin_range run) {
    thinner *t = shared;
    tin_filler *f = &t->fillers[run.worker];
    unsigned removed = 0;
    f->random.state = tin_scramble(t->seed + run.begin);
    for (size_t v = run.begin; v < run.end; v++)
        t->is_deferred[v] = is_due(t->subset, v);
    for (size_t v = run.begin; v < run.end; v++) {
        const outcome result =
            t->is_deferred[v] && is_due(t->subset, v) ? visit(f, run, (uint32_t)v, t->swaps) : KEPT;
        t->is_deferred[v] = result == DEFERRED;
        removed += result == REMOVED;
    }
    t->removed += removed;
}

static tin_status sweep(thinner *t, uint32_t fewest) {
    tin_subset *subset = t->subset;
    const tin_mesh *mesh = subset->mesh;
    const size_t slots = mesh->vertex_count;
    size_t room = 0;
    for (uint32_t i = 0; i < mesh->triangle_count; i++)
        room = subset->buckets.count[i] > room ? subset->buckets.count[i] : room;
    room = (size_t)tin_min(4.0 * TIN_FILLER_RING * ((double)room + 1), (double)slots);
    const size_t grain = slots / (subset->vertex_count / RUN_VERTICES + 1) + 1;
    /* Threads cannot tell when to stop, so sweeps toward a number are made by one. */
    const bool is_shared = grain < slots && fewest == 0;
    for (size_t w = 0; w < mesh->context->threads && w * grain < slots; w++)
        TIN_TRY(tin_filler_reserve(&t->fillers[w], room));
    for (size_t v = 0; !is_shared && v < slots; v++)
        t->is_deferred[v] = is_due(subset, v);
    if (is_shared)
        TIN_TRY(tin_parallel_for(mesh->context, slots, grain, thin_run, t));
    subset->vertex_count -= t->removed;
    t->fillers->random.state = t->seed;
    for (uint32_t v = 0; v < slots && subset->vertex_count > fewest; v++)
        if (t->is_deferred[v] && is_due(subset, v) && !tin_is_cancelled(mesh->context))
            subset->vertex_count -=
                visit(t->fillers, (tin_range){0, slots, 0}, v, t->swaps) == REMOVED;
    return tin_check_cancel(mesh->context);
}

tin_status tin_subset_thin(tin_subset *subset, uint32_t fewest, bool swaps, uint64_t seed) {
    tin_context *context = subset->mesh->context;
    thinner t = {subset, tin_allocate_zeroed(context, context->threads, sizeof(tin_filler)),
                 tin_allocate(context, subset->mesh->vertex_count, sizeof(bool)), .swaps = swaps,
                 .seed = tin_scramble(seed)};
    for (unsigned w = 0; t.fillers && w < context->threads; w++)
        t.fillers[w].cavity.subset = subset;
    const tin_status status = t.fillers && t.is_deferred ? sweep(&t, fewest) : TIN_ERROR_MEMORY;
    for (unsigned w = 0; t.fillers && w < context->threads; w++)
        tin_filler_clear(&t.fillers[w]);
    tin_release(context, t.fillers, t.is_deferred);
    return status;
}
