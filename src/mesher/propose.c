/* The random edits of the search. Steps come in all sizes, since at the rim of a void an edge may
 * be a thousand times longer than the gaps between the sites at its end. */
#include "mesher/propose.h"

#include "mesher/outline.h"
#include "mesher/tune.h"

typedef struct proposal {
    tin_trial *trial;
    tin_mesh *mesh;
    tin_edit *edit;
    tin_random *random;
    uint32_t border_vertex; /* one that was moved or made, or TIN_NONE */
    double gained_area;
} proposal;

static bool chance(const proposal *p, double probability) {
    return tin_random_unit(p->random) < probability;
}

/* From 2^-octaves up to 1, each octave as likely as another. */
static double any_scale(const proposal *p, uint32_t octaves) {
    const uint32_t octave = tin_random_below(p->random, octaves);
    return (1 + tin_random_unit(p->random)) / (double)(2ULL << octave);
}

static tin_point any_direction(const proposal *p) {
    const double x = tin_random_signed(p->random);
    return (tin_point){x, tin_random_signed(p->random)};
}

static bool pick_site(const proposal *p, uint32_t triangle, tin_point *at) {
    const tin_buckets *buckets = &p->trial->model->buckets;
    if (buckets->count[triangle] == 0)
        return false;
    uint32_t site = buckets->first[triangle];
    for (uint32_t skip = tin_random_below(p->random, buckets->count[triangle]); skip > 0; skip--)
        site = buckets->next[site];
    *at = p->trial->model->sites->xy[site];
    return true;
}

static uint32_t any_spoke(const proposal *p, uint32_t vertex) {
    uint32_t edge = p->mesh->spoke[vertex];
    const uint32_t fan = p->mesh->degree[vertex] - tin_mesh_on_border(p->mesh, vertex);
    for (uint32_t skip = tin_random_below(p->random, fan); skip > 0; skip--)
        edge = tin_mesh_swing(p->mesh, edge);
    return edge;
}

/* A step for the edge's origin, which owns its star. */
static tin_point any_step(const proposal *p, uint32_t edge) {
    const tin_mesh *mesh = p->mesh;
    const uint32_t v = mesh->origin[edge];
    const tin_point from = mesh->point[v];
    const tin_point zero = {0, 0};
    const tin_point direction = any_direction(p);
    const double scale = any_scale(p, (uint32_t)P(OCT, 4));
    const double kind = tin_random_unit(p->random);
    tin_point to;
    if (kind < P(KSITE, 0.15) && pick_site(p, any_spoke(p, v) / 3, &to))
        return tin_step(zero, direction, 2 * scale * sqrt(tin_distance_squared(from, to)));
    if (kind < P(KFRAME, 0.3)) {
        const tin_point u = tin_minus(mesh->point[tin_mesh_target(mesh, edge)], from);
        const tin_point w = tin_minus(mesh->point[tin_mesh_apex(mesh, edge)], from);
        return tin_step(tin_step(zero, u, scale * direction.x), w, scale * direction.y);
    }
    to = mesh->point[tin_mesh_target(mesh, any_spoke(p, v))];
    return tin_step(zero, direction, P(STEP, 0.8) * scale * sqrt(tin_distance_squared(from, to)));
}

static bool own_border_around(const proposal *p, uint32_t vertex, tin_point around[5]) {
    const tin_mesh *mesh = p->mesh;
    const uint32_t leaving = mesh->spoke[vertex];
    if (!tin_edit_owns(p->edit, tin_mesh_target(mesh, leaving)) ||
        !tin_edit_owns(p->edit, mesh->origin[tin_mesh_border_before(mesh, leaving)]))
        return false;
    uint32_t index[5];
    tin_border_around(mesh, vertex, index);
    for (int i = 0; i < 5; i++) {
        if (!tin_edit_owns(p->edit, index[i]))
            return false;
        around[i] = mesh->point[index[i]];
    }
    return true;
}

/* A side stays on its line unless it can swing about a true corner at its far end. */
static bool move_on_border(proposal *p, uint32_t vertex, tin_point step) {
    tin_point at[5];
    if (!own_border_around(p, vertex, at))
        return false;
    const bool straight = tin_border_turn(at[1], at[2], at[3]) <= 0;
    const double kind = tin_random_unit(p->random);
    tin_point to = tin_step(at[2], step, 1);
    if (kind < 0.8) {
        const tin_point anchor = straight || kind < 0.4 ? at[1] : at[3];
        const tin_point line = tin_minus(straight ? at[3] : at[2], anchor);
        to = tin_step(anchor, line, tin_dot(tin_minus(to, anchor), line) / tin_dot(line, line));
    }
    p->border_vertex = vertex;
    p->gained_area = tin_cross(tin_minus(to, at[2]), tin_minus(at[3], at[1])) / 2;
    return tin_edit_move(p->edit, vertex, to);
}

static bool propose_move(proposal *p, uint32_t edge) {
    const uint32_t v = p->mesh->origin[edge];
    if (!tin_edit_owns_star(p->edit, v))
        return false;
    const tin_point step = any_step(p, edge);
    if (tin_mesh_on_border(p->mesh, v))
        return move_on_border(p, v, step);
    return tin_edit_move(p->edit, v, tin_step(p->mesh->point[v], step, 1));
}

