/* The random edits of the search. Steps come in all sizes, since at the rim of a void an edge may
 * be a thousand times longer than the gaps between the sites at its end.
 *
 * No expression draws two random numbers: C leaves their order to the compiler. */
#include "mesher/trial.h"

#include "base/vector.h"
#include "mesher/outline.h"

#define POLISH_CENTRING 0.4 /* the chance of a move toward the neighbours, when shape matters */
#define CENTRING 0.15       /* and otherwise */
#define SITE_STEPS 0.11     /* share of the steps that are on the scale of the sites */
#define SKEWED_STEPS 0.3    /* with those that follow the triangle's shape */
#define LONGEST_STEP 0.7    /* of an edge; a longer one mostly folds a triangle */
#define ALONG_SIDE 0.8      /* share of the moves on the border that keep to a side */
#define BULGE 0.2           /* the chance that merged corners go outside their edge */
#define PLAIN_MERGE 0.28    /* the chance that a collapse leaves the heir in place */
#define MERGE_REACH 0.6     /* or else how far along the edge it may go */
#define SPLIT_AT_SITES 0.16 /* the chance of that, which serves clusters */
#define SPLIT_SPREAD 0.25   /* about the middle of an edge */
#define SPLIT_OFFSET 0.15   /* and off it */
#define WANDER 0.19         /* the chance of each step to a farther edge */
#define FLIPS 0.066         /* share of the edits, once exceptions are allowed */
#define POLISH_SPLITS 0.043 /* share of splits, and of collapses; the rest are moves */
#define SPLITS 0.15         /* the same while counts are being mended */
#define COARSENING_COLLAPSES 0.6 /* their share while coarsening, which splits nothing */
#define HUNGER 0.34              /* how far a wrong count tips that balance */
#define FOLLOW_UP 0.06           /* the chance of a second move */
#define RESTORE 0.75             /* the chance that an edit flips back toward Delaunay */
#define SPARE_PINS 0.7           /* and that it then spares the exceptions */

#define SHORTEST 0.39 /* the chance that a collapse takes the triangle's shortest edge */
#define LONGEST 0.34  /* and a split its longest */
#define SETTLING 0.81 /* share of the moves that are left to tin_settle */
#define SETTLING_STEPS 12
#define WORTH_SETTLING 1.2 /* the gain that a split or collapse must leave room for */

typedef struct proposal {
    tin_trial *trial;
    const tin_model *model;
    const tin_rules *rules;
    const tin_mesh *mesh;
    tin_edit *edit;
    tin_random *random;
    double gained_area;
    double granted; /* a rise in cost that annealing has accepted already */
} proposal;

static bool chance(const proposal *p, double probability) {
    return tin_random_chance(p->random, probability);
}

static tin_point any_direction(const proposal *p) {
    const double x = tin_random_signed(p->random);
    return (tin_point){x, tin_random_signed(p->random)};
}

/* From 1/16 up to 1, each octave as likely as another. */
static double any_scale(const proposal *p) {
    const uint32_t octave = tin_random_below(p->random, 4);
    return (1 + tin_random_unit(p->random)) / (2 << octave);
}

static bool any_site(const proposal *p, uint32_t triangle, tin_point *at) {
    const tin_buckets *buckets = &p->model->buckets;
    if (buckets->count[triangle] == 0)
        return false;
    uint32_t site = buckets->first[triangle];
    for (uint32_t skip = tin_random_below(p->random, buckets->count[triangle]); skip > 0; skip--)
        site = buckets->next[site];
    *at = p->model->sites->xy[site];
    return true;
}

static uint32_t any_spoke(const proposal *p, uint32_t vertex) {
    uint32_t edge = p->mesh->spoke[vertex];
    const uint32_t fan = p->mesh->degree[vertex] - tin_mesh_on_border(p->mesh, vertex);
    for (uint32_t skip = tin_random_below(p->random, fan); skip > 0; skip--)
        edge = tin_mesh_swing(p->mesh, edge);
    return edge;
}

/* For the edge's origin: toward its neighbours, or a step on the scale of a site's distance, of
 * the edge's triangle (long where that is long), or of any edge. */
