/* tinsmith volume */
#include "gis/read/plots.h"
#include "job/use/use.h"
#include "measure/levels.h"

#define MOST_ROWS 1000000

typedef struct unit_names {
    char length[32];
    char area[32];
    char volume[32];
    char height[32];
} unit_names;

typedef struct measuring {
    tin_use use;
    tin_ground_file against;
    tin_plots plots;
    double *levels;
    tin_volume_options options;
    tin_constraints *domain; /* of all the plots */
    tin_volumes **volumes;   /* of each plot, and last of them all */
    unit_names units;
    tin_cut_map map;
} measuring;

static const tin_volume_settings *asked_of(const measuring *m) {
    return &m->use.job->settings.volume;
}

static tin_status parse_levels(measuring *m, const char *text) {
    tin_context *context = m->use.job->session.context;
    double value[3];
    const char *at = text;
    for (int i = 0; i < 3; i++) {
        char *end = NULL;
        value[i] = CPLStrtod(at, &end);
        if (end == at || *end != (i < 2 ? ':' : '\0') || !(fabs(value[i]) <= TIN_MAX_HEIGHT))
            return tin_bad_option(context, "--levels takes FROM:TO:STEP, not \"%s\"", text);
        at = end + 1;
    }
    if (!(value[2] > 0) || value[1] < value[0])
        return tin_bad_option(context, "--levels must rise from FROM to TO, by a STEP above 0");
    const double steps = floor((value[1] - value[0]) / value[2] + 1e-9);
    if (!(steps < TIN_MAX_LEVELS))
        return tin_bad_option(context, "--levels gives over %d levels", TIN_MAX_LEVELS);
    m->options.level_count = (size_t)steps + 1;
    TIN_TRY(tin_resize(context, &m->levels, m->options.level_count));
    for (size_t i = 0; i < m->options.level_count; i++)
        m->levels[i] = tin_nth_level(value[0], value[2], (double)i);
    m->options.levels = m->levels;
    return TIN_OK;
}

static tin_status settle_options(measuring *m) {
    const tin_volume_settings *asked = asked_of(m);
    tin_volume_defaults(&m->options);
    m->options.level_count = 1;
    m->options.levels = asked->against ? &m->map.level : &asked->level;
    if (!asked->against && !asked->levels && isnan(asked->level))
        return tin_bad_option(
            m->use.job->session.context,
            "volume needs a reference: --level Z, --levels FROM:TO:STEP or --against TIN");
    return asked->levels ? parse_levels(m, asked->levels) : TIN_OK;
}

/* Volumes are in cubes of the unit of x and y. Among depths, what is less lies above. */
static double figure_of(const measuring *m, size_t plot, size_t level, tin_volume_value value) {
    static const tin_volume_value mirror[] = {[TIN_VOLUME_CUT] = TIN_VOLUME_FILL,
                                              [TIN_VOLUME_FILL] = TIN_VOLUME_CUT,
                                              [TIN_VOLUME_NET] = TIN_VOLUME_NET,
                                              [TIN_VOLUME_AREA] = TIN_VOLUME_AREA,
                                              [TIN_VOLUME_CUT_AREA] = TIN_VOLUME_FILL_AREA,
                                              [TIN_VOLUME_FILL_AREA] = TIN_VOLUME_CUT_AREA};
    const tin_ground_file *tin = &m->use.tin;
    const double ratio = tin->unit > 0 ? tin->rise / tin->unit : 1;
    const double figure = tin_volumes_value(
        m->volumes[plot], level, ratio < 0 && value < TIN_COUNT_OF(mirror) ? mirror[value] : value);
    return figure * (value == TIN_VOLUME_NET  ? ratio
                     : value < TIN_VOLUME_NET ? fabs(ratio)
                                              : 1) +
           0.0;
}

