#include "model/bounds.h"

#include "spline/patch_test.h"

void tin_build_options_init(tin_build_options *options, size_t size) {
    const tin_build_options defaults = {.size = sizeof defaults,
                                        .min_samples = 10,
                                        .max_degree = 8,
                                        .min_angle_deg = 25,
                                        .fit_degree = 3,
                                        .line_tolerance = TIN_AUTO};
    tin_export_options(&defaults, options, size);
}

static tin_status check_degree(tin_context *context, uint32_t max_degree) {
    if (max_degree != 1)
        return TIN_OK;
    return tin_bad_option(context, "the maximum degree must be 2 or more, or 0 for no bound");
}

static tin_status check_distances(tin_context *context, double max_gap, double line_tolerance) {
    if (max_gap != 0 && !(max_gap >= TIN_MIN_COORDINATE && max_gap <= TIN_MAX_COORDINATE))
        return tin_bad_option(context, "the largest gap must be a distance");
    if (line_tolerance != TIN_AUTO &&
        !(line_tolerance >= 0 && line_tolerance <= TIN_MAX_COORDINATE))
        return tin_bad_option(context, "the line tolerance must be a distance");
    return TIN_OK;
}

static tin_status check_error(tin_context *context, double max_error) {
    if (max_error == 0 || (max_error >= TIN_MIN_COORDINATE && max_error <= TIN_MAX_HEIGHT))
        return TIN_OK;
    return tin_bad_option(context, "the largest error must be a difference in height");
}

tin_status tin_bounds_resolve(tin_context *context, const tin_build_options *options,
                              tin_build_options *bounds) {
    tin_build_defaults(bounds);
    TIN_TRY(tin_adopt_options(context, options, bounds));
    if (bounds->min_samples < 1 || bounds->min_samples > TIN_MAX_SAMPLES)
        return tin_bad_option(context, "the minimum of samples in a triangle must be from 1 to %d",
                              TIN_MAX_SAMPLES);
    if (bounds->max_samples == 0)
        bounds->max_samples = 3 * bounds->min_samples - 1;
    if (bounds->max_samples < bounds->min_samples)
        return tin_bad_option(context,
                              "the maximum of samples in a triangle, %u, is under the minimum, %u",
                              bounds->max_samples, bounds->min_samples);
    TIN_TRY(check_degree(context, bounds->max_degree));
    if (bounds->max_degree == 0)
        bounds->max_degree = UINT32_MAX;
    if ((unsigned)bounds->domain > TIN_DOMAIN_HULL || (unsigned)bounds->method > TIN_METHOD_STAGED)
        return tin_bad_option(context, "the kind of domain or the method is unknown");
    if (!(bounds->min_angle_deg >= 0 && bounds->min_angle_deg <= 60))
        return tin_bad_option(context, "the smallest angle must be from 0 to 60");
    if (bounds->fit_degree < 1 || bounds->fit_degree > TIN_MAX_FIT_DEGREE)
        return tin_bad_option(context, "the degree of the fit must be from 1 to %d",
                              TIN_MAX_FIT_DEGREE);
    if (bounds->max_condition != 0 && !(bounds->max_condition >= 1 && bounds->max_condition <= 1e7))
        return tin_bad_option(context, "the largest condition number must be from 1 to 1e7");
    TIN_TRY(check_distances(context, bounds->max_gap, bounds->line_tolerance));
    TIN_TRY(check_error(context, bounds->max_error));
    if (bounds->borrow && bounds->line_tolerance == TIN_AUTO)
        bounds->line_tolerance = 0;
    bounds->promises_gap &= bounds->max_gap > 0;
    if (bounds->domain == TIN_DOMAIN_HULL &&
        (bounds->max_gap > 0 || tin_has_domain(bounds->constraints)))
        return tin_bad_option(
            context, "the hull cannot be the domain together with polygons or a largest gap");
    if (bounds->method == TIN_METHOD_STAGED &&
        (bounds->max_gap > 0 || tin_has_lines(bounds->constraints)))
        return tin_bad_option(context, "the staged method knows no polygons, gaps or breaklines");
    return TIN_OK;
}

void tin_triangulate_options_init(tin_triangulate_options *options, size_t size) {
    const tin_triangulate_options defaults = {
        .size = sizeof defaults, .max_degree = 8, .line_tolerance = TIN_AUTO};
    tin_export_options(&defaults, options, size);
}

