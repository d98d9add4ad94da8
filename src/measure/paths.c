#include "measure/paths.h"

tin_status tin_paths_create(tin_context *context, tin_paths **paths) {
    TIN_REQUIRE(context, paths);
    *paths = NULL;
    TIN_TRY(tin_resize(context, paths, 1));
    **paths = (tin_paths){.context = context};
    return TIN_OK;
}

tin_status tin_paths_deliver(tin_paths **paths, tin_status status) {
    if (status != TIN_OK) {
        tin_paths_free(*paths);
        *paths = NULL;
    }
    return status;
}

tin_status tin_paths_open(tin_paths *paths) {
    TIN_TRY(tin_reserve(paths->context, &paths->path, &paths->room, paths->count + 1));
    tin_path_head *path = &paths->path[paths->count++];
    *path = (tin_path_head){.first = paths->point_count};
    for (size_t i = 0; i < TIN_COUNT_OF(path->value); i++)
        path->value[i] = NAN;
    return TIN_OK;
}

tin_status tin_paths_extend(tin_paths *paths, tin_point p, double z) {
    if (paths->point_count == paths->point_room)
        TIN_TRY(
            tin_reserve(paths->context, &paths->xyz, &paths->point_room, paths->point_count + 1));
    memcpy(paths->xyz[paths->point_count++], (double[]){p.x, p.y, z}, sizeof *paths->xyz);
    tin_last_path(paths)->count++;
    return TIN_OK;
}

size_t tin_paths_count(const tin_paths *paths) {
    return paths->count;
}

const double *tin_paths_xyz(const tin_paths *paths, size_t path, size_t *point_count) {
    *point_count = path < paths->count ? paths->path[path].count : 0;
    return path < paths->count ? paths->xyz[paths->path[path].first] : NULL;
}

double tin_paths_value(const tin_paths *paths, size_t path, tin_path_value value) {
    return path < paths->count && (unsigned)value <= TIN_PATH_TO ? paths->path[path].value[value]
                                                                 : NAN;
}

void tin_paths_free(tin_paths *paths) {
    if (paths)
        tin_release(paths->context, paths->path, paths->xyz, paths);
}
