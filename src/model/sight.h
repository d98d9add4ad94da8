/* What a triangle may borrow, nearest first: what its centre sees without looking across a
 * breakline or the border, and after all that, what lies around the corners on the same side. */
#pragma once

#include "base/heap.h"
#include "model/model.h"

typedef struct tin_lead tin_lead;

/* For a model that is cut out of a larger TIN. */
typedef struct tin_sight_limit {
    uint32_t triangles;  /* only the first so many get a support */
    const bool *is_torn; /* by half-edge: the TIN may go on beyond it */
    double margin;       /* all sites so near to those triangles are there */
    bool is_reached;     /* so that a support may not be that of the whole */
} tin_sight_limit;

tin_status tin_model_find_support_within(tin_model *model, tin_sight_limit *limit);

typedef struct tin_sight {
    const tin_model *model;
    tin_sight_limit *limit; /* may be NULL */
    double line_reach;
    bool *is_line;       /* by half-edge; NULL without breaklines */
    bool *is_barren;     /* by triangle: there is nothing on its side of the lines */
    uint32_t *site_seen; /* these two hold the stamp of the last aim that met each */
    uint32_t *triangle_seen;
    tin_buckets touching;  /* by triangle, the model's touches */
    tin_kdtree *site_tree; /* these three give the horizon */
    uint32_t *near_site;
    double *near_distance;

    uint32_t stamp; /* counts the aims */
    uint32_t triangle;
    tin_point corner[3];
    tin_point centre;
    double horizon; /* sites up to so much farther go before a point on a line; NaN until needed */
    bool in_sight;
    bool has_met_any;
    tin_heap queue;
    tin_lead *lead;
    size_t lead_count;
    size_t lead_room;
    tin_member *ready; /* equally near, the next one last */
    size_t ready_count;
    size_t ready_room;
} tin_sight;

/* tin_sight_clear is due even after a failure. */
tin_status tin_sight_start(tin_sight *sight, const tin_model *model);
void tin_sight_clear(tin_sight *sight);

tin_status tin_sight_aim(tin_sight *sight, uint32_t triangle);

/* `*found` is false when there is no more. A site comes once; a point on a line may come again. */
tin_status tin_sight_next(tin_sight *sight, tin_member *member, bool *found);
