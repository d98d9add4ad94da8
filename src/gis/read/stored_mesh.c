#include "gis/read/stored_mesh.h"

#include "base/select.h"
#include "geometry/predicates.h"
#include "gis/manifest.h"
#include "gis/read/landxml.h"

#define MOST_CORNERS 256
#define MOST_CRS_BYTES 32768
#define MOST_LINE_BYTES (1 << 20)

typedef struct numbers {
    double *value;
    size_t count;
    size_t room;
} numbers;

typedef struct mesh {
    tin_context *context;
    numbers vertices; /* id, x, y, z */
    numbers faces;    /* the number of corners, and then their ids */
    tin_mesh_frame *frame;
} mesh;

static tin_status damaged(const mesh *m, const char *what) {
    return tin_bad_input(m->context, "the mesh is damaged or cut short: %.200s", what);
}

static tin_status push(const mesh *m, numbers *list, const double *value, size_t count) {
    TIN_TRY(tin_reserve(m->context, &list->value, &list->room, list->count + count));
    memcpy(list->value + list->count, value, count * sizeof *value);
    list->count += count;
    return tin_check_cancel(m->context);
}

static tin_status add_vertex(mesh *m, double id, double x, double y, double z) {
    if (!isfinite(id) || !tin_coordinate_fits(x) || !tin_coordinate_fits(y))
        return damaged(m, CPLSPrintf("vertex %.0f has no position", id));
    return push(m, &m->vertices, (double[]){id, x, y, z}, 4);
}

static tin_status add_face(mesh *m, const double *ids, size_t count) {
    if (count < 3 || count >= MOST_CORNERS)
        return damaged(m, CPLSPrintf("a face has %d corners", (int)count));
    TIN_TRY(push(m, &m->faces, &(double){(double)count}, 1));
    return push(m, &m->faces, ids, count);
}

/* Returns how many there are; the next four are NaN. What follows a slash, as in 1//1, is left out.
 */
static size_t parse(const char *text, double value[MOST_CORNERS + 4]) {
    size_t count = 0;
    for (char *end = NULL; count < MOST_CORNERS; count++) {
        value[count] = CPLStrtod(text += strspn(text, " \t\r\n"), &end);
        if (end == text)
            break;
        text = end + (*end == '/' ? strcspn(end, " \t") : 0);
    }
    for (size_t i = 0; i < 4; i++)
        value[count + i] = NAN;
    return count;
}

static tin_status read_card(mesh *m, const char *line) {
    const char *card = line + strspn(line, " \t");
    const size_t length = strcspn(card, " \t");
    double value[MOST_CORNERS + 4];
    size_t count = parse(card + length, value);
    const double next_id = (double)m->vertices.count / 4 + 1;
    if (length == 1 && *card == 'v')
        return add_vertex(m, next_id, value[0], value[1], value[2]);
    if (length == 2 && STARTS_WITH(card, "ND"))
        return add_vertex(m, value[0], value[1], value[2], value[3]);
    if (length == 1 && *card == 'f') {
        for (size_t i = 0; i < count; i++)
            value[i] += value[i] < 0 ? next_id : 0; /* these count back from the last vertex */
        return add_face(m, value, count);
    }
    if (length != 3 || card[0] != 'E' || !strchr("TQ", card[2]))
        return TIN_OK;
    /* After its id, an element lists its nodes; in E6T, E8Q and E9Q every other is a corner. */
    const size_t step = card[1] > '4' ? 2 : 1;
    const size_t corners = card[2] == 'T' ? 3 : 4;
    if (count < 1 + step * corners)
        return damaged(m, line);
    for (size_t i = 0; i < corners; i++)
        value[i] = value[1 + step * i];
    return add_face(m, value, corners);
}

static tin_status read_cards(mesh *m, VSILFILE *file) {
    for (const char *line = NULL; (line = CPLReadLine2L(file, MOST_LINE_BYTES, NULL));)
        TIN_TRY(read_card(m, line));
    return TIN_OK;
}

typedef struct ply {
    VSILFILE *file;
    bool is_text;
    bool is_swapped;
    char **header;
} ply;

