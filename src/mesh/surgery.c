#include "mesh/surgery.h"

/* What a half-edge is attached to. */
typedef struct seam {
    uint32_t twin;
    uint8_t mark;
} seam;

static seam seam_of(const tin_mesh *mesh, uint32_t edge) {
    return (seam){mesh->twin[edge], mesh->mark[edge]};
}

static void sew(tin_mesh *mesh, uint32_t edge, uint32_t origin, seam to) {
    mesh->origin[edge] = origin;
    mesh->twin[edge] = to.twin;
    mesh->mark[edge] = to.mark;
    if (to.twin != TIN_NONE)
        mesh->twin[to.twin] = edge;
}

static seam inner(uint32_t twin) {
    return (seam){twin, 0};
}

static void mend_spokes(tin_mesh *mesh, uint32_t triangle) {
    for (uint32_t e = 3 * triangle; e < 3 * triangle + 3; e++) {
        const uint32_t v = mesh->origin[e];
        if (mesh->twin[e] == TIN_NONE || mesh->spoke[v] == TIN_NONE ||
            mesh->origin[mesh->spoke[v]] != v)
            mesh->spoke[v] = e;
    }
}

/*       c              c
 *      / \            /|\
 *     a---b    =>    a | b      `edge` ran from a to b; its slot then runs from d to b,
 *      \ /            \|/       and its twin's from c to a.
 *       d              d
 */
void tin_mesh_flip(tin_mesh *mesh, uint32_t edge) {
    assert(mesh->twin[edge] != TIN_NONE && mesh->twin[mesh->twin[edge]] == edge);
    assert(!tin_mesh_is_fixed(mesh, edge));
    const uint32_t twin = mesh->twin[edge];
    const uint32_t c = tin_mesh_apex(mesh, edge);
    const uint32_t d = tin_mesh_apex(mesh, twin);
    const seam ca = seam_of(mesh, tin_previous(edge));
    const seam db = seam_of(mesh, tin_previous(twin));
    mesh->degree[mesh->origin[edge]]--;
    mesh->degree[mesh->origin[twin]]--;
    mesh->degree[c]++;
    mesh->degree[d]++;
    sew(mesh, edge, d, db);
    sew(mesh, twin, c, ca);
    sew(mesh, tin_previous(edge), c, inner(tin_previous(twin)));
    sew(mesh, tin_previous(twin), d, inner(tin_previous(edge)));
    mend_spokes(mesh, edge / 3);
    mend_spokes(mesh, twin / 3);
}

/* Turns a, b, c into a, vertex, c and, in the spare slot, vertex, b, c. */
static void halve(tin_mesh *mesh, uint32_t edge, uint32_t vertex, uint32_t spare,
                  seam second_half) {
    const uint32_t next = tin_next(edge);
    const uint32_t c = tin_mesh_apex(mesh, edge);
    sew(mesh, 3 * spare, vertex, second_half);
    sew(mesh, 3 * spare + 1, mesh->origin[next], seam_of(mesh, next));
    sew(mesh, 3 * spare + 2, c, inner(next));
    sew(mesh, next, vertex, inner(3 * spare + 2));
    mesh->degree[c]++;
}

void tin_mesh_split_edge(tin_mesh *mesh, uint32_t edge, uint32_t vertex, const uint32_t spare[2]) {
    assert(mesh->degree[vertex] == 0 && !tin_mesh_has_triangle(mesh, spare[0]));
    const seam whole = seam_of(mesh, edge);
    halve(mesh, edge, vertex, spare[0], whole);
    mesh->degree[vertex] = 3;
    if (whole.twin != TIN_NONE) {
        halve(mesh, whole.twin, vertex, spare[1], (seam){edge, whole.mark});
        mesh->degree[vertex]++;
        mend_spokes(mesh, whole.twin / 3);
        mend_spokes(mesh, spare[1]);
    }
    mend_spokes(mesh, edge / 3);
    mend_spokes(mesh, spare[0]);
}

bool tin_mesh_can_split(const tin_mesh *mesh, uint32_t edge, tin_point at) {
    const uint32_t halves[2] = {edge, mesh->twin[edge]};
    for (int i = 0; i < 2 && halves[i] != TIN_NONE; i++) {
        const tin_point apex = tin_tip(mesh, halves[i]);
        if (tin_orient(tin_tail(mesh, halves[i]), at, apex) <= 0 ||
            tin_orient(at, tin_head(mesh, halves[i]), apex) <= 0)
            return false;
    }
    return true;
}

