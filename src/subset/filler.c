/* A ring with a centre is the polygon that is slit from the centre to its nearest corner. Dynamic
 * programming triangulates that with no regard to degrees, and then guides a search with them. */
#include "subset/filler.h"

#include "base/vector.h"

#define SLIVER_SINE 0.175 /* just over 10 degrees */
#define SHAPE_COST 0.02   /* the squared sine at which a triangle costs half a sliver */
#define MISFIT_COST 0.3   /* of errors as large as the limit; low ones leave room to remove more */
#define TOLERANCE 1e-4F   /* of floats: in barycentric coordinates, and in the error */
#define MOST_STEPS 100    /* of the search */
#define CHAIN (TIN_FILLER_RING + 2)

tin_status tin_filler_reserve(tin_filler *filler, size_t points) {
    if (points <= filler->cavity.room)
        return TIN_OK;
    TIN_TRY(tin_resize(filler->cavity.subset->mesh->context, &filler->coordinates,
                       3 * (points + TIN_LANES)));
    return tin_cavity_reserve(&filler->cavity, points);
}

void tin_filler_clear(tin_filler *filler) {
    tin_release(filler->cavity.subset->mesh->context, filler->coordinates);
    tin_cavity_clear(&filler->cavity);
}

static float narrow(double value) {
    return (float)tin_max(-1e15, tin_min(value, 1e15));
}

static uint32_t place_in_ring(const tin_hollow *h, uint32_t vertex) {
    uint32_t i = 0;
    while (i < h->size && h->vertex[i] != vertex)
        i++;
    return i;
}

static double excess_cost(const tin_subset *subset, uint32_t vertex) {
    return TIN_EXCESS_COST * (1 + (subset->pressure ? subset->pressure[vertex] : 0));
}

static int bound_of(const tin_subset *subset) {
    return (int)tin_min(subset->model->bounds.max_degree, INT_MAX);
}

static void measure_ring(tin_filler *f) {
    const tin_subset *subset = f->cavity.subset;
    const tin_hollow *h = &f->cavity.hollow;
    for (uint32_t i = 0; i < h->size; i++) {
        f->spare_degree[i] = bound_of(subset) - (int)subset->mesh->degree[h->vertex[i]];
        f->excess_cost[i] = excess_cost(subset, h->vertex[i]);
    }
    f->spare_degree[h->size] = 0;
    f->least_sine_squared = f->allows_slivers ? 0 : SLIVER_SINE * SLIVER_SINE;
    for (uint32_t t = 0; t < h->triangle_count; t++) {
        tin_point corner[3];
        tin_mesh_corners(subset->mesh, h->triangle[t], corner);
        f->least_sine_squared =
            tin_min(f->least_sine_squared, (1 - TOLERANCE) * tin_min_sine_squared(corner));
        for (int k = 0; k < 3; k++)
            f->spare_degree[place_in_ring(h, tin_mesh_triangle(subset->mesh, h->triangle[t])[k])]++;
    }
}

/* Places are taken from a corner in units of the ring's size, and heights in units of the limit. */
bool tin_filler_load(tin_filler *f) {
    tin_cavity *cavity = &f->cavity;
    const tin_hollow *h = &cavity->hollow;
    const tin_point *xy = cavity->subset->mesh->point;
    const double *z = cavity->subset->model->z;
    if (!tin_cavity_gather(cavity))
        return false;
    const tin_point origin = xy[h->vertex[0]];
    const double base = z[h->vertex[0]];
    const double across = 1 / tin_magnitude(tin_minus(xy[h->vertex[h->size / 2]], origin));
    const double up = 1 / tin_max(cavity->subset->limit, 1e-200);
    f->stride = (cavity->count + TIN_LANES - 1) / TIN_LANES * TIN_LANES;
    for (size_t i = 0; i < cavity->count + h->size; i++) {
        const bool is_corner = i >= cavity->count;
        const uint32_t p = is_corner ? h->vertex[i - cavity->count] : cavity->point[i];
        float *to = is_corner ? f->corner[i - cavity->count] : f->coordinates + i;
        const size_t step = is_corner ? 1 : f->stride;
        to[0] = narrow((xy[p].x - origin.x) * across);
        to[step] = narrow((xy[p].y - origin.y) * across);
        to[2 * step] = narrow((z[p] - base) * up);
    }
    for (size_t i = cavity->count; i < f->stride; i++)
        f->coordinates[i] = f->coordinates[f->stride + i] = f->coordinates[2 * f->stride + i] = NAN;
    measure_ring(f);
    f->ring_stamp = ++f->stamp;
    return true;
}

