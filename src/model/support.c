/* Which of the members in sight a triangle takes. Stored TINs are checked against this choice, so
 * it belongs to the file format. */
#include "model/sight.h"

#define WORTHWHILE 0.95 /* a member must bring the deficiency down to this share */
#define SPAN 2          /* longest sides for each unit of a barycentric coordinate, at most */

typedef struct chooser {
    tin_model *model;
    tin_sight sight;
    size_t count; /* of all members so far */
} chooser;

/* A triangle by its own sites; the corners are in an order that no file changes. */
static tin_patch_sites bare_patch(const tin_model *model, uint32_t triangle) {
    tin_patch_sites patch = {.xy = model->sites->xy,
                             .z = model->sites->z,
                             .next = model->buckets.next,
                             .first = model->buckets.first[triangle]};
    tin_mesh_sorted_corners(&model->mesh, triangle, patch.corner);
    return patch;
}

static bool is_solvable(const tin_build_options *bounds, tin_gram *gram) {
    const double limit = tin_safe_condition(bounds->max_condition);
    return tin_gram_condition(gram, limit) <= limit;
}

static bool needs_help(const tin_model *model, uint32_t triangle) {
    const tin_build_options *bounds = &model->bounds;
    if (model->buckets.count[triangle] < bounds->min_samples)
        return true;
    if (bounds->max_condition == 0)
        return false;
    const tin_patch_sites patch = bare_patch(model, triangle);
    return tin_patch_quick_condition(&patch, bounds->fit_degree,
                                     tin_safe_condition(bounds->max_condition)) >
           tin_safe_condition(bounds->max_condition);
}

/* Lines end in each other, and often in a site. */
static bool is_repeated(const chooser *c, uint32_t triangle, const tin_member *member) {
    const tin_model *model = c->model;
    if (member->site != TIN_NONE)
        return false;
    const double same = c->sight.line_reach - model->line_reach;
    for (uint32_t s = model->buckets.first[triangle]; s != TIN_NONE; s = model->buckets.next[s])
        if (tin_magnitude(tin_minus(model->sites->xy[s], member->at)) <= same)
            return true;
    for (size_t i = model->support.first[triangle]; i < c->count; i++)
        if (tin_magnitude(tin_minus(model->support.member[i].at, member->at)) <= same)
            return true;
    return false;
}

static tin_status take(chooser *c, const tin_member *member) {
    tin_support *support = &c->model->support;
    TIN_TRY(tin_reserve(c->model->context, &support->member, &support->room, c->count + 1));
    support->member[c->count++] = *member;
    return TIN_OK;
}

static tin_status fill_count(chooser *c, uint32_t triangle, tin_gram *gram) {
    const tin_model *model = c->model;
    for (uint32_t size = model->buckets.count[triangle]; size < model->bounds.min_samples;) {
        tin_member member;
        bool found = false;
        TIN_TRY(tin_sight_next(&c->sight, &member, &found));
        if (!found)
            break;
        if (is_repeated(c, triangle, &member))
            continue;
        TIN_TRY(take(c, &member));
        tin_gram_add(gram, member.at);
        size++;
    }
    return TIN_OK;
}

/* From there on, a member's own row of the matrix would put the limit out of reach. */
static bool is_too_far(const chooser *c, uint32_t triangle, double distance) {
    const tin_mesh *mesh = &c->model->mesh;
    const double side = sqrt(tin_mesh_length_squared(mesh, tin_mesh_longest_edge(mesh, triangle)));
    double weight = 1;
    for (uint32_t i = 0; i < c->model->bounds.fit_degree; i++)
        weight *= distance / (SPAN * side);
    return weight > c->model->bounds.max_condition;
}

/* More of the same track only raises the greatest singular value, so such members are passed over.
 */
