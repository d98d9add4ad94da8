/* Prints the seconds that tinsmith needs to triangulate, in memory, a file of doubles x, y, x, y,
 * ... with the given number of threads. Sorting the sites and checking the result are included. */
#include "tinsmith.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    MOST_POINTS = 20000000
};

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(int count, char **arguments) {
    static double x[MOST_POINTS], y[MOST_POINTS];
    FILE *file = count == 3 ? fopen(arguments[1], "rb") : NULL;
    if (!file)
        return 1;
    size_t points = 0;
    while (points < MOST_POINTS && fread(&x[points], sizeof *x, 1, file) &&
           fread(&y[points], sizeof *y, 1, file))
        points++;
    tin_context *context = NULL;
    if (fclose(file) != 0 || tin_context_create(NULL, NULL, &context) != TIN_OK)
        return 1;
    tin_context_set_threads(context, (unsigned)strtoul(arguments[2], NULL, 10));
    tin_triangulate_options options;
    tin_triangulate_defaults(&options);
    options.max_degree = 0;
    tin_sites *sites = NULL;
    tin_model *model = NULL;
    const double start = now();
    const bool done = tin_sites_create(context, x, y, x, points, NULL, &sites) == TIN_OK &&
                      tin_triangulate(context, sites, &options, &model) == TIN_OK;
    printf("%f\n", now() - start);
    tin_model_free(model);
    tin_sites_free(sites);
    tin_context_free(context);
    return !done;
}
