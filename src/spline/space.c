#include "spline/space.h"

/* The vertices go in the order that suits the Cholesky factor. */
static tin_status reorder(tin_space *space, uint32_t *rank) {
    tin_context *context = space->context;
    tin_level *base = &space->level[0];
    const uint32_t vertices = base->matrix.rows;
    TIN_TRY(tin_dissect(context, &base->matrix, space->point, rank));
    tin_point *point = NULL;
    TIN_TRY(tin_resize(context, &point, vertices));
    for (uint32_t v = 0; v < vertices; v++)
        point[rank[v]] = space->point[v];
    tin_release(context, space->point);
    space->point = point;
    for (size_t e = 0; e < (size_t)3 * space->triangle_count; e++)
        base->corners[e] = rank[base->corners[e]];
    tin_blocks_clear(context, &base->matrix);
    return tin_blocks_create(context, &base->matrix, vertices, base->corners,
                             space->triangle_count);
}

tin_status tin_space_create(tin_context *context, tin_space *space, const tin_point *point,
                            uint32_t vertex_count, const uint32_t *corners, const uint32_t *listed,
                            uint32_t triangle_count) {
    *space = (tin_space){.context = context, .triangle_count = triangle_count};
    tin_level *base = &space->level[0];
    TIN_TRY(tin_resize(context, &space->point, vertex_count));
    TIN_TRY(tin_resize(context, &base->corners, (size_t)3 * triangle_count));
    uint32_t *renamed = NULL;
    TIN_TRY(tin_resize(context, &renamed, vertex_count));
    memset(renamed, 0xff, vertex_count * sizeof *renamed);
    uint32_t used = 0;
    for (size_t e = 0; e < (size_t)3 * triangle_count; e++) {
        const uint32_t v = corners[listed ? (size_t)3 * listed[e / 3] + e % 3 : e];
        if (renamed[v] == TIN_NONE) {
            space->point[used] = point[v];
            renamed[v] = used++;
        }
        base->corners[e] = renamed[v];
    }
    tin_status status =
        tin_blocks_create(context, &base->matrix, used, base->corners, triangle_count);
    TIN_THEN(status, reorder(space, renamed));
    tin_release(context, renamed);
    return status;
}

void tin_space_corners(const tin_space *space, uint32_t triangle, tin_point corner[3]) {
    for (size_t i = 0; i < 3; i++)
        corner[i] = space->point[space->level[0].corners[(size_t)3 * triangle + i]];
}

static tin_element element_of(const tin_space *space, uint32_t triangle, bool turned) {
    tin_point corner[3];
    tin_element element;
    tin_space_corners(space, triangle, corner);
    for (int i = 0; i < 3; i++)
        element.side[i] = tin_step((tin_point){0, 0}, tin_minus(corner[(i + 1) % 3], corner[i]),
                                   (turned ? -1.0 : 1.0) / (1 << space->finest));
    return element;
}

tin_element tin_space_element(const tin_space *space, uint32_t triangle) {
    return element_of(space, triangle, false);
}

bool tin_space_is_turned(const tin_space *space, size_t triangle) {
    bool turned = false;
    for (int level = 0; level < space->finest; level++, triangle /= 4)
        turned ^= triangle % 4 == 3;
    return turned;
}

/* The coarse matrix has one block for each edge and each vertex, and so one for each fine vertex.
 */
static uint32_t fine_vertex(const tin_level *coarse, tin_level *fine, uint32_t *by_block,
                            uint32_t *count, tin_descent descent) {
    const bool rising = descent.end[0] < descent.end[1];
    uint32_t *vertex =
        &by_block[tin_blocks_find(&coarse->matrix, descent.end[rising], descent.end[!rising])];
    if (*vertex == TIN_NONE) {
        fine->descent[*count] = descent;
        *vertex = (*count)++;
    }
    return *vertex;
}

