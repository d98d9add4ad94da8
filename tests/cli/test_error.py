"""--max-error and --max-vertices, from file to file."""
import json
import math
import sys

import numpy as np
import pytest
from osgeo import gdal, ogr
from support import ROOT, features, run, scatter, write_csv, write_layer

sys.path.insert(0, str(ROOT / "tests"))
from check_error import judge  # noqa: E402

HILLS = [(x, y, round(20 * math.sin(x / 200) * math.cos(y / 300), 3)) for x, y, _ in scatter(1500)]


def metadata(path):
    dataset = ogr.Open(path)
    return dataset.GetLayer(0).GetMetadata()


def test_a_subset_keeps_the_error_and_verify_holds_it_to_that():
    run("triangulate", write_csv(points=HILLS), "tin.gpkg", "--max-error", 1, "--layers", "all")
    verdict = judge("tin.gpkg", 1)
    assert verdict["passed"] and verdict["vertices"] < 150
    assert not judge("tin.gpkg", 0.5)["passed"]
    assert {v["points"][0] for v in features("tin.gpkg", "vertices")} <= set(HILLS)
    stated = max(t["max_err"] for t in features("tin.gpkg", "triangles"))
    assert stated == pytest.approx(verdict["largest_error"])
    assert metadata("tin.gpkg")["TINSMITH_FORMAT"] == "3"
    run("verify", "tin.gpkg", "in.csv", "--report", "page.html")
    assert "Every site is within 1 of the TIN" in open("page.html").read()
    run("verify", "tin.gpkg", "in.csv", "--max-error", 0.5, code=3, says="near")
    x, y, z = HILLS[0]
    run("verify", "tin.gpkg", write_csv("other.csv", [(x, y, z + 3), *HILLS[1:]]), code=3)


@pytest.mark.parametrize("output", ["tin.shp", "tin.ply", "tin.xml"])
def test_other_formats_carry_the_promise(output):
    run("triangulate", write_csv(points=HILLS), output, "--max-error", 1)
    report = json.loads(run("verify", output, "in.csv", "--json").stdout)
    assert report["passed"] and report["mesh"]["error_bound"] == 1


def test_a_raster_is_an_input():
    raster = gdal.GetDriverByName("GTiff").Create("dem.tif", 41, 30, 1, gdal.GDT_Float32)
    raster.SetGeoTransform((0, 2, 0, 60, 0, -2))
    raster.GetRasterBand(1).WriteArray(np.tile(abs(np.arange(41) - 20.0), (30, 1)))
    del raster
    run("triangulate", "dem.tif", "tin.gpkg", "--max-error", 0.01, "--layers", "samples")
    verdict = judge("tin.gpkg", 0.01)
    assert verdict["passed"] and verdict["vertices"] == 6


def test_a_size_gives_the_error_that_it_allows():
    options = ["--max-vertices", 100, "--layers", "samples"]
    run("triangulate", write_csv(points=HILLS), "tin.gpkg", *options)
    verdict = judge("tin.gpkg", float(metadata("tin.gpkg")["TINSMITH_MAX_ERROR"]))
    assert verdict["passed"] and verdict["vertices"] == 100
    run("verify", "tin.gpkg", "in.csv")
    run("verify", "tin.gpkg", "in.csv", "--max-vertices", 99, code=3)
    both = ["--max-vertices", 100, "--max-error", 0.01]
    run("triangulate", "in.csv", "no.gpkg", *both, code=3, says="larger --max-vertices")


def test_a_breakline_keeps_its_vertices():
    line = [(500_100.5, 5_400_100.5, 50), (500_500.5, 5_400_600.5, 55)]
    line += [(500_900.5, 5_400_500.5, 50)]
    text = ",".join("{} {} {}".format(*p) for p in line)
    write_layer("lines.gpkg", [f"LINESTRING Z ({text})"])
    options = ["--breaklines", "lines.gpkg", "--max-error", 1, "--layers", "all"]
    run("triangulate", write_csv(points=HILLS), "tin.gpkg", "-a_srs", "EPSG:25832", *options)
    assert judge("tin.gpkg", 1)["passed"]
    assert set(line) <= {v["points"][0] for v in features("tin.gpkg", "vertices")}
    run("verify", "tin.gpkg", "in.csv")


def test_the_result_is_the_same_for_any_threads():
    write_csv(points=scatter(9000))
    for threads in (1, 3):
        run("triangulate", "in.csv", f"{threads}.ply", "--max-error", 100, "--threads", threads)
    assert open("1.ply", "rb").read() == open("3.ply", "rb").read()


def test_build_is_coarse_where_the_ground_is_smooth():
    rough = [(x, y, z + (i % 7 if x > 500_800 else 0)) for i, (x, y, z) in enumerate(HILLS)]
    options = ["--max-error", 0.3, "--layers", "samples,patches"]
    run("build", write_csv(points=rough), "tin.gpkg", *options)
    verdict = judge("tin.gpkg", 0.3)
    triangles = features("tin.gpkg", "triangles")
    assert verdict["passed"] and len(triangles) < 55
    assert sum(t["over_err"] for t in triangles) == verdict["small_triangles_over"] > 0
    assert all(t["over_err"] == (t["max_err"] > 0.3) for t in triangles)
    assert min(t["n_samples"] for t in triangles) >= 10
    run("verify", "tin.gpkg", "in.csv")
    run("verify", "tin.gpkg", "in.csv", "--max-error", 0.01, code=3, says="near")


@pytest.mark.parametrize(
    "options",
    [["--max-error", -1], ["--max-vertices", 2], ["--max-error", 1, "--start", "greedy"]],
)
def test_senseless_options_are_refused(options):
    run("triangulate", write_csv(), "tin.gpkg", *options, code=2)
