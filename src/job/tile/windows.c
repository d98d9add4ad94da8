/* The grid of a tiled surface, and its windows. */
#include "base/select.h"
#include "geometry/kdtree.h"
#include "gis/read/suspects.h"
#include "job/tile/intake.h"
#include "job/tile/surface.h"

#define DMS_SHARE 0.45 /* of the samples, for the same memory */
#define MOST_CELLS 8e6
#define OVERLAP_SHARE 0.02  /* of a window's side, */
#define OVERLAP_SPACINGS 6  /* or so many if that is more */
#define MOST_OVERLAPPED 1.5 /* of the samples of a full window */
#define PROBES 2000
#define NEIGHBOURS 8

double tin_window_samples(const tin_folder *folder) {
    const tin_settings *settings = &folder->job->settings;
    const double share = settings->spline == TIN_SPLINE_DMS ? DMS_SHARE : 1;
    return tin_min(settings->tile_samples, share * TIN_WINDOW_SAMPLES);
}

tin_status tin_check_surface_options(tin_job *job) {
    tin_fit_options options;
    TIN_TRY(tin_settings_fit(job->session.context, &job->settings, &options));
    const tin_raster_options *asked = &job->settings.raster;
    tin_raster raster = {.session = &job->session,
                         .options = asked,
                         .format = tin_format_of(GDALGetDriverByName("GTiff"))};
    TIN_TRY(tin_grid_check(job->session.context, &asked->grid));
    TIN_TRY(tin_raster_choose_cells(&raster, (tin_derive)job->settings.derive));
    tin_grid grid;
    tin_crs crs = NULL;
    if (asked->grid.like)
        TIN_TRY(tin_grid_read(&job->session, asked->grid.like, &grid, &crs));
    tin_crs_free(crs);
    return TIN_OK;
}

tin_status tin_surface_crs(tin_folder *folder, tin_crs *crs) {
    const char *like = folder->job->settings.raster.grid.like;
    tin_grid grid;
    if (like && !folder->like)
        TIN_TRY(tin_grid_read(tin_folder_session(folder), like, &grid, &folder->like));
    *crs = folder->like           ? folder->like
           : folder->input.output ? folder->input.output
                                  : folder->input.working;
    return TIN_OK;
}

tin_box tin_window_reach(const tin_folder *folder, uint32_t window) {
    return tin_box_shared(
        tin_box_widened(folder->window[window].box, folder->window[window].overlap),
        (tin_box){{0, 0}, {folder->grid.width, folder->grid.height}});
}

tin_grid tin_grid_within(const tin_grid *grid, tin_box cells) {
    return (tin_grid){
        {grid->corner.x + cells.low.x * grid->cell.x, grid->corner.y - cells.low.y * grid->cell.y},
        grid->cell,
        (int)(cells.high.x - cells.low.x),
        (int)(cells.high.y - cells.low.y)};
}

typedef struct cutter {
    tin_folder *folder;
    tin_context *context;
    const tin_overview *overview;
    tin_coverage data;
    tin_coordinates placed; /* in the raster's CRS */
    tin_kdtree *sites;
    double *areas;
    tin_point *load; /* in cells: the sites, and points that stand for the cells themselves */
    tin_tree tree;
} cutter;

static tin_status place(cutter *c, const tin_point *points, size_t count) {
    const tin_input *input = &c->folder->input;
    const tin_input onto = {.working = input->working,
                            .output = input->working && c->data.crs != input->working ? c->data.crs
                                                                                      : NULL};
    const bool is_degrees = tin_crs_is_geographic(onto.output);
    const tin_input as_it_is = {0};
    TIN_TRY(tin_view_place(tin_folder_session(c->folder),
                           &(tin_view){.input = is_degrees ? &onto : &as_it_is}, &points->x, NULL,
                           count, &c->placed));
    return onto.output && !is_degrees
               ? tin_transform(tin_folder_session(c->folder), onto.working, onto.output, c->placed)
               : TIN_OK;
}

/* The side of the typical area per site. */
static tin_status measure_spacing(cutter *c, double *spacing) {
    const tin_overview *overview = c->overview;
    const size_t count = overview->subsample_count;
    const size_t probes = MIN(count, PROBES);
    *spacing = sqrt(tin_polygon_area(overview->hull) / (double)overview->samples);
    if (count <= NEIGHBOURS)
        return TIN_OK;
    TIN_TRY(tin_kdtree_build(c->context, overview->subsample, NULL, (uint32_t)count, &c->sites));
    TIN_TRY(tin_resize(c->context, &c->areas, probes));
    for (size_t i = 0; i < probes; i++) {
        const tin_point p = overview->subsample[i * count / probes];
        uint32_t found[NEIGHBOURS + 1];
        double distance[NEIGHBOURS + 1];
        tin_kdtree_k_nearest(c->sites, p.x, p.y, NEIGHBOURS + 1, found, distance);
        c->areas[i] = M_PI * distance[NEIGHBOURS] * distance[NEIGHBOURS] / NEIGHBOURS;
    }
    *spacing = sqrt(ldexp(tin_median(c->areas, probes), -overview->zeros));
    return TIN_OK;
}

