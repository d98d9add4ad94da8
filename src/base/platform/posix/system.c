#include "base/platform/system.h"

#include <sched.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#define HUGE_PAGE_BYTES (1 << 21)

void tin_monitor_enter(tin_monitor *monitor) {
    pthread_mutex_lock(&monitor->lock);
}

void tin_monitor_leave(tin_monitor *monitor) {
    pthread_mutex_unlock(&monitor->lock);
}

void tin_monitor_wait(tin_monitor *monitor) {
    // NOLINTNEXTLINE(bugprone-spuriously-wake-up-functions): the caller has the loop
    pthread_cond_wait(&monitor->news, &monitor->lock);
}

void tin_monitor_wake_all(tin_monitor *monitor) {
    pthread_cond_broadcast(&monitor->news);
}

void tin_monitor_clear(tin_monitor *monitor) {
    pthread_cond_destroy(&monitor->news);
    pthread_mutex_destroy(&monitor->lock);
}

static void *enter_thread(void *argument) {
    const tin_thread *thread = argument;
    thread->run(thread->argument);
    return NULL;
}

bool tin_thread_start(tin_thread *thread, void run(void *), void *argument) {
    *thread = (tin_thread){.run = run, .argument = argument};
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    const bool has_started =
        pthread_attr_setstacksize(&attributes, TIN_STACK_BYTES) == 0 &&
        pthread_create(&thread->handle, &attributes, enter_thread, thread) == 0;
    pthread_attr_destroy(&attributes);
    return has_started;
}

void tin_thread_join(tin_thread *thread) {
    pthread_join(thread->handle, NULL);
}

void tin_thread_yield(void) {
    sched_yield();
}

void tin_sleep(unsigned milliseconds) {
    struct timespec left = {milliseconds / 1000, milliseconds % 1000 * 1000000L};
    while (nanosleep(&left, &left) != 0 && errno == EINTR)
        continue;
}

unsigned tin_processor_count(void) {
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (unsigned)CPU_COUNT(&allowed);
#endif
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (unsigned)online : 1;
}

/* Faulting in small pages costs a tenth of a large build. The advice covers whole pages, since
 * realloc cannot remap a block that is only partly advised. */
void tin_advise_huge_pages(void *block, size_t size) {
#ifdef MADV_HUGEPAGE
    const size_t before = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
    if (block && size >= HUGE_PAGE_BYTES)
        (void)madvise((char *)block - before, before + size, MADV_HUGEPAGE);
#else
    (void)block;
    (void)size;
#endif
}

double tin_clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

void tin_format_now(char *text, size_t room, const char *format) {
    const time_t now = time(NULL);
    struct tm utc;
    if (!gmtime_r(&now, &utc) || !strftime(text, room, format, &utc))
        *text = '\0';
}
