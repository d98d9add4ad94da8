#include "gis/read/walls.h"

#include "geometry/kdtree.h"
#include "geometry/predicates.h"

#define WITNESSES 16       /* samples about a segment: some on either side */
#define NARROWEST 0.01     /* of a segment: the width stays under that */
#define SHARPEST_MITRE 0.1 /* bounds the step at a spike */

typedef struct parting {
    const tin_samples *samples;
    tin_polylines *lines;
    tin_segments given;
    tin_point *xy; /* these two of the samples, once a wall is found */
    tin_kdtree *tree;
    tin_point *normal; /* by point, of the segment that starts there; 0 unless that is a top */
    size_t walls;
    tin_point first_wall;
} parting;

static tin_point point_at(const parting *p, size_t i) {
    return (tin_point){p->lines->points.x[i], p->lines->points.y[i]};
}

/* How far the segment from point i is above another line. One that merely crosses it is no foot. */
static double height_of_wall(const parting *p, size_t i) {
    const tin_point a = point_at(p, i);
    const tin_point b = point_at(p, i + 1);
    const double *z = p->lines->points.z + i;
    double sum = 0;
    int above = 0;
    for (int k = 1; k <= 3 && !tin_point_equal(a, b); k++) {
        const tin_point at = tin_point_flushed(tin_between(a, b, k / 4.0));
        const double rise = z[0] + k / 4.0 * (z[1] - z[0]) -
                            tin_segments_nearest(&p->given, at, tin_line_rounding(at, 0)).z_low;
        above += rise > TIN_SAME_HEIGHT;
        sum += rise > TIN_SAME_HEIGHT ? rise : 0;
    }
    return above >= 2 ? sum / above : 0;
}

static tin_status index_samples(parting *p) {
    const tin_samples *s = p->samples;
    tin_context *context = s->session->context;
    if (s->fetch_near)
        TIN_TRY(s->fetch_near(s->fetcher, &p->given));
    TIN_TRY(tin_resize(context, &p->xy, s->count));
    for (size_t i = 0; i < s->count; i++)
        p->xy[i] = (tin_point){s->x[i], s->y[i]};
    return tin_kdtree_create(context, &p->xy->x, s->count, &p->tree);
}

/* Above 0 if the samples put the top on the left. */
static double lean(const parting *p, size_t i, double height) {
    const tin_point middle = tin_between(point_at(p, i), point_at(p, i + 1), 0.5);
    const double top = (p->lines->points.z[i] + p->lines->points.z[i + 1]) / 2;
    uint32_t found[WITNESSES];
    double distance[WITNESSES];
    double sum = 0;
    for (size_t k = tin_kdtree_k_nearest(p->tree, middle.x, middle.y, WITNESSES, found, distance);
         k-- > 0;) {
        const double side = tin_dot(tin_minus(p->xy[found[k]], middle), p->normal[i]);
        const double z = p->samples->z[found[k]];
        if (fabs(side) > TIN_WALL_WIDTH)
            sum += side / (distance[k] * distance[k]) * (fabs(z - top + height) - fabs(z - top));
    }
    return sum;
}

static tin_status part_line(parting *p, const tin_polyline *line) {
    const size_t last = line->first + line->count - 1;
    double leaning = 0;
    double shortest = INFINITY;
    for (size_t i = line->first; i < last; i++) {
        const double height = height_of_wall(p, i);
        if (height == 0)
            continue;
        if (!p->tree) {
            TIN_TRY(index_samples(p));
            p->first_wall = point_at(p, i);
        }
        const tin_point way = tin_minus(point_at(p, i + 1), point_at(p, i));
        p->normal[i] = tin_unit((tin_point){-way.y, way.x});
        shortest = tin_min(shortest, sqrt(tin_dot(way, way)));
        leaning += lean(p, i, height);
    }
    if (isinf(shortest))
        return TIN_OK;
    p->walls++;
    const bool is_closed = tin_point_equal(point_at(p, line->first), point_at(p, last));
    const double width = copysign(tin_min(TIN_WALL_WIDTH, NARROWEST * shortest), leaning);
    for (size_t i = line->first; i <= last; i++) {
        const tin_point before = p->normal[i > line->first ? i - 1 : is_closed ? last - 1 : last];
        const tin_point after = p->normal[i == last && is_closed ? line->first : i];
        const double step = width / tin_max(1 + tin_dot(before, after), SHARPEST_MITRE);
        p->lines->points.x[i] += step * (before.x + after.x);
        p->lines->points.y[i] += step * (before.y + after.y);
    }
    return TIN_OK;
}

tin_status tin_part_walls(const tin_samples *samples, tin_polylines *lines) {
    tin_context *context = samples->session->context;
    parting p = {samples, lines,
                 .normal = tin_allocate_zeroed(context, lines->points.count, sizeof(tin_point))};
    tin_status status = p.normal ? tin_polylines_index(context, lines, &p.given) : TIN_ERROR_MEMORY;
    for (size_t i = 0; i < lines->count; i++)
        TIN_THEN(status, part_line(&p, &lines->polyline[i]));
    if (p.walls > 0)
        tin_warn(samples->session,
                 "%s: %zu lines lie above others, the first at %.12g, %.12g; as the tops of walls "
                 "they are moved by %g to the higher side",
                 lines->source.path, p.walls, p.first_wall.x, p.first_wall.y, TIN_WALL_WIDTH);
    tin_segments_clear(context, &p.given);
    tin_kdtree_free(p.tree);
    tin_release(context, p.xy, p.normal);
    return status;
}