/* The sum of the squared errors in a triangle, or infinity once one is over `limit`. */
TIN_FOR_EACH_PROCESSOR
static float misfit(const tin_filler *f, const float *a, const float *b, const float *c,
                    float limit) {
    const float scale = 1 / ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));
    const float u[3] = {(b[0] - a[0]) * scale, (b[1] - a[1]) * scale, b[2] - a[2]};
    const float v[3] = {(c[0] - a[0]) * scale, (c[1] - a[1]) * scale, c[2] - a[2]};
    tin_lanes sum = {0};
    for (const float *at = f->coordinates; at < f->coordinates + f->stride; at += TIN_LANES) {
        const tin_lanes x = *(const tin_lanes *)at - a[0];
        const tin_lanes y = *(const tin_lanes *)(at + f->stride) - a[1];
        const tin_lanes first = x * v[1] - y * v[0];
        const tin_lanes second = y * u[0] - x * u[1];
        const tin_lanes error =
            *(const tin_lanes *)(at + 2 * f->stride) - a[2] - first * u[2] - second * v[2];
        const tin_masks inside =
            (first >= -TOLERANCE) & (second >= -TOLERANCE) & (first + second <= 1 + TOLERANCE);
        const tin_lanes square = (tin_lanes)((tin_masks)(error * error) & inside);
        const tin_masks over = square > limit;
        if (tin_any_lane(&over))
            return INFINITY;
        sum += square;
    }
    return ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]));
}

static double shape_cost(double sine_squared) {
    return SHAPE_COST / (sine_squared + SHAPE_COST);
}

static float price(tin_filler *f, const float *a, const float *b, const float *c, float limit) {
    const tin_point corner[3] = {{a[0], a[1]}, {b[0], b[1]}, {c[0], c[1]}};
    const double sine_squared = tin_min_sine_squared(corner);
    if (sine_squared < f->least_sine_squared)
        return INFINITY;
    /* What floats cannot resolve is left to the exact check. */
    const double squares = sine_squared > 1e-10 ? misfit(f, a, b, c, limit) : 0;
    return (float)(shape_cost(sine_squared > 0 ? sine_squared : 0) +
                   MISFIT_COST * squares * f->cavity.hollow.triangle_count /
                       (double)(f->cavity.count + 1) +
                   (f->noise > 0 ? f->noise * tin_random_unit(&f->random) : 0));
}

void tin_filler_appraise(tin_filler *f) {
    const tin_subset *subset = f->cavity.subset;
    const tin_hollow *h = &f->cavity.hollow;
    f->cost = 0;
    for (uint32_t t = 0; t < h->triangle_count; t++) {
        float corner[3][3];
        for (int k = 0; k < 3; k++) {
            const uint32_t v = tin_mesh_triangle(subset->mesh, h->triangle[t])[k];
            const uint32_t i = place_in_ring(h, v);
            for (size_t axis = 0; axis < 3; axis++)
                corner[k][axis] =
                    i < h->size ? f->corner[i][axis]
                                : f->coordinates[axis * f->stride + (v != f->cavity.inner[0])];
        }
        f->cost += tin_min(price(f, corner[0], corner[1], corner[2], INFINITY),
                           1 + f->noise + 8 * MISFIT_COST);
    }
    for (uint32_t i = 0; i < h->size + f->cavity.inner_count; i++) {
        const uint32_t v = i < h->size ? h->vertex[i] : f->cavity.inner[i - h->size];
        const int excess = (int)subset->mesh->degree[v] - bound_of(subset);
        f->cost += excess > 0 ? excess * excess_cost(subset, v) : 0;
    }
}

typedef struct polygon {
    tin_filler *filler;
    uint8_t corner[CHAIN];
    float least[CHAIN][CHAIN]; /* of the part between two places; negative until it is known */
    uint8_t apex[CHAIN][CHAIN];

    uint8_t open[CHAIN][2]; /* parts that the search has yet to fill */
    uint8_t made[CHAIN][3];
    int steps;
    double best;
    tin_filling *filling;
} polygon;

/* Of the triangle at three rising places. */
static inline float cost_at(polygon *p, int i, int apex, int j) {
    tin_filler *f = p->filler;
    const tin_hollow *h = &f->cavity.hollow;
    const uint8_t a = p->corner[i], b = p->corner[apex], c = p->corner[j];
    tin_priced *known = &f->priced[a][b][c];
    const uint32_t stamp = a == h->size ? f->stamp : f->ring_stamp;
    if (known->stamp != stamp) {
        const tin_point *xy = f->cavity.subset->mesh->point;
        const bool is_upright =
            b != c && a != c &&
            tin_orient(xy[h->vertex[a]], xy[h->vertex[b]], xy[h->vertex[c]]) > 0;
        *known = (tin_priced){
            stamp, is_upright ? price(f, f->corner[a], f->corner[b], f->corner[c], 1 - TOLERANCE)
                              : INFINITY};
    }
    return known->cost;
}

