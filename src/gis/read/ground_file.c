#include "gis/read/ground_file.h"

#include "gis/metadata.h"
#include "gis/read/input.h"
#include "gis/read/stored_tin.h"
#include "gis/read/suspects.h"

#define SLACK_METRES 2e-3 /* files are rounded to millimetres */
#define SLACK_SHARE 1e-3  /* of the extent, at most */
#define SAME_UNIT 1e-5    /* programs confuse the two kinds of foot */

typedef struct loader {
    tin_ground_file *file;
    const tin_read_options *options;
    const tin_ground_file *like;
    tin_mesh_frame frame;
    tin_stored stored;
    tin_crs built_in; /* the CRS that our own TIN was made in */
    tin_coordinates corners;
} loader;

tin_status tin_transform_plan(tin_session *session, tin_crs from, tin_crs to,
                              tin_coordinates points) {
    if (!from || !to)
        return TIN_OK;
    tin_crs flat[2] = {tin_crs_horizontal(from), tin_crs_horizontal(to)};
    const tin_status status = tin_transform_stated(session, flat[0], flat[1], points);
    tin_crs_free(flat[0]);
    tin_crs_free(flat[1]);
    return status;
}

static bool both_state_heights(const tin_ground_file *file) {
    return tin_crs_height_unit(file->source) > 0 && tin_crs_height_unit(file->shown) > 0;
}

static tin_status show(const tin_ground_file *file, tin_coordinates points) {
    for (size_t i = 0; file->scale != 1 && i < points.count; i++) {
        points.x[i] *= file->scale;
        points.y[i] *= file->scale;
        points.z[i] *= file->scale;
    }
    if (!file->source || !file->shown)
        return TIN_OK;
    TIN_TRY(tin_transform_stated(file->session, file->source, file->shown, points));
    if (!both_state_heights(file))
        tin_scale_heights(points, tin_height_factor(file->source, file->shown));
    return TIN_OK;
}

tin_status tin_ground_file_place(const tin_ground_file *file, tin_coordinates points) {
    TIN_TRY(show(file, points));
    return tin_transform_plan(file->session, file->shown, file->working, points);
}

/* A format's own account of a planar CRS may have lost details, so our record stands for it. But a
 * format that knows only longitude and latitude has converted to them. */
static tin_status choose_source(loader *l) {
    tin_ground_file *file = l->file;
    tin_session *session = file->session;
    tin_source *source = &l->frame.source;
    const char *assigned = l->like ? NULL : tin_assigned_crs(l->options);
    const bool is_ours = tin_metadata_get(file->metadata, "FORMAT");
    if (assigned)
        return tin_crs_parse(session, "-s_srs", assigned, &file->source);
    if (source->crs_is_default)
        TIN_TRY(tin_source_settle_crs(session, source, l->corners));
    TIN_TRY(tin_metadata_crs(session, file->metadata, "WORKING_CRS", &l->built_in));
    TIN_TRY(tin_metadata_crs(session, file->metadata, "OUTPUT_CRS", &file->source));
    const bool trusts_file =
        source->crs && (!is_ours || l->stored.has_own_metadata ||
                        (l->built_in && !file->source && tin_crs_is_geographic(source->crs)));
    if (trusts_file || !file->source) {
        tin_crs_free(file->source);
        file->source = tin_crs_copy(trusts_file ? source->crs : l->built_in);
    }
    return TIN_OK;
}

static void take_units(tin_ground_file *file, double stated) {
    file->unit = file->working ? tin_crs_map_unit(file->working) : stated;
    file->rise = file->shown ? tin_crs_rise(file->shown) : stated;
}

static void tell_of_heights(const tin_ground_file *file) {
    const double factor = tin_height_factor(file->source, file->shown);
    if (!file->source || !file->shown || both_state_heights(file))
        return;
    if (tin_crs_height_unit(file->source) > 0)
        tin_tell_of_height_factor(file->session, file->path, file->shown, factor);
    else if (factor != 1)
        tin_warn(file->session,
                 "%s has no vertical CRS, so its heights are taken to be in the unit of its x and "
                 "y, and are multiplied by %.10g",
                 file->path, factor);
}

/* A volume between two datums that are metres apart would be wrong by far more than it shows. */
static tin_status follow(loader *l) {
    tin_ground_file *file = l->file;
    const tin_ground_file *like = l->like;
    tin_session *session = file->session;
    if (!like->working && tin_crs_is_geographic(file->source))
        return tin_bad_input(session->context,
                             "it is in longitude and latitude, and %s has no CRS; -a_srs gives one",
                             like->path);
    if (!file->source != !like->source)
        tin_warn(session, "%s has no CRS, and is taken to be in that of %s",
                 file->source ? like->path : file->path, file->source ? file->path : like->path);
    const double unit = file->source ? tin_crs_map_unit(file->source) : l->frame.unit;
    const double wanted = like->source ? tin_crs_map_unit(like->source) : like->unit;
    const bool is_assumed = !file->source || !like->source;
    if (!file->source)
        file->source = tin_crs_copy(like->source);
    if (is_assumed && unit > 0 && wanted > 0 && !tin_crs_is_geographic(file->source) &&
        fabs(unit / wanted - 1) > SAME_UNIT) {
        file->scale = unit / wanted;
        tin_note(session, "%s is multiplied by %.10g, into the unit of %s", file->path, file->scale,
                 like->path);
    }
    file->shown = tin_crs_copy(like->shown);
    file->working = tin_crs_copy(like->working);
    if (like->source && !tin_crs_equal(file->source, like->source)) {
        if (!tin_can_transform_well(session, file->source, like->source, l->stored.corners))
            return tin_bad_input(session->context,
                                 "it is in %s, and %s is in %s. No datum shift or geoid grid "
                                 "between them is known or installed; projsync installs grids",
                                 tin_crs_describe(file->source).text, like->path,
                                 tin_crs_describe(like->source).text);
        tin_note(session, "%s is transformed from %s to %s", file->path,
                 tin_crs_describe(file->source).text, tin_crs_describe(file->shown).text);
    }
    return tin_ground_file_place(file, l->corners);
}

