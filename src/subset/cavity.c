#include "subset/cavity.h"

#include "model/facet.h"

#define FRESH 2 /* looks at a vertex after a change beside it */

tin_status tin_cavity_reserve(tin_cavity *cavity, size_t points) {
    if (points <= cavity->room)
        return TIN_OK;
    TIN_TRY(tin_resize(cavity->subset->mesh->context, &cavity->point, points));
    TIN_TRY(tin_resize(cavity->subset->mesh->context, &cavity->home, points));
    cavity->room = points;
    return TIN_OK;
}

void tin_cavity_clear(tin_cavity *cavity) {
    tin_release(cavity->subset->mesh->context, cavity->point, cavity->home);
}

void tin_cavity_open_triangle(tin_cavity *cavity, uint32_t triangle) {
    tin_hollow *h = &cavity->hollow;
    h->size = 3;
    h->triangle[0] = triangle;
    h->triangle_count = h->slot_count = 1;
    cavity->inner_count = 0;
    for (uint32_t i = 0; i < 3; i++) {
        h->side[i] = 3 * triangle + i;
        h->vertex[i] = cavity->subset->mesh->origin[h->side[i]];
    }
}

bool tin_cavity_open_star(tin_cavity *cavity, uint32_t vertex, uint32_t most) {
    const tin_mesh *mesh = cavity->subset->mesh;
    tin_hollow *h = &cavity->hollow;
    if (mesh->degree[vertex] > most)
        return false;
    h->size = 0;
    TIN_FOR_SPOKES (e, mesh, vertex) {
        h->triangle[h->size] = e / 3;
        h->side[h->size] = tin_next(e);
        h->vertex[h->size++] = tin_mesh_target(mesh, e);
        h->vertex[h->size] = tin_mesh_apex(mesh, e);
    }
    h->triangle_count = h->slot_count = h->size;
    if (tin_mesh_on_border(mesh, vertex))
        h->side[h->size++] = TIN_NONE;
    cavity->inner[0] = vertex;
    cavity->inner_count = 1;
    return true;
}

static bool is_open(const tin_mesh *mesh, uint32_t side) {
    return side != TIN_NONE && mesh->twin[side] != TIN_NONE && !tin_mesh_is_fixed(mesh, side);
}

bool tin_cavity_absorb(tin_cavity *cavity, uint32_t side, uint32_t most) {
    const tin_mesh *mesh = cavity->subset->mesh;
    tin_hollow *h = &cavity->hollow;
    if (h->size >= most || !is_open(mesh, h->side[side]))
        return false;
    const uint32_t twin = mesh->twin[h->side[side]];
    for (uint32_t i = 0; i < h->size; i++)
        if (h->vertex[i] == tin_mesh_apex(mesh, twin))
            return false;
    for (uint32_t i = h->size++; i > side + 1; i--) {
        h->side[i] = h->side[i - 1];
        h->vertex[i] = h->vertex[i - 1];
    }
    h->side[side] = tin_next(twin);
    h->side[side + 1] = tin_previous(twin);
    h->vertex[side + 1] = tin_mesh_apex(mesh, twin);
    h->triangle[h->triangle_count++] = twin / 3;
    h->slot_count = h->triangle_count;
    return true;
}

bool tin_cavity_swallow(tin_cavity *cavity, uint32_t corner, uint32_t most) {
    const tin_mesh *mesh = cavity->subset->mesh;
    tin_hollow *h = &cavity->hollow;
    for (;;) {
        const uint32_t before = (corner + h->size - 1) % h->size;
        if (!is_open(mesh, h->side[corner]) || !is_open(mesh, h->side[before]))
            return false;
        const uint32_t twin = mesh->twin[h->side[corner]];
        if (mesh->twin[tin_next(twin)] != h->side[before]) {
            if (!tin_cavity_absorb(cavity, corner, most + 1))
                return false;
            continue;
        }
        cavity->inner[cavity->inner_count++] = h->vertex[corner];
        h->triangle[h->triangle_count++] = twin / 3;
        h->slot_count = h->triangle_count;
        h->side[before] = tin_previous(twin);
        for (h->size--; corner < h->size; corner++) {
            h->side[corner] = h->side[corner + 1];
            h->vertex[corner] = h->vertex[corner + 1];
        }
        return true;
    }
}