static float least(polygon *p, int i, int j) {
    if (j == i + 1)
        return 0;
    if (p->least[i][j] >= 0)
        return p->least[i][j];
    float best = INFINITY;
    for (int apex = j - 1; apex > i; apex--) {
        float cost = cost_at(p, i, apex, j);
        cost += cost < best ? least(p, apex, j) : 0;
        cost += cost < best ? least(p, i, apex) : 0;
        if (cost < best) {
            best = cost;
            p->apex[i][j] = (uint8_t)apex;
        }
    }
    return p->least[i][j] = best;
}

static void search(polygon *p, int open, int made, double cost);

/* `cost` has the least that the open parts can cost, the last one aside. */
static void try_apex(polygon *p, int open, int made, double cost, int apex) {
    tin_filler *f = p->filler;
    const int i = p->open[open][0], j = p->open[open][1];
    cost += cost_at(p, i, apex, j);
    if (!(cost < p->best) || !((cost += least(p, apex, j)) < p->best))
        return;
    cost += least(p, i, apex);
    const int place[3] = {i, apex, j};
    int next = open;
    for (int k = 0; k < 3; k++) {
        const uint8_t corner = p->made[made][k] = p->corner[place[k]];
        cost += --f->spare_degree[corner] < 0 ? f->excess_cost[corner] : 0;
        if (k < 2 && place[k + 1] > place[k] + 1) {
            p->open[next][0] = (uint8_t)place[k];
            p->open[next++][1] = (uint8_t)place[k + 1];
        }
    }
    if (cost < p->best)
        search(p, next, made + 1, cost);
    for (int k = 0; k < 3; k++)
        f->spare_degree[p->made[made][k]]++;
    p->open[open][0] = (uint8_t)i;
    p->open[open][1] = (uint8_t)j;
}

static void search(polygon *p, int open, int made, double cost) {
    if (open-- == 0) {
        p->best = cost;
        p->filling->count = (uint32_t)made;
        memcpy(p->filling->corner, p->made, sizeof p->made);
        return;
    }
    const int i = p->open[open][0], j = p->open[open][1];
    const double floor = cost;
    cost -= p->least[i][j];
    try_apex(p, open, made, cost, p->apex[i][j]);
    for (int apex = i + 1; apex < j && floor < p->best - TOLERANCE && p->steps++ < MOST_STEPS;
         apex++)
        if (apex != p->apex[i][j])
            try_apex(p, open, made, cost, apex);
}

/* Returns the corner of the ring that follows it in the polygon. */
static uint32_t set_centre(tin_filler *f, uint32_t centre, uint32_t split_side) {
    tin_hollow *h = &f->cavity.hollow;
    float *at = f->corner[h->size];
    h->vertex[h->size] = f->cavity.point[centre];
    for (size_t axis = 0; axis < 3; axis++)
        at[axis] = f->coordinates[axis * f->stride + centre];
    f->spare_degree[h->size] = bound_of(f->cavity.subset) - (split_side != TIN_NONE);
    f->excess_cost[h->size] = excess_cost(f->cavity.subset, h->vertex[h->size]);
    f->stamp++;
    if (split_side != TIN_NONE)
        return (split_side + 1) % h->size;
    uint32_t nearest = 0;
    double shortest = INFINITY;
    for (uint32_t i = 0; i < h->size; i++) {
        const double distance = tin_distance_squared((tin_point){at[0], at[1]},
                                                     (tin_point){f->corner[i][0], f->corner[i][1]});
        nearest = distance < shortest ? i : nearest;
        shortest = tin_min(shortest, distance);
    }
    return nearest;
}

bool tin_filler_solve(tin_filler *f, uint32_t centre, double *cost, tin_filling *filling) {
    const uint32_t size = f->cavity.hollow.size;
    const uint32_t point = centre == TIN_NONE ? TIN_NONE : f->cavity.point[centre];
    const uint32_t split_side =
        centre == TIN_NONE ? TIN_NONE : tin_cavity_border_at(&f->cavity, point);
    polygon p = {.filler = f, .best = *cost, .filling = filling};
    int count = 0;
    uint32_t first = 0;
    if (centre != TIN_NONE) {
        first = set_centre(f, centre, split_side);
        p.corner[count++] = (uint8_t)size;
    }
    double floor = 0;
    for (uint32_t i = 0; i < size; i++) {
        p.corner[count++] = (uint8_t)(first + i < size ? first + i : first + i - size);
        floor += f->spare_degree[i] < 0 ? -f->spare_degree[i] * f->excess_cost[i] : 0;
    }
    if (centre != TIN_NONE && split_side == TIN_NONE)
        p.corner[count++] = (uint8_t)first;

    memset(p.least, 0xbf, sizeof p.least);

    assert(count >= 3);
    floor += least(&p, 0, count - 1);
    p.open[0][0] = 0;
    p.open[0][1] = (uint8_t)(count - 1);
    if (floor < p.best)
        search(&p, 1, 0, floor);
    if (!(p.best < *cost))
        return false;
    *cost = p.best;
    filling->centre = point;
    filling->split_side = split_side;
    return true;
}
