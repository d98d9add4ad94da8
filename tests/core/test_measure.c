/* Contours, volumes and draping: properties on seeded grounds, at survey-sized coordinates. */
#include "support.h"

#include "base/random.h"

#define SIDE 9
#define MOST_FACES (2 * SIDE * SIDE)
#define EAST 21530000.0
#define NORTH 6782000.0

static double draw(tin_random *random) {
    return tin_random_below(random, 1000000) / 1e6;
}

/* A lattice with holes. Even seeds have whole heights, and seeds that 3 divides have walls. */
static size_t make_faces(uint64_t seed, double cell, double corners[MOST_FACES][3][3]) {
    tin_random random = {seed};
    double node[SIDE + 1][SIDE + 1][3];
    const double jitter = seed % 4 ? 0.4 : 0;
    for (int i = 0; i <= SIDE; i++) {
        for (int k = 0; k <= SIDE; k++) {
            node[i][k][0] = EAST + cell * (i + jitter * draw(&random));
            node[i][k][1] = NORTH + cell * (k + jitter * draw(&random));
            node[i][k][2] = seed % 2 ? 4 * draw(&random) : tin_random_below(&random, 4);
        }
    }
    size_t count = 0;
    for (int face = 0; face < MOST_FACES; face++) {
        const int i = face / 2 / SIDE;
        const int k = face / 2 % SIDE;
        const double *corner[3] = {node[i][k], node[i + face % 2][k + 1 - face % 2],
                                   node[i + 1][k + 1]};
        const double step = seed % 3 == 0 && draw(&random) < 0.2 ? 1 : 0;
        for (int c = 0; c < 3; c++)
            memcpy(corners[count][c], (double[]){corner[c][0], corner[c][1], corner[c][2] + step},
                   sizeof corners[0][0]);
        count += draw(&random) > 0.1;
    }
    return count;
}

static tin_ground *ground_of(uint64_t seed, double cell) {
    double corners[MOST_FACES][3][3];
    const size_t count = make_faces(seed, cell, corners);
    tin_ground *ground = NULL;
    assert_ok(tin_ground_create(test_context(), (double *)corners, count, 0, &ground));
    return ground;
}

static tin_paths *contours_of(const tin_ground *ground, bool makes_bands) {
    tin_contour_options options;
    tin_contour_defaults(&options);
    options.interval = 0.5;
    options.makes_bands = makes_bands;
    tin_paths *paths = NULL;
    assert_ok(tin_contour(test_context(), ground, &options, &paths));
    assert_true(tin_paths_count(paths) > 0);
    return paths;
}

static double height_at(const tin_ground *ground, double x, double y) {
    double z = 0;
    assert_ok(tin_ground_evaluate(test_context(), ground, &x, &y, 1, &z, NULL, NULL));
    return z;
}

static tin_volumes *volumes_of(const tin_ground *ground, const tin_ground *against, double level,
                               const tin_constraints *domain) {
    tin_volume_options options;
    tin_volume_defaults(&options);
    options.against = against;
    options.levels = &level;
    options.level_count = 1;
    options.domain = domain;
    tin_volumes *volumes = NULL;
    assert_ok(tin_volume(test_context(), ground, &options, &volumes));
    return volumes;
}

static void contour_vertices_drape_to_their_level(void **state) {
    (void)state;
    for (uint64_t seed = 1; seed < 90; seed += seed % 3 == 2 ? 2 : 1) {
        tin_ground *ground = ground_of(seed, 10);
        tin_paths *lines = contours_of(ground, false);
        for (size_t i = 0, count = 0; i < tin_paths_count(lines); i++) {
            const double *p = tin_paths_xyz(lines, i, &count);
            for (size_t k = 0; k < count; k++, p += 3) {
                assert_true(p[2] == tin_paths_value(lines, i, TIN_PATH_LEVEL));
                assert_near(height_at(ground, p[0], p[1]), p[2], 1e-7);
            }
        }
        tin_paths_free(lines);
        tin_ground_free(ground);
    }
}

static double ring_area(const tin_paths *paths, size_t ring) {
    size_t count = 0;
    const double *p = tin_paths_xyz(paths, ring, &count);
    assert_memory_equal(p, p + 3 * (count - 1), 3 * sizeof *p);
    double area = 0;
    for (size_t k = 1; k < count; k++, p += 3)
        area += ((p[0] - EAST) * (p[4] - NORTH) - (p[3] - EAST) * (p[1] - NORTH)) / 2;
    return area;
}

