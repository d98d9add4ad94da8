#ifndef TIN_MODEL_MODEL_H
#define TIN_MODEL_MODEL_H

#include "mesh/rings.h"
#include "model/bounds.h"
#include "model/verdict.h"
#include "spline/bernstein.h"

typedef struct tin_misfit {
    double squares;
    double worst;
    double condition;
} tin_misfit;

struct tin_model {
    tin_context *context;
    const tin_sites *sites;
    tin_build_options bounds;
    tin_mesh mesh; /* packed */
    tin_buckets buckets;
    uint32_t *owner; /* by site */
    double *z;       /* by vertex */
    bool last_resort;
    tin_box cuts;         /* about a tile; infinite where there is none */
    double line_reach;    /* at most how far the edges are from the lines that they stand for */
    bool lines_are_final; /* they will not be simplified further, so what they cut off may open */
    uint32_t sites_on_breaklines; /* they have an owner, but are in no bucket */
    uint32_t stranded_sites;      /* they have neither */

    bool imported; /* judged by no bound; a site on an edge belongs to either side */

    /* A TIN through the sites has no buckets, and of the bounds only the degree. */
    bool through_sites;
    bool may_lack_sites;
    bool may_leave_delaunay;
    uint32_t *site_of; /* by vertex; TIN_NONE for one that was added */

    /* Filled by tin_model_check. */
    tin_rings rings;
    tin_misfit *misfit; /* by triangle */
    tin_verdict verdict;
};

/* A model with its bounds, room for `owner`, and no mesh. */
tin_status tin_model_create(tin_context *context, const tin_sites *sites,
                            const tin_build_options *options, tin_model **model);

/* The same for a TIN through the sites, from options that are already resolved. */
tin_status tin_model_create_through(tin_context *context, const tin_sites *sites,
                                    const tin_triangulate_options *options, tin_model **model);

/* Adds to the verdict what the mesh, its heights and its buckets break. It takes on trust only
 * that no site is in two lists, or is named by two vertices. */
tin_status tin_model_check(tin_model *model);

/* Fills `owner`, and the buckets or `site_of`, from the mesh alone. Adds misplaced sites to the
 * verdict. */
tin_status tin_model_locate_sites(tin_model *model);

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

static inline bool tin_model_is_cut(const tin_model *model) {
    return isfinite(tin_min(tin_min(-model->cuts.low.x, -model->cuts.low.y),
                            tin_min(model->cuts.high.x, model->cuts.high.y)));
}

/* Whether a triangle is another job's: frozen by an earlier one, or at a cut and so a later one's.
 */
static inline bool tin_model_defers(const tin_model *model, uint32_t triangle) {
    const uint32_t *vertex = tin_mesh_triangle(&model->mesh, triangle);
    for (int i = 0; i < 3; i++)
        if (tin_box_sides_at(model->cuts, model->mesh.point[vertex[i]]))
            return true;
    return tin_mesh_any_frozen(&model->mesh, vertex);
}

static inline tin_patch_sites tin_model_patch_sites(const tin_model *model, uint32_t triangle) {
    tin_patch_sites patch = {.xy = model->sites->xy,
                             .z = model->sites->z,
                             .next = model->buckets.next,
                             .first = model->buckets.first[triangle]};
    tin_mesh_corners(&model->mesh, triangle, patch.corner);
    return patch;
}

static inline double tin_degrees_of(double sine) {
    return asin(tin_min(sine, 1)) * (180 / M_PI);
}

/* The site's height minus that of the triangle's plane. */
static inline double tin_model_residual(const tin_model *model, uint32_t triangle,
                                        const tin_point corner[3], uint32_t site) {
    const uint32_t *vertex = tin_mesh_triangle(&model->mesh, triangle);
    const double *z = model->z;
    double b[3];
    tin_barycentric(corner, model->sites->xy[site], b);
    for (int i = 0; model->through_sites && i < 3; i++)
        if (model->site_of[vertex[i]] == site)
            return model->sites->z[site] - z[vertex[i]];
    return (model->sites->z[site] - z[vertex[0]]) - b[1] * (z[vertex[1]] - z[vertex[0]]) -
           b[2] * (z[vertex[2]] - z[vertex[0]]);
}

#endif
