/* Prints some meshes with every digit, so that two builds can be compared. */
#include "support.h"

#include <stdio.h>

static void print_mesh(point_kind kind, uint32_t fit_degree) {
    tin_build_options options = options_with((fit_degree + 1) * (fit_degree + 2) / 2, 0, 8);
    options.fit_degree = fit_degree;
    tin_sites *sites = sites_of_kind(kind, 3000, fit_degree);
    tin_model *model = must_build(sites, &options);
    const double *xy = tin_model_xy(model);
    for (size_t i = 0; i < 3 * tin_model_triangle_count(model); i++) {
        const size_t v = tin_model_triangles(model)[i];
        printf("%a %a %a %a\n", xy[2 * v], xy[2 * v + 1], tin_model_z(model)[v],
               tin_model_triangle_value(model, i / 3, TIN_TRIANGLE_FIT_CONDITION));
    }
    tin_model_free(model);
    tin_sites_free(sites);
}

int main(void) {
    print_mesh(UNIFORM, 1);
    print_mesh(CLUSTERED, 3);
    print_mesh(SPIRAL, 3);
    print_mesh(FAR_OFFSET, 5);
    return 0;
}
