#include "gis/write/mesh_files.h"

#include "base/platform/system.h"

/* What stands about the values of one vertex or triangle. */
typedef struct line_form {
    const char *lead;
    const char *gap; /* after its number; NULL if it has none */
    const char *end;
} line_form;

static void print_lead(FILE *file, line_form form, uint32_t index) {
    fputs(form.lead, file);
    if (form.gap)
        fprintf(file, "%u%s", index + 1, form.gap);
}

static void print_vertices(FILE *file, const tin_view *view, line_form form, bool northing_first) {
    for (const tin_view *part = NULL; tin_view_next(view, &part);) {
        const tin_coordinates *v = &part->vertices;
        for (size_t i = 0; i < tin_model_own_vertices(part->model); i++) {
            print_lead(file, form, tin_model_vertex_number(part->model, i));
            fprintf(file, "%s %s %s%s", tin_exact_digits((northing_first ? v->y : v->x)[i]).text,
                    tin_exact_digits((northing_first ? v->x : v->y)[i]).text,
                    tin_exact_digits(v->z[i]).text, form.end);
        }
    }
}

static uint32_t corner_of(const tin_view *part, size_t triangle, size_t corner) {
    return tin_model_vertex_number(part->model,
                                   tin_model_triangles(part->model)[3 * triangle + corner]);
}

static void print_triangles(FILE *file, const tin_view *view, line_form form) {
    for (const tin_view *part = NULL; tin_view_next(view, &part);) {
        for (size_t t = 0; t < tin_model_triangle_count(part->model); t++) {
            print_lead(file, form, tin_model_triangle_number(part->model, t));
            fprintf(file, "%u %u %u%s", corner_of(part, t, 0) + 1, corner_of(part, t, 1) + 1,
                    corner_of(part, t, 2) + 1, form.end);
        }
    }
}

/* A name on a line of its own kind: it can neither end the line nor close its quotes. */
static void print_name(FILE *file, const char *name) {
    for (; *name; name++)
        fputc((unsigned char)*name < ' ' || strchr("\"#\\", *name) ? '_' : *name, file);
}

static const char *epsg_code(tin_crs crs) {
    const char *authority = crs ? OSRGetAuthorityName(crs, NULL) : NULL;
    return authority && EQUAL(authority, "EPSG") ? OSRGetAuthorityCode(crs, NULL) : NULL;
}

static void print_crs(FILE *file, const char *lead, tin_crs crs) {
    char *wkt = tin_crs_wkt(crs);
    for (char *at = wkt; *at; at++)
        if ((unsigned char)*at < ' ')
            *at = ' ';
    if (epsg_code(crs))
        fprintf(file, "%s crs: EPSG:%s\n", lead, epsg_code(crs));
    else if (crs)
        fprintf(file, "%s crs: %s\n", lead, wkt);
    CPLFree(wkt);
}

static void write_2dm(FILE *file, const tin_view *view, const char *name) {
    fputs("MESH2D\nMESHNAME \"", file);
    print_name(file, name);
    fputs("\"\n", file);
    print_triangles(file, view, (line_form){"E3T ", " ", " 1\n"});
    print_vertices(file, view, (line_form){"ND ", " ", "\n"}, false);
}

static void write_obj(FILE *file, const tin_view *view, const char *name) {
    print_crs(file, "#", view->crs);
    fputs("o ", file);
    print_name(file, name);
    fputc('\n', file);
    print_vertices(file, view, (line_form){"v ", NULL, "\n"}, false);
    print_triangles(file, view, (line_form){"f ", NULL, "\n"});
}

static void print_face(FILE *file, const tin_view *part, size_t triangle, const char *name) {
    const tin_coordinates *v = &part->vertices;
    fputs("  0\n3DFACE\n  8\n", file);
    for (const char *at = name; *at; at++)
        fputc(*at < ' ' || *at > '~' || strchr("<>/\\\":;?*|=`',", *at) ? '_' : *at, file);
    fputc('\n', file);
    for (size_t corner = 0; corner < 4; corner++) { /* a triangle repeats its last */
        const uint32_t i = tin_model_triangles(part->model)[3 * triangle + MIN(corner, 2)];
        fprintf(file, " 1%zu\n%s\n 2%zu\n%s\n 3%zu\n%s\n", corner, tin_exact_digits(v->x[i]).text,
                corner, tin_exact_digits(v->y[i]).text, corner, tin_exact_digits(v->z[i]).text);
    }
}

