/* The state of the repair, and its list of the triangles that need work. */
#pragma once

#include "mesher/cost.h"
#include "mesher/gaps.h"

/* From mild to grave; a triangle is listed under its gravest. */
typedef enum tin_defect {
    TIN_DEFECT_NONE,
    TIN_DEFECT_SHAPE,        /* far from equilateral; while coarsening, any triangle */
    TIN_DEFECT_ANGLE,        /* an angle under the aim, or an opening or gap that is out of place */
    TIN_DEFECT_BORROWS,      /* too few sites, where the rules allow that */
    TIN_DEFECT_NOT_DELAUNAY, /* an edge that is not Delaunay */
    TIN_DEFECT_CONDITION,    /* over the condition number, while that is looked at */
    TIN_DEFECT_BOUND,        /* its count or a corner's degree is out of bounds */
    TIN_DEFECT_KINDS
} tin_defect;

typedef struct tin_list {
    uint32_t *item;
    uint32_t count;
} tin_list;

typedef struct tin_search {
    tin_model *model;
    tin_box cuts;
    tin_rules rules;
    uint32_t tries[TIN_DEFECT_KINDS]; /* for each bad triangle in a round */

    float *shape;         /* by triangle: the sine of its smallest angle */
    const tin_gaps *gaps; /* NULL without a largest gap */
    float *gap_cost;      /* by triangle */
    float *overreach;     /* by triangle, while the rules are covering */
    float *condition;     /* by triangle, while that is looked at */
    /* By vertex: raises the cost of a violation that lasts, until moving it elsewhere pays. */
    float *pressure;
    uint32_t *kept_degree; /* by vertex, while the rules are open: see tin_search_kept_degree */

    bool *is_junction; /* by vertex: its degree is free */

    /* As of the last scan. */
    uint8_t *defect; /* by triangle */
    tin_list bad;
    tin_list empty_vertices;
    tin_list empty_triangles;
    uint32_t tally[TIN_DEFECT_KINDS];
    _Atomic uint32_t fullest;
} tin_search;

/* Takes up the model's packed mesh. tin_search_clear is due even after a failure. */
tin_status tin_search_start(tin_search *search, tin_model *model, const tin_gaps *gaps);
void tin_search_clear(tin_search *search);

void tin_search_scan(tin_search *search);
tin_defect tin_search_defect(const tin_search *search, uint32_t triangle);

/* Measures every triangle's condition number, as is due before the rules give it a cost. */
tin_status tin_search_measure_conditions(tin_search *search);

/* Likewise, before the rules become covering. */
void tin_search_measure_overreach(tin_search *search);

/* Grows the mesh until it has the empty slots for this many splits. */
tin_status tin_search_make_room(tin_search *search, uint32_t splits);

/* Scales all pressures by `kept`, then raises them at the scanned violations and unsolvable
 * triangles. */
void tin_search_press(tin_search *search, float kept, float rise);

/* The degree once empty triangles have dropped out, or more if it is in bounds either way. */
uint32_t tin_search_kept_degree(const tin_model *model, uint32_t vertex);

float tin_search_shape(const tin_mesh *mesh, uint32_t triangle);
