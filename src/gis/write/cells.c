/* The Voronoi cells of a view. The core clips them to the mesh's hull, and GEOS to its openings. */
#include "gis/write/layers.h"

typedef struct collector {
    tin_session *session;
    tin_cells *cells;
    double *xy;
    size_t corner_count;
    size_t corner_room;
    size_t cell_room;
    OGRGeometryH domain; /* NULL if the mesh is convex */
    OGRPreparedGeometryH prepared;
} collector;

/* Returns where the cell's corners go. */
static tin_status add_cell(collector *c, size_t vertex, size_t corners, double **xy) {
    tin_context *context = c->session->context;
    tin_cells *cells = c->cells;
    TIN_TRY(tin_reserve(context, &c->xy, &c->corner_room, 2 * (c->corner_count + corners)));
    TIN_TRY(tin_reserve(context, &cells->cell, &c->cell_room, cells->count + 1));
    cells->cell[cells->count++] = (tin_cell){c->corner_count, (uint32_t)corners, (uint32_t)vertex};
    *xy = c->xy + 2 * c->corner_count;
    c->corner_count += corners;
    return TIN_OK;
}

/* `order` may be NULL. */
static void add_ring(OGRGeometryH polygon, const double *xy, const uint32_t *order, size_t length) {
    OGRGeometryH ring = OGR_G_CreateGeometry(wkbLinearRing);
    for (size_t i = 0; i <= length; i++) {
        const size_t point = order ? order[i % length] : i % length;
        OGR_G_AddPoint_2D(ring, xy[2 * point], xy[2 * point + 1]);
    }
    OGR_G_AddGeometryDirectly(polygon, ring);
}

static OGRGeometryH domain_of(const tin_model *model) {
    OGRGeometryH domain = OGR_G_CreateGeometry(wkbMultiPolygon);
    for (size_t i = 0; i < tin_model_ring_count(model); i++) {
        size_t length = 0;
        bool is_hole = false;
        const uint32_t *ring = tin_model_ring(model, i, &length, &is_hole);
        if (!is_hole)
            OGR_G_AddGeometryDirectly(domain, OGR_G_CreateGeometry(wkbPolygon));
        add_ring(OGR_G_GetGeometryRef(domain, OGR_G_GetGeometryCount(domain) - 1),
                 tin_model_xy(model), ring, length);
    }
    return domain;
}

/* A piece has no holes, since each hole of the mesh has corners in other cells. */
static tin_status add_pieces(collector *c, size_t vertex, OGRGeometryH shape) {
    const int parts = OGR_G_GetGeometryCount(shape);
    if (wkbFlatten(OGR_G_GetGeometryType(shape)) != wkbPolygon) {
        for (int i = 0; i < parts; i++)
            TIN_TRY(add_pieces(c, vertex, OGR_G_GetGeometryRef(shape, i)));
        return TIN_OK;
    }
    if (parts == 0)
        return TIN_OK;
    OGRGeometryH ring = OGR_G_GetGeometryRef(shape, 0);
    const int corners = OGR_G_GetPointCount(ring) - 1;
    double *xy = NULL;
    TIN_TRY(add_cell(c, vertex, (size_t)corners, &xy));
    for (int i = 0; i < corners; i++) {
        *xy++ = OGR_G_GetX(ring, i);
        *xy++ = OGR_G_GetY(ring, i);
    }
    return TIN_OK;
}

static tin_status add_clipped(collector *c, size_t vertex, const double *xy, size_t corners) {
    OGRGeometryH rough = OGR_G_CreateGeometry(wkbPolygon);
    add_ring(rough, xy, NULL, corners);
    /* Rounding can fold the shortest sides of a cell, which GEOS would refuse. */
    OGRGeometryH cell = OGR_G_ConvexHull(rough);
    OGR_G_DestroyGeometry(rough);
    OGRGeometryH clipped = cell;
    if (cell && !OGRPreparedGeometryContains(c->prepared, cell)) {
        clipped = OGR_G_Intersection(cell, c->domain);
        OGR_G_DestroyGeometry(cell);
    }
    if (!clipped)
        return tin_bad_output(c->session->context,
                              "the Voronoi cell of vertex %zu cannot be clipped: %s", vertex + 1,
                              tin_gdal_cause(c->session));
    const tin_status status = add_pieces(c, vertex, clipped);
    OGR_G_DestroyGeometry(clipped);
    return status;
}

static tin_status collect(collector *c, const tin_voronoi *voronoi, size_t vertex_count) {
    for (size_t vertex = 0; vertex < vertex_count; vertex++) {
        TIN_TRY(tin_check_cancel(c->session->context));
        size_t corners = 0;
        const double *xy = tin_voronoi_cell(voronoi, vertex, &corners);
        double *copy = NULL;
        if (corners >= 3 && c->domain) {
            TIN_TRY(add_clipped(c, vertex, xy, corners));
        } else if (corners >= 3) {
            TIN_TRY(add_cell(c, vertex, corners, &copy));
            memcpy(copy, xy, 2 * corners * sizeof *xy);
        }
    }
    return TIN_OK;
}

static double reach_of(const collector *c, const tin_model *model) {
    double reach = 0;
    for (const tin_cell *cell = c->cells->cell; cell < c->cells->cell + c->cells->count; cell++)
        for (size_t i = cell->first_corner; i < cell->first_corner + cell->corner_count; i++)
            reach =
                tin_max(reach, tin_distance_squared(model->mesh.point[cell->vertex],
                                                    (tin_point){c->xy[2 * i], c->xy[2 * i + 1]}));
    return sqrt(reach);
}

tin_status tin_view_add_cells_of(tin_session *session, tin_view *view, const tin_model *model,
                                 double *reach) {
    collector c = {.session = session, .cells = &view->cells};
    tin_voronoi *voronoi = NULL;
    view->cells.count = 0;
    TIN_TRY(tin_voronoi_create(session->context, model, &voronoi));
    tin_gdal_forget(session);
    if (tin_verdict_figure(tin_model_verdict(model), TIN_FIGURE_OPEN_AREA) != 0) {
        c.domain = domain_of(model);
        c.prepared = OGRCreatePreparedGeometry(c.domain);
    }
    tin_status status = collect(&c, voronoi, tin_model_own_vertices(view->model));
    tin_voronoi_free(voronoi);
    OGRDestroyPreparedGeometry(c.prepared);
    OGR_G_DestroyGeometry(c.domain);
    *reach = status == TIN_OK && c.xy ? reach_of(&c, model) : 0;
    TIN_THEN(status,
             tin_view_place(session, view, c.xy, NULL, c.corner_count, &view->cells.corners));
    tin_release(session->context, c.xy);
    return status;
}

tin_status tin_view_add_cells(tin_session *session, tin_view *view) {
    double reach = 0;
    return tin_view_add_cells_of(session, view, view->model, &reach);
}