static tin_point any_destination(const proposal *p, uint32_t edge) {
    const tin_mesh *mesh = p->mesh;
    const uint32_t vertex = mesh->origin[edge];
    if (chance(p, p->rules->polishing ? POLISH_CENTRING : CENTRING))
        return tin_mesh_toward_neighbours(mesh, vertex, tin_random_unit(p->random));
    const tin_point from = mesh->point[vertex];
    const tin_point direction = any_direction(p);
    const double scale = any_scale(p);
    const double kind = tin_random_unit(p->random);
    tin_point site;
    if (kind < SITE_STEPS && any_site(p, any_spoke(p, vertex) / 3, &site))
        return tin_step(from, direction, 2 * scale * sqrt(tin_distance_squared(from, site)));
    if (kind < SKEWED_STEPS)
        return tin_step(tin_mesh_along(mesh, edge, scale * direction.x),
                        tin_minus(tin_tip(mesh, edge), from), scale * direction.y);
    return tin_step(from, direction,
                    LONGEST_STEP * scale *
                        sqrt(tin_mesh_length_squared(mesh, any_spoke(p, vertex))));
}

/* The two border vertices before `vertex`, itself and the two after, if the editor owns them. */
static bool border_around(const proposal *p, uint32_t vertex, tin_point at[5]) {
    const tin_mesh *mesh = p->mesh;
    uint32_t leaving = mesh->spoke[vertex];
    uint32_t arriving = leaving;
    at[2] = mesh->point[vertex];
    for (int i = 1; i <= 2; i++) {
        arriving = tin_mesh_border_before(mesh, arriving);
        const uint32_t before = mesh->origin[arriving];
        const uint32_t after = tin_mesh_target(mesh, leaving);
        if (!tin_edit_owns(p->edit, before) || !tin_edit_owns(p->edit, after))
            return false;
        at[2 - i] = mesh->point[before];
        at[2 + i] = mesh->point[after];
        leaving = mesh->spoke[after];
    }
    return true;
}

static bool is_convex_about(const proposal *p, uint32_t vertex) {
    tin_point at[5];
    if (!border_around(p, vertex, at))
        return false;
    for (int i = 0; i < 3; i++) {
        const int turn = tin_rough_turn(at[i], at[i + 1], at[i + 2]);
        if (turn < 0 || (turn == 0 && !tin_runs_on(at[i], at[i + 1], at[i + 2])))
            return false;
    }
    return true;
}

/* A free move dents the outline unless both neighbours are corners, so most keep to a side's line.
 */
static bool move_on_border(proposal *p, uint32_t vertex, tin_point to) {
    tin_point at[5];
    if (!border_around(p, vertex, at))
        return false;
    const double kind = tin_random_unit(p->random);
    if (tin_rough_turn(at[1], at[2], at[3]) <= 0 && kind < ALONG_SIDE)
        to = tin_between(at[1], at[3], tin_share_along(at[1], at[3], to));
    else if (kind < ALONG_SIDE)
        to = tin_between(at[kind < (ALONG_SIDE / 2) ? 1 : 3], at[2],
                         tin_share_along(at[kind < (ALONG_SIDE / 2) ? 1 : 3], at[2], to));
    p->gained_area += tin_cross(tin_minus(to, at[2]), tin_minus(at[3], at[1])) / 2;
    return tin_edit_move(p->edit, vertex, to) && is_convex_about(p, vertex);
}

static bool propose_move(proposal *p, uint32_t edge) {
    const uint32_t vertex = p->mesh->origin[edge];
    const tin_point *point = p->mesh->point;
    uint32_t rail[2];
    const tin_mobility mobility = tin_mesh_mobility(p->mesh, vertex, rail);
    if (mobility == TIN_LOCKED || !tin_edit_owns_star(p->edit, vertex))
        return false;
    const tin_point to = any_destination(p, edge);
    if (mobility == TIN_SLIDING) {
        const double share = tin_share_along(point[rail[0]], point[rail[1]], to);
        return share > 0 && share < 1 &&
               tin_edit_move(p->edit, vertex, tin_between(point[rail[0]], point[rail[1]], share));
    }
    return tin_mesh_on_border(p->mesh, vertex) ? move_on_border(p, vertex, to)
                                               : tin_edit_move(p->edit, vertex, to);
}

/* Two corners merge where the sides beside them meet, or somewhere outside the edge. */
static bool collapse_on_border(proposal *p, uint32_t edge) {
    tin_point at[5];
    if (!border_around(p, p->mesh->origin[edge], at))
        return false;
    const bool first_bends = tin_rough_turn(at[1], at[2], at[3]) > 0;
    const bool second_bends = tin_rough_turn(at[2], at[3], at[4]) > 0;
    tin_point to = tin_between(at[2], at[3], tin_random_unit(p->random));
    if (first_bends != second_bends)
        to = at[first_bends ? 2 : 3];
    else if (first_bends && (chance(p, BULGE) || !tin_sides_meet(at[1], at[2], at[3], at[4], &to)))
        to = tin_step(to, (tin_point){at[3].y - at[2].y, at[2].x - at[3].x},
                      tin_random_unit(p->random));
    p->gained_area += (tin_doubled_area(at[1], to, at[4]) - tin_doubled_area(at[1], at[2], at[3]) -
                       tin_doubled_area(at[1], at[3], at[4])) /
                      2;
    const uint32_t heir = tin_mesh_target(p->mesh, edge);
    return tin_edit_collapse(p->edit, edge, to) && is_convex_about(p, heir);
}

