#include "gis/files.h"

bool tin_path_exists(const char *path) {
    VSIStatBufL about;
    return VSIStatExL(path, &about, VSI_STAT_EXISTS_FLAG) == 0;
}

char *tin_find_zip_end(const char *path) {
    for (char *end = NULL; (end = tin_find_any_case(path, ".zip")); path = end) {
        end += strlen(".zip");
        if (*end && strchr(TIN_SEPARATORS, *end))
            return end;
    }
    return NULL;
}

tin_status tin_fail_with_errno(tin_context *context, const char *doing) {
    return tin_bad_output(context, "%s: %s", doing, strerror(errno ? errno : EIO));
}

tin_status tin_file_create(tin_context *context, const char *path, FILE **file) {
    *file = tin_open_file(path, "wb");
    return *file ? TIN_OK : tin_fail_with_errno(context, "it cannot be created");
}

tin_status tin_file_close(tin_context *context, FILE *file) {
    const bool failed = ferror(file);
    return fclose(file) != 0 || failed ? tin_fail_with_errno(context, "writing failed") : TIN_OK;
}

tin_status tin_file_write_lines(tin_context *context, const char *path, char **lines) {
    FILE *file = NULL;
    TIN_TRY(tin_file_create(context, path, &file));
    for (; *lines; lines++)
        fprintf(file, "%s\n", *lines);
    return tin_file_close(context, file);
}

bool tin_file_pour(FILE *from, FILE *to) {
    char buffer[1 << 16];
    for (size_t count = 0; (count = fread(buffer, 1, sizeof buffer, from)) > 0;)
        if (fwrite(buffer, 1, count, to) != count)
            return false;
    return !ferror(from);
}

size_t tin_file_head(const char *path, char *head, size_t room) {
    VSILFILE *file = VSIFOpenL(path, "rb");
    const size_t length = file ? VSIFReadL(head, 1, room - 1, file) : 0;
    if (file)
        VSIFCloseL(file);
    head[length] = '\0';
    return length;
}

char **tin_folder_names(const char *folder) {
    char **all = VSIReadDir(folder);
    char **names = NULL;
    for (char **name = all; name && *name; name++)
        if (!EQUAL(*name, ".") && !EQUAL(*name, ".."))
            names = CSLAddString(names, *name);
    CSLDestroy(all);
    return names;
}

tin_status tin_fail_writing(tin_session *session, const char *doing, const char *format) {
    return tin_bad_output(session->context, "%s as %s failed: %s", doing, format,
                          tin_is_out_of_room() ? strerror(errno) : tin_gdal_cause(session));
}

bool tin_file_copy(const char *from, const char *to) {
    VSILFILE *source = VSIFOpenL(from, "rb");
    VSILFILE *target = source ? VSIFOpenL(to, "wb") : NULL;
    char buffer[1 << 16];
    bool copied = target != NULL;
    for (size_t count = 0; copied && (count = VSIFReadL(buffer, 1, sizeof buffer, source)) > 0;)
        copied = VSIFWriteL(buffer, 1, count, target) == count;
    copied = copied && !tin_read_has_failed(source);
    if (source)
        VSIFCloseL(source);
    return target && VSIFCloseL(target) == 0 && copied;
}
