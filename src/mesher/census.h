/* How a sample of the sites falls into the triangles of a packed Delaunay mesh. */
#ifndef TIN_MESHER_CENSUS_H
#define TIN_MESHER_CENSUS_H

#include "model/model.h"

typedef struct tin_load {
    uint32_t count;
    bool huddled;     /* in a speck of the triangle, which halving would take long to reach */
    tin_point centre; /* of the sites, or of the triangle if it has none */
    double squares;
} tin_load;

typedef struct tin_census {
    uint32_t stride; /* every so-many-th site is looked at; in curve order that is an even sample */
    uint32_t sampled; /* model->owner[i] is the triangle of site i * stride */
    tin_load *load;   /* by triangle; released by the owner of the census */
} tin_census;

/* Fills only model->owner. Sets `*grazed` if a site is within the clearance of an edge. */
tin_status tin_census_locate(tin_model *model, uint32_t stride, bool *grazed);

tin_status tin_census_take(tin_model *model, uint32_t stride, tin_census *census);

#endif
