#include "spline/smoother.h"

/* Stands for no smoothing, so that what no site determines is still defined. */
#define LEAST_SMOOTHING 1e-11
#define GUARD_WEIGHT 100   /* times the stiffness of its triangle */
#define GUARDED_LENGTH 0.5 /* spacings, at which tension takes over there */
#define STITCH_WEIGHT 10   /* one site weighs 1 */
#define NEEDLE_SINE 0.1    /* of the smallest angle */
/* How far a surface can get past its range, as a share of that of the heights. */
#define SATURATION 0.045

/* Each ten sites in a row on the curve go to the ten folds in a random turn, so folds are even. */
static int fold_of(uint32_t site) {
    return (int)((site + tin_scramble(site / TIN_FOLDS) % TIN_FOLDS) % TIN_FOLDS);
}

static uint32_t first_site(const tin_smoother *s, uint32_t triangle) {
    return s->scatter->buckets->first[s->listed ? s->listed[triangle] : triangle];
}

static double above_trend(const tin_scatter *scatter, uint32_t site) {
    return scatter->sites->z[site] - tin_plane_height(&scatter->trend, scatter->sites->xy[site]);
}

static tin_status fit_vectors(tin_smoother *s) {
    const uint32_t rows = s->space.level[s->space.finest].matrix.rows;
    TIN_TRY(tin_resize(s->space.context, &s->load, rows));
    TIN_TRY(tin_resize(s->space.context, &s->x, rows));
    memset(s->x, 0, rows * sizeof *s->x);
    return TIN_OK;
}

tin_status tin_smoother_create(tin_context *context, tin_smoother *smoother,
                               const tin_scatter *scatter, const uint32_t *listed,
                               uint32_t triangle_count) {
    const tin_creases *cut = scatter->creases;
    *smoother = (tin_smoother){.scatter = scatter, .listed = listed};
    TIN_TRY(tin_space_create(context, &smoother->space, cut->point, cut->vertex_count, cut->corners,
                             listed, triangle_count));
    return fit_vectors(smoother);
}

tin_status tin_smoother_subdivide(tin_smoother *smoother) {
    TIN_TRY(tin_space_subdivide(&smoother->space));
    return fit_vectors(smoother);
}

void tin_smoother_clear(tin_smoother *smoother) {
    tin_context *context = smoother->space.context;
    tin_multigrid_clear(context, &smoother->solver);
    tin_release(context, smoother->load, smoother->x);
    tin_space_clear(&smoother->space);
    *smoother = (tin_smoother){0};
}

/* Adds a 9 by 9 matrix of one finest triangle. In a turned one the slopes change their sign. */
static void add_matrix(const tin_smoother *s, size_t triangle, bool turned, double matrix[9][9]) {
    const tin_level *level = &s->space.level[s->space.finest];
    const uint32_t *vertex = level->corners + 3 * triangle;
    const double sign[3] = {1, turned ? -1 : 1, turned ? -1 : 1};
    for (int a = 0; a < 3; a++) {
        for (int b = 0; b < 3; b++) {
            if (vertex[b] > vertex[a])
                continue;
            tin_block *block =
                &level->matrix.block[tin_blocks_find(&level->matrix, vertex[a], vertex[b])];
            for (int i = 0; i < 3; i++)
                for (int j = 0; j < 3; j++)
                    block->at[i][j] += sign[i] * sign[j] * matrix[3 * a + i][3 * b + j];
        }
    }
}

typedef struct assembler {
    tin_smoother *smoother;
    tin_element_basis basis; /* of the present triangle */
} assembler;

static void add_observation(void *user, const tin_spot *spot, double height, double weight) {
    const assembler *a = user;
    tin_smoother *s = a->smoother;
    const uint32_t *vertex = s->space.level[s->space.finest].corners + 3 * spot->triangle;
    double value[9];
    double square[9][9];
    tin_element_basis_values(&a->basis, spot->weight, value);
    for (int i = 0; i < 9; i++) {
        s->load[vertex[i / 3]].part[i % 3] +=
            (spot->turned && i % 3 ? -weight : weight) * height * value[i];
        for (int j = 0; j < 9; j++)
            square[i][j] = weight * value[i] * value[j];
    }
    add_matrix(s, spot->triangle, spot->turned, square);
    s->constant += weight * height * height;
}

static void add_stitches(const tin_smoother *s, const tin_observer *observer, uint32_t triangle,
                         double weight) {
    const tin_scatter *scatter = s->scatter;
    const uint32_t first = 3 * (s->listed ? s->listed[triangle] : triangle);
    for (uint32_t e = first; e < first + 3; e++) {
        const uint32_t seam = scatter->creases->seam_of[e];
        for (int i = 0; seam != TIN_NONE && i < TIN_STITCHES; i += observer->stitch_step) {
            const tin_point p = tin_stitch_at(scatter->mesh, e, i);
            const tin_spot spot = tin_space_locate(&s->space, triangle, p);
            const double height = scatter->creases->height[seam][i];
            if (!isnan(height))
                observer->add(observer->user, &spot, height - tin_plane_height(&scatter->trend, p),
                              weight);
        }
    }
}

