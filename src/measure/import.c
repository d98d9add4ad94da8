/* From any program's loose triangles to a ground. */
#include "measure/ground.h"
#include "measure/places.h"
#include "mesh/overlap.h"
#include "model/model.h"

#define MOST_PASSES 64 /* of mending; each halves the corners that wait on one edge */

typedef struct importer {
    tin_ground *ground;
    tin_mesh *mesh;
    double slack;
    tin_place_table places;
    tin_point *points;
    size_t point_room;
    uint64_t (*halves)[2]; /* the two vertices of each half-edge, and its number */
    tin_kdtree *border;
    uint32_t *border_vertex;
} importer;

static tin_status check_corner(tin_context *context, const double *corner, size_t triangle) {
    if (!tin_coordinate_fits(corner[0]) || !tin_coordinate_fits(corner[1]))
        return tin_bad_input(context, "triangle %zu has a corner at %g, %g, which is out of range",
                             triangle + 1, corner[0], corner[1]);
    if (!(fabs(corner[2]) <= TIN_MAX_HEIGHT))
        return tin_bad_input(context, "triangle %zu has no height at its corner %.12g, %.12g",
                             triangle + 1, corner[0], corner[1]);
    return TIN_OK;
}

static tin_status weld(importer *im, const double *corners, size_t count) {
    tin_ground *ground = im->ground;
    tin_context *context = ground->context;
    TIN_TRY(tin_mesh_grow(im->mesh, 0, count));
    TIN_TRY(tin_resize(context, &ground->z, 3 * count));
    uint32_t vertices = 0;
    uint32_t edge = 0;
    for (size_t t = 0; t < count; t++, corners += 9) {
        if ((size_t)vertices + 3 > im->point_room) {
            TIN_TRY(tin_reserve(context, &im->points, &im->point_room,
                                vertices + count / 2 + count / 16 + 3));
            TIN_TRY(tin_place_table_reset(context, &im->places, 2 * im->point_room));
            for (uint32_t v = 0; v < vertices; v++)
                *tin_place_slot(&im->places, im->points, im->points[v]) = v;
        }
        tin_point p[3];
        for (size_t i = 0; i < 3; i++) {
            TIN_TRY(check_corner(context, corners + 3 * i, t));
            p[i] = (tin_point){corners[3 * i] + 0.0, corners[3 * i + 1] + 0.0};
        }
        const int turn = tin_orient(p[0], p[1], p[2]);
        ground->figure[TIN_GROUND_UPRIGHT_FACES] += turn == 0;
        for (size_t k = 0; turn != 0 && k < 3; k++, edge++) {
            const size_t i = turn > 0 ? k : 2 - k;
            uint32_t *slot = tin_place_slot(&im->places, im->points, p[i]);
            if (*slot == TIN_NONE)
                im->points[ *slot = vertices++] = p[i];
            im->mesh->origin[edge] = *slot;
            ground->z[edge] = corners[3 * i + 2];
        }
    }
    if (edge == 0)
        return tin_bad_input(context, "none of the TIN's triangles has any area in plan");
    im->mesh->triangle_count = edge / 3;
    TIN_TRY(tin_mesh_grow(im->mesh, vertices, 0));
    memcpy(im->mesh->point, im->points, vertices * sizeof *im->points);
    return tin_check_cancel(context);
}

static tin_status refuse(const importer *im, uint32_t triangle) {
    const tin_point p = tin_mesh_centre(im->mesh, triangle);
    return tin_bad_input(im->ground->context,
                         "its triangles overlap in plan, first near %.12g, %.12g, so it has more "
                         "than one height there",
                         p.x, p.y);
}

static double width_of(const tin_mesh *mesh, uint32_t triangle) {
    const uint32_t e = tin_mesh_longest_edge(mesh, triangle);
    return tin_doubled_area(tin_tail(mesh, e), tin_head(mesh, e), tin_tip(mesh, e)) /
           sqrt(tin_mesh_length_squared(mesh, e));
}

static int by_ends(const void *left, const void *right) {
    const uint64_t *a = left;
    const uint64_t *b = right;
    const int i = a[0] == b[0];
    return (a[i] > b[i]) - (a[i] < b[i]);
}

