/* Answers that share no code with the library: rational arithmetic and brute force. */
#ifndef ORACLE_H
#define ORACLE_H

#include "geometry/point.h"
#include "tinsmith.h"

int oracle_orient(tin_point a, tin_point b, tin_point c);
int oracle_incircle(tin_point a, tin_point b, tin_point c, tin_point d);

/* NULL if the model keeps the promises of cover, count, degree and Delaunay; else what it breaks.
 * Takes time in proportion to sites times triangles. */
const char *oracle_judge(const tin_model *model, const tin_sites *sites,
                         const tin_build_options *options);

#endif
