#include "tiling/surroundings.h"

#include "model/sight.h"

#define FIRST_SIDES 6     /* of a mean triangle */
#define MOST_SQUARES 4096 /* along a side */

static tin_box box_of_triangle(const tin_part *part, const tin_part_triangle *t, double sizes) {
    tin_box box = TIN_EMPTY_BOX;
    for (int i = 0; i < 3; i++)
        box = tin_box_around(box, part->vertex[t->corner[i]].at);
    return tin_box_widened(box, sizes * tin_box_longer_side(box));
}

static tin_box box_of_part(const tin_part *part) {
    tin_box box = TIN_EMPTY_BOX;
    for (uint32_t v = 0; v < part->vertex_count; v++)
        box = tin_box_around(box, part->vertex[v].at);
    return box;
}

double tin_first_margin(const tin_part *own) {
    double sum = 0;
    for (uint32_t t = 0; t < own->triangle_count; t++)
        sum += tin_box_longer_side(box_of_triangle(own, &own->triangle[t], 0));
    const tin_box box = box_of_part(own);
    return tin_max(tin_max(FIRST_SIDES * sum / tin_max(own->triangle_count, 1),
                           tin_box_longer_side(box) / MOST_SQUARES),
                   tin_line_rounding(box.low, 1));
}

/* Whether any of the squares under a box is near. If `marks`, all of them become so. */
static bool visit_squares(const tin_surroundings *around, tin_box box, bool marks) {
    box = tin_box_shared(box, around->box);
    if (!(box.low.x <= box.high.x && box.low.y <= box.high.y))
        return false;
    const tin_point low = tin_minus(box.low, around->box.low);
    const tin_point high = tin_minus(box.high, around->box.low);
    for (size_t y = (size_t)(low.y / around->margin); y <= (size_t)(high.y / around->margin); y++) {
        for (size_t x = (size_t)(low.x / around->margin); x <= (size_t)(high.x / around->margin);
             x++) {
            bool *square = &around->is_near[y * around->columns + x];
            if (*square && !marks)
                return true;
            *square |= marks;
        }
    }
    return false;
}

bool tin_surroundings_meet(const tin_surroundings *around, tin_box box) {
    return visit_squares(around, box, false);
}

/* Its corners keep their numbers, after those of the vertices so far. */
static tin_status append(tin_surroundings *around, const tin_part *part, bool takes_all) {
    tin_context *context = around->context;
    tin_part *all = &around->all;
    const uint32_t base = all->vertex_count;
    if ((double)all->sample_count + part->sample_count + base + part->vertex_count >
        TIN_MAX_SAMPLES)
        return tin_over_limit(context, "a tile is limited to %d samples", TIN_MAX_SAMPLES);
    TIN_TRY(tin_reserve(context, &all->vertex, &around->room[0], base + part->vertex_count));
    memcpy(all->vertex + base, part->vertex, part->vertex_count * sizeof *part->vertex);
    all->vertex_count += part->vertex_count;
    const tin_sample *sample = part->sample;
    for (uint32_t i = 0; i < part->triangle_count; sample += part->triangle[i++].sites) {
        tin_part_triangle t = part->triangle[i];
        /* A large one may hold part of a far vertex's cell. */
        if (!takes_all && !tin_surroundings_meet(around, box_of_triangle(part, &t, 1)))
            continue;
        TIN_TRY(tin_reserve(context, &all->triangle, &around->room[1], all->triangle_count + 1));
        TIN_TRY(
            tin_reserve(context, &all->sample, &around->room[2], all->sample_count + t.sites + 1));
        for (int k = 0; k < 3; k++)
            t.corner[k] += base;
        t.flags = 0;
        all->triangle[all->triangle_count++] = t;
        for (uint32_t k = 0; k < t.sites; k++)
            all->sample[all->sample_count++] = sample[k];
    }
    return TIN_OK;
}

tin_status tin_surroundings_start(tin_context *context, const tin_part *own, double margin,
                                  tin_surroundings *around) {
    *around = (tin_surroundings){context, own, margin, tin_box_widened(box_of_part(own), margin),
                                 .opened.sites.context = context};
    around->columns = (size_t)((around->box.high.x - around->box.low.x) / margin) + 1;
    around->rows = (size_t)((around->box.high.y - around->box.low.y) / margin) + 1;
    around->is_near = tin_allocate_zeroed(context, around->rows, around->columns * sizeof(bool));
    if (!around->is_near)
        return TIN_ERROR_MEMORY;
    for (uint32_t t = 0; t < own->triangle_count; t++)
        visit_squares(around, tin_box_widened(box_of_triangle(own, &own->triangle[t], 0), margin),
                      true);
    for (uint32_t v = 0; v < own->own_vertex_count; v++)
        visit_squares(around, tin_box_about(own->vertex[v].at, margin), true);
    return append(around, own, true);
}

tin_status tin_surroundings_add(tin_surroundings *around, const tin_part *piece) {
    return append(around, piece, false);
}

typedef struct named {
    uint64_t name;
    uint32_t index;
} named;

