/* The promise of an error, on seeded inputs. An argument gives their number. */
#include "base/random.h"
#include "model/model.h"
#include "oracle.h"
#include "scenes.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    PLANE,
    HILLS,
    NOISE,
    TERRACES,
    SPIKES,
    WHOLE_METRES,
    RELIEFS
};

static unsigned input_count = 150;

static tin_sites *terrain(point_kind kind, size_t count, int relief, uint64_t seed) {
    point_set set = point_set_make(kind, count, seed);
    tin_random random = {seed};
    tin_box box = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (size_t i = 0; i < set.count; i++)
        box = (tin_box){{fmin(box.low.x, set.x[i]), fmin(box.low.y, set.y[i])},
                        {fmax(box.high.x, set.x[i]), fmax(box.high.y, set.y[i])}};
    const double size = tin_magnitude(tin_minus(box.high, box.low));
    for (size_t i = 0; i < set.count; i++) {
        const double x = (set.x[i] - box.low.x) / size, y = (set.y[i] - box.low.y) / size;
        const double hills = 10 * sin(7 * x) * cos(5 * y), draw = tin_random_unit(&random);
        const double heights[RELIEFS] = {3 * x - 8 * y,
                                         hills,
                                         hills + draw,
                                         5 * floor(hills / 5),
                                         hills + (draw < 0.03 ? 40 : 0),
                                         round(hills)};
        set.z[i] = 1000 + heights[relief];
    }
    tin_sites *sites = sites_of(set);
    point_set_free(&set);
    return sites;
}

static bool holds(const tin_point corner[3], tin_point p) {
    const tin_box box = tin_box_of(corner, 3);
    return p.x >= box.low.x && p.x <= box.high.x && p.y >= box.low.y && p.y <= box.high.y &&
           oracle_orient(corner[0], corner[1], p) >= 0 &&
           oracle_orient(corner[1], corner[2], p) >= 0 &&
           oracle_orient(corner[2], corner[0], p) >= 0;
}

static void weigh(const tin_point corner[3], tin_point p, double weight[3]) {
    long double area[3];
    for (int k = 0; k < 3; k++) {
        const tin_point a = corner[(k + 1) % 3], b = corner[(k + 2) % 3];
        const long double ax = (long double)a.x - p.x, ay = (long double)a.y - p.y;
        const long double bx = (long double)b.x - p.x, by = (long double)b.y - p.y;
        /* Kahan's determinant keeps its digits in a sliver. */
        area[k] = fmal(ax, by, -(ay * bx)) - fmal(ay, bx, -(ay * bx));
    }
    for (int k = 0; k < 3; k++)
        weight[k] = (double)(area[k] / (area[0] + area[1] + area[2]));
}

/* Returns how many sites no triangle holds. */
static uint32_t assert_within(const tin_model *model, double error) {
    const tin_sites *sites = model->sites;
    uint32_t uncovered = 0;
    for (uint32_t s = 0; s < sites->count; s++) {
        bool is_covered = false;
        for (uint32_t t = 0; t < model->mesh.triangle_count; t++) {
            const uint32_t *v = tin_mesh_triangle(&model->mesh, t);
            tin_point corner[3];
            double weight[3];
            tin_mesh_corners(&model->mesh, t, corner);
            if (!holds(corner, sites->xy[s]))
                continue;
            is_covered = true;
            weigh(corner, sites->xy[s], weight);
            double height = 0;
            for (int k = 0; k < 3; k++)
                height += weight[k] * (model->z[v[k]] - sites->z[s]);
            assert_near(height, 0, error + 1e-12);
        }
        uncovered += !is_covered;
    }
    return uncovered;
}

static void assert_verifies(const tin_model *model, const tin_triangulate_options *options) {
    double *corners = corners_of(model);
    tin_verdict *verdict = NULL;
    assert_ok(tin_verify_triangulation(test_context(), corners, model->mesh.triangle_count,
                                       model->sites, options, &verdict));
    for (tin_fault fault = 0; tin_fault_name(fault); fault++)
        if (tin_verdict_faults(verdict, fault, NULL) > 0)
            fail_msg("seed %u: %s", (unsigned)options->seed, tin_fault_name(fault));
    tin_verdict_free(verdict);
    free(corners);
}

static tin_triangulate_options within(double error, uint32_t degree) {
    tin_triangulate_options options =
        triangulation_with(degree, TIN_START_DELAUNAY, TIN_OPTIMIZE_FLIP, TIN_REDUCE_ADD);
    options.max_error = error;
    return options;
}

/* Some sets have no such TIN: a point that faces a concave row keeps an edge to all that it needs.
 * Those are counted, and get no bound on the degree. */
