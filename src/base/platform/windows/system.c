#include "base/platform/system.h"

#include <process.h>
#include <time.h>
#include <windows.h>

/* So that the header needs no windows.h. Both start as zero, and need no clearing. */
static_assert(sizeof(SRWLOCK) == sizeof(void *) && sizeof(CONDITION_VARIABLE) == sizeof(void *),
              "a monitor has room for them");

void tin_monitor_enter(tin_monitor *monitor) {
    AcquireSRWLockExclusive((SRWLOCK *)&monitor->lock);
}

void tin_monitor_leave(tin_monitor *monitor) {
    ReleaseSRWLockExclusive((SRWLOCK *)&monitor->lock);
}

void tin_monitor_wait(tin_monitor *monitor) {
    SleepConditionVariableSRW((CONDITION_VARIABLE *)&monitor->news, (SRWLOCK *)&monitor->lock,
                              INFINITE, 0);
}

void tin_monitor_wake_all(tin_monitor *monitor) {
    WakeAllConditionVariable((CONDITION_VARIABLE *)&monitor->news);
}

void tin_monitor_clear(tin_monitor *monitor) {
    (void)monitor;
}

static unsigned WINAPI enter_thread(void *argument) {
    const tin_thread *thread = argument;
    thread->run(thread->argument);
    return 0;
}

bool tin_thread_start(tin_thread *thread, void run(void *), void *argument) {
    *thread = (tin_thread){.run = run, .argument = argument};
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): the runtime gives handles as integers */
    thread->handle = (HANDLE)_beginthreadex(NULL, TIN_STACK_BYTES, enter_thread, thread,
                                            STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
    return thread->handle != NULL;
}

void tin_thread_join(tin_thread *thread) {
    WaitForSingleObject(thread->handle, INFINITE);
    CloseHandle(thread->handle);
}

void tin_thread_yield(void) {
    SwitchToThread();
}

void tin_sleep(unsigned milliseconds) {
    Sleep(milliseconds);
}

/* The mask is empty for a process that spans several groups of processors. */
unsigned tin_processor_count(void) {
    DWORD_PTR allowed = 0;
    DWORD_PTR all = 0;
    if (GetProcessAffinityMask(GetCurrentProcess(), &allowed, &all) && allowed)
        return (unsigned)__builtin_popcountll(allowed);
    const DWORD active = GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
    return active ? active : 1;
}

/* Large pages need a privilege here. */
void tin_advise_huge_pages(void *block, size_t size) {
    (void)block;
    (void)size;
}

double tin_clock_seconds(void) {
    LARGE_INTEGER ticks;
    LARGE_INTEGER per_second;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&per_second);
    return (double)ticks.QuadPart / (double)per_second.QuadPart;
}

void tin_format_now(char *text, size_t room, const char *format) {
    const time_t now = time(NULL);
    struct tm utc;
    if (gmtime_s(&utc, &now) != 0 || !strftime(text, room, format, &utc))
        *text = '\0';
}
