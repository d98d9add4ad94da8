/* A tile folder. In `tiles/`, N counts the sources, the nodes of the tree or the windows, from 1.
 *
 *   plan.txt          the format version, the options and the inputs, as KEY=VALUE
 *   jobs.txt          for schedulers: each job, its stage, and the jobs that it needs
 *   tiles/N.read      what reading a source found; N.spool has its samples, until they are sorted
 *   tiles/frame       the CRS and the lines
 *   tiles/N.index     the boxes of the blocks in N.sorted, and an overview of the source
 *   tiles/tree        the outline, the cuts and the windows of the surface
 *   tiles/N.result    a node's piece and band
 *   tiles/N.part/     that piece as files, and last of all its figures
 *   tiles/N.pilot     these three are of a window: a choice of smoothing,
 *   tiles/N.fit       the figures of its fit, whose values are in N.cells,
 *   tiles/N.blend     and those of its raster, N.tif
 *
 * A job is done when the first file of its line is there. Format 1 has the CRS in its plan, each
 * tile's samples in N.samples, and of the rest only the tree and the results. */
#pragma once

#include "geometry/box.h"
#include "job/job.h"
#include "job/tile/store.h"
#include "tiling/work.h"

#define TIN_PLAN_NAME "plan.txt"
#define TIN_JOBS_NAME "jobs.txt"
#define TIN_TILES_NAME "tiles"
#define TIN_TREE_NAME TIN_TILES_NAME "/tree"
#define TIN_PART_NOTE "figures"
#define TIN_FRAME_NAME TIN_TILES_NAME "/frame"

/* Of a node: a seam has the first two, and in format 1 a tile the last two. */
typedef struct tin_node_record {
    double cut;
    uint64_t axis;
    uint64_t samples;
    uint64_t checksum;
} tin_node_record;

/* Of all the samples, or of those of a source, that lie in the domain. */
typedef struct tin_census {
    uint64_t inside;
    uint64_t outside;
    uint64_t checksum;
    tin_box box;
    double hull_area; /* these two only of all */
    double diameter;
} tin_census;

/* Cells of the surface, as edges of columns and rows. Its fit reaches `overlap` beyond. */
typedef struct tin_window {
    tin_box box;
    double overlap;
    double samples; /* about so many */
} tin_window;

static inline bool tin_window_reaches(const tin_window *window, tin_box cells) {
    return tin_box_meets(tin_box_widened(window->box, window->overlap - 0.5), cells);
}

/* Starts zeroed, but for the first two. */
typedef struct tin_folder {
    tin_job *job;
    const char *path;
    char **plan;
    int format;
    uint64_t fingerprint; /* of the plan */
    tin_promises promises;
    unsigned products; /* a bit for each tin_tile_product */
    tin_input input;   /* it has no samples; the CRS and the lines come with the frame */
    bool has_frame;
    bool has_record;
    tin_crs like; /* that of --like, once it is needed */

    /* Once the samples are cut. */
    uint64_t tree_print; /* that of the later files, which tells the samples too */
    tin_tree tree;
    tin_node_record *record;
    tin_census census;
    tin_census *source_census;
    tin_polygon hull; /* of the sites, and of the lines that have heights */
    tin_grid grid;
    tin_window *window;
    uint32_t window_count;
} tin_folder;

static inline tin_session *tin_folder_session(const tin_folder *folder) {
    return &folder->job->session;
}

static inline tin_context *tin_folder_context(const tin_folder *folder) {
    return folder->job->session.context;
}

static inline bool tin_folder_makes(const tin_folder *folder, tin_tile_product product) {
    return folder->products >> product & 1;
}

tin_path tin_folder_file(const char *folder, uint32_t index, const char *kind);

/* The lines of plan.txt for the job's settings and these sources; for CSLDestroy. */
char **tin_plan_describe(const tin_settings *settings, const tin_input *input);

/* Takes the plan's options into the job's settings, and lists its sources. Clear the folder even
 * after a failure. */
tin_status tin_folder_open(tin_folder *folder);
void tin_folder_clear(tin_folder *folder);

/* Keeps the plan, and the inputs, which are not opened again, from being overwritten. */
tin_status tin_folder_note_inputs(const tin_folder *folder);

/* Those that are asked for and can be had. */
unsigned tin_folder_layers(const tin_folder *folder);

/* Does nothing if the tree is there already, or if the samples are not cut yet. */
tin_status tin_folder_load_tree(tin_folder *folder);
tin_status tin_folder_write_tree(tin_folder *folder);

/* A file appears whole or not at all. `fill` writes it. */
tin_status tin_folder_stage(const tin_folder *folder, tin_path path,
                            tin_status (*fill)(void *user, FILE *file), void *user);
tin_status tin_folder_put(const tin_folder *folder, tin_path path, uint64_t print,
                          const tin_block *blocks, size_t count);

/* Reads a store with `load`, which may be NULL, and names the file in a failure. */
tin_status tin_folder_get(const tin_folder *folder, tin_path path, uint64_t print,
                          tin_status (*load)(void *user, const tin_store *store), void *user);
