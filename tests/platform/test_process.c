/* Usage: platform_process "Höhe 点𝔸" COMMAND, where COMMAND starts it again as a child. */
#include "support.h"

#include "base/context.h"
#include "base/platform/files.h"
#include "base/platform/process.h"
#include "base/platform/system.h"

#define REPORT "child.txt"

static char **given;

#ifdef _WIN32
#include <windows.h>

#define AS_INTERRUPTED STATUS_CONTROL_C_EXIT
#define AS_TERMINATED STATUS_CONTROL_C_EXIT

static void interrupt_self(void) {
    SetConsoleCtrlHandler(NULL, FALSE); /* a parent may have turned Ctrl-C off */
    GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0);
}

/* As QGIS starts the program: with pipes and a hidden console. */
static unsigned run_child(const char *words, bool keeps_input_open) {
    SECURITY_ATTRIBUTES inherited = {sizeof inherited, NULL, TRUE};
    STARTUPINFOA start = {.cb = sizeof start, .dwFlags = STARTF_USESTDHANDLES};
    HANDLE input = NULL;
    assert_true(CreatePipe(&start.hStdInput, &input, &inherited, 0) &&
                SetHandleInformation(input, HANDLE_FLAG_INHERIT, 0));
    start.hStdOutput = CreateFileA(REPORT, GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_WRITE,
                                   &inherited, CREATE_ALWAYS, 0, NULL);
    char command[256];
    snprintf(command, sizeof command, "platform_process.exe %s", words);
    PROCESS_INFORMATION child;
    assert_true(CreateProcessA(NULL, command, NULL, NULL, TRUE, CREATE_NO_WINDOW, NULL, NULL,
                               &start, &child));
    CloseHandle(start.hStdOutput);
    if (!keeps_input_open)
        CloseHandle(input);
    DWORD code = 0;
    WaitForSingleObject(child.hProcess, INFINITE);
    assert_true(GetExitCodeProcess(child.hProcess, &code));
    return code;
}
#else
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#define AS_INTERRUPTED (128 + SIGINT)
#define AS_TERMINATED (128 + SIGTERM)

static void interrupt_self(void) {
    raise(SIGINT);
}

static unsigned run_child(const char *words, bool keeps_input_open) {
    char command[1024];
    snprintf(command, sizeof command, "exec %s %s > " REPORT, given[2], words);
    FILE *input = popen(command, "w"); // NOLINT(cert-env33-c): the shell expands the wildcards
    assert_non_null(input);
    const int copy = keeps_input_open ? dup(fileno(input)) : -1;
    const int status = pclose(input);
    if (keeps_input_open)
        close(copy);
    return (unsigned)(WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status));
}
#endif

static void wait_for_cancel(const tin_context *context, double seconds) {
    for (const double end = tin_clock_seconds() + seconds;
         !tin_is_cancelled(context) && tin_clock_seconds() < end;)
        tin_sleep(5);
}

static int be_child(const char *task, char **rest) {
    tin_context *context = test_context();
    tin_catch_interrupts(context);
    for (; *rest; rest++)
        printf("%s\n", *rest);
    const bool is_twice = strcmp(task, "interrupt-twice") == 0;
    if (is_twice || strcmp(task, "interrupt") == 0)
        interrupt_self();
    wait_for_cancel(context, strcmp(task, "work") == 0 ? 0.2 : 30);
    if (is_twice) {
        interrupt_self();
        tin_sleep(30000);
    }
    printf("%s\n", tin_is_cancelled(context) ? "cleaned up" : "finished");
    fflush(stdout);
    if (tin_release_interrupts())
        tin_exit_interrupted();
    return EXIT_SUCCESS;
}

static void assert_child_printed(const char *text) {
    char found[256] = "";
    FILE *file = tin_open_file(REPORT, "rb");
    assert_non_null(file);
    assert_int_equal(fread(found, 1, sizeof found - 1, file), strlen(text));
    fclose(file);
    assert_string_equal(found, text);
}

static void arguments_arrive_as_utf8(void **state) {
    (void)state;
    assert_string_equal(given[1], "Höhe 点𝔸");
}

static void wildcards_are_expanded_and_line_ends_left_alone(void **state) {
    (void)state;
    fclose(tin_open_file("höhe.xyz", "wb"));
    assert_int_equal(run_child("--child work *.xyz \"select * from t\"", true), 0);
    assert_child_printed("höhe.xyz\nselect * from t\nfinished\n");
}

static void one_interrupt_cancels_and_a_second_ends_at_once(void **state) {
    (void)state;
    assert_int_equal(run_child("--child interrupt", true), AS_INTERRUPTED);
    assert_child_printed("cleaned up\n");
    assert_int_equal(run_child("--child interrupt-twice", true), AS_INTERRUPTED);
    assert_child_printed("");
}

static void the_end_of_input_cancels_only_on_request(void **state) {
    (void)state;
    assert_int_equal(run_child("--child work", false), 0);
    assert_child_printed("finished\n");
    static char request[] = "TINSMITH_WATCH_STDIN=1";
    assert_int_equal(putenv(request), 0);
    assert_int_equal(run_child("--child work", true), 0);
    assert_child_printed("finished\n");
    assert_int_equal(run_child("--child wait", false), AS_TERMINATED);
    assert_child_printed("cleaned up\n");
}

int main(int count, char **arguments) {
    if (!tin_process_begin(&count, &arguments) || count < 3)
        return EXIT_FAILURE;
    if (strcmp(arguments[1], "--child") == 0)
        return be_child(arguments[2], arguments + 3);
    given = arguments;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arguments_arrive_as_utf8),
        cmocka_unit_test(wildcards_are_expanded_and_line_ends_left_alone),
        cmocka_unit_test(one_interrupt_cancels_and_a_second_ends_at_once),
        cmocka_unit_test(the_end_of_input_cancels_only_on_request),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
