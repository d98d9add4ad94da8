/* What all tests of the core share. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include "point_sets.h"
#include "tinsmith.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* One context serves a whole test program. */
tin_context *test_context(void);

#define assert_ok(call) expect_status((call), TIN_OK, "", __FILE__, __LINE__)
/* The message must contain `words`. */
#define assert_fails(call, status, words)                                                          \
    expect_status((call), (status), (words), __FILE__, __LINE__)
#define assert_near(value, expected, tolerance)                                                    \
    expect_near((value), (expected), (tolerance), __FILE__, __LINE__)

void expect_status(tin_status status, tin_status expected, const char *words, const char *file,
                   int line);
void expect_near(double value, double expected, double tolerance, const char *file, int line);

/* Zeroed memory, or the end of the test program. */
void *must_allocate(size_t count, size_t size);

tin_sites *sites_of(point_set set);
tin_sites *sites_of_kind(point_kind kind, size_t count, uint64_t seed);
tin_build_options options_with(uint32_t min_samples, uint32_t max_samples, uint32_t max_degree);
tin_model *must_build(const tin_sites *sites, const tin_build_options *options);
tin_triangulate_options triangulation_with(uint32_t max_degree, tin_start start,
                                           tin_optimize optimize, tin_reduce reduce);
tin_model *must_triangulate(const tin_sites *sites, const tin_triangulate_options *options);
void assert_same_model(const tin_model *a, const tin_model *b);
double figure_of(const tin_model *model, tin_figure figure);

/* The triangles as tin_verify takes them. The caller frees them. */
double *corners_of(const tin_model *model);

void shuffle(point_set set, uint64_t seed);

#endif