static tin_status measure_within(measuring *m, OGRGeometryH polygon, tin_constraints **domain,
                                 tin_volumes **volumes) {
    tin_context *context = m->use.job->session.context;
    if (polygon)
        TIN_TRY(tin_domain_of_polygon(context, polygon, domain));
    m->options.domain = *domain;
    return tin_volume(context, m->use.tin.ground, &m->options, volumes);
}

static tin_status measure(measuring *m) {
    tin_context *context = m->use.job->session.context;
    const size_t count = m->plots.count;
    if ((double)count * (double)m->options.level_count > MOST_ROWS)
        return tin_over_limit(context, "%zu polygons at %zu levels are over the limit of %d rows",
                              count, m->options.level_count, MOST_ROWS);
    m->volumes = tin_allocate_zeroed(context, count + 1, sizeof(tin_volumes *));
    if (!m->volumes)
        return TIN_ERROR_MEMORY;
    for (size_t i = 0; i < count; i++) {
        tin_constraints *domain = NULL;
        const tin_status status =
            measure_within(m, m->plots.plot[i].polygon, &domain, &m->volumes[i]);
        tin_constraints_free(domain);
        TIN_TRY(status);
    }
    return measure_within(m, m->plots.all, &m->domain, &m->volumes[count]);
}

static tin_status check_overlap(const measuring *m) {
    tin_session *session = &m->use.job->session;
    const tin_ground_file *tin = &m->use.tin;
    const double area = figure_of(m, m->plots.count, 0, TIN_VOLUME_AREA);
    if (area == 0)
        return tin_bad_input(session->context,
                             "%s does not overlap %s%s%s, so there is nothing to measure; are they "
                             "in the CRS that they state, and x and y in order?",
                             tin->path, m->against.path ? m->against.path : "",
                             m->against.path && m->domain ? " within " : "",
                             m->domain ? "the polygons of --domain" : "");
    if (m->domain && m->plots.area - area > 1e-6 * m->plots.area)
        tin_warn(session, "%.4g %% of the area of --domain is off %s, and is not measured",
                 100 * (1 - area / m->plots.area), m->against.path ? "one TIN or both" : "the TIN");
    return TIN_OK;
}

static void name_units(measuring *m) {
    const tin_ground_file *tin = &m->use.tin;
    unit_names *u = &m->units;
    const bool is_known = tin->unit > 0;
    CPLStrlcpy(u->length, is_known ? tin_unit_symbol(tin->unit) : "units", sizeof u->length - 1);
    CPLStrlcpy(u->height, is_known ? tin_unit_symbol(tin->rise) : "units", sizeof u->height);
    (void)snprintf(u->area, sizeof u->area, "%.30s2", u->length);
    (void)snprintf(u->volume, sizeof u->volume, "%.30s3", u->length);
    if (!is_known)
        tin_use_state(&m->use, "Units", "those of the file, which does not state them");
    else
        tin_use_state(&m->use, "Units", "x and y in %s, and %s %sin %s", u->length,
                      tin->rise < 0 ? "depths" : "heights",
                      tin->shown && tin_crs_height_unit(tin->shown) == 0 ? "taken to be " : "",
                      u->height);
}

/* Three decimals, and more where the figures are small. */
static int decimals_of(const measuring *m) {
    const double area = figure_of(m, m->plots.count, 0, TIN_VOLUME_AREA);
    return (int)fmin(fmax(6 - floor(log10(area)), 3), 30);
}

