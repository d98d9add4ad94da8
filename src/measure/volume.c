/* tin_volume. Each triangle is clipped to the domain and to the other TIN's triangles. In every
 * piece that this leaves, the difference in height is linear, and so has an exact integral. */
#include "base/parallel.h"
#include "geometry/segments.h"
#include "measure/ground.h"
#include "measure/pieces.h"

#define MOST_RUNS 64    /* each has its own sums, so that threads do not change the rounding */
#define MOST_FLOODED 24 /* triangles under one piece, before the index is asked */

/* Above or below one level. */
typedef struct tally {
    tin_integral split; /* of the pieces that the level passes through */
    tin_integral whole; /* of those to whose far side it is the nearest level */
} tally;

struct tin_volumes {
    tin_context *context;
    uint32_t level_count;
    tally (*tally)[2]; /* by run, then level: cut and fill */
    double area;
    double own_area[2]; /* of the ground and of the reference, within the domain */
};

typedef struct overlay {
    tin_context *context;
    const tin_ground *ground;
    tin_volume_options options;
    tin_volumes *volumes;
    double noise;        /* in a difference of heights */
    uint32_t *triangles; /* those near the domain; NULL for all */
    size_t count;
    size_t room;
    size_t grain;
    tin_status status;
    bool needs_only_area;
    double area[MOST_RUNS];
    double own_area[MOST_RUNS];
} overlay;

typedef struct worker {
    const overlay *all;
    tally (*tally)[2];
    double area;
    double own_area;
    tin_point origin;
    const tin_piece *piece;
    tin_box box;   /* of the piece */
    uint32_t hint; /* the other ground's triangle under the last piece */
} worker;

void tin_volume_options_init(tin_volume_options *options, size_t size) {
    tin_export_options(&(tin_volume_options){.size = sizeof *options}, options, size);
}

static void add(tin_integral *sum, tin_integral part, double sign) {
    sum->area += tin_max(part.area, 0);
    sum->volume += tin_max(sign * part.volume, 0);
}

static void weigh(worker *w, const tin_piece *piece) {
    const double *levels = w->all->options.levels;
    const uint32_t count = w->all->volumes->level_count;
    double low = INFINITY;
    double high = -INFINITY;
    for (int i = 0; i < piece->count; i++) {
        low = tin_min(low, piece->corner[i].value);
        high = tin_max(high, piece->corner[i].value);
    }
    w->area += tin_max(tin_piece_integral(piece, 0).area, 0);
    uint32_t level = tin_rank_among(levels, count, low - w->all->noise);
    level -= level > 0 && levels[level - 1] == low;
    if (level > 0)
        add(&w->tally[level - 1][0].whole, tin_piece_integral(piece, levels[level - 1]), 1);
    for (; level < count && levels[level] <= high + w->all->noise; level++) {
        double above[TIN_PIECE_ROOM];
        for (int i = 0; i < piece->count; i++)
            above[i] = piece->corner[i].value - levels[level];
        for (int k = 0; k < 2; k++) {
            if ((k ? levels[level] - low : high - levels[level]) <= w->all->noise)
                continue;
            tin_piece part;
            tin_piece_cut(piece, above, k ? -1 : 1, &part);
            add(&w->tally[level][k].split, tin_piece_integral(&part, levels[level]), k ? -1 : 1);
        }
    }
    if (level < count)
        add(&w->tally[level][1].whole, tin_piece_integral(piece, levels[level]), -1);
}

/* The part of the piece over one of the other ground's triangles, with the difference in height.
 * Returns a bit for each edge that the piece reaches beyond. */
