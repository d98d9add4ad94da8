/* Triangular expansion (Bungiu et al. 2014), nearest first. A window is an edge with the part of it
 * that the centre sees. Behind it lies a triangle, whose two other edges are windows in turn:
 *
 *      left .-------. right
 *            \  |  /
 *           --o---o--   window
 *              \ /
 *             centre
 */
#include "model/sight.h"

#include "geometry/kdtree.h"

#define HORIZON_SUPPORTS 4    /* beside a line, half of these are in sight: two to spare */
#define MOST_LINE_POINTS 3000 /* about a triangle; only a guard against absurd minimums */

struct tin_lead {
    uint32_t window; /* a half-edge of the triangle before it; TIN_NONE if the lead is a member */
    tin_point right; /* in sight; around corners, this is the last centre on the way */
    tin_point left;
    tin_member member; /* for a window around corners, `distance` is the way so far */
};

/* Of equally near leads, windows come first, since what lies behind them may be as near. */
static tin_status queue(tin_sight *s, double distance, const tin_lead *lead) {
    tin_context *context = s->model->context;
    const float rounded = (float)tin_min(distance, 0x1p127);
    uint32_t bits = 0;
    memcpy(&bits, &rounded, sizeof bits);
    TIN_TRY(tin_reserve(context, &s->lead, &s->lead_room, s->lead_count + 1));
    s->lead[s->lead_count] = *lead;
    s->has_met_any |= lead->window == TIN_NONE;
    return tin_heap_push(context, &s->queue, ~bits << 1 | (lead->window != TIN_NONE),
                         (uint32_t)s->lead_count++);
}

static double distance_to(const tin_sight *s, tin_point p) {
    if (tin_triangle_side(s->corner, p) >= 0)
        return 0;
    return tin_min(tin_distance_to(s->corner[0], s->corner[1], p),
                   tin_min(tin_distance_to(s->corner[1], s->corner[2], p),
                           tin_distance_to(s->corner[2], s->corner[0], p)));
}

/* `way` is NULL in the triangle itself. */
static tin_status offer(tin_sight *s, const tin_lead *way, tin_member member, double handicap) {
    if (way && s->in_sight &&
        (tin_orient(s->centre, way->right, member.at) < 0 ||
         tin_orient(s->centre, way->left, member.at) > 0))
        return TIN_OK;
    if (member.site != TIN_NONE)
        s->site_seen[member.site] = s->stamp;
    member.distance = distance_to(s, member.at);
    member.in_sight = s->in_sight;
    const double distance =
        way && !s->in_sight
            ? way->member.distance + sqrt(tin_distance_squared(way->right, member.at))
            : member.distance;
    return queue(s, distance + handicap, &(tin_lead){TIN_NONE, .member = member});
}

/* Whether the lines within `reach` differ in height by more than any slope explains. */
static bool is_wall(tin_nearest near, double reach) {
    return near.z_high - near.z_low > 2 * reach;
}

static tin_status offer_site(tin_sight *s, const tin_lead *way, uint32_t site, bool is_on_edge) {
    const tin_model *model = s->model;
    const tin_point at = model->sites->xy[site];
    const double reach = 2 * TIN_WALL_WIDTH + s->line_reach;
    if (s->site_seen[site] == s->stamp || model->owner[site] == s->triangle ||
        (is_on_edge && s->is_line &&
         is_wall(tin_segments_nearest(&model->bounds.constraints->breaklines, at, reach), reach)))
        return TIN_OK;
    return offer(s, way, (tin_member){at, model->sites->z[site], .site = site}, 0);
}

static tin_status offer_sites(tin_sight *s, const tin_lead *way, uint32_t triangle) {
    const tin_buckets *own = &s->model->buckets;
    for (uint32_t site = own->first[triangle]; site != TIN_NONE; site = own->next[site])
        TIN_TRY(offer_site(s, way, site, false));
    for (uint32_t i = s->touching.first[triangle]; i != TIN_NONE; i = s->touching.next[i])
        TIN_TRY(offer_site(s, way, s->model->touches.site[i], true));
    return TIN_OK;
}

static size_t horizon_sites(const tin_model *model) {
    return (size_t)tin_min(HORIZON_SUPPORTS * (double)model->bounds.min_samples,
                           model->sites->count);
}

static double horizon(tin_sight *s) {
    if (isnan(s->horizon))
        s->horizon = s->near_distance[tin_kdtree_k_nearest(s->site_tree, s->centre.x, s->centre.y,
                                                           horizon_sites(s->model), s->near_site,
                                                           s->near_distance) -
                                      1];
    if (s->limit && s->horizon > s->limit->margin)
        s->limit->is_reached = true;
    return s->horizon;
}

