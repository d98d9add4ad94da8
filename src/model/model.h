#ifndef TIN_MODEL_MODEL_H
#define TIN_MODEL_MODEL_H

#include "mesh/rings.h"
#include "model/bounds.h"
#include "model/verdict.h"

typedef struct tin_misfit {
    double squares;
    double worst;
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

    /* Filled by tin_model_check. */
    tin_rings rings;
    tin_misfit *misfit; /* by triangle */
    tin_verdict verdict;
};

/* A model with its bounds, room for `owner`, and no mesh. */
tin_status tin_model_create(tin_context *context, const tin_sites *sites,
                            const tin_build_options *options, tin_model **model);

/* Adds to the verdict what the mesh, its heights and its buckets break. It takes on trust only
 * that no site is in two lists. */
tin_status tin_model_check(tin_model *model);

/* The site's height minus that of the triangle's plane. */
static inline double tin_model_residual(const tin_model *model, uint32_t triangle,
                                        const tin_point corner[3], uint32_t site) {
    const uint32_t *vertex = tin_mesh_triangle(&model->mesh, triangle);
    const double *z = model->z;
    double b[3];
    tin_barycentric(corner, model->sites->xy[site], b);
    return (model->sites->z[site] - z[vertex[0]]) - b[1] * (z[vertex[1]] - z[vertex[0]]) -
           b[2] * (z[vertex[2]] - z[vertex[0]]);
}

#endif
