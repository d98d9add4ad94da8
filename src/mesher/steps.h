/* The steps of a build, in their order. Each has a file of its own. */
#pragma once

#include "mesher/occupancy.h"

/* How many triangles to aim at; at least one. */
uint32_t tin_aim_triangles(const tin_build_options *bounds, double sites);

/* The same, checked. If arithmetic rules the bounds out, this is TIN_ERROR_BOUND, and
 * `*triangles` is still set for a best effort. */
tin_status tin_plan_triangles(tin_context *context, const tin_build_options *bounds, size_t sites,
                              uint32_t *triangles);

/* Leaves a finished model, whose verdict may have faults. `is_feasible` is false if arithmetic
 * rules the counts out. */
tin_status tin_mesh_with_lines(tin_model *model, uint32_t triangles, bool is_feasible);

/* Gives the model the mesh to start placing from: its lines, simplified, within its domain or else
 * within the sites' outline. An automatic tolerance is a share of the local size of a triangle: the
 * greatest that `share` has for the sites nearby; with any other it may be NULL. Sets the model's
 * line_reach. */
tin_status tin_lay_frame(tin_model *model, const tin_kdtree *site_tree, uint32_t triangles,
                         const float *share);

/* The same in a tile, whose outline is given. What lies on its cuts stays there. */
tin_status tin_lay_cell_frame(tin_model *model, const tin_kdtree *site_tree, uint32_t triangles,
                              const float *share, tin_polygon outline, tin_box cuts);

/* Gives the `count` sites of the tree the share of a step of simplifying: at step 0 all, and then
 * those about broken bounds. False if there is no such step. */
bool tin_loosen_lines(const tin_model *model, const tin_kdtree *site_tree, float *share,
                      uint32_t count, int step);

/* How far under the maximum the search is to stay, after sites on lines filled a triangle so. */
uint32_t tin_more_headroom(const tin_build_options *bounds, uint32_t headroom, double fullest);

/* A site on a line that is part of the border could be lost to the rounding of a vertex there, so
 * the border gives way by a hair. The mesh is packed. */
tin_status tin_widen_grazed_rim(tin_model *model, tin_box cuts);

/* The sites that keep the clearance from the mesh's breaklines; the search sees only these. If
 * asked, the others are stood in for by points a hair beside them. */
tin_status tin_sites_off_lines(const tin_model *model, bool with_stand_ins, tin_sites *subset);

/* Gives the model the bare outline of its sites as a mesh, or none if doubles cannot hold one. */
tin_status tin_lay_outline(tin_model *model, uint32_t triangles);

/* Refines the model's mesh to a Delaunay mesh of about `triangles` that follows the density of the
 * sites, and fills its buckets. `*clear` says whether every site keeps the clearance, as repair
 * needs. */
tin_status tin_place(tin_model *model, uint32_t triangles, tin_random *random, bool *clear);

/* The same where triangles may borrow. Those that lines force come on top of `triangles`. */
tin_status tin_place_borrowing(tin_model *model, uint32_t triangles, tin_random *random,
                               bool *clear);

/* Adds vertices to a packed Delaunay mesh where its triangles are thin and there is room. */
tin_status tin_grade(tin_model *model);

/* Its last step alone: fills the buckets, nudging the vertices of edges that graze a site. */
tin_status tin_assign_sites(tin_model *model, tin_random *random, bool *clear);

/* The same, once no triangle that holds a site reaches beyond the promised gap. */
tin_status tin_shrink_to_cover(tin_model *model, tin_random *random, bool *clear);

/* One pass toward `goal` triangles: removes starved vertices and splits the fullest triangles. The
 * mesh stays packed and Delaunay; the occupancy is spent. `*again` asks for another pass. */
tin_status tin_refine(tin_model *model, tin_occupancy *occupancy, uint32_t goal, tin_random *random,
                      bool *again);

/* The last resort: gives the model a convex zigzag strip of degree 4 with about `triangles`, and
 * fills its buckets. `*made` is false only if doubles cannot separate the sites near `*stuck`; the
 * mesh and buckets are then as they were. */
tin_status tin_strip(tin_model *model, uint32_t triangles, bool *made, tin_point *stuck);

/* Turns a mesh with filled buckets into a checked model: packs it, leaving out empty triangles if
 * asked, makes every edge Delaunay that the bounds allow, and fits the heights. */
tin_status tin_finish(tin_model *model, bool drop_empty);

/* Its first two steps alone. */
tin_status tin_renumber(tin_model *model, bool drop_empty);
tin_status tin_restore_delaunay(tin_model *model);

/* For a finished model whose supports leave a few conditions unmet: reshapes those triangles and
 * finishes it again, several times if need be. */
tin_status tin_mend_conditions(tin_model *model);

/* For a finished model with a largest error: removes triangles while the patches of those over the
 * largest count stay within it, and finishes it again. */
tin_status tin_coarsen(tin_model *model);

/* The rest, for a packed mesh whose buckets were those of only some of the sites. */
tin_status tin_finish_with_lines(tin_model *model);
