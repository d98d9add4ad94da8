/* A triangle has one convex piece in each band that it reaches. Pieces meet in chords across it,
 * and along its edges. Both triangles at an edge compute the same points on it, bit for bit, and
 * that alone joins the segments. The mesh is gone over twice: to count, and then to store. */
#include "measure/slices.h"

#include "measure/paths.h"

#define SNAP_SHARE 1e-8 /* of the ground's range of heights: the most that a corner is moved by */

typedef struct slicer {
    tin_slices *out;
    const tin_mesh *mesh;
    const double *levels;
    double *z;             /* by half-edge, as in the ground but for snapping */
    uint32_t *rank;        /* by half-edge: the band of that height */
    double *reach;         /* by vertex: how far it may be snapped */
    uint32_t *first_piece; /* by triangle; this and the next are for bands only */
    uint32_t *part;        /* by piece: a lower one that it is joined to; later its group */
    uint32_t *cursor;      /* by level or piece: its count of segments; later by group */
    uint32_t *group_at;    /* by band: a cursor among the groups */
    size_t segments;
    bool stores;
} slicer;

/* A level that misses a vertex by a hair would make a ring too small for doubles. */
static void find_reaches(const slicer *s) {
    const tin_ground *ground = s->out->ground;
    const double most =
        SNAP_SHARE * (ground->figure[TIN_GROUND_Z_MAX] - ground->figure[TIN_GROUND_Z_MIN]);
    for (uint32_t e = 0; e < 3 * s->mesh->triangle_count; e++) {
        const double run = tin_magnitude(tin_minus(tin_head(s->mesh, e), tin_tail(s->mesh, e)));
        const double reach =
            tin_min(fabs(ground->z[tin_next(e)] - ground->z[e]) / run * ground->rounding, most);
        for (int i = 0; i < 2; i++) {
            double *own = &s->reach[s->mesh->origin[i ? tin_next(e) : e]];
            *own = tin_max(*own, reach);
        }
    }
}

static void rank_corners(const slicer *s) {
    const uint32_t count = s->out->level_count;
    for (uint32_t e = 0; e < 3 * s->mesh->triangle_count; e++) {
        const double z = s->out->ground->z[e];
        const double reach = s->reach[s->mesh->origin[e]] + 0x1p-50 * fabs(z);
        const uint32_t rank = s->rank[e] = tin_rank_among(s->levels, count, z + reach);
        s->z[e] = rank > 0 && s->levels[rank - 1] >= z - reach ? s->levels[rank - 1] : z;
    }
}

/* The band just below a corner. */
static uint32_t rank_below(const slicer *s, uint32_t corner) {
    const uint32_t rank = s->rank[corner];
    return rank - (rank > 0 && s->levels[rank - 1] == s->z[corner]);
}

typedef struct facet {
    uint32_t low; /* its corners by height, as half-edges */
    uint32_t middle;
    uint32_t high;
    uint32_t first_band;
    uint32_t last_band;
} facet;

static facet facet_of(const slicer *s, uint32_t triangle) {
    const double *z = s->z + (size_t)3 * triangle;
    const uint32_t low = z[0] <= z[1] && z[0] <= z[2] ? 0 : z[1] <= z[2] ? 1 : 2;
    const uint32_t high = z[(low + 1) % 3] > z[(low + 2) % 3] ? (low + 1) % 3 : (low + 2) % 3;
    facet f = {3 * triangle + low, 3 * triangle + 3 - low - high, .high = 3 * triangle + high};
    f.first_band = s->rank[f.low];
    f.last_band = z[high] > z[low] ? rank_below(s, f.high) : f.first_band;
    return f;
}

static uint32_t piece_of(const slicer *s, uint32_t triangle, uint32_t band) {
    return s->first_piece[triangle] + band;
}

static uint32_t root_of(const slicer *s, uint32_t piece) {
    while (s->part[piece] != piece)
        piece = s->part[piece] = s->part[s->part[piece]];
    return piece;
}

