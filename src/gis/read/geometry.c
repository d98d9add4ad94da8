/* From geometries to samples. */
#include "gis/read/batches.h"
#include "gis/read/datasets.h"

static tin_status read_vertices(tin_samples *samples, OGRGeometryH geometry, const double *height,
                                int64_t id) {
    const bool has_z = OGR_G_Is3D(geometry);
    const int count = OGR_G_GetPointCount(geometry);
    const size_t before = samples->count;
    double first[3] = {NAN, NAN, NAN};
    for (int i = 0; i < count; i++) {
        double p[3];
        OGR_G_GetPoint(geometry, i, &p[0], &p[1], &p[2]);
        if (i == 0)
            memcpy(first, p, sizeof p);
        else if (i == count - 1 && p[0] == first[0] && p[1] == first[1] && p[2] == first[2])
            return tin_samples_link(samples, before, true); /* it only closes a ring */
        TIN_TRY(tin_samples_add(samples, p[0], p[1], height ? *height : has_z ? p[2] : NAN, id));
    }
    return tin_samples_link(samples, before, false);
}

/* GDAL limits how deeply collections nest. */
tin_status tin_read_geometry(tin_samples *samples, OGRGeometryH geometry, const double *height,
                             int64_t id) {
    if (!geometry || OGR_G_IsEmpty(geometry)) {
        tin_samples_skip(samples, TIN_SKIP_NO_POSITION, id);
        return TIN_OK;
    }
    const int parts = OGR_G_GetGeometryCount(geometry);
    for (int i = 0; i < parts; i++)
        TIN_TRY(tin_read_geometry(samples, OGR_G_GetGeometryRef(geometry, i), height, id));
    return parts ? TIN_OK : read_vertices(samples, geometry, height, id);
}

static tin_status read_wkb(void *user, const unsigned char *wkb, size_t size, int64_t id) {
    tin_samples *samples = user;
    static const unsigned char point_z[] = {wkbNDR, 1001 & 0xff, 1001 >> 8, 0, 0};
    double p[3];
    if (CPL_IS_LSB && size == sizeof point_z + sizeof p &&
        memcmp(wkb, point_z, sizeof point_z) == 0) {
        memcpy(p, wkb + sizeof point_z, sizeof p);
        return tin_samples_add(samples, p[0], p[1], p[2], id);
    }
    OGRGeometryH geometry = NULL;
    if (size > 0 && OGR_G_CreateFromWkbEx(wkb, NULL, &geometry, size) != OGRERR_NONE)
        return tin_bad_input(samples->session->context, "the geometry of feature %lld is damaged",
                             (long long)id);
    const tin_status status = tin_read_geometry(samples, geometry, NULL, id);
    OGR_G_DestroyGeometry(geometry);
    return status;
}

tin_status tin_read_batches(tin_samples *samples, OGRLayerH layer, GIntBig expected,
                            bool *is_done) {
    return tin_each_wkb(samples->session, layer, expected, read_wkb, samples, is_done);
}
