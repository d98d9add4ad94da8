#include "gis/write/draped.h"

#include "gis/write/placed_paths.h"

typedef enum own_field {
    Z_TIN,
    ON_TIN,
    DIST_FROM,
    DIST_TO,
    OWN_FIELDS
} own_field;

static const char *const own_names[OWN_FIELDS] = {"z_tin", "on_tin", "dist_from", "dist_to"};

typedef struct draper {
    tin_draping *job;
    tin_session *session;
    const tin_format *format;
    tin_crs crs;
    double *xy; /* these two are the lines, as tin_drape takes them */
    size_t *lengths;
    tin_paths *paths;
    tin_coordinates points; /* of the paths, in `crs` */
    int *kept;              /* by field of the input: its place in the table, or -1 */
    int *places;            /* the same, but in the feature that is written */
    int own[OWN_FIELDS];
    bool has_multiple_lines;
    bool holds_nan;
} draper;

static bool is_point(const tin_polyline *part) {
    return part->count == 1;
}

static tin_status drape(draper *d) {
    tin_context *context = d->session->context;
    const tin_shapes *shapes = d->job->shapes;
    const tin_coordinates placed = shapes->placed;
    TIN_TRY(tin_resize(context, &d->xy, 2 * placed.count));
    TIN_TRY(tin_resize(context, &d->lengths, shapes->parts.count));
    size_t count = 0;
    for (size_t k = 0; k < shapes->parts.count; k++) {
        const tin_polyline *part = &shapes->parts.polyline[k];
        d->job->points += is_point(part);
        d->job->lines += !is_point(part);
        d->lengths[k] = is_point(part) ? 0 : part->count;
        for (size_t i = part->first; i < part->first + d->lengths[k]; i++) {
            d->xy[count++] = placed.x[i];
            d->xy[count++] = placed.y[i];
        }
    }
    const tin_ground *ground = d->job->tin->ground;
    TIN_TRY(tin_drape(context, ground, d->xy, d->lengths, shapes->parts.count, d->job->step,
                      &d->paths));
    return tin_ground_evaluate(context, ground, placed.x, placed.y,
                               d->job->points ? placed.count : 0, placed.z, NULL, NULL);
}

static void take_account(const draper *d) {
    tin_draping *job = d->job;
    const tin_polylines *parts = &job->shapes->parts;
    for (const tin_polyline *part = parts->polyline; part < parts->polyline + parts->count; part++)
        job->points_off += is_point(part) && isnan(job->shapes->placed.z[part->first]);
    double last_off = -1;
    for (size_t i = 0; i < d->paths->count; i++) {
        const double *value = d->paths->path[i].value;
        job->length += value[TIN_PATH_TO] - value[TIN_PATH_FROM];
        if (value[TIN_PATH_IS_ON_GROUND] == 1)
            continue;
        job->length_off += value[TIN_PATH_TO] - value[TIN_PATH_FROM];
        job->lines_off += value[TIN_PATH_LINE] != last_off;
        last_off = value[TIN_PATH_LINE];
    }
}

/* PROJ cannot move a height that is missing. */
static tin_status move_out(const draper *d, tin_coordinates points) {
    tin_crs working = d->job->tin->working;
    if (!working || !d->crs || tin_crs_equal(working, d->crs))
        return TIN_OK;
    bool *is_off = NULL;
    TIN_TRY(tin_resize(d->session->context, &is_off, points.count));
    for (size_t i = 0; i < points.count; i++) {
        is_off[i] = isnan(points.z[i]);
        points.z[i] = is_off[i] ? 0 : points.z[i];
    }
    const tin_status status = tin_transform_stated(d->session, working, d->crs, points);
    for (size_t i = 0; i < points.count; i++)
        points.z[i] = is_off[i] ? NAN : points.z[i];
    tin_release(d->session->context, is_off);
    return status;
}

/* No transformation has an exact inverse, so the lines' own vertices are put back as they came. */
static void restore_vertices(const draper *d) {
    const tin_shapes *shapes = d->job->shapes;
    size_t at = 0;
    for (const tin_path_head *path = d->paths->path; path < d->paths->path + d->paths->count;
         path++) {
        const tin_polyline *part = &shapes->parts.polyline[(size_t)path->value[TIN_PATH_LINE]];
        at = MAX(at, part->first);
        for (size_t i = path->first; i < path->first + path->count; i++) {
            const double *p = d->paths->xyz[i];
            for (size_t k = at - (at > part->first); k < part->first + part->count; k++) {
                if (p[0] == shapes->placed.x[k] && p[1] == shapes->placed.y[k]) {
                    d->points.x[i] = shapes->parts.points.x[k];
                    d->points.y[i] = shapes->parts.points.y[k];
                    at = k + 1;
                } else if (k >= at) {
                    break;
                }
            }
        }
    }
}

