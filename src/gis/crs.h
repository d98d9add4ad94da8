/* Coordinate reference systems. Here x is always the easting or longitude, as in a GIS. */
#pragma once

#include "gis/session.h"

/* A handle that may be NULL for "none". Whoever is given one calls tin_crs_free. */
typedef OGRSpatialReferenceH tin_crs;

#define TIN_FOOT 0.3048
#define TIN_US_SURVEY_FOOT (1200.0 / 3937)

typedef struct tin_coordinates {
    double *x;
    double *y;
    double *z;
    size_t count;
} tin_coordinates;

/* `option` is named in the error. */
tin_status tin_crs_parse(tin_session *session, const char *option, const char *text, tin_crs *crs);

/* A copy of a dataset's CRS; NULL for the placeholders that stand for none. */
tin_crs tin_crs_copy(tin_crs crs);
/* A copy that files can hold: WKT1 and GeoTIFF know no projected CRS with three axes. */
tin_crs tin_crs_for_file(tin_crs crs);
/* A copy with only x and y. */
tin_crs tin_crs_horizontal(tin_crs crs);
void tin_crs_free(tin_crs crs);

bool tin_crs_is_geographic(tin_crs crs);
bool tin_crs_is_planar(tin_crs crs);
bool tin_crs_equal(tin_crs a, tin_crs b);

typedef struct tin_crs_label {
    char text[256];
} tin_crs_label;

/* For people: "EPSG:28992 (Amersfoort / RD New)". */
tin_crs_label tin_crs_describe(tin_crs crs);

/* One line of WKT2 in UTF-8, empty for none; for CPLFree. */
char *tin_crs_wkt(tin_crs crs);

/* Metres in a unit of height, or 0 if the CRS does not define one. */
double tin_crs_height_unit(tin_crs crs);
bool tin_crs_has_depths(tin_crs crs);
/* How many metres higher a place is whose Z is greater by 1, so negative for depths. A CRS that
 * defines no heights is taken to have them in its map unit. */
double tin_crs_rise(tin_crs crs);
/* What turns a Z of one system into a Z of the other, datums aside; exactly 1 if they agree. */
double tin_height_factor(tin_crs from, tin_crs to);
/* Gives a CRS with no heights some in a unit of so many `metres`, on an unknown datum. */
tin_status tin_crs_add_height_unit(tin_session *session, tin_crs *crs, const char *unit,
                                   double metres);
/* Metres in a unit of x and y; 1 for a geographic CRS, whose heights are usually in metres. */
double tin_crs_map_unit(tin_crs crs);

/* What turns a gradient in x and y into the rise per unit run toward grid east and north. */
typedef struct tin_compass {
    double east[2];
    double north[2];
} tin_compass;

tin_compass tin_crs_compass(tin_crs crs);

/* Checks that the points are longitudes and latitudes, and spells 180 and 360 as -180 and 0. */
tin_status tin_wrap_longitudes(tin_session *session, tin_crs crs, tin_coordinates points);

/* A projection about the centre of points that are in `geographic`, on its datum. */
tin_status tin_crs_project_about(tin_session *session, tin_crs geographic, tin_coordinates points,
                                 tin_crs *projected);

/* In place. Warns of a ballpark shift or a missing grid. Heights change only between two systems
 * that both define them. */
tin_status tin_transform_stated(tin_session *session, tin_crs from, tin_crs to,
                                tin_coordinates points);

/* Whether PROJ has a way between them that is better than a ballpark one, at that place. */
bool tin_can_transform_well(tin_session *session, tin_crs from, tin_crs to, const double xyz[3]);

/* As tin_transform_stated, for what we write and read back. There, Z beside bare longitude and
 * latitude is a height in metres, so depths and feet are converted on the way out and on the way
 * back. */
tin_status tin_transform(tin_session *session, tin_crs from, tin_crs to, tin_coordinates points);

/* Notes what the Z of `path` are multiplied by for a CRS that defines no heights, unless by 1. */
void tin_tell_of_height_factor(tin_session *session, const char *path, tin_crs to, double factor);
