#include "gis/read/batches.h"

#include <ogr_recordbatch.h>

/* A null geometry has no bytes, so the validity bits need no look. */
static tin_status read_batch(const struct ArrowArray *batch, tin_wkb_visitor *visit, void *user) {
    const struct ArrowArray *ids = batch->children[0];
    const struct ArrowArray *shapes = batch->children[1];
    const int64_t *id = (const int64_t *)ids->buffers[1] + ids->offset;
    const int32_t *start = (const int32_t *)shapes->buffers[1] + shapes->offset;
    const unsigned char *bytes = shapes->buffers[2];
    for (int64_t i = 0; i < batch->length; i++)
        TIN_TRY(visit(user, bytes ? bytes + start[i] : NULL,
                      bytes ? (size_t)(start[i + 1] - start[i]) : 0, id[i]));
    return TIN_OK;
}

static bool has_ids_and_wkb(struct ArrowArrayStream *stream) {
    struct ArrowSchema schema;
    if (stream->get_schema(stream, &schema) != 0)
        return false;
    const bool fits = schema.n_children == 2 && strcmp(schema.children[0]->format, "l") == 0 &&
                      strcmp(schema.children[1]->format, "z") == 0;
    schema.release(&schema);
    return fits;
}

tin_status tin_each_wkb(tin_session *session, OGRLayerH layer, GIntBig expected,
                        tin_wkb_visitor *visit, void *user, bool *is_done) {
    *is_done = false;
    struct ArrowArrayStream stream;
    char *options[] = {"MAX_FEATURES_IN_BATCH=16384", NULL}; /* small enough for the cache */
    if (expected <= 0 || !OGR_L_TestCapability(layer, OLCFastGetArrowStream) ||
        !OGR_L_GetArrowStream(layer, &stream, options))
        return TIN_OK;
    tin_status status = TIN_OK;
    GIntBig count = 0;
    struct ArrowArray batch;
    const bool fits = has_ids_and_wkb(&stream);
    while (fits && status == TIN_OK && count <= expected && stream.get_next(&stream, &batch) == 0 &&
           batch.release) {
        status = read_batch(&batch, visit, user);
        count += batch.length;
        batch.release(&batch);
        TIN_THEN(status, tin_report_progress(session->context, TIN_STAGE_READ,
                                             fmin((double)count / (double)expected, 1)));
    }
    stream.release(&stream);
    *is_done = count == expected && !tin_gdal_failed(session);
    return status;
}
