/* tinsmith fit: a smooth surface on a new or a stored TIN, as a raster or at given points. */
#include "gis/read/suspects.h"
#include "gis/write/outlier_points.h"
#include "gis/write/query_points.h"
#include "job/batch.h"
#include "job/product.h"

typedef struct fitting {
    tin_job *job;
    tin_fit_options options;
    tin_stored stored;
    tin_product product;
    tin_surface *surface;
    tin_terrain terrain;
    tin_raster raster;
    tin_write_options writing; /* these three are for --at */
    tin_output output;
    tin_query_points queries;
    tin_write_options listing; /* these two are for --outliers-file */
    tin_output outliers;
    tin_crs like; /* the CRS of --like, or NULL */
    bool is_raster;
} fitting;

/* The samples follow the TIN into its CRS, and -t_srs concerns only the output. */
static tin_status adopt_tin(fitting *f, char **inputs) {
    tin_job *job = f->job;
    tin_session *session = &job->session;
    tin_product *product = &f->product;
    const char *path = job->settings.tin;
    TIN_TRY(tin_blame(session, path, tin_job_load_tin(job, path, &f->stored)));
    if (tin_crs_is_geographic(f->stored.crs))
        return tin_bad_input(session->context,
                             "%s is in longitude and latitude; project it with ogr2ogr", path);
    TIN_TRY(tin_settings_promises(session->context, &job->settings, TIN_COMMAND_FIT,
                                  &product->promises));
    const tin_input_request request = {.paths = inputs,
                                       .options = &job->settings.read,
                                       .keeps_ids = job->settings.outliers_file,
                                       .keeps_contours = true,
                                       .has_fixed_crs = true,
                                       .fixed_crs = f->stored.crs,
                                       .metadata = f->stored.metadata};
    TIN_TRY(tin_input_read(session, &request, &product->input));
    if (job->settings.read.target_crs && !product->input.working)
        return tin_bad_input(session->context, "%s has no CRS to transform from, as -t_srs asks",
                             path);
    if (job->settings.read.target_crs)
        TIN_TRY(tin_crs_parse(session, "-t_srs", job->settings.read.target_crs,
                              &product->input.output));
    TIN_TRY(tin_blame(session, path,
                      tin_model_import(session->context, f->stored.corners, f->stored.count,
                                       product->input.sites, product->input.constraints,
                                       product->promises.build.line_tolerance, &product->model)));
    double place[2];
    const size_t outside =
        tin_verdict_faults(tin_model_verdict(product->model), TIN_FAULT_UNCOVERED_SITE, place);
    if (outside > 0)
        tin_warn(session, "%zu sites lie outside %s and are left out, the first at %.12g, %.12g",
                 outside, path, place[0], place[1]);
    return tin_view_create(session, &product->input, product->model, &product->promises, 0,
                           &product->view);
}

/* The options come first: a stored TIN's own gap is one between vertices, and masks nothing. */
static tin_status make_mesh(fitting *f, char **inputs) {
    tin_session *session = &f->job->session;
    const tin_settings *settings = &f->job->settings;
    TIN_TRY(tin_settings_fit(session->context, settings, &f->options));
    if (settings->outliers_file) {
        f->listing =
            (tin_write_options){.layer_name = "outliers", .overwrite = settings->write.overwrite};
        TIN_TRY(tin_output_plan(session, settings->outliers_file, &f->listing, &f->outliers));
        if (f->outliers.format.mesh)
            return tin_bad_option(session->context, "%s cannot hold the points of --outliers-file",
                                  f->outliers.format.name);
    }
    return settings->tin ? adopt_tin(f, inputs) : tin_product_make(f->job, inputs, 0, &f->product);
}

static void tell_of_outliers(const fitting *f) {
    const double count = tin_surface_figure(f->surface, TIN_SURFACE_OUTLIERS);
    const double kept = count - tin_surface_figure(f->surface, TIN_SURFACE_DROPPED_SITES);
    double residual = 0;
    bool is_dropped = true;
    size_t site = 0;
    for (size_t i = 0; kept > 0 && is_dropped; i++)
        site = tin_surface_outlier(f->surface, i, &residual, &is_dropped);
    const double *xy = tin_sites_xy(f->product.input.sites) + 2 * site;
    if (kept > 0)
        tin_warn(&f->job->session,
                 "%.0f %s, and the surface follows %s; the worst, at %.12g, %.12g, is %.4g %s its "
                 "neighbours. --outliers drop leaves outliers out%s",
                 kept, kept > 1 ? "sites look like outliers" : "site looks like an outlier",
                 kept > 1 ? "them" : "it", xy[0], xy[1], fabs(residual),
                 residual > 0 ? "above" : "below",
                 f->job->settings.outliers_file || f->job->settings.each
                     ? ""
                     : ", and --outliers-file outliers.csv lists them");
}

