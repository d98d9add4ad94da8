/* Stands in for libFuzzer in an ordinary build: runs a target on each file that is named. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static int replay(const char *path) {
    struct stat about;
    FILE *file = stat(path, &about) == 0 ? fopen(path, "rb") : NULL;
    if (!file)
        return EXIT_FAILURE;
    const size_t size = (size_t)about.st_size;
    uint8_t *data = malloc(size ? size : 1);
    const int result = data && fread(data, 1, size, file) == size
                           ? LLVMFuzzerTestOneInput(data, size)
                           : EXIT_FAILURE;
    free(data);
    fclose(file);
    return result;
}

int main(int count, char **arguments) {
    for (int i = 1; i < count; i++) {
        fprintf(stderr, "%s\n", arguments[i]);
        if (replay(arguments[i]) != 0)
            return EXIT_FAILURE;
    }
    return count > 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