static unsigned clip_to(const worker *w, uint32_t triangle, const tin_point corner[3],
                        tin_piece *part) {
    tin_piece between;
    const tin_piece *piece = w->piece;
    unsigned passed = 0;
    for (int i = 0; i < 3; i++) {
        double distance[TIN_PIECE_ROOM];
        const tin_point range = tin_piece_sides(piece, corner[i], corner[(i + 1) % 3], distance);
        if (range.y <= 0) {
            part->count = 0;
            return 0;
        }
        passed |= (unsigned)(range.x < 0) << i;
        tin_piece_cut(piece, distance, 1, i == 1 ? &between : part);
        piece = i == 1 ? &between : part;
    }
    const double *z = tin_ground_heights(w->all->options.against, triangle);
    for (struct tin_piece_corner *c = part->corner; c < part->corner + part->count; c++) {
        double b[3];
        tin_barycentric(corner, c->at, b);
        c->value -= tin_within_heights(z, z[0] + b[1] * (z[1] - z[0]) + b[2] * (z[2] - z[0]));
    }
    return passed;
}

static void other_corners(const worker *w, uint32_t triangle, tin_point corner[3]) {
    tin_mesh_corners(&w->all->options.against->mesh, triangle, corner);
    for (int i = 0; i < 3; i++)
        corner[i] = tin_minus(corner[i], w->origin);
}

static void weigh_against(void *user, uint32_t triangle) {
    worker *w = user;
    tin_point corner[3];
    other_corners(w, triangle, corner);
    const tin_box box =
        tin_box_around(tin_box_around((tin_box){*corner, *corner}, corner[1]), corner[2]);
    if (box.low.x >= w->box.high.x || box.high.x <= w->box.low.x || box.low.y >= w->box.high.y ||
        box.high.y <= w->box.low.y)
        return;
    tin_piece part;
    clip_to(w, triangle, corner, &part);
    if (part.count > 2)
        weigh(w, &part);
}

/* Goes from neighbour to neighbour, which is quicker than the index. It counts only if the parts
 * that it finds add up to the piece. */
static bool weigh_by_flood(worker *w, double area) {
    const tin_ground *against = w->all->options.against;
    const struct tin_piece_corner *c = w->piece->corner;
    const tin_point inside = tin_step(w->origin, tin_centroid(c[0].at, c[1].at, c[2].at), 1);
    uint32_t found[MOST_FLOODED] = {w->hint = tin_ground_find(against, inside, w->hint)};
    tin_piece parts[MOST_FLOODED];
    int count = w->hint != TIN_NONE;
    double covered = 0;
    for (int i = 0; i < count; i++) {
        tin_point corner[3];
        other_corners(w, found[i], corner);
        const unsigned passed = clip_to(w, found[i], corner, &parts[i]);
        covered += tin_piece_integral(&parts[i], 0).area;
        for (uint32_t k = 0; k < 3; k++) {
            const uint32_t twin = against->mesh.twin[3 * found[i] + k];
            bool is_new = passed >> k & 1 && twin != TIN_NONE;
            for (int earlier = 0; is_new && earlier < count; earlier++)
                is_new = found[earlier] != twin / 3;
            if (is_new && count == MOST_FLOODED)
                return false;
            if (is_new)
                found[count++] = twin / 3;
        }
    }
    if (!(covered >= area * (1 - 1e-13)))
        return false;
    for (int i = 0; i < count; i++)
        if (parts[i].count > 2)
            weigh(w, &parts[i]);
    return true;
}

static void take_piece(void *user, const tin_piece *piece) {
    worker *w = user;
    const tin_ground *against = w->all->options.against;
    const double area = tin_max(tin_piece_integral(piece, 0).area, 0);
    w->own_area += area;
    if (w->all->needs_only_area)
        return;
    if (!against) {
        weigh(w, piece);
        return;
    }
    w->piece = piece;
    if (weigh_by_flood(w, area))
        return;
    w->box = (tin_box){piece->corner[0].at, piece->corner[0].at};
    for (int i = 1; i < piece->count; i++)
        w->box = tin_box_around(w->box, piece->corner[i].at);
    const tin_box box = {tin_step(w->origin, w->box.low, 1), tin_step(w->origin, w->box.high, 1)};
    tin_kdtree_near_box(against->locator->boxes, box, weigh_against, w);
}