/* NaN at the end of the file, and for an unknown type. */
static double ply_value(const ply *p, const char *type) {
    static const struct {
        const char *names[2];
        GDALDataType type;
    } types[] = {{{"char", "int8"}, GDT_Byte},        {{"uchar", "uint8"}, GDT_Byte},
                 {{"short", "int16"}, GDT_Int16},     {{"ushort", "uint16"}, GDT_UInt16},
                 {{"int", "int32"}, GDT_Int32},       {{"uint", "uint32"}, GDT_UInt32},
                 {{"float", "float32"}, GDT_Float32}, {{"double", "float64"}, GDT_Float64}};
    _Alignas(double) char bytes[64] = "";
    double value = NAN;
    if (p->is_text) {
        size_t length = 0;
        for (char c = 0;
             length + 1 < sizeof bytes && VSIFReadL(&c, 1, 1, p->file) && (c > ' ' || !length);)
            if (c > ' ')
                bytes[length++] = c;
        return length ? CPLAtof(bytes) : NAN;
    }
    for (size_t i = 0; i < TIN_COUNT_OF(types); i++) {
        const int size = GDALGetDataTypeSizeBytes(types[i].type);
        if ((strcmp(type, types[i].names[0]) != 0 && strcmp(type, types[i].names[1]) != 0) ||
            VSIFReadL(bytes, (size_t)size, 1, p->file) != 1)
            continue;
        if (p->is_swapped)
            GDALSwapWords(bytes, size, 1, size);
        GDALCopyWords(bytes, types[i].type, 0, &value, GDT_Float64, 0, 1);
    }
    return value;
}

/* `token` is at the first property of its element, in the header. */
static tin_status read_ply_item(mesh *m, const ply *p, const char *element, double number,
                                char **token) {
    double position[3] = {NAN, NAN, NAN};
    while (CSLCount(token) >= 3 && EQUAL(*token, "property")) {
        const bool is_list = EQUAL(token[1], "list") && CSLCount(token) >= 5;
        const double count = is_list ? ply_value(p, token[2]) : 1;
        token += is_list ? 5 : 3;
        const char *name = token[-1];
        double value[MOST_CORNERS] = {0};
        if (!(count >= 0 && count < MOST_CORNERS))
            return damaged(m, element);
        for (int i = 0; i < (int)count; i++)
            value[i] = ply_value(p, token[-2]);
        if (is_list && EQUAL(element, "face") && STARTS_WITH(name, "vertex_ind"))
            TIN_TRY(add_face(m, value, (size_t)count));
        else if (!name[1] && strchr("xyz", *name))
            position[*name - 'x'] = value[0];
    }
    return EQUAL(element, "vertex") ? add_vertex(m, number, position[0], position[1], position[2])
                                    : TIN_OK;
}

static tin_status read_ply(mesh *m, VSILFILE *file) {
    ply p = {.file = file};
    const char *line = NULL;
    while ((line = CPLReadLine2L(file, MOST_LINE_BYTES, NULL)) &&
           !STARTS_WITH(line, "end_header")) {
        p.is_text |= STARTS_WITH(line, "format ascii");
        p.is_swapped |=
            STARTS_WITH(line, CPL_IS_LSB ? "format binary_big" : "format binary_little");
        char **tokens = STARTS_WITH(line, "element") || STARTS_WITH(line, "property")
                            ? CSLTokenizeString(line)
                            : NULL;
        p.header = CSLInsertStrings(p.header, -1, tokens);
        CSLDestroy(tokens);
    }
    tin_status status = line ? TIN_OK : damaged(m, "its header");
    for (char **token = p.header; token && CSLCount(token) > 3; token++) {
        const GIntBig count =
            EQUAL(*token, "element") && EQUAL(token[3], "property") ? CPLAtoGIntBig(token[2]) : 0;
        for (GIntBig i = 0; i < count && status == TIN_OK; i++)
            status = tin_read_has_stopped(file)
                         ? damaged(m, token[1])
                         : read_ply_item(m, &p, token[1], (double)i, token + 3);
    }
    CSLDestroy(p.header);
    return status;
}