/* A free vertex may merge into one on a line, and a sliding one into its neighbour on the line. */
static bool collapse_at_line(proposal *p, uint32_t edge, tin_mobility from, tin_mobility to) {
    const tin_mesh *mesh = p->mesh;
    const tin_mobility may_go = tin_mesh_is_fixed(mesh, edge) ? TIN_SLIDING : TIN_FREE;
    if (from != may_go && to == may_go && mesh->twin[edge] != TIN_NONE)
        return collapse_at_line(p, mesh->twin[edge], to, from);
    if (from != may_go || (from == TIN_FREE && tin_mesh_on_border(mesh, mesh->origin[edge])))
        return false;
    const tin_point heir = tin_head(mesh, edge);
    return tin_edit_collapse(
        p->edit, edge, to == from ? tin_mesh_along(mesh, edge, tin_random_unit(p->random)) : heir);
}

static bool propose_collapse(proposal *p, uint32_t edge) {
    const tin_mesh *mesh = p->mesh;
    uint32_t rail[2];
    const tin_mobility from = tin_mesh_mobility(mesh, mesh->origin[edge], rail);
    const tin_mobility to = tin_mesh_mobility(mesh, tin_mesh_target(mesh, edge), rail);
    if (from != TIN_FREE || to != TIN_FREE)
        return collapse_at_line(p, edge, from, to);
    if (mesh->twin[edge] == TIN_NONE)
        return collapse_on_border(p, edge);
    if (tin_mesh_on_border(mesh, mesh->origin[edge]) ||
        (!tin_mesh_on_border(mesh, tin_mesh_target(mesh, edge)) && chance(p, 0.5)))
        edge = mesh->twin[edge];
    const uint32_t heir = tin_mesh_target(mesh, edge);
    const double share = tin_mesh_on_border(mesh, heir) || chance(p, PLAIN_MERGE)
                             ? 0
                             : MERGE_REACH * tin_random_unit(p->random);
    return tin_edit_collapse(p->edit, edge,
                             tin_between(mesh->point[heir], tin_tail(mesh, edge), share));
}

/* The new vertex goes among the triangle's sites, or near the middle of the edge. */
static bool propose_split(proposal *p, uint32_t edge) {
    const bool inner = p->mesh->twin[edge] != TIN_NONE && !tin_mesh_is_fixed(p->mesh, edge);
    tin_point at;
    tin_point other;
    if (chance(p, SPLIT_AT_SITES) && any_site(p, edge / 3, &at) && any_site(p, edge / 3, &other)) {
        at = tin_step(at, any_direction(p), sqrt(tin_distance_squared(at, other)));
        if (!inner || chance(p, 0.5))
            return tin_edit_split_triangle(p->edit, edge / 3, at);
    } else {
        at = tin_mesh_along(p->mesh, edge, 0.5 + SPLIT_SPREAD * tin_random_signed(p->random));
        if (inner)
            at = tin_step(at, any_direction(p),
                          SPLIT_OFFSET * sqrt(tin_mesh_length_squared(p->mesh, edge)));
    }
    return tin_edit_split_edge(p->edit, edge, at);
}

static uint32_t any_edge_near(const proposal *p, uint32_t triangle) {
    uint32_t edge = 3 * triangle + tin_random_below(p->random, 3);
    while (chance(p, WANDER)) {
        const uint32_t across = p->mesh->twin[edge];
        if (across == TIN_NONE || !tin_edit_owns(p->edit, tin_mesh_apex(p->mesh, across)))
            break;
        edge = chance(p, 0.5) ? tin_previous(across) : tin_next(across);
    }
    return edge;
}

/* A second move within the same edit steps over barriers that one alone cannot. */
static bool propose_follow_up(proposal *p) {
    const uint32_t t =
        p->edit->triangle[tin_random_below(p->random, p->edit->triangle_count)].index;
    return !tin_mesh_has_triangle(p->mesh, t) ||
           propose_move(p, 3 * t + tin_random_below(p->random, 3));
}

