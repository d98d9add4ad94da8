#include "gis/text/lines.h"

enum {
    CHUNK_BYTES = 1 << 18,
    /* Decoding grows a chunk, and the few bytes left before it, by half at most. */
    BUFFER_BYTES = TIN_MAX_LINE_BYTES + 2 * CHUNK_BYTES
};

static tin_status read_chunk(tin_lines *lines, char *into, size_t *count) {
    tin_session *session = lines->session;
    tin_gdal_forget(session);
    errno = 0;
    *count = VSIFReadL(into, 1, CHUNK_BYTES, lines->file);
    lines->at_end = *count < CHUNK_BYTES;
    if (tin_gdal_failed(session) || tin_read_has_failed(lines->file) ||
        (lines->at_end && (errno == EIO || errno == EISDIR)))
        return tin_bad_input(session->context, "the file is damaged or cut short: %s",
                             tin_gdal_failed(session) ? tin_gdal_cause(session)
                                                      : strerror(errno ? errno : EIO));
    return tin_check_cancel(session->context);
}

static tin_status decode(tin_lines *lines) {
    if (!tin_decode_wide(lines->wide, lines->raw, &lines->raw_count, lines->buffer,
                         &lines->filled) ||
        (lines->at_end && lines->raw_count))
        return tin_bad_input(lines->session->context,
                             "the UTF-16 or UTF-32 text is damaged or cut short");
    return TIN_OK;
}

static tin_status refill(tin_lines *lines) {
    lines->filled -= lines->next;
    memmove(lines->buffer, lines->buffer + lines->next, lines->filled);
    lines->next = 0;
    if (lines->filled >= TIN_MAX_LINE_BYTES)
        return tin_over_limit(
            lines->session->context,
            "line %zu is longer than the limit of %d bytes, or has a quote that is "
            "never closed",
            lines->number + 1, TIN_MAX_LINE_BYTES);
    size_t count = 0;
    if (!lines->wide.unit_bytes) {
        TIN_TRY(read_chunk(lines, lines->buffer + lines->filled, &count));
        lines->filled += count;
        return TIN_OK;
    }
    TIN_TRY(read_chunk(lines, lines->raw + lines->raw_count, &count));
    lines->raw_count += count;
    return decode(lines);
}

static tin_status start_decoding(tin_lines *lines) {
    tin_context *context = lines->session->context;
    lines->raw = tin_allocate(context, CHUNK_BYTES + 8, 1);
    if (!lines->raw)
        return TIN_ERROR_MEMORY;
    memcpy(lines->raw, lines->buffer, lines->filled);
    lines->raw_count = lines->filled;
    lines->filled = 0;
    return decode(lines);
}

tin_status tin_lines_open(tin_session *session, VSILFILE *file, tin_lines *lines) {
    *lines = (tin_lines){.session = session, .file = file};
    lines->buffer = tin_allocate(session->context, BUFFER_BYTES, 1);
    if (!lines->buffer)
        return TIN_ERROR_MEMORY;
    TIN_TRY(read_chunk(lines, lines->buffer, &lines->filled));
    lines->wide = tin_guess_wide_encoding(lines->buffer, lines->filled);
    if (lines->wide.unit_bytes)
        TIN_TRY(start_decoding(lines));
    while (!lines->at_end && lines->filled < TIN_MAX_LINE_BYTES)
        TIN_TRY(refill(lines));
    while (lines->filled >= lines->next + 3 &&
           memcmp(lines->buffer + lines->next, "\xef\xbb\xbf", 3) == 0)
        lines->next += 3;
    return TIN_OK;
}

void tin_lines_close(tin_lines *lines) {
    tin_release(lines->session->context, lines->raw, lines->buffer);
}

tin_lines tin_lines_preview(const tin_lines *lines) {
    tin_lines preview = *lines;
    preview.is_preview = true;
    return preview;
}

static bool separates(char c, char separator) {
    return c == separator || (separator == TIN_BLANKS && c == '\t');
}

