#include "gis/write/border.h"

static uint64_t hash_edge(tin_point from, tin_point to) {
    return tin_scramble(tin_point_hash(from)) + tin_point_hash(to);
}

static int compare_hashes(const void *a, const void *b) {
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

tin_status tin_border_add_edge(tin_context *context, tin_border *border, const tin_point ends[2]) {
    TIN_TRY(tin_reserve(context, &border->ends, &border->room, 2 * border->count + 2));
    memcpy(border->ends + 2 * border->count++, ends, 2 * sizeof *ends);
    return TIN_OK;
}

tin_status tin_border_add(tin_context *context, tin_border *border, const tin_view *part) {
    const tin_mesh *mesh = &part->model->mesh;
    const tin_coordinates *at = &part->vertices;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        const uint32_t from = mesh->origin[e];
        const uint32_t to = tin_mesh_target(mesh, e);
        if (part->model->placement.neighbour[e] == TIN_NONE)
            TIN_TRY(tin_border_add_edge(
                context, border,
                (tin_point[]){{at->x[from], at->y[from]}, {at->x[to], at->y[to]}}));
    }
    return TIN_OK;
}

static tin_point point_of(OGRGeometryH ring, int i) {
    return (tin_point){OGR_G_GetX(ring, i), OGR_G_GetY(ring, i)};
}

/* The mesh lies to the left of its border. GEOS gives every face a clockwise shell. */
static bool is_meshed(const uint64_t *hashes, size_t count, OGRGeometryH face) {
    OGRGeometryH shell = OGR_G_GetGeometryRef(face, 0);
    const uint64_t hash = hash_edge(point_of(shell, 1), point_of(shell, 0));
    return bsearch(&hash, hashes, count, sizeof hash, compare_hashes) != NULL;
}

static OGRGeometryH polygonize(const tin_border *border, uint64_t *hashes) {
    OGRGeometryH edges = OGR_G_CreateGeometry(wkbMultiLineString);
    for (size_t i = 0; i < border->count; i++) {
        const tin_point *ends = border->ends + 2 * i;
        OGRGeometryH edge = OGR_G_CreateGeometry(wkbLineString);
        OGR_G_AddPoint_2D(edge, ends[0].x, ends[0].y);
        OGR_G_AddPoint_2D(edge, ends[1].x, ends[1].y);
        OGR_G_AddGeometryDirectly(edges, edge);
        hashes[i] = hash_edge(ends[0], ends[1]);
    }
    qsort(hashes, border->count, sizeof *hashes, compare_hashes);
    OGRGeometryH faces = border->count ? OGR_G_Polygonize(edges) : NULL;
    OGR_G_DestroyGeometry(edges);
    return faces;
}

tin_status tin_border_close(tin_session *session, tin_border *border) {
    uint64_t *hashes = NULL;
    TIN_TRY(tin_resize(session->context, &hashes, border->count));
    tin_gdal_forget(session);
    OGRGeometryH faces = polygonize(border, hashes);
    border->polygons = OGR_G_CreateGeometry(wkbMultiPolygon);
    for (int i = 0; faces && i < OGR_G_GetGeometryCount(faces); i++)
        if (is_meshed(hashes, border->count, OGR_G_GetGeometryRef(faces, i)))
            OGR_G_AddGeometry(border->polygons, OGR_G_GetGeometryRef(faces, i));
    tin_release(session->context, hashes);
    if (!faces)
        return tin_bad_output(session->context, "the boundary cannot be traced: %s",
                              tin_gdal_cause(session));
    OGR_G_DestroyGeometry(faces);
    return TIN_OK;
}

void tin_border_clear(tin_context *context, tin_border *border) {
    OGR_G_DestroyGeometry(border->polygons);
    tin_release(context, border->ends);
    *border = (tin_border){0};
}
