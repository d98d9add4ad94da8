/* The reduced element of Clough and Tocher (1965): three cubics about a triangle's centroid, fixed
 * by the height and gradient at its corners. Along each side the height is a cubic and the slope
 * across it is linear, both from that side's ends alone, so neighbours join with a continuous
 * gradient. It holds every quadratic. */
#pragma once

#include "geometry/point.h"

/* A height, then its slopes in x and y. */
typedef struct tin_jet {
    double part[3];
} tin_jet;

/* The second derivatives in xx, xy and yy. */
typedef struct tin_hessian {
    double part[3];
} tin_hessian;

/* Side k runs from corner k to the next; piece k lies along it. */
typedef struct tin_element {
    tin_point side[3];
} tin_element;

/* The Bernstein coefficients of the pieces, whose corners are their side's ends and the centroid.
 */
typedef struct tin_ordinates {
    double piece[3][10];
} tin_ordinates;

/* The nine functions that are 1 in one part of one corner's jet, and 0 in the others. */
typedef struct tin_element_basis {
    double piece[3][10][9];
} tin_element_basis;

void tin_element_ordinates(const tin_element *element, const tin_jet corner[3],
                           tin_ordinates *ordinates);

/* At a point given by its barycentric weights. `hessian` may be NULL. */
tin_jet tin_element_evaluate(const tin_element *element, const tin_ordinates *ordinates,
                             const double weight[3], tin_hessian *hessian);

void tin_element_basis_of(const tin_element *element, tin_element_basis *basis);
void tin_element_basis_values(const tin_element_basis *basis, const double weight[3],
                              double value[9]);

/* The matrix of bending times the thin-plate energy, plus tension times the squared slope. */
void tin_element_energy(const tin_element *element, const tin_element_basis *basis, double bending,
                        double tension, double matrix[9][9]);
