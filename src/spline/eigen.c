/* Reflections make the matrix tridiagonal. Its characteristic polynomial has only real roots, so
 * Laguerre's iteration closes in on the outermost ones from outside, and never passes them. LAPACK
 * would take several times as long on matrices this small, and round differently on each machine.
 */
#include "spline/eigen.h"

typedef struct tridiagonal {
    int size;
    double diagonal[TIN_MAX_PATCH_SIZE];
    double coupling[TIN_MAX_PATCH_SIZE]; /* squared, of each row with the one before */
} tridiagonal;

/* Clears row `last` but for its two final entries. */
static void reflect(tin_square a, int last, double length_squared) {
    double *v = a[last];
    const double length = v[last - 1] < 0 ? -sqrt(length_squared) : sqrt(length_squared);
    const double scale = 1 / (length_squared + v[last - 1] * length);
    v[last - 1] += length;
    double p[TIN_MAX_PATCH_SIZE];
    for (int i = 0; i < last; i++) {
        double sum = a[i][i] * v[i];
        for (int j = 0; j < i; j++) {
            sum += a[i][j] * v[j];
            p[j] += a[i][j] * v[i];
        }
        p[i] = sum;
    }
    double along = 0;
    for (int i = 0; i < last; i++)
        along += p[i] * v[i];
    for (int i = 0; i < last; i++) {
        p[i] = scale * (p[i] - 0.5 * scale * along * v[i]);
        for (int j = 0; j <= i; j++)
            a[i][j] -= v[i] * p[j] + p[i] * v[j];
    }
}

static double outermost_root(const tridiagonal *t, double x, double direction) {
    const double n = t->size;
    for (int iteration = 0; iteration < 60; iteration++) {
        double value[2] = {0, 1}, slope[2] = {0, 0}, bend[2] = {0, 0};
        for (int i = 0; i < t->size; i++) {
            const double gap = (t->diagonal[i] - x) * direction;
            const double next[3] = {gap * value[1] - t->coupling[i] * value[0],
                                    gap * slope[1] - t->coupling[i] * slope[0] + value[1],
                                    gap * bend[1] - t->coupling[i] * bend[0] + 2 * slope[1]};
            if (!(next[0] > 0))
                return x; /* at the root, but for rounding */
            value[0] = value[1], slope[0] = slope[1], bend[0] = bend[1];
            value[1] = next[0], slope[1] = next[1], bend[1] = next[2];
        }
        const double first = slope[1] / value[1];
        const double second = first * first - bend[1] / value[1];
        const double step = n / (first + sqrt(tin_max((n - 1) * (n * second - first * first), 0)));
        x += direction * step;
        if (!(step > 1e-7 * x))
            break;
    }
    return x;
}

void tin_extreme_eigenvalues(tin_square matrix, int size, double *least, double *greatest) {
    double trace = 0;
    for (int i = 0; i < size; i++)
        trace += matrix[i][i];
    const double unit = trace > 0 ? 1 / trace : 0;
    tridiagonal t = {.size = size};
    for (int last = size - 1; last >= 0; last--) {
        double length_squared = 0;
        for (int j = 0; j < last; j++)
            length_squared += matrix[last][j] * matrix[last][j];
        t.diagonal[last] = matrix[last][last] * unit;
        t.coupling[last] = length_squared * unit * unit;
        if (last > 1 && t.coupling[last] > 1e-60)
            reflect(matrix, last, length_squared);
    }
    *greatest = trace * outermost_root(&t, 1, -1);
    if (least)
        *least = trace * outermost_root(&t, 0, 1);
}