/* Points are northing first. Faces marked i="1" are invisible: holes, or outside the border. */
static tin_status read_elements(mesh *m, const CPLXMLNode *parent) {
    for (const CPLXMLNode *node = parent ? parent->psChild : NULL; node; node = node->psNext) {
        double value[MOST_CORNERS + 4];
        const size_t count =
            node->eType == CXT_Element ? parse(CPLGetXMLValue(node, "", ""), value) : 0;
        const char *id = CPLGetXMLValue(node, "id", NULL);
        if (node->eType == CXT_Element && EQUAL(node->pszValue, "P"))
            TIN_TRY(add_vertex(m, id ? CPLAtof(id) : (double)m->vertices.count / 4 + 1, value[1],
                               value[0], value[2]));
        else if (node->eType == CXT_Element && EQUAL(node->pszValue, "F") &&
                 !CPLTestBool(CPLGetXMLValue(node, "i", "0")))
            TIN_TRY(add_face(m, value, count));
    }
    return TIN_OK;
}

static tin_status frame_landxml(mesh *m, tin_session *session, const CPLXMLNode *root,
                                CPLXMLNode *surface) {
    tin_mesh_frame *frame = m->frame;
    double scale[2];
    TIN_TRY(tin_landxml_frame(session, root, frame->options, &frame->source, scale, &frame->unit));
    frame->source.has_own_lines = CPLGetXMLNode(surface, "SourceData.Breaklines.Breakline");
    for (size_t i = 0; i < m->vertices.count; i++)
        m->vertices.value[i] *= i % 4 == 0 ? 1 : scale[i % 4 == 3];
    return TIN_OK;
}

/* From a comment, as we write it, or else from a .prj. Only a code or WKT is taken: a file's
 * content must not be able to name a path or a URL. */
static tin_status find_crs(tin_session *session, const char *path, tin_source *source) {
    char head[MOST_CRS_BYTES];
    tin_file_head(path, head, sizeof head);
    char *text = strstr(head, "# crs: ") ? strstr(head, "# crs: ") : strstr(head, "comment crs: ");
    const tin_path prj = tin_path_join("", CPLResetExtension(path, "prj"));
    if (text) {
        text = strchr(text, ':') + 2;
        text[strcspn(text, "\r\n")] = '\0';
    } else if (tin_file_head(prj.text, head, sizeof head) > 0) {
        text = head + strspn(head, " \t\r\n\xef\xbb\xbf");
        TIN_TRY(tin_note_read(session, prj.text, NULL));
    } else {
        return TIN_OK;
    }
    tin_crs crs = OSRNewSpatialReference(NULL);
    OSRSetAxisMappingStrategy(crs, OAMS_TRADITIONAL_GIS_ORDER);
    if ((STARTS_WITH(text, "EPSG:") ? OSRImportFromEPSG(crs, (int)CPLScanLong(text + 5, 8))
                                    : OSRImportFromWkt(crs, &text)) == OGRERR_NONE)
        source->crs = tin_crs_copy(crs);
    else
        tin_warn(session, "the CRS that %s names is not known, and is ignored", source->path);
    tin_gdal_forget(session);
    tin_crs_free(crs);
    return TIN_OK;
}

static tin_status read_landxml(mesh *m, tin_session *session, const char *path, const char *name) {
    CPLXMLNode *root = CPLParseXMLFile(path);
    CPLStripXMLNamespace(root, NULL, TRUE);
    CPLXMLNode *surface = NULL;
    tin_listing all = {""};
    int count = 0;
    for (CPLXMLNode *node = CPLSearchXMLNode(root, "=Surface"); node; node = node->psNext) {
        if (node->eType != CXT_Element || !EQUAL(node->pszValue, "Surface"))
            continue;
        tin_list(&all, CPLGetXMLValue(node, "name", ""));
        if (name ? EQUAL(name, CPLGetXMLValue(node, "name", "")) : !surface)
            surface = node;
        count++;
    }
    if (count > 1 && !name)
        tin_warn(session, "%s: its first surface is read; --tin-layer names one of: %s", path,
                 all.text);
    tin_status status = count > 0 ? read_elements(m, CPLGetXMLNode(surface, "Definition.Pnts"))
                                  : damaged(m, "it has no surface");
    if (count > 0 && !surface)
        status =
            tin_bad_input(m->context, "--tin-layer must name one of its surfaces: %s", all.text);
    TIN_THEN(status, read_elements(m, CPLGetXMLNode(surface, "Definition.Faces")));
    if (m->frame)
        TIN_THEN(status, frame_landxml(m, session, root, surface));
    CPLDestroyXMLNode(root);
    return status;
}