static void join(const slicer *s, uint32_t a, uint32_t b) {
    if (s->stores || !s->out->makes_bands)
        return;
    a = root_of(s, a);
    b = root_of(s, b);
    s->part[a > b ? a : b] = a > b ? b : a;
}

/* `key` is a level or a piece. */
static void add(slicer *s, uint32_t key, tin_point from, tin_point to) {
    if (tin_point_equal(from, to))
        return;
    if (!s->stores) {
        s->cursor[key]++;
        s->segments++;
        return;
    }
    const uint32_t at = s->cursor[s->out->makes_bands ? s->part[key] : key]++;
    s->out->from[at] = from;
    s->out->to[at] = to;
}

/* An edge as one of its triangles sees it, but always from its lower-numbered vertex. */
typedef struct side {
    uint32_t corner[2];
    bool is_wall;
} side;

static side side_of(const slicer *s, uint32_t edge) {
    const uint32_t next = tin_next(edge);
    const bool is_forward = s->mesh->origin[edge] < s->mesh->origin[next];
    return (side){{is_forward ? edge : next, is_forward ? next : edge},
                  s->out->ground->figure[TIN_GROUND_WALL_EDGES] > 0 &&
                      tin_ground_is_wall(s->out->ground, edge)};
}

/* On a wall, top and foot may pass levels at one place. A coarser share keeps that one point. */
static double share_at(const slicer *s, side edge, uint32_t level) {
    const double start = s->z[edge.corner[0]];
    const double share = (s->levels[level] - start) / (s->z[edge.corner[1]] - start);
    return edge.is_wall ? round(share * 0x1p36) * 0x1p-36 : share;
}

static tin_point point_at(const slicer *s, side edge, double share) {
    const tin_point end = tin_tail(s->mesh, edge.corner[1]);
    return share >= 1
               ? end
               : tin_point_flushed(tin_between(tin_tail(s->mesh, edge.corner[0]), end, share));
}

static side side_between(const slicer *s, uint32_t corner, uint32_t other) {
    return side_of(s, tin_next(corner) == other ? corner : other);
}

static void add_chords(slicer *s, uint32_t triangle) {
    const facet f = facet_of(s, triangle);
    if (f.first_band == f.last_band)
        return;
    const side whole = side_between(s, f.low, f.high);
    const side parts[2] = {side_between(s, f.low, f.middle), side_between(s, f.middle, f.high)};
    const bool middle_is_next = tin_next(f.low) == f.middle;
    for (uint32_t level = f.first_band; level < f.last_band; level++) {
        const side part = parts[s->levels[level] > s->z[f.middle]];
        const tin_point ends[2] = {point_at(s, whole, share_at(s, whole, level)),
                                   point_at(s, part, share_at(s, part, level))};
        const tin_point from = ends[middle_is_next]; /* with the higher ground on the right */
        const tin_point to = ends[!middle_is_next];
        add(s, s->out->makes_bands ? piece_of(s, triangle, level) : level, from, to);
        if (s->out->makes_bands)
            add(s, piece_of(s, triangle, level + 1), to, from);
    }
}

/* The bands of one triangle along one of its edges, in the order of the edge's `side`. */
typedef struct run {
    side edge;
    uint32_t triangle;
    uint32_t band;
    uint32_t last_band;
} run;

static run run_along(const slicer *s, uint32_t edge) {
    run r = {side_of(s, edge), .triangle = edge / 3};
    const uint32_t start = r.edge.corner[0];
    const uint32_t end = r.edge.corner[1];
    if (s->z[start] == s->z[end]) {
        const bool falls = s->z[tin_previous(edge)] < s->z[start];
        r.band = r.last_band = falls ? rank_below(s, start) : s->rank[start];
    } else {
        r.band = s->z[start] > s->z[end] ? rank_below(s, start) : s->rank[start];
        r.last_band = s->z[start] > s->z[end] ? s->rank[end] : rank_below(s, end);
    }
    return r;
}

/* Where its present band ends. */
static double end_of(const slicer *s, const run *r) {
    return r->band == r->last_band ? 1 : share_at(s, r->edge, r->band - (r->band > r->last_band));
}