/* So many that the three edges of a lone triangle make a support. */
static tin_status offer_line(tin_sight *s, const tin_lead *way) {
    const uint32_t edge = way->window;
    const bool is_breakline = s->is_line && s->is_line[edge];
    const tin_model *model = s->model;
    const tin_constraints *lines = model->bounds.constraints;
    if (!is_breakline && !tin_has_domain(lines))
        return TIN_OK;
    const tin_point ends[2] = {tin_tail(&model->mesh, edge), tin_head(&model->mesh, edge)};
    const int first = tin_point_compare(ends[0], ends[1]) > 0;
    const uint32_t steps = (uint32_t)tin_min(model->bounds.min_samples, MOST_LINE_POINTS) / 3 + 1;
    const tin_segments *given = is_breakline ? &lines->breaklines : &lines->rings;
    if (isnan(
            tin_segments_nearest(given, tin_between(ends[first], ends[!first], 0.5), s->line_reach)
                .z))
        return TIN_OK;
    for (uint32_t i = 0; i <= steps; i++) {
        const tin_point at =
            i == steps
                ? ends[!first]
                : tin_point_flushed(tin_between(ends[first], ends[!first], (double)i / steps));
        const tin_nearest near = tin_segments_nearest(given, at, s->line_reach);
        if (!isnan(near.z) && !(model->line_reach > 0 && is_wall(near, s->line_reach)))
            TIN_TRY(offer(s, way, (tin_member){at, near.z, .site = TIN_NONE}, horizon(s)));
    }
    return TIN_OK;
}

/* No two of a mesh's edges cross, so an end of one is where they come nearest. */
static double distance_to_edge(const tin_sight *s, tin_point a, tin_point b) {
    double distance = tin_min(distance_to(s, a), distance_to(s, b));
    for (int i = 0; i < 3; i++)
        distance = tin_min(distance, tin_distance_to(a, b, s->corner[i]));
    return distance;
}

static bool is_blind(const tin_sight *s, uint32_t edge) {
    return s->model->mesh.twin[edge] == TIN_NONE || (s->is_line && s->is_line[edge]);
}

static tin_status follow_edge(tin_sight *s, const tin_lead *way, uint32_t edge) {
    const tin_mesh *mesh = &s->model->mesh;
    const tin_point tail = tin_tail(mesh, edge);
    const tin_point head = tin_head(mesh, edge);
    tin_lead next = way ? *way : (tin_lead){.right = tail, .left = head};
    next.window = edge;
    if (s->in_sight) {
        next.right = tin_orient(s->centre, next.right, tail) > 0 ? tail : next.right;
        next.left = tin_orient(s->centre, next.left, head) < 0 ? head : next.left;
        if (tin_orient(s->centre, tail, head) <= 0 ||
            tin_orient(s->centre, next.right, next.left) <= 0)
            return TIN_OK;
    }
    if (s->limit && s->limit->is_torn[edge])
        s->limit->is_reached = true;
    if (is_blind(s, edge) && !s->site_tree)
        return TIN_OK;
    if (is_blind(s, edge))
        return queue(
            s, horizon(s) + (s->in_sight ? distance_to_edge(s, tail, head) : next.member.distance),
            &next);
    if (s->in_sight)
        return queue(s, distance_to_edge(s, tail, head), &next);
    tin_point corner[3];
    tin_mesh_sorted_corners(mesh, mesh->twin[edge] / 3, corner);
    const tin_point centre = tin_centroid(corner[0], corner[1], corner[2]);
    next.member.distance += sqrt(tin_distance_squared(next.right, centre));
    next.right = centre;
    return queue(s, next.member.distance, &next);
}

/* `entry` is the half-edge of the triangle that the way comes through, or TIN_NONE. */
static tin_status enter(tin_sight *s, const tin_lead *way, uint32_t triangle, uint32_t entry) {
    if (!s->in_sight && s->triangle_seen[triangle] == s->stamp)
        return TIN_OK;
    if (!s->in_sight)
        s->triangle_seen[triangle] = s->stamp;
    TIN_TRY(offer_sites(s, way, triangle));
    for (uint32_t e = 3 * triangle; e < 3 * triangle + 3; e++)
        if (e != entry)
            TIN_TRY(follow_edge(s, way, e));
    return TIN_OK;
}

static int farthest_first(const void *left, const void *right) {
    const tin_member *a = left;
    const tin_member *b = right;
    if (a->distance != b->distance)
        return a->distance < b->distance ? 1 : -1;
    const int order = tin_point_compare(b->at, a->at);
    return order ? order : (a->site < b->site) - (a->site > b->site);
}