/* The quote that closes the cell which opens at `at`, or `end`. */
static const char *closing_quote(const char *at, const char *end) {
    for (at++; at < end; at++) {
        if (*at != '"')
            continue;
        if (at + 1 == end || at[1] != '"')
            return at;
        at++;
    }
    return end;
}

bool tin_row_split(tin_span text, char separator, tin_row *row) {
    row->count = row->separators = 0;
    const char *end = text.end;
    for (const char *at = text.begin; at < end; at++, row->separators++) {
        while (at < end && (*at == ' ' || (*at == '\t' && separator != '\t')))
            at++;
        tin_span cell = {at, at};
        const char *quote = at < end && *at == '"' ? closing_quote(at, end) : NULL;
        if (quote == end)
            return false;
        at = quote ? quote + 1 : at;
        while (at < end && !separates(*at, separator))
            at++;
        cell.end = at;
        if (quote && tin_span_trimmed((tin_span){quote + 1, at}).begin == at)
            cell = (tin_span){cell.begin + 1, quote};
        if (row->separators < TIN_MAX_COLUMNS) {
            row->cell[row->separators] = cell;
            row->count = cell.begin < cell.end ? row->separators + 1 : row->count;
        }
        if (at == end)
            break;
    }
    return true;
}

tin_span tin_row_cell(const tin_row *row, size_t column) {
    return column < row->count ? row->cell[column] : (tin_span){row->line.end, row->line.end};
}

static bool is_comment(const char *at, const char *end) {
    while (at < end && *at == ' ')
        at++;
    /* DOS ends a file with Ctrl-Z. */
    return at < end &&
           (*at == '#' || *at == '\x1a' || (end - at > 1 && *at == '/' && at[1] == '/'));
}

/* The first line end from `at` on. Inside quotes, the first after the quote has closed. */
static const char *line_end(const char *at, const char *end, bool in_quotes) {
    for (; at < end; at++) {
        if ((unsigned char)*at > '"')
            continue;
        if (in_quotes && *at == '"') {
            in_quotes = at + 1 < end && at[1] == '"';
            at += in_quotes;
        } else if (!in_quotes && (*at == '\n' || *at == '\r')) {
            break;
        }
    }
    return at;
}

/* Splits the row at `next`, and finds its end. False if that is not in the buffer. */
static bool take_row(const tin_lines *lines, char separator, tin_row *row, const char **row_end) {
    const char *begin = lines->buffer + lines->next;
    const char *limit = lines->buffer + lines->filled;
    const char *end = line_end(begin, limit, false);
    row->count = row->separators = 0;
    if (!is_comment(begin, end)) {
        while (!tin_row_split((tin_span){begin, end}, separator, row)) {
            if (end == limit)
                return false;
            end = line_end(end, limit, true);
        }
    }
    *row_end = end;
    /* One byte more tells a CR from a CRLF. */
    return lines->at_end || limit - end > 1;
}

tin_status tin_lines_next(tin_lines *lines, char separator, tin_row *row) {
    row->line = (tin_span){NULL, NULL};
    const char *end = NULL;
    while (!take_row(lines, separator, row, &end)) {
        if (lines->is_preview)
            return TIN_OK;
        if (lines->at_end)
            return tin_bad_input(lines->session->context, "a quote on line %zu is never closed",
                                 lines->number + 1);
        TIN_TRY(refill(lines));
    }
    if (lines->next == lines->filled)
        return TIN_OK;
    const char *limit = lines->buffer + lines->filled;
    row->line = (tin_span){lines->buffer + lines->next, end};
    lines->was_unterminated = end == limit;
    if (end < limit)
        end += end[0] == '\r' && end + 1 < limit && end[1] == '\n' ? 2 : 1;
    lines->next = (size_t)(end - lines->buffer);
    lines->number++;
    return TIN_OK;
}

char *tin_span_to_utf8(tin_span text) {
    text = tin_span_trimmed(text);
    const size_t length = (size_t)(text.end - text.begin);
    char *copy = CPLCalloc(length + 1, 1);
    memcpy(copy, text.begin, length);
    char *recoded = tin_to_utf8(copy);
    CPLFree(copy);
    return recoded;
}
