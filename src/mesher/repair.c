/* The schedule of the search:
 *
 *   anneal   violations and small angles, cooling, with no exception to Delaunay unless it began so
 *   force    violations under rising pressure, with exceptions to Delaunay at a cost, until none is
 *            left or progress stalls
 *   open     the same, but empty triangles may drop out
 *   solve    condition numbers: before the polish if they are promised, briefly after it if not
 *   polish   angles and exceptions, with the bounds held firm
 *
 * Every phase has a budget of tries in proportion to the mesh. */
#include "mesher/repair.h"

#include "base/parallel.h"
#include "mesher/rounds.h"
#include "mesher/steps.h"

#define PROHIBITIVE 1e6     /* a cost that no gain outweighs */
#define PRESSURE_KEPT 0.98F /* from one round to the next */
#define ATTEMPTS 4          /* fresh starts seldom help after that */
#define ANNEAL_ROUNDS 30    /* these four trade shape for time */
#define FORCE_ROUNDS 1500
#define POLISH_ROUNDS 8
#define ENLARGING_ROUNDS 20
#define AIMING_ROUNDS 8
#define SHAPE_ROUNDS 3      /* the last of the polish */
#define MOST_BOOST 8        /* of the tries, when few triangles are bad */
#define BOOSTED_TRIES 5     /* the budget of that, in extras */
#define EXCEPTION_SHARE 0.5 /* of the tries of a round, at most, against the violations' */
#define TIGHT_CARE 3     /* times the annealing, and as much cheaper exceptions, for tight bounds */
#define LEISURELY 3000.0 /* triangles: a smaller mesh gets more rounds, since they cost little */
#define HOPELESS_SHARE 0.2   /* of the triangles out of bounds: seldom mended */
#define FEW_SHARE 0.005      /* under this, a long wait mostly pays */
#define PROGRESS 0.9         /* a count must fall to this share to put off a stall */
#define VOID_AREA 4          /* mean triangles: a larger one spans a void */
#define MOST_EXTRA 100       /* triangles */
#define EXTRA_SITES 2e4      /* so that a try on full triangles gets fewer */
#define LEAN_COUNT 12.0      /* sites; with fewer to a triangle the budget stops growing */
#define BORROWING_SHARE 0.15 /* of the budget, for a triangle that has next to no sites */
#define ENLARGING_COST 4     /* so that twice the area is worth a sliver */
#define STRICT_ROUNDS 30     /* before conditions may cost a Delaunay edge */
#define COARSENING_ROUNDS 60
#define COARSENING_TRIES 4
#define WORTH_A_ROUND 0.996 /* of the triangles are left after one that was not */
#define AIM_MARGIN 1.0001   /* so that an angle that meets the aim does so after rounding */

/* What things cost in each phase, against about 1 for a triangle with no angle at all. Breaking a
 * bound starts cheap, so that the mesh can rearrange, and ends out of the question. */
typedef struct phase {
    double temperature[2]; /* from the first round to the last */
    double violation[2];
    double pin;
    double opening;
    float pressure; /* its rise in each round that a violation lasts */
} phase;

static const phase annealing = {{0.12, 0.02}, {0.39, 1.95}, 1, 0, 0.16F};
static const phase forcing = {{0.21, 0.21}, {2.4, 2.4}, 6, 0.5, 0.55F};
static const phase opening = {{0.08, 0.08}, {2, 2}, 0.35, 0.5, 0.2F};
static const phase polishing = {{0.03, 0}, {PROHIBITIVE, PROHIBITIVE}, 10, 3, 0};

typedef struct repairer {
    tin_search search;
    tin_rounds rounds;
    tin_gaps gaps;
    tin_meshing *meshing;
    double extra;     /* added to the next two, so that a small mesh is searched well */
    double full_size; /* triangles */
    double size;      /* the same, but fewer where each has very few sites */
    double care;      /* these two multiply rounds: for tight bounds, and for a small mesh */
    double leisure;
    bool may_open;
} repairer;

static double blend(double from, double to, double share) {
    return from + share * (to - from);
}

static void enter(tin_search *search, const phase *now, double done) {
    search->rules.temperature = blend(now->temperature[0], now->temperature[1], done);
    search->rules.violation = blend(now->violation[0], now->violation[1], done);
    search->rules.pin = now->pin;
    search->rules.opening = search->gaps ? 0 : now->opening;
}

