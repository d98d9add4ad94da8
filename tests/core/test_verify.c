/* Each fault, planted in a small TIN, is found: it alone, and in its place. */
#include "support.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A kite whose short diagonal, from 4,-1 to 4,1, is the Delaunay one. */
#define LEFT 0, 0, 0, 4, -1, 0, 4, 1, 0
#define RIGHT 4, -1, 0, 8, 0, 0, 4, 1, 0
#define UPPER 0, 0, 0, 8, 0, 0, 4, 1, 0
#define LOWER 0, 0, 0, 4, -1, 0, 8, 0, 0

typedef struct scene {
    double corners[27];
    size_t triangles;
    double x[5];
    double y[5];
    size_t sites;
    uint32_t claimed[3];
    tin_build_options options;
} scene;

static scene kite(void) {
    return (scene){{LEFT, RIGHT},        2, {3, 3, 5, 5}, {0.5, -0.5, 0.5, -0.5}, 4, {2, 2},
                   options_with(2, 3, 8)};
}

static void set_corners(scene *s, size_t first, const double *corners, size_t count) {
    memcpy(s->corners + 9 * first, corners, 9 * count * sizeof *corners);
    s->triangles = first + count;
}

static tin_verdict *judge(scene *s) {
    tin_sites *sites = sites_of((point_set){s->sites, s->x, s->y, (double[5]){0}});
    tin_verdict *verdict = NULL;
    assert_ok(tin_verify(test_context(), s->corners, s->claimed, s->triangles, sites, &s->options,
                         &verdict));
    tin_sites_free(sites);
    return verdict;
}

static void expect_pass(scene s) {
    tin_verdict *verdict = judge(&s);
    assert_true(tin_verdict_passed(verdict));
    tin_verdict_free(verdict);
}

static void expect_only(scene s, tin_fault expected, size_t count, double x) {
    tin_verdict *verdict = judge(&s);
    assert_false(tin_verdict_passed(verdict));
    for (tin_fault fault = 0; tin_fault_name(fault); fault++)
        assert_int_equal(tin_verdict_faults(verdict, fault, NULL), fault == expected ? count : 0);
    double place[2];
    tin_verdict_faults(verdict, expected, place);
    assert_near(place[0], x, 1e-9);
    tin_verdict_free(verdict);
}

static void a_sound_tin_passes_with_its_figures(void **state) {
    (void)state;
    scene s = kite();
    set_corners(&s, 1, (double[]){4, 1, 0, 8, 0, 0, 4, -1, 0}, 1); /* clockwise */
    tin_verdict *verdict = judge(&s);
    assert_true(tin_verdict_passed(verdict));
    const double angle = 2 * atan(0.25) * 180 / M_PI;
    const double expected[] = {4, 2, 4, 1, 0, 3, 2, 2, 2, angle, angle, 0, 8, 2, 0, 0, 0};
    for (tin_figure figure = 0; figure < COUNT_OF(expected); figure++)
        assert_near(tin_verdict_figure(verdict, figure), expected[figure], 1e-12);
    assert_true(isnan(tin_verdict_figure(verdict, 999)));
    tin_verdict_free(verdict);
}

static void misplaced_sites_are_found(void **state) {
    (void)state;
    scene s = kite();
    s.sites = 5;
    s.x[4] = 4;
    expect_only(s, TIN_FAULT_SITE_ON_EDGE, 1, 4);
    s.x[4] = nextafter(8, 9);
    expect_only(s, TIN_FAULT_UNCOVERED_SITE, 1, 8);
    s.x[4] = 8;
    expect_only(s, TIN_FAULT_WRONG_COUNT, 1, 16.0 / 3);
    s.claimed[1] = 3;
    expect_pass(s);
    s.options = options_with(3, 3, 8);
    expect_only(s, TIN_FAULT_TOO_FEW_SITES, 1, 8.0 / 3);
    s.options = options_with(2, 2, 8);
    expect_only(s, TIN_FAULT_TOO_MANY_SITES, 1, 16.0 / 3);
}

static void faulty_vertices_are_found(void **state) {
    (void)state;
    scene s = kite();
    s.options.max_degree = 2;
    expect_only(s, TIN_FAULT_DEGREE, 2, 4);
    s = kite();
    s.corners[5] = 1;
    expect_only(s, TIN_FAULT_HEIGHT, 1, 4);
    s = kite();
    s.corners[2] = NAN;
    expect_only(s, TIN_FAULT_HEIGHT, 1, 0);
}

static void an_exception_to_delaunay_needs_a_reason(void **state) {
    (void)state;
    scene s = kite();
    set_corners(&s, 0, (double[]){UPPER, LOWER}, 2);
    expect_only(s, TIN_FAULT_NEEDLESSLY_NOT_DELAUNAY, 1, 4);
    s.x[2] = 3.5;
    expect_pass(s);
    s.x[2] = 4;
    s.options.min_samples = 1;
    expect_pass(s);
}

static void every_kind_of_overlap_is_found(void **state) {
    (void)state;
    const double intruders[][9] = {
        {LEFT},                            /* twice */
        {3, 0, 0, 3.1, 0, 0, 3, 0.1, 0},   /* wholly inside */
        {2, -9, 0, 2.1, 9, 0, 2, 9, 0},    /* crossing, with no corner inside */
        {2, 0.5, 0, 3, 5, 0, 1, 5, 0},     /* a T-junction */
        {0, 0, 0, 8, 2, 0, 0, 5, 0},       /* a slit along an edge */
        {UPPER},                           /* on the same vertices */
        {-99, -9, 0, 99, -9, 0, 0, 99, 0}, /* all around */
    };
    for (size_t i = 0; i < COUNT_OF(intruders); i++) {
        scene s = kite();
        set_corners(&s, 2, intruders[i], 1);
        tin_verdict *verdict = judge(&s);
        assert_int_equal(tin_verdict_faults(verdict, TIN_FAULT_OVERLAP, NULL), 1);
        tin_verdict_free(verdict);
    }
    scene s = kite();
    set_corners(&s, 2, (double[]){9, 9, 0, 10, 10, 0, 11, 11, 0}, 1);
    expect_only(s, TIN_FAULT_FLAT_TRIANGLE, 1, 9);
}

