/* Files of GDAL's file systems, and failures to write as a status. */
#pragma once

#include "base/platform/files.h"
#include "gis/session.h"

bool tin_path_exists(const char *path);
/* The separator after "a.zip" in a path into that archive, or NULL. */
char *tin_find_zip_end(const char *path);

/* Fills `head` with the start of a file, as a string, and returns how many bytes that took. */
size_t tin_file_head(const char *path, char *head, size_t room);

/* The entries of a folder, for CSLDestroy. */
char **tin_folder_names(const char *folder);

/* For a GDAL driver that failed at `doing` something. */
tin_status tin_fail_writing(tin_session *session, const char *doing, const char *format);

tin_status tin_fail_with_errno(tin_context *context, const char *doing);

tin_status tin_file_create(tin_context *context, const char *path, FILE **file);
/* Fails if any write did. */
tin_status tin_file_close(tin_context *context, FILE *file);
tin_status tin_file_write_lines(tin_context *context, const char *path, char **lines);
bool tin_file_copy(const char *from, const char *to);
/* Appends the rest of `from`. */
bool tin_file_pour(FILE *from, FILE *to);
