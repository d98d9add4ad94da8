#include "mesher/gaps.h"

#include "base/parallel.h"
#include "geometry/cover.h"
#include "mesh/delaunay.h"
#include "mesh/walk.h"

#define DEPTH_PER_WIDTH 64  /* so that a byte holds four widths */
#define CELLS_PER_WIDTH 12  /* fine enough to trace a gap's rim */
#define SPARE_CELLS 1000000 /* a megabyte */
#define CELLS_PER_SITE 4.0  /* bounds the grid's memory */
#define RIM_DEPTH 0.05      /* so that even the rim of a gap counts */
#define DRY_OPENING 0.1     /* the cost of leaving sampled ground open */
#define ALL_DRY_OPENING 2   /* and of an opening with no gap in it */
#define COVER_COST 0.4      /* for each doubling of the gap that is covered */
#define BLIND_STEP 0.1      /* of the width, along an edge that no disc covers */
#define COVER_SCALE 10      /* a tenth of a square gap starts to count */

/* 0 outside a gap; within one, the distance to the nearest site, in 64ths of the width. */
static uint8_t probe(const tin_gaps *gaps, tin_point p) {
    const tin_mesh *mesh = &gaps->delaunay;
    p = tin_point_flushed(p);
    const uint32_t site = tin_kdtree_nearest(gaps->tree, p.x, p.y);
    const double distance = sqrt(tin_distance_squared(gaps->sites->xy[site], p)) / gaps->width;
    if (distance <= 0.5) {
        uint32_t way_out = TIN_NONE;
        const uint32_t t = tin_mesh_walk(mesh, mesh->spoke[site] / 3, p, &way_out);
        if (tin_mesh_length_squared(mesh, tin_mesh_longest_edge(mesh, t)) <=
            gaps->width * gaps->width)
            return 0;
    }
    return (uint8_t)tin_min(1 + distance * DEPTH_PER_WIDTH, UINT8_MAX);
}

static void probe_rows(void *shared, tin_range range) {
    const tin_gaps *gaps = shared;
    for (size_t row = range.begin; row < range.end; row++)
        for (size_t column = 0; column < gaps->columns; column++)
            gaps->depth[row * gaps->columns + column] = probe(
                gaps, tin_step(gaps->origin, (tin_point){(double)column + 0.5, (double)row + 0.5},
                               gaps->cell));
}

static tin_status find_voids(tin_context *context, tin_gaps *gaps) {
    const tin_mesh *mesh = &gaps->delaunay;
    const double radius = gaps->width * (1 - TIN_COVER_MESHING);
    size_t room = 0;
    uint32_t count = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        tin_point corner[3];
        tin_mesh_corners(mesh, t, corner);
        const tin_point centre = tin_circumcentre(corner);
        if (tin_distance_squared(centre, corner[0]) <= radius * radius ||
            !(fabs(centre.x) + fabs(centre.y) < TIN_MAX_COORDINATE))
            continue;
        TIN_TRY(tin_reserve(context, &gaps->void_centre, &room, (size_t)count + 1));
        gaps->void_centre[count++] = tin_point_flushed(centre);
    }
    return tin_kdtree_build(context, gaps->void_centre, NULL, count, &gaps->void_tree);
}

tin_status tin_gaps_find(tin_context *context, tin_gaps *gaps, const tin_sites *sites,
                         double width) {
    *gaps = (tin_gaps){.width = width, .sites = sites, .delaunay.context = context};
    TIN_TRY(tin_kdtree_build(context, sites->xy, NULL, sites->count, &gaps->tree));
    TIN_TRY(
        tin_mesh_delaunay(&gaps->delaunay, sites->xy, sites->count, sites->hull, TIN_STAGE_GAPS));
    TIN_TRY(find_voids(context, gaps));
    const tin_box box = tin_box_of(sites->hull.corner, sites->hull.count);
    const tin_point size = tin_minus(box.high, box.low);
    const double cells = CELLS_PER_SITE * sites->count + SPARE_CELLS;
    gaps->cell = tin_max(width / CELLS_PER_WIDTH,
                         tin_max(sqrt(size.x * size.y / cells), tin_magnitude(size) / cells));
    if (gaps->cell > width / 3)
        return TIN_OK;
    gaps->origin = box.low;
    gaps->columns = (size_t)(size.x / gaps->cell) + 1;
    gaps->rows = (size_t)(size.y / gaps->cell) + 1;
    TIN_TRY(tin_resize(context, &gaps->depth, gaps->columns * gaps->rows));
    return tin_parallel_for(context, gaps->rows, 8, probe_rows, gaps);
}

void tin_gaps_clear(tin_context *context, tin_gaps *gaps) {
    tin_kdtree_free(gaps->tree);
    tin_mesh_clear(&gaps->delaunay);
    tin_kdtree_free(gaps->void_tree);
    tin_release(context, gaps->depth, gaps->void_centre);
}

static double depth_at(const tin_gaps *gaps, tin_point p) {
    const double column = (p.x - gaps->origin.x) / gaps->cell;
    const double row = (p.y - gaps->origin.y) / gaps->cell;
    const bool on_grid =
        column >= 0 && column < (double)gaps->columns && row >= 0 && row < (double)gaps->rows;
    return (double)(on_grid ? gaps->depth[(size_t)row * gaps->columns + (size_t)column]
                            : probe(gaps, p)) /
           DEPTH_PER_WIDTH;
}

/* Probes at the centres of the triangle's nine similar parts. The cost of covering grows slowly,
 * so that a few stray sites can still afford to be joined to their neighbours. */
