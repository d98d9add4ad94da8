/* Binary files of a tile folder: a header, and up to eight blocks with a checksum each. */
#pragma once

#include "gis/crs.h"
#include "gis/files.h"

/* Raised when an older release would misread a folder. */
#define TIN_TILE_FORMAT 2
#define TIN_STORE_BLOCKS 8

typedef struct tin_block {
    const void *bytes;
    size_t size;
} tin_block;

#define TIN_ARRAY(items, count) ((tin_block){(items), (count) * sizeof *(items)})
#define TIN_TEXT(text) ((tin_block){(text), strlen(text)})

typedef struct tin_store_header {
    char magic[8];
    uint64_t format; /* which also tells the order of the bytes */
    uint64_t plan;   /* the fingerprint of the plan that it belongs to */
    uint64_t size[TIN_STORE_BLOCKS];
    uint64_t checksum[TIN_STORE_BLOCKS];
} tin_store_header;

typedef struct tin_store {
    tin_context *context;
    FILE *file;
    tin_store_header header;
} tin_store;

uint64_t tin_checksum(tin_block block);

/* A failure shows when the file is closed. */
void tin_store_write(FILE *file, int format, uint64_t plan, const tin_block *blocks, size_t count);

/* Close the store even after a failure. */
tin_status tin_store_open(tin_context *context, const char *path, int format, uint64_t plan,
                          tin_store *store);
void tin_store_close(tin_store *store);

/* Fails unless the block has just `size` bytes. */
tin_status tin_store_read(const tin_store *store, size_t block, void *bytes, size_t size);

/* Resizes the array whose address is given to fit the block, and reads it. */
tin_status tin_store_load_block(const tin_store *store, size_t block, void *array, size_t *count,
                                size_t size);
#define tin_store_load(store, block, array, count)                                                 \
    tin_store_load_block((store), (block), (array), (count), sizeof **(array))

/* For CPLFree, even after a failure. */
tin_status tin_store_read_text(const tin_store *store, size_t block, char **text);

/* From WKT; NULL if the block is empty. */
tin_status tin_store_read_crs(const tin_store *store, size_t block, tin_session *session,
                              tin_crs *crs);

/* For any file that is not as it was written. */
tin_status tin_fail_as_damaged(tin_context *context);
