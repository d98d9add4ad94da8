#include "gis/spool.h"

#define LOST_ID (INT64_MIN / TIN_MAX_SPOOLED_INPUTS)

static void offer(tin_spool *spool, size_t slot, double rank, const tin_sample *sample) {
    if (rank < spool->rank[slot] ||
        (rank == spool->rank[slot] && tin_point_compare(sample->at, spool->digest[slot].at) < 0)) {
        spool->rank[slot] = rank;
        spool->digest[slot] = *sample;
    }
}

tin_status tin_spool_add(tin_context *context, tin_spool *spool, tin_point at, double z,
                         int64_t id) {
    id = id > LOST_ID && id < -LOST_ID ? id : LOST_ID;
    const tin_sample sample = {at, z, id * TIN_MAX_SPOOLED_INPUTS + (int64_t)spool->input};
    const double extremes[TIN_DIGEST_EXTREMES] = {at.x, -at.x, at.y, -at.y};
    for (size_t i = 0; i < TIN_DIGEST_EXTREMES; i++)
        offer(spool, i, extremes[i], &sample);
    const uint64_t hash = tin_point_hash(at);
    offer(spool, TIN_DIGEST_EXTREMES + hash % (TIN_DIGEST_SIZE - TIN_DIGEST_EXTREMES),
          (double)(int64_t)hash, &sample);
    spool->count++;
    return fwrite(&sample, sizeof sample, 1, spool->file) == 1
               ? TIN_OK
               : tin_fail_with_errno(context, "its samples cannot be stored in the folder");
}

static bool seek(const tin_spool *spool, size_t sample) {
    return tin_seek(spool->file, (uint64_t)sample * sizeof(tin_sample));
}

/* If seeking fails, so does the next read of the file. */
void tin_spool_rewind(tin_spool *spool) {
    if (spool->count > spool->kept)
        (void)seek(spool, spool->kept);
    spool->count = spool->kept;
    for (size_t i = 0; i < TIN_DIGEST_SIZE; i++)
        spool->rank[i] = INFINITY;
}

tin_status tin_spool_read(tin_context *context, const tin_spool *spool, size_t first, size_t count,
                          tin_sample *samples) {
    if (ferror(spool->file) || !seek(spool, first) ||
        fread(samples, sizeof *samples, count, spool->file) != count)
        return tin_fail_with_errno(context, "the samples cannot be stored in the folder");
    return TIN_OK;
}

size_t tin_tag_input(int64_t tag) {
    return (size_t)((uint64_t)tag % TIN_MAX_SPOOLED_INPUTS);
}

double tin_tag_id(int64_t tag) {
    const int64_t id = (tag - (int64_t)tin_tag_input(tag)) / TIN_MAX_SPOOLED_INPUTS;
    return id == LOST_ID ? NAN : (double)id;
}
