#include "gis/write/formats.h"

#include <cpl_string.h>
#include <math.h>

/* Where an extension has several drivers, the one named here wins. */
static const tin_format known[] = {
    {"GPKG", "gpkg", TIN_CONTAINER, .is_exact = true},
    {"ESRI Shapefile", "shp", TIN_ONE_LAYER, .is_exact = true, .may_be_folder = true,
     .companions = "shx dbf prj cpg qix sbn sbx qpj"},
    {"FlatGeobuf", "fgb", TIN_ONE_LAYER, .may_be_folder = true},
    {"GeoJSON", "geojson", .layering = TIN_ONE_LAYER},
    {"CSV", "csv", TIN_ONE_LAYER, .may_be_folder = true, .companions = "csvt prj"},
    {"DXF", "dxf", .write_mesh = tin_write_dxf},
    {"SQLite", "sqlite", .layering = TIN_CONTAINER},
    {"OpenFileGDB", "gdb", .layering = TIN_CONTAINER},
    {"GML", "gml", TIN_MANY_LAYERS, .companions = "xsd gfs"},
    {"LIBKML", "kml", .layering = TIN_MANY_LAYERS},
    {"2DM", "2dm", .write_mesh = tin_write_2dm, .companions = "prj"},
    {"PLY", "ply", .write_mesh = tin_write_ply},
    {"OBJ", "obj", .write_mesh = tin_write_obj},
    {"LandXML", "xml", .write_mesh = tin_write_landxml},
    {"LandXML", "landxml", .write_mesh = tin_write_landxml},
};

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

GDALDriverH tin_driver_for_path(const char *path, bool (*fits)(GDALDriverH driver)) {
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
        if (name ? !EQUAL(name, known[i].name) : !ends_with_extension(path, known[i].extension))
            continue;
        *format = known[i];
        format->driver = format->write_mesh && !tin_format_is(format, "DXF")
                             ? NULL
                             : GDALGetDriverByName(format->name);
        return format->write_mesh || creates_vectors(format->driver);
    }
    return false;
}

tin_status tin_format_find(tin_context *context, const char *name, const char *path,
                           tin_format *format) {
    if (find_known(name, path, format))
        return TIN_OK;
    GDALDriverH driver =
        name ? GDALGetDriverByName(name) : tin_driver_for_path(path, creates_vectors);
    if (!creates_vectors(driver) && name)
        return tin_fail(context, TIN_ERROR_OPTION,
                        "-f: \"%s\" is not 2DM, PLY, OBJ, LandXML or a vector format that GDAL can "
                        "create (see ogrinfo --formats)",
                        name);
    if (!driver)
        return tin_fail(context, TIN_ERROR_OPTION,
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
        return tin_fail(context, TIN_ERROR_OPTION,
                        "-f: %s writes no file, so its output cannot be checked and then put in "
                        "place; write a GeoPackage and load that with ogr2ogr",
                        format->name);
    return TIN_OK;
}

bool tin_format_is(const tin_format *format, const char *name) {
    return EQUAL(format->name, name);
}

void tin_magnitudes_add(tin_magnitudes *sizes, double value) {
    if (value == 0 || !isfinite(value))
        return;
    sizes->least = sizes->most > 0 ? fmin(sizes->least, fabs(value)) : fabs(value);
    sizes->most = fmax(sizes->most, fabs(value));
}

/* Values far below the largest, such as residuals of mere rounding, get fewer than 17 digits. */
void tin_fit_dbf_field(OGRFieldDefnH field, tin_magnitudes sizes) {
    if (sizes.most == 0)
        return;
    const int widest = 254;
    const int whole = (int)floor(log10(sizes.most)) + 1;
    const int smallest = MAX((int)floor(log10(sizes.least)) + 1, whole - 12);
    const int decimals = MIN(MAX(17 - smallest, 1), widest / 2);
    OGR_Fld_SetWidth(field, MIN(MAX(whole, 1) + decimals + 3, widest));
    OGR_Fld_SetPrecision(field, decimals);
}
