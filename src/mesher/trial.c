#include "mesher/trial.h"

#include "base/memory.h"
#include "mesher/clearance.h"
#include "mesher/tune.h"

#include <string.h>

enum {
    LANES = 8
};

tin_status tin_hand_reserve(tin_context *context, tin_hand *hand, size_t sites) {
    if (sites <= hand->room)
        return TIN_OK;
    TIN_TRY(tin_resize(context, &hand->x, sites + LANES));
    TIN_TRY(tin_resize(context, &hand->y, sites + LANES));
    TIN_TRY(tin_resize(context, &hand->label, sites + LANES));
    TIN_TRY(tin_resize(context, &hand->site, sites + LANES));
    hand->room = sites;
    return TIN_OK;
}

void tin_hand_clear(tin_context *context, tin_hand *hand) {
    tin_release(context, hand->x);
    tin_release(context, hand->y);
    tin_release(context, hand->label);
    tin_release(context, hand->site);
    *hand = (tin_hand){0};
}

float tin_shape_of(const tin_mesh *mesh, uint32_t triangle) {
    tin_point corner[3];
    tin_mesh_corners(mesh, triangle, corner);
    return (float)sqrt(tin_min_sine_squared(corner));
}

uint32_t tin_kept_degree(const tin_model *model, uint32_t vertex) {
    const tin_mesh *mesh = &model->mesh;
    const uint32_t *count = model->buckets.count;
    uint32_t degree = 0;
    for (uint32_t e = mesh->spoke[vertex]; e != TIN_NONE; e = tin_mesh_swing(mesh, e)) {
        const uint32_t twin = mesh->twin[e];
        degree += count[e / 3] > 0 || (twin != TIN_NONE && count[twin / 3] > 0);
        degree += count[e / 3] > 0 && mesh->twin[tin_previous(e)] == TIN_NONE;
    }
    return degree;
}

static double shape_cost(const tin_rules *rules, double sine) {
    const double lack = 1 - sine * (1 / 0.866);
    double cost = P(MILD, 0.3) * lack * lack - P(REWARD, 0.05);
    if (sine < rules->aim_sine)
        cost += P(A0, 0.1) + P(A1, 0.8) * (1 - sine / rules->aim_sine) + (sine < 0.815 * rules->aim_sine ? P(A2, 0.2) : 0);
    return cost;
}

static double count_cost(const tin_trial *trial, uint32_t count) {
    const tin_build_options *bounds = &trial->model->bounds;
    if (count < bounds->min_samples)
        return trial->rules->breach * (P(C0, 0.5) + P(C1, 2.0) * (bounds->min_samples - count) / bounds->min_samples);
    if (count > bounds->max_samples)
        return trial->rules->breach * (P(C0, 0.5) + P(C2, 1.5) * (count - bounds->max_samples) / bounds->min_samples);
    return 0;
}

static double triangle_cost(const tin_trial *trial, uint32_t count, double sine) {
    if (trial->rules->open && count == 0)
        return P(OPEN, 0.45) * trial->rules->breach;
    return count_cost(trial, count) + shape_cost(trial->rules, sine);
}

static double degree_cost(const tin_trial *trial, uint32_t degree) {
    const uint32_t most = trial->model->bounds.max_degree;
    return degree > most ? trial->rules->breach * P(DEG, 0.8) * (degree - most) : 0;
}

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__)
__attribute__((target_clones("avx512f", "avx2", "default")))
#endif
static uint32_t sift(const tin_sieve *given, const double *restrict x, const double *restrict y,
                     int64_t *restrict labels, size_t groups, int64_t label) {
    const tin_sieve sieve = *given;
    int64_t count = 0;
    for (size_t i = 0; i < groups * LANES; i++) {
        const int64_t inside = -(int64_t)tin_sieve_holds(&sieve, x[i], y[i]);
        labels[i] = (labels[i] & ~inside) | (label & inside);
        count -= inside;
    }
    return (uint32_t)count;
}

static uint32_t gather(tin_trial *trial) {
    const tin_buckets *buckets = &trial->model->buckets;
    const tin_point *xy = trial->model->sites->xy;
    const tin_hand hand = trial->hand;
    uint32_t held = 0;
    for (uint32_t i = 0; i < trial->edit.triangle_count; i++) {
        for (uint32_t s = buckets->first[trial->edit.triangle[i].index]; s != TIN_NONE; s = buckets->next[s]) {
            hand.x[held] = xy[s].x;
            hand.y[held] = xy[s].y;
            hand.site[held++] = s;
        }
    }
    for (uint32_t i = 0; i < LANES; i++)
        hand.x[held + i] = hand.y[held + i] = NAN;
    return held;
}

