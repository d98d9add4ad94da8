#include "gis/write/terrain.h"

#include "base/random.h"

#define LEVEL 1e-10 /* a slope at which only rounding points anywhere */

const char *tin_derive_name(tin_derive what) {
    static const char *const names[] = {"height",    "slope",       "aspect",
                                        "hillshade", "uncertainty", "curvature"};
    return names[what];
}

const char *tin_derive_band_name(tin_derive what, int band) {
    if (what != TIN_DERIVE_CURVATURE)
        return tin_derive_name(what);
    return band == 0 ? "curv_prof" : "curv_plan";
}

double tin_terrain_value(const tin_compass *compass, tin_derive what, double dz_dx, double dz_dy) {
    const double east = compass->east[0] * dz_dx + compass->east[1] * dz_dy;
    const double north = compass->north[0] * dz_dx + compass->north[1] * dz_dy;
    const double steepness = sqrt(east * east + north * north);
    if (isnan(steepness) || what == TIN_DERIVE_SLOPE)
        return atan(steepness) * (180 / M_PI);
    if (what == TIN_DERIVE_HILLSHADE) {
        const double light = (M_SQRT1_2 + (east - north) / 2) / sqrt(1 + steepness * steepness);
        return round(1 + 254 * fmax(light, 0));
    }
    return steepness < LEVEL ? NAN : fmod(atan2(-east, -north) * (180 / M_PI) + 360, 360);
}

/* Heights go back into `crs` only where both systems define them. */
static tin_status convert_heights(tin_session *session, tin_crs working, tin_crs crs,
                                  tin_coordinates points) {
    if (tin_crs_height_unit(working) == 0 || tin_crs_height_unit(crs) == 0 ||
        tin_crs_equal(working, crs))
        return TIN_OK;
    double *z = NULL;
    TIN_TRY(tin_resize(session->context, &z, points.count));
    tin_coordinates inside = {points.x, points.y, z, 0};
    for (size_t i = 0; i < points.count; i++) {
        inside.x[inside.count] = points.x[i];
        inside.y[inside.count] = points.y[i];
        z[inside.count] = points.z[i];
        if (!isnan(points.z[i]))
            inside.count++;
    }
    const tin_status status = tin_transform(session, working, crs, inside);
    for (size_t i = 0, next = 0; i < points.count; i++)
        points.z[i] = isnan(points.z[i]) ? NAN : z[next++];
    tin_release(session->context, z);
    return status;
}

static void note_places(tin_places *places, tin_coordinates points) {
    for (size_t i = 0; i < points.count; i++) {
        const uint64_t lot = tin_scramble(++places->seen);
        if (isnan(points.z[i]) || __builtin_ctzll(lot) < places->halvings)
            continue;
        places->x[places->count] = points.x[i];
        places->y[places->count] = points.y[i];
        places->lot[places->count++] = lot;
        while (places->count == TIN_MOST_PLACES) {
            places->halvings++;
            places->count = 0;
            for (size_t k = 0; k < TIN_MOST_PLACES; k++) {
                places->x[places->count] = places->x[k];
                places->y[places->count] = places->y[k];
                places->lot[places->count] = places->lot[k];
                places->count += __builtin_ctzll(places->lot[k]) >= places->halvings;
            }
        }
    }
}

static tin_status find_sigmas(tin_session *session, const tin_terrain *terrain, tin_crs crs,
                              tin_coordinates points, double *sigma) {
    TIN_TRY(tin_surface_uncertainty(session->context, terrain->surface, points.x, points.y,
                                    points.count, sigma));
    const double ratio = tin_crs_height_unit(terrain->working) / tin_crs_height_unit(crs);
    for (size_t i = 0; ratio > 0 && isfinite(ratio) && i < points.count; i++)
        sigma[i] *= ratio;
    return TIN_OK;
}

/* The curvatures of the section down the slope and of the contour. `gradient` has all slopes in x,
 * then those in y. */
static tin_status find_curvatures(tin_context *context, const tin_terrain *terrain,
                                  tin_coordinates points, const double *gradient, double *derived) {
    const size_t count = points.count;
    double *xx = NULL;
    TIN_TRY(tin_resize(context, &xx, 3 * count));
    double *xy = xx + count;
    double *yy = xy + count;
    const tin_status status = tin_surface_second_derivatives(context, terrain->surface, points.x,
                                                             points.y, count, xx, xy, yy);
    const double unit = tin_crs_map_unit(terrain->working);
    const double rise = tin_crs_rise(terrain->working) / unit;
    for (size_t i = 0; status == TIN_OK && i < count; i++) {
        const double length = hypot(gradient[i], gradient[count + i]);
        const double slope = fabs(rise) * length;
        const double c = gradient[i] / length;
        const double s = gradient[count + i] / length;
        const double down = -rise / unit * (xx[i] * c * c + 2 * xy[i] * c * s + yy[i] * s * s);
        const double across = -rise / unit * (xx[i] * s * s - 2 * xy[i] * c * s + yy[i] * c * c);
        derived[i] = slope < LEVEL ? 0 : down / pow(1 + slope * slope, 1.5);
        derived[count + i] = slope < LEVEL ? 0 : across / slope;
    }
    tin_release(context, xx);
    return status;
}

tin_status tin_terrain_sample(tin_session *session, const tin_terrain *terrain, tin_crs crs,
                              tin_coordinates points, double *derived, double *sigma) {
    const size_t count = points.count;
    const bool is_placed = crs && terrain->working;
    const bool is_uncertainty = terrain->what == TIN_DERIVE_UNCERTAINTY;
    for (size_t i = 0; i < count; i++)
        points.z[i] = 0;
    if (is_placed)
        TIN_TRY(tin_transform_stated(session, crs, terrain->working, points));
    if (sigma)
        TIN_TRY(find_sigmas(session, terrain, crs, points, sigma));
    double *gradient = NULL;
    if (terrain->what != TIN_DERIVE_HEIGHT && !is_uncertainty)
        TIN_TRY(tin_resize(session->context, &gradient, 2 * count));
    double *dz_dy = gradient ? gradient + count : NULL;
    tin_status status = terrain->surface
                            ? tin_surface_evaluate(session->context, terrain->surface, points.x,
                                                   points.y, count, points.z, gradient, dz_dy)
                            : tin_ground_evaluate(session->context, terrain->ground, points.x,
                                                  points.y, count, points.z, gradient, dz_dy);
    if (status == TIN_OK && terrain->surface)
        note_places(terrain->places, points);
    if (status == TIN_OK && is_uncertainty && !sigma)
        status = find_sigmas(session, terrain, crs, points, derived);
    const bool is_curvature = terrain->what == TIN_DERIVE_CURVATURE;
    if (status == TIN_OK && gradient && is_curvature)
        status = find_curvatures(session->context, terrain, points, gradient, derived);
    if (status == TIN_OK && is_placed &&
        (terrain->what == TIN_DERIVE_HEIGHT || derived != points.z))
        status = convert_heights(session, terrain->working, crs, points);
    const tin_compass compass = tin_crs_compass(terrain->working);
    for (size_t i = 0; status == TIN_OK && gradient && !is_curvature && i < count; i++)
        derived[i] = tin_terrain_value(&compass, terrain->what, gradient[i], gradient[count + i]);
    tin_release(session->context, gradient);
    return status;
}
