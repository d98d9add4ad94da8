/* The one table of formats, with all in which they differ, as GDAL 3.6 reads and writes them. */
#pragma once

#include "gis/session.h"

typedef enum tin_layering {
    TIN_ONE_LAYER,   /* further layers become sibling files */
    TIN_MANY_LAYERS, /* written all at once */
    TIN_CONTAINER    /* layers can be added to a file that exists */
} tin_layering;

/* The formats that we read or write ourselves. They hold only triangles. */
typedef enum tin_mesh_syntax {
    TIN_NO_MESH,
    TIN_2DM,
    TIN_DXF,
    TIN_LANDXML,
    TIN_OBJ,
    TIN_PLY
} tin_mesh_syntax;

typedef enum tin_quirk {
    TIN_IS_EXACT = 1 << 0,       /* it keeps every bit, and reports every failed write */
    TIN_MAY_BE_FOLDER = 1 << 1,  /* a name with no extension is a folder for its files */
    TIN_HAS_DBF = 1 << 2,        /* several files; reals are text of a fixed width */
    TIN_HOLDS_METADATA = 1 << 3, /* of layers; the others need a sidecar */
    TIN_NEEDS_A_CRS = 1 << 4,    /* given none, it would claim to be geographic */
    TIN_CRS_IN_PRJ = 1 << 5,     /* it has no place for one, but its readers look there */
    TIN_CRS_BY_CODE = 1 << 6,    /* the driver leaves out a CRS with no EPSG code */
    TIN_IS_GEOJSON = 1 << 7,     /* it claims WGS 84 if no CRS is named, and has fixed decimals */
    TIN_IS_TEXT_TABLE = 1 << 8,  /* geometry is a column, and the driver's WKT drops digits */
    TIN_SNAPS_TO_GRID = 1 << 9,  /* by default a coarse one */
    TIN_INDEX_SORTS = 1 << 10,   /* the features lose their order */
    TIN_ENDS_QUIETLY = 1 << 11, /* a file cut between features raises no error; its count is true */
    TIN_READS_IN_BATCHES = 1 << 12, /* quickly, as Arrow arrays */
    TIN_HAS_MEMBERS = 1 << 13,      /* other files, whose absence does not stop it from opening */
    TIN_PADS_RAW_CELLS = 1 << 14,   /* these two read 0 where the file is cut short */
    TIN_PADS_NETCDF = 1 << 15,
    TIN_STORES_NO_CELLS = 1 << 16,
    TIN_IS_LONLAT = 1 << 17, /* the driver converts x and y to WGS 84, but not Z to metres */
    TIN_ALTITUDE_BY_FIELD = 1 << 18, /* viewers of these two drape it, unless told otherwise */
    TIN_ALTITUDE_BY_OPTION = 1 << 19,
    TIN_HOLDS_ONE_CODE = 1 << 20, /* as its CRS; a compound one seldom has any */
    TIN_IS_GEOPACKAGE = 1 << 21   /* so a TIN's rows can go in without the driver */
} tin_quirk;

typedef struct tin_format {
    const char *name;
    char extension[16]; /* empty for one that is not written as vectors */
    unsigned quirks;
    const char *companions; /* extensions of files that belong to one of this format */
    tin_layering layering;
    tin_mesh_syntax mesh;
    double nodata;      /* the only one that a raster format knows, or 0 */
    GDALDriverH driver; /* NULL if only we write it */
} tin_format;

/* What the table knows of a driver; often nothing. */
tin_format tin_format_of(GDALDriverH driver);
bool tin_dataset_has(GDALDatasetH dataset, tin_quirk quirk);

/* A format to write vectors or rasters in: by `name` if that is given, and else by how `path` ends.
 */
tin_status tin_format_find(tin_context *context, const char *name, const char *path,
                           tin_format *format);
tin_status tin_raster_format_find(tin_context *context, const char *name, const char *path,
                                  tin_format *format);
