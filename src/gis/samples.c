#include "gis/samples.h"

enum {
    /* The least that a run needs for each sample: it is held twice while sites are made. */
    BYTES_PER_SAMPLE = 56,
    FIRST_ROOM = 4096
};

tin_status tin_samples_expect(const tin_samples *samples, double count) {
    tin_context *context = samples->session->context;
    const double total = samples->spool ? 0 : (double)samples->count + count;
    const double memory = (double)CPLGetUsablePhysicalRAM();
    if (total > TIN_MAX_SAMPLES)
        return tin_over_limit(
            context,
            "%.0f samples are more than the limit of %d; use tinsmith tile, or select "
            "a part with -spat",
            total, TIN_MAX_SAMPLES);
    if (memory > 0 && total * BYTES_PER_SAMPLE > memory)
        return tin_over_limit(
            context,
            "%.0f samples need over %.1f GB of memory, and the limit here is %.1f GB; "
            "use tinsmith tile, or select a part with -spat",
            total, total * BYTES_PER_SAMPLE / 1e9, memory / 1e9);
    return TIN_OK;
}

static tin_status make_room(tin_samples *samples, size_t room) {
    tin_context *context = samples->session->context;
    TIN_TRY(tin_resize(context, &samples->x, room));
    TIN_TRY(tin_resize(context, &samples->y, room));
    TIN_TRY(tin_resize(context, &samples->z, room));
    if (samples->keeps_ids)
        TIN_TRY(tin_resize(context, &samples->id, room));
    samples->room = room;
    return TIN_OK;
}

static size_t next_room(const tin_samples *samples) {
    return MIN(samples->room + samples->room / 2 + FIRST_ROOM, TIN_MAX_SAMPLES);
}

tin_status tin_samples_reserve(tin_samples *samples, double count) {
    TIN_TRY(tin_samples_expect(samples, count));
    if (samples->spool || (double)samples->count + count <= (double)samples->room)
        return TIN_OK;
    return make_room(samples, MAX(samples->count + (size_t)count, next_room(samples)));
}

/* The lowest float is spelt with any number of digits, from -3.4e38 on. */
bool tin_is_nodata(double z, double nodata) {
    if (fabs(nodata) > 1e38)
        return fabs(z - nodata) < 1e-3 * fabs(nodata);
    return z == nodata || z == (float)nodata;
}

void tin_samples_skip(tin_samples *samples, tin_skip why, int64_t id) {
    if (samples->skipped.count[why]++ == 0)
        samples->skipped.first_id[why] = id;
}

tin_status tin_samples_add(tin_samples *samples, double x, double y, double z, int64_t id) {
    const tin_skip why = !isfinite(x) || !isfinite(y)                 ? TIN_SKIP_NO_POSITION
                         : !isfinite(z)                               ? TIN_SKIP_NO_HEIGHT
                         : tin_is_nodata(z, samples->options->nodata) ? TIN_SKIP_NODATA
                                                                      : TIN_SKIP_KINDS;
    if (why != TIN_SKIP_KINDS) {
        tin_samples_skip(samples, why, id);
        return TIN_OK;
    }
    samples->has_height |= z != 0;
    if (samples->spool) {
        samples->count++;
        return tin_spool_add(samples->session->context, samples->spool, (tin_point){x, y}, z, id);
    }
    if (samples->count == samples->room)
        TIN_TRY(tin_samples_reserve(samples, 1));
    const size_t i = samples->count++;
    samples->x[i] = x;
    samples->y[i] = y;
    samples->z[i] = z;
    if (samples->keeps_ids)
        samples->id[i] = id;
    return TIN_OK;
}

tin_status tin_samples_append(tin_samples *samples, const tin_sample *more, size_t count) {
    if (samples->count + count > samples->room)
        TIN_TRY(tin_samples_reserve(samples, (double)count));
    for (size_t i = 0; i < count; i++, samples->count++) {
        samples->x[samples->count] = more[i].at.x;
        samples->y[samples->count] = more[i].at.y;
        samples->z[samples->count] = more[i].z;
    }
    return TIN_OK;
}

tin_status tin_samples_link(tin_samples *samples, size_t first, bool is_closed) {
    if (!samples->keeps_contours || samples->count < first + 2)
        return TIN_OK;
    for (size_t i = first + 1; i < samples->count; i++)
        if (samples->z[i] != samples->z[first])
            return TIN_OK;
    for (size_t i = first + !is_closed; i < samples->count; i++) {
        TIN_TRY(tin_reserve(samples->session->context, &samples->link, &samples->link_room,
                            samples->link_count + 1));
        samples->link[samples->link_count][0] = (uint32_t)(i > first ? i : samples->count) - 1;
        samples->link[samples->link_count++][1] = (uint32_t)i;
    }
    return TIN_OK;
}

void tin_samples_rewind(tin_samples *samples, size_t first) {
    while (samples->link_count > 0 && samples->link[samples->link_count - 1][0] >= first)
        samples->link_count--;
    samples->count = first;
    samples->has_height = samples->has_angles = false;
    samples->skipped = (tin_tally){0};
    if (samples->spool)
        tin_spool_rewind(samples->spool);
}

void tin_samples_drop_coordinates(tin_samples *samples) {
    tin_release(samples->session->context, samples->x, samples->y, samples->z, samples->link);
    samples->x = samples->y = samples->z = NULL;
    samples->link = NULL;
}

bool tin_has_window(const tin_read_options *options) {
    return !isnan(options->window[0]);
}

bool tin_is_outside_window(const tin_read_options *options, double x, double y) {
    const double *window = options->window;
    return x < window[0] || y < window[1] || x > window[2] || y > window[3];
}

size_t tin_tally_total(const tin_tally *tally) {
    size_t total = 0;
    for (int why = 0; why < TIN_SKIP_KINDS; why++)
        total += tally->count[why];
    return total;
}

const char *tin_skip_name(tin_skip why) {
    static const char *const names[TIN_SKIP_KINDS] = {"no_position", "no_height", "nodata",
                                                      "other_class", "noise",     "no_fix",
                                                      "annotation",  "at_zero"};
    return names[why];
}

const char *tin_skip_phrase(tin_skip why) {
    static const char *const phrases[TIN_SKIP_KINDS] = {"with no position",
                                                        "with no height",
                                                        "marked as nodata",
                                                        "of other classes",
                                                        "marked as noise or withheld",
                                                        "at 0, 0, far from the rest",
                                                        "in labels and symbols",
                                                        "at height 0, far from the rest"};
    return phrases[why];
}
