/* The jobs that fit a window: a pilot, which chooses the smoothing, and the fit itself. */
#include "geometry/kdtree.h"
#include "job/tile/intake.h"
#include "job/tile/surface.h"
#include "tiling/clip.h"

#define HALO_SPACINGS 12 /* beyond the overlap: a spline hardly feels samples farther off */
#define VOID_WIDTHS 4    /* the same about a place, in its distances from the data */
#define DENSE_HALOS 2    /* farther samples are thinned, with the square of their distance */
#define MOST_THINNINGS 8 /* more, beside far denser data */
#define RIM_PROBES 256
#define LEAST_SAMPLES 64
#define STRIP_CELLS (1 << 18)

typedef struct fitter {
    tin_folder *folder;
    tin_session *session;
    uint32_t window;
    tin_crs crs;
    tin_point rim[RIM_PROBES]; /* of the cells that it reaches, in the working CRS */
    tin_box inner;             /* about those */
    double halo;
    tin_box outer;
    tin_polygon hull; /* of all the data, if there is no domain */
    tin_part samples;
    tin_sites *sites;
    tin_constraints *lines;
    tin_model *model;
    tin_surface *surface; /* NULL where there is nothing to fit */
    tin_places *places;
    double *strip;
    tin_window_figures figures;
} fitter;

static tin_status to_working(const fitter *f, tin_coordinates points) {
    tin_crs working = f->folder->input.working;
    return f->crs && working ? tin_transform_stated(f->session, f->crs, working, points) : TIN_OK;
}

static tin_status trace_rim(fitter *f) {
    const tin_grid grid = tin_grid_within(&f->folder->grid, tin_window_reach(f->folder, f->window));
    static const tin_point corner[5] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};
    const int each = RIM_PROBES / 4;
    double x[RIM_PROBES], y[RIM_PROBES], z[RIM_PROBES] = {0};
    for (int i = 0; i < RIM_PROBES; i++) {
        const tin_point p =
            tin_between(corner[i / each], corner[i / each + 1], (double)(i % each) / each);
        x[i] = grid.corner.x + p.x * grid.width * grid.cell.x;
        y[i] = grid.corner.y - p.y * grid.height * grid.cell.y;
    }
    TIN_TRY(to_working(f, (tin_coordinates){x, y, z, RIM_PROBES}));
    f->inner = TIN_EMPTY_BOX;
    for (int i = 0; i < RIM_PROBES; i++)
        f->inner = tin_box_around(f->inner, f->rim[i] = (tin_point){x[i], y[i]});
    return TIN_OK;
}

static bool is_wanted(const void *user, tin_point p) {
    const fitter *f = user;
    const tin_point below = tin_minus(f->inner.low, p);
    const tin_point above = tin_minus(p, f->inner.high);
    const double away =
        tin_max(tin_max(below.x, below.y), tin_max(above.x, above.y)) / (DENSE_HALOS * f->halo);
    return away <= 1 || away * away * (double)tin_scramble(tin_point_hash(p)) < 0x1p64;
}

static bool has_surface_at(const fitter *f, tin_point p) {
    const tin_constraints *lines = f->folder->input.constraints;
    return tin_has_domain(lines) ? tin_segments_enclose(&lines->rings, p)
                                 : tin_hull_holds(f->hull, p);
}

/* A void that crosses the rim is to have its far side among the samples. */
static tin_status find_needs(const fitter *f, tin_box *needed) {
    tin_kdtree *tree = NULL;
    const double gap = f->folder->job->settings.max_gap;
    TIN_TRY(tin_kdtree_build(f->session->context, f->sites->xy, NULL, f->sites->count, &tree));
    *needed = f->outer;
    for (const tin_point *p = f->rim; p < f->rim + RIM_PROBES; p++) {
        if (!has_surface_at(f, *p))
            continue;
        const tin_point nearest = f->sites->xy[tin_kdtree_nearest(tree, p->x, p->y)];
        const tin_box about =
            tin_box_about(*p, VOID_WIDTHS * fmin(sqrt(tin_distance_squared(nearest, *p)), gap));
        *needed = tin_box_around(tin_box_around(*needed, about.low), about.high);
    }
    tin_kdtree_free(tree);
    return TIN_OK;
}