/* The bands up to a level are what a volume finds below it, by other code. */
static void bands_add_up_to_the_ground(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 120; seed++) {
        tin_ground *ground = ground_of(seed, 10);
        tin_paths *rings = contours_of(ground, true);
        double sum = 0;
        for (size_t i = 0; i < tin_paths_count(rings); i++) {
            const double upper = tin_paths_value(rings, i, TIN_PATH_UPPER_LEVEL);
            assert_true(tin_paths_value(rings, i, TIN_PATH_IS_HOLE) == (ring_area(rings, i) < 0));
            sum += ring_area(rings, i);
            if (upper == tin_paths_value(rings, i + 1, TIN_PATH_UPPER_LEVEL))
                continue;
            tin_volumes *volumes = volumes_of(ground, NULL, upper, NULL);
            assert_near(sum, tin_volumes_value(volumes, 0, TIN_VOLUME_FILL_AREA), 1e-5);
            tin_volumes_free(volumes);
        }
        assert_near(sum, tin_ground_figure(ground, TIN_GROUND_AREA), 1e-5);
        tin_paths_free(rings);
        tin_ground_free(ground);
    }
}

static tin_constraints *star(tin_context *context, bool is_inverse, tin_status *status) {
    double xyz[64][3] = {{0}};
    for (int i = 0; i < 64; i++) {
        const double reach = i >= 60 ? 900 : i % 2 ? 12 : 30;
        const double turn = i >= 60 ? i * M_PI / 2 : i * M_PI / 30;
        xyz[i][0] = EAST + 40 + reach * cos(turn);
        xyz[i][1] = NORTH + 40 + reach * sin(turn);
    }
    tin_constraints *domain = NULL;
    *status = tin_constraints_create(context, (double *)xyz, (size_t[]){60, 4},
                                     (tin_line_kind[]){TIN_LINE_RING, TIN_LINE_RING},
                                     is_inverse ? 2 : 1, &domain);
    return domain;
}

static void swapping_swaps_cut_and_fill_and_parts_add_up(void **state) {
    (void)state;
    static const tin_volume_value mirror[] = {TIN_VOLUME_FILL,
                                              TIN_VOLUME_CUT,
                                              TIN_VOLUME_NET,
                                              TIN_VOLUME_AREA,
                                              TIN_VOLUME_FILL_AREA,
                                              TIN_VOLUME_CUT_AREA,
                                              TIN_VOLUME_AREA_ONLY_AGAINST,
                                              TIN_VOLUME_AREA_ONLY_GROUND};
    tin_status status = TIN_OK;
    tin_constraints *parts[] = {star(test_context(), false, &status),
                                star(test_context(), true, &status)};
    for (uint64_t seed = 0; seed < 24; seed++) {
        tin_ground *a = ground_of(seed, 10);
        tin_ground *b = ground_of(seed + 100, seed % 8 ? 1.3 * (double)seed : 10);
        tin_volumes *found[] = {volumes_of(a, b, 0, NULL), volumes_of(b, a, 0, NULL),
                                volumes_of(a, b, 0, parts[0]), volumes_of(a, b, 0, parts[1])};
        assert_true(tin_volumes_value(found[0], 0, TIN_VOLUME_CUT) > 0);
        for (tin_volume_value value = 0; value < COUNT_OF(mirror); value++) {
            const double whole = tin_volumes_value(found[0], 0, value);
            assert_near(tin_volumes_value(found[1], 0, mirror[value]),
                        value == TIN_VOLUME_NET ? -whole : whole, 1e-7);
            assert_near(tin_volumes_value(found[2], 0, value) +
                            tin_volumes_value(found[3], 0, value),
                        whole, 1e-5);
        }
        for (size_t i = 0; i < 4; i++)
            tin_volumes_free(found[i]);
        tin_ground_free(a);
        tin_ground_free(b);
    }
    tin_constraints_free(parts[0]);
    tin_constraints_free(parts[1]);
}