/* Few bad triangles get more tries than they ask for; very many share the round's budget. */
static tin_status run_round(repairer *r, const double asked[TIN_DEFECT_KINDS], double progress) {
    tin_search *search = &r->search;
    double total = 1;
    for (int kind = 0; kind < TIN_DEFECT_KINDS; kind++)
        total += asked[kind] * search->tally[kind];
    const double scale = tin_min(tin_max(1, tin_min(MOST_BOOST, BOOSTED_TRIES * r->extra / total)),
                                 2 * r->size / total);
    for (int kind = 0; kind < TIN_DEFECT_KINDS; kind++)
        search->tries[kind] =
            asked[kind] > 0 ? (uint32_t)tin_max(1, round(asked[kind] * scale)) : 0;
    TIN_TRY(tin_report_progress(search->model->context, TIN_STAGE_REPAIR, progress));

    TIN_TRY(tin_rounds_run(&r->rounds, &r->meshing->random));
    tin_search_scan(search);
    return TIN_OK;
}

static uint32_t bad_from(const tin_search *search, tin_defect mildest) {
    uint32_t count = 0;
    for (int kind = (int)mildest; kind < TIN_DEFECT_KINDS; kind++)
        count += search->tally[kind];
    return count;
}

static tin_status anneal(repairer *r) {
    const double asked[TIN_DEFECT_KINDS] = {[TIN_DEFECT_ANGLE] = 4,
                                            [TIN_DEFECT_BORROWS] = 6,
                                            [TIN_DEFECT_NOT_DELAUNAY] = 20,
                                            [TIN_DEFECT_BOUND] = 12 * r->care};
    const int rounds = (int)(ANNEAL_ROUNDS * tin_max(r->care, r->leisure));
    tin_search *search = &r->search;
    for (int round = 0; round < rounds && bad_from(search, TIN_DEFECT_ANGLE) > 0; round++) {
        const double done = (double)round / rounds;
        enter(search, &annealing, done);
        TIN_TRY(run_round(r, asked, 0.6 * done));
        tin_search_press(search, PRESSURE_KEPT, annealing.pressure);
    }
    return TIN_OK;
}

static bool is_cut(const repairer *r) {
    const tin_box cuts = r->meshing->cuts;
    return isfinite(tin_min(tin_min(-cuts.low.x, -cuts.low.y), tin_min(cuts.high.x, cuts.high.y)));
}

static bool is_last_chance(const repairer *r) {
    return r->search.rules.open || (!r->may_open && !is_cut(r));
}

/* For conditions and gaps, whose tries take much longer. */
static double dear_patience(const repairer *r, double left) {
    return 4 * r->full_size + (left < 50 ? 900 : 300) * r->extra;
}

/* The fewer the violations, the more it is worth to wait for them. In tries. */
static double patience(const repairer *r) {
    const double share = r->search.tally[TIN_DEFECT_BOUND] / r->full_size;
    if (r->search.rules.covering && !r->meshing->borrows)
        return dear_patience(r, r->search.tally[TIN_DEFECT_BOUND]);
    if (share > HOPELESS_SHARE)
        return (is_last_chance(r) ? 40 : 12) * r->size;
    if (is_last_chance(r))
        return 150 * r->full_size;
    return share > FEW_SHARE ? 50 * r->size : 100 * r->full_size;
}

/* A stall is a long run of tries that does not cut the violations by a tenth. */
static tin_status force(repairer *r, bool open) {

    tin_search *search = &r->search;
    search->rules.relaxed = true;
    search->rules.open = open;
    const phase *now = open ? &opening : &forcing;
    enter(search, now, 0);
    if (open)
        tin_search_press(search, 0, 0);
    else
        search->rules.pin /= r->care;
    tin_search_scan(search);
    const double limit = (double)r->rounds.spent + (is_last_chance(r) ? 450 : 200) * r->full_size;
    double best = INFINITY;
    double stall = 0;
    for (int round = 0; round < FORCE_ROUNDS && search->tally[TIN_DEFECT_BOUND] > 0; round++) {
        const double spent = (double)r->rounds.spent;
        if (search->tally[TIN_DEFECT_BOUND] < PROGRESS * best) {
            best = search->tally[TIN_DEFECT_BOUND];
            stall = tin_min(limit, spent + patience(r));
        }
        if (spent > stall)
            break;

        const double share = EXCEPTION_SHARE * search->tally[TIN_DEFECT_BOUND] /
                             (search->tally[TIN_DEFECT_NOT_DELAUNAY] + 1.0);
        const double asked[TIN_DEFECT_KINDS] = {
            [TIN_DEFECT_NOT_DELAUNAY] = open ? 0 : 30 * tin_min(1, share), [TIN_DEFECT_BOUND] = 45};
        TIN_TRY(run_round(r, asked, open ? 0.7 : 0.6));
        tin_search_press(search, PRESSURE_KEPT, now->pressure);
    }
    return TIN_OK;
}

