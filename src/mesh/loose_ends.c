/* A loose end close to another line would force a sliver between them, so it is joined to it. One
 * that is near a line of another height is part of a wall, and stays. */
#include "geometry/kdtree.h"
#include "mesh/linework.h"

typedef struct joiner {
    tin_linework *work;
    tin_segments links; /* as they were at first */
    uint32_t *rest;     /* by link: the next piece that was cut from it */
    uint32_t *degree;   /* by point */

    uint32_t loose;
    uint32_t anchor; /* the other end of its link */
    double reach;
    double nearest;
    uint32_t target;
    tin_point goal; /* where the loose end is to go */
    bool is_blocked;
} joiner;

static void consider(void *user, uint32_t first) {
    joiner *j = user;
    const tin_point *point = j->work->point;
    for (uint32_t i = first; i != TIN_NONE; i = j->rest[i]) {
        const tin_link *link = &j->work->link[i];
        const double distance =
            tin_distance_to(point[link->end[0]], point[link->end[1]], point[j->loose]);
        if (!link->mark || link->end[0] == j->anchor || link->end[1] == j->anchor)
            continue;
        const tin_box *cuts = j->work->cuts;
        if (cuts && tin_box_sides_at(*cuts, point[link->end[0]]) &
                        tin_box_sides_at(*cuts, point[link->end[1]]))
            continue;
        const double *z = j->work->z;
        const double share =
            tin_share_on(point[link->end[0]], point[link->end[1]], point[j->loose]);
        j->is_blocked |=
            distance < j->reach &&
            !tin_heights_agree(z[j->loose],
                               z[link->end[0]] + share * (z[link->end[1]] - z[link->end[0]]));
        if (distance < j->nearest) {
            j->nearest = distance;
            j->target = i;
        }
    }
}

static bool cross(tin_point a, tin_point b, tin_point c, tin_point d) {
    return tin_orient(a, b, c) * tin_orient(a, b, d) < 0 &&
           tin_orient(c, d, a) * tin_orient(c, d, b) < 0;
}

static void look_for_block(void *user, uint32_t first) {
    joiner *j = user;
    const tin_point *point = j->work->point;
    const tin_point anchor = point[j->anchor];
    const bool turns_left = tin_orient(anchor, point[j->loose], j->goal) > 0;
    const tin_point swept[3] = {anchor, turns_left ? point[j->loose] : j->goal,
                                turns_left ? j->goal : point[j->loose]};
    for (uint32_t i = first; i != TIN_NONE; i = j->rest[i]) {
        const tin_link *link = &j->work->link[i];
        const tin_point a = point[link->end[0]];
        const tin_point b = point[link->end[1]];
        j->is_blocked |= link->mark && i != j->target &&
                         (cross(anchor, j->goal, a, b) || tin_triangle_side(swept, a) > 0 ||
                          tin_triangle_side(swept, b) > 0);
    }
}

/* Whether the link can swing there without passing another. */
static bool may_reach(joiner *j, tin_point goal, double tolerance) {
    const tin_box about = tin_box_about(j->work->point[j->anchor], tolerance);
    const tin_box beyond = tin_box_about(goal, 2 * tolerance);
    j->goal = goal;
    j->is_blocked = false;
    tin_kdtree_near_box(j->links.tree,
                        tin_box_around(tin_box_around(about, beyond.low), beyond.high),
                        look_for_block, j);
    return !j->is_blocked;
}

static void join(joiner *j, tin_link *own, int end, double tolerance) {
    tin_linework *work = j->work;
    const tin_point at = work->point[own->end[end]];
    j->loose = own->end[end];
    j->anchor = own->end[!end];
    j->reach = j->nearest = tolerance - own->error;
    j->is_blocked = false;
    j->target = TIN_NONE;
    tin_kdtree_near_box(j->links.tree, tin_box_about(at, tolerance), consider, j);
    if (j->target == TIN_NONE || j->is_blocked)
        return;
    tin_link *target = &work->link[j->target];
    const tin_point a = work->point[target->end[0]];
    const tin_point b = work->point[target->end[1]];
    const double share = tin_share_on(a, b, at);
    const double *z = work->z;

    const uint32_t corner = target->end[share > 0.5];
    const double to_corner = sqrt(tin_distance_squared(work->point[corner], at));
    if (own->error + to_corner <= tolerance && tin_heights_agree(z[j->loose], z[corner]) &&
        may_reach(j, work->point[corner], tolerance)) {
        work->z[corner] = isnan(z[corner]) ? z[j->loose] : z[corner];
        own->end[end] = corner;
        own->error += to_corner;
        j->degree[corner]++;
        return;
    }
    const tin_point foot = tin_point_flushed(tin_between(a, b, share));
    if (share == 0 || share == 1 || !may_reach(j, foot, tolerance))
        return;
    if (isnan(z[j->loose]))
        work->z[j->loose] = z[target->end[0]] + share * (z[target->end[1]] - z[target->end[0]]);
    work->point[j->loose] = foot;
    own->error += j->nearest;
    j->degree[j->loose] += 2;
    const uint32_t piece = work->link_count++;
    work->link[piece] = *target;
    work->link[piece].end[0] = target->end[1] = j->loose;
    j->rest[piece] = j->rest[j->target];
    j->rest[j->target] = piece;
}

static tin_status run(joiner *j, tin_tolerance_at *tolerance_at, const void *user) {
    tin_linework *work = j->work;
    for (uint32_t i = 0; i < work->link_count; i++) {
        const uint32_t *end = work->link[i].end;
        TIN_TRY(tin_segments_add(work->context, &j->links,
                                 (tin_point[]){work->point[end[0]], work->point[end[1]]}, NULL));
        j->rest[i] = TIN_NONE;
        for (int k = 0; work->link[i].mark && k < 2; k++)
            j->degree[end[k]]++;
    }
    TIN_TRY(tin_segments_index(work->context, &j->links));
    for (uint32_t i = 0; i < work->link_count; i++) {
        tin_link *link = &work->link[i];
        for (int k = 0; link->mark && k < 2; k++)
            if (j->degree[link->end[k]] == 1)
                join(j, link, k, tolerance_at(user, work->point[link->end[k]]).distance);
    }
    return tin_check_cancel(work->context);
}

tin_status tin_linework_join_ends(tin_linework *work, tin_tolerance_at *tolerance_at,
                                  const void *user) {
    tin_context *context = work->context;
    joiner j = {.work = work,
                .rest = tin_allocate(context, work->link_count, 3 * sizeof(uint32_t)),
                .degree = tin_allocate_zeroed(context, work->point_count, sizeof(uint32_t))};
    const tin_status status = j.rest && j.degree ? run(&j, tolerance_at, user) : TIN_ERROR_MEMORY;
    tin_segments_clear(context, &j.links);
    tin_release(context, j.rest, j.degree);
    return status;
}
