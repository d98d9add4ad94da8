"""The smooth surface, as rasters and at points."""
import csv
import json
import math
import resource
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, ogr
from support import (
    POINTS,
    as_wkt,
    crs_of,
    features,
    layer_names,
    run,
    scatter,
    snapshot,
    table,
    transformed,
    write,
    write_csv,
    write_layer,
    written_crs,
)

WINDOW = ("-te", 500_200, 5_400_200, 500_800, 5_400_800)


def plane(x, y):
    return 100 + 0.3 * (x - 500_000) - 0.4 * (y - 5_400_000)


def hill(x, y):
    return 80 * np.exp(-((x - 500_500) ** 2 + (y - 5_400_500) ** 2) / 300**2)


def samples_of(terrain, count=300, path="in.gpkg"):
    return write_layer(path, as_wkt([(x, y, float(terrain(x, y))) for x, y, _ in scatter(count)]))


def cells(path):
    """Centres and values, with NaN for nodata."""
    raster = gdal.Open(str(path))
    left, dx, _, top, _, dy = raster.GetGeoTransform()
    values = raster.ReadAsArray().astype(float)
    values[values == raster.GetRasterBand(1).GetNoDataValue()] = np.nan
    row, column = np.indices(values.shape)
    return left + (column + 0.5) * dx, top + (row + 0.5) * dy, values


def fit(*arguments, output="dem.tif", **options):
    run("fit", *arguments, output, "-overwrite", **options)
    return cells(output)


def refused(*arguments, code=1, **options):
    before = snapshot()
    run("fit", *arguments, code=code, **options)
    assert snapshot() == before


def test_default_raster_holds_a_plane_and_nodata_outside_the_mesh():
    done = run("fit", samples_of(plane), "dem.tif", "--report", "r.json")
    x, y, z = cells("dem.tif")
    assert np.nanmax(abs(z - plane(x, y))) < 1e-6
    raster = gdal.Open("dem.tif")
    assert raster.GetSpatialRef().GetAuthorityCode(None) == "25832"
    assert raster.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE") == "DEFLATE"
    assert (
        raster.GetRasterBand(1).GetBlockSize() == [256, 256]
        and 20 <= raster.GetGeoTransform()[1] <= 60
    )
    assert json.loads(Path("r.json").read_text())["output"]["values"] == np.isfinite(z).sum()
    assert b"cross-validated RMSE" in done.stdout
    assert done.stdout.startswith(b"Error")
    x, y, z = fit("in.gpkg", "--min-samples", 10)  # a bound asks for the mesh of build
    run("build", "in.gpkg", "tin.gpkg", "--layers", "boundary")
    dataset = ogr.Open("tin.gpkg")
    boundary = dataset.GetLayer("boundary").GetNextFeature()
    inside = [
        boundary.geometry().Contains(ogr.CreateGeometryFromWkt(f"POINT ({a} {b})"))
        for a, b in zip(x.flat, y.flat)
    ]
    assert inside == list(np.isfinite(z).flat) and not all(inside)


@pytest.mark.parametrize(
    "options, size, cell",
    [
        (["-tr", 7, 11], (86, 55), (7, 11)),
        (["-ts", 30, 20], (30, 20), (20, 30)),
        (["-ts", 0, 20], (20, 20), (30, 30)),
        (["-tr", 0.1, 2], (6000, 300), (0.1, 2)),
    ],
)
def test_grid_is_as_asked(options, size, cell):
    x, y, z = fit(samples_of(plane), *WINDOW, *options)
    assert z.shape[::-1] == size and abs(z - plane(x, y)).max() < 1e-6
    assert gdal.Open("dem.tif").GetGeoTransform() == (500_200, cell[0], 0, 5_400_800, 0, -cell[1])


@pytest.mark.slow
def test_window_threads_and_a_stored_tin_change_no_height():
    x, y, whole = fit(samples_of(hill, 1000), "-tr", 20, 20, "--threads", 1)
    assert np.nanmax(abs(whole - hill(x, y))) < 1
    selected = whole[(abs(x - 500_500) < 300) & (abs(y - 5_400_500) < 300)]
    assert (fit("in.gpkg", "-tr", 20, 20, *WINDOW, "--threads", 3)[2].ravel() == selected).all()
    run("build", "in.gpkg", "tin.2dm")
    stored = fit("in.gpkg", "-tr", 20, 20, *WINDOW, "--tin", "tin.2dm")[2].ravel()
    bounded = fit("in.gpkg", "-tr", 20, 20, *WINDOW, "--max-degree", 8)[2].ravel()
    assert np.allclose(stored, bounded, rtol=0, atol=1e-3)


def test_sites_outside_a_stored_tin_are_told():
    run("triangulate", write_csv("part.csv", POINTS[:30]), "tin.gpkg")
    x, y, z = fit(samples_of(plane), "--tin", "tin.gpkg", says="lie outside tin.gpkg")
    assert np.nanmax(abs(z - plane(x, y))) < 1e-6


