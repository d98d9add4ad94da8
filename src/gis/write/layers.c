#include "gis/write/layers.h"

#include "gis/write/terrain.h"

static void add_point(OGRGeometryH geometry, const tin_coordinates *points, size_t i) {
    OGR_G_AddPoint(geometry, points->x[i], points->y[i], points->z[i]);
}

static OGRGeometryH point_at(const tin_coordinates *points, size_t i) {
    OGRGeometryH point = OGR_G_CreateGeometry(wkbPoint25D);
    add_point(point, points, i);
    return point;
}

/* The ring is filled first: a polygon takes its dimension from the rings that it is given. */
static void add_ring(OGRGeometryH polygon, const tin_view *view, const uint32_t *vertex,
                     size_t length) {
    OGRGeometryH ring = OGR_G_CreateGeometry(wkbLinearRing);
    OGR_G_SetPointCount(ring, (int)length + 1);
    for (size_t i = 0; i <= length; i++) {
        const uint32_t v = vertex[i % length];
        OGR_G_SetPoint(ring, (int)i, view->vertices.x[v], view->vertices.y[v], view->vertices.z[v]);
    }
    OGR_G_AddGeometryDirectly(polygon, ring);
}

/* ---- Triangles ---- */

static size_t triangle_count(const tin_view *view) {
    return tin_model_triangle_count(view->model);
}

static double triangle_id(const tin_view *view, size_t triangle, int detail) {
    (void)detail;
    return tin_model_triangle_number(view->model, triangle) + 1.0;
}

static double vertex_id(const tin_view *view, size_t vertex, int detail) {
    (void)detail;
    return tin_model_vertex_number(view->model, vertex) + 1.0;
}

static OGRGeometryH triangle_geometry(const tin_view *view, size_t triangle) {
    OGRGeometryH polygon = OGR_G_CreateGeometry(wkbPolygon25D);
    add_ring(polygon, view, tin_model_triangles(view->model) + 3 * triangle, 3);
    return polygon;
}

static double corner_id(const tin_view *view, size_t triangle, int corner) {
    return vertex_id(view, tin_model_triangles(view->model)[3 * triangle + (size_t)corner], 0);
}

static double neighbour_id(const tin_view *view, size_t triangle, int corner) {
    const uint32_t neighbour = tin_model_neighbour(view->model, triangle, corner);
    return neighbour == TIN_NONE ? NAN : neighbour + 1.0;
}

static double triangle_value(const tin_view *view, size_t triangle, int value) {
    return tin_model_triangle_value(view->model, triangle, (tin_triangle_value)value);
}

static double terrain_value(const tin_view *view, size_t triangle, int what) {
    return tin_terrain_value(&view->compass, (tin_derive)what,
                             triangle_value(view, triangle, TIN_TRIANGLE_DZ_DX),
                             triangle_value(view, triangle, TIN_TRIANGLE_DZ_DY));
}

static bool has_counts(const tin_view *view, int detail) {
    (void)detail;
    return !view->promises->is_through_samples;
}

static bool has_errors(const tin_view *view, int detail) {
    return has_counts(view, detail) || !isnan(tin_view_error_bound(view));
}

static bool has_patch_errors(const tin_view *view, int detail) {
    return has_counts(view, detail) && !isnan(tin_view_error_bound(view));
}

static bool is_best_effort(const tin_view *view, int detail) {
    (void)detail;
    return view->promises->build.best_effort;
}

static bool borrows(const tin_view *view, int detail) {
    (void)detail;
    return view->promises->build.borrow;
}

