/* The layers of a TIN as tables, from which any feature can be made on demand. */
#pragma once

#include "gis/promises.h"
#include "gis/read/input.h"
#include "model/model.h"

/* In the order of tin_layers. A set of layers has the bit 1 << kind for each. */
typedef enum tin_layer_kind {
    TIN_LAYER_TRIANGLES,
    TIN_LAYER_VERTICES,
    TIN_LAYER_EDGES,
    TIN_LAYER_SAMPLES,
    TIN_LAYER_BOUNDARY,
    TIN_LAYER_VORONOI,
    TIN_LAYER_PATCHES,
    TIN_LAYER_SUPPORT,
    TIN_LAYER_KINDS
} tin_layer_kind;

/* A vertex's Voronoi cell, or one piece of it where an opening of the mesh cuts it. */
typedef struct tin_cell {
    size_t first_corner;
    uint32_t corner_count;
    uint32_t vertex;
} tin_cell;

typedef struct tin_cells {
    tin_cell *cell;
    size_t count;
    tin_coordinates corners;
} tin_cells;

typedef struct tin_view tin_view;

/* Serves a TIN that is too large for memory, a part at a time. */
typedef struct tin_series {
    /* Replaces `*part` by the next, or by NULL after the last. The one after NULL is the first. */
    tin_status (*step)(struct tin_series *series, const tin_view **part);
    tin_status status; /* of the first step that failed */
    size_t vertex_count;
    size_t triangle_count;
    double line_deviation;
    bool has_members; /* the layer of supports is written */
} tin_series;

/* A model as it is written: in the output CRS. It borrows the model, the input and the promises. */
struct tin_view {
    tin_series *series;       /* if it is set, only its parts have a model and the arrays */
    const tin_sample *tagged; /* the sites of such a part, with their sources */
    OGRGeometryH outline;     /* the boundary layer's polygons, in the last of them */
    const tin_model *model;
    const tin_input *input;
    const tin_promises *promises;
    tin_crs crs;
    tin_compass compass;
    tin_coordinates vertices;
    tin_coordinates members; /* that the triangles borrow */
    tin_coordinates
        sites; /* this and those about it are empty unless their layers were asked for */
    tin_cells cells;
    double *patches; /* tin_patch_size coefficients for each triangle; NaN fills up */
};

/* Steps from NULL through the parts of a view, which may be its own only part. A loop that ends
 * because of a failure leaves that in tin_view_status. */
bool tin_view_next(const tin_view *view, const tin_view **part);
tin_status tin_view_status(const tin_view *view);

/* Of the whole TIN. */
size_t tin_view_vertex_count(const tin_view *view);
size_t tin_view_triangle_count(const tin_view *view);

/* Clear the view even after a failure. */
tin_status tin_view_create(tin_session *session, const tin_input *input, const tin_model *model,
                           const tin_promises *promises, unsigned layers, tin_view *view);
void tin_view_clear(tin_session *session, tin_view *view);

/* A list of KEY=VALUE, for CSLDestroy. */
char **tin_view_metadata(const tin_view *view);

/* Adds that Z was turned into heights in metres, if that changes those of `from`. */
void tin_record_metres(char ***metadata, tin_crs from);

double tin_view_line_deviation(const tin_view *view);
/* NaN if none is promised. */
double tin_view_error_bound(const tin_view *view);

/* Parts of tin_view_create. Placing copies points into the output CRS; `z` may be NULL. */
tin_status tin_view_place(tin_session *session, const tin_view *view, const double *xy,
                          const double *z, size_t count, tin_coordinates *points);
tin_status tin_view_add_cells(tin_session *session, tin_view *view);

/* Replaces the cells of a part, from a model that starts with its vertices and has those about it.
 * `*reach` is the farthest that a corner lies from its vertex. */
tin_status tin_view_add_cells_of(tin_session *session, tin_view *view, const tin_model *model,
                                 double *reach);

typedef struct tin_field {
    const char *name;
    OGRFieldType type;
    int detail;
    double (*value)(const tin_view *view, size_t slot, int detail); /* NaN is null */
    bool (*is_present)(const tin_view *view, int detail);           /* NULL if it always is */
} tin_field;

static inline bool tin_field_is_in_view(const tin_field *field, const tin_view *view) {
    return !field->is_present || field->is_present(view, field->detail);
}

/* Of a field that is not OFTReal. */
static inline int64_t tin_whole_value(double value) {
    return value < 0x1p63 ? (int64_t)value : INT64_MAX;
}

/* Each feature comes from one slot. A slot that holds none has no geometry. */
typedef struct tin_layer {
    const char *name;
    OGRwkbGeometryType geometry_type;
    size_t (*slot_count)(const tin_view *view);
    OGRGeometryH (*geometry)(const tin_view *view, size_t slot);
    const tin_field *fields;
    int field_count;
    bool needs_counts; /* a TIN through the samples does not have it */
} tin_layer;

extern const tin_layer tin_layers[TIN_LAYER_KINDS];

/* The fields that this view has, and the type and CRS of the geometry. For OGR_FD_Release. */
OGRFeatureDefnH tin_layer_define(const tin_layer *layer, const tin_view *view);

/* Field i of that definition goes to `place`[i] of the feature, unless that is -1; or with NULL to
 * i. */
void tin_layer_set_fields(const tin_layer *layer, const tin_view *view, size_t slot,
                          OGRFeatureH feature, const int *place);
