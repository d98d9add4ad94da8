/* One job: mesh a tile, or weld two bands and repair the seam; then part the piece from the band.
 */
#pragma once

#include "model/model.h"
#include "tiling/part.h"
#include "tiling/tree.h"

/* What became of the samples of one tile, or of all. */
typedef struct tin_tile_account {
    uint64_t sites;
    uint64_t merged;
    double largest_spread;
    uint64_t last_resort;
} tin_tile_account;

/* What a job takes over from its children, and passes on. */
typedef struct tin_tile_legacy {
    double line_reach;
    uint64_t borrows;
} tin_tile_legacy;

/* The caller sets the first group, and zeroes the rest. */
typedef struct tin_work {
    const tin_tree *tree;
    uint32_t node;
    tin_build_options options; /* with the lines of the whole TIN */
    tin_duplicates duplicates;
    bool is_afresh;    /* the node's cell is meshed from its samples, as a tile always is */
    tin_part given[2]; /* the bands of the children; or in the first, those samples */
    tin_tile_legacy legacy;

    tin_part piece;
    tin_part band;
    tin_tile_account account;

    tin_polygon cell;
    tin_box cuts;
    tin_constraints *lines; /* those in the cell; NULL if there are none anywhere */
    tin_sample *sample;     /* by row of the sites */
    tin_sites *sites;
    bool *is_on_cut;   /* by site: too close to one to be in a triangle yet */
    tin_sites inner;   /* the others, which the model has */
    bool is_relocated; /* they were located after the search */
    tin_model *model;
    tin_part frozen; /* the mesh's first vertices and triangles, as they were given */
} tin_work;

/* The result depends only on what the caller sets. tin_work_clear is due even after a failure.
 *
 * The last resort is the caller's: after TIN_ERROR_BOUND it meshes the node afresh, and if that was
 * done, its parent. The root, meshed afresh, is an ordinary build, and only it may be
 * given samples outside the domain. */
tin_status tin_work_run(tin_work *work);
void tin_work_clear(tin_work *work);

static inline bool tin_work_is_root(const tin_work *work) {
    return work->tree->node[work->node].parent == TIN_NONE;
}

/* Gives the work a model, and searches. `*solved` is false if it leaves a bound broken. */
tin_status tin_work_search(tin_work *work, bool *solved);

/* Gives the model a Delaunay mesh of the two bands, and fills `frozen`. */
tin_status tin_work_weld(tin_work *work);

/* Keeps the mesh's border on the cuts, and the outline straight where it meets one. */
void tin_work_fence(const tin_work *work);

/* Locates the sites anew, those on breaklines too. */
tin_status tin_work_locate(const tin_work *work);

/* Merges triangles as far as the largest error allows, but none at a vertex that `stays`. It
 * numbers the vertices anew, and moves their `ring` along. */
tin_status tin_work_coarsen(tin_work *work, bool *stays, uint8_t *ring);

/* Fits heights, and fills the piece and the band. Empty triangles go if it is `solved`. */
tin_status tin_work_settle(tin_work *work, bool solved);

/* How far a vertex on the rim may be moved off it, where that crosses a cut. */
double tin_crossing_hair(tin_point p);
