#include "base/platform/files.h"

#include "base/platform/system.h"
#include "base/platform/windows/wide.h"
#include "base/random.h"

#include <fcntl.h>
#include <io.h>

#define PIPE_PREFIX "\\\\.\\pipe\\"
#define UNIQUE_LETTERS 6
#define UNIQUE_TRIES 100
#define RENAME_PATIENCE_MS 1024

/* Of a folder too, and in the way of nobody who has it open. */
static HANDLE open_existing(const char *path, DWORD rights) {
    return CreateFileW(tin_widen_path(path).text, rights,
                       FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, NULL, OPEN_EXISTING,
                       FILE_FLAG_BACKUP_SEMANTICS, NULL);
}

tin_path tin_path_resolve(const char *path) {
    tin_wide_path resolved;
    HANDLE file = open_existing(path, 0);
    if (file == INVALID_HANDLE_VALUE)
        return tin_path_join(path, "");
    const DWORD room = TIN_COUNT_OF(resolved.text);
    const DWORD length = GetFinalPathNameByHandleW(file, resolved.text, room, 0);
    CloseHandle(file);
    return length && length < room ? tin_narrow_path(resolved.text) : tin_path_join(path, "");
}

/* Some network drives give every file the index 0. */
static uint64_t index_by_name(const char *path) {
    tin_wide_path name = tin_widen_path(tin_path_resolve(path).text);
    uint64_t hash = 0;
    for (const wchar_t *at = _wcsupr(name.text); *at; at++)
        hash = tin_scramble(hash + *at);
    return hash;
}

tin_file_facts tin_look_at(const char *path) {
    /* Opening a pipe would use up its one connection. */
    if (_strnicmp(path, PIPE_PREFIX, strlen(PIPE_PREFIX)) == 0)
        return (tin_file_facts){.kind = TIN_PIPE};
    HANDLE file = open_existing(path, 0);
    if (!tin_succeeded(file != INVALID_HANDLE_VALUE))
        return (tin_file_facts){.kind = TIN_NO_FILE};
    BY_HANDLE_FILE_INFORMATION about;
    const bool is_on_disk =
        GetFileType(file) == FILE_TYPE_DISK && GetFileInformationByHandle(file, &about);
    CloseHandle(file);
    if (!is_on_disk)
        return (tin_file_facts){.kind = TIN_DEVICE};
    const uint64_t index = (uint64_t)about.nFileIndexHigh << 32 | about.nFileIndexLow;
    return (tin_file_facts){about.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY ? TIN_FOLDER
                                                                              : TIN_PLAIN_FILE,
                            about.dwVolumeSerialNumber, index ? index : index_by_name(path)};
}

/* Files that a cloud drive keeps are reparse points too, so the tag decides. */
bool tin_is_link(const char *path) {
    WIN32_FIND_DATAW about;
    HANDLE search = FindFirstFileW(tin_widen_path(path).text, &about);
    if (search == INVALID_HANDLE_VALUE)
        return false;
    FindClose(search);
    return about.dwFileAttributes & FILE_ATTRIBUTE_REPARSE_POINT &&
           IsReparseTagNameSurrogate(about.dwReserved0);
}

FILE *tin_open_file(const char *path, const char *mode) {
    wchar_t wide_mode[8] = {0};
    for (size_t i = 0; mode[i] && i + 1 < TIN_COUNT_OF(wide_mode); i++)
        wide_mode[i] = (wchar_t)mode[i];
    return _wfopen(tin_widen_path(path).text, wide_mode);
}

FILE *tin_open_scratch_file(const char *path) {
    return _wfopen(tin_widen_path(path).text, L"w+bTD");
}

bool tin_seek(FILE *file, uint64_t offset) {
    return _fseeki64(file, (int64_t)offset, SEEK_SET) == 0;
}

bool tin_file_size(FILE *file, uint64_t *size) {
    const int64_t length = _filelengthi64(_fileno(file));
    *size = (uint64_t)length;
    return length >= 0;
}

