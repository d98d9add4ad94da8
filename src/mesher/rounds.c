#include "mesher/rounds.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/select.h"
#include "mesher/propose.h"

#include <string.h>

/* A region with fewer than these is not halved: edits across a cut are lost. */
enum {
    REGION_OFFENDERS = 100,
    REGION_VERTICES = 1000
};

static void drop_idle_offenders(tin_search *search) {
    tin_list *offenders = &search->offenders;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < offenders->count; i++)
        if (search->tries[search->offence[offenders->item[i]]] > 0)
            offenders->item[kept++] = offenders->item[i];
    offenders->count = kept;
}

static bool is_beyond(const tin_cut *cut, tin_point p) {
    return tin_dot(cut->normal, p) >= cut->limit;
}

/* Cuts near the median of the offenders from `begin` to `end`, across the cut before. */
static void divide(tin_rounds *rounds, uint32_t node, uint32_t begin, uint32_t end,
                   tin_random *random) {
    if (node >= rounds->regions) {
        rounds->first_offender[node - rounds->regions + 1] = end;
        return;
    }
    const tin_mesh *mesh = &rounds->search->model->mesh;
    uint32_t *offender = rounds->search->offenders.item;
    const tin_point parent = rounds->cut[node / 2].normal;
    tin_cut *cut = &rounds->cut[node];
    *cut = (tin_cut){{-parent.y, parent.x}, 0};
    for (uint32_t i = begin; i < end; i++)
        rounds->keys[i - begin] =
            tin_dot(cut->normal, mesh->point[*tin_mesh_triangle(mesh, offender[i])]);
    if (end > begin)
        cut->limit = tin_select(rounds->keys, end - begin,
                                (size_t)((0.5 + 0.1 * tin_random_signed(random)) * (end - begin)));
    uint32_t middle = begin;
    for (uint32_t i = begin; i < end; i++) {
        const uint32_t t = offender[i];
        if (!is_beyond(cut, mesh->point[*tin_mesh_triangle(mesh, t)])) {
            offender[i] = offender[middle];
            offender[middle++] = t;
        }
    }
    divide(rounds, 2 * node, begin, middle, random);
    divide(rounds, 2 * node + 1, middle, end, random);
}

/* It runs roughly between the halves of the sites' curve, so that threads keep their caches. */
static tin_point first_cut(const tin_sites *sites, tin_random *random) {
    const tin_point across =
        tin_minus(sites->xy[sites->count - 1 - sites->count / 4], sites->xy[sites->count / 4]);
    return tin_step((tin_point){across.y, -across.x}, across, 0.2 * tin_random_signed(random));
}

static tin_status draw_regions(tin_rounds *rounds, tin_random *random) {
    tin_search *search = rounds->search;
    const tin_mesh *mesh = &search->model->mesh;
    const uint32_t offenders = search->offenders.count;
    rounds->regions = 1;
    while (rounds->regions < TIN_MAX_REGIONS && offenders / rounds->regions >= REGION_OFFENDERS &&
           mesh->vertex_count / rounds->regions >= REGION_VERTICES)
        rounds->regions *= 2;
    if (rounds->regions > 1)
        TIN_TRY(tin_resize(mesh->context, &rounds->keys, offenders));
    rounds->cut[0].normal = first_cut(search->model->sites, random);
    divide(rounds, 1, 0, offenders, random);
    for (uint32_t r = 0; r < rounds->regions; r++) {
        const uint32_t wanted = 8 + (rounds->first_offender[r + 1] - rounds->first_offender[r]) / 4;
        rounds->first_spare[r + 1] =
            rounds->first_spare[r] + (wanted < TIN_POOL_ROOM / 2 ? wanted : TIN_POOL_ROOM / 2);
    }
    return tin_search_make_room(search, rounds->first_spare[rounds->regions]);
}

static void find_regions(void *shared, size_t begin, size_t end, unsigned worker) {
    const tin_rounds *rounds = shared;
    const tin_point *point = rounds->search->model->mesh.point;
    (void)worker;
    for (size_t v = begin; v < end; v++) {
        uint32_t node = 1;
        while (node < rounds->regions)
            node = 2 * node + is_beyond(&rounds->cut[node], point[v]);
        rounds->region_of[v] = (uint16_t)(node - rounds->regions);
    }
}

/* An offender that lies across a cut waits for another round. */
static tin_status assign_vertices(tin_rounds *rounds) {
    tin_search *search = rounds->search;
    const tin_mesh *mesh = &search->model->mesh;
    TIN_TRY(tin_resize(mesh->context, &rounds->region_of, mesh->vertex_room));
    uint16_t *region_of = rounds->region_of;
    TIN_TRY(tin_parallel_for(mesh->context, mesh->vertex_count, 2048, find_regions, rounds));
    for (uint32_t r = 0; r < rounds->regions; r++) {
        for (uint32_t i = rounds->first_spare[r]; i < rounds->first_spare[r + 1]; i++)
            region_of[search->empty_vertices.item[i]] = (uint16_t)r;
        for (uint32_t i = rounds->first_offender[r]; i < rounds->first_offender[r + 1]; i++) {
            const uint32_t *v = tin_mesh_triangle(mesh, search->offenders.item[i]);
            if (region_of[v[0]] != r || region_of[v[1]] != r || region_of[v[2]] != r)
                search->offenders.item[i] = TIN_NONE;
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
    const size_t sites = (size_t)tin_min(model->sites->count, 32.0 * rounds->search->fullest + 256);
    for (unsigned w = 0; w < workers; w++) {
        rounds->trials[w].edit.region_of = rounds->regions > 1 ? rounds->region_of : NULL;
        TIN_TRY(tin_hand_reserve(context, &rounds->trials[w].hand, sites));
    }
    return TIN_OK;
}

static void fill_pool(tin_pool *pool, const tin_list *slots, size_t first, uint32_t count) {
    pool->count = count;
    memcpy(pool->slot, slots->item + first, count * sizeof *pool->slot);
}

static void work_region(void *shared, size_t region, size_t end, unsigned worker) {
    tin_rounds *rounds = shared;
    const tin_search *search = rounds->search;
    tin_trial *trial = &rounds->trials[worker];
    (void)end;
    trial->random.state = tin_scramble(rounds->seed + region);
    trial->edit.region = (uint16_t)region;
    const size_t first = rounds->first_spare[region];
    const uint32_t spares = rounds->first_spare[region + 1] - rounds->first_spare[region];
    fill_pool(&trial->edit.spare_vertices, &search->empty_vertices, first, spares);
    fill_pool(&trial->edit.spare_triangles, &search->empty_triangles, 2 * first, 2 * spares);
    size_t spent = 0;
    for (uint32_t i = rounds->first_offender[region]; i < rounds->first_offender[region + 1]; i++) {
        const uint32_t t = search->offenders.item[i];
        uint32_t tried = 0;
        for (; t != TIN_NONE && tried < search->tries[tin_search_offence(search, t)] &&
               !tin_is_cancelled(search->model->context);
             tried++)
            tin_try_edit(trial, t);
        spent += tried;
    }
    rounds->spent += spent;
}

tin_status tin_rounds_play(tin_rounds *rounds, tin_random *random) {
    drop_idle_offenders(rounds->search);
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
        tin_hand_clear(context, &rounds->trials[w].hand);
    tin_release(context, rounds->trials);
    tin_release(context, rounds->region_of);
    tin_release(context, rounds->keys);
}
