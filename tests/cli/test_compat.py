"""What the first release wrote opens whole; tests/compat says how it was made."""
import json
import shutil
from pathlib import Path

import pytest
from osgeo import ogr
from support import ROOT, features, run, write_csv


@pytest.fixture(autouse=True)
def released(in_empty_folder):
    shutil.copytree(ROOT / "tests/compat/0.1.0", ".", dirs_exist_ok=True)


@pytest.mark.parametrize("tin", ["build.gpkg", "build.shp", "build.ply", "build.xml", "tiled.obj"])
def test_tin_verifies_by_its_own_bounds_and_takes_a_fit(tin):
    found = json.loads(run("verify", tin, "samples.csv", "--json").stdout)
    assert (found["options"]["min_samples"], found["sites"]) == (6, 400)
    assert bool(found["mesh"]["breakline_edges"]) == (tin == "build.gpkg")
    run("fit", "samples.csv", "at.gpkg", "--tin", tin, "--at", "samples.csv")
    assert max(abs(f["z_fit"] - f["z"]) for f in features("at.gpkg")) < 0.5


def test_triangulation_verifies():
    assert b"(bound: 7)" in run("verify", "through.2dm", "samples.csv").stdout


@pytest.mark.parametrize("output", ["again.obj", "again.vrt"])
def test_half_done_tile_folder_is_finished_by_its_own_bounds(output):
    done = Path("tiles/tiles/1.result").read_bytes()
    run("tile", "run", "tiles", says="job 1 is already done")
    run("tile", "merge", "tiles", output)
    found = json.loads(run("verify", output, "samples.csv", "--json").stdout)
    assert (found["options"]["min_samples"], found["sites"]) == (6, 400)
    assert Path("tiles/tiles/1.result").read_bytes() == done


def test_feet_that_an_earlier_release_left_beside_degrees_still_verify():
    feet = "-a_srs=EPSG:25832+6360"
    run("triangulate", write_csv(), "tin.gpkg", feet, "-t_srs=EPSG:4258")
    run("verify", "tin.gpkg", "in.csv")
    dataset = ogr.Open("tin.gpkg", 1)
    layer = dataset.GetLayer(0)
    assert layer.GetMetadataItem("TINSMITH_FORMAT") == "2"
    layer.SetMetadataItem("TINSMITH_FORMAT", "1")
    layer.SetMetadataItem("TINSMITH_OUTPUT_IN_METRES", None)
    for feature in list(layer):
        ring = feature.GetGeometryRef().GetGeometryRef(0)
        for i, (x, y, z) in enumerate(ring.GetPoints()):
            ring.SetPoint(i, x, y, z * 3937 / 1200)
        layer.SetFeature(feature)
    del dataset
    run("verify", "tin.gpkg", "in.csv")
