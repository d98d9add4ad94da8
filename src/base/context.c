#include "base/context.h"

#include "base/platform/system.h"

const char *tin_version(void) {
    return TIN_VERSION;
}

static void *system_allocator(void *user, void *block, size_t size) {
    (void)user;
    if (size == 0) {
        free(block);
        return NULL;
    }
    block = realloc(block, size);
    tin_advise_huge_pages(block, size);
    return block;
}

tin_status tin_context_create(tin_allocator *allocator, void *user, tin_context **context) {
    if (!allocator)
        allocator = system_allocator;
    tin_context *made = allocator(user, NULL, sizeof *made);
    *context = made;
    if (!made)
        return TIN_ERROR_MEMORY;
    *made = (tin_context){.allocator = allocator, .allocator_user = user};
    tin_context_set_threads(made, 0);
    return TIN_OK;
}

void tin_context_free(tin_context *context) {
    if (context)
        context->allocator(context->allocator_user, context, 0);
}

const char *tin_context_message(const tin_context *context) {
    return context ? context->message : "out of memory";
}

void tin_context_set_threads(tin_context *context, unsigned threads) {
    if (threads == 0)
        threads = tin_processor_count();
    context->threads = threads < TIN_MAX_THREADS ? threads : TIN_MAX_THREADS;
}

void tin_context_set_progress(tin_context *context, tin_progress *progress, void *user) {
    context->progress = progress;
    context->progress_user = user;
}

void tin_context_cancel(tin_context *context) {
    atomic_store(&context->cancelled, true);
}

void tin_set_message(tin_context *context, const char *format, ...) {
    char message[TIN_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    memcpy(context->message, message, strlen(message) + 1);
}

bool tin_is_cancelled(const tin_context *context) {
    return atomic_load_explicit(&context->cancelled, memory_order_relaxed);
}

tin_status tin_check_cancel(tin_context *context) {
    return tin_is_cancelled(context) ? tin_fail(context, TIN_ERROR_CANCELLED, "cancelled") : TIN_OK;
}

const char *tin_stage_name(tin_stage stage) {
    static const char *const names[TIN_STAGE_KINDS] = {
        NULL,       "read",    "transform",   "survey",      "distribute", "sort",
        "measure",  "lines",   "stage A",     "stage B",     "stage C",    "place",
        "gaps",     "repair",  "last resort", "triangulate", "greedy",     "reduce",
        "thin",     "heights", "support",     "fit",         "check",      "cross-validate",
        "spline",   "voronoi", "contour",     "overlay",     "drape",      "write",
        "read back"};
    return names[stage];
}

tin_status tin_report_progress(tin_context *context, tin_stage stage, double fraction) {
    context->stage = stage;
    if (context->progress &&
        !context->progress(context->progress_user, tin_stage_name(stage), fraction))
        tin_context_cancel(context);
    return tin_check_cancel(context);
}

tin_status tin_adopt_options(tin_context *context, const void *given, void *defaults) {
    if (!given)
        return TIN_OK;
    const size_t size = *(const size_t *)given;
    const size_t known = *(const size_t *)defaults;
    if (size <= sizeof size || size > known)
        return tin_bad_option(
            context, "the options were not filled by their defaults function, or need a newer "
                     "tinsmith than " TIN_VERSION);
    memcpy(defaults, given, size);
    *(size_t *)defaults = known;
    return TIN_OK;
}

void tin_export_options(const void *defaults, void *options, size_t size) {
    const size_t known = *(const size_t *)defaults;
    memset(options, 0, size);
    memcpy(options, defaults, size < known ? size : known);
    *(size_t *)options = size;
}
