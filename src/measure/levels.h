#pragma once

#include "base/prelude.h"

/* offset + times * step as the decimal that was meant, so that three times 0.1 is 0.3. */
static inline double tin_nth_level(double offset, double step, double times) {
    const double level = offset + times * step;
    const double size = fmax(fabs(offset), fabs(times * step));
    double scale = 1;
    while (scale < 1e22 && size * scale < 1e13)
        scale *= 10;
    const double decimal = round(level * scale) / scale;
    return (fabs(decimal - level) <= 0x1p-51 * size ? decimal : level) + 0.0;
}
