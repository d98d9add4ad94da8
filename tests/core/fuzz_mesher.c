/* A libFuzzer target: any bytes become bounds and sites. A build must give a mesh that verifies
 * from scratch, or a refusal that the bounds or the sites explain. */
#include "geometry/point.h"
#include "tinsmith.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    HEADER = 4,
    MOST_SITES = 400
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool holds, const tin_context *context, const char *what) {
    if (holds)
        return;
    (void)fprintf(stderr, "%s (last message: %s)\n", what, tin_context_message(context));
    abort();
}

/* Small integers make ties and lines; the third byte of a site scales it, to make far outliers. */
static size_t read_sites(const uint8_t *data, size_t size, uint8_t style, double *x, double *y,
                         double *z) {
    static const double offsets[] = {0, -100, 3e7, 1e15};
    static const double units[] = {1, 0.1, 1e-9, 1e20};
    const size_t stride = style & 16 ? 16 : 3;
    size_t count = 0;
    for (; count < MOST_SITES && stride * (count + 1) <= size; count++) {
        const uint8_t *bytes = data + stride * count;
        const double unit = ldexp(units[style >> 2 & 3], bytes[2] < 224 ? 0 : 2 * (bytes[2] - 240));
        x[count] = offsets[style & 3] + unit * bytes[0];
        y[count] = offsets[style & 3] + unit * bytes[1];
        z[count] = bytes[2];
        if (stride == 16) {
            memcpy(&x[count], bytes, sizeof *x);
            memcpy(&y[count], bytes + sizeof *x, sizeof *y);
        }
    }
    return count;
}

static void recheck(tin_context *context, const tin_model *model, const tin_sites *sites,
                    const tin_build_options *options) {
    static double corners[9 * 4 * MOST_SITES];
    const size_t count = tin_model_triangle_count(model);
    require(count <= (size_t)4 * MOST_SITES, context, "far too many triangles");
    for (size_t i = 0; i < 3 * count; i++) {
        const size_t vertex = tin_model_triangles(model)[i];
        memcpy(corners + 3 * i, tin_model_xy(model) + 2 * vertex, 2 * sizeof *corners);
        corners[3 * i + 2] = tin_model_z(model)[vertex];
    }
    tin_verdict *verdict = NULL;
    require(tin_verify(context, corners, NULL, count, sites, options, &verdict) == TIN_OK, context,
            "cannot verify");
    for (tin_fault fault = 0; tin_fault_name(fault); fault++) {
        const bool excused = options->best_effort &&
                             (fault == TIN_FAULT_TOO_FEW_SITES ||
                              fault == TIN_FAULT_TOO_MANY_SITES || fault == TIN_FAULT_DEGREE);
        require(excused || tin_verdict_faults(verdict, fault, NULL) == 0, context,
                tin_fault_name(fault));
    }
    tin_verdict_free(verdict);
}

/* Whether the closest sites are a million roundings apart. */
static bool is_separable(tin_context *context, const tin_sites *sites) {
    tin_spacing spacing = {.size = sizeof spacing};
    require(tin_sites_spacing(context, sites, &spacing) == TIN_OK, context, "no spacing");
    double size = 0;
    for (size_t i = 0; i < 2 * tin_sites_count(sites); i++)
        size = tin_max(size, fabs(tin_sites_xy(sites)[i]));
    return spacing.min > 1e-10 * size;
}

/* Plain Delaunay, and whatever it starts from, never fails on sites that span a surface. */
static void triangulate(tin_context *context, const tin_sites *sites,
                        const uint8_t header[HEADER]) {
    tin_triangulate_options options;
    tin_triangulate_defaults(&options);
    options.max_degree = header[0] & 1 ? 0 : 5U + header[0] / 2U % 6U;
    options.start = header[1] & 3;
    options.optimize = header[1] >> 2 & 3;
    options.reduce = header[2] % 3;
    options.pick = header[2] & 4   ? TIN_PICK_AUTO
                   : header[2] & 8 ? TIN_PICK_HIGHEST
                                   : TIN_PICK_RANDOM;
    tin_model *model = NULL;
    tin_voronoi *voronoi = NULL;
    const tin_status status = tin_triangulate(context, sites, &options, &model);
    const bool only_degree = strstr(tin_context_message(context), "degree") &&
                             !strstr(tin_context_message(context), "sites that are no") &&
                             !strstr(tin_context_message(context), "overlap");
    require(status == TIN_OK || status == TIN_ERROR_INPUT ||
                (status == TIN_ERROR_BOUND && options.max_degree > 0 && only_degree),
            context, "cannot triangulate");
    require(!model || tin_voronoi_create(context, model, &voronoi) == TIN_OK, context, "no cells");
    tin_voronoi_free(voronoi);
    tin_model_free(model);
}

static void build(tin_context *context, const tin_sites *sites, const uint8_t header[HEADER]) {
    const bool loose = header[1] < 128;
    tin_build_options options;
    tin_build_defaults(&options);
    options.min_samples = 1U + header[0] % 12U;
    options.max_samples = loose ? 0 : options.min_samples + header[1] % 16U;
    options.max_degree = loose ? 8 : 2U + header[2] % 8U;
    options.domain = !loose && header[2] & 8 ? TIN_DOMAIN_HULL : TIN_DOMAIN_AUTO;
    options.best_effort = !loose && header[2] & 16;
    options.method = header[3] & 32 ? TIN_METHOD_STAGED : TIN_METHOD_SEARCH;
    tin_model *model = NULL;
    const tin_status status = tin_build(context, sites, &options, &model);
    if (status == TIN_OK)
        recheck(context, model, sites, &options);
    else if (status != TIN_ERROR_INPUT)
        require(status == TIN_ERROR_BOUND && !(loose && is_separable(context, sites)), context,
                "refused without cause");
    tin_model_free(model);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static double x[MOST_SITES], y[MOST_SITES], z[MOST_SITES];
    if (size < HEADER)
        return 0;
    const size_t count = read_sites(data + HEADER, size - HEADER, data[3], x, y, z);
    tin_context *context = NULL;
    tin_sites *sites = NULL;
    require(tin_context_create(NULL, NULL, &context) == TIN_OK, context, "no context");
    if (tin_sites_create(context, x, y, z, count, NULL, &sites) == TIN_OK)
        (data[3] & 64 ? triangulate : build)(context, sites, data);
    tin_sites_free(sites);
    tin_context_free(context);
    return 0;
}
