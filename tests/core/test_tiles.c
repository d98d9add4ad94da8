/* Jobs on hard point sets: their pieces must form one TIN that the whole check passes. */
#include "support.h"
#include "tiling/assembly.h"
#include "tiling/overview.h"
#include "tiling/work.h"

#include <stdlib.h>

static void plan(point_set set, const tin_build_options *options, size_t tile_samples,
                 tin_sample *samples, tin_tree *tree) {
    tin_overview overview = {.context = test_context()};
    tin_build_options bounds;
    assert_ok(tin_bounds_resolve(test_context(), options, &bounds));
    for (size_t i = 0; i < set.count; i++)
        samples[i] = (tin_sample){{set.x[i], set.y[i]}, set.z[i], (int64_t)i};
    assert_ok(tin_overview_add(&overview, samples, set.count / 2));
    assert_ok(tin_overview_add(&overview, samples + set.count / 2, set.count - set.count / 2));
    assert_ok(tin_overview_plan(&overview, &bounds, tile_samples, tree));
    tin_overview_clear(&overview);
}

static void give(tin_work *works, uint32_t node, const tin_sample *samples, size_t count) {
    tin_work *work = &works[node];
    const tin_tree *tree = work->tree;
    for (int i = 0; i < 2 && node >= tree->tile_count; i++) {
        work->given[i] = works[tree->node[node].child[i]].band;
        works[tree->node[node].child[i]].band = (tin_part){0};
    }
    if (node >= tree->tile_count)
        return;
    tin_part *tile = &work->given[0];
    tile->sample = must_allocate(count, sizeof *samples);
    for (size_t i = 0; i < count; i++)
        if (tin_tree_find_tile(tree, samples[i].at) == node)
            tile->sample[tile->sample_count++] = samples[i];
}

/* The caller frees the corners. */
static double *assemble(const tin_work *works, tin_assembly *assembly) {
    const tin_tree *tree = works->tree;
    assert_ok(tin_assembly_create(tree, assembly));
    for (uint32_t node = 0; node < tree->node_count; node++) {
        assembly->entry[node].vertex_count = works[node].piece.own_vertex_count;
        assembly->entry[node].triangle_count = works[node].piece.triangle_count;
    }
    assert_ok(tin_assembly_start(assembly));
    double *corners = must_allocate(assembly->triangle_count, 9 * sizeof *corners);
    for (uint32_t i = 0; i < tree->node_count; i++) {
        const tin_work *work = &works[assembly->order[i]];
        tin_piece piece;
        assert_ok(tin_piece_open(test_context(), &work->piece, &work->options, &piece));
        assert_ok(tin_piece_check(&piece));
        assert_ok(tin_assembly_add(assembly, work->node, &piece));
        double *corner = corners + (size_t)9 * piece.model->placement.first_triangle;
        for (uint32_t e = 0; e < 3 * work->piece.triangle_count; e++, corner += 3) {
            const tin_part_vertex *v =
                &work->piece.vertex[work->piece.triangle[e / 3].corner[e % 3]];
            memcpy(corner, (double[]){v->at.x, v->at.y, v->z}, 3 * sizeof *corner);
        }
        tin_piece_clear(&piece);
    }
    tin_assembly_finish(assembly, false);
    return corners;
}

/* Takes over the set, and returns a figure of the whole check. */
static double tile(point_set set, tin_build_options options, size_t tile_samples,
                   tin_figure figure) {
    tin_sample *samples = must_allocate(set.count, sizeof *samples);
    tin_tree tree = {0};
    plan(set, &options, tile_samples, samples, &tree);
    assert_true(tree.tile_count > 1);
    tin_work *works = must_allocate(2 * (size_t)tree.tile_count + 1, sizeof *works);
    for (uint32_t node = 0; node < tree.node_count; node++) {
        works[node] = (tin_work){.tree = &tree, .node = node, .options = options};
        give(works, node, samples, set.count);
        assert_ok(tin_work_run(&works[node]));
    }
    tin_assembly assembly;
    double *corners = assemble(works, &assembly);
    tin_sites *sites = sites_of(set);
    tin_verdict *verdict = NULL;
    assert_ok(tin_verify(test_context(), corners, NULL, assembly.triangle_count, sites, &options,
                         &verdict));
    assert_true(tin_verdict_passed(verdict));
    for (tin_figure i = TIN_FIGURE_SITES; i <= TIN_FIGURE_ANGLE_MIN_DEG; i++)
        assert_near(assembly.total.verdict.figure[i], tin_verdict_figure(verdict, i), 1e-9);
    const double value = tin_verdict_figure(verdict, figure);
    tin_verdict_free(verdict);
    tin_sites_free(sites);
    tin_assembly_clear(&assembly);
    for (uint32_t node = 0; node < tree.node_count; node++)
        tin_work_clear(&works[node]);
    tin_tree_clear(&tree);
    free(corners);
    free(works);
    free(samples);
    point_set_free(&set);
    return value;
}

static void every_kind_of_set_gives_one_tin(void **state) {
    (void)state;
    for (point_kind kind = 0; kind <= CIRCLE; kind++)
        assert_true(tile(point_set_make(kind, 3000, 1), options_with(3, 0, 8), 450,
                         TIN_FIGURE_SITES_MIN) >= 3);
}

static void tiles_may_be_smaller_than_a_triangle(void **state) {
    (void)state;
    assert_true(tile(point_set_make(UNIFORM, 3000, 1), options_with(150, 0, 8), 100,
                     TIN_FIGURE_SITES_MIN) >= 150);
}

static void seams_leave_no_trace_in_shape_or_height(void **state) {
    (void)state;
    const tin_build_options options = options_with(10, 0, 8);
    point_set set = point_set_make(UNIFORM, 60000, 1);
    tin_sites *sites = sites_of(set);
    tin_model *whole = must_build(sites, &options);
    assert_near(tile(set, options, 15000, TIN_FIGURE_RMSE) / figure_of(whole, TIN_FIGURE_RMSE), 1,
                0.02);
    assert_true(tile(point_set_make(LATTICE, 60000, 1), options, 10000, TIN_FIGURE_ANGLE_MIN_DEG) >=
                25);
    tin_model_free(whole);
    tin_sites_free(sites);
}

static void tighter_promises_hold_across_seams(void **state) {
    (void)state;
    tin_build_options options = options_with(10, 19, 7);
    assert_true(tile(point_set_make(UNIFORM, 30000, 2), options, 8000, TIN_FIGURE_MAX_DEGREE) <= 7);
    options = options_with(10, 0, 8);
    options.max_condition = 1000;
    assert_true(tile(point_set_make(UNIFORM, 30000, 3), options, 8000, TIN_FIGURE_CONDITION_MAX) <=
                1000);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_set_gives_one_tin),
        cmocka_unit_test(tiles_may_be_smaller_than_a_triangle),
        cmocka_unit_test(seams_leave_no_trace_in_shape_or_height),
        cmocka_unit_test(tighter_promises_hold_across_seams),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
