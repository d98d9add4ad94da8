/* tin_ground_smooth: fits a spline, and lays it over the ground's triangles split many times. */
#include "measure/ground.h"
#include "model/model.h"

#define EACH_TRIANGLE 256      /* small triangles that are enough for one of the ground's, */
#define EACH_SAMPLE 256        /* and for a sample */
#define MOST_TRIANGLES 3000000 /* after any split but the first */

typedef struct smoother {
    tin_context *context;
    const tin_ground *ground;
    tin_segments creases;
    tin_constraints *constraints;
    tin_sites *sites;
    tin_model *model;
    tin_surface *surface;
    tin_ground *fine;
    double *buffer;
    uint32_t *middle; /* by half-edge: the vertex that splits it */
} smoother;

/* The edges themselves stand for the lines, so they need no noding and have the TIN's heights. */
static tin_status find_creases(smoother *s, const tin_constraints *lines, double tolerance) {
    const tin_mesh *mesh = &s->ground->mesh;
    const double *z = s->ground->z;
    const double reach = tin_max(tolerance, 0) + tin_line_rounding(s->ground->extent.low, 0) +
                         tin_line_rounding(s->ground->extent.high, 0);
    for (uint32_t e = 0; tin_has_lines(lines) && e < 3 * mesh->triangle_count; e++)
        if (mesh->twin[e] > e && tin_edge_follows(mesh, e, &lines->breaklines, reach))
            TIN_TRY(tin_segments_add(s->context, &s->creases,
                                     (tin_point[]){tin_tail(mesh, e), tin_head(mesh, e)},
                                     (double[]){z[e], z[tin_next(e)]}));
    if (s->creases.count == 0)
        return TIN_OK;
    return tin_constraints_adopt(s->context, &s->creases, &(tin_segments){0}, &s->constraints);
}

/* As x, y, z for each corner, with so many values from one corner, and from one axis, to the next.
 */
static tin_status list_corners(smoother *s, size_t by_corner, size_t by_axis) {
    const uint32_t count = 3 * s->ground->mesh.triangle_count;
    TIN_TRY(tin_resize(s->context, &s->buffer, (size_t)3 * count));
    for (uint32_t e = 0; e < count; e++) {
        s->buffer[e * by_corner] = tin_tail(&s->ground->mesh, e).x;
        s->buffer[e * by_corner + by_axis] = tin_tail(&s->ground->mesh, e).y;
        s->buffer[e * by_corner + 2 * by_axis] = s->ground->z[e];
    }
    return TIN_OK;
}

static tin_status fit(smoother *s, const tin_sites *samples, const tin_fit_options *options) {
    tin_context *context = s->context;
    const size_t corners = (size_t)3 * s->ground->mesh.triangle_count;
    if (samples) {
        TIN_TRY(list_corners(s, 3, 1));
        TIN_TRY(tin_model_import(context, s->buffer, corners / 3, samples, s->constraints, 0,
                                 &s->model));
    } else {
        tin_sites_options merging;
        tin_sites_defaults(&merging);
        merging.duplicates = TIN_DUPLICATES_MAX;
        TIN_TRY(list_corners(s, 1, corners));
        TIN_TRY(tin_sites_create(context, s->buffer, s->buffer + corners, s->buffer + 2 * corners,
                                 corners, &merging, &s->sites));
        TIN_TRY(tin_fit_mesh(context, s->sites, s->constraints, 0, options, &s->model));
    }
    return tin_fit(context, s->model, options, &s->surface);
}

/* Triangle t keeps its middle quarter, and its corners go to new triangles. */
static tin_status split_in_four(smoother *s) {
    tin_mesh *mesh = &s->fine->mesh;
    const uint32_t edges = 3 * mesh->triangle_count;
    uint32_t vertices = mesh->vertex_count;
    TIN_TRY(tin_resize(s->context, &s->middle, edges));
    for (uint32_t e = 0; e < edges; e++)
        s->middle[e] = mesh->twin[e] < e ? s->middle[mesh->twin[e]] : vertices++;
    TIN_TRY(tin_mesh_grow(mesh, vertices - mesh->vertex_count, edges));
    for (uint32_t e = 0; e < edges; e++) {
        uint32_t *corner = mesh->origin + edges + (size_t)3 * e;
        mesh->point[s->middle[e]] = tin_point_flushed(tin_mesh_along(mesh, e, 0.5));
        corner[0] = mesh->origin[e];
        corner[1] = s->middle[e];
        corner[2] = s->middle[tin_previous(e)];
    }
    memcpy(mesh->origin, s->middle, edges * sizeof *s->middle);
    return tin_mesh_connect(mesh, &(uint32_t){0});
}