tin_status tin_mesh_add_on_edge(tin_mesh *mesh, uint32_t edge, tin_point at) {
    const uint32_t vertex = mesh->vertex_count;
    const uint32_t spare[2] = {mesh->triangle_count, mesh->triangle_count + 1};
    TIN_TRY(tin_mesh_grow(mesh, 1, mesh->twin[edge] == TIN_NONE ? 1 : 2));
    mesh->point[vertex] = at;
    tin_mesh_split_edge(mesh, edge, vertex, spare);
    return TIN_OK;
}

void tin_mesh_split_triangle(tin_mesh *mesh, uint32_t triangle, uint32_t vertex,
                             const uint32_t spare[2]) {
    assert(mesh->degree[vertex] == 0 && !tin_mesh_has_triangle(mesh, spare[1]));
    const uint32_t piece[3] = {triangle, spare[0], spare[1]};
    uint32_t corner[3];
    seam side[3];
    for (uint32_t i = 0; i < 3; i++) {
        corner[i] = mesh->origin[3 * triangle + i];
        side[i] = seam_of(mesh, 3 * triangle + i);
        mesh->degree[corner[i]]++;
    }
    for (uint32_t i = 0; i < 3; i++) {
        sew(mesh, 3 * piece[i], corner[i], side[i]);
        sew(mesh, 3 * piece[i] + 1, corner[(i + 1) % 3], inner(3 * piece[(i + 1) % 3] + 2));
        sew(mesh, 3 * piece[i] + 2, vertex, inner(3 * piece[(i + 2) % 3] + 1));
    }
    mesh->degree[vertex] = 3;
    for (int i = 0; i < 3; i++)
        mend_spokes(mesh, piece[i]);
}

uint32_t tin_mesh_attach(tin_mesh *mesh, uint32_t edge, uint32_t vertex, uint32_t spare,
                         uint32_t fan_edge) {
    const uint32_t a = mesh->origin[edge];
    const uint32_t b = tin_mesh_target(mesh, edge);
    sew(mesh, 3 * spare, b, inner(edge));
    sew(mesh, 3 * spare + 1, a, inner(fan_edge));
    sew(mesh, 3 * spare + 2, vertex, inner(TIN_NONE));
    mesh->degree[a] += fan_edge == TIN_NONE;
    mesh->degree[b]++;
    mesh->degree[vertex] += fan_edge == TIN_NONE ? 2 : 1;
    mend_spokes(mesh, spare);
    return 3 * spare + 2;
}

void tin_mesh_split_vertex(tin_mesh *mesh, uint32_t first, uint32_t last, uint32_t vertex,
                           const uint32_t spare[2]) {
    const uint32_t old = mesh->origin[first];
    const uint32_t closing = tin_previous(last);
    const uint32_t ends[2] = {tin_mesh_target(mesh, first), mesh->origin[closing]};
    const seam outer[2] = {seam_of(mesh, first), seam_of(mesh, closing)};
    uint32_t moved = 1;
    for (uint32_t e = first; e != last; e = mesh->twin[tin_previous(e)], moved++)
        mesh->origin[e] = vertex;
    mesh->origin[last] = vertex;
    sew(mesh, 3 * spare[0], old, outer[0]);
    sew(mesh, 3 * spare[0] + 1, ends[0], inner(first));
    sew(mesh, 3 * spare[0] + 2, vertex, inner(3 * spare[1]));
    sew(mesh, 3 * spare[1], old, inner(3 * spare[0] + 2));
    sew(mesh, 3 * spare[1] + 1, vertex, inner(closing));
    sew(mesh, 3 * spare[1] + 2, ends[1], outer[1]);
    mesh->mark[first] = mesh->mark[closing] = 0;
    mesh->degree[vertex] = moved + 2;
    mesh->degree[old] = mesh->degree[old] + 2 - moved;
    mesh->degree[ends[0]]++;
    mesh->degree[ends[1]]++;
    mend_spokes(mesh, spare[0]);
    mend_spokes(mesh, spare[1]);
}

