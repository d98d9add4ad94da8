/* The most that an edit may cost is drawn first, as in annealing. Its cost is then added up from
 * the cheapest part to the most expensive, so most edits are refused before a site is looked at. */
#include "mesher/trial.h"

#include "spline/patch_test.h"

static double triangle_cost(const tin_search *search, const uint32_t vertex[3], uint32_t count,
                            double sine) {
    const tin_rules *rules = &search->rules;
    if (rules->open && count == 0)
        return rules->opening;
    return tin_holding_cost(rules, count, tin_weight_of(search, vertex)) +
           tin_shape_cost(rules, sine);
}

/* The least that a triangle of this shape can cost, whatever it holds. */
static double least_cost(const tin_rules *rules, double sine) {
    const double cost = tin_shape_cost(rules, sine);
    return rules->open ? tin_min(cost, rules->opening) : cost;
}

static double vertex_cost(const tin_search *search, uint32_t vertex, uint32_t degree) {
    return search->is_junction[vertex]
               ? 0
               : (1 + search->pressure[vertex]) * tin_degree_cost(&search->rules, degree);
}

/* Both halves of an edge within the edit are met, so each counts half. */
static double pins_gained(const tin_edit *edit) {
    const tin_mesh *mesh = edit->mesh;
    double gained = 0;
    for (uint32_t i = 0; i < edit->triangle_count; i++) {
        const tin_saved_triangle *old = &edit->triangle[i];
        for (uint32_t k = 0; k < 3; k++) {
            const uint32_t e = 3 * old->index + k;
            if (old->mark[k] == TIN_MARK_PINNED)
                gained -= mesh->triangle_flag[old->twin[k] / 3] ? 0.5 : 1;
            if (mesh->mark[e] == TIN_MARK_PINNED)
                gained += mesh->triangle_flag[mesh->twin[e] / 3] ? 0.5 : 1;
        }
    }
    return gained;
}

/* A lower bound of the edit's cost, which needs no sites. */
static double cost_geometry(tin_trial *trial) {
    const tin_search *search = trial->search;
    const tin_rules *rules = &search->rules;
    const tin_edit *edit = &trial->edit;
    const tin_mesh *mesh = edit->mesh;
    double cost = rules->relaxed ? rules->pin * pins_gained(edit) : 0;
    for (uint32_t i = 0; i < edit->triangle_count; i++) {
        const tin_saved_triangle *old = &edit->triangle[i];
        const uint32_t t = old->index;
        if (old->origin[0] != TIN_NONE)
            cost -= triangle_cost(search, old->origin, search->model->buckets.count[t],
                                  search->shape[t]);
        if (search->gaps && old->origin[0] != TIN_NONE)
            cost -= search->gap_cost[t];
        if (rules->covering && search->model->buckets.count[t] > 0)
            cost -= tin_weight_of(search, old->origin) *
                    tin_overreach_cost(rules, search->overreach[t]);
        if (rules->condition > 0 &&
            (rules->wanted.area ? old->origin[0] != TIN_NONE : search->model->buckets.count[t] > 0))
            cost -= tin_weight_of(search, old->origin) *
                    tin_condition_cost(rules, search->condition[t]);
        if (tin_mesh_has_triangle(mesh, t)) {
            trial->shape[i] = tin_search_shape(mesh, t);
            cost += least_cost(rules, trial->shape[i]);
        }
    }
    for (uint32_t i = 0; i < edit->vertex_count; i++) {
        const uint32_t v = edit->vertex[i].index;
        if (rules->open)
            cost -= vertex_cost(search, v, search->kept_degree[v]);
        else
            cost += vertex_cost(search, v, mesh->degree[v]) -
                    vertex_cost(search, v, edit->vertex[i].degree);
    }
    return cost;
}

