/* Coarse to fine: at each level split the fullest triangles, then let every vertex drift toward the
 * sites about it, which shrinks full triangles and grows empty ones. */
#include "mesher/steps.h"

#include "base/parallel.h"
#include "geometry/cover.h"
#include "mesh/blocks.h"
#include "mesh/edit.h"
#include "mesh/surgery.h"
#include "mesher/outline.h"

#define GROWTH 2.4           /* of the number of triangles, from level to level */
#define SAMPLES_EACH 6       /* sites looked at for each triangle */
#define PACE 0.9             /* share of the way that a vertex drifts; over 1 it oscillates */
#define LAST_PACE 0.6        /* slower, to settle */
#define FEWEST_SAMPLES 16384 /* cheap enough to look at always */
#define REFINING_PASSES 6    /* at each level; clusters need several */
#define JIGGLING_PASSES 24   /* before sites count as inseparable */
#define SHRINKING_PASSES 60  /* two halve a triangle's size */
#define LONGEST_DRIFT 0.7    /* of the shortest edge; a longer one mostly folds a triangle */
#define GRAZING 1e-6         /* a site this near an edge, by its length, is on it */
#define BEND_SPREAD 0.1      /* about the middle, to miss a lattice */
#define BEND 0.01            /* toward the apex: just enough to move */
#define FIRST_JIGGLE 0.002   /* of a side, for each pass; small, to keep the counts */
#define LATE_JIGGLE 0.02     /* when that has failed */

/* A vertex on a line or on the border may only slide, and only where that is straight. */
static bool confine(const tin_mesh *mesh, uint32_t v, tin_point *to) {
    uint32_t rail[2];
    const tin_mobility mobility = tin_mesh_mobility(mesh, v, rail);
    if (mobility == TIN_LOCKED || (mobility == TIN_FREE && !tin_mesh_on_border(mesh, v)))
        return mobility == TIN_FREE;
    if (mobility == TIN_FREE) {
        rail[0] = mesh->origin[tin_mesh_border_before(mesh, mesh->spoke[v])];
        rail[1] = tin_mesh_target(mesh, mesh->spoke[v]);
    }
    const tin_point before = mesh->point[rail[0]];
    const tin_point after = mesh->point[rail[1]];
    if (mobility == TIN_FREE && tin_rough_turn(before, mesh->point[v], after) > 0)
        return false;
    const double share = tin_share_along(before, after, *to);
    *to = tin_between(before, after, share);
    return share > 0 && share < 1;
}

static bool shift(tin_mesh *mesh, uint32_t v, tin_point to) {
    if (!confine(mesh, v, &to))
        return false;
    to = tin_point_flushed(to);
    if (!tin_mesh_can_move(mesh, v, to, TIN_NONE))
        return false;
    mesh->point[v] = to;
    return true;
}

typedef struct drifter {
    tin_mesh *mesh;
    const tin_load *load;
    double pace;
} drifter;

static void drift_vertex(void *user, uint32_t v) {
    const drifter *d = user;
    tin_mesh *mesh = d->mesh;
    const tin_point from = mesh->point[v];
    tin_point pull = {0, 0};
    double total = 0;
    double nearest = INFINITY;
    TIN_FOR_SPOKES (e, mesh, v) {
        const tin_load *beside = &d->load[e / 3];
        pull = tin_step(pull, tin_minus(beside->anchor, from), beside->count);
        total += beside->count;
        nearest = tin_min(nearest, tin_mesh_length_squared(mesh, e));
    }
    if (tin_dot(pull, pull) == 0)
        return;
    const double step =
        tin_min(d->pace / total, LONGEST_DRIFT * sqrt(nearest / tin_dot(pull, pull)));
    if (!shift(mesh, v, tin_step(from, pull, step)))
        shift(mesh, v, tin_step(from, pull, step / 3));
}

static tin_status drift(tin_model *model, uint32_t stride, double pace, tin_occupancy *occupancy) {
    TIN_TRY(tin_occupancy_measure(model, stride, occupancy));
    return tin_mesh_move_and_flip(&model->mesh, drift_vertex,
                                  &(drifter){&model->mesh, occupancy->load, pace});
}

