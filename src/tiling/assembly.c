#include "tiling/assembly.h"

static void list_nodes(const tin_tree *tree, uint32_t node, uint32_t **next) {
    *(*next)++ = node;
    for (int i = 0; i < 2 && node >= tree->tile_count; i++)
        list_nodes(tree, tree->node[node].child[i], next);
}

tin_status tin_assembly_create(const tin_tree *tree, tin_assembly *assembly) {
    *assembly = (tin_assembly){
        .tree = tree,
        .entry = tin_allocate_zeroed(tree->context, tree->node_count, sizeof(tin_piece_entry)),
        .order = tin_allocate(tree->context, tree->node_count, sizeof(uint32_t))};
    if (!assembly->entry || !assembly->order)
        return TIN_ERROR_MEMORY;
    list_nodes(tree, tree->node_count - 1, &(uint32_t *){assembly->order});
    return TIN_OK;
}

void tin_assembly_clear(tin_assembly *assembly) {
    if (!assembly->tree)
        return;
    tin_context *context = assembly->tree->context;
    for (uint32_t i = 0; assembly->entry && i < assembly->tree->node_count; i++)
        tin_release(context, assembly->entry[i].seam);
    tin_release(context, assembly->entry, assembly->order, assembly->hull.corner);
}

tin_status tin_assembly_start(tin_assembly *assembly) {
    uint64_t vertices = 0;
    uint64_t triangles = 0;
    for (uint32_t i = 0; i < assembly->tree->node_count; i++) {
        tin_piece_entry *entry = &assembly->entry[assembly->order[i]];
        entry->first_vertex = (uint32_t)vertices;
        entry->first_triangle = (uint32_t)triangles;
        entry->seam_count = 0;
        vertices += entry->vertex_count;
        triangles += entry->triangle_count;
    }
    if (triangles >= INT32_MAX || vertices >= INT32_MAX)
        return tin_fail_with(assembly->tree->context, TIN_ERROR_LIMIT, TIN_HIGHER_MINIMUM,
                             "a TIN is limited to %d triangles", INT32_MAX - 1);
    assembly->vertex_count = (uint32_t)vertices;
    assembly->triangle_count = (uint32_t)triangles;
    assembly->hull.count = 0;
    const bool is_last_resort = assembly->total.verdict.is_last_resort;
    memset(&assembly->total, 0, sizeof assembly->total);
    tin_verdict_reset(assembly->tree->context, &assembly->total.verdict);
    assembly->total.verdict.is_last_resort = is_last_resort;
    return TIN_OK;
}

static tin_status refuse(const tin_assembly *assembly, tin_point at) {
    return tin_bad_input(assembly->tree->context,
                         "it does not fit the results of other jobs near %.12g, %.12g", at.x, at.y);
}

/* NULL unless there is such a vertex, or half-edge. */
static tin_piece_entry *entry_of(const tin_assembly *assembly, uint64_t name, bool is_vertex) {
    if (name >> 32 >= assembly->tree->node_count)
        return NULL;
    tin_piece_entry *entry = &assembly->entry[name >> 32];
    return (is_vertex ? (uint32_t)name < entry->vertex_count
                      : (uint32_t)name / 3 < entry->triangle_count)
               ? entry
               : NULL;
}

static uint64_t hash_edge(const tin_part *part, uint32_t edge) {
    uint64_t hash = 0;
    for (uint32_t i = 0; i < 2; i++) {
        const tin_part_vertex *v = &part->vertex[part->triangle[edge / 3].corner[(edge + i) % 3]];
        hash +=
            tin_scramble(tin_point_hash(v->at) + tin_point_hash((tin_point){v->z, 0}) + v->name);
    }
    return hash;
}

