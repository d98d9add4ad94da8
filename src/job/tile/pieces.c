#include "job/tile/pieces.h"

#include "gis/read/suspects.h"
#include "job/tile/intake.h"
#include "tiling/surroundings.h"

#define MARGIN_GROWTH 2.5

static void drop_piece(tin_pieces *p) {
    tin_session *session = tin_folder_session(p->folder);
    tin_view_clear(session, &p->view);
    p->view = (tin_view){0};
    p->piece.sites.context = session->context;
    tin_piece_clear(&p->piece);
    tin_part_clear(session->context, &p->part);
}

static tin_status surround(const tin_pieces *p, uint32_t node, double margin, tin_part_kind kind,
                           tin_surroundings *around) {
    const tin_folder *folder = p->folder;
    tin_context *context = tin_folder_context(folder);
    tin_surroundings_clear(around);
    tin_status status = tin_surroundings_start(context, &p->part, margin, around);
    for (uint32_t other = 0; status == TIN_OK && other < folder->tree.node_count; other++) {
        if (other == node || !tin_surroundings_meet(around, p->box[other]))
            continue;
        tin_result result;
        tin_part part = {0};
        status = tin_read_result(folder, other, &result, kind, &part);
        TIN_THEN(status, tin_surroundings_add(around, &part));
        tin_part_clear(context, &part);
    }
    TIN_TRY(status);
    return tin_surroundings_close(around, &folder->promises.build, p->series.line_deviation);
}

static bool covers_all(const tin_pieces *p, double margin) {
    return margin > tin_box_longer_side(p->extent);
}

static tin_status open_with_supports(tin_pieces *p, uint32_t node, tin_surroundings *around) {
    double *margin = &p->margin[node];
    if (*margin == 0)
        *margin =
            p->is_built_whole ? 2 * tin_box_longer_side(p->extent) : tin_first_margin(&p->part);
    for (;; *margin *= MARGIN_GROWTH) {
        bool is_sure = false;
        TIN_TRY(surround(p, node, *margin, TIN_PIECE, around));
        TIN_TRY(tin_surroundings_find_support(around, &is_sure));
        if (is_sure || covers_all(p, *margin))
            break;
    }
    return tin_surroundings_lend(around, &p->folder->promises.build, &p->part, &p->piece);
}

/* A vertex beyond the margin can cut no cell that reaches less than half as far. */
static tin_status add_cells(tin_pieces *p, uint32_t node, tin_surroundings *around) {
    for (double margin = tin_first_margin(&p->part);;) {
        double reach = 0;
        TIN_TRY(surround(p, node, margin, TIN_BARE_PIECE, around));
        TIN_TRY(tin_view_add_cells_of(tin_folder_session(p->folder), &p->view, around->opened.model,
                                      &reach));
        if (2 * reach <= margin || covers_all(p, margin))
            return TIN_OK;
        margin *= MARGIN_GROWTH;
    }
}

static tin_status load_piece(tin_pieces *p, uint32_t node, tin_surroundings *around) {
    tin_folder *folder = p->folder;
    tin_session *session = tin_folder_session(folder);
    const tin_promises *promises = &folder->promises;
    const unsigned cells = 1U << TIN_LAYER_VORONOI;
    tin_result result;
    TIN_TRY(tin_read_result(folder, node, &result, TIN_PIECE, &p->part));
    tin_status status =
        promises->build.borrow && p->part.triangle_count > 0
            ? open_with_supports(p, node, around)
            : tin_piece_open(session->context, &p->part, &promises->build, &p->piece);
    tin_surroundings_clear(around);
    TIN_THEN(status, tin_piece_check(&p->piece));
    TIN_THEN(status, tin_assembly_add(&p->assembly, node, &p->piece));
    TIN_TRY(tin_blame(session, tin_folder_file(folder->path, node, "result").text, status));
    TIN_TRY(tin_view_create(session, &folder->input, p->piece.model, promises, p->layers & ~cells,
                            &p->view));
    p->view.tagged = p->part.sample;
    if (p->layers & cells && p->part.own_vertex_count > 0)
        TIN_TRY(add_cells(p, node, around));
    return p->layers & 1U << TIN_LAYER_BOUNDARY
               ? tin_border_add(session->context, &p->border, &p->view)
               : TIN_OK;
}

/* Only the pieces above a node name its triangles. */
static tin_status introduce_ancestors(tin_pieces *p) {
    const tin_tree *tree = &p->folder->tree;
    tin_status status = TIN_OK;
    for (uint32_t node = p->only; status == TIN_OK && tree->node[node].parent != TIN_NONE;) {
        node = tree->node[node].parent;
        tin_result result;
        tin_part part = {0};
        status = tin_read_result(p->folder, node, &result, TIN_BARE_PIECE, &part);
        TIN_THEN(status, tin_assembly_introduce(&p->assembly, node, &part, p->only));
        tin_part_clear(tree->context, &part);
    }
    return status;
}

static bool is_served(const tin_pieces *p, uint32_t place) {
    const uint32_t node = p->assembly.order[place];
    return p->only == TIN_NONE ? p->box[node].low.x < INFINITY : node == p->only;
}

static void skip_unserved(tin_pieces *p) {
    while (p->next < p->folder->tree.node_count && !is_served(p, p->next))
        p->next++;
}

