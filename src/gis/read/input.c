#include "gis/read/input.h"

#include "geometry/hash_order.h"
#include "geometry/segments.h"
#include "geometry/sites.h"
#include "gis/metadata.h"
#include "gis/read/noding.h"
#include "gis/read/open.h"
#include "gis/read/suspects.h"
#include "gis/read/tile_list.h"

const char *tin_assigned_crs(const tin_read_options *options) {
    return options->source_crs ? options->source_crs : options->assigned_crs;
}

tin_status tin_input_blame(const tin_input *input, tin_status status) {
    const size_t others = input->source_count - 1;
    const char *path = input->sources[0].path;
    return tin_blame(input->samples.session,
                     others ? CPLSPrintf("%s and %d more", path, (int)others) : path, status);
}

int64_t tin_site_source_id(const tin_input *input, size_t site) {
    return input->samples.id[tin_sites_rows(input->sites)[site]];
}

size_t tin_site_source_number(const tin_input *input, size_t site) {
    size_t number = 1;
    while (number < input->source_count &&
           input->sources[number].first <= tin_sites_rows(input->sites)[site])
        number++;
    return input->sources[number - 1].number;
}

static tin_coordinates points_of(const tin_input *input, const tin_source *source) {
    const tin_samples *s = &input->samples;
    return (tin_coordinates){s->x + source->first, s->y + source->first, s->z + source->first,
                             source->count};
}

static void account_for_skipped(tin_input *input, const tin_source *source) {
    const tin_samples *samples = &input->samples;
    for (tin_skip why = 0; why < TIN_SKIP_KINDS; why++) {
        const size_t count = samples->skipped.count[why];
        input->skipped.count[why] += count;
        if (count > 0)
            tin_say(samples->session,
                    why == TIN_SKIP_NODATA || why == TIN_SKIP_CLASS || why == TIN_SKIP_NOISE ||
                            why == TIN_SKIP_ANNOTATION
                        ? TIN_NOTE
                        : TIN_WARNING,
                    "%s: skipped %zu sample%s %s, the first at %s %lld", source->path, count,
                    count == 1 ? "" : "s", tin_skip_phrase(why), samples->id_name,
                    (long long)samples->skipped.first_id[why]);
    }
}

static tin_status spool_source(tin_input *input, tin_source *source, tin_spool *spool) {
    tin_samples *samples = &input->samples;
    samples->spool = spool;
    TIN_TRY(tin_read_source(samples, source));
    samples->spool = NULL;
    spool->kept = spool->count;
    source->spooled = source->count;
    samples->count = source->first;
    for (size_t i = 0; i < TIN_DIGEST_SIZE; i++)
        if (spool->rank[i] < INFINITY)
            TIN_TRY(tin_samples_add(samples, spool->digest[i].at.x, spool->digest[i].at.y,
                                    spool->digest[i].z, 0));
    source->count = samples->count - source->first;
    return TIN_OK;
}

static tin_status read_one(tin_input *input, tin_source *source, tin_crs assigned,
                           tin_spool *spool) {
    tin_session *session = input->samples.session;
    TIN_TRY(tin_report_progress(session->context, TIN_STAGE_READ, 0));
    TIN_TRY(spool ? spool_source(input, source, spool) : tin_read_source(&input->samples, source));
    account_for_skipped(input, source);
    if (assigned) {
        tin_crs_free(source->crs);
        source->crs = OSRClone(assigned);
        source->crs_is_default = false;
    }
    if (source->count == 0) {
        if (input->source_count > 1)
            tin_warn(session, "%s gave no samples", source->path);
        return TIN_OK;
    }
    const tin_coordinates points = points_of(input, source);
    TIN_TRY(tin_source_settle_crs(session, source, points));
    if (!spool)
        tin_warn_of_suspects(session, source->path, source->crs, points);
    tin_scale_heights(points, input->samples.options->z_factor);
    return TIN_OK;
}

/* The first planar CRS among the inputs; failing that, the first of any kind. */
static tin_crs leading_crs(const tin_input *input) {
    tin_crs leader = NULL;
    for (size_t i = 0; i < input->source_count && !tin_crs_is_planar(leader); i++) {
        tin_crs crs = input->sources[i].count ? input->sources[i].crs : NULL;
        if (!leader || tin_crs_is_planar(crs))
            leader = crs;
    }
    return leader;
}

