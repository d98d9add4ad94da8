/* One input, of any kind. */
#ifndef TIN_GIS_READ_SOURCE_H
#define TIN_GIS_READ_SOURCE_H

#include "gis/crs.h"
#include "gis/read/samples.h"

#include <gdal.h>

typedef struct tin_source {
    const char *path; /* as the user gave it */
    char **files;     /* all that it consists of */
    char **layers;    /* all that were read */
    tin_crs crs;
    bool crs_is_default; /* the format claims it when the file names none */
    size_t first;        /* its samples among those of all inputs */
    size_t count;
    size_t spooled; /* if they went to a spool; those two are then of its digest */
} tin_source;

/* Adds the samples of `source->path`, in its own CRS, and fills in the rest of `source`. */
tin_status tin_read_source(tin_samples *samples, tin_source *source);
void tin_source_clear(tin_source *source);

/* Opens `source->path` as features instead; text becomes a layer in memory. Close `*dataset`,
 * unless it is NULL, even after a failure. */
tin_status tin_open_source(tin_samples *samples, tin_source *source, GDALDatasetH *dataset,
                           bool *is_text);

/* Drops a CRS that the format only assumed and that its `points` belie, and checks degrees. */
tin_status tin_source_settle_crs(tin_session *session, tin_source *source, tin_coordinates points);

bool tin_source_has_file(const tin_source *source, const char *path);
tin_status tin_source_refuse_overwrite(tin_context *context, const tin_source *source,
                                       const char *output, const char *part);

tin_status tin_read_vector(tin_samples *samples, GDALDatasetH dataset, tin_source *source);
tin_status tin_read_raster(tin_samples *samples, GDALDatasetH dataset, tin_source *source);

/* In UTF-8, for CSLDestroy. */
char **tin_field_names(OGRLayerH layer);

/* A number, even one that is stored as text. It is NaN for a null, and for the field -1. */
tin_status tin_read_field(tin_context *context, OGRFeatureH feature, int field,
                          tin_notation *notation, double *value);

/* Adds each vertex. A NULL `height` means the geometry's own. */
tin_status tin_read_geometry(tin_samples *samples, OGRGeometryH geometry, const double *height,
                             int64_t id);

/* The quick way through a GeoPackage layer whose heights are in its geometry. Unless `*is_done`,
 * the layer has to be read feature by feature. */
tin_status tin_read_batches(tin_samples *samples, OGRLayerH layer, GIntBig expected, bool *is_done);

#endif
