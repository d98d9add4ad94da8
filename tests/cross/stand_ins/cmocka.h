/* As much of cmocka's interface as the tests use. The first failure ends the program. */
#pragma once

#include "base/prelude.h"

struct CMUnitTest {
    const char *name;
    void (*run)(void **state);
};

int run_tests(const struct CMUnitTest *tests, size_t count);
/* A name, or its start and a star. */
void cmocka_set_test_filter(const char *pattern);
_Noreturn void fail_msg(const char *format, ...) TIN_PRINTF(1, 2);

#define cmocka_unit_test(function)                                                                 \
    { #function, function }
#define cmocka_run_group_tests(tests, setup, teardown) run_tests((tests), TIN_COUNT_OF(tests))
#define print_message printf

#define assert_true(holds) ((holds) ? (void)0 : fail_msg("%s:%d: %s", __FILE__, __LINE__, #holds))
#define assert_false(holds) assert_true(!(holds))
#define assert_null(pointer) assert_true((pointer) == NULL)
#define assert_non_null(pointer) assert_true((pointer) != NULL)
#define assert_int_equal(a, b) assert_true((uintmax_t)(a) == (uintmax_t)(b))
#define assert_int_not_equal(a, b) assert_true((uintmax_t)(a) != (uintmax_t)(b))
#define assert_in_range(value, least, most)                                                        \
    assert_true((uintmax_t)(value) - (uintmax_t)(least) <= (uintmax_t)(most) - (uintmax_t)(least))
#define assert_memory_equal(a, b, size) assert_true(memcmp((a), (b), (size)) == 0)
#define assert_string_equal(a, b) assert_true(strcmp((a), (b)) == 0)
