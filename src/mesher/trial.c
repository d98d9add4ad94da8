/* The most that an edit may cost is drawn first, as in annealing. Its price is then added up from
 * the cheapest part to the dearest, so most edits are refused before a site is looked at. */
#include "mesher/trial.h"

static double weight_of(const tin_search *search, const uint32_t vertex[3]) {
    const float *pressure = search->pressure;
    return 1 + (pressure[vertex[0]] + pressure[vertex[1]] + pressure[vertex[2]]) / 3;
}

static double triangle_price(const tin_search *search, const uint32_t vertex[3], uint32_t count,
                             double sine) {
    const tin_rules *rules = &search->rules;
    if (rules->open && count == 0)
        return rules->opening;
    return weight_of(search, vertex) * tin_count_price(rules, count) + tin_shape_price(rules, sine);
}

/* The least that a triangle of this shape can cost, whatever it holds. */
static double least_price(const tin_rules *rules, double sine) {
    const double price = tin_shape_price(rules, sine);
    return rules->open ? tin_min(price, rules->opening) : price;
}

static double vertex_price(const tin_search *search, uint32_t vertex, uint32_t degree) {
    return (1 + search->pressure[vertex]) * tin_degree_price(&search->rules, degree);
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
                gained -= mesh->triangle_saved[old->twin[k] / 3] ? 0.5 : 1;
            if (mesh->mark[e] == TIN_MARK_PINNED)
                gained += mesh->triangle_saved[mesh->twin[e] / 3] ? 0.5 : 1;
        }
    }
    return gained;
}

/* A lower bound of the edit's price, which needs no sites. */
static double price_geometry(tin_trial *trial) {
    const tin_search *search = trial->search;
    const tin_rules *rules = &search->rules;
    const tin_edit *edit = &trial->edit;
    const tin_mesh *mesh = edit->mesh;
    double price = rules->relaxed ? rules->pin * pins_gained(edit) : 0;
    for (uint32_t i = 0; i < edit->triangle_count; i++) {
        const tin_saved_triangle *old = &edit->triangle[i];
        const uint32_t t = old->index;
        if (old->origin[0] != TIN_NONE)
            price -= triangle_price(search, old->origin, search->model->buckets.count[t],
                                    search->shape[t]);
        if (search->gaps && old->origin[0] != TIN_NONE)
            price -= search->gap_price[t];
        if (rules->condition > 0 && search->model->buckets.count[t] > 0)
            price -=
                weight_of(search, old->origin) * tin_condition_price(rules, search->condition[t]);
        if (tin_mesh_has_triangle(mesh, t)) {
            trial->shape[i] = tin_search_shape(mesh, t);
            price += least_price(rules, trial->shape[i]);
        }
    }
    for (uint32_t i = 0; i < edit->vertex_count; i++) {
        const uint32_t v = edit->vertex[i].index;
        if (rules->open)
            price -= vertex_price(search, v, search->kept_degree[v]);
        else
            price += vertex_price(search, v, mesh->degree[v]) -
                     vertex_price(search, v, edit->vertex[i].degree);
    }
    return price;
}

/* Fails too if a site is lost, to the clearance of an edge or beyond the outline. */
static bool afford_counts(tin_trial *trial, double *budget) {
    const tin_search *search = trial->search;
    const tin_edit *edit = &trial->edit;
    if (!tin_hand_pick_up(&trial->hand, search->model, edit))
        return false;
    size_t dealt = 0;
    for (uint32_t i = 0; i < edit->triangle_count && *budget >= 0; i++) {
        const uint32_t t = edit->triangle[i].index;
        trial->count[i] = 0;
        if (!tin_mesh_has_triangle(edit->mesh, t))
            continue;
        trial->count[i] = tin_hand_deal(&trial->hand, edit->mesh, t);
        dealt += trial->count[i];
        trial->gap_price[i] =
            search->gaps ? (float)tin_gaps_price(search->gaps, edit->mesh, t, trial->count[i] == 0)
                         : 0;
        *budget -= trial->gap_price[i];
        *budget -= triangle_price(search, tin_mesh_triangle(edit->mesh, t), trial->count[i],
                                  trial->shape[i]) -
                   least_price(&search->rules, trial->shape[i]);
    }
    return *budget >= 0 && dealt == trial->hand.count;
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
        *budget -= vertex_price(trial->search, v, trial->degree[i]);
    }
    swap_counts(trial);
    return *budget >= 0;
}

static bool afford_conditions(tin_trial *trial, double budget) {
    const tin_search *search = trial->search;
    const tin_hand *hand = &trial->hand;
    for (uint32_t i = 0; i < trial->edit.triangle_count && budget >= 0; i++) {
        const uint32_t t = trial->edit.triangle[i].index;
        if (trial->count[i] == 0)
            continue;
        tin_point corner[3];
        tin_gram gram;
        tin_mesh_corners(trial->edit.mesh, t, corner);
        tin_gram_start(&gram, corner, search->rules.bounds->fit_degree);
        for (size_t k = 0; k < hand->count; k++)
            if (hand->triangle[k] == t)
                tin_gram_add(&gram, (tin_point){hand->x[k], hand->y[k]});
        trial->condition[i] = (float)tin_gram_condition(&gram, search->rules.condition_limit);
        budget -= weight_of(search, tin_mesh_triangle(trial->edit.mesh, t)) *
                  tin_condition_price(&search->rules, trial->condition[i]);
    }
    return budget >= 0;
}

static void record(const tin_trial *trial) {
    const tin_search *search = trial->search;
    const tin_edit *edit = &trial->edit;
    tin_hand_lay_down(&trial->hand, &search->model->buckets, edit);
    for (uint32_t i = 0; i < edit->triangle_count; i++) {
        search->shape[edit->triangle[i].index] = trial->shape[i];
        search->gap_price[edit->triangle[i].index] = trial->gap_price[i];
        search->condition[edit->triangle[i].index] = trial->condition[i];
    }
    for (uint32_t i = 0; search->rules.open && i < edit->vertex_count; i++)
        search->kept_degree[edit->vertex[i].index] = trial->degree[i];
}

void tin_trial_decide(tin_trial *trial, double gained_area) {
    const tin_rules *rules = &trial->search->rules;
    double budget = rules->temperature * tin_random_exponential(&trial->random) -
                    rules->area * gained_area - price_geometry(trial);
    const bool affordable = budget >= 0 && afford_counts(trial, &budget) &&
                            (!rules->open || afford_kept_degrees(trial, &budget)) &&
                            (rules->condition == 0 || afford_conditions(trial, budget));
    if (affordable)
        record(trial);
    tin_edit_end(&trial->edit, affordable);
}
