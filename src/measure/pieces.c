/* A piece is cut in two until no ring runs through it. It is then wholly inside or outside. */
#include "measure/pieces.h"

#include "geometry/box.h"
#include "geometry/kdtree.h"
#include "geometry/segments.h"

#define FEW_SEGMENTS                                                                               \
    4 /* through a piece: with more, halving it is quicker than cutting along each */
#define MOST_HALVINGS 30
#define MOST_CUTS 50

typedef struct clipper {
    const tin_segments *rings;
    tin_point origin;
    double rounding;
    tin_piece_sink *sink;
    void *user;
} clipper;

typedef struct probe {
    const clipper *all;
    const tin_piece *piece;
    tin_box box;
    int count;
    tin_point line[2];
} probe;

static void consider_segment(void *user, uint32_t segment) {
    probe *q = user;
    const tin_point a = tin_minus(q->all->rings->end[0][segment], q->all->origin);
    const tin_point b = tin_minus(q->all->rings->end[1][segment], q->all->origin);
    if (q->count > FEW_SEGMENTS || !tin_box_meets(q->box, tin_box_around((tin_box){a, a}, b)))
        return;
    double distance[TIN_PIECE_ROOM];
    const tin_point range = tin_piece_sides(q->piece, a, b, distance);
    const double noise =
        (q->all->rounding + 0x1p-48 * tin_magnitude(a)) * tin_magnitude(tin_minus(b, a));
    if (range.x < -noise && range.y > noise && q->count++ == 0) {
        q->line[0] = a;
        q->line[1] = b;
    }
}

static void clip(const clipper *c, const tin_piece *piece, int depth) {
    if (piece->count < 3)
        return;
    probe q = {c, piece, .box = {piece->corner[0].at, piece->corner[0].at}};
    tin_point centre = {0, 0};
    for (int i = 0; i < piece->count; i++) {
        q.box = tin_box_around(q.box, piece->corner[i].at);
        centre = tin_step(centre, piece->corner[i].at, 1.0 / piece->count);
    }
    const tin_box box = {tin_step(c->origin, q.box.low, 1), tin_step(c->origin, q.box.high, 1)};
    if (depth < MOST_CUTS)
        tin_kdtree_near_box(c->rings->tree, box, consider_segment, &q);
    if (q.count == 0) {
        if (tin_segments_enclose(c->rings, tin_step(c->origin, centre, 1)))
            c->sink(c->user, piece);
        return;
    }
    if (q.count > FEW_SEGMENTS && depth < MOST_HALVINGS) {
        const tin_point size = tin_minus(q.box.high, q.box.low);
        q.line[0] = tin_between(q.box.low, q.box.high, 0.5);
        q.line[1] = size.x > size.y ? (tin_point){q.line[0].x, q.line[0].y + size.x}
                                    : (tin_point){q.line[0].x + size.y, q.line[0].y};
    }
    double distance[TIN_PIECE_ROOM];
    tin_piece_sides(piece, q.line[0], q.line[1], distance);
    for (int sign = -1; sign <= 1; sign += 2) {
        tin_piece part;
        tin_piece_cut(piece, distance, sign, &part);
        clip(c, &part, depth + 1);
    }
}

void tin_piece_clip(const tin_piece *piece, tin_point origin, const tin_constraints *domain,
                    tin_piece_sink *sink, void *user) {
    if (!domain) {
        sink(user, piece);
        return;
    }
    double size = 0;
    for (int i = 0; i < piece->count; i++)
        size = tin_max(size, tin_magnitude(piece->corner[i].at));
    clip(&(clipper){&domain->rings, origin, 0x1p-48 * size, sink, user}, piece, 0);
}