tin_status tin_triangulation_resolve(tin_context *context, const tin_triangulate_options *options,
                                     tin_triangulate_options *resolved) {
    tin_triangulate_defaults(resolved);
    TIN_TRY(tin_adopt_options(context, options, resolved));
    if ((unsigned)resolved->start > TIN_START_RANDOM ||
        (unsigned)resolved->optimize > TIN_OPTIMIZE_NONE ||
        (unsigned)resolved->reduce > TIN_REDUCE_NONE || (unsigned)resolved->pick > TIN_PICK_RANDOM)
        return tin_bad_option(context, "a method of triangulating is unknown");
    if (resolved->pick == TIN_PICK_NEIGHBOUR && resolved->reduce == TIN_REDUCE_ADD)
        return tin_bad_option(context,
                              "a neighbour can be picked only for removing, not for adding");
    TIN_TRY(check_distances(context, resolved->max_gap, resolved->line_tolerance));
    TIN_TRY(check_error(context, resolved->max_error));
    if (resolved->max_vertices == 1 || resolved->max_vertices == 2)
        return tin_bad_option(context, "a TIN has 3 vertices or more");
    if (tin_approximates(resolved) &&
        (resolved->start || resolved->optimize || resolved->reduce || resolved->pick))
        return tin_bad_option(context,
                              "a TIN within an error, or of a given size, has a method of its own");
    return check_degree(context, resolved->max_degree);
}

static bool is_ill(tin_gram *gram, const tin_build_options *bounds) {
    return tin_gram_condition(gram, 0) > tin_safe_condition(bounds->max_condition);
}

/* Of the two triangles at an edge, as they are or after its flip: how many fall short by their own
 * sites. There is a margin, so that the rounding of another order of the sites cannot change that.
 */
static int short_triangles(const tin_mesh *mesh, const tin_sites *sites, const tin_buckets *buckets,
                           const tin_build_options *bounds, uint32_t edge, bool is_flipped) {
    const uint32_t half[2] = {edge, mesh->twin[edge]};
    int found = 0;
    for (int i = 0; i < 2; i++) {
        const tin_point corner[3] = {tin_tip(mesh, half[i]), tin_tail(mesh, half[i]),
                                     is_flipped ? tin_tip(mesh, half[!i])
                                                : tin_head(mesh, half[i])};
        tin_gram gram;
        tin_gram_start(&gram, corner, bounds->fit_degree);
        uint32_t count = 0;
        for (int k = 0; k < 2; k++) {
            for (uint32_t s = buckets->first[half[k] / 3]; s != TIN_NONE; s = buckets->next[s]) {
                if (is_flipped ? tin_triangle_side(corner, sites->xy[s]) < 0 : k != i)
                    continue;
                count++;
                if (bounds->max_condition > 0)
                    tin_gram_add(&gram, sites->xy[s]);
            }
        }
        found +=
            count < bounds->min_samples || (bounds->max_condition > 0 && is_ill(&gram, bounds));
    }
    return found;
}

/* Of the triangle that a flip would leave at the half-edge's origin. */
static bool flipped_patch_fits(const tin_mesh *mesh, const tin_sites *sites,
                               const tin_buckets *buckets, const tin_build_options *bounds,
                               uint32_t edge) {
    const uint32_t twin = mesh->twin[edge];
    const tin_point corner[3] = {tin_tip(mesh, edge), tin_tail(mesh, edge), tin_tip(mesh, twin)};
    tin_patch_test test;
    if (bounds->max_error == 0)
        return false;
    tin_patch_test_start(&test, corner, bounds->fit_degree, bounds->max_error);
    do {
        for (int k = 0; k < 2; k++)
            for (uint32_t s = buckets->first[(k ? twin : edge) / 3]; s != TIN_NONE;
                 s = buckets->next[s])
                if (tin_triangle_side(corner, sites->xy[s]) >= 0)
                    tin_patch_test_add(&test, sites->xy[s], sites->z[s]);
    } while (tin_patch_test_again(&test));
    return test.error <= bounds->max_error;
}

bool tin_flip_keeps_bounds(const tin_mesh *mesh, const tin_sites *sites, const tin_buckets *buckets,
                           const tin_build_options *bounds, uint32_t edge) {
    const uint32_t half[2] = {edge, mesh->twin[edge]};
    const uint32_t c = tin_mesh_apex(mesh, half[0]);
    const uint32_t d = tin_mesh_apex(mesh, half[1]);
    if (mesh->degree[c] >= bounds->max_degree || mesh->degree[d] >= bounds->max_degree)
        return false;
    if (!buckets->first)
        return true;
    uint32_t count[2] = {0, 0};
    for (int i = 0; i < 2; i++) {
        for (uint32_t s = buckets->first[half[i] / 3]; s != TIN_NONE; s = buckets->next[s]) {
            const int side = tin_orient(mesh->point[c], mesh->point[d], sites->xy[s]);
            if (side == 0 &&
                !(bounds->borrow && tin_point_equal(sites->xy[s], tin_tip(mesh, half[i]))))
                return false;
            count[0] += side <= 0;
            count[1] += side >= 0;
        }
    }
    for (int i = 0; i < 2; i++)
        if (count[i] > bounds->max_samples &&
            !flipped_patch_fits(mesh, sites, buckets, bounds, half[!i]))
            return false;
    return short_triangles(mesh, sites, buckets, bounds, edge, true) <=
           (bounds->borrow ? short_triangles(mesh, sites, buckets, bounds, edge, false) : 0);
}
