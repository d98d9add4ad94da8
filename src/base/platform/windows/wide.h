/* Between UTF-8 and errno on our side, and UTF-16 and GetLastError on that of Windows. */
#pragma once

#include "base/platform/files.h"

#include <windows.h>

typedef struct tin_wide_path {
    wchar_t text[sizeof(tin_path)];
} tin_wide_path;

/* A long path gets the prefix that lifts the limit of MAX_PATH. One that is not UTF-8 comes out
 * empty, which names no file. */
tin_wide_path tin_widen_path(const char *path);
tin_path tin_narrow_path(const wchar_t *path);

/* Passes on the result of a call of Windows, and after a failure sets errno. */
bool tin_succeeded(bool result);