static tin_status polish(repairer *r) {
    tin_search *search = &r->search;
    search->rules.polishing = true;
    enter(search, &polishing, 0);
    const int rounds = (int)(POLISH_ROUNDS * r->leisure);
    for (int round = 0; round < rounds; round++) {
        const bool late = round >= rounds - SHAPE_ROUNDS * r->leisure;
        const double asked[TIN_DEFECT_KINDS] = {[TIN_DEFECT_SHAPE] = late ? 2.2 : 0,
                                                [TIN_DEFECT_ANGLE] = 3.9,
                                                [TIN_DEFECT_BORROWS] = 8,
                                                [TIN_DEFECT_NOT_DELAUNAY] = 80};
        const double done = (round + 1.0) / rounds;
        if (bad_from(search, late ? TIN_DEFECT_SHAPE : TIN_DEFECT_ANGLE) == 0)
            continue;
        enter(search, &polishing, done);
        search->rules.relaxed = search->rules.open || search->tally[TIN_DEFECT_NOT_DELAUNAY] > 0;
        TIN_TRY(run_round(r, asked, blend(0.8, 1, done)));
    }
    return TIN_OK;
}

static tin_status look_at_conditions(tin_search *search, double cost, double limit) {
    search->rules.violation = PROHIBITIVE;
    search->rules.condition = cost;
    search->rules.condition_limit = tin_safe_condition(limit);
    search->rules.opening = search->gaps ? 0 : PROHIBITIVE / 100;
    TIN_TRY(tin_search_measure_conditions(search));
    tin_search_press(search, 0, 0);
    tin_search_scan(search);
    return TIN_OK;
}

/* As in forcing, but with the other bounds held firm. Tries are dear here, and so patience short.
 */
static tin_status force_conditions(repairer *r) {
    const double asked[TIN_DEFECT_KINDS] = {[TIN_DEFECT_CONDITION] = 40};
    tin_search *search = &r->search;
    const uint32_t *left = &search->tally[TIN_DEFECT_CONDITION];
    search->rules.temperature = 0.5;
    TIN_TRY(look_at_conditions(search, 2, search->model->bounds.max_condition));
    double best = INFINITY;
    double stall = 0;
    for (int round = 0; round<FORCE_ROUNDS && * left> 0; round++) {
        const double spent = (double)r->rounds.spent;
        if (*left < PROGRESS * best) {
            best = *left;
            stall = spent + dear_patience(r, best);
        }
        if (spent > stall)
            break;
        search->rules.relaxed = round >= STRICT_ROUNDS || search->rules.open ||
                                search->tally[TIN_DEFECT_NOT_DELAUNAY] > 0;
        TIN_TRY(run_round(r, asked, 0.75));
        tin_search_press(search, PRESSURE_KEPT, forcing.pressure);
    }
    search->rules.condition = *left == 0                     ? PROHIBITIVE
                              : search->model->bounds.borrow ? TIN_BORROW_STEP
                                                             : 0;
    tin_search_scan(search);
    return TIN_OK;
}

static tin_status enlarge(repairer *r) {
    const double asked[TIN_DEFECT_KINDS] = {[TIN_DEFECT_CONDITION] = 40};
    tin_search *search = &r->search;
    enter(search, &opening, 0);
    search->rules.relaxed = true;
    search->rules.wanted = r->meshing->wanted;
    TIN_TRY(look_at_conditions(search, ENLARGING_COST, search->model->bounds.max_condition));
    for (int round = 0; round < ENLARGING_ROUNDS && search->tally[TIN_DEFECT_CONDITION] > 0;
         round++)
        TIN_TRY(run_round(r, asked, 1));
    return TIN_OK;
}

