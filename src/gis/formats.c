#include "gis/formats.h"

/* Where an extension has several drivers, the one named here wins. */
static const tin_format known[] = {
    {"GPKG", "gpkg",
     TIN_IS_EXACT | TIN_HOLDS_METADATA | TIN_NEEDS_A_CRS | TIN_READS_IN_BATCHES | TIN_IS_GEOPACKAGE,
     .layering = TIN_CONTAINER},
    {"ESRI Shapefile", "shp", TIN_IS_EXACT | TIN_MAY_BE_FOLDER | TIN_HAS_DBF,
     .companions = "dbf shx prj cpg qix sbn sbx qpj"},
    {"FlatGeobuf", "fgb", .quirks = TIN_MAY_BE_FOLDER | TIN_INDEX_SORTS | TIN_ENDS_QUIETLY},
    {"GeoJSON", "geojson", .quirks = TIN_IS_GEOJSON | TIN_CRS_BY_CODE},
    {"GeoJSONSeq", "geojsonl", .quirks = TIN_IS_GEOJSON | TIN_IS_LONLAT},
    {"CSV", "csv", TIN_MAY_BE_FOLDER | TIN_IS_TEXT_TABLE | TIN_CRS_IN_PRJ,
     .companions = "csvt prj"},
    {"DXF", "dxf", .mesh = TIN_DXF},
    {"SQLite", "sqlite", .layering = TIN_CONTAINER},
    {"OpenFileGDB", "gdb", TIN_SNAPS_TO_GRID, .layering = TIN_CONTAINER},
    {"GML", "gml", TIN_HOLDS_ONE_CODE, .companions = "xsd gfs", .layering = TIN_MANY_LAYERS},
    {"LIBKML", "kml", TIN_IS_LONLAT | TIN_ALTITUDE_BY_FIELD, .layering = TIN_MANY_LAYERS},
    {"KML", "kml", TIN_IS_LONLAT | TIN_ALTITUDE_BY_OPTION, .layering = TIN_MANY_LAYERS},
    {"2DM", "2dm", TIN_CRS_IN_PRJ, "prj", .mesh = TIN_2DM},
    {"PLY", "ply", .mesh = TIN_PLY},
    {"OBJ", "obj", .mesh = TIN_OBJ},
    {"LandXML", "xml", .mesh = TIN_LANDXML},
    {"LandXML", "landxml", .mesh = TIN_LANDXML},
    {"OGR_VRT", .quirks = TIN_HAS_MEMBERS},
    {"AAIGrid", .companions = "prj"},
    {"EHdr", .companions = "hdr prj"},
    {"ENVI", .quirks = TIN_PADS_RAW_CELLS, "hdr"},
    {"GTX", .nodata = -88.8888},
    {"SIGDEM", .companions = "prj", .nodata = -9999},
    {"netCDF", .quirks = TIN_PADS_NETCDF},
    {"VRT", .quirks = TIN_STORES_NO_CELLS},
    {"MEM", .quirks = TIN_STORES_NO_CELLS},
};

tin_format tin_format_of(GDALDriverH driver) {
    tin_format format = {.name = GDALGetDriverShortName(driver)};
    for (size_t i = 0; i < TIN_COUNT_OF(known); i++)
        format = EQUAL(format.name, known[i].name) ? known[i] : format;
    format.driver = driver;
    return format;
}

bool tin_dataset_has(GDALDatasetH dataset, tin_quirk quirk) {
    return tin_format_of(GDALGetDatasetDriver(dataset)).quirks & quirk;
}

static bool ends_with_extension(const char *path, const char *extension) {
    const size_t length = strlen(extension);
    const char *end = path + strlen(path);
    return (size_t)(end - path) > length && *(end - length - 1) == '.' &&
           EQUAL(end - length, extension);
}

static bool creates_vectors(GDALDriverH driver) {
    return driver && GDALGetMetadataItem(driver, GDAL_DCAP_VECTOR, NULL) &&
           GDALGetMetadataItem(driver, GDAL_DCAP_CREATE, NULL);
}

static char **extensions_of(GDALDriverH driver) {
    const char *extensions = GDALGetMetadataItem(driver, GDAL_DMD_EXTENSIONS, NULL);
    return CSLTokenizeString(extensions ? extensions : "");
}

