#include "gis/read/stored_tin.h"

#include "gis/formats.h"
#include "gis/metadata.h"
#include "gis/read/batches.h"
#include "gis/read/features.h"

uint64_t tin_triangle_hash(const double corners[9]) {
    uint64_t sum = 0;
    for (const double *p = corners; p < corners + 9; p += 3)
        sum += tin_scramble(tin_point_hash((tin_point){p[0], p[1]})) ^
               tin_point_hash((tin_point){p[2], 0});
    return tin_scramble(sum);
}

static tin_status add_triangle(tin_stored *tin, const double corners[9], tin_claim claim) {
    tin_context *context = tin->session->context;
    tin->hash += tin->frame ? 0 : tin_triangle_hash(corners);
    if (tin->keeps_no_corners) {
        tin->count++;
        return tin_check_cancel(context);
    }
    if (tin->count == tin->room) {
        const size_t room = 2 * tin->room + 1024;
        TIN_TRY(tin_resize(context, &tin->corners, 9 * room));
        if (!tin->frame)
            TIN_TRY(tin_resize(context, &tin->claims, room));
        tin->room = room;
    }
    if (!tin->frame)
        tin->claims[tin->count] = claim;
    memcpy(tin->corners + 9 * tin->count++, corners, 9 * sizeof *corners);
    return tin_check_cancel(context);
}

static tin_status add_face(void *tin, const double corners[9]) {
    return add_triangle(tin, corners, TIN_NO_CLAIM);
}

/* A polygon, or the closed line that DXF has in its place. */
static tin_status take_corners(const tin_stored *tin, GIntBig id, OGRGeometryH ring,
                               double corners[12]) {
    while (ring && OGR_G_GetGeometryCount(ring) == 1)
        ring = OGR_G_GetGeometryRef(ring, 0);
    const bool has_four =
        ring && OGR_G_GetGeometryCount(ring) == 0 && OGR_G_GetPointCount(ring) == 4;
    const int stride = 3 * sizeof *corners;
    if (has_four)
        OGR_G_GetPoints(ring, corners, stride, corners + 1, stride, corners + 2, stride);
    if (!has_four || corners[0] != corners[9] || corners[1] != corners[10])
        return tin_bad_input(tin->session->context,
                             "feature %lld is not a triangle, so this is no TIN", id);
    if (!OGR_G_Is3D(ring))
        corners[2] = corners[5] = corners[8] = NAN;
    return TIN_OK;
}

/* One feature may hold a whole surface, as a multipatch does. */
static tin_status add_shape(tin_stored *tin, GIntBig id, OGRGeometryH shape) {
    const OGRwkbGeometryType type = shape ? wkbFlatten(OGR_G_GetGeometryType(shape)) : wkbNone;
    if (type == wkbMultiPolygon || type == wkbTIN || type == wkbPolyhedralSurface ||
        type == wkbGeometryCollection) {
        for (int i = 0; i < OGR_G_GetGeometryCount(shape); i++)
            TIN_TRY(add_shape(tin, id, OGR_G_GetGeometryRef(shape, i)));
        return TIN_OK;
    }
    double corners[12];
    TIN_TRY(take_corners(tin, id, shape, corners));
    return add_face(tin, corners);
}

static tin_status add_feature(void *user, OGRFeatureH feature) {
    tin_stored *tin = user;
    if (tin->frame)
        return add_shape(tin, OGR_F_GetFID(feature), OGR_F_GetGeometryRef(feature));
    double corners[12];
    TIN_TRY(take_corners(tin, OGR_F_GetFID(feature), OGR_F_GetGeometryRef(feature), corners));
    double value[TIN_CLAIM_FIELDS];
    for (int i = 0; i < TIN_CLAIM_FIELDS; i++) {
        const int field = tin->claim_field[i];
        /* A triangle with no support has no errors; for any other, null is a false claim. */
        const bool is_void =
            field < 0 || (tin->claim_field[3] >= 0 && (i == 1 || i == 2) &&
                          OGR_F_GetFieldAsDouble(feature, tin->claim_field[3]) == 0);
        value[i] = is_void ? NAN : OGR_F_GetFieldAsDouble(feature, field);
    }
    return add_triangle(tin, corners,
                        (tin_claim){value[0], value[1], value[2], value[3], value[4], value[5]});
}

