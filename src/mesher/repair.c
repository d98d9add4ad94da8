#include "mesher/repair.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/select.h"
#include "mesher/propose.h"
#include "mesher/tune.h"

#include <string.h>

enum { MAX_DEPTH = 10 };

typedef enum offence { NO_OFFENCE, FLAW, EXCEPTION, BREACH } offence;

typedef struct cut { tin_point normal; double limit; } cut;

typedef struct search {
    tin_model *model;
    tin_rules rules;
    tin_random random;
    float *shape;
    uint32_t *kept_degree;
    uint16_t *region_of;
    uint32_t *offenders;
    double *keys;
    uint32_t *free_vertices, *free_triangles;
    uint32_t free_vertex_count, free_triangle_count;
    uint32_t tally[4];
    uint32_t offender_count;
    uint32_t fullest;
    uint32_t tries[4];
    int depth;
    uint64_t round_seed;
    cut cuts[1 << MAX_DEPTH];
    uint32_t start[(1 << MAX_DEPTH) + 1];
    uint32_t spare_start[(1 << MAX_DEPTH) + 1];
    tin_trial *trials;
    unsigned workers;
    atomic_ullong spent;
    double excess;
} search;

static offence offence_of(const search *s, uint32_t t) {
    const tin_model *model = s->model;
    const tin_mesh *mesh = &model->mesh;
    if (!tin_mesh_has_triangle(mesh, t))
        return NO_OFFENCE;
    const uint32_t count = model->buckets.count[t];
    if (count == 0 && s->rules.open)
        return FLAW;
    if (!tin_count_in_bounds(&model->bounds, count))
        return BREACH;
    const uint32_t *degree = s->rules.open ? s->kept_degree : mesh->degree;
    for (int i = 0; i < 3; i++)
        if (degree[tin_mesh_triangle(mesh, t)[i]] > model->bounds.max_degree)
            return BREACH;
    if (mesh->pinned[3 * t] || mesh->pinned[3 * t + 1] || mesh->pinned[3 * t + 2])
        return EXCEPTION;
    return s->shape[t] < s->rules.aim_sine ? FLAW : NO_OFFENCE;
}

static tin_status fit_arrays(search *s) {
    tin_context *context = s->model->context;
    const tin_mesh *mesh = &s->model->mesh;
    TIN_TRY(tin_buckets_grow(context, &s->model->buckets, mesh->triangle_count));
    TIN_TRY(tin_resize(context, &s->shape, mesh->triangle_room));
    TIN_TRY(tin_resize(context, &s->offenders, mesh->triangle_room));
    TIN_TRY(tin_resize(context, &s->keys, 2 * (size_t)mesh->triangle_room));
    TIN_TRY(tin_resize(context, &s->free_triangles, mesh->triangle_room));
    TIN_TRY(tin_resize(context, &s->free_vertices, mesh->vertex_room));
    TIN_TRY(tin_resize(context, &s->kept_degree, mesh->vertex_room));
    return tin_resize(context, &s->region_of, mesh->vertex_room);
}

static void survey(search *s) {
    const tin_mesh *mesh = &s->model->mesh;
    memset(s->tally, 0, sizeof s->tally);
    s->offender_count = s->free_triangle_count = s->free_vertex_count = s->fullest = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        if (mesh->degree[v] == 0)
            s->free_vertices[s->free_vertex_count++] = v;
        s->kept_degree[v] = s->rules.open && mesh->degree[v] > s->model->bounds.max_degree ? tin_kept_degree(s->model, v) : 0;
    }
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        if (!tin_mesh_has_triangle(mesh, t))
            s->free_triangles[s->free_triangle_count++] = t;
        const offence found = offence_of(s, t);
        s->tally[found]++;
        if (found != NO_OFFENCE)
            s->offenders[s->offender_count++] = t;
        if (s->model->buckets.count[t] > s->fullest)
            s->fullest = s->model->buckets.count[t];
    }
}