/* 3D faces, which CAD programs take as a surface. GDAL's driver has none, and rounds. */
static void write_dxf(FILE *file, const tin_view *view, const char *name) {
    fputs("  0\nSECTION\n  2\nHEADER\n  9\n$ACADVER\n  1\nAC1009\n  0\nENDSEC\n  0\nSECTION\n  "
          "2\nENTITIES\n",
          file);
    for (const tin_view *part = NULL; tin_view_next(view, &part);)
        for (size_t t = 0; t < tin_model_triangle_count(part->model); t++)
            print_face(file, part, t, name);
    fputs("  0\nENDSEC\n  0\nEOF\n", file);
}

static void write_ply(FILE *file, const tin_view *view, const char *name) {
    (void)name;
    fprintf(file, "ply\nformat binary_%s_endian 1.0\n", CPL_IS_LSB ? "little" : "big");
    print_crs(file, "comment", view->crs);
    fprintf(file,
            "element vertex %zu\nproperty double x\nproperty double y\nproperty double z\n"
            "element face %zu\nproperty list uchar int vertex_indices\nend_header\n",
            tin_view_vertex_count(view), tin_view_triangle_count(view));
    for (const tin_view *part = NULL; tin_view_next(view, &part);) {
        const tin_coordinates *v = &part->vertices;
        for (size_t i = 0; i < tin_model_own_vertices(part->model); i++)
            fwrite((double[]){v->x[i], v->y[i], v->z[i]}, sizeof(double), 3, file);
    }
    for (const tin_view *part = NULL; tin_view_next(view, &part);) {
        for (size_t t = 0; t < tin_model_triangle_count(part->model); t++) {
            fputc(3, file);
            fwrite(
                (uint32_t[]){corner_of(part, t, 0), corner_of(part, t, 1), corner_of(part, t, 2)},
                sizeof(uint32_t), 3, file);
        }
    }
}

static void print_attribute(FILE *file, const char *key, const char *value) {
    char *text = tin_to_utf8(value);
    char *escaped = CPLEscapeString(text, -1, CPLES_XML);
    CPLFree(text);
    fprintf(file, " %s=\"%s\"", key, escaped);
    CPLFree(escaped);
}

typedef struct landxml_unit {
    double metres;
    bool is_imperial;
    const char *linear;
    const char *elevation; /* the schema has fewer of these, and only one foot */
} landxml_unit;

static const landxml_unit landxml_units[] = {
    {1, false, "meter", "meter"},        {1000, false, "kilometer", "kilometer"},
    {0.01, false, "centimeter", NULL},   {0.001, false, "millimeter", NULL},
    {TIN_FOOT, true, "foot", "feet"},    {TIN_US_SURVEY_FOOT, true, "USSurveyFoot", "feet"},
    {TIN_FOOT / 12, true, "inch", NULL}, {TIN_FOOT * 5280, true, "mile", "miles"},
};

/* The nearest, if it is as near as the feet of various countries are to each other; else NULL. */
static const landxml_unit *landxml_unit_of(double metres) {
    const landxml_unit *best = landxml_units;
    for (size_t i = 1; i < TIN_COUNT_OF(landxml_units); i++)
        if (fabs(landxml_units[i].metres - metres) < fabs(best->metres - metres))
            best = &landxml_units[i];
    return fabs(best->metres / metres - 1) < 3e-5 ? best : NULL;
}