static tin_status advance(tin_sight *s) {
    const uint32_t rank = tin_heap_top_rank(&s->queue);
    while (s->queue.count > 0 && tin_heap_top_rank(&s->queue) == rank) {
        const tin_lead lead = s->lead[tin_heap_top_item(&s->queue)];
        tin_heap_pop(&s->queue);
        if (lead.window != TIN_NONE && is_blind(s, lead.window))
            return offer_line(s, &lead);
        if (lead.window != TIN_NONE) {
            const uint32_t entry = s->model->mesh.twin[lead.window];
            return enter(s, &lead, entry / 3, entry);
        }
        TIN_TRY(tin_reserve(s->model->context, &s->ready, &s->ready_room, s->ready_count + 1));
        s->ready[s->ready_count++] = lead.member;
    }
    qsort(s->ready, s->ready_count, sizeof *s->ready, farthest_first);
    return TIN_OK;
}

/* This spares the other triangles of an empty lake the same search. */
static void note_barren(const tin_sight *s) {
    for (size_t i = 0; i < s->lead_count; i++)
        s->is_barren[s->lead[i].window / 3] = true;
}

tin_status tin_sight_next(tin_sight *s, tin_member *member, bool *found) {
    while (s->ready_count == 0 && (s->queue.count > 0 || s->in_sight)) {
        if (s->queue.count > 0) {
            TIN_TRY(advance(s));
        } else {
            s->in_sight = false;
            TIN_TRY(enter(s, &(tin_lead){.right = s->centre}, s->triangle, TIN_NONE));
        }
    }
    *found = s->ready_count > 0;
    if (*found)
        *member = s->ready[--s->ready_count];
    else if (!s->has_met_any)
        note_barren(s);
    return TIN_OK;
}

tin_status tin_sight_aim(tin_sight *s, uint32_t triangle) {
    s->triangle = triangle;
    s->stamp++;
    tin_mesh_sorted_corners(&s->model->mesh, triangle, s->corner);
    s->centre = tin_point_flushed(tin_centroid(s->corner[0], s->corner[1], s->corner[2]));
    s->horizon = NAN;
    s->queue.count = s->lead_count = s->ready_count = 0;
    s->has_met_any = s->model->buckets.count[triangle] > 0;
    s->in_sight = !s->is_barren[triangle];
    return s->in_sight ? enter(s, NULL, triangle, TIN_NONE) : TIN_OK;
}

/* Not by the marks: a file has none, and both must give the same. */
static tin_status find_lines(tin_sight *s) {
    const tin_model *model = s->model;
    const tin_mesh *mesh = &model->mesh;
    const tin_segments *lines = &model->bounds.constraints->breaklines;
    s->line_reach = tin_model_line_reach(model);
    TIN_TRY(tin_kdtree_build(model->context, model->sites->xy, NULL, model->sites->count,
                             &s->site_tree));
    TIN_TRY(tin_resize(model->context, &s->near_site, horizon_sites(model)));
    TIN_TRY(tin_resize(model->context, &s->near_distance, horizon_sites(model)));
    if (lines->count == 0)
        return TIN_OK;
    TIN_TRY(tin_resize(model->context, &s->is_line, (size_t)3 * mesh->triangle_count));
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
        s->is_line[e] = mesh->twin[e] < e ? s->is_line[mesh->twin[e]]
                                          : tin_edge_follows(mesh, e, lines, s->line_reach);
    return TIN_OK;
}

tin_status tin_sight_start(tin_sight *s, const tin_model *model) {
    tin_context *context = model->context;
    const uint32_t triangles = model->mesh.triangle_count;
    *s = (tin_sight){.model = model};
    TIN_TRY(tin_resize(context, &s->is_barren, triangles));
    TIN_TRY(tin_resize(context, &s->triangle_seen, triangles));
    TIN_TRY(tin_resize(context, &s->site_seen, model->sites->count));
    memset(s->is_barren, false, triangles);
    memset(s->triangle_seen, 0xff, triangles * sizeof *s->triangle_seen);
    memset(s->site_seen, 0xff, model->sites->count * sizeof *s->site_seen);
    TIN_TRY(tin_buckets_fill(context, &s->touching, triangles, model->touches.triangle,
                             (uint32_t)model->touches.count));
    return tin_has_lines(model->bounds.constraints) ? find_lines(s) : TIN_OK;
}

void tin_sight_clear(tin_sight *s) {
    tin_context *context = s->model->context;
    tin_buckets_clear(context, &s->touching);
    tin_heap_clear(context, &s->queue);
    tin_kdtree_free(s->site_tree);
    tin_release(context, s->is_line, s->is_barren, s->site_seen, s->triangle_seen, s->near_site,
                s->near_distance, s->lead, s->ready);
}
