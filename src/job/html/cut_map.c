/* The map of cut and fill: the difference in height at the centre of each pixel. */
#include "gis/picture.h"
#include "job/html/html.h"
#include "measure/ground.h"

#define LONG_SIDE 1400 /* pixels */
#define MARGIN 16
#define FOOT 70  /* room for the scales */
#define TINTS 10 /* of cut, and as many of fill; they follow each other from the deepest fill */
#define FIRST_TINT 2
#define LEFT_OUT 1 /* a place in the palette */
#define MOST_OUTLINED 20000

typedef struct sheet {
    const tin_cut_map *map;
    tin_box extent;
    double scale;   /* pixels in a map unit */
    double deepest; /* of cut or fill */
    double *rows;   /* x, y and two heights for each pixel of one row */
    float *cut;     /* by pixel; infinite where a TIN is, but nothing was measured */
    tin_picture picture;
} sheet;

static void frame(sheet *s) {
    const tin_cut_map *map = s->map;
    s->extent = map->ground->extent;
    if (map->domain) {
        const tin_box box = tin_box_of(map->domain->rings.end[0], map->domain->rings.count);
        const double margin = tin_magnitude(tin_minus(box.high, box.low)) / 20;
        s->extent =
            (tin_box){tin_box_about(box.low, margin).low, tin_box_about(box.high, margin).high};
    } else if (map->against) {
        const tin_box other = map->against->extent;
        const tin_box both = {
            {fmax(s->extent.low.x, other.low.x), fmax(s->extent.low.y, other.low.y)},
            {fmin(s->extent.high.x, other.high.x), fmin(s->extent.high.y, other.high.y)}};
        const double margin = tin_magnitude(tin_minus(both.high, both.low)) / 20;
        s->extent =
            (tin_box){tin_box_about(both.low, margin).low, tin_box_about(both.high, margin).high};
    }
    const tin_point size = tin_minus(s->extent.high, s->extent.low);
    s->scale = LONG_SIDE / fmax(size.x, size.y);
    s->picture.width = (int)fmax(round(size.x * s->scale), 1);
    s->picture.height = (int)fmax(round(size.y * s->scale), 1);
}

static tin_status sample_row(tin_context *context, sheet *s, int row) {
    const tin_cut_map *map = s->map;
    const size_t width = (size_t)s->picture.width;
    double *x = s->rows;
    double *y = x + width;
    double *z = y + width;
    double *reference = z + width;
    for (size_t i = 0; i < width; i++) {
        x[i] = s->extent.low.x + ((double)i + 0.5) / s->scale;
        y[i] = s->extent.high.y - (row + 0.5) / s->scale;
        reference[i] = map->level;
    }
    TIN_TRY(tin_ground_evaluate(context, map->ground, x, y, width, z, NULL, NULL));
    if (map->against)
        TIN_TRY(tin_ground_evaluate(context, map->against, x, y, width, reference, NULL, NULL));
    for (size_t i = 0; i < width; i++) {
        double cut = map->has_depths ? reference[i] - z[i] : z[i] - reference[i];
        if (isnan(cut) ? !isnan(z[i]) || (map->against && !isnan(reference[i]))
                       : map->domain &&
                             !tin_segments_enclose(&map->domain->rings, (tin_point){x[i], y[i]}))
            cut = INFINITY;
        s->cut[(size_t)row * width + i] = (float)(fabs(cut) > FLT_MAX ? INFINITY : cut);
        s->deepest = fabs(cut) <= FLT_MAX ? fmax(s->deepest, fabs(cut)) : s->deepest;
    }
    return TIN_OK;
}

static void paint(sheet *s) {
    static const double pale[3] = {250, 247, 240};
    static const double deep[2][3] = {{24, 84, 160}, {176, 32, 28}};
    tin_picture *picture = &s->picture;
    memset(picture->palette[LEFT_OUT], 214, 3);
    for (int tint = -TINTS; tint <= TINTS; tint++)
        for (int k = 0; k < 3; k++)
            picture->palette[FIRST_TINT + TINTS + tint][k] =
                (unsigned char)(pale[k] + (deep[tint > 0][k] - pale[k]) *
                                              (tint ? abs(tint) + 1 : 0) / (TINTS + 1));
    for (size_t i = 0; i < (size_t)picture->width * (size_t)picture->height; i++) {
        const double cut = s->cut[i];
        const double steps =
            fabs(cut) > 1e-9 ? fmin(ceil(fabs(cut) / s->deepest * TINTS), TINTS) : 0;
        picture->pixels[i] =
            (unsigned char)(isnan(cut)   ? 0
                            : isinf(cut) ? LEFT_OUT
                                         : FIRST_TINT + TINTS + copysign(steps, cut));
    }
}