static tin_status lead(loader *l) {
    tin_ground_file *file = l->file;
    tin_session *session = file->session;
    const char *target = l->options->target_crs;
    if (!file->source && target)
        return tin_bad_input(session->context,
                             "it has no CRS to transform from, as -t_srs asks; -s_srs gives one");
    if (!file->source && l->frame.unit == 0)
        tin_warn_of_no_crs(session, file->path, l->corners);
    if (target)
        TIN_TRY(tin_crs_parse(session, "-t_srs", target, &file->shown));
    else
        file->shown = tin_crs_copy(file->source);
    if (file->shown && !tin_crs_is_planar(file->shown) && !tin_crs_is_geographic(file->shown))
        return tin_bad_input(session->context, "%s is neither a map projection nor geographic",
                             tin_crs_describe(file->shown).text);
    TIN_TRY(show(file, l->corners));
    if (!tin_crs_is_geographic(file->shown)) {
        file->working = tin_crs_copy(file->shown);
        return TIN_OK;
    }
    tin_crs planar = tin_crs_is_planar(file->source) ? file->source : l->built_in;
    if (planar && tin_crs_map_unit(planar) == 1 && tin_crs_height_unit(file->shown) == 0)
        file->working = tin_crs_horizontal(planar);
    else
        TIN_TRY(tin_crs_project_about(session, file->shown, l->corners, &file->working));
    tin_note(session, "longitude and latitude are measured in %s",
             tin_crs_describe(file->working).text);
    return tin_transform_plan(session, file->shown, file->working, l->corners);
}

static void tell_of_faces(const tin_ground_file *file) {
    const double upright = tin_ground_figure(file->ground, TIN_GROUND_UPRIGHT_FACES);
    const double repeated = tin_ground_figure(file->ground, TIN_GROUND_REPEATED_FACES);
    const double mended = tin_ground_figure(file->ground, TIN_GROUND_MENDED_FACES);
    if (upright > 0)
        tin_note(file->session, "%s: %.0f faces are upright, or have no area", file->path, upright);
    if (repeated > 0)
        tin_warn(file->session, "%s: %.0f faces repeat others, and are left out", file->path,
                 repeated);
    if (mended > 0)
        tin_note(file->session,
                 "%s: %.0f faces were split at a neighbour's corner, or left out as slivers that "
                 "lay folded over",
                 file->path, mended);
}

static tin_status load(loader *l) {
    tin_ground_file *file = l->file;
    tin_session *session = file->session;
    TIN_TRY(tin_report_progress(session->context, TIN_STAGE_READ, 0));
    TIN_TRY(tin_stored_read(session, file->path, file->layer, &l->stored));
    file->metadata = CSLDuplicate(l->stored.metadata);
    file->layer_name = l->stored.layer_name ? CPLStrdup(l->stored.layer_name) : NULL;
    file->has_own_lines = l->frame.source.has_own_lines;
    const size_t count = 3 * l->stored.count;
    if (count == 0)
        return tin_bad_input(session->context, "it holds no triangles");
    TIN_TRY(tin_resize(session->context, &l->corners.x, 3 * count));
    double *columns = l->corners.x;
    l->corners = (tin_coordinates){columns, columns + count, columns + 2 * count, count};
    for (size_t i = 0; i < 3 * count; i++) {
        if (!isfinite(l->stored.corners[i]))
            return tin_bad_input(session->context, "triangle %zu has a corner with no %s",
                                 i / 9 + 1, i % 3 == 2 ? "height" : "position");
        columns[i % 3 * count + i / 3] = l->stored.corners[i];
    }
    TIN_TRY(choose_source(l));
    TIN_TRY(tin_source_settle_crs(session, &(tin_source){.crs = file->source}, l->corners));
    TIN_TRY(l->like ? follow(l) : lead(l));
    tell_of_heights(file);
    take_units(file, l->like ? l->like->unit : l->frame.unit);
    for (size_t i = 0; i < 3 * count; i++)
        l->stored.corners[i] = columns[i % 3 * count + i / 3];
    const tin_box box = tin_extent_of(l->corners);
    file->slack = fmin(SLACK_METRES / (file->unit > 0 ? file->unit : 1),
                       SLACK_SHARE * tin_magnitude(tin_minus(box.high, box.low)));
    tin_release(session->context, columns);
    l->corners.x = NULL;
    TIN_TRY(tin_ground_create(session->context, l->stored.corners, l->stored.count, file->slack,
                              &file->ground));
    tell_of_faces(file);
    return TIN_OK;
}

tin_status tin_ground_file_read(tin_ground_file *file, const tin_read_options *options,
                                const tin_ground_file *like) {
    loader l = {file, options, like,
                .frame = {like ? &(tin_read_options){0} : options, .source.path = file->path}};
    l.stored.frame = &l.frame;
    file->scale = 1;
    const tin_status status = load(&l);
    tin_release(file->session->context, l.corners.x);
    tin_stored_clear(&l.stored);
    tin_crs_free(l.frame.source.crs);
    tin_crs_free(l.built_in);
    return tin_blame(file->session, file->path, status);
}

void tin_ground_file_clear(tin_ground_file *file) {
    tin_ground_free(file->ground);
    tin_crs_free(file->source);
    tin_crs_free(file->shown);
    tin_crs_free(file->working);
    CSLDestroy(file->metadata);
    CPLFree(file->layer_name);
}
