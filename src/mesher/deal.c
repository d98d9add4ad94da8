/* Each site is found by walking from the one before it, which the curve order keeps close. */
#include "mesher/deal.h"

#include "base/parallel.h"
#include "mesher/clearance.h"

typedef struct dealer {
    tin_model *model;
    uint32_t stride;
    atomic_bool grazed;
} dealer;

/* In a Delaunay mesh, crossing any edge that faces the point always arrives. */
static uint32_t walk(const tin_mesh *mesh, uint32_t triangle, tin_point p) {
    for (uint32_t entry = TIN_NONE;;) {
        uint32_t way = TIN_NONE;
        for (uint32_t e = 3 * triangle; e < 3 * triangle + 3 && way == TIN_NONE; e++)
            if (e != entry &&
                tin_orient(mesh->point[mesh->origin[e]], mesh->point[tin_mesh_target(mesh, e)], p) < 0)
                way = mesh->twin[e];
        if (way == TIN_NONE)
            return triangle;
        entry = way;
        triangle = way / 3;
    }
}

static tin_sieve sieve_at(const tin_mesh *mesh, uint32_t triangle) {
    tin_point corner[3];
    tin_mesh_corners(mesh, triangle, corner);
    return tin_sieve_of(corner);
}

static void deal_run(void *shared, size_t begin, size_t end, unsigned worker) {
    dealer *d = shared;
    const tin_mesh *mesh = &d->model->mesh;
    const tin_sites *sites = d->model->sites;
    (void)worker;
    uint32_t triangle = (uint32_t)((uint64_t)begin * d->stride * mesh->triangle_count / sites->count);
    tin_sieve sieve = sieve_at(mesh, triangle);
    for (size_t i = begin; i < end; i++) {
        const tin_point p = sites->xy[i * d->stride];
        if (!tin_sieve_holds(&sieve, p.x, p.y)) {
            triangle = walk(mesh, triangle, p);
            sieve = sieve_at(mesh, triangle);
            if (!tin_sieve_holds(&sieve, p.x, p.y))
                atomic_store_explicit(&d->grazed, true, memory_order_relaxed);
        }
        d->model->owner[i] = triangle;
    }
}

tin_status tin_deal_sites(tin_model *model, uint32_t stride, bool *grazed) {
    dealer d = {.model = model, .stride = stride};
    const size_t count = (model->sites->count + stride - 1) / stride;
    const tin_status status = tin_parallel_for(model->context, count, 8192, deal_run, &d);
    *grazed = atomic_load(&d.grazed);
    return status;
}
