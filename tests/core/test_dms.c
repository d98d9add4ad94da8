#include "base/random.h"
#include "model/model.h"
#include "scenes.h"
#include "spline/dms.h"

#include <stdlib.h>

typedef struct spline {
    survey_scene scene;
    tin_model *model;
    tin_space space;
    tin_dms dms;
    tin_random random;
} spline;

/* Count-bounded meshes, meshes through the sites with their needles, and domains with holes. */
#define MESHES 9

static void make_mesh(spline *s, int which) {
    static const point_kind kinds[] = {UNIFORM, CLUSTERED, LATTICE, FAR_OFFSET, UNIFORM, LATTICE};
    if (which >= (int)COUNT_OF(kinds)) {
        s->scene = survey_scene_make((uint64_t)which);
        assert_ok(tin_fit_mesh(test_context(), s->scene.sites, s->scene.lines, TIN_AUTO, NULL,
                               &s->model));
        return;
    }
    s->scene.sites = sites_of_kind(kinds[which], which < 4 ? 300 : 40, 1);
    s->model =
        which < 4 ? must_build(s->scene.sites, NULL) : must_triangulate(s->scene.sites, NULL);
}

/* Its coefficients are random, from 0 to 1. */
static spline spline_on(int which, int subdivisions) {
    spline s = {.random = {(uint64_t)which}};
    make_mesh(&s, which);
    const tin_mesh *mesh = &s.model->mesh;
    assert_ok(tin_space_create(test_context(), &s.space, mesh->point, mesh->vertex_count,
                               mesh->origin, NULL, mesh->triangle_count));
    for (int level = 0; level < subdivisions; level++)
        assert_ok(tin_space_subdivide(&s.space));
    assert_ok(tin_dms_create(&s.dms, &s.space, mesh, NULL));
    for (uint32_t i = 0; i < s.dms.size; i++)
        s.dms.coefficient[i] = tin_random_unit(&s.random);
    return s;
}

static void release(spline *s) {
    tin_dms_clear(&s->dms);
    tin_space_clear(&s->space);
    tin_model_free(s->model);
    survey_scene_free(&s->scene);
}

/* One in three is on an edge, and one in nine at a vertex. */
static tin_spot any_spot(spline *s) {
    const uint32_t edge = tin_random_below(&s->random, 3 * s->dms.mesh.triangle_count);
    const uint32_t kind = tin_random_below(&s->random, 9);
    const double along = kind == 0 ? 0 : tin_random_unit(&s->random);
    const double inward = kind < 3 ? 0 : tin_random_unit(&s->random);
    tin_spot spot = {.triangle = edge / 3};
    spot.weight[edge % 3] = (1 - along) * (1 - inward);
    spot.weight[tin_next(edge) % 3] = along * (1 - inward);
    spot.weight[tin_previous(edge) % 3] = inward;
    return spot;
}

/* Of a spline that is not subdivided. */
static tin_point place_of(const spline *s, const tin_spot *spot, tin_point origin) {
    tin_point corner[3];
    tin_point p = {0, 0};
    tin_mesh_corners(&s->model->mesh, (uint32_t)spot->triangle, corner);
    for (int i = 0; i < 3; i++)
        p = tin_step(p, tin_minus(corner[i], origin), spot->weight[i]);
    return p;
}

static tin_point knot_of(const spline *s, uint32_t edge, int k, tin_point origin) {
    const tin_point *knot = s->dms.cloud[s->dms.mesh.origin[edge]].knot;
    /* Any fourth knot will do. */
    const tin_point offset =
        k < 3 ? knot[k] : tin_between(knot[0], tin_between(knot[1], knot[2], 0.4), 0.7);
    return tin_step(tin_minus(tin_tail(&s->model->mesh, edge), origin), offset, 1);
}

static void add_values(void *values, const uint32_t index[10], const tin_expansion part[10]) {
    for (int i = 0; i < 10; i++)
        ((double *)values)[index[i]] += part[i].part[0];
}

static void the_basis_sums_to_1_and_is_not_negative(void **state) {
    (void)state;
    for (int which = 0; which < MESHES; which++) {
        spline s = spline_on(which, which < 6 ? which % 3 : 0);
        double *value = must_allocate(s.dms.size, sizeof *value);
        for (int trial = 0; trial < 300; trial++) {
            const tin_spot spot = any_spot(&s);
            tin_dms_basis(&s.dms, &spot, add_values, value);
            double sum = 0;
            double least = 0;
            for (uint32_t i = 0; i < s.dms.size; i++) {
                sum += value[i];
                least = tin_min(least, value[i]);
                value[i] = 0;
            }
            assert_near(sum, 1, 1e-11);
            assert_near(least, 0, 1e-9);
        }
        free(value);
        release(&s);
    }
}

