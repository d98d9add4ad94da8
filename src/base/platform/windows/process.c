#include "base/platform/process.h"

#include "base/platform/system.h"

#include <fcntl.h>
#include <io.h>
#include <windows.h>

/* The C runtime's own parser, which expands wildcards: the shells of Windows do not. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier) */
int __wgetmainargs(int *count, wchar_t ***arguments, wchar_t ***environment, int expands,
                   int *new_mode);

/* Requests arrive on threads of their own. */
static tin_monitor guard;
static tin_context *running_context;
static bool was_interrupted;

static UINT earlier_code_page;

static void restore_console(void) {
    if (earlier_code_page)
        SetConsoleOutputCP(earlier_code_page);
}

/* They last as long as the process. */
static bool take_arguments(int *count, char ***arguments) {
    wchar_t **wide = NULL;
    wchar_t **environment = NULL;
    int new_mode = 0;
    if (__wgetmainargs(count, &wide, &environment, true, &new_mode) != 0)
        return false;
    char **narrow = *arguments = calloc((size_t)*count + 1, sizeof *narrow);
    for (int i = 0; narrow && i < *count; i++) {
        const int size = WideCharToMultiByte(CP_UTF8, 0, wide[i], -1, NULL, 0, NULL, NULL);
        narrow[i] = malloc((size_t)size);
        if (!narrow[i] ||
            !WideCharToMultiByte(CP_UTF8, 0, wide[i], -1, narrow[i], size, NULL, NULL))
            return false;
    }
    return narrow != NULL;
}

bool tin_process_begin(int *count, char ***arguments) {
    FILE *const streams[] = {stdin, stdout, stderr};
    for (size_t i = 0; i < 3; i++) {
        DWORD mode = 0;
        const int stream = _fileno(streams[i]);
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): the runtime gives handles as integers */
        if (stream >= 0 && !GetConsoleMode((HANDLE)_get_osfhandle(stream), &mode))
            (void)_setmode(stream, _O_BINARY);
    }
    earlier_code_page = GetConsoleOutputCP();
    if (earlier_code_page && atexit(restore_console) == 0)
        SetConsoleOutputCP(CP_UTF8);
    return take_arguments(count, arguments);
}

bool tin_can_redraw_terminal(void) {
    HANDLE console = GetStdHandle(STD_ERROR_HANDLE);
    DWORD mode = 0;
    return GetConsoleMode(console, &mode) &&
           SetConsoleMode(console, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
}

/* True for the first request. */
static bool stop(void) {
    tin_monitor_enter(&guard);
    const bool is_first = !was_interrupted;
    was_interrupted = true;
    if (running_context)
        tin_context_cancel(running_context);
    tin_monitor_leave(&guard);
    return is_first;
}

static BOOL WINAPI hear_console(DWORD event) {
    const bool is_first = stop();
    /* When the window closes, returning ends the process; waiting leaves it a few seconds. */
    if (event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT)
        Sleep(INFINITE);
    if (!is_first) {
        restore_console();
        TerminateProcess(GetCurrentProcess(), STATUS_CONTROL_C_EXIT);
    }
    return TRUE;
}

/* It only peeks: while a read waits on a pipe, so does every other call on it, such as those with
 * which a library that is being loaded looks at the standard streams. */
static void watch_stdin(void *unused) {
    (void)unused;
    HANDLE input = GetStdHandle(STD_INPUT_HANDLE);
    char ignored[256];
    DWORD count = 0;
    while (PeekNamedPipe(input, NULL, 0, NULL, &count, NULL))
        if (!count || !ReadFile(input, ignored, sizeof ignored, &count, NULL))
            tin_sleep(50);
    if (GetLastError() == ERROR_BROKEN_PIPE)
        stop();
}

void tin_catch_interrupts(tin_context *context) {
    static tin_thread watcher;
    running_context = context;
    SetConsoleCtrlHandler(hear_console, TRUE);
    if (tin_should_watch_stdin())
        (void)tin_thread_start(&watcher, watch_stdin, NULL);
}

bool tin_release_interrupts(void) {
    tin_monitor_enter(&guard);
    running_context = NULL;
    const bool result = was_interrupted;
    tin_monitor_leave(&guard);
    return result;
}

void tin_exit_interrupted(void) {
    exit((int)STATUS_CONTROL_C_EXIT);
}
