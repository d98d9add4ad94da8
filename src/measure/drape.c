/* tin_drape. Each segment of a line is cut by the triangles near it, one by one, so holes, islands
 * and walls need no care of their own. */
#include "measure/ground.h"
#include "measure/paths.h"

typedef struct station {
    double along; /* from the start of the segment */
    double z;
} station;

/* The stretch of the segment in one triangle. */
typedef struct span {
    station from;
    station to;
} span;

typedef struct draper {
    const tin_ground *ground;
    tin_paths *paths;
    double step;
    size_t line;
    bool has_path;   /* of this line */
    bool is_loose;   /* the last point only marks an edge, and is not wanted with a step */
    double distance; /* along the line, to the segment's start */
    double stations; /* passed so far */
    tin_point start; /* the rest is of the segment */
    tin_point end;
    tin_point way;
    double length;
    span *spans;
    size_t span_count;
    size_t span_room;
    tin_status status;
} draper;

static station station_between(station a, station b, double along) {
    const double share = (along - a.along) / (b.along - a.along);
    return (station){along, along == b.along ? b.z : a.z + share * (b.z - a.z)};
}

static void widen(span *s, station at) {
    s->from = at.along < s->from.along ? at : s->from;
    s->to = at.along > s->to.along ? at : s->to;
}

/* Both triangles at an edge get the same station on it, since it is worked out from left to right.
 */
static void cut_triangle(void *user, uint32_t triangle) {
    draper *d = user;
    const double *z = tin_ground_heights(d->ground, triangle);
    tin_point corner[3];
    double left[3];
    double along[3];
    tin_mesh_corners(&d->ground->mesh, triangle, corner);
    for (int i = 0; i < 3; i++) {
        const tin_point p = tin_minus(corner[i], d->start);
        left[i] = fabs(tin_cross(d->way, p)) > d->ground->rounding ? tin_cross(d->way, p) : 0;
        along[i] = tin_dot(d->way, p);
    }
    span s = {{INFINITY, NAN}, {-INFINITY, NAN}};
    for (int i = 0; i < 3; i++) {
        if (left[i] == 0)
            widen(&s, (station){along[i], z[i]});
        for (int k = 0; left[i] > 0 && k < 3; k++) {
            if (left[k] >= 0)
                continue;
            const double share = left[i] / (left[i] - left[k]);
            widen(&s, (station){along[i] + share * (along[k] - along[i]),
                                z[i] + share * (z[k] - z[i])});
        }
    }
    if (!(tin_max(s.from.along, 0) < tin_min(s.to.along, d->length)))
        return;
    TIN_THEN(d->status,
             tin_reserve(d->paths->context, &d->spans, &d->span_room, d->span_count + 1));
    if (d->status == TIN_OK)
        d->spans[d->span_count++] = s;
}

/* Along a wall, its top comes first. */
static int by_start(const void *left, const void *right) {
    const span *a = left;
    const span *b = right;
    if (a->from.along != b->from.along)
        return a->from.along < b->from.along ? -1 : 1;
    return (a->from.z + a->to.z < b->from.z + b->to.z) -
           (a->from.z + a->to.z > b->from.z + b->to.z);
}

static tin_status find_spans(draper *d) {
    const double pad = 2 * d->ground->rounding + 0x1p-49 * d->length;
    const tin_point back = tin_step(d->start, d->way, -pad);
    const tin_point across = {-d->way.y, d->way.x};
    const tin_point needle[3] = {tin_point_flushed(tin_step(back, across, 64 * pad)),
                                 tin_point_flushed(tin_step(back, across, -64 * pad)),
                                 tin_point_flushed(tin_step(d->end, d->way, d->length / 32 + pad))};
    d->span_count = 0;
    tin_kdtree_near_triangle(d->ground->locator->boxes, needle, cut_triangle, d);
    if (d->span_count > 1)
        qsort(d->spans, d->span_count, sizeof *d->spans, by_start);
    return d->status;
}

static tin_point place_at(const draper *d, double along) {
    return along >= d->length ? d->end : tin_step(d->start, d->way, along);
}

static double height_at(const tin_ground *ground, tin_point p) {
    return tin_ground_height(ground, tin_ground_find(ground, p, TIN_NONE), p);
}

static tin_status put(draper *d, station at, bool is_loose) {
    if (d->is_loose) {
        d->paths->point_count--;
        tin_last_path(d->paths)->count--;
    }
    d->is_loose = is_loose;
    tin_last_path(d->paths)->value[TIN_PATH_TO] = d->distance + at.along;
    return tin_paths_extend(d->paths, place_at(d, at.along), at.z);
}

static tin_status open_path(draper *d, station at) {
    TIN_TRY(tin_paths_open(d->paths));
    double *value = tin_last_path(d->paths)->value;
    value[TIN_PATH_LINE] = (double)d->line;
    value[TIN_PATH_IS_ON_GROUND] = !isnan(at.z);
    value[TIN_PATH_FROM] = d->distance + at.along;
    d->has_path = true;
    d->is_loose = false;
    return put(d, at, false);
}