static bool collapse_on_border(proposal *p, uint32_t edge) {
    tin_point at[5];
    if (!own_border_around(p, p->mesh->origin[edge], at))
        return false;
    const bool first_bends = tin_border_turn(at[1], at[2], at[3]) > 0;
    const bool second_bends = tin_border_turn(at[2], at[3], at[4]) > 0;
    tin_point to = first_bends ? at[2] : at[3];
    if (!first_bends && !second_bends)
        to = tin_between(at[2], at[3], tin_random_unit(p->random));
    if (first_bends && second_bends &&
        (chance(p, 0.2) || !tin_sides_meet(at[1], at[2], at[3], at[4], &to)))
        to = tin_step(tin_between(at[2], at[3], tin_random_unit(p->random)),
                      (tin_point){at[3].y - at[2].y, at[2].x - at[3].x}, tin_random_unit(p->random));
    p->border_vertex = tin_mesh_target(p->mesh, edge);
    p->gained_area = (tin_doubled_area(at[1], to, at[4]) - tin_doubled_area(at[1], at[2], at[3]) -
                      tin_doubled_area(at[1], at[3], at[4])) / 2;
    return tin_edit_collapse(p->edit, edge, to);
}

static bool propose_collapse(proposal *p, uint32_t edge) {
    const tin_mesh *mesh = p->mesh;
    if (mesh->twin[edge] == TIN_NONE)
        return collapse_on_border(p, edge);
    if (tin_mesh_on_border(mesh, mesh->origin[edge]) || (!tin_mesh_on_border(mesh, tin_mesh_target(mesh, edge)) && chance(p, 0.5)))
        edge = mesh->twin[edge];
    const uint32_t kept = tin_mesh_target(mesh, edge);
    const double share = tin_mesh_on_border(mesh, kept) || chance(p, 0.25) ? 0 : 0.6 * tin_random_unit(p->random);
    return tin_edit_collapse(p->edit, edge, tin_between(mesh->point[kept], mesh->point[mesh->origin[edge]], share));
}

static bool propose_split(proposal *p, uint32_t edge) {
    const tin_mesh *mesh = p->mesh;
    const tin_point a = mesh->point[mesh->origin[edge]];
    const tin_point b = mesh->point[tin_mesh_target(mesh, edge)];
    tin_point first;
    tin_point second;
    if (chance(p, P(SSITE, 0.3)) && pick_site(p, edge / 3, &first) && pick_site(p, edge / 3, &second)) {
        const tin_point at = tin_step(first, any_direction(p), sqrt(tin_distance_squared(first, second)));
        return chance(p, 0.5) || mesh->twin[edge] == TIN_NONE ? tin_edit_split_triangle(p->edit, edge / 3, at) : tin_edit_split_edge(p->edit, edge, at);
    }
    tin_point at = tin_between(a, b, 0.5 + 0.25 * tin_random_signed(p->random));
    if (mesh->twin[edge] != TIN_NONE)
        at = tin_step(at, any_direction(p), 0.15 * sqrt(tin_distance_squared(a, b)));
    return tin_edit_split_edge(p->edit, edge, at);
}

static bool stays_convex(const proposal *p) {
    tin_point at[5];
    if (p->border_vertex == TIN_NONE)
        return true;
    if (!own_border_around(p, p->border_vertex, at))
        return false;
    for (int i = 0; i < 3; i++) {
        const int turn = tin_border_turn(at[i], at[i + 1], at[i + 2]);
        if (turn < 0 || (turn == 0 && tin_dot(tin_minus(at[i + 1], at[i]), tin_minus(at[i + 2], at[i + 1])) <= 0))
            return false;
    }
    return true;
}

void tin_try_edit(tin_trial *trial, uint32_t triangle) {
    proposal p = {trial, trial->edit.mesh, &trial->edit, &trial->random, TIN_NONE, 0};
    const tin_mesh *mesh = p.mesh;
    const bool relaxed = trial->rules->relaxed;
    uint32_t edge = 3 * triangle + tin_random_below(p.random, 3);
    while (chance(&p, P(WANDER, 0.25)) && mesh->twin[edge] != TIN_NONE) {
        const uint32_t across = mesh->twin[edge];
        if (!tin_edit_owns(p.edit, tin_mesh_apex(mesh, across)))
            break;
        edge = chance(&p, 0.5) ? tin_previous(across) : tin_next(across);
    }
    const double kind = tin_random_unit(p.random);
    bool valid = false;
    bool flip_back = !relaxed || chance(&p, P(FB, 0.8));
    if (kind < P(PCOL, 0.1)) {
        valid = propose_collapse(&p, edge);
    } else if (kind < P(PCOL, 0.1) + P(PSPL, 0.1)) {
        valid = propose_split(&p, edge);
    } else if (relaxed && kind > 1 - P(PFLIP, 0.1)) {
        valid = tin_edit_flip(p.edit, edge);
        flip_back = false;
    } else {
        valid = propose_move(&p, edge);
    }
    if (valid && stays_convex(&p) &&
        (!flip_back || tin_edit_make_delaunay(p.edit, relaxed && chance(&p, 0.7))) &&
        (!relaxed || tin_edit_pin_exceptions(p.edit)))
        tin_trial_decide(trial, p.gained_area);
    else
        tin_edit_undo(p.edit);
}
