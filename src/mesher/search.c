#include "mesher/search.h"

#include "base/parallel.h"

#define MISPLACED 0.15       /* a cost for gaps that is worth some tries */
#define FAIR_SINE 0.64       /* 40 degrees: not worth polishing */
#define EMPTY_SLOT UINT8_MAX /* in place of a defect */
#define SPENT 0.01F          /* a pressure that no longer matters */

float tin_search_shape(const tin_mesh *mesh, uint32_t triangle) {
    tin_point corner[3];
    tin_mesh_corners(mesh, triangle, corner);
    return (float)sqrt(tin_min_sine_squared(corner));
}

uint32_t tin_search_kept_degree(const tin_model *model, uint32_t vertex) {
    const tin_mesh *mesh = &model->mesh;
    if (mesh->degree[vertex] <= model->bounds.max_degree)
        return mesh->degree[vertex];
    const uint32_t *count = model->buckets.count;
    uint32_t degree = 0;
    TIN_FOR_SPOKES (e, mesh, vertex) {
        const uint32_t twin = mesh->twin[e];
        degree += count[e / 3] > 0 || (twin != TIN_NONE && count[twin / 3] > 0);
        degree += count[e / 3] > 0 && mesh->twin[tin_previous(e)] == TIN_NONE;
    }
    return degree;
}

static bool is_crowded(const tin_search *search, uint32_t vertex) {
    const tin_model *model = search->model;
    return (search->rules.open ? search->kept_degree : model->mesh.degree)[vertex] >
               model->bounds.max_degree &&
           !search->is_junction[vertex];
}

static bool is_at_fault(const tin_search *search, uint32_t triangle) {
    return !tin_rules_allow(&search->rules, search->model->buckets.count[triangle]) ||
           (search->rules.covering && search->overreach[triangle] > 0);
}

tin_defect tin_search_defect(const tin_search *search, uint32_t triangle) {
    const tin_model *model = search->model;
    const uint32_t *vertex = tin_mesh_triangle(&model->mesh, triangle);
    if (vertex[0] == TIN_NONE ||
        (model->mesh.has_fixed_edges && tin_mesh_defers(&model->mesh, search->cuts, triangle)))
        return TIN_DEFECT_NONE;
    const uint32_t count = model->buckets.count[triangle];
    const bool misplaced = search->gaps && search->gap_cost[triangle] > MISPLACED;
    if (count == 0 && search->rules.open)
        return search->gaps && !misplaced ? TIN_DEFECT_NONE : TIN_DEFECT_ANGLE;
    if (is_at_fault(search, triangle) || is_crowded(search, vertex[0]) ||
        is_crowded(search, vertex[1]) || is_crowded(search, vertex[2]))
        return TIN_DEFECT_BOUND;
    if (search->rules.condition > 0 && search->condition[triangle] > search->rules.condition_limit)
        return TIN_DEFECT_CONDITION;
    const uint8_t *mark = model->mesh.mark + (size_t)3 * triangle;
    if ((mark[0] | mark[1] | mark[2]) & TIN_MARK_PINNED)
        return TIN_DEFECT_NOT_DELAUNAY;
    if (count < model->bounds.min_samples)
        return TIN_DEFECT_BORROWS;
    if (misplaced || search->shape[triangle] < search->rules.aim_sine)
        return TIN_DEFECT_ANGLE;
    return search->shape[triangle] < FAIR_SINE || search->rules.coarsening ? TIN_DEFECT_SHAPE
                                                                           : TIN_DEFECT_NONE;
}

static void judge_run(void *shared, tin_range range) {
    tin_search *search = shared;
    const tin_model *model = search->model;
    uint32_t fullest = 0;
    for (uint32_t t = (uint32_t)range.begin; t < range.end; t++) {
        search->defect[t] = tin_mesh_has_triangle(&model->mesh, t)
                                ? (uint8_t)tin_search_defect(search, t)
                                : EMPTY_SLOT;
        fullest = model->buckets.count[t] > fullest ? model->buckets.count[t] : fullest;
    }
    for (uint32_t known = search->fullest; known < fullest;)
        atomic_compare_exchange_weak(&search->fullest, &known, fullest);
}

void tin_search_scan(tin_search *search) {
    const tin_model *model = search->model;
    const tin_mesh *mesh = &model->mesh;
    memset(search->tally, 0, sizeof search->tally);
    search->bad.count = search->empty_vertices.count = search->empty_triangles.count = 0;
    search->fullest = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        if (mesh->degree[v] == 0)
            search->empty_vertices.item[search->empty_vertices.count++] = v;
        if (search->rules.open)
            search->kept_degree[v] = tin_search_kept_degree(model, v);
    }
    /* A cancel leaves this unfinished, and is noticed before the next round. */
    if (tin_parallel_for(mesh->context, mesh->triangle_count, TIN_GRAIN, judge_run, search) !=
        TIN_OK)
        return;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const uint8_t defect = search->defect[t];
        if (defect == EMPTY_SLOT) {
            search->empty_triangles.item[search->empty_triangles.count++] = t;
        } else if (defect != TIN_DEFECT_NONE) {
            search->bad.item[search->bad.count++] = t;
            search->tally[defect]++;
        }
    }
}

