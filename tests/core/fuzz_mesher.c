/* A libFuzzer target: any bytes become sites, lines and options. A run must give a mesh that
 * verifies from scratch, or a refusal that the options or the sites explain. */
#include "geometry/point.h"
#include "tinsmith.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    HEADER = 4,
    MOST_SITES = 400,
    MOST_LINES = 6,
    MOST_CORNERS = 12
};

/* What the header has no room for is drawn from a seed, if its last bit asks for that. */
typedef struct extras {
    tin_random random;
    bool are_drawn;
    tin_constraints *lines;
    double max_gap;
    double line_tolerance;
    double max_error;
} extras;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static bool chance(extras *e, double probability) {
    return e->are_drawn && tin_random_chance(&e->random, probability);
}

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

/* Rings are stars, the later ones small enough for holes or islands. Lines wander, and may cross.
 */
static void draw_lines(tin_context *context, extras *e, tin_point centre, double size) {
    double xyz[3 * MOST_LINES * MOST_CORNERS];
    size_t lengths[MOST_LINES];
    tin_line_kind kinds[MOST_LINES];
    const size_t rings = chance(e, 0.3) ? 1 + tin_random_below(&e->random, 2) : 0;
    const size_t count = rings + (chance(e, 0.3) ? 1 + tin_random_below(&e->random, 2) : 0);
    double *point = xyz;
    for (size_t i = 0; i < count; i++) {
        kinds[i] = i < rings ? TIN_LINE_RING : TIN_LINE_BREAK;
        lengths[i] = 3 + tin_random_below(&e->random, i < rings ? MOST_CORNERS - 3 : 3);
        const bool has_z = chance(e, 0.5);
        const double row = centre.y + 0.3 * size * tin_random_signed(&e->random);
        for (size_t k = 0; k < lengths[i]; k++, point += 3) {
            const double share = (double)k / (double)lengths[i];
            const double reach = size * (i ? 0.1 : 0.45) * (1 + 0.6 * tin_random_unit(&e->random));
            point[0] = centre.x +
                       (i < rings ? reach * cos(2 * M_PI * share) : size * (0.6 * share - 0.25));
            point[1] = i < rings ? centre.y + reach * sin(2 * M_PI * share)
                                 : row + (i - rings ? 0 : 0.1 * reach);
            point[2] = has_z ? 255 * tin_random_unit(&e->random) : NAN;
        }
    }
    if (count > 0)
        (void)tin_constraints_create(context, xyz, lengths, kinds, count, &e->lines);
    e->max_gap = chance(e, 0.25) ? size * (0.05 + 0.4 * tin_random_unit(&e->random)) : 0;
    e->line_tolerance = chance(e, 0.2) ? 0 : chance(e, 0.2) ? size / 50 : TIN_AUTO;
}

/* One of the two options is NULL. */
static void recheck(tin_context *context, const tin_model *model, const tin_sites *sites,
                    tin_build_options *built, tin_triangulate_options *through) {
    const size_t count = tin_model_triangle_count(model);
    double *corners = malloc(9 * count * sizeof *corners);
    require(corners && count <= (size_t)20 * MOST_SITES, context, "far too many triangles");
    for (size_t i = 0; i < 3 * count; i++) {
        const size_t vertex = tin_model_triangles(model)[i];
        memcpy(corners + 3 * i, tin_model_xy(model) + 2 * vertex, 2 * sizeof *corners);
        corners[3 * i + 2] = tin_model_z(model)[vertex];
    }
    *(built ? &built->line_tolerance : &through->line_tolerance) =
        fmax(tin_verdict_figure(tin_model_verdict(model), TIN_FIGURE_LINE_DEVIATION), 0);
    tin_verdict *verdict = NULL;
    require((built ? tin_verify(context, corners, NULL, count, sites, built, &verdict)
                   : tin_verify_triangulation(context, corners, count, sites, through, &verdict)) ==
                TIN_OK,
            context, "cannot verify");
    for (tin_fault fault = 0; tin_fault_name(fault); fault++) {
        const bool excused =
            (built ? built->best_effort : through->best_effort) &&
            (fault == TIN_FAULT_TOO_FEW_SITES || fault == TIN_FAULT_TOO_MANY_SITES ||
             fault == TIN_FAULT_DEGREE || fault == TIN_FAULT_CONDITION || fault == TIN_FAULT_GAP ||
             fault == TIN_FAULT_VERTEX_COUNT);
        require(excused || tin_verdict_faults(verdict, fault, NULL) == 0, context,
                tin_fault_name(fault));
    }
    tin_verdict_free(verdict);
    free(corners);
}

