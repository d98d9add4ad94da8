#include "gis/text/unicode.h"

enum {
    GUESS_BYTES = 1024,
    HIGH_SURROGATES = 0xd800,
    LOW_SURROGATES = 0xdc00,
    SURROGATES_END = 0xe000,
    FIRST_PAIRED = 0x10000,
    LAST_CHARACTER = 0x10ffff
};

/* By the byte-order mark, or by where the zero bytes of mostly Latin text fall. */
tin_wide_encoding tin_guess_wide_encoding(const char *bytes, size_t count) {
    if (count < 4)
        return (tin_wide_encoding){0};
    if (memcmp(bytes, "\xff\xfe\0\0", 4) == 0 || memcmp(bytes, "\0\0\xfe\xff", 4) == 0)
        return (tin_wide_encoding){4, !bytes[0]};
    size_t zeros[2] = {0, 0};
    count = count < GUESS_BYTES ? count : GUESS_BYTES;
    for (size_t i = 0; i < count; i++)
        zeros[i % 2] += bytes[i] == '\0';
    if (memcmp(bytes, "\xff\xfe", 2) == 0 || (zeros[1] > count / 3 && zeros[0] < count / 16 + 1))
        return (tin_wide_encoding){2, false};
    if (memcmp(bytes, "\xfe\xff", 2) == 0 || (zeros[0] > count / 3 && zeros[1] < count / 16 + 1))
        return (tin_wide_encoding){2, true};
    return (tin_wide_encoding){0};
}

static uint32_t unit_at(tin_wide_encoding encoding, const char *bytes) {
    uint32_t unit = 0;
    for (size_t i = 0; i < encoding.unit_bytes; i++)
        unit = unit << 8 | (uint8_t)bytes[encoding.is_big_endian ? i : encoding.unit_bytes - 1 - i];
    return unit;
}

static size_t put_utf8(uint32_t code, char *to) {
    static const uint32_t first_byte[] = {0, 0xc0, 0xe0, 0xf0};
    const size_t more = (size_t)(code >= 0x80) + (code >= 0x800) + (code >= FIRST_PAIRED);
    for (size_t i = more; i > 0; i--, code >>= 6)
        to[i] = (char)(0x80 | (code & 0x3f));
    to[0] = (char)(first_byte[more] | code);
    return more + 1;
}

bool tin_decode_wide(tin_wide_encoding encoding, char *raw, size_t *raw_count, char *text,
                     size_t *length) {
    size_t at = 0;
    for (; *raw_count - at >= encoding.unit_bytes; at += encoding.unit_bytes) {
        uint32_t code = unit_at(encoding, raw + at);
        if (encoding.unit_bytes == 2 && code >= HIGH_SURROGATES && code < LOW_SURROGATES) {
            if (*raw_count - at < 4)
                break;
            at += 2;
            const uint32_t low = unit_at(encoding, raw + at);
            if (low < LOW_SURROGATES || low >= SURROGATES_END)
                return false;
            code = FIRST_PAIRED + ((code - HIGH_SURROGATES) << 10) + (low - LOW_SURROGATES);
        } else if (code > LAST_CHARACTER || (code >= HIGH_SURROGATES && code < SURROGATES_END)) {
            return false;
        }
        *length += put_utf8(code, text + *length);
    }
    *raw_count -= at;
    memmove(raw, raw + at, *raw_count);
    return true;
}
