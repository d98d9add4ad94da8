/* Every allocation fails in turn, and every report of progress cancels in turn. */
#include "support.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct saboteur {
    long countdown; /* the event at which it reaches 0 goes wrong */
    bool by_cancel;
    long live_blocks;
} saboteur;

static void *allocate(void *user, void *block, size_t size) {
    saboteur *s = user;
    if (size == 0) {
        s->live_blocks--;
        free(block);
        return NULL;
    }
    if (!s->by_cancel && --s->countdown == 0)
        return NULL;
    s->live_blocks += block == NULL;
    return realloc(block, size);
}

static bool report(void *user, const char *stage, double fraction) {
    saboteur *s = user;
    assert_true(strlen(stage) > 0 && fraction >= 0 && fraction <= 1);
    return !s->by_cancel || --s->countdown != 0;
}

static tin_status use_build(tin_context *context, point_set set, const void *options) {
    tin_sites_options merging;
    tin_sites_defaults(&merging);
    merging.merge_distance = 1e-9;
    tin_sites *sites = NULL;
    tin_model *model = NULL;
    tin_verdict *verdict = NULL;
    tin_spacing spacing = {.size = sizeof spacing};
    tin_status status = tin_sites_create(context, set.x, set.y, set.z, set.count, &merging, &sites);
    if (status == TIN_OK)
        status = tin_sites_spacing(context, sites, &spacing);
    if (status == TIN_OK)
        status = tin_build(context, sites, options, &model);
    if (status == TIN_OK) {
        double *corners = corners_of(model);
        status = tin_verify(context, corners, NULL, tin_model_triangle_count(model), sites, options,
                            &verdict);
        free(corners);
    }
    assert_true(status == TIN_OK ? tin_verdict_passed(verdict) : verdict == NULL);
    tin_verdict_free(verdict);
    tin_model_free(model);
    tin_sites_free(sites);
    return status;
}

static tin_status use_triangulate(tin_context *context, point_set set, const void *options) {
    tin_sites *sites = NULL;
    tin_model *model = NULL;
    tin_voronoi *voronoi = NULL;
    tin_verdict *verdict = NULL;
    tin_status status = tin_sites_create(context, set.x, set.y, set.z, set.count, NULL, &sites);
    if (status == TIN_OK)
        status = tin_triangulate(context, sites, options, &model);
    if (status == TIN_OK)
        status = tin_voronoi_create(context, model, &voronoi);
    if (status == TIN_OK) {
        double *corners = corners_of(model);
        status = tin_verify_triangulation(context, corners, tin_model_triangle_count(model), sites,
                                          options, &verdict);
        free(corners);
    }
    assert_true(status == TIN_OK ? tin_verdict_passed(verdict) : verdict == NULL);
    tin_verdict_free(verdict);
    tin_voronoi_free(voronoi);
    tin_model_free(model);
    tin_sites_free(sites);
    return status;
}

static tin_status use_fit(tin_context *context, point_set set, const void *options) {
    const double corners[] = {-9, -9, 0, 2100, -9, 0, -9, 2100, 0};
    tin_sites *sites = NULL;
    tin_model *model = NULL;
    tin_surface *surface = NULL;
    double z = 0;
    tin_status status = tin_sites_create(context, set.x, set.y, set.z, set.count, NULL, &sites);
    if (status == TIN_OK)
        status = tin_model_import(context, corners, 1, sites, NULL, 0, &model);
    if (status == TIN_OK)
        status = tin_fit(context, model, options, &surface);
    if (status == TIN_OK)
        status = tin_surface_evaluate(context, surface, set.x, set.y, 1, &z, NULL, NULL);
    assert_true(status != TIN_OK || z > 50);
    tin_surface_free(surface);
    tin_model_free(model);
    tin_sites_free(sites);
    return status;
}

