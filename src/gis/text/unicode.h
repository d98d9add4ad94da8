/* UTF-16 and UTF-32, in pieces of any length. GDAL recodes only whole strings. */
#pragma once

#include "base/prelude.h"

typedef struct tin_wide_encoding {
    size_t unit_bytes; /* 2 or 4, or 0 for text of single bytes */
    bool is_big_endian;
} tin_wide_encoding;

/* From the start of a file. */
tin_wide_encoding tin_guess_wide_encoding(const char *bytes, size_t count);

/* Appends UTF-8 to `text`, at most half as much again as it takes from `raw`. The bytes of an
 * unfinished character stay there. False at one that Unicode does not have. */
bool tin_decode_wide(tin_wide_encoding encoding, char *raw, size_t *raw_count, char *text,
                     size_t *length);