static void measure_run(void *shared, tin_range range) {
    overlay *all = shared;
    const size_t run = range.begin / all->grain;
    worker w = {all, .tally = all->volumes->tally + run * all->volumes->level_count,
                .hint = TIN_NONE};
    for (size_t i = range.begin; i < range.end && !tin_is_cancelled(all->context); i++) {
        const uint32_t triangle = all->triangles ? all->triangles[i] : (uint32_t)i;
        tin_point corner[3];
        tin_mesh_corners(&all->ground->mesh, triangle, corner);
        tin_piece piece;
        piece.count = 3;
        w.origin = corner[0];
        for (int k = 0; k < 3; k++)
            piece.corner[k] = (struct tin_piece_corner){
                tin_minus(corner[k], w.origin), tin_ground_heights(all->ground, triangle)[k]};
        tin_piece_clip(&piece, w.origin, all->options.domain, take_piece, &w);
    }
    all->area[run] = w.area;
    all->own_area[run] = w.own_area;
}

static void note_triangle(void *user, uint32_t triangle) {
    overlay *o = user;
    TIN_THEN(o->status, tin_reserve(o->context, &o->triangles, &o->room, o->count + 1));
    if (o->status == TIN_OK)
        o->triangles[o->count++] = triangle;
}

static tin_status choose_triangles(overlay *o, const tin_ground *ground) {
    const tin_constraints *domain = o->options.domain;
    o->ground = ground;
    o->count = domain ? 0 : ground->mesh.triangle_count;
    if (tin_has_domain(domain)) {
        const tin_box box = tin_box_of(domain->rings.end[0], domain->rings.count);
        const tin_box more = tin_box_of(domain->rings.end[1], domain->rings.count);
        tin_kdtree_near_box(ground->locator->boxes,
                            tin_box_around(tin_box_around(box, more.low), more.high), note_triangle,
                            o);
    }
    o->grain = o->count / MOST_RUNS + TIN_GRAIN;
    return o->status;
}

static double total_of(double by_run[MOST_RUNS]) {
    double total = 0;
    for (int run = 0; run < MOST_RUNS; run++) {
        total += by_run[run];
        by_run[run] = 0;
    }
    return total;
}

/* What is wholly above one level is above the lower ones too, and by so much more. */
static void gather(const overlay *o, size_t runs) {
    tally(*tallies)[2] = o->volumes->tally;
    const uint32_t count = o->volumes->level_count;
    for (int k = 0; k < 2; k++) {
        tin_integral whole = {0, 0};
        for (uint32_t i = 0; i < count; i++) {
            const uint32_t level = k ? i : count - 1 - i;
            const double *at = o->options.levels + level;
            whole.volume += i ? whole.area * fabs(*at - at[k ? -1 : 1]) : 0;
            tin_integral sum = {0, 0};
            for (size_t run = 0; run < runs; run++) {
                add(&whole, tallies[run * count + level][k].whole, 1);
                add(&sum, tallies[run * count + level][k].split, 1);
            }
            add(&sum, whole, 1);
            tallies[level][k].split = sum;
        }
    }
}

static double largest_height(const tin_ground *ground) {
    return tin_max(-ground->figure[TIN_GROUND_Z_MIN], ground->figure[TIN_GROUND_Z_MAX]);
}

