/* The triangles of a DMS spline, and the numbers of its coefficients. */
#include "spline/dms.h"

static tin_status join_listed(tin_dms *dms, const tin_mesh *mesh, const uint32_t *listed,
                              uint32_t count) {
    uint32_t *place = NULL;
    TIN_TRY(tin_resize(dms->mesh.context, &place, mesh->triangle_count));
    memset(place, 0xff, mesh->triangle_count * sizeof *place);
    for (uint32_t t = 0; t < count; t++)
        place[listed ? listed[t] : t] = t;
    for (uint32_t e = 0; e < 3 * count; e++) {
        const uint32_t twin = mesh->twin[listed ? 3 * listed[e / 3] + e % 3 : e];
        const bool is_inner = twin != TIN_NONE && place[twin / 3] != TIN_NONE;
        dms->mesh.twin[e] = is_inner ? 3 * place[twin / 3] + twin % 3 : TIN_NONE;
    }
    tin_release(dms->mesh.context, place);
    return TIN_OK;
}

/* The first or second half of a half-edge, one level down. */
static uint32_t half_of(uint32_t edge, uint32_t half) {
    return edge == TIN_NONE ? TIN_NONE : 3 * (4 * (edge / 3) + (edge + half) % 3) + edge % 3;
}

/* In place, and so from the last triangle to the first. */
static void quarter_twins(uint32_t *twin, uint32_t triangles) {
    for (uint32_t t = triangles; t-- > 0;) {
        const uint32_t first = 3 * t;
        const uint32_t outer[3] = {twin[first], twin[first + 1], twin[first + 2]};
        for (uint32_t k = 0; k < 3; k++) {
            const uint32_t of_corner = 3 * (4 * t + k) + (k + 1) % 3;
            const uint32_t of_middle = 3 * (4 * t + 3) + (k + 1) % 3;
            twin[half_of(first + k, 0)] = half_of(outer[k], 1);
            twin[half_of(first + k, 1)] = half_of(outer[k], 0);
            twin[of_corner] = of_middle;
            twin[of_middle] = of_corner;
        }
    }
}

static void measure_sides(tin_dms *dms, const tin_space *space) {
    for (uint32_t t = 0; t < dms->mesh.triangle_count; t++) {
        const tin_element element = tin_space_element(space, t >> 2 * space->finest);
        const tin_point *side = element.side;
        for (uint32_t k = 0; k < 3; k++)
            dms->side[3 * t + k] =
                tin_step((tin_point){0, 0}, side[k], tin_space_is_turned(space, t) ? -1 : 1);
        const double least = 1e-16 * (tin_dot(side[0], side[0]) + tin_dot(side[1], side[1]));
        dms->scale[t] = 1 / tin_max(tin_cross(side[0], side[1]), least);
    }
}

/* Triangles that touch only at a point get a vertex each. */
static tin_status find_vertices(tin_mesh *mesh) {
    size_t room = 0;
    memset(mesh->origin, 0xff, (size_t)3 * mesh->triangle_count * sizeof *mesh->origin);
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (mesh->origin[e] != TIN_NONE)
            continue;
        uint32_t first = e;
        while (mesh->twin[first] != TIN_NONE && tin_next(mesh->twin[first]) != e)
            first = tin_next(mesh->twin[first]);
        const uint32_t vertex = mesh->vertex_count++;
        TIN_TRY(tin_reserve(mesh->context, &mesh->spoke, &room, mesh->vertex_count));
        mesh->spoke[vertex] = first;
        TIN_FOR_SPOKES (spoke, mesh, vertex)
            mesh->origin[spoke] = vertex;
    }
    return TIN_OK;
}

/* Where a triangle lists the coefficient that is so many thirds along one of its half-edges. */
static uint32_t *index_along(const tin_dms *dms, uint32_t edge, int thirds) {
    int power[3] = {0};
    power[edge % 3] = 3 - thirds;
    power[tin_next(edge) % 3] = thirds;
    return &dms->index[edge / 3][tin_power_index(power)];
}

/* By first use, so that neighbours are near in memory. */
static void number_coefficients(tin_dms *dms) {
    const tin_mesh *mesh = &dms->mesh;
    memset(dms->index, 0xff, mesh->triangle_count * sizeof *dms->index);
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (e % 3 == 0)
            dms->index[e / 3][tin_power_index((int[]){1, 1, 1})] = dms->size++;
        if (*index_along(dms, e, 0) == TIN_NONE) {
            TIN_FOR_SPOKES (spoke, mesh, mesh->origin[e])
                *index_along(dms, spoke, 0) = dms->size;
            dms->size++;
        }
        for (int thirds = 1; thirds < 3; thirds++)
            *index_along(dms, e, thirds) =
                mesh->twin[e] < e ? *index_along(dms, mesh->twin[e], 3 - thirds) : dms->size++;
    }
}

tin_status tin_dms_create(tin_dms *dms, const tin_space *space, const tin_mesh *mesh,
                          const uint32_t *listed) {
    tin_context *context = space->context;
    const size_t triangles = (size_t)space->triangle_count << 2 * space->finest;
    *dms = (tin_dms){.mesh = {.context = context, .triangle_count = (uint32_t)triangles}};
    if (triangles > TIN_NONE / 10)
        return tin_over_limit(context, "a DMS spline is limited to %u triangles", TIN_NONE / 10);
    TIN_TRY(tin_resize(context, &dms->mesh.twin, 3 * triangles));
    TIN_TRY(tin_resize(context, &dms->mesh.origin, 3 * triangles));
    TIN_TRY(tin_resize(context, &dms->side, 3 * triangles));
    TIN_TRY(tin_resize(context, &dms->scale, triangles));
    TIN_TRY(tin_resize(context, &dms->index, triangles));
    TIN_TRY(join_listed(dms, mesh, listed, space->triangle_count));
    for (int level = 0; level < space->finest; level++)
        quarter_twins(dms->mesh.twin, space->triangle_count << 2 * level);
    measure_sides(dms, space);
    TIN_TRY(find_vertices(&dms->mesh));
    number_coefficients(dms);
    dms->coefficient = tin_allocate_zeroed(context, dms->size, sizeof *dms->coefficient);
    return dms->coefficient ? tin_dms_place_knots(dms) : TIN_ERROR_MEMORY;
}

void tin_dms_clear(tin_dms *dms) {
    if (!dms->mesh.context)
        return;
    tin_release(dms->mesh.context, dms->side, dms->scale, dms->cloud, dms->index, dms->coefficient);
    tin_mesh_clear(&dms->mesh);
    *dms = (tin_dms){0};
}
