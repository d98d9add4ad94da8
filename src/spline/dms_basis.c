/* The recurrence of a simplex spline, taken over its last knot at each corner, leads to the
 * triangle's own splines of one degree less, and to splines on the knots of one edge alone. Those
 * of degree 2 cancel between the edge's triangles. So a DMS spline is the B-patch of the triangle
 * that holds the place, plus constant and linear simplex splines on the edges nearby. */
#include "spline/dms.h"

/* Which piece holds a place is decided this far from it, in a direction that no knot line has. */
static const double nudge[3] = {1.1e-8, 1.7e-8, 2.9e-8};

/* The powers of the corners, for degrees 0, 1 and 2 in turn. */
static const int powers[10][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {2, 0, 0},
                                  {1, 1, 0}, {1, 0, 1}, {0, 2, 0}, {0, 1, 1}, {0, 0, 2}};
static const int first_of_degree[4] = {0, 1, 4, 10};
/* Where each goes with one more power of a corner, if the cubics follow from 10 on. */
static const int raised[10][3] = {{1, 2, 3},    {4, 5, 6},    {5, 7, 8},    {6, 8, 9},
                                  {10, 11, 12}, {11, 13, 14}, {12, 14, 15}, {13, 16, 17},
                                  {14, 17, 18}, {15, 18, 19}};

tin_weights tin_dms_direction(const tin_dms *dms, uint32_t triangle, tin_point step) {
    const double second = tin_dms_offset(dms, 3 * triangle + 2, step);
    const double third = tin_dms_offset(dms, 3 * triangle, step);
    return (tin_weights){{-second - third, second, third}};
}

static double dot(const tin_weights *a, const tin_weights *b) {
    return a->of[0] * b->of[0] + a->of[1] * b->of[1] + a->of[2] * b->of[2];
}

static tin_weights cross(const tin_weights *a, const tin_weights *b) {
    return (tin_weights){{a->of[1] * b->of[2] - a->of[2] * b->of[1],
                          a->of[2] * b->of[0] - a->of[0] * b->of[2],
                          a->of[0] * b->of[1] - a->of[1] * b->of[0]}};
}

void tin_dms_patch(const tin_dms *dms, uint32_t triangle, tin_b_patch *patch) {
    patch->along[0] = tin_dms_direction(dms, triangle, (tin_point){1, 0});
    patch->along[1] = tin_dms_direction(dms, triangle, (tin_point){0, 1});
    for (uint32_t corner = 0; corner < 3; corner++) {
        const tin_cloud *cloud = &dms->cloud[dms->mesh.origin[3 * triangle + corner]];
        for (int k = 0; k < TIN_CLOUD; k++) {
            patch->knot[corner][k] = tin_dms_direction(dms, triangle, cloud->knot[k]);
            patch->knot[corner][k].of[corner] += 1;
        }
    }
    for (int f = 0; f < 10; f++) {
        const tin_weights *a = &patch->knot[0][powers[f][0]];
        const tin_weights *b = &patch->knot[1][powers[f][1]];
        const tin_weights *c = &patch->knot[2][powers[f][2]];
        const tin_weights row[3] = {cross(b, c), cross(c, a), cross(a, b)};
        const double scale = 1 / dot(a, &row[0]);
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                patch->frame[f][i].of[j] = scale * row[i].of[j];
    }
}

void tin_b_patch_blossom(const tin_b_patch *patch, const tin_weights argument[3],
                         double share[10]) {
    double all[20] = {1};
    for (int degree = 0; degree < 3; degree++)
        for (int f = first_of_degree[degree]; f < first_of_degree[degree + 1]; f++)
            for (int i = 0; i < 3; i++)
                all[raised[f][i]] += all[f] * dot(&patch->frame[f][i], &argument[degree]);
    memcpy(share, all + 10, 10 * sizeof *share);
}

/* `sum` gains the product with a linear function. */
static void add_product(const tin_expansion *f, tin_jet linear, tin_expansion *sum) {
    const double *a = f->part;
    const double *b = linear.part;
    sum->part[0] += a[0] * b[0];
    sum->part[1] += a[1] * b[0] + a[0] * b[1];
    sum->part[2] += a[2] * b[0] + a[0] * b[2];
    sum->part[3] += a[3] * b[0] + 2 * a[1] * b[1];
    sum->part[4] += a[4] * b[0] + a[1] * b[2] + a[2] * b[1];
    sum->part[5] += a[5] * b[0] + 2 * a[2] * b[2];
}

