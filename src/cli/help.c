#include "cli/cli.h"

#define HELP_COLUMN 28
#define LINE_WIDTH 80

static bool uses_tin(const tin_command *command) {
    return command->id &
           (TIN_COMMAND_CONTOUR | TIN_COMMAND_VOLUME | TIN_COMMAND_DRAPE | TIN_COMMAND_GRID);
}

static void print_wrapped(FILE *file, const char *text, int column) {
    if (column > HELP_COLUMN - 2) {
        fputc('\n', file);
        column = 0;
    }
    while (*text) {
        const int length = (int)strcspn(text, " ");
        if (column + 1 + length > LINE_WIDTH) {
            fputc('\n', file);
            column = 0;
        }
        column += fprintf(file, "%*s%.*s", MAX(HELP_COLUMN - column, 1), "", length, text);
        text += length + (text[length] == ' ');
    }
    fputc('\n', file);
}

static void print_options(FILE *file, const tin_command *command) {
    const char *group = "";
    for (size_t i = 0; i < tin_option_count; i++) {
        const tin_option *option = &tin_options[i];
        if (!(option->commands & command->id))
            continue;
        if (strcmp(group, option->group) != 0)
            fprintf(file, "\n%s:\n", option->group);
        group = option->group;
        const char *help =
            option->help_in_use && uses_tin(command) ? option->help_in_use : option->help;
        char text[512];
        snprintf(text, sizeof text, option->preset ? "%s (default: %s)" : "%s%s", help,
                 option->preset ? option->preset : "");
        print_wrapped(
            file, text,
            fprintf(file, "  %s %s", option->name, option->argument ? option->argument : ""));
    }
}

static void print_commands(FILE *file) {
    fputs("tinsmith turns elevation samples into a TIN with guaranteed bounds.\n\nUsage:\n", file);
    for (size_t i = 0; i < tin_command_count; i++)
        fprintf(file, "  tinsmith %s %s [options]\n      %s\n", tin_commands[i].name,
                tin_commands[i].operands, tin_commands[i].purpose);
    fputs("\nExamples:\n", file);
    for (size_t i = 0; i < tin_command_count; i++)
        fprintf(file, "%.*s\n", (int)strcspn(tin_commands[i].examples, "\n"),
                tin_commands[i].examples);
    fputs("\n\"tinsmith COMMAND --help\" lists a command's options.\n", file);
}

void tin_print_help(FILE *file, const tin_command *command) {
    if (command) {
        fprintf(file, "Usage: tinsmith %s %s [options]\n\n%s.\n%s\nExamples:\n%s", command->name,
                command->operands, command->purpose,
                uses_tin(command) ? "" : "A site is a distinct x, y.\n", command->examples);
        print_options(file, command);
    } else {
        print_commands(file);
    }
    fputs("\nExit codes: 0 done; 1 the input, output or machine failed; 2 wrong command line;\n"
          "3 a bound cannot be met, or is broken.\n",
          file);
}
