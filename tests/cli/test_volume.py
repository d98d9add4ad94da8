"""tinsmith volume, and the reading of TINs that all their uses share."""
import base64
import re
from pathlib import Path

import numpy as np
import pytest
from grounds import (
    ORIGIN,
    areas,
    box,
    lattice,
    rough,
    volume,
    wkt,
    write_landxml,
    write_obj,
)
from osgeo import gdal, ogr
from pytest import approx
from support import crs_of, run, transformed, write, write_csv, write_layer

RAMP = lattice([[0, 10], [0, 10]])  # z = x over a square of 10
FEET = 'Imperial linearUnit="foot"'


def figures(found, names="cut fill area"):
    return [found[name] for name in names.split()]


def polygon(points):
    return ogr.CreateGeometryFromWkt(
        "POLYGON ((" + ",".join(f"{p[0]!r} {p[1]!r}" for p in [*points, points[0]]) + "))"
    )


def overlay(ground, design, within=None):
    """GEOS cuts the triangles, and a linear height over a polygon is that at its centroid."""
    sets = [
        [
            (polygon(f.tolist()), np.linalg.solve(np.column_stack([f[:, :2], [1] * 3]), f[:, 2]))
            for f in faces - ORIGIN
        ]
        for faces in (ground, design)
    ]
    cut = fill = area = 0
    for a, upper in sets[0]:
        for b, lower in sets[1]:
            if not a.Intersects(b):
                continue
            piece = a.Intersection(b).Intersection(within) if within else a.Intersection(b)
            if piece.GetDimension() < 2 or piece.IsEmpty():
                continue
            plane = upper - lower
            up = plane[:2] / np.hypot(*plane[:2])
            foot, along = -plane[2] * up / np.hypot(*plane[:2]), np.array([-up[1], up[0]])
            corners = [foot + 1e5 * (i * along + k * up) for i, k in box(-1, 0, 1, 1)[:4]]
            half = polygon(np.array(corners).tolist())
            above, below = (
                p.Area() * (plane @ [*p.Centroid().GetPoint_2D(), 1]) if not p.IsEmpty() else 0
                for p in (piece.Intersection(half), piece.Difference(half))
            )
            cut, fill, area = cut + above, fill - below, area + piece.Area()
    return [cut, fill, area]


def two_surfaces(seed):
    random = np.random.default_rng(seed)
    ground = lattice(random.normal(200, 2, (7, 7)), seed, 0.2)
    design = lattice(random.normal(200, 2, (8, 8)), seed, 0.2, cell=7.3) + (16, -4, 0)
    ground = ground[random.random(len(ground)) > 0.1]
    write_obj("a.obj", ground)
    write_obj("b.obj", design)
    return ground, design


def test_against_a_level():
    found = volume(write_obj("t.obj", RAMP), "--level", 4)
    assert figures(found, "cut fill net area cut_area fill_area") == approx(
        [180, 80, 100, 100, 60, 40]
    )
    assert found["units"] == {"length": "m", "area": "m2", "volume": "m3", "height": "m"}
    assert b"Cut        180.0000 m3" in run("volume", "t.obj", "--level", 4, "-q").stdout


def test_a_stage_table_has_each_levels_own_figures():
    write_obj("t.obj", rough(3))
    table = volume("t.obj", "--levels", "-0.9:6:0.3")["levels"]
    assert [row["level"] for row in table] == [round(0.3 * i, 1) for i in range(-3, 21)]
    for row in table[3::5]:
        alone = volume("t.obj", "--level", row["level"])
        assert row == approx({key: alone[key] for key in row})
    faces = rough(3)
    assert table[-1]["fill"] == approx(areas(faces) @ (6 - faces[..., 2].mean(1)))
    printed = run("volume", write_obj("r.obj", RAMP), "--levels", "0:10:5").stdout.decode()
    assert printed.splitlines()[-2].split()[:3] == ["5", "50.0000", "125.0000"]


