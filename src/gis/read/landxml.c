#include "gis/read/landxml.h"

#include "gis/files.h"

#define COGO_POINTS "CgPoints"
#define TREE_GROWTH 12 /* bytes in memory for one of the file */
#define SAME_UNIT 1e-5 /* programs confuse the two kinds of foot, so the CRS decides */

typedef struct reader {
    tin_session *session;
    OGRLayerH layer;
    double scale[2]; /* of x and y, and of z */
    double unit;     /* metres in that of x and y after scaling, or 0 if the file states none */
} reader;

bool tin_is_landxml(const char *path) {
    char head[4096];
    tin_file_head(path, head, sizeof head);
    return head[strspn(head, "\xef\xbb\xbf \r\n")] == '<' &&
           (strstr(head, "<LandXML") || strstr(head, ":LandXML"));
}

/* The next element of that name among `node` and its later siblings. */
static const CPLXMLNode *next_named(const CPLXMLNode *node, const char *name) {
    while (node && !(node->eType == CXT_Element && EQUAL(node->pszValue, name)))
        node = node->psNext;
    return node;
}

#define FOR_CHILDREN(child, parent, name)                                                          \
    for (const CPLXMLNode *(child) = (parent) ? next_named((parent)->psChild, name) : NULL; child; \
         (child) = next_named((child)->psNext, name))

static const CPLXMLNode *below(const CPLXMLNode *node, const char *path) {
    return node ? CPLGetXMLNode((CPLXMLNode *)node, path) : NULL;
}

static const char *text_of(const CPLXMLNode *element) {
    const CPLXMLNode *node = element->psChild;
    while (node && node->eType != CXT_Text)
        node = node->psNext;
    return node ? node->pszValue : "";
}

/* Takes up to `wanted` numbers, northing first, and returns how many there were. */
static int take_point(const reader *r, const char **text, int wanted, double xyz[3]) {
    double value[3] = {NAN, NAN, NAN};
    int count = 0;
    for (char *end = NULL; count < wanted; count++, *text = end) {
        *text += strspn(*text, " \t\r\n");
        const double number = CPLStrtod(*text, &end);
        if (end == *text)
            break;
        value[count] = number;
    }
    *text += strspn(*text, " \t\r\n");
    memcpy(xyz, (double[]){value[1] * r->scale[0], value[0] * r->scale[0], value[2] * r->scale[1]},
           sizeof value);
    return count;
}

static tin_status store(const reader *r, const CPLXMLNode *element, OGRGeometryH geometry) {
    OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(r->layer));
    for (int i = 0; i < OGR_F_GetFieldCount(feature); i++) {
        const char *value =
            CPLGetXMLValue(element, OGR_Fld_GetNameRef(OGR_F_GetFieldDefnRef(feature, i)), NULL);
        if (value)
            OGR_F_SetFieldString(feature, i, value);
    }
    OGR_F_SetGeometryDirectly(feature, geometry);
    OGR_F_SetFID(feature, OGR_L_GetFeatureCount(r->layer, FALSE) + 1);
    const OGRErr error = OGR_L_CreateFeature(r->layer, feature);
    OGR_F_Destroy(feature);
    if (error != OGRERR_NONE)
        return tin_fail(r->session->context, TIN_ERROR_MEMORY, "out of memory");
    return tin_check_cancel(r->session->context);
}

static tin_status refuse(const reader *r, const CPLXMLNode *element) {
    return tin_bad_input(r->session->context, "a %s is damaged: \"%.60s\"", element->pszValue,
                         text_of(element));
}

/* A point that only refers to another has no text, and is there already. */
static tin_status add_points(const reader *r, const CPLXMLNode *parent, const char *name) {
    FOR_CHILDREN (element, parent, name) {
        const char *text = text_of(element);
        double p[3];
        const int count = take_point(r, &text, 3, p);
        if (count == 1 || *text)
            return refuse(r, element);
        if (count == 0)
            continue;
        OGRGeometryH point = OGR_G_CreateGeometry(wkbPoint25D);
        OGR_G_SetPoint(point, 0, p[0], p[1], p[2]);
        TIN_TRY(store(r, element, point));
    }
    return TIN_OK;
}

static tin_status add_list(const reader *r, const CPLXMLNode *element, bool is_closed) {
    const CPLXMLNode *list = below(element, "PntList3D");
    const int width = list ? 3 : 2;
    list = list ? list : below(element, "PntList2D");
    if (!list)
        return TIN_OK;
    const double level = CPLAtof(CPLGetXMLValue(element, "elev", "nan")) * r->scale[1];
    OGRGeometryH line = OGR_G_CreateGeometry(wkbLineString25D);
    double p[3];
    for (const char *text = text_of(list); *text;) {
        if (take_point(r, &text, width, p) < width) {
            OGR_G_DestroyGeometry(line);
            return refuse(r, list);
        }
        OGR_G_AddPoint(line, p[0], p[1], width == 3 ? p[2] : level);
    }
    if (is_closed && OGR_G_GetPointCount(line) > 0)
        OGR_G_AddPoint(line, OGR_G_GetX(line, 0), OGR_G_GetY(line, 0), OGR_G_GetZ(line, 0));
    return store(r, element, line);
}

