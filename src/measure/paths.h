#pragma once

#include "base/context.h"
#include "geometry/point.h"

#define TIN_MAX_PATH_POINTS 200000000

typedef struct tin_path_head {
    size_t first;
    size_t count;
    double value[TIN_PATH_TO + 1];
} tin_path_head;

struct tin_paths {
    tin_context *context;
    tin_path_head *path;
    size_t count;
    size_t room;
    double (*xyz)[3];
    size_t point_count;
    size_t point_room;
};

tin_status tin_paths_create(tin_context *context, tin_paths **paths);
/* Returns `status`; after a failure it frees the paths and leaves NULL. */
tin_status tin_paths_deliver(tin_paths **paths, tin_status status);

/* Starts a path, with no points and all values NaN. */
tin_status tin_paths_open(tin_paths *paths);
/* Adds a point to the last path. */
tin_status tin_paths_extend(tin_paths *paths, tin_point p, double z);

static inline tin_path_head *tin_last_path(const tin_paths *paths) {
    return &paths->path[paths->count - 1];
}