@pytest.mark.parametrize("seed", [0, *(pytest.param(s, marks=pytest.mark.slow) for s in (1, 2, 3))])
def test_two_triangulations_match_an_overlay_by_geos_and_swap(seed):
    ground, design = two_surfaces(seed)
    found, swapped = volume("a.obj", "--against", "b.obj"), volume("b.obj", "--against", "a.obj")
    assert figures(found) == approx(overlay(ground, design), 1e-9)
    assert found["area_only_tin"] == approx(areas(ground).sum() - found["area"], 1e-9)
    assert figures(found, "cut fill cut_area area_only_tin area_only_against") == approx(
        figures(swapped, "fill cut fill_area area_only_against area_only_tin"), 1e-11
    )


@pytest.mark.slow
def test_each_polygon_and_their_union():
    ground, design = two_surfaces(4)
    turn = np.linspace(0, 2 * np.pi, 400)[[*range(399), 0]]
    star = (35, 25) + (15 + 4 * np.sin(9 * turn))[:, None] * np.c_[np.cos(turn), np.sin(turn)]
    plots = [wkt("POLYGON", star, box(30, 20, 36, 29)), wkt("POLYGON", box(40, -20, 90, 30))]
    write_layer("p.gpkg", plots, "EPSG:3875", name="plots", label=["star", "corner"])
    found = volume("a.obj", "--against", "b.obj", "--domain", "p.gpkg", says=["overlap", "is off"])
    near = [polygon(star.tolist()).Difference(polygon(box(30, 20, 36, 29)))]
    near += [polygon(box(40, -20, 90, 30))]
    for own, shape in zip([*found["polygons"], found], [*near, near[0].Union(near[1])]):
        assert figures(own) == approx(overlay(ground, design, shape), 1e-7)
        assert own["polygon_area"] == approx(shape.Area())
    assert [(p["fid"], p["name"]) for p in found["polygons"]] == [(1, "star"), (2, "corner")]


def test_a_domain_in_another_crs_or_as_a_closed_line():
    write_obj("t.obj", RAMP)
    ring = transformed((np.array(box(2, 0, 6, 5)) + ORIGIN[:2]).tolist(), "EPSG:3875", "EPSG:4258")
    write_layer("p.gpkg", [polygon(ring[:4]).ExportToWkt()], "EPSG:4258")
    write_layer("l.shp", [wkt("LINESTRING", box(2, 0, 6, 5))], None)
    for path in "p.gpkg", "l.shp":
        assert figures(volume("t.obj", "--level", 0, "--domain", path)) == approx([80, 0, 20], 1e-5)
    write_layer("x.shp", [wkt("POLYGON", [(0, 0), (9, 9), (9, 0), (0, 9), (0, 0)])], None)
    run("volume", "t.obj", "--level", 0, "--domain", "x.shp", code=1, says="not valid")


def test_one_surface_in_two_triangulations_has_no_cut_and_no_fill():
    y, x = np.indices((5, 5))
    for seed in 1, 2:
        write_obj(f"{seed}.obj", lattice(300.1 + 0.37 * x - 0.11 * y, seed))
    found = volume("1.obj", "--against", "2.obj")
    assert figures(found, "cut fill cut_area fill_area area_only_tin") == [0] * 5


def test_feet_and_depths():
    found = volume(write_landxml("f.xml", RAMP, FEET), "--level", 0)
    assert (found["cut"], found["units"]["volume"]) == (approx(500), "ft3")
    found = volume(write_obj("m.obj", RAMP), "--level", 0, "-a_srs", "EPSG:3875+8228")
    assert (found["cut"], found["units"]["height"]) == (approx(500 * 0.3048), "ft")
    found = volume("m.obj", "--level", 4, "-a_srs", "EPSG:3875+5715")
    assert figures(found, "cut fill net fill_area") == approx([80, 180, -100, 60])


def test_other_systems_and_units_are_reconciled_or_refused():
    write_obj("a.obj", RAMP + (0, 0, 1))
    moved = transformed(RAMP.reshape(-1, 3).tolist(), "EPSG:3875", "EPSG:3067")
    write_obj("b.obj", np.reshape(moved, (-1, 3, 3)), "EPSG:3067")
    write_landxml("f.xml", RAMP / 0.3048, FEET)
    for other, says in ("b.obj", "transformed"), ("f.xml", "0.3"):
        found = volume("a.obj", "--against", other, says=says)
        assert figures(found) == approx([100, 0, 100], 1e-6)
    write_obj("far.obj", RAMP + (500, 0, 0), None)
    run("volume", "a.obj", "--against", "far.obj", code=1, says=["has no CRS", "does not overlap"])
    for name, code in ("u", 5717), ("v", 5701):
        write_obj(f"{name}.obj", RAMP, crs_of(f"EPSG:3875+{code}").ExportToWkt())
    run("volume", "u.obj", "--against", "v.obj", code=1, says="No datum shift or geoid")