static tin_status make_surface(fitting *f) {
    tin_context *context = f->job->session.context;
    const tin_input *input = &f->product.input;
    f->options.contours = input->contours;
    TIN_TRY(tin_input_blame(input, tin_fit(context, f->product.model, &f->options, &f->surface)));
    tell_of_outliers(f);
    if (f->options.spline == TIN_SPLINE_DMS)
        tin_warn_of_rounded_lines(input);
    f->terrain = (tin_terrain){f->surface, input->working, (tin_derive)f->job->settings.derive,
                               .places = tin_allocate_zeroed(context, 1, sizeof(tin_places))};
    return f->terrain.places ? TIN_OK : TIN_ERROR_MEMORY;
}

static tin_status commit(void *user) {
    fitting *f = user;
    TIN_TRY(f->is_raster ? tin_raster_commit(&f->raster) : tin_output_commit(&f->output));
    return f->outliers.session ? tin_output_commit(&f->outliers) : TIN_OK;
}

/* `findings` has what concerns the output. A stored TIN was not made to our bounds, so it gets no
 * verdict here. */
static tin_status deliver(tin_batch *batch, fitting *f, tin_findings findings) {
    tin_session *session = &f->job->session;
    const tin_product *product = &f->product;
    const tin_places *places = f->terrain.places;
    findings.input = &product->input;
    findings.promises = &product->promises;
    findings.verdict = f->job->settings.tin ? NULL : tin_model_verdict(product->model);
    findings.model = product->model;
    findings.surface = f->surface;
    TIN_TRY(tin_surface_expected_rmse(session->context, f->surface, places->x, places->y,
                                      places->count, &findings.expected_rmse));
    if (isnan(findings.expected_rmse) && places->count > 0)
        tin_warn(session, "the error cannot be estimated: %s", tin_why_no_error(&findings));
    if (f->outliers.session)
        TIN_TRY(tin_outliers_write(&f->outliers, &product->view, f->surface));
    return tin_batch_deliver(batch, findings,
                             f->is_raster ? &f->raster.staging : &f->output.staging, commit, f);
}

/* The mesh as the raster's CRS sees it. A raster without one is taken to be in that of the samples.
 */
static tin_status measure_coverage(const fitting *f, tin_coverage *data) {
    const tin_view *view = &f->product.view;
    *data = (tin_coverage){f->like ? f->like : view->crs, tin_extent_of(view->vertices),
                           .sites = tin_sites_count(f->product.input.sites)};
    if (!f->like || !view->crs)
        return TIN_OK;
    const tin_box box = data->extent;
    const tin_coordinates corners = {(double[]){box.low.x, box.high.x, box.high.x, box.low.x},
                                     (double[]){box.low.y, box.low.y, box.high.y, box.high.y},
                                     (double[4]){0}, 4};
    TIN_TRY(tin_transform(&f->job->session, view->crs, f->like, corners));
    data->extent = tin_extent_of(corners);
    return TIN_OK;
}

/* `spacing` is in the mesh's units. */
static tin_status lay_out(const fitting *f, double spacing, tin_coverage *data, tin_grid *grid) {
    const tin_grid_options *options = &f->job->settings.raster.grid;
    const double unit =
        tin_crs_is_geographic(data->crs) ? TIN_METRES_PER_DEGREE : tin_crs_map_unit(data->crs);
    data->spacing = spacing * tin_crs_map_unit(f->product.input.working) / unit;
    tin_status status =
        options->like ? TIN_OK : tin_grid_lay_out(&f->job->session, options, data, grid);
    TIN_THEN(status, tin_grid_must_meet(f->job->session.context, options, data, grid, false));
    return tin_blame(&f->job->session, f->raster.path, status);
}

/* Lines may hold more detail than the sites. The mesh then has it, in two triangles a vertex. */
static double finest_detail(const fitting *f) {
    const tin_verdict *verdict = tin_model_verdict(f->product.model);
    const double of_sites = tin_surface_figure(f->surface, TIN_SURFACE_SPACING);
    const double of_mesh = sqrt(2 * tin_verdict_figure(verdict, TIN_FIGURE_AREA) /
                                tin_verdict_figure(verdict, TIN_FIGURE_TRIANGLES));
    return f->product.input.constraints ? tin_min(of_sites, of_mesh) : of_sites;
}

