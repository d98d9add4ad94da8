/* What planning must know of a stream of samples: their hull, and an even selection of their sites.
 * Neither depends on the order of the stream, and both take bounded memory. */
#ifndef TIN_TILING_SURVEY_H
#define TIN_TILING_SURVEY_H

#include "tiling/part.h"
#include "tiling/tree.h"

/* Starts as {.context = context}. */
typedef struct tin_survey {
    tin_context *context;
    size_t samples;
    tin_polygon hull;
    tin_point *scout; /* the sites whose hash starts with `zeros` zero bits */
    size_t scout_count;
    size_t scout_room;
    int zeros;
} tin_survey;

tin_status tin_survey_add(tin_survey *survey, const tin_sample *samples, size_t count);
void tin_survey_clear(tin_survey *survey);

/* Spends the survey. `bounds` are resolved. Clear the tree even after a failure. */
tin_status tin_survey_plan(tin_survey *survey, const tin_build_options *bounds, size_t tile_samples,
                           tin_tree *tree);

#endif