/* Of two half-edges with the same ends. */
static bool repeats(const tin_ground *ground, uint32_t a, uint32_t b) {
    for (int i = 0; i < 3; i++, a = tin_next(a), b = tin_next(b))
        if (ground->mesh.origin[a] != ground->mesh.origin[b] || ground->z[a] != ground->z[b])
            return false;
    return true;
}

/* Where two triangles lie on one side of an edge, one is a copy, or a sliver that rounding has
 * turned over; or else the TIN is none. */
static tin_status flag_clashes(const importer *im) {
    const tin_mesh *mesh = im->mesh;
    bool *is_dropped = mesh->triangle_flag;
    for (uint32_t i = 0, kept = TIN_NONE; i < 3 * mesh->triangle_count; i++) {
        const uint32_t edge = (uint32_t)im->halves[i][1];
        if (i > 0 && im->halves[i][0] != im->halves[i - 1][0])
            kept = TIN_NONE;
        if (is_dropped[edge / 3])
            continue;
        if (kept == TIN_NONE) {
            kept = edge;
        } else if (repeats(im->ground, kept, edge)) {
            is_dropped[edge / 3] = true;
            im->ground->figure[TIN_GROUND_REPEATED_FACES]++;
        } else {
            const uint32_t thin = width_of(mesh, kept / 3) < width_of(mesh, edge / 3) ? kept : edge;
            if (width_of(mesh, thin / 3) > im->slack)
                return refuse(im, thin / 3);
            is_dropped[thin / 3] = true;
            im->ground->figure[TIN_GROUND_MENDED_FACES]++;
            kept = thin == kept ? edge : kept;
        }
    }
    return TIN_OK;
}

static tin_status drop_clashes(importer *im) {
    tin_mesh *mesh = im->mesh;
    const uint32_t edges = 3 * mesh->triangle_count;
    TIN_TRY(tin_resize(mesh->context, &im->halves, edges));
    for (uint32_t e = 0; e < edges; e++) {
        im->halves[e][0] = (uint64_t)mesh->origin[e] << 32 | tin_mesh_target(mesh, e);
        im->halves[e][1] = e;
    }
    qsort(im->halves, edges, sizeof *im->halves, by_ends);
    TIN_TRY(flag_clashes(im));
    uint32_t kept = 0;
    for (uint32_t e = 0; e < edges; e++) {
        mesh->origin[kept] = mesh->origin[e];
        im->ground->z[kept] = im->ground->z[e];
        kept += !mesh->triangle_flag[e / 3];
    }
    memset(mesh->triangle_flag, false, mesh->triangle_count);
    mesh->triangle_count = kept / 3;
    return TIN_OK;
}

typedef struct probe {
    const importer *im;
    tin_point corner[3]; /* from the ends of a border edge on */
    uint32_t vertex;
    double share;
} probe;

/* Of the vertices on the edge, or just inside it, the one nearest to its middle. */
static void consider_vertex(void *user, uint32_t item) {
    probe *q = user;
    const tin_point *c = q->corner;
    const tin_point p = q->im->points[item];
    const double share = tin_share_along(c[0], c[1], p);
    if (fabs(share - 0.5) < fabs(q->share - 0.5) && tin_orient(c[0], c[1], p) >= 0 &&
        tin_orient(c[1], c[2], p) > 0 && tin_orient(c[2], c[0], p) > 0 &&
        (tin_orient(c[0], c[1], p) == 0 || tin_distance_to(c[0], c[1], p) <= q->im->slack)) {
        q->vertex = q->im->border_vertex[item];
        q->share = share;
    }
}

/* Both halves stay in the triangle's plane. */
static tin_status split(importer *im, uint32_t edge, uint32_t vertex) {
    tin_mesh *mesh = im->mesh;
    tin_ground *ground = im->ground;
    const double z = tin_ground_height(ground, edge / 3, mesh->point[vertex]);
    const uint32_t fresh = 3 * mesh->triangle_count;
    TIN_TRY(tin_mesh_grow(mesh, 0, 1));
    for (uint32_t i = 0, e = edge; i < 3; i++, e = tin_next(e)) {
        mesh->origin[fresh + i] = mesh->origin[e];
        ground->z[fresh + i] = ground->z[e];
    }
    mesh->origin[fresh] = mesh->origin[tin_next(edge)] = vertex;
    ground->z[fresh] = ground->z[tin_next(edge)] = z;
    ground->figure[TIN_GROUND_MENDED_FACES]++;
    return TIN_OK;
}

