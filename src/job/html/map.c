/* The shaded map. The surface is a picture of one byte a pixel, and the marks over it are capped,
 * so the size of the page does not depend on that of the mesh. */
#include "gis/picture.h"
#include "job/html/html.h"

#define LONG_SIDE 1400 /* pixels */
#define SHORT_SIDE 60
#define MARGIN 16
#define FOOT 70 /* room for the scales */
#define TINTS 17
#define SHADES 15
#define MOST_OUTLINED 15000
#define MOST_MARKS 3000
#define NOT_DELAUNAY "#d1009a"
#define BROKEN "#e01b10"
#define ADDED "#0b57d0"

typedef struct map {
    FILE *file;
    const tin_findings *findings;
    size_t triangles;
    tin_box extent;
    double low;
    double high;
    double scale;  /* pixels in a map unit */
    double relief; /* stretches heights until the usual slope shades well */
    tin_picture picture;
} map;

static void corners_of(const tin_model *model, size_t triangle, tin_point corner[3], double z[3]) {
    tin_mesh_corners(&model->mesh, (uint32_t)triangle, corner);
    for (size_t i = 0; i < 3; i++)
        z[i] = model->z[model->mesh.origin[3 * triangle + i]];
}

static tin_point on_map(const map *m, tin_point p) {
    return (tin_point){(p.x - m->extent.low.x) * m->scale, (m->extent.high.y - p.y) * m->scale};
}

/* Times the doubled area, which keeps slivers from counting. */
static tin_point weighted_gradient(const tin_point corner[3], const double z[3]) {
    const tin_point u = tin_minus(corner[1], corner[0]);
    const tin_point v = tin_minus(corner[2], corner[0]);
    return (tin_point){(z[1] - z[0]) * v.y - (z[2] - z[0]) * u.y,
                       (z[2] - z[0]) * u.x - (z[1] - z[0]) * v.x};
}

