#include "base/random.h"
#include "geometry/predicates.h"
#include "oracle.h"
#include "support.h"

static const double scales[] = {1, 1e-45, 1e-8, 3e7, 1e29};

static tin_point any_point(tin_random *random, double scale) {
    const double x = tin_random_signed(random);
    return (tin_point){scale * x, scale * tin_random_signed(random)};
}

static tin_point nudged(tin_random *random, tin_point p) {
    for (uint32_t steps = tin_random_below(random, 3); steps > 0 && p.x != 0; steps--)
        p.x = nextafter(p.x, tin_random_signed(random) * 1e300);
    return p;
}

static void orientation_is_exact_near_a_line(void **state) {
    (void)state;
    tin_random random = {1};
    int rounding_errs = 0;
    for (size_t i = 0; i < 20000; i++) {
        const tin_point a = any_point(&random, scales[i % 5]);
        const tin_point b = any_point(&random, scales[i / 5 % 5]);
        const tin_point c = nudged(&random, tin_between(a, b, 2 * tin_random_signed(&random)));
        const int truth = oracle_orient(a, b, c);
        assert_int_equal(tin_orient(a, b, c), truth);
        assert_int_equal(tin_orient(c, b, a), -truth);
        const double rounded = tin_doubled_area(a, b, c);
        rounding_errs += (rounded > 0) - (rounded < 0) != truth;
    }
    assert_true(rounding_errs > 1000); /* the cases are hard */
}

static void incircle_is_exact_near_a_circle(void **state) {
    (void)state;
    tin_random random = {2};
    for (size_t i = 0; i < 10000; i++) {
        const tin_point centre = any_point(&random, scales[i % 5]);
        tin_point p[4];
        for (int k = 0; k < 4; k++) {
            const double angle = 7 * tin_random_unit(&random);
            p[k] = nudged(&random,
                          tin_step(centre, (tin_point){cos(angle), sin(angle)}, scales[i / 5 % 5]));
        }
        assert_int_equal(tin_incircle(p[0], p[1], p[2], p[3]),
                         oracle_incircle(p[0], p[1], p[2], p[3]));
    }
}

static void incircle_is_exact_across_all_magnitudes(void **state) {
    (void)state;
    tin_random random = {3};
    for (size_t i = 0; i < 5000; i++) {
        tin_point p[4];
        for (int k = 0; k < 4; k++)
            p[k] = any_point(&random, scales[tin_random_below(&random, 5)]);
        const int truth = oracle_incircle(p[0], p[1], p[2], p[3]);
        assert_int_equal(tin_incircle_exact(p[0], p[1], p[2], p[3]), truth);
        assert_int_equal(tin_incircle(p[0], p[1], p[2], p[3]), truth);
    }
}

static void ties_are_zero_and_signs_as_documented(void **state) {
    (void)state;
    const double x = 32449000.01;
    const double y = 0.1;
    const tin_point box[4] = {{x, y}, {x + 0.3, y}, {x + 0.3, y + 7}, {x, y + 7}};
    assert_int_equal(tin_incircle(box[0], box[1], box[2], box[3]), 0);
    assert_int_equal(tin_incircle(box[0], box[1], box[2], (tin_point){x + 0.1, 1}), 1);
    assert_int_equal(tin_incircle(box[0], box[1], box[2], (tin_point){x, 9}), -1);
    assert_int_equal(tin_orient(box[0], box[1], box[2]), 1);
    assert_int_equal(tin_orient(box[0], box[1], (tin_point){5, y}), 0);
    assert_int_equal(tin_triangle_side(box, (tin_point){x + 0.2, 1}), 1);
    assert_int_equal(tin_triangle_side(box, (tin_point){x + 0.2, y}), 0);
    assert_int_equal(tin_triangle_side(box, (tin_point){x + 0.4, y}), -1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(orientation_is_exact_near_a_line),
        cmocka_unit_test(incircle_is_exact_near_a_circle),
        cmocka_unit_test(incircle_is_exact_across_all_magnitudes),
        cmocka_unit_test(ties_are_zero_and_signs_as_documented),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