static tin_status make_sites(fitter *f) {
    tin_sites_options options;
    tin_sites_defaults(&options);
    options.duplicates = (tin_duplicates)f->folder->job->settings.read.duplicates;
    const tin_sample *first = f->samples.sample;
    bool is_sure = false;
    tin_sites_free(f->sites);
    f->sites = NULL;
    TIN_TRY(tin_merge_fetched(f->folder, &f->samples, TIN_WHOLE_PLANE, f->inner, &is_sure));
    return tin_sites_gather(
        f->session->context,
        (tin_columns){&first->at.x, &first->at.y, sizeof *first / sizeof(double)}, &first->z,
        f->samples.sample_count, &options, &f->sites);
}

static tin_status gather(fitter *f) {
    const tin_folder *folder = f->folder;
    const tin_box data = folder->census.box;
    const tin_point size = tin_minus(f->inner.high, f->inner.low);
    f->halo = HALO_SPACINGS * sqrt(size.x * size.y /
                                   tin_max(folder->window[f->window].samples, 16 * LEAST_SAMPLES));
    f->outer = tin_box_widened(f->inner, f->halo);
    for (int thinnings = 0;;) {
        const bool has_all = tin_box_covers(f->outer, tin_box_widened(data, f->halo));
        TIN_TRY(
            tin_fetch_samples(folder, &(tin_sample_query){f->outer, is_wanted, f}, &f->samples));
        if (f->samples.sample_count > 2 * TIN_WINDOW_SAMPLES && thinnings++ < MOST_THINNINGS) {
            f->halo /= 2;
            continue;
        }
        if (f->samples.sample_count > 0)
            TIN_TRY(make_sites(f));
        if (f->samples.sample_count < MIN(LEAST_SAMPLES, folder->census.inside) ||
            f->sites->hull.count < 3) {
            if (has_all && f->samples.sample_count == folder->census.inside)
                return TIN_OK;
            f->halo *= 2;
            f->outer = tin_box_widened(f->outer, f->halo);
            continue;
        }
        tin_box needed;
        TIN_TRY(find_needs(f, &needed));
        if (tin_box_covers(f->outer, needed))
            return TIN_OK;
        f->outer = needed;
    }
}

/* Without a domain the surface ends at the hull of all the data, and not at that of these. */
static tin_status adopt_hull(fitter *f) {
    tin_context *context = f->session->context;
    tin_polygon *own = &f->sites->hull;
    tin_constraints all = {0};
    tin_constraints *clipped = NULL;
    tin_status status = TIN_OK;
    for (size_t i = 0; i < f->hull.count; i++)
        TIN_THEN(status,
                 tin_segments_add(context, &all.rings,
                                  (tin_point[]){f->hull.corner[i], tin_corner_at(f->hull, i + 1)},
                                  NULL));
    TIN_THEN(status, tin_clip_to_box(context, f->outer, &all, &clipped));
    TIN_THEN(status,
             tin_resize(context, &own->corner, own->count + (size_t)2 * clipped->rings.count));
    if (status == TIN_OK) {
        const tin_polygon points = *own;
        for (uint32_t i = 0; i < 2 * clipped->rings.count; i++)
            points.corner[points.count + i] = clipped->rings.end[i % 2][i / 2];
        status = tin_convex_hull(context, points.corner,
                                 points.count + (size_t)2 * clipped->rings.count, own);
        tin_release(context, points.corner);
    }
    tin_segments_clear(context, &all.rings);
    tin_constraints_free(clipped);
    return status;
}

/* Whether the domain, or else the hull, reaches into the window. */
static tin_status is_covered(const fitter *f, bool *is) {
    const tin_constraints *lines = f->folder->input.constraints;
    *is = tin_box_meets(f->inner, tin_box_of(f->hull.corner, f->hull.count));
    if (!tin_has_domain(lines))
        return TIN_OK;
    tin_constraints *clipped = NULL;
    TIN_TRY(tin_clip_to_box(f->session->context, f->inner, lines, &clipped));
    *is = tin_has_domain(clipped);
    tin_constraints_free(clipped);
    return TIN_OK;
}

