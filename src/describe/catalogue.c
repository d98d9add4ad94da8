#include "describe/describe.h"
#include "job/json.h"

/* With no default, so that the compiler asks for a new kind's name. */
static const char *kind_name(tin_option_kind kind) {
    switch (kind) {
    case TIN_OPTION_FLAG:
        return "flag";
    case TIN_OPTION_TEXT:
    case TIN_OPTION_LIST:
        return "text";
    case TIN_OPTION_PAIRS:
        return "pairs";
    case TIN_OPTION_COUNT:
        return "count";
    case TIN_OPTION_NUMBER:
        return "number";
    case TIN_OPTION_PAIR:
        return "pair";
    case TIN_OPTION_BOX:
        return "box";
    case TIN_OPTION_CHOICE:
        return "choice";
    case TIN_OPTION_LAYERS:
        return "layers";
    }
    return NULL;
}

static void describe_choices(tin_json *json, const tin_option *option, tin_command_id command) {
    char **tokens =
        option->kind == TIN_OPTION_CHOICE ? CSLTokenizeString2(option->argument, "|", 0) : NULL;
    for (int kind = 1; option->kind == TIN_OPTION_LAYERS && kind < TIN_LAYER_KINDS; kind++)
        if (tin_command_layers(command) & 1U << kind)
            tokens = CSLAddString(tokens, tin_layers[kind].name);
    tin_json_texts(json, "choices", tokens);
    CSLDestroy(tokens);
}

static void describe_option(tin_json *json, const tin_option *option, tin_command_id command) {
    const bool has_range = option->low < option->high;
    tin_json_open(json, NULL, '{');
    tin_json_text(json, "flag", option->name);
    tin_json_text(json, "kind", kind_name(option->kind));
    tin_json_text(json, "argument", option->argument ? option->argument : "");
    tin_json_text(json, "label", option->label);
    tin_json_text(json, "help", option->help);
    tin_json_text(json, "preset", option->preset);
    tin_json_number(json, "low", has_range ? option->low : NAN);
    tin_json_number(json, "high", has_range ? option->high : NAN);
    describe_choices(json, option, command);
    tin_json_close(json, '}');
}

void tin_describe_catalogue(FILE *file) {
    tin_json json = {.file = file};
    tin_json_open(&json, NULL, '{');
    tin_json_text(&json, "version", tin_version());
    tin_json_open(&json, "commands", '{');
    for (size_t i = 0; i < tin_command_count; i++) {
        tin_json_open(&json, tin_commands[i].name, '[');
        for (size_t k = 0; k < tin_option_count; k++)
            if (tin_options[k].label && (tin_options[k].commands & tin_commands[i].id))
                describe_option(&json, &tin_options[k], tin_commands[i].id);
        tin_json_close(&json, ']');
    }
    tin_json_close(&json, '}');
    tin_json_close(&json, '}');
}
