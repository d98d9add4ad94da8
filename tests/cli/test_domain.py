"""Domains, gaps and breaklines, from files."""
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from osgeo import ogr
from support import (ENVIRONMENT, PROGRAM, assert_promises, crs_of, features, info, refused, run,
                     scatter, transformed, triangles_in, write, write_csv, write_layer)

CLOUD = [(x, y, 50 + x / 100) for x, y, _ in scatter(2500, origin=(0, 0))]
L_SHAPE = ("POLYGON ((0 0,1000 0,1000 500,500 500,500 1000,0 1000,0 0),"
           "(150 150,350 150,350 350,150 350,150 150))")
SQUARE = "POLYGON (({0} {1},{2} {1},{2} {3},{0} {3},{0} {1}))"
COMMANDS = ["build", "triangulate"]


def layer(path, *shapes, crs=None, **more):
    return write_layer(path, shapes, crs, kind=ogr.wkbUnknown, **more)


def point(p):
    return ogr.CreateGeometryFromWkt(f"POINT ({p[0]} {p[1]})")


def line(points):
    return f"LINESTRING ({','.join(' '.join(map(str, p)) for p in points)})"


def mesh(command, *options, points=CLOUD, output="tin.gpkg", **expected):
    """Also has `verify` confirm the TIN, from its metadata alone."""
    run(command, write_csv(points=points), output, "-overwrite", "--layers=edges",
        "--report=run.json", *options, **expected)
    run("verify", output, "in.csv")
    return json.loads(Path("run.json").read_text())


def breakline_edges():
    return [edge["points"] for edge in features("tin.gpkg", "edges") if edge["breakline"]]


def length_of(edges):
    return sum(np.hypot(*np.subtract(a, b)[:2]) for a, b in edges)


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("output", ["tin.gpkg", "tin.shp", "tin.geojson", "tin.ply"])
def test_a_domain_is_filled_and_the_rest_counted(command, output):
    report = mesh(command, "--domain", layer("l.gpkg", L_SHAPE), output=output,
                  says="outside the domain")
    shape = ogr.CreateGeometryFromWkt(L_SHAPE)
    inside = [p for p in CLOUD if shape.Intersects(point(p))]
    assert report["samples_outside"] == len(CLOUD) - len(inside) > 600
    assert report["mesh"]["area"] == pytest.approx(710_000, abs=1e-6)
    if (command, output) == ("build", "tin.gpkg"):
        assert_promises(triangles_in(output, "triangles"), inside)
        assert info("in.csv", "--domain=l.gpkg")["sites"] == len(inside)
    other = layer("other.gpkg", L_SHAPE.replace("350 350", "360 350"))
    run("verify", output, "in.csv", "--domain", other, code=3, says="not the domain's")


@pytest.mark.parametrize(
    "shapes, area, says",
    [
        (["POLYGON ((0 0,1000 1000,1000 0,0 1000,0 0))"], 500_000, "Self-intersection"),
        ([SQUARE.format(0, 0, 600, 600), SQUARE.format(400, 400, 1000, 1000)], 680_000, ""),
        ([SQUARE.format(0, 0, 500, 1000), SQUARE.format(500, 0, 1000, 1000)], 1_000_000, ""),
        ([SQUARE.format(0, 0, 400, 1000), SQUARE.format(600, 0, 1000, 1000)] * 2, 800_000, ""),
        (["POLYGON ((0 0,800 0,800 400,1000 400,800 400,800 800,0 800,0 0))"], 640_000, "repaired"),
        (["LINESTRING (0 0,900 0,900 900)", "LINESTRING (0 0,0 900,900 900)",
          "LINESTRING (300 300,600 300,600 600,300 600,300 300)"], 720_000, ""),
        (["CURVEPOLYGON (CIRCULARSTRING (100 500,900 500,100 500))"], 502_655, ""),
    ],
)
def test_polygons_are_repaired_and_united(shapes, area, says):
    for command in COMMANDS:
        report = mesh(command, "--domain", layer(f"{command}.gpkg", *shapes), says=says)
        assert report["mesh"]["area"] == pytest.approx(area, rel=0.01 if area % 1000 else 1e-9)


