/* Prints a digest of every bit of some meshes, so that two builds can be compared. With an argument
 * it goes on to every kind of input and method. */
#include "scenes.h"

#include "base/prelude.h"
#include "base/random.h"

enum {
    SITES = 1500,
    SCENES = 12
};

static uint64_t digest(uint64_t hash, double value) {
    uint64_t bits = 0;
    if (!isnan(value)) /* whose sign depends on the processor */
        memcpy(&bits, &value, sizeof bits);
    return tin_scramble(hash + bits + 1);
}

/* A refusal must be the same everywhere too. */
static void print_result(const char *input, const char *method, tin_status status,
                         tin_model *model) {
    printf("%s, %s: ", input, method);
    if (status != TIN_OK) {
        printf("%s\n", tin_context_message(test_context()));
        return;
    }
    uint64_t plan = 0, heights = 0, conditions = 0;
    const double *xy = tin_model_xy(model);
    for (size_t i = 0; i < 3 * tin_model_triangle_count(model); i++) {
        const size_t v = tin_model_triangles(model)[i];
        plan = digest(digest(plan + v, xy[2 * v]), xy[2 * v + 1]);
        heights = digest(heights, tin_model_z(model)[v]);
        conditions =
            digest(conditions, tin_model_triangle_value(model, i / 3, TIN_TRIANGLE_FIT_CONDITION));
    }
    printf("%zu triangles, plan %llx, heights %llx, conditions %llx\n",
           tin_model_triangle_count(model), (unsigned long long)plan, (unsigned long long)heights,
           (unsigned long long)conditions);
    tin_model_free(model);
}

static void build(const char *input, const char *method, const tin_sites *sites,
                  tin_build_options options) {
    tin_model *model = NULL;
    const tin_status status = tin_build(test_context(), sites, &options, &model);
    print_result(input, method, status, model);
}

static void triangulate(const char *input, const char *method, const tin_sites *sites,
                        tin_triangulate_options options) {
    tin_model *model = NULL;
    const tin_status status = tin_triangulate(test_context(), sites, &options, &model);
    print_result(input, method, status, model);
}

static void print_fit_degree(point_kind kind, uint32_t fit_degree) {
    tin_build_options options = options_with((fit_degree + 1) * (fit_degree + 2) / 2, 0, 8);
    options.fit_degree = fit_degree;
    tin_sites *sites = sites_of_kind(kind, 3000, fit_degree);
    print_result(point_kind_name(kind), "a fit degree", TIN_OK, must_build(sites, &options));
    tin_sites_free(sites);
}

static void print_methods(const char *input, const tin_sites *sites, const tin_constraints *lines) {
    tin_build_options built = options_with(10, 0, 8);
    built.constraints = lines;
    built.borrow = lines != NULL;
    build(input, "build", sites, built);
    built.max_error = 1;
    build(input, "build within an error", sites, built);

    tin_triangulate_options through;
    tin_triangulate_defaults(&through);
    through.constraints = lines;
    triangulate(input, "triangulate", sites, through);
    through.max_error = 1;
    triangulate(input, "triangulate within an error", sites, through);
}

static void print_kind(point_kind kind) {
    const char *input = point_kind_name(kind);
    tin_sites *sites = sites_of_kind(kind, kind < STRAYS ? SITES : SITES / 5, 1);
    print_methods(input, sites, NULL);
    tin_sites_free(sites);

    sites = sites_of_kind(kind, SITES / 10, 2);
    tin_build_options staged = options_with(10, 0, 8);
    staged.method = TIN_METHOD_STAGED;
    build(input, "staged", sites, staged);
    triangulate(input, "greedy", sites,
                triangulation_with(8, TIN_START_GREEDY, TIN_OPTIMIZE_RANKED, TIN_REDUCE_ADD));
    tin_sites_free(sites);
}

int main(int count, char **arguments) {
    (void)arguments;
    print_fit_degree(UNIFORM, 1);
    print_fit_degree(CLUSTERED, 3);
    print_fit_degree(SPIRAL, 3);
    print_fit_degree(FAR_OFFSET, 5);
    if (count < 2)
        return 0;
    for (point_kind kind = 0; kind < POINT_KINDS; kind++)
        print_kind(kind);
    for (uint64_t seed = 0; seed < SCENES; seed++) {
        survey_scene scene = survey_scene_make(seed);
        print_methods("a survey with lines", scene.sites, scene.lines);
        survey_scene_free(&scene);
    }
    return 0;
}
