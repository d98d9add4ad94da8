#include "geometry/hull.h"

#include "geometry/predicates.h"

#define BLOCK 64
#define SUBSAMPLE 2048
#define FARTHEST_MEETING 1e12 /* sides that meet farther off are parallel */

int tin_compare_points(const void *a, const void *b) {
    return tin_point_compare(*(const tin_point *)a, *(const tin_point *)b);
}

/* Andrew's monotone chain. */
size_t tin_hull_wrap(tin_point *points, size_t count, tin_point *corner) {
    if (count == 0)
        return 0;
    qsort(points, count, sizeof *points, tin_compare_points);
    size_t length = 0;
    size_t fixed = 1;
    for (size_t i = 0; i < 2 * count - 1; i++) {
        const tin_point p = points[i < count ? i : 2 * count - 2 - i];
        if (i == count)
            fixed = length;
        while (length > fixed && tin_orient(corner[length - 2], corner[length - 1], p) <= 0)
            length--;
        corner[length++] = p;
    }
    return length > 1 ? length - 1 : length;
}

static tin_status hull_of(tin_context *context, tin_point *points, size_t count,
                          tin_polygon *hull) {
    TIN_TRY(tin_resize(context, &hull->corner, 2 * count + 1));
    hull->count = tin_hull_wrap(points, count, hull->corner);
    return tin_resize(context, &hull->corner, hull->count);
}

tin_status tin_hull_widen(tin_context *context, tin_polygon *hull, const tin_point *points,
                          size_t count) {
    tin_polygon all = *hull;
    TIN_TRY(tin_resize(context, &all.corner, all.count + count));
    memcpy(all.corner + all.count, points, count * sizeof *points);
    const tin_status status = tin_convex_hull(context, all.corner, all.count + count, hull);
    tin_release(context, all.corner);
    return status;
}

bool tin_hull_holds(tin_polygon hull, tin_point p) {
    if (hull.count < 3 || tin_orient(hull.corner[0], hull.corner[1], p) <= 0 ||
        tin_orient(hull.corner[hull.count - 1], hull.corner[0], p) <= 0)
        return false;
    size_t low = 1;
    size_t high = hull.count - 1;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (tin_orient(hull.corner[0], hull.corner[middle], p) > 0)
            low = middle;
        else
            high = middle;
    }
    return tin_orient(hull.corner[low], hull.corner[high], p) > 0;
}

tin_box tin_box_of(const tin_point *points, size_t count) {
    tin_box box = {points[0], points[0]};
    for (size_t i = 1; i < count; i++)
        box = tin_box_around(box, points[i]);
    return box;
}

static bool box_inside(tin_polygon hull, tin_box box) {
    return tin_hull_holds(hull, box.low) && tin_hull_holds(hull, box.high) &&
           tin_hull_holds(hull, (tin_point){box.low.x, box.high.y}) &&
           tin_hull_holds(hull, (tin_point){box.high.x, box.low.y});
}

/* The hull of a few subsample rules out most points, and whole blocks if they are in spatial order.
 */
tin_status tin_convex_hull(tin_context *context, const tin_point *points, size_t count,
                           tin_polygon *hull) {
    *hull = (tin_polygon){0};
    tin_point *kept = NULL;
    TIN_TRY(tin_resize(context, &kept, count));
    size_t kept_count = 0;
    for (size_t i = 0; i < count; i += count / SUBSAMPLE + 1)
        kept[kept_count++] = points[i];
    tin_status status = hull_of(context, kept, kept_count, hull);
    if (status == TIN_OK && kept_count < count) {
        kept_count = 0;
        for (size_t begin = 0; begin < count; begin += BLOCK) {
            const size_t end = count - begin < BLOCK ? count : begin + BLOCK;
            if (box_inside(*hull, tin_box_of(points + begin, end - begin)))
                continue;
            for (size_t i = begin; i < end; i++)
                if (!tin_hull_holds(*hull, points[i]))
                    kept[kept_count++] = points[i];
        }
        status = hull_of(context, kept, kept_count, hull);
    }
    tin_release(context, kept);
    if (status != TIN_OK) {
        tin_release(context, hull->corner);
        *hull = (tin_polygon){0};
    }
    return status;
}

double tin_polygon_area(tin_polygon polygon) {
    double doubled = 0;
    for (size_t i = 2; i < polygon.count; i++)
        doubled += tin_doubled_area(polygon.corner[0], polygon.corner[i - 1], polygon.corner[i]);
    return doubled / 2;
}

/* Rotating calipers. Two corners are antipodal while the sides that leave them are within half a
 * turn; whichever side is reached first moves on. */
double tin_polygon_diameter(tin_polygon hull, tin_point ends[2]) {
    const tin_point *corner = hull.corner;
    const size_t count = hull.count;
    size_t far = 0;
    for (size_t i = 1; i < count; i++)
        if (tin_point_compare(corner[i], corner[far]) > 0)
            far = i;
    ends[0] = corner[0];
    ends[1] = corner[far];
    for (size_t i = 0, j = far; i < far || j < count;) {
        if (j == count || (i < far && tin_turn_exact(corner[i], corner[i + 1], corner[j],
                                                     corner[(j + 1) % count]) < 0))
            i++;
        else
            j++;
        const tin_point opposite = corner[j % count];
        if (tin_distance_squared(corner[i], opposite) > tin_distance_squared(ends[0], ends[1])) {
            ends[0] = corner[i];
            ends[1] = opposite;
        }
    }
    return sqrt(tin_distance_squared(ends[0], ends[1]));
}

bool tin_sides_meet(tin_point a, tin_point b, tin_point c, tin_point d, tin_point *meeting) {
    const tin_point first = tin_minus(b, a);
    const tin_point last = tin_minus(d, c);
    const double turn = tin_cross(first, last);
    const double reach = tin_cross(tin_minus(c, b), last);
    if (!(turn > 0 && reach >= 0 && reach < FARTHEST_MEETING * turn))
        return false;
    *meeting = tin_point_flushed(tin_step(b, first, reach / turn));
    return true;
}
