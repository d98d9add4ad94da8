#include "spline/patch_test.h"

#include "base/vector.h"

#define DOUBT                                                                                      \
    0.005 /* about the fair condition, where another order of the sums may decide otherwise */
#define ROUNDING 1e-6 /* of the relief: what normal equations of that condition may lose */

void tin_patch_test_start(tin_patch_test *test, const tin_point corner[3], uint32_t degree,
                          double limit) {
    tin_gram_start(&test->gram, corner, degree);
    test->limit = limit;
    test->is_solved = false;
    test->base = NAN;
    test->relief = test->error = 0;
    memset(test->coefficient, 0, sizeof test->coefficient);
}

/* The usual degree, spelled out, is several times as fast. */
TIN_INLINED void basis_at(const tin_gram *gram, tin_point site, double *row) {
    if (gram->degree != 3) {
        tin_patch_basis(gram->corner, site, gram->degree, row);
        return;
    }
    double w[3];
    tin_barycentric(gram->corner, site, w);
    tin_cubic_basis(w, row);
}

void tin_patch_test_add(tin_patch_test *test, tin_point site, double z) {
    double row[TIN_MAX_PATCH_SIZE];
    const uint32_t size = tin_patch_size(test->gram.degree);
    if (test->error > test->limit)
        return;
    test->base = isnan(test->base) ? z : test->base;
    z -= test->base;
    basis_at(&test->gram, site, row);
    if (test->is_solved) {
        for (uint32_t i = 0; i < size; i++)
            z -= row[i] * test->coefficient[i];
        test->error = tin_max(test->error, fabs(z) + test->relief);
        return;
    }
    tin_gram_add(&test->gram, site);
    test->relief = tin_max(test->relief, fabs(z));
    for (uint32_t i = 0; i < size; i++)
        test->coefficient[i] += row[i] * z;
}

static void solve(tin_patch_test *test) {
    const int size = (int)tin_patch_size(test->gram.degree);
    double *x = test->coefficient;
    tin_square matrix;
    tin_gram_matrix(&test->gram, matrix);
    for (int i = 0; i < size; i++) {
        for (int j = i + 1; j < size; j++) {
            const double share = matrix[j][i] / matrix[i][i];
            x[j] -= share * x[i];
            for (int k = i + 1; k <= j; k++)
                matrix[j][k] -= share * matrix[k][i];
        }
    }
    for (int i = size - 1; i >= 0; i--) {
        for (int j = i + 1; j < size; j++)
            x[i] -= matrix[j][i] * x[j];
        x[i] /= matrix[i][i];
    }
}

bool tin_patch_test_again(tin_patch_test *test) {
    if (test->is_solved || isnan(test->base))
        return false;
    const double fair = (1 - DOUBT) * TIN_FAIR_CONDITION;
    const double condition = test->gram.degree > 0 ? tin_gram_condition(&test->gram, fair) : 1;
    if (condition <= fair) {
        solve(test);
        test->relief = ROUNDING * test->relief + 0x1p-48 * fabs(test->base);
        return test->is_solved = true;
    }
    if (condition < (1 + DOUBT) * TIN_FAIR_CONDITION) {
        test->error = INFINITY;
        return false;
    }
    const tin_point corner[3] = {test->gram.corner[0], test->gram.corner[1], test->gram.corner[2]};
    tin_patch_test_start(test, corner, test->gram.degree - 1, test->limit);
    return true;
}