bool tin_trial_decide(tin_trial *trial, double gained_area) {
    tin_edit *edit = &trial->edit;
    tin_model *model = trial->model;
    tin_mesh *mesh = edit->mesh;
    tin_buckets *buckets = &model->buckets;
    const tin_rules *rules = trial->rules;
    const uint32_t touched = edit->triangle_count;
    /* An exponential variate, from the position of the first set bit. */
    const uint64_t bits = tin_random_bits(&trial->random);
    double allowance = rules->temperature * 0.693 * (__builtin_ctzll(bits | 1ULL << 40) + (double)(bits >> 48) / 65536);
    allowance -= gained_area * rules->area_price;
    float shape[TIN_EDIT_ROOM];
    uint32_t count[TIN_EDIT_ROOM];
    double floor_cost[TIN_EDIT_ROOM];
    size_t held = 0;
    for (uint32_t i = 0; i < touched; i++) {
        const tin_saved_triangle *old = &edit->triangle[i];
        const uint32_t t = old->index;
        held += buckets->count[t];
        if (old->origin[0] != TIN_NONE)
            allowance += triangle_cost(trial, buckets->count[t], trial->shape[t]);
        floor_cost[i] = 0;
        if (!tin_mesh_has_triangle(mesh, t))
            continue;
        shape[i] = tin_shape_of(mesh, t);
        floor_cost[i] = shape_cost(rules, shape[i]);
        if (rules->open)
            floor_cost[i] = tin_min(floor_cost[i], triangle_cost(trial, 0, 0));
        allowance -= floor_cost[i];
    }
    for (uint32_t i = 0; i < edit->vertex_count; i++) {
        const uint32_t v = edit->vertex[i].index;
        if (rules->open)
            allowance += degree_cost(trial, trial->kept_degree[v]);
        else
            allowance += degree_cost(trial, edit->vertex[i].degree) - degree_cost(trial, mesh->degree[v]);
    }
    if (rules->relaxed) {
        for (uint32_t i = 0; i < touched; i++) {
            const tin_saved_triangle *old = &edit->triangle[i];
            for (uint32_t k = 0; k < 3; k++) {
                if (old->pinned[k])
                    allowance += P(PIN, 0.8) * (mesh->triangle_saved[old->twin[k] / 3] ? 0.5 : 1);
                const uint32_t e = 3 * old->index + k;
                if (mesh->pinned[e])
                    allowance -= P(PIN, 0.8) * (mesh->triangle_saved[mesh->twin[e] / 3] ? 0.5 : 1);
            }
        }
    }
    if (allowance < 0 || held > trial->hand.room) {
        tin_edit_undo(edit);
        return false;
    }
    gather(trial);
    size_t found = 0;
    for (uint32_t i = 0; i < touched && allowance >= 0; i++) {
        const uint32_t t = edit->triangle[i].index;
        count[i] = 0;
        if (!tin_mesh_has_triangle(mesh, t))
            continue;
        tin_point corner[3];
        tin_mesh_corners(mesh, t, corner);
        const tin_sieve sieve = tin_sieve_of(corner);
        count[i] = sift(&sieve, trial->hand.x, trial->hand.y, trial->hand.label, (held + LANES - 1) / LANES, t);
        found += count[i];
        allowance -= triangle_cost(trial, count[i], shape[i]) - floor_cost[i];
    }
    if (allowance < 0 || found != held) {
        tin_edit_undo(edit);
        return false;
    }
    if (rules->open) {
        uint32_t before[TIN_EDIT_ROOM];
        uint32_t degree[TIN_EDIT_ROOM];
        for (uint32_t i = 0; i < touched; i++) {
            before[i] = buckets->count[edit->triangle[i].index];
            buckets->count[edit->triangle[i].index] = count[i];
        }
        for (uint32_t i = 0; i < edit->vertex_count; i++) {
            const uint32_t v = edit->vertex[i].index;
            degree[i] = mesh->degree[v] > model->bounds.max_degree ? tin_kept_degree(model, v) : 0;
            allowance -= degree_cost(trial, degree[i]);
        }
        if (allowance < 0) {
            for (uint32_t i = 0; i < touched; i++)
                buckets->count[edit->triangle[i].index] = before[i];
            tin_edit_undo(edit);
            return false;
        }
        for (uint32_t i = 0; i < edit->vertex_count; i++)
            trial->kept_degree[edit->vertex[i].index] = degree[i];
    }
    for (uint32_t i = 0; i < touched; i++) {
        const uint32_t t = edit->triangle[i].index;
        tin_buckets_empty(buckets, t);
        if (tin_mesh_has_triangle(mesh, t))
            trial->shape[t] = shape[i];
    }
    for (size_t i = 0; i < held; i++)
        tin_buckets_add(buckets, (uint32_t)trial->hand.label[i], trial->hand.site[i]);
    tin_edit_keep(edit);
    return true;
}
