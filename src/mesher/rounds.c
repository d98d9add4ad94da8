#include "mesher/rounds.h"

#include "base/parallel.h"
#include "base/select.h"

/* A region with fewer than these is not halved: edits across a cut are lost. */
#define REGION_BAD_TRIANGLES 100
#define REGION_VERTICES 1000
#define SPARSE_REGIONS 4    /* but a few that are far apart are parted where there is room, */
#define SPARSE_ROOM 6       /* of so many of their edges */
#define CUT_SPREAD 0.1      /* about the median, so that cuts fall elsewhere each round */
#define CUT_TILT 0.2        /* likewise */
#define EDIT_TRIANGLES 32.0 /* an edit that holds the sites of more is dropped */

static void drop_idle(tin_search *search) {
    tin_list *bad = &search->bad;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < bad->count; i++)
        if (search->tries[search->defect[bad->item[i]]] > 0)
            bad->item[kept++] = bad->item[i];
    bad->count = kept;
}

static bool is_beyond(const tin_cut *cut, tin_point p) {
    return tin_dot(cut->normal, p) >= cut->limit;
}

static double length_along(const tin_mesh *mesh, uint32_t triangle, tin_point normal) {
    return sqrt(tin_mesh_length_squared(mesh, tin_mesh_longest_edge(mesh, triangle)) *
                tin_dot(normal, normal));
}

/* The middle of the space between two triangles that parts them most evenly, or infinity. */
static double cut_in_the_clear(const tin_rounds *rounds, const uint32_t *triangles, uint32_t count,
                               tin_point normal) {
    const tin_mesh *mesh = &rounds->search->model->mesh;
    const double *key = rounds->keys;
    double limit = INFINITY;
    uint32_t best = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t next = TIN_NONE, above = 0;
        for (uint32_t k = 0; k < count; k++) {
            above += key[k] > key[i];
            next = key[k] > key[i] && (next == TIN_NONE || key[k] < key[next]) ? k : next;
        }
        if (above * (count - above) > best &&
            key[next] - key[i] > SPARSE_ROOM / 2.0 *
                                     (length_along(mesh, triangles[i], normal) +
                                      length_along(mesh, triangles[next], normal))) {
            best = above * (count - above);
            limit = (key[i] + key[next]) / 2;
        }
    }
    return limit;
}

/* Cuts near the median of the bad triangles from `begin` to `end`, across the cut before. */
static void divide(tin_rounds *rounds, uint32_t node, uint32_t begin, uint32_t end,
                   tin_random *random) {
    if (node >= rounds->regions) {
        rounds->first_bad[node - rounds->regions + 1] = end;
        return;
    }
    const tin_mesh *mesh = &rounds->search->model->mesh;
    uint32_t *triangles = rounds->search->bad.item;
    const tin_point parent = rounds->cut[node / 2].normal;
    tin_cut *cut = &rounds->cut[node];
    *cut = (tin_cut){{-parent.y, parent.x}, 0};
    for (uint32_t i = begin; i < end; i++)
        rounds->keys[i - begin] =
            tin_dot(cut->normal, mesh->point[*tin_mesh_triangle(mesh, triangles[i])]);
    if (rounds->search->bad.count < REGION_BAD_TRIANGLES)
        cut->limit = cut_in_the_clear(rounds, triangles + begin, end - begin, cut->normal);
    else if (end > begin)
        cut->limit =
            tin_select(rounds->keys, end - begin,
                       (size_t)((0.5 + CUT_SPREAD * tin_random_signed(random)) * (end - begin)));
    uint32_t middle = begin;
    for (uint32_t i = begin; i < end; i++) {
        const uint32_t t = triangles[i];
        if (!is_beyond(cut, mesh->point[*tin_mesh_triangle(mesh, t)])) {
            triangles[i] = triangles[middle];
            triangles[middle++] = t;
        }
    }
    divide(rounds, 2 * node, begin, middle, random);
    divide(rounds, 2 * node + 1, middle, end, random);
}

/* It runs roughly between the halves of the sites' curve, so that threads keep their caches. */
static tin_point first_cut(const tin_sites *sites, tin_random *random) {
    const tin_point across = sites->count < 2
                                 ? (tin_point){1, 0}
                                 : tin_minus(sites->xy[sites->count - 1 - sites->count / 4],
                                             sites->xy[sites->count / 4]);
    return tin_step((tin_point){across.y, -across.x}, across, CUT_TILT * tin_random_signed(random));
}

static tin_status draw_regions(tin_rounds *rounds, tin_random *random) {
    tin_search *search = rounds->search;
    const tin_mesh *mesh = &search->model->mesh;
    const uint32_t bad = search->bad.count;
    rounds->regions = 1;
    while (rounds->regions < TIN_MAX_REGIONS && bad / rounds->regions >= REGION_BAD_TRIANGLES &&
           mesh->vertex_count / rounds->regions >= REGION_VERTICES)
        rounds->regions *= 2;
    if (bad > 1 && bad < REGION_BAD_TRIANGLES &&
        mesh->vertex_count >= SPARSE_REGIONS * REGION_VERTICES)
        rounds->regions = SPARSE_REGIONS;
    if (rounds->regions > 1)
        TIN_TRY(tin_resize(mesh->context, &rounds->keys, bad));
    rounds->cut[0].normal = first_cut(search->model->sites, random);
    divide(rounds, 1, 0, bad, random);
    for (uint32_t r = 0; r < rounds->regions; r++) {
        const uint32_t wanted = 8 + (rounds->first_bad[r + 1] - rounds->first_bad[r]) / 4;
        rounds->first_spare[r + 1] =
            rounds->first_spare[r] +
            (wanted < TIN_FREE_LIST_ROOM / 2 ? wanted : TIN_FREE_LIST_ROOM / 2);
    }
    return tin_search_make_room(search, rounds->first_spare[rounds->regions]);
}