static const tin_field triangle_fields[] = {
    {"tri_id", OFTInteger, 0, triangle_id, NULL},
    {"v1", OFTInteger, 0, corner_id, NULL},
    {"v2", OFTInteger, 1, corner_id, NULL},
    {"v3", OFTInteger, 2, corner_id, NULL},
    {"nb1", OFTInteger, 0, neighbour_id, NULL},
    {"nb2", OFTInteger, 1, neighbour_id, NULL},
    {"nb3", OFTInteger, 2, neighbour_id, NULL},
    {"area", OFTReal, TIN_TRIANGLE_AREA, triangle_value, NULL},
    {"min_angle", OFTReal, TIN_TRIANGLE_MIN_ANGLE_DEG, triangle_value, NULL},
    {"slope", OFTReal, TIN_DERIVE_SLOPE, terrain_value, NULL},
    {"aspect", OFTReal, TIN_DERIVE_ASPECT, terrain_value, NULL},
    {"delaunay", OFTInteger, TIN_TRIANGLE_DELAUNAY, triangle_value, NULL},
    {"n_samples", OFTInteger, TIN_TRIANGLE_SITES, triangle_value, has_counts},
    {"rmse", OFTReal, TIN_TRIANGLE_RMSE, triangle_value, has_counts},
    {"max_err", OFTReal, TIN_TRIANGLE_MAX_ERROR, triangle_value, has_errors},
    {"over_err", OFTInteger, TIN_TRIANGLE_OVER_ERROR, triangle_value, has_patch_errors},
    {"plane_err", OFTReal, TIN_TRIANGLE_PLANE_ERROR, triangle_value, has_patch_errors},
    {"fit_cond", OFTReal, TIN_TRIANGLE_FIT_CONDITION, triangle_value, has_counts},
    {"fit_deg", OFTInteger, TIN_TRIANGLE_FIT_DEGREE, triangle_value, has_counts},
    {"n_support", OFTInteger, TIN_TRIANGLE_SUPPORT, triangle_value, borrows},
    {"reach", OFTReal, TIN_TRIANGLE_REACH, triangle_value, borrows},
    {"in_bounds", OFTInteger, TIN_TRIANGLE_IN_BOUNDS, triangle_value, is_best_effort},
};

/* ---- Vertices ---- */

static size_t vertex_count(const tin_view *view) {
    return tin_model_own_vertices(view->model);
}

static OGRGeometryH vertex_geometry(const tin_view *view, size_t vertex) {
    return point_at(&view->vertices, vertex);
}

static double vertex_value(const tin_view *view, size_t vertex, int value) {
    return tin_model_vertex_value(view->model, vertex, (tin_vertex_value)value);
}

static const tin_field vertex_fields[] = {
    {"vertex_id", OFTInteger, 0, vertex_id, NULL},
    {"degree", OFTInteger, TIN_VERTEX_DEGREE, vertex_value, NULL},
    {"on_border", OFTInteger, TIN_VERTEX_ON_BORDER, vertex_value, NULL},
    {"is_sample", OFTInteger, TIN_VERTEX_IS_SAMPLE, vertex_value, NULL},
    {"junction", OFTInteger, TIN_VERTEX_IS_JUNCTION, vertex_value, borrows},
};

/* ---- Edges: a slot is a triangle's corner, and the lower of two triangles has the edge ---- */

static size_t corner_count(const tin_view *view) {
    return 3 * triangle_count(view);
}

static double end_id(const tin_view *view, size_t slot, int end) {
    return corner_id(view, slot / 3, ((int)(slot % 3) + 1 + end) % 3);
}

static OGRGeometryH edge_geometry(const tin_view *view, size_t slot) {
    if (tin_model_neighbour(view->model, slot / 3, (int)(slot % 3)) <
        tin_model_triangle_number(view->model, slot / 3))
        return NULL;
    OGRGeometryH line = OGR_G_CreateGeometry(wkbLineString25D);
    for (size_t end = 1; end <= 2; end++)
        add_point(line, &view->vertices,
                  tin_model_triangles(view->model)[slot - slot % 3 + (slot + end) % 3]);
    return line;
}

static double edge_is_delaunay(const tin_view *view, size_t slot, int detail) {
    (void)detail;
    return tin_model_edge_is_delaunay(view->model, slot / 3, (int)(slot % 3));
}

static double edge_is_breakline(const tin_view *view, size_t slot, int detail) {
    (void)detail;
    return tin_model_edge_is_breakline(view->model, slot / 3, (int)(slot % 3));
}

static const tin_field edge_fields[] = {
    {"v1", OFTInteger, 0, end_id, NULL},
    {"v2", OFTInteger, 1, end_id, NULL},
    {"delaunay", OFTInteger, 0, edge_is_delaunay, NULL},
    {"breakline", OFTInteger, 0, edge_is_breakline, NULL},
};

/* ---- Samples ---- */

static size_t site_count(const tin_view *view) {
    return view->sites.count;
}

static OGRGeometryH site_geometry(const tin_view *view, size_t site) {
    return point_at(&view->sites, site);
}

