/* Samples that go to a file as they are read. Of each input only a digest stays in memory, which is
 * enough to settle its CRS. */
#pragma once

#include "gis/files.h"
#include "tiling/part.h"

enum {
    TIN_SPOOL_RUN = 1 << 20, /* samples that are handled at once */
    TIN_MAX_SPOOLED_INPUTS = 1 << 20,
    TIN_DIGEST_EXTREMES = 4,
    TIN_DIGEST_SIZE = TIN_DIGEST_EXTREMES + 64
};

/* Starts zeroed, but for the file, which is open for writing and reading. */
typedef struct tin_spool {
    FILE *file;
    size_t count;
    size_t kept;  /* those of the inputs before this one */
    size_t input; /* its place among them */
    /* Its extremes, and of each class of hashes the least: the same in any order of the rows. */
    tin_sample digest[TIN_DIGEST_SIZE];
    double rank[TIN_DIGEST_SIZE];
} tin_spool;

tin_status tin_spool_add(tin_context *context, tin_spool *spool, tin_point at, double z,
                         int64_t id);

/* Forgets the input being read. */
void tin_spool_rewind(tin_spool *spool);

tin_status tin_spool_read(tin_context *context, const tin_spool *spool, size_t first, size_t count,
                          tin_sample *samples);

/* What a tag says: the input, from 0, and the id there, or NaN if that was too large to keep. */
size_t tin_tag_input(int64_t tag);
double tin_tag_id(int64_t tag);