static void frame(map *m) {
    m->extent = (tin_box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    m->low = INFINITY;
    m->high = -INFINITY;
    double area = 0;
    double rise = 0;
    for (size_t t = 0; t < m->triangles; t++) {
        tin_point corner[3];
        double z[3];
        corners_of(m->findings->model, t, corner, z);
        for (int i = 0; i < 3; i++) {
            m->extent = tin_box_around(m->extent, corner[i]);
            m->low = fmin(m->low, z[i]);
            m->high = fmax(m->high, z[i]);
        }
        const tin_point gradient = weighted_gradient(corner, z);
        area += fabs(tin_doubled_area(corner[0], corner[1], corner[2]));
        rise += hypot(gradient.x, gradient.y);
    }
    /* Sites outside the mesh are to be seen too. */
    size_t corners = 0;
    const double *hull = tin_sites_hull(m->findings->input->sites, &corners);
    for (size_t i = 0; i < corners; i++)
        m->extent = tin_box_around(m->extent, (tin_point){hull[2 * i], hull[2 * i + 1]});
    const tin_point size = tin_minus(m->extent.high, m->extent.low);
    m->scale = size.x + size.y > 0 ? LONG_SIDE / fmax(size.x, size.y) : 1;
    m->relief = rise > 1e-9 * area ? 0.45 * area / rise : 0;
    m->picture.width = (int)fmax(round(size.x * m->scale), SHORT_SIDE);
    m->picture.height = (int)fmax(round(size.y * m->scale), SHORT_SIDE);
}

static void mix_palette(tin_picture *picture) {
    static const double stops[][3] = {
        {104, 160, 146}, {168, 198, 140}, {236, 226, 166}, {212, 168, 122}, {246, 240, 234}};
    for (int tint = 0; tint < TINTS; tint++) {
        const double place = tint * 4.0 / (TINTS - 1);
        const int stop = MIN((int)place, 3);
        for (int shade = 0; shade < SHADES; shade++)
            for (int k = 0; k < 3; k++)
                picture->palette[1 + tint * SHADES + shade][k] =
                    (unsigned char)((stops[stop][k] +
                                     (place - stop) * (stops[stop + 1][k] - stops[stop][k])) *
                                    (0.4 + 0.6 * shade / (SHADES - 1)));
    }
}

/* NaN gives 0. */
static int step_of(double share, int steps) {
    return share > 0 ? (int)fmin(share * steps, steps - 1) : 0;
}

/* Lit from the upper left. */
static void paint(map *m, size_t triangle) {
    tin_point corner[3];
    double z[3];
    corners_of(m->findings->model, triangle, corner, z);
    const double area = tin_doubled_area(corner[0], corner[1], corner[2]);
    const tin_point slope =
        tin_step((tin_point){0, 0}, weighted_gradient(corner, z), m->relief / area);
    const int shade =
        step_of((0.45 * (slope.x - slope.y) + 0.77) / sqrt(1 + tin_dot(slope, slope)), SHADES);
    for (int i = 0; i < 3; i++)
        corner[i] = on_map(m, corner[i]);
    const double top = fmin(corner[0].y, fmin(corner[1].y, corner[2].y));
    const double bottom = fmax(corner[0].y, fmax(corner[1].y, corner[2].y));
    for (int row = (int)fmax(ceil(top - 0.5), 0); row + 0.5 < bottom && row < m->picture.height;
         row++) {
        tin_point end[2] = {{INFINITY, 0}, {-INFINITY, 0}}; /* x and height, left and right */
        for (int i = 0; i < 3; i++) {
            const int j = (i + 1) % 3;
            if ((corner[i].y <= row + 0.5) == (corner[j].y <= row + 0.5))
                continue;
            const tin_point cut =
                tin_between((tin_point){corner[i].x, z[i]}, (tin_point){corner[j].x, z[j]},
                            (row + 0.5 - corner[i].y) / (corner[j].y - corner[i].y));
            end[0] = cut.x < end[0].x ? cut : end[0];
            end[1] = cut.x > end[1].x ? cut : end[1];
        }
        unsigned char *pixels = m->picture.pixels + (size_t)row * (size_t)m->picture.width;
        for (int column = (int)fmin(fmax(ceil(end[0].x - 0.5), 0), LONG_SIDE);
             column + 0.5 < end[1].x && column < m->picture.width; column++) {
            const double height =
                tin_between(end[0], end[1], (column + 0.5 - end[0].x) / (end[1].x - end[0].x)).y;
            const int tint =
                m->relief > 0 ? step_of((height - m->low) / (m->high - m->low), TINTS) : TINTS / 2;
            pixels[column] = (unsigned char)(1 + tint * SHADES + shade);
        }
    }
}

static void trace(const map *m, size_t triangle, int first, int count) {
    tin_point corner[3];
    double z[3];
    corners_of(m->findings->model, triangle, corner, z);
    for (int i = 0; i < count; i++) {
        const tin_point p = on_map(m, corner[(first + i) % 3]);
        fprintf(m->file, "%c%.1f %.1f", i ? ' ' : 'M', p.x, p.y);
    }
    fputs(count == 3 ? "Z" : "", m->file);
}

static void draw_outlines(const map *m) {
    fputs("<path fill=\"none\" stroke=\"#1d2329\" stroke-opacity=\".3\" stroke-width=\".8\" d=\"",
          m->file);
    for (size_t t = 0; t < m->triangles; t++)
        trace(m, t, 0, 3);
    fputs("\"/>\n", m->file);
}

/* Each kind of mark belongs to a slot: a triangle, a triangle's corner or a vertex. */
typedef struct mark {
    const char *name;
    const char *colour;
    const char *style;
    size_t slots;
    bool (*is_at)(const tin_model *model, size_t slot);
    void (*draw)(const map *m, size_t slot);
    size_t count;
} mark;

static bool is_out_of_bounds(const tin_model *model, size_t triangle) {
    return tin_model_triangle_value(model, triangle, TIN_TRIANGLE_IN_BOUNDS) == 0;
}

static bool is_not_delaunay(const tin_model *model, size_t slot) {
    return tin_model_neighbour(model, slot / 3, (int)(slot % 3)) < slot / 3 &&
           !tin_model_edge_is_delaunay(model, slot / 3, (int)(slot % 3));
}

static bool is_added(const tin_model *model, size_t vertex) {
    return tin_model_vertex_value(model, vertex, TIN_VERTEX_IS_SAMPLE) == 0;
}

static void draw_triangle(const map *m, size_t triangle) {
    trace(m, triangle, 0, 3);
}

static void draw_edge(const map *m, size_t slot) {
    trace(m, slot / 3, (int)(slot % 3) + 1, 2);
}

static void draw_vertex(const map *m, size_t vertex) {
    const double *xy = tin_model_xy(m->findings->model) + 2 * vertex;
    const tin_point p = on_map(m, (tin_point){xy[0], xy[1]});
    fprintf(m->file, "M%.1f %.1fh0", p.x, p.y);
}

/* Too many are thinned evenly, so that they still show where they gather. */
static void draw_marks(const map *m, mark *kind) {
    for (size_t slot = 0; slot < kind->slots; slot++)
        kind->count += kind->is_at(m->findings->model, slot);
    if (kind->count == 0)
        return;
    const size_t stride = (kind->count + MOST_MARKS - 1) / MOST_MARKS;
    fprintf(m->file,
            "<path stroke=\"%s\" fill=\"%s\" stroke-linecap=\"round\" stroke-linejoin=\"round\" %s "
            "d=\"",
            kind->colour, kind->colour, kind->style);
    for (size_t slot = 0, seen = 0; slot < kind->slots; slot++)
        if (kind->is_at(m->findings->model, slot) && seen++ % stride == 0)
            kind->draw(m, slot);
    fputs("\"/>\n", m->file);
}

static void ring_faults(const map *m) {
    for (tin_fault fault = 0; tin_fault_name(fault); fault++) {
        double place[2];
        if (tin_verdict_faults(m->findings->verdict, fault, place) == 0)
            continue;
        const tin_point p = on_map(m, (tin_point){place[0], place[1]});
        fprintf(m->file,
                "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"14\" fill=\"none\" stroke=\"" BROKEN
                "\" stroke-width=\"5\"><title>%s</title></circle>\n",
                p.x, p.y, tin_fault_phrase(fault));
    }
}

void tin_html_scale_bar(FILE *file, int width, double pixels_per_unit, const char *unit) {
    const double most = width / 4.0 / pixels_per_unit;
    const double power = pow(10, floor(log10(most)));
    const double length = power * (most >= 5 * power ? 5 : most >= 2 * power ? 2 : 1);
    fprintf(file,
            "<path d=\"M0 0v12h%.1fv-12\" fill=\"none\" stroke=\"#1d2329\" stroke-width=\"3\"/>"
            "<text y=\"42\">%g ",
            length * pixels_per_unit, length);
    tin_html_text(file, unit ? unit : "map units");
    fputs("</text>\n", file);
}

static void draw_scales(const map *m, int width) {
    char *unit = NULL;
    tin_crs crs = m->findings->input->working;
    if (crs)
        OSRGetLinearUnits(crs, &unit);
    fprintf(m->file, "<g font-size=\"24\" transform=\"translate(0 %d)\">", m->picture.height + 24);
    tin_html_scale_bar(m->file, width, m->scale, unit);
    const int step = 24;
    const int left = width - TINTS * step;
    for (int tint = 0; tint < TINTS; tint++) {
        const unsigned char *rgb = m->picture.palette[1 + tint * SHADES + SHADES * 3 / 4];
        fprintf(m->file, "<rect x=\"%d\" width=\"%d\" height=\"14\" fill=\"#%02x%02x%02x\"/>",
                left + tint * step, step + 1, rgb[0], rgb[1], rgb[2]);
    }
    fprintf(m->file,
            "<text x=\"%d\" y=\"42\">%.5g</text><text x=\"%d\" y=\"42\" "
            "text-anchor=\"middle\">height</text><text x=\"%d\" y=\"42\" "
            "text-anchor=\"end\">%.5g</text></g>\n",
            left, m->low, (left + width) / 2, width, m->high);
}

static void put_caption(const map *m, const mark *marks, size_t kinds) {
    fputs("<figcaption>", m->file);
    for (size_t i = 0; i < kinds; i++)
        if (marks[i].count > 0)
            fprintf(m->file, "<span class=\"key\" style=\"background:%s\"></span>%s: %zu%s. ",
                    marks[i].colour, marks[i].name, marks[i].count,
                    marks[i].count > MOST_MARKS ? " (thinned on the map)" : "");
    if (!tin_verdict_passed(m->findings->verdict))
        fputs("A red ring marks the first fault of each kind. ", m->file);
    fprintf(m->file,
            "<div>%sx runs to the right from %.10g to %.10g, and y upward from %.10g to "
            "%.10g.</div></figcaption>",
            m->triangles > MOST_OUTLINED ? "The triangles are too many to outline. " : "",
            m->extent.low.x, m->extent.high.x, m->extent.low.y, m->extent.high.y);
}

static void put_figure(const map *m, const char *png) {
    const tin_model *model = m->findings->model;
    const size_t triangles = model ? m->triangles : 0;
    const size_t vertices =
        model && m->findings->promises->is_through_samples ? tin_model_vertex_count(model) : 0;
    mark marks[] = {
        {"Triangles out of bounds", BROKEN, "fill-opacity=\".45\" stroke-width=\"2\"", triangles,
         is_out_of_bounds, draw_triangle, 0},
        {"Edges that are not Delaunay", NOT_DELAUNAY,
         m->triangles > MOST_OUTLINED ? "stroke-width=\"2\"" : "stroke-width=\"4\"", 3 * triangles,
         is_not_delaunay, draw_edge, 0},
        {"Added vertices", ADDED, "stroke-width=\"8\"", vertices, is_added, draw_vertex, 0},
    };
    const int width = MAX(m->picture.width, LONG_SIDE / 2);
    fprintf(m->file,
            "<figure><svg class=\"map\" role=\"img\" aria-label=\"Shaded map of the mesh\" "
            "viewBox=\"%d %d %d %d\">\n"
            "<image width=\"%d\" height=\"%d\" href=\"data:image/png;base64,%s\"/>\n",
            -MARGIN, -MARGIN, width + 2 * MARGIN, m->picture.height + FOOT + 2 * MARGIN,
            m->picture.width, m->picture.height, png);
    if (model && m->triangles <= MOST_OUTLINED)
        draw_outlines(m);
    for (size_t i = 0; i < TIN_COUNT_OF(marks); i++)
        draw_marks(m, &marks[i]);
    ring_faults(m);
    draw_scales(m, width);
    fputs("</svg>", m->file);
    put_caption(m, marks, TIN_COUNT_OF(marks));
    fputs("</figure>\n", m->file);
}

tin_status tin_html_map(FILE *file, tin_session *session, const tin_findings *findings) {
    map m = {
        .file = file, .findings = findings, .triangles = tin_model_triangle_count(findings->model)};
    frame(&m);
    mix_palette(&m.picture);
    m.picture.pixels =
        tin_allocate_zeroed(session->context, (size_t)m.picture.width, (size_t)m.picture.height);
    if (!m.picture.pixels)
        return TIN_ERROR_MEMORY;
    for (size_t t = 0; t < m.triangles && !tin_is_cancelled(session->context); t++)
        paint(&m, t);
    char *png = NULL;
    const tin_status status = tin_picture_encode(session, &m.picture, &png);
    if (status == TIN_OK)
        put_figure(&m, png);
    CPLFree(png);
    tin_release(session->context, m.picture.pixels);
    return status;
}