static tin_status fill_in_crs(tin_input *input, tin_source *source,
                              const tin_input_request *request, tin_crs leader) {
    tin_session *session = input->samples.session;
    if (!leader && request->has_fixed_crs) {
        source->crs = tin_crs_copy(request->fixed_crs);
    } else if (leader) {
        tin_warn(session, "%s has no CRS, and is taken to be in %s like the others", source->path,
                 tin_crs_describe(leader).text);
        source->crs = OSRClone(leader);
        return tin_source_settle_crs(session, source, points_of(input, source));
    } else if (request->options->target_crs) {
        return tin_bad_input(
            session->context,
            "it has no CRS to transform from; give -s_srs with -t_srs, or -a_srs alone "
            "to assign one");
    } else {
        tin_warn_of_no_crs(session, source->path, points_of(input, source));
    }
    return TIN_OK;
}

/* Datums differ by far too little to move the centre, so all inputs count as one. */
static tin_status choose_working_crs(tin_input *input, tin_crs leader) {
    tin_samples *s = &input->samples;
    if (!tin_crs_is_geographic(leader)) {
        input->working = tin_crs_copy(leader);
        return TIN_OK;
    }
    TIN_TRY(tin_crs_project_about(s->session, leader, (tin_coordinates){s->x, s->y, s->z, s->count},
                                  &input->working));
    tin_note(s->session,
             "longitude and latitude are projected to \"%s\"; -t_srs chooses another CRS",
             tin_crs_describe(input->working).text);
    return TIN_OK;
}

static tin_status unite(tin_input *input, const tin_input_request *request) {
    tin_session *session = input->samples.session;
    tin_crs leader = leading_crs(input);
    for (size_t i = 0; i < input->source_count; i++) {
        tin_source *source = &input->sources[i];
        if (!source->crs && source->count > 0)
            TIN_TRY(tin_blame(session, source->path, fill_in_crs(input, source, request, leader)));
    }
    if (request->has_fixed_crs)
        input->working = tin_crs_copy(request->fixed_crs);
    else if (!input->working)
        TIN_TRY(choose_working_crs(input, leader));
    for (size_t i = 0; i < input->source_count && input->working; i++) {
        const tin_source *source = &input->sources[i];
        if (source->count == 0 || tin_crs_equal(source->crs, input->working))
            continue;
        TIN_TRY(tin_blame(
            session, source->path,
            tin_source_place(&input->samples, source, input->working, points_of(input, source))));
        if (source->crs != leader && !request->options->target_crs && !request->has_fixed_crs)
            tin_note(session, "%s is transformed from %s to %s", source->path,
                     tin_crs_describe(source->crs).text, tin_crs_describe(input->working).text);
    }
    return TIN_OK;
}

/* The corners of a domain that holds no sample become the samples, as far as they have heights. */
static tin_status fall_back_on_corners(tin_input *input) {
    tin_samples *s = &input->samples;
    const tin_coordinates *corners = &input->domain.points;
    for (size_t i = 0; i < s->count; i++)
        if (tin_segments_enclose(&input->constraints->rings, (tin_point){s->x[i], s->y[i]}))
            return TIN_OK;
    for (size_t i = 0; i < corners->count; i++)
        if (!isnan(corners->z[i]))
            TIN_TRY(tin_samples_add(s, corners->x[i], corners->y[i], corners->z[i], 0));
    return TIN_OK;
}

void tin_tell_of_duplicates(const tin_input *input, const double *xy) {
    const tin_account *account = &input->account;
    if (account->merged > 0)
        tin_say(input->samples.session, account->largest_spread > 0 ? TIN_WARNING : TIN_NOTE,
                "merged %zu duplicate samples (see --duplicates); the largest spread of heights is "
                "%.9g%s",
                account->merged, account->largest_spread,
                xy ? CPLSPrintf(", at %.12g, %.12g", xy[0], xy[1]) : "");
}

static tin_status make_contours(tin_input *input) {
    const tin_samples *s = &input->samples;
    tin_context *context = s->session->context;
    tin_segments lines = {0};
    tin_status status = TIN_OK;
    for (size_t i = 0; status == TIN_OK && i < s->link_count; i++) {
        const uint32_t a = s->link[i][0];
        const uint32_t b = s->link[i][1];
        status =
            tin_segments_add(context, &lines, (tin_point[]){{s->x[a], s->y[a]}, {s->x[b], s->y[b]}},
                             (double[]){s->z[a], s->z[b]});
    }
    if (status == TIN_OK && lines.count > 0)
        status = tin_constraints_adopt(context, &lines, &(tin_segments){0}, &input->contours);
    tin_segments_clear(context, &lines);
    return status;
}

