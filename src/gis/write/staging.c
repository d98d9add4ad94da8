#include "gis/write/staging.h"

/* Where the renaming happens. */
static tin_path real_folder(const tin_staging *staging) {
    if (staging->delivery == TIN_DELIVER_ZIP)
        return tin_path_join(CPLGetDirname(staging->archive.text), "");
    if (staging->delivery == TIN_DELIVER_FILES || staging->delivery == TIN_DELIVER_GZIP)
        return tin_path_join(*staging->folder.text ? staging->folder.text : ".", "");
    const char *temporary = CPLGetConfigOption("CPL_TMPDIR", "");
    return *temporary ? tin_path_join(temporary, "") : tin_temporary_folder();
}

static tin_status choose_delivery(tin_staging *staging, tin_path *place) {
    char *path = place->text;
    if (STARTS_WITH(path, "/vsistdout") || EQUAL(path, "/dev/stdout") || EQUAL(path, "-")) {
        staging->delivery = TIN_DELIVER_STDOUT;
        *place = tin_path_join("", "tin");
    } else if (STARTS_WITH(path, "/vsizip/")) {
        const char *archive = path + strlen("/vsizip/");
        const char *member = tin_find_zip_end(archive);
        if (!member)
            return tin_bad_option(staging->session->context,
                                  "name a file in the archive, as in /vsizip/tin.zip/tin.shp");
        staging->delivery = TIN_DELIVER_ZIP;
        CPLStrlcpy(staging->archive.text, archive, (size_t)(member - archive) + 1);
    } else if (STARTS_WITH(path, "/vsigzip/")) {
        staging->delivery = TIN_DELIVER_GZIP;
        *place = tin_path_join("", path + strlen("/vsigzip/"));
    } else if (STARTS_WITH(path, "/vsi")) {
        staging->delivery = TIN_DELIVER_VIRTUAL;
    } else if (EQUAL(CPLGetExtension(path), "gz")) {
        staging->delivery = TIN_DELIVER_GZIP;
    }
    return TIN_OK;
}

tin_status tin_staging_plan(tin_session *session, const char *path, bool may_replace,
                            tin_staging *staging) {
    tin_context *context = session->context;
    *staging = (tin_staging){.session = session, .may_replace = may_replace};
    if (strlen(path) > TIN_MAX_PATH_BYTES)
        return tin_over_limit(context, "the path is too long");
    tin_path place = tin_path_join("", path);
    TIN_TRY(choose_delivery(staging, &place));
    /* A link stays a link, and the file behind it is replaced. */
    if (staging->delivery == TIN_DELIVER_FILES && tin_is_link(path))
        place = tin_path_resolve(path);
    const tin_file_kind kind = tin_look_at(path).kind;
    if (staging->delivery == TIN_DELIVER_FILES && (kind == TIN_PIPE || kind == TIN_DEVICE))
        return tin_bad_output(context, "it is not an ordinary file; /vsistdout/ streams");
    staging->folder = tin_path_join(CPLGetPath(place.text), "");
    staging->name = tin_path_join("", CPLGetFilename(place.text));
    if (staging->delivery == TIN_DELIVER_GZIP) {
        if (!EQUAL(CPLGetExtension(place.text), "gz"))
            return tin_bad_option(context, "the name of a gzipped file must end in .gz");
        staging->name.text[strlen(staging->name.text) - strlen(".gz")] = '\0';
    }
    if (!tin_can_write_in(real_folder(staging).text))
        return tin_fail_with_errno(context, "its folder cannot be written to");
    return TIN_OK;
}

tin_status tin_staging_begin(tin_staging *staging) {
    tin_path work = tin_path_join(real_folder(staging).text, ".tinsmith-XXXXXX");
    if (!tin_create_unique_folder(&work))
        return tin_fail_with_errno(staging->session->context, "its folder cannot be written to");
    staging->work = work;
    staging->fresh = tin_path_join(work.text, "new");
    static const char *const rooms[] = {"new", "old", "packed"};
    for (size_t i = 0; i < TIN_COUNT_OF(rooms); i++)
        if (!tin_create_folder(tin_path_join(work.text, rooms[i]).text))
            return tin_fail_with_errno(staging->session->context,
                                       "its folder cannot be written to");
    return TIN_OK;
}

