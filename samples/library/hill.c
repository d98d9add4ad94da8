/* Builds a TIN of samples of a hill, and prints what it is like. */
#include <stdio.h>
#include <stdlib.h>
#include <tinsmith.h>

enum {
    SIDE = 50,
    COUNT = SIDE * SIDE
};

static void sample_hill(double *x, double *y, double *z) {
    for (int row = 0, i = 0; row < SIDE; row++) {
        for (int column = 0; column < SIDE; column++, i++) {
            x[i] = 10 * (column - SIDE / 2.0);
            y[i] = 10 * (row - SIDE / 2.0);
            z[i] = 100 / (1 + (x[i] * x[i] + y[i] * y[i]) / 20000);
        }
    }
}

static void print_model(const tin_model *model) {
    const tin_verdict *verdict = tin_model_verdict(model);
    printf("%zu triangles of %.0f to %.0f samples, RMSE %.2f\n", tin_model_triangle_count(model),
           tin_verdict_figure(verdict, TIN_FIGURE_SITES_MIN),
           tin_verdict_figure(verdict, TIN_FIGURE_SITES_MAX),
           tin_verdict_figure(verdict, TIN_FIGURE_RMSE));
    const double *xy = tin_model_xy(model);
    for (int corner = 0; corner < 3; corner++) {
        const size_t vertex = tin_model_triangles(model)[corner];
        printf("corner %d of the first: %.2f %.2f %.2f\n", corner, xy[2 * vertex],
               xy[2 * vertex + 1], tin_model_z(model)[vertex]);
    }
}

int main(void) {
    static double x[COUNT], y[COUNT], z[COUNT];
    sample_hill(x, y, z);

    tin_build_options options;
    tin_build_defaults(&options);
    options.min_samples = 6;

    tin_context *context = NULL;
    tin_sites *sites = NULL;
    tin_model *model = NULL;
    tin_status status = tin_context_create(NULL, NULL, &context);
    if (status == TIN_OK)
        status = tin_sites_create(context, x, y, z, COUNT, NULL, &sites);
    if (status == TIN_OK)
        status = tin_build(context, sites, &options, &model);
    if (status == TIN_OK)
        print_model(model);
    else
        fprintf(stderr, "hill: %s\n", tin_context_message(context));

    tin_model_free(model);
    tin_sites_free(sites);
    tin_context_free(context);
    return status == TIN_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
