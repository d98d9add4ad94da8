#include "tiling/piece.h"

#include "mesh/walk.h"

static tin_status load_sites(tin_piece *piece) {
    const tin_part *part = piece->part;
    tin_sites *sites = &piece->sites;
    TIN_TRY(tin_resize(sites->context, &sites->xy, part->sample_count));
    TIN_TRY(tin_resize(sites->context, &sites->z, part->sample_count));
    for (; sites->count < part->sample_count; sites->count++) {
        sites->xy[sites->count] = part->sample[sites->count].at;
        sites->z[sites->count] = part->sample[sites->count].z;
    }
    return TIN_OK;
}

/* They lie on breaklines, and have a triangle though they count for none. */
static tin_status own_loose_sites(tin_model *model, uint32_t first) {
    const tin_mesh *mesh = &model->mesh;
    const tin_sites *sites = model->sites;
    model->sites_on_breaklines = sites->count - first;
    if (first == sites->count)
        return TIN_OK;
    tin_locator *locator = NULL;
    TIN_TRY(tin_locator_build(model->context, mesh->point, mesh->origin, mesh->triangle_count,
                              &locator));
    for (uint32_t s = first; s < sites->count; s++)
        model->owner[s] = tin_locator_triangle(locator, sites->xy[s].x, sites->xy[s].y);
    tin_locator_free(locator);
    return TIN_OK;
}

/* With borrowing, a site on a line counts for the triangle that lists it. */
static tin_status note_touches(tin_model *model) {
    for (uint32_t s = 0; model->bounds.borrow && s < model->sites->count; s++) {
        tin_point corner[3];
        if (model->owner[s] == TIN_NONE)
            continue;
        tin_mesh_corners(&model->mesh, model->owner[s], corner);
        if (tin_triangle_side(corner, model->sites->xy[s]) == 0)
            TIN_TRY(tin_model_note_touch(model, s, model->owner[s]));
    }
    return TIN_OK;
}

static tin_status load_mesh(tin_model *model, const tin_part *part) {
    tin_mesh *mesh = &model->mesh;
    TIN_TRY(tin_mesh_grow(mesh, part->vertex_count, part->triangle_count));
    TIN_TRY(tin_resize(model->context, &model->z, part->vertex_count));
    for (uint32_t v = 0; v < part->vertex_count; v++) {
        mesh->point[v] = part->vertex[v].at;
        model->z[v] = part->vertex[v].z;
    }
    uint32_t site = 0;
    for (uint32_t t = 0; t < part->triangle_count; t++) {
        memcpy(mesh->origin + (size_t)3 * t, part->triangle[t].corner, 3 * sizeof *mesh->origin);
        for (uint32_t i = 0; i < part->triangle[t].sites; i++)
            model->owner[site++] = t;
        for (uint32_t i = 0; i < 3; i++)
            if (part->triangle[t].flags & (uint64_t)TIN_PART_BREAKLINE << i)
                mesh->mark[3 * t + i] = TIN_MARK_BREAKLINE;
    }
    uint32_t clash = TIN_NONE;
    TIN_TRY(tin_mesh_connect(mesh, &clash));
    if (clash != TIN_NONE || tin_mesh_validate(mesh))
        return tin_bad_input(model->context, "its triangles do not form a mesh");
    TIN_TRY(own_loose_sites(model, site));
    TIN_TRY(note_touches(model));
    return tin_buckets_fill(model->context, &model->buckets, part->triangle_count, model->owner,
                            site);
}

tin_status tin_piece_open(tin_context *context, const tin_part *part,
                          const tin_build_options *options, tin_piece *piece) {
    *piece = (tin_piece){.part = part, .sites.context = context};
    TIN_TRY(load_sites(piece));
    TIN_TRY(tin_model_create(context, &piece->sites, options, &piece->model));
    tin_model *model = piece->model;
    /* These depend on other pieces: the job and the assembly look at them. */
    model->bounds.promises_gap = false;
    model->waived = 1U << TIN_FAULT_NEEDLESSLY_NOT_DELAUNAY;
    model->bounds.domain = TIN_DOMAIN_AUTO;
    model->bounds.constraints = NULL;
    model->bounds.max_gap = 0;
    TIN_TRY(tin_resize(context, &piece->is_junction, part->vertex_count));
    for (uint32_t v = 0; v < part->vertex_count; v++)
        piece->is_junction[v] = part->vertex[v].flags & TIN_PART_JUNCTION;
    model->placement.is_junction = piece->is_junction;
    return load_mesh(model, part);
}

tin_status tin_piece_check(tin_piece *piece) {
    const tin_part *part = piece->part;
    tin_model *model = piece->model;
    if (part->triangle_count > 0)
        TIN_TRY(tin_model_check(model));
    if (model->bounds.borrow && !piece->has_supports)
        model->verdict.faults[TIN_FAULT_CONDITION] = 0;
    model->verdict.faults[TIN_FAULT_DEGREE] = 0;
    for (uint32_t v = 0; v < part->vertex_count; v++) {
        if (part->vertex[v].degree > model->mesh.degree[v])
            model->mesh.degree[v] = part->vertex[v].degree;
        if (v < part->own_vertex_count && model->mesh.degree[v] > model->bounds.max_degree &&
            !piece->is_junction[v])
            tin_verdict_add(&model->verdict, TIN_FAULT_DEGREE, part->vertex[v].at);
    }
    return TIN_OK;
}

void tin_piece_clear(tin_piece *piece) {
    tin_context *context = piece->sites.context;
    tin_model_free(piece->model);
    tin_sites_clear(&piece->sites);
    tin_release(context, piece->is_junction);
    *piece = (tin_piece){.sites.context = context};
}

tin_status tin_piece_judge(const tin_piece *piece) {
    if (tin_verdict_is_acceptable(&piece->model->verdict, piece->model->bounds.best_effort))
        return TIN_OK;
    return tin_verdict_fail(&piece->model->verdict, NULL,
                            TIN_MORE_TILE_SAMPLES | TIN_HIGHER_MAXIMUM | TIN_OPEN_GAPS |
                                TIN_BEST_EFFORT);
}
