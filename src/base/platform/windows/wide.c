#include "base/platform/windows/wide.h"

#define LONG_PREFIX L"\\\\?\\"
#define LONG_SHARE_PREFIX L"\\\\?\\UNC"
#define FOLDER_LIMIT (MAX_PATH - 12)

static bool starts_with(const wchar_t *text, const wchar_t *prefix) {
    return wcsncmp(text, prefix, wcslen(prefix)) == 0;
}

tin_wide_path tin_widen_path(const char *path) {
    tin_wide_path given;
    tin_wide_path full;
    const DWORD room = TIN_COUNT_OF(full.text) - TIN_COUNT_OF(LONG_SHARE_PREFIX);
    if (!MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, given.text, (int)room))
        given.text[0] = L'\0';
    const DWORD length = GetFullPathNameW(given.text, room, full.text, NULL);
    if (length < FOLDER_LIMIT || length >= room)
        return given;
    if (starts_with(full.text, LONG_PREFIX))
        return full;
    const bool is_share = starts_with(full.text, L"\\\\");
    wcscpy(given.text, is_share ? LONG_SHARE_PREFIX : LONG_PREFIX);
    wcscat(given.text, full.text + is_share);
    return given;
}

tin_path tin_narrow_path(const wchar_t *path) {
    const bool is_share = starts_with(path, LONG_SHARE_PREFIX L"\\");
    if (is_share)
        path += wcslen(LONG_SHARE_PREFIX);
    else if (starts_with(path, LONG_PREFIX))
        path += wcslen(LONG_PREFIX);
    tin_path narrow = {"\\"};
    if (!WideCharToMultiByte(CP_UTF8, 0, path, -1, narrow.text + is_share, sizeof narrow.text - 1,
                             NULL, NULL))
        narrow.text[0] = '\0';
    return narrow;
}

static int errno_of(DWORD error) {
    switch (error) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_INVALID_DRIVE:
    case ERROR_BAD_NETPATH:
    case ERROR_BAD_NET_NAME:
        return ENOENT;
    case ERROR_ACCESS_DENIED:
    case ERROR_WRITE_PROTECT:
        return EACCES;
    case ERROR_SHARING_VIOLATION:
    case ERROR_LOCK_VIOLATION:
    case ERROR_PIPE_BUSY:
        return EBUSY;
    case ERROR_ALREADY_EXISTS:
    case ERROR_FILE_EXISTS:
        return EEXIST;
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
        return ENOSPC;
    case ERROR_INVALID_NAME:
    case ERROR_INVALID_PARAMETER:
        return EINVAL;
    case ERROR_FILENAME_EXCED_RANGE:
        return ENAMETOOLONG;
    case ERROR_DIRECTORY:
        return ENOTDIR;
    case ERROR_NOT_SAME_DEVICE:
        return EXDEV;
    default:
        return EIO;
    }
}

bool tin_succeeded(bool result) {
    if (!result)
        errno = errno_of(GetLastError());
    return result;
}
