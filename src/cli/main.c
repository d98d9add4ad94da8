#include "cli/cli.h"

#include "base/platform/process.h"

#define EXIT_USAGE 2
#define EXIT_BOUND 3

static tin_status run(int count, char **arguments, tin_job *job, tin_terminal *terminal) {
    const tin_settings *settings = &job->settings;
    TIN_TRY(tin_settings_init(job->session.context, &job->settings));
    TIN_TRY(tin_parse_arguments(count, arguments, job));
    terminal->is_quiet = settings->quiet;
    terminal->can_redraw = tin_can_redraw_terminal();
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
    tin_terminal terminal = {0};
    tin_job job = {.session = {.listener = tin_terminal_tell, .user = &terminal},
                   .results = stdout,
                   .progress = tin_terminal_progress};
    tin_status status = tin_process_begin(&count, &arguments) ? TIN_OK : TIN_ERROR_MEMORY;
    TIN_THEN(status, tin_context_create(NULL, NULL, &job.session.context));
    if (status == TIN_OK) {
        tin_catch_interrupts(job.session.context);
        status = run(count, arguments, &job, &terminal);
    }
    fflush(stdout);
    const bool was_interrupted = tin_release_interrupts();
    if (status != TIN_OK)
        tin_terminal_tell(&terminal, TIN_FAILURE,
                          was_interrupted ? "cancelled" : tin_context_message(job.session.context));
    if (status == TIN_ERROR_OPTION && job.command)
        fprintf(stderr, "\"tinsmith %s --help\" lists the options.\n", job.command->name);
    CSLDestroy(job.operands);
    CSLDestroy(job.words);
    tin_settings_clear(&job.settings);
    tin_context_free(job.session.context);
    if (was_interrupted && status != TIN_OK)
        tin_exit_interrupted();
    return exit_code(status);
}