bool tin_cavity_gather(tin_cavity *cavity) {
    const tin_buckets *buckets = &cavity->subset->buckets;
    const tin_hollow *h = &cavity->hollow;
    cavity->count = cavity->inner_count;
    for (uint32_t i = 0; i < h->triangle_count; i++)
        cavity->count += buckets->count[h->triangle[i]];
    if (cavity->count > cavity->room)
        return false;
    uint32_t *point = cavity->point;
    for (uint32_t i = 0; i < cavity->inner_count; i++)
        *point++ = cavity->inner[i];
    for (uint32_t i = 0; i < h->triangle_count; i++)
        for (uint32_t p = buckets->first[h->triangle[i]]; p != TIN_NONE; p = buckets->next[p])
            *point++ = p;
    return true;
}

uint32_t tin_cavity_border_at(const tin_cavity *cavity, uint32_t point) {
    const tin_mesh *mesh = cavity->subset->mesh;
    const tin_hollow *h = &cavity->hollow;
    for (uint32_t i = 0; i < h->size; i++) {
        if (h->side[i] != TIN_NONE &&
            (mesh->twin[h->side[i]] != TIN_NONE || tin_mesh_is_fixed(mesh, h->side[i])))
            continue;
        const tin_point a = mesh->point[h->vertex[i]];
        const tin_point b = mesh->point[h->vertex[(i + 1) % h->size]];
        if (tin_orient(a, b, mesh->point[point]) == 0 && tin_runs_on(a, mesh->point[point], b))
            return i;
    }
    return TIN_NONE;
}

tin_status tin_cavity_stock(tin_cavity *cavity, uint32_t count) {
    tin_mesh *mesh = cavity->subset->mesh;
    tin_hollow *h = &cavity->hollow;
    for (uint32_t *slot = &cavity->subset->next_slot; h->slot_count < count; ++*slot) {
        if (*slot == mesh->triangle_count) {
            TIN_TRY(tin_mesh_grow(mesh, 0, 1 + *slot / 8));
            TIN_TRY(
                tin_buckets_grow(mesh->context, &cavity->subset->buckets, mesh->triangle_count));
        }
        if (!tin_mesh_has_triangle(mesh, *slot))
            h->triangle[h->slot_count++] = *slot;
    }
    return TIN_OK;
}

static bool assign(tin_cavity *cavity, const tin_filling *filling, const tin_facet *facet,
                   double limit) {
    const tin_point *xy = cavity->subset->mesh->point;
    const double *z = cavity->subset->model->z;
    uint32_t t = 0;
    for (size_t i = 0; i < cavity->count; i++) {
        const uint32_t p = cavity->point[i];
        if (p == filling->centre)
            continue;
        for (uint32_t tried = 0; tin_triangle_side(facet[t].corner, xy[p]) < 0;
             t = t + 1 == filling->count ? 0 : t + 1)
            if (++tried == filling->count)
                return false;
        const double error = tin_facet_error(&facet[t], xy[p], z[p]);
        cavity->home[i] = (uint8_t)t;
        if (error <= cavity->error[t])
            continue;
        if (!(error <= limit))
            return false;
        cavity->error[t] = error;
        cavity->worst[t] = p;
    }
    return true;
}

bool tin_cavity_replace(tin_cavity *cavity, const tin_filling *filling, double limit) {
    tin_subset *subset = cavity->subset;
    tin_hollow *h = &cavity->hollow;
    tin_facet facet[TIN_HOLLOW_ROOM];
    if (filling->count == 0 || filling->count > h->slot_count)
        return false;
    h->vertex[h->size] = filling->centre;
    for (uint32_t t = 0; t < filling->count; t++) {
        const uint8_t *c = filling->corner[t];
        facet[t] =
            tin_facet_through(subset->mesh->point, subset->model->z,
                              (uint32_t[]){h->vertex[c[0]], h->vertex[c[1]], h->vertex[c[2]]});
        if (tin_orient(facet[t].corner[0], facet[t].corner[1], facet[t].corner[2]) <= 0)
            return false;
        cavity->error[t] = 0;
        cavity->worst[t] = TIN_NONE;
    }
    if (!assign(cavity, filling, facet, limit))
        return false;
    tin_mesh_refill(subset->mesh, h, filling);
    for (uint32_t t = 0; t < h->slot_count; t++)
        tin_buckets_empty(&subset->buckets, h->triangle[t]);
    for (size_t i = 0; i < cavity->count; i++)
        if (cavity->point[i] != filling->centre)
            tin_buckets_add(&subset->buckets, h->triangle[cavity->home[i]], cavity->point[i]);
    for (uint32_t i = 0; i < h->size + (filling->centre != TIN_NONE); i++)
        subset->news[h->vertex[i]] = FRESH;
    return true;
}