static tin_status add_wkb(void *user, const unsigned char *wkb, size_t size, int64_t id) {
    static const unsigned char triangle[] = {wkbNDR, 1003 & 0xff, 1003 >> 8, 0, 0, 1, 0,
                                             0,      0,           4,         0, 0, 0};
    double corners[12];
    if (CPL_IS_LSB && size == sizeof triangle + sizeof corners &&
        memcmp(wkb, triangle, sizeof triangle) == 0) {
        memcpy(corners, wkb + sizeof triangle, sizeof corners);
        if (corners[0] == corners[9] && corners[1] == corners[10])
            return add_face(user, corners);
    }
    OGRGeometryH shape = NULL;
    if (size > 0)
        (void)OGR_G_CreateFromWkbEx(wkb, NULL, &shape, size);
    const tin_status status = add_shape(user, id, shape);
    OGR_G_DestroyGeometry(shape);
    return status;
}

static tin_status read_shapes(tin_stored *tin, GDALDatasetH dataset, OGRLayerH layer) {
    tin_session *session = tin->session;
    tin_source_take_crs(session, &tin->frame->source, dataset, layer);
    char **names = NULL;
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(layer);
    for (int i = 0; i < OGR_FD_GetFieldCount(fields); i++)
        names = CSLAddString(names, OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(fields, i)));
    if (OGR_L_TestCapability(layer, OLCIgnoreFields))
        OGR_L_SetIgnoredFields(layer, (const char **)names);
    CSLDestroy(names);
    bool is_done = false;
    tin_gdal_forget(session);
    if (tin_dataset_has(dataset, TIN_READS_IN_BATCHES))
        TIN_TRY(tin_each_wkb(session, layer, OGR_L_GetFeatureCount(layer, TRUE), add_wkb, tin,
                             &is_done));
    if (is_done)
        return TIN_OK;
    tin->count = 0;
    return tin_each_feature(session, layer, add_feature, tin);
}

static int fitness_as_tin(OGRLayerH layer) {
    return EQUAL(OGR_L_GetName(layer), TIN_USUAL_LAYER)
               ? 2
               : OGR_L_FindFieldIndex(layer, "nb1", TRUE) >= 0;
}

static void load_sidecar(tin_stored *tin, const char *path, const char *layer) {
    char *sidecar = tin_sidecar_path(path, layer);
    if (!tin->metadata && tin_path_exists(sidecar))
        tin->metadata = CSLLoad2(sidecar, 1000, -1, NULL);
    CPLFree(sidecar);
}

static tin_status read_layer(tin_stored *tin, GDALDatasetH dataset, const char *path,
                             const char *name) {
    tin_session *session = tin->session;
    OGRLayerH layer = NULL;
    TIN_TRY(tin_note_dataset(session, dataset));
    TIN_TRY(tin_pick_layer(session, dataset, name, "--tin-layer", fitness_as_tin, &layer));
    tin->crs = tin_crs_copy(OGR_L_GetSpatialRef(layer));
    tin->layer_name = CPLStrdup(OGR_L_GetName(layer));
    tin->metadata = tin_metadata_detach(layer);
    tin->has_own_metadata = tin->metadata != NULL;
    load_sidecar(tin, path, OGR_L_GetName(layer));
    load_sidecar(tin, path, NULL);
    TIN_TRY(tin_metadata_check(session->context, tin->metadata));
    static const char *const claimed[] = {"n_samples", "rmse",  "max_err",
                                          "n_support", "reach", "tri_id"};
    for (int i = 0; i < TIN_CLAIM_FIELDS; i++)
        tin->claim_field[i] = OGR_L_FindFieldIndex(layer, claimed[i], TRUE);
    return tin->frame ? read_shapes(tin, dataset, layer)
                      : tin_each_feature(session, layer, add_feature, tin);
}

tin_status tin_stored_read(tin_session *session, const char *path, const char *layer,
                           tin_stored *tin) {
    tin->session = session;
    /* The sidecar of a gzipped file is named after what is inside. */
    tin_path plain =
        tin_path_join("", STARTS_WITH(path, "/vsigzip/") ? path + strlen("/vsigzip/") : path);
    tin_path whole = tin_path_join("", path);
    if (EQUAL(CPLGetExtension(path), "gz")) {
        whole = tin_path_join("", CPLSPrintf("/vsigzip/%s", plain.text));
        plain.text[strlen(plain.text) - strlen(".gz")] = '\0';
    }
    bool is_mesh = false;
    TIN_TRY(tin_read_mesh(session, whole.text, layer, tin->frame, add_face, tin, &is_mesh));
    if (is_mesh) {
        load_sidecar(tin, plain.text, NULL);
        return tin_metadata_check(session->context, tin->metadata);
    }
    tin_gdal_forget(session);
    GDALDatasetH dataset =
        GDALOpenEx(whole.text, GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR, NULL, NULL, NULL);
    if (!dataset)
        return tin_bad_input(session->context, "it cannot be opened: %s", tin_gdal_cause(session));
    const tin_status status = read_layer(tin, dataset, plain.text, layer);
    GDALClose(dataset);
    return status;
}