static tin_status measure(overlay *o, const tin_ground *ground) {
    tin_volumes *v = o->volumes;
    const tin_ground *against = o->options.against;
    TIN_TRY(tin_report_progress(o->context, TIN_STAGE_OVERLAY, 0));
    o->noise = against ? 0x1p-34 * tin_max(largest_height(ground), largest_height(against)) : 0;
    TIN_TRY(choose_triangles(o, ground));
    const size_t runs = o->count / o->grain + 1;
    assert(runs > 0);
    v->tally = tin_allocate_zeroed(o->context, runs * v->level_count, sizeof *v->tally);
    if (!v->tally)
        return TIN_ERROR_MEMORY;
    TIN_TRY(tin_parallel_for(o->context, o->count, o->grain, measure_run, o));
    gather(o, runs);
    v->area = total_of(o->area);
    v->own_area[0] = total_of(o->own_area);
    v->own_area[1] = against ? against->figure[TIN_GROUND_AREA] : v->area;
    if (against && o->options.domain) {
        o->needs_only_area = true;
        TIN_TRY(choose_triangles(o, against));
        o->grain = o->count / runs + 1; /* no more runs than there are tallies for */
        TIN_TRY(tin_parallel_for(o->context, o->count, o->grain, measure_run, o));
        v->own_area[1] = total_of(o->own_area);
    }
    return tin_check_cancel(o->context);
}

static tin_status check_levels(tin_context *context, tin_volume_options *options) {
    static const double zero = 0;
    if (options->level_count == 0) {
        options->levels = &zero;
        options->level_count = 1;
    }
    TIN_REQUIRE(context, options->levels);
    if (options->level_count > TIN_MAX_LEVELS)
        return tin_over_limit(context, "levels are limited to %d", TIN_MAX_LEVELS);
    for (size_t i = 0; i < options->level_count; i++)
        if (!(fabs(options->levels[i]) <= TIN_MAX_HEIGHT) ||
            (i > 0 && options->levels[i] <= options->levels[i - 1]))
            return tin_bad_option(context, "the levels must be finite, and rise");
    return TIN_OK;
}

tin_status tin_volume(tin_context *context, const tin_ground *ground,
                      const tin_volume_options *options, tin_volumes **volumes) {
    TIN_REQUIRE(context, volumes);
    *volumes = NULL;
    TIN_REQUIRE(context, ground);
    overlay o = {.context = context};
    tin_volume_defaults(&o.options);
    TIN_TRY(tin_adopt_options(context, options, &o.options));
    TIN_TRY(check_levels(context, &o.options));
    TIN_TRY(tin_resize(context, &o.volumes, 1));
    *o.volumes = (tin_volumes){context, .level_count = (uint32_t)o.options.level_count};
    const tin_status status = measure(&o, ground);
    tin_release(context, o.triangles);
    if (status == TIN_OK)
        *volumes = o.volumes;
    else
        tin_volumes_free(o.volumes);
    return status;
}

void tin_volumes_free(tin_volumes *volumes) {
    if (volumes)
        tin_release(volumes->context, volumes->tally, volumes);
}

/* Two sums of the same area differ by their rounding. */
static double area_beyond(double own, double common) {
    return own - common > 1e-11 * own ? own - common : 0;
}

double tin_volumes_value(const tin_volumes *volumes, size_t level, tin_volume_value value) {
    if (level >= volumes->level_count)
        return NAN;
    const tin_integral cut = volumes->tally[level][0].split;
    const tin_integral fill = volumes->tally[level][1].split;
    const double values[] = {
        [TIN_VOLUME_CUT] = cut.volume,
        [TIN_VOLUME_FILL] = fill.volume,
        [TIN_VOLUME_NET] = cut.volume - fill.volume,
        [TIN_VOLUME_AREA] = volumes->area,
        [TIN_VOLUME_CUT_AREA] = cut.area,
        [TIN_VOLUME_FILL_AREA] = fill.area,
        [TIN_VOLUME_AREA_ONLY_GROUND] = area_beyond(volumes->own_area[0], volumes->area),
        [TIN_VOLUME_AREA_ONLY_AGAINST] = area_beyond(volumes->own_area[1], volumes->area)};
    return (unsigned)value < TIN_COUNT_OF(values) ? values[value] : NAN;
}
