/* What is the same on every system. */
#include "base/platform/files.h"

static void append(tin_path *path, size_t *length, const char *text) {
    for (; *text && *length + 1 < sizeof path->text; text++)
        path->text[(*length)++] = *text;
    path->text[*length] = '\0';
}

tin_path tin_path_join(const char *folder, const char *name) {
    tin_path path;
    size_t length = 0;
    append(&path, &length, folder);
    if (length && *name && !strchr(TIN_SEPARATORS, path.text[length - 1]))
        append(&path, &length, "/");
    append(&path, &length, name);
    return path;
}

bool tin_make_folder(const char *path) {
    tin_path parent = tin_path_join(path, ".");
    for (char *end = strpbrk(parent.text + 1, TIN_SEPARATORS); end;
         end = strpbrk(end + 1, TIN_SEPARATORS)) {
        const char separator = *end;
        *end = '\0';
        (void)tin_create_folder(parent.text);
        *end = separator;
    }
    return tin_look_at(parent.text).kind == TIN_FOLDER;
}

bool tin_replace_file(const char *fresh, const char *target, const char *backup) {
    const bool is_removal = tin_look_at(fresh).kind == TIN_NO_FILE;
    if (tin_is_link(target) || tin_look_at(target).kind != TIN_NO_FILE) {
        if ((is_removal || !tin_link_file(target, backup)) && !tin_rename(target, backup))
            return false;
        if (!is_removal)
            tin_copy_permissions(backup, fresh);
    }
    return is_removal || tin_rename(fresh, target);
}

bool tin_is_out_of_room(void) {
#ifdef EDQUOT
    if (errno == EDQUOT)
        return true;
#endif
    return errno == ENOSPC || errno == EFBIG;
}
