/* How far the patch of a triangle that is only being considered would miss its sites. It needs no
 * memory, but sees the sites several times:
 *
 *     do { tin_patch_test_add for each } while (tin_patch_test_again(&test));
 */
#pragma once

#include "spline/bernstein.h"

typedef struct tin_patch_test {
    tin_gram gram;
    double limit;
    bool is_solved;
    double base; /* the first height; NaN before it */
    double relief;
    double coefficient[TIN_MAX_PATCH_SIZE]; /* the right-hand side, until it is solved */
    /* Not less than the error of tin_model_patch. Beyond the limit it may be infinite. */
    double error;
} tin_patch_test;

void tin_patch_test_start(tin_patch_test *test, const tin_point corner[3], uint32_t degree,
                          double limit);
void tin_patch_test_add(tin_patch_test *test, tin_point site, double z);
bool tin_patch_test_again(tin_patch_test *test);