/* The data is compressed, and what only describes it stays readable. */
static bool is_gzipped(const tin_staging *staging, const char *name) {
    return staging->delivery == TIN_DELIVER_GZIP &&
           EQUAL(CPLGetExtension(name), CPLGetExtension(staging->name.text));
}

tin_path tin_staging_target(const tin_staging *staging, const char *name) {
    tin_path target = tin_path_join(staging->folder.text, name);
    if (is_gzipped(staging, name))
        CPLStrlcat(target.text, ".gz", sizeof target.text);
    return target;
}

tin_status tin_staging_claim(tin_staging *staging, tin_file_claim claim) {
    if (staging->delivery == TIN_DELIVER_STDOUT)
        return TIN_OK;
    const tin_path target = tin_staging_target(staging, claim.path);
    if (CSLFindStringCaseSensitive(staging->claimed, claim.path) < 0)
        staging->claimed = CSLAddString(staging->claimed, claim.path);
    VSIStatBufL about;
    if (!claim.layer && !staging->work.text[0] && VSIStatL(target.text, &about) == 0 &&
        VSI_ISDIR(about.st_mode))
        return tin_bad_output(staging->session->context, "%s is a folder; name a file",
                              target.text);
    claim.owner = staging;
    claim.path = target.text;
    return tin_claim_file(staging->session, claim);
}

tin_status tin_staging_claim_beside(tin_staging *staging, const char *name,
                                    const char *extensions) {
    for (const char *at = extensions; at && *at; at += strcspn(at, " "), at += *at == ' ') {
        const tin_path side = tin_path_join(
            "", CPLResetExtension(name, CPLSPrintf("%.*s", (int)strcspn(at, " "), at)));
        TIN_TRY(tin_staging_claim(
            staging, (tin_file_claim){.path = side.text, .may_replace = staging->may_replace}));
    }
    return TIN_OK;
}

bool tin_staging_is_beside_shapefile(const tin_staging *staging, const char *name) {
    return !EQUAL(CPLGetExtension(name), "shp") &&
           tin_path_exists(tin_staging_target(staging, CPLResetExtension(name, "shp")).text);
}

static tin_status swap_in(const tin_staging *staging, const char *from, char **stale) {
    tin_context *context = staging->session->context;
    const tin_path folder = real_folder(staging);
    const tin_path old = tin_path_join(staging->work.text, "old");
    char **names = tin_folder_names(from);
    tin_status status = TIN_OK;
    for (char **name = names; name && *name && status == TIN_OK; name++)
        if (!tin_flush_to_disk(tin_path_join(from, *name).text))
            status = tin_fail_with_errno(context, "writing failed");
    for (; stale && *stale; stale++)
        if (CSLFindStringCaseSensitive(names, *stale) < 0)
            names = CSLAddString(names, *stale);
    TIN_THEN(status, tin_check_cancel(context));
    int tried = 0;
    for (; names && names[tried] && status == TIN_OK; tried++)
        if (!tin_replace_file(tin_path_join(from, names[tried]).text,
                              tin_path_join(folder.text, names[tried]).text,
                              tin_path_join(old.text, names[tried]).text))
            status =
                tin_fail_with_errno(context, CPLSPrintf("%s cannot be put in place", names[tried]));
    for (int i = 0; status != TIN_OK && i < tried; i++) {
        const tin_path target = tin_path_join(folder.text, names[i]);
        if (i < tried - 1)
            (void)tin_rename(target.text, tin_path_join(from, names[i]).text);
        (void)tin_rename(tin_path_join(old.text, names[i]).text, target.text);
    }
    CSLDestroy(names);
    return status;
}

/* GDAL's compressors do not report every failed write, so the copy is measured. */
static bool copy_whole(const char *from, const char *to) {
    VSIStatBufL source;
    VSIStatBufL copy;
    return tin_file_copy(from, to) && VSIStatL(from, &source) == 0 && VSIStatL(to, &copy) == 0 &&
           source.st_size == copy.st_size;
}

static tin_path prefixed(const char *prefix, tin_path path) {
    tin_path whole = tin_path_join("", prefix);
    CPLStrlcat(whole.text, path.text, sizeof whole.text);
    return whole;
}

