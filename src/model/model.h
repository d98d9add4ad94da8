/* The one TIN type. Samples, counts and fits attach to it; it needs none of them. */
#pragma once

#include "mesh/linework.h"
#include "mesh/rings.h"
#include "model/bounds.h"
#include "model/verdict.h"
#include "spline/bernstein.h"

#define TIN_STORED_ROUNDING 1e-6 /* what a format that stores decimals may lose of a value */

typedef struct tin_misfit {
    double squares;
    double worst;
    double condition;
} tin_misfit;

typedef enum tin_promise {
    TIN_PROMISE_NOTHING, /* a site on an edge then belongs to either side */
    TIN_PROMISE_COUNTS,
    TIN_PROMISE_VERTICES /* the sites are vertices; of the bounds on triangles none applies */
} tin_promise;

/* Where a model lies in a TIN that comes in parts. A whole TIN has no arrays here. */
typedef struct tin_placement {
    uint32_t first_triangle;
    uint32_t foreign_vertices; /* its last, which other parts own */
    uint32_t *vertex;          /* by vertex: its number in the whole */
    bool *on_border;           /* by vertex */
    uint32_t *neighbour;       /* by half-edge: the triangle beyond, or TIN_NONE */
    bool *is_delaunay;         /* by half-edge */
    const bool *is_junction;   /* by vertex; borrowed */
} tin_placement;

/* The sites on breaklines, once for each triangle that they touch. */
typedef struct tin_touches {
    uint32_t *site;
    uint32_t *triangle;
    size_t count;
    size_t room;
} tin_touches;

struct tin_model {
    tin_context *context;
    tin_mesh mesh;            /* packed */
    double *z;                /* by vertex */
    double line_reach;        /* at most how far the edges are from the lines that they stand for */
    tin_segments moved_lines; /* the breaklines as simplified, if that moved any */
    tin_placement placement;
    bool keeps_gaps; /* filled with empty triangles, as a tile must until it has settled */

    /* What it promises, and what tin_model_check found. */
    tin_promise promise;
    tin_build_options bounds;
    unsigned waived; /* a bit for each tin_fault that is none under these options */
    tin_verdict verdict;
    tin_rings rings;
    uint32_t max_vertices; /* 0 for any number */
    tin_misfit
        *errors; /* by triangle, if an error or a size is promised: see TIN_TRIANGLE_OVER_ERROR */
    bool *overreaches; /* by triangle, if the gap is promised */

    /* The samples; NULL if it has none. */
    const tin_sites *sites;
    uint32_t *owner;     /* by site */
    uint32_t *site_of;   /* by vertex, if the sites are vertices; TIN_NONE for one that was added */
    tin_buckets buckets; /* if they are not */
    tin_misfit *misfit;  /* by triangle, once the buckets are checked */
    uint32_t sites_on_breaklines; /* they have an owner, but a bucket only with borrowing */
    uint32_t stranded_sites;      /* they have neither */
    tin_touches touches;          /* these two are empty without borrowing */
    tin_support support;
};

/* A model with no mesh yet, which promises the counts of `options`. `sites` may be NULL. */
tin_status tin_model_create(tin_context *context, const tin_sites *sites,
                            const tin_build_options *options, tin_model **model);

/* One that promises to pass through its sites. */
tin_status tin_model_create_through(tin_context *context, const tin_sites *sites,
                                    const tin_triangulate_options *options, tin_model **model);

/* One that promises nothing. */
tin_status tin_model_create_unbounded(tin_context *context, const tin_sites *sites,
                                      const tin_constraints *constraints, double line_tolerance,
                                      tin_model **model);

/* Returns `status`; after a failure it frees the model and leaves NULL. */
tin_status tin_model_deliver(tin_model **model, tin_status status);

/* Forgets what was found of a mesh, as is due before another takes its place. */
void tin_model_forget_check(tin_model *model);

/* What a file says of one triangle. NaN stands for a value that it does not give. */
typedef struct tin_claim {
    double sites;
    double rmse;
    double max_error;
    double support;
    double reach;
    double number; /* its tri_id */
} tin_claim;

#define TIN_NO_CLAIM ((tin_claim){NAN, NAN, NAN, NAN, NAN, NAN})

/* Gives a model its mesh from loose triangles, as for tin_verify, and checks it. Flat or
 * overlapping ones are a finding, and leave it nothing but vertices and triangles. `claims` may be
 * NULL. */
tin_status tin_model_adopt(tin_model *model, const double *corners, const tin_claim *claims,
                           size_t count);

/* After that: adds the triangles whose heights are not the fit to their sites. Their residuals are
 * held against the claims, or else against a new fit. Corners may have moved by `slack`. */
tin_status tin_model_check_heights(tin_model *model, const tin_claim *claims, double slack);

/* Fills `z` with the fit to the sites. Breaklines give their own heights, and frozen vertices keep
 * theirs. */
tin_status tin_model_fit_heights(tin_model *model);

/* Adds the residuals of a triangle's own sites, or of the members that it borrows. */
void tin_model_add_misfit(const tin_model *model, uint32_t triangle, bool of_borrowed,
                          tin_misfit *misfit);

/* Adds to the verdict what the mesh, its heights and its buckets break. It takes on trust only
 * that no site is in two lists, or is named by two vertices. */
tin_status tin_model_check(tin_model *model);

/* Fills `owner`, and the buckets or `site_of`, from the mesh alone. Adds misplaced sites to the
 * verdict. */
