"""tinsmith contour"""
import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from grounds import (
    ORIGIN,
    areas,
    heights_at,
    lattice,
    local,
    rough,
    shapes,
    write_landxml,
    write_obj,
)
from osgeo import ogr
from support import crs_of, features, run, snapshot, write, write_csv, written_crs

PEAK = [[0, 0, 0], [0, 2, 0], [0, 0, 0]]


def contour(faces, *options, output="c.gpkg", **more):
    run("contour", write_obj("t.obj", faces), output, "-overwrite", *options, **more)
    return shapes(output)


def assert_lines(faces, lines):
    seen = set()
    for line in lines:
        assert line["shape"].IsSimple()
        points = local(line["shape"])
        for a, b in zip(points, points[1:]):
            segment = (line["elev"], frozenset([tuple(a), tuple(b)]))
            assert segment not in seen and len(segment[1]) == 2
            seen.add(segment)
            here = heights_at(faces, *a)
            assert here.min() - 1e-8 <= line["elev"] <= here.max() + 1e-8
            right = np.array([b[1] - a[1], a[0] - b[0]]) / np.hypot(*(b - a)) * 1e-4
            assert (heights_at(faces, *(a + b) / 2 + right) >= line["elev"] - 1e-9).all()
            assert (heights_at(faces, *(a + b) / 2 - right) < line["elev"]).all()


def assert_bands(faces, bands):
    assert all(band["shape"].IsValid() for band in bands)
    assert sum(band["shape"].Area() for band in bands) == pytest.approx(areas(faces).sum(), 1e-9)
    for a, b in itertools.combinations(bands, 2):
        assert not a["shape"].Overlaps(b["shape"])
    for band in bands:
        for part in band["shape"]:
            inside = local(part.PointOnSurface())[0] + (1e-5, 3e-6)  # off any ridge
            (z,) = heights_at(faces, *inside).round(9)
            assert band["elev_min"] <= z < band["elev_max"]


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(s, marks=pytest.mark.slow) for s in range(4, 30))]
)
def test_levels_through_vertices_flats_holes_and_walls(seed):
    faces = rough(seed)
    lines, bands = contour(faces, "-i", 0.5), contour(faces, "-i", 0.5, "-p")
    assert_lines(faces, lines)
    assert_bands(faces, bands)
    # Whatever parts two bands is drawn as a line.
    for level in {band["elev_min"] for band in bands[1:]}:
        drawn = ogr.Geometry(ogr.wkbMultiLineString)
        for line in lines:
            if line["elev"] == level:
                drawn.AddGeometry(line["shape"])
        for low, high in itertools.combinations(bands, 2):
            if low["elev_max"] <= level <= high["elev_min"]:
                rim = low["shape"].Boundary().Intersection(high["shape"].Boundary())
                for part in list(rim) or [rim]:
                    if part.GetPointCount() > 1:
                        assert drawn.Buffer(1e-6, 1).Contains(part)


def test_lines_are_joined_and_drape_to_their_level():
    faces = lattice(np.random.default_rng(1).normal(100, 3, (12, 12)), jitter=0.2)
    lines = contour(faces, "-i", 1, "-3d")
    ends = [(f["elev"], f["shape"].GetPoint(0)) for f in lines if not f["shape"].IsRing()]
    assert not {(f["elev"], f["shape"].GetPoints()[-1]) for f in lines} & set(ends)
    assert not any(a["shape"].Intersects(b["shape"]) for a, b in itertools.combinations(lines, 2))
    run("drape", "t.obj", "c.gpkg", "d.gpkg")
    for line, draped in zip(lines, shapes("d.gpkg"), strict=True):
        assert (local(line["shape"])[:, 2] == line["elev"]).all()
        assert local(draped["shape"]) == pytest.approx(local(line["shape"]), abs=1e-7)


def test_a_peak_at_a_level_is_no_line_and_a_shore_is_one():
    lines = contour(lattice(PEAK, seed=3), "-i", 1)
    assert [line["elev"] for line in lines if line["shape"].IsRing()] == [1]
    apex = [[(0, 0, 0), (9, 0, 0), (3, 3, 2)], [(9, 0, 0), (0, 9, 0), (3, 3, 2)]]
    lines = contour(np.array([*apex, [(0, 9, 0), (0, 0, 0), (3, 3, 2)]]) + ORIGIN, "-i", 1)
    assert [(line["elev"], line["shape"].IsRing()) for line in lines] == [(0, True), (1, True)]


def test_levels_are_the_decimals_meant_and_a_near_miss_leaves_no_speck():
    faces = lattice([[0, 0, 0], [0, 0.1 + 0.2, 0], [0, 0, 0]])
    assert [band["elev_max"] for band in contour(faces, "-i", 0.1, "-p")] == [0.1, 0.2, 0.3]


def test_gdal_contours_flags():
    faces = lattice([[0.2, 9.7], [0.2, 9.7]])
    lines = contour(faces, "-i", 4, "-off", 1, "-fl", 2.5, 5, "-a", "z")
    assert [(f["ID"], f["z"]) for f in lines] == [(0, 1), (1, 2.5), (2, 5), (3, 9)]
    assert not lines[0]["shape"].Is3D() and written_crs("c.gpkg").IsSame(crs_of("EPSG:3875"))
    bands = contour(faces, "-p", "-amin", "lo", "-amax", "hi", "-3d", "-fl", -5, 4)
    assert [(f["lo"], f["hi"]) for f in bands] == [(-5, 4), (4, 9.7)]
    assert bands[1]["shape"].GetEnvelope3D()[4:] == (4, 4)
    assert contour(faces, "-fl", 50, says="no level passes") == []