static tin_status lay_out(cutter *c) {
    tin_folder *folder = c->folder;
    tin_session *session = tin_folder_session(folder);
    const tin_grid_options *options = &folder->job->settings.raster.grid;
    const tin_constraints *lines = folder->input.constraints;
    TIN_TRY(tin_surface_crs(folder, &c->data.crs));
    TIN_TRY(tin_has_domain(lines) ? place(c, lines->rings.end[0], lines->rings.count)
                                  : place(c, c->overview->hull.corner, c->overview->hull.count));
    c->data.extent = tin_extent_of(c->placed);
    c->data.sites = c->overview->samples;
    TIN_TRY(measure_spacing(c, &c->data.spacing));
    c->data.spacing *= tin_crs_map_unit(folder->input.working) /
                       (tin_crs_is_geographic(c->data.crs) ? TIN_METRES_PER_DEGREE
                                                           : tin_crs_map_unit(c->data.crs));
    tin_crs own = NULL;
    TIN_TRY(options->like ? tin_grid_read(session, options->like, &folder->grid, &own)
                          : tin_grid_lay_out(session, options, &c->data, &folder->grid));
    tin_crs_free(own);
    return tin_grid_must_meet(c->context, options, &c->data, &folder->grid, false);
}

static double count_in(const tin_kdtree *sites, tin_box box) {
    return (double)tin_kdtree_in_box(sites, box.low.x, box.low.y, box.high.x, box.high.y, NULL, 0);
}

static tin_status add_windows(cutter *c, double weight) {
    tin_folder *folder = c->folder;
    const tin_box all = {{0, 0}, {folder->grid.width, folder->grid.height}};
    tin_window *window = folder->window =
        tin_allocate_zeroed(c->context, c->tree.tile_count, sizeof *window);
    if (!window)
        return TIN_ERROR_MEMORY;
    for (uint32_t tile = 0; tile < c->tree.tile_count; tile++) {
        tin_polygon cell;
        tin_box box;
        const tin_status status = tin_tree_cell(&c->tree, tile, &cell, &box);
        tin_release(c->context, cell.corner);
        TIN_TRY(status);
        box = tin_box_shared(box, all);
        box =
            (tin_box){{round(box.low.x), round(box.low.y)}, {round(box.high.x), round(box.high.y)}};
        const tin_point size = tin_minus(box.high, box.low);
        const double samples = weight * count_in(c->sites, box);
        const double share =
            tin_min(0.25, tin_max(OVERLAP_SHARE, OVERLAP_SPACINGS / sqrt(samples + 1)));
        if (size.x <= 0 || size.y <= 0)
            continue;
        double overlap = ceil(share * sqrt(size.x * size.y));
        while (overlap > 1 && weight * count_in(c->sites, tin_box_widened(box, overlap)) >
                                  MOST_OVERLAPPED * TIN_WINDOW_SAMPLES)
            overlap = ceil(overlap / 2);
        window[folder->window_count++] = (tin_window){box, overlap, samples};
    }
    return TIN_OK;
}

/* A window is to have neither too many samples nor too many cells. */
static tin_status cut(cutter *c) {
    const tin_grid *grid = &c->folder->grid;
    const tin_overview *overview = c->overview;
    const tin_box all = {{0, 0}, {grid->width, grid->height}};
    const double weight = ldexp(1, overview->zeros);
    const double each = tin_window_samples(c->folder) / weight;
    const size_t fillers = (size_t)(all.high.x * all.high.y / MOST_CELLS * each);
    TIN_TRY(place(c, overview->subsample, overview->subsample_count));
    TIN_TRY(tin_resize(c->context, &c->load, c->placed.count + fillers));
    size_t sites = 0;
    for (size_t i = 0; i < c->placed.count; i++) {
        c->load[sites] = (tin_point){(c->placed.x[i] - grid->corner.x) / grid->cell.x,
                                     (grid->corner.y - c->placed.y[i]) / grid->cell.y};
        sites += tin_box_holds(all, c->load[sites]);
    }
    tin_kdtree_free(c->sites);
    TIN_TRY(tin_kdtree_build(c->context, c->load, NULL, (uint32_t)sites, &c->sites));
    tin_random random = {1};
    for (size_t i = 0; i < fillers; i++) {
        c->load[sites + i].x = all.high.x * tin_random_unit(&random);
        c->load[sites + i].y = all.high.y * tin_random_unit(&random);
    }
    const double count = tin_min(ceil((double)(sites + fillers) / each), TIN_MAX_TILES);
    TIN_TRY(tin_tree_create(c->context, (uint32_t)tin_max(count, 1), &c->tree));
    TIN_TRY(tin_resize(c->context, &c->tree.outline.corner, 4));
    memcpy(c->tree.outline.corner,
           (tin_point[]){all.low, {all.high.x, 0}, all.high, {0, all.high.y}},
           4 * sizeof(tin_point));
    c->tree.outline.count = 4;
    TIN_TRY(tin_tree_balance(&c->tree, c->load, sites + fillers));
    return add_windows(c, weight);
}

tin_status tin_cut_windows(tin_folder *folder, const tin_overview *overview) {
    cutter c = {folder, tin_folder_context(folder), .overview = overview};
    tin_status status = lay_out(&c);
    TIN_THEN(status, cut(&c));
    tin_kdtree_free(c.sites);
    tin_tree_clear(&c.tree);
    tin_release(c.context, c.placed.x, c.areas, c.load);
    return status;
}
