#include "base/random.h"
#include "model/model.h"
#include "support.h"

#include <stdlib.h>

typedef double height_function(double x, double y);

typedef struct fitted {
    tin_sites *sites;
    tin_model *model;
    tin_surface *surface;
} fitted;

typedef struct reading {
    double z, dx, dy;
} reading;

static double plane(double x, double y) {
    return 700 + 0.25 * x - 0.125 * y;
}

static double quadratic(double x, double y) {
    return plane(x, y) + 1e-4 * (3 * x * x - 2 * x * y + y * y);
}

static double bump(double x, double y, double width_x, double width_y) {
    return exp(-x * x / width_x - y * y / width_y);
}

/* On the square from 0 to 1000. */
static double franke(double x, double y) {
    x *= 0.009;
    y *= 0.009;
    return 0.75 * bump(x - 2, y - 2, 4, 4) + 0.75 * exp(-(x + 1) * (x + 1) / 49 - (y + 1) / 10) +
           0.5 * bump(x - 7, y - 3, 4, 4) - 0.2 * bump(x - 4, y - 7, 1, 1);
}

static tin_surface *surface_on(const tin_model *model, double smoothing, int subdivisions) {
    tin_fit_options options;
    tin_fit_defaults(&options);
    options.smoothing = smoothing;
    options.subdivisions = subdivisions;
    tin_surface *surface = NULL;
    assert_ok(tin_fit(test_context(), model, &options, &surface));
    return surface;
}

/* A NULL function keeps the set's own rough heights. */
static fitted fit(point_kind kind, size_t count, height_function *height, double smoothing,
                  int subdivisions) {
    point_set set = point_set_make(kind, count, 1);
    for (size_t i = 0; height && i < count; i++)
        set.z[i] = height(set.x[i], set.y[i]);
    fitted f = {.sites = sites_of(set)};
    point_set_free(&set);
    f.model = must_build(f.sites, NULL);
    f.surface = surface_on(f.model, smoothing, subdivisions);
    return f;
}

static void release(fitted f) {
    tin_surface_free(f.surface);
    tin_model_free(f.model);
    tin_sites_free(f.sites);
}

static reading read_at(const tin_surface *surface, tin_point p) {
    reading r;
    assert_ok(tin_surface_evaluate(test_context(), surface, &p.x, &p.y, 1, &r.z, &r.dx, &r.dy));
    return r;
}

static tin_point any_place(const tin_model *model, tin_random *random) {
    const uint32_t edge = tin_random_below(random, 3 * model->mesh.triangle_count);
    const tin_point on_side = tin_mesh_along(&model->mesh, edge, tin_random_unit(random));
    return tin_between(on_side, tin_mesh_centre(&model->mesh, edge / 3),
                       0.01 + 0.99 * tin_random_unit(random));
}

static double error_of(fitted f, height_function *height) {
    tin_random random = {1};
    double squares = 0;
    for (int i = 0; i < 4000; i++) {
        const tin_point p = any_place(f.model, &random);
        squares += pow(read_at(f.surface, p).z - height(p.x, p.y), 2);
    }
    return sqrt(squares / 4000);
}

/* Within a triangle too: across a line through it, no step changes the slope more than bending can.
 */
static void value_and_gradient_are_continuous(void **state) {
    (void)state;
    for (int level = 0; level <= 2; level++) {
        const fitted f = fit(UNIFORM, 600, NULL, 0.01, level);
        const tin_mesh *mesh = &f.model->mesh;
        tin_random random = {2};
        for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
            if (mesh->twin[e] > e)
                continue;
            const tin_point p = tin_mesh_along(mesh, e, tin_random_unit(&random));
            const reading own =
                read_at(f.surface, tin_between(p, tin_mesh_centre(mesh, e / 3), 1e-9));
            const reading other =
                read_at(f.surface, tin_between(p, tin_mesh_centre(mesh, mesh->twin[e] / 3), 1e-9));
            assert_near(own.z, other.z, 1e-6);
            assert_near(hypot(own.dx - other.dx, own.dy - other.dy), 0, 1e-7);
        }
        reading last = read_at(f.surface, (tin_point){300, 400});
        for (int i = 1; i < 40000; i++) {
            const reading next = read_at(f.surface, (tin_point){300 + 0.008 * i, 400 + 0.006 * i});
            assert_near(next.z - last.z, 0.004 * (next.dx + last.dx) + 0.003 * (next.dy + last.dy),
                        1e-6);
            assert_near(hypot(next.dx - last.dx, next.dy - last.dy), 0, 1e-3);
            last = next;
        }
        release(f);
    }
}

