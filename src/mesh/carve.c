#include "mesh/carve.h"

#include "mesh/constrain.h"
#include "mesh/surgery.h"

#define SHARPEST_MITRE 0.01 /* bounds the step at a spike */
#define STUB 0.45           /* of the gap, so that the third side is under it too */
#define HAIR 0x1p-44        /* of the coordinates' size: 512 roundings */

typedef enum fate {
    UNSEEN,
    OUTSIDE,
    BEYOND_COVER,
    GAP,
    KEPT
} fate;

tin_status tin_mesh_lay_lines(tin_mesh *mesh, const tin_linework *work, const uint32_t *vertex_of) {
    tin_crossings crossings = {0};
    tin_status status = TIN_OK;
    mesh->has_fixed_edges = true;
    for (const tin_link *link = work->link;
         status == TIN_OK && link < work->link + work->link_count; link++) {
        tin_vertex_pair rest = {vertex_of[link->end[0]], vertex_of[link->end[1]]};
        while (status == TIN_OK && link->mark && rest.from != rest.to) {
            const tin_vertex_pair piece = {rest.from, tin_mesh_next_on_line(mesh, rest)};
            if (piece.to == TIN_NONE) {
                const tin_point at = mesh->point[rest.from];
                status = tin_bad_input(
                    mesh->context,
                    "lines cross without a common point, on the segment from %.12g, %.12g", at.x,
                    at.y);
                break;
            }
            status = tin_mesh_force_edge(mesh, piece, link->mark, &crossings);
            mesh->locked[piece.from] = mesh->locked[piece.to] = true;
            rest.from = piece.to;
        }
    }
    tin_release(mesh->context, crossings.pair);
    return status == TIN_OK ? tin_check_cancel(mesh->context) : status;
}

static uint8_t fate_across(const tin_mesh *mesh, uint32_t edge, uint8_t own) {
    return mesh->mark[edge] & TIN_MARK_RIM ? OUTSIDE + KEPT - own : own;
}

static void flood(const tin_mesh *mesh, uint8_t *fates, uint32_t *stack) {
    uint32_t border = 0;
    bool has_rim = false;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        border = mesh->twin[e] == TIN_NONE ? e : border;
        has_rim |= (mesh->mark[e] & TIN_MARK_RIM) != 0;
    }
    stack[0] = border / 3;
    fates[border / 3] = has_rim ? fate_across(mesh, border, OUTSIDE) : KEPT;
    for (uint32_t depth = 1; depth > 0;) {
        const uint32_t t = stack[--depth];
        for (uint32_t e = 3 * t; e < 3 * t + 3; e++) {
            if (mesh->twin[e] == TIN_NONE || fates[mesh->twin[e] / 3] != UNSEEN)
                continue;
            fates[mesh->twin[e] / 3] = fate_across(mesh, e, fates[t]);
            stack[depth++] = mesh->twin[e] / 3;
        }
    }
}

static double span_of(const tin_mesh *mesh, uint32_t triangle) {
    return tin_mesh_length_squared(mesh, tin_mesh_longest_edge(mesh, triangle));
}

/* A site that has lost all its triangles gets the smallest back. Where several fans meet, the
 * smallest gap triangle beside one comes back, until they have grown together. */
static bool mend_vertex(const tin_mesh *mesh, uint8_t *fates, uint32_t v, bool is_site) {
    uint32_t fans = 0;
    uint32_t kept = 0;
    uint32_t smallest[2] = {TIN_NONE, TIN_NONE}; /* of all, and of those beside a fan */
    TIN_FOR_SPOKES (e, mesh, v) {
        const uint32_t sides[2] = {mesh->twin[e], mesh->twin[tin_previous(e)]};
        const bool after_fan = sides[0] != TIN_NONE && fates[sides[0] / 3] == KEPT;
        const bool beside_fan = after_fan || (sides[1] != TIN_NONE && fates[sides[1] / 3] == KEPT);
        kept += fates[e / 3] == KEPT;
        fans += fates[e / 3] == KEPT && !after_fan;
        for (int k = 0; fates[e / 3] == GAP && k <= beside_fan; k++)
            if (smallest[k] == TIN_NONE || span_of(mesh, e / 3) < span_of(mesh, smallest[k]))
                smallest[k] = e / 3;
    }
    const uint32_t restored = fans > 1               ? smallest[1]
                              : kept == 0 && is_site ? smallest[0]
                                                     : TIN_NONE;
    if (restored != TIN_NONE)
        fates[restored] = KEPT;
    return restored != TIN_NONE;
}

static fate fate_by_gaps(const tin_mesh *mesh, const tin_gap_rule *gaps, uint32_t t) {
    const uint32_t *v = tin_mesh_triangle(mesh, t);
    const bool is_short = span_of(mesh, t) <= gaps->width * gaps->width;
    tin_point corner[3];
    tin_mesh_corners(mesh, t, corner);
    if (gaps->cover &&
        !(is_short && (v[0] < gaps->sites || v[1] < gaps->sites || v[2] < gaps->sites)) &&
        tin_overreach(gaps->cover, corner, TIN_COVER_MESHING) > 0)
        return BEYOND_COVER;
    return is_short ? KEPT : GAP;
}

static tin_status shorten_edge(tin_mesh *mesh, uint8_t **fates, uint32_t edge, bool at_tail,
                               double length) {
    const double share = length / sqrt(tin_mesh_length_squared(mesh, edge));
    const tin_point at = tin_point_flushed(tin_mesh_along(mesh, edge, at_tail ? share : 1 - share));
    const uint32_t twin = mesh->twin[edge];
    if (share >= 1 || !tin_mesh_can_split(mesh, edge, at))
        return TIN_OK;
    const uint32_t first_new = mesh->triangle_count;
    TIN_TRY(tin_mesh_add_on_edge(mesh, edge, at));
    mesh->locked[mesh->vertex_count - 1] = true;
    TIN_TRY(tin_resize(mesh->context, fates, mesh->triangle_room));
    (*fates)[first_new] = (*fates)[edge / 3];
    if (twin != TIN_NONE)
        (*fates)[first_new + 1] = (*fates)[twin / 3];
    return TIN_OK;
}