static tin_model *approximate(const tin_sites *sites, tin_triangulate_options *options,
                              unsigned *refused) {
    tin_model *model = NULL;
    if (tin_triangulate(test_context(), sites, options, &model) == TIN_OK)
        return model;
    if (!strstr(tin_context_message(test_context()), "too many edges"))
        fail_msg("seed %u: %s", (unsigned)options->seed, tin_context_message(test_context()));
    ++*refused;
    options->max_degree = 0;
    return must_triangulate(sites, options);
}

static void every_site_is_within_the_error_or_the_run_fails(void **state) {
    (void)state;
    unsigned refused[POINT_KINDS] = {0}, all_refused = 0;
    for (unsigned seed = 0; seed < input_count; seed++) {
        tin_random random = {tin_scramble(seed)};
        const point_kind kind = seed % POINT_KINDS;
        const size_t count = 12 + tin_random_below(&random, 300);
        tin_sites *sites = terrain(kind, count, (int)tin_random_below(&random, RELIEFS), seed);
        const double error = ldexp(1, (int)tin_random_below(&random, 8) - 5);
        tin_triangulate_options options =
            within(error, (uint32_t[]){0, 8, 8, 10}[tin_random_below(&random, 4)]);
        options.seed = seed;
        tin_model *model = approximate(sites, &options, &refused[kind]);
        assert_int_equal(assert_within(model, error), 0);
        assert_verifies(model, &options);
        for (uint32_t v = 0; v < model->mesh.vertex_count; v++)
            assert_true(tin_point_equal(model->mesh.point[v], sites->xy[model->site_of[v]]));
        tin_model_free(model);
        tin_sites_free(sites);
    }
    for (point_kind kind = 0; kind < POINT_KINDS; kind++) {
        all_refused += refused[kind];
        if (refused[kind] > 0)
            printf("%s: the degree was refused %u times\n", point_kind_name(kind), refused[kind]);
    }
    /* Not so a lattice: the end of its last row, if that is short, faces the rest of the row
     * before. */
    assert_int_equal(refused[UNIFORM] + refused[CLUSTERED], 0);
    assert_true(all_refused <= input_count / 10);
}

static void lines_and_domains_are_kept(void **state) {
    (void)state;
    unsigned refused = 0;
    double removed = 0, all = 0;
    for (unsigned seed = 0; seed < 3 + input_count / 50; seed++) {
        survey_scene scene = survey_scene_make(seed);
        tin_triangulate_options options = within(seed % 2 ? 0.05 : 0.5, 8);
        options.constraints = scene.lines;
        options.seed = seed;
        tin_model *model = approximate(scene.sites, &options, &refused);
        assert_int_equal(assert_within(model, options.max_error), 0);
        assert_verifies(model, &options);
        removed += figure_of(model, TIN_FIGURE_REMOVED_SITES);
        all += figure_of(model, TIN_FIGURE_SITES);
        tin_model_free(model);
        survey_scene_free(&scene);
    }
    printf("with lines: the degree was refused %u times\n", refused);
    assert_true(refused <= input_count / 500);
    assert_true(removed > all / 3);
}

static void a_plane_needs_only_its_corners(void **state) {
    (void)state;
    tin_sites *sites = terrain(LATTICE, 2500, PLANE, 1);
    const tin_triangulate_options options = within(1e-6, 8);
    tin_model *model = must_triangulate(sites, &options);
    assert_int_equal(model->mesh.vertex_count, 4);
    tin_model_free(model);
    tin_sites_free(sites);
}

static void more_vertices_give_less_error(void **state) {
    (void)state;
    tin_sites *sites = terrain(LATTICE, 2500, HILLS, 1);
    double last = INFINITY;
    for (uint32_t size = 4; size <= 1024; size *= 4) {
        tin_triangulate_options options = within(0, 8);
        options.max_vertices = size;
        tin_model *model = must_triangulate(sites, &options);
        const double bound = figure_of(model, TIN_FIGURE_ERROR_BOUND);
        assert_in_range(model->mesh.vertex_count, size - size / 16, size);
        assert_true(bound < last);
        assert_int_equal(assert_within(model, last = bound), 0);
        tin_model_free(model);
    }
    tin_triangulate_options options = within(0.01, 8);
    options.max_vertices = 20;
    tin_model *model = NULL;
    assert_fails(tin_triangulate(test_context(), sites, &options, &model), TIN_ERROR_BOUND,
                 "not 20");
    tin_sites_free(sites);
}

static void verify_finds_a_site_beyond_the_error(void **state) {
    (void)state;
    tin_sites *sites = terrain(UNIFORM, 500, HILLS, 1);
    tin_triangulate_options options = within(1, 8);
    tin_model *model = must_triangulate(sites, &options);
    double *corners = corners_of(model);
    tin_verdict *verdict = NULL;
    options.max_error = 0.999999 * figure_of(model, TIN_FIGURE_MAX_ERROR);
    assert_ok(tin_verify_triangulation(test_context(), corners, model->mesh.triangle_count, sites,
                                       &options, &verdict));
    assert_int_equal(tin_verdict_faults(verdict, TIN_FAULT_ERROR, NULL), 1);
    tin_verdict_free(verdict);
    free(corners);
    tin_model_free(model);
    tin_sites_free(sites);
}

