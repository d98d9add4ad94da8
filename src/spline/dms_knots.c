/* Each knot goes where it is farthest from lining up with two others, for the curvature changes
 * within that distance. All is measured in barycentric weights, so thin triangles get thin clouds.
 */
#include "spline/dms.h"

/* Of a knot from its vertex, in any weight of any triangle there. Under a half, all triangles of
 * one knot from each corner stay upright, and so no basis function is negative. */
#define REACH 0.45
#define FLAT_SINE 1e-9
/* Among equal places, knots lean one way. Then neighbouring clouds are alike, which keeps their
 * lines apart, and rounding decides nothing. */
#define LEANING ((tin_point){0.017, 0.011})

typedef struct placer {
    const tin_dms *dms;
    uint32_t vertex;
    int knot;
    tin_point best;
    double score;
} placer;

/* Of the places p + a and p + b from lying on a line with p, in a triangle's weights. */
static double spread(const tin_dms *dms, uint32_t edge, tin_point a, tin_point b) {
    return fabs(tin_cross(a, b)) * dms->scale[edge / 3];
}

/* `way` leads to a neighbour. Clouds that are not placed yet are 0. */
static double clearance_toward(const placer *p, uint32_t edge, tin_point way, uint32_t neighbour,
                               tin_point knot) {
    const tin_dms *dms = p->dms;
    const double own = spread(dms, edge, way, knot);
    if (p->knot == 2) {
        const tin_point first = dms->cloud[p->vertex].knot[1];
        const double apart = spread(dms, edge, tin_minus(way, first), tin_minus(knot, first));
        return tin_min(own, tin_min(apart, spread(dms, edge, first, knot) / REACH));
    }
    const tin_point other = dms->cloud[neighbour].knot[1];
    if (other.x == 0 && other.y == 0)
        return own;
    return tin_min(own, tin_min(spread(dms, edge, tin_step(way, other, 1), knot),
                                spread(dms, edge, other, tin_minus(knot, way))));
}

static void consider(placer *p, tin_point direction) {
    const tin_dms *dms = p->dms;
    const tin_mesh *mesh = &dms->mesh;
    double size = 0;
    TIN_FOR_SPOKES (e, mesh, p->vertex) {
        const uint32_t back = tin_previous(e);
        const double left = tin_dms_offset(dms, e, direction);
        const double right = tin_dms_offset(dms, back, direction);
        /* Beyond both edges of the border, so that the basis sums to 1 right up to them. */
        if ((mesh->twin[e] == TIN_NONE && left >= 0) ||
            (mesh->twin[back] == TIN_NONE && right >= 0))
            return;
        size = tin_max(size, tin_max(fabs(left + right), tin_max(fabs(left), fabs(right))));
    }
    if (!(size > 0))
        return;
    const tin_point knot = tin_step((tin_point){0, 0}, direction, REACH / size);
    const double favour = 1 + tin_dot(tin_unit(direction), LEANING);
    double score = INFINITY;
    TIN_FOR_SPOKES (e, mesh, p->vertex) {
        const tin_point way_back = tin_minus((tin_point){0, 0}, dms->side[tin_previous(e)]);
        const double clearance =
            tin_min(clearance_toward(p, e, dms->side[e], tin_mesh_target(mesh, e), knot),
                    clearance_toward(p, e, way_back, tin_mesh_apex(mesh, e), knot));
        score = tin_min(score, favour * clearance);
        if (score <= p->score)
            return;
    }
    p->best = knot;
    p->score = score;
}

/* Directions within the angle where one half-edge ends and another begins, and opposite it. */
static void consider_angle(placer *p, uint32_t in, uint32_t out) {
    const tin_point back = tin_minus((tin_point){0, 0}, p->dms->side[in]);
    for (int quarter = 1; quarter < 4; quarter++) {
        const tin_point direction = tin_between(p->dms->side[out], back, quarter / 4.0);
        consider(p, direction);
        consider(p, tin_minus((tin_point){0, 0}, direction));
    }
}

static bool is_flat(const tin_dms *dms, uint32_t edge) {
    const tin_point corner[3] = {
        {0, 0}, dms->side[edge], tin_minus((tin_point){0, 0}, dms->side[tin_previous(edge)])};
    return !(tin_min_sine_squared(corner) > FLAT_SINE * FLAT_SINE);
}

static void place_cloud(tin_dms *dms, uint32_t vertex) {
    const tin_mesh *mesh = &dms->mesh;
    TIN_FOR_SPOKES (e, mesh, vertex)
        if (is_flat(dms, e))
            return;
    for (int knot = 1; knot < TIN_CLOUD; knot++) {
        placer p = {dms, vertex, knot, .score = 0};
        TIN_FOR_SPOKES (e, mesh, vertex) {
            consider_angle(&p, tin_previous(e), e);
            if (mesh->twin[tin_previous(e)] == TIN_NONE)
                consider_angle(&p, tin_previous(e), mesh->spoke[vertex]);
        }
        dms->cloud[vertex].knot[knot] = p.best;
    }
}

tin_status tin_dms_place_knots(tin_dms *dms) {
    tin_context *context = dms->mesh.context;
    dms->cloud = tin_allocate_zeroed(context, dms->mesh.vertex_count, sizeof *dms->cloud);
    if (!dms->cloud)
        return TIN_ERROR_MEMORY;
    for (uint32_t v = 0; v < dms->mesh.vertex_count; v++) {
        TIN_TRY(tin_check_cancel(context));
        place_cloud(dms, v);
    }
    return TIN_OK;
}