static void advance(run *r) {
    if (r->band != r->last_band)
        r->band = r->band < r->last_band ? r->band + 1 : r->band - 1;
}

static void add_border(slicer *s, uint32_t edge) {
    run r = run_along(s, edge);
    const bool is_forward = r.edge.corner[0] == edge;
    if (!s->out->makes_bands) { /* a shore at a level is a contour */
        const double z = s->z[edge];
        const double inside = s->z[tin_previous(edge)];
        if (z == s->z[tin_next(edge)] && z != inside && rank_below(s, edge) < s->rank[edge])
            add(s, s->rank[edge] - 1, tin_tail(s->mesh, inside > z ? tin_next(edge) : edge),
                tin_tail(s->mesh, inside > z ? edge : tin_next(edge)));
        return;
    }
    for (tin_point at = point_at(s, r.edge, 0);; advance(&r)) {
        const tin_point end = point_at(s, r.edge, end_of(s, &r));
        add(s, piece_of(s, r.triangle, r.band), is_forward ? at : end, is_forward ? end : at);
        at = end;
        if (r.band == r.last_band)
            return;
    }
}

static void add_stretch(slicer *s, const run *left, const run *right, tin_point from,
                        tin_point to) {
    if (!s->out->makes_bands) {
        for (uint32_t level = left->band; level < right->band; level++)
            add(s, level, from, to);
        for (uint32_t level = right->band; level < left->band; level++)
            add(s, level, to, from);
    } else if (left->band != right->band) {
        add(s, piece_of(s, left->triangle, left->band), from, to);
        add(s, piece_of(s, right->triangle, right->band), to, from);
    } else if (!tin_point_equal(from, to)) {
        join(s, piece_of(s, left->triangle, left->band), piece_of(s, right->triangle, right->band));
    }
}

/* `edge` leaves the lower-numbered vertex. */
static void add_inner_edge(slicer *s, uint32_t edge) {
    run left = run_along(s, edge);
    run right = run_along(s, s->mesh->twin[edge]);
    if (!left.edge.is_wall && left.band == right.band && (s->stores || !s->out->makes_bands))
        return;
    for (tin_point at = tin_tail(s->mesh, edge);;) {
        const double ends[2] = {end_of(s, &left), end_of(s, &right)};
        const tin_point end = point_at(s, left.edge, tin_min(ends[0], ends[1]));
        add_stretch(s, &left, &right, at, end);
        if (ends[0] >= 1 && ends[1] >= 1)
            return;
        at = end;
        if (ends[0] <= ends[1])
            advance(&left);
        if (ends[1] <= ends[0])
            advance(&right);
    }
}

static tin_status too_many(const slicer *s) {
    return tin_over_limit(s->out->context,
                          "the contours would have over %d points; take fewer levels",
                          TIN_MAX_PATH_POINTS);
}

static tin_status sweep(slicer *s) {
    const tin_mesh *mesh = s->mesh;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        if (t % 65536 == 0)
            TIN_TRY(tin_report_progress(s->out->context, TIN_STAGE_CONTOUR,
                                        (s->stores + (double)t / mesh->triangle_count) / 2));
        add_chords(s, t);
        for (uint32_t e = 3 * t; e < 3 * t + 3; e++) {
            if (mesh->twin[e] == TIN_NONE)
                add_border(s, e);
            else if (mesh->origin[e] < tin_mesh_target(mesh, e))
                add_inner_edge(s, e);
        }
        if (s->segments > TIN_MAX_PATH_POINTS)
            return too_many(s);
    }
    return TIN_OK;
}

/* A piece's number is its triangle's first_piece plus its band, in arithmetic that wraps. */
static tin_status number_pieces(slicer *s, uint32_t *count) {
    tin_context *context = s->out->context;
    TIN_TRY(tin_resize(context, &s->first_piece, s->mesh->triangle_count));
    *count = 0;
    for (uint32_t t = 0; t < s->mesh->triangle_count; t++) {
        const facet f = facet_of(s, t);
        s->first_piece[t] = *count - f.first_band;
        *count += f.last_band - f.first_band + 1;
        if (*count - t > TIN_MAX_PATH_POINTS / 2)
            return too_many(s);
    }
    TIN_TRY(tin_resize(context, &s->part, *count));
    for (uint32_t piece = 0; piece < *count; piece++)
        s->part[piece] = piece;
    return TIN_OK;
}

