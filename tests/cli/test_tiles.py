"""tile plan, run and merge."""
import json
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from osgeo import ogr
from support import (
    assert_promises,
    features,
    mesh_of,
    run,
    scatter,
    snapshot,
    table,
    transformed,
    triangles_in,
    write,
    write_csv,
    write_layer,
    written_crs,
)
from tiling import tiled

CLOUD = [(x, y, 0.02 * x - 0.01 * y) for x, y, _ in scatter(15_000, origin=(0, 0))]
SMALL = ["--min-samples=3", "--tile-samples=2500"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """The samples, and a folder in which some jobs have left final triangles and some none."""
    home = tmp_path_factory.mktemp("tiles")
    run(
        "tile",
        "plan",
        write_csv(home / "in.csv", CLOUD),
        home / "work",
        *SMALL,
        "-a_srs=EPSG:25832",
    )
    assert 0 < run("tile", "run", home / "work").stdout.count(b": 0 triangles are final") < 6
    return home


@pytest.fixture
def work(finished):
    shutil.copytree(finished, ".", dirs_exist_ok=True)
    return "work"


def test_the_plan_is_balanced_and_lists_its_jobs():
    listed = run("tile", "plan", write_csv(points=CLOUD), "work", *SMALL, says="6 tiles").stdout
    assert listed == Path("work/jobs.txt").read_bytes()
    jobs = [list(map(int, line.split())) for line in listed.splitlines()]
    assert [job[0] for job in jobs] == list(range(1, 12))
    assert [job[1] for job in jobs] == [1] * 6 + [2, 2, 3, 3, 4]
    assert sorted(need for job in jobs for need in job[2:]) == list(range(1, 11))
    assert all(jobs[need - 1][1] < job[1] for job in jobs for need in job[2:])
    run("tile", "run", "work", *range(1, 7))
    # The record of a result follows its header, and starts with the number of sites.
    sizes = [np.fromfile(f"work/tiles/{n}.result", np.int64, 1, offset=152)[0] for n in range(1, 7)]
    assert sum(sizes) == len(CLOUD) and 2490 <= min(sizes) <= max(sizes) <= 2510


@pytest.mark.slow
def test_the_merged_tin_is_seamless(work):
    run("tile", "merge", work, "tin.gpkg", "--layers=all", "--report=run.json")
    assert_promises(triangles_in("tin.gpkg", "triangles"), CLOUD, 3, 8)
    triangles, vertices, edges, samples, patches, (boundary,) = (
        features("tin.gpkg", name)
        for name in "triangles vertices edges samples patches boundary".split()
    )
    assert (
        [t["tri_id"] for t in triangles]
        == [*range(1, len(triangles) + 1)]
        == [p["tri_id"] for p in patches]
    )
    assert [v["vertex_id"] for v in vertices] == [*range(1, len(vertices) + 1)]
    left_of = {}
    for t in triangles:
        ids = [t["v1"], t["v2"], t["v3"]]
        assert [vertices[v - 1]["points"][0] for v in ids] == t["points"][:3]
        left_of.update({(ids[i - 2], ids[i - 1]): (t["tri_id"], t[f"nb{i + 1}"]) for i in range(3)})
    assert all(beyond == left_of.get((b, a), [None])[0] for (a, b), (_, beyond) in left_of.items())
    assert sorted(sorted((e["v1"], e["v2"])) for e in edges) == sorted(
        map(list, {tuple(sorted(e)) for e in left_of})
    )
    degrees = Counter(e[end] for e in edges for end in ("v1", "v2"))
    border = {a for (a, _), (_, beyond) in left_of.items() if beyond is None}
    assert all(
        (v["degree"], v["on_border"]) == (degrees[v["vertex_id"]], v["vertex_id"] in border)
        for v in vertices
    )
    assert len(boundary["points"]) == len(border) + 1
    assert all(
        z == pytest.approx(0.02 * x - 0.01 * y, abs=1e-6)
        for v in vertices
        for x, y, z in v["points"]
    )
    assert Counter(s["tri_id"] for s in samples) == {t["tri_id"]: t["n_samples"] for t in triangles}
    assert all(s["points"][0] == CLOUD[s["src_fid"] - 2] for s in samples)
    merged = json.loads(Path("run.json").read_text())
    checked = json.loads(run("verify", "tin.gpkg", "in.csv", "--json").stdout)
    for (
        figure
    ) in "triangles vertices inner_edges non_delaunay_edges area angle_min open_area".split():
        assert merged["mesh"][figure] == pytest.approx(checked["mesh"][figure])
    assert merged["mesh"]["angle_median"] == pytest.approx(
        checked["mesh"]["angle_median"], abs=0.02
    )
    assert merged["hull_area"] == checked["hull_area"] and merged["sites"] == checked["sites"]


@pytest.mark.parametrize("suffix", "shp fgb geojson csv dxf 2dm ply obj xml".split())
def test_every_format_holds_the_whole_tin(work, suffix):
    run("tile", "merge", work, f"tin.{suffix}", "--report=run.html")
    run("verify", f"tin.{suffix}", "in.csv")
    assert "Every promise holds" in Path("run.html").read_text()


def test_a_format_that_rounds_is_refused(work):
    before = snapshot()
    run(
        "tile",
        "merge",
        work,
        "tin.geojson",
        "-lco",
        "COORDINATE_PRECISION=3",
        code=3,
        says="vertices change",
    )
    run("tile", "merge", work, "dem.tif", code=2, says="--make surface")
    assert snapshot() == before


def test_rows_threads_and_the_order_of_jobs_do_not_matter(work):
    run("tile", "merge", work, "expected.gpkg")
    run("tile", "plan", write_csv("back.csv", CLOUD[::-1]), "other", *SMALL, "-a_srs=EPSG:25832")
    run("tile", "run", "other", 8, code=1, says="is not done")
    run("tile", "merge", "other", "tin.gpkg", code=1, says="job 1 is not done")
    run("tile", "run", "other", *range(6, 0, -1), 8, 7, "--threads=1")
    run("tile", "run", "other", says="job 8 is already done")
    run("tile", "merge", "other", "tin.gpkg")
    assert features("tin.gpkg") == features("expected.gpkg")


def test_a_job_is_repeatable_and_damage_shows(work):
    result = Path(work, "tiles/7.result")
    whole = result.read_bytes()
    result.write_bytes(whole[:-8])
    run("tile", "merge", work, "tin.gpkg", code=1, says="run job 7 again")
    run("tile", "run", work)
    assert result.read_bytes() == whole
    result.write_bytes(whole[:300] + bytes([whole[300] ^ 1]) + whole[301:])
    run("tile", "merge", work, "tin.gpkg", code=1, says="damaged")
    shutil.copy(Path(work, "tiles/8.result"), result)
    run("tile", "merge", work, "tin.gpkg", code=1, says="does not fit")
    Path(work, "tiles/1.result").unlink()
    write(f"{work}/tiles/1.sorted", bytes(480_000))
    run("tile", "run", work, 1, code=1, says="plan again")
    plan = Path(work, "plan.txt")
    plan.write_text(plan.read_text().replace("DEGREE=8", "DEGREE=9"))
    run("tile", "run", work, code=1, says="another plan")
    plan.write_text(plan.read_text().replace("TILE_FORMAT=2", "TILE_FORMAT=3"))
    run("tile", "run", work, code=1, says="needs a newer tinsmith")
    assert not Path("tin.gpkg").exists()


def test_wrong_requests_lose_nothing(work, finished):
    write("line.csv", table([(i, i, 0) for i in range(500)]))
    Path("mine/tiles").mkdir(parents=True)
    before = snapshot()
    run("tile", code=2)
    run("tile", "walk", code=2, says="tile plan")
    run("tile", "run", work, 12, code=2, says="from 1 to 11")
    run("tile", "run", ".", code=1, says="holds no plan")
    run("tile", "plan", "in.csv", work, code=1, says="-overwrite")
    run("tile", "plan", "in.csv", "mine", "-overwrite", code=1, says="in the way")
    run("tile", "plan", "line.csv", work, "-overwrite", code=1, says="one line")
    run("tile", "plan", "missing.csv", "new", code=1)
    run("tile", "plan", "in.csv", "new", "--make=dem", code=2, says="tin,parts,surface")
    run("tile", "plan", "in.csv", "new", "--make=tin", "-tr", 1, 1, code=2, says="--make surface")
    run("tile", "plan", "in.csv", "new", "--make=parts", "--suffix=ply", code=2, says="parts")
    run("tile", "plan", "-", "new", "--defer", code=2, says="stream")
    run("tile", "merge", work, finished / "in.csv", "-overwrite", code=1, says="never overwritten")
    assert snapshot() == before


def test_one_tile_is_an_ordinary_build():
    tiled(write_csv(points=CLOUD[:2000]))
    assert np.allclose(triangles_in("tin.gpkg"), mesh_of("in.csv"), rtol=0, atol=1e-9)


def test_inputs_are_read_as_for_build():
    points = scatter(3000)
    lonlat = transformed(points[:1500], "EPSG:25832", "EPSG:4258")
    flat = [f"POINT Z ({x!r} {y!r} 0)" for x, y, _ in lonlat]
    write_layer("flat.gpkg", flat, "EPSG:4258", elev=[z for *_, z in lonlat])
    shapes = [f"POINT Z ({x} {y} {z})" for x, y, z in points[1500:] + points[-2:]] + [None]
    write_layer("rest.shp", shapes)
    report = tiled(
        "flat.gpkg", "rest.shp", "--tile-samples=800", "--z-factor=-1", merging=["--layers=samples"]
    )
    assert [
        report[n] for n in ("samples_read", "samples_skipped", "duplicates_merged", "sites")
    ] == [3002, 1, 2, 3000]
    samples = features("tin.gpkg", "samples")
    assert sorted(s["points"][0][2] for s in samples) == sorted(-z for *_, z in points)
    assert Counter(s["src_input"] for s in samples) == {1: 1500, 2: 1500}
    run("verify", "tin.gpkg", "flat.gpkg", "rest.shp", "--z-factor=-1")
    tiled("flat.gpkg", "--tile-samples=400", output="projected.gpkg")
    assert "Stereographic" in written_crs("projected.gpkg").GetName()
    run("verify", "projected.gpkg", "flat.gpkg")


def test_gaps_stay_open_across_seams():
    ring = [p for p in scatter(14_000, origin=(0, 0)) if 200 < np.hypot(p[0] - 500, p[1] - 500)]
    report = tiled(write_csv(points=ring), *SMALL, "--max-gap=60", merging=["--layers=boundary"])
    run("verify", "tin.gpkg", "in.csv")
    assert report["mesh"]["open_area"] == pytest.approx(np.pi * 200**2, rel=0.15)
    tin = ogr.Open("tin.gpkg")
    (boundary,) = tin.GetLayerByName("boundary")
    assert boundary.geometry().GetArea() == pytest.approx(report["mesh"]["area"])


def test_the_last_resort_succeeds_where_build_does():
    tight = [write_csv(points=CLOUD[:3000]), "--tile-samples=1000", "--max-degree=5"]
    run("tile", "plan", *tight, "work")
    run("tile", "run", "work", says="afresh")
    run("tile", "merge", "work", "tin.gpkg", says="strip")
    assert_promises(triangles_in("tin.gpkg"), CLOUD[:3000], 10, 29, 5)


@pytest.mark.slow
def test_bounds_out_of_reach_fail_or_are_marked():
    tight = [write_csv(points=CLOUD[:1200]), "--tile-samples=400", "--max-condition=2"]
    run("tile", "plan", *tight, "work")
    run("tile", "run", "work", code=3, says=["job 5", "condition"])
    assert not tiled(*tight, "--best-effort")["passed"]
    assert 0 in {t["in_bounds"] for t in features("tin.gpkg")}