/* Micchelli's recurrence, at the origin. */
static double simplex_spline(const tin_point *knot, int count) {
    assert(count >= 3);
    int best[3] = {0};
    double area = 0;
    for (int a = 0; a < count; a++)
        for (int b = a + 1; b < count; b++)
            for (int c = b + 1; c < count; c++)
                if (fabs(tin_doubled_area(knot[a], knot[b], knot[c])) > fabs(area)) {
                    area = tin_doubled_area(knot[a], knot[b], knot[c]);
                    memcpy(best, (int[]){a, b, c}, sizeof best);
                }
    double sum = 0;
    for (int i = 0; i < 3; i++) {
        const double weight = tin_cross(knot[best[(i + 1) % 3]], knot[best[(i + 2) % 3]]) / area;
        if (count == 3 && !(weight > 0))
            return 0;
        tin_point rest[6];
        memcpy(rest, knot, (size_t)count * sizeof *rest);
        rest[best[i]] = rest[count - 1];
        sum += weight * (count == 3 ? 1 / fabs(area) : simplex_spline(rest, count - 1));
    }
    return sum;
}

static const int cubic_powers[10][3] = {{3, 0, 0}, {2, 1, 0}, {2, 0, 1}, {1, 2, 0}, {1, 1, 1},
                                        {1, 0, 2}, {0, 3, 0}, {0, 2, 1}, {0, 1, 2}, {0, 0, 3}};

static double by_definition(const spline *s, const tin_spot *spot) {
    const tin_point origin = s->model->mesh.point[0];
    const tin_point p = place_of(s, spot, origin);
    double sum = 0;
    for (uint32_t t = 0; t < s->dms.mesh.triangle_count; t++) {
        for (int i = 0; i < 10; i++) {
            tin_point knot[6];
            tin_point last[3];
            int count = 0;
            for (uint32_t c = 0; c < 3; c++)
                for (int k = 0; k <= cubic_powers[i][c]; k++)
                    last[c] = knot[count++] = tin_minus(knot_of(s, 3 * t + c, k, origin), p);
            sum += s->dms.coefficient[s->dms.index[t][i]] *
                   tin_doubled_area(last[0], last[1], last[2]) * simplex_spline(knot, 6);
        }
    }
    return sum;
}

static void it_is_the_sum_of_its_simplex_splines(void **state) {
    (void)state;
    spline s = spline_on(0, 0);
    for (int trial = 0; trial < 150; trial++) {
        const tin_spot spot = any_spot(&s);
        if (spot.weight[0] * spot.weight[1] * spot.weight[2] > 0)
            assert_near(tin_dms_evaluate(&s.dms, &spot, NULL).part[0], by_definition(&s, &spot),
                        1e-8);
    }
    release(&s);
}

/* Any cubic is a sum of cubes of linear functions, whose blossoms are plain products. */
static void cubics_are_reproduced(void **state) {
    (void)state;
    for (int which = 0; which < MESHES; which++) {
        spline s = spline_on(which, 0);
        const tin_point origin = s.model->mesh.point[0];
        const tin_point slope = {1e-3 * cos(which), 1e-3 * sin(which)};
        for (uint32_t t = 0; t < s.dms.mesh.triangle_count; t++) {
            for (int i = 0; i < 10; i++) {
                double product = 1;
                for (uint32_t c = 0; c < 3; c++)
                    for (int k = 0; k < cubic_powers[i][c]; k++)
                        product *= 0.3 + tin_dot(slope, knot_of(&s, 3 * t + c, k, origin));
                s.dms.coefficient[s.dms.index[t][i]] = product;
            }
        }
        for (int trial = 0; trial < 1000; trial++) {
            const tin_spot spot = any_spot(&s);
            const double linear = 0.3 + tin_dot(slope, place_of(&s, &spot, origin));
            tin_hessian hessian;
            const tin_jet jet = tin_dms_evaluate(&s.dms, &spot, &hessian);
            assert_near(jet.part[0], linear * linear * linear, 1e-11);
            assert_near(jet.part[1], 3 * linear * linear * slope.x, 1e-11);
            assert_near(jet.part[2], 3 * linear * linear * slope.y, 1e-11);
            assert_near(hessian.part[0], 6 * linear * slope.x * slope.x, 1e-9);
            assert_near(hessian.part[1], 6 * linear * slope.x * slope.y, 1e-9);
            assert_near(hessian.part[2], 6 * linear * slope.y * slope.y, 1e-9);
        }
        release(&s);
    }
}

