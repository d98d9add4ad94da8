/* Algorithms B (3.34) and C (3.43). A priority queue stands for the chapter's sorted list. */
#include "mesher/staged.h"

#include "base/heap.h"
#include "mesher/steps.h"

typedef struct stager {
    tin_model *model;
    tin_mesh *mesh;
    tin_random random;
    uint64_t threshold; /* the fewest sites of a triangle that this stage works on */
    tin_heap queue;     /* by count; an entry whose count has changed is stale */
    tin_site_buffer buffer;
    tin_edit edit;
} stager;

static tin_status enqueue(stager *s, uint32_t triangle) {
    const uint32_t count = s->model->buckets.count[triangle];
    return count < s->threshold ? TIN_OK
                                : tin_heap_push(s->model->context, &s->queue, count, triangle);
}

/* Ends the open edit, and keeps it if every triangle gets enough sites and none is grazed. */
static tin_status conclude(stager *s, bool valid, bool *kept) {
    tin_model *model = s->model;
    tin_edit *edit = &s->edit;
    TIN_TRY(tin_buckets_grow(model->context, &model->buckets, s->mesh->triangle_count));
    s->buffer.loaded = 0;
    valid = valid && tin_site_buffer_load(&s->buffer, model, edit);
    size_t assigned = 0;
    for (uint32_t i = 0; valid && i < edit->triangle_count; i++) {
        const uint32_t count = tin_site_buffer_assign(&s->buffer, s->mesh, edit->triangle[i].index);
        valid = count >= model->bounds.min_samples;
        assigned += count;
    }
    *kept = valid && assigned == s->buffer.count;
    if (*kept)
        tin_site_buffer_store(&s->buffer, &model->buckets, edit);
    for (uint32_t i = 0; *kept && i < edit->triangle_count; i++)
        TIN_TRY(enqueue(s, edit->triangle[i].index));
    tin_edit_end(edit, *kept);
    return TIN_OK;
}

/* The extended max-min angle criterion: flip toward Delaunay, unless that starves a triangle. */
static tin_status test_swap(stager *s, uint32_t edge, bool *swapped) {
    *swapped = false;
    return tin_mesh_is_delaunay(s->mesh, edge)
               ? TIN_OK
               : conclude(s, tin_edit_flip(&s->edit, edge), swapped);
}

/* 3.37. Of the edges at the new vertex, only one that step 0 names can fail the test. */
static tin_status optimize(stager *s, uint32_t vertex, uint32_t beyond) {
    const tin_mesh *mesh = s->mesh;
    bool swapped = false;
    if (beyond != TIN_NONE)
        TIN_TRY(test_swap(s, tin_mesh_find_edge(mesh, vertex, beyond), &swapped));
    for (uint32_t e = mesh->spoke[vertex]; e != TIN_NONE;) {
        const uint32_t neighbour = tin_mesh_target(mesh, e);
        TIN_TRY(test_swap(s, tin_next(e), &swapped));
        e = tin_mesh_find_edge(mesh, vertex, neighbour);
        e = swapped ? e : tin_mesh_swing(mesh, e);
    }
    return TIN_OK;
}

static uint32_t next_vertex(const stager *s) {
    return s->edit.spare_vertices.slot[s->edit.spare_vertices.count - 1];
}

/* 3.35, steps 2, 3 and 5. */
static tin_status split_at_edge(stager *s, uint32_t edge, bool *done) {
    const tin_mesh *mesh = s->mesh;
    const uint32_t twin = mesh->twin[edge];
    const bool inner = twin != TIN_NONE;
    const uint32_t apex[2] = {tin_mesh_apex(mesh, edge), tin_mesh_apex(mesh, inner ? twin : edge)};
    const tin_point quad[4] = {tin_tail(mesh, edge), tin_head(mesh, edge), mesh->point[apex[0]],
                               mesh->point[apex[1]]};
    tin_site_buffer_load_pair(&s->buffer, s->model, edge / 3, inner ? twin / 3 : TIN_NONE);
    tin_point at;
    if (!(inner ? tin_staged_quarter : tin_staged_halve)(
            &s->buffer, quad, s->model->bounds.min_samples, &s->random, &at))
        return TIN_OK;
    const uint32_t vertex = next_vertex(s);
    const int side = inner ? tin_rough_turn(quad[0], at, quad[1]) : 0;
    TIN_TRY(conclude(s, tin_edit_split_edge(&s->edit, edge, at), done));
    return *done ? optimize(s, vertex, side == 0 ? TIN_NONE : apex[side < 0]) : TIN_OK;
}

