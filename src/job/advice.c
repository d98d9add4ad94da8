/* Words the core's remedies as options, and offers only those that the command takes. */
#include "job/job.h"

static const struct {
    tin_remedy remedy;
    const char *lead;
    size_t setting;
} wordings[] = {
    {TIN_MORE_LINE_TOLERANCE, "a larger ", TIN_SETTING(line_tolerance)},
    {TIN_MORE_TILE_SAMPLES, "a larger ", TIN_SETTING(tile_samples)},
    {TIN_WIDER_GAP, "a larger ", TIN_SETTING(max_gap)},
    {TIN_LOWER_MINIMUM, "a smaller ", TIN_SETTING(min_samples)},
    {TIN_HIGHER_MINIMUM, "a larger ", TIN_SETTING(min_samples)},
    {TIN_HIGHER_MAXIMUM, "a larger ", TIN_SETTING(max_samples)},
    {TIN_MORE_VERTICES, "a larger ", TIN_SETTING(max_vertices)},
    {TIN_MORE_ERROR, "a larger ", TIN_SETTING(max_error)},
    {TIN_HIGHER_DEGREE, "a higher ", TIN_SETTING(max_degree)},
    {TIN_LOWER_FIT_DEGREE, "a lower ", TIN_SETTING(fit_degree)},
    {TIN_OPEN_GAPS, "leaving voids open with ", TIN_SETTING(max_gap)},
    {TIN_MERGE_SITES, "joining close samples with ", TIN_SETTING(read.merge_distance)},
    {TIN_BEST_EFFORT, "", TIN_SETTING(best_effort)},
};

#define PLAIN "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:@%"

/* Open and configuration options may hold passwords, so those are not repeated. */
static void advise_borrowing(const tin_job *job) {
    tin_context *context = job->session.context;
    const char *flag = tin_option_at(TIN_SETTING(borrow))->name;
    size_t length = strlen(context->message);
    bool is_shown = job->words && !job->settings.config && !job->settings.read.open_options &&
                    !(job->command->id & (TIN_COMMAND_RUN | TIN_COMMAND_MERGE));
    for (char **word = job->words; is_shown && *word; word++) {
        length += strlen(*word) + strlen(" ''");
        is_shown = !strchr(*word, '\'') && length < TIN_MESSAGE_SIZE * 3 / 4;
    }
    tin_set_message(context, "%s. With %s those triangles draw on the data nearby",
                    context->message, flag);
    if (is_shown)
        tin_set_message(context, "%s: tinsmith %s %s", context->message, job->command->name, flag);
    for (char **word = job->words; is_shown && *word; word++) {
        const char *quote = !**word || (*word)[strspn(*word, PLAIN)] ? "'" : "";
        tin_set_message(context, "%s %s%s%s", context->message, quote, *word, quote);
    }
}

tin_status tin_job_advise(const tin_job *job, tin_status status) {
    tin_context *context = job->session.context;
    const bool is_planned = job->command->id & (TIN_COMMAND_RUN | TIN_COMMAND_MERGE);
    const unsigned command = is_planned ? TIN_COMMAND_PLAN : job->command->id;
    const char *joint = is_planned ? "; plan again, and try " : "; try ";
    for (size_t i = 0; i < TIN_COUNT_OF(wordings); i++) {
        const tin_option *option = tin_option_at(wordings[i].setting);
        if ((status != TIN_ERROR_BOUND && status != TIN_ERROR_LIMIT) ||
            !(context->remedies & wordings[i].remedy) || !(option->commands & command))
            continue;
        tin_set_message(context, "%s%s%s%s", context->message, joint, wordings[i].lead,
                        option->name);
        joint = ", or ";
    }
    if (status == TIN_ERROR_BOUND && context->remedies & TIN_BORROW && !job->settings.borrow &&
        tin_option_at(TIN_SETTING(borrow))->commands & command)
        advise_borrowing(job);
    context->remedies = 0;
    return status;
}