/* A folder has nothing to flush. */
bool tin_flush_to_disk(const char *path) {
    if (tin_look_at(path).kind == TIN_FOLDER)
        return true;
    HANDLE file = open_existing(path, GENERIC_WRITE);
    if (!tin_succeeded(file != INVALID_HANDLE_VALUE))
        return false;
    const bool flushed = tin_succeeded(FlushFileBuffers(file));
    CloseHandle(file);
    return flushed;
}

bool tin_remove_file(const char *path) {
    return tin_succeeded(DeleteFileW(tin_widen_path(path).text));
}

/* An open file can neither move nor be replaced, and virus scanners open each new one briefly. */
bool tin_rename(const char *from, const char *to) {
    const tin_wide_path source = tin_widen_path(from);
    const tin_wide_path target = tin_widen_path(to);
    for (unsigned wait = 1;; wait *= 2) {
        if (tin_succeeded(MoveFileExW(source.text, target.text,
                                      MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH)))
            return true;
        if ((errno != EACCES && errno != EBUSY) || wait >= RENAME_PATIENCE_MS)
            return false;
        tin_sleep(wait);
    }
}

/* A second name of a file that is in use could not be removed again, so it gets none. */
bool tin_link_file(const char *from, const char *to) {
    HANDLE file = open_existing(from, DELETE);
    if (!tin_succeeded(file != INVALID_HANDLE_VALUE))
        return false;
    CloseHandle(file);
    return tin_succeeded(CreateHardLinkW(tin_widen_path(to).text, tin_widen_path(from).text, NULL));
}

/* A new file inherits those of its folder. */
void tin_copy_permissions(const char *from, const char *to) {
    (void)from;
    (void)to;
}

bool tin_create_folder(const char *path) {
    return tin_succeeded(CreateDirectoryW(tin_widen_path(path).text, NULL));
}

static void draw_name(tin_path *path) {
    static atomic_uint draws;
    tin_random random = {tin_scramble((uint64_t)GetCurrentProcessId() << 32 | draws++) +
                         GetTickCount64()};
    for (char *at = path->text + strlen(path->text) - UNIQUE_LETTERS; *at; at++)
        *at = (char)('a' + tin_random_below(&random, 26));
}

bool tin_create_unique_folder(tin_path *path) {
    for (int tries = 0; tries < UNIQUE_TRIES; tries++) {
        draw_name(path);
        if (tin_create_folder(path->text))
            return true;
        if (errno != EEXIST)
            break;
    }
    return false;
}

/* Access lists, shares and write protection each have a say, so only trying tells. */
bool tin_can_write_in(const char *folder) {
    tin_path trial = tin_path_join(folder, ".tinsmith-XXXXXX");
    if (!tin_create_unique_folder(&trial))
        return false;
    RemoveDirectoryW(tin_widen_path(trial.text).text);
    return true;
}

tin_path tin_temporary_folder(void) {
    tin_wide_path folder;
    const DWORD length = GetTempPathW(TIN_COUNT_OF(folder.text), folder.text);
    return tin_narrow_path(length && length < TIN_COUNT_OF(folder.text) ? folder.text : L".");
}

FILE *tin_text_stream_open(tin_text_stream *stream) {
    *stream = (tin_text_stream){0};
    tin_wide_path name;
    if (tin_succeeded(GetTempFileNameW(tin_widen_path(tin_temporary_folder().text).text, L"tin", 0,
                                       name.text)))
        stream->file = tin_open_scratch_file(tin_narrow_path(name.text).text);
    return stream->file;
}

bool tin_text_stream_close(tin_text_stream *stream) {
    FILE *file = stream->file;
    stream->file = NULL;
    if (!file)
        return false;
    uint64_t size = 0;
    if (fflush(file) == 0 && !ferror(file) && tin_file_size(file, &size) && tin_seek(file, 0))
        stream->text = calloc(size + 1, 1);
    if (stream->text)
        stream->length = fread(stream->text, 1, size, file);
    fclose(file);
    return stream->text && stream->length == size;
}
