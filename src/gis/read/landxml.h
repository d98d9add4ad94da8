/* A LandXML file as an input. */
#pragma once

#include "gis/read/source.h"

#include <cpl_minixml.h>

#define TIN_MAX_LANDXML_BYTES 1000000000

bool tin_is_landxml(const char *path);

/* Makes a dataset in memory of what the options want: the points, the breaklines or the boundaries,
 * easting first and in the unit of the CRS. Close `*dataset` even after a failure. */
tin_status tin_open_landxml(const tin_samples *samples, const char *path, tin_source *source,
                            GDALDatasetH *dataset);

/* Gives `source` the CRS of a parsed file. `scale` brings x and y, and z, into its units. `*unit`
 * gets the metres in that of x and y, or 0 if the file states none. */
tin_status tin_landxml_frame(tin_session *session, const CPLXMLNode *tree,
                             const tin_read_options *options, tin_source *source, double scale[2],
                             double *unit);