static double site_value(const tin_view *view, size_t site, int value) {
    const double found = tin_model_site_value(view->model, site, (tin_site_value)value);
    return value == TIN_SITE_TRIANGLE && !isnan(found) ? triangle_id(view, (size_t)found, 0)
                                                       : found;
}

enum {
    SOURCE_FEATURE,
    SOURCE_INPUT
};

static double source_id(const tin_view *view, size_t site, int which) {
    const tin_input *input = view->input;
    if (view->tagged) {
        const int64_t tag = view->tagged[site].tag;
        return which == SOURCE_FEATURE ? tin_tag_id(tag) : (double)tin_tag_input(tag) + 1;
    }
    return which == SOURCE_FEATURE ? (double)tin_site_source_id(input, site)
                                   : (double)tin_site_source_number(input, site);
}

static const tin_field site_fields[] = {
    {"tri_id", OFTInteger, TIN_SITE_TRIANGLE, site_value, NULL},
    {"residual", OFTReal, TIN_SITE_RESIDUAL, site_value, NULL},
    {"b1", OFTReal, TIN_SITE_B1, site_value, NULL},
    {"b2", OFTReal, TIN_SITE_B2, site_value, NULL},
    {"b3", OFTReal, TIN_SITE_B3, site_value, NULL},
    {"src_fid", OFTInteger64, SOURCE_FEATURE, source_id, NULL},
    {"src_input", OFTInteger, SOURCE_INPUT, source_id, NULL},
};

/* ---- Boundary: a slot is a ring, and each shell makes a polygon with the holes after it ---- */

static size_t ring_count(const tin_view *view) {
    if (view->model->placement.vertex)
        return view->outline ? (size_t)OGR_G_GetGeometryCount(view->outline) : 0;
    return tin_model_ring_count(view->model);
}

static OGRGeometryH part_geometry(const tin_view *view, size_t shell) {
    if (view->model->placement.vertex)
        return OGR_G_Clone(OGR_G_GetGeometryRef(view->outline, (int)shell));
    size_t length = 0;
    bool is_hole = false;
    const uint32_t *ring = tin_model_ring(view->model, shell, &length, &is_hole);
    if (is_hole)
        return NULL;
    OGRGeometryH polygon = OGR_G_CreateGeometry(wkbPolygon);
    do {
        add_ring(polygon, view, ring, length);
        ring = tin_model_ring(view->model, ++shell, &length, &is_hole);
    } while (is_hole);
    OGR_G_FlattenTo2D(polygon);
    return polygon;
}

/* ---- Voronoi ---- */

static size_t cell_count(const tin_view *view) {
    return view->cells.count;
}

static OGRGeometryH cell_geometry(const tin_view *view, size_t slot) {
    const tin_cell *cell = &view->cells.cell[slot];
    OGRGeometryH ring = OGR_G_CreateGeometry(wkbLinearRing);
    for (size_t i = 0; i <= cell->corner_count; i++) {
        const size_t corner = cell->first_corner + (i < cell->corner_count ? i : 0);
        OGR_G_AddPoint_2D(ring, view->cells.corners.x[corner], view->cells.corners.y[corner]);
    }
    OGRGeometryH polygon = OGR_G_CreateGeometry(wkbPolygon);
    OGR_G_AddGeometryDirectly(polygon, ring);
    return polygon;
}

static double cell_vertex_id(const tin_view *view, size_t slot, int detail) {
    return vertex_id(view, view->cells.cell[slot].vertex, detail);
}

static const tin_field cell_fields[] = {
    {"vertex_id", OFTInteger, 0, cell_vertex_id, NULL},
};

/* ---- Patches ---- */

static double coefficient(const tin_view *view, size_t triangle, int place) {
    return view
        ->patches[tin_patch_size(view->promises->build.fit_degree) * triangle + (size_t)place];
}

static bool has_coefficient(const tin_view *view, int place) {
    return (size_t)place < tin_patch_size(view->promises->build.fit_degree);
}