static tin_status fit(fitter *f, const tin_tuning *tuning) {
    tin_folder *folder = f->folder;
    tin_context *context = f->session->context;
    bool has_work = false;
    TIN_TRY(tin_folder_load_frame(folder));
    TIN_TRY(tin_surface_crs(folder, &f->crs));
    TIN_TRY(trace_rim(f));
    f->hull = folder->hull;
    TIN_TRY(is_covered(f, &has_work));
    if (!has_work)
        return TIN_OK;
    TIN_TRY(gather(f));
    TIN_TRY(tin_clip_to_box(context, f->outer, folder->input.constraints, &f->lines));
    if (!tin_has_domain(f->lines))
        TIN_TRY(adopt_hull(f));
    tin_fit_options options;
    TIN_TRY(tin_settings_fit(context, &folder->job->settings, &options));
    options.has_domain_z = false; /* the rim is among the breaklines, and the cuts are no rim */
    TIN_TRY(tin_fit_mesh(context, f->sites, f->lines, folder->promises.build.line_tolerance,
                         &options, &f->model));
    TIN_TRY(tin_fit_tuned(context, f->model, &options, tuning, folder->census.inside, &f->surface));
    for (tin_surface_value value = 0; value < TIN_COUNT_OF(f->figures.figure); value++)
        f->figures.figure[value] = tin_surface_figure(f->surface, value);
    return TIN_OK;
}

static void clear(fitter *f) {
    tin_context *context = f->session->context;
    tin_surface_free(f->surface);
    tin_model_free(f->model);
    tin_constraints_free(f->lines);
    tin_sites_free(f->sites);
    tin_part_clear(context, &f->samples);
    tin_release(context, f->places, f->strip);
}

/* Pilots stand at even steps of the samples. */
static uint32_t window_of_pilot(const tin_folder *folder, uint32_t pilot) {
    double ahead = 0;
    for (uint32_t i = 0; i < folder->window_count; i++)
        ahead += folder->window[i].samples;
    ahead *= (pilot + 0.5) / tin_task_count(folder, TIN_TASK_PILOT);
    uint32_t window = 0;
    while (window + 1 < folder->window_count && ahead > folder->window[window].samples)
        ahead -= folder->window[window++].samples;
    return window;
}

tin_status tin_run_pilot_task(tin_folder *folder, uint32_t pilot) {
    const tin_tile_task task = {TIN_TASK_PILOT, pilot};
    fitter f = {folder, tin_folder_session(folder), .window = window_of_pilot(folder, pilot)};
    tin_status status = fit(&f, NULL);
    TIN_THEN(status, tin_task_put(folder, task, &TIN_ARRAY(&f.figures, 1), 1));
    if (status == TIN_OK)
        tin_task_tell(folder, task, "a pilot takes a smoothing of %.4g",
                      f.figures.figure[TIN_SURFACE_SMOOTHING]);
    clear(&f);
    return status;
}

static double stiffness(const tin_tuning *tuning) {
    return tuning->smoothing * tuning->spacing * tuning->spacing;
}