static tin_status place_level(tin_model *model, uint32_t goal, bool last, tin_occupancy *occupancy,
                              tin_random *random) {
    const uint32_t stride =
        (uint32_t)tin_max(1, model->sites->count / tin_max(SAMPLES_EACH * goal, FEWEST_SAMPLES));
    bool again = true;
    for (int pass = 0; again && pass < REFINING_PASSES; pass++) {
        TIN_TRY(tin_occupancy_measure(model, stride, occupancy));
        TIN_TRY(tin_refine(model, occupancy, goal, random, &again));
    }
    TIN_TRY(drift(model, stride, PACE, occupancy));
    if (!last)
        return TIN_OK;
    TIN_TRY(drift(model, stride, PACE, occupancy));
    return drift(model, 1, LAST_PACE, occupancy);
}

/* An edge between two points of lines cannot move off a site, so it gets a vertex that can. */
static tin_status bend_stiff_edges(tin_model *model, tin_random *random) {
    tin_mesh *mesh = &model->mesh;
    tin_edit edit = {.mesh = mesh};
    for (uint32_t s = 0; s < model->sites->count; s++) {
        const tin_point p = model->sites->xy[s];
        for (uint32_t e = 3 * model->owner[s]; e < 3 * model->owner[s] + 3; e++) {
            const tin_point a = tin_tail(mesh, e);
            const tin_point b = tin_head(mesh, e);
            uint32_t rail[2];
            if (fabs(tin_doubled_area(a, b, p)) > GRAZING * tin_distance_squared(a, b) ||
                mesh->twin[e] == TIN_NONE || tin_mesh_is_fixed(mesh, e) ||
                tin_mesh_mobility(mesh, mesh->origin[e], rail) == TIN_FREE ||
                tin_mesh_mobility(mesh, tin_mesh_target(mesh, e), rail) == TIN_FREE)
                continue;
            const tin_point middle =
                tin_between(a, b, 0.5 + BEND_SPREAD * tin_random_signed(random));
            TIN_TRY(tin_edit_stock(&edit));
            tin_edit_end(
                &edit, tin_edit_split_edge(&edit, e, tin_between(middle, tin_tip(mesh, e), BEND)));
        }
    }
    tin_mesh_close_gaps(mesh);
    return TIN_OK;
}

/* Nudges the corners of the triangles that graze a site. */
static void jiggle(tin_model *model, double reach, tin_random *random) {
    tin_mesh *mesh = &model->mesh;
    bool *grazing = mesh->triangle_flag;
    for (uint32_t s = 0; s < model->sites->count; s++) {
        const tin_half_planes planes = tin_half_planes_of(mesh, model->owner[s]);
        if (!tin_half_planes_hold(&planes, model->sites->xy[s].x, model->sites->xy[s].y))
            grazing[model->owner[s]] = true;
    }
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (!grazing[e / 3])
            continue;
        const tin_point from = tin_tail(mesh, e);
        const double side = tin_min(tin_mesh_length_squared(mesh, e),
                                    tin_mesh_length_squared(mesh, tin_previous(e)));
        const double step = tin_max(reach * sqrt(side), TIN_WIDE_CLEARANCE * tin_magnitude(from));
        const double x = tin_random_signed(random);
        shift(mesh, mesh->origin[e],
              tin_step(from, (tin_point){x, tin_random_signed(random)}, step));
    }
    tin_mesh_make_delaunay(mesh);
}

static tin_status assign_sites(tin_model *model, tin_occupancy *occupancy, tin_random *random,
                               bool *clear) {
    bool grazed = true;
    for (int pass = 0; grazed && pass <= JIGGLING_PASSES; pass++) {
        if (pass % 4 == 3 && model->mesh.has_fixed_edges)
            TIN_TRY(bend_stiff_edges(model, random));
        else if (pass > 0)
            jiggle(model, (pass < 8 ? FIRST_JIGGLE : LATE_JIGGLE) * pass, random);
        TIN_TRY(tin_occupancy_locate(model, 1, occupancy, &grazed));
    }
    *clear = !grazed;
    return tin_buckets_fill(model->context, &model->buckets, model->mesh.triangle_count,
                            model->owner, model->sites->count);
}

static tin_status halve_overreaching(tin_model *model, const tin_cover *cover,
                                     const tin_load *load) {
    tin_mesh *mesh = &model->mesh;
    for (uint32_t t = 0, count = mesh->triangle_count; t < count; t++) {
        tin_point corner[3];
        tin_mesh_corners(mesh, t, corner);
        const uint32_t edge = tin_mesh_longest_edge(mesh, t);
        const tin_point at = tin_point_flushed(tin_mesh_along(mesh, edge, 0.5));
        if (load[t].count > 0 && tin_overreach(cover, corner, 2 * TIN_COVER_MESHING) > 0 &&
            tin_mesh_can_split(mesh, edge, at))
            TIN_TRY(tin_mesh_add_on_edge(mesh, edge, at));
    }
    tin_mesh_make_delaunay(mesh);
    return TIN_OK;
}

