"""The TIN through the samples, Voronoi cells and the staged method."""
import json
import math
import os
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from osgeo import ogr
from scipy import spatial
from support import (
    POINTS,
    assert_promises,
    features,
    mesh_of,
    run,
    scatter,
    snapshot,
    triangles_in,
    turn,
    transformed,
    write_csv,
    written_crs,
    write_layer,
)

# No flip can relieve the centre of a concave fan.
FAN = [(0, 0, 0)] + [(3 - 2 * math.cos(i / 10), 2 * math.sin(i / 10), i) for i in range(-8, 9)]
ISLANDS = [
    p for i, at in enumerate([(0, 0), (9000, 0), (4000, 8000)]) for p in scatter(1500, at, 10, i)
]


def triangulate(*arguments, output="tin.gpkg", **options):
    run("triangulate", *arguments, output, "-overwrite", **options)
    return triangles_in(output)


def highest_degree(triangles):
    edges = {frozenset((t[i - 1], t[i])) for t in triangles for i in range(3)}
    return max(Counter(end for edge in edges for end in edge).values())


def vertices_of(triangles):
    return {corner for triangle in triangles for corner in triangle}


def test_without_a_bound_it_is_the_delaunay_triangulation():
    cloud = ogr.CreateGeometryFromWkt(
        "MULTIPOINT (%s)" % ",".join(f"{x} {y}" for x, y, _ in POINTS)
    )
    mesh = triangulate(write_csv(), "--max-degree", 0)
    assert vertices_of(mesh) == set(POINTS)
    assert float(sum(abs(turn(*t)) for t in mesh) / 2) == pytest.approx(cloud.ConvexHull().Area())
    lifted = {p: Fraction(p[0]) ** 2 + Fraction(p[1]) ** 2 for p in POINTS}
    for a, b, c in mesh[::5]:
        for p in POINTS:
            plane = (
                turn(p, b, c) * lifted[a] + turn(a, p, c) * lifted[b] + turn(a, b, p) * lifted[c]
            )
            assert lifted[p] >= plane / turn(a, b, c)
    assert "n_samples" not in features("tin.gpkg")[0]


@pytest.mark.parametrize("extension", ["gpkg", "shp", "geojson", "dxf", "xml"])
def test_degree_is_bounded_and_verified(extension):
    output = f"tin.{extension}"
    run("triangulate", write_csv(), output, "--max-degree", 7)
    found = json.loads(run("verify", output, "in.csv", "--json").stdout)
    assert (found["options"]["through_samples"], found["mesh"]["max_degree"]) == (True, 7)
    run("verify", output, "in.csv", "--max-degree", 6, code=3, says="too many edges")
    write_csv(points=POINTS[1:] + [POINTS[0][:2] + (1e4,)])
    run("verify", output, "in.csv", code=3, says="height")


@pytest.mark.parametrize(
    "options",
    [
        ["--start", "greedy"],
        ["--start", "incremental"],
        ["--start", "random", "--seed", 5],
        ["--optimize", "ranked"],
        ["--optimize", "reinsert"],
        ["--pick", "random"],
    ],
    ids=str,
)
def test_each_method_keeps_the_bound(options):
    mesh = triangulate(write_csv(), "--max-degree", 10, *options)
    assert highest_degree(mesh) <= 10 and vertices_of(mesh) >= set(POINTS)
    run("verify", "tin.gpkg", "in.csv")


def test_seed_decides_the_random_start():
    start = (write_csv(), "--start", "random", "--max-degree", 0, "--seed")
    assert triangulate(*start, 1) == triangulate(*start, 1) != triangulate(*start, 2)


def test_added_vertices_are_marked_and_counted():
    done = run("triangulate", write_csv(points=FAN), "tin.gpkg", "--layers", "vertices")
    vertices = features("tin.gpkg", "vertices")
    assert {v["points"][0] for v in vertices if v["is_sample"]} == set(FAN)
    assert len(vertices) > len(FAN) and max(v["degree"] for v in vertices) <= 8
    assert f"{len(vertices) - len(FAN)} vertices added".encode() in done.stdout


def test_removed_samples_are_told():
    mesh = triangulate(write_csv(points=FAN), "--reduce", "remove", says="were removed")
    assert vertices_of(mesh) < set(FAN) and highest_degree(mesh) <= 8
    run("verify", "tin.gpkg", "in.csv")
    run("verify", "tin.gpkg", "in.csv", "--reduce", "add", code=3, says="no vertex")


def test_unreachable_degree():
    write_csv(points=FAN)
    before = snapshot()
    run("triangulate", "in.csv", "tin.gpkg", "--reduce", "none", code=3, says="near")
    run("triangulate", "in.csv", "tin.gpkg", "--min-samples", 3, code=2, says="does not take")
    assert snapshot() == before
    triangulate("in.csv", "--reduce", "none", "--best-effort", says="in_bounds = 0")
    assert all(t["in_bounds"] == (FAN[0] not in t["points"]) for t in features("tin.gpkg"))


def test_verify_without_metadata():
    run("triangulate", write_csv(), "tin.fgb")
    os.remove("tin.fgb.tinsmith")
    run("verify", "tin.fgb", "in.csv", code=3)
    run("verify", "tin.fgb", "in.csv", "--through-samples")


def test_geographic_target_verifies():
    run("triangulate", write_layer("in.gpkg"), "tin.geojson", "-t_srs", "EPSG:4258")
    run("verify", "tin.geojson", "in.gpkg")


@pytest.mark.parametrize(
    "command, points, is_open",
    [("triangulate", POINTS, False), ("build", POINTS, False), ("build", ISLANDS, True)],
    ids=range(3),
)
def test_voronoi_cells_tile_the_domain(command, points, is_open):
    options = ["--layers=all", "--report=r.json"] + ["--max-gap=500"] * is_open
    done = run(command, write_csv(points=points), "tin.gpkg", *options)
    assert (b"left open" in done.stdout) == is_open
    dataset = ogr.Open("tin.gpkg")
    area = json.loads(Path("r.json").read_text())["mesh"]["area"]
    for name in ("voronoi", "boundary"):
        assert sum(f.geometry().Area() for f in dataset.GetLayer(name)) == pytest.approx(area)
    xy = np.array([v["points"][0][:2] for v in features("tin.gpkg", "vertices")])
    for cell in features("tin.gpkg", "voronoi"):
        distances = np.linalg.norm(np.array(cell["points"])[:, None] - xy, axis=2)
        assert np.allclose(distances[:, cell["vertex_id"] - 1], distances.min(1))


@pytest.mark.parametrize("degree", [0, 8])
def test_staged_method(degree):
    points = scatter(800)
    mesh = mesh_of(write_csv(points=points), "--method", "staged", "--max-degree", degree)
    assert_promises(mesh, points, degree=degree or math.inf)
    assert mesh != mesh_of("in.csv", "--max-degree", degree)


def test_vertices_are_the_very_points_that_a_gis_projects():
    points = scatter(100, (245, 20), 5, digits=5)
    mesh = triangulate(write_csv(points=points), "-a_srs", "EPSG:4326")
    assert vertices_of(mesh) >= set(transformed(points, "EPSG:4326", written_crs("tin.gpkg")))


def test_without_a_bound_the_triangles_are_those_of_qhull():
    points = np.random.default_rng(1).random((5000, 3))
    ours = triangulate(write_csv(points=points.tolist()), "--max-degree", 0)
    theirs = points[spatial.Delaunay(points[:, :2]).simplices].tolist()
    assert set(map(frozenset, ours)) == {frozenset(map(tuple, t)) for t in theirs}
