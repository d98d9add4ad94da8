/* The kd-tree, hull, diameter and spacing, each against brute force. */
#include "base/random.h"
#include "base/select.h"
#include "geometry/sites.h"
#include "oracle.h"
#include "support.h"

#include <stdlib.h>

static const size_t sizes[] = {1, 2, 3, 13, 100, 700};

static double distance(tin_point a, tin_point b) {
    return sqrt(tin_distance_squared(a, b));
}

static void for_all_sets(void (*check)(const tin_sites *)) {
    for (point_kind kind = 0; kind < POINT_KINDS; kind++) {
        for (size_t i = 0; i < COUNT_OF(sizes); i++) {
            tin_sites *sites = sites_of_kind(kind, sizes[i], i);
            check(sites);
            tin_sites_free(sites);
        }
    }
}

static void check_nearest(const tin_sites *sites, const tin_kdtree *tree, tin_point at) {
    enum {
        K = 7
    };
    uint32_t found[K];
    double distances[K];
    const size_t count = tin_kdtree_k_nearest(tree, at.x, at.y, K, found, distances);
    assert_int_equal(count, sites->count < K ? sites->count : K);
    assert_int_equal(tin_kdtree_nearest(tree, at.x, at.y), found[0]);
    for (size_t k = 0; k < count; k++) {
        const double own = tin_distance_squared(sites->xy[found[k]], at);
        size_t ahead = 0;
        for (uint32_t s = 0; s < sites->count; s++) {
            const double other = tin_distance_squared(sites->xy[s], at);
            ahead += other < own || (other == own && s < found[k]);
        }
        assert_int_equal(ahead, k);
        assert_true(distances[k] == sqrt(own));
    }
}

static void check_ranges(const tin_sites *sites, const tin_kdtree *tree, tin_point at,
                         tin_point rim) {
    const double radius = distance(at, rim);
    const tin_box box = tin_box_around((tin_box){at, at}, rim);
    uint32_t *found = must_allocate(2 * (size_t)sites->count, sizeof *found);
    const size_t in_disc = tin_kdtree_in_radius(tree, at.x, at.y, radius, found, sites->count);
    const size_t in_box = tin_kdtree_in_box(tree, box.low.x, box.low.y, box.high.x, box.high.y,
                                            found + in_disc, sites->count);
    int *marks = must_allocate(sites->count, sizeof *marks);
    for (size_t i = 0; i < in_disc + in_box; i++)
        marks[found[i]] += i < in_disc ? 1 : 10;
    for (uint32_t s = 0; s < sites->count; s++) {
        const tin_point p = sites->xy[s];
        const bool boxed =
            p.x >= box.low.x && p.x <= box.high.x && p.y >= box.low.y && p.y <= box.high.y;
        assert_int_equal(marks[s], (distance(p, at) <= radius) + 10 * boxed);
    }
    assert_int_equal(tin_kdtree_in_radius(tree, at.x, at.y, radius, NULL, 0), in_disc);
    free(marks);
    free(found);
}

static void check_queries(const tin_sites *sites) {
    tin_kdtree *tree = NULL;
    assert_ok(tin_kdtree_create(test_context(), tin_sites_xy(sites), sites->count, &tree));
    tin_random random = {sites->count};
    for (int i = 0; i < 12; i++) {
        const tin_point a = sites->xy[tin_random_below(&random, sites->count)];
        const tin_point b = sites->xy[tin_random_below(&random, sites->count)];
        const tin_point at = tin_between(a, b, 0.5 * (i % 4 - 1));
        check_nearest(sites, tree, at);
        check_ranges(sites, tree, at, b);
    }
    tin_kdtree_free(tree);
}

static void check_hull(const tin_sites *sites) {
    size_t count = 0;
    const tin_point *corner = (const tin_point *)tin_sites_hull(sites, &count);
    for (size_t i = 0; i < count; i += 1 + count / 16) {
        const tin_point next = corner[(i + 1) % count];
        bool is_site = false;
        for (uint32_t s = 0; s < sites->count; s++) {
            assert_true(oracle_orient(corner[i], next, sites->xy[s]) >= 0);
            is_site |= tin_point_equal(corner[i], sites->xy[s]);
        }
        assert_true(is_site);
        assert_true(count < 3 || oracle_orient(corner[i], next, corner[(i + 2) % count]) > 0);
    }
}

static void check_distances(const tin_sites *sites) {
    double *gaps = must_allocate(sites->count, sizeof *gaps);
    double diameter = 0;
    double sum = 0;
    for (uint32_t a = 0; a < sites->count; a++) {
        gaps[a] = sites->count > 1 ? INFINITY : 0;
        for (uint32_t b = 0; b < sites->count; b++) {
            diameter = fmax(diameter, distance(sites->xy[a], sites->xy[b]));
            gaps[a] = a == b ? gaps[a] : fmin(gaps[a], distance(sites->xy[a], sites->xy[b]));
        }
        sum += gaps[a];
    }
    double ends[4];
    assert_near(tin_sites_diameter(sites, ends), diameter, 1e-15 * diameter);
    assert_near(hypot(ends[0] - ends[2], ends[1] - ends[3]), diameter, 1e-15 * diameter);
    tin_spacing spacing = {.size = sizeof spacing};
    assert_ok(tin_sites_spacing(test_context(), sites, &spacing));
    assert_true(gaps[spacing.loneliest] == spacing.max);
    qsort(gaps, sites->count, sizeof *gaps, tin_compare_doubles);
    assert_true(spacing.min == gaps[0] && spacing.max == gaps[sites->count - 1]);
    assert_true(distance(sites->xy[spacing.closest[0]], sites->xy[spacing.closest[1]]) == gaps[0]);
    assert_true(spacing.median == (gaps[sites->count / 2] + gaps[(sites->count - 1) / 2]) / 2);
    assert_near(spacing.mean, sum / sites->count, 1e-12 * spacing.mean);
    free(gaps);
}

static void queries_match_brute_force(void **state) {
    (void)state;
    for_all_sets(check_queries);
}

static void hulls_are_exact(void **state) {
    (void)state;
    for_all_sets(check_hull);
}

static void distances_match_brute_force(void **state) {
    (void)state;
    for_all_sets(check_distances);
}

/* Large sets take the threaded build of the tree, and the hull's filter. */
static void large_sets_agree_too(void **state) {
    (void)state;
    const point_kind kinds[] = {LATTICE, RING, OUTLIERS};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        tin_sites *sites = sites_of_kind(kinds[i], 14400, 1);
        check_queries(sites);
        check_hull(sites);
        if (kinds[i] == LATTICE)
            assert_near(tin_sites_hull_area(sites), 119 * 119, 0);
        tin_sites_free(sites);
    }
}

static void an_empty_tree_finds_nothing_and_nan_is_refused(void **state) {
    (void)state;
    const double xy[] = {1, 2, 3, NAN};
    tin_kdtree *tree = NULL;
    assert_fails(tin_kdtree_create(test_context(), xy, 2, &tree), TIN_ERROR_INPUT, "point 2");
    assert_ok(tin_kdtree_create(test_context(), xy, 0, &tree));
    assert_int_equal(tin_kdtree_nearest(tree, 0, 0), TIN_NONE);
    assert_int_equal(tin_kdtree_in_box(tree, -9, -9, 9, 9, NULL, 0), 0);
    tin_kdtree_free(tree);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(queries_match_brute_force),
        cmocka_unit_test(hulls_are_exact),
        cmocka_unit_test(distances_match_brute_force),
        cmocka_unit_test(large_sets_agree_too),
        cmocka_unit_test(an_empty_tree_finds_nothing_and_nan_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
