"""A surface over tiles, beside the one that `fit` makes of the same samples."""
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import run, snapshot
from tiling import CRS, cells, ground, rms, save, seams_of, tiled, valley, write_domain, write_lines

POINTS = valley(12_000, noise=0.1)
GRID = ["-tr", 5, 5, "-te", 500_000, 5_400_000, 501_000, 5_401_000]
WINDOWS = ["--make=surface", "--tile-samples=3100"]


def untiled(*options):
    run("fit", "in.csv", "whole.tif", CRS, *options, "--report=whole.json")
    return cells("whole.tif"), json.loads(Path("whole.json").read_text())


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [[], ["--domain=domain.gpkg", "--breaklines=lines.gpkg"], ["--max-gap=25"]],
    ids=" ".join,
)
def test_the_seams_have_no_step(options):
    write_domain()
    write_lines()
    lake = np.hypot(POINTS[:, 0] - 500_480, POINTS[:, 1] - 5_400_520) < 60
    save(POINTS[~lake])
    whole, expected = untiled(*GRID, *options)
    alike = [f"--{name}={expected['surface'][name]}" for name in ("smoothing", "tension")]
    report = tiled("in.csv", CRS, *WINDOWS, *GRID, *options, *alike, output="dem.vrt")
    mosaic, seams = cells("dem.vrt"), seams_of("dem.vrt")
    stated = sorted(found["surface"]["expected_rmse"] for found in (report, expected))
    assert seams.sum() > 600 and report["sites"] == expected["sites"]
    assert np.array_equal(np.isnan(mosaic), np.isnan(whole))
    assert stated[1] < 1.5 * stated[0]
    off = mosaic - whole
    assert rms(off[seams]) < 0.1 * stated[0]
    steps = np.hypot(*np.gradient(off))
    assert rms(steps[seams]) < 1.5 * rms(steps[~seams])


@pytest.mark.slow
@pytest.mark.parametrize("noise", [0, 0.3])
def test_the_pilot_smooths_about_as_well_as_one_fit(noise):
    save(valley(6000, noise))
    y, x = np.mgrid[997.5:0:-5, 2.5:1000:5]
    truth = ground(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
    whole, _ = untiled(*GRID)
    report = tiled("in.csv", CRS, *WINDOWS, *GRID, output="dem.tif")
    assert (report["surface"]["smoothing"] > 0.05) == (noise > 0)
    assert rms(cells("dem.tif") - truth) < 1.25 * rms(whole - truth) + 0.005


def test_a_mosaic_has_the_cells_of_one_raster():
    save(POINTS[:1500])
    options = [CRS, "-tr", 20, 20, "--smoothing=1", "--tension=0"]
    report = tiled("in.csv", *options, "--tile-samples=800", output="dem.tif")
    run("tile", "merge", "work", "dem.vrt", "--surface")
    run("tile", "merge", "work", "tin.gpkg")
    run("verify", "tin.gpkg", "in.csv")
    Path("work/tiles/1.cells").write_bytes(b"")
    before = snapshot()
    run("tile", "merge", "work", "new.tif", code=1, says="again")
    assert snapshot() == before
    shutil.rmtree("work")
    assert np.array_equal(cells("dem.vrt"), cells("dem.tif"), equal_nan=True)
    one, mosaic = gdal.Open("dem.tif"), gdal.Open("dem.vrt")
    assert len(mosaic.GetFileList()) == 3 and mosaic.GetGeoTransform() == one.GetGeoTransform()
    assert mosaic.GetSpatialRef().GetAuthorityCode(None) == "25832"
    assert report["surface"]["smoothing"] == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "options, within",
    [
        (["--derive=slope", *GRID], 0.1),
        (["--derive=aspect", *GRID], 1),
        (["--derive=hillshade", *GRID], 1.1),
        (["--derive=curvature", *GRID], 1e-3),
        (["--spline=dms", "--subdivisions=1", *GRID], 0.07),
        (["--derive=uncertainty", *GRID], 0.02),
        (["-t_srs=EPSG:4258", "-tr", 1e-4, 1e-4, "-te", 9, 48.75, 9.015, 48.76], 0.02),
        (["--like=like.tif", "-ot=Float32", "-a_nodata=-1"], 0.02),
    ],
    ids=str,
)
def test_the_options_of_a_raster_are_those_of_fit(options, within):
    save(POINTS[:3500])
    options = [*options, "--smoothing=3", "--tension=0"]
    square = gdal.GetDriverByName("MEM").Create("", 90, 90)
    square.SetGeoTransform((500_100, 9, 0, 5_400_900, 0, -9))
    gdal.Warp("like.tif", square, srcSRS="EPSG:25832", dstSRS="EPSG:25833")
    whole, _ = untiled(*options)
    tiled("in.csv", CRS, *WINDOWS, *options, output="dem.vrt")
    one, mosaic = gdal.Open("whole.tif"), gdal.Open("dem.vrt")
    assert mosaic.GetGeoTransform() == pytest.approx(one.GetGeoTransform(), rel=1e-12)
    assert mosaic.GetSpatialRef().IsSame(one.GetSpatialRef())
    assert mosaic.GetRasterBand(1).DataType == one.GetRasterBand(1).DataType
    assert np.nanquantile(abs(cells("dem.vrt") - whole), 0.9) < within
