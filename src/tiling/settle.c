/* A vertex is *live* while a later job may change it. The triangles at live vertices form the band,
 * and all others the piece. */
#include "geometry/cover.h"
#include "mesher/gaps.h"
#include "mesher/steps.h"
#include "tiling/work.h"

/* Of live vertices about a cut or a violation. They are the room of the repair, and heights that
 * far from a cut no longer feel what lies beyond it. */
#define RINGS 8
#define SETTLED UINT8_MAX
#define MOST_FOR_VIOLATIONS 20000 /* further live triangles; more would flood the later jobs */

typedef struct settler {
    tin_work *work;
    tin_model *model;
    tin_mesh *mesh;
    bool solved;
    bool is_built;  /* by tin_build, which leaves nothing to do */
    bool *is_open;  /* by triangle */
    bool *is_loose; /* by site: on a breakline, and in no bucket */
    uint8_t *ring;  /* these three by vertex */
    bool *on_border;
    uint32_t *index[2]; /* in the piece and the band, or TIN_NONE */
    uint32_t *order;    /* the triangles of the piece */
    uint32_t *place;    /* by triangle: in that order, or TIN_NONE */
} settler;

/* An empty triangle in the band stays there, to keep the cell filled, but counts as gone. */
static tin_status find_openings(const settler *s) {
    const tin_model *model = s->model;
    const tin_part *frozen = &s->work->frozen;
    const double gap = model->bounds.max_gap;
    const bool borrows = s->work->legacy.borrows;
    tin_gaps gaps = {0};
    const tin_status status = gap > 0 && borrows && model->sites->hull.count >= 3
                                  ? tin_gaps_find(model->context, &gaps, model->sites, gap)
                                  : TIN_OK;
    for (uint32_t t = 0; status == TIN_OK && !s->is_built && t < s->mesh->triangle_count; t++) {
        if (!tin_mesh_has_triangle(s->mesh, t) || model->buckets.count[t] > 0)
            continue;
        if (t < frozen->triangle_count)
            s->is_open[t] =
                model->bounds.borrow ? frozen->triangle[t].flags & TIN_PART_OPEN : gap > 0;
        else if (borrows)
            s->is_open[t] = gaps.tree && tin_gaps_hold(&gaps, s->mesh, t);
        else
            s->is_open[t] = gap > 0 || s->solved;
    }
    tin_gaps_clear(model->context, &gaps);
    return status;
}

static bool is_kept(const settler *s, uint32_t t) {
    return tin_mesh_has_triangle(s->mesh, t) && !s->is_open[t];
}

/* Makes the degrees those of the whole TIN, and the edges of openings fixed. */
static void count_edges(const settler *s) {
    tin_mesh *mesh = s->mesh;
    memset(mesh->degree, 0, mesh->vertex_count * sizeof *mesh->degree);
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (!is_kept(s, e / 3))
            continue;
        mesh->degree[mesh->origin[e]]++;
        if (mesh->twin[e] != TIN_NONE && is_kept(s, mesh->twin[e] / 3))
            continue;
        tin_mesh_set_mark(mesh, e, (mesh->mark[e] & TIN_MARK_BREAKLINE) | TIN_MARK_RIM);
        mesh->degree[tin_mesh_target(mesh, e)]++;
        s->on_border[mesh->origin[e]] = true;
    }
    for (uint32_t v = 0; v < mesh->frozen; v++)
        mesh->degree[v] = s->work->frozen.vertex[v].degree;
}

static bool is_violation(const settler *s, uint32_t t) {
    const tin_build_options *bounds = &s->model->bounds;
    if (!is_kept(s, t) || tin_mesh_defers(s->mesh, s->work->cuts, t))
        return false;
    const tin_patch_sites patch = tin_model_patch_sites(s->model, t);
    return tin_model_triangle_value(s->model, t, TIN_TRIANGLE_IN_BOUNDS) == 0 ||
           (bounds->max_condition > 0 && tin_patch_quick_condition(&patch, bounds->fit_degree, 0) >
                                             tin_safe_condition(bounds->max_condition));
}

static bool enliven(const settler *s, uint32_t v, uint8_t ring) {
    const bool changes = v >= s->mesh->frozen && s->ring[v] > ring;
    if (changes)
        s->ring[v] = ring;
    return changes;
}

