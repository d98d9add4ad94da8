/* Streams a text file as lines of cells, whatever its encoding and line ends. */
#pragma once

#include "gis/text/number.h"
#include "gis/text/unicode.h"

#define TIN_MAX_LINE_BYTES (1 << 20)
#define TIN_MAX_COLUMNS 4096

/* As a separator: any run of blanks. */
#define TIN_BLANKS ' '

/* UTF-16 and UTF-32 arrive as UTF-8; other bytes stay as they are. */
typedef struct tin_lines {
    tin_session *session;
    VSILFILE *file;
    char *buffer;
    size_t next; /* where the next line starts */
    size_t filled;
    bool at_end;
    bool is_preview;
    tin_wide_encoding wide;
    char *raw;
    size_t raw_count;
    size_t number; /* of the last line, from 1 */
    bool was_unterminated;
} tin_lines;

typedef struct tin_row {
    tin_span line; /* `begin` is NULL at the end of the file */
    size_t count;  /* without empty cells at the end */
    size_t separators;
    tin_span cell[TIN_MAX_COLUMNS];
} tin_row;

/* The file stays the caller's. Close the lines even after a failure. */
tin_status tin_lines_open(tin_session *session, VSILFILE *file, tin_lines *lines);
void tin_lines_close(tin_lines *lines);

/* A cursor over the lines that are in memory, which leaves `lines` where it is. */
tin_lines tin_lines_preview(const tin_lines *lines);

/* The row lasts until the next call. Quoted cells may span lines; a comment has no cells. */
tin_status tin_lines_next(tin_lines *lines, char separator, tin_row *row);

/* False if a quote is still open at the end of `text`. */
bool tin_row_split(tin_span text, char separator, tin_row *row);

/* An empty span past the last cell. */
tin_span tin_row_cell(const tin_row *row, size_t column);

/* A trimmed copy in UTF-8, for CPLFree.   */
char *tin_span_to_utf8(tin_span text);
