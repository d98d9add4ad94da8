#include "job/tile/store.h"

#include "base/random.h"

#define MAGIC "tinsmith"

uint64_t tin_checksum(tin_block block) {
    uint64_t sum = 0;
    for (size_t at = 0; at < block.size; at += sizeof sum) {
        uint64_t word = 0;
        if (block.size - at >= sizeof word)
            memcpy(&word, (const char *)block.bytes + at, sizeof word);
        else
            memcpy(&word, (const char *)block.bytes + at, block.size - at);
        sum += tin_scramble(word + at + 1);
    }
    return sum;
}

void tin_store_write(FILE *file, int format, uint64_t plan, const tin_block *blocks, size_t count) {
    tin_store_header header = {.format = (uint64_t)format, .plan = plan};
    memcpy(header.magic, MAGIC, sizeof header.magic);
    for (size_t i = 0; i < count; i++) {
        header.size[i] = blocks[i].size;
        header.checksum[i] = tin_checksum(blocks[i]);
    }
    fwrite(&header, sizeof header, 1, file);
    for (size_t i = 0; i < count; i++)
        if (blocks[i].size > 0)
            fwrite(blocks[i].bytes, 1, blocks[i].size, file);
}

tin_status tin_fail_as_damaged(tin_context *context) {
    return tin_bad_input(context, "it is damaged or cut short");
}

tin_status tin_store_open(tin_context *context, const char *path, int format, uint64_t plan,
                          tin_store *store) {
    *store = (tin_store){.context = context, .file = tin_open_file(path, "rb")};
    const tin_store_header *header = &store->header;
    uint64_t size = 0;
    if (!store->file || !tin_file_size(store->file, &size))
        return tin_bad_input(context, "it cannot be opened: %s", strerror(errno));
    if (fread(&store->header, sizeof *header, 1, store->file) != 1 ||
        memcmp(header->magic, MAGIC, sizeof header->magic) != 0)
        return tin_fail_as_damaged(context);
    if (header->format != (uint64_t)format)
        return tin_bad_input(
            context, "it is of another format version, or from a machine with another byte order");
    if (header->plan != plan)
        return tin_bad_input(context, "it belongs to another plan");
    uint64_t left = size - sizeof *header;
    for (int i = 0; i < TIN_STORE_BLOCKS; i++) {
        if (header->size[i] > left)
            return tin_fail_as_damaged(context);
        left -= header->size[i];
    }
    return TIN_OK;
}

void tin_store_close(tin_store *store) {
    if (store->file)
        fclose(store->file);
    store->file = NULL;
}

tin_status tin_store_read(const tin_store *store, size_t block, void *bytes, size_t size) {
    uint64_t offset = sizeof store->header;
    for (size_t i = 0; i < block; i++)
        offset += store->header.size[i];
    if (store->header.size[block] != size || !tin_seek(store->file, offset) ||
        fread(bytes, 1, size, store->file) != size ||
        tin_checksum((tin_block){bytes, size}) != store->header.checksum[block])
        return tin_fail_as_damaged(store->context);
    return TIN_OK;
}

tin_status tin_store_load_block(const tin_store *store, size_t block, void *array, size_t *count,
                                size_t size) {
    void *items = NULL;
    *count = store->header.size[block] / size;
    TIN_TRY(tin_resize_block(store->context, array, *count, size));
    memcpy((void *)&items, array, sizeof items);
    return tin_store_read(store, block, items, *count * size);
}

tin_status tin_store_read_text(const tin_store *store, size_t block, char **text) {
    const size_t size = store->header.size[block];
    *text = VSICalloc(size + 1, 1);
    if (!*text)
        return tin_fail(store->context, TIN_ERROR_MEMORY, "out of memory");
    return tin_store_read(store, block, *text, size);
}

tin_status tin_store_read_crs(const tin_store *store, size_t block, tin_session *session,
                              tin_crs *crs) {
    char *wkt = NULL;
    tin_status status = tin_store_read_text(store, block, &wkt);
    if (status == TIN_OK && *wkt)
        status = tin_crs_parse(session, "its CRS", wkt, crs);
    CPLFree(wkt);
    return status;
}