def test_smoothing_flattens():
    samples_of(hill)
    tops = [
        np.nanmax(fit("in.gpkg", "--smoothing", s, "--subdivisions", 1)[2]) for s in (0.01, 1, 1e4)
    ]
    assert tops[0] > tops[1] > tops[2] and tops[0] == pytest.approx(80, abs=2)


@pytest.mark.parametrize("what", ["slope", "aspect", "hillshade"])
def test_derived_values_are_those_of_gdaldem(what):
    fit(samples_of(plane), *WINDOW, "-tr", 50, 50, output="heights.tif")
    expected = gdal.DEMProcessing("", "heights.tif", what, format="MEM").ReadAsArray()[5, 5]
    assert np.allclose(fit("in.gpkg", *WINDOW, "--derive", what)[2], expected, atol=1e-3)


def test_raster_in_degrees():
    lon, lat, z = fit(samples_of(plane), "-t_srs", "EPSG:4258", "-ts", 20, 20)
    x, y, _ = np.array(transformed(list(zip(lon.flat, lat.flat)), "EPSG:4258", "EPSG:25832")).T
    assert np.isfinite(z).mean() > 0.8 and np.nanmax(abs(z.ravel() - plane(x, y))) < 1e-6


@pytest.mark.parametrize(
    "output, options",
    [
        ("dem.asc", []),
        ("dem.img", []),
        ("dem.gpkg", []),
        ("dem.tif", ["-f", "COG"]),
        ("dem.tif", ["-ot", "Float32", "-a_nodata", "nan", "-co", "COMPRESS=LZW"]),
    ],
)
def test_other_formats(output, options):
    x, y, z = fit(samples_of(plane), *options, output=output)
    assert np.isnan(z).any() and np.nanmax(abs(z - plane(x, y))) < 1e-3


@pytest.mark.parametrize(
    "options, code, cause",
    [
        (["-tr", 0, 1], 2, "above 0"),
        (["-tr", 1, 1, "-ts", 5, 5], 2, "not both"),
        (["-ts", 0, 0], 2, "-ts"),
        (["--smoothing", "-1"], 2, "--smoothing"),
        (["-f", "VRT"], 2, "no cells"),
        (["-f", "PNG"], 2, "-ot"),
        (["-lco", "A=B"], 2, "-co"),
        (["-ot", "Byte", "-a_nodata", -1], 2, "-a_nodata"),
        (["-tr", 1e-4, 1e-4], 1, "limit"),
        (["-ot", "Byte"], 1, "cannot hold"),
    ],
)
def test_raster_that_cannot_be_made(options, code, cause):
    refused(samples_of(plane), "dem.tif", *options, code=code, says=cause)


@pytest.mark.parametrize(
    "window, cause",
    [
        ((9.003, 48.755, 9.009, 48.759), "-te_srs EPSG:4326"),
        ((5_400_200, 500_200, 5_400_800, 500_800), "swapped"),
        ((0, 0, 1000, 1000), "misses the data"),
    ],
)
def test_window_that_misses_the_data_is_an_error(window, cause):
    refused(samples_of(plane), "dem.tif", "-te", *window, code=2, says=cause)


def test_window_in_another_crs():
    window = (9.003, 48.755, 9.009, 48.759)
    x, y, z = fit(samples_of(plane), "-te", *window, "-te_srs", "EPSG:4326", "-ts", 200, 200)
    low, high = transformed([window[:2], window[2:]], "EPSG:4326", "EPSG:25832")
    assert np.allclose([x.min(), y.min(), x.max(), y.max()], low[:2] + high[:2], rtol=0, atol=2)
    assert abs(z - plane(x, y)).max() < 1e-6


def test_window_is_widened_to_whole_cells():
    window = (500_203, 5_400_207, 500_791, 5_400_788)
    z = fit(samples_of(plane), "-te", *window, "-tr", 20, 20, "-tap")[2]
    assert gdal.Open("dem.tif").GetGeoTransform() == (500_200, 20, 0, 5_400_800, 0, -20)
    assert z.shape == (30, 30)


def test_raster_like_another_in_another_crs():
    fit(samples_of(hill), "-t_srs", "EPSG:4258", "-ts", 17, 23, output="other.tif")
    lon, lat, z = fit(samples_of(plane, path="plane.gpkg"), "--like", "other.tif")
    own, other = gdal.Open("dem.tif"), gdal.Open("other.tif")
    assert own.GetGeoTransform() == other.GetGeoTransform() and z.shape == (23, 17)
    assert own.GetSpatialRef().IsSame(other.GetSpatialRef())
    x, y, _ = np.array(transformed(list(zip(lon.flat, lat.flat)), "EPSG:4258", "EPSG:25832")).T
    assert np.nanmax(abs(z.ravel() - plane(x, y))) < 1e-6
    refused("plane.gpkg", "other.tif", "--like", "other.tif", "-overwrite", says="never over")