static void state_totals(measuring *m) {
    tin_use *use = &m->use;
    const unit_names *u = &m->units;
    const int digits = decimals_of(m);
    double total[TIN_VOLUME_AREA_ONLY_AGAINST + 1];
    for (tin_volume_value value = 0; value < TIN_COUNT_OF(total); value++)
        total[value] = figure_of(m, m->plots.count, 0, value);
    if (m->against.path)
        tin_use_state(use, "Against", "%s: %.0f triangles", m->against.path,
                      tin_ground_figure(m->against.ground, TIN_GROUND_TRIANGLES));
    else if (!m->levels)
        tin_use_state(use, "Against", "the level %.12g", *m->options.levels);
    if (m->domain)
        tin_use_state(use, "Domain", "%zu polygon%s, with %.*f %s", m->plots.count,
                      m->plots.count > 1 ? "s" : "", digits, m->plots.area, u->area);
    tin_use_state(use, "Area", "%.*f %s", digits, total[TIN_VOLUME_AREA], u->area);
    if (m->against.path)
        tin_use_state(use, "Left out", "%.*f %s that only %s covers, and %.*f %s that only %s does",
                      digits, total[TIN_VOLUME_AREA_ONLY_GROUND], u->area, use->tin.path, digits,
                      total[TIN_VOLUME_AREA_ONLY_AGAINST], u->area, m->against.path);
    if (m->levels)
        return;
    tin_use_state(use, "Cut", "%.*f %s on %.*f %s, where the TIN lies above", digits,
                  total[TIN_VOLUME_CUT], u->volume, digits, total[TIN_VOLUME_CUT_AREA], u->area);
    tin_use_state(use, "Fill", "%.*f %s on %.*f %s, where it lies below", digits,
                  total[TIN_VOLUME_FILL], u->volume, digits, total[TIN_VOLUME_FILL_AREA], u->area);
    tin_use_state(use, "Net", "%.*f %s", digits, total[TIN_VOLUME_NET], u->volume);
}

/* With its tab. */
static const char *label_of(const measuring *m, size_t plot) {
    if (plot == m->plots.count)
        return m->domain ? "all\t" : "";
    const char *name = m->plots.plot[plot].name ? m->plots.plot[plot].name : "";
    return CPLSPrintf("%lld%s%.*s\t", (long long)m->plots.plot[plot].fid, *name ? " " : "",
                      (int)MIN(strcspn(name, "\t\r\n"), 200), name);
}

static void tabulate(measuring *m) {
    const unit_names *u = &m->units;
    const int digits = decimals_of(m);
    char **rows = CPLCalloc((m->plots.count + 1) * m->options.level_count + 2, sizeof *rows);
    m->use.rows = rows;
    *rows++ = CPLStrdup(CPLSPrintf(
        "%s%s, %s\tArea below, %s\tFill, %s\tArea above, %s\tCut, %s\tNet, %s",
        m->domain ? "Polygon\t" : "", m->levels ? "Level" : "Area", m->levels ? u->height : u->area,
        u->area, u->volume, u->area, u->volume, u->volume));
    for (size_t plot = 0; plot < m->plots.count + (m->plots.count != 1); plot++) {
        for (size_t i = 0; i < m->options.level_count; i++) {
            const char *first =
                m->levels ? CPLSPrintf("%.12g", m->levels[i])
                          : CPLSPrintf("%.*f", digits, figure_of(m, plot, i, TIN_VOLUME_AREA));
            *rows++ =
                CPLStrdup(CPLSPrintf("%s%s\t%.*f\t%.*f\t%.*f\t%.*f\t%.*f", label_of(m, plot), first,
                                     digits, figure_of(m, plot, i, TIN_VOLUME_FILL_AREA), digits,
                                     figure_of(m, plot, i, TIN_VOLUME_FILL), digits,
                                     figure_of(m, plot, i, TIN_VOLUME_CUT_AREA), digits,
                                     figure_of(m, plot, i, TIN_VOLUME_CUT), digits,
                                     figure_of(m, plot, i, TIN_VOLUME_NET)));
        }
    }
}

static void put_figures(const measuring *m, tin_json *json, size_t plot, size_t level) {
    static const char *const names[] = {[TIN_VOLUME_CUT] = "cut",
                                        [TIN_VOLUME_FILL] = "fill",
                                        [TIN_VOLUME_NET] = "net",
                                        [TIN_VOLUME_AREA] = "area",
                                        [TIN_VOLUME_CUT_AREA] = "cut_area",
                                        [TIN_VOLUME_FILL_AREA] = "fill_area",
                                        [TIN_VOLUME_AREA_ONLY_GROUND] = "area_only_tin",
                                        [TIN_VOLUME_AREA_ONLY_AGAINST] = "area_only_against"};
    if (!m->against.path)
        tin_json_number(json, "level", m->options.levels[level]);
    for (tin_volume_value value = 0; value < TIN_COUNT_OF(names); value++)
        if (m->against.path || value < TIN_VOLUME_AREA_ONLY_GROUND)
            tin_json_number(json, names[value], figure_of(m, plot, level, value));
}