static tin_status add_lists(const reader *r, const CPLXMLNode *surface, const char *group,
                            const char *name) {
    const CPLXMLNode *data = below(surface, "SourceData");
    FOR_CHILDREN (parent, data, group)
        FOR_CHILDREN (element, parent, name)
            TIN_TRY(add_list(r, element, EQUAL(name, "Boundary")));
    return TIN_OK;
}

/* The definition has all that the surface was made from. */
static tin_status add_surface_points(const reader *r, const CPLXMLNode *surface) {
    if (below(surface, "Definition.Pnts.P"))
        return add_points(r, below(surface, "Definition.Pnts"), "P");
    const CPLXMLNode *data = below(surface, "SourceData");
    FOR_CHILDREN (points, data, "DataPoints")
        TIN_TRY(add_list(r, points, false));
    TIN_TRY(add_lists(r, surface, "Contours", "Contour"));
    return add_lists(r, surface, "Breaklines", "Breakline");
}

static tin_status add_cogo_points(const reader *r, const CPLXMLNode *parent, int depth) {
    FOR_CHILDREN (group, parent, COGO_POINTS) {
        TIN_TRY(add_points(r, group, "CgPoint"));
        if (depth > 0)
            TIN_TRY(add_cogo_points(r, group, depth - 1));
    }
    return TIN_OK;
}

static bool has_outer_boundary(const CPLXMLNode *surface) {
    const CPLXMLNode *all = below(surface, "SourceData.Boundaries");
    FOR_CHILDREN (boundary, all, "Boundary")
        if (EQUAL(CPLGetXMLValue(boundary, "bndType", "outer"), "outer"))
            return true;
    return false;
}

static double metres_in(const char *unit) {
    static const struct {
        const char *name;
        double metres;
    } units[] = {{"meter", 1},
                 {"millimeter", 1e-3},
                 {"centimeter", 1e-2},
                 {"kilometer", 1e3},
                 {"foot", 0.3048},
                 {"feet", 0.3048},
                 {"USSurveyFoot", 1200.0 / 3937},
                 {"inch", 0.0254},
                 {"mile", 1609.344},
                 {"miles", 1609.344}};
    for (size_t i = 0; i < TIN_COUNT_OF(units); i++)
        if (EQUAL(unit, units[i].name))
            return units[i].metres;
    return NAN;
}

static double ratio_of(double from, double to) {
    return fabs(from / to - 1) < SAME_UNIT ? 1 : from / to;
}

/* Only a code or WKT is taken: a file's content must not be able to name a path or a URL. */
static tin_crs crs_of(const CPLXMLNode *root) {
    const long code = strtol(CPLGetXMLValue(root, "CoordinateSystem.epsgCode", "0"), NULL, 10);
    char *wkt = (char *)CPLGetXMLValue(root, "CoordinateSystem.ogcWktCode", "");
    tin_crs crs = OSRNewSpatialReference(NULL);
    OSRSetAxisMappingStrategy(crs, OAMS_TRADITIONAL_GIS_ORDER);
    if ((*wkt && OSRImportFromWkt(crs, &wkt) == OGRERR_NONE) ||
        (code > 0 && code < INT_MAX && OSRImportFromEPSG(crs, (int)code) == OGRERR_NONE))
        return crs;
    tin_crs_free(crs);
    return NULL;
}

/* Heights go into the CRS's own unit for them, or else into that of x and y. */
static tin_status settle_units(reader *r, const CPLXMLNode *root, const tin_read_options *options,
                               tin_source *source) {
    const char *assigned = options->source_crs ? options->source_crs : options->assigned_crs;
    if (assigned)
        TIN_TRY(tin_crs_parse(r->session, "-a_srs", assigned, &source->crs));
    else
        source->crs = crs_of(root);
    tin_gdal_forget(r->session);
    const CPLXMLNode *units =
        below(root, "Units.Metric") ? below(root, "Units.Metric") : below(root, "Units.Imperial");
    if (!units)
        return TIN_OK;
    const char *linear =
        CPLGetXMLValue(units, "linearUnit", EQUAL(units->pszValue, "Metric") ? "meter" : "foot");
    const char *elevation = CPLGetXMLValue(units, "elevationUnit", linear);
    if (isnan(metres_in(linear) + metres_in(elevation)))
        return tin_bad_input(r->session->context, "its unit \"%.40s\" is not one of LandXML's",
                             isnan(metres_in(linear)) ? linear : elevation);
    const double map_unit = source->crs ? tin_crs_map_unit(source->crs) : metres_in(linear);
    r->unit = map_unit;
    const double height_unit = fabs(tin_crs_height_unit(source->crs));
    r->scale[0] = tin_crs_is_planar(source->crs) ? ratio_of(metres_in(linear), map_unit) : 1;
    r->scale[1] = ratio_of(metres_in(elevation), height_unit > 0 ? height_unit : map_unit);
    if (!options->wants_lines &&
        (r->scale[0] != 1 || r->scale[1] != 1 || (!source->crs && map_unit != 1)))
        tin_note(r->session,
                 "%s: its lengths are in \"%s\" and its heights in \"%s\"; they are multiplied by "
                 "%.10g and %.10g",
                 source->path, linear, elevation, r->scale[0], r->scale[1]);
    return TIN_OK;
}

