/* Each site is found by walking from the one before it, which the curve order keeps close. */
#include "mesher/census.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "mesh/walk.h"
#include "mesher/clearance.h"

#include <string.h>

/* Sites huddle if their variance is under this share of the longest side squared. */
#define HUDDLE 1e-3

typedef struct locator {
    tin_model *model;
    uint32_t stride;
    tin_kdtree *boxes; /* for a mesh that need not be convex */
    atomic_bool grazed;
} locator;

static uint32_t find(const locator *l, uint32_t near, tin_point p) {
    const tin_mesh *mesh = &l->model->mesh;
    if (!l->boxes)
        return tin_mesh_walk(mesh, near, p, NULL);
    const uint32_t found = tin_find_triangle(l->boxes, mesh->point, mesh->origin, p);
    return found == TIN_NONE ? near : found;
}

/* A few steps by rounded arithmetic nearly always do; the exact walk settles the rest. */
static void locate_run(void *shared, size_t begin, size_t end, unsigned worker) {
    locator *l = shared;
    const tin_mesh *mesh = &l->model->mesh;
    const tin_sites *sites = l->model->sites;
    (void)worker;
    uint32_t t = (uint32_t)((uint64_t)begin * l->stride * mesh->triangle_count / sites->count);
    tin_sieve sieve = tin_sieve_of(mesh, t);
    for (size_t i = begin; i < end; i++) {
        const tin_point p = sites->xy[i * l->stride];
        for (int steps = 0; !tin_sieve_holds(&sieve, p.x, p.y); steps++) {
            const uint32_t first = tin_sieve_side_passes(&sieve, 0, p.x, p.y);
            const uint32_t second = tin_sieve_side_passes(&sieve, 1, p.x, p.y);
            const uint32_t way = mesh->twin[3 * t + first + (first & second)];
            const bool stuck = steps == 16 || way == TIN_NONE;
            t = stuck ? find(l, t, p) : way / 3;
            sieve = tin_sieve_of(mesh, t);
            if (stuck && !tin_sieve_holds(&sieve, p.x, p.y)) {
                atomic_store_explicit(&l->grazed, true, memory_order_relaxed);
                break;
            }
        }
        l->model->owner[i] = t;
    }
}

static uint32_t sample_size(const tin_model *model, uint32_t stride) {
    return (model->sites->count - 1) / stride + 1;
}

tin_status tin_census_locate(tin_model *model, uint32_t stride, bool *grazed) {
    const tin_mesh *mesh = &model->mesh;
    locator l = {.model = model, .stride = stride};
    if (mesh->has_lines && !mesh->is_convex)
        TIN_TRY(tin_index_triangles(model->context, mesh->point, mesh->origin, mesh->triangle_count,
                                    &l.boxes));
    const tin_status status =
        tin_parallel_for(model->context, sample_size(model, stride), 8192, locate_run, &l);
    tin_kdtree_free(l.boxes);
    *grazed = atomic_load(&l.grazed);
    return status;
}

tin_status tin_census_take(tin_model *model, uint32_t stride, tin_census *census) {
    const tin_mesh *mesh = &model->mesh;
    bool grazed = false;
    TIN_TRY(tin_resize(model->context, &census->load, mesh->triangle_count));
    TIN_TRY(tin_census_locate(model, stride, &grazed));
    census->stride = stride;
    census->sampled = sample_size(model, stride);
    memset(census->load, 0, mesh->triangle_count * sizeof *census->load);
    /* Sums are taken from a corner, to keep their digits at large offsets. */
    for (size_t i = 0; i < census->sampled; i++) {
        const uint32_t t = model->owner[i];
        const tin_point offset =
            tin_minus(model->sites->xy[i * stride], mesh->point[*tin_mesh_triangle(mesh, t)]);
        tin_load *load = &census->load[t];
        load->count++;
        load->centre = tin_step(load->centre, offset, 1);
        load->squares += tin_dot(offset, offset);
    }
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        tin_load *load = &census->load[t];
        if (load->count == 0) {
            load->centre = tin_mesh_centre(mesh, t);
            continue;
        }
        const double each = 1.0 / load->count;
        const double variance = (load->squares - tin_dot(load->centre, load->centre) * each) * each;
        load->huddled =
            load->count > 1 &&
            variance < HUDDLE * tin_mesh_length_squared(mesh, tin_mesh_longest_edge(mesh, t));
        load->centre = tin_step(mesh->point[*tin_mesh_triangle(mesh, t)], load->centre, each);
    }
    return TIN_OK;
}
