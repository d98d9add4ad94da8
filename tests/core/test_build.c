/* Quality, determinism and refusals of tin_build. */
#include "oracle.h"
#include "support.h"

#include <math.h>

static void check_even(point_kind kind, const tin_build_options *options) {
    tin_sites *sites = sites_of_kind(kind, 100000, 1);
    tin_model *model = must_build(sites, options);
    assert_near(figure_of(model, TIN_FIGURE_NON_DELAUNAY_EDGES), 0, 0);
    assert_near(figure_of(model, TIN_FIGURE_OPEN_AREA), 0, 0);
    assert_true(figure_of(model, TIN_FIGURE_ANGLE_MIN_DEG) >= 25);
    assert_true(figure_of(model, TIN_FIGURE_ANGLE_MEDIAN_DEG) >= 40);
    assert_true(figure_of(model, TIN_FIGURE_SITES_MEAN) <= 20);
    assert_near(figure_of(model, TIN_FIGURE_AREA) / tin_sites_hull_area(sites), 1, 0.002);
    tin_model_free(model);
    tin_sites_free(sites);
}

static void even_data_give_a_delaunay_mesh_without_small_angles(void **state) {
    (void)state;
    const tin_build_options tight = options_with(10, 19, 7);
    check_even(UNIFORM, NULL);
    check_even(LATTICE, NULL);
    check_even(FAR_OFFSET, NULL);
    check_even(UNIFORM, &tight);
}

static void modest_voids_are_bridged(void **state) {
    (void)state;
    const point_kind kinds[] = {L_SHAPE, CLUSTERED, THIN_STRIP};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        tin_sites *sites = sites_of_kind(kinds[i], 8000, 1);
        tin_model *model = must_build(sites, NULL);
        assert_near(figure_of(model, TIN_FIGURE_OPEN_AREA), 0, 0);
        assert_near(figure_of(model, TIN_FIGURE_AREA) / tin_sites_hull_area(sites), 1, 0.02);
        assert_true(figure_of(model, TIN_FIGURE_ANGLE_MEDIAN_DEG) >= 40);
        tin_model_free(model);
        tin_sites_free(sites);
    }
}

static void rows_and_threads_do_not_change_the_mesh(void **state) {
    (void)state;
    const point_kind kinds[] = {UNIFORM, LATTICE, RING};
    const tin_build_options options = options_with(3, 0, 8);
    for (size_t k = 0; k < COUNT_OF(kinds); k++) {
        point_set set = point_set_make(kinds[k], 30000, 2);
        tin_context_set_threads(test_context(), 1);
        tin_sites *sites = sites_of(set);
        tin_model *model = must_build(sites, &options);
        for (unsigned threads = 2; threads <= 7; threads += 5) {
            shuffle(set, threads);
            tin_context_set_threads(test_context(), threads);
            tin_sites *other_sites = sites_of(set);
            tin_model *other = must_build(other_sites, &options);
            assert_same_model(model, other);
            tin_model_free(other);
            tin_sites_free(other_sites);
        }
        tin_model_free(model);
        tin_sites_free(sites);
        point_set_free(&set);
    }
    tin_context_set_threads(test_context(), 0);
}

static void expect_refusal(const tin_sites *sites, tin_build_options options, tin_status status,
                           const char *words) {
    tin_model *model = NULL;
    assert_fails(tin_build(test_context(), sites, &options, &model), status, words);
    assert_null(model);
}

static void impossible_requests_are_refused_with_the_reason(void **state) {
    (void)state;
    tin_sites *sites = sites_of_kind(UNIFORM, 25, 1);
    expect_refusal(sites, options_with(10, 12, 8), TIN_ERROR_BOUND, "would have to be 13");
    expect_refusal(sites, options_with(2, 5, 3), TIN_ERROR_BOUND, "a degree of 3 allows 3");
    expect_refusal(sites, options_with(26, 0, 8), TIN_ERROR_INPUT, "25 distinct sites");
    expect_refusal(sites, options_with(0, 0, 8), TIN_ERROR_OPTION, "minimum");
    expect_refusal(sites, options_with(10, 9, 8), TIN_ERROR_OPTION, "under the minimum");
    expect_refusal(sites, options_with(10, 0, 1), TIN_ERROR_OPTION, "degree");
    tin_sites_free(sites);
    point_set line = point_set_make(LINE_AND_POINT, 50, 1);
    line.y[0] = 0;
    sites = sites_of(line);
    expect_refusal(sites, options_with(10, 0, 8), TIN_ERROR_INPUT, "all 50 sites lie on one line");
    tin_sites_free(sites);
    point_set_free(&line);
}

