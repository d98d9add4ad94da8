/* What only a program may do to its process: never the library, nor a plugin to its host. */
#pragma once

#include "base/prelude.h"

/* Makes the arguments and the console UTF-8, and the standard streams carry bytes unchanged. A full
 * disk or a closed pipe becomes an error that can be reported. False if memory runs out. */
bool tin_process_begin(int *count, char ***arguments);

/* Whether standard error is a terminal that takes escape sequences. */
bool tin_can_redraw_terminal(void);

/* From now on a request to stop cancels `context`, and a second one ends the process at once. With
 * TINSMITH_WATCH_STDIN=1 in the environment, the end of standard input is such a request. */
void tin_catch_interrupts(tin_context *context);

/* After this the context may be freed. True if there was a request. */
bool tin_release_interrupts(void);

/* Ends the process as the request would have, which tells a calling shell to stop its loop too. */
void tin_exit_interrupted(void);

static inline bool tin_should_watch_stdin(void) {
    const char *value = getenv("TINSMITH_WATCH_STDIN");
    return value && strcmp(value, "1") == 0;
}
