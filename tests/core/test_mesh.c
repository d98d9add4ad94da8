#include "base/random.h"
#include "mesh/edit.h"
#include "mesh/rings.h"
#include "mesh/surgery.h"
#include "support.h"

#include <stdlib.h>
#include <string.h>

/* Two triangles for each '#' of a square picture, whose first row is the lowest. */
static tin_mesh mesh_of(const char *picture, uint32_t side) {
    tin_mesh mesh = {.context = test_context()};
    assert_ok(tin_mesh_grow(&mesh, (size_t)(side + 1) * (side + 1), 0));
    for (uint32_t row = 0, v = 0; row <= side; row++)
        for (uint32_t column = 0; column <= side; column++)
            mesh.point[v++] = (tin_point){column, row};
    for (uint32_t cell = 0; cell < side * side; cell++) {
        if (picture[cell] != '#')
            continue;
        const uint32_t v = cell + cell / side;
        const uint32_t corners[6] = {v, v + 1, v + side + 2, v, v + side + 2, v + side + 1};
        assert_ok(tin_mesh_grow(&mesh, 0, 2));
        memcpy(mesh.origin + (size_t)3 * mesh.triangle_count - 6, corners, sizeof corners);
    }
    uint32_t clash = 0;
    assert_ok(tin_mesh_connect(&mesh, &clash));
    assert_int_equal(clash, TIN_NONE);
    assert_null(tin_mesh_validate(&mesh));
    return mesh;
}

static uint64_t fingerprint(const tin_mesh *mesh) {
    uint64_t sum = 0;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
        sum = tin_scramble(tin_scramble(sum + mesh->origin[e]) + 2ULL * mesh->twin[e] +
                           mesh->mark[e]);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        uint64_t bits[2];
        memcpy(bits, &mesh->point[v], sizeof bits);
        sum =
            tin_scramble(tin_scramble(sum + bits[0] + mesh->spoke[v]) + bits[1] + mesh->degree[v]);
    }
    return sum;
}

/* Border vertices stay on their sides, so the mesh stays the square. */
static bool random_step(tin_edit *edit, tin_random *random, uint32_t kind) {
    const tin_mesh *mesh = edit->mesh;
    uint32_t e = 0;
    do
        e = tin_random_below(random, 3 * mesh->triangle_count);
    while (mesh->origin[e] == TIN_NONE);
    const tin_point from = mesh->point[mesh->origin[e]];
    const tin_point to = mesh->point[tin_mesh_target(mesh, e)];
    const bool is_corner = fmod(from.x, 4) == 0 && fmod(from.y, 4) == 0;
    const bool may_go =
        !tin_mesh_on_border(mesh, mesh->origin[e]) || (mesh->twin[e] == TIN_NONE && !is_corner);
    switch (kind) {
    case 0:
        return may_go && tin_edit_move(edit, mesh->origin[e], tin_between(from, to, 0.3));
    case 1:
        return tin_edit_flip(edit, e);
    case 2:
        return tin_edit_split_edge(edit, e, tin_between(from, to, 0.45));
    case 3:
        return tin_edit_split_triangle(edit, e / 3, tin_mesh_centre(mesh, e / 3));
    default:
        return may_go && tin_edit_collapse(edit, e, to);
    }
}

static double area_of(const tin_mesh *mesh) {
    double area = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        if (!tin_mesh_has_triangle(mesh, t))
            continue;
        tin_point corner[3];
        tin_mesh_corners(mesh, t, corner);
        area += tin_doubled_area(corner[0], corner[1], corner[2]) / 2;
    }
    return area;
}

