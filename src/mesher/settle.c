/* Most edits that pay are moves that flip no edge. Here one vertex takes many such steps for the
 * price of one edit: in floats, from where it stood, with a lane for each triangle about it. */
#include "base/vector.h"
#include "mesher/trial.h"

#define CHILL 0.65        /* of the search's temperature */
#define CENTRING 3        /* of 16 steps: those toward the neighbours */
#define SITE_STEPS 5      /* with those on the scale of a site's distance */
#define SKEWED_STEPS 10   /* with those that follow a triangle's shape */
#define LONGEST_STEP 0.8F /* of an edge; a longer one mostly folds a triangle */

typedef struct corners {
    tin_lanes x;
    tin_lanes y;
} corners;

/* Lane i is the triangle from the vertex to `first` and `second`. Spare lanes repeat lane 0. */
typedef struct star {
    corners before, first, second;
    corners beyond;     /* the apex across its outer side */
    tin_masks may_flip; /* that side */
    double weight[TIN_LANES];
    uint32_t degree;
    float *site_x, *site_y; /* NaN fills up the last vector */
    uint32_t sites;
} star;

static float offset(double to, double from, double scale) {
    return (float)tin_max(-1e6, tin_min((to - from) * scale, 1e6));
}

static bool load_ring(star *s, const tin_trial *trial, uint32_t vertex, double scale) {
    const tin_mesh *mesh = trial->edit.mesh;
    const tin_point origin = mesh->point[vertex];
    uint32_t n = 0;
    TIN_FOR_SPOKES (e, mesh, vertex) {
        const uint32_t twin = mesh->twin[tin_next(e)];
        const bool may_flip = twin != TIN_NONE && !tin_mesh_is_fixed(mesh, twin);
        const uint32_t beyond = may_flip ? tin_mesh_apex(mesh, twin) : vertex;
        if (!tin_edit_owns(&trial->edit, beyond))
            return false;
        s->first.x[n] = offset(tin_head(mesh, e).x, origin.x, scale);
        s->first.y[n] = offset(tin_head(mesh, e).y, origin.y, scale);
        s->beyond.x[n] = offset(mesh->point[beyond].x, origin.x, scale);
        s->beyond.y[n] = offset(mesh->point[beyond].y, origin.y, scale);
        s->may_flip[n] = -(int32_t)may_flip;
        s->weight[n++] = tin_weight_of(trial->search, tin_mesh_triangle(mesh, e / 3));
    }
    assert(n >= 3 && n <= TIN_LANES);
    s->degree = n;
    for (uint32_t i = 0; i < TIN_LANES; i++) {
        const uint32_t own = i < n ? i : 0, next = own + 1 < n ? own + 1 : 0,
                       last = (own ? own : n) - 1;
        s->first.x[i] = s->first.x[own];
        s->first.y[i] = s->first.y[own];
        s->second.x[i] = s->first.x[next];
        s->second.y[i] = s->first.y[next];
        s->before.x[i] = s->first.x[last];
        s->before.y[i] = s->first.y[last];
        s->beyond.x[i] = s->beyond.x[own];
        s->beyond.y[i] = s->beyond.y[own];
        s->may_flip[i] = s->may_flip[own];
    }
    return true;
}

#define CROSS(a, b) ((a).x * (b).y - (a).y * (b).x)
#define SQUARE(a) ((a).x * (a).x + (a).y * (a).y)
#define MINUS(a, px, py) ((corners){(a).x - (px), (a).y - (py)})

/* The edit may hold more than the star. */
TIN_INLINED void load_sites(star *s, const tin_trial *trial, tin_point origin, double scale) {
    const tin_site_buffer *buffer = &trial->buffer;
    const bool holds_more = trial->edit.triangle_count > s->degree;
    float *site_x = s->site_x = buffer->offsets;
    float *site_y = s->site_y = buffer->offsets + buffer->room + TIN_LANES;
    for (size_t k = 0; k < buffer->count; k++) {
        site_x[k] = (float)((buffer->x[k] - origin.x) * scale);
        site_y[k] = (float)((buffer->y[k] - origin.y) * scale);
    }
    uint32_t count = holds_more ? 0 : (uint32_t)buffer->count;
    for (size_t k = 0; holds_more && k < buffer->count; k++) {
        const float x = site_x[k], y = site_y[k];
        const corners a = MINUS(s->first, x, y), b = MINUS(s->second, x, y);
        const tin_masks inside = (CROSS(a, b) > 0) & (s->first.x * y > s->first.y * x) &
                                 (s->second.x * y <= s->second.y * x);
        site_x[count] = x;
        site_y[count] = y;
        count += tin_any_lane(&inside);
    }
    for (uint32_t k = 0; k < TIN_LANES; k++)
        site_x[count + k] = site_y[count + k] = NAN;
    s->sites = count;
}

/* Here a lane is a site. It counts for a triangle if it is left of one spoke and not of the next.
 */
TIN_INLINED void count_sites(const star *s, const corners *spoke, const tin_lanes *level,
                             uint32_t spokes, tin_masks count[TIN_LANES]) {
    for (uint32_t k = 0; k < s->sites; k += TIN_LANES) {
        const tin_lanes x = *(const tin_lanes *)(s->site_x + k),
                        y = *(const tin_lanes *)(s->site_y + k);
        tin_masks left[TIN_LANES];
#pragma GCC unroll 8
        for (uint32_t i = 0; i < spokes; i++)
            left[i] = spoke->x[i] * y - spoke->y[i] * x > (*level)[i];
#pragma GCC unroll 8
        for (uint32_t i = 0; i < spokes; i++)
            count[i] -= left[i] & ~left[(i + 1) % spokes];
    }
}

