/* Moves points between systems, and says when the best way to do so is not installed. */
#include "gis/crs.h"

#include <proj.h>

#define BATCH 1024

typedef struct mover {
    tin_session *session;
    tin_crs from;
    tin_crs to;
    bool moves_heights;
    OGRCoordinateTransformationH strict;
    OGRCoordinateTransformationH ballpark; /* made when first needed */
} mover;

static OGRCoordinateTransformationH create(tin_crs from, tin_crs to, bool allows_ballpark) {
    OGRCoordinateTransformationOptionsH options = OCTNewCoordinateTransformationOptions();
    OCTCoordinateTransformationOptionsSetBallparkAllowed(options, allows_ballpark);
    OGRCoordinateTransformationH made = OCTNewCoordinateTransformationEx(from, to, options);
    OCTDestroyCoordinateTransformationOptions(options);
    return made;
}

static PJ *to_proj(PJ_CONTEXT *proj, tin_crs crs) {
    char *wkt = tin_crs_wkt(crs);
    PJ *made = proj_create(proj, wkt);
    CPLFree(wkt);
    return made;
}

/* Longitude and latitude, close enough to choose an operation by. */
static bool locate(tin_crs crs, double *x, double *y) {
    tin_crs world = OSRNewSpatialReference(NULL);
    OSRSetWellKnownGeogCS(world, "CRS84");
    OGRCoordinateTransformationH way = create(crs, world, true);
    const bool found = way && OCTTransform(way, 1, x, y, NULL);
    if (way)
        OCTDestroyCoordinateTransformation(way);
    tin_crs_free(world);
    return found;
}

static void name_missing_grids(PJ_CONTEXT *proj, const PJ *operation, tin_listing *missing) {
    for (int i = 0; i < proj_coordoperation_get_grid_used_count(proj, operation); i++) {
        const char *name = NULL;
        int is_available = 1;
        if (proj_coordoperation_get_grid_used(proj, operation, i, &name, NULL, NULL, NULL, NULL,
                                              NULL, &is_available) &&
            !is_available)
            tin_list(missing, name);
    }
}

/* Without its grid, PROJ falls back in silence on a coarser operation, or on none. */
static void warn_of_missing_grids(const mover *m, double x, double y) {
    PJ_CONTEXT *proj = proj_context_create();
    if (!proj)
        return;
    proj_log_level(proj, PJ_LOG_NONE);
    PJ *from = to_proj(proj, m->from);
    PJ *to = to_proj(proj, m->to);
    PJ_OPERATION_FACTORY_CONTEXT *factory = proj_create_operation_factory_context(proj, NULL);
    tin_listing missing = {""};
    if (from && to && factory) {
        if (locate(m->from, &x, &y))
            proj_operation_factory_context_set_area_of_interest(proj, factory, x - 1e-6, y - 1e-6,
                                                                x + 1e-6, y + 1e-6);
        proj_operation_factory_context_set_spatial_criterion(
            proj, factory, PROJ_SPATIAL_CRITERION_PARTIAL_INTERSECTION);
        proj_operation_factory_context_set_grid_availability_use(proj, factory,
                                                                 PROJ_GRID_AVAILABILITY_IGNORED);
        PJ_OBJ_LIST *ranked = proj_create_operations(proj, from, to, factory);
        PJ *best = ranked && proj_list_get_count(ranked) ? proj_list_get(proj, ranked, 0) : NULL;
        if (best)
            name_missing_grids(proj, best, &missing);
        proj_destroy(best);
        proj_list_destroy(ranked);
    }
    if (missing.text[0])
        tin_warn(
            m->session,
            "the best transformation from %s to %s needs a grid that is not installed (%s), so "
            "a less accurate one is used; projsync installs grids",
            tin_crs_describe(m->from).text, tin_crs_describe(m->to).text, missing.text);
    proj_operation_factory_context_destroy(factory);
    proj_destroy(to);
    proj_destroy(from);
    proj_context_destroy(proj);
}

/* Changes the points only if all of them can be moved, and else returns the first that cannot. */
static size_t try_batch(const mover *m, OGRCoordinateTransformationH way, tin_coordinates points) {
    double x[BATCH];
    double y[BATCH];
    double z[BATCH] = {0};
    int moved[BATCH] = {0};
    const size_t bytes = points.count * sizeof *x;
    memcpy(x, points.x, bytes);
    memcpy(y, points.y, bytes);
    if (m->moves_heights)
        memcpy(z, points.z, bytes);
    if (way)
        OCTTransformEx(way, (int)points.count, x, y, z, moved);
    for (size_t i = 0; i < points.count; i++)
        if (!moved[i] || !isfinite(x[i] + y[i] + z[i]))
            return i;
    memcpy(points.x, x, bytes);
    memcpy(points.y, y, bytes);
    if (m->moves_heights)
        memcpy(points.z, z, bytes);
    return points.count;
}