@pytest.mark.parametrize("name", ["c.shp", "c.geojson", "c.fgb", "c.csv"])
def test_bands_in_other_formats(name):
    bands = contour(rough(2), "-i", 1, "-p", "--report", "r.json", output=name)
    assert sum(band["shape"].Area() for band in bands) == pytest.approx(areas(rough(2)).sum())
    assert json.loads(Path("r.json").read_text())["output"]["features"] == len(bands)


@pytest.mark.parametrize("kind", [[], ["-p"]])
def test_a_drawing_has_its_heights(kind):
    drawn = contour(lattice(PEAK) + (0, 0, 100.2), "-fl", 101, 101.5, *kind, output="c.dxf")
    levels = {f["shape"].GetEnvelope3D()[4:] for f in drawn}
    assert levels == {(101, 101), (101.5, 101.5)} | ({(100.2, 100.2)} if kind else set())


def test_slivers_still_give_valid_bands():
    random = np.random.default_rng(5)
    x = np.sort(random.uniform(0, 100, 60))
    fringe = np.column_stack([x, 0.7 * x + random.uniform(0, 3e-8, 60), random.uniform(0, 9, 60)])
    points = (np.vstack([fringe, [(0, 90, 4)]]) + ORIGIN).tolist()
    run("triangulate", write_csv(points=points), "t.gpkg", "--max-degree", 0)
    run("contour", "t.gpkg", "c.gpkg", "-i", 0.25, "-p")
    bands = [band["shape"] for band in shapes("c.gpkg")]
    faces = np.array([f["points"][:3] for f in features("t.gpkg")])
    assert all(band.IsValid() for band in bands)
    assert sum(band.Area() for band in bands) == pytest.approx(areas(faces).sum(), 1e-7)


def bowl(x, y):
    return ((x - 50) ** 2 + (y - 50) ** 2) / 100


@pytest.mark.slow
@pytest.mark.parametrize("making", [["triangulate"], ["build", "--layers", "samples"]])
def test_smooth_lines_follow_the_spline(making):
    xy = np.random.default_rng(2).uniform(0, 100, (300, 2))
    samples = write_csv(points=(np.column_stack([xy, bowl(*xy.T)]) + ORIGIN).tolist())
    run(*making, samples, "t.gpkg")
    errors = []
    for smooth in [], ["--smooth"]:
        done = run("contour", "t.gpkg", "c.gpkg", "-overwrite", "-fl", 9, *smooth)
        (ring,) = shapes("c.gpkg")
        errors.append(abs(bowl(*local(ring["shape"]).T) - 9).max())
    assert errors[1] < errors[0] / 10
    assert (b"its samples" if "build" in making else b"its vertices") in done.stdout
    write_csv("at.csv", [(*p, 0) for p in ring["shape"].GetPoints()])
    run("fit", samples, "z.gpkg", "--at", "at.csv", *["--tin", "t.gpkg"] * ("build" in making))
    assert [f["z_fit"] for f in features("z.gpkg")] == pytest.approx(
        [9] * ring["shape"].GetPointCount(), abs=0.005
    )


@pytest.mark.slow
def test_smooth_lines_keep_their_corner_at_a_breakline():
    y, x = np.indices((7, 7))
    faces = lattice(3 * abs(x - 3) + y)
    ditch = [ORIGIN + (30, 10 * i, i) for i in range(7)]
    tips = []
    for lines in [ditch], []:
        write_landxml("t.xml", faces, lines=lines)
        run("contour", "t.xml", "c.gpkg", "-overwrite", "-fl", 3.5, "--smooth")
        tips.append(max(local(f["shape"])[:, 1].max() for f in shapes("c.gpkg")))
    assert tips[0] == pytest.approx(35, abs=0.01) and abs(tips[1] - 35) > 0.1
    run("contour", write_obj("w.obj", rough(0)), "w.shp", "-i", 1, "--smooth", code=1, says="wall")


def test_longitude_and_latitude_come_back_as_they_went():
    faces = (lattice([[0, 4], [0, 4]]) - ORIGIN) * (1e-4, 1e-4, 1) + (9, 48, 0)
    run("contour", write_obj("t.obj", faces, "EPSG:4326"), "c.gpkg", "-fl", 1)
    (line,) = shapes("c.gpkg")
    assert np.array(line["shape"].GetPoints())[:, 0] == pytest.approx(9.00025, abs=1e-8)
    run("contour", "t.obj", "u.gpkg", "-fl", 1, "-t_srs", "EPSG:25832")
    assert shapes("u.gpkg")[0]["shape"].Length() == pytest.approx(111.15, abs=0.05)


@pytest.mark.parametrize(
    "code, says, arguments",
    [
        (2, "needs levels", ["c.shp"]),
        (2, "-fl takes numbers", ["c.shp", "-fl", "low"]),
        (2, "only triangles", ["c.ply", "-i", 1]),
        (2, "one too many", ["c.shp", "d.shp", "-i", 1]),
        (1, "the limit is", ["c.shp", "-i", 1e-9]),
        (1, "already exists", ["old.geojson", "-i", 1]),
    ],
)
def test_refusals(code, says, arguments):
    write_obj("t.obj", lattice(PEAK))
    write("old.geojson", "kept")
    before = snapshot()
    run("contour", "t.obj", *arguments, code=code, says=says)
    assert snapshot() == before
