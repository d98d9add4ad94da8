#include "base/platform/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static_assert(sizeof(tin_path) >= PATH_MAX, "realpath fills it");

tin_path tin_path_resolve(const char *path) {
    tin_path resolved;
    return realpath(path, resolved.text) ? resolved : tin_path_join(path, "");
}

tin_file_facts tin_look_at(const char *path) {
    struct stat about;
    if (stat(path, &about) != 0)
        return (tin_file_facts){.kind = TIN_NO_FILE};
    const tin_file_kind kind = S_ISREG(about.st_mode)    ? TIN_PLAIN_FILE
                               : S_ISDIR(about.st_mode)  ? TIN_FOLDER
                               : S_ISFIFO(about.st_mode) ? TIN_PIPE
                                                         : TIN_DEVICE;
    return (tin_file_facts){kind, (uint64_t)about.st_dev, about.st_ino};
}

bool tin_is_link(const char *path) {
    struct stat about;
    return lstat(path, &about) == 0 && S_ISLNK(about.st_mode);
}

FILE *tin_open_file(const char *path, const char *mode) {
    return fopen(path, mode);
}

FILE *tin_open_scratch_file(const char *path) {
    FILE *file = fopen(path, "w+b");
    if (!file || unlink(path) == 0)
        return file;
    fclose(file);
    return NULL;
}

bool tin_seek(FILE *file, uint64_t offset) {
    return fseeko(file, (off_t)offset, SEEK_SET) == 0;
}

bool tin_file_size(FILE *file, uint64_t *size) {
    struct stat about;
    if (fstat(fileno(file), &about) != 0)
        return false;
    *size = (uint64_t)about.st_size;
    return true;
}

bool tin_flush_to_disk(const char *path) {
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const bool flushed = file >= 0 && (fsync(file) == 0 || errno == EINVAL);
    return file >= 0 && close(file) == 0 && flushed;
}

bool tin_remove_file(const char *path) {
    return unlink(path) == 0;
}

bool tin_rename(const char *from, const char *to) {
    return rename(from, to) == 0;
}

bool tin_link_file(const char *from, const char *to) {
    return link(from, to) == 0;
}

void tin_copy_permissions(const char *from, const char *to) {
    struct stat about;
    if (lstat(from, &about) == 0 && S_ISREG(about.st_mode))
        (void)chmod(to, about.st_mode & 0777);
}

bool tin_create_folder(const char *path) {
    return mkdir(path, 0777) == 0;
}

bool tin_create_unique_folder(tin_path *path) {
    return mkdtemp(path->text) != NULL;
}

bool tin_can_write_in(const char *folder) {
    return access(tin_path_join(folder, ".").text, W_OK) == 0;
}

tin_path tin_temporary_folder(void) {
    const char *folder = getenv("TMPDIR");
    return tin_path_join(folder && *folder ? folder : "/tmp", "");
}

FILE *tin_text_stream_open(tin_text_stream *stream) {
    *stream = (tin_text_stream){0};
    stream->file = open_memstream(&stream->text, &stream->length);
    return stream->file;
}

bool tin_text_stream_close(tin_text_stream *stream) {
    FILE *file = stream->file;
    stream->file = NULL;
    const bool failed = !file || ferror(file);
    return file && fclose(file) == 0 && !failed;
}