static tin_status transform_corners(const tin_stored *tin, tin_crs from, tin_crs to,
                                    bool is_in_metres) {
    const size_t count = 3 * tin->count;
    double *x = NULL;
    TIN_TRY(tin_resize(tin->session->context, &x, 3 * count));
    for (size_t i = 0; i < 3 * count; i++)
        x[i % 3 * count + i / 3] = tin->corners[i];
    const tin_status status = (is_in_metres ? tin_transform : tin_transform_stated)(
        tin->session, from, to, (tin_coordinates){x, x + count, x + 2 * count, count});
    for (size_t i = 0; i < 3 * count; i++)
        tin->corners[i] = x[i % 3 * count + i / 3];
    tin_release(tin->session->context, x);
    return status;
}

/* A format's own account of a planar CRS may have lost details, so the metadata's stands for it.
 * But a format that knows only longitude and latitude has converted to them. */
tin_status tin_stored_to_working_crs(tin_stored *tin, char **metadata) {
    if (!tin_metadata_get(metadata, "FORMAT"))
        return TIN_OK;
    tin_crs working = NULL;
    tin_crs written = NULL;
    tin_status status = tin_metadata_crs(tin->session, metadata, "WORKING_CRS", &working);
    TIN_THEN(status, tin_metadata_crs(tin->session, metadata, "OUTPUT_CRS", &written));
    tin_crs from =
        tin->crs && (tin->has_own_metadata || tin_crs_is_geographic(tin->crs)) ? tin->crs : written;
    tin_crs as_stored = tin_crs_for_file(working);
    tin->was_transformed =
        working && from && !tin_crs_equal(from, working) && !tin_crs_equal(from, as_stored);
    tin_crs_free(as_stored);
    if (status == TIN_OK && tin->was_transformed)
        status =
            transform_corners(tin, from, working, tin_metadata_get(metadata, "OUTPUT_IN_METRES"));
    tin_crs_free(written);
    tin_crs_free(tin->crs);
    tin->crs = working;
    return status;
}

/* No transformation has an exact inverse, so a corner may come back a tenth of a millimetre off. */
double tin_stored_slack(const tin_stored *tin) {
    return tin->was_transformed ? 1e-4 / tin_crs_map_unit(tin->crs) : 0;
}

static tin_status snap_to_sites(tin_stored *tin, const tin_sites *sites) {
    const double reach = tin_stored_slack(tin);
    const double *xy = tin_sites_xy(sites);
    tin_kdtree *tree = NULL;
    TIN_TRY(tin_kdtree_create(tin->session->context, xy, tin_sites_count(sites), &tree));
    for (size_t i = 0; i < 3 * tin->count; i++) {
        double *corner = tin->corners + 3 * i;
        const size_t site = tin_kdtree_nearest(tree, corner[0], corner[1]);
        if (!(hypot(corner[0] - xy[2 * site], corner[1] - xy[2 * site + 1]) <= reach))
            continue;
        memcpy(corner, xy + 2 * site, 2 * sizeof *xy);
        if (fabs(corner[2] - tin_sites_z(sites)[site]) <= reach)
            corner[2] = tin_sites_z(sites)[site];
    }
    tin_kdtree_free(tree);
    return TIN_OK;
}

tin_status tin_stored_judge(tin_stored *tin, const tin_sites *sites, tin_promises promises,
                            double line_deviation, tin_model **model) {
    tin_context *context = tin->session->context;
    promises.build.line_tolerance = promises.triangulation.line_tolerance =
        fmax(line_deviation, 0) + tin_stored_slack(tin);
    if ((promises.is_through_samples || promises.build.borrow) && tin->was_transformed)
        TIN_TRY(snap_to_sites(tin, sites));
    TIN_TRY(promises.is_through_samples
                ? tin_model_create_through(context, sites, &promises.triangulation, model)
                : tin_model_create(context, sites, &promises.build, model));
    return tin_model_deliver(model, tin_model_adopt(*model, tin->corners, tin->claims, tin->count));
}

void tin_stored_clear(tin_stored *tin) {
    if (!tin->session)
        return;
    tin_release(tin->session->context, tin->corners, tin->claims);
    CSLDestroy(tin->metadata);
    CPLFree(tin->layer_name);
    tin_crs_free(tin->crs);
}