static tin_status step(tin_series *series, const tin_view **part) {
    tin_pieces *p = (tin_pieces *)series;
    tin_session *session = tin_folder_session(p->folder);
    const uint32_t count = p->folder->tree.node_count;
    drop_piece(p);
    if (!*part) {
        p->next = 0;
        skip_unserved(p);
        tin_border_clear(session->context, &p->border);
        TIN_TRY(tin_assembly_start(&p->assembly));
        if (p->only != TIN_NONE)
            TIN_TRY(introduce_ancestors(p));
    }
    *part = p->next < count ? &p->view : NULL;
    if (!*part)
        return TIN_OK;
    const uint32_t node = p->assembly.order[p->next++];
    skip_unserved(p);
    tin_surroundings around = {0};
    session->is_muted = true;
    tin_status status = load_piece(p, node, &around);
    session->is_muted = false;
    tin_surroundings_clear(&around);
    if (p->next == count && p->only == TIN_NONE && p->layers & 1U << TIN_LAYER_BOUNDARY)
        TIN_THEN(status, tin_border_close(session, &p->border));
    p->view.outline = p->border.polygons;
    return status;
}

static tin_status take_stock(tin_pieces *p, uint32_t node, bool is_void) {
    const tin_tree *tree = &p->folder->tree;
    tin_account *account = &p->folder->input.account;
    tin_result result = {.box = TIN_EMPTY_BOX};
    if (!is_void)
        TIN_TRY(tin_read_result(p->folder, node, &result, TIN_PIECE, NULL));
    p->box[node] = result.box;
    p->margin[node] = 0;
    if (result.counts[0][0] > 0)
        p->extent = tin_box_around(tin_box_around(p->extent, result.box.low), result.box.high);
    p->assembly.entry[node].vertex_count = result.counts[0][1];
    p->assembly.entry[node].triangle_count = result.counts[0][2];
    account->sites += result.account.sites;
    account->merged += result.account.merged;
    account->largest_spread = fmax(account->largest_spread, result.account.largest_spread);
    p->assembly.total.verdict.is_last_resort |= result.account.last_resort != 0;
    if (node == tree->node_count - 1) {
        p->series.line_deviation = result.legacy.line_reach;
        p->is_built_whole = result.is_afresh || node == 0;
    }
    for (int i = 0; i < 2 && node >= tree->tile_count; i++)
        TIN_TRY(take_stock(p, tree->node[node].child[i], is_void || result.is_afresh));
    return TIN_OK;
}

/* The first format has no boxes. */
static tin_status measure_boxes(tin_pieces *p) {
    tin_status status = TIN_OK;
    p->extent = TIN_EMPTY_BOX;
    for (uint32_t node = 0; status == TIN_OK && node < p->folder->tree.node_count; node++) {
        tin_result result;
        tin_part part = {0};
        if (p->box[node].low.x < INFINITY)
            status = tin_read_result(p->folder, node, &result, TIN_BARE_PIECE, &part);
        p->box[node] = TIN_EMPTY_BOX;
        for (uint32_t v = 0; status == TIN_OK && v < part.vertex_count; v++) {
            p->box[node] = tin_box_around(p->box[node], part.vertex[v].at);
            p->extent = tin_box_around(p->extent, part.vertex[v].at);
        }
        tin_part_clear(tin_folder_context(p->folder), &part);
    }
    return status;
}

/* One piece cannot tell whether the whole lies across the antimeridian. */
static tin_status look_at_longitudes(const tin_pieces *p) {
    tin_input *input = &p->folder->input;
    const tin_box box = p->extent;
    const tin_point corners[] = {
        box.low, {box.low.x, box.high.y}, box.high, {box.high.x, box.low.y}};
    tin_coordinates placed = {0};
    const tin_status status =
        tin_view_place(tin_folder_session(p->folder), &(tin_view){.input = input}, &corners->x,
                       NULL, TIN_COUNT_OF(corners), &placed);
    input->runs_past_180 = status == TIN_OK && tin_extent_of(placed).high.x > 180;
    tin_release(tin_folder_context(p->folder), placed.x);
    return status;
}

tin_status tin_pieces_open(tin_pieces *p, unsigned layers, uint32_t only) {
    tin_folder *folder = p->folder;
    const tin_tree *tree = &folder->tree;
    tin_account *account = &folder->input.account;
    p->layers = layers;
    p->only = only;
    p->extent = TIN_EMPTY_BOX;
    account->sites = account->merged = 0;
    TIN_TRY(tin_folder_load_record(folder));
    TIN_TRY(tin_assembly_create(tree, &p->assembly));
    TIN_TRY(tin_resize(tree->context, &p->box, tree->node_count));
    TIN_TRY(tin_resize(tree->context, &p->margin, tree->node_count));
    for (uint32_t node = 0; node < tree->node_count && only == TIN_NONE; node++)
        TIN_TRY(tin_task_get(folder, (tin_tile_task){TIN_TASK_MESH, node}, NULL, NULL));
    TIN_TRY(take_stock(p, tree->node_count - 1, false));
    if (folder->format == 1)
        TIN_TRY(measure_boxes(p));
    if (folder->input.output)
        TIN_TRY(look_at_longitudes(p));
    TIN_TRY(tin_assembly_start(&p->assembly));
    p->series.step = step;
    p->series.vertex_count = p->assembly.vertex_count;
    p->series.triangle_count = p->assembly.triangle_count;
    p->series.has_members = layers >> TIN_LAYER_SUPPORT & 1;
    return TIN_OK;
}

tin_view tin_pieces_view(tin_pieces *pieces) {
    const tin_input *input = &pieces->folder->input;
    return (tin_view){.series = &pieces->series,
                      .input = input,
                      .promises = &pieces->folder->promises,
                      .crs = input->output ? input->output : input->working};
}

void tin_pieces_clear(tin_pieces *pieces) {
    tin_context *context = tin_folder_context(pieces->folder);
    drop_piece(pieces);
    tin_border_clear(context, &pieces->border);
    tin_assembly_clear(&pieces->assembly);
    tin_release(context, pieces->box, pieces->margin);
}