/* As tiles do it. What lies outside the domain takes no part. */
static tin_status merge_by_hashes(const tin_input *input) {
    const tin_samples *s = &input->samples;
    tin_context *context = s->session->context;
    const bool has_domain = tin_has_domain(input->constraints);
    tin_point *points = tin_allocate(context, s->count, sizeof *points);
    uint32_t *row = tin_allocate(context, s->count, sizeof *row);
    tin_status status = points && row ? TIN_OK : TIN_ERROR_MEMORY;
    uint32_t count = 0;
    for (uint32_t i = 0; status == TIN_OK && i < s->count; i++) {
        points[count] = (tin_point){s->x[i], s->y[i]};
        row[count] = i;
        status = tin_check_sample(context, i + 1, points[count], s->z[i]);
        count += !has_domain || tin_segments_enclose(&input->constraints->rings, points[count]);
    }
    bool is_sure = false;
    TIN_THEN(status, tin_draw_together(context, points, count, s->options->merge_distance,
                                       TIN_WHOLE_PLANE, TIN_WHOLE_PLANE, &is_sure));
    for (uint32_t i = 0; status == TIN_OK && i < count; i++) {
        s->x[row[i]] = points[i].x;
        s->y[row[i]] = points[i].y;
    }
    tin_release(context, points, row);
    return status;
}

static tin_status make_sites(tin_input *input, const tin_input_request *request) {
    const bool is_tiled = tin_metadata_get(request->metadata, "TILED") != NULL;
    tin_samples *s = &input->samples;
    tin_sites_options options;
    tin_sites_defaults(&options);
    options.duplicates = (tin_duplicates)s->options->duplicates;
    options.merge_distance = is_tiled ? 0 : s->options->merge_distance;
    if (is_tiled && s->options->merge_distance > 0)
        TIN_TRY(merge_by_hashes(input));
    options.domain = input->constraints;
    if (request->needs_no_samples && tin_has_domain(input->constraints))
        TIN_TRY(fall_back_on_corners(input));
    TIN_TRY(
        tin_sites_create(s->session->context, s->x, s->y, s->z, s->count, &options, &input->sites));
    input->sites->is_tiled = is_tiled;
    TIN_TRY(make_contours(input));
    tin_samples_drop_coordinates(s);
    const tin_sites *sites = input->sites;
    input->account = (tin_account){s->count,
                                   tin_sites_outside(sites),
                                   tin_sites_merged(sites),
                                   tin_sites_count(sites),
                                   tin_sites_largest_spread(sites, NULL),
                                   tin_sites_hull_area(sites),
                                   tin_sites_diameter(sites, NULL)};
    if (tin_sites_outside(input->sites) > 0)
        tin_note(s->session, "%zu samples lie outside the domain, and are left out",
                 tin_sites_outside(input->sites));
    uint32_t site = 0;
    tin_sites_largest_spread(sites, &site);
    tin_tell_of_duplicates(input, site == TIN_NONE ? NULL : tin_sites_xy(sites) + (size_t)2 * site);
    return TIN_OK;
}

static tin_status parse_target(tin_session *session, const char *text, tin_input *input) {
    TIN_TRY(tin_crs_parse(session, "-t_srs", text, &input->working));
    if (tin_crs_is_geographic(input->working)) {
        input->output = input->working;
        input->working = NULL;
    } else if (!tin_crs_is_planar(input->working)) {
        return tin_bad_option(session->context, "-t_srs must be a projected or geographic CRS");
    }
    return TIN_OK;
}

/* One for each layer of each file. */
static tin_status list_sources(const tin_input_request *request, tin_input *input) {
    tin_session *session = input->samples.session;
    char **layers = request->options->layers;
    size_t room = 0;
    for (size_t operand = 0; request->paths[operand]; operand++) {
        const int first = CSLCount(input->paths);
        TIN_TRY(tin_blame(session, request->paths[operand],
                          tin_list_tiles(session, request->paths[operand], &input->paths)));
        for (char **path = input->paths + first; *path; path++) {
            for (int i = 0; i == 0 || (layers && layers[i]); i++) {
                TIN_TRY(
                    tin_reserve(session->context, &input->sources, &room, input->source_count + 1));
                input->sources[input->source_count++] =
                    (tin_source){*path, .number = operand + 1, .layer = layers ? layers[i] : NULL};
            }
        }
    }
    return TIN_OK;
}

