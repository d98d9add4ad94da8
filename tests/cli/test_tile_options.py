"""Tiles with the options of build, in deferred plans, and as parts. `verify` judges the whole."""
import json
import re
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from grounds import shapes
from osgeo import ogr
from support import (
    assert_promises,
    features,
    run,
    snapshot,
    triangles_in,
    write,
    write_layer,
    written_crs,
)
from tiling import CRS, ORIGIN, ground, save, spell, tiled, valley, write_domain, write_lines

SMALL = [CRS, "--min-samples=4", "--max-samples=16", "--tile-samples=3000"]
DOMAIN, LINES = "--domain=domain.gpkg", "--breaklines=lines.gpkg"
POINTS = valley(12_000, noise=0.02)


@pytest.fixture(autouse=True)
def inputs(in_empty_folder):
    save(POINTS)
    write_domain()
    write_lines()


def verified(tin="tin.gpkg", *sources):
    return json.loads(run("verify", tin, *(sources or ["in.csv"]), "--json").stdout)


def layer_of(path, name):
    dataset = ogr.Open(path)
    return [(f.items(), f.geometry() and f.geometry().Clone()) for f in dataset.GetLayer(name)]


def test_every_option_of_build_is_one_of_plan_or_merge():
    def options(*command):
        return set(re.findall(r"^  (-\S+)", run(*command, "--help").stdout.decode(), re.M))

    assert options("build") - options("tile", "plan") - options("tile", "merge") == {"--each"}


@pytest.mark.parametrize(
    "options",
    [
        [DOMAIN, LINES],
        *(
            pytest.param(options, marks=pytest.mark.slow)
            for options in [
                [DOMAIN, "--domain-z=190", "--borrow"],
                [LINES, "--line-tolerance=2"],
                [DOMAIN, LINES, "--borrow"],
                ["--borrow", "--max-condition=50", "--fit-degree=1"],
                [DOMAIN, LINES, "--max-error=0.3", "--fit-degree=1"],
                ["--merge-distance=2", DOMAIN],
                ["--merge-distance=2", "--duplicates=first"],
            ]
        ),
    ],
    ids=" ".join,
)
def test_the_promises_hold_without_the_last_resort(options):
    run("tile", "plan", "in.csv", "work", *SMALL, *options)
    assert "afresh" not in run("tile", "run", "work").errors
    run("tile", "merge", "work", "tin.gpkg", "--layers=all", "--report=run.json")
    merged, checked = json.loads(Path("run.json").read_text()), verified()
    for name in "samples_read", "sites", "duplicates_merged":
        assert merged[name] == checked[name]
    for name in "triangles vertices area non_delaunay_edges".split():
        assert merged["mesh"].get(name) == pytest.approx(checked["mesh"].get(name))
    assert LINES not in options or merged["mesh"]["breakline_edges"] > 20
    assert (checked["duplicates_merged"] > 300) == ("--merge-distance=2" in options)
    if DOMAIN in options:
        ((_, boundary),) = layer_of("tin.gpkg", "boundary")
        domain = shapes("domain.gpkg")[0]["shape"]
        assert boundary.GetGeometryCount() == 2
        assert boundary.SymDifference(domain).GetArea() < 0.01 * domain.GetArea()


@pytest.mark.slow
def test_an_error_allows_fewer_triangles_than_the_counts():
    report = tiled("in.csv", CRS, "--max-error=0.2", "--tile-samples=3000")
    assert report["mesh"]["triangles"] < len(POINTS) / 29
    verified()


@pytest.mark.slow
def test_seams_hold_where_lines_run_through_the_samples():
    """As in a survey. Some of the many short lines end on the border of a band."""
    starts = np.array([(x, y) for x in range(20, 980, 40) for y in range(20, 980, 40)], float)
    starts += np.random.default_rng(1).uniform(-5, 5, starts.shape).round(2)
    lines = [start + [(0, 0), (9, 4), (16, 13)] for start in starts]
    write_layer("short.gpkg", [f"LINESTRING Z {spell(xy, ground(xy))}" for xy in lines])
    corners = np.concatenate(lines)
    save(np.vstack([POINTS[:6000], np.column_stack([corners + ORIGIN, ground(corners)])]))
    options = [CRS, "--tile-samples=2000", "--borrow", "--breaklines=short.gpkg"]
    run("tile", "plan", "in.csv", "work", *options)
    assert "afresh" not in run("tile", "run", "work").errors
    run("tile", "merge", "work", "tin.gpkg")
    verified()


@pytest.mark.slow
def test_a_wall_is_parted_as_in_build():
    Path("lines.gpkg").unlink()
    tiled("in.csv", *SMALL, "--borrow", "--breaklines", write_lines(wall=3))
    verified()
    run("build", "in.csv", CRS, "--borrow", LINES, "whole.gpkg")
    steepest = [max(t["slope"] for t in features(tin)) for tin in ("tin.gpkg", "whole.gpkg")]
    assert min(steepest) > 85


@pytest.mark.slow
def test_degrees_are_written_as_build_writes_them():
    tiled("in.csv", *SMALL, DOMAIN, "-t_srs=EPSG:4258")
    assert written_crs("tin.gpkg").IsGeographic()
    corners = [corner for t in features("tin.gpkg") for corner in t["points"]]
    assert all(8.9 < x < 9.1 and 48 < y < 49 for x, y, _ in corners)
    verified()