/* Points count from the place. */
typedef struct reader {
    const tin_dms *dms;
    tin_point nudged;
    uint32_t home;
    tin_expansion own[20]; /* the splines of the home triangle, by degree */
    tin_basis_visitor *visit;
    void *user;
} reader;

static void raise_to_cubics(const reader *r, uint32_t triangle, tin_weights place,
                            tin_expansion spline[20]) {
    tin_b_patch patch;
    tin_dms_patch(r->dms, triangle, &patch);
    for (int f = triangle != r->home; f < 10; f++) {
        for (int i = 0; i < 3; i++) {
            const tin_weights *row = &patch.frame[f][i];
            const tin_jet weight = {
                {dot(row, &place), dot(row, &patch.along[0]), dot(row, &patch.along[1])}};
            add_product(&spline[f], weight, &spline[raised[f][i]]);
        }
    }
    r->visit(r->user, r->dms->index[triangle], spline + 10);
}

/* The doubled area of a, b and the place, times `scale`. */
static tin_jet area_with(tin_point a, tin_point b, double scale) {
    return (tin_jet){{scale * tin_cross(a, b), scale * (a.y - b.y), scale * (b.x - a.x)}};
}

static double value_at(tin_jet linear, tin_point p) {
    return linear.part[0] + linear.part[1] * p.x + linear.part[2] * p.y;
}

/* False where the simplex spline is 0. */
static bool constant_spline(const tin_point knot[3], tin_point p, tin_jet *spline) {
    const double area = tin_doubled_area(knot[0], knot[1], knot[2]);
    for (int i = 0; i < 3; i++)
        if (!(copysign(1, area) * tin_doubled_area(p, knot[i], knot[(i + 1) % 3]) > 0))
            return false;
    *spline = (tin_jet){{area != 0 ? 1 / fabs(area) : 0}};
    return true;
}

/* The length of the ray through a tetrahedron whose shadow the knots are. It is measured by the
 * weight of the knot outside their largest triangle, and ends where that of another reaches 0. */
static bool linear_spline(const tin_point knot[4], tin_point p, tin_jet *spline) {
    int spare = 0;
    double area = 0;
    for (int i = 0; i < 4; i++) {
        const double other =
            tin_doubled_area(knot[(i + 1) % 4], knot[(i + 2) % 4], knot[(i + 3) % 4]);
        spare = fabs(other) > fabs(area) ? i : spare;
        area = fabs(other) > fabs(area) ? other : area;
    }
    if (area == 0)
        return false;
    tin_jet end[2] = {{{0}}, {{INFINITY}}};
    for (int i = 0; i < 3; i++) {
        const tin_point a = knot[(spare + 1 + i) % 4];
        const tin_point b = knot[(spare + 1 + (i + 1) % 3) % 4];
        const double rate = tin_doubled_area(a, b, knot[spare]);
        if (rate == 0 && tin_doubled_area(a, b, p) / area <= 0)
            return false;
        if (rate == 0)
            continue;
        const tin_jet bound = area_with(a, b, 1 / rate);
        const bool is_upper = (rate > 0) == (area > 0);
        if ((value_at(bound, p) < value_at(end[is_upper], p)) == is_upper)
            end[is_upper] = bound;
    }
    for (int k = 0; k < 3; k++)
        spline->part[k] = (end[1].part[k] - end[0].part[k]) / fabs(area);
    return value_at(*spline, p) > 0;
}

/* The splines of an edge, by the powers of its start and its end. */
typedef struct edge_splines {
    tin_expansion of[TIN_CLOUD][TIN_CLOUD];
} edge_splines;

/* Whether p lies on one side of all the knots, along the direction `way`. */
static bool is_beyond(tin_point knot[2][TIN_CLOUD], tin_point p, tin_point way) {
    int ahead = 0;
    for (int k = 0; k < 2 * TIN_CLOUD; k++)
        ahead += tin_dot(tin_minus(knot[k % 2][k / 2], p), way) > 0;
    return ahead == 0 || ahead == 2 * TIN_CLOUD;
}

