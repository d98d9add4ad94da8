#include "job/tile/folder.h"

_Static_assert(sizeof(tin_node_record) == 32 && sizeof(tin_census) == 72 &&
                   sizeof(tin_window) == 48,
               "a stored record has changed, which takes a new TIN_TILE_FORMAT");

enum {
    OUTLINE,
    NODES,
    CENSUS,
    SOURCES,
    HULL,
    GRID,
    WINDOWS
};

tin_path tin_folder_file(const char *folder, uint32_t index, const char *kind) {
    return tin_path_join(folder, CPLSPrintf(TIN_TILES_NAME "/%u.%s", index + 1, kind));
}

static tin_status stage(const tin_folder *folder, const char *path,
                        tin_status (*fill)(void *user, FILE *file), void *user,
                        tin_staging *staging) {
    tin_context *context = tin_folder_context(folder);
    FILE *file = NULL;
    TIN_TRY(tin_staging_plan(tin_folder_session(folder), path, true, staging));
    TIN_TRY(tin_staging_begin(staging));
    TIN_TRY(tin_file_create(context, tin_path_join(staging->fresh.text, staging->name.text).text,
                            &file));
    const tin_status status = fill(user, file);
    if (status != TIN_OK) {
        fclose(file);
        return status;
    }
    TIN_TRY(tin_file_close(context, file));
    return tin_staging_commit(staging);
}

tin_status tin_folder_stage(const tin_folder *folder, tin_path path,
                            tin_status (*fill)(void *user, FILE *file), void *user) {
    tin_staging staging = {0};
    const tin_status status = stage(folder, path.text, fill, user, &staging);
    tin_staging_end(&staging);
    return status == TIN_ERROR_OUTPUT ? tin_blame(tin_folder_session(folder), path.text, status)
                                      : status;
}

typedef struct contents {
    int format;
    uint64_t print;
    const tin_block *blocks;
    size_t count;
} contents;

static tin_status write_contents(void *user, FILE *file) {
    const contents *c = user;
    tin_store_write(file, c->format, c->print, c->blocks, c->count);
    return TIN_OK;
}

tin_status tin_folder_put(const tin_folder *folder, tin_path path, uint64_t print,
                          const tin_block *blocks, size_t count) {
    return tin_folder_stage(folder, path, write_contents,
                            &(contents){folder->format, print, blocks, count});
}

tin_status tin_folder_get(const tin_folder *folder, tin_path path, uint64_t print,
                          tin_status (*load)(void *user, const tin_store *store), void *user) {
    tin_store store;
    tin_status status =
        tin_store_open(tin_folder_context(folder), path.text, folder->format, print, &store);
    if (load)
        TIN_THEN(status, load(user, &store));
    tin_store_close(&store);
    return tin_blame(tin_folder_session(folder), path.text, status);
}

tin_status tin_folder_write_tree(tin_folder *folder) {
    const tin_tree *tree = &folder->tree;
    TIN_TRY(tin_resize(tree->context, &folder->record, tree->node_count));
    for (uint32_t i = 0; i < tree->node_count; i++)
        folder->record[i] = (tin_node_record){.cut = tree->node[i].cut, .axis = tree->node[i].axis};
    folder->tree_print = folder->fingerprint + folder->census.checksum;
    const tin_block blocks[] = {[OUTLINE] = TIN_ARRAY(tree->outline.corner, tree->outline.count),
                                [NODES] = TIN_ARRAY(folder->record, tree->node_count),
                                [CENSUS] = TIN_ARRAY(&folder->census, 1),
                                [SOURCES] =
                                    TIN_ARRAY(folder->source_census, folder->input.source_count),
                                [HULL] = TIN_ARRAY(folder->hull.corner, folder->hull.count),
                                [GRID] = TIN_ARRAY(&folder->grid, 1),
                                [WINDOWS] = TIN_ARRAY(folder->window, folder->window_count)};
    return tin_folder_put(folder, tin_path_join(folder->path, TIN_TREE_NAME), folder->fingerprint,
                          blocks, TIN_COUNT_OF(blocks));
}

static tin_status read_census(tin_folder *folder, const tin_store *store) {
    size_t sources = 0;
    size_t windows = 0;
    TIN_TRY(tin_store_read(store, CENSUS, &folder->census, sizeof folder->census));
    TIN_TRY(tin_store_load(store, SOURCES, &folder->source_census, &sources));
    TIN_TRY(tin_store_load(store, HULL, &folder->hull.corner, &folder->hull.count));
    TIN_TRY(tin_store_read(store, GRID, &folder->grid, sizeof folder->grid));
    TIN_TRY(tin_store_load(store, WINDOWS, &folder->window, &windows));
    folder->window_count = (uint32_t)windows;
    folder->tree_print += folder->census.checksum;
    return sources == folder->input.source_count ? TIN_OK : tin_fail_as_damaged(store->context);
}

static tin_status read_tree(void *user, const tin_store *store) {
    tin_folder *folder = user;
    tin_tree *tree = &folder->tree;
    size_t nodes = 0;
    TIN_TRY(tin_store_load(store, NODES, &folder->record, &nodes));
    if (nodes % 2 == 0 || nodes / 2 >= TIN_MAX_TILES)
        return tin_fail_as_damaged(store->context);
    TIN_TRY(tin_tree_create(store->context, (uint32_t)(nodes / 2 + 1), tree));
    TIN_TRY(tin_store_load(store, OUTLINE, &tree->outline.corner, &tree->outline.count));
    for (uint32_t i = tree->tile_count; i < tree->node_count; i++) {
        tree->node[i].cut = folder->record[i].cut;
        tree->node[i].axis = folder->record[i].axis != 0;
    }
    folder->tree_print = folder->fingerprint;
    if (tree->outline.count < 3)
        return tin_fail_as_damaged(store->context);
    return folder->format > 1 ? read_census(folder, store) : TIN_OK;
}

tin_status tin_folder_load_tree(tin_folder *folder) {
    const tin_path path = tin_path_join(folder->path, TIN_TREE_NAME);
    if (folder->tree.node_count > 0 || (folder->job->settings.defer && !tin_path_exists(path.text)))
        return TIN_OK;
    return tin_folder_get(folder, path, folder->fingerprint, read_tree, folder);
}

unsigned tin_folder_layers(const tin_folder *folder) {
    const tin_settings *settings = &folder->job->settings;
    return (settings->write.layers | 1U << TIN_LAYER_TRIANGLES) &
           ~(settings->borrow ? 0 : 1U << TIN_LAYER_SUPPORT);
}

void tin_folder_clear(tin_folder *folder) {
    CSLDestroy(folder->plan);
    tin_crs_free(folder->like);
    tin_input_clear(&folder->input);
    tin_tree_clear(&folder->tree);
    tin_release(tin_folder_context(folder), folder->record, folder->source_census,
                folder->hull.corner, folder->window);
}
