/* Domains, breaklines and gaps, in both kinds of TIN and in the fit. */
#include "base/random.h"
#include "model/model.h"
#include "oracle.h"
#include "support.h"

#include <stdlib.h>

enum {
    MOST_POINTS = 4000,
    MOST_LINES = 16
};

typedef struct drawing {
    double xyz[3 * MOST_POINTS];
    size_t lengths[MOST_LINES];
    tin_line_kind kinds[MOST_LINES];
    size_t lines;
    size_t points;
} drawing;

typedef struct scene {
    tin_constraints *constraints;
    tin_sites *sites;
    tin_build_options build;
    tin_triangulate_options through;
} scene;

static drawing *new_drawing(void) {
    return must_allocate(1, sizeof(drawing));
}

static void begin_line(drawing *d, tin_line_kind kind) {
    d->kinds[d->lines++] = kind;
}

static void line_to(drawing *d, double x, double y, double z) {
    memcpy(d->xyz + 3 * d->points++, (double[]){x, y, z}, 3 * sizeof(double));
    d->lengths[d->lines - 1]++;
}

static void draw(drawing *d, tin_line_kind kind, const double *xy, size_t count) {
    begin_line(d, kind);
    for (size_t i = 0; i < count; i++)
        line_to(d, xy[2 * i], xy[2 * i + 1], NAN);
}

static void draw_circle(drawing *d, double x, double y, double radius, int count) {
    begin_line(d, TIN_LINE_RING);
    for (int i = 0; i < count; i++)
        line_to(d, x + radius * cos(2 * M_PI * i / count), y + radius * sin(2 * M_PI * i / count),
                NAN);
}

/* Takes over the drawing and the set. */
static scene scene_of(drawing *d, point_set set) {
    scene s = {0};
    assert_ok(tin_constraints_create(test_context(), d->xyz, d->lengths, d->kinds, d->lines,
                                     &s.constraints));
    tin_sites_options options;
    tin_sites_defaults(&options);
    options.domain = s.constraints;
    assert_ok(tin_sites_create(test_context(), set.x, set.y, set.z, set.count, &options, &s.sites));
    assert_int_equal(s.sites->count + tin_sites_outside(s.sites) + tin_sites_merged(s.sites),
                     set.count);
    tin_build_defaults(&s.build);
    tin_triangulate_defaults(&s.through);
    s.build.constraints = s.through.constraints = s.constraints;
    free(d);
    point_set_free(&set);
    return s;
}

static void release(scene s) {
    tin_sites_free(s.sites);
    tin_constraints_free(s.constraints);
}

/* Verifies from the corners alone, and returns how often a fault occurs; TIN_AUTO counts any. */
static size_t faults_in(const tin_model *model, scene s, int wanted) {
    double *corners = corners_of(model);
    tin_verdict *verdict = NULL;
    const double deviation = figure_of(model, TIN_FIGURE_LINE_DEVIATION);
    s.build.line_tolerance = s.through.line_tolerance = isnan(deviation) ? 0 : deviation;
    if (model->site_of)
        assert_ok(tin_verify_triangulation(test_context(), corners, model->mesh.triangle_count,
                                           s.sites, &s.through, &verdict));
    else
        assert_ok(tin_verify(test_context(), corners, model->buckets.count,
                             model->mesh.triangle_count, s.sites, &s.build, &verdict));
    size_t count = 0;
    for (int fault = 0; tin_fault_name((tin_fault)fault); fault++)
        count += wanted == TIN_AUTO || wanted == fault
                     ? tin_verdict_faults(verdict, (tin_fault)fault, NULL)
                     : 0;
    tin_verdict_free(verdict);
    free(corners);
    return count;
}

static tin_model *checked(scene s, bool through) {
    tin_model *model =
        through ? must_triangulate(s.sites, &s.through) : must_build(s.sites, &s.build);
    assert_int_equal(faults_in(model, s, TIN_AUTO), 0);
    return model;
}

static double breakline_length(const tin_model *model) {
    double length = 0;
    for (uint32_t e = 0; e < 3 * model->mesh.triangle_count; e++)
        if (model->mesh.twin[e] > e &&
            tin_model_edge_is_breakline(model, e / 3, (int)(tin_previous(e) % 3)))
            length += sqrt(tin_mesh_length_squared(&model->mesh, e));
    return length;
}

