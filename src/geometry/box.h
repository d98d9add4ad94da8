/* Boxes, whose sides belong to them and may be infinite. */
#pragma once

#include "geometry/point.h"

#define TIN_EMPTY_BOX ((tin_box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}})
#define TIN_WHOLE_PLANE ((tin_box){{-INFINITY, -INFINITY}, {INFINITY, INFINITY}})

static inline tin_box tin_box_widened(tin_box box, double margin) {
    return (tin_box){{box.low.x - margin, box.low.y - margin},
                     {box.high.x + margin, box.high.y + margin}};
}

static inline bool tin_box_meets(tin_box a, tin_box b) {
    return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y;
}

static inline bool tin_box_holds(tin_box box, tin_point p) {
    return tin_box_meets(box, (tin_box){p, p});
}

static inline bool tin_box_covers(tin_box outer, tin_box inner) {
    return tin_box_holds(outer, inner.low) && tin_box_holds(outer, inner.high);
}

/* It may be empty. */
static inline tin_box tin_box_shared(tin_box a, tin_box b) {
    return (tin_box){{tin_max(a.low.x, b.low.x), tin_max(a.low.y, b.low.y)},
                     {tin_min(a.high.x, b.high.x), tin_min(a.high.y, b.high.y)}};
}

static inline double tin_box_longer_side(tin_box box) {
    return tin_max(box.high.x - box.low.x, box.high.y - box.low.y);
}