static void sites_that_doubles_cannot_part_are_refused_with_their_place(void **state) {
    (void)state;
    point_set set = point_set_make(LATTICE, 900, 1);
    for (size_t i = 0; i < set.count; i++) {
        set.x[i] = 1024 + set.x[i] * 0x1p-42;
        set.y[i] = 1024 + set.y[i] * 0x1p-42;
    }
    set.x[0] = set.y[0] = set.x[1] = 0;
    tin_sites *sites = sites_of(set);
    expect_refusal(sites, options_with(1, 1, 8), TIN_ERROR_BOUND, "near 1024");
    tin_sites_free(sites);
    point_set_free(&set);
}

static void a_best_effort_marks_what_fails(void **state) {
    (void)state;
    const size_t counts[] = {25, 2005};
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        tin_sites *sites = sites_of_kind(UNIFORM, counts[i], 1);
        tin_build_options options = options_with(10, 10, 0);
        options.best_effort = true;
        tin_model *model = must_build(sites, &options);
        const tin_verdict *verdict = tin_model_verdict(model);
        size_t marked = 0;
        for (size_t t = 0; t < tin_model_triangle_count(model); t++) {
            const bool fits = tin_model_triangle_value(model, t, TIN_TRIANGLE_SITES) == 10;
            assert_near(tin_model_triangle_value(model, t, TIN_TRIANGLE_IN_BOUNDS), fits, 0);
            marked += !fits;
        }
        assert_true(marked > 0);
        assert_int_equal(marked, tin_verdict_faults(verdict, TIN_FAULT_TOO_FEW_SITES, NULL) +
                                     tin_verdict_faults(verdict, TIN_FAULT_TOO_MANY_SITES, NULL));
        assert_int_equal(tin_verdict_faults(verdict, TIN_FAULT_UNCOVERED_SITE, NULL), 0);
        tin_model_free(model);
        tin_sites_free(sites);
    }
}

static void the_rings_enclose_the_triangles(void **state) {
    (void)state;
    tin_sites *sites = sites_of_kind(CIRCLE, 3000, 1);
    const tin_build_options options = options_with(1, 0, 8);
    tin_model *model = must_build(sites, &options);
    assert_true(figure_of(model, TIN_FIGURE_OPEN_AREA) > 0);
    const tin_point *point = (const tin_point *)tin_model_xy(model);
    double total = 0;
    for (size_t r = 0; r < tin_model_ring_count(model); r++) {
        size_t length = 0;
        bool is_hole = false;
        const uint32_t *ring = tin_model_ring(model, r, &length, &is_hole);
        double area = 0;
        for (size_t i = 0; i < length; i++) {
            area += tin_cross(point[ring[i]], point[ring[(i + 1) % length]]) / 2;
            assert_near(tin_model_vertex_value(model, ring[i], TIN_VERTEX_ON_BORDER), 1, 0);
        }
        assert_int_equal(is_hole, area < 0);
        total += area;
    }
    assert_near(total, figure_of(model, TIN_FIGURE_AREA), 1e-6);
    assert_true(isnan(tin_model_triangle_value(model, 1000000, TIN_TRIANGLE_AREA)));
    tin_model_free(model);
    tin_sites_free(sites);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(even_data_give_a_delaunay_mesh_without_small_angles),
        cmocka_unit_test(modest_voids_are_bridged),
        cmocka_unit_test(rows_and_threads_do_not_change_the_mesh),
        cmocka_unit_test(impossible_requests_are_refused_with_the_reason),
        cmocka_unit_test(sites_that_doubles_cannot_part_are_refused_with_their_place),
        cmocka_unit_test(a_best_effort_marks_what_fails),
        cmocka_unit_test(the_rings_enclose_the_triangles),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