/* Infinity once it is clear that the cost is over `limit`. */
TIN_INLINED double cost_at(const star *s, const tin_rules *rules, float x, float y, double limit) {
    const corners a = MINUS(s->first, x, y), b = MINUS(s->second, x, y);
    const corners c = MINUS(s->before, x, y), d = MINUS(s->beyond, x, y);
    const tin_lanes area = CROSS(a, b), aa = SQUARE(a), bb = SQUARE(b);
    const tin_masks spoke_flips = SQUARE(c) * area + aa * CROSS(b, c) + bb * CROSS(c, a) < 0;
    const tin_masks side_flips =
        s->may_flip & (SQUARE(d) * area + aa * CROSS(b, d) + bb * CROSS(d, a) < 0);
    const tin_masks barred = rules->relaxed ? area <= 0 : (area <= 0) | spoke_flips | side_flips;
    if (tin_any_lane(&barred))
        return INFINITY;
    const corners side = {b.x - a.x, b.y - a.y};
    const tin_lanes ss = SQUARE(side);
    float sine[TIN_LANES];
    for (int i = 0; i < TIN_LANES; i++) {
        const float longer = aa[i] > bb[i] ? aa[i] : bb[i], shorter = aa[i] > bb[i] ? bb[i] : aa[i];
        sine[i] = area[i] / sqrtf(longer * (ss[i] > shorter ? ss[i] : shorter));
    }
    double cost = 0;
    for (uint32_t i = 0; i < s->degree; i++)
        cost += tin_shape_cost(rules, sine[i]) - rules->pin * (spoke_flips[i] + side_flips[i]);
    if (!(cost <= limit))
        return INFINITY;
    const tin_lanes level = a.x * y - a.y * x;
    tin_masks count[TIN_LANES] = {{0}};
    if (s->degree <= 6)
        count_sites(s, &a, &level, 6, count);
    else
        count_sites(s, &a, &level, TIN_LANES, count);
    for (uint32_t i = 0; i < s->degree; i++) {
        int32_t sum = 0;
        for (int k = 0; k < TIN_LANES; k++)
            sum += count[i][k];
        cost += tin_holding_cost(rules, (uint32_t)sum, s->weight[i]);
    }
    return cost;
}

/* Each octave of the step, from 1/16 up to 1, is as likely as another. */
TIN_INLINED void draw_step(const star *s, uint64_t bits, const float from[2], float to[2]) {
    const float u = (float)(int16_t)bits * 0x1p-15F, v = (float)(int16_t)(bits >> 16) * 0x1p-15F;
    const float scale = 1.5F / (float)(2U << (bits >> 32 & 3));
    const uint32_t kind = bits >> 34 & 15, pick = (uint32_t)(bits >> 48);
    const uint32_t i = pick * s->degree >> 16;
    float a[2] = {s->first.x[i] - from[0], s->first.y[i] - from[1]};
    float b[2] = {s->second.x[i] - from[0], s->second.y[i] - from[1]};
    if (kind < CENTRING) {
        a[0] = a[1] = 0;
        for (uint32_t k = 0; k < s->degree; k++) {
            a[0] += s->first.x[k] - from[0];
            a[1] += s->first.y[k] - from[1];
        }
        to[0] = from[0] + fabsf(u) * a[0] / (float)s->degree;
        to[1] = from[1] + fabsf(u) * a[1] / (float)s->degree;
        return;
    }
    if (kind < SITE_STEPS && s->sites > 0) {
        const uint64_t site = (uint64_t)pick * s->sites >> 16;
        a[0] = 2 * (s->site_x[site] - from[0]);
        a[1] = 2 * (s->site_y[site] - from[1]);
    }
    if (kind < SITE_STEPS || kind >= SKEWED_STEPS) {
        b[0] = -a[1];
        b[1] = a[0];
    }
    to[0] = from[0] + LONGEST_STEP * scale * (u * a[0] + v * b[0]);
    to[1] = from[1] + LONGEST_STEP * scale * (u * a[1] + v * b[1]);
}

TIN_FOR_EACH_PROCESSOR
static double anneal(star *s, tin_trial *trial, tin_point origin, double scale, int steps,
                     float at[2]) {
    const tin_rules *rules = &trial->search->rules;
    load_sites(s, trial, origin, scale);
    const double start = cost_at(s, rules, 0, 0, INFINITY);
    double cost = start;
    for (int step = 0; step < steps && start < INFINITY; step++) {
        float to[2];
        draw_step(s, tin_random_bits(&trial->random), at, to);
        const double limit =
            cost + CHILL * rules->temperature * tin_random_exponential(&trial->random);
        const double there = cost_at(s, rules, to[0], to[1], limit);
        if (there <= limit) {
            cost = there;
            memcpy(at, to, sizeof to);
        }
    }
    return cost - start;
}

bool tin_settle(tin_trial *trial, uint32_t vertex, int steps, tin_point *to, double *rise) {
    const tin_mesh *mesh = trial->edit.mesh;
    const tin_point origin = mesh->point[vertex];
    const double size = tin_magnitude(tin_minus(tin_head(mesh, mesh->spoke[vertex]), origin));
    star s = {0};
    float at[2] = {0, 0};

    if (!load_ring(&s, trial, vertex, 1 / size) ||
        !tin_site_buffer_load(&trial->buffer, trial->search->model, &trial->edit))
        return false;
    *rise = anneal(&s, trial, origin, 1 / size, steps, at);
    *to = tin_step(origin, (tin_point){at[0], at[1]}, size);
    return at[0] != 0 || at[1] != 0;
}