static tin_status note_seam_edge(const tin_assembly *assembly, uint32_t first_triangle,
                                 const tin_part *part, uint32_t e) {
    const uint64_t beyond = part->triangle[e / 3].beyond[e % 3];
    tin_piece_entry *entry = entry_of(assembly, beyond, false);
    if (!entry)
        return refuse(assembly, part->vertex[part->triangle[e / 3].corner[e % 3]].at);
    TIN_TRY(tin_reserve(assembly->tree->context, &entry->seam, &entry->seam_room,
                        entry->seam_count + 1));
    entry->seam[entry->seam_count++] =
        (tin_seam_edge){(uint32_t)beyond, first_triangle + e / 3, hash_edge(part, e)};
    return TIN_OK;
}

tin_status tin_assembly_introduce(tin_assembly *assembly, uint32_t node, const tin_part *earlier,
                                  uint32_t later) {
    for (uint32_t e = 0; e < 3 * earlier->triangle_count; e++)
        if (earlier->triangle[e / 3].beyond[e % 3] >> 32 == later)
            TIN_TRY(note_seam_edge(assembly, assembly->entry[node].first_triangle, earlier, e));
    return TIN_OK;
}

static tin_status link_edge(const tin_assembly *assembly, const tin_piece *piece, uint32_t e) {
    const tin_mesh *mesh = &piece->model->mesh;
    const tin_placement *place = &piece->model->placement;
    const tin_part_triangle *triangle = &piece->part->triangle[e / 3];
    const uint64_t beyond = triangle->beyond[e % 3];
    place->is_delaunay[e] = !(triangle->flags & (uint64_t)TIN_PART_NOT_DELAUNAY << e % 3);
    place->neighbour[e] =
        mesh->twin[e] == TIN_NONE ? TIN_NONE : place->first_triangle + mesh->twin[e] / 3;
    if (beyond == TIN_NO_NAME)
        return TIN_OK;
    TIN_TRY(note_seam_edge(assembly, place->first_triangle, piece->part, e));
    place->neighbour[e] = assembly->entry[beyond >> 32].first_triangle + (uint32_t)beyond / 3;
    return TIN_OK;
}

/* An edge that finds no neighbour must be on the border of the whole TIN, or there is a slit. */
static tin_status link_piece(const tin_assembly *assembly, tin_piece_entry *own,
                             const tin_piece *piece) {
    const tin_part *part = piece->part;
    const tin_mesh *mesh = &piece->model->mesh;
    const tin_placement *place = &piece->model->placement;
    for (uint32_t v = 0; v < part->vertex_count; v++) {
        const tin_piece_entry *home = entry_of(assembly, part->vertex[v].name, true);
        if (!home)
            return refuse(assembly, mesh->point[v]);
        place->on_border[v] = part->vertex[v].flags & TIN_PART_ON_BORDER;
        place->vertex[v] = home->first_vertex + (uint32_t)part->vertex[v].name;
    }
    for (uint32_t e = 0; e < 3 * part->triangle_count; e++)
        TIN_TRY(link_edge(assembly, piece, e));
    for (size_t i = 0; i < own->seam_count; i++) {
        const tin_seam_edge edge = own->seam[i];
        if (place->neighbour[edge.edge] != TIN_NONE || hash_edge(part, edge.edge) != edge.hash)
            return refuse(assembly, tin_tail(mesh, edge.edge));
        place->neighbour[edge.edge] = edge.triangle;
    }
    tin_release(mesh->context, own->seam);
    own->seam = NULL;
    own->seam_count = own->seam_room = 0;
    for (uint32_t e = 0; e < 3 * part->triangle_count; e++)
        if (place->neighbour[e] == TIN_NONE && !place->on_border[mesh->origin[e]])
            return refuse(assembly, tin_tail(mesh, e));
    return TIN_OK;
}

static void add_to(double *figure, double more) {
    *figure = isnan(*figure) ? more : *figure + (isnan(more) ? 0 : more);
}

