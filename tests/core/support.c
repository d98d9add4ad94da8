#include "support.h"

#include "base/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

tin_context *test_context(void) {
    static tin_context *context;
    if (!context && tin_context_create(NULL, NULL, &context) != TIN_OK)
        abort();
    return context;
}

void expect_status(tin_status status, tin_status expected, const char *words, const char *file,
                   int line) {
    const char *message = tin_context_message(test_context());
    if (status != expected || !strstr(message, words))
        fail_msg("%s:%d: status %d, not %d with \"%s\": %s", file, line, status, expected, words,
                 message);
}

void expect_near(double value, double expected, double tolerance, const char *file, int line) {
    if (!(fabs(value - expected) <= tolerance))
        fail_msg("%s:%d: %.17g is not within %g of %.17g", file, line, value, tolerance, expected);
}

void *must_allocate(size_t count, size_t size) {
    void *block = calloc(count + 1, size);
    if (!block)
        abort();
    return block;
}

tin_sites *sites_of(point_set set) {
    tin_sites *sites = NULL;
    assert_ok(tin_sites_create(test_context(), set.x, set.y, set.z, set.count, NULL, &sites));
    return sites;
}

tin_sites *sites_of_kind(point_kind kind, size_t count, uint64_t seed) {
    point_set set = point_set_make(kind, count, seed);
    tin_sites *sites = sites_of(set);
    point_set_free(&set);
    return sites;
}

tin_build_options options_with(uint32_t min_samples, uint32_t max_samples, uint32_t max_degree) {
    tin_build_options options;
    tin_build_defaults(&options);
    options.min_samples = min_samples;
    options.max_samples = max_samples;
    options.max_degree = max_degree;
    return options;
}

tin_model *must_build(const tin_sites *sites, const tin_build_options *options) {
    tin_model *model = NULL;
    assert_ok(tin_build(test_context(), sites, options, &model));
    return model;
}

tin_triangulate_options triangulation_with(uint32_t max_degree, tin_start start,
                                           tin_optimize optimize, tin_reduce reduce) {
    tin_triangulate_options options;
    tin_triangulate_defaults(&options);
    options.max_degree = max_degree;
    options.start = start;
    options.optimize = optimize;
    options.reduce = reduce;
    return options;
}

tin_model *must_triangulate(const tin_sites *sites, const tin_triangulate_options *options) {
    tin_model *model = NULL;
    assert_ok(tin_triangulate(test_context(), sites, options, &model));
    return model;
}

void assert_same_model(const tin_model *a, const tin_model *b) {
    const size_t vertices = tin_model_vertex_count(a);
    const size_t triangles = tin_model_triangle_count(a);
    assert_int_equal(tin_model_vertex_count(b), vertices);
    assert_int_equal(tin_model_triangle_count(b), triangles);
    assert_memory_equal(tin_model_xy(a), tin_model_xy(b), 2 * vertices * sizeof(double));
    assert_memory_equal(tin_model_z(a), tin_model_z(b), vertices * sizeof(double));
    assert_memory_equal(tin_model_triangles(a), tin_model_triangles(b),
                        3 * triangles * sizeof(uint32_t));
}

double figure_of(const tin_model *model, tin_figure figure) {
    return tin_verdict_figure(tin_model_verdict(model), figure);
}

double *corners_of(const tin_model *model) {
    const size_t count = 3 * tin_model_triangle_count(model);
    double *corners = must_allocate(count, 3 * sizeof *corners);
    for (size_t i = 0; i < count; i++) {
        const size_t vertex = tin_model_triangles(model)[i];
        memcpy(corners + 3 * i, tin_model_xy(model) + 2 * vertex, 2 * sizeof *corners);
        corners[3 * i + 2] = tin_model_z(model)[vertex];
    }
    return corners;
}

void shuffle(point_set set, uint64_t seed) {
    tin_random random = {seed};
    double *columns[] = {set.x, set.y, set.z};
    for (size_t i = set.count; i > 1; i--) {
        const size_t other = tin_random_below(&random, (uint32_t)i);
        for (int c = 0; c < 3; c++) {
            const double moved = columns[c][other];
            columns[c][other] = columns[c][i - 1];
            columns[c][i - 1] = moved;
        }
    }
}