static tin_status coarsen(repairer *r, double area) {
    tin_search *search = &r->search;
    const tin_build_options *bounds = &search->model->bounds;
    enter(search, &polishing, 0);
    search->rules.coarsening = search->rules.polishing = true;
    if (bounds->max_condition > 0)
        TIN_TRY(look_at_conditions(search, bounds->borrow ? 2 * TIN_TRIANGLE_FEE : PROHIBITIVE,
                                   bounds->max_condition));
    tin_search_scan(search);
    for (int round = 0, idle = 0; round < COARSENING_ROUNDS && idle < 3; round++) {
        const double before = search->bad.count;
        search->rules.area = area > 0 ? before / area : 0;
        search->rules.relaxed = search->tally[TIN_DEFECT_NOT_DELAUNAY] > 0;
        for (int kind = TIN_DEFECT_SHAPE; kind < TIN_DEFECT_KINDS; kind++)
            search->tries[kind] = COARSENING_TRIES;
        TIN_TRY(
            tin_report_progress(search->model->context, TIN_STAGE_THIN, round / (round + 10.0)));
        TIN_TRY(tin_rounds_run(&r->rounds, &r->meshing->random));
        tin_search_scan(search);
        idle = search->bad.count < WORTH_A_ROUND * before ? 0 : idle + 1;
    }
    return tin_report_progress(search->model->context, TIN_STAGE_THIN, 1);
}

/* A few tries each, and none that costs an angle or a Delaunay edge. */
static tin_status aim_at_conditions(repairer *r) {
    tin_search *search = &r->search;
    const tin_build_options *bounds = &search->model->bounds;
    if (bounds->min_samples < tin_patch_size(bounds->fit_degree))
        return TIN_OK;
    search->rules.temperature = 0;
    search->rules.sharp = search->rules.pin = 100;
    TIN_TRY(look_at_conditions(search, 0.1, TIN_FAIR_CONDITION));
    const double limit = (double)r->rounds.spent + r->size + 10 * r->extra;
    const double asked[TIN_DEFECT_KINDS] = {[TIN_DEFECT_CONDITION] = 4.5};
    for (int round = 0; round < AIMING_ROUNDS && search->tally[TIN_DEFECT_CONDITION] > 0 &&
                        (double)r->rounds.spent < limit;
         round++)
        TIN_TRY(run_round(r, asked, 1));
    return TIN_OK;
}

/* A series, since sin() may round differently from one C library to the next. */
static double sine_of(double degrees) {
    const double x = degrees * (M_PI / 180);
    return x * (1 - x * x / 6 * (1 - x * x / 20 * (1 - x * x / 42)));
}

static tin_status run(repairer *r) {
    tin_search *search = &r->search;
    const tin_model *model = search->model;
    const double triangles = model->mesh.triangle_count;
    double area = 0;
    double largest = 0;
    for (uint32_t t = 0; t < model->mesh.triangle_count; t++) {
        const double own = tin_model_triangle_value(model, t, TIN_TRIANGLE_AREA);
        area += own;
        largest = tin_max(largest, own);
    }
    /* Openings are for voids, and for what lines cut off. Tight bounds alone do not justify holes
     * in even data. */
    r->may_open =
        tin_bounds_are_loose(&model->bounds) ||
        (model->bounds.domain == TIN_DOMAIN_AUTO && !tin_has_domain(model->bounds.constraints) &&
         (r->meshing->lines_are_final || largest > VOID_AREA * area / triangles));
    /* What a tile cannot bridge, a seam's job still may. */
    r->may_open &= !is_cut(r);
    /* Between lines, a triangle that can borrow is better than a hole. */
    r->may_open &=
        !r->meshing->borrows && !(model->bounds.borrow && tin_has_lines(model->bounds.constraints));
    r->care = tin_bounds_are_loose(&model->bounds) ? 1 : TIGHT_CARE;
    r->leisure = tin_max(1, tin_min(LEISURELY / triangles, TIGHT_CARE));
    search->rules.borrowing = r->meshing->borrows;
    search->rules.area = area > 0 ? triangles / area : 0;
    search->rules.aim_sine = sine_of(model->bounds.min_angle_deg) * AIM_MARGIN;
    /* A try takes longer the more sites a triangle holds. */
    r->extra = tin_min(MOST_EXTRA, EXTRA_SITES * triangles / model->sites->count);
    r->full_size = triangles + r->extra;
    r->size = tin_min(triangles, model->sites->count / LEAN_COUNT +
                                     (r->meshing->borrows ? BORROWING_SHARE * triangles : 0)) +
              r->extra;
    for (uint32_t e = 0; e < 3 * model->mesh.triangle_count; e++)
        search->rules.relaxed |= model->mesh.mark[e] == TIN_MARK_PINNED;
    if (r->meshing->wanted.area)
        return enlarge(r);
    if (r->meshing->coarsens)
        return coarsen(r, area);
    search->rules.open = search->gaps && !r->meshing->borrows;
    search->rules.covering = model->bounds.promises_gap && r->meshing->borrows;
    if (search->rules.covering)
        tin_search_measure_overreach(search);
    tin_search_scan(search);
    TIN_TRY(anneal(r));
    if (!search->rules.open)
        TIN_TRY(force(r, false));
    if (search->tally[TIN_DEFECT_BOUND] > 0 && (r->may_open || search->rules.open))
        TIN_TRY(force(r, true));
    if (model->bounds.promises_gap && !search->rules.covering &&
        (search->tally[TIN_DEFECT_BOUND] == 0 || is_cut(r))) {
        tin_search_measure_overreach(search);
        search->rules.covering = true;
        TIN_TRY(force(r, search->rules.open));
    }
    r->meshing->violations = search->tally[TIN_DEFECT_BOUND];
    const bool promised = model->bounds.max_condition > 0;
    if (r->meshing->violations > 0 && !is_cut(r))
        return tin_report_progress(model->context, TIN_STAGE_REPAIR, 1);
    if (promised && !r->meshing->borrows)
        TIN_TRY(force_conditions(r));
    TIN_TRY(polish(r));
    if (!promised && !r->meshing->borrows)
        TIN_TRY(aim_at_conditions(r));
    return tin_report_progress(model->context, TIN_STAGE_REPAIR, 1);
}

