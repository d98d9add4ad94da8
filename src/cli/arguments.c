#include "cli/cli.h"

/* A command of two words keeps its first in `*group`, until the second comes. */
static tin_status take_command(tin_job *job, const char *argument, const char **group) {
    const tin_path name = tin_path_join("", *group ? CPLSPrintf("%s %.200s", *group, argument)
                                                   : CPLSPrintf("%.200s", argument));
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
    if (strcmp(argument, "help") == 0)
        job->settings.help = true;
    else if (is_group)
        *group = argument;
    else if (!job->command)
        return tin_bad_option(job->session.context, "\"%s\" is not a command; the commands are: %s",
                              name.text, known.text);
    return TIN_OK;
}

/* `*rest` points at the option, and then at the last word that it has used. */
static tin_status take_option(tin_job *job, char ***rest) {
    tin_context *context = job->session.context;
    const char *argument = **rest;
    const size_t length = strcspn(argument, "=");
    const tin_option *option = tin_option_find(argument, length);
    if (!option) {
        const tin_option *near = tin_option_suggest(argument, length);
        return tin_bad_option(context, "%.*s is not an option%s%s%s", (int)length, argument,
                              near ? "; did you mean " : "", near ? near->name : "",
                              near ? "?" : "");
    }
    const char *values[4] = {"", "", "", ""};
    int count = 0;
    if (argument[length] && tin_option_arity(option) == 0)
        return tin_bad_option(context, "%s takes no value", option->name);
    if (argument[length])
        values[count++] = argument + length + 1;
    for (; count < tin_option_arity(option); count++) {
        values[count] = *++*rest;
        if (!values[count])
            return tin_bad_option(context, "%s needs %s", option->name, option->argument);
    }
    /* GDAL's programs also take the name and the value as two words. */
    if (count == 1 && option->offset == TIN_SETTING(config) && !strchr(values[0], '=') &&
        (*rest)[1])
        values[0] = CPLSPrintf("%.200s=%.4000s", values[0], *++*rest);
    TIN_TRY(tin_settings_set(context, &job->settings, option, values));
    /* As for gdal_contour, the levels go on for as long as numbers follow. */
    while (option->offset == TIN_SETTING(contour.levels) && (*rest)[1] &&
           CPLGetValueType((*rest)[1]) != CPL_VALUE_STRING)
        TIN_TRY(tin_settings_set(context, &job->settings, option, (const char *[]){*++*rest}));
    return TIN_OK;
}

tin_status tin_parse_arguments(int count, char **arguments, tin_job *job) {
    bool options_ended = false;
    const char *group = NULL;
    for (char **argument = arguments + 1; argument < arguments + count && *argument; argument++) {
        char **word = argument;
        const bool names_command = !job->command && (options_ended || (*argument)[0] != '-');
        if (!options_ended && strcmp(*argument, "--") == 0)
            options_ended = true;
        else if (!options_ended && (*argument)[0] == '-' && (*argument)[1])
            TIN_TRY(take_option(job, &argument));
        else if (!job->command)
            TIN_TRY(take_command(job, *argument, &group));
        else
            job->operands = CSLAddString(job->operands, *argument);
        for (; !names_command && word <= argument; word++)
            job->words = CSLAddString(job->words, *word);
    }
    return TIN_OK;
}