static void an_l_shape_with_a_hole_is_filled_exactly(void **state) {
    (void)state;
    drawing *d = new_drawing();
    draw(d, TIN_LINE_RING, (double[]){0, 0, 1000, 0, 1000, 500, 500, 500, 500, 1000, 0, 1000}, 6);
    draw(d, TIN_LINE_RING, (double[]){150, 150, 350, 150, 350, 350, 150, 350}, 4);
    const scene s = scene_of(d, point_set_make(UNIFORM, 20000, 1));
    assert_near(s.sites->count, 14200, 200);
    for (int through = 0; through < 2; through++) {
        tin_model *model = checked(s, through);
        assert_near(figure_of(model, TIN_FIGURE_AREA), 710000, 1e-6);
        assert_near(figure_of(model, TIN_FIGURE_LINE_DEVIATION), 0, 0);
        assert_int_equal(tin_model_ring_count(model), 2);
        if (!through) {
            assert_null(oracle_judge(model, s.sites, &s.build));
            assert_true(figure_of(model, TIN_FIGURE_ANGLE_MIN_DEG) >= 20);
        }
        tin_model_free(model);
    }
    release(s);
}

static void fine_rims_are_simplified_and_keep_every_site(void **state) {
    (void)state;
    drawing *d = new_drawing();
    draw_circle(d, 300, 500, 280, 1500);
    draw_circle(d, 300, 500, 90, 700);
    draw_circle(d, 800, 500, 180, 900);
    scene s = scene_of(d, point_set_make(UNIFORM, 12000, 1));
    tin_model *model = checked(s, false);
    assert_null(oracle_judge(model, s.sites, &s.build));
    assert_int_equal(tin_model_ring_count(model), 3);
    assert_near(figure_of(model, TIN_FIGURE_LINE_DEVIATION), 4, 3.9);
    assert_near(figure_of(model, TIN_FIGURE_AREA) / (M_PI * (280 * 280 - 90 * 90 + 180 * 180)), 1,
                0.02);
    tin_model_free(model);
    s.build.line_tolerance = 0;
    assert_fails(tin_build(test_context(), s.sites, &s.build, &model), TIN_ERROR_BOUND,
                 "too few sites for their triangles");
    assert_true(test_context()->remedies & TIN_MORE_LINE_TOLERANCE);
    s.build.best_effort = true;
    model = must_build(s.sites, &s.build);
    assert_true(model->rings.vertex_count >= 3100);
    assert_int_equal(
        faults_in(model, s, TIN_FAULT_DOMAIN) + faults_in(model, s, TIN_FAULT_UNCOVERED_SITE), 0);
    tin_model_free(model);
    release(s);
}

static void sites_on_a_rim_are_covered_and_on_a_breakline_uncounted(void **state) {
    (void)state;
    drawing *d = new_drawing();
    draw(d, TIN_LINE_RING, (double[]){0, 0, 59, 0, 59, 20, 20, 59, 0, 59, 0, 30}, 6);
    draw(d, TIN_LINE_BREAK, (double[]){0, 30, 40, 30}, 2);
    draw(d, TIN_LINE_BREAK, (double[]){10, 5, 28, 23}, 2);
    const scene s = scene_of(d, point_set_make(LATTICE, 3600, 1));
    assert_int_equal(s.sites->count, 3600 - 39 * 40 / 2);
    for (int through = 0; through < 2; through++) {
        tin_model *model = checked(s, through);
        assert_near(breakline_length(model), 40 + 18 * sqrt(2), 1e-6);
        if (!through)
            assert_true(figure_of(model, TIN_FIGURE_SITES_ON_BREAKLINES) >= 40);
        tin_model_free(model);
    }
    release(s);
}

static void a_domain_that_touches_itself_is_filled(void **state) {
    (void)state;
    drawing *d = new_drawing();
    draw(d, TIN_LINE_RING, (double[]){0, 0, 500, 0, 500, 500, 0, 500}, 4);
    draw(d, TIN_LINE_RING, (double[]){500, 500, 1000, 500, 1000, 1000, 500, 1000}, 4);
    const scene s = scene_of(d, point_set_make(UNIFORM, 3000, 1));
    for (int through = 0; through < 2; through++) {
        tin_model *model = checked(s, through);
        assert_near(figure_of(model, TIN_FIGURE_AREA), 500000, 1e-5);
        tin_model_free(model);
    }
    release(s);
}