static tin_status make_groups(tin_slices *out, uint32_t count) {
    out->group_count = count;
    out->first = tin_allocate_zeroed(out->context, (size_t)count + 1, sizeof *out->first);
    return out->first ? tin_resize(out->context, &out->rank, count) : TIN_ERROR_MEMORY;
}

/* These two leave the count of each group's segments in the `first` of the next. */
static tin_status group_levels(const slicer *s) {
    TIN_TRY(make_groups(s->out, s->out->level_count));
    for (uint32_t level = 0; level < s->out->level_count; level++) {
        s->out->rank[level] = level;
        s->out->first[level + 1] = s->cursor[level];
    }
    return TIN_OK;
}

static tin_status group_parts(slicer *s) {
    const uint32_t bands = s->out->level_count + 1;
    s->group_at = tin_allocate_zeroed(s->out->context, (size_t)bands + 1, sizeof *s->group_at);
    if (!s->group_at)
        return TIN_ERROR_MEMORY;
    for (uint32_t t = 0; t < s->mesh->triangle_count; t++) {
        const facet f = facet_of(s, t);
        for (uint32_t band = f.first_band; band <= f.last_band; band++)
            s->group_at[band + 1] += s->part[piece_of(s, t, band)] == piece_of(s, t, band);
    }
    for (uint32_t band = 0; band < bands; band++)
        s->group_at[band + 1] += s->group_at[band];
    TIN_TRY(make_groups(s->out, s->group_at[bands]));
    for (uint32_t t = 0; t < s->mesh->triangle_count; t++) {
        const facet f = facet_of(s, t);
        for (uint32_t band = f.first_band; band <= f.last_band; band++) {
            const uint32_t piece = piece_of(s, t, band);
            const uint32_t lower = s->part[piece];
            const uint32_t group = lower == piece ? s->group_at[band]++ : s->part[lower];
            s->part[piece] = group;
            s->out->rank[group] = band;
            s->out->first[group + 1] += s->cursor[piece];
        }
    }
    return TIN_OK;
}

static tin_status slice(slicer *s) {
    tin_slices *out = s->out;
    tin_context *context = s->out->context;
    TIN_TRY(tin_resize(context, &s->z, (size_t)3 * s->mesh->triangle_count));
    TIN_TRY(tin_resize(context, &s->rank, (size_t)3 * s->mesh->triangle_count));
    s->reach = tin_allocate_zeroed(context, s->mesh->vertex_count, sizeof *s->reach);
    if (!s->reach)
        return TIN_ERROR_MEMORY;
    find_reaches(s);
    rank_corners(s);
    uint32_t keys = out->level_count;
    if (out->makes_bands)
        TIN_TRY(number_pieces(s, &keys));
    s->cursor = tin_allocate_zeroed(context, keys, sizeof *s->cursor);
    if (!s->cursor)
        return TIN_ERROR_MEMORY;
    TIN_TRY(sweep(s));
    TIN_TRY(out->makes_bands ? group_parts(s) : group_levels(s));
    for (uint32_t group = 0; group < out->group_count; group++) {
        s->cursor[group] = out->first[group];
        out->first[group + 1] += out->first[group];
    }
    TIN_TRY(tin_resize(context, &out->from, s->segments));
    TIN_TRY(tin_resize(context, &out->to, s->segments));
    s->stores = true;
    return sweep(s);
}

tin_status tin_slice(tin_slices *slices) {
    slicer s = {slices, &slices->ground->mesh, .levels = slices->levels};
    const tin_status status = slice(&s);
    tin_release(slices->context, s.z, s.rank, s.reach, s.first_piece, s.part, s.cursor, s.group_at);
    return status;
}

void tin_slices_clear(tin_slices *slices) {
    tin_release(slices->context, slices->first, slices->rank, slices->from, slices->to);
}