static void add_guards(const tin_smoother *s, const tin_observer *observer, uint32_t triangle,
                       double weight) {
    const tin_scatter *scatter = s->scatter;
    for (size_t g = (size_t)TIN_GUARDS * triangle; g / TIN_GUARDS == triangle; g++) {
        if (!isfinite(scatter->guard[g]))
            continue;
        const tin_point p = tin_guard_place(scatter->mesh, g);
        const tin_spot spot = tin_space_locate(&s->space, triangle, p);
        observer->add(observer->user, &spot,
                      scatter->guard[g] - tin_plane_height(&scatter->trend, p), weight);
    }
}

/* Tension in a guarded triangle keeps the surface from bulging between the guards. */
static double tension_in(const tin_smoother *s, uint32_t triangle) {
    const tin_scatter *scatter = s->scatter;
    double tension = scatter->tension;
    for (size_t k = 0; scatter->guard && !s->listed && k < TIN_GUARDS; k++)
        if (!isnan(scatter->guard[(size_t)TIN_GUARDS * triangle + k]))
            tension = tin_max(tension, (1 - scatter->tension) / (GUARDED_LENGTH * GUARDED_LENGTH));
    return tension;
}

/* The stiffness across a needle grows with the fourth power of its thinness. Left so, it would
 * drown the sites at its ends, and the digits of the equations. */
static double softness(const tin_space *space, uint32_t triangle) {
    tin_point corner[3];
    tin_space_corners(space, triangle, corner);
    const double plumpness = tin_min(1, tin_min_sine_squared(corner) / (NEEDLE_SINE * NEEDLE_SINE));
    return tin_max(plumpness * plumpness, 1e-40);
}

tin_stiffness tin_smoother_stiffness(const tin_smoother *smoother, uint32_t triangle) {
    const tin_scatter *scatter = smoother->scatter;
    const double soft = softness(&smoother->space, triangle);
    const double weight = smoother->smoothing * soft;
    return (tin_stiffness){weight * ((1 - scatter->tension) * scatter->area_per_site),
                           weight * tension_in(smoother, triangle), soft};
}

void tin_smoother_observe(const tin_smoother *smoother, uint32_t triangle,
                          const tin_observer *observer) {
    const tin_scatter *scatter = smoother->scatter;
    const double smoothing = smoother->smoothing;
    const tin_element element = tin_space_element(&smoother->space, triangle);
    const double area = tin_cross(element.side[0], element.side[1]) / 2;
    const double bending = (1 - scatter->tension) * scatter->area_per_site;
    const double stiffness =
        smoothing * (scatter->tension + bending / (area * (1 << 2 * smoother->space.finest)));
    if (scatter->creases->seam_of)
        add_stitches(smoother, observer, triangle, observer->stitch_weight * (1 + smoothing));
    if (scatter->guard && !smoother->listed)
        add_guards(smoother, observer, triangle, tin_min(GUARD_WEIGHT * stiffness, 1 + smoothing));
    const double trust = smoothing / (smoothing + scatter->grain * tin_max(area, 0));
    for (uint32_t site = first_site(smoother, triangle); site != TIN_NONE;
         site = scatter->buckets->next[site]) {
        if (fold_of(site) == smoother->fold)
            continue;
        const tin_spot spot =
            tin_space_locate(&smoother->space, triangle, scatter->sites->xy[site]);
        observer->add(observer->user, &spot, above_trend(scatter, site), trust);
    }
}

static tin_status assemble(tin_smoother *s) {
    const tin_space *space = &s->space;
    const tin_blocks *matrix = &space->level[space->finest].matrix;
    const size_t children = (size_t)1 << 2 * space->finest;
    assembler a = {.smoother = s};
    const tin_observer observer = {add_observation, &a, 1, STITCH_WEIGHT};
    memset(matrix->block, 0, matrix->start[matrix->rows] * sizeof *matrix->block);
    memset(s->load, 0, matrix->rows * sizeof *s->load);
    s->constant = 0;
    for (uint32_t t = 0; t < space->triangle_count; t++) {
        TIN_TRY(tin_check_cancel(space->context));
        const tin_element element = tin_space_element(space, t);
        const tin_stiffness stiffness = tin_smoother_stiffness(s, t);
        double energy[9][9];
        tin_element_basis_of(&element, &a.basis);
        tin_element_energy(&element, &a.basis, stiffness.bending, stiffness.tension, energy);
        for (size_t child = t * children; child < (t + 1) * children; child++)
            add_matrix(s, child, tin_space_is_turned(space, child), energy);
        tin_smoother_observe(s, t, &observer);
    }
    return TIN_OK;
}

