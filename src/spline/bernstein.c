#include "spline/bernstein.h"

#include "spline/eigen.h"

#define QUICK_LIMIT 1e8
#define QUICK_TRUSTED 1e6

/* Sizes are constants wherever this is inlined, which lets the compiler unroll it. */
static inline __attribute__((always_inline)) void
fill_row(const tin_point corner[3], tin_point site, const uint32_t degree, double *row) {
    static const double choose[TIN_MAX_FIT_DEGREE + 1][TIN_MAX_FIT_DEGREE + 1] = {
        {1}, {1, 1}, {1, 2, 1}, {1, 3, 3, 1}, {1, 4, 6, 4, 1}, {1, 5, 10, 10, 5, 1}};
    double weight[3];
    double power[3][TIN_MAX_FIT_DEGREE + 1];
    tin_barycentric(corner, site, weight);
    for (int c = 0; c < 3; c++) {
        power[c][0] = 1;
        for (uint32_t n = 0; n < degree; n++)
            power[c][n + 1] = power[c][n] * weight[c];
    }
    for (uint32_t rest = 0; rest <= degree; rest++)
        for (uint32_t k = 0; k <= rest; k++)
            *row++ = choose[degree][rest] * choose[rest][k] * power[0][degree - rest] *
                     power[1][rest - k] * power[2][k];
}

void tin_gram_start(tin_gram *gram, const tin_point corner[3], uint32_t degree) {
    memcpy(gram->corner, corner, sizeof gram->corner);
    gram->degree = degree;
    memset(gram->sum, 0, tin_patch_size(degree) * sizeof gram->sum[0]);
}

/* Only the lower triangle is kept, and a little beyond it. */
static inline __attribute__((always_inline)) void add_square(tin_gram *gram, tin_point site,
                                                             const uint32_t degree) {
    double row[TIN_MAX_PATCH_SIZE + 1];
    row[tin_patch_size(degree)] = 0;
    fill_row(gram->corner, site, degree, row);
#pragma GCC unroll 21
    for (uint32_t i = 0; i < tin_patch_size(degree); i++)
        for (uint32_t j = 0; j <= (i | 1); j++)
            gram->sum[i][j] += row[i] * row[j];
}

void tin_gram_add(tin_gram *gram, tin_point site) {
    if (gram->degree == 3)
        add_square(gram, site, 3);
    else
        add_square(gram, site, gram->degree <= TIN_MAX_FIT_DEGREE ? gram->degree : 0);
}

double tin_gram_condition(tin_gram *gram) {
    double least = 0;
    double greatest = 0;
    tin_extreme_eigenvalues(gram->sum, (int)tin_patch_size(gram->degree), &least, &greatest);
    return least * QUICK_LIMIT * QUICK_LIMIT > greatest ? sqrt(greatest / least) : QUICK_LIMIT;
}

double tin_patch_quick_condition(const tin_patch_sites *patch, uint32_t degree) {
    tin_gram gram;
    tin_gram_start(&gram, patch->corner, degree);
    for (uint32_t s = patch->first; s != TIN_NONE; s = patch->next[s])
        tin_gram_add(&gram, patch->xy[s]);
    return tin_gram_condition(&gram);
}

/* QR by Givens rotations, a site at a time. The heights, less `base`, ride in a last column. */
static void factorise(const tin_patch_sites *patch, uint32_t degree, double base,
                      tin_square upper) {
    const uint32_t size = tin_patch_size(degree);
    memset(upper, 0, sizeof(tin_square));
    for (uint32_t s = patch->first; s != TIN_NONE; s = patch->next[s]) {
        double row[TIN_MAX_PATCH_SIZE + 1] = {0};
        fill_row(patch->corner, patch->xy[s], degree, row);
        row[size] = patch->z[s] - base;
        for (uint32_t i = 0; i < size; i++) {
            const double length = sqrt(upper[i][i] * upper[i][i] + row[i] * row[i]);
            if (length == 0)
                continue;
            const double cosine = upper[i][i] / length;
            const double sine = row[i] / length;
            for (uint32_t j = i; j <= size; j++) {
                const double above = upper[i][j];
                upper[i][j] = cosine * above + sine * row[j];
                row[j] = cosine * row[j] - sine * above;
            }
        }
    }
}

static void solve_upper(tin_square upper, int size, double *x) {
    for (int i = size - 1; i >= 0; i--) {
        for (int j = i + 1; j < size; j++)
            x[i] -= upper[i][j] * x[j];
        x[i] /= upper[i][i];
    }
}

static double two_norm(tin_square matrix, int size) {
    tin_square product = {{0}};
    for (int i = 0; i < size; i++)
        for (int j = 0; j <= i; j++)
            for (int k = 0; k < size; k++)
                product[i][j] += matrix[i][k] * matrix[j][k];
    double greatest = 0;
    tin_extreme_eigenvalues(product, size, NULL, &greatest);
    return sqrt(greatest);
}

double tin_patch_condition(const tin_patch_sites *patch, uint32_t degree) {
    const double quick = tin_patch_quick_condition(patch, degree);
    if (quick <= QUICK_TRUSTED)
        return quick;
    const int size = (int)tin_patch_size(degree);
    tin_square upper;
    tin_square inverse = {{0}};
    factorise(patch, degree, 0, upper);
    const double norm = two_norm(upper, size);
    for (int i = 0; i < size; i++) {
        if (!(upper[i][i] * TIN_SINGULAR_CONDITION > norm))
            return TIN_SINGULAR_CONDITION;
        inverse[i][i] = 1;
        solve_upper(upper, i + 1, inverse[i]);
    }
    const double condition = norm * two_norm(inverse, size);
    return condition > 1 && condition < TIN_SINGULAR_CONDITION ? condition : TIN_SINGULAR_CONDITION;
}

/* The basis sums to 1, so a common height can be taken out first, and its digits saved. */
void tin_patch_fit(const tin_patch_sites *patch, uint32_t degree, double *coefficients) {
    const int size = (int)tin_patch_size(degree);
    const double base = patch->z[patch->first];
    tin_square upper;
    factorise(patch, degree, base, upper);
    for (int i = 0; i < size; i++)
        coefficients[i] = upper[i][size];
    solve_upper(upper, size, coefficients);
    for (int i = 0; i < size; i++)
        coefficients[i] += base;
}
