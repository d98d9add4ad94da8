/* Polynomials on one triangle, in the Bernstein basis and the order that tin_model_patch states. */
#pragma once

#include "spline/eigen.h"
#include "spline/support.h"

#define TIN_GRAM_LANES 4
#define TIN_GRAM_ROOM (8 * TIN_GRAM_LANES)
#define TIN_MAX_MOMENTS ((TIN_MAX_FIT_DEGREE + 1) * (2 * TIN_MAX_FIT_DEGREE + 1))

/* The transposed collocation matrix times itself. Its entries are multiples of the sums, over the
 * sites, of the barycentric monomials of twice the degree. */
typedef struct tin_gram {
    tin_point corner[3];
    uint32_t degree;
    uint32_t waiting; /* sites that are not summed yet */
    double x[TIN_GRAM_ROOM];
    double y[TIN_GRAM_ROOM];
    double moment[TIN_MAX_MOMENTS];
} tin_gram;

/* A triangle, the linked list of its sites, and what it borrows. */
typedef struct tin_patch_sites {
    tin_point corner[3];
    const tin_point *xy;
    const double *z;
    const uint32_t *next;
    uint32_t first;
    tin_members borrowed;
} tin_patch_sites;

static inline uint32_t tin_patch_size(uint32_t degree) {
    return (degree + 1) * (degree + 2) / 2;
}

static inline void tin_cubic_basis(const double weight[3], double value[10]) {
    const double a = weight[0], b = weight[1], c = weight[2];
    const double basis[10] = {a * a * a,     3 * a * a * b, 3 * a * a * c, 3 * a * b * b,
                              6 * a * b * c, 3 * a * c * c, b * b * b,     3 * b * b * c,
                              3 * b * c * c, c * c * c};
    memcpy(value, basis, sizeof basis);
}

void tin_gram_start(tin_gram *gram, const tin_point corner[3], uint32_t degree);
void tin_gram_sum(tin_gram *gram);

static inline void tin_gram_add(tin_gram *gram, tin_point site) {
    if (gram->waiting == TIN_GRAM_ROOM)
        tin_gram_sum(gram);
    gram->x[gram->waiting] = site.x;
    gram->y[gram->waiting++] = site.y;
}

/* Squaring costs half the digits: this is good to 0.1 % up to 1e6, and stops at 1e8. A number that
 * is well under `harmless` may come back as 1, which is much quicker. */
double tin_gram_condition(tin_gram *gram, double harmless);

/* How far the sites are from meeting `limit`: each polynomial that they leave undetermined
 * multiplies this by up to 10,000. Unlike the condition number, it falls step by step. */
double tin_gram_deficiency(tin_gram *gram, double limit);

void tin_gram_of_patch(tin_gram *gram, const tin_patch_sites *patch, uint32_t degree);
double tin_patch_quick_condition(const tin_patch_sites *patch, uint32_t degree, double harmless);

/* Good at any size, up to TIN_SINGULAR_CONDITION. */
double tin_patch_condition(const tin_patch_sites *patch, uint32_t degree);

/* The values of the basis at a place. */
void tin_patch_basis(const tin_point corner[3], tin_point site, uint32_t degree, double *row);
double tin_patch_height(const tin_point corner[3], uint32_t degree, const double *coefficients,
                        tin_point p);

/* Of all that was added; only the lower triangle. */
void tin_gram_matrix(tin_gram *gram, tin_square matrix);

/* The least-squares polynomial, which the sites must determine. */
void tin_patch_fit(const tin_patch_sites *patch, uint32_t degree, double *coefficients);
