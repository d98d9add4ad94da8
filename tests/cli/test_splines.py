"""The DMS spline, and the curvature of either spline."""
import json
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import as_wkt, features, run, scatter, write_csv, write_layer

CENTRE = np.array([500_500, 5_400_500])
WINDOW = ("-te", 500_200, 5_400_200, 500_800, 5_400_800, "-tr", 20, 20)
EXACT = ("--smoothing", 0, "--tension", 0, "--subdivisions", 0, "--min-samples", 10)
UTM = ("-a_srs", "EPSG:25832")
DMS = ("--spline", "dms")
FOOT = 1200 / 3937
SPLINES = pytest.mark.parametrize("spline", ["clough-tocher", "dms"])


def dome(x, y):
    return 900 - ((x - CENTRE[0]) ** 2 + (y - CENTRE[1]) ** 2) / 2000


def dome_curvatures(x, y):
    """Its contours are circles, and its profiles parabolas."""
    radius = np.hypot(x - CENTRE[0], y - CENTRE[1])
    return np.array([1e-3 / (1 + (radius / 1000) ** 2) ** 1.5, 1 / radius])


def waves(x, y):
    return 40 * np.sin((x - CENTRE[0]) / 130) * np.cos((y - CENTRE[1]) / 170)


def survey(terrain, count=120, path="in.csv", noise=0):
    errors = np.random.default_rng(1).normal(0, noise, count)
    points = [(x, y, float(terrain(x, y) + e)) for (x, y, _), e in zip(scatter(count), errors)]
    return write_csv(path, points)


def fit(*arguments, **options):
    """The cells' centres, the values with NaN for nodata, and the report."""
    run("fit", *arguments, "out.tif", "-overwrite", "--report", "r.json", **options)
    raster = gdal.Open("out.tif")
    left, dx, _, top, _, dy = raster.GetGeoTransform()
    values = raster.ReadAsArray()
    values[values == raster.GetRasterBand(1).GetNoDataValue()] = np.nan
    row, column = np.indices(values.shape[-2:])
    report = json.loads(Path("r.json").read_text())
    return left + (column + 0.5) * dx, top + (row + 0.5) * dy, values, report


def rms(values):
    return np.sqrt(np.nanmean(values**2))


@SPLINES
def test_curvature_of_a_dome_is_in_two_bands(spline):
    options = *UTM, *EXACT, "--derive", "curvature", "--spline", spline
    x, y, bands, report = fit(survey(dome), *options, "-tr", 40, 40)
    inside = np.isfinite(bands[0])
    assert (inside == np.isfinite(bands[1])).all() and not inside.all()
    assert report["output"]["values"] == inside.sum() and report["surface"]["spline"] == spline
    inside &= np.hypot(x - CENTRE[0], y - CENTRE[1]) < 400
    inside &= np.hypot(x - CENTRE[0], y - CENTRE[1]) > 1
    assert bands[:, inside] == pytest.approx(dome_curvatures(x[inside], y[inside]), rel=1e-3)
    raster = gdal.Open("out.tif")
    described = [(b.GetDescription(), b.GetUnitType()) for b in map(raster.GetRasterBand, (1, 2))]
    assert described == [("curv_prof", "1/m"), ("curv_plan", "1/m")]


@pytest.mark.parametrize(
    "crs, map_unit, height_unit",
    [
        ("EPSG:25832", 1, 1),
        ("EPSG:2264", FOOT, FOOT),
        ("EPSG:2264+5703", FOOT, 1),
        ("EPSG:25832+5715", 1, -1),
    ],
)
def test_curvature_at_points_is_per_metre_in_any_units(crs, map_unit, height_unit):
    places = [(500_300, 5_400_450), (499_000, 5_400_000), (500_700, 5_400_720)]
    for name, points in ("in.csv", scatter(60)), ("at.csv", places):
        rows = [(x / map_unit, y / map_unit, dome(x, y) / height_unit) for x, y, *_ in points]
        write_csv(name, rows)
    options = "-a_srs", crs, "--derive", "curvature", *EXACT
    run("fit", "in.csv", "out.gpkg", "--at", "at.csv", *options)
    found = [(row["curv_prof"], row["curv_plan"]) for row in features("out.gpkg")]
    assert found[1] == (None, None)
    for i in 0, 2:
        assert found[i] == pytest.approx(dome_curvatures(*places[i]), rel=1e-3)


