/* The triangulations to start from, and the Voronoi cells, against brute force. */
#include "model/model.h"
#include "oracle.h"
#include "support.h"

#include <stdlib.h>

static tin_model *start_of(const tin_sites *sites, tin_start start) {
    const tin_triangulate_options options =
        triangulation_with(0, start, TIN_OPTIMIZE_FLIP, TIN_REDUCE_ADD);
    tin_model *model = must_triangulate(sites, &options);
    assert_null(tin_mesh_validate(&model->mesh));
    assert_int_equal(model->mesh.vertex_count, sites->count);
    assert_memory_equal(model->mesh.point, sites->xy, sites->count * sizeof *sites->xy);
    assert_memory_equal(model->z, sites->z, sites->count * sizeof *sites->z);
    assert_int_equal(model->mesh.triangle_count, 2 * sites->count - 2 - model->rings.vertex_count);
    return model;
}

static void for_all_sets(size_t largest, void (*check)(const tin_sites *)) {
    for (point_kind kind = 0; kind < POINT_KINDS; kind++) {
        for (size_t count = 3; count <= largest; count += count / 2) {
            tin_sites *sites = sites_of_kind(kind, count, count);
            if (sites->hull.count >= 3)
                check(sites);
            tin_sites_free(sites);
        }
    }
}

/* On a tie, the greatest of the four points is not an end of the edge. */
static void check_delaunay(const tin_sites *sites) {
    tin_model *model = start_of(sites, TIN_START_DELAUNAY);
    const tin_mesh *mesh = &model->mesh;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (mesh->twin[e] > e)
            continue;
        tin_point p[4] = {mesh->point[mesh->origin[e]], mesh->point[tin_mesh_target(mesh, e)],
                          mesh->point[tin_mesh_apex(mesh, e)],
                          mesh->point[tin_mesh_apex(mesh, mesh->twin[e])]};
        const int side = oracle_incircle(p[0], p[1], p[2], p[3]);
        assert_true(side <= 0);
        const tin_point ends[2] = {p[0], p[1]};
        qsort(p, 4, sizeof *p, tin_compare_points);
        assert_true(side < 0 ||
                    !(tin_point_equal(p[3], ends[0]) || tin_point_equal(p[3], ends[1])));
    }
    tin_model_free(model);
}

static void delaunay_is_exact_with_its_rule_for_ties(void **state) {
    (void)state;
    for_all_sets(700, check_delaunay);
}

static void threads_and_rows_do_not_change_a_large_triangulation(void **state) {
    (void)state;
    const point_kind kinds[] = {LATTICE, CLUSTERED};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        point_set set = point_set_make(kinds[i], 140000, 1);
        tin_sites *sites[2];
        tin_model *model[2];
        for (unsigned k = 0; k < 2; k++) {
            tin_context_set_threads(test_context(), 1 + 2 * k);
            shuffle(set, k);
            sites[k] = sites_of(set);
            model[k] = must_triangulate(sites[k], NULL);
        }
        assert_same_model(model[0], model[1]);
        for (int k = 0; k < 2; k++) {
            tin_model_free(model[k]);
            tin_sites_free(sites[k]);
        }
        point_set_free(&set);
    }
}

static bool crosses(tin_point a, tin_point b, tin_point c, tin_point d) {
    return tin_orient(a, b, c) * tin_orient(a, b, d) < 0 &&
           tin_orient(c, d, a) * tin_orient(c, d, b) < 0;
}

/* Two sites that are not joined are kept apart by a site, or by an edge that is no longer. */
static bool is_blocked(const tin_mesh *mesh, tin_point a, tin_point b) {
    for (uint32_t v = 0; v < mesh->vertex_count; v++)
        if (tin_orient(a, b, mesh->point[v]) == 0 && tin_runs_on(a, mesh->point[v], b))
            return true;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
        if (tin_mesh_length_squared(mesh, e) <= tin_distance_squared(a, b) &&
            crosses(a, b, mesh->point[mesh->origin[e]], mesh->point[tin_mesh_target(mesh, e)]))
            return true;
    return false;
}

static void check_greedy(const tin_sites *sites) {
    tin_model *model = start_of(sites, TIN_START_GREEDY);
    const tin_mesh *mesh = &model->mesh;
    for (uint32_t a = 0; a < sites->count; a++)
        for (uint32_t b = 0; b < a; b++)
            assert_true(tin_mesh_find_edge(mesh, a, b) != TIN_NONE ||
                        tin_mesh_find_edge(mesh, b, a) != TIN_NONE ||
                        is_blocked(mesh, sites->xy[a], sites->xy[b]));
    tin_model_free(model);
}

