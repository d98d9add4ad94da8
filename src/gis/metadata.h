/* What a TIN records about itself: in a GeoPackage as layer metadata, else in a sidecar file. */
#pragma once

/* Raised when an older release would misjudge a TIN; a mere new key does not raise it.
 * A TIN states the lowest that describes it. */
#define TIN_FIRST_FORMAT 1
#define TIN_FORMAT_WITH_SUPPORT 2 /* or with heights converted for the output */
#define TIN_FORMAT_WITH_ERROR 3   /* or with choices that tiles made by hashes */
#define TIN_FORMAT_VERSION TIN_FORMAT_WITH_ERROR
#define TIN_USUAL_LAYER "triangles"
#define TIN_SIDECAR_EXTENSION ".tinsmith"

#include "gis/crs.h"
/* Into a layer's own metadata, and out of it: NULL if it has none of ours, or else for CSLDestroy.
 */
void tin_metadata_attach(char **metadata, bool with_lines, GDALMajorObjectH layer);
char **tin_metadata_detach(GDALMajorObjectH layer);

/* The value of TINSMITH_`key`, or NULL. */
const char *tin_metadata_get(char **metadata, const char *key);

/* Refuses the metadata of a newer format. */
tin_status tin_metadata_check(tin_context *context, char **metadata);

/* `*crs` is NULL if the key is missing or empty. */
tin_status tin_metadata_crs(tin_session *session, char **metadata, const char *key, tin_crs *crs);

/* For CPLFree. `layer` tells apart the TINs of one file, and may be NULL. */
char *tin_sidecar_path(const char *path, const char *layer);