static void seed(const settler *s, bool at_violations_too) {
    const tin_mesh *mesh = s->mesh;
    memset(s->ring, SETTLED, mesh->vertex_count);
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const bool is_seed = at_violations_too && is_violation(s, t);
        for (uint32_t e = 3 * t; e < 3 * t + 3 && tin_mesh_has_triangle(mesh, t); e++)
            if (is_seed || tin_box_sides_at(s->work->cuts, tin_tail(mesh, e)))
                enliven(s, mesh->origin[e], 0);
    }
}

static bool is_live(const settler *s, uint32_t triangle) {
    const uint32_t *v = tin_mesh_triangle(s->mesh, triangle);
    return v[0] != TIN_NONE && (s->ring[v[0]] & s->ring[v[1]] & s->ring[v[2]]) != SETTLED;
}

static bool is_exception(const settler *s, uint32_t edge) {
    return is_kept(s, edge / 3) && tin_mesh_is_exception(s->mesh, edge);
}

/* Whether an exception to Delaunay is needed depends on four vertices, which must settle together.
 */
static void spread(const settler *s) {
    const tin_mesh *mesh = s->mesh;
    for (int ring = 0; ring < RINGS; ring++) {
        for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
            if (mesh->origin[e] == TIN_NONE || s->ring[mesh->origin[e]] != ring)
                continue;
            enliven(s, tin_mesh_target(mesh, e), (uint8_t)(ring + 1));
            enliven(s, tin_mesh_apex(mesh, e), (uint8_t)(ring + 1));
        }
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
            for (uint32_t i = 0; i < 3 && is_live(s, e / 3) && is_exception(s, e); i++)
                for (int k = 0; k < 2; k++)
                    changed |= enliven(s, tin_mesh_triangle(mesh, (k ? mesh->twin[e] : e) / 3)[i],
                                       (uint8_t)RINGS);
    }
}

/* Returns the number of live triangles. */
static uint32_t choose_live(const settler *s, bool at_violations_too) {
    seed(s, at_violations_too);
    spread(s);
    uint32_t count = 0;
    for (uint32_t t = 0; t < s->mesh->triangle_count; t++)
        count += is_live(s, t);
    return count;
}

static tin_status check_gaps(const settler *s) {
    const tin_model *model = s->model;
    for (uint32_t t = 0; model->overreaches && t < s->mesh->triangle_count; t++) {
        if (!model->overreaches[t] || is_live(s, t) || !is_violation(s, t) ||
            model->bounds.best_effort)
            continue;
        const tin_point at = tin_mesh_centre(s->mesh, t);
        return tin_fail_with(model->context, TIN_ERROR_BOUND, TIN_WIDER_GAP | TIN_LOWER_MINIMUM,
                             "the bounds cannot be met: the triangle at %.12g, %.12g reaches too "
                             "far from every site",
                             at.x, at.y);
    }
    return TIN_OK;
}

/* The search keeps these only if it saw the very sites and triangles. */
static tin_status measure_overreach(const settler *s) {
    tin_model *model = s->model;
    if (!model->bounds.promises_gap || model->sites->count == 0 ||
        (model->overreaches && !s->work->is_relocated))
        return TIN_OK;
    tin_kdtree *tree = NULL;
    TIN_TRY(tin_resize(model->context, &model->overreaches, s->mesh->triangle_count));
    TIN_TRY(tin_kdtree_build(model->context, model->sites->xy, NULL, model->sites->count, &tree));
    const tin_cover cover = {tree, model->sites->xy, model->bounds.max_gap};
    for (uint32_t t = 0; t < s->mesh->triangle_count; t++) {
        tin_point corner[3];
        if (is_kept(s, t))
            tin_mesh_corners(s->mesh, t, corner);
        model->overreaches[t] =
            is_kept(s, t) && tin_overreach(&cover, corner, TIN_COVER_CHECKING) > 0;
    }
    tin_kdtree_free(tree);
    return TIN_OK;
}

/* Nor can it see the supports, or tell the rim from a side of another piece. */
static tin_status check_lines_and_supports(const settler *s) {
    const tin_model *model = s->model;
    const tin_constraints *lines = s->work->options.constraints;
    const tin_part *frozen = &s->work->frozen;
    const double reach = tin_model_line_reach(model);
    for (uint32_t e = 0; e < 3 * s->mesh->triangle_count; e++) {
        if (is_live(s, e / 3) || !is_kept(s, e / 3))
            continue;
        const bool is_rim = s->mesh->twin[e] == TIN_NONE && tin_has_domain(lines) &&
                            e / 3 >= frozen->triangle_count;
        if ((is_rim && !tin_edge_follows(s->mesh, e, &lines->rings, reach)) ||
            (s->mesh->mark[e] & TIN_MARK_BREAKLINE &&
             !tin_edge_follows(s->mesh, e, &lines->breaklines, reach)) ||
            (e % 3 == 0 && model->bounds.borrow && !model->bounds.best_effort &&
             is_violation(s, e / 3)))
            return tin_fail(model->context, TIN_ERROR_BOUND,
                            "the bounds cannot be met in the tile near %.12g, %.12g",
                            tin_tail(s->mesh, e).x, tin_tail(s->mesh, e).y);
    }
    return TIN_OK;
}