/* A tile has no check that sees all the sites about a triangle, and goes by these. */
static tin_status keep_overreaches(const tin_search *search) {
    tin_model *model = search->model;
    TIN_TRY(tin_resize(model->context, &model->overreaches, model->mesh.triangle_count));
    for (uint32_t t = 0; t < model->mesh.triangle_count; t++)
        model->overreaches[t] = model->buckets.count[t] > 0 && search->overreach[t] > 0;
    return TIN_OK;
}

static tin_status repair(tin_meshing *meshing) {
    tin_model *model = meshing->model;
    repairer *r = NULL;
    TIN_TRY(tin_resize(model->context, &r, 1));
    *r = (repairer){.search.model = model, .rounds.search = &r->search, .meshing = meshing};
    const double gap = meshing->coarsens ? 0 : model->bounds.max_gap;
    assert(!tin_mesh_validate(&model->mesh));
    tin_pool pool;
    tin_pool_start(model->context, &pool);
    tin_status status =
        gap > 0 ? tin_gaps_find(model->context, &r->gaps, meshing->all, gap) : TIN_OK;
    TIN_THEN(status, tin_search_start(&r->search, model, gap > 0 ? &r->gaps : NULL));
    r->search.cuts = meshing->cuts;
    TIN_THEN(status, run(r));
    if (r->search.rules.covering && !meshing->borrows)
        TIN_THEN(status, keep_overreaches(&r->search));
    if (gap > 0 && meshing->borrows)
        TIN_THEN(status, tin_open_gaps(model, &r->gaps));
    tin_pool_stop(&pool);
    tin_rounds_clear(model->context, &r->rounds);
    tin_search_clear(&r->search);
    tin_gaps_clear(model->context, &r->gaps);
    tin_release(model->context, r);
    return status;
}

tin_status tin_meshing_take_up(tin_meshing *meshing) {
    const tin_mesh *mesh = &meshing->model->mesh;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
        if (!tin_mesh_is_fixed(mesh, e))
            mesh->mark[e] = tin_mesh_is_delaunay(mesh, e) ? 0 : TIN_MARK_PINNED;
    meshing->is_placed = true;
    return TIN_OK;
}

tin_status tin_meshing_run(tin_meshing *meshing) {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        tin_model_forget_check(meshing->model);
        meshing->is_placed = false;
        meshing->violations = 0;
        TIN_TRY(meshing->start(meshing));
        /* A triangle that spans a void, with sites in its corners, is a trap for the search. */
        if (attempt % 2 && meshing->is_placed && meshing->model->bounds.promises_gap &&
            !meshing->borrows)
            TIN_TRY(tin_shrink_to_cover(meshing->model, &meshing->random, &meshing->is_placed));
        if (meshing->is_placed)
            TIN_TRY(repair(meshing));
        if (meshing->violations == 0 || meshing->violations > meshing->near_miss)
            break;
    }
    return TIN_OK;
}