/* False if all are 0 at the place. */
static bool find_edge_splines(const reader *r, uint32_t edge, tin_point tail, edge_splines *found) {
    const tin_dms *dms = r->dms;
    const tin_point way = dms->side[edge];
    tin_point knot[2][TIN_CLOUD];
    for (int k = 0; k < TIN_CLOUD; k++) {
        knot[0][k] = tin_step(tail, dms->cloud[dms->mesh.origin[edge]].knot[k], 1);
        knot[1][k] = tin_step(tin_step(tail, way, 1),
                              dms->cloud[tin_mesh_target(&dms->mesh, edge)].knot[k], 1);
    }
    if (is_beyond(knot, r->nudged, (tin_point){-way.y, way.x}) || is_beyond(knot, r->nudged, way))
        return false;
    bool is_any = false;
    *found = (edge_splines){0};
    for (int a = 0; a < TIN_CLOUD; a++) {
        for (int b = a == 0; a + b < TIN_CLOUD; b++) {
            tin_point set[4];
            for (int k = 0; k < a + b + 2; k++)
                set[k] = k <= a ? knot[0][k] : knot[1][k - a - 1];
            tin_jet s;
            if (!(a + b == 1 ? constant_spline : linear_spline)(set, r->nudged, &s))
                continue;
            add_product(&(tin_expansion){{s.part[0], s.part[1], s.part[2]}},
                        area_with(knot[0][a], knot[1][b], 1), &found->of[a][b]);
            is_any = true;
        }
    }
    return is_any;
}

/* What one triangle of the edge gains, the other loses. So rounding never upsets the sum. */
static void add_edge_splines(const edge_splines *found, uint32_t edge, bool is_twin,
                             tin_expansion spline[20]) {
    for (int a = 0; a < TIN_CLOUD; a++) {
        for (int b = a == 0; a + b < TIN_CLOUD; b++) {
            int power[3] = {0};
            power[edge % 3] = is_twin ? b : a;
            power[tin_next(edge) % 3] = is_twin ? a : b;
            tin_expansion *sum = &spline[first_of_degree[a + b] + tin_power_index(power)];
            for (int k = 0; k < 6; k++)
                sum->part[k] += (is_twin ? -1 : 1) * found->of[a][b].part[k];
        }
    }
}

static void read_edge(reader *r, uint32_t edge, tin_point tail) {
    edge_splines found;
    if (!find_edge_splines(r, edge, tail, &found))
        return;
    for (int is_twin = 0; is_twin < 2; is_twin++) {
        const uint32_t half = is_twin ? r->dms->mesh.twin[edge] : edge;
        if (half / 3 == r->home) {
            add_edge_splines(&found, half, is_twin, r->own);
            continue;
        }
        tin_expansion spline[20] = {0};
        add_edge_splines(&found, half, is_twin, spline);
        tin_weights place = tin_dms_direction(r->dms, half / 3, (tin_point){-tail.x, -tail.y});
        place.of[(is_twin ? tin_next(half) : half) % 3] += 1;
        raise_to_cubics(r, half / 3, place, spline);
    }
}

/* The knots of a border edge lie outside, so its splines are 0 here. */
void tin_dms_basis(const tin_dms *dms, const tin_spot *spot, tin_basis_visitor *visit, void *user) {
    const tin_mesh *mesh = &dms->mesh;
    const double *w = spot->weight;
    const uint32_t first = 3 * (uint32_t)spot->triangle;
    reader r = {dms, .home = first / 3, .own = {{{1}}}, .visit = visit, .user = user};
    tin_point corner[3];
    for (uint32_t i = 0; i < 3; i++) {
        corner[i] = tin_step(tin_step((tin_point){0, 0}, dms->side[first + i], -w[(i + 1) % 3]),
                             dms->side[tin_previous(first + i)], w[(i + 2) % 3]);
        r.nudged = tin_step(r.nudged, corner[i], nudge[i] + tin_max(-2 * w[i], 0));
    }
    for (uint32_t i = 0; i < 3; i++)
        TIN_FOR_SPOKES (e, mesh, mesh->origin[first + i])
            if (mesh->twin[e] != TIN_NONE && mesh->twin[e] != tin_previous(first + i))
                read_edge(&r, e, corner[i]);
    raise_to_cubics(&r, r.home, (tin_weights){{w[0], w[1], w[2]}}, r.own);
}

typedef struct summer {
    const double *coefficient;
    tin_expansion sum;
} summer;

static void add_up(void *user, const uint32_t index[10], const tin_expansion part[10]) {
    summer *s = user;
    for (int i = 0; i < 10; i++)
        for (int k = 0; k < 6; k++)
            s->sum.part[k] += s->coefficient[index[i]] * part[i].part[k];
}

tin_jet tin_dms_evaluate(const tin_dms *dms, const tin_spot *spot, tin_hessian *hessian) {
    summer s = {.coefficient = dms->coefficient};
    tin_dms_basis(dms, spot, add_up, &s);
    const double *sum = s.sum.part;
    if (hessian)
        *hessian = (tin_hessian){{sum[3], sum[4], sum[5]}};
    return (tin_jet){{sum[0], sum[1], sum[2]}};
}
