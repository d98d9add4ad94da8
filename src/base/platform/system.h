/* Threads, time and memory pages. */
#pragma once

#include "base/prelude.h"

/* A monitor is a lock, and a way to wait under it for news. */
#ifdef _WIN32
typedef void *tin_thread_handle;
typedef struct tin_monitor {
    void *lock;
    void *news;
} tin_monitor;
#define TIN_NEW_MONITOR ((tin_monitor){NULL, NULL})
#else
#include <pthread.h>
typedef pthread_t tin_thread_handle;
typedef struct tin_monitor {
    pthread_mutex_t lock;
    pthread_cond_t news;
} tin_monitor;
#define TIN_NEW_MONITOR ((tin_monitor){PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER})
#endif

void tin_monitor_enter(tin_monitor *monitor);
void tin_monitor_leave(tin_monitor *monitor);
/* It may return with no news. */
void tin_monitor_wait(tin_monitor *monitor);
void tin_monitor_wake_all(tin_monitor *monitor);
void tin_monitor_clear(tin_monitor *monitor);

/* Systems differ in their default, down to 128 kB. */
#define TIN_STACK_BYTES (8 << 20)

/* It stays where it is while the thread runs. */
typedef struct tin_thread {
    void (*run)(void *argument);
    void *argument;
    tin_thread_handle handle;
} tin_thread;

bool tin_thread_start(tin_thread *thread, void run(void *), void *argument);
void tin_thread_join(tin_thread *thread);
void tin_thread_yield(void);
void tin_sleep(unsigned milliseconds);

/* Those that this process may use, and at least 1. */
unsigned tin_processor_count(void);

/* A hint, for a block from malloc. It may be NULL. */
void tin_advise_huge_pages(void *block, size_t size);

/* From an arbitrary start. It never goes back. */
double tin_clock_seconds(void);

/* The present time in UTC, by a format of strftime. Empty if it is unknown or does not fit. */
void tin_format_now(char *text, size_t room, const char *format);
