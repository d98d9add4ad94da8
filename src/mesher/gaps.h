/* Where the sites leave a gap: in their Delaunay triangles with an edge longer than the limit. The
 * search pays for covering such places, and for opening any other. */
#pragma once

#include "model/model.h"

/* Starts zeroed. */
typedef struct tin_gaps {
    double width;
    const tin_sites *sites;
    tin_kdtree *tree;
    tin_mesh delaunay;
    tin_point *void_centre; /* of its circles that are wider than a promise allows */
    tin_kdtree *void_tree;
    /* The answers on a grid, unless that would be too large. */
    tin_point origin;
    double cell;
    size_t columns;
    size_t rows;
    uint8_t *depth;
} tin_gaps;

tin_status tin_gaps_find(tin_context *context, tin_gaps *gaps, const tin_sites *sites,
                         double width);
void tin_gaps_clear(tin_context *context, tin_gaps *gaps);

double tin_gaps_cost(const tin_gaps *gaps, const tin_mesh *mesh, uint32_t triangle, bool is_empty);

/* 0 if all of the triangle is within the width of a site; else how much is not, in widths. */
double tin_gaps_overreach(const tin_gaps *gaps, const tin_mesh *mesh, uint32_t triangle);

bool tin_gaps_hold(const tin_gaps *gaps, const tin_mesh *mesh, uint32_t triangle);

/* Where triangles can borrow, only those drop out that are empty and lie in a gap. */
tin_status tin_open_gaps(tin_model *model, const tin_gaps *gaps);