/* Beside degrees, the only lengths are the heights. */
static void print_units(FILE *file, tin_crs crs) {
    const bool is_degrees = tin_crs_is_geographic(crs);
    const landxml_unit *up = landxml_unit_of(fabs(tin_crs_rise(crs)));
    const landxml_unit *along = is_degrees ? up : landxml_unit_of(tin_crs_map_unit(crs));
    along = along ? along : landxml_units;
    fprintf(file, "<Units><%s linearUnit=\"%s\"", along->is_imperial ? "Imperial" : "Metric",
            along->linear);
    if (up && up->elevation)
        print_attribute(file, "elevationUnit", up->elevation);
    if (is_degrees)
        print_attribute(file, "latLongAngularUnit", "decimal degrees");
    fputs(along->is_imperial ? " areaUnit=\"squareFoot\" volumeUnit=\"cubicFeet\""
                               " temperatureUnit=\"fahrenheit\" pressureUnit=\"inHG\""
                             : " areaUnit=\"squareMeter\" volumeUnit=\"cubicMeter\""
                               " temperatureUnit=\"celsius\" pressureUnit=\"HPA\"",
          file);
    fputs("/></Units>\n", file);
}

void tin_warn_of_mesh_units(tin_session *session, const char *path, tin_mesh_syntax syntax,
                            tin_crs crs) {
    const char *remedy = "a -t_srs in metres or feet with no vertical part converts them";
    if ((syntax == TIN_LANDXML || syntax == TIN_DXF) && tin_crs_has_depths(crs))
        tin_warn(session, "%s: its readers will take the depths for heights; %s", path, remedy);
    if (syntax != TIN_LANDXML)
        return;
    const landxml_unit *up = landxml_unit_of(fabs(tin_crs_rise(crs)));
    if (tin_crs_is_geographic(crs) || !landxml_unit_of(tin_crs_map_unit(crs)))
        tin_warn(session, "%s: LandXML has no linear unit for x and y in %s; %s", path,
                 tin_crs_is_geographic(crs) ? "degrees" : tin_crs_describe(crs).text, remedy);
    else if (!up || !up->elevation)
        tin_warn(session, "%s: LandXML has no unit for the heights of %s; %s", path,
                 tin_crs_describe(crs).text, remedy);
}

static void write_landxml(FILE *file, const tin_view *view, const char *name) {
    char stamp[64];
    tin_format_now(stamp, sizeof stamp, "date=\"%Y-%m-%d\" time=\"%H:%M:%S\"");
    fprintf(file,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
            "<LandXML xmlns=\"http://www.landxml.org/schema/LandXML-1.2\" version=\"1.2\" %s>\n",
            stamp);
    print_units(file, view->crs);
    if (view->crs) {
        char *wkt = tin_crs_wkt(view->crs);
        fputs("<CoordinateSystem", file);
        tin_crs flat = tin_crs_horizontal(view->crs);
        const char *code = epsg_code(view->crs) ? epsg_code(view->crs) : epsg_code(flat);
        if (code)
            print_attribute(file, "epsgCode", code);
        tin_crs_free(flat);
        print_attribute(file, "ogcWktCode", wkt);
        fputs("/>\n", file);
        CPLFree(wkt);
    }
    fprintf(file, "<Application name=\"tinsmith\" version=\"%s\"/>\n<Surfaces><Surface",
            tin_version());
    print_attribute(file, "name", name);
    fputs("><Definition surfType=\"TIN\">\n<Pnts>\n", file);
    print_vertices(file, view, (line_form){"<P id=\"", "\">", "</P>\n"}, true);
    fputs("</Pnts>\n<Faces>\n", file);
    print_triangles(file, view, (line_form){"<F>", NULL, "</F>\n"});
    fputs("</Faces>\n</Definition></Surface></Surfaces>\n</LandXML>\n", file);
}

void tin_write_mesh(FILE *file, tin_mesh_syntax syntax, const tin_view *view, const char *name) {
    static void (*const writers[])(FILE *, const tin_view *,
                                   const char *) = {[TIN_2DM] = write_2dm,
                                                    [TIN_DXF] = write_dxf,
                                                    [TIN_LANDXML] = write_landxml,
                                                    [TIN_OBJ] = write_obj,
                                                    [TIN_PLY] = write_ply};
    writers[syntax](file, view, name);
}
