/* Lines as a graph, on their way into a mesh. */
#pragma once

#include "geometry/segments.h"
#include "geometry/sites.h"
#include "mesh/mesh.h"

typedef struct tin_link {
    uint32_t end[2]; /* a rim has the domain on its left */
    uint8_t mark;    /* 0 once it is gone */
    double error;    /* at most how far it is from the lines that it stands for */
} tin_link;

/* Starts as {.context = context}. Points without a link are ignored. */
typedef struct tin_linework {
    tin_context *context;
    uint32_t point_count;
    uint32_t link_count;
    tin_point *point;
    double *z;
    tin_link *link;
    const tin_box *cuts; /* unless it is NULL, points on these stay, and none passes them */
} tin_linework;

/* Joins equal points and equal segments. Where lines differ in height a point gets their mean. */
tin_status tin_linework_weld(tin_linework *work, const tin_segments *breaklines,
                             const tin_segments *rings);
void tin_linework_clear(tin_linework *work);

/* How far lines may move at a place, and under what length a link is worth removing there. */
typedef struct tin_tolerance {
    double distance;
    double short_length;
} tin_tolerance;

typedef tin_tolerance tin_tolerance_at(const void *user, tin_point p);

/* Removes short links and joins loose ends to lines that they nearly touch. No line comes to cross
 * another or to meet one of another height, and no site leaves the domain. A rim stays as it is
 * unless `rims_too`. */
tin_status tin_linework_simplify(tin_linework *work, const tin_sites *sites,
                                 const tin_kdtree *site_tree, bool rims_too,
                                 tin_tolerance_at *tolerance_at, const void *user);

/* That second part alone. It can triple the number of links. */
tin_status tin_linework_join_ends(tin_linework *work, tin_tolerance_at *tolerance_at,
                                  const void *user);

/* Appends the linked points to `points`, each once, and notes their places in `vertex_of`; others
 * get TIN_NONE. `known`, unless NULL, indexes the `*count` points that are there already; one
 * of them stands for any that differs from it only by rounding. */
tin_status tin_linework_list_points(const tin_linework *work, const tin_kdtree *known,
                                    tin_point *points, uint32_t *count, uint32_t *vertex_of);

/* Indexes the edges that have one of the marks and, if asked, all of the border. */
tin_status tin_mesh_list_edges(const tin_mesh *mesh, uint8_t marks, bool border,
                               tin_segments *edges);

/* A point without a height agrees with any. */
static inline bool tin_heights_agree(double one, double other) {
    return !(fabs(one - other) > TIN_SAME_HEIGHT);
}

double tin_linework_deviation(const tin_linework *work);