static void divide(search *s, uint32_t node, uint32_t begin, uint32_t end) {
    const tin_mesh *mesh = &s->model->mesh;
    if (node >= 1U << s->depth) {
        s->start[node - (1U << s->depth) + 1] = end;
        return;
    }
    cut *c = &s->cuts[node];
    const double x = tin_random_signed(&s->random);
    const tin_point parent = s->cuts[node / 2].normal;
    c->normal = node == 1 ? (tin_point){x, tin_random_signed(&s->random)} : (tin_point){-parent.y, parent.x};
    c->limit = 0;
    uint32_t middle = begin;
    if (end > begin) {
        double *sorted = s->keys + s->offender_count;
        for (uint32_t i = begin; i < end; i++)
            sorted[i] = s->keys[i] = tin_dot(c->normal, mesh->point[*tin_mesh_triangle(mesh, s->offenders[i])]);
        c->limit = tin_select(sorted + begin, end - begin, (size_t)((0.5 + 0.1 * x) * (end - begin)));
        for (uint32_t i = begin; i < end; i++) {
            if (s->keys[i] < c->limit) {
                const uint32_t moved = s->offenders[i];
                s->offenders[i] = s->offenders[middle];
                s->offenders[middle++] = moved;
            }
        }
    }
    divide(s, 2 * node, begin, middle);
    divide(s, 2 * node + 1, middle, end);
}

static void work_region(void *shared, size_t region, size_t end, unsigned worker) {
    search *s = shared;
    (void)end;
    tin_trial *trial = &s->trials[worker];
    tin_edit *edit = &trial->edit;
    const tin_mesh *mesh = edit->mesh;
    trial->random.state = tin_scramble(s->round_seed + region);
    edit->region = (uint16_t)region;
    const uint32_t first = s->spare_start[region];
    const uint32_t spares = s->spare_start[region + 1] - first;
    edit->spare_vertices.count = spares;
    edit->spare_triangles.count = 2 * spares;
    memcpy(edit->spare_vertices.slot, s->free_vertices + first, spares * sizeof(uint32_t));
    memcpy(edit->spare_triangles.slot, s->free_triangles + 2 * first, 2 * spares * sizeof(uint32_t));
    uint64_t spent = 0;
    for (uint32_t i = s->start[region]; i < s->start[region + 1]; i++) {
        const uint32_t t = s->offenders[i];
        for (uint32_t tried = 0; t != TIN_NONE && tried < s->tries[offence_of(s, t)]; tried++, spent++)
            tin_try_edit(trial, t);
    }
    (void)mesh;
    s->spent += spent;
}

static tin_status play_round(search *s) {
    tin_model *model = s->model;
    tin_mesh *mesh = &model->mesh;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < s->offender_count; i++)
        if (s->tries[offence_of(s, s->offenders[i])] > 0)
            s->offenders[kept++] = s->offenders[i];
    s->offender_count = kept;
    s->depth = 0;
    while (s->depth < MAX_DEPTH && s->offender_count >> s->depth >= P(RO, 100) && mesh->vertex_count >> s->depth >= P(RV, 1000))
        s->depth++;
    const uint32_t regions = 1U << s->depth;
    divide(s, 1, 0, s->offender_count);
    for (uint32_t r = 0; r < regions; r++) {
        const uint32_t wanted = 8 + (s->start[r + 1] - s->start[r]) / 4;
        s->spare_start[r + 1] = s->spare_start[r] + (wanted < TIN_POOL_ROOM / 2 ? wanted : TIN_POOL_ROOM / 2);
    }
    const uint32_t spares = s->spare_start[regions];
    const uint32_t more_vertices = spares > s->free_vertex_count ? spares - s->free_vertex_count : 0;
    const uint32_t more_triangles = 2 * spares > s->free_triangle_count ? 2 * spares - s->free_triangle_count : 0;
    if (more_vertices || more_triangles) {
        TIN_TRY(tin_mesh_grow(mesh, more_vertices, more_triangles));
        TIN_TRY(fit_arrays(s));
        for (uint32_t v = mesh->vertex_count - more_vertices; v < mesh->vertex_count; v++) {
            s->free_vertices[s->free_vertex_count++] = v;
            s->kept_degree[v] = 0;
        }
        for (uint32_t t = mesh->triangle_count - more_triangles; t < mesh->triangle_count; t++)
            s->free_triangles[s->free_triangle_count++] = t;
    }
    if (s->depth > 0) {
        for (uint32_t v = 0; v < mesh->vertex_count; v++) {
            uint32_t node = 1;
            while (node < regions)
                node = 2 * node + (tin_dot(s->cuts[node].normal, mesh->point[v]) >= s->cuts[node].limit);
            s->region_of[v] = (uint16_t)(node - regions);
        }
        for (uint32_t r = 0; r < regions; r++) {
            for (uint32_t i = s->spare_start[r]; i < s->spare_start[r + 1]; i++)
                s->region_of[s->free_vertices[i]] = (uint16_t)r;
            for (uint32_t i = s->start[r]; i < s->start[r + 1]; i++) {
                const uint32_t *v = tin_mesh_triangle(mesh, s->offenders[i]);
                if (s->region_of[v[0]] != r || s->region_of[v[1]] != r || s->region_of[v[2]] != r)
                    s->offenders[i] = TIN_NONE;
            }
        }
    }
    for (unsigned w = 0; w < s->workers; w++) {
        tin_trial *trial = &s->trials[w];
        trial->model = model;
        trial->rules = &s->rules;
        trial->shape = s->shape;
        trial->kept_degree = s->kept_degree;
        trial->edit.mesh = mesh;
        trial->edit.region_of = s->depth > 0 ? s->region_of : NULL;
        TIN_TRY(tin_hand_reserve(model->context, &trial->hand, (size_t)tin_min(model->sites->count, 32.0 * s->fullest + 256)));
    }
    s->round_seed = tin_random_bits(&s->random);
    return tin_parallel_for(model->context, regions, 1, work_region, s);
}