double tin_gaps_cost(const tin_gaps *gaps, const tin_mesh *mesh, uint32_t triangle, bool is_empty) {
    static const double probes[9][2] = {{1, 1}, {4, 1}, {7, 1}, {1, 4}, {4, 4},
                                        {1, 7}, {2, 2}, {5, 2}, {2, 5}};
    tin_point corner[3];
    tin_mesh_corners(mesh, triangle, corner);
    double depth = 0;
    int dry = 0;
    for (int i = 0; i < 9; i++) {
        const double here =
            depth_at(gaps, tin_step(tin_between(corner[0], corner[1], probes[i][0] / 9),
                                    tin_minus(corner[2], corner[0]), probes[i][1] / 9));
        depth += here > 0 ? here + RIM_DEPTH : 0;
        dry += here == 0;
    }
    if (is_empty)
        return dry < 9 ? DRY_OPENING * dry / 9 : ALL_DRY_OPENING;
    const double covered = tin_doubled_area(corner[0], corner[1], corner[2]) /
                           (2 * gaps->width * gaps->width) * depth / 9;
    return COVER_COST * tin_rough_log2(1 + COVER_SCALE * covered);
}

/* In a Delaunay mesh, some neighbour of a site is nearer to p unless it is the nearest itself. */
static uint32_t walk_to_nearest(const tin_mesh *mesh, uint32_t site, tin_point p) {
    double least = tin_distance_squared(mesh->point[site], p);
    for (uint32_t from = TIN_NONE; from != site;) {
        from = site;
        uint32_t last = from;
        TIN_FOR_SPOKES (e, mesh, from) {
            const double own = tin_distance_squared(tin_head(mesh, e), p);
            site = own < least ? tin_mesh_target(mesh, e) : site;
            least = tin_min(own, least);
            last = tin_mesh_apex(mesh, e);
        }
        site = tin_distance_squared(mesh->point[last], p) < least ? last : site;
        least = tin_distance_squared(mesh->point[site], p);
    }
    return site;
}

/* Marches from disc to disc, and returns about how much of the way is in none. */
static double uncovered_length(const tin_gaps *gaps, tin_point a, tin_point b, uint32_t *site) {
    const double length = sqrt(tin_distance_squared(a, b));
    const tin_point way = tin_unit(tin_minus(b, a));
    const double radius = gaps->width;
    double uncovered = 0;
    for (double done = 0; done < length;) {
        const tin_point p = tin_step(a, way, done);
        *site = walk_to_nearest(&gaps->delaunay, *site, p);
        const tin_point to_site = tin_minus(gaps->sites->xy[*site], p);
        const double beyond = sqrt(tin_dot(to_site, to_site)) - radius * (1 - TIN_COVER_MESHING);
        const double aside = tin_cross(way, to_site);
        const double step = beyond > 0
                                ? tin_max(beyond, BLIND_STEP * radius)
                                : tin_dot(way, to_site) + sqrt(radius * radius - aside * aside);
        uncovered += beyond > 0 ? step : 0;
        done += tin_max(step, 0x1p-20 * length);
    }
    return uncovered;
}

typedef struct void_search {
    const tin_gaps *gaps;
    tin_point corner[3];
    double count;
} void_search;

static void count_void(void *user, uint32_t item) {
    void_search *v = user;
    v->count += tin_triangle_side(v->corner, v->gaps->void_centre[item]) >= 0;
}

/* What no disc covers either meets a side, or lies wholly within and about a Voronoi vertex. */
double tin_gaps_overreach(const tin_gaps *gaps, const tin_mesh *mesh, uint32_t triangle) {
    void_search v = {.gaps = gaps};
    tin_mesh_corners(mesh, triangle, v.corner);
    uint32_t site = tin_kdtree_nearest(gaps->tree, v.corner[0].x, v.corner[0].y);
    double uncovered = 0;
    for (int i = 0; i < 3; i++)
        uncovered += uncovered_length(gaps, v.corner[i], v.corner[(i + 1) % 3], &site);
    tin_kdtree_near_triangle(gaps->void_tree, v.corner, count_void, &v);
    return uncovered / gaps->width + (v.count > 0);
}

bool tin_gaps_hold(const tin_gaps *gaps, const tin_mesh *mesh, uint32_t triangle) {
    return depth_at(gaps, tin_mesh_centre(mesh, triangle)) > 0 ||
           tin_gaps_overreach(gaps, mesh, triangle) > 0;
}

static tin_status drop_gaps(tin_model *model, const tin_gaps *gaps, uint32_t *kept,
                            uint32_t *renamed) {
    tin_mesh *mesh = &model->mesh;
    uint32_t count = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        renamed[t] = count;
        if (tin_mesh_has_triangle(mesh, t) &&
            (model->buckets.count[t] > 0 || !tin_gaps_hold(gaps, mesh, t)))
            kept[count++] = t;
    }
    TIN_TRY(tin_buckets_owners(model->context, &model->buckets, model->owner));
    for (uint32_t s = 0; s < model->sites->count; s++)
        model->owner[s] = renamed[model->owner[s]];
    TIN_TRY(tin_mesh_pack(mesh, kept, count));
    return tin_buckets_fill(model->context, &model->buckets, count, model->owner,
                            model->sites->count);
}

tin_status tin_open_gaps(tin_model *model, const tin_gaps *gaps) {
    const uint32_t slots = model->mesh.triangle_count;
    if (model->keeps_gaps)
        return TIN_OK;
    uint32_t *kept = NULL;
    TIN_TRY(tin_resize(model->context, &kept, (size_t)2 * slots));
    const tin_status status = drop_gaps(model, gaps, kept, kept + slots);
    tin_release(model->context, kept);
    return status;
}