/* On a path from the centre of one triangle, at -1, through a place on its edge, to the centre of
 * the next, at 1. */
static tin_hessian hessian_on_path(const tin_dms *dms, uint32_t edge, double along, double at) {
    const uint32_t half = at < 0 ? edge : dms->mesh.twin[edge];
    const double share = at < 0 ? along : 1 - along;
    tin_spot spot = {half / 3, .weight = {fabs(at) / 3, fabs(at) / 3, fabs(at) / 3}};
    spot.weight[half % 3] += (1 - fabs(at)) * (1 - share);
    spot.weight[tin_next(half) % 3] += (1 - fabs(at)) * share;
    tin_hessian hessian;
    tin_dms_evaluate(dms, &spot, &hessian);
    return hessian;
}

static double apart(tin_hessian a, tin_hessian b) {
    return fabs(a.part[0] - b.part[0]) + fabs(a.part[1] - b.part[1]) + fabs(a.part[2] - b.part[2]);
}

/* Halving toward the greater change ends at a jump, if the path has one of any size that matters:
 * at the edge, or at a knot line beside it. */
static void second_derivatives_are_continuous(void **state) {
    (void)state;
    for (int which = 0; which < MESHES; which++) {
        spline s = spline_on(which, which < 6 ? (which + 1) % 3 : 0);
        for (int trial = 0; trial < 200; trial++) {
            const uint32_t edge = tin_random_below(&s.random, 3 * s.dms.mesh.triangle_count);
            const double along = tin_random_unit(&s.random);
            if (s.dms.mesh.twin[edge] == TIN_NONE)
                continue;
            double at[2] = {-tin_random_unit(&s.random), tin_random_unit(&s.random)};
            tin_hessian end[2] = {hessian_on_path(&s.dms, edge, along, at[0]),
                                  hessian_on_path(&s.dms, edge, along, at[1])};
            double largest = 0;
            for (int halving = 0; halving < 26; halving++) {
                const double middle = (at[0] + at[1]) / 2;
                const tin_hessian there = hessian_on_path(&s.dms, edge, along, middle);
                const int dropped = apart(end[0], there) > apart(there, end[1]);
                largest = tin_max(largest, apart(end[0], end[1]));
                at[dropped] = middle;
                end[dropped] = there;
            }
            assert_near(apart(end[0], end[1]) / largest, 0, 1e-3);
            assert_near(apart(hessian_on_path(&s.dms, edge, along, -1e-7),
                              hessian_on_path(&s.dms, edge, along, 1e-7)) /
                            largest,
                        0, 1e-3);
        }
        release(&s);
    }
}

static double hills(double x, double y) {
    return 40 * sin(x / 130) * cos(y / 170);
}

static tin_surface *fit_hills(const tin_model *model, tin_spline kind, unsigned threads) {
    tin_fit_options options;
    tin_fit_defaults(&options);
    options.spline = kind;
    tin_surface *surface = NULL;
    tin_context_set_threads(test_context(), threads);
    assert_ok(tin_fit(test_context(), model, &options, &surface));
    assert_true(tin_surface_figure(surface, TIN_SURFACE_SPLINE) == (double)kind);
    return surface;
}

/* Returns the root mean square error of the second derivatives, over their greatest size. */
static double check_second_derivatives(const tin_surface *surface) {
    tin_random random = {1};
    double squares = 0;
    for (int trial = 0; trial < 500; trial++) {
        const double x = 200 + 600 * tin_random_unit(&random);
        const double y = 200 + 600 * tin_random_unit(&random);
        double dx[3], dy[3], xx = 0, xy = 0, yy = 0;
        assert_ok(tin_surface_evaluate(test_context(), surface, (double[]){x, x + 1e-5, x},
                                       (double[]){y, y, y + 1e-5}, 3, NULL, dx, dy));
        assert_ok(
            tin_surface_second_derivatives(test_context(), surface, &x, &y, 1, &xx, &xy, &yy));
        assert_near(xx, (dx[1] - dx[0]) / 1e-5, 1e-7);
        assert_near(xy, (dy[1] - dy[0]) / 1e-5, 1e-7);
        assert_near(yy, (dy[2] - dy[0]) / 1e-5, 1e-7);
        squares += pow(xx + hills(x, y) / (130 * 130), 2) + pow(yy + hills(x, y) / (170 * 170), 2);
    }
    return sqrt(squares / 1000) * 130 * 130 / 40;
}