tin_status tin_model_locate_sites(tin_model *model);

tin_status tin_model_note_touch(tin_model *model, uint32_t site, uint32_t triangle);

/* Fills `support` from the mesh, its buckets and the lines. The order of the triangles, and of
 * their corners, has no part in it. */
tin_status tin_model_find_support(tin_model *model);

/* Whether a triangle's n_support and reach are as claimed. Corners may have moved by `slack`. */
bool tin_model_supports_claim(const tin_model *model, uint32_t triangle, const tin_claim *claim,
                              double slack);

/* With borrowing: whether the lines at a vertex need more edges than the bound allows. */
bool tin_model_is_junction(const tin_model *model, uint32_t vertex);

/* Keeps the links of `work` that are breaklines as moved_lines, and sets line_reach. */
tin_status tin_model_follow(tin_model *model, const tin_linework *work);

/* The breaklines that the edges lie on, and to within what. */
const tin_segments *tin_model_breaklines(const tin_model *model, double *reach);

/* Whether an edge is within `reach` of the lines all along. */
bool tin_edge_follows(const tin_mesh *mesh, uint32_t edge, const tin_segments *lines, double reach);

/* line_reach, with room for rounding. */
double tin_model_line_reach(const tin_model *model);

/* From `first_vertex` on, a vertex on a breakline with heights gets the line's. */
void tin_model_take_line_heights(tin_model *model, uint32_t first_vertex);

/* Marks the edges within that reach of a breakline. */
void tin_model_recognise_lines(tin_model *model);

/* The parts of the check that concern the lines and the sites. */
tin_status tin_model_check_lines(tin_model *model);
tin_status tin_model_check_counts(tin_model *model);
void tin_model_check_site_vertices(tin_model *model);
/* With a promised error: fills `errors`, of the patches or else of the planes. */
tin_status tin_model_measure_patches(tin_model *model);
tin_status tin_model_check_subset(tin_model *model);

static inline bool tin_model_is_subset(const tin_model *model) {
    return model->promise == TIN_PROMISE_VERTICES &&
           (model->bounds.max_error > 0 || model->max_vertices > 0);
}

static inline bool tin_model_may_be_full(const tin_model *model, uint32_t triangle) {
    return model->errors && model->errors[triangle].worst <= model->bounds.max_error;
}

static inline bool tin_model_waives(const tin_model *model, tin_fault fault) {
    return model->waived >> fault & 1;
}

/* Numbers in the whole TIN. */
static inline uint32_t tin_model_vertex_number(const tin_model *model, size_t vertex) {
    return model->placement.vertex ? model->placement.vertex[vertex] : (uint32_t)vertex;
}

static inline uint32_t tin_model_triangle_number(const tin_model *model, size_t triangle) {
    return model->placement.first_triangle + (uint32_t)triangle;
}

static inline size_t tin_model_own_vertices(const tin_model *model) {
    return model->mesh.vertex_count - model->placement.foreign_vertices;
}

static inline tin_patch_sites tin_model_patch_sites(const tin_model *model, uint32_t triangle) {
    tin_patch_sites patch = {.xy = model->sites->xy,
                             .z = model->sites->z,
                             .next = model->buckets.next,
                             .first = model->buckets.first[triangle],
                             .borrowed = tin_borrowed_by(&model->support, triangle)};
    tin_mesh_corners(&model->mesh, triangle, patch.corner);
    return patch;
}

static inline size_t tin_model_support_size(const tin_model *model, size_t triangle) {
    return model->buckets.count[triangle] + tin_borrowed_by(&model->support, triangle).count;
}

/* The height of a point above the plane of a triangle. */
static inline double tin_model_height_above(const tin_model *model, uint32_t triangle,
                                            const tin_point corner[3], tin_point at,
                                            double height) {
    const uint32_t *vertex = tin_mesh_triangle(&model->mesh, triangle);
    const double *z = model->z;
    double b[3];
    tin_barycentric(corner, at, b);
    return (height - z[vertex[0]]) - b[1] * (z[vertex[1]] - z[vertex[0]]) -
           b[2] * (z[vertex[2]] - z[vertex[0]]);
}

static inline double tin_degrees_of(double sine) {
    return asin(tin_min(sine, 1)) * (180 / M_PI);
}

static inline double tin_model_residual(const tin_model *model, uint32_t triangle,
                                        const tin_point corner[3], uint32_t site) {
    const uint32_t *vertex = tin_mesh_triangle(&model->mesh, triangle);
    for (int i = 0; model->site_of && i < 3; i++)
        if (model->site_of[vertex[i]] == site)
            return model->sites->z[site] - model->z[vertex[i]];
    /* Along an edge the height is exact, even if the triangle is thinner than rounding. */
    const tin_point p = model->sites->xy[site];
    for (int i = 0; model->site_of && i < 3; i++) {
        const int k = (i + 1) % 3;
        if (tin_orient(corner[i], corner[k], p) != 0)
            continue;
        const double share =
            tin_magnitude(tin_minus(p, corner[i])) / tin_magnitude(tin_minus(corner[k], corner[i]));
        return model->sites->z[site] - model->z[vertex[i]] -
               share * (model->z[vertex[k]] - model->z[vertex[i]]);
    }
    return tin_model_height_above(model, triangle, corner, model->sites->xy[site],
                                  model->sites->z[site]);
}
