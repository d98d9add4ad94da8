"""tinsmith drape and tinsmith grid"""
import math

import numpy as np
import pytest
from grounds import ORIGIN, box, heights_at, lattice, local, rough, shapes, wkt, write_obj
from osgeo import gdal
from pytest import approx
from support import crs_of, run, table, transformed, write, write_layer, written_crs

ROOF = lattice([[0, 5, 0], [0, 5, 0]])  # 20 by 10, with a ridge along x = 10


def drape(faces, geometries, *options, output="d.gpkg", says=(), **fields):
    write_layer("in.gpkg", geometries, "EPSG:3875", kind=0, **fields)
    run("drape", write_obj("t.obj", faces), "in.gpkg", output, *options, says=says)
    return shapes(output)


def has_no_height(shape):
    return not shape.Is3D() or all(math.isnan(p[2]) for p in shape.GetPoints())


@pytest.mark.parametrize("output", ["d.gpkg", "d.shp", "d.fgb", "d.geojson"])
def test_points_keep_order_and_attributes_and_get_no_made_up_height(output):
    points = [wkt("POINT", [p]) for p in [(15, 5), (25, 5), (10, 10), (2, 3)]]
    found = drape(ROOF, points, output=output, says="1 of 4 points", label=list("abcd"))
    assert [(f["label"], f["z_tin"], f["on_tin"]) for f in found] == [
        ("a", 2.5, 1),
        ("b", None, 0),
        ("c", 5, 1),
        ("d", approx(1), 1),
    ]
    assert local(found[0]["shape"]).tolist() == [[15, 5, 2.5]] and has_no_height(found[1]["shape"])


def test_text_in_and_out():
    write("in.csv", table((ORIGIN + [(4, 4, 7), (40, 4, 8)]).tolist(), "x,y,id"))
    run("drape", write_obj("t.obj", ROOF), "in.csv", "d.csv")
    assert [(f["id"], f["z_tin"], f["on_tin"]) for f in shapes("d.csv")] == [
        ("7", "2", "1"),
        ("8", "", "0"),
    ]


@pytest.mark.parametrize("output", ["d.gpkg", "d.geojson"])
def test_a_line_is_split_where_it_leaves(output):
    line = wkt("LINESTRING", [(-5, 0), (25, 0)])
    found = drape(ROOF, [line], output=output, says="leave the TIN", road=["A1"])
    assert [(f["road"], f["on_tin"], f["dist_from"], f["dist_to"]) for f in found] == [
        ("A1", 0, 0, 5),
        ("A1", 1, 5, 25),
        ("A1", 0, 25, 30),
    ]
    assert local(found[1]["shape"]).tolist() == [[0, 0, 0], [10, 0, 5], [20, 0, 0]]
    assert has_no_height(found[0]["shape"]) and has_no_height(found[2]["shape"])


def test_stations_count_on_through_a_bend():
    (found,) = drape(ROOF, [wkt("LINESTRING", [(1, 1), (13, 1), (13, 9)])], "--step", 5)
    assert local(found["shape"]) == approx(
        np.array([(1, 1, 0.5), (6, 1, 3), (11, 1, 4.5), (13, 1, 3.5), (13, 4, 3.5), (13, 9, 3.5)])
    )


def test_a_wall_is_a_step():
    faces = np.vstack([lattice([[0, 0], [0, 0]]), lattice([[3, 3], [3, 3]]) + (10, 0, 0)])
    (found,) = drape(faces, [wkt("LINESTRING", [(9, 5), (11, 5)])])
    assert local(found["shape"]).tolist() == [[9, 5, 0], [10, 5, 0], [10, 5, 3], [11, 5, 3]]