/* The piece's own check cannot see across its border, for this or for the gaps. */
static tin_status check_exceptions(const settler *s) {
    const tin_model *model = s->model;
    for (uint32_t e = 0; e < 3 * s->mesh->triangle_count; e++) {
        if (is_live(s, e / 3) || !is_exception(s, e) ||
            !tin_flip_keeps_bounds(s->mesh, model->sites, &model->buckets, &model->bounds, e))
            continue;
        const tin_point at = tin_mesh_along(s->mesh, e, 0.5);
        return tin_fail_with(
            model->context, TIN_ERROR_BOUND, TIN_MORE_TILE_SAMPLES,
            "the bounds cannot be met: the edge at %.12g, %.12g is out of a seam's "
            "reach, and not Delaunay",
            at.x, at.y);
    }
    return TIN_OK;
}

static tin_status fit_heights(const settler *s) {
    tin_model *model = s->model;
    TIN_TRY(tin_resize(model->context, &model->z, s->mesh->vertex_count));
    for (uint32_t v = 0; v < s->mesh->frozen; v++)
        model->z[v] = s->work->frozen.vertex[v].z;
    return tin_model_fit_heights(model);
}

static bool touches_piece(const settler *s, uint32_t site) {
    const tin_mesh *mesh = s->mesh;
    for (int i = 0; i < 3; i++) {
        TIN_FOR_SPOKES (e, mesh, tin_mesh_triangle(mesh, s->model->owner[site])[i]) {
            tin_point corner[3];
            tin_mesh_corners(mesh, e / 3, corner);
            if (s->place[e / 3] != TIN_NONE &&
                tin_triangle_side(corner, s->model->sites->xy[site]) >= 0)
                return true;
        }
    }
    return false;
}

/* A later job would take one on the border of its band for the band's own. */
static void count_loose_sites(const settler *s) {
    const tin_model *model = s->model;
    const tin_buckets *buckets = &model->buckets;
    if (model->sites_on_breaklines == 0)
        return;
    for (uint32_t site = 0; site < model->sites->count; site++)
        s->is_loose[site] = model->owner[site] != TIN_NONE;
    for (uint32_t t = 0; t < s->mesh->triangle_count; t++)
        for (uint32_t site = buckets->first[t]; site != TIN_NONE; site = buckets->next[site])
            s->is_loose[site] = false;
    for (uint32_t site = 0; site < model->sites->count; site++)
        if (s->is_loose[site])
            (touches_piece(s, site) ? &s->work->piece : &s->work->band)->sample_count++;
}

static void enter_triangle(const settler *s, uint32_t t) {
    tin_part *piece = &s->work->piece;
    if (s->place[t] != TIN_NONE || is_live(s, t) || !is_kept(s, t))
        return;
    s->order[piece->triangle_count] = t;
    s->place[t] = piece->triangle_count++;
    piece->sample_count += s->model->buckets.count[t];
}

static void enter_vertex(uint32_t *index, tin_part *part, uint32_t v) {
    if (index[v] == TIN_NONE)
        index[v] = part->vertex_count++;
}

/* Triangles follow the sites' curve, and vertices the triangles, so near numbers are near on the
 * ground. */
static void number(const settler *s) {
    const tin_mesh *mesh = s->mesh;
    tin_work *work = s->work;
    for (uint32_t site = 0; site < s->model->sites->count; site++)
        if (s->model->owner[site] != TIN_NONE)
            enter_triangle(s, s->model->owner[site]);
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        enter_triangle(s, t);
        for (int i = 0; i < 3 && is_live(s, t); i++)
            enter_vertex(s->index[1], &work->band, tin_mesh_triangle(mesh, t)[i]);
        work->band.triangle_count += is_live(s, t);
        work->band.sample_count += is_live(s, t) ? s->model->buckets.count[t] : 0;
    }
    work->band.sample_count += work->sites->count - work->inner.count;
    for (int own = 1; own >= 0; own--) {
        for (uint32_t e = 0; e < 3 * work->piece.triangle_count; e++) {
            const uint32_t v = tin_mesh_triangle(mesh, s->order[e / 3])[e % 3];
            if ((v >= mesh->frozen) == own)
                enter_vertex(s->index[0], &work->piece, v);
        }
        for (uint32_t v = mesh->frozen; own && v < mesh->vertex_count; v++)
            if (s->ring[v] == SETTLED && mesh->degree[v] > 0)
                enter_vertex(s->index[0], &work->piece, v);
        work->piece.own_vertex_count =
            own ? work->piece.vertex_count : work->piece.own_vertex_count;
    }
}