double tin_trial_least_cost(const tin_trial *trial) {
    const tin_search *search = trial->search;
    const tin_edit *edit = &trial->edit;
    double cost = 0;
    for (uint32_t i = 0; i < edit->triangle_count; i++) {
        const tin_saved_triangle *old = &edit->triangle[i];
        if (old->origin[0] != TIN_NONE)
            cost -= triangle_cost(search, old->origin, search->model->buckets.count[old->index],
                                  search->shape[old->index]) +
                    TIN_TRIANGLE_REWARD;
    }
    for (uint32_t i = 0; i < edit->vertex_count; i++) {
        const tin_saved_vertex *old = &edit->vertex[i];
        cost += vertex_cost(search, old->index, edit->mesh->degree[old->index]) -
                vertex_cost(search, old->index, old->degree);
    }
    return cost;
}

/* Fails too if a site is lost, to the clearance of an edge or beyond the outline. */
static bool afford_counts(tin_trial *trial, double *budget) {
    const tin_search *search = trial->search;
    const tin_edit *edit = &trial->edit;
    if (!tin_site_buffer_load(&trial->buffer, search->model, edit))
        return false;
    size_t assigned = 0;
    for (uint32_t i = 0; i < edit->triangle_count && *budget >= 0; i++) {
        const uint32_t t = edit->triangle[i].index;
        trial->count[i] = 0;
        if (!tin_mesh_has_triangle(edit->mesh, t))
            continue;
        trial->count[i] = tin_site_buffer_assign(&trial->buffer, edit->mesh, t);
        assigned += trial->count[i];
        trial->gap_cost[i] =
            search->gaps ? (float)tin_gaps_cost(search->gaps, edit->mesh, t, trial->count[i] == 0)
                         : 0;
        *budget -= trial->gap_cost[i];
        *budget -= triangle_cost(search, tin_mesh_triangle(edit->mesh, t), trial->count[i],
                                 trial->shape[i]) -
                   least_cost(&search->rules, trial->shape[i]);
    }
    return *budget >= 0 && assigned == trial->buffer.count;
}

static void swap_counts(tin_trial *trial) {
    uint32_t *count = trial->search->model->buckets.count;
    for (uint32_t i = 0; i < trial->edit.triangle_count; i++) {
        const uint32_t other = count[trial->edit.triangle[i].index];
        count[trial->edit.triangle[i].index] = trial->count[i];
        trial->count[i] = other;
    }
}

/* In an open mesh the degrees depend on which triangles are empty. */
static bool afford_kept_degrees(tin_trial *trial, double *budget) {
    swap_counts(trial);
    for (uint32_t i = 0; i < trial->edit.vertex_count; i++) {
        const uint32_t v = trial->edit.vertex[i].index;
        trial->degree[i] = tin_search_kept_degree(trial->search->model, v);
        *budget -= vertex_cost(trial->search, v, trial->degree[i]);
    }
    swap_counts(trial);
    return *budget >= 0;
}

static bool afford_overreach(tin_trial *trial, double *budget) {
    const tin_search *search = trial->search;
    const tin_mesh *mesh = trial->edit.mesh;
    for (uint32_t i = 0; i < trial->edit.triangle_count && *budget >= 0; i++) {
        const uint32_t t = trial->edit.triangle[i].index;
        trial->overreach[i] = 0;
        if (trial->count[i] == 0)
            continue;
        trial->overreach[i] = (float)tin_gaps_overreach(search->gaps, mesh, t);
        *budget -= tin_weight_of(search, tin_mesh_triangle(mesh, t)) *
                   tin_overreach_cost(&search->rules, trial->overreach[i]);
    }
    return *budget >= 0;
}

static double condition_of(const tin_trial *trial, uint32_t triangle) {
    const tin_rules *rules = &trial->search->rules;
    const tin_site_buffer *buffer = &trial->buffer;
    if (rules->wanted.area)
        return tin_condition_by_area(rules, trial->edit.mesh, triangle);
    tin_point corner[3];
    tin_gram gram;
    tin_mesh_corners(trial->edit.mesh, triangle, corner);
    tin_gram_start(&gram, corner, rules->bounds->fit_degree);
    for (size_t k = 0; k < buffer->count; k++)
        if (buffer->triangle[k] == triangle)
            tin_gram_add(&gram, (tin_point){buffer->x[k], buffer->y[k]});
    return tin_gram_condition(&gram, rules->condition_limit);
}

