#include "spline/bernstein.h"

#include "base/vector.h"

#define QUICK_LIMIT 1e8      /* its square is all that doubles can hold */
#define QUICK_TRUSTED 1e6    /* four digits are left here */
#define NEGLIGIBLE 1e4       /* times under enough, an eigenvalue is as good as 0 */
#define DEFICIENCY_LIMIT 1e5 /* with a higher one, that would be lost in rounding */

typedef double lanes __attribute__((vector_size(TIN_GRAM_LANES * sizeof(double))));

static const double choose[TIN_MAX_FIT_DEGREE + 1][TIN_MAX_FIT_DEGREE + 1] = {
    {1}, {1, 1}, {1, 2, 1}, {1, 3, 3, 1}, {1, 4, 6, 4, 1}, {1, 5, 10, 10, 5, 1}};

void tin_patch_basis(const tin_point corner[3], tin_point site, uint32_t degree, double *row) {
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

double tin_patch_height(const tin_point corner[3], uint32_t degree, const double *coefficients,
                        tin_point p) {
    double row[TIN_MAX_PATCH_SIZE];
    double above = 0;
    tin_patch_basis(corner, p, degree, row);
    for (uint32_t i = 1; i < tin_patch_size(degree); i++)
        above += row[i] * (coefficients[i] - coefficients[0]);
    return coefficients[0] + above;
}

void tin_gram_start(tin_gram *gram, const tin_point corner[3], uint32_t degree) {
    memcpy(gram->corner, corner, sizeof gram->corner);
    gram->degree = degree;
    gram->waiting = 0;
    memset(gram->moment, 0, tin_patch_size(2 * degree) * sizeof *gram->moment);
}

/* The barycentric coordinates of some waiting sites; 0 in the lanes after the last. */
TIN_INLINED void weigh(const tin_gram *gram, uint32_t first, lanes weight[3]) {
    lanes x, y, used;
    for (uint32_t i = 0; i < TIN_GRAM_LANES; i++) {
        const bool is_used = first + i < gram->waiting;
        x[i] = gram->x[is_used ? first + i : first];
        y[i] = gram->y[is_used ? first + i : first];
        used[i] = is_used;
    }
    for (int c = 0; c < 3; c++) {
        const tin_point a = gram->corner[(c + 1) % 3];
        const tin_point b = gram->corner[(c + 2) % 3];
        weight[c] = (a.x - x) * (b.y - y) - (a.y - y) * (b.x - x);
    }
    const double whole = tin_doubled_area(gram->corner[0], gram->corner[1], gram->corner[2]);
    for (int c = 0; c < 3; c++)
        weight[c] = whole > 0 ? weight[c] * (used / whole) : used / 3;
}

TIN_INLINED void sum_moments(tin_gram *gram, const uint32_t order) {
    lanes sum[TIN_MAX_MOMENTS];
    for (uint32_t i = 0; i < tin_patch_size(order); i++)
        sum[i] = (lanes){0};
    for (uint32_t first = 0; first < gram->waiting; first += TIN_GRAM_LANES) {
        lanes weight[3];
        lanes power[3][2 * TIN_MAX_FIT_DEGREE + 1];
        weigh(gram, first, weight);
        for (int c = 0; c < 3; c++) {
            power[c][0] = (lanes){0} + 1;
            for (uint32_t n = 0; n < order; n++)
                power[c][n + 1] = power[c][n] * weight[c];
        }
#pragma GCC unroll 7
        for (uint32_t rest = 0; rest <= order; rest++)
#pragma GCC unroll 7
            for (uint32_t k = 0; k <= rest; k++)
                sum[rest * (rest + 1) / 2 + k] +=
                    power[0][order - rest] * power[1][rest - k] * power[2][k];
    }
    for (uint32_t i = 0; i < tin_patch_size(order); i++)
        gram->moment[i] += (sum[i][0] + sum[i][1]) + (sum[i][2] + sum[i][3]);
    gram->waiting = 0;
}

TIN_FOR_EACH_PROCESSOR
static void sum_waiting(tin_gram *gram) {
    if (gram->degree == 3)
        sum_moments(gram, 6);
    else
        sum_moments(gram, gram->degree <= TIN_MAX_FIT_DEGREE ? 2 * gram->degree : 0);
}

void tin_gram_sum(tin_gram *gram) {
    sum_waiting(gram);
}

/* Only the lower triangle. */
TIN_INLINED void spell_out(const double *moment, const uint32_t degree, tin_square matrix) {
    uint32_t rest[TIN_MAX_PATCH_SIZE];
    uint32_t last[TIN_MAX_PATCH_SIZE];
    uint32_t size = 0;
#pragma GCC unroll 6
    for (uint32_t r = 0; r <= degree; r++) {
#pragma GCC unroll 6
        for (uint32_t k = 0; k <= r; k++, size++) {
            rest[size] = r;
            last[size] = k;
#pragma GCC unroll 10
            for (uint32_t j = 0; j <= size; j++)
                matrix[size][j] = choose[degree][r] * choose[r][k] * choose[degree][rest[j]] *
                                  choose[rest[j]][last[j]] *
                                  moment[(r + rest[j]) * (r + rest[j] + 1) / 2 + k + last[j]];
        }
    }
}

void tin_gram_matrix(tin_gram *gram, tin_square matrix) {
    tin_gram_sum(gram);
    if (gram->degree == 3)
        spell_out(gram->moment, 3, matrix);
    else
        spell_out(gram->moment, gram->degree <= TIN_MAX_FIT_DEGREE ? gram->degree : 0, matrix);
}

double tin_gram_condition(tin_gram *gram, double harmless) {
    const int size = (int)tin_patch_size(gram->degree);
    tin_square matrix;
    tin_gram_matrix(gram, matrix);
    if (harmless > 1 && tin_eigenvalues_exceed(matrix, size, 1 / (harmless * harmless)))
        return 1;
    double least = 0;
    double greatest = 0;
    tin_extreme_eigenvalues(matrix, size, &least, &greatest);
    return least * QUICK_LIMIT * QUICK_LIMIT > greatest ? sqrt(greatest / least) : QUICK_LIMIT;
}

/* Symmetric elimination, which leaves the pivots on the diagonal. */
static void eliminate(tin_square matrix, int size, double shift) {
    for (int i = 0; i < size; i++) {
        matrix[i][i] = tin_max(matrix[i][i] + shift, shift);
        for (int j = i + 1; j < size; j++)
            for (int k = i + 1; k <= j; k++)
                matrix[j][k] -= matrix[j][i] * matrix[k][i] / matrix[i][i];
    }
}

/* The product, over the eigenvalues, of (value + enough) / (value + enough / NEGLIGIBLE). */
double tin_gram_deficiency(tin_gram *gram, double limit) {
    const int size = (int)tin_patch_size(gram->degree);
    tin_square matrix[2] = {{{0}}};
    tin_gram_matrix(gram, matrix[0]);
    memcpy(matrix[1], matrix[0], sizeof matrix[0]);
    double trace = 0;
    for (int i = 0; i < size; i++)
        trace += matrix[0][i][i];
    limit = tin_min(limit, DEFICIENCY_LIMIT);
    const double enough = trace / (limit * limit);
    eliminate(matrix[0], size, enough);
    eliminate(matrix[1], size, enough / NEGLIGIBLE);
    double product = 1;
    for (int i = 0; i < size; i++)
        product *= matrix[0][i][i] / matrix[1][i][i];
    return product;
}

void tin_gram_of_patch(tin_gram *gram, const tin_patch_sites *patch, uint32_t degree) {
    tin_gram_start(gram, patch->corner, degree);
    for (uint32_t s = patch->first; s != TIN_NONE; s = patch->next[s])
        tin_gram_add(gram, patch->xy[s]);
    for (size_t i = 0; i < patch->borrowed.count; i++)
        tin_gram_add(gram, patch->borrowed.member[i].at);
}

double tin_patch_quick_condition(const tin_patch_sites *patch, uint32_t degree, double harmless) {
    tin_gram gram;
    tin_gram_of_patch(&gram, patch, degree);
    return tin_gram_condition(&gram, harmless);
}

static void rotate_in(const tin_point corner[3], uint32_t degree, tin_point at, double z,
                      tin_square upper) {
    const uint32_t size = tin_patch_size(degree);
    double row[TIN_MAX_PATCH_SIZE + 1] = {0};
    tin_patch_basis(corner, at, degree, row);
    row[size] = z;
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

/* QR by Givens rotations, a site at a time. The heights, less `base`, ride in a last column. */
static void factorise(const tin_patch_sites *patch, uint32_t degree, double base,
                      tin_square upper) {
    memset(upper, 0, sizeof(tin_square));
    for (uint32_t s = patch->first; s != TIN_NONE; s = patch->next[s])
        rotate_in(patch->corner, degree, patch->xy[s], patch->z[s] - base, upper);
    const tin_member *member = patch->borrowed.member;
    for (size_t i = 0; i < patch->borrowed.count; i++)
        rotate_in(patch->corner, degree, member[i].at, member[i].z - base, upper);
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
    const double quick = tin_patch_quick_condition(patch, degree, 0);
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
    const double base =
        patch->first == TIN_NONE ? patch->borrowed.member[0].z : patch->z[patch->first];
    tin_square upper;
    factorise(patch, degree, base, upper);
    for (int i = 0; i < size; i++)
        coefficients[i] = upper[i][size];
    solve_upper(upper, size, coefficients);
    for (int i = 0; i < size; i++)
        coefficients[i] += base;
}