/* A site whose triangles all reach too far gets a stub: the tip of the smallest. */
static tin_status stub_if_bare(tin_mesh *mesh, uint8_t **fates, const tin_gap_rule *gaps,
                               uint32_t v) {
    uint32_t best = TIN_NONE;
    TIN_FOR_SPOKES (e, mesh, v) {
        if ((*fates)[e / 3] == OUTSIDE)
            continue;
        if (fate_by_gaps(mesh, gaps, e / 3) != BEYOND_COVER)
            return TIN_OK;
        best = best == TIN_NONE || span_of(mesh, e / 3) < span_of(mesh, best / 3) ? e : best;
    }
    if (best == TIN_NONE)
        return TIN_OK;
    /* The first split leaves the tip, and so `best`, in its slot. */
    TIN_TRY(shorten_edge(mesh, fates, best, true, STUB * gaps->width));
    return shorten_edge(mesh, fates, tin_previous(best), false, STUB * gaps->width);
}

static tin_status open_gaps(tin_mesh *mesh, uint8_t **all_fates, const tin_gap_rule *gaps) {
    for (uint32_t v = 0; gaps->cover && v < gaps->sites; v++)
        TIN_TRY(stub_if_bare(mesh, all_fates, gaps, v));
    uint8_t *fates = *all_fates;
    for (uint32_t t = 0; t < mesh->triangle_count; t++)
        if (fates[t] == KEPT)
            fates[t] = (uint8_t)fate_by_gaps(mesh, gaps, t);
    for (bool changed = true; changed;) {
        changed = false;
        TIN_TRY(tin_check_cancel(mesh->context));
        for (uint32_t v = 0; v < mesh->vertex_count; v++)
            while (mend_vertex(mesh, fates, v, v < gaps->sites))
                changed = true;
    }
    return TIN_OK;
}

tin_point tin_mesh_outward(const tin_mesh *mesh, uint32_t leaving) {
    const tin_point at = tin_tail(mesh, leaving);
    const tin_point in =
        tin_unit(tin_minus(at, tin_tail(mesh, tin_mesh_border_before(mesh, leaving))));
    const tin_point out = tin_unit(tin_minus(tin_head(mesh, leaving), at));
    return tin_step((tin_point){0, 0}, (tin_point){in.y + out.y, -in.x - out.x},
                    1 / tin_max(1 + tin_dot(in, out), SHARPEST_MITRE));
}

/* The fan of the vertex's spoke stays; `leaving` is the border half-edge of another. */
static tin_status part_fan(tin_mesh *mesh, uint32_t leaving) {
    const uint32_t copy = mesh->vertex_count;
    TIN_TRY(tin_mesh_grow(mesh, 1, 0));
    const tin_point at = tin_tail(mesh, leaving);
    const double hair = HAIR * (tin_magnitude(at) + sqrt(tin_mesh_length_squared(mesh, leaving)));
    mesh->point[copy] = tin_point_flushed(tin_step(at, tin_mesh_outward(mesh, leaving), -hair));
    if (tin_point_equal(mesh->point[copy], at)) /* in a needle, the mitre is too short */
        mesh->point[copy] =
            tin_point_flushed(tin_step(at, tin_unit(tin_minus(tin_head(mesh, leaving), at)), hair));
    mesh->locked[copy] = true;
    mesh->spoke[copy] = leaving;
    for (uint32_t e = leaving; e != TIN_NONE; e = mesh->twin[tin_previous(e)])
        mesh->origin[e] = copy;
    if (tin_mesh_can_move(mesh, copy, mesh->point[copy], TIN_NONE))
        return TIN_OK;
    return tin_bad_input(mesh->context,
                         "the domain touches itself at %.12g, %.12g, in too thin a wedge to mesh",
                         at.x, at.y);
}

static tin_status drop(tin_mesh *mesh, const uint8_t *fates) {
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (fates[e / 3] != KEPT)
            mesh->origin[e] = TIN_NONE;
        if (fates[e / 3] != KEPT || (mesh->twin[e] != TIN_NONE && fates[mesh->twin[e] / 3] != KEPT))
            mesh->twin[e] = TIN_NONE;
    }
    tin_mesh_close_gaps(mesh);
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
        if (mesh->twin[e] == TIN_NONE && mesh->spoke[mesh->origin[e]] != e)
            TIN_TRY(part_fan(mesh, e));
    tin_mesh_close_gaps(mesh);
    return mesh->triangle_count > 0 ? TIN_OK
                                    : tin_bad_input(mesh->context, "the domain has no area");
}

tin_status tin_mesh_carve(tin_mesh *mesh, const tin_gap_rule *gaps) {
    uint8_t *fates = tin_allocate_zeroed(mesh->context, mesh->triangle_count, sizeof *fates);
    uint32_t *stack = tin_allocate(mesh->context, mesh->triangle_count, sizeof *stack);
    tin_status status = fates && stack ? TIN_OK : TIN_ERROR_MEMORY;
    if (status == TIN_OK)
        flood(mesh, fates, stack);
    if (status == TIN_OK && gaps)
        status = open_gaps(mesh, &fates, gaps);
    TIN_THEN(status, drop(mesh, fates));
    tin_release(mesh->context, fates, stack);
    return status;
}