static void a_plane_is_reproduced_at_any_smoothing(void **state) {
    (void)state;
    const double smoothings[] = {0, 1e-3, 1, 1e9, TIN_AUTO};
    const point_kind kinds[] = {UNIFORM, RING, ISLANDS, CROSS_SECTIONS};
    for (size_t i = 0; i < COUNT_OF(smoothings); i++) {
        for (size_t k = 0; k < COUNT_OF(kinds); k++) {
            const fitted f = fit(kinds[k], k ? 800 : 12, plane, smoothings[i], TIN_AUTO);
            assert_near(error_of(f, plane), 0, 1e-7);
            release(f);
        }
    }
}

static void a_quadratic_is_reproduced_at_no_smoothing(void **state) {
    (void)state;
    for (int level = TIN_AUTO; level <= 1; level++) {
        const fitted f = fit(level == 1 ? LATTICE : UNIFORM, 1600, quadratic, 0, level);
        assert_near(error_of(f, quadratic), 0, 1e-7);
        const reading r = read_at(f.surface, (tin_point){30, 35});
        assert_near(r.dx, 0.25 + 1e-4 * (6 * 30 - 2 * 35), 1e-8);
        assert_near(r.dy, -0.125 + 1e-4 * (2 * 35 - 2 * 30), 1e-8);
        release(f);
    }
}

/* Four times the sites halve the spacing, and a spline that holds quadratics gains 2^3. */
static void the_error_on_frankes_function_falls_at_third_order(void **state) {
    (void)state;
    double before = NAN;
    for (size_t count = 2000; count <= 32000; count *= 4) {
        const fitted f = fit(UNIFORM, count, franke, 0, 0);
        const double error = error_of(f, franke);
        if (count > 2000)
            assert_near(log2(before / error), 3.2, 0.5);
        before = error;
        release(f);
    }
}

static double rough_franke(double x, double y) {
    tin_random random = {(uint64_t)(x * 1e6 + y * 1e3)};
    return franke(x, y) + 0.05 * sqrt(3) * tin_random_signed(&random);
}

static void cross_validation_smooths_noise_and_refines_for_detail(void **state) {
    (void)state;
    const fitted noisy = fit(UNIFORM, 3000, rough_franke, TIN_AUTO, TIN_AUTO);
    assert_near(tin_surface_figure(noisy.surface, TIN_SURFACE_VALIDATED_RMSE), 0.052, 0.003);
    assert_near(tin_surface_figure(noisy.surface, TIN_SURFACE_VALIDATED_SITES), 3000, 0);
    assert_true(error_of(noisy, franke) < 0.015);
    release(noisy);
    const fitted bare = fit(UNIFORM, 1000, franke, 0, 0);
    const fitted clean = fit(UNIFORM, 1000, franke, TIN_AUTO, TIN_AUTO);
    assert_true(tin_surface_figure(clean.surface, TIN_SURFACE_SUBDIVISIONS) > 0);
    assert_true(error_of(clean, franke) < 0.5 * error_of(bare, franke));
    /* Held-out sites at the rim are extrapolated, so on clean data the estimate errs on the safe
     * side. */
    assert_near(tin_surface_figure(clean.surface, TIN_SURFACE_VALIDATED_RMSE) /
                    error_of(clean, franke),
                2, 1);
    release(bare);
    release(clean);
}

static double crater(double x, double y) {
    return 500 - hypot(x, y);
}

