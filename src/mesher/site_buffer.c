#include "mesher/site_buffer.h"

#include "base/vector.h"
#include "mesher/clearance.h"

#define LANES 8

tin_status tin_site_buffer_reserve(tin_context *context, tin_site_buffer *buffer, size_t sites) {
    if (sites == buffer->room)
        return TIN_OK;
    TIN_TRY(tin_resize(context, &buffer->x, sites + LANES));
    TIN_TRY(tin_resize(context, &buffer->y, sites + LANES));
    TIN_TRY(tin_resize(context, &buffer->triangle, sites + LANES));
    TIN_TRY(tin_resize(context, &buffer->site, sites + LANES));
    TIN_TRY(tin_resize(context, &buffer->offsets, 2 * (sites + TIN_LANES)));
    buffer->room = sites;
    return TIN_OK;
}

void tin_site_buffer_clear(tin_context *context, tin_site_buffer *buffer) {
    tin_release(context, buffer->x, buffer->y, buffer->triangle, buffer->site, buffer->offsets);
    *buffer = (tin_site_buffer){0};
}

static bool take(tin_site_buffer *buffer, const tin_model *model, uint32_t triangle) {
    const tin_buckets *buckets = &model->buckets;
    const tin_point *xy = model->sites->xy;
    size_t held = buffer->count;
    if (buckets->count[triangle] > buffer->room - held)
        return false;
    for (uint32_t s = buckets->first[triangle]; s != TIN_NONE; s = buckets->next[s]) {
        buffer->x[held] = xy[s].x;
        buffer->y[held] = xy[s].y;
        buffer->site[held++] = s;
    }
    buffer->count = held;
    return true;
}

/* The last lanes are in no triangle. */
static void pad(const tin_site_buffer *buffer) {
    for (size_t i = buffer->count; i < buffer->count + LANES; i++)
        buffer->x[i] = buffer->y[i] = NAN;
}

bool tin_site_buffer_load(tin_site_buffer *buffer, const tin_model *model, const tin_edit *edit) {
    buffer->count = buffer->loaded > 0 ? buffer->count : 0;
    for (; buffer->loaded < edit->triangle_count; buffer->loaded++)
        if (!take(buffer, model, edit->triangle[buffer->loaded].index))
            return false;
    pad(buffer);
    return true;
}

void tin_site_buffer_load_pair(tin_site_buffer *buffer, const tin_model *model, uint32_t first,
                               uint32_t second) {
    buffer->count = 0;
    take(buffer, model, first);
    if (second != TIN_NONE)
        take(buffer, model, second);
    pad(buffer);
}

TIN_FOR_EACH_PROCESSOR
static uint32_t classify(const tin_half_planes *given, const double *restrict x,
                         const double *restrict y, int64_t *restrict labels, size_t groups,
                         int64_t label) {
    const tin_half_planes planes = *given;
    int64_t count = 0;
    for (size_t i = 0; i < groups * LANES; i++) {
        const int64_t inside = -(int64_t)tin_half_planes_hold(&planes, x[i], y[i]);
        labels[i] = (labels[i] & ~inside) | (label & inside);
        count -= inside;
    }
    return (uint32_t)count;
}

uint32_t tin_site_buffer_assign(tin_site_buffer *buffer, const tin_mesh *mesh, uint32_t triangle) {
    const tin_half_planes planes = tin_half_planes_of(mesh, triangle);
    return classify(&planes, buffer->x, buffer->y, buffer->triangle,
                    (buffer->count + LANES - 1) / LANES, triangle);
}

uint32_t tin_site_buffer_count(tin_site_buffer *buffer, tin_point a, tin_point b, tin_point c) {
    const tin_half_planes planes = tin_half_planes_from((tin_point[]){a, b, c});
    return classify(&planes, buffer->x, buffer->y, buffer->triangle,
                    (buffer->count + LANES - 1) / LANES, 0);
}

void tin_site_buffer_store(const tin_site_buffer *buffer, tin_buckets *buckets,
                           const tin_edit *edit) {
    for (uint32_t i = 0; i < edit->triangle_count; i++)
        tin_buckets_empty(buckets, edit->triangle[i].index);
    for (size_t i = 0; i < buffer->count; i++)
        tin_buckets_add(buckets, (uint32_t)buffer->triangle[i], buffer->site[i]);
}
