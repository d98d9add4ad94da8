#include "cli/cli.h"

#include <cpl_string.h>

/* A command of two words keeps its first in `*group`, until the second comes. */
static tin_status take_command(tin_job *job, const char *word, const char **group) {
    const tin_path name = tin_path_join("", *group ? CPLSPrintf("%s %.200s", *group, word)
                                                   : CPLSPrintf("%.200s", word));
    const size_t length = strlen(name.text);
    tin_listing known = {""};
    bool is_group = false;
    for (size_t i = 0; i < tin_command_count; i++) {
        tin_list(&known, tin_commands[i].name);
        if (strncmp(name.text, tin_commands[i].name, length) != 0)
            continue;
        is_group |= tin_commands[i].name[length] == ' ';
        job->command = tin_commands[i].name[length] ? job->command : &tin_commands[i];
    }
    if (strcmp(word, "help") == 0)
        job->settings.help = true;
    else if (is_group)
        *group = word;
    else if (!job->command)
        return tin_fail(job->session.context, TIN_ERROR_OPTION,
                        "\"%s\" is not a command; the commands are: %s", name.text, known.text);
    return TIN_OK;
}

/* `*rest` points at the option, and then at the last word that it has used. */
static tin_status take_option(tin_job *job, char ***rest) {
    tin_context *context = job->session.context;
    const char *word = **rest;
    const size_t length = strcspn(word, "=");
    const tin_option *option = tin_option_find(word, length);
    if (!option) {
        const tin_option *near = tin_option_suggest(word, length);
        return tin_fail(context, TIN_ERROR_OPTION, "%.*s is not an option%s%s%s", (int)length, word,
                        near ? "; did you mean " : "", near ? near->name : "", near ? "?" : "");
    }
    const char *values[4] = {"", "", "", ""};
    int count = 0;
    if (word[length] && tin_option_arity(option) == 0)
        return tin_fail(context, TIN_ERROR_OPTION, "%s takes no value", option->name);
    if (word[length])
        values[count++] = word + length + 1;
    for (; count < tin_option_arity(option); count++) {
        values[count] = *++*rest;
        if (!values[count])
            return tin_fail(context, TIN_ERROR_OPTION, "%s needs %s", option->name,
                            option->argument);
    }
    /* GDAL's programs also take the name and the value as two words. */
    if (count == 1 && strcmp(option->name, "--config") == 0 && !strchr(values[0], '=') &&
        (*rest)[1])
        values[0] = CPLSPrintf("%.200s=%.4000s", values[0], *++*rest);
    return tin_settings_set(context, &job->settings, option, values);
}

tin_status tin_parse_arguments(int count, char **arguments, tin_job *job) {
    bool options_ended = false;
    const char *group = NULL;
    for (char **word = arguments + 1; word < arguments + count && *word; word++) {
        if (!options_ended && strcmp(*word, "--") == 0)
            options_ended = true;
        else if (!options_ended && (*word)[0] == '-' && (*word)[1])
            TIN_TRY(take_option(job, &word));
        else if (!job->command)
            TIN_TRY(take_command(job, *word, &group));
        else
            job->operands = CSLAddString(job->operands, *word);
    }
    return TIN_OK;
}
