/* Prices an open edit, and keeps it or undoes it. */
#ifndef TIN_MESHER_TRIAL_H
#define TIN_MESHER_TRIAL_H

#include "base/random.h"
#include "mesh/edit.h"
#include "model/model.h"

/* What the search may do in one round, and what things cost. */
typedef struct tin_rules {
    double temperature;
    double breach;     /* of a count or a degree */
    double aim_sine;   /* of the smallest angle that is free */
    double mean_count;
    double area_price; /* for each unit that the outline gains */
    bool relaxed;      /* edges may be pinned against Delaunay */
    bool open;         /* empty triangles may drop out */
} tin_rules;

/* The sites of an edit's triangles, side by side for vector instructions. */
typedef struct tin_hand {
    size_t room;
    double *x;
    double *y;
    int64_t *label;
    uint32_t *site;
} tin_hand;

/* One worker's state. */
typedef struct tin_trial {
    tin_model *model;
    const tin_rules *rules;
    float *shape; /* by triangle: the sine of its smallest angle */
    uint32_t *kept_degree; /* by vertex, while the rules are open; 0 may stand for one in bounds */
    tin_random random;
    tin_hand hand;
    tin_edit edit;
} tin_trial;

tin_status tin_hand_reserve(tin_context *context, tin_hand *hand, size_t sites);
void tin_hand_clear(tin_context *context, tin_hand *hand);

float tin_shape_of(const tin_mesh *mesh, uint32_t triangle);

/* The vertex's degree once the empty triangles have dropped out. */
uint32_t tin_kept_degree(const tin_model *model, uint32_t vertex);

/* Ends the open edit. `gained_area` is what it adds to the outline. Returns whether it was kept. */
bool tin_trial_decide(tin_trial *trial, double gained_area);

#endif