static double patch_height(const double *coefficient, size_t size, const double weight[3]) {
    int n = 0;
    while ((size_t)((n + 1) * (n + 2) / 2) < size)
        n++;
    double height = 0;
    for (int i = n; i >= 0; i--)
        for (int j = n - i; j >= 0; j--)
            height += *coefficient++ * tgamma(n + 1) / tgamma(i + 1) / tgamma(j + 1) /
                      tgamma(n - i - j + 1) * pow(weight[0], i) * pow(weight[1], j) *
                      pow(weight[2], n - i - j);
    return height;
}

static void assert_patches_are_close(const tin_model *model, const tin_build_options *options) {
    const tin_sites *sites = model->sites;
    for (uint32_t t = 0; t < model->mesh.triangle_count; t++) {
        double coefficients[TIN_MAX_PATCH_SIZE], weight[3], worst = 0;
        const size_t size = tin_model_patch(model, t, coefficients);
        tin_point corner[3];
        tin_mesh_corners(&model->mesh, t, corner);
        uint32_t count = 0;
        for (uint32_t s = 0; s < sites->count; s++) {
            if (model->owner[s] != t || (!options->borrow && !holds(corner, sites->xy[s])))
                continue;
            weigh(corner, sites->xy[s], weight);
            if (!options->borrow && weight[0] * weight[1] * weight[2] == 0)
                continue;
            worst = fmax(worst, fabs(patch_height(coefficients, size, weight) - sites->z[s]));
            count++;
        }
        assert_true(options->borrow || count >= options->min_samples);
        if (tin_model_triangle_value(model, t, TIN_TRIANGLE_OVER_ERROR) == 0)
            assert_near(worst, 0, options->max_error + 1e-9);
        else
            assert_true(count <= options->max_samples);
    }
}

/* Returns its triangles, as a share of those of the plain build. */
static double coarsened_share(const tin_sites *sites, tin_build_options options, double error) {
    tin_model *fine = must_build(sites, &options);
    options.max_error = error;
    tin_model *model = must_build(sites, &options);
    assert_patches_are_close(model, &options);
    double *corners = corners_of(model);
    tin_verdict *verdict = NULL;
    assert_ok(tin_verify(test_context(), corners, NULL, model->mesh.triangle_count, sites, &options,
                         &verdict));
    assert_true(tin_verdict_passed(verdict));
    const double share = (double)model->mesh.triangle_count / fine->mesh.triangle_count;
    assert_true(share <= 1);
    tin_verdict_free(verdict);
    free(corners);
    tin_model_free(model);
    tin_model_free(fine);
    return share;
}

static void a_full_triangle_has_a_close_patch(void **state) {
    (void)state;
    for (unsigned seed = 0; seed < input_count / 8; seed++) {
        tin_random random = {tin_scramble(seed)};
        const size_t count = 30 + tin_random_below(&random, 600);
        tin_sites *sites =
            terrain(seed % ROUNDED_LINE, count, (int)tin_random_below(&random, RELIEFS), seed);
        coarsened_share(sites, options_with(10, 29, 8),
                        ldexp(1, (int)tin_random_below(&random, 6) - 4));
        tin_sites_free(sites);
    }
    tin_sites *sites = terrain(UNIFORM, 3000, HILLS, 1);
    assert_true(coarsened_share(sites, options_with(10, 29, 8), 0.1) < 0.3);
    tin_sites_free(sites);
}

static void triangles_grow_between_lines_too(void **state) {
    (void)state;
    const unsigned count = 3 + input_count / 500;
    unsigned grown = 0;
    for (unsigned seed = 0; seed < count; seed++) {
        survey_scene scene = survey_scene_make(seed);
        tin_build_options options = options_with(10, 29, 8);
        options.constraints = scene.lines;
        options.borrow = true;
        grown += coarsened_share(scene.sites, options, 0.5) < 1;
        survey_scene_free(&scene);
    }
    assert_true(grown > count * 0.8);
}

int main(int count, char **arguments) {
    input_count = count > 1 ? (unsigned)strtoul(arguments[1], NULL, 10) : input_count;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_site_is_within_the_error_or_the_run_fails),
        cmocka_unit_test(lines_and_domains_are_kept),
        cmocka_unit_test(a_plane_needs_only_its_corners),
        cmocka_unit_test(more_vertices_give_less_error),
        cmocka_unit_test(verify_finds_a_site_beyond_the_error),
        cmocka_unit_test(a_full_triangle_has_a_close_patch),
        cmocka_unit_test(triangles_grow_between_lines_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