def test_curvature_in_degrees_is_per_metre():
    options = *UTM, *EXACT, "--derive", "curvature", "-t_srs", "EPSG:4326", "-ts", 21, 21
    profile = fit(survey(dome), *options)[2][0]
    assert np.nanmax(profile) == pytest.approx(1e-3, rel=0.01)


@SPLINES
@pytest.mark.parametrize("slope", [0, 0.25])
def test_level_ground_and_planes_have_no_curvature(spline, slope):
    samples = survey(lambda x, y: 7 + slope * (x - CENTRE[0]))
    bands = fit(samples, *UTM, *WINDOW, "--derive", "curvature", "--spline", spline)[2]
    assert abs(bands).max() < 1e-10


def test_a_format_of_one_band_refuses_the_curvature():
    run("fit", survey(dome), "out.asc", *UTM, "--derive", "curvature", code=1, says="band")
    assert not Path("out.asc").exists()


def test_dms_with_no_smoothing_takes_no_more_freedom_than_the_sites_determine():
    options = *UTM, *WINDOW, *DMS, *EXACT[:4], "--derive", "curvature"
    x, y, bands, _ = fit(survey(dome), *options)
    assert rms(bands[0] / dome_curvatures(x, y)[0] - 1) < 0.01


@pytest.mark.slow
def test_dms_is_on_the_mesh_of_build_and_states_its_own_error():
    survey(waves, 400, noise=0.3)
    x, y, usual, theirs = fit("in.csv", *UTM, *WINDOW)
    x, y, z, report = fit("in.csv", *UTM, *WINDOW, *DMS, "--threads", 1)
    error, stated = rms(z - waves(x, y)), report["surface"]
    assert error < 1.1 * rms(usual - waves(x, y)) and (z != usual).all()
    assert error / 2 < stated["expected_rmse"] < 2 * np.hypot(error, 0.3)
    assert 0.3 < stated["validated_rmse"] < 1.1 * theirs["surface"]["validated_rmse"]
    assert (fit("in.csv", *UTM, *WINDOW, *DMS, "--threads", 3)[2] == z).all()
    assert (fit("in.csv", *UTM, *WINDOW, *DMS, "--max-degree", 8)[2] == z).all()


def test_dms_takes_the_smoothing():
    options = survey(dome), *UTM, *WINDOW, *DMS, "--subdivisions", 1, "--smoothing"
    tops = [fit(*options, smoothing)[2].max() for smoothing in (0.001, 3, 1e4)]
    assert tops[0] == pytest.approx(900, abs=1) and tops[0] > tops[1] + 1 > tops[2] + 20


def test_dms_needs_no_count_bounded_mesh():
    x, y, z, _ = fit(survey(lambda x, y: (x - CENTRE[0]) / 8, 5), *UTM, *DMS, "-tr", 50, 50)
    assert np.nanmax(abs(z - (x - CENTRE[0]) / 8)) < 1e-6


@pytest.mark.slow
def test_dms_rounds_a_breakline_off_and_says_so():
    def roof(x, y):
        return 100 - abs(x - 500_500) / 10

    ridge = write_layer("ridge.gpkg", ["LINESTRING Z (500500 5400000 100, 500500 5401000 100)"])
    points = write_layer("in.gpkg", as_wkt([(x, y, roof(x, y)) for x, y, _ in scatter(300)]))
    window = "-te", 500_400, 5_400_400, 500_600, 5_400_600, "-ts", 201, 5
    x, y, z, _ = fit(points, "--breaklines", ridge, *window, *DMS, says="cannot crease")
    assert abs(z - roof(x, y)).max() < 1.45  # the roof's fall in a quarter of the spacing
    assert abs(np.diff(z, 2)).max() < 0.05  # a crease would give 0.2


@pytest.mark.slow
def test_dms_drops_outliers_and_leaves_gaps_open():
    points = [(x, y, float(waves(x, y))) for x, y, _ in scatter(600)]
    points = [p for p in points if np.hypot(p[0] - 500_350, p[1] - 5_400_350) > 120]
    write_csv("in.csv", [*points, (500_600, 5_400_600, 300)])
    x, y, z, report = fit("in.csv", *UTM, *WINDOW, *DMS, "--outliers", "drop", "--max-gap", 70)
    assert report["surface"]["dropped_sites"] >= 1 and np.nanmax(abs(z - waves(x, y))) < 3
    assert np.isnan(z[np.hypot(x - 500_350, y - 5_400_350) < 40]).all()
