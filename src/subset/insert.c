/* Each point goes in as Bowyer and Watson have it, so the mesh stays Delaunay. */
#include "base/heap.h"
#include "model/facet.h"
#include "subset/cavity.h"

#define MOST_CORNERS (TIN_HOLLOW_ROOM - 2)
#define PROGRESS_STEP 4096
/* An insertion takes as long as its triangles have points, so the first see only a sample. */
#define STRIDE 16
#define LEAST_SAMPLE 4 /* points for each vertex */

typedef struct inserter {
    tin_cavity cavity;
    tin_heap queue;  /* of triangles */
    uint32_t *rank;  /* by point: under which it was last queued */
    uint32_t *worst; /* by triangle */
    size_t room;
} inserter;

/* The high bits of a double rise with it. */
static uint32_t rank_of(double error) {
    uint64_t bits = 0;
    memcpy(&bits, &error, sizeof bits);
    return (uint32_t)(bits >> 31);
}

static tin_status enqueue(inserter *n, uint32_t triangle, uint32_t worst, double error) {
    const tin_subset *subset = n->cavity.subset;
    TIN_TRY(tin_reserve(subset->mesh->context, &n->worst, &n->room, subset->mesh->triangle_count));
    n->worst[triangle] = error > subset->limit ? worst : TIN_NONE;
    if (n->worst[triangle] == TIN_NONE)
        return TIN_OK;
    n->rank[worst] = rank_of(error);
    return tin_heap_push(subset->mesh->context, &n->queue, rank_of(error), triangle);
}

static double measure(const tin_subset *subset, uint32_t triangle, uint32_t *worst) {
    const tin_mesh *mesh = subset->mesh;
    const double *z = subset->model->z;
    const tin_facet facet = tin_facet_through(mesh->point, z, tin_mesh_triangle(mesh, triangle));
    double most = 0;
    for (uint32_t p = subset->buckets.first[triangle]; p != TIN_NONE; p = subset->buckets.next[p]) {
        const double error = tin_facet_error(&facet, mesh->point[p], z[p]);
        *worst = error > most ? p : *worst;
        most = tin_max(most, error);
    }
    return most;
}

static bool gives_way(const tin_mesh *mesh, uint32_t side, tin_point p) {
    const uint32_t twin = mesh->twin[side];
    if (twin == TIN_NONE)
        return false;
    const tin_point a = tin_tail(mesh, side), b = tin_head(mesh, side), c = tin_tip(mesh, twin);
    return tin_incircle_unique(b, a, c, p) > 0 && tin_orient(a, c, p) > 0 &&
           tin_orient(c, b, p) > 0;
}

static tin_status insert(inserter *n, uint32_t triangle) {
    tin_cavity *cavity = &n->cavity;
    tin_subset *subset = cavity->subset;
    const tin_hollow *h = &cavity->hollow;
    const uint32_t point = n->worst[triangle];
    const tin_point p = subset->mesh->point[point];
    tin_cavity_open_triangle(cavity, triangle);
    /* A side through the point must go, and so goes first. */
    for (uint32_t i = 0; i < 3 && h->size == 3; i++)
        if (tin_orient(tin_tail(subset->mesh, h->side[i]), tin_head(subset->mesh, h->side[i]), p) ==
            0)
            tin_cavity_absorb(cavity, i, MOST_CORNERS);
    for (uint32_t i = 0; i < h->size;)
        i += !gives_way(subset->mesh, h->side[i], p) || !tin_cavity_absorb(cavity, i, MOST_CORNERS);
    tin_filling fan;
    fan.centre = point;
    fan.split_side = tin_cavity_border_at(cavity, point);
    fan.count = 0;
    for (uint32_t i = 0; i < h->size; i++)
        if (i != fan.split_side)
            memcpy(fan.corner[fan.count++],
                   (uint8_t[]){(uint8_t)h->size, (uint8_t)i, (uint8_t)((i + 1) % h->size)}, 3);
    while (!tin_cavity_gather(cavity))
        TIN_TRY(tin_cavity_reserve(cavity, cavity->count));
    TIN_TRY(tin_cavity_stock(cavity, fan.count));
    if (!tin_cavity_replace(cavity, &fan, INFINITY))
        return TIN_OK;
    subset->vertex_count++;
    for (uint32_t t = 0; t < fan.count; t++)
        TIN_TRY(enqueue(n, h->triangle[t], cavity->worst[t], cavity->error[t]));
    return TIN_OK;
}

static tin_status run(inserter *n, uint32_t stride, uint32_t most) {
    tin_subset *subset = n->cavity.subset;
    tin_mesh *mesh = subset->mesh;
    TIN_TRY(tin_resize(mesh->context, &n->rank, mesh->vertex_count));
    TIN_TRY(tin_subset_locate(subset, stride));
    n->queue.count = 0;
    for (uint32_t t = 0, worst = TIN_NONE; t < mesh->triangle_count; t++) {
        const double error = tin_mesh_has_triangle(mesh, t) ? measure(subset, t, &worst) : 0;
        TIN_TRY(enqueue(n, t, worst, error));
    }
    for (size_t step = 0; n->queue.count > 0 && subset->vertex_count < most; step++) {
        const uint32_t t = tin_heap_top_item(&n->queue);
        const bool is_current =
            n->worst[t] != TIN_NONE && n->rank[n->worst[t]] == tin_heap_top_rank(&n->queue);
        tin_heap_pop(&n->queue);
        if (is_current)
            TIN_TRY(insert(n, t));
        if (step % PROGRESS_STEP == 0)
            TIN_TRY(tin_report_progress(
                mesh->context, TIN_STAGE_TRIANGULATE,
                stride > 1 ? 0 : subset->vertex_count / tin_min(most, mesh->vertex_count)));
    }
    for (uint32_t t = 0, worst = TIN_NONE;
         stride == 1 && n->queue.count > 0 && t < mesh->triangle_count; t++)
        if (tin_mesh_has_triangle(mesh, t))
            subset->limit = tin_max(subset->limit, measure(subset, t, &worst));
    return TIN_OK;
}

tin_status tin_subset_insert(tin_subset *subset, uint32_t most) {
    inserter n = {.cavity.subset = subset};
    const uint32_t sampled = subset->mesh->vertex_count / STRIDE;
    const uint32_t early = (most < sampled ? most : sampled) / LEAST_SAMPLE;
    tin_status status = run(&n, STRIDE, early);
    TIN_THEN(status, run(&n, 1, most));
    tin_cavity_clear(&n.cavity);
    tin_heap_clear(subset->mesh->context, &n.queue);
    tin_release(subset->mesh->context, n.rank, n.worst);
    return status;
}
