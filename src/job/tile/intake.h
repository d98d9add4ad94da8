/* From the inputs to samples that any job can fetch by their place. Each source is read by itself;
 * one job settles the CRS and the lines; then each source is transformed and sorted into blocks. */
#pragma once

#include "geometry/box.h"
#include "job/tile/jobs.h"
#include "tiling/overview.h"

/* Adds what its job found to an input: the source's CRS, and its digest as samples. */
tin_status tin_recall_source(tin_folder *folder, uint32_t source, tin_input *input);

/* Gives the folder's input its CRS, account and constraints, once. */
tin_status tin_folder_load_frame(tin_folder *folder);

/* That, and the lines as they were given, which only a TIN's metadata need. */
tin_status tin_folder_load_record(tin_folder *folder);

/* For a merge: the tree and the frame, and the account of all samples. */
tin_status tin_folder_load_finished(tin_folder *folder);

/* Shows the spooled samples of a source, in the working CRS, run by run. */
tin_status tin_replay_source(const tin_folder *folder, const tin_input *input, uint32_t source,
                             tin_sample_sink *sink, void *user);

/* Adds a sorted source to the overview of all. */
tin_status tin_recall_overview(const tin_folder *folder, uint32_t source, tin_census *census,
                               tin_overview *overview);

/* Of the overviews, so that all together are small. */
int tin_overview_zeros(const tin_folder *folder);

typedef struct tin_sample_query {
    tin_box box;                                      /* without its upper sides */
    bool (*is_wanted)(const void *user, tin_point p); /* may be NULL */
    const void *user;
} tin_sample_query;

/* Replaces the part's samples. Those at one place keep the order in which they were read. */
tin_status tin_fetch_samples(const tin_folder *folder, const tin_sample_query *query,
                             tin_part *part);

/* The same for a node's cell, with those within --merge-distance drawn together. The root also gets
 * the outermost of those outside the domain: they set the curve along which a build has its sites.
 */
tin_status tin_fetch_cell(const tin_folder *folder, uint32_t node, tin_part *part);

/* That drawing, for samples that were fetched from `known`; see tin_draw_together. */
tin_status tin_merge_fetched(const tin_folder *folder, tin_part *part, tin_box known,
                             tin_box wanted, bool *is_sure);
