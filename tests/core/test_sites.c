#include "geometry/sites.h"
#include "support.h"

#include <string.h>

static tin_status create(point_set set, tin_duplicates rule, double distance, tin_sites **sites) {
    tin_sites_options options;
    tin_sites_defaults(&options);
    options.duplicates = rule;
    options.merge_distance = distance;
    return tin_sites_create(test_context(), set.x, set.y, set.z, set.count, &options, sites);
}

static void duplicates_merge_by_the_rule(void **state) {
    (void)state;
    const point_set set = {5, (double[]){7, 0, -0.0, 0, 8}, (double[]){7, 1, 1, 1, 9},
                           (double[]){0, 4, 10, 1, 0}};
    const double expected[] = {[TIN_DUPLICATES_MEAN] = 5,
                               [TIN_DUPLICATES_MIN] = 1,
                               [TIN_DUPLICATES_MAX] = 10,
                               [TIN_DUPLICATES_FIRST] = 4};
    tin_sites *sites = NULL;
    for (tin_duplicates rule = 0; rule < TIN_DUPLICATES_ERROR; rule++) {
        assert_ok(create(set, rule, 0, &sites));
        uint32_t site = TIN_NONE;
        assert_near(tin_sites_largest_spread(sites, &site), 9, 0);
        assert_int_equal(tin_sites_count(sites), 3);
        assert_int_equal(tin_sites_merged(sites), 2);
        assert_near(tin_sites_z(sites)[site], expected[rule], 0);
        assert_int_equal(tin_sites_rows(sites)[site], 1);
        tin_sites_free(sites);
    }
    assert_fails(create(set, TIN_DUPLICATES_ERROR, 0, &sites), TIN_ERROR_INPUT,
                 "3 duplicate samples at 0, 1");
    assert_null(sites);
}

static void order_depends_only_on_the_set(void **state) {
    (void)state;
    for (point_kind kind = 0; kind < POINT_KINDS; kind++) {
        point_set set = point_set_make(kind, 20000, 5);
        for (size_t i = 0; i < 5000; i++) {
            set.x[15000 + i] = set.x[i % 999];
            set.y[15000 + i] = set.y[i % 999];
        }
        tin_sites *first = sites_of(set);
        tin_sites *once_each = sites_of((point_set){15000, set.x, set.y, set.z});
        shuffle(set, kind);
        tin_sites *second = sites_of(set);
        assert_int_equal(first->count, 15000);
        assert_int_equal(second->count, 15000);
        assert_memory_equal(first->xy, once_each->xy, 15000 * sizeof *first->xy);
        assert_memory_equal(first->xy, second->xy, 15000 * sizeof *first->xy);
        assert_memory_equal(first->z, second->z, 15000 * sizeof *first->z);
        for (uint32_t s = 0; s < second->count; s++)
            assert_true(set.x[second->row[s]] == second->xy[s].x &&
                        set.y[second->row[s]] == second->xy[s].y);
        tin_sites_free(first);
        tin_sites_free(once_each);
        tin_sites_free(second);
        point_set_free(&set);
    }
}

static void the_curve_takes_unit_steps_on_a_lattice(void **state) {
    (void)state;
    tin_sites *sites = sites_of_kind(LATTICE, 4096, 0);
    for (uint32_t s = 1; s < sites->count; s++)
        assert_near(tin_distance_squared(sites->xy[s - 1], sites->xy[s]), 1, 0);
    tin_sites_free(sites);
}

static void near_samples_merge_within_the_distance(void **state) {
    (void)state;
    point_set set = point_set_make(CLUSTERED, 3000, 2);
    tin_sites *sites = NULL;
    tin_sites *again = NULL;
    assert_ok(create(set, TIN_DUPLICATES_MEAN, 5, &sites));
    assert_int_equal(sites->count + tin_sites_merged(sites), set.count);
    tin_spacing spacing = {.size = sizeof spacing};
    assert_ok(tin_sites_spacing(test_context(), sites, &spacing));
    assert_true(spacing.min > 5);
    for (size_t i = 0; i < set.count; i++) {
        double nearest = INFINITY;
        for (uint32_t s = 0; s < sites->count; s++)
            nearest = fmin(nearest, hypot(sites->xy[s].x - set.x[i], sites->xy[s].y - set.y[i]));
        assert_true(nearest <= 5);
    }
    shuffle(set, 1);
    assert_ok(create(set, TIN_DUPLICATES_MEAN, 5, &again));
    assert_int_equal(again->count, sites->count);
    assert_memory_equal(again->z, sites->z, sites->count * sizeof *sites->z);
    tin_sites_free(sites);
    tin_sites_free(again);
    point_set_free(&set);

    const point_set few = {4, (double[]){0, 0, 0.1, 9}, (double[]){0, 0, 0, 9},
                           (double[]){1, 2, 6, 0}};
    assert_ok(create(few, TIN_DUPLICATES_MEAN, 0.1, &sites));
    assert_int_equal(sites->count, 2);
    assert_near(sites->z[0] + sites->z[1], 3, 0);
    tin_sites_free(sites);
}

static void unusable_samples_are_named(void **state) {
    (void)state;
    double x[] = {1, 2};
    double z[] = {0, NAN};
    const point_set set = {2, x, (double[]){3, 4}, z};
    tin_sites *sites = NULL;
    assert_fails(create(set, 0, 0, &sites), TIN_ERROR_INPUT, "sample 2 (2, 4, nan) is not finite");
    z[1] = 0;
    x[0] = -3.4e38;
    assert_fails(create(set, 0, 0, &sites), TIN_ERROR_LIMIT, "sample 1");
    x[0] = 1e-300;
    assert_fails(create(set, 0, 0, &sites), TIN_ERROR_LIMIT, "sample 1");
    assert_fails(create(set, 0, -1, &sites), TIN_ERROR_OPTION, "merge distance");
    assert_fails(create((point_set){0}, 0, 0, &sites), TIN_ERROR_INPUT, "no samples");
    assert_fails(create((point_set){.count = 5000000000}, 0, 0, &sites), TIN_ERROR_LIMIT, "limit");
}

static void options_of_other_releases_are_understood(void **state) {
    (void)state;
    const double x[] = {0, 0.5};
    tin_sites *sites = NULL;
    tin_sites_options older;
    memset(&older, 0xff, sizeof older);
    tin_sites_options_init(&older, offsetof(tin_sites_options, merge_distance));
    assert_true(isnan(older.merge_distance));
    assert_ok(tin_sites_create(test_context(), x, x, x, 2, &older, &sites));
    tin_sites_free(sites);
    const tin_sites_options unfilled = {0};
    assert_fails(tin_sites_create(test_context(), x, x, x, 2, &unfilled, &sites), TIN_ERROR_OPTION,
                 "defaults");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(duplicates_merge_by_the_rule),
        cmocka_unit_test(order_depends_only_on_the_set),
        cmocka_unit_test(the_curve_takes_unit_steps_on_a_lattice),
        cmocka_unit_test(near_samples_merge_within_the_distance),
        cmocka_unit_test(unusable_samples_are_named),
        cmocka_unit_test(options_of_other_releases_are_understood),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