static void a_fit_has_truer_curvature_than_clough_tochers(void **state) {
    (void)state;
    point_set set = point_set_make(UNIFORM, 200, 1);
    for (size_t i = 0; i < set.count; i++)
        set.z[i] = hills(set.x[i], set.y[i]);
    tin_sites *sites = sites_of(set);
    tin_model *model = must_build(sites, NULL);
    tin_surface *usual = fit_hills(model, TIN_SPLINE_CLOUGH_TOCHER, 1);
    tin_surface *dms = fit_hills(model, TIN_SPLINE_DMS, 1);
    tin_surface *again = fit_hills(model, TIN_SPLINE_DMS, 3);
    const double error = check_second_derivatives(dms);
    assert_near(error, 0, 0.05);
    assert_near(error / check_second_derivatives(usual), 0, 0.8);
    assert_true(error == check_second_derivatives(again));
    const double outside = -50;
    double xx = 0;
    assert_ok(tin_surface_second_derivatives(test_context(), dms, &outside, &outside, 1, &xx, NULL,
                                             NULL));
    assert_true(isnan(xx));
    tin_surface_free(usual);
    tin_surface_free(dms);
    tin_surface_free(again);
    tin_model_free(model);
    tin_sites_free(sites);
    point_set_free(&set);
}

/* Needles and flat triangles upset neither the start nor the equations. */
static void every_kind_gets_a_surface_near_its_heights(void **state) {
    (void)state;
    tin_fit_options options;
    tin_fit_defaults(&options);
    options.spline = TIN_SPLINE_DMS;
    options.subdivisions = 1;
    for (int trial = 0; trial < 2 * POINT_KINDS; trial++) {
        point_set set = point_set_make((point_kind)(trial / 2), 40, 2);
        double low = INFINITY, high = -INFINITY, z[40], xx[40];
        for (size_t i = 0; i < set.count; i++) {
            low = tin_min(low, set.z[i]);
            high = tin_max(high, set.z[i]);
        }
        tin_sites *sites = sites_of(set);
        tin_model *model = NULL;
        tin_surface *surface = NULL;
        const tin_triangulate_options delaunay = triangulation_with(0, 0, 0, 0);
        const tin_status status = trial % 2
                                      ? tin_triangulate(test_context(), sites, &delaunay, &model)
                                      : tin_fit_mesh(test_context(), sites, NULL, 0, NULL, &model);
        assert_ok(status);
        assert_ok(tin_fit(test_context(), model, &options, &surface));
        assert_ok(
            tin_surface_evaluate(test_context(), surface, set.x, set.y, set.count, z, NULL, NULL));
        assert_ok(tin_surface_second_derivatives(test_context(), surface, set.x, set.y, set.count,
                                                 xx, NULL, NULL));
        double squares = 0;
        for (size_t i = 0; i < set.count; i++) {
            assert_true(isfinite(xx[i]));
            squares += pow(z[i] - set.z[i], 2) / (double)set.count;
        }
        tin_surface *usual = NULL;
        tin_fit_options usual_options = options;
        usual_options.spline = TIN_SPLINE_CLOUGH_TOCHER;
        assert_ok(tin_fit(test_context(), model, &usual_options, &usual));
        /* The heights have a noise of 0.3. */
        assert_near(sqrt(squares), 0,
                    2 * tin_surface_figure(usual, TIN_SURFACE_RMSE) + 0.02 * (high - low) + 0.3);
        tin_surface_free(usual);
        tin_surface_free(surface);
        tin_model_free(model);
        tin_sites_free(sites);
        point_set_free(&set);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_basis_sums_to_1_and_is_not_negative),
        cmocka_unit_test(it_is_the_sum_of_its_simplex_splines),
        cmocka_unit_test(cubics_are_reproduced),
        cmocka_unit_test(second_derivatives_are_continuous),
        cmocka_unit_test(a_fit_has_truer_curvature_than_clough_tochers),
        cmocka_unit_test(every_kind_gets_a_surface_near_its_heights),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