/* `options` is the largest gap. */
static tin_status use_lines(tin_context *context, point_set set, const void *options) {
    const double xyz[] = {-5, -5,   NAN, 400, -6,  NAN, 1005, -5,  NAN, 1005, 900, NAN,
                          -5, 1005, NAN, -1,  500, 90,  500,  501, 90,  1001, 500, 90};
    tin_constraints *lines = NULL;
    tin_sites *sites = NULL;
    tin_model *models[2] = {NULL, NULL};
    tin_surface *surface = NULL;
    tin_sites_options inside;
    tin_sites_defaults(&inside);
    tin_build_options build = options_with(3, 0, 8);
    tin_triangulate_options through;
    tin_triangulate_defaults(&through);
    build.max_gap = through.max_gap = *(const double *)options;
    const size_t first = build.max_gap > 0;
    tin_status status = tin_constraints_create(
        context, xyz + 15 * first, (size_t[]){5, 3} + first,
        (tin_line_kind[]){TIN_LINE_RING, TIN_LINE_BREAK} + first, 2 - first, &lines);
    inside.domain = build.constraints = through.constraints = lines;
    if (status == TIN_OK)
        status = tin_sites_create(context, set.x, set.y, set.z, set.count, &inside, &sites);
    if (status == TIN_OK)
        status = tin_triangulate(context, sites, &through, &models[0]);
    if (status == TIN_OK)
        status = tin_build(context, sites, &build, &models[1]);
    tin_fit_options fit;
    tin_fit_defaults(&fit);
    fit.subdivisions = 0;
    fit.smoothing = 1;
    fit.max_gap = 500;
    fit.contours = lines;
    if (status == TIN_OK) {
        tin_model_free(models[0]);
        status = tin_fit_mesh(context, sites, lines, 0, &fit, &models[0]);
    }
    if (status == TIN_OK)
        status = tin_fit(context, models[1], &fit, &surface);
    tin_surface_free(surface);
    tin_model_free(models[0]);
    tin_model_free(models[1]);
    tin_sites_free(sites);
    tin_constraints_free(lines);
    return status;
}

static void sabotage(bool by_cancel, point_kind kind, size_t count,
                     tin_status (*use)(tin_context *, point_set, const void *),
                     const void *options) {
    point_set set = point_set_make(kind, count, 1);
    for (long event = 1;; event++) {
        saboteur s = {event, by_cancel, 0};
        tin_context *context = NULL;
        tin_status status = tin_context_create(allocate, &s, &context);
        if (status == TIN_OK) {
            tin_context_set_threads(context, 2);
            tin_context_set_progress(context, report, &s);
            status = use(context, set, options);
        }
        const bool struck = s.countdown <= 0;
        assert_int_equal(status, !struck     ? TIN_OK
                                 : by_cancel ? TIN_ERROR_CANCELLED
                                             : TIN_ERROR_MEMORY);
        assert_true(!struck || strstr(tin_context_message(context),
                                      by_cancel ? "cancelled" : "out of memory"));
        tin_context_free(context);
        assert_int_equal(s.live_blocks, 0);
        if (!struck) {
            assert_true(event > 3);
            break;
        }
    }
    point_set_free(&set);
}

static void sabotage_all_paths(bool by_cancel) {
    tin_build_options build[] = {options_with(1, 3, 8), options_with(10, 0, 8),
                                 options_with(2, 2, 4), options_with(3, 0, 7)};
    build[3].method = TIN_METHOD_STAGED;
    build[3].fit_degree = 1;
    build[3].max_condition = 100;
    sabotage(by_cancel, LATTICE, 4500, use_build, &build[0]); /* large enough for regions */
    sabotage(by_cancel, ISLANDS, 100, use_build, &build[1]);
    sabotage(by_cancel, UNIFORM, 400, use_build, &build[2]); /* the last resort */
    sabotage(by_cancel, RING, 150, use_build, &build[3]);
    sabotage(by_cancel, UNIFORM, 60, use_lines, &(double){0});
    sabotage(by_cancel, STRAYS, 60, use_lines, &(double){400});
    tin_fit_options fit;
    tin_fit_defaults(&fit);
    fit.subdivisions = 1;
    fit.smoothing = 0.1;
    sabotage(by_cancel, UNIFORM, 40, use_fit, &fit);
    tin_triangulate_options through[] = {
        triangulation_with(8, TIN_START_DELAUNAY, TIN_OPTIMIZE_FLIP, TIN_REDUCE_ADD),
        triangulation_with(8, TIN_START_GREEDY, TIN_OPTIMIZE_RANKED, TIN_REDUCE_REMOVE),
        triangulation_with(12, TIN_START_RANDOM, TIN_OPTIMIZE_RANKED, TIN_REDUCE_ADD)};
    through[2].pick = TIN_PICK_RANDOM;
    sabotage(by_cancel, LINE_AND_POINT, 20, use_triangulate, &through[0]);
    tin_triangulate_options within = through[0];
    within.max_error = build[1].max_error = 0.01;
    sabotage(by_cancel, UNIFORM, 150, use_triangulate, &within);
    sabotage(by_cancel, UNIFORM, 100, use_build, &build[1]);
    sabotage(by_cancel, UNIFORM, 60, use_triangulate, &through[1]);
    sabotage(by_cancel, LINE_AND_POINT, 20, use_triangulate, &through[2]);
}

static void a_failed_allocation_is_a_clean_error(void **state) {
    (void)state;
    sabotage_all_paths(false);
}

static void a_cancel_stops_cleanly(void **state) {
    (void)state;
    sabotage_all_paths(true);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failed_allocation_is_a_clean_error),
        cmocka_unit_test(a_cancel_stops_cleanly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