static void greedy_takes_the_shortest_edges(void **state) {
    (void)state;
    for_all_sets(70, check_greedy);
}

static void check_insertion(const tin_sites *sites) {
    tin_model_free(start_of(sites, TIN_START_RANDOM));
    tin_model_free(start_of(sites, TIN_START_INCREMENTAL));
}

static void insertion_follows_the_rows(void **state) {
    (void)state;
    for_all_sets(700, check_insertion);
    tin_sites *sites = sites_of_kind(UNIFORM, 500, 1);
    tin_model *model = start_of(sites, TIN_START_INCREMENTAL);
    for (uint32_t s = 0; s < sites->count; s++)
        if (sites->row[s] == 499)
            assert_int_equal(model->mesh.degree[s], 3); /* the last to go in */
    tin_model_free(model);
    tin_sites_free(sites);
}

static void check_cells_of(const tin_model *model) {
    const tin_mesh *mesh = &model->mesh;
    tin_voronoi *voronoi = NULL;
    assert_ok(tin_voronoi_create(test_context(), model, &voronoi));
    const double size = tin_sites_diameter(model->sites, NULL);
    const double rounding = 1e-9 * size + 1e-15 * tin_magnitude(mesh->point[0]);
    double area = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        tin_polygon cell;
        cell.corner = (tin_point *)tin_voronoi_cell(voronoi, v, &cell.count);
        area += tin_polygon_area(cell);
        for (size_t i = 0; i < cell.count; i++) {
            const double own = sqrt(tin_distance_squared(cell.corner[i], mesh->point[v]));
            for (uint32_t other = 0; other < mesh->vertex_count; other++)
                assert_true(sqrt(tin_distance_squared(cell.corner[i], mesh->point[other])) >=
                            own - rounding);
        }
    }
    assert_near(area, figure_of(model, TIN_FIGURE_AREA) + figure_of(model, TIN_FIGURE_OPEN_AREA),
                4 * rounding * size);
    tin_voronoi_free(voronoi);
}

static void check_cells(const tin_sites *sites) {
    tin_model *model = start_of(sites, TIN_START_RANDOM);
    check_cells_of(model);
    tin_model_free(model);
    const tin_build_options options = options_with(3, 0, 8);
    model = must_build(sites, &options);
    check_cells_of(model);
    tin_model_free(model);
}

static void voronoi_cells_are_nearest_and_fill_the_hull(void **state) {
    (void)state;
    for_all_sets(220, check_cells);
}

static void neighbouring_cells_share_their_corners_exactly(void **state) {
    (void)state;
    tin_sites *sites = sites_of_kind(UNIFORM, 300, 1);
    tin_model *model = start_of(sites, TIN_START_DELAUNAY);
    tin_voronoi *voronoi = NULL;
    assert_ok(tin_voronoi_create(test_context(), model, &voronoi));
    tin_point *all = must_allocate(3000, sizeof *all);
    size_t count = 0;
    for (size_t v = 0, corners = 0; v < 300; v++) {
        const tin_point *cell = (const tin_point *)tin_voronoi_cell(voronoi, v, &corners);
        for (size_t i = 0; i < corners; i++)
            all[count++] = cell[i];
    }
    qsort(all, count, sizeof *all, tin_compare_points);
    size_t alone = 0;
    for (size_t i = 0; i < count; i++)
        alone += (i == 0 || !tin_point_equal(all[i], all[i - 1])) &&
                 !tin_point_equal(all[i], all[i + 1]);
    assert_int_equal(alone, sites->hull.count);
    free(all);
    tin_voronoi_free(voronoi);
    tin_model_free(model);
    tin_sites_free(sites);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(delaunay_is_exact_with_its_rule_for_ties),
        cmocka_unit_test(threads_and_rows_do_not_change_a_large_triangulation),
        cmocka_unit_test(greedy_takes_the_shortest_edges),
        cmocka_unit_test(insertion_follows_the_rows),
        cmocka_unit_test(voronoi_cells_are_nearest_and_fill_the_hull),
        cmocka_unit_test(neighbouring_cells_share_their_corners_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
