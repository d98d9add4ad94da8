/* The schedule: insert, thin, relieve the crowded vertices, thin on, and go back to Delaunay. */
#include "model/facet.h"
#include "spline/plane.h"
#include "subset/cavity.h"

/* Sweeps that swap take five times as long as those that only remove, and gain ever less. */
#define SWAPPING_VISITS 6000 /* of vertices: a small TIN gets several such sweeps */
#define MOST_SWAPPING_SWEEPS 8
#define SURPLUS 1.9      /* of a given number of vertices is inserted, to be thinned out */
#define RISING_SWEEPS 12 /* in which the limit rises until that number is reached */
#define MOST_RISING_SWEEPS 200

/* Each flip lowers the lifted surface, so this ends. */
static tin_status restore_delaunay(tin_cavity *cavity) {
    const tin_subset *subset = cavity->subset;
    const tin_mesh *mesh = subset->mesh;
    const uint32_t bound = subset->model->bounds.max_degree;
    bool *is_doubtful = mesh->triangle_flag;
    memset(is_doubtful, true, mesh->triangle_count);
    for (bool flipped = true; flipped;) {
        flipped = false;
        for (uint32_t t = 0; t < mesh->triangle_count; t++) {
            const bool is_due = is_doubtful[t] && tin_mesh_has_triangle(mesh, t);
            is_doubtful[t] = false;
            for (uint32_t e = 3 * t; is_due && e < 3 * t + 3; e++) {
                const uint32_t twin = mesh->twin[e];
                if (twin == TIN_NONE || is_doubtful[twin / 3] || !tin_mesh_is_exception(mesh, e) ||
                    mesh->degree[tin_mesh_apex(mesh, e)] >= bound ||
                    mesh->degree[tin_mesh_apex(mesh, twin)] >= bound)
                    continue;
                static const uint8_t turn[] = {0, 1, 2, 3, 0, 1};
                const uint8_t a = turn[e % 3], b = turn[a + 1], c = turn[a + 2], d = turn[a + 3];
                tin_cavity_open_triangle(cavity, t);
                tin_cavity_absorb(cavity, a, 4);
                while (!tin_cavity_gather(cavity))
                    TIN_TRY(tin_cavity_reserve(cavity, cavity->count));
                if (!tin_cavity_replace(
                        cavity, &(tin_filling){TIN_NONE, TIN_NONE, 2, {{a, b, d}, {b, c, d}}},
                        subset->limit))
                    continue;
                /* The two ends have room now, which may free edges that face them. */
                for (int i = 0; i < 4; i++)
                    TIN_FOR_SPOKES (spoke, mesh, cavity->hollow.vertex[i])
                        is_doubtful[spoke / 3] = true;
                flipped = true;
                break;
            }
        }
    }
    return TIN_OK;
}

static tin_status thin_out(tin_subset *subset, uint64_t seed) {
    tin_context *context = subset->mesh->context;
    TIN_TRY(tin_report_progress(context, TIN_STAGE_THIN, 0));
    TIN_TRY(tin_subset_thin(subset, 0, false, seed));
    TIN_TRY(tin_subset_relieve(subset));
    TIN_TRY(tin_report_progress(context, TIN_STAGE_THIN, 0.3));
    const double sweeps =
        tin_min(ceil(SWAPPING_VISITS / (double)subset->vertex_count), MOST_SWAPPING_SWEEPS);
    for (uint32_t sweep = 1; sweep <= sweeps; sweep++)
        TIN_TRY(tin_subset_thin(subset, 0, true, seed + sweep));
    return tin_report_progress(context, TIN_STAGE_THIN, 1);
}

/* The vertices that terrain needs go about as the inverse of the error. */
static tin_status thin_to(tin_subset *subset, uint32_t wanted, uint64_t seed) {
    const tin_sites *sites = subset->model->sites;
    tin_interval range = {INFINITY, -INFINITY};
    for (uint32_t s = 0; s < sites->count; s++)
        range = (tin_interval){tin_min(range.low, sites->z[s]), tin_max(range.high, sites->z[s])};
    double haste = 1;
    for (int sweep = 0; sweep < MOST_RISING_SWEEPS && (sweep < 2 || subset->vertex_count > wanted);
         sweep++) {
        const uint32_t before = subset->vertex_count;
        TIN_TRY(tin_report_progress(subset->mesh->context, TIN_STAGE_THIN, sweep / (sweep + 10.0)));
        TIN_TRY(tin_subset_thin(subset, wanted, sweep > 0, seed + (uint64_t)sweep));
        if (sweep == 1)
            TIN_TRY(tin_subset_relieve(subset));
        const double over = (double)subset->vertex_count - wanted;
        if (over <= 0 || sweep < 2 ||
            ((double)before - subset->vertex_count) * tin_max(RISING_SWEEPS - sweep, 2) > over)
            continue;
        haste *= sweep > RISING_SWEEPS / 2 ? 1.5 : 1;
        if (subset->limit > 1e6 * (range.high - range.low))
            break;
        subset->limit =
            tin_max(subset->limit * (1 + tin_min(1, haste * (0.002 + 0.25 * over / wanted))),
                    1e-6 * (range.high - range.low));
        memset(subset->news, 1, subset->mesh->vertex_count);
    }
    return TIN_OK;
}

static tin_status name_owners(tin_subset *subset) {
    tin_model *model = subset->model;
    TIN_TRY(tin_subset_locate(subset, 1));
    for (uint32_t s = 0; s < model->sites->count; s++)
        model->owner[s] = model->mesh.degree[s] > 0 ? model->mesh.spoke[s] / 3 : TIN_NONE;
    return tin_buckets_owners(model->context, &subset->buckets, model->owner);
}

static tin_status approximate(tin_cavity *cavity, const tin_triangulate_options *options) {
    tin_subset *subset = cavity->subset;
    tin_model *model = subset->model;
    TIN_TRY(tin_report_progress(model->context, TIN_STAGE_TRIANGULATE, 0));
    TIN_TRY(tin_subset_frame(subset));
    TIN_TRY(tin_resize(model->context, &model->z, subset->mesh->vertex_room));
    TIN_TRY(tin_resize(model->context, &subset->news, subset->mesh->vertex_room));
    memset(subset->news, 1, subset->mesh->vertex_count);
    if (options->max_error > 0) {
        TIN_TRY(tin_subset_insert(subset, UINT32_MAX));

        TIN_TRY(thin_out(subset, options->seed));
    } else {
        double largest = 0;
        for (uint32_t s = 0; s < model->sites->count; s++)
            largest = tin_max(largest, fabs(model->z[s]));
        subset->limit = tin_max(1e-12 * largest, TIN_MIN_COORDINATE);
        TIN_TRY(tin_subset_insert(subset,
                                  (uint32_t)tin_min(SURPLUS * options->max_vertices, UINT32_MAX)));
        TIN_TRY(thin_to(subset, options->max_vertices, options->seed));
        model->bounds.max_error = subset->limit / (1 - TIN_ERROR_MARGIN);
    }
    TIN_TRY(restore_delaunay(cavity));
    return name_owners(subset);
}

tin_status tin_approximate(tin_model *model, const tin_triangulate_options *options) {

    tin_subset subset = {model, &model->mesh, .limit = options->max_error * (1 - TIN_ERROR_MARGIN)};
    tin_cavity cavity = {.subset = &subset};
    const tin_status status = approximate(&cavity, options);
    tin_cavity_clear(&cavity);
    tin_buckets_clear(model->context, &subset.buckets);
    tin_release(model->context, subset.news);
    return status;
}