static int by_name(const void *left, const void *right) {
    const named *a = left;
    const named *b = right;
    if (a->name != b->name)
        return a->name < b->name ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

/* Keeps the piece's vertices, and of the others one for each name that a triangle uses. */
static void weld_by_names(tin_part *all, uint32_t own, named *names, uint32_t *place) {
    memset(place, 0xff, all->vertex_count * sizeof *place);
    for (uint32_t e = 0; e < 3 * all->triangle_count; e++)
        place[all->triangle[e / 3].corner[e % 3]] = 0;
    uint32_t used = 0;
    for (uint32_t v = 0; v < all->vertex_count; v++)
        if (v < own || place[v] == 0)
            names[used++] = (named){all->vertex[v].name, v};
    qsort(names, used, sizeof *names, by_name);
    for (uint32_t i = 0; i < used; i++)
        place[names[i].index] = i > 0 && names[i].name == names[i - 1].name
                                    ? place[names[i - 1].index]
                                    : names[i].index;
    uint32_t count = 0;
    for (uint32_t v = 0; v < all->vertex_count; v++) {
        if (place[v] == v) {
            all->vertex[count] = all->vertex[v];
            place[v] = count++;
        } else if (place[v] != TIN_NONE) {
            place[v] = place[place[v]];
        }
    }
    all->vertex_count = count;
    for (uint32_t e = 0; e < 3 * all->triangle_count; e++)
        all->triangle[e / 3].corner[e % 3] = place[all->triangle[e / 3].corner[e % 3]];
}

tin_status tin_surroundings_close(tin_surroundings *around, const tin_build_options *options,
                                  double line_reach) {
    tin_context *context = around->context;
    named *names = tin_allocate(context, around->all.vertex_count, sizeof *names);
    uint32_t *place = tin_allocate(context, around->all.vertex_count, sizeof *place);
    tin_status status = names && place ? TIN_OK : TIN_ERROR_MEMORY;
    if (status == TIN_OK)
        weld_by_names(&around->all, around->own->vertex_count, names, place);
    tin_release(context, names, place);
    TIN_THEN(status, tin_piece_open(context, &around->all, options, &around->opened));
    TIN_TRY(status);
    tin_model *model = around->opened.model;
    model->bounds.constraints = options->constraints;
    model->line_reach = line_reach;
    around->opened.sites.is_tiled = true;
    return tin_rings_trace(&model->mesh, &model->rings);
}

void tin_surroundings_clear(tin_surroundings *around) {
    if (!around->context)
        return;
    tin_piece_clear(&around->opened);
    tin_part_clear(around->context, &around->all);
    tin_release(around->context, around->is_near);
    *around = (tin_surroundings){0};
}

/* Both triangles of an edge that is near were taken, so only a far one can be a false border. */
tin_status tin_surroundings_find_support(tin_surroundings *around, bool *is_sure) {
    tin_model *model = around->opened.model;
    const tin_mesh *mesh = &model->mesh;
    if (tin_has_lines(model->bounds.constraints))
        tin_model_recognise_lines(model);
    TIN_TRY(tin_model_locate_sites(model));
    bool *is_torn = NULL;
    TIN_TRY(tin_resize(around->context, &is_torn, (size_t)3 * mesh->triangle_count));
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        const tin_point tail = tin_tail(mesh, e);
        is_torn[e] = mesh->twin[e] == TIN_NONE &&
                     !tin_surroundings_meet(
                         around, tin_box_around((tin_box){tail, tail}, tin_head(mesh, e)));
    }
    tin_sight_limit limit = {around->own->triangle_count, is_torn, around->margin, false};
    const tin_status status = tin_model_find_support_within(model, &limit);
    *is_sure = !limit.is_reached;
    tin_release(around->context, is_torn);
    return status;
}

/* Those that touch a triangle beside their own. */
static tin_status count_shared(const tin_model *whole, uint32_t triangles, uint32_t *count) {
    const tin_touches *touches = &whole->touches;
    bool *is_seen = tin_allocate_zeroed(whole->context, whole->sites->count, sizeof *is_seen);
    if (!is_seen)
        return TIN_ERROR_MEMORY;
    for (size_t i = 0; i < touches->count; i++) {
        const uint32_t owner = whole->owner[touches->site[i]];
        if (owner < triangles && owner != touches->triangle[i] && !is_seen[touches->site[i]]) {
            is_seen[touches->site[i]] = true;
            ++*count;
        }
    }
    tin_release(whole->context, is_seen);
    return TIN_OK;
}

tin_status tin_surroundings_lend(const tin_surroundings *around, const tin_build_options *options,
                                 tin_part *own, tin_piece *piece) {
    tin_context *context = around->context;
    const tin_model *whole = around->opened.model;
    const tin_buckets *buckets = &whole->buckets;
    size_t count = 0;
    for (uint32_t t = 0; t < own->triangle_count; t++)
        count += own->triangle[t].sites = buckets->count[t];
    TIN_TRY(tin_resize(context, &own->sample, count));
    own->sample_count = 0;
    for (uint32_t t = 0; t < own->triangle_count; t++)
        for (uint32_t s = buckets->first[t]; s != TIN_NONE; s = buckets->next[s])
            own->sample[own->sample_count++] = around->all.sample[s];
    TIN_TRY(tin_piece_open(context, own, options, piece));
    piece->has_supports = true;
    TIN_TRY(count_shared(whole, own->triangle_count, &piece->shared_sites));
    if (!whole->support.member)
        return TIN_OK;
    tin_support *support = &piece->model->support;
    const size_t firsts = (size_t)own->triangle_count + 1;
    support->room = whole->support.first[own->triangle_count];
    TIN_TRY(tin_resize(context, &support->first, firsts));
    TIN_TRY(tin_resize(context, &support->member, support->room));
    memcpy(support->first, whole->support.first, firsts * sizeof *support->first);
    memcpy(support->member, whole->support.member, support->room * sizeof *support->member);
    return TIN_OK;
}
