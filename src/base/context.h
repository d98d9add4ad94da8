/* Failure, progress and cancelling, as the library's own code uses them. */
#ifndef TIN_BASE_CONTEXT_H
#define TIN_BASE_CONTEXT_H

#include "tinsmith.h"

#include <stdatomic.h>

enum {
    TIN_MESSAGE_SIZE = 2048,
    TIN_MAX_THREADS = 256
};

struct tin_context {
    tin_allocator *allocator;
    void *allocator_user;
    tin_progress *progress;
    void *progress_user;
    unsigned threads;      /* 1 to TIN_MAX_THREADS */
    struct tin_crew *crew; /* see parallel.h */
    atomic_bool cancelled;
    char message[TIN_MESSAGE_SIZE];
};

/* Returns early from a function that owns nothing. */
#define TIN_TRY(call)                                                                              \
    do {                                                                                           \
        const tin_status try_status = (call);                                                      \
        if (try_status != TIN_OK)                                                                  \
            return try_status;                                                                     \
    } while (0)

/* The arguments may include the present message, to put something in front of it. */
void tin_set_message(tin_context *context, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* A macro, so that compilers and analysers see which status comes back. */
#define tin_fail(context, status, ...) (tin_set_message((context), __VA_ARGS__), (status))

/* For worker threads, which only stop early; their caller reports it. */
bool tin_is_cancelled(const tin_context *context);
tin_status tin_check_cancel(tin_context *context);

/* Tells the progress callback, then checks for a cancel. Calling thread only. */
tin_status tin_report_progress(tin_context *context, const char *stage, double fraction);

/* Lays a caller's options, of any release's size, over `defaults`. Both start with their size. */
tin_status tin_adopt_options(tin_context *context, const void *given, void *defaults);

/* Copies as much of `defaults` as the caller's struct of `size` bytes has room for. */
void tin_export_options(const void *defaults, void *options, size_t size);

#endif