static void vacate(tin_mesh *mesh, uint32_t triangle) {
    for (uint32_t e = 3 * triangle; e < 3 * triangle + 3; e++) {
        mesh->origin[e] = mesh->twin[e] = TIN_NONE;
        mesh->mark[e] = 0;
    }
}

void tin_mesh_detach(tin_mesh *mesh, uint32_t edge) {
    assert(mesh->twin[edge] == TIN_NONE && !tin_mesh_on_border(mesh, tin_mesh_apex(mesh, edge)));
    const uint32_t bared[2] = {mesh->twin[tin_next(edge)], mesh->twin[tin_previous(edge)]};
    mesh->degree[mesh->origin[edge]]--;
    mesh->degree[tin_mesh_target(mesh, edge)]--;
    vacate(mesh, edge / 3);
    for (int i = 0; i < 2; i++) {
        sew(mesh, bared[i], mesh->origin[bared[i]],
            (seam){TIN_NONE, mesh->mark[bared[i]] & TIN_MARK_FIXED});
        mend_spokes(mesh, bared[i] / 3);
    }
}

bool tin_mesh_can_collapse(const tin_mesh *mesh, uint32_t edge) {
    const uint32_t twin = mesh->twin[edge];
    const uint32_t from = mesh->origin[edge];
    const uint32_t to = tin_mesh_target(mesh, edge);
    if (twin != TIN_NONE && tin_mesh_on_border(mesh, from) && tin_mesh_on_border(mesh, to))
        return false;
    const uint32_t halves[2] = {edge, twin};
    for (int i = 0; i < 2 && halves[i] != TIN_NONE; i++) {
        const uint32_t apex = tin_mesh_apex(mesh, halves[i]);
        if (mesh->degree[apex] <= (tin_mesh_on_border(mesh, apex) ? 2U : 3U))
            return false;
    }
    return true;
}

/* Removes the edge's triangle and joins its two other sides, whose triangles go in `beside`. */
static void close_up(tin_mesh *mesh, uint32_t edge, uint32_t beside[2]) {
    const seam side[2] = {seam_of(mesh, tin_next(edge)), seam_of(mesh, tin_previous(edge))};
    mesh->degree[tin_mesh_apex(mesh, edge)]--;
    for (int i = 0; i < 2; i++) {
        beside[i] = side[i].twin == TIN_NONE ? TIN_NONE : side[i].twin / 3;
        if (side[i].twin != TIN_NONE) {
            mesh->twin[side[i].twin] = side[!i].twin;
            mesh->mark[side[i].twin] = (side[0].mark | side[1].mark) &
                                       (side[!i].twin == TIN_NONE ? TIN_MARK_FIXED : UINT8_MAX);
        }
    }
    vacate(mesh, edge / 3);
}

void tin_mesh_collapse(tin_mesh *mesh, uint32_t edge) {
    assert(tin_mesh_can_collapse(mesh, edge));
    const uint32_t twin = mesh->twin[edge];
    const uint32_t from = mesh->origin[edge];
    const uint32_t to = tin_mesh_target(mesh, edge);
    const uint32_t first = mesh->spoke[from];
    if (tin_mesh_on_border(mesh, from) && twin != TIN_NONE)
        mesh->spoke[to] = first;
    uint32_t e = first;
    do {
        mesh->origin[e] = to;
        e = mesh->twin[tin_previous(e)];
    } while (e != first && e != TIN_NONE);
    mesh->degree[to] += mesh->degree[from] - (twin == TIN_NONE ? 3 : 4);
    mesh->degree[from] = 0;
    mesh->spoke[from] = TIN_NONE;
    uint32_t beside[4] = {TIN_NONE, TIN_NONE, TIN_NONE, TIN_NONE};
    close_up(mesh, edge, beside);
    if (twin != TIN_NONE)
        close_up(mesh, twin, beside + 2);
    for (int i = 0; i < 4; i++)
        if (beside[i] != TIN_NONE)
            mend_spokes(mesh, beside[i]);
}

