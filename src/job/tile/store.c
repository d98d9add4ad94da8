#include "job/tile/store.h"

#include "base/random.h"

#define MAGIC "tinsmith"

uint64_t tin_checksum(tin_block block, size_t offset) {
    uint64_t sum = 0;
    for (size_t at = 0; at < block.size; at += sizeof sum) {
        uint64_t word = 0;
        memcpy(&word, (const char *)block.bytes + at, sizeof word);
        sum += tin_scramble(word + offset + at + 1);
    }
    return sum;
}

tin_status tin_store_write(tin_context *context, const char *path, uint64_t plan,
                           const tin_block *blocks, size_t count) {
    tin_store_header header = {.format = TIN_TILE_FORMAT, .plan = plan};
    memcpy(header.magic, MAGIC, sizeof header.magic);
    for (size_t i = 0; i < count; i++) {
        header.size[i] = blocks[i].size;
        header.checksum[i] = tin_checksum(blocks[i], 0);
    }
    FILE *file = NULL;
    TIN_TRY(tin_file_create(context, path, &file));
    fwrite(&header, sizeof header, 1, file);
    for (size_t i = 0; i < count; i++)
        fwrite(blocks[i].bytes, 1, blocks[i].size, file);
    return tin_file_close(context, file);
}

tin_status tin_fail_as_damaged(tin_context *context) {
    return tin_bad_input(context, "it is damaged or cut short");
}

tin_status tin_store_open(tin_context *context, const char *path, uint64_t plan, tin_store *store) {
    *store = (tin_store){.context = context, .file = tin_open_file(path, "rb")};
    const tin_store_header *header = &store->header;
    uint64_t size = 0;
    if (!store->file || !tin_file_size(store->file, &size))
        return tin_bad_input(context, "it cannot be opened: %s", strerror(errno));
    if (fread(&store->header, sizeof *header, 1, store->file) != 1 ||
        memcmp(header->magic, MAGIC, sizeof header->magic) != 0)
        return tin_fail_as_damaged(context);
    if (header->format != TIN_TILE_FORMAT)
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
        tin_checksum((tin_block){bytes, size}, 0) != store->header.checksum[block])
        return tin_fail_as_damaged(store->context);
    return TIN_OK;
}
