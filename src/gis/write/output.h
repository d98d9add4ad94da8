/* Writes a TIN so that it appears whole and checked, or not at all. */
#ifndef TIN_GIS_WRITE_OUTPUT_H
#define TIN_GIS_WRITE_OUTPUT_H

#include "gis/write/formats.h"
#include "gis/write/staging.h"

typedef struct tin_write_options {
    const char *format;
    const char *layer_name;
    char **dataset_options;
    char **layer_options;
    uint32_t layers; /* beside the triangles */
    bool overwrite;
    bool update;
} tin_write_options;

typedef struct tin_output {
    tin_session *session;
    const tin_write_options *options;
    const char *path;
    unsigned layers;
    tin_format format;
    tin_staging staging;
    bool extends; /* a container that exists */
    bool made_folder;
    char *layer_name[TIN_LAYER_KINDS]; /* of every kind, written or not */
    char *file_name[TIN_LAYER_KINDS];
    char **stale; /* names of files that belong to what is replaced */
} tin_output;

/* The steps, in order. Planning refuses early what it can. Clear the output even after a failure.
 */
tin_status tin_output_plan(tin_session *session, const char *path, const tin_write_options *options,
                           tin_output *output);
tin_status tin_output_spare_input(const tin_output *output, const tin_source *source);
tin_status tin_output_write(tin_output *output, const tin_view *view);
tin_status tin_output_commit(tin_output *output);
void tin_output_clear(tin_output *output);

/* Writes a set of layers into the staged file of the first of them. */
tin_status tin_write_vector_file(const tin_output *output, const tin_format *format,
                                 const tin_view *view, unsigned layers, char **metadata);

/* Reads that file again, and fails unless it is whole and keeps the promises. */
tin_status tin_check_written(const tin_output *output, const tin_view *view, tin_layer_kind kind,
                             size_t feature_count, char **metadata);

/* Where a layer's file is written, and where it ends up. */
tin_path tin_output_staged_path(const tin_output *output, tin_layer_kind kind);
tin_path tin_output_target(const tin_output *output, tin_layer_kind kind);

/* Whether the layer is written, and is the first in its file. */
bool tin_output_opens_file(const tin_output *output, tin_layer_kind kind);

/* False beside a shapefile of the same name, whose .prj must be left alone. */
bool tin_output_owns_companions(const tin_output *output, tin_layer_kind kind);

/* The container that is at the output's place now, or NULL. */
GDALDatasetH tin_output_open_earlier(const tin_output *output, unsigned flags);

/* Makes the staging folder, with a copy of the container that is extended. */
tin_status tin_output_begin(tin_output *output);

/* The GeoJSON driver names a CRS only by its EPSG code, and with none readers assume degrees. */
tin_status tin_geojson_name_crs(const tin_output *output, const char *path, tin_crs crs);

/* Those that can be read. A NULL name means the first. */
size_t tin_count_features(const char *path, const char *layer_name);

#endif