def test_raster_loses_nothing():
    fit(samples_of(hill), "-tr", 5, 5)
    refused("in.gpkg", "dem.tif", says="-overwrite")
    refused("dem.tif", "dem.tif", "-overwrite", says="never overwritten")
    refused("dem.tif", "in.gpkg", "-overwrite", says="other layers")
    for output in ("dem.tif", "dem.asc"):
        refused(
            "in.gpkg",
            output,
            "-overwrite",
            "-tr",
            4,
            4,
            says=output,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)),
        )
    write_layer("roads.shp", crs="EPSG:2056")
    refused("in.gpkg", "roads.asc", says="shapefile")
    write("dem.tif.aux.xml", "<PAMDataset/>")
    fit("in.gpkg")
    assert not Path("dem.tif.aux.xml").exists()


def test_each_makes_rasters():
    run(
        "fit",
        "--each",
        samples_of(plane, path="a.shp"),
        samples_of(hill, path="b.shp"),
        "out",
        "--report",
        "r.html",
    )
    x, y, z = cells("out/a.tif")
    assert np.nanmax(abs(z - plane(x, y))) < 1e-6 and "out/b.tif" in Path("r.html").read_text()


PLACES = [(500_700.5, 5_400_300.25), (500_300, 5_400_600), (0, 0), (500_700.5, 5_400_300.25)]
HEIGHTS = [pytest.approx(plane(x, y)) if x else None for x, y in PLACES]


@pytest.mark.parametrize(
    "text, options",
    [
        (table(PLACES, "x,y", "{},{}"), []),
        (table(PLACES, "", "{} {}"), []),
        (table(PLACES, "name;Northing;Easting;z", "a;{1};{0};").replace(".", ","), []),
        (table(PLACES, "", "7,{1},{0},3,pin"), ["--at-columns", "3,2"]),
    ],
    ids=range(4),
)
def test_values_at_the_rows_of_a_text_file(text, options):
    run(
        "fit",
        samples_of(plane),
        "out.csv",
        "--at",
        write("at.txt", text),
        *options,
        says="1 of 4 points",
    )
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [float(row["z_fit"]) if row["z_fit"] else None for row in rows] == HEIGHTS


@pytest.mark.parametrize("output", ["out.gpkg", "out.shp", "out.fgb", "out.geojson"])
def test_points_keep_their_order_fields_and_crs(output):
    degrees = [p[:2] for p in transformed(PLACES, "EPSG:25832", "EPSG:4258")]
    write_layer(
        "at.gpkg", as_wkt(degrees, "POINT ({} {})"), "EPSG:4258", well=list("dcba"), z_fit=[1] * 4
    )
    run("fit", samples_of(plane), output, "--at", "at.gpkg", "--derive", "slope")
    found = features(output)
    assert [(f["well"], f["z_fit"]) for f in found] == list(zip("dcba", HEIGHTS))
    assert np.allclose([f["points"][0] for f in found], degrees, rtol=0, atol=1e-12)
    assert (
        found[0]["slope"] == pytest.approx(math.degrees(math.atan(0.5)))
        and written_crs(output).IsGeographic()
    )


def test_points_without_a_crs_are_like_the_samples():
    points = [(x, y, 10 * x) for x, y, _ in scatter(200, (245, 20), 0.1, digits=6)]
    run(
        "fit",
        write_csv(points=points),
        "out.gpkg",
        "-a_srs",
        "EPSG:4326",
        "--at",
        write("at.csv", "lat,lon\n20.05,245.04\n"),
    )
    assert features("out.gpkg")[0]["z_fit"] == pytest.approx(2450.4, abs=1e-3)


def test_points_lose_nothing():
    write_layer(samples_of(plane), as_wkt(PLACES, "POINT ({} {})") + [None], name="wells")
    arguments = ("in.gpkg", "in.gpkg", "-layer", "points", "--at", "in.gpkg")
    refused(*arguments, "-update", says="--at-layer")
    refused(
        *arguments, "--at-layer", "wells", "-overwrite", "-nln", "wells", says="never overwritten"
    )
    run("fit", *arguments, "--at-layer", "wells", "-update")
    assert layer_names("in.gpkg") == ["fitted", "points", "wells"]
    dataset = ogr.Open("in.gpkg")
    assert [f["z_fit"] for f in dataset.GetLayer("fitted")] == HEIGHTS + [None]
    write_layer("lines.shp", ["LINESTRING (0 0, 1 1)"])
    refused(write_csv(), "out.csv", "--at", "lines.shp", says="not a single point")
    refused("in.csv", "out.ply", "--at", "in.csv", code=2, says="z_fit")


def test_tables_of_points_and_outliers_have_their_crs_beside_them():
    points = [(x, y, 9 * (i == 7) + (x - y) / 100) for i, (x, y, _) in enumerate(scatter(80))]
    write_layer("in.gpkg", as_wkt(points))
    run("fit", "in.gpkg", "at.csv", "--at", "in.gpkg", "--outliers-file", "odd.csv")
    for name in "at.prj", "odd.prj":
        assert crs_of(Path(name).read_text()).IsSame(crs_of("EPSG:25832"))