/* 3.35, steps 1 and 4: the largest angle is opposite the longest edge. */
static tin_status split_pair(stager *s, uint32_t triangle) {
    const uint32_t longest = tin_mesh_longest_edge(s->mesh, triangle);
    const bool next_is_longer = tin_mesh_length_squared(s->mesh, tin_next(longest)) >
                                tin_mesh_length_squared(s->mesh, tin_previous(longest));
    bool done = false;
    uint32_t edge = longest;
    for (int i = 0; i < 3 && !done; i++) {
        TIN_TRY(split_at_edge(s, edge, &done));
        edge = next_is_longer ? tin_next(edge) : tin_previous(edge);
    }
    return TIN_OK;
}

static tin_status split_in_three(stager *s, uint32_t triangle) {
    tin_point corner[3];
    tin_point at;
    tin_mesh_corners(s->mesh, triangle, corner);
    tin_site_buffer_load_pair(&s->buffer, s->model, triangle, TIN_NONE);
    if (!tin_staged_trisect(&s->buffer, corner, s->model->bounds.min_samples, &s->random, &at))
        return TIN_OK;
    const uint32_t vertex = next_vertex(s);
    bool done = false;
    TIN_TRY(conclude(s, tin_edit_split_triangle(&s->edit, triangle, at), &done));
    return done ? optimize(s, vertex, TIN_NONE) : TIN_OK;
}

/* Fullest first. A triangle that cannot be split is passed over until it changes. */
static tin_status run_stage(stager *s, tin_stage name, uint32_t multiple,
                            tin_status (*split)(stager *, uint32_t)) {
    tin_model *model = s->model;
    const uint32_t least = model->bounds.min_samples;
    s->threshold = (uint64_t)multiple * least;
    for (uint32_t t = 0; t < model->buckets.triangle_count; t++)
        TIN_TRY(enqueue(s, t));
    for (size_t step = 0; s->queue.count > 0; step++) {
        const uint32_t triangle = tin_heap_top_item(&s->queue);
        const uint32_t count = tin_heap_top_rank(&s->queue);
        tin_heap_pop(&s->queue);
        if (step % 64 == 0 || count > 4096)
            TIN_TRY(tin_report_progress(model->context, name, (double)s->threshold / count));
        TIN_TRY(tin_edit_stock(&s->edit));
        if (count == model->buckets.count[triangle])
            TIN_TRY(split(s, triangle));
    }
    return TIN_OK;
}

static tin_status run(stager *s, bool *made) {
    tin_model *model = s->model;
    TIN_TRY(tin_staged_start(model, &s->random, made));
    if (!*made)
        return TIN_OK;
    TIN_TRY(tin_site_buffer_reserve(model->context, &s->buffer, model->sites->count));
    TIN_TRY(run_stage(s, TIN_STAGE_STAGED_B, 2, split_pair));
    TIN_TRY(run_stage(s, TIN_STAGE_STAGED_C, 3, split_in_three));
    return tin_renumber(model, true);
}

tin_status tin_staged_mesh(tin_model *model, bool *made) {
    stager s = {.model = model, .mesh = &model->mesh, .random = {1}, .edit.mesh = &model->mesh};
    const tin_status status = run(&s, made);
    tin_heap_clear(model->context, &s.queue);
    tin_site_buffer_clear(model->context, &s.buffer);
    return status;
}
