#include "gis/read/damage.h"

#include "gis/files.h"
#include "gis/formats.h"

#include <zlib.h>

static uint64_t little_endian(const char *bytes, int count) {
    uint64_t value = 0;
    while (count-- > 0)
        value = value << 8 | (unsigned char)bytes[count];
    return value;
}

static tin_status check_size(tin_context *context, const char *path, double needed) {
    VSIStatBufL about;
    if (VSIStatL(path, &about) != 0 || (double)about.st_size >= needed)
        return TIN_OK;
    return tin_bad_input(context, "it is cut short: it has %.0f of %.0f bytes",
                         (double)about.st_size, needed);
}

/* GDAL opens a shapefile that has lost its table, and lists only the files that it could read. */
static tin_status check_shapefile(tin_context *context, GDALDatasetH dataset, OGRLayerH layer) {
    const char *name = OGR_L_GetName(layer);
    char **files = GDALGetFileList(dataset);
    bool has_shapes = false;
    GIntBig rows = -1;
    for (char **file = files; file && *file; file++) {
        char head[9];
        if (!EQUAL(CPLGetBasename(*file), name))
            continue;
        has_shapes |= EQUAL(CPLGetExtension(*file), "shp");
        if (EQUAL(CPLGetExtension(*file), "dbf") && tin_file_head(*file, head, sizeof head) == 8)
            rows = (GIntBig)little_endian(head + 4, 4);
    }
    CSLDestroy(files);
    const GIntBig shapes = OGR_L_GetFeatureCount(layer, FALSE);
    if (has_shapes && rows < 0)
        return tin_bad_input(context, "%s.dbf is missing or damaged", name);
    if (has_shapes && rows < shapes)
        return tin_bad_input(
            context,
            "%s.dbf is damaged or belongs to another file: it has %lld rows for %lld shapes", name,
            rows, shapes);
    return TIN_OK;
}

tin_status tin_check_layer(tin_session *session, GDALDatasetH dataset, OGRLayerH layer) {
    if (tin_dataset_has(dataset, TIN_HAS_DBF))
        return check_shapefile(session->context, dataset, layer);
    if (tin_dataset_has(dataset, TIN_HAS_MEMBERS)) {
        OGR_L_GetLayerDefn(layer); /* this opens them */
        if (GDALDatasetGetLayerCount(dataset) == 1)
            return tin_check_read(session);
        if (tin_gdal_failed(session))
            tin_warn(session, "a layer of %s may be incomplete: %s", GDALGetDescription(dataset),
                     session->gdal_error);
    }
    const GIntBig count =
        tin_dataset_has(dataset, TIN_ENDS_QUIETLY) ? OGR_L_GetFeatureCount(layer, FALSE) : 0;
    OGRFeatureH last = count > 0 ? OGR_L_GetFeature(layer, count - 1) : NULL;
    OGR_F_Destroy(last);
    if (count > 0 && !last)
        return tin_bad_input(session->context,
                             "it is cut short: the last of its %lld features is missing", count);
    OGR_L_ResetReading(layer);
    return TIN_OK;
}

/* The header of a classic netCDF file. Past its end, all reads as 0. */
typedef struct cdf {
    VSILFILE *file;
    size_t count_bytes;
} cdf;

static uint64_t cdf_number(const cdf *c, size_t size) {
    unsigned char bytes[8] = {0};
    uint64_t value = 0;
    VSIFReadL(bytes, 1, size, c->file);
    for (size_t i = 0; i < size; i++)
        value = value << 8 | bytes[i];
    return value;
}

static void cdf_skip_array(const cdf *c, uint64_t item_bytes) {
    const uint64_t bytes = cdf_number(c, c->count_bytes) * item_bytes;
    VSIFSeekL(c->file, VSIFTellL(c->file) + (bytes + 3) / 4 * 4, SEEK_SET);
}

static uint64_t cdf_list(const cdf *c) {
    cdf_number(c, 4);
    return cdf_number(c, c->count_bytes);
}

