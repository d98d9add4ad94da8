/* A ground's life, and its heights at points. */
#include "measure/ground.h"

#include "base/parallel.h"

#define MOST_STEPS 6 /* from the hint, before the index is asked */

tin_status tin_ground_begin(tin_context *context, tin_ground **ground) {
    TIN_REQUIRE(context, ground);
    *ground = NULL;
    TIN_TRY(tin_resize(context, ground, 1));
    **ground = (tin_ground){context, .mesh.context = context};
    return TIN_OK;
}

static tin_status survey(tin_ground *ground) {
    const tin_mesh *mesh = &ground->mesh;
    double doubled_area = 0;
    double low = INFINITY;
    double high = -INFINITY;
    uint32_t walls = 0;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (e % 3 == 0)
            doubled_area +=
                tin_doubled_area(tin_tail(mesh, e), tin_head(mesh, e), tin_tip(mesh, e));
        low = tin_min(low, ground->z[e]);
        high = tin_max(high, ground->z[e]);
        walls += mesh->twin[e] < e && tin_ground_is_wall(ground, e);
    }
    ground->figure[TIN_GROUND_TRIANGLES] = mesh->triangle_count;
    ground->figure[TIN_GROUND_AREA] = doubled_area / 2;
    ground->figure[TIN_GROUND_Z_MIN] = low;
    ground->figure[TIN_GROUND_Z_MAX] = high;
    ground->figure[TIN_GROUND_WALL_EDGES] = walls;
    ground->extent = tin_box_of(mesh->point, mesh->vertex_count);
    ground->rounding =
        0x1p-49 * tin_max(tin_magnitude(ground->extent.low), tin_magnitude(ground->extent.high));
    return tin_locator_build(ground->context, mesh->point, mesh->origin, mesh->triangle_count,
                             &ground->locator);
}

tin_status tin_ground_finish(tin_ground **ground, tin_status status) {
    TIN_THEN(status, survey(*ground));
    if (status != TIN_OK) {
        tin_ground_free(*ground);
        *ground = NULL;
    }
    return status;
}

void tin_ground_free(tin_ground *ground) {
    if (!ground)
        return;
    tin_locator_free(ground->locator);
    tin_mesh_clear(&ground->mesh);
    tin_release(ground->context, ground->z, ground);
}

double tin_ground_figure(const tin_ground *ground, tin_ground_value value) {
    return (unsigned)value < TIN_COUNT_OF(ground->figure) ? ground->figure[value] : NAN;
}

/* Only a triangle that holds p strictly is an answer, so that the hint never changes one. */
static uint32_t walk(const tin_mesh *mesh, tin_point p, uint32_t triangle) {
    for (int step = 0; step < MOST_STEPS && triangle != TIN_NONE; step++) {
        uint32_t edge = 3 * triangle;
        while (edge < 3 * triangle + 3 &&
               tin_orient(tin_tail(mesh, edge), tin_head(mesh, edge), p) > 0)
            edge++;
        if (edge == 3 * triangle + 3)
            return triangle;
        triangle = mesh->twin[edge] == TIN_NONE ? TIN_NONE : mesh->twin[edge] / 3;
    }
    return TIN_NONE;
}

typedef struct finder {
    const tin_mesh *mesh;
    tin_point p;
    double distance;
    uint32_t triangle;
} finder;

static void consider_border(void *user, uint32_t triangle) {
    finder *f = user;
    for (uint32_t e = 3 * triangle; e < 3 * triangle + 3; e++) {
        if (f->mesh->twin[e] != TIN_NONE)
            continue;
        const double distance =
            tin_distance_to(tin_minus(tin_tail(f->mesh, e), f->p),
                            tin_minus(tin_head(f->mesh, e), f->p), (tin_point){0, 0});
        if (distance < f->distance) {
            f->distance = distance;
            f->triangle = triangle;
        }
    }
}

uint32_t tin_ground_find(const tin_ground *ground, tin_point p, uint32_t hint) {
    if (!(fabs(p.x) < TIN_EXACT_LIMIT && fabs(p.y) < TIN_EXACT_LIMIT))
        return TIN_NONE;
    finder f = {&ground->mesh, tin_point_flushed(p), ground->rounding, TIN_NONE};
    f.triangle = walk(f.mesh, f.p, hint);
    if (f.triangle == TIN_NONE)
        f.triangle = tin_locator_triangle(ground->locator, p.x, p.y);
    if (f.triangle == TIN_NONE)
        tin_kdtree_near_box(ground->locator->boxes, tin_box_about(p, f.distance), consider_border,
                            &f);
    return f.triangle;
}

double tin_ground_height(const tin_ground *ground, uint32_t triangle, tin_point p) {
    if (triangle == TIN_NONE)
        return NAN;
    const double *z = tin_ground_heights(ground, triangle);
    tin_point corner[3];
    double b[3];
    tin_mesh_corners(&ground->mesh, triangle, corner);
    tin_barycentric(corner, p, b);
    /* From the nearest corner, whose own height then comes out exactly. */
    const int i = b[0] >= b[1] && b[0] >= b[2] ? 0 : b[1] >= b[2] ? 1 : 2;
    const int j = (i + 1) % 3;
    const int k = (i + 2) % 3;
    return tin_within_heights(z, z[i] + b[j] * (z[j] - z[i]) + b[k] * (z[k] - z[i]));
}

static tin_point gradient_of(const tin_ground *ground, uint32_t triangle) {
    if (triangle == TIN_NONE)
        return (tin_point){NAN, NAN};
    const double *z = tin_ground_heights(ground, triangle);
    tin_point corner[3];
    tin_mesh_corners(&ground->mesh, triangle, corner);
    const tin_point u = tin_minus(corner[1], corner[0]);
    const tin_point v = tin_minus(corner[2], corner[0]);
    const tin_point rise = {(z[1] - z[0]) * v.y - (z[2] - z[0]) * u.y,
                            (z[2] - z[0]) * u.x - (z[1] - z[0]) * v.x};
    return tin_step((tin_point){0, 0}, rise, tin_cross(u, v) > 0 ? 1 / tin_cross(u, v) : 0);
}

typedef struct query {
    const tin_ground *ground;
    const double *x;
    const double *y;
    double *z;
    double *dz_dx;
    double *dz_dy;
} query;

static void evaluate_run(void *shared, tin_range range) {
    const query *q = shared;
    uint32_t triangle = TIN_NONE;
    for (size_t i = range.begin; i < range.end; i++) {
        const tin_point p = {q->x[i], q->y[i]};
        triangle = tin_ground_find(q->ground, p, triangle);
        if (q->z)
            q->z[i] = tin_ground_height(q->ground, triangle, p);
        if (!q->dz_dx && !q->dz_dy)
            continue;
        const tin_point gradient = gradient_of(q->ground, triangle);
        if (q->dz_dx)
            q->dz_dx[i] = gradient.x;
        if (q->dz_dy)
            q->dz_dy[i] = gradient.y;
    }
}

tin_status tin_ground_evaluate(tin_context *context, const tin_ground *ground, const double *x,
                               const double *y, size_t count, double *z, double *dz_dx,
                               double *dz_dy) {
    TIN_REQUIRE(context, ground && (count == 0 || (x && y)));
    return tin_parallel_for(context, count, TIN_GRAIN, evaluate_run,
                            &(query){ground, x, y, z, dz_dx, dz_dy});
}
