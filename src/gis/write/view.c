#include "base/parallel.h"
#include "gis/write/layers.h"

bool tin_view_next(const tin_view *view, const tin_view **part) {
    tin_series *series = view->series;
    if (!series)
        *part = *part ? NULL : view;
    else if (series->status == TIN_OK)
        series->status = series->step(series, part);
    return *part && tin_view_status(view) == TIN_OK;
}

tin_status tin_view_status(const tin_view *view) {
    return view->series ? view->series->status : TIN_OK;
}

size_t tin_view_vertex_count(const tin_view *view) {
    return view->series ? view->series->vertex_count : view->vertices.count;
}

size_t tin_view_triangle_count(const tin_view *view) {
    return view->series ? view->series->triangle_count : tin_model_triangle_count(view->model);
}

tin_status tin_view_place(tin_session *session, const tin_view *view, const double *xy,
                          const double *z, size_t count, tin_coordinates *points) {
    const tin_input *input = view->input;
    TIN_TRY(tin_resize(session->context, &points->x, 3 * count));
    *points = (tin_coordinates){points->x, points->x + count, points->x + 2 * count, count};
    for (size_t i = 0; i < count; i++) {
        points->x[i] = xy[2 * i];
        points->y[i] = xy[2 * i + 1];
        points->z[i] = z ? z[i] : 0;
    }
    if (!input->output)
        return TIN_OK;
    TIN_TRY(tin_transform(session, input->working, input->output, *points));
    /* Across the antimeridian, longitudes run on past 180, or triangles would span the globe. */
    double range[2][2] = {{360, -360}, {720, 0}};
    for (size_t i = 0; i < 2 * count; i++) {
        const size_t turned = i % 2;
        const double x = points->x[i / 2] + (turned && points->x[i / 2] < 0 ? 360 : 0);
        range[turned][0] = MIN(range[turned][0], x);
        range[turned][1] = MAX(range[turned][1], x);
    }
    if (input->runs_past_180 ||
        (range[0][1] - range[0][0] > 180 && range[1][1] - range[1][0] < 180))
        for (size_t i = 0; i < count; i++)
            points->x[i] += points->x[i] < 0 ? 360 : 0;
    return TIN_OK;
}

double tin_view_line_deviation(const tin_view *view) {
    return view->series
               ? view->series->line_deviation
               : tin_verdict_figure(tin_model_verdict(view->model), TIN_FIGURE_LINE_DEVIATION);
}

double tin_view_error_bound(const tin_view *view) {
    if (view->promises->triangulation.max_vertices > 0)
        return tin_verdict_figure(tin_model_verdict(view->model), TIN_FIGURE_ERROR_BOUND);
    return view->promises->build.max_error > 0 ? view->promises->build.max_error : NAN;
}

static void fit_patches(void *shared, tin_range range) {
    const tin_view *view = shared;
    const size_t size = tin_patch_size(view->promises->build.fit_degree);
    for (size_t triangle = range.begin; triangle < range.end; triangle++) {
        double coefficients[TIN_MAX_PATCH_SIZE];
        const size_t count = tin_model_patch(view->model, triangle, coefficients);
        for (size_t i = 0; i < size; i++)
            view->patches[size * triangle + i] = i < count ? coefficients[i] : NAN;
    }
}

static tin_status place_members(tin_session *session, tin_view *view) {
    const tin_support *support = &view->model->support;
    const size_t count = support->first[tin_model_triangle_count(view->model)];
    double *xy = NULL;
    TIN_TRY(tin_resize(session->context, &xy, 3 * count));
    for (size_t i = 0; i < count; i++) {
        memcpy(xy + 2 * i, &support->member[i].at, 2 * sizeof *xy);
        xy[2 * count + i] = support->member[i].z;
    }
    const tin_status status =
        tin_view_place(session, view, xy, xy + 2 * count, count, &view->members);
    tin_release(session->context, xy);
    return status;
}

tin_status tin_view_create(tin_session *session, const tin_input *input, const tin_model *model,
                           const tin_promises *promises, unsigned layers, tin_view *view) {
    *view = (tin_view){.model = model,
                       .input = input,
                       .promises = promises,
                       .crs = input->output ? input->output : input->working,
                       .compass = tin_crs_compass(input->working)};
    if (layers & (1U << TIN_LAYER_PATCHES) && !promises->is_through_samples) {
        const size_t triangles = tin_model_triangle_count(model);
        TIN_TRY(tin_resize(session->context, &view->patches,
                           triangles * tin_patch_size(view->promises->build.fit_degree)));
        TIN_TRY(tin_parallel_for(session->context, triangles, 256, fit_patches, view));
    }
    TIN_TRY(tin_view_place(session, view, tin_model_xy(model), tin_model_z(model),
                           tin_model_vertex_count(model), &view->vertices));
    if (layers & (1U << TIN_LAYER_SUPPORT) && model->support.member)
        TIN_TRY(place_members(session, view));
    if (layers & (1U << TIN_LAYER_VORONOI))
        TIN_TRY(tin_view_add_cells(session, view));
    if (!(layers & (1U << TIN_LAYER_SAMPLES)))
        return TIN_OK;
    return tin_view_place(session, view, tin_sites_xy(model->sites), tin_sites_z(model->sites),
                          tin_sites_count(model->sites), &view->sites);
}

void tin_view_clear(tin_session *session, tin_view *view) {
    tin_release(session->context, view->vertices.x, view->sites.x, view->members.x,
                view->cells.corners.x, view->cells.cell, view->patches);
}