static void find_regions(void *shared, tin_range range) {
    const tin_rounds *rounds = shared;
    const tin_point *point = rounds->search->model->mesh.point;
    for (size_t v = range.begin; v < range.end; v++) {
        uint32_t node = 1;
        while (node < rounds->regions)
            node = 2 * node + is_beyond(&rounds->cut[node], point[v]);
        rounds->region_of[v] = (uint16_t)(node - rounds->regions);
    }
}

/* A bad triangle that lies across a cut waits for another round. */
static tin_status assign_vertices(tin_rounds *rounds) {
    tin_search *search = rounds->search;
    const tin_mesh *mesh = &search->model->mesh;
    TIN_TRY(tin_resize(mesh->context, &rounds->region_of, mesh->vertex_room));
    uint16_t *region_of = rounds->region_of;
    TIN_TRY(tin_parallel_for(mesh->context, mesh->vertex_count, TIN_GRAIN, find_regions, rounds));
    for (uint32_t r = 0; r < rounds->regions; r++) {
        for (uint32_t i = rounds->first_spare[r]; i < rounds->first_spare[r + 1]; i++)
            region_of[search->empty_vertices.item[i]] = (uint16_t)r;
        for (uint32_t i = rounds->first_bad[r]; i < rounds->first_bad[r + 1]; i++) {
            const uint32_t *v = tin_mesh_triangle(mesh, search->bad.item[i]);
            if (region_of[v[0]] != r || region_of[v[1]] != r || region_of[v[2]] != r)
                search->bad.item[i] = TIN_NONE;
        }
    }
    return TIN_OK;
}

static tin_status equip_workers(tin_rounds *rounds) {
    tin_model *model = rounds->search->model;
    tin_context *context = model->context;
    const unsigned workers =
        context->threads < rounds->regions ? context->threads : rounds->regions;
    if (workers > rounds->workers)
        TIN_TRY(tin_resize(context, &rounds->trials, workers));
    for (; rounds->workers < workers; rounds->workers++)
        rounds->trials[rounds->workers] =
            (tin_trial){.search = rounds->search, .edit.mesh = &model->mesh};
    const size_t sites =
        (size_t)tin_min(model->sites->count, EDIT_TRIANGLES * rounds->search->fullest + 256);
    for (unsigned w = 0; w < workers; w++) {
        rounds->trials[w].edit.region_of = rounds->regions > 1 ? rounds->region_of : NULL;
        TIN_TRY(tin_site_buffer_reserve(context, &rounds->trials[w].buffer, sites));
    }
    return TIN_OK;
}

static void fill_free_list(tin_free_list *list, const tin_list *slots, size_t first,
                           uint32_t count) {
    list->count = count;
    memcpy(list->slot, slots->item + first, count * sizeof *list->slot);
}

static void work_region(void *shared, tin_range range) {
    const size_t region = range.begin;
    tin_rounds *rounds = shared;
    const tin_search *search = rounds->search;
    tin_trial *trial = &rounds->trials[range.worker];
    trial->random.state = tin_scramble(rounds->seed + region);
    trial->edit.region = (uint16_t)region;
    const size_t first = rounds->first_spare[region];
    const uint32_t spares = rounds->first_spare[region + 1] - rounds->first_spare[region];
    fill_free_list(&trial->edit.spare_vertices, &search->empty_vertices, first, spares);
    fill_free_list(&trial->edit.spare_triangles, &search->empty_triangles, 2 * first, 2 * spares);
    size_t spent = 0;
    for (uint32_t i = rounds->first_bad[region]; i < rounds->first_bad[region + 1]; i++) {
        const uint32_t t = search->bad.item[i];
        uint32_t tried = 0;
        for (; t != TIN_NONE && tried < search->tries[tin_search_defect(search, t)] &&
               !tin_is_cancelled(search->model->context);
             tried++)
            tin_try_edit(trial, t);
        spent += tried;
    }
    rounds->spent += spent;
}

tin_status tin_rounds_run(tin_rounds *rounds, tin_random *random) {
    drop_idle(rounds->search);
    TIN_TRY(draw_regions(rounds, random));
    if (rounds->regions > 1)
        TIN_TRY(assign_vertices(rounds));
    TIN_TRY(equip_workers(rounds));
    rounds->seed = tin_random_bits(random);
    return tin_parallel_for(rounds->search->model->context, rounds->regions, 1, work_region,
                            rounds);
}

void tin_rounds_clear(tin_context *context, tin_rounds *rounds) {
    for (unsigned w = 0; w < rounds->workers; w++)
        tin_site_buffer_clear(context, &rounds->trials[w].buffer);
    tin_release(context, rounds->trials, rounds->region_of, rounds->keys);
}