/* One that only openings touch is frozen under a name that no triangle will ask for. */
static tin_part_vertex vertex_record(const settler *s, uint32_t v) {
    const tin_point at = s->mesh->point[v];
    if (v < s->mesh->frozen)
        return s->work->frozen.vertex[v];
    if (s->ring[v] != SETTLED) {
        double reach = 0;
        const tin_segments *lines = tin_model_breaklines(s->model, &reach);
        return (tin_part_vertex){at, TIN_NO_NAME,
                                 lines ? tin_segments_nearest(lines, at, reach).z : 0, 0,
                                 s->mesh->locked[v] ? TIN_PART_LOCKED : 0};
    }
    return (tin_part_vertex){at, tin_name(s->work->node, s->index[0][v]), s->model->z[v],
                             s->mesh->degree[v],
                             (s->on_border[v] ? TIN_PART_ON_BORDER : 0U) |
                                 (tin_model_is_junction(s->model, v) ? TIN_PART_JUNCTION : 0U)};
}

static tin_part_triangle triangle_record(const settler *s, uint32_t t, bool in_band) {
    const tin_part *frozen = &s->work->frozen;
    tin_part_triangle record = {.sites = s->model->buckets.count[t],
                                .flags = s->is_open[t] ? TIN_PART_OPEN : 0};
    for (uint32_t i = 0; i < 3; i++) {
        const uint32_t twin = s->mesh->twin[3 * t + i];
        record.corner[i] = s->index[in_band][s->mesh->origin[3 * t + i]];
        record.beyond[i] = t < frozen->triangle_count ? frozen->triangle[t].beyond[i] : TIN_NO_NAME;
        if (record.beyond[i] != TIN_NO_NAME)
            record.flags |= frozen->triangle[t].flags & (uint64_t)TIN_PART_NOT_DELAUNAY << i;
        else if (twin != TIN_NONE && is_kept(s, t) && is_kept(s, twin / 3) &&
                 !tin_mesh_is_delaunay(s->mesh, 3 * t + i))
            record.flags |= (uint64_t)TIN_PART_NOT_DELAUNAY << i;
        if (s->mesh->mark[3 * t + i] & TIN_MARK_BREAKLINE)
            record.flags |= (uint64_t)TIN_PART_BREAKLINE << i;
        if (in_band && twin != TIN_NONE && s->place[twin / 3] != TIN_NONE)
            record.beyond[i] = tin_name(s->work->node, 3 * s->place[twin / 3] + twin % 3);
    }
    return record;
}

static tin_sample sample_record(const tin_work *work, const tin_sites *sites, uint32_t site) {
    return (tin_sample){sites->xy[site], sites->z[site], work->sample[sites->row[site]].tag};
}

static void fill(const settler *s, bool in_band) {
    const tin_work *work = s->work;
    const tin_part *part = in_band ? &work->band : &work->piece;
    const tin_buckets *buckets = &s->model->buckets;
    for (uint32_t v = 0; v < s->mesh->vertex_count; v++)
        if (s->index[in_band][v] != TIN_NONE)
            part->vertex[s->index[in_band][v]] = vertex_record(s, v);
    tin_part_triangle *triangle = part->triangle;
    tin_sample *sample = part->sample;
    for (uint32_t i = 0; i < (in_band ? s->mesh->triangle_count : part->triangle_count); i++) {
        const uint32_t t = in_band ? i : s->order[i];
        if (in_band && !is_live(s, t))
            continue;
        *triangle++ = triangle_record(s, t, in_band);
        for (uint32_t site = buckets->first[t]; site != TIN_NONE; site = buckets->next[site])
            *sample++ = sample_record(work, &work->inner, site);
    }
    for (uint32_t site = 0; site < work->inner.count; site++)
        if (s->is_loose[site] && touches_piece(s, site) != in_band)
            *sample++ = sample_record(work, &work->inner, site);
    for (uint32_t site = 0; in_band && site < work->sites->count; site++)
        if (work->is_on_cut[site])
            *sample++ = sample_record(work, work->sites, site);
}