static tin_status read_all(const tin_input_request *request, tin_input *input, tin_crs assigned) {
    tin_samples *samples = &input->samples;
    tin_read_options options = *request->options;
    tin_status status = TIN_OK;
    samples->options = &options;
    for (tin_source *source = input->sources;
         status == TIN_OK && source < input->sources + input->source_count; source++) {
        options.layer = source->layer;
        source->first = samples->count;
        if (source == input->sources || source->path != source[-1].path || samples->has_layers)
            status =
                tin_blame(samples->session, source->path, read_one(input, source, assigned, NULL));
        if (status == TIN_OK && (source->has_own_lines || source->has_own_domain) &&
            !request->takes_own_lines && !request->has_fixed_crs && !options.breaklines &&
            !options.domains)
            tin_note(samples->session,
                     "%s also has lines, which triangulate, fit and build --borrow follow",
                     source->path);
    }
    samples->options = request->options;
    return status;
}

static tin_status parse_assigned(tin_session *session, const tin_read_options *options,
                                 tin_crs *crs) {
    return tin_assigned_crs(options)
               ? tin_crs_parse(session, options->source_crs ? "-s_srs" : "-a_srs",
                               tin_assigned_crs(options), crs)
               : TIN_OK;
}

/* A CRS that is mistyped is refused before the long reading. */
tin_status tin_input_list(tin_session *session, const tin_input_request *request,
                          tin_input *input) {
    const tin_read_options *options = request->options;
    *input = (tin_input){.samples = {.session = session,
                                     .options = options,
                                     .keeps_ids = request->keeps_ids,
                                     .keeps_contours = request->keeps_contours}};
    TIN_TRY(list_sources(request, input));
    if (options->target_crs && !request->has_fixed_crs)
        TIN_TRY(parse_target(session, options->target_crs, input));
    tin_crs assigned = NULL;
    const tin_status status = parse_assigned(session, options, &assigned);
    tin_crs_free(assigned);
    return status;
}

tin_status tin_input_spool(tin_session *session, const tin_read_options *options,
                           const tin_source *source, tin_spool *spool, tin_input *input) {
    tin_read_options own = *options;
    own.layer = source->layer;
    *input = (tin_input){.samples = {.session = session, .options = options}};
    TIN_TRY(tin_resize(session->context, &input->sources, 1));
    input->sources[input->source_count++] =
        (tin_source){source->path, .number = source->number, .layer = source->layer};
    tin_crs assigned = NULL;
    TIN_TRY(parse_assigned(session, options, &assigned));
    input->samples.options = &own;
    const tin_status status = read_one(input, input->sources, assigned, spool);
    input->samples.options = options;
    tin_crs_free(assigned);
    return tin_blame(session, source->path, status);
}

tin_status tin_input_unite(const tin_input_request *request, tin_input *input) {
    tin_session *session = input->samples.session;
    const tin_read_options *options = request->options;
    if (input->samples.count == 0)
        return tin_input_blame(input, tin_bad_input(session->context,
                                                    "there are no samples: 0 read, %zu skipped",
                                                    tin_tally_total(&input->skipped)));
    if (options->target_crs && !request->has_fixed_crs && !input->working && !input->output)
        TIN_TRY(parse_target(session, options->target_crs, input));
    TIN_TRY(unite(input, request));
    const tin_lines_frame frame = {&input->samples,         input->working, input->sources[0].crs,
                                   request->metadata,       input->sources, input->source_count,
                                   request->takes_own_lines};
    TIN_TRY(tin_read_lines(&frame, &input->domain, &input->breaklines));
    if (input->domain.count + input->breaklines.count == 0)
        return TIN_OK;
    return tin_node_polylines(session, &input->domain, &input->breaklines,
                              !isnan(options->domain_z) && !request->keeps_contours,
                              &input->constraints);
}

tin_status tin_input_read(tin_session *session, const tin_input_request *request,
                          tin_input *input) {
    tin_crs assigned = NULL;
    TIN_TRY(tin_input_list(session, request, input));
    TIN_TRY(parse_assigned(session, request->options, &assigned));
    const tin_status status = read_all(request, input, assigned);
    tin_crs_free(assigned);
    TIN_TRY(status);
    TIN_TRY(tin_input_unite(request, input));
    return tin_input_blame(input, make_sites(input, request));
}

void tin_input_clear(tin_input *input) {
    if (!input->samples.session)
        return;
    tin_context *context = input->samples.session->context;
    tin_sites_free(input->sites);
    tin_constraints_free(input->constraints);
    tin_constraints_free(input->contours);
    tin_polylines_clear(context, &input->domain);
    tin_polylines_clear(context, &input->breaklines);
    tin_crs_free(input->working);
    tin_crs_free(input->output);
    for (size_t i = 0; i < input->source_count; i++)
        tin_crs_free(input->sources[i].crs);
    tin_release(context, input->sources);
    CSLDestroy(input->paths);
    tin_samples_drop_coordinates(&input->samples);
    tin_release(context, input->samples.id);
}