/* Until no triangle that holds a site reaches beyond the promised gap. */
static tin_status shrink_to_cover(tin_model *model, tin_occupancy *occupancy) {
    tin_kdtree *tree = NULL;
    TIN_TRY(tin_kdtree_build(model->context, model->sites->xy, NULL, model->sites->count, &tree));
    const tin_cover cover = {tree, model->sites->xy, model->bounds.max_gap};
    tin_status status = TIN_OK;
    for (uint32_t pass = 0, before = 0;
         pass < SHRINKING_PASSES && before < model->mesh.triangle_count; pass++) {
        before = model->mesh.triangle_count;
        TIN_THEN(status, tin_occupancy_measure(model, 1, occupancy));
        TIN_THEN(status, halve_overreaching(model, &cover, occupancy->load));
        TIN_THEN(status, tin_grade(model));
    }
    tin_kdtree_free(tree);
    return status;
}

static tin_status place_within_outline(tin_model *model, uint32_t triangles,
                                       tin_occupancy *occupancy, tin_random *random, bool *clear) {
    tin_context *context = model->context;
    tin_mesh_make_delaunay(&model->mesh);
    double goal = triangles;
    int levels = 0;
    for (; goal / GROWTH > (occupancy->skips_starved ? 1 : model->mesh.triangle_count); levels++)
        goal /= GROWTH;
    for (; levels >= 0; levels--) {
        TIN_TRY(tin_report_progress(context, TIN_STAGE_PLACE, goal / GROWTH / triangles));
        TIN_TRY(place_level(model, levels ? (uint32_t)goal : triangles, levels == 0, occupancy,
                            random));
        goal *= GROWTH;
    }
    if (occupancy->skips_starved && model->bounds.promises_gap)
        TIN_TRY(shrink_to_cover(model, occupancy));
    if (occupancy->skips_starved)
        TIN_TRY(tin_grade(model));
    TIN_TRY(assign_sites(model, occupancy, random, clear));
    return tin_report_progress(context, TIN_STAGE_PLACE, 1);
}

tin_status tin_lay_outline(tin_model *model, uint32_t triangles) {
    tin_polygon outline;
    TIN_TRY(tin_outline_make(model->context, model->sites, triangles, &outline));
    tin_mesh_clear(&model->mesh);
    const tin_status status =
        outline.count >= 3 ? tin_mesh_fill_convex(&model->mesh, outline) : TIN_OK;
    tin_release(model->context, outline.corner);
    return status;
}

static tin_status place(tin_model *model, uint32_t triangles, bool borrows, tin_random *random,
                        bool *clear) {
    tin_occupancy occupancy = {.skips_starved = borrows};
    tin_pool pool;
    tin_pool_start(model->context, &pool);
    *clear = false;
    const tin_status status =
        model->mesh.triangle_count > 0
            ? place_within_outline(model, triangles, &occupancy, random, clear)
            : TIN_OK;
    tin_pool_stop(&pool);
    tin_occupancy_clear(model->context, &occupancy);
    return status;
}

tin_status tin_place(tin_model *model, uint32_t triangles, tin_random *random, bool *clear) {
    return place(model, triangles, false, random, clear);
}

tin_status tin_place_borrowing(tin_model *model, uint32_t triangles, tin_random *random,
                               bool *clear) {
    return place(model, triangles, true, random, clear);
}

tin_status tin_shrink_to_cover(tin_model *model, tin_random *random, bool *clear) {
    tin_occupancy occupancy = {0};
    tin_status status = shrink_to_cover(model, &occupancy);
    TIN_THEN(status, assign_sites(model, &occupancy, random, clear));
    tin_occupancy_clear(model->context, &occupancy);
    return status;
}

tin_status tin_assign_sites(tin_model *model, tin_random *random, bool *clear) {
    tin_occupancy occupancy = {0};
    const tin_status status = assign_sites(model, &occupancy, random, clear);
    tin_occupancy_clear(model->context, &occupancy);
    return status;
}
