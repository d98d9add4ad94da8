/* The default way to lower degrees: work only where a vertex is over the bound, and harm the
 * angles as little as may be. */
#ifndef TIN_DEGREE_SPARING_H
#define TIN_DEGREE_SPARING_H

#include "degree/reducer.h"

/* What flipping costs in shape: the fall in the logarithms of the two smallest sines, and a fee for
 * leaving Delaunay. */
double tin_flip_harm(const tin_mesh *mesh, uint32_t edge);

/* Relieves each crowded vertex by the least harmful of the shortest chains of flips, in which every
 * flip passes an edge on, until it reaches vertices with room. */
tin_status tin_flip_chains(tin_reducer *reducer);

/* For what chains cannot reach: random flips about the crowded vertices, by annealing. It gives up
 * after `patience` tries without progress. */
tin_status tin_anneal_flips(tin_reducer *reducer, size_t patience);

/* Flips touched edges back to Delaunay wherever the bound allows. */
tin_status tin_settle_flips(tin_reducer *reducer);

/* Adds points until no vertex that was crowded still is, or `most` are made. Their neighbours may
 * be pushed over the bound in turn. */
tin_status tin_split_fans(tin_reducer *reducer, uint32_t most);

/* For where lines meet: adds a point on each line at a crowded vertex. */
tin_status tin_cut_lines(tin_reducer *reducer);

/* Removes the added points that are not needed, and centres the rest among their neighbours. */
void tin_tidy_added(tin_reducer *reducer);

#endif