static tin_status meet_condition(chooser *c, uint32_t triangle, double lever, tin_gram *gram,
                                 bool *solved) {
    const tin_build_options *bounds = &c->model->bounds;
    double deficiency = tin_gram_deficiency(gram, bounds->max_condition);
    for (*solved = is_solvable(bounds, gram); !*solved;) {
        tin_member member;
        bool found = false;
        TIN_TRY(tin_sight_next(&c->sight, &member, &found));
        if (!found || is_too_far(c, triangle, member.distance))
            break;
        double b[3];
        tin_barycentric(gram->corner, member.at, b);
        if (tin_max(fabs(b[0]), tin_max(fabs(b[1]), fabs(b[2]))) > lever)
            continue;
        tin_gram tried = *gram;
        tin_gram_add(&tried, member.at);
        const double left = tin_gram_deficiency(&tried, bounds->max_condition);
        if (!(left < WORTHWHILE * deficiency) || is_repeated(c, triangle, &member))
            continue;
        TIN_TRY(take(c, &member));
        *gram = tried;
        deficiency = left;
        *solved = is_solvable(bounds, gram);
    }
    return TIN_OK;
}

/* Beside a thin triangle, near members have large barycentric coordinates, which can spoil the
 * condition for good. Each further try allows less of that. The last, as a best effort, is the
 * first again. */
static tin_status help(chooser *c, uint32_t triangle) {
    static const double levers[] = {INFINITY, 12, 6, 3, 1.5, INFINITY};
    const tin_model *model = c->model;
    const tin_patch_sites patch = bare_patch(model, triangle);
    bool solved = false;
    for (size_t i = 0; i < TIN_COUNT_OF(levers) && !solved; i++) {
        tin_gram gram;
        tin_gram_of_patch(&gram, &patch, model->bounds.fit_degree);
        c->count = model->support.first[triangle];
        TIN_TRY(tin_sight_aim(&c->sight, triangle));
        TIN_TRY(fill_count(c, triangle, &gram));
        solved = model->bounds.max_condition == 0;
        if (!solved)
            TIN_TRY(meet_condition(c, triangle, levers[i], &gram, &solved));
    }
    return TIN_OK;
}

static tin_status choose(chooser *c, uint32_t first_in_need, tin_sight_limit *limit) {
    tin_model *model = c->model;
    const uint32_t triangles = model->mesh.triangle_count;
    TIN_TRY(tin_sight_start(&c->sight, model));
    c->sight.limit = limit;
    TIN_TRY(tin_resize(model->context, &model->support.first, (size_t)triangles + 1));
    for (uint32_t t = 0; t < triangles; t++) {
        model->support.first[t] = c->count;
        if (t < first_in_need || (limit && t >= limit->triangles) || !needs_help(model, t))
            continue;
        TIN_TRY(tin_report_progress(model->context, TIN_STAGE_SUPPORT, (double)t / triangles));
        TIN_TRY(help(c, t));
    }
    model->support.first[triangles] = c->count;
    return TIN_OK;
}

tin_status tin_model_find_support(tin_model *model) {
    return tin_model_find_support_within(model, NULL);
}

tin_status tin_model_find_support_within(tin_model *model, tin_sight_limit *limit) {
    assert(!model->support.member);
    if (!model->bounds.borrow || !model->sites)
        return TIN_OK;
    uint32_t first = 0;
    while (first < model->mesh.triangle_count && !needs_help(model, first))
        first++;
    if (first == model->mesh.triangle_count)
        return TIN_OK;
    chooser c = {.model = model};
    const tin_status status = choose(&c, first, limit);
    tin_sight_clear(&c.sight);
    return status;
}

bool tin_model_supports_claim(const tin_model *model, uint32_t triangle, const tin_claim *claim,
                              double slack) {
    const double size = tin_model_triangle_value(model, triangle, TIN_TRIANGLE_SUPPORT);
    const double reach = tin_model_triangle_value(model, triangle, TIN_TRIANGLE_REACH);
    return !(fabs(claim->support - size) > 0) &&
           !(fabs(claim->reach - reach) > TIN_STORED_ROUNDING * (1 + reach) + 2 * slack);
}