static uint32_t shortest_edge(const tin_mesh *mesh, uint32_t triangle) {
    const uint32_t edge = tin_next(tin_mesh_longest_edge(mesh, triangle));
    return tin_mesh_length_squared(mesh, edge) < tin_mesh_length_squared(mesh, tin_next(edge))
               ? edge
               : tin_next(edge);
}

/* Where six edges are the most, only moves that flip edges help. */
static bool can_settle(const proposal *p, uint32_t vertex) {
    uint32_t rail[2];
    return p->rules->bounds->max_degree > 6 && !p->rules->open && !p->rules->coarsening &&
           p->rules->condition == 0 && !p->trial->search->gaps &&
           p->mesh->degree[vertex] <= TIN_LANES && !tin_mesh_on_border(p->mesh, vertex) &&
           tin_mesh_mobility(p->mesh, vertex, rail) == TIN_FREE;
}

static bool settle(proposal *p, uint32_t vertex, int steps) {
    tin_point to;
    double rise = 0;
    if (!tin_edit_take_star(p->edit, vertex) || !tin_settle(p->trial, vertex, steps, &to, &rise))
        return false;
    p->granted = tin_max(rise, 0);
    return tin_edit_move(p->edit, vertex, to);
}

static bool mend_edges(const proposal *p, bool flips) {
    if (!p->rules->relaxed)
        return tin_edit_make_delaunay(p->edit, false);
    return (!flips || tin_edit_make_delaunay(p->edit, chance(p, SPARE_PINS))) &&
           tin_edit_pin_exceptions(p->edit);
}

/* The vertex that a split made, or a collapse moved. */
static uint32_t displaced_vertex(const tin_edit *edit) {
    for (uint32_t i = 0; i < edit->vertex_count; i++) {
        const tin_saved_vertex *old = &edit->vertex[i];
        if (edit->mesh->degree[old->index] > 0 &&
            !tin_point_equal(old->point, edit->mesh->point[old->index]))
            return old->index;
    }
    return TIN_NONE;
}

static bool propose(proposal *p, uint32_t triangle) {
    const tin_rules *rules = p->rules;
    const uint32_t edge = any_edge_near(p, triangle);
    const uint32_t count = p->model->buckets.count[triangle];
    const int hunger = (count < rules->bounds->min_samples) - (count > rules->bounds->max_samples);
    const double kind = tin_random_unit(p->random);
    const bool flip = rules->relaxed && kind > 1 - FLIPS &&
                      (!rules->polishing || p->mesh->mark[edge] == TIN_MARK_PINNED);
    bool valid = false;
    const bool is_move = !flip && kind >= 2 * (rules->polishing ? POLISH_SPLITS : SPLITS);
    if (is_move && !rules->coarsening && can_settle(p, p->mesh->origin[edge]) &&
        chance(p, SETTLING))
        return settle(p, p->mesh->origin[edge], SETTLING_STEPS) && mend_edges(p, false);
    if (flip)
        valid = tin_edit_flip(p->edit, edge);
    else if (rules->coarsening)
        valid = kind < COARSENING_COLLAPSES ? propose_collapse(p, edge) : propose_move(p, edge);
    else if (is_move)
        valid = propose_move(p, edge);
    else
        valid =
            chance(p, 0.5 + HUNGER * hunger)
                ? propose_collapse(p, chance(p, SHORTEST) ? shortest_edge(p->mesh, edge / 3) : edge)
                : propose_split(p, chance(p, LONGEST) ? tin_mesh_longest_edge(p->mesh, edge / 3)
                                                      : edge);
    if (!valid || (chance(p, FOLLOW_UP) && !propose_follow_up(p)))
        return false;
    if (!mend_edges(p, rules->relaxed && !flip && chance(p, RESTORE)))
        return false;
    const uint32_t vertex = displaced_vertex(p->edit);
    if (is_move || vertex == TIN_NONE || !can_settle(p, vertex) ||
        tin_trial_least_cost(p->trial) > -WORTH_SETTLING)
        return true;
    const tin_point before = p->mesh->point[vertex];
    const bool is_settled = settle(p, vertex, SETTLING_STEPS);
    p->granted = 0;
    return (is_settled || tin_point_equal(before, p->mesh->point[vertex])) && mend_edges(p, false);
}

void tin_try_edit(tin_trial *trial, uint32_t triangle) {
    const tin_search *search = trial->search;
    proposal p = {
        trial, search->model, &search->rules, trial->edit.mesh, &trial->edit, &trial->random, 0, 0};
    trial->buffer.loaded = 0;
    if (propose(&p, triangle))
        tin_trial_decide(trial, p.rules->area * p.gained_area - p.granted);
    else
        tin_edit_undo(&trial->edit);
}
