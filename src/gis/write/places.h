/* The points of --at: read with their attributes, given the surface's values, and written again. */
#ifndef TIN_GIS_WRITE_PLACES_H
#define TIN_GIS_WRITE_PLACES_H

#include "gis/write/output.h"
#include "gis/write/terrain.h"

typedef struct tin_places {
    tin_session *session;
    tin_source source;
    bool is_text;
    GDALDatasetH table; /* in memory, with the new fields */
    size_t count;
    size_t without_value;
} tin_places;

/* The steps, in order. Of `options`, the layer, columns and decimal mark count. Clear the places
 * even after a failure. */
tin_status tin_places_read(tin_session *session, const char *path, const tin_read_options *options,
                           tin_places *places);
/* Points with no CRS are taken to be in `usual`. */
tin_status tin_places_fill(tin_places *places, const tin_terrain *terrain, tin_crs usual);
tin_status tin_places_write(const tin_places *places, tin_output *output);
void tin_places_clear(tin_places *places);

#endif