def test_lines_follow_the_samples_into_their_crs():
    points = scatter(1500)
    corners = [(500_100, 5_400_100), (500_900, 5_400_100), (500_500, 5_400_900)]
    ring = [p[:2] for p in transformed(corners + corners[:1], "EPSG:25832", "EPSG:4258")]
    domain = layer("lonlat.gpkg", line(ring), crs="EPSG:4258")
    for target in "EPSG:25832", "EPSG:4258":
        report = mesh("build", "-s_srs=EPSG:25832", "-t_srs", target, "--domain", domain,
                      points=points)
        assert report["mesh"]["area"] == pytest.approx(320_000, rel=2e-3)
    bare = write("bare.csv", f'id,WKT\n1,"{line(corners + corners[:1])}"\n')
    report = mesh("build", "-s_srs=EPSG:25832", "-t_srs=EPSG:25833", "--domain", bare,
                  points=points, says="like the samples")
    assert report["mesh"]["area"] == pytest.approx(320_000, rel=1e-2)


def test_a_polygon_with_heights_needs_no_samples():
    star = [((10 - i % 2 * 4) * np.cos(i * np.pi / 6), (10 - i % 2 * 4) * np.sin(i * np.pi / 6), i)
            for i in range(12)]
    domain = layer("star.gpkg", f"POLYGON Z ({line(star + star[:1])[11:]})")
    for samples in domain, write_csv():
        run("triangulate", samples, "tin.gpkg", "-overwrite", "--domain", domain)
        assert len(triangles_in("tin.gpkg")) == 10
        assert {p for triangle in triangles_in("tin.gpkg") for p in triangle} == set(star)
        run("verify", "tin.gpkg", samples)


@pytest.mark.parametrize("command", COMMANDS)
def test_breaklines_keep_their_heights_and_a_conflict_is_told(command):
    lines = layer("lines.gpkg", "LINESTRING Z (100 500 70,900 500 70)",
                  "LINESTRING Z (400 100 80,400 900 80)", "LINESTRING (700 100,700 900)")
    mesh(command, "--breaklines", lines, says=["different heights", "400, 500, with 70 and 80"])
    edges = breakline_edges()
    assert length_of(edges) == pytest.approx(2400)
    heights = {(x, y): z for edge in edges for x, y, z in edge}
    assert heights[100, 500] == heights[700, 500] == 70
    assert (heights[400, 900], heights[400, 500]) == (80, 75)
    assert heights[700, 100] == pytest.approx(57, abs=0.5)


def test_heights_of_breaklines_from_a_field_or_none():
    flat = layer("flat.gpkg", "LINESTRING Z (100 500 0,900 500 0)", level=["12,5"])
    mesh("build", "--breaklines", flat, says="every Z is 0")
    assert all(z == pytest.approx(50 + x / 100) for edge in breakline_edges() for x, _, z in edge)
    mesh("build", "--breaklines", flat, "--breaklines-zfield=level", "--z-factor=-2")
    assert {z for edge in breakline_edges() for _, _, z in edge} == {-25}


@pytest.mark.slow
def test_fine_lines_are_simplified_within_the_tolerance():
    river = [(x, 500 + 80 * np.sin(x / 120)) for x in range(100, 900, 2)]
    lines = layer("river.gpkg", line(river))
    report = mesh("build", "--breaklines", lines, "--line-tolerance=12")
    deviation = report["mesh"]["line_deviation"]
    chain = ogr.CreateGeometryFromWkt(
        f"MULTILINESTRING ({','.join(line(edge)[11:] for edge in breakline_edges())})")
    distances = [chain.Distance(point(p)) for p in river]
    assert 1 < max(distances) <= deviation + 1e-9 <= 12
    run("verify", "tin.gpkg", "in.csv", "--line-tolerance=0.5", code=3, says="breakline")
    exact = ["in.csv", "exact.gpkg", "--breaklines", lines, "--line-tolerance=0"]
    refused(*exact, code=3, says=["the first near", "--line-tolerance", "--best-effort"])
    run("build", *exact, "--best-effort", says="in_bounds = 0")
    marked = [(t["in_bounds"], 10 <= t["n_samples"] <= 29) for t in features("exact.gpkg")]
    assert (0, False) in marked and (1, True) in marked and (1, False) not in marked


@pytest.mark.slow
def test_the_fit_breaks_its_slope_at_a_line_also_on_a_stored_tin():
    points = [(x, y, 300 - abs(y - 500)) for x, y, _ in CLOUD]
    lines = layer("ridge.gpkg", "LINESTRING (-50 500,1050 500)")
    mesh("build", "--breaklines", lines, points=points)
    write("at.csv", "x,y\n" + "".join(f"{x},501\n" for x in range(100, 900, 50)))

    def error(*options):
        run("fit", "in.csv", "at.gpkg", "--at=at.csv", "-overwrite", *options)
        return max(abs(point["z_fit"] - 299) for point in features("at.gpkg"))

    assert max(error("--breaklines", lines), error("--tin=tin.gpkg")) < 0.01 < 1 < error()