static tin_status move_roughly(mover *m, tin_coordinates point) {
    const bool is_first = !m->ballpark;
    tin_gdal_forget(m->session);
    if (is_first)
        m->ballpark = create(m->from, m->to, true);
    if (try_batch(m, m->ballpark, point) == 0)
        return tin_bad_input(m->session->context,
                             "%.12g, %.12g cannot be transformed from %s to %s: %s", *point.x,
                             *point.y, tin_crs_describe(m->from).text, tin_crs_describe(m->to).text,
                             tin_gdal_cause(m->session));
    if (is_first)
        tin_warn(m->session,
                 "no datum shift or geoid grid from %s to %s is known or installed, so a ballpark "
                 "transformation is used: positions or heights may be off by many metres",
                 tin_crs_describe(m->from).text, tin_crs_describe(m->to).text);
    return TIN_OK;
}

static tin_coordinates slice(tin_coordinates points, size_t first, size_t count) {
    return (tin_coordinates){points.x + first, points.y + first, points.z + first,
                             MIN(count, points.count - first)};
}

/* Each point's way depends on it alone, so the order of the rows does not matter. */
static tin_status move_all(mover *m, tin_coordinates points) {
    for (size_t first = 0; first < points.count; first += BATCH) {
        TIN_TRY(tin_report_progress(m->session->context, TIN_STAGE_TRANSFORM,
                                    (double)first / (double)points.count));
        const tin_coordinates batch = slice(points, first, BATCH);
        if (try_batch(m, m->strict, batch) == batch.count)
            continue;
        if (!m->strict && m->ballpark && try_batch(m, m->ballpark, batch) == batch.count)
            continue;
        for (size_t i = 0; i < batch.count; i++)
            if (!m->strict || try_batch(m, m->strict, slice(batch, i, 1)) == 0)
                TIN_TRY(move_roughly(m, slice(batch, i, 1)));
    }
    return TIN_OK;
}

static mover mover_for(tin_session *session, tin_crs from, tin_crs to) {
    mover m = {.session = session, .from = OSRClone(from), .to = OSRClone(to)};
    m.moves_heights = tin_crs_height_unit(from) > 0 && tin_crs_height_unit(to) > 0;
    if (!m.moves_heights && tin_crs_height_unit(from) > 0)
        OSRDemoteTo2D(m.from, NULL);
    if (!m.moves_heights && tin_crs_height_unit(to) > 0)
        OSRDemoteTo2D(m.to, NULL);
    m.strict = create(m.from, m.to, false);
    return m;
}

static void clear_mover(mover *m) {
    if (m->strict)
        OCTDestroyCoordinateTransformation(m->strict);
    if (m->ballpark)
        OCTDestroyCoordinateTransformation(m->ballpark);
    tin_crs_free(m->from);
    tin_crs_free(m->to);
    tin_gdal_forget(m->session);
}

bool tin_can_transform_well(tin_session *session, tin_crs from, tin_crs to, const double xyz[3]) {
    if (tin_crs_equal(from, to))
        return true;
    mover m = mover_for(session, from, to);
    double p[3] = {xyz[0], xyz[1], xyz[2]};
    const bool can = try_batch(&m, m.strict, (tin_coordinates){p, p + 1, p + 2, 1}) == 1;
    clear_mover(&m);
    return can;
}

tin_status tin_transform_stated(tin_session *session, tin_crs from, tin_crs to,
                                tin_coordinates points) {
    if (points.count == 0 || tin_crs_equal(from, to))
        return TIN_OK;
    mover m = mover_for(session, from, to);
    warn_of_missing_grids(&m, points.x[0], points.y[0]);
    const tin_status status = move_all(&m, points);
    clear_mover(&m);
    return status;
}

static bool is_bare_lonlat(tin_crs crs) {
    return tin_crs_is_geographic(crs) && OSRGetAxesCount(crs) == 2;
}

tin_status tin_transform(tin_session *session, tin_crs from, tin_crs to, tin_coordinates points) {
    TIN_TRY(tin_transform_stated(session, from, to, points));
    const bool converts = (is_bare_lonlat(to) && tin_crs_height_unit(from) > 0) ||
                          (is_bare_lonlat(from) && tin_crs_height_unit(to) > 0);
    const double factor = converts ? tin_height_factor(from, to) : 1;
    for (size_t i = 0; factor != 1 && i < points.count; i++)
        points.z[i] = points.z[i] * factor + 0.0;
    return TIN_OK;
}

void tin_tell_of_height_factor(tin_session *session, const char *path, tin_crs to, double factor) {
    if (factor != 1)
        tin_note(session, "%s: %s are multiplied by %.10g, into %s of %s", path,
                 factor < 0 ? "depths" : "heights", factor, factor < 0 ? "the heights" : "the unit",
                 tin_crs_describe(to).text);
}