static void a_bare_polygon_gives_two_triangles_fewer_than_corners(void **state) {
    (void)state;
    drawing *d = new_drawing();
    point_set set = point_set_allocate(14);
    begin_line(d, TIN_LINE_RING);
    for (size_t i = 0; i < 14; i++) {
        set.x[i] = (i % 2 ? 6 : 10) * cos(M_PI * (double)i / 7);
        set.y[i] = (i % 2 ? 6 : 10) * sin(M_PI * (double)i / 7);
        line_to(d, set.x[i], set.y[i], set.z[i]);
    }
    const scene s = scene_of(d, set);
    tin_model *model = checked(s, true);
    assert_int_equal(model->mesh.triangle_count, 12);
    tin_model_free(model);
    release(s);
}

static double ridge_y(double x) {
    return 500 + 0.2 * (x - 500);
}

static double roof(double x, double y) {
    return 300 + 0.02 * x - 0.5 * fabs(y - ridge_y(x));
}

static scene roof_scene(bool with_heights) {
    drawing *d = new_drawing();
    begin_line(d, TIN_LINE_BREAK);
    for (int x = -100; x <= 1100; x += 3)
        line_to(d, x, ridge_y(x), with_heights ? roof(x, ridge_y(x)) : NAN);
    begin_line(d, TIN_LINE_BREAK);
    for (int x = 1; x < 1000; x++)
        line_to(d, x, 150 + 60 * sin(x / 40.0), NAN);
    point_set set = point_set_make(UNIFORM, 6000, 2);
    for (size_t i = 0; i < set.count; i++)
        set.z[i] = roof(set.x[i], set.y[i]);
    return scene_of(d, set);
}

static double error_at_ridge(const tin_model *model) {
    tin_surface *surface = NULL;
    assert_ok(tin_fit(test_context(), model, NULL, &surface));
    double worst = 0;
    for (int i = 0; i < 900; i++) {
        const double x = 50 + i;
        const double y = ridge_y(x) + (i % 7 - 3);
        double z = 0;
        assert_ok(tin_surface_evaluate(test_context(), surface, &x, &y, 1, &z, NULL, NULL));
        worst = fmax(worst, fabs(z - roof(x, y)));
    }
    tin_surface_free(surface);
    return worst;
}

static void a_ridge_holds_its_heights_and_breaks_the_slope(void **state) {
    (void)state;
    for (int with_heights = 0; with_heights < 2; with_heights++) {
        scene s = roof_scene(with_heights);
        tin_model *model = checked(s, false);
        assert_near(figure_of(model, TIN_FIGURE_OPEN_AREA), 0, 0);
        /* The springs of the fit leave 0.03 to 0.08, by the seed; a rounded ridge leaves over 1. */
        assert_near(figure_of(model, TIN_FIGURE_MAX_ERROR), 0, 0.1);
        assert_near(error_at_ridge(model), 0, 0.05);
        tin_model_free(model);
        s.build.line_tolerance = 9;
        model = checked(s, false);
        assert_true(figure_of(model, TIN_FIGURE_LINE_DEVIATION) <= 9);
        tin_model_free(model);
        model = must_build(s.sites, NULL);
        assert_true(faults_in(model, s, TIN_FAULT_BREAKLINE) > 0);
        assert_true(with_heights || error_at_ridge(model) > 1);
        tin_model_free(model);
        release(s);
    }
}

static void verify_sees_a_wrong_domain_and_a_wrong_height(void **state) {
    (void)state;
    scene s[2];
    for (int i = 0; i < 2; i++) {
        drawing *d = new_drawing();
        draw(d, TIN_LINE_RING, (double[]){-5, -5, 1005, -5, 1005, 1005, -5, 1005 + i}, 4);
        begin_line(d, TIN_LINE_BREAK);
        line_to(d, 200, 300, 50);
        line_to(d, 800, 600, 60 + i);
        s[i] = scene_of(d, point_set_make(UNIFORM, 2000, 1));
    }
    for (int through = 0; through < 2; through++) {
        tin_model *model = checked(s[0], through);
        assert_true(faults_in(model, s[1], TIN_FAULT_DOMAIN) > 0);
        assert_true(faults_in(model, s[1], TIN_FAULT_BREAKLINE) > 0);
        tin_model_free(model);
    }
    release(s[0]);
    release(s[1]);
}

