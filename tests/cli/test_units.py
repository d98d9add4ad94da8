"""Vertical units, depth axes, and what output formats keep of them."""
import math
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from osgeo import gdal
from support import (
    as_wkt,
    crs_of,
    features,
    info,
    run,
    scatter,
    transformed,
    write,
    write_csv,
    write_layer,
    written_crs,
)

FEET = 1200 / 3937
DEPTH = "EPSG:32632+5715"
UTM = "+proj=utm +zone=32 +datum=WGS84"
PLACE = (500_500, 5_400_500)
SLOPE = math.degrees(math.atan(0.1))


def ramp(x):
    return 20 + (x - 500_000) / 10


RAMP = [(x, y, ramp(x)) for x, y, _ in scatter(60)]


def ramp_in(crs):
    return write_csv(points=RAMP), "-s_srs", crs


def column(path, field):
    return np.array([f[field] for f in features(path)])


def heights(path):
    return np.array([p[2] for f in features(path) for p in f["points"]])


def middle_cell(path):
    cells = gdal.Open(path).ReadAsArray()
    return cells[cells.shape[0] // 2, cells.shape[1] // 2]


def write_dem(cells, crs="EPSG:32632", unit="", nodata=None, kind=gdal.GDT_Float64, options=()):
    dataset = gdal.GetDriverByName("GTiff").Create("dem.tif", 8, 8, 1, kind, list(options))
    dataset.SetGeoTransform((500_000, 10, 0, 5_400_000, 0, -10))
    dataset.SetSpatialRef(crs_of(crs))
    band = dataset.GetRasterBand(1)
    band.SetUnitType(unit)
    if nodata is not None:
        band.SetNoDataValue(nodata)
    band.WriteRaster(0, 0, 8, 8, cells.tobytes())
    return "dem.tif"


STEPS = np.tile(np.arange(8.0), (8, 1))


@pytest.mark.parametrize("command", ["build", "triangulate"])
def test_ground_falls_where_depths_grow(command):
    run(command, *ramp_in(DEPTH), "tin.gpkg")
    assert column("tin.gpkg", "slope") == pytest.approx(SLOPE)
    assert column("tin.gpkg", "aspect") == pytest.approx(90)
    assert heights("tin.gpkg").min() > 0


@pytest.mark.parametrize("target, sign", [([], 1), (["-t_srs", "EPSG:32632"], -1)])
def test_tiles_of_depths(target, sign):
    run("tile", "plan", *ramp_in(DEPTH), "tiles", *target)
    run("tile", "run", "tiles")
    run("tile", "merge", "tiles", "tin.gpkg")
    assert column("tin.gpkg", "aspect") == pytest.approx(90)
    assert (sign * heights("tin.gpkg")).min() > 0


@pytest.mark.parametrize("what", ["aspect", "hillshade"])
def test_derived_rasters_of_depths_are_those_of_heights(what):
    run("fit", *ramp_in(DEPTH), "a.tif", "--derive", what)
    run("fit", *ramp_in("EPSG:32632"), "b.tif", "--derive", what, "--z-factor", -1)
    assert middle_cell("a.tif") == pytest.approx(middle_cell("b.tif"))


@pytest.mark.parametrize(
    "target, output",
    [("EPSG:32632", "tin.gpkg"), ("EPSG:4326", "tin.gpkg"), ("EPSG:4326", "tin.geojson")],
)
def test_flat_target_gets_negative_heights(target, output):
    run("triangulate", *ramp_in(DEPTH), output, "-t_srs", target, says="multiplied by -1")
    assert heights(output).max() == pytest.approx(-min(z for _, _, z in RAMP))
    assert column(output, "aspect") == pytest.approx(90)
    run("verify", output, "in.csv")


def test_flat_rasters_get_negative_heights():
    run("build", *ramp_in(DEPTH), "tin.gpkg")
    run("fit", *ramp_in(DEPTH), "flat.tif", "-t_srs", "EPSG:32632")
    run("fit", *ramp_in(DEPTH), "degrees.tif", "-t_srs", "EPSG:4326")
    run("fit", *ramp_in(DEPTH), "like.tif", "--like", "flat.tif")
    run("fit", "in.csv", "stored.tif", "--tin", "tin.gpkg", "-t_srs", "EPSG:32632")
    for name in "flat", "degrees", "like", "stored":
        assert middle_cell(f"{name}.tif") == pytest.approx(-70, abs=8)


@pytest.mark.parametrize(
    "crs, target, z",
    [
        (DEPTH, [], 70),
        (DEPTH, ["-t_srs", "EPSG:32632"], 70),
        ("EPSG:32632", [], 70),
        ("EPSG:32632", ["-t_srs", "EPSG:32632"], -70),
        ("EPSG:32632+5714", [], -70),
    ],
)
def test_points_get_depths_or_heights(crs, target, z):
    write_layer("at.gpkg", as_wkt([PLACE], "POINT ({} {})"), crs)
    run("fit", *ramp_in(DEPTH), "out.gpkg", "--at", "at.gpkg", "--derive", "aspect", *target)
    (point,) = features("out.gpkg")
    assert (point["z_fit"], point["aspect"]) == pytest.approx((z, 90), abs=1e-3)


@pytest.mark.parametrize(
    "units, rise",
    [
        ("+units=us-ft +vunits=us-ft", 1),
        ("+vunits=ft", 0.3048),
        ("+units=ft +vunits=m", 1 / 0.3048),
    ],
)
def test_vunits(units, rise):
    errors = run("build", *ramp_in(f"{UTM} {units}"), "tin.gpkg").errors
    assert ("another unit" in errors) == (rise != 1)
    assert column("tin.gpkg", "slope") == pytest.approx(math.degrees(math.atan(rise / 10)))
    run("verify", "tin.gpkg", "in.csv")


def test_raster_states_the_unit_that_its_crs_cannot():
    run("fit", *ramp_in(f"{UTM} +vunits=ft"), "dem.tif")
    dataset = gdal.Open("dem.tif")
    assert dataset.GetRasterBand(1).GetUnitType() == "foot"


@pytest.mark.parametrize(
    "crs, unit, options, rise, top",
    [
        ("EPSG:32632", "ft", [], 0.3048, 7),
        ("EPSG:32632", "US survey foot", ["-t_srs", "EPSG:32632"], FEET, 7 * FEET),
        ("EPSG:32632", "Feet", ["-a_srs", "EPSG:25832"], 0.3048, 7 * 0.3048),
        ("EPSG:32632", "ft", ["--z-factor", 0.3048], 0.3048, 7 * 0.3048),
        ("EPSG:32632", "m/s", [], 1, 7),
        ("EPSG:2264", "ft", [], 1, 7),
        ("EPSG:2264", "m", [], 1 / FEET, 7),
    ],
)
def test_unit_of_a_band(crs, unit, options, rise, top):
    run("triangulate", write_dem(STEPS, crs, unit), "tin.gpkg", *options)
    assert column("tin.gpkg", "slope") == pytest.approx(math.degrees(math.atan(rise / 10)))
    assert heights("tin.gpkg").max() == pytest.approx(top)
    run("verify", "tin.gpkg", "dem.tif")


def test_unit_of_a_band_survives_a_fit():
    run("fit", write_dem(STEPS, unit="ft"), "out.tif")
    run("fit", "out.tif", "slope.tif", "--derive", "slope")
    assert middle_cell("slope.tif") == pytest.approx(math.degrees(math.atan(0.03048)), abs=1e-4)


def test_band_that_contradicts_its_crs():
    assert info(write_dem(STEPS, "EPSG:32632+5703", "ft"), says="--z-factor 0.3048")["z_max"] == 7


@pytest.mark.parametrize("datum", ["+datum=WGS84", "+ellps=intl +towgs84=-87,-98,-121"])
def test_rotated_pole_is_projected_about_the_true_place(datum):
    rotated = f"+proj=ob_tran +o_proj=longlat +o_lon_p=0 +o_lat_p=40 +lon_0=10 {datum}"
    points = scatter(60, (-0.05, -0.05), 0.1, digits=6)
    done = run("build", write_csv(points=points), "tin.gpkg", "-a_srs", rotated)
    assert "warning" not in done.errors
    crs = written_crs("tin.gpkg")
    assert transformed([(0, 0)], crs, "EPSG:4326")[0][:2] == pytest.approx((10, 50), abs=0.02)
    corners = np.array([p for f in features("tin.gpkg") for p in f["points"]])
    assert np.abs(corners[:, :2]).max() < 10_000
    run("verify", "tin.gpkg", "in.csv")


@pytest.mark.parametrize("nodata, skipped, low", [(None, 0, -128), (-128, 8, -40), (0, 8, -128)])
def test_signed_bytes(nodata, skipped, low):
    cells = np.tile(np.array([-128, -40, -1, 0, 1, 2, 3, 127], np.int8), (8, 1))
    found = info(
        write_dem(cells, nodata=nodata, kind=gdal.GDT_Byte, options=["PIXELTYPE=SIGNEDBYTE"])
    )
    assert (found["z_min"], found["z_max"], found["samples_skipped"]) == (low, 127, skipped)


def test_gml_keeps_only_a_crs_with_a_code():
    run("build", *ramp_in(f"{UTM} +units=ft"), "a.gml", says="GML loses the CRS")
    assert "loses" not in run("build", *ramp_in("EPSG:31467"), "b.gml").errors
    run("build", *ramp_in(DEPTH), "c.gml", says="depths read back as heights")
    assert written_crs("c.gml").GetAuthorityCode(None) == "32632"


def test_respelled_crs_is_no_loss():
    assert "loses" not in run("fit", *ramp_in("EPSG:2193"), "dem.asc").errors


@pytest.mark.parametrize(
    "output, losses",
    [
        ("dem.xyz", {"the CRS", "nodata"}),
        ("dem.hf2", {"nodata"} if gdal.VersionInfo() < "3090000" else set()),
        ("dem.gtx", {"the CRS"}),
        ("dem.sigdem", set()),
        ("dem.asc", set()),
        ("dem.nc", set()),
    ],
)
def test_raster_format_keeps_or_warns(output, losses):
    if output == "dem.nc" and not gdal.GetDriverByName("netCDF"):
        pytest.skip("this GDAL has no netCDF driver")
    errors = run("fit", *ramp_in("EPSG:32632"), output, "-tr", 50, 50).errors
    assert set(re.findall("loses (the CRS|nodata)", errors)) == losses
    dataset = gdal.Open(output)
    if "the CRS" not in losses:
        assert dataset.GetSpatialRef().GetUTMZone() == 32
    if "nodata" not in losses:
        assert dataset.GetRasterBand(1).ComputeRasterMinMax()[0] > 15


@pytest.mark.parametrize(
    "crs, target, units, warning",
    [
        ("EPSG:32632", [], ("Metric", "meter", "meter"), None),
        ("EPSG:2264", [], ("Imperial", "USSurveyFoot", "feet"), None),
        ("EPSG:2222", [], ("Imperial", "foot", "feet"), None),
        ("EPSG:2264+5703", [], ("Imperial", "USSurveyFoot", "meter"), None),
        ("EPSG:26917+6360", [], ("Metric", "meter", "feet"), None),
        (f"{UTM} +units=km", [], ("Metric", "kilometer", "kilometer"), None),
        ("EPSG:26917+6360", ["-t_srs", "EPSG:4269"], ("Metric", "meter", "meter"), "degrees"),
        (
            "EPSG:26917+6360",
            ["-t_srs", "EPSG:4269+6360"],
            ("Imperial", "USSurveyFoot", "feet"),
            "degrees",
        ),
        (DEPTH, [], ("Metric", "meter", "meter"), "depths for heights"),
    ],
)
def test_landxml_units(crs, target, units, warning):
    errors = run("build", *ramp_in(crs), "tin.xml", *target).errors
    found = ElementTree.parse("tin.xml").find("{*}Units")[0]
    assert (found.tag.split("}")[1], found.get("linearUnit"), found.get("elevationUnit")) == units
    assert warning in errors if warning else "warning" not in errors


@pytest.mark.parametrize("driver", ["LIBKML", "KML"])
@pytest.mark.parametrize("crs, factor", [("EPSG:32632", 1), (DEPTH, -1), ("EPSG:32632+6360", FEET)])
def test_kml_has_absolute_heights_in_metres(driver, crs, factor):
    run("triangulate", *ramp_in(crs), "tin.kml", "-f", driver)
    text = Path("tin.kml").read_text()
    assert text.count("<altitudeMode>absolute<") >= text.count("<Polygon") > 0
    assert (heights("tin.kml") / factor).max() == pytest.approx(max(z for _, _, z in RAMP))


def test_shapefile_keeps_any_script():
    write("at.csv", "x,y,имя,aНазвание,aНазвание2\n{},{},Москва 東京,я,ю\n".format(*PLACE))
    run("fit", *ramp_in("EPSG:32632"), "out.shp", "--at", "at.csv")
    (point,) = features("out.shp")
    assert [point[name] for name in ("имя", "aНазв", "aНаз_1")] == ["Москва 東京", "я", "ю"]