static void empty_hollow(tin_mesh *mesh, const tin_hollow *hollow) {
    for (uint32_t t = 0; t < hollow->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            mesh->degree[tin_mesh_triangle(mesh, hollow->triangle[t])[k]]--;
    for (uint32_t t = 0; t < hollow->triangle_count; t++) {
        for (uint32_t e = 3 * hollow->triangle[t]; e < 3 * hollow->triangle[t] + 3; e++) {
            const uint32_t v = mesh->origin[e];
            if (mesh->degree[v] > 1)
                continue;
            uint32_t i = 0;
            while (i < hollow->size && hollow->vertex[i] != v)
                i++;
            if (i == hollow->size) {
                mesh->degree[v] = 0;
                mesh->spoke[v] = TIN_NONE;
            }
        }
        vacate(mesh, hollow->triangle[t]);
    }
}

void tin_mesh_refill(tin_mesh *mesh, const tin_hollow *hollow, const tin_filling *filling) {
    const uint32_t size = hollow->size;
    seam outer[TIN_HOLLOW_ROOM];
    uint32_t half[TIN_HOLLOW_ROOM][TIN_HOLLOW_ROOM];
    assert(size >= 3);
    for (uint32_t i = 0; i <= size; i++)
        memset(half[i], 0xff, (size + 1) * sizeof **half);
    for (uint32_t i = 0; i < size; i++)
        outer[i] = hollow->side[i] == TIN_NONE ? inner(TIN_NONE) : seam_of(mesh, hollow->side[i]);
    empty_hollow(mesh, hollow);
    for (uint32_t t = 0; t < filling->count; t++)
        for (uint32_t k = 0; k < 3; k++)
            half[filling->corner[t][k]][filling->corner[t][(k + 1) % 3]] =
                3 * hollow->triangle[t] + k;
    if (filling->split_side != TIN_NONE)
        mesh->degree[filling->centre]++;
    for (uint32_t t = 0; t < filling->count; t++) {
        for (uint32_t k = 0; k < 3; k++) {
            const uint32_t from = filling->corner[t][k];
            const uint32_t to = filling->corner[t][(k + 1) % 3];
            const uint32_t vertex = from == size ? filling->centre : hollow->vertex[from];
            const bool is_outer = from < size && to == (from + 1 == size ? 0 : from + 1);
            sew(mesh, 3 * hollow->triangle[t] + k, vertex,
                is_outer ? outer[from] : inner(half[to][from]));
            mesh->degree[vertex]++;
        }
    }
    for (uint32_t t = 0; t < filling->count; t++)
        mend_spokes(mesh, hollow->triangle[t]);
}

static bool touches_any(const tin_mesh *mesh, uint32_t triangle, const bool *vertices) {
    const uint32_t *v = tin_mesh_triangle(mesh, triangle);
    return vertices[v[0]] | vertices[v[1]] | vertices[v[2]];
}

/* Flips one side if it must. A side toward a doubtful triangle has its turn from there. */
static bool flip_a_side(tin_mesh *mesh, uint32_t t, const bool *is_shared, bool *is_left) {
    bool *doubtful = mesh->triangle_flag;
    if (is_shared && touches_any(mesh, t, is_shared)) {
        is_left[t] = true;
        return false;
    }
    for (uint32_t e = 3 * t; e < 3 * t + 3; e++) {
        const uint32_t twin = mesh->twin[e];
        if (twin == TIN_NONE || doubtful[twin / 3] || mesh->mark[e] ||
            (is_shared && is_shared[tin_mesh_apex(mesh, twin)]) ||
            tin_mesh_is_uniquely_delaunay(mesh, e) || tin_mesh_edge_is_frozen(mesh, e))
            continue;
        tin_mesh_flip(mesh, e);
        doubtful[t] = doubtful[twin / 3] = true;
        return true;
    }
    return false;
}

/* Sweeps need no stack: a flip flags its triangles, and they are looked at again. */
void tin_mesh_flip_doubtful(tin_mesh *mesh, uint32_t begin, uint32_t end, const bool *is_shared,
                            bool *is_left) {
    bool *doubtful = mesh->triangle_flag;
    for (bool flipped = true; flipped;) {
        flipped = false;
        for (uint32_t t = begin; t < end; t++) {
            while (doubtful[t]) {
                doubtful[t] = false;
                flipped |= flip_a_side(mesh, t, is_shared, is_left);
            }
        }
    }
}

void tin_mesh_make_delaunay(tin_mesh *mesh) {
    for (uint32_t t = 0; t < mesh->triangle_count; t++)
        mesh->triangle_flag[t] = tin_mesh_has_triangle(mesh, t);
    tin_mesh_flip_doubtful(mesh, 0, mesh->triangle_count, NULL, NULL);
}