static void draw_domain(FILE *file, const sheet *s) {
    const tin_segments *rings = &s->map->domain->rings;
    fputs("<path fill=\"none\" stroke=\"#1d2329\" stroke-width=\"2\" d=\"", file);
    for (uint32_t i = 0; rings->count <= MOST_OUTLINED && i < 2 * rings->count; i++) {
        const tin_point p = rings->end[i % 2][i / 2];
        fprintf(file, "%c%.1f %.1f", i % 2 ? ' ' : 'M', (p.x - s->extent.low.x) * s->scale,
                (s->extent.high.y - p.y) * s->scale);
    }
    fputs("\"/>\n", file);
}

static void put_figure(FILE *file, const sheet *s, const char *png) {
    const tin_cut_map *map = s->map;
    const tin_picture *picture = &s->picture;
    const int width = MAX(picture->width, LONG_SIDE * 2 / 3);
    fprintf(file,
            "<figure><svg class=\"map\" role=\"img\" aria-label=\"Map of cut and fill\" "
            "viewBox=\"%d %d %d %d\">\n"
            "<image width=\"%d\" height=\"%d\" href=\"data:image/png;base64,%s\"/>\n",
            -MARGIN, -MARGIN, width + 2 * MARGIN, picture->height + FOOT + 2 * MARGIN,
            picture->width, picture->height, png);
    if (map->domain)
        draw_domain(file, s);
    fprintf(file, "<g font-size=\"24\" transform=\"translate(0 %d)\">", picture->height + 24);
    tin_html_scale_bar(file, width, s->scale, map->length_unit);
    const int step = 24;
    const int left = width - (2 * TINTS + 1) * step;
    for (int tint = 0; tint <= 2 * TINTS; tint++) {
        const unsigned char *rgb = picture->palette[FIRST_TINT + tint];
        fprintf(file, "<rect x=\"%d\" width=\"%d\" height=\"14\" fill=\"#%02x%02x%02x\"/>",
                left + tint * step, step + 1, rgb[0], rgb[1], rgb[2]);
    }
    fprintf(file,
            "<text x=\"%d\" y=\"42\">fill %.3g %s</text><text x=\"%d\" y=\"42\" "
            "text-anchor=\"middle\">0</text><text x=\"%d\" y=\"42\" text-anchor=\"end\">cut %.3g "
            "%s</text></g></svg>\n<figcaption>",
            left, s->deepest, map->height_unit, (left + width) / 2, width, s->deepest,
            map->height_unit);
    if (!map->against)
        fprintf(file, "Against the level %.12g. ", map->level);
    fprintf(file,
            "Grey is not measured. x runs to the right from %.10g to %.10g, and y upward from "
            "%.10g to %.10g.</figcaption></figure>\n",
            s->extent.low.x, s->extent.high.x, s->extent.low.y, s->extent.high.y);
}

static tin_status draw(tin_session *session, sheet *s, char **png) {
    tin_context *context = session->context;
    frame(s);
    const size_t pixels = (size_t)s->picture.width * (size_t)s->picture.height;
    TIN_TRY(tin_resize(context, &s->rows, (size_t)4 * (size_t)s->picture.width));
    TIN_TRY(tin_resize(context, &s->cut, pixels));
    TIN_TRY(tin_resize(context, &s->picture.pixels, pixels));
    for (int row = 0; row < s->picture.height; row++)
        TIN_TRY(sample_row(context, s, row));
    paint(s);
    return tin_picture_encode(session, &s->picture, png);
}

tin_status tin_html_cut_map(FILE *file, tin_session *session, const tin_cut_map *map) {
    sheet s = {.map = map};
    char *png = NULL;
    const tin_status status = draw(session, &s, &png);
    if (status == TIN_OK)
        put_figure(file, &s, png);
    CPLFree(png);
    tin_release(session->context, s.rows, s.cut, s.picture.pixels);
    return status;
}