static void put_plot(const measuring *m, tin_json *json, size_t plot) {
    if (m->domain)
        tin_json_number(json, "polygon_area",
                        plot < m->plots.count ? m->plots.plot[plot].area : m->plots.area);
    if (!m->levels) {
        put_figures(m, json, plot, 0);
        return;
    }
    tin_json_number(json, "area", figure_of(m, plot, 0, TIN_VOLUME_AREA));
    tin_json_open(json, "levels", '[');
    for (size_t level = 0; level < m->options.level_count; level++) {
        tin_json_open(json, NULL, '{');
        put_figures(m, json, plot, level);
        tin_json_close(json, '}');
    }
    tin_json_close(json, ']');
}

static void put_json(const tin_use *use, tin_json *json) {
    const measuring *m = (const measuring *)use;
    const bool has_units = use->tin.unit > 0;
    put_plot(m, json, m->plots.count);
    tin_json_open(json, "units", '{');
    tin_json_text(json, "length", has_units ? m->units.length : NULL);
    tin_json_text(json, "area", has_units ? m->units.area : NULL);
    tin_json_text(json, "volume", has_units ? m->units.volume : NULL);
    tin_json_text(json, "height", has_units ? m->units.height : NULL);
    tin_json_close(json, '}');
    if (m->against.path)
        tin_json_text(json, "against", m->against.path);
    if (!m->domain)
        return;
    tin_json_open(json, "polygons", '[');
    for (size_t plot = 0; plot < m->plots.count; plot++) {
        tin_json_open(json, NULL, '{');
        tin_json_number(json, "fid", (double)m->plots.plot[plot].fid);
        tin_json_text(json, "name", m->plots.plot[plot].name);
        put_plot(m, json, plot);
        tin_json_close(json, '}');
    }
    tin_json_close(json, ']');
}

static tin_status volume(measuring *m) {
    tin_use *use = &m->use;
    tin_job *job = use->job;
    const tin_volume_settings *asked = asked_of(m);
    TIN_TRY(settle_options(m));
    TIN_TRY(tin_use_begin(use));
    TIN_TRY(tin_use_load(use));
    TIN_TRY(tin_plots_read(&use->tin, &job->settings.read, &m->plots));
    m->against = (tin_ground_file){&job->session, asked->against, .layer = asked->against_layer};
    if (asked->against)
        TIN_TRY(tin_ground_file_read(&m->against, &job->settings.read, &use->tin));
    m->options.against = m->against.ground;
    TIN_TRY(measure(m));
    TIN_TRY(check_overlap(m));
    name_units(m);
    state_totals(m);
    if (m->levels || m->plots.count > 1)
        tabulate(m);
    m->map = (tin_cut_map){
        use->tin.ground, m->against.ground, m->options.levels[m->options.level_count - 1],
        m->domain,       use->tin.rise < 0, m->units.length,
        m->units.height};
    use->map = &m->map;
    return tin_use_deliver(use, NULL);
}

tin_status tin_run_volume(tin_job *job) {
    tin_context *context = job->session.context;
    measuring m = {.use = {job, .put_json = put_json}};
    const tin_status status = volume(&m);
    for (size_t i = 0; m.volumes && i <= m.plots.count; i++)
        tin_volumes_free(m.volumes[i]);
    tin_release(context, m.volumes, m.levels);
    tin_constraints_free(m.domain);
    tin_plots_clear(context, &m.plots);
    tin_ground_file_clear(&m.against);
    tin_use_clear(&m.use);
    return status;
}
