/* The formats that a TIN can be written in, and what each needs. */
#ifndef TIN_GIS_WRITE_FORMATS_H
#define TIN_GIS_WRITE_FORMATS_H

#include "gis/write/layers.h"

#include <stdio.h>

/* Given no CRS, a GeoPackage would claim to be geographic. */
#define TIN_NO_CRS_WKT "LOCAL_CS[\"Undefined Cartesian SRS\"]"

typedef enum tin_layering {
    TIN_ONE_LAYER,   /* further layers become sibling files */
    TIN_MANY_LAYERS, /* written all at once */
    TIN_CONTAINER    /* layers can be added to a file that exists */
} tin_layering;

typedef struct tin_format {
    const char *name;
    char extension[16];
    tin_layering layering;
    bool is_exact;          /* keeps every bit and reports every failed write */
    bool may_be_folder;     /* a name with no extension is a folder for its files */
    const char *companions; /* extensions of files that belong to one of this format */
    GDALDriverH driver;     /* NULL if the format holds only a mesh */
    void (*write_mesh)(FILE *file, const tin_view *view, const char *name);
} tin_format;

/* By `name` if that is given, and else by how `path` ends. */
tin_status tin_format_find(tin_context *context, const char *name, const char *path,
                           tin_format *format);

/* The first driver that fits, and has the extension of `path`; or NULL. */
GDALDriverH tin_driver_for_path(const char *path, bool (*fits)(GDALDriverH driver));

bool tin_format_is(const tin_format *format, const char *name);

/* The sizes of a field's values, 0 and NaN aside. It starts zeroed. */
typedef struct tin_magnitudes {
    double least;
    double most;
} tin_magnitudes;

void tin_magnitudes_add(tin_magnitudes *sizes, double value);

/* A shapefile stores a real as text of fixed width and decimals. This makes room for all. */
void tin_fit_dbf_field(OGRFieldDefnH field, tin_magnitudes sizes);

/* A failed write shows in ferror. */
void tin_write_2dm(FILE *file, const tin_view *view, const char *name);
void tin_write_dxf(FILE *file, const tin_view *view, const char *name);
void tin_write_obj(FILE *file, const tin_view *view, const char *name);
void tin_write_ply(FILE *file, const tin_view *view, const char *name);
void tin_write_landxml(FILE *file, const tin_view *view, const char *name);

#endif
