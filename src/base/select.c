#include "base/select.h"

#include "base/random.h"

int tin_compare_doubles(const void *a, const void *b) {
    const double left = *(const double *)a;
    const double right = *(const double *)b;
    return (left > right) - (left < right);
}

/* Moves to the front the values under `limit`, and those equal to it if asked, without a branch. */
static size_t partition(double *values, size_t count, double limit, int or_equal) {
    size_t front = 0;
    for (size_t i = 0; i < count; i++) {
        const double value = values[i];
        values[i] = values[front];
        values[front] = value;
        front += (size_t)((value < limit) | (or_equal & (value == limit)));
    }
    return front;
}

double tin_select(double *values, size_t count, size_t rank) {
    tin_random random = {count};
    for (;;) {
        const double pivot = values[tin_random_bits(&random) % count];
        size_t passed = partition(values, count, pivot, 0);
        if (rank < passed) {
            count = passed;
            continue;
        }
        if (passed == 0) {
            passed = partition(values, count, pivot, 1);
            if (rank < passed)
                return pivot;
        }
        values += passed;
        count -= passed;
        rank -= passed;
    }
}

double tin_median(double *values, size_t count) {
    const double upper = tin_select(values, count, count / 2);
    return count % 2 ? upper : (upper + tin_select(values, count, count / 2 - 1)) / 2;
}
