/* Repeats Tables 8.1, 8.2 and 8.5 of Rachholz's thesis, on sets of 100 points made as its
 * section 7.3 describes, and prints them in Markdown beside the published values.
 *
 *   study [SETS]            the tables, from 1000 sets by default
 *   study SETS FOLDER       also saves the random sets that miss degree 7, for study_limit.py
 */
#include "../core/point_sets.h"
#include "tinsmith.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    POINTS = 100
};

typedef struct method {
    const char *name;
    tin_start start;
    tin_optimize optimize;
    tin_reduce reduce;
    tin_pick pick;
    const char *published;
} method;

/* Means over the sets. */
typedef struct outcome {
    double success_percent;
    double flips;
    double exceptions;
    double original_percent;
} outcome;

typedef struct study {
    tin_context *context;
    unsigned long sets;
    const char *folder; /* for the sets that fail, or NULL */
} study;

static void require(const study *s, bool holds) {
    if (holds)
        return;
    (void)fprintf(stderr, "study failed: %s\n", tin_context_message(s->context));
    exit(1);
}

static void save(const study *s, unsigned long seed, const tin_sites *sites) {
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/%lu.xy", s->folder, seed);
    FILE *file = fopen(path, "wb");
    require(s, file != NULL);
    const size_t written = fwrite(tin_sites_xy(sites), 2 * sizeof(double), POINTS, file);
    require(s, fclose(file) == 0 && written == POINTS);
}

static outcome measure(const study *s, point_set (*make)(size_t, uint64_t), method m,
                       uint32_t degree) {
    tin_triangulate_options options;
    tin_triangulate_defaults(&options);
    options.max_degree = degree;
    options.start = m.start;
    options.optimize = m.optimize;
    options.reduce = m.reduce;
    options.pick = m.pick;
    options.best_effort = true;
    const double each = 1 / (double)s->sets;
    outcome sum = {0};
    for (unsigned long seed = 0; seed < s->sets; seed++) {
        point_set set = make(POINTS, seed);
        tin_sites *sites = NULL;
        tin_model *model = NULL;
        require(s,
                tin_sites_create(s->context, set.x, set.y, set.z, POINTS, NULL, &sites) == TIN_OK);
        require(s, tin_triangulate(s->context, sites, &options, &model) == TIN_OK);
        const tin_verdict *verdict = tin_model_verdict(model);
        sum.success_percent += each * 100 * tin_verdict_passed(verdict);
        sum.flips += each * tin_verdict_figure(verdict, TIN_FIGURE_FLIPS);
        sum.exceptions += each * tin_verdict_figure(verdict, TIN_FIGURE_NON_DELAUNAY_EDGES);
        sum.original_percent += each * 100 *
                                (POINTS - tin_verdict_figure(verdict, TIN_FIGURE_REMOVED_SITES)) /
                                (POINTS + tin_verdict_figure(verdict, TIN_FIGURE_ADDED_VERTICES));
        if (s->folder && !tin_verdict_passed(verdict))
            save(s, seed, sites);
        tin_model_free(model);
        tin_sites_free(sites);
        point_set_free(&set);
    }
    return sum;
}

static const method lossless[] = {{.optimize = TIN_OPTIMIZE_RANKED, .reduce = TIN_REDUCE_NONE},
                                  {.optimize = TIN_OPTIMIZE_REINSERT, .reduce = TIN_REDUCE_NONE},
                                  {.optimize = TIN_OPTIMIZE_FLIP, .reduce = TIN_REDUCE_NONE}};

static void print_degrees(const study *s) {
    const struct {
        uint32_t degree;
        const char *published;
    } rows[] = {{4, "0 %; 59"},    {5, "0 %; 51"},    {6, "0 %; 51"},
                {7, "98.7 %; 51"}, {8, "100 %; 51"},  {9, "100 %; 51"},
                {10, "100 %; 51"}, {12, "100 %; 51"}, {15, "100 %; 51"}};
    puts("Table 8.1: success; flips\n\n| Degree | Published | `ranked` | `reinsert` | `flip` "
         "|\n|---|---|---|---|---|");
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        printf("| %u | %s |", rows[i].degree, rows[i].published);
        for (int k = 0; k < 3; k++) {
            const outcome o = measure(s, point_set_thesis_random, lossless[k], rows[i].degree);
            printf(" %.1f %%; %.0f |", o.success_percent, o.flips);
        }
        puts("");
    }
}

static void print_starts(const study *s) {
    const method rows[] = {{"incremental", TIN_START_INCREMENTAL, .published = "159"},
                           {"delaunay", TIN_START_DELAUNAY, .published = "51"},
                           {"greedy", TIN_START_GREEDY, .published = "59"},
                           {"random", TIN_START_RANDOM, .published = "159"}};
    puts("\nTable 8.2: flips; edges left that are not Delaunay\n\n| Start | Published | `ranked` | "
         "`reinsert` | `flip` |\n|---|---|---|---|---|");
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        printf("| `%s` | %s |", rows[i].name, rows[i].published);
        for (int k = 0; k < 3; k++) {
            method m = lossless[k];
            m.start = rows[i].start;
            const outcome o = measure(s, point_set_thesis_random, m, 10);
            printf(" %.1f; %.1f |", o.flips, o.exceptions);
        }
        puts("");
    }
}

static void print_reductions(const study *s) {
    const method rows[] = {
        {"none", .reduce = TIN_REDUCE_NONE, .published = "17.7 %; 100 %"},
        {"remove, highest", .reduce = TIN_REDUCE_REMOVE, .pick = TIN_PICK_HIGHEST, "100 %; 73 %"},
        {"remove, neighbour", .reduce = TIN_REDUCE_REMOVE, .pick = TIN_PICK_NEIGHBOUR,
         "100 %; 76 %"},
        {"remove, random", .reduce = TIN_REDUCE_REMOVE, .pick = TIN_PICK_RANDOM, "100 %; 77 %"},
        {"add, highest", .pick = TIN_PICK_HIGHEST, "74 %; 90 %"},
        {"add, random", .pick = TIN_PICK_RANDOM, "80 %; 94 %"},
        {"add, auto", .published = ""}};
    puts("\nTable 8.5: success; share of samples\n\n| `--reduce`, `--pick` | Published | `ranked` "
         "| `flip` |\n|---|---|---|---|");
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        printf("| %s | %s |", rows[i].name, rows[i].published);
        for (int k = 0; k < 2; k++) {
            method m = rows[i];
            m.optimize = k ? TIN_OPTIMIZE_FLIP : TIN_OPTIMIZE_RANKED;
            const outcome o = measure(s, point_set_thesis_fan, m, 10);
            printf(" %.1f %%; %.1f %% |", o.success_percent, o.original_percent);
        }
        puts("");
    }
}

int main(int count, char **arguments) {
    study s = {NULL, count > 1 ? strtoul(arguments[1], NULL, 10) : 1000,
               count > 2 ? arguments[2] : NULL};
    require(&s, tin_context_create(NULL, NULL, &s.context) == TIN_OK && s.sets > 0);
    if (s.folder) {
        printf("%.2f %% of %lu sets reach degree 7\n",
               measure(&s, point_set_thesis_random, lossless[2], 7).success_percent, s.sets);
    } else {
        print_degrees(&s);
        print_starts(&s);
        print_reductions(&s);
    }
    tin_context_free(s.context);
    return 0;
}
