/* Sites that lie on lines, where the search cannot keep its clearance from them. */
#include "mesher/steps.h"

#include "geometry/box.h"
#include "geometry/kdtree.h"
#include "mesh/carve.h"
#include "mesh/walk.h"

#define STAND_OFF 4096 /* clearances: so that few directions of an edge graze a stand-in */

#define RUN 32 /* sites in a row, which lie close together */

typedef struct sweep {
    const tin_segments *segments;
    tin_box box;
    bool is_met;
} sweep;

static void meet(void *user, uint32_t segment) {
    sweep *s = user;
    const tin_point a = s->segments->end[0][segment], b = s->segments->end[1][segment];
    s->is_met |= tin_box_meets(s->box, tin_box_around((tin_box){a, a}, b));
}

/* The first site from `s` on that is within `reach` of a segment, or the number of sites. */
static uint32_t next_grazing(const tin_sites *sites, const tin_segments *segments, double reach,
                             uint32_t s) {
    for (; s < sites->count; s++) {
        if (s % RUN == 0 && s + RUN <= sites->count) {
            sweep run = {segments, tin_box_widened(tin_box_of(sites->xy + s, RUN), reach), false};
            tin_kdtree_near_box(segments->tree, run.box, meet, &run);
            if (!run.is_met) {
                s += RUN - 1;
                continue;
            }
        }
        if (tin_segments_nearest(segments, sites->xy[s], reach).segment != TIN_NONE)
            break;
    }
    return s;
}

static double clearance_in(const tin_mesh *mesh) {
    const tin_box box = tin_box_of(mesh->point, mesh->vertex_count);
    return TIN_CLEARANCE * tin_max(tin_magnitude(box.low), tin_magnitude(box.high));
}

tin_status tin_widen_grazed_rim(tin_model *model, tin_box cuts) {
    tin_mesh *mesh = &model->mesh;
    const double clearance = clearance_in(mesh);
    tin_segments rim = {0};
    tin_status status = tin_mesh_list_edges(mesh, 0, true, &rim);
    const bool grazed = status == TIN_OK &&
                        next_grazing(model->sites, &rim, 8 * clearance, 0) < model->sites->count;
    tin_segments_clear(model->context, &rim);
    for (uint32_t e = 0; grazed && e < 3 * mesh->triangle_count; e++) {
        if (mesh->twin[e] != TIN_NONE || tin_box_sides_at(cuts, tin_tail(mesh, e)) ||
            !(tin_mesh_is_fixed(mesh, e) ||
              tin_mesh_is_fixed(mesh, tin_mesh_border_before(mesh, e))))
            continue;
        const uint32_t v = mesh->origin[e];
        const tin_point to =
            tin_point_flushed(tin_step(mesh->point[v], tin_mesh_outward(mesh, e), 16 * clearance));
        if (tin_mesh_can_move(mesh, v, to, TIN_NONE))
            mesh->point[v] = to;
    }
    return status;
}

typedef struct line_sites {
    const tin_model *model;
    double clearance;
    tin_segments lines;
    tin_segments walls; /* these three only for stand-ins; the lines and the border */
    tin_locator *locator;
    tin_point *xy;
    bool *omitted;
} line_sites;

static bool stand_off(const line_sites *l, uint32_t site) {
    static const tin_point ways[] = {{1, 0.3},   {-1, -0.3},   {-0.3, 1},   {0.3, -1},
                                     {0.5, 0.9}, {-0.5, -0.9}, {-0.9, 0.5}, {0.9, -0.5}};
    for (uint32_t i = 0; i < TIN_COUNT_OF(ways); i++) {
        const tin_point p = tin_point_flushed(tin_step(l->model->sites->xy[site],
                                                       ways[(site + i) % TIN_COUNT_OF(ways)],
                                                       STAND_OFF * l->clearance));
        if (tin_locator_triangle(l->locator, p.x, p.y) != TIN_NONE &&
            tin_segments_nearest(&l->walls, p, STAND_OFF * l->clearance / 16).segment == TIN_NONE) {
            l->xy[site] = p;
            return true;
        }
    }
    return false;
}

static tin_status sift(line_sites *l, bool with_stand_ins, tin_sites *subset) {
    const tin_mesh *mesh = &l->model->mesh;
    tin_context *context = mesh->context;
    tin_sites sites = *l->model->sites;
    TIN_TRY(tin_resize(context, &l->omitted, sites.count));
    /* A line may touch a seam's border from beyond, with a site on that vertex. */
    TIN_TRY(tin_mesh_list_edges(mesh, TIN_MARK_BREAKLINE, mesh->frozen > 0, &l->lines));
    if (with_stand_ins) {
        TIN_TRY(tin_mesh_list_edges(mesh, TIN_MARK_BREAKLINE, true, &l->walls));
        TIN_TRY(tin_locator_build(context, mesh->point, mesh->origin, mesh->triangle_count,
                                  &l->locator));
        TIN_TRY(tin_resize(context, &l->xy, sites.count));
        sites.xy = memcpy(l->xy, sites.xy, sites.count * sizeof *sites.xy);
    }
    memset(l->omitted, false, sites.count);
    for (uint32_t s = 0;
         (s = next_grazing(l->model->sites, &l->lines, 8 * l->clearance, s)) < sites.count; s++)
        l->omitted[s] = !(with_stand_ins && stand_off(l, s));
    return tin_sites_select(&sites, l->omitted, subset);
}

tin_status tin_sites_off_lines(const tin_model *model, bool with_stand_ins, tin_sites *subset) {
    line_sites l = {.model = model, .clearance = clearance_in(&model->mesh)};
    const tin_status status = sift(&l, with_stand_ins, subset);
    tin_segments_clear(model->context, &l.lines);
    tin_segments_clear(model->context, &l.walls);
    tin_locator_free(l.locator);
    tin_release(model->context, l.xy, l.omitted);
    return status;
}