#define COEFFICIENT(n)                                                                             \
    { "c" #n, OFTReal, (n)-1, coefficient, has_coefficient }

#define COEFFICIENTS(a, b, c) COEFFICIENT(a), COEFFICIENT(b), COEFFICIENT(c)

static const tin_field patch_fields[] = {
    {"tri_id", OFTInteger, 0, triangle_id, NULL},
    {"fit_deg", OFTInteger, TIN_TRIANGLE_FIT_DEGREE, triangle_value, NULL},
    COEFFICIENTS(1, 2, 3),
    COEFFICIENTS(4, 5, 6),
    COEFFICIENTS(7, 8, 9),
    COEFFICIENTS(10, 11, 12),
    COEFFICIENTS(13, 14, 15),
    COEFFICIENTS(16, 17, 18),
    COEFFICIENTS(19, 20, 21),
    {"degree", OFTInteger, TIN_TRIANGLE_FIT_DEGREE, triangle_value, NULL},
};

/* ---- Support: a slot is a borrowed member ---- */

static size_t member_count(const tin_view *view) {
    return view->members.count;
}

static OGRGeometryH member_geometry(const tin_view *view, size_t slot) {
    return point_at(&view->members, slot);
}

static double borrower_id(const tin_view *view, size_t slot, int detail) {
    size_t triangle = 0;
    for (size_t end = triangle_count(view); end - triangle > 1;) {
        const size_t middle = (triangle + end) / 2;
        *(view->model->support.first[middle] <= slot ? &triangle : &end) = middle;
    }
    return triangle_id(view, triangle, detail);
}

static double member_value(const tin_view *view, size_t slot, int value) {
    const tin_member *member = &view->model->support.member[slot];
    if (value == TIN_MEMBER_DISTANCE)
        return member->distance;
    return value == TIN_MEMBER_SITE ? member->site != TIN_NONE : member->in_sight;
}

static const tin_field member_fields[] = {
    {"tri_id", OFTInteger, 0, borrower_id, NULL},
    {"distance", OFTReal, TIN_MEMBER_DISTANCE, member_value, NULL},
    {"is_sample", OFTInteger, TIN_MEMBER_SITE, member_value, NULL},
    {"in_sight", OFTInteger, TIN_MEMBER_IN_SIGHT, member_value, NULL},
};

#define FIELDS(fields) fields, (int)TIN_COUNT_OF(fields)

const tin_layer tin_layers[TIN_LAYER_KINDS] = {
    {"triangles", wkbPolygon25D, triangle_count, triangle_geometry, FIELDS(triangle_fields), false},
    {"vertices", wkbPoint25D, vertex_count, vertex_geometry, FIELDS(vertex_fields), false},
    {"edges", wkbLineString25D, corner_count, edge_geometry, FIELDS(edge_fields), false},
    {"samples", wkbPoint25D, site_count, site_geometry, FIELDS(site_fields), false},
    {"boundary", wkbPolygon, ring_count, part_geometry, NULL, 0, false},
    {"voronoi", wkbPolygon, cell_count, cell_geometry, FIELDS(cell_fields), false},
    {"patches", wkbPolygon25D, triangle_count, triangle_geometry, FIELDS(patch_fields), true},
    {"support", wkbPoint25D, member_count, member_geometry, FIELDS(member_fields), true},
};

OGRFeatureDefnH tin_layer_define(const tin_layer *layer, const tin_view *view) {
    OGRFeatureDefnH definition = OGR_FD_Create(layer->name);
    OGR_FD_Reference(definition);
    OGR_FD_SetGeomType(definition, layer->geometry_type);
    tin_crs crs = tin_crs_for_file(view->crs);
    OGR_GFld_SetSpatialRef(OGR_FD_GetGeomFieldDefn(definition, 0), crs);
    tin_crs_free(crs);
    for (int i = 0; i < layer->field_count; i++) {
        OGRFieldDefnH field = OGR_Fld_Create(layer->fields[i].name, layer->fields[i].type);
        if (tin_field_is_in_view(&layer->fields[i], view))
            OGR_FD_AddFieldDefn(definition, field);
        OGR_Fld_Destroy(field);
    }
    return definition;
}

void tin_layer_set_fields(const tin_layer *layer, const tin_view *view, size_t slot,
                          OGRFeatureH feature, const int *place) {
    for (int i = 0, next = 0; i < layer->field_count; i++) {
        const tin_field *field = &layer->fields[i];
        if (!tin_field_is_in_view(field, view))
            continue;
        const int index = place ? place[next] : next;
        next++;
        if (index < 0)
            continue;
        const double value = field->value(view, slot, field->detail);
        if (isnan(value))
            OGR_F_SetFieldNull(feature, index);
        else if (field->type == OFTReal)
            OGR_F_SetFieldDouble(feature, index, value);
        else
            OGR_F_SetFieldInteger64(feature, index, tin_whole_value(value));
    }
}