void tin_search_press(tin_search *search, float kept, float rise) {
    const tin_model *model = search->model;
    float *pressure = search->pressure;
    for (uint32_t v = 0; v < model->mesh.vertex_count; v++)
        pressure[v] = pressure[v] < SPENT || model->mesh.degree[v] == 0 ? 0 : kept * pressure[v];
    for (uint32_t i = 0; i < search->bad.count; i++) {
        const uint32_t t = search->bad.item[i];
        const tin_defect defect = search->defect[t];
        if (defect < TIN_DEFECT_CONDITION)
            continue;
        const bool at_fault = defect == TIN_DEFECT_CONDITION || is_at_fault(search, t);
        for (int k = 0; k < 3; k++) {
            const uint32_t v = tin_mesh_triangle(&model->mesh, t)[k];
            if (at_fault)
                pressure[v] += rise;
            else if (is_crowded(search, v))
                pressure[v] += rise / 8; /* each of its triangles passes here */
        }
    }
}

static void measure_conditions(void *shared, tin_range range) {
    const tin_search *search = shared;
    for (uint32_t t = (uint32_t)range.begin; t < range.end; t++) {
        if (!tin_mesh_has_triangle(&search->model->mesh, t))
            continue;
        const tin_patch_sites patch = tin_model_patch_sites(search->model, t);
        search->condition[t] =
            (float)(search->rules.wanted.area
                        ? tin_condition_by_area(&search->rules, &search->model->mesh, t)
                        : tin_patch_quick_condition(&patch, search->model->bounds.fit_degree,
                                                    search->rules.condition_limit));
    }
}

tin_status tin_search_measure_conditions(tin_search *search) {
    return tin_parallel_for(search->model->context, search->model->mesh.triangle_count, TIN_GRAIN,
                            measure_conditions, search);
}

void tin_search_measure_overreach(tin_search *search) {
    const tin_model *model = search->model;
    for (uint32_t t = 0; t < model->mesh.triangle_count; t++)
        search->overreach[t] = model->buckets.count[t] > 0
                                   ? (float)tin_gaps_overreach(search->gaps, &model->mesh, t)
                                   : 0;
}

/* Follows the mesh's growth. Vertices from `first_vertex` on are new. */
static tin_status extend(tin_search *search, uint32_t first_vertex) {
    tin_context *context = search->model->context;
    const tin_mesh *mesh = &search->model->mesh;
    TIN_TRY(tin_buckets_grow(context, &search->model->buckets, mesh->triangle_count));
    TIN_TRY(tin_resize(context, &search->shape, mesh->triangle_room));
    TIN_TRY(tin_resize(context, &search->defect, mesh->triangle_room));
    TIN_TRY(tin_resize(context, &search->gap_cost, mesh->triangle_room));
    TIN_TRY(tin_resize(context, &search->condition, mesh->triangle_room));
    TIN_TRY(tin_resize(context, &search->overreach, mesh->triangle_room));
    TIN_TRY(tin_resize(context, &search->is_junction, mesh->vertex_room));
    TIN_TRY(tin_resize(context, &search->bad.item, mesh->triangle_room));
    TIN_TRY(tin_resize(context, &search->empty_triangles.item, mesh->triangle_room));
    TIN_TRY(tin_resize(context, &search->empty_vertices.item, mesh->vertex_room));
    TIN_TRY(tin_resize(context, &search->pressure, mesh->vertex_room));
    TIN_TRY(tin_resize(context, &search->kept_degree, mesh->vertex_room));
    for (uint32_t v = first_vertex; v < mesh->vertex_count; v++) {
        search->pressure[v] = 0;
        search->kept_degree[v] = 0;
        search->is_junction[v] = tin_model_is_junction(search->model, v);
    }
    return TIN_OK;
}

static uint32_t lacking(const tin_list *list, uint32_t wanted) {
    return wanted > list->count ? wanted - list->count : 0;
}

tin_status tin_search_make_room(tin_search *search, uint32_t splits) {
    tin_mesh *mesh = &search->model->mesh;
    uint32_t v = mesh->vertex_count;
    uint32_t t = mesh->triangle_count;
    TIN_TRY(tin_mesh_grow(mesh, lacking(&search->empty_vertices, splits),
                          lacking(&search->empty_triangles, 2 * splits)));
    if (v < mesh->vertex_count || t < mesh->triangle_count)
        TIN_TRY(extend(search, v));
    while (v < mesh->vertex_count)
        search->empty_vertices.item[search->empty_vertices.count++] = v++;
    while (t < mesh->triangle_count)
        search->empty_triangles.item[search->empty_triangles.count++] = t++;
    return TIN_OK;
}

tin_status tin_search_start(tin_search *search, tin_model *model, const tin_gaps *gaps) {
    *search = (tin_search){.model = model, .gaps = gaps, .rules.bounds = &model->bounds};
    TIN_TRY(extend(search, 0));
    for (uint32_t t = 0; t < model->mesh.triangle_count; t++) {
        search->shape[t] = tin_search_shape(&model->mesh, t);
        search->gap_cost[t] =
            gaps ? (float)tin_gaps_cost(gaps, &model->mesh, t, model->buckets.count[t] == 0) : 0;
    }
    return TIN_OK;
}

void tin_search_clear(tin_search *search) {
    tin_release(search->model->context, search->shape, search->defect, search->condition,
                search->overreach, search->is_junction, search->gap_cost, search->pressure,
                search->kept_degree, search->bad.item, search->empty_vertices.item,
                search->empty_triangles.item);
}