static tin_fit_options draw_fit(extras *e) {
    tin_fit_options options;
    tin_fit_defaults(&options);
    options.subdivisions = (int32_t)tin_random_below(&e->random, 3) - 1;
    options.smoothing = chance(e, 0.4)   ? TIN_AUTO
                        : chance(e, 0.2) ? 0
                                         : exp(8 * tin_random_signed(&e->random));
    options.tension = chance(e, 0.6) ? TIN_AUTO : tin_random_below(&e->random, 5) / 4.0;
    options.outliers = tin_random_below(&e->random, 3);
    options.has_domain_z = chance(e, 0.2);
    options.domain_z = 100;
    options.max_gap = chance(e, 0.5) ? e->max_gap : 0;
    options.contours = chance(e, 0.1) ? e->lines : NULL;
    return options;
}

static void fit(tin_context *context, const tin_model *model, tin_fit_options options) {
    tin_surface *surface = NULL;
    const tin_status status = tin_fit(context, model, &options, &surface);
    const bool is_free = options.subdivisions == TIN_AUTO && options.smoothing == TIN_AUTO;
    require(status == TIN_OK || status == TIN_ERROR_INPUT ||
                (status == TIN_ERROR_BOUND && !is_free),
            context, "cannot fit");
    const double *xy = tin_model_xy(model) + (size_t)2 * tin_model_triangles(model)[0];
    double z = 0;
    double sigma = 0;
    if (surface && options.max_gap == 0) {
        (void)tin_surface_evaluate(context, surface, xy, xy + 1, 1, &z, NULL, NULL);
        (void)tin_surface_uncertainty(context, surface, xy, xy + 1, 1, &sigma);
    }
    require(isfinite(z), context, "the surface has no height at a vertex");
    require(!(sigma < 0) && !isinf(sigma), context, "the uncertainty makes no sense");
    tin_surface_free(surface);
}

