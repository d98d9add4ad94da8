#include "base/random.h"
#include "support.h"

#include <math.h>
#include <stdlib.h>

static double on_plane(const point_set *set, double x, double y) {
    return 500 + 0.25 * (x - set->x[0]) - 0.125 * (y - set->y[0]);
}

static void check_plane(point_kind kind, size_t count, uint32_t min_samples) {
    point_set set = point_set_make(kind, count, 3);
    for (size_t i = 0; i < count; i++)
        set.z[i] = on_plane(&set, set.x[i], set.y[i]);
    tin_sites *sites = sites_of(set);
    const tin_build_options options = options_with(min_samples, 0, 8);
    tin_model *model = must_build(sites, &options);
    const double tolerance = 1e-11 * (500 + tin_sites_diameter(sites, NULL));
    const double *xy = tin_model_xy(model);
    for (size_t v = 0; v < tin_model_vertex_count(model); v++)
        assert_near(tin_model_z(model)[v], on_plane(&set, xy[2 * v], xy[2 * v + 1]), tolerance);
    assert_near(figure_of(model, TIN_FIGURE_MAX_ERROR), 0, tolerance);
    assert_near(tin_model_triangle_value(model, 0, TIN_TRIANGLE_DZ_DX), 0.25, 1e-6);
    assert_near(tin_model_triangle_value(model, 0, TIN_TRIANGLE_DZ_DY), -0.125, 1e-6);
    tin_model_free(model);
    tin_sites_free(sites);
    point_set_free(&set);
}

static void a_plane_comes_back(void **state) {
    (void)state;
    for (point_kind kind = 0; kind < ROUNDED_LINE; kind++) {
        check_plane(kind, 1500, 10);
        check_plane(kind, 12, 10);
        check_plane(kind, 60, 1);
    }
}

/* At a least-squares fit the residuals are orthogonal to every vertex's hat function. */
static void residuals_are_those_of_least_squares(void **state) {
    (void)state;
    tin_sites *sites = sites_of_kind(UNIFORM, 10000, 1);
    tin_model *model = must_build(sites, NULL);
    double *pull = must_allocate(tin_model_vertex_count(model), sizeof *pull);
    double *weight = must_allocate(tin_model_vertex_count(model), sizeof *weight);
    double squares = 0;
    for (size_t s = 0; s < tin_sites_count(sites); s++) {
        const size_t t = (size_t)tin_model_site_value(model, s, TIN_SITE_TRIANGLE);
        const double residual = tin_model_site_value(model, s, TIN_SITE_RESIDUAL);
        double x = 0;
        double z = residual;
        for (unsigned i = 0; i < 3; i++) {
            const size_t v = tin_model_triangles(model)[3 * t + i];
            const double b = tin_model_site_value(model, s, TIN_SITE_B1 + i);
            pull[v] += b * residual;
            weight[v] += b;
            x += b * tin_model_xy(model)[2 * v];
            z += b * tin_model_z(model)[v];
        }
        assert_near(x, tin_sites_xy(sites)[2 * s], 1e-9);
        assert_near(z, tin_sites_z(sites)[s], 1e-9);
        assert_true(fabs(residual) <= tin_model_triangle_value(model, t, TIN_TRIANGLE_MAX_ERROR));
        squares += residual * residual;
    }
    const double rmse = figure_of(model, TIN_FIGURE_RMSE);
    assert_near(rmse, sqrt(squares / 10000), 1e-12);
    for (size_t v = 0; v < tin_model_vertex_count(model); v++)
        assert_near(pull[v] / weight[v], 0, 0.1 * rmse);
    free(pull);
    free(weight);
    tin_model_free(model);
    tin_sites_free(sites);
}

static void vertices_over_voids_stay_near_the_range(void **state) {
    (void)state;
    const point_kind kinds[] = {RING, CORRIDOR, ISLANDS, CROSS_SECTIONS, SPIRAL, OUTLIERS};
    for (size_t k = 0; k < COUNT_OF(kinds); k++) {
        point_set set = point_set_make(kinds[k], 2000, 4);
        tin_random random = {k};
        for (size_t i = 0; i < set.count; i++)
            set.z[i] = (set.z[i] > 100 ? 9 : 0) + tin_random_unit(&random); /* cliffs, with noise */
        tin_sites *sites = sites_of(set);
        tin_model *model = must_build(sites, NULL);
        for (size_t v = 0; v < tin_model_vertex_count(model); v++)
            assert_near(tin_model_z(model)[v], 5, 5.5);
        tin_model_free(model);
        tin_sites_free(sites);
        point_set_free(&set);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_plane_comes_back),
        cmocka_unit_test(residuals_are_those_of_least_squares),
        cmocka_unit_test(vertices_over_voids_stay_near_the_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