static tin_status fit_raster(tin_batch *batch, fitting *f, char **inputs, const char *path) {
    tin_session *session = &f->job->session;
    const tin_settings *settings = &f->job->settings;
    const tin_grid_options *asked = &settings->raster.grid;
    tin_grid grid;
    tin_coverage data;
    TIN_TRY(tin_raster_plan(session, path, &settings->write, &settings->raster,
                            (tin_derive)settings->derive, &f->raster));
    if (asked->like)
        TIN_TRY(tin_grid_read(session, asked->like, &grid, &f->like));
    TIN_TRY(make_mesh(f, inputs));
    TIN_TRY(measure_coverage(f, &data));
    /* A size or a window that was asked for is refused before the long work. */
    const bool has_window = asked->like || !isnan(asked->window[0]);
    if (has_window || !isnan(asked->resolution[0]) || !isnan(asked->size[0]))
        TIN_TRY(lay_out(f, sqrt(tin_sites_hull_area(f->product.input.sites) / (double)data.sites),
                        &data, &grid));
    TIN_TRY(make_surface(f));
    TIN_TRY(lay_out(f, finest_detail(f), &data, &grid));
    TIN_TRY(tin_raster_write(&f->raster, &f->terrain, &grid, data.crs));
    if (has_window)
        TIN_TRY(tin_blame(session, path,
                          tin_grid_must_meet(session->context, asked, &data, &grid,
                                             f->terrain.places->count == 0)));
    if (f->raster.valid_cells == 0)
        tin_warn(session, "%s: every cell is nodata", path);
    return deliver(batch, f,
                   (tin_findings){.grid = &grid, .values = f->raster.valid_cells, .path = path});
}

static tin_status read_query_points(fitting *f) {
    const tin_settings *settings = &f->job->settings;
    tin_read_options options = {.layer = settings->at_layer,
                                .columns = settings->at_columns,
                                .decimal = settings->read.decimal};
    const tin_status status =
        tin_query_points_read(&f->job->session, settings->at, &options, &f->queries);
    if (status != TIN_ERROR_INPUT || options.columns || !settings->read.columns)
        return status;
    /* Points that need their columns named are most likely laid out like the samples. */
    tin_query_points_clear(&f->queries);
    options.columns = settings->read.columns;
    return tin_query_points_read(&f->job->session, settings->at, &options, &f->queries);
}

static tin_status fit_at_points(tin_batch *batch, fitting *f, char **inputs, const char *path) {
    tin_session *session = &f->job->session;
    f->writing = f->job->settings.write;
    f->writing.layer_name = f->writing.layer_name ? f->writing.layer_name : "fitted";
    TIN_TRY(tin_output_plan(session, path, &f->writing, &f->output));
    if (f->output.format.mesh)
        return tin_bad_option(session->context, "%s has no fields, so it cannot hold z_fit",
                              f->output.format.name);
    TIN_TRY(read_query_points(f));
    TIN_TRY(make_mesh(f, inputs));
    TIN_TRY(make_surface(f));
    TIN_TRY(tin_query_points_fill(&f->queries, &f->terrain, f->product.input.sources[0].crs));
    TIN_TRY(tin_query_points_write(&f->queries, &f->output));
    return deliver(batch, f,
                   (tin_findings){.points = f->queries.count,
                                  .values = f->queries.count - f->queries.without_value,
                                  .path = path});
}

static tin_status fit_one(tin_batch *batch, char **inputs, const char *path) {
    fitting f = {.job = batch->job, .is_raster = batch->makes_rasters};
    const tin_status status = batch->makes_rasters ? fit_raster(batch, &f, inputs, path)
                                                   : fit_at_points(batch, &f, inputs, path);
    tin_query_points_clear(&f.queries);
    tin_output_clear(&f.output);
    tin_output_clear(&f.outliers);
    tin_crs_free(f.like);
    tin_release(f.job->session.context, f.terrain.places);
    tin_raster_clear(&f.raster);
    tin_surface_free(f.surface);
    tin_product_clear(&f.job->session, &f.product);
    tin_stored_clear(&f.stored);
    return status;
}

tin_status tin_run_fit(tin_job *job) {
    tin_fit_options options;
    TIN_TRY(tin_settings_fit(job->session.context, &job->settings, &options));
    return tin_batch_run(
        &(tin_batch){.job = job, .make = fit_one, .makes_rasters = !job->settings.at});
}
