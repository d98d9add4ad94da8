/* One penalised least-squares problem: the sites of some triangles, on a space over them. */
#pragma once

#include "mesh/buckets.h"
#include "spline/creases.h"
#include "spline/dms.h"
#include "spline/multigrid.h"
#include "spline/plane.h"

#define TIN_FOLDS 10
#define TIN_NO_FOLD TIN_FOLDS
#define TIN_GUARDS 4

/* What all problems of one fit share. */
typedef struct tin_scatter {
    const tin_mesh *mesh;
    const tin_sites *sites;
    const tin_buckets *buckets;
    tin_creases *creases;
    tin_plane trend;
    /* The sites from the first up to the second stand for lines, and test nothing. */
    uint32_t added[2];
    double area_per_site; /* the median */
    double tension;
    double grain; /* what a finest triangle cannot follow, as a smoothing per unit of area */
    /* TIN_GUARDS a triangle: a height to hold the surface at, NaN for none, or infinity for one
     * that was released, whose tension stays. May be NULL. */
    double *guard;
    tin_interval range; /* of the heights, with their leeway at the mesh's vertices */
} tin_scatter;

typedef struct tin_smoother {
    const tin_scatter *scatter;
    const uint32_t *listed; /* the mesh's triangle for each of the space's; NULL for the same */
    tin_space space;
    tin_multigrid solver;
    tin_jet *load;
    double constant;
    tin_jet *x;         /* the last answer, above the trend, and the next start */
    double smoothing;   /* that it was found with; never quite 0 */
    int fold;           /* that it left out */
    tin_interval range; /* that it keeps to; all heights if there is no smoothing */
} tin_smoother;

typedef struct tin_misses {
    double squares;
    double count;
} tin_misses;

/* tin_smoother_clear is due even after a failure. */
tin_status tin_smoother_create(tin_context *context, tin_smoother *smoother,
                               const tin_scatter *scatter, const uint32_t *listed,
                               uint32_t triangle_count);
tin_status tin_smoother_subdivide(tin_smoother *smoother);
void tin_smoother_clear(tin_smoother *smoother);

/* Fits the sites that are not in `fold`; with TIN_NO_FOLD, all, and to the full precision. */
tin_status tin_smoother_solve(tin_smoother *smoother, double smoothing, int fold, bool *converged);

/* What the last problem has in one triangle of level 0. The energy is `bending` times the squared
 * second derivatives, plus `tension` times the squared slope. */
typedef struct tin_stiffness {
    double bending;
    double tension;
    double softness; /* by which both were multiplied: under 1 in a needle */
} tin_stiffness;

tin_stiffness tin_smoother_stiffness(const tin_smoother *smoother, uint32_t triangle);

/* Takes the sites, guards and stitches, with their heights above the trend. */
typedef struct tin_observer {
    void (*add)(void *user, const tin_spot *spot, double height, double weight);
    void *user;
    int stitch_step;
    double stitch_weight; /* one site weighs 1 */
} tin_observer;

void tin_smoother_observe(const tin_smoother *smoother, uint32_t triangle,
                          const tin_observer *observer);

/* The guards stand at the centres of a triangle's quarters. */
static inline tin_point tin_guard_place(const tin_mesh *mesh, size_t guard) {
    const uint32_t triangle = (uint32_t)(guard / TIN_GUARDS);
    const uint32_t corner = guard % TIN_GUARDS;
    const tin_point centre = tin_mesh_centre(mesh, triangle);
    return corner == 3 ? centre : tin_between(centre, tin_tail(mesh, 3 * triangle + corner), 0.5);
}

/* Gives the stitches without a height the mean of what the last answer has on their two sides. */
void tin_smoother_stitch(const tin_smoother *smoother);

/* Adds the errors at the sites in `fold`, or at all with TIN_NO_FOLD. They are those of `dms`,
 * unless that is NULL. */
void tin_smoother_measure(const tin_smoother *smoother, const tin_dms *dms, int fold,
                          tin_misses *misses);

/* Adds the trend to a spline's jet at p. Beyond `range` the surface levels off smoothly. Forcing
 * the spline itself into range would bend it at the sites, the more so the vaster the void. */
tin_jet tin_finish_jet(const tin_plane *trend, tin_interval range, tin_point p, tin_jet own);
tin_hessian tin_finish_hessian(const tin_plane *trend, tin_interval range, tin_point p, tin_jet own,
                               tin_hessian hessian);
