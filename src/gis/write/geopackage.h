/* Puts a TIN's rows straight into the empty tables that GDAL has made in a GeoPackage. That takes a
 * third of the time of GDAL's own writing, and less still with the spatial index. */
#pragma once

#include "gis/write/plan.h"

/* Whether the layer's shapes are all small, and so many that this pays. */
bool tin_geopackage_suits(const tin_view *view, tin_layer_kind kind);

/* The file must be closed, and the table made with GDAL's default options but for the index. */
tin_status tin_geopackage_fill(const tin_output *output, const char *path, const tin_view *view,
                               tin_layer_kind kind);
