#include "oracle.h"

#include "support.h"

#include <math.h>
#include <stdlib.h>

/* Rationals are slow, so plainly clear cases skip them. */
static int side_of(tin_point a, tin_point b, tin_point p) {
    const double left = (a.x - p.x) * (b.y - p.y);
    const double right = (a.y - p.y) * (b.x - p.x);
    if (fabs(left - right) > 1e-12 * (fabs(left) + fabs(right)))
        return left > right ? 1 : -1;
    return oracle_orient(a, b, p);
}

typedef struct court {
    const tin_model *model;
    const tin_point *site;
    size_t site_count;
    const tin_point *point;
    const uint32_t *vertex;
    size_t least, most, max_degree;
    size_t *degree;
} court;

static size_t count_inside(const court *c, tin_point p, tin_point q, tin_point r, uint32_t *hits) {
    size_t count = 0;
    for (size_t s = 0; s < c->site_count; s++) {
        if (side_of(p, q, c->site[s]) > 0 && side_of(q, r, c->site[s]) > 0 &&
            side_of(r, p, c->site[s]) > 0) {
            count++;
            if (hits)
                hits[s]++;
        }
    }
    return count;
}

static const char *judge_counts(const court *c, uint32_t *hits) {
    for (size_t t = 0; t < tin_model_triangle_count(c->model); t++) {
        const uint32_t *v = c->vertex + 3 * t;
        const size_t count = count_inside(c, c->point[v[0]], c->point[v[1]], c->point[v[2]], hits);
        if (count < c->least || count > c->most)
            return "a count is out of bounds";
        if ((double)count != tin_model_triangle_value(c->model, t, TIN_TRIANGLE_SITES))
            return "a count is reported wrong";
        for (int i = 0; i < 3; i++) {
            c->degree[v[(i + 1) % 3]]++;
            c->degree[v[(i + 2) % 3]] += tin_model_neighbour(c->model, t, i) == TIN_NONE;
        }
    }
    for (size_t s = 0; s < c->site_count; s++)
        if (hits[s] != 1)
            return "a site is not strictly inside exactly one triangle";
    for (size_t v = 0; v < tin_model_vertex_count(c->model); v++)
        if (c->degree[v] > c->max_degree ||
            (double)c->degree[v] != tin_model_vertex_value(c->model, v, TIN_VERTEX_DEGREE))
            return "a degree is too high, or reported wrong";
    return NULL;
}

static const char *judge_edge(const court *c, size_t t, int corner) {
    const size_t other = tin_model_neighbour(c->model, t, corner);
    if (other == TIN_NONE || other < t)
        return NULL;
    const uint32_t near = c->vertex[3 * t + (size_t)corner];
    const uint32_t a = c->vertex[3 * t + (size_t)(corner + 1) % 3];
    const uint32_t b = c->vertex[3 * t + (size_t)(corner + 2) % 3];
    const uint32_t far =
        c->vertex[3 * other] + c->vertex[3 * other + 1] + c->vertex[3 * other + 2] - a - b;
    const tin_point *p = c->point;
    const bool delaunay = oracle_incircle(p[near], p[a], p[b], p[far]) <= 0;
    if (delaunay != tin_model_edge_is_delaunay(c->model, t, corner))
        return "an edge is marked wrong";
    if (delaunay || c->degree[near] >= c->max_degree || c->degree[far] >= c->max_degree)
        return NULL;
    const size_t first = count_inside(c, p[near], p[a], p[far], NULL);
    const size_t second = count_inside(c, p[near], p[far], p[b], NULL);
    const double both = tin_model_triangle_value(c->model, t, TIN_TRIANGLE_SITES) +
                        tin_model_triangle_value(c->model, other, TIN_TRIANGLE_SITES);
    const bool flippable = (double)(first + second) == both && first >= c->least &&
                           first <= c->most && second >= c->least && second <= c->most;
    return flippable ? "an edge could be Delaunay and is not" : NULL;
}

const char *oracle_judge(const tin_model *model, const tin_sites *sites,
                         const tin_build_options *options) {
    const court c = {model,
                     (const tin_point *)tin_sites_xy(sites),
                     tin_sites_count(sites),
                     (const tin_point *)tin_model_xy(model),
                     tin_model_triangles(model),
                     options->min_samples,
                     options->max_samples ? options->max_samples : 3 * options->min_samples - 1,
                     options->max_degree ? options->max_degree : SIZE_MAX,
                     must_allocate(tin_model_vertex_count(model), sizeof(size_t))};
    uint32_t *hits = must_allocate(c.site_count, sizeof *hits);
    const char *broken = judge_counts(&c, hits);
    for (size_t e = 0; !broken && e < 3 * tin_model_triangle_count(model); e++)
        broken = judge_edge(&c, e / 3, (int)(e % 3));
    free(hits);
    free(c.degree);
    return broken;
}