static void random_edits_keep_the_mesh_valid_and_undo_exactly(void **state) {
    (void)state;
    tin_mesh mesh = mesh_of("################", 4);
    tin_edit *edit = must_allocate(1, sizeof *edit);
    edit->mesh = &mesh;
    for (uint32_t i = 0; i < 80; i++) {
        edit->spare_triangles.slot[edit->spare_triangles.count++] = mesh.triangle_count + i;
        if (i < 40)
            edit->spare_vertices.slot[edit->spare_vertices.count++] = mesh.vertex_count + i;
    }
    assert_ok(tin_mesh_grow(&mesh, 40, 80));
    tin_random random = {7};
    int kept[6] = {0};
    for (int i = 0; i < 20000; i++) {
        const uint64_t before = fingerprint(&mesh);
        const uint32_t kind = tin_random_below(&random, 6);
        const bool valid = random_step(edit, &random, kind) &&
                           (i % 3 || random_step(edit, &random, tin_random_below(&random, 6))) &&
                           (i % 5 == 0 || tin_edit_make_delaunay(edit, i % 2)) &&
                           tin_edit_pin_exceptions(edit);
        if (valid && tin_random_below(&random, 2)) {
            tin_edit_keep(edit);
            kept[kind]++;
        } else {
            tin_edit_undo(edit);
            assert_int_equal(fingerprint(&mesh), before);
        }
        assert_null(tin_mesh_validate(&mesh));
        assert_near(area_of(&mesh), 16, 1e-9);
        for (uint32_t e = 0; e < 3 * mesh.triangle_count; e++)
            assert_true(mesh.mark[e] != tin_mesh_is_delaunay(&mesh, e));
    }
    for (int kind = 0; kind < 6; kind++)
        assert_true(kept[kind] > 100);
    memset(mesh.mark, 0, (size_t)3 * mesh.triangle_count);
    tin_mesh_make_delaunay(&mesh);
    assert_null(tin_mesh_validate(&mesh));
    for (uint32_t e = 0; e < 3 * mesh.triangle_count; e++)
        assert_true(tin_mesh_is_delaunay(&mesh, e));
    free(edit);
    tin_mesh_clear(&mesh);
}

static void an_editor_stays_in_its_region(void **state) {
    (void)state;
    tin_mesh mesh = mesh_of("################", 4);
    const uint16_t region_of[25] = {[18] = 1};
    tin_edit *edit = must_allocate(1, sizeof *edit);
    edit->mesh = &mesh;
    edit->region_of = region_of;
    assert_false(tin_edit_owns_star(edit, 12));
    assert_false(tin_edit_move(edit, 12, (tin_point){2.1, 2}));
    tin_edit_undo(edit);
    assert_true(tin_edit_move(edit, 6, (tin_point){1.1, 1}));
    tin_edit_keep(edit);
    free(edit);
    tin_mesh_clear(&mesh);
}

static void the_validator_sees_damage(void **state) {
    (void)state;
    const char *expected[] = {"twins",          "degree",      "clockwise",
                              "another vertex", "inner spoke", "no vertex"};
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        tin_mesh mesh = mesh_of("####", 2);
        uint32_t *targets[] = {&mesh.twin[2],  &mesh.degree[4], NULL,
                               &mesh.spoke[4], &mesh.spoke[0],  &mesh.origin[0]};
        const uint32_t values[] = {4, 5, 0, 0, 3, 99};
        if (targets[i])
            *targets[i] = values[i];
        else
            mesh.point[4].x = 5;
        const char *problem = tin_mesh_validate(&mesh);
        assert_true(problem && strstr(problem, expected[i]));
        tin_mesh_clear(&mesh);
    }
}

/* A hole touches the shell at one corner, and a second part touches the first at another. */
static void rings_are_simple_where_the_border_touches_itself(void **state) {
    (void)state;
    tin_mesh mesh = mesh_of(".##."
                            "#.#."
                            "###."
                            "...#",
                            4);
    tin_rings rings;
    assert_ok(tin_rings_trace(&mesh, &rings));
    const uint32_t lengths[] = {12, 4, 4};
    assert_int_equal(rings.count, 3);
    for (uint32_t i = 0; i < 3; i++) {
        assert_int_equal(rings.ring[i].length, lengths[i]);
        assert_int_equal(rings.ring[i].is_hole, i == 1);
    }
    tin_rings_clear(test_context(), &rings);
    tin_mesh_clear(&mesh);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_edits_keep_the_mesh_valid_and_undo_exactly),
        cmocka_unit_test(an_editor_stays_in_its_region),
        cmocka_unit_test(the_validator_sees_damage),
        cmocka_unit_test(rings_are_simple_where_the_border_touches_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