static void draped_lines_lie_on_the_ground_or_off_it(void **state) {
    (void)state;
    for (uint64_t seed = 1; seed < 90; seed++) {
        tin_ground *ground = ground_of(seed, 10);
        tin_random random = {seed};
        double xy[20];
        for (int i = 0; i < 20; i++)
            xy[i] = (i % 2 ? NORTH : EAST) - 10 + 110 * draw(&random);
        tin_paths *paths = NULL;
        assert_ok(tin_drape(test_context(), ground, xy, (size_t[]){10}, 1, 0, &paths));
        double reached = 0;
        for (size_t i = 0, count = 0; i < tin_paths_count(paths); i++) {
            const double *p = tin_paths_xyz(paths, i, &count);
            assert_near(tin_paths_value(paths, i, TIN_PATH_FROM), reached, 1e-6);
            for (size_t k = 1; k < count; k++, p += 3) {
                const double length = hypot(p[3] - p[0], p[4] - p[1]);
                const double z = height_at(ground, (p[0] + p[3]) / 2, (p[1] + p[4]) / 2);
                reached += length;
                if (tin_paths_value(paths, i, TIN_PATH_IS_ON_GROUND) == 0)
                    assert_true(isnan(z) && isnan(p[2]) && isnan(p[5]));
                else if (length > 0)
                    assert_near((p[2] + p[5]) / 2, z, 1e-7);
            }
        }
        tin_paths_free(paths);
        tin_ground_free(ground);
    }
}

static void a_model_is_a_ground(void **state) {
    (void)state;
    tin_sites *sites = sites_of_kind(UNIFORM, 200, 1);
    tin_model *model = must_triangulate(sites, NULL);
    tin_ground *ground = NULL;
    assert_ok(tin_ground_of_model(test_context(), model, &ground));
    tin_model_free(model);
    for (size_t i = 0; i < tin_sites_count(sites); i++)
        assert_true(height_at(ground, tin_sites_xy(sites)[2 * i], tin_sites_xy(sites)[2 * i + 1]) ==
                    tin_sites_z(sites)[i]);
    tin_paths *paths = NULL;
    assert_fails(tin_contour(test_context(), ground, NULL, &paths), TIN_ERROR_OPTION, "interval");
    tin_ground_free(ground);
    tin_sites_free(sites);
}

static void *fail_at(void *user, void *block, size_t size) {
    int *left = user;
    if (size == 0)
        free(block);
    return size == 0 || --*left == 0 ? NULL : realloc(block, size);
}

/* One face is there twice, and another ends on an edge. */
static tin_status use_a_ground(tin_context *context) {
    static const double faces[][9] = {
        {0, 0, 0, 8, 0, 2, 4, 4, 3}, {0, 0, 0, 8, 0, 2, 4, 4, 3}, {0, 0, 0, 4, 0, 1, 4, -4, 0}};
    tin_ground *ground = NULL;
    tin_paths *paths[3] = {NULL};
    tin_volumes *volumes = NULL;
    tin_contour_options contouring;
    tin_volume_options measuring;
    tin_contour_defaults(&contouring);
    tin_volume_defaults(&measuring);
    contouring.interval = 1;
    tin_status status = TIN_OK;
    tin_constraints *domain = star(context, false, &status);
    if (status == TIN_OK)
        status = tin_ground_create(context, (const double *)faces, 3, 0, &ground);
    for (int i = 0; status == TIN_OK && i < 2; i++) {
        contouring.makes_bands = i;
        status = tin_contour(context, ground, &contouring, &paths[i]);
    }
    if (status == TIN_OK)
        status =
            tin_drape(context, ground, (double[]){3, -9, 3, 9}, (size_t[]){2}, 1, 0, &paths[2]);
    measuring.against = ground;
    measuring.domain = domain;
    if (status == TIN_OK)
        status = tin_volume(context, ground, &measuring, &volumes);
    tin_volumes_free(volumes);
    for (size_t i = 0; i < 3; i++)
        tin_paths_free(paths[i]);
    tin_ground_free(ground);
    tin_constraints_free(domain);
    return status;
}

static void every_allocation_may_fail(void **state) {
    (void)state;
    for (int turn = 2, left = 0; left <= 0; turn++) {
        tin_context *context = NULL;
        left = turn;
        assert_int_equal(tin_context_create(fail_at, &left, &context), TIN_OK);
        const tin_status status = use_a_ground(context);
        assert_int_equal(status, left > 0 ? TIN_OK : TIN_ERROR_MEMORY);
        tin_context_free(context);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(contour_vertices_drape_to_their_level),
        cmocka_unit_test(bands_add_up_to_the_ground),
        cmocka_unit_test(swapping_swaps_cut_and_fill_and_parts_add_up),
        cmocka_unit_test(draped_lines_lie_on_the_ground_or_off_it),
        cmocka_unit_test(a_model_is_a_ground),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