static void quarter(const tin_space *space, size_t triangles, tin_level *fine, uint32_t *by_block) {
    const tin_level *coarse = &space->level[space->finest];
    uint32_t count = 0;
    for (size_t t = 0; t < triangles; t++) {
        const uint32_t *v = coarse->corners + 3 * t;
        const tin_element element =
            element_of(space, (uint32_t)(t >> 2 * space->finest), tin_space_is_turned(space, t));
        uint32_t c[3];
        uint32_t m[3];
        for (int i = 0; i < 3; i++) {
            c[i] = fine_vertex(coarse, fine, by_block, &count, (tin_descent){{v[i], v[i]}, {0, 0}});
            m[i] = fine_vertex(coarse, fine, by_block, &count,
                               (tin_descent){{v[i], v[(i + 1) % 3]}, element.side[i]});
        }
        const uint32_t children[12] = {c[0], m[0], m[2], m[0], c[1], m[1],
                                       m[2], m[1], c[2], m[1], m[2], m[0]};
        memcpy(fine->corners + 12 * t, children, sizeof children);
    }
}

tin_status tin_space_subdivide(tin_space *space) {
    tin_context *context = space->context;
    const tin_blocks *coarse = &space->level[space->finest].matrix;
    tin_level *fine = &space->level[space->finest + 1];
    const size_t triangles = (size_t)space->triangle_count << 2 * space->finest;
    const size_t vertices = coarse->start[coarse->rows];
    if (vertices >= TIN_NONE)
        return tin_over_limit(context, "a spline is limited to %u vertices", TIN_NONE - 1);
    TIN_TRY(tin_resize(context, &fine->corners, 12 * triangles));
    TIN_TRY(tin_resize(context, &fine->descent, vertices));
    uint32_t *by_block = NULL;
    TIN_TRY(tin_resize(context, &by_block, vertices));
    memset(by_block, 0xff, vertices * sizeof *by_block);
    quarter(space, triangles, fine, by_block);
    tin_release(context, by_block);
    space->finest++;
    return tin_blocks_create(context, &fine->matrix, (uint32_t)vertices, fine->corners,
                             4 * triangles);
}

void tin_space_trim(tin_space *space) {
    for (int i = 0; i <= TIN_MAX_SUBDIVISIONS; i++) {
        tin_blocks_clear(space->context, &space->level[i].matrix);
        tin_release(space->context, space->level[i].descent);
        space->level[i].descent = NULL;
    }
}

void tin_space_clear(tin_space *space) {
    tin_space_trim(space);
    for (int i = 0; i <= TIN_MAX_SUBDIVISIONS; i++)
        tin_release(space->context, space->level[i].corners);
    tin_release(space->context, space->point);
    *space = (tin_space){0};
}

tin_spot tin_space_locate(const tin_space *space, uint32_t triangle, tin_point p) {
    tin_spot spot = {.triangle = triangle};
    tin_point corner[3];
    tin_space_corners(space, triangle, corner);
    tin_barycentric(corner, p, spot.weight);
    double *w = spot.weight;
    for (int level = 0; level < space->finest; level++) {
        const int child = w[0] >= 0.5 ? 0 : w[1] >= 0.5 ? 1 : w[2] >= 0.5 ? 2 : 3;
        for (int i = 0; i < 3; i++)
            w[i] = child == 3 ? 1 - 2 * w[i] : 2 * w[i] - (i == child);
        spot.triangle = 4 * spot.triangle + (size_t)child;
        spot.turned ^= child == 3;
    }
    return spot;
}

tin_jet tin_space_evaluate_at(const tin_space *space, const tin_jet *coefficients,
                              const tin_spot *spot, tin_hessian *hessian) {
    const tin_element element =
        element_of(space, (uint32_t)(spot->triangle >> 2 * space->finest), spot->turned);
    const uint32_t *vertex = space->level[space->finest].corners + 3 * spot->triangle;
    const tin_jet corner[3] = {coefficients[vertex[0]], coefficients[vertex[1]],
                               coefficients[vertex[2]]};
    tin_ordinates ordinates;
    tin_element_ordinates(&element, corner, &ordinates);
    return tin_element_evaluate(&element, &ordinates, spot->weight, hessian);
}
