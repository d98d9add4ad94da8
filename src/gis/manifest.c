#include "gis/manifest.h"

#include "base/random.h"

#include <ctype.h>

/* Files and layers are known by hashes, so that a run on a million inputs keeps no names. */
struct tin_listed_file {
    uint64_t file;
    uint64_t layer; /* 0 for none */
    const void *owner;
    bool is_report;
};

static uint64_t hash_text(uint64_t hash, const char *text, bool any_case) {
    for (; text && *text; text++)
        hash =
            tin_scramble(hash + 1 + (uint64_t)(any_case ? tolower((unsigned char)*text) : *text));
    return hash;
}

/* The same through links and other spellings. A file that is not there yet goes by its folder. */
static uint64_t identity_of(const char *path) {
    if (strlen(path) > TIN_MAX_PATH_BYTES)
        return hash_text(0, path, false);
    const tin_file_facts file = tin_look_at(path);
    const tin_file_facts known = file.kind ? file : tin_look_at(CPLGetDirname(path));
    if (!known.kind)
        return hash_text(0, path, false);
    return hash_text(tin_scramble(known.volume) + known.index,
                     file.kind ? NULL : CPLGetFilename(path), TIN_NAMES_IGNORE_CASE);
}

static bool would_replace(struct tin_listed_file claim, struct tin_listed_file read) {
    return claim.file == read.file && (!claim.layer || claim.layer == read.layer);
}

static tin_status refuse(tin_session *session, const char *path, const char *layer,
                         bool is_report) {
    return tin_fail(session->context, is_report ? TIN_ERROR_OPTION : TIN_ERROR_OUTPUT,
                    "%s%s is an input, which is never overwritten; %s",
                    layer ? CPLSPrintf("the layer \"%s\" of ", layer) : "", path,
                    is_report ? "the report needs a name of its own"
                              : "choose another name for the output");
}

static tin_status append(tin_session *session, tin_file_list *list, struct tin_listed_file entry) {
    TIN_TRY(tin_reserve(session->context, &list->file, &list->room, list->count + 1));
    list->file[list->count++] = entry;
    return TIN_OK;
}

tin_status tin_note_read(tin_session *session, const char *path, const char *layer) {
    if (STARTS_WITH(path, "/vsigzip/") || STARTS_WITH(path, "/vsizip/")) {
        tin_path holder = tin_path_join("", strchr(path + 1, '/') + 1);
        char *member = tin_find_zip_end(holder.text);
        if (member)
            *member = '\0';
        TIN_TRY(tin_note_read(session, holder.text, NULL));
    }
    const struct tin_listed_file read = {identity_of(path), hash_text(0, layer, true), NULL, false};
    for (size_t i = 0; i < session->claimed.count; i++) {
        const struct tin_listed_file claim = session->claimed.file[i];
        if (would_replace(claim, read))
            return refuse(session, path, claim.layer ? layer : NULL, claim.is_report);
    }
    return append(session, &session->read, read);
}

tin_status tin_claim_file(tin_session *session, tin_file_claim claim) {
    const struct tin_listed_file entry = {identity_of(claim.path), hash_text(0, claim.layer, true),
                                          claim.owner, claim.is_report};
    const bool exists = tin_path_exists(claim.path);
    for (size_t i = 0; exists && i < session->read.count; i++)
        if (would_replace(entry, session->read.file[i]))
            return refuse(session, claim.path, claim.layer, claim.is_report);
    for (size_t i = 0; i < session->claimed.count; i++)
        if (session->claimed.file[i].file == entry.file &&
            session->claimed.file[i].owner != claim.owner)
            return tin_bad_option(session->context,
                                  "%s would be written twice; the report needs a name of its own",
                                  claim.path);
    if (exists && !claim.may_replace)
        return tin_bad_output(session->context, "%s already exists%s", claim.path,
                              claim.is_report ? ", and is not an earlier report"
                                              : "; -overwrite replaces it");
    return append(session, &session->claimed, entry);
}

void tin_drop_claims(tin_session *session, const void *owner) {
    tin_file_list *list = &session->claimed;
    for (size_t i = list->count; i-- > 0;)
        if (list->file[i].owner == owner)
            list->file[i] = list->file[--list->count];
}
