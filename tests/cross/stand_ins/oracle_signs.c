/* The oracle's signs without GMP: sums of products of four doubles, in one long fixed-point number
 * whose digits carry only at the end. */
#include "../../core/oracle.h"

enum {
    FACTORS = 4,
    DIGIT_BITS = 8,
    FACTOR_DIGITS = 8,
    BIAS = 1128, /* more than the last bit of any double lies below 1 */
    DIGITS = FACTORS * (BIAS + DBL_MAX_EXP + 64) / DIGIT_BITS
};

static void add_product(int64_t sum[DIGITS], const double factors[FACTORS]) {
    int64_t product[FACTORS * FACTOR_DIGITS] = {1};
    int place = 0;
    for (int f = 0; f < FACTORS; f++) {
        int exponent = 0;
        const double fraction = frexp(fabs(factors[f]), &exponent);
        const int last_bit = exponent - DBL_MANT_DIG + BIAS;
        const uint64_t whole = (uint64_t)ldexp(fraction, DBL_MANT_DIG) << last_bit % DIGIT_BITS;
        place += last_bit / DIGIT_BITS;
        for (int i = f * FACTOR_DIGITS; i >= 0; i--) {
            const int64_t digit = factors[f] < 0 ? -product[i] : product[i];
            product[i] = 0;
            for (int j = 0; j < FACTOR_DIGITS; j++)
                product[i + j] += digit * (uint8_t)(whole >> DIGIT_BITS * j);
        }
    }
    for (int i = 0; i < FACTORS * FACTOR_DIGITS; i++)
        sum[place + i] += product[i];
}

/* Twice the area, times the square of `weight`. */
static void add_area(int64_t sum[DIGITS], double weight, const tin_point corner[3]) {
    for (int i = 0; i < 3; i++) {
        const tin_point a = corner[i], b = corner[(i + 1) % 3];
        add_product(sum, (double[]){weight, weight, a.x, b.y});
        add_product(sum, (double[]){weight, weight, -a.y, b.x});
    }
}

static int sign_of(const int64_t sum[DIGITS]) {
    int64_t carry = 0;
    bool has_digits = false;
    for (int i = 0; i < DIGITS; i++) {
        const uint8_t digit = (uint8_t)(sum[i] + carry);
        carry = (sum[i] + carry - digit) / (1 << DIGIT_BITS);
        has_digits |= digit != 0;
    }
    return carry < 0 ? -1 : carry > 0 || has_digits;
}

int oracle_orient(tin_point a, tin_point b, tin_point c) {
    int64_t sum[DIGITS] = {0};
    add_area(sum, 1, (tin_point[]){a, b, c});
    return sign_of(sum);
}

int oracle_incircle(tin_point a, tin_point b, tin_point c, tin_point d) {
    const tin_point rows[4][4] = {{a, b, c, d}, {b, c, a, d}, {c, a, b, d}, {d, b, a, c}};
    int64_t sum[DIGITS] = {0};
    for (int i = 0; i < 4; i++) {
        add_area(sum, rows[i][0].x, rows[i] + 1);
        add_area(sum, rows[i][0].y, rows[i] + 1);
    }
    return sign_of(sum);
}