tin_status tin_landxml_frame(tin_session *session, const CPLXMLNode *tree,
                             const tin_read_options *options, tin_source *source, double scale[2],
                             double *unit) {
    reader r = {session, .scale = {1, 1}};
    const CPLXMLNode *root = next_named(tree, "LandXML");
    if (root)
        TIN_TRY(settle_units(&r, root, options, source));
    memcpy(scale, r.scale, sizeof r.scale);
    *unit = r.unit;
    return TIN_OK;
}

/* `*surface` stays NULL for a file without one, and for the name of the loose points. */
static tin_status find_surface(const reader *r, const CPLXMLNode *root, const char *name,
                               const CPLXMLNode **surface) {
    tin_listing all = {""};
    int count = 0;
    FOR_CHILDREN (group, root, "Surfaces") {
        FOR_CHILDREN (candidate, group, "Surface") {
            tin_list(&all, CPLGetXMLValue(candidate, "name", ""));
            if (!name || EQUAL(name, CPLGetXMLValue(candidate, "name", ""))) {
                *surface = candidate;
                count++;
            }
        }
    }
    if (below(root, COGO_POINTS))
        tin_list(&all, COGO_POINTS);
    if (name ? count == 1 || EQUAL(name, COGO_POINTS) : count <= 1)
        return TIN_OK;
    return tin_bad_input(
        r->session->context,
        "-layer, or for lines --breaklines-layer or --domain-layer, must name one of: %s",
        all.text);
}

static tin_status fill(reader *r, const CPLXMLNode *root, const tin_read_options *options,
                       tin_source *source) {
    if (!root)
        return tin_bad_input(r->session->context, "it has no LandXML element");
    const CPLXMLNode *surface = NULL;
    TIN_TRY(find_surface(r, root, options->layer, &surface));
    TIN_TRY(settle_units(r, root, options, source));
    source->has_own_lines = below(surface, "SourceData.Breaklines.Breakline") != NULL;
    source->has_own_domain = has_outer_boundary(surface);
    if (options->wants_polygons && !source->has_own_domain)
        return tin_bad_input(r->session->context, "it has no outer boundary");
    if (options->wants_polygons)
        return add_lists(r, surface, "Boundaries", "Boundary");
    if (options->wants_lines)
        return add_lists(r, surface, "Breaklines", "Breakline");
    if (!source->has_own_domain && below(surface, "SourceData.Boundaries.Boundary"))
        tin_warn(r->session, "%s has voids but no outer boundary, so they are not left open",
                 source->path);
    TIN_TRY(add_surface_points(r, surface));
    return options->layer && surface ? TIN_OK : add_cogo_points(r, root, 8);
}

static tin_status parse(tin_session *session, const char *path, CPLXMLNode **tree) {
    const double memory = (double)CPLGetUsablePhysicalRAM() / TREE_GROWTH;
    const double limit = memory > 0 ? fmin(memory, TIN_MAX_LANDXML_BYTES) : TIN_MAX_LANDXML_BYTES;
    GByte *text = NULL;
    tin_gdal_forget(session);
    if (!VSIIngestFile(NULL, path, &text, NULL, (GIntBig)limit))
        return tin_over_limit(session->context,
                              "it cannot be read whole (%s); the limit for LandXML is %.0f MB here",
                              tin_gdal_cause(session), limit / 1e6);
    *tree = CPLParseXMLString((char *)text);
    VSIFree(text);
    if (!*tree)
        return tin_bad_input(session->context, "it is damaged or cut short: %s",
                             tin_gdal_cause(session));
    CPLStripXMLNamespace(*tree, NULL, TRUE);
    return TIN_OK;
}

tin_status tin_open_landxml(const tin_samples *samples, const char *path, tin_source *source,
                            GDALDatasetH *dataset) {
    static const char *const fields[] = {"name", "code", "desc", "brkType"};
    const tin_read_options *options = samples->options;
    *dataset = tin_create_memory_dataset();
    reader r = {samples->session,
                GDALDatasetCreateLayer(*dataset, options->layer ? options->layer : "points", NULL,
                                       wkbUnknown, NULL),
                .scale = {1, 1}};
    for (size_t i = 0; i < TIN_COUNT_OF(fields); i++) {
        OGRFieldDefnH field = OGR_Fld_Create(fields[i], OFTString);
        OGR_L_CreateField(r.layer, field, TRUE);
        OGR_Fld_Destroy(field);
    }
    CPLXMLNode *tree = NULL;
    TIN_TRY(parse(r.session, path, &tree));
    const tin_status status = fill(&r, next_named(tree, "LandXML"), options, source);
    CPLDestroyXMLNode(tree);
    return status;
}
