/* The layers of a TIN as tables, from which any feature can be made on demand. */
#ifndef TIN_GIS_WRITE_LAYERS_H
#define TIN_GIS_WRITE_LAYERS_H

#include "gis/read/input.h"

#include <ogr_api.h>

/* In the order of tin_layers. A set of layers has the bit 1 << kind for each. */
typedef enum tin_layer_kind {
    TIN_LAYER_TRIANGLES,
    TIN_LAYER_VERTICES,
    TIN_LAYER_EDGES,
    TIN_LAYER_SAMPLES,
    TIN_LAYER_BOUNDARY,
    TIN_LAYER_KINDS
} tin_layer_kind;

/* A model as it is written: in the output CRS. It borrows the model, the input and the bounds. */
typedef struct tin_view {
    const tin_model *model;
    const tin_input *input;
    const tin_build_options *bounds;
    tin_crs crs;
    tin_compass compass;
    tin_coordinates vertices;
    tin_coordinates sites; /* empty unless the samples layer was asked for */
} tin_view;

/* Clear the view even after a failure. */
tin_status tin_view_create(tin_session *session, const tin_input *input, const tin_model *model,
                           const tin_build_options *bounds, unsigned layers, tin_view *view);
void tin_view_clear(tin_session *session, tin_view *view);

typedef struct tin_field {
    const char *name;
    OGRFieldType type;
    int detail;
    double (*value)(const tin_view *view, size_t slot, int detail); /* NaN is null */
} tin_field;

/* Each feature comes from one slot. A slot that holds none has no geometry. */
typedef struct tin_layer {
    const char *name;
    OGRwkbGeometryType geometry_type;
    size_t (*slot_count)(const tin_view *view);
    OGRGeometryH (*geometry)(const tin_view *view, size_t slot);
    const tin_field *fields;
    int field_count;
} tin_layer;

extern const tin_layer tin_layers[TIN_LAYER_KINDS];

/* The layer's first fields, as many as this view has. */
int tin_layer_field_count(const tin_layer *layer, const tin_view *view);

/* Field i of the layer goes to `first_field` + i of the feature. */
void tin_layer_set_fields(const tin_layer *layer, const tin_view *view, size_t slot,
                          OGRFeatureH feature, int first_field);

#endif