/* That of the median pilot. Its spacing is 0 if there is none. */
static tin_status choose_tuning(const tin_folder *folder, tin_tuning *chosen) {
    tin_tuning sorted[TIN_MOST_PILOTS] = {{0}};
    uint32_t count = 0;
    for (uint32_t i = 0; i < tin_task_count(folder, TIN_TASK_PILOT); i++) {
        tin_window_figures pilot;
        TIN_TRY(
            tin_task_get_record(folder, (tin_tile_task){TIN_TASK_PILOT, i}, &pilot, sizeof pilot));
        const tin_tuning own = {
            pilot.figure[TIN_SURFACE_SMOOTHING], pilot.figure[TIN_SURFACE_TENSION],
            pilot.figure[TIN_SURFACE_SPACING], (int)pilot.figure[TIN_SURFACE_SUBDIVISIONS]};
        if (own.spacing == 0)
            continue;
        uint32_t place = count++;
        for (; place > 0 && stiffness(&sorted[place - 1]) > stiffness(&own); place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = own;
    }
    *chosen = sorted[count / 2];
    return TIN_OK;
}

/* Row after row, and within a row band after band. */
static tin_status write_cells(void *user, FILE *file) {
    fitter *f = user;
    tin_context *context = f->session->context;
    const tin_grid *grid = &f->folder->grid;
    const tin_box reach = tin_window_reach(f->folder, f->window);
    const tin_terrain terrain = {.surface = f->surface,
                                 .working = f->folder->input.working,
                                 .what = (tin_derive)f->folder->job->settings.derive,
                                 .places = f->places =
                                     tin_allocate_zeroed(context, 1, sizeof *f->places)};
    const size_t bands = (size_t)tin_derive_bands(terrain.what);
    const size_t width = (size_t)(reach.high.x - reach.low.x);
    const size_t height = (size_t)(reach.high.y - reach.low.y);
    const size_t most_rows = STRIP_CELLS / width + 1;
    TIN_TRY(f->places ? tin_resize(context, &f->strip, (2 + bands) * most_rows * width)
                      : TIN_ERROR_MEMORY);
    for (size_t top = 0; top < height; top += most_rows) {
        const size_t rows = MIN(most_rows, height - top);
        const size_t count = rows * width;
        const tin_coordinates centres = {f->strip, f->strip + count, f->strip + 2 * count, count};
        for (size_t row = 0; row < rows; row++) {
            for (size_t column = 0; column < width; column++) {
                centres.x[row * width + column] =
                    grid->corner.x + (reach.low.x + (double)column + 0.5) * grid->cell.x;
                centres.y[row * width + column] =
                    grid->corner.y - (reach.low.y + (double)(top + row) + 0.5) * grid->cell.y;
            }
        }
        TIN_TRY(tin_report_progress(context, TIN_STAGE_WRITE, (double)top / (double)height));
        TIN_TRY(tin_terrain_sample(f->session, &terrain, f->crs, centres, centres.z, NULL));
        for (size_t row = 0; row < rows; row++)
            for (size_t band = 0; band < bands; band++)
                fwrite(centres.z + band * count + row * width, sizeof(double), width, file);
    }
    return tin_surface_expected_rmse(context, f->surface, f->places->x, f->places->y,
                                     f->places->count, &f->figures.expected_rmse);
}

/* Of the sites in the window's own cells, so that all windows add up. */
static tin_status count_sites(fitter *f) {
    const tin_grid *grid = &f->folder->grid;
    const tin_sites *sites = f->sites;
    const size_t outliers = (size_t)f->figures.figure[TIN_SURFACE_OUTLIERS];
    const size_t count = sites->count;
    tin_crs working = f->folder->input.working;
    TIN_TRY(tin_resize(f->session->context, &f->strip, 3 * count));
    const tin_coordinates points = {f->strip, f->strip + count, f->strip + 2 * count, count};
    for (size_t i = 0; i < count; i++) {
        points.x[i] = sites->xy[i].x;
        points.y[i] = sites->xy[i].y;
        points.z[i] = 0;
    }
    if (f->crs && working)
        TIN_TRY(tin_transform_stated(f->session, working, f->crs, points));
    const bool is_degrees = tin_crs_is_geographic(f->crs);
    for (size_t i = 0; i < count; i++) {
        const double x = points.x[i] + (is_degrees && points.x[i] < grid->corner.x ? 360 : 0);
        const tin_point cell = {floor((x - grid->corner.x) / grid->cell.x) + 0.5,
                                floor((grid->corner.y - points.y[i]) / grid->cell.y) + 0.5};
        points.z[i] = tin_box_holds(f->folder->window[f->window].box, cell);
        f->figures.sites += points.z[i];
    }
    double *figure = f->figures.figure;
    figure[TIN_SURFACE_OUTLIERS] = figure[TIN_SURFACE_DROPPED_SITES] = 0;
    for (size_t i = 0; i < outliers; i++) {
        bool is_dropped = false;
        const double is_own = points.z[tin_surface_outlier(f->surface, i, NULL, &is_dropped)];
        figure[TIN_SURFACE_OUTLIERS] += is_own;
        figure[TIN_SURFACE_DROPPED_SITES] += is_dropped ? is_own : 0;
    }
    f->figures.merged = f->figures.sites * (double)sites->merged / (double)count;
    return TIN_OK;
}

tin_status tin_run_fit_task(tin_folder *folder, uint32_t window) {
    const tin_tile_task task = {TIN_TASK_FIT, window};
    tin_tuning tuning;
    TIN_TRY(choose_tuning(folder, &tuning));
    fitter f = {folder, tin_folder_session(folder), .window = window};
    tin_status status = fit(&f, tuning.spacing > 0 ? &tuning : NULL);
    if (f.surface) {
        TIN_THEN(status, tin_folder_stage(folder, tin_folder_file(folder->path, window, "cells"),
                                          write_cells, &f));
        TIN_THEN(status, count_sites(&f));
    }
    TIN_THEN(status, tin_task_put(folder, task, &TIN_ARRAY(&f.figures, 1), 1));
    if (status == TIN_OK)
        tin_task_tell(folder, task, "a window is fitted to %u sites", f.sites ? f.sites->count : 0);
    clear(&f);
    return status;
}