static void cdf_skip_attributes(const cdf *c) {
    static const uint64_t type_bytes[] = {0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    for (uint64_t left = cdf_list(c); left > 0 && !tin_read_has_stopped(c->file); left--) {
        cdf_skip_array(c, 1);
        cdf_skip_array(c, type_bytes[cdf_number(c, 4) % TIN_COUNT_OF(type_bytes)]);
    }
}

/* Where its variables end, less any padding. Those along the unlimited dimension come last. */
static double cdf_size(cdf c) {
    const uint64_t version = cdf_number(&c, 4) - ('C' << 24 | 'D' << 16 | 'F' << 8);
    if (version != 1 && version != 2 && version != 5)
        return 0;
    c.count_bytes = version == 5 ? 8 : 4;
    const double records = (double)cdf_number(&c, c.count_bytes);
    uint64_t unlimited = UINT64_MAX;
    for (uint64_t i = 0, count = cdf_list(&c); i < count && !tin_read_has_stopped(c.file); i++) {
        cdf_skip_array(&c, 1);
        unlimited = cdf_number(&c, c.count_bytes) == 0 ? i : unlimited;
    }
    cdf_skip_attributes(&c);
    double end = 0, record_bytes = 0;
    for (uint64_t left = cdf_list(&c); left > 0 && !tin_read_has_stopped(c.file); left--) {
        cdf_skip_array(&c, 1);
        bool is_record = false;
        for (uint64_t rank = cdf_number(&c, c.count_bytes);
             rank > 0 && !tin_read_has_stopped(c.file); rank--)
            is_record |= cdf_number(&c, c.count_bytes) == unlimited;
        cdf_skip_attributes(&c);
        cdf_number(&c, 4);
        const double bytes = (double)cdf_number(&c, c.count_bytes);
        const double begin = (double)cdf_number(&c, version == 1 ? 4 : 8);
        end = MAX(end, begin + bytes);
        record_bytes += is_record ? bytes : 0;
    }
    return end - 3 +
           (record_bytes > 0 && records < UINT32_MAX ? (records - 1) * (record_bytes - 3) : 0);
}

tin_status tin_check_raster(tin_context *context, GDALDatasetH dataset) {
    char **files = GDALGetFileList(dataset);
    const tin_path path = tin_path_join("", CSLGetField(files, 0));
    CSLDestroy(files);
    double needed = 0;
    char **header =
        tin_dataset_has(dataset, TIN_PADS_RAW_CELLS) ? GDALGetMetadata(dataset, "ENVI") : NULL;
    if (header && !CPLFetchBool((CSLConstList)header, "file_compression", false))
        needed = CPLAtof(CSLFetchNameValueDef(header, "header_offset", "0")) +
                 (double)GDALGetRasterXSize(dataset) * GDALGetRasterYSize(dataset) *
                     GDALGetRasterCount(dataset) *
                     GDALGetDataTypeSizeBytes(GDALGetRasterDataType(GDALGetRasterBand(dataset, 1)));
    VSILFILE *file = tin_dataset_has(dataset, TIN_PADS_NETCDF) ? VSIFOpenL(path.text, "rb") : NULL;
    if (file) {
        needed = cdf_size((cdf){.file = file});
        VSIFCloseL(file);
    }
    return check_size(context, path.text, needed);
}

static uint64_t crc_of(const char *path) {
    VSILFILE *file = VSIFOpenL(path, "rb");
    unsigned char buffer[1 << 16];
    uLong crc = 0;
    for (size_t count = 0; file && (count = VSIFReadL(buffer, 1, sizeof buffer, file)) > 0;)
        crc = crc32(crc, buffer, (uInt)count);
    if (file)
        VSIFCloseL(file);
    return crc;
}

/* The places in a zip file's last record, and in an entry of its central directory. */
#define END_BYTES 22
#define END_DIRECTORY 16
#define MOST_COMMENT 0xffff
#define ENTRY_BYTES 46
#define ENTRY_METHOD 10
#define ENTRY_CRC 16
#define ENTRY_LENGTHS 28

static bool seek_directory(VSILFILE *file) {
    char tail[END_BYTES + MOST_COMMENT];
    VSIFSeekL(file, 0, SEEK_END);
    VSIFSeekL(file, VSIFTellL(file) - MIN(VSIFTellL(file), sizeof tail), SEEK_SET);
    for (size_t end = VSIFReadL(tail, 1, sizeof tail, file); end >= END_BYTES; end--)
        if (memcmp(tail + end - END_BYTES, "PK\5\6", 4) == 0)
            return VSIFSeekL(file, little_endian(tail + end - END_BYTES + END_DIRECTORY, 4),
                             SEEK_SET) == 0;
    return false;
}

/* GDAL checks a member's CRC only as it inflates it, so stored ones are checked here. */
tin_status tin_check_archive(tin_context *context, const char *path) {
    tin_path root = tin_path_join("", path);
    char *end = STARTS_WITH(path, "/vsizip/") ? tin_find_any_case(root.text, ".zip") : NULL;
    if (!end)
        return TIN_OK;
    end += strlen(".zip");
    const tin_path stem =
        tin_path_join("", *end == '/' && end[1] ? CPLResetExtension(end + 1, "") : "");
    *end = '\0';
    VSILFILE *file = VSIFOpenL(root.text + strlen("/vsizip/"), "rb");
    tin_status status = TIN_OK;
    char entry[ENTRY_BYTES];
    for (bool has_more = file && seek_directory(file);
         has_more && status == TIN_OK && VSIFReadL(entry, sizeof entry, 1, file) == 1 &&
         memcmp(entry, "PK\1\2", 4) == 0;) {
        char name[TIN_MAX_PATH_BYTES] = "";
        const uint64_t length = little_endian(entry + ENTRY_LENGTHS, 2);
        const uint64_t next = VSIFTellL(file) + length +
                              little_endian(entry + ENTRY_LENGTHS + 2, 2) +
                              little_endian(entry + ENTRY_LENGTHS + 4, 2);
        VSIFReadL(name, 1, MIN(length, sizeof name - 1), file);
        const tin_path member = tin_path_join(root.text, name);
        if (little_endian(entry + ENTRY_METHOD, 2) == 0 && STARTS_WITH(name, stem.text) &&
            tin_path_exists(member.text) &&
            crc_of(member.text) != little_endian(entry + ENTRY_CRC, 4))
            status = tin_bad_input(context, "it is damaged: the CRC of %s is wrong", name);
        has_more = VSIFSeekL(file, next, SEEK_SET) == 0;
    }
    if (file)
        VSIFCloseL(file);
    return status;
}