static uint32_t count_exceptions(const settler *s) {
    uint32_t count = 0;
    for (uint32_t e = 0; e < 3 * s->mesh->triangle_count; e++)
        count += is_exception(s, e);
    return count;
}

/* Flips do not carry along the sites on breaklines. Where those count, that can free more edges. */
static tin_status restore_delaunay(const settler *s) {
    if (!s->work->is_relocated) {
        TIN_TRY(tin_restore_delaunay(s->model));
        return tin_buckets_owners(s->model->context, &s->model->buckets, s->model->owner);
    }
    for (uint32_t before = UINT32_MAX, now; (now = count_exceptions(s)) < before; before = now) {
        TIN_TRY(tin_restore_delaunay(s->model));
        TIN_TRY(tin_work_locate(s->work));
    }
    return TIN_OK;
}

/* For a mesh that the search has left. The rings stay, as far as there are any. */
static tin_status take_up(settler *s, uint32_t ringed) {
    tin_context *context = s->model->context;
    const size_t vertices = s->mesh->vertex_count;
    const size_t triangles = s->mesh->triangle_count;
    TIN_TRY(tin_resize(context, &s->ring, vertices));
    TIN_TRY(tin_resize(context, &s->on_border, vertices));
    TIN_TRY(tin_resize(context, &s->is_open, triangles));
    memset(s->ring + ringed, SETTLED, vertices - ringed);
    memset(s->on_border, false, vertices);
    memset(s->is_open, false, triangles);
    TIN_TRY(find_openings(s));
    count_edges(s);
    if (s->is_built)
        return TIN_OK;
    TIN_TRY(restore_delaunay(s));
    TIN_TRY(measure_overreach(s));
    return tin_model_find_support(s->model);
}

/* Only what is final is coarsened, since a later search would split it again. */
static tin_status coarsen(settler *s) {
    const tin_mesh *mesh = s->mesh;
    const uint32_t vertices = mesh->vertex_count;
    bool *stays = memset(s->on_border, false, vertices);
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
        stays[mesh->origin[e]] |= is_live(s, e / 3) || s->is_open[e / 3];
    TIN_TRY(tin_work_coarsen(s->work, stays, s->ring));
    TIN_TRY(take_up(s, vertices));
    return tin_model_measure_patches(s->model);
}

static tin_status finish(settler *s) {
    if (!tin_work_is_root(s->work)) {
        const uint32_t at_cuts = choose_live(s, false);
        if (choose_live(s, true) > at_cuts + MOST_FOR_VIOLATIONS)
            choose_live(s, false);
    }
    if (s->model->bounds.max_error > 0 && s->model->sites->hull.count >= 3)
        TIN_TRY(coarsen(s));
    TIN_TRY(check_exceptions(s));
    TIN_TRY(check_gaps(s));
    TIN_TRY(check_lines_and_supports(s));
    return fit_heights(s);
}

static tin_status settle(settler *s) {
    tin_work *work = s->work;
    tin_context *context = s->model->context;
    TIN_TRY(take_up(s, 0));
    if (!s->is_built)
        TIN_TRY(finish(s));
    for (int i = 0; i < 2; i++) {
        TIN_TRY(tin_resize(context, &s->index[i], s->mesh->vertex_count));
        memset(s->index[i], 0xff, s->mesh->vertex_count * sizeof(uint32_t));
    }
    TIN_TRY(tin_resize(context, &s->order, s->mesh->triangle_count));
    TIN_TRY(tin_resize(context, &s->place, s->mesh->triangle_count));
    TIN_TRY(tin_resize(context, &s->is_loose, work->inner.count));
    memset(s->place, 0xff, s->mesh->triangle_count * sizeof *s->place);
    memset(s->is_loose, false, work->inner.count);
    number(s);
    count_loose_sites(s);
    TIN_TRY(tin_part_allocate(context, &work->piece));
    TIN_TRY(tin_part_allocate(context, &work->band));
    fill(s, false);
    fill(s, true);
    return TIN_OK;
}

tin_status tin_work_settle(tin_work *work, bool solved) {
    settler s = {work, work->model, &work->model->mesh, solved,
                 .is_built = work->is_afresh && tin_work_is_root(work)};
    const tin_status status = settle(&s);
    tin_release(work->tree->context, s.is_open, s.is_loose, s.ring, s.on_border, s.index[0],
                s.index[1], s.order, s.place);
    return status;
}
