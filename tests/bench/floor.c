/* What GDAL alone needs for the files: floor INPUT TRIANGLES OUTPUT reads the points of a
 * GeoPackage, and writes that many triangles with the fields of a TIN. */
#include <gdal.h>
#include <ogr_api.h>
#include <ogr_recordbatch.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    WHOLE_FIELDS = 10,
    FIELDS = 17
};

static int64_t read_points(OGRLayerH layer) {
    struct ArrowArrayStream stream;
    struct ArrowArray batch;
    int64_t count = 0;
    if (!OGR_L_GetArrowStream(layer, &stream, (char *[]){"MAX_FEATURES_IN_BATCH=16384", NULL}))
        return 0;
    for (; stream.get_next(&stream, &batch) == 0 && batch.release; batch.release(&batch))
        count += batch.length;
    stream.release(&stream);
    return count;
}

static OGRErr write_triangles(OGRLayerH layer, long count) {
    OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(layer));
    OGRGeometryH triangle = NULL;
    OGRErr error =
        OGR_G_CreateFromWkt(&(char *){"POLYGON Z ((0 0 1,1 0 1,0 1 1,0 0 1))"}, NULL, &triangle);
    OGR_F_SetGeometryDirectly(feature, triangle);
    for (long t = 0; t < count && error == OGRERR_NONE; t++) {
        for (int i = 0; i < FIELDS; i++)
            OGR_F_SetFieldDouble(feature, i, (double)t + 0.1);
        OGR_F_SetFID(feature, OGRNullFID);
        error = OGR_L_CreateFeature(layer, feature);
    }
    OGR_F_Destroy(feature);
    return error;
}

int main(int count, char **arguments) {
    GDALAllRegister();
    GDALDatasetH input =
        count == 4 ? GDALOpenEx(arguments[1], GDAL_OF_VECTOR, NULL, NULL, NULL) : NULL;
    if (!input || read_points(GDALDatasetGetLayer(input, 0)) == 0)
        return 1;
    GDALDatasetH output =
        GDALCreate(GDALGetDriverByName("GPKG"), arguments[3], 0, 0, 0, GDT_Unknown, NULL);
    OGRLayerH layer = GDALDatasetCreateLayer(output, "triangles",
                                             OGR_L_GetSpatialRef(GDALDatasetGetLayer(input, 0)),
                                             wkbPolygon25D, (char *[]){"SPATIAL_INDEX=NO", NULL});
    for (int i = 0; i < FIELDS; i++) {
        OGRFieldDefnH field = OGR_Fld_Create((char[]){(char)('a' + i), '\0'},
                                             i < WHOLE_FIELDS ? OFTInteger : OFTReal);
        OGR_L_CreateField(layer, field, TRUE);
        OGR_Fld_Destroy(field);
    }
    const int failed = GDALDatasetStartTransaction(output, FALSE) != OGRERR_NONE ||
                       write_triangles(layer, strtol(arguments[2], NULL, 10)) != OGRERR_NONE ||
                       GDALDatasetCommitTransaction(output) != OGRERR_NONE;
    GDALClose(output);
    GDALClose(input);
    return failed;
}
