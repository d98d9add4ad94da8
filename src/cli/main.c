#include "cli/cli.h"

#include <signal.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#define EXIT_USAGE 2
#define EXIT_BOUND 3

static tin_context *volatile running_context;
static volatile sig_atomic_t caught_signal;

static void stop(int number) {
    caught_signal = number;
    if (running_context)
        tin_context_cancel(
            running_context); // NOLINT(bugprone-signal-handler): it stores one atomic
}

/* The first signal lets the run clean up; a second one ends it at once. A full disk or a closed
 * pipe becomes an error that can be reported. */
static void catch_signals(void) {
    const struct sigaction action = {.sa_handler = stop, .sa_flags = (int)SA_RESETHAND};
    const int stopping[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < TIN_COUNT_OF(stopping); i++) {
        struct sigaction earlier;
        sigaction(stopping[i], NULL, &earlier);
        if (earlier.sa_handler != SIG_IGN || stopping[i] != SIGHUP) /* as under nohup */
            sigaction(stopping[i], &action, NULL);
    }
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
}

/* Each stage then reuses the pages of the one before, where glibc would return and fault them in.
 */
static void keep_freed_memory(void) {
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 16 << 20);
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
}

static tin_status run(int count, char **arguments, tin_job *job, tin_terminal *terminal) {
    const tin_settings *settings = &job->settings;
    TIN_TRY(tin_settings_init(job->session.context, &job->settings));
    TIN_TRY(tin_parse_arguments(count, arguments, job));
    terminal->is_quiet = settings->quiet;
    terminal->can_redraw = isatty(STDERR_FILENO);
    terminal->shows_progress = settings->progress || (terminal->can_redraw && !settings->quiet);
    if (settings->help) {
        tin_print_help(stdout, job->command);
    } else if (settings->version) {
        printf("tinsmith %s (GDAL %s)\n", tin_version(), GDALVersionInfo("RELEASE_NAME"));
    } else if (job->command) {
        TIN_TRY(tin_job_run(job));
    } else {
        tin_print_help(stderr, NULL);
        return tin_bad_option(job->session.context, "no command was given");
    }
    /* A TIN that is in place stays a success, even if its summary cannot be shown. */
    const bool has_built =
        job->command &&
        !(job->command->id & (TIN_COMMAND_VERIFY | TIN_COMMAND_INFO | TIN_COMMAND_VOLUME)) &&
        !settings->help;
    if ((fflush(stdout) != 0 || ferror(stdout)) && !has_built)
        return tin_bad_output(job->session.context, "standard output: %s", strerror(errno));
    return TIN_OK;
}

static int exit_code(tin_status status) {
    if (status == TIN_OK)
        return EXIT_SUCCESS;
    return status == TIN_ERROR_OPTION  ? EXIT_USAGE
           : status == TIN_ERROR_BOUND ? EXIT_BOUND
                                       : EXIT_FAILURE;
}

int main(int count, char **arguments) {
    keep_freed_memory();
    tin_terminal terminal = {0};
    tin_job job = {.session = {.listener = tin_terminal_tell, .user = &terminal},
                   .results = stdout,
                   .progress = tin_terminal_progress};
    tin_status status = tin_context_create(NULL, NULL, &job.session.context);
    if (status == TIN_OK) {
        running_context = job.session.context;
        catch_signals();
        status = run(count, arguments, &job, &terminal);
    }
    fflush(stdout);
    if (status != TIN_OK)
        tin_terminal_tell(&terminal, TIN_FAILURE,
                          caught_signal ? "cancelled" : tin_context_message(job.session.context));
    if (status == TIN_ERROR_OPTION && job.command)
        fprintf(stderr, "\"tinsmith %s --help\" lists the options.\n", job.command->name);
    running_context = NULL;
    CSLDestroy(job.operands);
    CSLDestroy(job.words);
    tin_settings_clear(&job.settings);
    tin_context_free(job.session.context);
    /* Dying of the signal tells a calling shell to stop its loop too. */
    if (caught_signal && status != TIN_OK)
        raise(caught_signal);
    return exit_code(status);
}
