/* A TIN through some of the points, and for each triangle the others that lie in it. Vertex i is
 * point i, in a slot that is empty while the point is left out. */
#pragma once

#include "model/model.h"

typedef struct tin_subset {
    tin_model *model; /* its heights are by slot */
    tin_mesh *mesh;

    uint32_t vertex_count; /* that are in use */
    uint32_t next_slot;    /* of a triangle: those before it have been handed out */
    tin_buckets buckets;
    double limit;    /* of the error */
    float *pressure; /* by vertex: raises the cost of an edge too many */
    uint8_t *news;   /* by vertex: how often it is still worth a look */
} tin_subset;

/* Makes the model's mesh such a TIN, as `options` ask. The mesh may be empty, which stands for the
 * sites' hull. Else it has all the points. The model has their heights. The slots of
 * vertices stay empty, and the sites get their owners. With a number of vertices, the error that
 * was reached becomes the model's bound. */
tin_status tin_approximate(tin_model *model, const tin_triangulate_options *options);

/* The steps. */

/* Leaves only the vertices that the lines and the border need. */
tin_status tin_subset_frame(tin_subset *subset);

/* Fills the buckets anew, with one in `stride` of the points. */
tin_status tin_subset_locate(tin_subset *subset, uint32_t stride);

/* Inserts the worst point, again and again (Garland and Heckbert 1995), until all are within the
 * limit or there are `most` vertices. Then the limit rises to the error that is left. */
tin_status tin_subset_insert(tin_subset *subset, uint32_t most);

/* One sweep that removes vertices, down to `fewest`, and if asked swaps one or two for a point
 * nearby. No error passes the limit, and no more edges the bound. */
tin_status tin_subset_thin(tin_subset *subset, uint32_t fewest, bool swaps, uint64_t seed);

/* Works on the vertices over the degree bound, until none is left or it gives up. */
tin_status tin_subset_relieve(tin_subset *subset);

/* Whether the lines and the border can do without a vertex. */
bool tin_subset_may_drop(const tin_mesh *mesh, uint32_t vertex);