static tin_status place_results(draper *d) {
    const tin_ground_file *tin = d->job->tin;
    const tin_shapes *shapes = d->job->shapes;
    const tin_source *source = &shapes->parts.source;
    d->crs = d->job->takes_shown_crs ? tin->shown : source->crs;
    if (tin->working && d->crs &&
        !(tin_crs_height_unit(tin->working) > 0 && tin_crs_height_unit(d->crs) > 0) &&
        tin_height_factor(tin->working, d->crs) != 1)
        tin_warn(d->session,
                 "the heights stay as %s has them, though %s would have them otherwise; -t_srs "
                 "converts them",
                 tin->path, tin_crs_describe(d->crs).text);
    TIN_TRY(tin_transform_plan(d->session, source->crs, d->crs, shapes->parts.points));
    TIN_TRY(tin_copy_path_points(d->paths, &d->points));
    TIN_TRY(move_out(d, d->points));
    restore_vertices(d);
    return d->job->points ? move_out(d, shapes->placed) : TIN_OK;
}

static void set_field(const draper *d, const tin_rows *rows, own_field field, double value) {
    const int place = d->own[field] < 0 ? -1 : rows->place[d->own[field]];
    if (place >= 0 && isnan(value))
        OGR_F_SetFieldNull(rows->feature, place);
    else if (place >= 0)
        OGR_F_SetFieldDouble(rows->feature, place, value);
}

static tin_status put(const draper *d, tin_rows *rows, size_t shape, OGRGeometryH geometry,
                      const double own[OWN_FIELDS]) {
    const tin_shapes *shapes = d->job->shapes;
    OGR_F_SetFromWithMap(rows->feature, shapes->shape[shape].feature, TRUE, d->places);
    for (own_field field = 0; field < OWN_FIELDS; field++)
        set_field(d, rows, field, own[field]);
    rows->drawing_layer = own[ON_TIN] != 0 ? NULL : "off_tin";
    return rows->put(rows, geometry, (double)shape / (double)shapes->count);
}

static tin_status put_point(const draper *d, tin_rows *rows, size_t shape, size_t i) {
    const tin_coordinates *points = &d->job->shapes->parts.points;
    const double z = d->job->shapes->placed.z[i];
    OGRGeometryH point = OGR_G_CreateGeometry(wkbPoint);
    if (isnan(z) && !d->holds_nan)
        OGR_G_SetPoint_2D(point, 0, points->x[i], points->y[i]);
    else
        OGR_G_SetPoint(point, 0, points->x[i], points->y[i], z);
    return put(d, rows, shape, point, (double[]){z, !isnan(z), NAN, NAN});
}

/* The paths from `*next` on that are of this shape, and alike in being on the ground or off it. */
static tin_status put_stretch(const draper *d, tin_rows *rows, size_t shape, size_t *next,
                              double *distance) {
    const tin_shape *own = &d->job->shapes->shape[shape];
    const double is_on = d->paths->path[*next].value[TIN_PATH_IS_ON_GROUND];
    const double from = *distance;
    OGRGeometryH lines = d->has_multiple_lines ? OGR_G_CreateGeometry(wkbMultiLineString) : NULL;
    for (; *next < d->paths->count; ++*next) {
        const tin_path_head *path = &d->paths->path[*next];
        if (path->value[TIN_PATH_IS_ON_GROUND] != is_on ||
            path->value[TIN_PATH_LINE] >= (double)(own->first_part + own->part_count))
            break;
        OGRGeometryH line =
            tin_path_geometry(path, d->points, wkbLineString, is_on != 0 || d->holds_nan);
        *distance += path->value[TIN_PATH_TO] - path->value[TIN_PATH_FROM];
        if (lines)
            OGR_G_AddGeometryDirectly(lines, line);
        else
            lines = line;
    }
    return put(d, rows, shape, lines, (double[]){NAN, is_on, from, *distance});
}

static tin_status put_rows(const tin_table *table, tin_rows *rows) {
    const draper *d = table->source;
    const tin_shapes *shapes = d->job->shapes;
    for (int i = 0; i < OGR_FD_GetFieldCount(shapes->fields); i++)
        d->places[i] = d->kept[i] < 0 ? -1 : rows->place[d->kept[i]];
    size_t next = 0;
    for (size_t i = 0; i < shapes->count; i++) {
        const tin_shape *shape = &shapes->shape[i];
        if (shape->part_count == 0)
            TIN_TRY(put(d, rows, i, NULL, (double[]){NAN, 0, NAN, NAN}));
        for (size_t k = 0; k < shape->part_count; k++)
            if (is_point(tin_shape_part(shapes, i, k)))
                TIN_TRY(put_point(d, rows, i, tin_shape_part(shapes, i, k)->first));
        for (double distance = 0;
             next < d->paths->count && d->paths->path[next].value[TIN_PATH_LINE] <
                                           (double)(shape->first_part + shape->part_count);)
            TIN_TRY(put_stretch(d, rows, i, &next, &distance));
    }
    return TIN_OK;
}