static void wide_gaps_stay_open_and_narrow_ones_closed(void **state) {
    (void)state;
    for (int through = 0; through < 2; through++) {
        scene s = scene_of(new_drawing(), point_set_make(RING, 6000, 1));
        s.build.max_gap = s.through.max_gap = 60;
        tin_model *model = checked(s, through);
        assert_near(figure_of(model, TIN_FIGURE_AREA) / (M_PI * (500 * 500 - 450 * 450)), 1.1,
                    0.15);
        assert_int_equal(tin_model_ring_count(model), 2);
        tin_model_free(model);
        release(s);
        s = scene_of(new_drawing(), point_set_make(STRAYS, 1100, 1));
        s.build.max_gap = s.through.max_gap = 200;
        model = checked(s, through);
        if (!through)
            assert_near(figure_of(model, TIN_FIGURE_STRANDED_SITES), 2, 1);
        s.build.max_gap = 0;
        assert_true(through || faults_in(model, s, TIN_FAULT_UNCOVERED_SITE) > 0);
        tin_model_free(model);
        release(s);
    }
}

/* Lines between the nodes of a coarse grid touch, overlap, repeat and cross, with or without a
 * node. */
static void random_lines_give_a_valid_mesh_or_a_reason(void **state) {
    (void)state;
    int made[2] = {0, 0};
    for (uint64_t seed = 0; seed < 80; seed++) {
        tin_random random = {seed};
        drawing *d = new_drawing();
        if (seed % 2)
            draw(d, TIN_LINE_RING,
                 (double[]){0, 0, 10, 0, 30, 0, 30, 10, 30, 30, 10, 30, 0, 30, 0, 10}, 8);
        for (int line = 0; line < 3; line++) {
            begin_line(d, TIN_LINE_BREAK);
            tin_point p = {10.0 * tin_random_below(&random, 4),
                           10.0 * tin_random_below(&random, 4)};
            for (int i = 0; i < 3; i++) {
                line_to(d, p.x, p.y, seed % 3 ? p.x : NAN);
                p.x += 10.0 * tin_random_below(&random, 3) - 10;
                p.y += 10.0 * tin_random_below(&random, 3) - 10;
            }
        }
        point_set set = point_set_make(seed % 4 < 2 ? LATTICE : UNIFORM, 961, seed);
        for (size_t i = 0; seed % 4 >= 2 && i < set.count; i++) {
            set.x[i] *= 0.03;
            set.y[i] *= 0.03;
        }
        const scene s = scene_of(d, set);
        for (int through = 0; through < 2; through++) {
            tin_model *model = NULL;
            const tin_status status =
                through ? tin_triangulate(test_context(), s.sites, &s.through, &model)
                        : tin_build(test_context(), s.sites, &s.build, &model);
            if (status == TIN_OK)
                assert_int_equal(faults_in(model, s, TIN_AUTO), 0);
            else if (status == TIN_ERROR_INPUT || through)
                assert_fails(status, TIN_ERROR_INPUT, "lines cross");
            else
                assert_fails(status, TIN_ERROR_BOUND, "the first near");
            made[through] += status == TIN_OK;
            tin_model_free(model);
        }
        release(s);
    }
    assert_true(made[0] >= 60 && made[1] >= 70);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_l_shape_with_a_hole_is_filled_exactly),
        cmocka_unit_test(fine_rims_are_simplified_and_keep_every_site),
        cmocka_unit_test(sites_on_a_rim_are_covered_and_on_a_breakline_uncounted),
        cmocka_unit_test(a_domain_that_touches_itself_is_filled),
        cmocka_unit_test(a_bare_polygon_gives_two_triangles_fewer_than_corners),
        cmocka_unit_test(a_ridge_holds_its_heights_and_breaks_the_slope),
        cmocka_unit_test(verify_sees_a_wrong_domain_and_a_wrong_height),
        cmocka_unit_test(wide_gaps_stay_open_and_narrow_ones_closed),
        cmocka_unit_test(random_lines_give_a_valid_mesh_or_a_reason),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