@pytest.mark.parametrize("seed", range(1, 5))
def test_lines_lie_on_the_ground_between_their_vertices_too(seed):
    faces = rough(seed)
    random = np.random.default_rng(seed)
    lines = [*random.uniform(-9, 69, (8, 3, 2)), *random.integers(-1, 8, (8, 3, 2)) * 10]
    found = drape(faces, [wkt("LINESTRING", line) for line in lines])
    length = sum(np.hypot(*np.diff(line, axis=0).T).sum() for line in lines)
    assert sum(f["shape"].Length() for f in found) == approx(length, 1e-9)
    for stretch in found:
        points = local(stretch["shape"])
        for a, b in zip(points, points[1:]):
            for x, y, z in (0.99 * a + 0.01 * b, (a + b) / 2) if (a != b)[:2].any() else ():
                here = heights_at(faces, x, y, 1e-10)
                assert abs(here - z).min() < 1e-7 if stretch["on_tin"] else len(here) == 0


def test_mixed_shapes_polygons_and_empty_features():
    given = [wkt("POLYGON", box(2, 2, 18, 8)), None, wkt("MULTIPOINT", [(2, 2)], [(4, 2)])]
    outline, empty, *points = drape(ROOF, given, z_tin=[7.0, 8.0, 9.0])
    assert outline["shape"].Length() == approx(44)
    assert outline["shape"].GetEnvelope3D()[4:] == (1, 5)
    assert (empty["shape"], empty["on_tin"]) == (None, 0)
    assert [f["z_tin"] for f in points] == approx([1, 2])


def test_a_drawing_sets_apart_what_is_off():
    found = drape(ROOF, [wkt("LINESTRING", [(5, 0), (25, 0)])], output="d.dxf", says="off_tin")
    assert [f["Layer"] for f in found] == ["draped", "off_tin"]
    assert local(found[0]["shape"])[:, 2].tolist() == [2.5, 5, 0]


def test_lines_stay_in_their_own_crs_to_the_digit():
    ends = transformed((ORIGIN + [(2, 5, 0), (18, 5, 0)]).tolist(), "EPSG:3875", "EPSG:4258")
    line = "LINESTRING (" + ",".join(f"{x!r} {y!r}" for x, y, _ in ends) + ")"
    run("drape", write_obj("t.obj", ROOF), write_layer("in.gpkg", [line], "EPSG:4258"), "d.gpkg")
    points = shapes("d.gpkg")[0]["shape"].GetPoints()
    assert [points[0][:2], points[-1][:2]] == [p[:2] for p in ends]
    assert max(p[2] for p in points) == approx(5) and points[0][2] == approx(1)
    run("drape", "t.obj", "in.gpkg", "u.gpkg", "-t_srs", "EPSG:3067")
    assert written_crs("u.gpkg").IsSame(crs_of("EPSG:3067"))
    assert shapes("u.gpkg")[0]["shape"].Length() == approx(16, abs=0.02)


def cells(path):
    raster = gdal.Open(path)
    left, width, _, top, _, height = raster.GetGeoTransform()
    for (row, column), value in np.ndenumerate(raster.ReadAsArray()):
        x, y = left + (column + 0.5) * width, top + (row + 0.5) * height
        yield x - ORIGIN[0], y - ORIGIN[1], value


@pytest.mark.parametrize("seed", [2, 3])
def test_every_cell_has_its_planes_height(seed):
    faces = rough(seed)
    run("grid", write_obj("t.obj", faces), "g.tif", "-tr", 2, 2, "-tap", "-a_nodata", -1)
    for x, y, value in cells("g.tif"):
        here = heights_at(faces, x, y, 1e-10)
        assert abs(here - value).min() < 1e-9 if len(here) else value == -1
    run("grid", "t.obj", "h.tif", "--like", "g.tif", "-a_nodata", -1, "--threads", 1)
    assert list(cells("h.tif")) == list(cells("g.tif"))
    assert gdal.Open("h.tif").GetSpatialRef().IsSame(crs_of("EPSG:3875"))


def test_slope_and_what_planes_do_not_have():
    run("grid", write_obj("t.obj", ROOF), "g.tif", "-ts", 4, 2, "--derive", "slope")
    assert [cell[2] for cell in cells("g.tif")] == approx([math.degrees(math.atan(0.5))] * 8)
    run("grid", "t.obj", "c.tif", "--derive", "curvature", code=2, says="tinsmith fit")
    run("grid", "t.obj", "c.tif", "-te", 0, 0, 9, 9, code=2, says="misses")