static tin_point place_of(const double *vertex) {
    return (tin_point){vertex[1], vertex[2]};
}

/* A corner that turns as the face does, and whose triangle holds no other; or else the second. */
static size_t find_ear(const double **corner, size_t count) {
    double area = 0;
    for (size_t i = 2; i < count; i++)
        area += tin_doubled_area(place_of(corner[0]), place_of(corner[i - 1]), place_of(corner[i]));
    for (size_t i = 1; i <= count && count > 3; i++) {
        const tin_point before = place_of(corner[i - 1]);
        const tin_point after = place_of(corner[(i + 1) % count]);
        const tin_point ear[3] = {area > 0 ? before : after, place_of(corner[i % count]),
                                  area > 0 ? after : before};
        bool is_ear = tin_orient(ear[0], ear[1], ear[2]) > 0;
        for (size_t k = 2; k + 1 < count; k++)
            is_ear &= tin_triangle_side(ear, place_of(corner[(i + k) % count])) < 0;
        if (is_ear)
            return i % count;
    }
    return 1;
}

static tin_status deliver(const mesh *m, tin_face_sink *sink, void *user) {
    const size_t size = 4 * sizeof(double);
    const size_t vertices = m->vertices.count / 4;
    if (vertices == 0)
        return damaged(m, "it has no vertices");
    qsort(m->vertices.value, vertices, size, tin_compare_doubles);
    for (size_t v = 1; v < vertices; v++)
        if (m->vertices.value[4 * v] == m->vertices.value[4 * v - 4])
            return damaged(m,
                           CPLSPrintf("two vertices have the id %.0f", m->vertices.value[4 * v]));
    for (size_t at = 0; at < m->faces.count;) {
        const double *corner[MOST_CORNERS];
        size_t count = (size_t)m->faces.value[at++];
        for (size_t i = 0; i < count; i++) {
            const double id = m->faces.value[at++];
            corner[i] = isnan(id)
                            ? NULL
                            : bsearch(&id, m->vertices.value, vertices, size, tin_compare_doubles);
            if (!corner[i])
                return damaged(m,
                               CPLSPrintf("a face names the vertex %.0f, which is not there", id));
        }
        for (; count >= 3; count--) {
            const size_t ear = find_ear(corner, count);
            double corners[9];
            for (size_t i = 0; i < 3; i++)
                memcpy(corners + 3 * i, corner[(ear + count - 1 + i) % count] + 1,
                       3 * sizeof *corners);
            TIN_TRY(sink(user, corners));
            memmove(corner + ear, corner + ear + 1, (count - ear - 1) * sizeof *corner);
        }
    }
    return TIN_OK;
}

tin_status tin_read_mesh(tin_session *session, const char *path, const char *surface,
                         tin_mesh_frame *frame, tin_face_sink *sink, void *user, bool *is_mesh) {
    char head[4096] = "";
    if (!STARTS_WITH(path, "/vsistdin"))
        tin_file_head(path, head, sizeof head);
    const char *start = head + strspn(head, "\xef\xbb\xbf \r\n");
    const bool is_ply = STARTS_WITH(head, "ply\n") || STARTS_WITH(head, "ply\r");
    const bool is_landxml = *start == '<' && (strstr(head, "<LandXML") || strstr(head, ":LandXML"));
    *is_mesh = is_ply || is_landxml || STARTS_WITH(start, "MESH2D") ||
               EQUAL(CPLGetExtension(path), "obj") || STARTS_WITH(head, "o ") ||
               STARTS_WITH(head, "# crs: ");
    VSILFILE *file = *is_mesh ? VSIFOpenL(path, "rb") : NULL;
    *is_mesh = file != NULL;
    if (!file)
        return TIN_OK;
    mesh m = {.context = session->context, .frame = frame};
    tin_status status = is_ply       ? read_ply(&m, file)
                        : is_landxml ? read_landxml(&m, session, path, surface)
                                     : read_cards(&m, file);
    VSIFCloseL(file);
    if (frame && !is_landxml)
        TIN_THEN(status, find_crs(session, path, &frame->source));
    TIN_THEN(status, deliver(&m, sink, user));
    tin_release(m.context, m.vertices.value, m.faces.value);
    return status;
}
