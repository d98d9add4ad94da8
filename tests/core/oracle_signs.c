#include "oracle.h"

#include <gmp.h>

/* Adds weight * (a.x * b.y - a.y * b.x). */
static void add_cross(mpq_t sum, const mpq_t weight, tin_point a, tin_point b) {
    const double factors[2][2] = {{a.x, b.y}, {-a.y, b.x}};
    mpq_t term, factor;
    mpq_inits(term, factor, NULL);
    for (int i = 0; i < 2; i++) {
        mpq_set_d(term, factors[i][0]);
        mpq_set_d(factor, factors[i][1]);
        mpq_mul(term, term, factor);
        mpq_mul(term, term, weight);
        mpq_add(sum, sum, term);
    }
    mpq_clears(term, factor, NULL);
}

static void add_area(mpq_t sum, const mpq_t weight, tin_point a, tin_point b, tin_point c) {
    add_cross(sum, weight, a, b);
    add_cross(sum, weight, b, c);
    add_cross(sum, weight, c, a);
}

int oracle_orient(tin_point a, tin_point b, tin_point c) {
    mpq_t sum, one;
    mpq_inits(sum, one, NULL);
    mpq_set_ui(one, 1, 1);
    add_area(sum, one, a, b, c);
    const int sign = mpq_sgn(sum);
    mpq_clears(sum, one, NULL);
    return sign;
}

/* The 4 by 4 determinant, expanded along its column of squared lengths. */
int oracle_incircle(tin_point a, tin_point b, tin_point c, tin_point d) {
    const tin_point rows[4][4] = {{a, b, c, d}, {b, c, a, d}, {c, a, b, d}, {d, b, a, c}};
    mpq_t sum, lift, one;
    mpq_inits(sum, lift, one, NULL);
    mpq_set_ui(one, 1, 1);
    for (int i = 0; i < 4; i++) {
        const tin_point p = rows[i][0];
        mpq_set_ui(lift, 0, 1);
        add_cross(lift, one, p, (tin_point){-p.y, p.x});
        add_area(sum, lift, rows[i][1], rows[i][2], rows[i][3]);
    }
    const int sign = mpq_sgn(sum);
    mpq_clears(sum, lift, one, NULL);
    return sign;
}