/* The rim rises inward, so a free plate would dome far above it. */
static void a_void_stays_near_the_range(void **state) {
    (void)state;
    const fitted f = fit(RING, 3000, crater, TIN_AUTO, TIN_AUTO);
    tin_random random = {3};
    for (int i = 0; i < 20000; i++)
        assert_near(read_at(f.surface, any_place(f.model, &random)).z, 25, 30);
    assert_true(tin_surface_figure(f.surface, TIN_SURFACE_RMSE) < 0.5);
    release(f);
}

static void every_kind_gets_a_surface(void **state) {
    (void)state;
    for (point_kind kind = 0; kind < POINT_KINDS; kind++) {
        const fitted f = fit(kind, 400, NULL, TIN_AUTO, TIN_AUTO);
        /* The heights span 60. Needles that bridge far groups leave 4 to 9, by the seed. */
        const bool has_needles = kind == ISLANDS || kind == OUTLIERS;
        assert_near(tin_surface_figure(f.surface, TIN_SURFACE_RMSE), 0, has_needles ? 10 : 3);
        assert_near(read_at(f.surface, f.sites->xy[7]).z, f.sites->z[7], 30);
        assert_true(isnan(read_at(f.surface, (tin_point){-1e12, 0}).z));
        assert_true(isnan(read_at(f.surface, (tin_point){NAN, 0}).dx));
        release(f);
    }
}

static void a_value_does_not_depend_on_the_points_before_it(void **state) {
    (void)state;
    const fitted f = fit(UNIFORM, 500, NULL, 0.1, 1);
    const tin_mesh *mesh = &f.model->mesh;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        const tin_point inside = tin_mesh_centre(mesh, e / 3);
        const tin_point corner = mesh->point[mesh->origin[e]];
        double z[2];
        assert_ok(tin_surface_evaluate(test_context(), f.surface, (double[]){inside.x, corner.x},
                                       (double[]){inside.y, corner.y}, 2, z, NULL, NULL));
        assert_true(z[1] == read_at(f.surface, corner).z);
    }
    release(f);
}

static void any_sound_tin_can_be_fitted_on(void **state) {
    (void)state;
    const fitted f = fit(UNIFORM, 900, franke, 0.01, 1);
    double *corners = corners_of(f.model);
    const size_t triangles = f.model->mesh.triangle_count;
    fitted again = {0};
    assert_ok(tin_model_import(test_context(), corners, triangles, f.sites, NULL, 0, &again.model));
    again.surface = surface_on(again.model, 0.01, 1);
    assert_near(read_at(again.surface, (tin_point){400, 300}).z,
                read_at(f.surface, (tin_point){400, 300}).z, 1e-9);
    release(again);
    assert_ok(tin_model_import(test_context(), corners + 9, triangles - 1, f.sites, NULL, 0,
                               &again.model));
    assert_int_equal(tin_verdict_faults(&again.model->verdict, TIN_FAULT_UNCOVERED_SITE, NULL),
                     f.model->buckets.count[0]);
    again.surface = surface_on(again.model, 0.01, 1);
    assert_true(isnan(read_at(again.surface, tin_mesh_centre(&f.model->mesh, 0)).z));
    release(again);
    again.model = must_triangulate(f.sites, NULL);
    again.surface = surface_on(again.model, TIN_AUTO, 0);
    assert_true(error_of(again, franke) < 0.002);
    release(again);
    memcpy(corners, corners + 9, 9 * sizeof *corners);
    assert_fails(
        tin_model_import(test_context(), corners, triangles, f.sites, NULL, 0, &again.model),
        TIN_ERROR_INPUT, "overlap");
    free(corners);
    release(f);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(value_and_gradient_are_continuous),
        cmocka_unit_test(a_plane_is_reproduced_at_any_smoothing),
        cmocka_unit_test(a_quadratic_is_reproduced_at_no_smoothing),
        cmocka_unit_test(the_error_on_frankes_function_falls_at_third_order),
        cmocka_unit_test(cross_validation_smooths_noise_and_refines_for_detail),
        cmocka_unit_test(a_void_stays_near_the_range),
        cmocka_unit_test(every_kind_gets_a_surface),
        cmocka_unit_test(a_value_does_not_depend_on_the_points_before_it),
        cmocka_unit_test(any_sound_tin_can_be_fitted_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