static bool afford_conditions(tin_trial *trial, double budget) {
    const tin_search *search = trial->search;
    for (uint32_t i = 0; i < trial->edit.triangle_count && budget >= 0; i++) {
        const uint32_t t = trial->edit.triangle[i].index;
        if (search->rules.wanted.area ? !tin_mesh_has_triangle(trial->edit.mesh, t)
                                      : trial->count[i] == 0)
            continue;
        trial->condition[i] = (float)condition_of(trial, t);
        budget -= tin_weight_of(search, tin_mesh_triangle(trial->edit.mesh, t)) *
                  tin_condition_cost(&search->rules, trial->condition[i]);
    }
    return budget >= 0;
}

static bool patch_is_close(const tin_trial *trial, uint32_t triangle) {
    const tin_model *model = trial->search->model;
    const tin_site_buffer *buffer = &trial->buffer;
    tin_point corner[3];
    tin_patch_test test;
    tin_mesh_corners(&model->mesh, triangle, corner);
    tin_patch_test_start(&test, corner, model->bounds.fit_degree, model->bounds.max_error);
    do {
        for (size_t k = 0; k < buffer->count && test.error <= test.limit; k++)
            if (buffer->triangle[k] == triangle)
                tin_patch_test_add(&test, (tin_point){buffer->x[k], buffer->y[k]},
                                   model->sites->z[buffer->site[k]]);
    } while (tin_patch_test_again(&test));
    /* Where its own sites fall short a triangle borrows others, which are not known here. */
    return test.error <= test.limit &&
           (!model->bounds.borrow || test.gram.degree == model->bounds.fit_degree);
}

/* The fullest triangle is the likeliest to fail, and goes first. */
static bool patches_are_close(const tin_trial *trial) {
    const tin_edit *edit = &trial->edit;
    uint32_t fullest = 0;
    for (uint32_t i = 1; i < edit->triangle_count; i++)
        fullest = trial->count[i] > trial->count[fullest] ? i : fullest;
    for (uint32_t n = 0; n < edit->triangle_count; n++) {
        const uint32_t i = (fullest + n) % edit->triangle_count;
        if (trial->count[i] > trial->search->rules.bounds->max_samples &&
            !patch_is_close(trial, edit->triangle[i].index))
            return false;
    }
    return true;
}

static void record(const tin_trial *trial) {
    const tin_search *search = trial->search;
    const tin_edit *edit = &trial->edit;
    tin_site_buffer_store(&trial->buffer, &search->model->buckets, edit);
    for (uint32_t i = 0; i < edit->triangle_count; i++) {
        search->shape[edit->triangle[i].index] = trial->shape[i];
        search->gap_cost[edit->triangle[i].index] = trial->gap_cost[i];
        search->condition[edit->triangle[i].index] = trial->condition[i];
        search->overreach[edit->triangle[i].index] = trial->overreach[i];
    }
    for (uint32_t i = 0; search->rules.open && i < edit->vertex_count; i++)
        search->kept_degree[edit->vertex[i].index] = trial->degree[i];
}

void tin_trial_decide(tin_trial *trial, double surcharge) {
    const tin_rules *rules = &trial->search->rules;
    double budget = rules->temperature * tin_random_exponential(&trial->random) - surcharge -
                    cost_geometry(trial);
    const bool affordable = budget >= 0 && afford_counts(trial, &budget) &&
                            (!rules->open || afford_kept_degrees(trial, &budget)) &&
                            (!rules->covering || afford_overreach(trial, &budget)) &&
                            (!rules->coarsening || patches_are_close(trial)) &&
                            (rules->condition == 0 || afford_conditions(trial, budget));
    if (affordable)
        record(trial);
    tin_edit_end(&trial->edit, affordable);
}
