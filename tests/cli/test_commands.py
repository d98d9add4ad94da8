"""The command line, and what build, verify and info report."""
import json
import os
import re
from pathlib import Path

import numpy as np
import pytest
from osgeo import ogr
from support import (
    POINTS,
    ROOT,
    assert_promises,
    features,
    info,
    mesh_of,
    refused,
    run,
    scatter,
    triangles_in,
    write,
    write_csv,
)


@pytest.mark.parametrize(
    "options, low, high, degree",
    [
        ([], 10, 29, 8),
        (["--fit-degree=2"], 6, 17, 8),
        (["--fit-degree", 5, "--min-samples", 4], 4, 11, 8),
        (["--max-samples", 19, "--max-degree", 7, "--domain", "hull"], 10, 19, 7),
    ],
)
def test_bounds_hold_and_are_recorded(options, low, high, degree):
    points = scatter(800)
    assert_promises(mesh_of(*options, write_csv(points=points)), points, low, high, degree)
    found = json.loads(run("verify", "mesh.gpkg", "in.csv", "--json").stdout)
    assert found["passed"]
    assert [found["options"][k] for k in ("min_samples", "max_samples", "max_degree")] == [
        low,
        high,
        degree,
    ]


@pytest.mark.parametrize(
    "options, cause",
    [
        (["--min-sampels", 3], "did you mean --min-samples"),
        (["--min-samples", "2.5"], "whole number"),
        (["--min-samples", 0], "from 1"),
        (["--max-samples", 5], "under the minimum"),
        (["--max-degree"], "needs"),
        (["--layers", "roofs"], "roofs"),
        (["--duplicates", "x"], "mean|min"),
        (["-lco", "x"], "NAME=VALUE"),
        (["-f", "GTiff"], "GTiff"),
        (["-f", "Memory"], "writes no file"),
        (["-t_srs", "EPSG:0"], "-t_srs"),
        (["--json"], "does not take"),
        (["-q=1"], "no value"),
        (["--columns", "1,1,2"], "twice"),
        (["-spat", 2, 0, 1, 1], "order"),
        (["--z-factor", "nan"], "number"),
        (["--suffix", "x"], "--each"),
    ],
)
def test_wrong_command_line(options, cause):
    refused(write_csv(), "tin.gpkg", *options, code=2, says=cause)


def test_usage():
    run(code=2, says="Usage")
    run("bild", code=2, says="build, triangulate, fit, verify")
    run("build", "in.csv", code=2, says="OUTPUT")
    refused("missing.csv", "tin.gpkg", says=["missing.csv", "No such file"])
    assert re.match(rb"tinsmith \d+\.\d+\.\d+", run("--version").stdout)


def test_help_and_manual_name_the_same_options():
    commands = re.findall(r"^  tinsmith ([a-z ]+) [A-Z]", run("--help").stdout.decode(), re.M)
    text = b"".join(run(*command.split(), "--help").stdout for command in commands).decode()
    manual = (ROOT / "docs" / "command-line.md").read_text()
    options = set(re.findall(r"^  (-[\w-]+)", text, re.M))
    assert "--min-samples" in options
    assert options == set(re.findall(r"^\| `(-[\w-]+)", manual, re.M))


def test_quiet_and_progress():
    done = run("-q", "build", write_csv(), "a.gpkg", "-a_srs", "EPSG:25832")
    assert done.stdout == done.stderr == b""
    assert (
        b"120 sites"
        in run("build", "in.csv", "b.gpkg", "-progress", says=["read 0%", "write 0%"]).stdout
    )


def test_impossible_bounds_and_best_effort():
    arguments = (write_csv(points=POINTS[:25]), "tin.gpkg", "--max-samples", 12)
    refused(*arguments, code=3, says="25")
    run("build", *arguments, "--best-effort", says="in_bounds = 0")
    marks = [(t["in_bounds"], 10 <= t["n_samples"] <= 12) for t in features("tin.gpkg")]
    assert all(mark == fits for mark, fits in marks) and (0, False) in marks
    run("verify", "tin.gpkg", "in.csv", code=3)


