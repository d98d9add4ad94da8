/* Failure, progress, cancelling and memory, as the library's own code uses them. */
#pragma once

#include "base/prelude.h"

#define TIN_MESSAGE_SIZE 2048
#define TIN_MAX_THREADS 256

typedef enum tin_stage {
    TIN_STAGE_NONE,
    TIN_STAGE_READ,
    TIN_STAGE_TRANSFORM,
    TIN_STAGE_SURVEY,
    TIN_STAGE_DISTRIBUTE,
    TIN_STAGE_SORT,
    TIN_STAGE_MEASURE,
    TIN_STAGE_LINES,
    TIN_STAGE_STAGED_A,
    TIN_STAGE_STAGED_B,
    TIN_STAGE_STAGED_C,
    TIN_STAGE_PLACE,
    TIN_STAGE_GAPS,
    TIN_STAGE_REPAIR,
    TIN_STAGE_LAST_RESORT,
    TIN_STAGE_TRIANGULATE,
    TIN_STAGE_GREEDY,
    TIN_STAGE_REDUCE,
    TIN_STAGE_THIN,
    TIN_STAGE_HEIGHTS,
    TIN_STAGE_SUPPORT,
    TIN_STAGE_FIT,
    TIN_STAGE_CHECK,
    TIN_STAGE_CROSS_VALIDATE,
    TIN_STAGE_SPLINE,
    TIN_STAGE_VORONOI,
    TIN_STAGE_CONTOUR,
    TIN_STAGE_OVERLAY,
    TIN_STAGE_DRAPE,
    TIN_STAGE_WRITE,
    TIN_STAGE_READ_BACK,
    TIN_STAGE_KINDS
} tin_stage;

const char *tin_stage_name(tin_stage stage);

/* What may help against a failure. Each front end words these in terms of its own options. */
typedef enum tin_remedy {
    TIN_MORE_LINE_TOLERANCE = 1 << 0,
    TIN_MORE_TILE_SAMPLES = 1 << 1,
    TIN_WIDER_GAP = 1 << 2,
    TIN_OPEN_GAPS = 1 << 3,
    TIN_LOWER_MINIMUM = 1 << 4,
    TIN_HIGHER_MINIMUM = 1 << 5,
    TIN_HIGHER_MAXIMUM = 1 << 6,
    TIN_HIGHER_DEGREE = 1 << 7,
    TIN_LOWER_FIT_DEGREE = 1 << 8,
    TIN_MERGE_SITES = 1 << 9,
    TIN_BEST_EFFORT = 1 << 10,
    TIN_BORROW = 1 << 11,
    TIN_MORE_ERROR = 1 << 12,
    TIN_MORE_VERTICES = 1 << 13
} tin_remedy;

struct tin_context {
    tin_allocator *allocator;
    void *allocator_user;
    tin_progress *progress;
    void *progress_user;
    unsigned threads;      /* 1 to TIN_MAX_THREADS */
    struct tin_pool *pool; /* see parallel.h */
    atomic_bool cancelled;
    tin_stage stage; /* the last that was reported */
    char message[TIN_MESSAGE_SIZE];
    unsigned remedies; /* for the failure that the message tells of */
};

/* Returns early from a function that owns nothing. */
#define TIN_TRY(call)                                                                              \
    do {                                                                                           \
        const tin_status try_status = (call);                                                      \
        if (try_status != TIN_OK)                                                                  \
            return try_status;                                                                     \
    } while (0)

/* Goes on in one that must clean up. */
#define TIN_THEN(status, call) ((status) = (status) == TIN_OK ? (call) : (status))

/* The arguments may include the present message, to put something in front of it. */
void tin_set_message(tin_context *context, const char *format, ...) TIN_PRINTF(2, 3);

/* A macro, so that compilers and analysers see which status comes back. */
#define tin_fail(context, status, ...) (tin_set_message((context), __VA_ARGS__), (status))

#define tin_bad_input(context, ...) tin_fail((context), TIN_ERROR_INPUT, __VA_ARGS__)
#define tin_bad_option(context, ...) tin_fail((context), TIN_ERROR_OPTION, __VA_ARGS__)
#define tin_bad_output(context, ...) tin_fail((context), TIN_ERROR_OUTPUT, __VA_ARGS__)
#define tin_over_limit(context, ...) tin_fail((context), TIN_ERROR_LIMIT, __VA_ARGS__)
#define tin_fail_with(context, status, remedy_set, ...)                                            \
    ((context)->remedies = (remedy_set), tin_fail((context), (status), __VA_ARGS__))

/* For the arguments of public functions. */
#define TIN_REQUIRE(context, given)                                                                \
    TIN_TRY((given) ? TIN_OK                                                                       \
                    : tin_fail((context), TIN_ERROR_OPTION, "%s: an argument is NULL", __func__))

/* For worker threads, which only stop early; their caller reports it. */
bool tin_is_cancelled(const tin_context *context);
tin_status tin_check_cancel(tin_context *context);

/* Tells the progress callback, then checks for a cancel. Calling thread only. */
tin_status tin_report_progress(tin_context *context, tin_stage stage, double fraction);

/* Lays a caller's options, of any release's size, over `defaults`. Both start with their size. */
tin_status tin_adopt_options(tin_context *context, const void *given, void *defaults);

/* Copies as much of `defaults` as the caller's struct of `size` bytes has room for. */
void tin_export_options(const void *defaults, void *options, size_t size);

/* Memory comes from the context's allocator, with checked sizes, on the calling thread only.
 * Each returns NULL on failure, with the message set; the status is then TIN_ERROR_MEMORY. */
void *tin_allocate(tin_context *context, size_t count, size_t size);
void *tin_allocate_zeroed(tin_context *context, size_t count, size_t size);

/* `array` is the address of a pointer, which keeps its block on failure. */
tin_status tin_resize_block(tin_context *context, void *array, size_t count, size_t size);
#define tin_resize(context, array, count)                                                          \
    tin_resize_block((context), (array), (count), sizeof **(array))

/* Grows an array of `*room` elements by doubling, if it must, to hold `count`. */
tin_status tin_reserve_block(tin_context *context, void *array, size_t *room, size_t count,
                             size_t size);
#define tin_reserve(context, array, room, count)                                                   \
    tin_reserve_block((context), (array), (room), (count), sizeof **(array))

/* Takes any number of blocks, each of which may be NULL. */
void tin_release_blocks(tin_context *context, void *const *blocks, size_t count);
#define tin_release(context, ...)                                                                  \
    tin_release_blocks((context), (void *[]){__VA_ARGS__},                                         \
                       sizeof((void *[]){__VA_ARGS__}) / sizeof(void *))