def test_gaps_stay_open_and_far_strays_are_reported():
    banks = [p for p in scatter(6000, origin=(0, 0)) if abs(p[0] - 500) > 200]
    points = banks + [(1090, 500, 1), (90_000, 500, 1)]
    report = mesh("build", "--max-gap=60", points=points, says="the first at 90000, 500")
    assert report["mesh"]["stranded_sites"] == 1
    assert 570_000 < report["mesh"]["area"] < 700_000
    assert_promises(triangles_in("tin.gpkg", "triangles"), points[:-1])
    report = mesh("triangulate", "--max-gap=60", points=banks)
    assert 570_000 < report["mesh"]["area"] < 600_000


def test_wrong_lines_are_refused():
    source = write_csv(points=CLOUD)
    for shape, says in [
        ("POINT (1 1)", "no lines or polygons"),
        ("LINESTRING (0 0,9 9)", "encloses no area"),
        ("POLYGON ((0 0,5 5,9 9,0 0))", "encloses no area"),
        (SQUARE.format(-9, -9, -5, -5), "outside the domain"),
    ]:
        Path("bad.gpkg").unlink(missing_ok=True)
        refused(source, "tin.gpkg", "--domain", layer("bad.gpkg", shape), says=says)
    refused(source, "tin.gpkg", "--breaklines=missing.shp", says="missing.shp")
    refused(source, "tin.gpkg", "--domain=hull", "--max-gap=5", code=2)
    refused(source, "tin.gpkg", "--max-gap=0", code=2)
    layer("two.gpkg", SQUARE.format(0, 0, 9, 9), name="first")
    layer("two.gpkg", L_SHAPE, name="second")
    refused(source, "tin.gpkg", "--domain=two.gpkg", says="--domain-layer")
    mesh("build", "--domain=two.gpkg", "--domain-layer=second")
    own = layer("own.fgb", L_SHAPE)
    refused(source, own, "--domain", own, "-overwrite", says="never overwritten")


@pytest.mark.parametrize("seed", range(24))
def test_tangled_lines_give_a_valid_mesh_or_a_reason(seed):
    """They cross, touch, repeat, overlap up to rounding, leave the domain and hit samples."""
    random = np.random.default_rng(seed)
    offset = np.array([512_345.678, 5_412_345.321]) * (seed // 2 % 2)
    xy = np.mgrid[:41, :41].reshape(2, -1).T * 10 if seed % 2 else random.uniform(0, 400, (1700, 2))

    def places(count):
        on_grid = random.integers(-1, 6, (count, 2)) * 100
        return offset + (on_grid if seed % 3 else random.uniform(-40, 440, (count, 2)))

    first, second, ring = places(3), places(2), places(5)
    along = [a + (b - a) * share for a, b in (first[:2], ring[:2]) for share in (0.1, 0.37, 1.3)]
    shapes = [line(p) for p in (first, first[::-1], second, along[:3], along[3:])]
    options = ["--breaklines", layer("lines.gpkg", *shapes)]
    if seed >= 12:
        options += ["--domain", layer("ring.gpkg", f"POLYGON ({line([*ring, ring[0]])[11:]})")]
    points = [(x, y, x / 9) for x, y in (xy + offset).tolist()]
    mesh("triangulate", *options, points=points)
    command = [PROGRAM, "build", "in.csv", "counted.gpkg", *options]
    done = subprocess.run(command, capture_output=True, text=True, env=ENVIRONMENT, timeout=300)
    if done.returncode == 0:
        run("verify", "counted.gpkg", "in.csv")
    else:
        assert done.returncode == 3 and "the first near" in done.stderr, done.stderr


@pytest.mark.parametrize(
    "name, text",
    [
        ("l.csv", 'WKT\n"{}"\n'),
        ("l.csv", 'x,y,geometry\n1,2,"{}"\n'),
        ("l.txt", "wkt_geom\tfid\n{}\t1\n"),
    ],
)
def test_a_domain_can_come_as_wkt_in_a_table(name, text):
    report = mesh("triangulate", "--domain", write(name, text.format(L_SHAPE)))
    assert report["mesh"]["area"] == pytest.approx(710_000, abs=1e-6)
    write("l.prj", crs_of("+proj=tmerc +ellps=GRS80 +x_0=500").ExportToWkt())
    moved = info("in.csv", "-a_srs", "+proj=tmerc +ellps=GRS80", "--domain", name)
    assert moved["extent"][2] == pytest.approx(500, abs=10)