/* A member cannot be replaced, so the others move to a new archive. */
static bool keep_other_members(const tin_staging *staging, const char *new_root) {
    const tin_path root = prefixed("/vsizip/", staging->archive);
    char **members = VSIReadDirRecursive(root.text);
    bool kept = members || !tin_path_exists(staging->archive.text);
    for (char **member = members; kept && member && *member; member++) {
        const tin_path old = tin_path_join(root.text, *member);
        const char *name = CPLGetFilename(*member);
        const bool is_replaced = strcmp(old.text, tin_staging_target(staging, name).text) == 0 &&
                                 CSLFindStringCaseSensitive(staging->claimed, name) >= 0;
        if (*name && !is_replaced)
            kept = tin_file_copy(old.text, tin_path_join(new_root, *member).text);
    }
    CSLDestroy(members);
    return kept;
}

static bool pack(const tin_staging *staging, const char *packed) {
    char **names = tin_folder_names(staging->fresh.text);
    tin_path folder =
        staging->delivery == TIN_DELIVER_GZIP ? tin_path_join(packed, "") : staging->folder;
    bool done = true;
    if (staging->delivery == TIN_DELIVER_ZIP) {
        const tin_path root =
            prefixed("/vsizip/", tin_path_join(packed, CPLGetFilename(staging->archive.text)));
        done = keep_other_members(staging, root.text);
        folder = root;
        CPLStrlcat(folder.text,
                   staging->folder.text + strlen("/vsizip/") + strlen(staging->archive.text),
                   sizeof folder.text);
    }
    for (char **name = names; done && name && *name; name++) {
        tin_path target = tin_path_join(folder.text, *name);
        if (is_gzipped(staging, *name)) {
            target = prefixed("/vsigzip/", target);
            CPLStrlcat(target.text, ".gz", sizeof target.text);
        }
        done = copy_whole(tin_path_join(staging->fresh.text, *name).text, target.text);
    }
    CSLDestroy(names);
    return done;
}

static tin_status send_to_stdout(const tin_staging *staging) {
    FILE *file = tin_open_file(tin_path_join(staging->fresh.text, staging->name.text).text, "rb");
    const bool sent = file && tin_file_pour(file, stdout) && fflush(stdout) == 0;
    const tin_status status =
        sent ? TIN_OK : tin_fail_with_errno(staging->session->context, "writing failed");
    if (file)
        fclose(file);
    return status;
}

static tin_status claim_unforeseen(tin_staging *staging) {
    char **names = tin_folder_names(staging->fresh.text);
    tin_status status = TIN_OK;
    for (char **name = names; name && *name && status == TIN_OK; name++)
        if (CSLFindStringCaseSensitive(staging->claimed, *name) < 0)
            status = tin_staging_claim(
                staging, (tin_file_claim){.path = *name, .may_replace = staging->may_replace});
    CSLDestroy(names);
    return status;
}

tin_status tin_staging_commit(tin_staging *staging) {
    tin_session *session = staging->session;
    TIN_TRY(claim_unforeseen(staging));
    if (staging->delivery == TIN_DELIVER_FILES)
        return swap_in(staging, staging->fresh.text, staging->claimed);
    TIN_TRY(tin_check_cancel(session->context));
    if (staging->delivery == TIN_DELIVER_STDOUT)
        return send_to_stdout(staging);
    const tin_path packed = tin_path_join(staging->work.text, "packed");
    tin_gdal_forget(session);
    errno = 0;
    const bool is_packed = pack(staging, packed.text);
    if (tin_gdal_failed(session))
        return tin_bad_output(session->context, "writing failed: %s", tin_gdal_cause(session));
    if (!is_packed)
        return tin_fail_with_errno(session->context, "writing failed");
    return staging->delivery == TIN_DELIVER_VIRTUAL ? TIN_OK : swap_in(staging, packed.text, NULL);
}

void tin_staging_end(tin_staging *staging) {
    if (staging->work.text[0])
        VSIRmdirRecursive(staging->work.text);
    if (staging->session)
        tin_drop_claims(staging->session, staging);
    CSLDestroy(staging->claimed);
}