@pytest.mark.parametrize("name", ["t.gpkg", "t.2dm", "t.ply", "t.obj", "t.xml", "t.geojson"])
def test_our_own_formats_keep_their_crs(name):
    points = np.unique(RAMP.reshape(-1, 3), axis=0).tolist()
    run("triangulate", write_csv(points=points), name, "-a_srs", "EPSG:3875")
    Path(name + ".tinsmith").unlink(missing_ok=True)
    found = volume(name, "--level", 0)
    assert found["cut"] == approx(500) and found["crs"].startswith("EPSG:3875")


def test_a_whole_surface_in_one_feature():
    rings = [",".join("{!r} {!r} {!r}".format(*p) for p in [*f, f[0]]) for f in RAMP.tolist()]
    write_layer("t.gpkg", ["MULTIPOLYGON Z (" + ",".join(f"(({r}))" for r in rings) + ")"])
    assert volume("t.gpkg", "--level", 0)["cut"] == approx(500)


A, B, C, D = (0, 0, 1), (10, 0, 1), (5, 5, 1), (5, -5, 1)


@pytest.mark.parametrize(
    "faces, figure",
    [
        ([(A, B, C), (B, A, D), (C, B, A)], "repeated_faces"),
        ([(A, B, C), (B, A, D), (A, B, (10, 0, 7))], "upright_faces"),
        ([(A, B, C), (A, (4, 0, 1), D), ((4, 0, 1), B, D)], "mended_faces"),
        (
            [(A, B, C), (A, (4, 1e-3, 1), D), ((4, 1e-3, 1), B, D), (A, B, (4, 1e-3, 1))],
            "mended_faces",
        ),
    ],
)
def test_dirty_faces_are_mended(faces, figure):
    found = volume(write_obj("t.obj", np.array(faces) + ORIGIN), "--level", 0)
    assert found["cut"] == approx(50, 1e-8) and found["mesh"][figure] > 0


@pytest.mark.parametrize(
    "other", [[(0, 0, 5), (10, 0, 5), (5, 5, 5)], [(4, 1, 1), (6, 1, 1), (5, 2, 1)]]
)
def test_overlapping_faces_are_refused(other):
    write_obj("t.obj", np.array([(A, B, C), other]) + ORIGIN)
    run("volume", "t.obj", "--level", 0, code=1, says=["t.obj", "overlap in plan", "2153000"])


def test_the_report_maps_cut_and_fill():
    run("volume", write_obj("t.obj", RAMP), "--level", 4, "--report", "r.html")
    page = Path("r.html").read_text()
    assert "180.0000 m3" in page and "cut 6 m" in page
    picture = gdal.Open(write("map.png", base64.b64decode(re.search('base64,(.*?)"', page)[1])))
    band = picture.GetRasterBand(1)
    colours = [band.GetColorTable().GetColorEntry(int(i)) for i in band.ReadAsArray()[700]]
    is_red = [red > blue for red, _, blue, _ in colours[:500] + colours[570:]]
    assert is_red == [0] * 500 + [1] * 830


@pytest.mark.parametrize(
    "says, options",
    [("needs a reference", []), ("FROM:TO", ["--levels", "1:2"]), ("rise", ["--levels", "2:1:1"])],
)
def test_wrong_options(says, options):
    run("volume", write_obj("t.obj", RAMP), *options, code=2, says=says)


def test_a_report_never_replaces_the_other_tin():
    write_obj("b.json", RAMP)
    run("volume", write_obj("a.obj", RAMP), "--against", "b.json", "--report", "b.json",
        "-overwrite", code=2)
    assert Path("b.json").read_text().startswith("# crs")