@pytest.mark.slow
def test_voronoi_cells_are_those_of_the_whole():
    report = tiled("in.csv", *SMALL, DOMAIN, merging=["--layers=voronoi,vertices"])
    vertices = np.array([v["points"][0][:2] for v in features("tin.gpkg", "vertices")])
    cells = layer_of("tin.gpkg", "voronoi")
    assert {fields["vertex_id"] for fields, _ in cells} == {*range(1, len(vertices) + 1)}
    assert sum(cell.GetArea() for _, cell in cells) == pytest.approx(report["mesh"]["area"])
    for fields, cell in cells:
        distance = np.hypot(*(vertices - cell.PointOnSurface().GetPoint_2D()).T)
        assert distance.argmin() + 1 == fields["vertex_id"]


def test_the_last_resort_is_build_itself_with_samples_outside_the_domain():
    sources = [save(POINTS[:1500], "a.csv"), save(POINTS[1500:3000] + [300, -70, 0], "b.csv")]
    tiled(*sources, CRS, DOMAIN)
    run("build", *sources, CRS, DOMAIN, "whole.gpkg")
    assert np.allclose(triangles_in("tin.gpkg"), triangles_in("whole.gpkg"), rtol=0, atol=1e-9)


def test_the_stages_take_one_tile():
    save(POINTS[:400])
    options = ["in.csv", CRS, "--method=staged", "--best-effort"]
    tiled(*options, "--tile-samples=100")
    run("build", *options, "whole.gpkg")
    assert np.allclose(triangles_in("tin.gpkg"), triangles_in("whole.gpkg"), rtol=0, atol=1e-9)


@pytest.mark.slow
def test_a_deferred_plan_reads_in_jobs_and_gives_the_same_tin():
    sources = [save(POINTS[i::3], f"{i}.csv") for i in range(3)]
    tiled(*sources, *SMALL, DOMAIN)
    listed = run("tile", "plan", *sources, "later", *SMALL, DOMAIN, "--defer").stdout.decode()
    assert listed == "1 1\n2 1\n3 1\n4 2 1 2 3\n5 3 4\n6 3 4\n7 3 4\n8 4 5 6 7\n"
    run("tile", "run", "later", 4, code=1, says="job 1 is not done")
    run("tile", "run", "later", 9, code=2, says="which lists the rest")
    for job in 3, 1, 2, 4, 7, 5, 6, 6, 8:
        run("tile", "run", "later", job)
    assert Path("later/jobs.txt").read_text().startswith(listed + "9 5 8\n")
    for source in *sources, "domain.gpkg":
        Path(source).unlink()
    run("tile", "run", "later")
    run("tile", "merge", "later", "later.gpkg")
    assert features("later.gpkg") == features("tin.gpkg")


def test_a_deferred_job_names_its_bad_input_and_can_be_repeated():
    run("tile", "plan", "in.csv", write("bad.csv", "no numbers\n"), "work", *SMALL, "--defer")
    run("tile", "run", "work", 2, code=1, says=["job 2", "bad.csv"])
    run("tile", "merge", "work", "tin.gpkg", code=1, says="is not done")
    save(POINTS[:9], "bad.csv")
    run("tile", "run", "work", 2)


@pytest.mark.slow
@pytest.mark.parametrize("made", ["tin", "parts"])
@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_parts_behind_a_vrt_are_the_tin_of_one_file(made, suffix):
    layers = "--layers=vertices,edges,boundary,support"
    options = [*SMALL, DOMAIN, LINES, "--borrow", layers, "--make", made, "--suffix", suffix]
    one = tiled("in.csv", *options)
    run("tile", "merge", "work", "out.vrt", "--report=parts.json")
    assert json.loads(Path("parts.json").read_text())["mesh"] == pytest.approx(one["mesh"])
    Path("moved").mkdir()
    for path in [*Path().glob("out.*")]:
        path.rename("moved" / path)
    shutil.rmtree("work")
    assert len([*Path("moved/out.parts").glob(f"*{suffix}")]) > 4
    assert triangles_in("moved/out.vrt", "triangles") == triangles_in("tin.gpkg", "triangles")
    for name, fields in [
        ("triangles", "tri_id v1 v2 v3 nb1 nb2 nb3 n_samples n_support"),
        ("vertices", "vertex_id degree on_border"),
        ("edges", "v1 v2 breakline"),
        ("support", "tri_id"),
        ("boundary", ""),
    ]:
        parts, whole = (
            Counter(tuple(f[n] for n in fields.split()) for f, _ in layer_of(path, name))
            for path in ("moved/out.vrt", "tin.gpkg")
        )
        assert parts == whole and whole
    assert verified("moved/out.vrt")["options"]["min_samples"] == 4


def test_a_vrt_replaces_only_its_own_parts():
    save(POINTS[:1500])
    tiled("in.csv", CRS, "--tile-samples=800", "--make=parts", output="tin.vrt")
    assert_promises(triangles_in("tin.vrt"), POINTS[:1500])
    Path("mine.parts").mkdir()
    write("tin.parts/stale.gpkg", "")
    before = snapshot()
    run("tile", "merge", "work", "tin.vrt", code=1, says="-overwrite")
    run("tile", "merge", "work", "mine.vrt", "-overwrite", code=1, says="in the way")
    run("tile", "merge", "work", "new.vrt", "--layers=edges", code=2, says="to tile plan")
    for name in "plan.txt", "jobs.txt":
        run("tile", "merge", "work", f"work/{name}", "-f=CSV", "-overwrite", code=1, says="never")
    assert snapshot() == before
    run("tile", "merge", "work", "tin.vrt", "-overwrite")
    assert not Path("tin.parts/stale.gpkg").exists()


def test_a_domain_without_samples_is_refused():
    save(POINTS[:200] + [*-ORIGIN / 100, 0])
    run("tile", "plan", "in.csv", "work", CRS, DOMAIN, code=1, says="outside the domain")
    assert not Path("work").exists()