/* Where the spline has no value, the planes stand. */
static tin_status take_heights(smoother *s) {
    const tin_mesh *mesh = &s->fine->mesh;
    const size_t count = mesh->vertex_count;
    TIN_TRY(tin_resize(s->context, &s->buffer, 3 * count));
    TIN_TRY(tin_resize(s->context, &s->fine->z, (size_t)3 * mesh->triangle_count));
    double *z = s->buffer + 2 * count;
    for (size_t v = 0; v < count; v++) {
        s->buffer[v] = mesh->point[v].x;
        s->buffer[count + v] = mesh->point[v].y;
    }
    TIN_TRY(tin_surface_evaluate(s->context, s->surface, s->buffer, s->buffer + count, count, z,
                                 NULL, NULL));
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        const tin_point p = tin_tail(mesh, e);
        double *own = &z[mesh->origin[e]];
        if (isnan(*own))
            *own = tin_ground_height(s->ground, tin_ground_find(s->ground, p, TIN_NONE), p);
        if (isnan(*own))
            return tin_bad_input(s->context, "the spline has no value at %.12g, %.12g", p.x, p.y);
        s->fine->z[e] = *own;
    }
    return TIN_OK;
}

static tin_status refine(smoother *s, const tin_sites *samples) {
    const tin_mesh *mesh = &s->fine->mesh;
    TIN_TRY(tin_mesh_copy(&s->fine->mesh, &s->ground->mesh));
    const double enough = tin_max((double)EACH_TRIANGLE * mesh->triangle_count,
                                  samples ? EACH_SAMPLE * (double)tin_sites_count(samples) : 0);
    do
        TIN_TRY(split_in_four(s));
    while (mesh->triangle_count < enough && mesh->triangle_count <= MOST_TRIANGLES / 4);
    return take_heights(s);
}

/* The steps that mending leaves are no walls. */
static tin_status refuse_walls(tin_context *context, const tin_ground *ground) {
    TIN_REQUIRE(context, ground);
    const double least =
        1e-3 * (ground->figure[TIN_GROUND_Z_MAX] - ground->figure[TIN_GROUND_Z_MIN]);
    for (uint32_t e = 0; e < 3 * ground->mesh.triangle_count; e++) {
        const uint32_t twin = ground->mesh.twin[e];
        if (twin != TIN_NONE && fabs(ground->z[e] - ground->z[tin_next(twin)]) > least)
            return tin_bad_input(context,
                                 "it has an upright wall at %.12g, %.12g, which no spline follows",
                                 tin_tail(&ground->mesh, e).x, tin_tail(&ground->mesh, e).y);
    }
    return TIN_OK;
}

tin_status tin_ground_smooth(tin_context *context, const tin_ground *ground,
                             const tin_sites *samples, const tin_constraints *constraints,
                             double line_tolerance, const tin_fit_options *options,
                             tin_ground **smooth) {
    TIN_TRY(tin_ground_begin(context, smooth));
    smoother s = {context, ground, .fine = *smooth};
    tin_status status = refuse_walls(context, ground);
    TIN_THEN(status, find_creases(&s, constraints, line_tolerance));
    TIN_THEN(status, fit(&s, samples, options));
    TIN_THEN(status, refine(&s, samples));
    tin_surface_free(s.surface);
    tin_model_free(s.model);
    tin_sites_free(s.sites);
    tin_constraints_free(s.constraints);
    tin_segments_clear(context, &s.creases);
    tin_release(context, s.buffer, s.middle);
    return tin_ground_finish(smooth, status);
}
