#include "job/tile/index.h"

#define MARK_NAME ".tinsmith-members" /* only a folder with this file is ever replaced */

bool tin_is_index(const tin_settings *settings, const char *path) {
    const char *format = settings->write.format;
    return format ? EQUAL(format, "VRT") || EQUAL(format, "OGR_VRT")
                  : EQUAL(CPLGetExtension(path), "vrt");
}

tin_path tin_members_folder(const tin_staging *staging) {
    return tin_path_join("", CPLResetExtension(staging->name.text, "parts"));
}

static tin_status plan(tin_job *job, const char *path, tin_staging *staging) {
    tin_context *context = job->session.context;
    const bool overwrite = job->settings.write.overwrite;
    TIN_TRY(tin_staging_plan(&job->session, path, overwrite, staging));
    if (staging->delivery != TIN_DELIVER_FILES || job->settings.write.update)
        return tin_bad_option(context, "a VRT needs an ordinary folder, and takes no -update");
    TIN_TRY(tin_staging_claim(
        staging, (tin_file_claim){.path = staging->name.text, .may_replace = overwrite}));
    const tin_path members = tin_staging_target(staging, tin_members_folder(staging).text);
    if (tin_path_exists(members.text) &&
        !(overwrite && tin_path_exists(tin_path_join(members.text, MARK_NAME).text)))
        return tin_bad_output(context, "%s is in the way of its parts; choose another name",
                              members.text);
    return TIN_OK;
}

tin_status tin_plan_index(tin_job *job, const char *path, tin_staging *staging) {
    return tin_blame(&job->session, path, plan(job, path, staging));
}

tin_status tin_begin_index(tin_staging *staging, FILE **file) {
    tin_context *context = staging->session->context;
    TIN_TRY(tin_staging_begin(staging));
    const tin_path members = tin_path_join(staging->fresh.text, tin_members_folder(staging).text);
    if (!tin_make_folder(members.text))
        return tin_fail_with_errno(context, "no folder can be made for its parts");
    TIN_TRY(tin_file_write_lines(context, tin_path_join(members.text, MARK_NAME).text,
                                 (char *[]){staging->name.text, NULL}));
    return tin_file_create(context, tin_path_join(staging->fresh.text, staging->name.text).text,
                           file);
}

tin_status tin_stage_member(const tin_staging *staging, const char *path, const char *name) {
    const tin_path members = tin_path_join(staging->fresh.text, tin_members_folder(staging).text);
    const tin_path target = tin_path_join(members.text, name);
    if (tin_link_file(path, target.text) || tin_file_copy(path, target.text))
        return tin_check_cancel(staging->session->context);
    return tin_fail_with_errno(staging->session->context, CPLSPrintf("%s cannot be copied", path));
}

void tin_print_element(FILE *file, const char *opening, const char *text, const char *closing) {
    char *escaped = CPLEscapeString(text, -1, CPLES_XML);
    fprintf(file, "%s%s%s", opening, escaped, closing);
    CPLFree(escaped);
}