static tin_status run(search *s, bool *solved) {
    tin_model *model = s->model;
    const tin_mesh *mesh = &model->mesh;
    TIN_TRY(fit_arrays(s));
    double area = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        s->shape[t] = tin_shape_of(mesh, t);
        area += tin_model_triangle_value(model, t, TIN_TRIANGLE_AREA);
    }
    s->rules.aim_sine = sin(model->bounds.min_angle_deg * M_PI / 180) + 1e-4;
    s->rules.area_price = P(AREA, 1) * mesh->triangle_count / area;
    const int R = (int)P(R, 60);
    for (int round = 0; round < P(RMAX, 400); round++) {
        s->rules.relaxed = round >= P(RELAX, 40);
        s->rules.open = round >= P(ROPEN, 200) && model->bounds.domain == TIN_DOMAIN_AUTO;
        survey(s);
        if (P(V, 0) && round % 10 == 0)
            printf("round %d tri %u breach %u exc %u flaw %u spent %llu\n", round, mesh->triangle_count - s->free_triangle_count, s->tally[BREACH], s->tally[EXCEPTION], s->tally[FLAW], (unsigned long long)s->spent);
        if (s->tally[BREACH] == 0 && (round >= R || s->offender_count == 0)) {
            *solved = true;
            if (P(V, 0)) printf("rounds %d spent %llu\n", round, (unsigned long long)s->spent);
            break;
        }
        const double f = tin_min(1, (double)round / R);
        s->rules.temperature = P(T0, 0.15) + (P(T1, 0.03) - P(T0, 0.15)) * f;
        s->rules.breach = P(B0, 0.7) + (P(B1, 2) - P(B0, 0.7)) * f;
        s->tries[FLAW] = (uint32_t)P(TF, 8);
        s->tries[EXCEPTION] = (uint32_t)P(TE, 16);
        s->tries[BREACH] = (uint32_t)P(TB, 16);
        if (round >= R) {
            s->rules.temperature = P(T2, 0.2) * (1 - (round - R) % 20 / 20.0);
            s->rules.breach = P(B2, 3);
            s->tries[FLAW] = 0;
            s->tries[BREACH] = (uint32_t)P(TB2, 60);
        }
        TIN_TRY(play_round(s));
    }
    return TIN_OK;
}

tin_status tin_repair(tin_model *model, uint64_t seed, bool *solved) {
    tin_context *context = model->context;
    *solved = false;
    search *s = tin_allocate_zeroed(context, 1, sizeof *s);
    if (!s)
        return TIN_ERROR_MEMORY;
    s->model = model;
    s->random.state = seed;
    s->trials = tin_allocate_zeroed(context, context->threads, sizeof *s->trials);
    s->workers = s->trials ? context->threads : 0;
    const tin_status status = s->trials ? run(s, solved) : TIN_ERROR_MEMORY;
    for (unsigned w = 0; w < s->workers; w++)
        tin_hand_clear(context, &s->trials[w].hand);
    void *arrays[] = {s->trials, s->shape, s->offenders, s->keys, s->free_triangles, s->free_vertices, s->kept_degree, s->region_of, s};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        tin_release(context, arrays[i]);
    return status;
}
