/* tinsmith grid */
#include "gis/read/suspects.h"
#include "job/use/use.h"
#include "measure/ground.h"

#define METRES_PER_DEGREE 111320
#define STEPS 8 /* along each side of the extent, which may bend in another CRS */

typedef struct gridding {
    tin_use use;
    tin_raster raster;
    tin_grid grid;
    tin_crs like; /* the CRS of --like, or NULL */
} gridding;

/* The TIN as the raster's CRS sees it. A raster without one is taken to be in that of the TIN. */
static tin_status measure_coverage(const gridding *g, tin_coverage *data) {
    const tin_ground_file *tin = &g->use.tin;
    const tin_box box = tin->ground->extent;
    double x[STEPS + 1][STEPS + 1];
    double y[STEPS + 1][STEPS + 1];
    double z[STEPS + 1][STEPS + 1] = {{0}};
    for (int i = 0; i <= STEPS; i++) {
        const tin_point p =
            i < STEPS ? tin_between(box.low, box.high, (double)i / STEPS) : box.high;
        for (int k = 0; k <= STEPS; k++) {
            x[i][k] = p.x;
            y[k][i] = p.y;
        }
    }
    const tin_coordinates points = {(double *)x, (double *)y, (double *)z,
                                    sizeof x / sizeof(double)};
    *data = (tin_coverage){g->like ? g->like : tin->shown, .sites = tin->ground->mesh.vertex_count};
    TIN_TRY(tin_transform_plan(tin->session, tin->working, data->crs, points));
    data->extent = tin_extent_of(points);
    data->spacing =
        sqrt(tin_ground_figure(tin->ground, TIN_GROUND_AREA) / (double)data->sites) *
        tin_crs_map_unit(tin->working) /
        (tin_crs_is_geographic(data->crs) ? METRES_PER_DEGREE : tin_crs_map_unit(data->crs));
    return TIN_OK;
}

static void put_json(const tin_use *use, tin_json *json) {
    const gridding *g = (const gridding *)use;
    tin_json_open(json, "output", '{');
    tin_json_text(json, "path", g->raster.path);
    tin_json_numbers(json, "size", (double[]){g->grid.width, g->grid.height}, 2);
    tin_json_numbers(json, "cell", (double[]){g->grid.cell.x, g->grid.cell.y}, 2);
    tin_json_number(json, "values", (double)g->raster.valid_cells);
    tin_json_close(json, '}');
}

static tin_status paint(gridding *g, tin_derive what) {
    tin_session *session = &g->use.job->session;
    const tin_grid_options *asked = &g->use.job->settings.raster.grid;
    const tin_ground_file *tin = &g->use.tin;
    const char *path = g->raster.path;
    tin_coverage data;
    TIN_TRY(measure_coverage(g, &data));
    tin_status status = asked->like ? TIN_OK : tin_grid_lay_out(session, asked, &data, &g->grid);
    TIN_THEN(status, tin_grid_must_meet(session->context, asked, &data, &g->grid, false));
    TIN_TRY(tin_blame(session, path, status));
    const tin_terrain terrain = {.working = tin->working, .what = what, .ground = tin->ground};
    TIN_TRY(tin_raster_write(&g->raster, &terrain, &g->grid, data.crs));
    if (g->raster.valid_cells > 0)
        return TIN_OK;
    if (what == TIN_DERIVE_HEIGHT && (asked->like || !isnan(asked->window[0])))
        return tin_blame(session, path,
                         tin_grid_must_meet(session->context, asked, &data, &g->grid, true));
    tin_warn(session, "%s: every cell is nodata", path);
    return TIN_OK;
}

static tin_status grid(gridding *g) {
    tin_use *use = &g->use;
    tin_session *session = &use->job->session;
    const tin_settings *settings = &use->job->settings;
    const tin_derive what = (tin_derive)settings->derive;
    if (what == TIN_DERIVE_UNCERTAINTY || what == TIN_DERIVE_CURVATURE)
        return tin_bad_option(session->context,
                              "a TIN's planes have no %s; tinsmith fit gives that of a spline",
                              tin_derive_name(what));
    TIN_TRY(tin_use_begin(use));
    TIN_TRY(tin_raster_plan(session, use->job->operands[1], &settings->write, &settings->raster,
                            what, &g->raster));
    if (settings->raster.grid.like)
        TIN_TRY(tin_grid_read(session, settings->raster.grid.like, &g->grid, &g->like));
    TIN_TRY(tin_use_load(use));
    TIN_TRY(paint(g, what));
    tin_use_state(use, "Wrote", "%s: %d by %d cells of %.9g by %.9g, %zu with a value",
                  g->raster.path, g->grid.width, g->grid.height, g->grid.cell.x, g->grid.cell.y,
                  g->raster.valid_cells);
    return tin_use_deliver(use, &g->raster);
}

tin_status tin_run_grid(tin_job *job) {
    gridding g = {.use = {job, .put_json = put_json}};
    const tin_status status = grid(&g);
    tin_crs_free(g.like);
    tin_raster_clear(&g.raster);
    tin_use_clear(&g.use);
    return status;
}