/* A corner on another triangle's edge makes both look like a border. */
static tin_status split_at_corners(importer *im) {
    tin_mesh *mesh = im->mesh;
    tin_context *context = mesh->context;
    const uint32_t edges = 3 * mesh->triangle_count;
    uint32_t count = 0;
    TIN_TRY(tin_resize(context, &im->border_vertex, edges));
    TIN_TRY(tin_reserve(context, &im->points, &im->point_room, edges));
    for (uint32_t e = 0; e < edges; e++) {
        im->border_vertex[count] = mesh->origin[e];
        im->points[count] = tin_tail(mesh, e);
        count += mesh->twin[e] == TIN_NONE;
    }
    TIN_TRY(tin_resize(context, &im->ground->z, edges + (size_t)3 * count));
    tin_kdtree_free(im->border);
    TIN_TRY(tin_kdtree_build(context, im->points, NULL, count, &im->border));
    for (uint32_t e = 0; e < edges; e++) {
        if (mesh->twin[e] != TIN_NONE)
            continue;
        probe q = {im, {tin_tail(mesh, e), tin_head(mesh, e), tin_tip(mesh, e)}, TIN_NONE, 0};
        tin_kdtree_near_triangle(im->border, q.corner, consider_vertex, &q);
        if (q.vertex == TIN_NONE)
            continue;
        TIN_TRY(split(im, e, q.vertex));
        e += 2 - e % 3; /* its other edges wait for the next pass */
    }
    return tin_check_cancel(context);
}

static tin_status join_up(importer *im) {
    tin_mesh *mesh = im->mesh;
    for (int pass = 0;; pass++) {
        uint32_t clash = TIN_NONE;
        TIN_TRY(tin_mesh_connect(mesh, &clash));
        uint32_t overlapping = clash / 3;
        if (clash == TIN_NONE)
            TIN_TRY(tin_mesh_find_overlap(mesh, &overlapping));
        if (overlapping == TIN_NONE)
            return TIN_OK;
        const uint32_t before = mesh->triangle_count;
        if (pass < MOST_PASSES)
            TIN_TRY(clash == TIN_NONE ? split_at_corners(im) : drop_clashes(im));
        if (mesh->triangle_count == before)
            return refuse(im, overlapping);
    }
}

static tin_status check_request(tin_context *context, const double *corners, size_t count,
                                double slack) {
    if (count == 0)
        return tin_bad_input(context, "the TIN has no triangles");
    if (count > TIN_MAX_SAMPLES)
        return tin_over_limit(context, "%zu triangles are more than the limit of %d", count,
                              TIN_MAX_SAMPLES);
    if (!corners || !(slack >= 0))
        return tin_bad_option(context, "tin_ground_create needs corners, and a slack of 0 or more");
    return tin_report_progress(context, TIN_STAGE_CHECK, 0);
}

tin_status tin_ground_create(tin_context *context, const double *corners, size_t triangle_count,
                             double slack, tin_ground **ground) {
    TIN_TRY(tin_ground_begin(context, ground));
    importer im = {*ground, &(*ground)->mesh, .slack = slack};
    tin_status status = check_request(context, corners, triangle_count, slack);
    TIN_THEN(status, weld(&im, corners, triangle_count));
    TIN_THEN(status, join_up(&im));
    tin_kdtree_free(im.border);
    tin_release(context, im.places.slot, im.points, im.halves, im.border_vertex);
    return tin_ground_finish(ground, status);
}

static tin_status copy_model(tin_ground *ground, const tin_model *model) {
    TIN_REQUIRE(ground->context, model);
    const size_t edges = (size_t)3 * model->mesh.triangle_count;
    TIN_TRY(tin_mesh_copy(&ground->mesh, &model->mesh));
    TIN_TRY(tin_resize(ground->context, &ground->z, edges));
    for (size_t e = 0; e < edges; e++) {
        const tin_point p = model->mesh.point[model->mesh.origin[e]];
        ground->z[e] = model->z[model->mesh.origin[e]];
        TIN_TRY(check_corner(ground->context, (double[]){p.x, p.y, ground->z[e]}, e / 3));
    }
    return TIN_OK;
}

tin_status tin_ground_of_model(tin_context *context, const tin_model *model, tin_ground **ground) {
    TIN_TRY(tin_ground_begin(context, ground));
    return tin_ground_finish(ground, copy_model(*ground, model));
}