static void an_opening_is_a_fault_only_in_a_hull_domain(void **state) {
    (void)state;
    scene s = kite();
    set_corners(&s, 2, (double[]){8, 0, 0, 12, -1, 0, 12, 1, 0}, 1);
    s.sites = 5;
    s.x[4] = 11;
    s.claimed[2] = s.options.min_samples = 1;
    tin_verdict *verdict = judge(&s);
    assert_true(tin_verdict_passed(verdict));
    assert_near(tin_verdict_figure(verdict, TIN_FIGURE_OPEN_AREA), 8, 1e-12);
    tin_verdict_free(verdict);
    s.options.domain = TIN_DOMAIN_HULL;
    expect_only(s, TIN_FAULT_NOT_CONVEX, 1, 8);
}

static void expect_triangulation(scene s, tin_reduce reduce, tin_fault expected, size_t count) {
    const tin_triangulate_options options =
        triangulation_with(8, TIN_START_DELAUNAY, TIN_OPTIMIZE_FLIP, reduce);
    tin_sites *sites = sites_of((point_set){s.sites, s.x, s.y, (double[5]){0}});
    tin_verdict *verdict = NULL;
    assert_ok(tin_verify_triangulation(test_context(), s.corners, s.triangles, sites, &options,
                                       &verdict));
    for (tin_fault fault = 0; tin_fault_name(fault); fault++)
        assert_int_equal(tin_verdict_faults(verdict, fault, NULL), fault == expected ? count : 0);
    tin_verdict_free(verdict);
    tin_sites_free(sites);
}

static void faults_of_a_triangulation_are_found(void **state) {
    (void)state;
    scene s = {.corners = {LEFT, RIGHT},
               .triangles = 2,
               .x = {0, 4, 8, 4, 3},
               .y = {0, -1, 0, 1, 0},
               .sites = 4};
    expect_triangulation(s, TIN_REDUCE_ADD, TIN_FAULT_OVERLAP, 0);
    s.sites = 5;
    expect_triangulation(s, TIN_REDUCE_ADD, TIN_FAULT_SITE_NOT_VERTEX, 1);
    expect_triangulation(s, TIN_REDUCE_REMOVE, TIN_FAULT_SITE_NOT_VERTEX, 0);
    s.x[4] = -1;
    expect_triangulation(s, TIN_REDUCE_REMOVE, TIN_FAULT_UNCOVERED_SITE, 1);
    s.sites = 4;
    s.corners[2] = 7;
    expect_triangulation(s, TIN_REDUCE_ADD, TIN_FAULT_WRONG_HEIGHT, 1);
    set_corners(&s, 0, (double[]){UPPER, LOWER}, 2);
    expect_triangulation(s, TIN_REDUCE_ADD, TIN_FAULT_NEEDLESSLY_NOT_DELAUNAY, 1);
    s = (scene){.corners = {LEFT, 4, -1, 0, 8, 9, 0, 4, 1, 0},
                .triangles = 2,
                .x = {0, 4, 8, 4},
                .y = {0, -1, 9, 1},
                .sites = 4};
    expect_triangulation(s, TIN_REDUCE_ADD, TIN_FAULT_NOT_CONVEX, 1);
}

static void a_built_mesh_verifies_with_the_same_figures(void **state) {
    (void)state;
    tin_sites *sites = sites_of_kind(ISLANDS, 3000, 1);
    tin_model *model = must_build(sites, NULL);
    double *corners = corners_of(model);
    tin_verdict *verdict = NULL;
    assert_ok(tin_verify(test_context(), corners, NULL, tin_model_triangle_count(model), sites,
                         NULL, &verdict));
    assert_true(tin_verdict_passed(verdict));
    for (tin_figure figure = 0; figure <= TIN_FIGURE_MAX_ERROR; figure++)
        assert_near(tin_verdict_figure(verdict, figure), figure_of(model, figure),
                    1e-9 * figure_of(model, figure));
    tin_verdict_free(verdict);
    corners[0] = INFINITY;
    assert_fails(tin_verify(test_context(), corners, NULL, 1, sites, NULL, &verdict),
                 TIN_ERROR_INPUT, "triangle 1");
    assert_fails(tin_verify(test_context(), corners, NULL, 0, sites, NULL, &verdict),
                 TIN_ERROR_INPUT, "no triangles");
    free(corners);
    tin_model_free(model);
    tin_sites_free(sites);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sound_tin_passes_with_its_figures),
        cmocka_unit_test(misplaced_sites_are_found),
        cmocka_unit_test(faulty_vertices_are_found),
        cmocka_unit_test(an_exception_to_delaunay_needs_a_reason),
        cmocka_unit_test(every_kind_of_overlap_is_found),
        cmocka_unit_test(an_opening_is_a_fault_only_in_a_hull_domain),
        cmocka_unit_test(faults_of_a_triangulation_are_found),
        cmocka_unit_test(a_built_mesh_verifies_with_the_same_figures),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