def test_report(clean):
    run("build", write_csv(), "tin.gpkg", "--report", "r.json")
    report = json.loads(Path("r.json").read_text())
    assert (report["sites"], report["mesh"]["triangles"]) == (120, len(clean))
    assert report["options"]["max_samples"] == 29 and "no CRS" in report["warnings"][0]
    assert {"read", "sort", "write"} <= set(report["seconds"])


def test_info_against_brute_force():
    found = info(write_csv())
    xy = np.array(POINTS)[:, :2]
    distances = np.linalg.norm(xy[:, None] - xy, axis=2)
    nearest = np.sort(distances)[:, 1]
    hull = ogr.CreateGeometryFromWkt(
        "MULTIPOINT (%s)" % ",".join(f"{x} {y}" for x, y in xy)
    ).ConvexHull()
    assert [
        found[k] for k in ("closest_pair", "spacing_mean", "diameter", "hull_area")
    ] == pytest.approx([nearest.min(), nearest.mean(), distances.max(), hull.Area()])
    assert set(map(tuple, found["hull"])) == set(hull.GetGeometryRef(0).GetPoints())
    assert 120 / 29 <= found["expected_triangles"] <= 12
    assert b"120 read" in run("info", "in.csv").stdout


@pytest.mark.parametrize(
    "damage, fault",
    [
        ("DELETE FROM triangles WHERE tri_id = 2", "uncovered_site"),
        ("UPDATE triangles SET n_samples = n_samples + 1", "wrong_count"),
        ("INSERT INTO triangles (geom) SELECT geom FROM triangles LIMIT 1", "overlap"),
    ],
)
def test_verify_finds_damage(damage, fault):
    run("build", write_csv(), "tin.gpkg")
    ogr.Open("tin.gpkg", 1).ExecuteSQL(damage)
    found = json.loads(run("verify", "tin.gpkg", "in.csv", "--json", code=3, says="near").stdout)
    assert fault in [f["fault"] for f in found["faults"]]


def test_verify_takes_bounds_from_options():
    run("build", write_csv(), "tin.shp", "--min-samples", 3)
    run("verify", "tin.shp", "in.csv", "--min-samples", 10, code=3, says="too few")
    run("verify", "tin.shp", "in.csv", "--max-degree", 4, code=3, says="too many edges")
    os.remove("tin.shp.tinsmith")
    run("verify", "tin.shp", "in.csv", code=3, says="records no bounds")
    run("verify", "tin.shp", "in.csv", "--min-samples", 3)


def test_verify_refuses_a_newer_format():
    run("build", write_csv(), "tin.gpkg")
    dataset = ogr.Open("tin.gpkg", 1)
    dataset.GetLayer(0).SetMetadataItem("TINSMITH_FORMAT", "99")
    del dataset
    run("verify", "tin.gpkg", "in.csv", code=1, says="needs a newer tinsmith")


def test_each_goes_on_past_a_bad_file(clean):
    os.mkdir("more")
    inputs = [
        write("bad.csv", "words"),
        write_csv("a.csv"),
        write_csv("b.xyz"),
        write_csv("more/a.csv"),
    ]
    run(
        "build",
        "--each",
        *inputs,
        "out",
        "--suffix",
        ".fgb",
        "--report",
        "r.json",
        code=1,
        says="2 of 4 inputs failed: bad.csv, more/a.csv",
    )
    assert sorted(p.name for p in Path("out").glob("*.fgb")) == ["a.fgb", "b.fgb"]
    assert triangles_in("out/b.fgb") == clean
    assert [r["error"] is None for r in json.loads(Path("r.json").read_text())["runs"]] == [
        False,
        True,
        True,
        False,
    ]
    run("build", "--each", "a.csv", "out")
    assert triangles_in("out/a.gpkg") == clean


@pytest.mark.parametrize("name, sites", [("jacksboro.gpkg", 6000), ("jacksboro_lonlat.shp", 2000)])
def test_the_projects_samples(name, sites):
    run("build", ROOT / "samples" / name, "tin.gpkg")
    assert (
        json.loads(run("verify", "tin.gpkg", ROOT / "samples" / name, "--json").stdout)["sites"]
        == sites
    )
