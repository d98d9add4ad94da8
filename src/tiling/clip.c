#include "tiling/clip.h"

#include "base/select.h"
#include "geometry/predicates.h"

typedef struct half_plane {
    uint32_t axis;
    double cut;
    bool is_upper;
} half_plane;

typedef struct clipper {
    tin_context *context;
    const tin_segments *from[2]; /* breaklines and rings */
    tin_segments kept[2];
    tin_segments next;
    double *crossing; /* along the cut */
    size_t crossing_count;
    size_t crossing_room;
} clipper;

static tin_point on_cut(half_plane half, double along) {
    return half.axis ? (tin_point){along, half.cut} : (tin_point){half.cut, along};
}

static tin_status clip_segment(clipper *c, half_plane half, tin_point end[2], double z[2]) {
    const bool is_above[2] = {tin_coordinate(end[0], half.axis) >= half.cut,
                              tin_coordinate(end[1], half.axis) >= half.cut};
    if (is_above[0] == is_above[1])
        return is_above[0] == half.is_upper ? tin_segments_add(c->context, &c->next, end, z)
                                            : TIN_OK;
    /* From the upper end, so that the direction of a segment has no part in the rounding. */
    const int high = is_above[1];
    const double from = tin_coordinate(end[high], half.axis) - half.cut;
    const double share = from / (from - (tin_coordinate(end[!high], half.axis) - half.cut));
    const double along =
        tin_coordinate(tin_point_flushed(tin_between(end[high], end[!high], share)), !half.axis);
    const int lost = half.is_upper ? !high : high;
    z[lost] = z[high] + share * (z[!high] - z[high]);
    end[lost] = on_cut(half, along);
    TIN_TRY(tin_reserve(c->context, &c->crossing, &c->crossing_room, c->crossing_count + 1));
    c->crossing[c->crossing_count++] = along;
    return tin_point_equal(end[0], end[1]) ? TIN_OK
                                           : tin_segments_add(c->context, &c->next, end, z);
}

/* Every other stretch between the crossings of the rings is inside. Breaklines divide it. */
static tin_status close_rings(clipper *c, half_plane half, size_t of_breaklines) {
    double *line = c->crossing;
    double *ring = c->crossing + of_breaklines;
    const size_t rings = c->crossing_count - of_breaklines;
    qsort(line, of_breaklines, sizeof *line, tin_compare_doubles);
    qsort(ring, rings, sizeof *ring, tin_compare_doubles);
    for (size_t i = 0; i + 1 < rings; i += 2) {
        double from = ring[i];
        while (from < ring[i + 1]) {
            while (line < ring && *line <= from)
                line++;
            const double to = line < ring ? tin_min(*line, ring[i + 1]) : ring[i + 1];
            TIN_TRY(tin_segments_add(c->context, &c->next,
                                     (tin_point[]){on_cut(half, from), on_cut(half, to)}, NULL));
            from = to;
        }
    }
    return TIN_OK;
}

static tin_status clip(clipper *c, half_plane half) {
    c->crossing_count = 0;
    for (int kind = 0; kind < 2; kind++) {
        const tin_segments *from = c->from[kind];
        const size_t before = c->crossing_count;
        for (uint32_t i = 0; i < from->count; i++)
            TIN_TRY(clip_segment(c, half, (tin_point[]){from->end[0][i], from->end[1][i]},
                                 (double[]){from->z[0][i], from->z[1][i]}));
        if (kind == 1 && c->crossing_count > before)
            TIN_TRY(close_rings(c, half, before));
        tin_segments_clear(c->context, &c->kept[kind]);
        c->kept[kind] = c->next;
        c->next = (tin_segments){0};
        c->from[kind] = &c->kept[kind];
    }
    return TIN_OK;
}

static tin_status clip_all(tin_context *context, const half_plane *halves, size_t count,
                           const tin_constraints *lines, tin_constraints **clipped) {
    *clipped = NULL;
    if (!lines)
        return TIN_OK;
    clipper c = {context, {&lines->breaklines, &lines->rings}, .crossing = NULL};
    tin_status status = TIN_OK;
    while (count-- > 0)
        TIN_THEN(status, clip(&c, halves[count]));
    TIN_THEN(status, tin_constraints_adopt(context, &c.kept[0], &c.kept[1], clipped));
    tin_segments_clear(context, &c.kept[0]);
    tin_segments_clear(context, &c.kept[1]);
    tin_segments_clear(context, &c.next);
    tin_release(context, c.crossing);
    return status;
}

tin_status tin_clip_to_cell(const tin_tree *tree, uint32_t node, const tin_constraints *lines,
                            tin_constraints **clipped) {
    half_plane halves[TIN_MAX_STAGES + 1] = {{0, -INFINITY, true}};
    size_t count = 1;
    for (; tree->node[node].parent != TIN_NONE; node = tree->node[node].parent) {
        const tin_node *above = &tree->node[tree->node[node].parent];
        halves[count++] = (half_plane){above->axis, above->cut, above->child[1] == node};
    }
    return clip_all(tree->context, halves, count, lines, clipped);
}

tin_status tin_clip_to_box(tin_context *context, tin_box box, const tin_constraints *lines,
                           tin_constraints **clipped) {
    const half_plane halves[] = {
        {0, box.low.x, true}, {0, box.high.x, false}, {1, box.low.y, true}, {1, box.high.y, false}};
    return clip_all(context, halves, TIN_COUNT_OF(halves), lines, clipped);
}
