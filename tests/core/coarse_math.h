/* C libraries differ in the last bits of these. Without them, a seed gives the same points on every
 * system. */
#pragma once

#include <math.h>

static inline double coarse(double value) {
    return round(value * 0x1p28) / 0x1p28;
}

#define sin(x) coarse(sin(x))
#define cos(x) coarse(cos(x))
#define exp(x) coarse(exp(x))
#define pow(x, y) coarse(pow(x, y))
