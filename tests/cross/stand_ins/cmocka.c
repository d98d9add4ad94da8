#include "cmocka.h"

static const char *filter = "*";

void cmocka_set_test_filter(const char *pattern) {
    filter = pattern;
}

void fail_msg(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputs("\nFAILED\n", stderr);
    exit(EXIT_FAILURE);
}

int run_tests(const struct CMUnitTest *tests, size_t count) {
    const size_t fixed = strcspn(filter, "*");
    for (size_t i = 0; i < count; i++) {
        if (strncmp(tests[i].name, filter, fixed + !filter[fixed]) != 0)
            continue;
        fprintf(stderr, "%s\n", tests[i].name);
        void *state = NULL;
        tests[i].run(&state);
    }
    return EXIT_SUCCESS;
}
