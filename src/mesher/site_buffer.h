/* The sites under one edit, side by side so that vector instructions can assign them again. */
#pragma once

#include "mesh/edit.h"
#include "model/model.h"

typedef struct tin_site_buffer {
    size_t room;
    size_t count;
    uint32_t loaded; /* triangles of the open edit; 0 before a new one */
    double *x;
    double *y;
    int64_t *triangle; /* as wide as a coordinate, to share its lanes */
    uint32_t *site;
    float *offsets; /* room for all x, then all y, and a vector more each; see tin_settle */
} tin_site_buffer;

/* Sets the room exactly: it decides which edits are tried, so all workers must have the same. */
tin_status tin_site_buffer_reserve(tin_context *context, tin_site_buffer *buffer, size_t sites);
void tin_site_buffer_clear(tin_context *context, tin_site_buffer *buffer);

/* Copies the sites of the edit's triangles, but for those that it has; the buckets stay as they
 * are. False if they are too many. */
bool tin_site_buffer_load(tin_site_buffer *buffer, const tin_model *model, const tin_edit *edit);

/* The same for one or two triangles; the second may be TIN_NONE. The buffer must have room. */
void tin_site_buffer_load_pair(tin_site_buffer *buffer, const tin_model *model, uint32_t first,
                               uint32_t second);

/* Assigns to a triangle the sites that lie clear inside it, and counts them. */
uint32_t tin_site_buffer_assign(tin_site_buffer *buffer, const tin_mesh *mesh, uint32_t triangle);

/* Counts them for a triangle that is only being considered. Earlier assignments are lost. */
uint32_t tin_site_buffer_count(tin_site_buffer *buffer, tin_point a, tin_point b, tin_point c);

/* Once every site is assigned, rebuilds the buckets of the edit's triangles. */
void tin_site_buffer_store(const tin_site_buffer *buffer, tin_buckets *buckets,
                           const tin_edit *edit);
