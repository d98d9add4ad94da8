/* Files of the operating system. Paths are UTF-8 on Windows too. A failure sets errno. */
#pragma once

#include "base/prelude.h"

#ifdef _WIN32
#define TIN_SEPARATORS "/\\"
#else
#define TIN_SEPARATORS "/"
#endif

/* On the system's usual disks. */
#if defined(_WIN32) || defined(__APPLE__)
#define TIN_NAMES_IGNORE_CASE true
#else
#define TIN_NAMES_IGNORE_CASE false
#endif

#define TIN_MAX_PATH_BYTES 1500

/* Paths that users give are refused beyond TIN_MAX_PATH_BYTES, so every derived one fits. */
typedef struct tin_path {
    char text[4096];
} tin_path;

tin_path tin_path_join(const char *folder, const char *name);

/* Absolute, and with no link in it. If the file is not there, `path` as it is. */
tin_path tin_path_resolve(const char *path);

typedef enum tin_file_kind {
    TIN_NO_FILE,
    TIN_PLAIN_FILE,
    TIN_FOLDER,
    TIN_PIPE,
    TIN_DEVICE
} tin_file_kind;

/* Of what is behind any links. Two paths with the same volume and index name one file. */
typedef struct tin_file_facts {
    tin_file_kind kind;
    uint64_t volume;
    uint64_t index;
} tin_file_facts;

tin_file_facts tin_look_at(const char *path);
bool tin_is_link(const char *path);

/* As fopen. Give "b" in the mode. */
FILE *tin_open_file(const char *path, const char *mode);
/* For writing and reading. It is gone once it is closed, however the program ends. */
FILE *tin_open_scratch_file(const char *path);
bool tin_seek(FILE *file, uint64_t offset);
bool tin_file_size(FILE *file, uint64_t *size);
bool tin_flush_to_disk(const char *path);

bool tin_remove_file(const char *path);
/* In one step, over any file that is there. */
bool tin_rename(const char *from, const char *to);
/* A second name for the same file. Not every disk has them. */
bool tin_link_file(const char *from, const char *to);
void tin_copy_permissions(const char *from, const char *to);

/* Puts `fresh` in the place of `target`, which is never missing meanwhile if the disk has links.
 * The earlier file becomes `backup`. With no `fresh`, it only goes there. */
bool tin_replace_file(const char *fresh, const char *target, const char *backup);

/* Fails if it is there. */
bool tin_create_folder(const char *path);
/* The path ends in XXXXXX, which becomes a name that was free. */
bool tin_create_unique_folder(tin_path *path);
/* With its parents. True if it is there afterwards. */
bool tin_make_folder(const char *path);
bool tin_can_write_in(const char *folder);
tin_path tin_temporary_folder(void);

/* Whether errno tells of a full disk, which GDAL's drivers do not always pass on. */
bool tin_is_out_of_room(void);

/* What is printed to `file` becomes a string. On Windows it passes through a scratch file, so this
 * is for a page and not for each row. It stays where it is while it is open. */
typedef struct tin_text_stream {
    FILE *file;
    char *text; /* once it is closed; for free(), even after a failure */
    size_t length;
} tin_text_stream;

/* The stream's file, or NULL. */
FILE *tin_text_stream_open(tin_text_stream *stream);
/* False if it is not open, or any text was lost. */
bool tin_text_stream_close(tin_text_stream *stream);
