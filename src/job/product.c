#include "job/product.h"

#include "job/findings.h"

static void warn_of_stranded(tin_session *session, const tin_model *model, const tin_sites *sites) {
    const double count = tin_verdict_figure(tin_model_verdict(model), TIN_FIGURE_STRANDED_SITES);
    if (!(count > 0))
        return;
    size_t first = 0;
    while (!isnan(tin_model_site_value(model, first, TIN_SITE_TRIANGLE)))
        first++;
    tin_warn(session,
             "%.0f sites are left out, the first at %.12g, %.12g: they are too few for a triangle, "
             "and too far beyond --max-gap to be joined",
             count, tin_sites_xy(sites)[2 * first], tin_sites_xy(sites)[2 * first + 1]);
}

void tin_warn_of_flaws(tin_session *session, const tin_verdict *verdict) {
    if (verdict->is_last_resort)
        tin_warn(
            session,
            "no well-shaped mesh was found within these bounds, so this one is a strip of thin "
            "triangles; a larger --max-samples or --max-degree helps");
    if (tin_verdict_figure(verdict, TIN_FIGURE_REMOVED_SITES) > 0 &&
        isnan(tin_verdict_figure(verdict, TIN_FIGURE_ERROR_BOUND)))
        tin_warn(session, "%.0f sites were removed to bound the degree, and are no vertices",
                 tin_verdict_figure(verdict, TIN_FIGURE_REMOVED_SITES));
    if (!tin_verdict_passed(verdict)) {
        tin_verdict_describe(verdict);
        tin_warn(session, "best effort: %s; those triangles have in_bounds = 0",
                 tin_context_message(session->context));
    }
}

static void warn_of_exceptions(tin_session *session, const tin_model *model) {
    const double junctions = tin_verdict_figure(&model->verdict, TIN_FIGURE_JUNCTIONS);
    const double lacking = tin_verdict_figure(&model->verdict, TIN_FIGURE_SHORT_SUPPORTS);
    if (junctions > 0) {
        uint32_t v = 0;
        while (!tin_model_is_junction(model, v))
            v++;
        tin_warn(session,
                 "at %.0f vertices more lines meet than --max-degree allows, the first at %.12g, "
                 "%.12g; they have junction = 1",
                 junctions, model->mesh.point[v].x, model->mesh.point[v].y);
    }
    if (!(lacking > 0))
        return;
    uint32_t worst = 0;
    for (uint32_t t = 0; t < model->mesh.triangle_count; t++)
        worst = tin_model_support_size(model, t) < tin_model_support_size(model, worst) ? t : worst;
    const tin_point at = tin_mesh_centre(&model->mesh, worst);
    const size_t fewest = tin_model_support_size(model, worst);
    tin_warn(session,
             "%.0f triangles have fewer than %u samples or line heights on their side of the "
             "lines; the one at %.12g, %.12g has %zu%s",
             lacking, model->bounds.min_samples, at.x, at.y, fewest,
             fewest ? "" : ", so its heights are a guess from the ground about it");
}

/* Borrowing meets any count, but not any condition or gap. It is tried before it is advised. */
static tin_status build(tin_context *context, tin_product *product) {
    tin_build_options options = product->promises.build;
    const tin_status status = tin_build(context, product->input.sites, &options, &product->model);
    if (status != TIN_ERROR_BOUND || options.borrow || !(context->remedies & TIN_BORROW) ||
        (options.max_condition == 0 && options.max_gap == 0 && options.max_degree >= 8))
        return status;
    char message[TIN_MESSAGE_SIZE];
    const unsigned remedies = context->remedies;
    memcpy(message, context->message, sizeof message);
    options.borrow = true;
    tin_model *borrowing = NULL;
    const tin_status tried = tin_build(context, product->input.sites, &options, &borrowing);
    tin_model_free(borrowing);
    if (tried == TIN_ERROR_CANCELLED)
        return tried;
    return tin_fail_with(context, status,
                         tried == TIN_OK ? remedies : remedies & ~(unsigned)TIN_BORROW, "%s",
                         message);
}

/* A DMS spline gets the count-bounded mesh where a well-shaped one exists, and else `*model` stays
 * NULL. Lines and gaps would make its triangles thin, or leave sites out. */
static tin_status try_count_bounded(tin_context *context, tin_product *product) {
    const tin_build_options *options = &product->promises.build;
    if (product->input.constraints || options->max_gap > 0)
        return TIN_OK;
    const tin_status status = tin_build(context, product->input.sites, options, &product->model);
    if (status == TIN_OK && product->model->verdict.is_last_resort) {
        tin_model_free(product->model);
        product->model = NULL;
    }
    return status == TIN_ERROR_BOUND || status == TIN_ERROR_INPUT ? TIN_OK : status;
}

static tin_status make_model(tin_job *job, tin_product *product) {
    tin_context *context = job->session.context;
    const tin_promises *promises = &product->promises;
    const tin_input *input = &product->input;
    if (promises->is_through_samples)
        return tin_triangulate(context, input->sites, &promises->triangulation, &product->model);
    if (job->command->id != TIN_COMMAND_FIT || tin_settings_bound_mesh(&job->settings))
        return build(context, product);
    tin_fit_options options;
    TIN_TRY(tin_settings_fit(context, &job->settings, &options));
    options.contours = input->contours;
    if (options.spline == TIN_SPLINE_DMS)
        TIN_TRY(try_count_bounded(context, product));
    if (product->model)
        return TIN_OK;
    return tin_fit_mesh(context, input->sites, input->constraints, promises->build.line_tolerance,
                        &options, &product->model);
}

tin_status tin_product_make(tin_job *job, char **inputs, unsigned layers, tin_product *product) {
    TIN_TRY(tin_settings_promises(job->session.context, &job->settings, job->command->id,
                                  &product->promises));
    const tin_input_request request = {
        .paths = inputs,
        .options = &job->settings.read,
        .keeps_ids = layers & (1U << TIN_LAYER_SAMPLES) || job->settings.outliers_file,
        .keeps_contours = job->command->id == TIN_COMMAND_FIT,
        .takes_own_lines = job->command->id != TIN_COMMAND_BUILD || job->settings.borrow,
        .needs_no_samples = product->promises.is_through_samples};
    TIN_TRY(tin_input_read(&job->session, &request, &product->input));
    tin_promises_constrain(&product->promises, product->input.constraints);
    tin_session *session = &job->session;
    const tin_promises *promises = &product->promises;
    const tin_sites *sites = product->input.sites;
    TIN_TRY(tin_input_blame(&product->input, make_model(job, product)));
    if (product->model->promise != TIN_PROMISE_NOTHING)
        tin_warn_of_flaws(session, tin_model_verdict(product->model));
    warn_of_stranded(session, product->model, sites);
    warn_of_exceptions(session, product->model);
    if (promises->build.max_error > 0 && tin_sites_largest_spread(sites, NULL) > 0)
        tin_warn(
            session,
            "--max-error holds for the merged heights; samples at one site differ by up to %.4g",
            tin_sites_largest_spread(sites, NULL));
    if (product->input.output && job->command->id != TIN_COMMAND_FIT)
        tin_warn(session,
                 "the vertices are written as longitude and latitude; the promises, areas, angles "
                 "and slopes hold in the projected CRS %s",
                 tin_crs_describe(product->input.working).text);
    return tin_view_create(session, &product->input, product->model, promises, layers,
                           &product->view);
}

void tin_product_clear(tin_session *session, tin_product *product) {
    tin_view_clear(session, &product->view);
    tin_model_free(product->model);
    tin_input_clear(&product->input);
}