/* That mesh always exists. */
static void fit_on_own_mesh(tin_context *context, const tin_sites *sites, extras *e) {
    const tin_fit_options options = draw_fit(e);
    tin_model *model = NULL;
    const tin_status status =
        tin_fit_mesh(context, sites, e->lines, e->line_tolerance, &options, &model);
    require(status == TIN_OK || status == TIN_ERROR_INPUT, context, "no mesh to fit on");
    if (model)
        fit(context, model, options);
    tin_model_free(model);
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
static void triangulate(tin_context *context, const tin_sites *sites, const uint8_t header[HEADER],
                        extras *e) {
    tin_triangulate_options options;
    tin_triangulate_defaults(&options);
    options.max_degree = header[0] & 1 ? 0 : 5U + header[0] / 2U % 6U;
    options.start = header[1] & 3;
    options.optimize = header[1] >> 2 & 3;
    options.reduce = header[2] % 3;
    options.pick = header[2] & 4   ? TIN_PICK_AUTO
                   : header[2] & 8 ? TIN_PICK_HIGHEST
                                   : TIN_PICK_RANDOM;
    if (options.reduce == TIN_REDUCE_REMOVE && chance(e, 0.3))
        options.pick = TIN_PICK_NEIGHBOUR;
    options.best_effort = chance(e, 0.2);
    options.seed = e->random.state;
    options.constraints = e->lines;
    options.max_gap = e->max_gap;
    options.line_tolerance = e->line_tolerance;
    options.promises_gap = header[1] & 48;
    if (e->max_error > 0) {
        options.start = TIN_START_DELAUNAY;
        options.optimize = TIN_OPTIMIZE_FLIP;
        options.reduce = TIN_REDUCE_ADD;
        options.pick = TIN_PICK_AUTO;
        options.max_vertices = header[2] & 3 ? 0 : 3U + header[2];
        options.max_error = options.max_vertices && header[1] & 1 ? 0 : e->max_error;
    }
    tin_model *model = NULL;
    tin_voronoi *voronoi = NULL;
    const tin_status status = tin_triangulate(context, sites, &options, &model);
    const bool only_degree = (strstr(tin_context_message(context), "mean degree") ||
                              strstr(tin_context_message(context), "too many edges")) &&
                             !strstr(tin_context_message(context), "sites that are no") &&
                             !strstr(tin_context_message(context), "overlap");
    require(status == TIN_OK || status == TIN_ERROR_INPUT ||
                (status == TIN_ERROR_BOUND &&
                 (e->lines || options.max_vertices > 0 || (options.max_degree > 0 && only_degree) ||
                  (e->max_gap > 0 && strstr(tin_context_message(context), "a lone site")) ||
                  (options.promises_gap && e->max_gap > 0 && !is_separable(context, sites)))),
            context, "cannot triangulate");
    require(!model || tin_voronoi_create(context, model, &voronoi) == TIN_OK, context, "no cells");
    tin_voronoi_free(voronoi);
    if (model)
        recheck(context, model, sites, NULL, &options);
    if (model && chance(e, 0.01))
        fit(context, model, draw_fit(e));
    tin_model_free(model);
}

static void build(tin_context *context, const tin_sites *sites, const uint8_t header[HEADER],
                  extras *e) {
    bool loose = header[1] < 128;
    tin_build_options options;
    tin_build_defaults(&options);
    options.min_samples = 1U + header[0] % 12U;
    options.max_samples = loose ? 0 : options.min_samples + header[1] % 16U;
    options.max_degree = loose ? 8 : 2U + header[2] % 8U;
    options.domain = !loose && header[2] & 8 ? TIN_DOMAIN_HULL : TIN_DOMAIN_AUTO;
    options.best_effort = !loose && header[2] & 16;
    options.method = header[3] & 32 ? TIN_METHOD_STAGED : TIN_METHOD_SEARCH;
    if (chance(e, 0.5)) {
        options.min_samples += chance(e, 0.2) ? 12 : 0;
        options.max_samples += options.max_samples && options.min_samples > 12 ? 12 : 0;
        options.fit_degree = 1 + tin_random_below(&e->random, TIN_MAX_FIT_DEGREE);
        options.min_angle_deg = 60 * tin_random_unit(&e->random);
        options.max_condition = chance(e, 0.4) ? exp(14 * tin_random_unit(&e->random)) : 0;
    }
    options.constraints = e->lines;
    options.max_gap = e->max_gap;
    options.line_tolerance = e->line_tolerance;
    if (e->lines || e->max_gap > 0) {
        options.domain = TIN_DOMAIN_AUTO;
        options.method = TIN_METHOD_SEARCH;
    }
    options.promises_gap = header[2] & 96;
    options.borrow = header[2] & 128;
    options.max_error = e->max_error;
    /* It then never fails on counts. */
    const bool is_certain = options.borrow && loose && options.max_condition == 0 &&
                            e->max_gap == 0 && options.min_samples > 2;
    loose &= !e->lines && e->max_gap == 0 && options.max_condition == 0;
    tin_model *model = NULL;
    const tin_status status = tin_build(context, sites, &options, &model);
    if (status == TIN_OK)
        recheck(context, model, sites, &options, NULL);
    else if (status != TIN_ERROR_INPUT)
        require(status == TIN_ERROR_BOUND &&
                    !((loose || is_certain) && is_separable(context, sites)),
                context, "refused without cause");
    if (model && chance(e, 0.05))
        fit(context, model, draw_fit(e));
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
    extras e = {.are_drawn = data[3] & 128 && count > 0, .line_tolerance = TIN_AUTO};
    tin_box box = {{x[0], y[0]}, {x[0], y[0]}};
    for (size_t i = 0; e.are_drawn && i < count; i++) {
        e.random.state = tin_scramble(e.random.state + (uint64_t)z[i] + data[i % size]);
        box = tin_box_around(box, (tin_point){x[i], y[i]});
    }
    e.max_error =
        e.are_drawn && e.random.state % 4 == 0 ? ldexp(1, (int)(e.random.state >> 61)) : 0;
    const double span = tin_magnitude(tin_minus(box.high, box.low));
    if (span > 1e-20 && span < 1e25)
        draw_lines(context, &e, tin_between(box.low, box.high, 0.5), span);
    tin_sites_options reading;
    tin_sites_defaults(&reading);
    reading.domain = e.lines;
    reading.duplicates = chance(&e, 0.3) ? tin_random_below(&e.random, 5) : TIN_DUPLICATES_MEAN;
    reading.merge_distance = chance(&e, 0.1) ? span / 40 : 0;
    tin_context_set_threads(context, chance(&e, 0.05) ? 3 : 1);
    if (tin_sites_create(context, x, y, z, count, &reading, &sites) == TIN_OK)
        (data[3] & 64 ? triangulate : build)(context, sites, data, &e);
    if (sites && chance(&e, 0.04))
        fit_on_own_mesh(context, sites, &e);
    tin_sites_free(sites);
    tin_constraints_free(e.lines);
    tin_context_free(context);
    return 0;
}
