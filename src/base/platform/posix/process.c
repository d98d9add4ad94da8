#include "base/platform/process.h"

#include "base/platform/system.h"

#include <signal.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

static tin_context *volatile running_context;
static volatile sig_atomic_t caught_signal;

// NOLINTNEXTLINE(readability-non-const-parameter): on Windows they change
bool tin_process_begin(int *count, char ***arguments) {
    (void)count;
    (void)arguments;
#ifdef __GLIBC__
    /* Each stage then reuses the pages of the one before, and does not fault them in again. */
    mallopt(M_MMAP_THRESHOLD, 16 << 20);
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
    return true;
}

bool tin_can_redraw_terminal(void) {
    return isatty(STDERR_FILENO);
}

static void stop(int number) {
    caught_signal = number;
    if (running_context)
        tin_context_cancel(running_context); // NOLINT(bugprone-signal-handler): one atomic store
}

static void watch_stdin(void *unused) {
    (void)unused;
    char ignored[256];
    while (read(STDIN_FILENO, ignored, sizeof ignored) > 0)
        continue;
    if (!caught_signal)
        kill(getpid(), SIGTERM);
}

/* The watcher takes no signal, so the handler never runs while the context is being freed. */
static void start_watcher(void) {
    static tin_thread watcher;
    sigset_t all;
    sigset_t earlier;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &earlier);
    if (tin_thread_start(&watcher, watch_stdin, NULL))
        pthread_detach(watcher.handle);
    pthread_sigmask(SIG_SETMASK, &earlier, NULL);
}

void tin_catch_interrupts(tin_context *context) {
    running_context = context;
    const struct sigaction action = {.sa_handler = stop, .sa_flags = (int)SA_RESETHAND};
    const int stopping[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < TIN_COUNT_OF(stopping); i++) {
        struct sigaction earlier;
        sigaction(stopping[i], NULL, &earlier);
        if (earlier.sa_handler != SIG_IGN || stopping[i] != SIGHUP) /* as under nohup */
            sigaction(stopping[i], &action, NULL);
    }
    if (tin_should_watch_stdin())
        start_watcher();
}

bool tin_release_interrupts(void) {
    running_context = NULL;
    return caught_signal != 0;
}

void tin_exit_interrupted(void) {
    raise(caught_signal);
}