static bool has_field(const draper *d, own_field field) {
    return field == ON_TIN || (field == Z_TIN ? d->job->points : d->job->lines) > 0;
}

/* A field called "fid" would be a database's key, which the stretches of a line cannot share. */
static tin_status define_fields(draper *d, OGRFeatureDefnH fields) {
    const tin_shapes *shapes = d->job->shapes;
    const int count = OGR_FD_GetFieldCount(shapes->fields);
    TIN_TRY(tin_resize(d->session->context, &d->kept, (size_t)count));
    TIN_TRY(tin_resize(d->session->context, &d->places, (size_t)count));
    for (int i = 0; i < count; i++) {
        OGRFieldDefnH field = OGR_FD_GetFieldDefn(shapes->fields, i);
        const char *name = OGR_Fld_GetNameRef(field);
        bool is_replaced = false;
        for (own_field own = 0; own < OWN_FIELDS; own++)
            is_replaced |= has_field(d, own) && EQUAL(name, own_names[own]);
        if (is_replaced)
            tin_note(d->session, "%s has a field \"%s\" already, which the output replaces",
                     shapes->parts.source.path, name);
        d->kept[i] = is_replaced || EQUAL(name, "WKT") ? -1 : OGR_FD_GetFieldCount(fields);
        if (d->kept[i] < 0)
            continue;
        OGR_FD_AddFieldDefn(fields, field);
        OGRFieldDefnH copy = OGR_FD_GetFieldDefn(fields, d->kept[i]);
        OGR_Fld_SetUnique(copy, FALSE);
        if (EQUAL(name, "fid") && d->format->layering == TIN_CONTAINER)
            OGR_Fld_SetName(copy, "src_fid");
    }
    for (own_field own = 0; own < OWN_FIELDS; own++) {
        d->own[own] = has_field(d, own) ? OGR_FD_GetFieldCount(fields) : -1;
        if (has_field(d, own))
            tin_define_field(fields, own_names[own], own == ON_TIN ? OFTInteger : OFTReal);
    }
    return TIN_OK;
}

static tin_status write_table(draper *d, tin_table *table, tin_output *output) {
    const tin_draping *job = d->job;
    const tin_shapes *shapes = job->shapes;
    TIN_TRY(tin_blame(d->session, shapes->parts.source.path, drape(d)));
    take_account(d);
    TIN_TRY(place_results(d));
    TIN_TRY(define_fields(d, table->fields));
    for (size_t i = 0; i < shapes->count; i++)
        d->has_multiple_lines |= shapes->shape[i].is_multiple;
    OGR_FD_SetGeomType(table->fields, job->points && job->lines ? wkbUnknown
                                      : job->points             ? wkbPoint25D
                                      : d->has_multiple_lines   ? wkbMultiLineString25D
                                                                : wkbLineString25D);
    table->crs = d->crs;
    const bool has_columns = shapes->is_text && OGR_FD_GetFieldIndex(shapes->fields, "WKT") < 0;
    table->text_geometry = job->lines || job->takes_shown_crs ? "WKT"
                           : has_columns                      ? NULL
                                                              : "AS_XYZ";
    /* Where a layer has Z, these would put 0 for one that is left out. */
    d->holds_nan = d->format->quirks & (TIN_IS_EXACT | TIN_INDEX_SORTS | TIN_SNAPS_TO_GRID) ||
                   (d->format->quirks & TIN_IS_TEXT_TABLE && !job->lines && !job->takes_shown_crs);
    CPLSetThreadLocalConfigOption("OGR_SHAPE_ALLOW_NON_FINITE_COORDINATES", "YES");
    const tin_status status = tin_output_write_table(output, table);
    CPLSetThreadLocalConfigOption("OGR_SHAPE_ALLOW_NON_FINITE_COORDINATES", NULL);
    return status;
}

tin_status tin_draped_write(tin_draping *draping, tin_output *output) {
    draper d = {draping, output->session, .format = &output->format};
    tin_table table = {
        .fields = OGR_FD_Create("draped"), .keeps_order = true, .source = &d, .put_rows = put_rows};
    OGR_FD_Reference(table.fields);
    const tin_status status = write_table(&d, &table, output);
    draping->written = table.written;
    OGR_FD_Release(table.fields);
    tin_paths_free(d.paths);
    tin_release(d.session->context, d.xy, d.lengths, d.points.x, d.kept, d.places);
    return status;
}