/* More than rounding explains, on any slope short of a wall's. */
static bool jumps(const draper *d, double z) {
    const double last = d->paths->xyz[d->paths->point_count - 1][2];
    return d->ground->figure[TIN_GROUND_WALL_EDGES] > 0 &&
           fabs(z - last) > 64 * d->ground->rounding + 0x1p-40 * fabs(z);
}

/* Off the ground, both heights are NaN. */
static tin_status add_span(draper *d, station from, station to) {
    const double rounding = d->ground->rounding;
    if (!d->has_path || tin_last_path(d->paths)->value[TIN_PATH_IS_ON_GROUND] != !isnan(from.z))
        TIN_TRY(open_path(d, from));
    else if (d->step == 0 && jumps(d, from.z))
        TIN_TRY(put(d, from, false));
    bool is_loose = d->step > 0 && to.along < d->length;
    while (d->step > 0) {
        const double along = (d->stations + 1) * d->step - d->distance;
        if (along > to.along + rounding)
            break;
        d->stations++;
        if (along < to.along - rounding)
            TIN_TRY(put(d, station_between(from, to, along), false));
        else
            is_loose = false;
    }
    return put(d, to, is_loose);
}

/* A stretch that runs along the border may miss it by rounding. */
static tin_status add_gap(draper *d, double from, double to) {
    double z[3] = {NAN, NAN, NAN};
    if (!isnan(height_at(d->ground, place_at(d, (from + to) / 2))))
        for (int i = 0; i < 2; i++)
            z[i] = height_at(d->ground, place_at(d, i ? to : from));
    const bool is_on = !isnan(z[0] + z[1]);
    return add_span(d, (station){from, z[is_on ? 0 : 2]}, (station){to, z[is_on ? 1 : 2]});
}

static tin_status add_segment(draper *d) {
    const double rounding = d->ground->rounding;
    d->length = sqrt(tin_distance_squared(d->start, d->end));
    d->way = tin_unit(tin_minus(d->end, d->start));
    if (d->step > 0 && (d->distance + d->length) / d->step - d->stations >
                           TIN_MAX_PATH_POINTS - (double)d->paths->point_count)
        return tin_over_limit(d->paths->context, "a step of %g would give the lines over %d points",
                              d->step, TIN_MAX_PATH_POINTS);
    TIN_TRY(find_spans(d));
    double reached = 0;
    for (size_t i = 0; i < d->span_count && reached < d->length; i++) {
        const span *s = &d->spans[i];
        const double end = s->to.along < d->length - rounding ? s->to.along : d->length;
        if (end <= reached + rounding)
            continue;
        if (s->from.along > reached + rounding) {
            const double start = s->from.along < d->length - rounding ? s->from.along : d->length;
            TIN_TRY(add_gap(d, reached, start));
            reached = start;
        }
        if (reached == d->length)
            break;
        station from = station_between(s->from, s->to, tin_max(reached, s->from.along));
        station to = station_between(s->from, s->to, tin_min(end, s->to.along));
        from.along = reached;
        to.along = reached = end;
        TIN_TRY(add_span(d, from, to));
    }
    if (reached < d->length)
        TIN_TRY(add_gap(d, reached, d->length));
    d->distance += d->length;
    return TIN_OK;
}

static tin_status add_line(draper *d, const double *xy, size_t length) {
    d->has_path = false;
    d->distance = d->stations = 0;
    for (size_t i = 0; i < length; i++) {
        d->start = d->end;
        d->end = (tin_point){xy[2 * i], xy[2 * i + 1]};
        if (!tin_coordinate_fits(d->end.x) || !tin_coordinate_fits(d->end.y))
            return tin_bad_input(d->paths->context, "line %zu has the point %g, %g, out of range",
                                 d->line + 1, d->end.x, d->end.y);
        if (i > 0 && !tin_point_equal(d->start, d->end))
            TIN_TRY(add_segment(d));
    }
    if (d->has_path || length == 0)
        return TIN_OK;
    const station only = {d->length = 0, height_at(d->ground, d->end)};
    TIN_TRY(open_path(d, only));
    return put(d, only, false);
}

tin_status tin_drape(tin_context *context, const tin_ground *ground, const double *xy,
                     const size_t *lengths, size_t line_count, double step, tin_paths **paths) {
    TIN_REQUIRE(context, paths);
    *paths = NULL;
    TIN_REQUIRE(context, ground && (line_count == 0 || (xy && lengths)));
    if (!(step >= 0 && step <= TIN_MAX_COORDINATE))
        return tin_bad_option(context, "the step must be a distance, or 0");
    TIN_TRY(tin_paths_create(context, paths));
    draper d = {ground, *paths, .step = step};
    tin_status status = TIN_OK;
    for (; status == TIN_OK && d.line < line_count; xy += 2 * lengths[d.line++]) {
        if (d.line % 64 == 0)
            status =
                tin_report_progress(context, TIN_STAGE_DRAPE, (double)d.line / (double)line_count);
        TIN_THEN(status, add_line(&d, xy, lengths[d.line]));
    }
    tin_release(context, d.spans);
    return tin_paths_deliver(paths, status);
}