tin_status tin_assembly_absorb(tin_assembly *assembly, const tin_tile_figures *figures,
                               tin_polygon hull) {
    static const tin_figure sums[] = {TIN_FIGURE_TRIANGLES_UNDER_20_DEG,
                                      TIN_FIGURE_TRIANGLES_UNDER_10_DEG,
                                      TIN_FIGURE_AREA,
                                      TIN_FIGURE_ILL_CONDITIONED,
                                      TIN_FIGURE_INNER_EDGES,
                                      TIN_FIGURE_NON_DELAUNAY_EDGES,
                                      TIN_FIGURE_BREAKLINE_EDGES,
                                      TIN_FIGURE_SITES_ON_BREAKLINES,
                                      TIN_FIGURE_BORROWING_TRIANGLES,
                                      TIN_FIGURE_SHORT_SUPPORTS,
                                      TIN_FIGURE_JUNCTIONS,
                                      TIN_FIGURE_TRIANGLES_OVER_ERROR};
    static const tin_figure highs[] = {TIN_FIGURE_SITES_MAX,     TIN_FIGURE_MAX_ERROR,
                                       TIN_FIGURE_CONDITION_MAX, TIN_FIGURE_MAX_DEGREE,
                                       TIN_FIGURE_REACH_MAX,     TIN_FIGURE_ERROR_BOUND};
    static const tin_figure lows[] = {TIN_FIGURE_SITES_MIN, TIN_FIGURE_ANGLE_MIN_DEG};
    tin_context *context = assembly->tree->context;
    tin_tile_figures *total = &assembly->total;
    const double *own = figures->verdict.figure;
    double *figure = total->verdict.figure;
    for (size_t i = 0; i < TIN_COUNT_OF(sums); i++)
        add_to(&figure[sums[i]], own[sums[i]]);
    for (size_t i = 0; i < TIN_COUNT_OF(highs); i++)
        figure[highs[i]] = fmax(figure[highs[i]], own[highs[i]]);
    for (size_t i = 0; i < TIN_COUNT_OF(lows); i++)
        figure[lows[i]] = fmin(figure[lows[i]], own[lows[i]]);
    for (size_t bin = 0; bin < TIN_ANGLE_BINS; bin++)
        total->angles[bin] += figures->angles[bin];
    total->sites += figures->sites;
    total->counted += figures->counted;
    total->squares += figures->squares;
    for (int fault = 0; fault < TIN_FAULT_KINDS; fault++) {
        if (total->verdict.faults[fault] == 0)
            total->verdict.place[fault] = figures->verdict.place[fault];
        total->verdict.faults[fault] += figures->verdict.faults[fault];
    }
    return tin_hull_widen(context, &assembly->hull, hull.corner, hull.count);
}

/* What depends on other pieces is counted anew, and a shared edge as a half. */
static void measure_piece(const tin_piece *piece, tin_tile_figures *own) {
    const tin_model *model = piece->model;
    double *figure = own->verdict.figure;
    uint32_t degree = 0;
    uint32_t junctions = 0;
    for (uint32_t v = 0; v < piece->part->own_vertex_count; v++) {
        degree = model->mesh.degree[v] > degree ? model->mesh.degree[v] : degree;
        junctions += piece->is_junction[v];
    }
    figure[TIN_FIGURE_MAX_DEGREE] = degree;
    figure[TIN_FIGURE_JUNCTIONS] = model->bounds.borrow ? (double)junctions : NAN;
    figure[TIN_FIGURE_SITES_ON_BREAKLINES] = model->sites_on_breaklines + piece->shared_sites;
    figure[TIN_FIGURE_INNER_EDGES] = figure[TIN_FIGURE_NON_DELAUNAY_EDGES] = 0;
    figure[TIN_FIGURE_BREAKLINE_EDGES] = 0;
    for (uint32_t t = 0; t < model->mesh.triangle_count; t++) {
        const double angle = tin_model_triangle_value(model, t, TIN_TRIANGLE_MIN_ANGLE_DEG);
        own->angles[(size_t)fmin(100 * angle + 0.5, TIN_ANGLE_BINS - 1)]++;
        own->counted += model->buckets.count[t];
        for (uint32_t e = 3 * t; e < 3 * t + 3; e++) {
            const double half = model->placement.neighbour[e] == TIN_NONE ? 0 : 0.5;
            figure[TIN_FIGURE_INNER_EDGES] += half;
            figure[TIN_FIGURE_NON_DELAUNAY_EDGES] += model->placement.is_delaunay[e] ? 0 : half;
            figure[TIN_FIGURE_BREAKLINE_EDGES] +=
                model->mesh.mark[e] & TIN_MARK_BREAKLINE ? 1 - half : 0;
        }
    }
    if (own->counted > 0)
        own->squares = own->counted * figure[TIN_FIGURE_RMSE] * figure[TIN_FIGURE_RMSE];
}