static GDALDriverH driver_for_path(const char *path, bool (*fits)(GDALDriverH driver)) {
    GDALDriverH found = NULL;
    for (int i = 0; i < GDALGetDriverCount() && !found; i++) {
        GDALDriverH driver = GDALGetDriver(i);
        char **extensions = fits(driver) ? extensions_of(driver) : NULL;
        for (char **extension = extensions; extension && *extension; extension++)
            found = ends_with_extension(path, *extension) ? driver : found;
        CSLDestroy(extensions);
    }
    return found;
}

static bool find_known(const char *name, const char *path, tin_format *format) {
    for (size_t i = 0; i < TIN_COUNT_OF(known); i++) {
        if (!known[i].extension[0] ||
            (name ? !EQUAL(name, known[i].name) : !ends_with_extension(path, known[i].extension)))
            continue;
        *format = known[i];
        format->driver =
            format->mesh && format->mesh != TIN_DXF ? NULL : GDALGetDriverByName(format->name);
        if (format->mesh || creates_vectors(format->driver))
            return true;
    }
    return false;
}

tin_status tin_format_find(tin_context *context, const char *name, const char *path,
                           tin_format *format) {
    if (find_known(name, path, format))
        return TIN_OK;
    GDALDriverH driver = name ? GDALGetDriverByName(name) : driver_for_path(path, creates_vectors);
    if (!creates_vectors(driver) && name)
        return tin_bad_option(
            context,
            "-f: \"%s\" is not 2DM, PLY, OBJ, LandXML or a vector format that GDAL can "
            "create (see ogrinfo --formats)",
            name);
    if (!driver)
        return tin_bad_option(context,
                              "%s: its name does not tell the format; end it in .gpkg, .shp, .fgb, "
                              ".geojson, .csv, .dxf, .2dm, .ply, .obj or .xml, or give -f",
                              path);
    if (find_known(GDALGetDriverShortName(driver), path, format))
        return TIN_OK;
    char **extensions = extensions_of(driver);
    *format = (tin_format){.name = GDALGetDriverShortName(driver), .driver = driver};
    CPLStrlcpy(format->extension, CSLGetField(extensions, 0), sizeof format->extension);
    CSLDestroy(extensions);
    if (GDALGetMetadataItem(driver, GDAL_DCAP_MULTIPLE_VECTOR_LAYERS, NULL))
        format->layering = TIN_MANY_LAYERS;
    if (!format->extension[0])
        return tin_bad_option(
            context,
            "-f: %s writes no file, so its output cannot be checked and then put in "
            "place; write a GeoPackage and load that with ogr2ogr",
            format->name);
    return TIN_OK;
}

static bool creates_rasters(GDALDriverH driver) {
    return driver && GDALGetMetadataItem(driver, GDAL_DCAP_RASTER, NULL) &&
           (GDALGetMetadataItem(driver, GDAL_DCAP_CREATE, NULL) ||
            GDALGetMetadataItem(driver, GDAL_DCAP_CREATECOPY, NULL));
}

tin_status tin_raster_format_find(tin_context *context, const char *name, const char *path,
                                  tin_format *format) {
    const bool is_tiff = !*CPLGetExtension(path) || STARTS_WITH_CI(CPLGetExtension(path), "tif");
    GDALDriverH driver = name || is_tiff ? GDALGetDriverByName(name ? name : "GTiff")
                                         : driver_for_path(path, creates_rasters);
    if (!creates_rasters(driver))
        return tin_bad_option(
            context,
            "%s names no raster format that GDAL can create; end the output in .tif, "
            "or give -f. For values at points, give --at",
            name ? name : path);
    *format = tin_format_of(driver);
    const char *extension = GDALGetMetadataItem(driver, GDAL_DMD_EXTENSION, NULL);
    CPLStrlcpy(format->extension, extension && *extension ? extension : "tif",
               sizeof format->extension);
    if (format->quirks & TIN_STORES_NO_CELLS)
        return tin_bad_option(context, "%s stores no cells; write a GeoTIFF", format->name);
    return TIN_OK;
}
