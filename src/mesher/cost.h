/* What the search minimises. The figures were tuned on lidar, ship tracks and contours. */
#pragma once

#include "model/model.h"

#define TIN_UNEVEN_COST 0.4       /* a mild pull toward equilateral triangles */
#define TIN_TRIANGLE_REWARD 0.075 /* so that a finer mesh is the better one */
#define TIN_SHARP_STEP 0.08       /* for missing the aim at all */
#define TIN_SHARP_SLOPE 0.9       /* and for how far */
#define TIN_SLIVER_SHARE 0.815    /* of the aim's sine: 20 degrees of 25 */
#define TIN_SLIVER_STEP 0.22      /* since users count those triangles */
#define TIN_BREACH_STEP 0.23      /* so that one large breach beats many small */
#define TIN_SHORTAGE_SLOPE 2.3    /* for an empty triangle */
#define TIN_EXCESS_RELIEF 1.65    /* since a split mends an excess */
#define TIN_CONDITION_SLOPE 0.3   /* for each doubling, to show the way down */
#define TIN_DEGREE_SLOPE 1.1      /* an edge too many weighs about as half a triangle's sites */

#define TIN_TRIANGLE_FEE 0.4 /* while coarsening: a collapse is worth a small angle or two */

#define TIN_BORROW_STEP 0.3  /* worth a small angle, but no sliver */
#define TIN_BORROW_SLOPE 0.1 /* for an empty triangle, which reaches farthest */
#define TIN_FIRM_STEP 6
#define TIN_OVERREACH_SLOPE 0.7 /* for each doubling of what lies beyond the promised gap */

/* By vertex: how large its triangles should become. Later vertices want nothing. */
typedef struct tin_wanted_areas {
    const double *area;
    uint32_t count;
} tin_wanted_areas;

/* What the search may do in one round, and what things cost. */
typedef struct tin_rules {
    const tin_build_options *bounds;
    double temperature;
    double aim_sine;  /* of the smallest angle that is no flaw */
    double violation; /* cost of a count or a degree out of bounds */
    double pin;       /* cost of an edge that is not Delaunay */
    double opening;   /* cost of an empty triangle */
    double area;      /* cost of each unit that the outline gains */
    double sharp;     /* added to the cost of an angle under the aim */
    double condition; /* cost of a triangle over the next; 0 if that is not looked at */
    double condition_limit;
    tin_wanted_areas wanted; /* if there are any, they stand in for the conditions */
    bool borrowing;          /* a triangle with too few sites has a cost, but breaks no bound */
    bool covering;           /* one that reaches beyond the gap does */

    /* Each triangle has a fee, and may hold any number of sites that its patch is close to. */
    bool coarsening;

    bool relaxed;   /* edges may be pinned against Delaunay */
    bool open;      /* empty triangles drop out of the mesh */
    bool polishing; /* small steps are proposed more often */
} tin_rules;

/* `sine` is that of the triangle's smallest angle.   */
static inline double tin_shape_cost(const tin_rules *rules, double sine) {
    const double short_of_equilateral = 1 - sine * (1 / 0.866);
    const double cost = TIN_UNEVEN_COST * short_of_equilateral * short_of_equilateral +
                        (rules->coarsening ? TIN_TRIANGLE_FEE : -TIN_TRIANGLE_REWARD);
    if (sine >= rules->aim_sine)
        return cost;
    const double met = sine / rules->aim_sine;
    return cost + rules->sharp + TIN_SHARP_STEP + TIN_SHARP_SLOPE * (1 - met) +
           (met < TIN_SLIVER_SHARE ? TIN_SLIVER_STEP : 0);
}

static inline bool tin_rules_allow(const tin_rules *rules, uint32_t count) {
    return (rules->borrowing || count >= rules->bounds->min_samples) &&
           (rules->coarsening || count <= rules->bounds->max_samples);
}

static inline double tin_borrowing_cost(const tin_rules *rules, uint32_t count) {
    const uint32_t least = rules->bounds->min_samples;
    return TIN_BORROW_STEP + TIN_BORROW_SLOPE * (least - count) / least;
}

/* A mesh that borrows starts within the gap, and is not to trade that for fewer triangles. */
static inline double tin_overreach_cost(const tin_rules *rules, double overreach) {
    if (overreach == 0)
        return 0;
    return rules->violation * ((rules->borrowing ? TIN_FIRM_STEP : TIN_BREACH_STEP) +
                               TIN_OVERREACH_SLOPE * tin_rough_log2(1 + overreach));
}

static inline double tin_count_cost(const tin_rules *rules, uint32_t count) {
    const uint32_t least = rules->bounds->min_samples;
    const uint32_t most = rules->bounds->max_samples;
    if (count < least)
        return rules->violation * (TIN_BREACH_STEP + TIN_SHORTAGE_SLOPE * (least - count) / least);
    if (count <= most || rules->coarsening)
        return 0;
    /* An excess is the easier to mend, but less so the closer the bounds are. */
    const double leeway = tin_min(1, (double)(most - least) / least);
    return rules->violation * (TIN_BREACH_STEP + (TIN_SHORTAGE_SLOPE - TIN_EXCESS_RELIEF * leeway) *
                                                     (count - most) / least);
}

/* Of a triangle's count, in a mesh that keeps its empty triangles. */
static inline double tin_holding_cost(const tin_rules *rules, uint32_t count, double weight) {
    return rules->borrowing && count < rules->bounds->min_samples
               ? tin_borrowing_cost(rules, count)
               : weight * tin_count_cost(rules, count);
}

static inline double tin_condition_cost(const tin_rules *rules, double condition) {
    if (condition <= rules->condition_limit)
        return 0;
    return rules->condition *
           (1 + TIN_CONDITION_SLOPE * tin_rough_log2(condition / rules->condition_limit));
}

/* The limit, times as much as the triangle is too small. */
static inline double tin_condition_by_area(const tin_rules *rules, const tin_mesh *mesh,
                                           uint32_t triangle) {
    const uint32_t *vertex = tin_mesh_triangle(mesh, triangle);
    double wanted = 0;
    for (int i = 0; i < 3; i++)
        wanted = vertex[i] < rules->wanted.count ? tin_max(wanted, rules->wanted.area[vertex[i]])
                                                 : wanted;
    const double area =
        tin_doubled_area(mesh->point[vertex[0]], mesh->point[vertex[1]], mesh->point[vertex[2]]) /
        2;
    return area > 0 ? rules->condition_limit * tin_min(wanted / area, 1e9) : 0;
}

static inline double tin_degree_cost(const tin_rules *rules, uint32_t degree) {
    const uint32_t most = rules->bounds->max_degree;
    return degree > most ? rules->violation * TIN_DEGREE_SLOPE * (degree - most) : 0;
}
