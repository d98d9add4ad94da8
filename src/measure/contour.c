/* tin_contour: chooses the levels, and makes lines or polygons of the slices. */
#include "base/select.h"
#include "measure/chains.h"
#include "measure/levels.h"
#include "measure/slices.h"

typedef struct contourer {
    tin_contour_options options;
    double *levels;
    tin_slices slices;
    tin_chainer chainer;
    tin_paths *paths;
} contourer;

void tin_contour_options_init(tin_contour_options *options, size_t size) {
    tin_export_options(&(tin_contour_options){.size = sizeof *options}, options, size);
}

/* Those of the interval go one beyond the ground at each end, to give its bands round limits. */
static tin_status choose_levels(tin_context *context, contourer *c) {
    const tin_contour_options *o = &c->options;
    const double *figure = c->slices.ground->figure;
    TIN_REQUIRE(context, o->levels || o->level_count == 0);
    if (!(o->interval >= 0 && o->interval <= TIN_MAX_HEIGHT && fabs(o->offset) <= TIN_MAX_HEIGHT))
        return tin_bad_option(context, "the interval must be positive, and the offset finite");
    if (o->interval == 0 && o->level_count == 0)
        return tin_bad_option(context, "contours need an interval or levels");
    const bool has_steps = o->interval > 0;
    const double first =
        has_steps ? floor((figure[TIN_GROUND_Z_MIN] - o->offset) / o->interval) : 0;
    const double last = has_steps ? floor((figure[TIN_GROUND_Z_MAX] - o->offset) / o->interval) : 0;
    if (!(last - first + (double)o->level_count <= TIN_MAX_LEVELS))
        return tin_over_limit(
            context, "heights from %.9g to %.9g would have %.9g levels, and the limit is %d",
            figure[TIN_GROUND_Z_MIN], figure[TIN_GROUND_Z_MAX],
            last - first + (double)o->level_count, TIN_MAX_LEVELS);
    const size_t steps = has_steps ? (size_t)(last - first) + 4 : 0;
    const size_t count = steps + o->level_count;
    TIN_TRY(tin_resize(context, &c->levels, count));
    for (size_t i = 0; i < count; i++) {
        c->levels[i] = i < steps ? tin_nth_level(o->offset, o->interval, first - 1 + (double)i)
                                 : o->levels[i - steps] + 0.0;
        if (!isfinite(c->levels[i]))
            return tin_bad_option(context, "a level is not a finite number");
    }
    qsort(c->levels, count, sizeof *c->levels, tin_compare_doubles);
    for (size_t i = 0; i < count; i++)
        if (i == 0 || c->levels[i] > c->levels[c->slices.level_count - 1])
            c->levels[c->slices.level_count++] = c->levels[i];
    c->slices.levels = c->levels;
    return TIN_OK;
}

static double doubled_area_of(const tin_paths *paths, const tin_path_head *ring) {
    double(*p)[3] = paths->xyz + ring->first;
    double area = 0;
    for (size_t i = 2; i < ring->count; i++)
        area +=
            tin_doubled_area((tin_point){p[0][0], p[0][1]}, (tin_point){p[i - 1][0], p[i - 1][1]},
                             (tin_point){p[i][0], p[i][1]});
    return area;
}

static bool encloses(const tin_paths *paths, const tin_path_head *shell,
                     const tin_path_head *ring) {
    double(*q)[3] = paths->xyz + ring->first;
    size_t votes = 0; /* of three corners, since one may touch the shell */
    for (size_t k = 0; k < 3; k++) {
        const tin_point p = {q[k * (ring->count - 1) / 3][0], q[k * (ring->count - 1) / 3][1]};
        bool is_inside = false;
        for (double(*a)[3] = paths->xyz + shell->first;
             a + 1 < paths->xyz + shell->first + shell->count; a++)
            if ((a[0][1] > p.y) != (a[1][1] > p.y))
                is_inside ^= (tin_orient((tin_point){a[0][0], a[0][1]},
                                         (tin_point){a[1][0], a[1][1]}, p) > 0) == (a[1][1] > p.y);
        votes += is_inside;
    }
    return votes > 1;
}

static void swap_paths(tin_paths *paths, size_t a, size_t b) {
    const tin_path_head head = paths->path[a];
    paths->path[a] = paths->path[b];
    paths->path[b] = head;
}

/* The rings from `first` on bound one part. So one is a shell, unless rounding has closed a neck of
 * it. The smallest shell then chooses its holes first, and the last takes those that are left. */
static void arrange_rings(tin_paths *paths, size_t first, double upper_level) {
    for (size_t i = first; i < paths->count; i++) {
        paths->path[i].value[TIN_PATH_IS_HOLE] = doubled_area_of(paths, &paths->path[i]) <= 0;
        paths->path[i].value[TIN_PATH_UPPER_LEVEL] = upper_level;
    }
    while (first < paths->count) {
        size_t shell = paths->count;
        size_t shells = 0;
        double least = INFINITY;
        for (size_t i = first; i < paths->count; i++) {
            if (paths->path[i].value[TIN_PATH_IS_HOLE] == 1)
                continue;
            const double area = doubled_area_of(paths, &paths->path[i]);
            shells++;
            shell = area < least ? i : shell;
            least = tin_min(area, least);
        }
        if (shells == 0)
            break;
        swap_paths(paths, first, shell);
        shell = first++;
        for (size_t i = first; i < paths->count; i++)
            if (paths->path[i].value[TIN_PATH_IS_HOLE] == 1 &&
                (shells == 1 || encloses(paths, &paths->path[shell], &paths->path[i])))
                swap_paths(paths, first++, i);
    }
    paths->count = first;
}

static tin_status trace(tin_context *context, contourer *c) {
    tin_slices *s = &c->slices;
    const double *figure = s->ground->figure;
    s->makes_bands = c->options.makes_bands;
    TIN_TRY(choose_levels(context, c));
    TIN_TRY(tin_slice(s));
    for (uint32_t group = 0; group < s->group_count; group++) {
        const uint32_t rank = s->rank[group];
        const uint32_t at = s->first[group];
        const size_t first = c->paths->count;
        const double level = !s->makes_bands ? s->levels[rank]
                             : rank > 0      ? s->levels[rank - 1]
                                             : figure[TIN_GROUND_Z_MIN];
        TIN_TRY(tin_chain(&c->chainer, s->from + at, s->to + at, s->first[group + 1] - at, level,
                          c->paths));
        for (size_t i = first; i < c->paths->count; i++)
            c->paths->path[i].value[TIN_PATH_LEVEL] = level;
        if (s->makes_bands)
            arrange_rings(c->paths, first,
                          rank < s->level_count ? s->levels[rank]
                                                : tin_max(figure[TIN_GROUND_Z_MAX], level));
    }
    return TIN_OK;
}

tin_status tin_contour(tin_context *context, const tin_ground *ground,
                       const tin_contour_options *options, tin_paths **paths) {
    TIN_REQUIRE(context, paths);
    *paths = NULL;
    TIN_REQUIRE(context, ground);
    contourer c = {.slices = {context, .ground = ground}};
    tin_contour_defaults(&c.options);
    TIN_TRY(tin_adopt_options(context, options, &c.options));
    TIN_TRY(tin_paths_create(context, paths));
    c.paths = *paths;
    const tin_status status = trace(context, &c);
    tin_chainer_clear(context, &c.chainer);
    tin_slices_clear(&c.slices);
    tin_release(context, c.levels);
    return tin_paths_deliver(paths, status);
}