static tin_status absorb_piece(tin_assembly *assembly, const tin_piece *piece) {
    const tin_part *part = piece->part;
    tin_tile_figures own = {piece->model->verdict, .sites = piece->sites.count};
    measure_piece(piece, &own);
    tin_polygon border = {0};
    TIN_TRY(tin_resize(assembly->tree->context, &border.corner, part->vertex_count));
    for (uint32_t v = 0; v < part->vertex_count; v++)
        if (part->vertex[v].flags & TIN_PART_ON_BORDER)
            border.corner[border.count++] = part->vertex[v].at;
    const tin_status status = tin_assembly_absorb(assembly, &own, border);
    tin_release(assembly->tree->context, border.corner);
    return status;
}

tin_status tin_assembly_add(tin_assembly *assembly, uint32_t node, tin_piece *piece) {
    tin_context *context = assembly->tree->context;
    const tin_part *part = piece->part;
    tin_piece_entry *own = &assembly->entry[node];
    if (own->triangle_count != part->triangle_count || own->vertex_count != part->own_vertex_count)
        return tin_bad_input(context, "it has changed during this run");
    TIN_TRY(tin_piece_judge(piece));
    tin_placement *place = &piece->model->placement;
    TIN_TRY(tin_resize(context, &place->vertex, part->vertex_count));
    TIN_TRY(tin_resize(context, &place->on_border, part->vertex_count));
    TIN_TRY(tin_resize(context, &place->neighbour, (size_t)3 * part->triangle_count));
    TIN_TRY(tin_resize(context, &place->is_delaunay, (size_t)3 * part->triangle_count));
    place->first_triangle = own->first_triangle;
    place->foreign_vertices = part->vertex_count - part->own_vertex_count;
    TIN_TRY(link_piece(assembly, own, piece));
    return absorb_piece(assembly, piece);
}

void tin_assembly_finish(tin_assembly *assembly, bool must_be_convex) {
    double *figure = assembly->total.verdict.figure;
    size_t bin = 0;
    for (size_t passed = assembly->total.angles[0];
         bin + 1 < TIN_ANGLE_BINS && 2 * passed < assembly->triangle_count;)
        passed += assembly->total.angles[++bin];
    figure[TIN_FIGURE_ANGLE_MEDIAN_DEG] = (double)bin / 100;
    figure[TIN_FIGURE_SITES] = assembly->total.sites;
    figure[TIN_FIGURE_TRIANGLES] = assembly->triangle_count;
    figure[TIN_FIGURE_VERTICES] = assembly->vertex_count;
    figure[TIN_FIGURE_SITES_MEAN] = assembly->total.counted / assembly->triangle_count;
    figure[TIN_FIGURE_RMSE] = sqrt(assembly->total.squares / assembly->total.counted);
    const double open = tin_polygon_area(assembly->hull) - figure[TIN_FIGURE_AREA];
    figure[TIN_FIGURE_OPEN_AREA] = open > TIN_CONVEX_TOLERANCE * figure[TIN_FIGURE_AREA] ? open : 0;
    if (must_be_convex && figure[TIN_FIGURE_OPEN_AREA] > 0)
        tin_verdict_add(&assembly->total.verdict, TIN_FAULT_NOT_CONVEX, assembly->hull.corner[0]);
}