tin_status tin_smoother_solve(tin_smoother *smoother, double smoothing, int fold, bool *converged) {
    const bool final = fold == TIN_NO_FOLD;
    /* A start that has seen the held-out sites would give them away. */
    if (fold != smoother->fold)
        memset(smoother->x, 0,
               smoother->space.level[smoother->space.finest].matrix.rows * sizeof *smoother->x);
    smoother->fold = fold;
    smoother->range =
        smoothing > 0 ? smoother->scatter->range : (tin_interval){-INFINITY, INFINITY};
    smoother->smoothing = tin_max(smoothing, LEAST_SMOOTHING);
    TIN_TRY(assemble(smoother));
    const tin_objective objective = {smoother->load, smoother->constant, final ? 1e-5 : 1e-4,
                                     final ? TIN_STAGE_SPLINE : TIN_STAGE_NONE};
    TIN_TRY(tin_multigrid_prepare(&smoother->solver, &smoother->space));
    return tin_multigrid_solve(&smoother->solver, &smoother->space, &objective, smoother->x,
                               converged);
}

void tin_smoother_stitch(const tin_smoother *smoother) {
    const tin_scatter *scatter = smoother->scatter;
    const tin_mesh *mesh = scatter->mesh;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        const uint32_t seam = scatter->creases->seam_of[e];
        for (int i = 0; seam != TIN_NONE && mesh->twin[e] != TIN_NONE && i < TIN_STITCHES; i++) {
            const tin_point p = tin_stitch_at(mesh, e, i);
            double *height = &scatter->creases->height[seam][i];
            if (isnan(*height))
                *height = tin_plane_height(&scatter->trend, p) +
                          (tin_space_evaluate(&smoother->space, smoother->x, e / 3, p).part[0] +
                           tin_space_evaluate(&smoother->space, smoother->x, mesh->twin[e] / 3, p)
                               .part[0]) /
                              2;
        }
    }
}

void tin_smoother_measure(const tin_smoother *smoother, const tin_dms *dms, int fold,
                          tin_misses *misses) {
    const tin_scatter *scatter = smoother->scatter;
    for (uint32_t t = 0; t < smoother->space.triangle_count; t++) {
        for (uint32_t site = first_site(smoother, t); site != TIN_NONE;
             site = scatter->buckets->next[site]) {
            if ((fold != TIN_NO_FOLD && fold_of(site) != fold) ||
                (site >= scatter->added[0] && site < scatter->added[1]))
                continue;
            const tin_point p = scatter->sites->xy[site];
            const tin_spot spot = tin_space_locate(&smoother->space, t, p);
            const tin_jet own =
                dms ? tin_dms_evaluate(dms, &spot, NULL)
                    : tin_space_evaluate_at(&smoother->space, smoother->x, &spot, NULL);
            const double error = scatter->sites->z[site] -
                                 tin_finish_jet(&scatter->trend, smoother->range, p, own).part[0];
            misses->squares += error * error;
            misses->count++;
        }
    }
}

tin_jet tin_finish_jet(const tin_plane *trend, tin_interval range, tin_point p, tin_jet own) {
    const double height = own.part[0] + tin_plane_height(trend, p);
    const double rim = tin_max(range.low, tin_min(height, range.high));
    const double room = SATURATION * (trend->high - trend->low);
    const double beyond = height == rim ? 0 : (height - rim) / room;
    const double damping = 1 / sqrt(1 + beyond * beyond);
    const double flattening = damping * damping * damping;
    return (tin_jet){{rim + (height - rim) * damping, (own.part[1] + trend->slope.x) * flattening,
                      (own.part[2] + trend->slope.y) * flattening}};
}

tin_hessian tin_finish_hessian(const tin_plane *trend, tin_interval range, tin_point p, tin_jet own,
                               tin_hessian hessian) {
    const double height = own.part[0] + tin_plane_height(trend, p);
    const double excess = height - tin_max(range.low, tin_min(height, range.high));
    if (excess == 0)
        return hessian;
    const double room = SATURATION * (trend->high - trend->low);
    const double flattening = pow(1 + excess * excess / (room * room), -1.5);
    const double turning = -3 * excess / (room * room + excess * excess);
    const tin_point slope = {own.part[1] + trend->slope.x, own.part[2] + trend->slope.y};
    return (tin_hessian){{flattening * (hessian.part[0] + turning * slope.x * slope.x),
                          flattening * (hessian.part[1] + turning * slope.x * slope.y),
                          flattening * (hessian.part[2] + turning * slope.y * slope.y)}};
}
