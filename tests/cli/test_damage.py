"""Files that GDAL reads in part, or with a meaning that they do not state."""
import json
import struct
import zipfile
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import (
    POINTS,
    as_wkt,
    features,
    info,
    refused,
    run,
    scatter,
    table,
    triangles_in,
    write,
    write_csv,
    write_layer,
    written_crs,
)

DEGREES = scatter(120, origin=(9, 48), size=0.01, digits=7)


def geojson(path, *geometries, **members):
    rows = [{"type": "Feature", "properties": {}, "geometry": g} for g in geometries]
    return write(path, json.dumps({"type": "FeatureCollection", **members, "features": rows}))


def plain_points(path="in.geojson", points=DEGREES, **members):
    return geojson(path, *({"type": "Point", "coordinates": p} for p in points), **members)


def cut(path, keep):
    write(path, Path(path).read_bytes()[:keep])


@pytest.mark.parametrize("assigned", [[], ["-a_srs", "EPSG:7912"]])
@pytest.mark.parametrize("output", ["tin.gpkg", "tin.shp", "tin.fgb"])
@pytest.mark.slow
def test_degrees_with_heights_leave_their_crs_in_the_file(assigned, output):
    run("build", plain_points(), output, *assigned)
    assert written_crs(output).IsProjected()
    run("verify", output, "in.geojson")
    run("fit", "in.geojson", "dem.tif", *assigned)
    assert not Path("dem.tif.aux.xml").exists()
    assert "Stereographic" in gdal.Open("dem.tif").GetProjection()


def test_a_default_crs_says_nothing_of_heights():
    geoid = ["-t_srs", "EPSG:32632+5773"]
    heights = sorted(p[2] for p in DEGREES)
    found = info(plain_points(), *geoid, says="names no vertical CRS")
    assert [found["z_min"], found["z_max"]] == [heights[0], heights[-1]]
    stated = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::4979"}}
    assert info(plain_points("stated.geojson", crs=stated), *geoid)["z_min"] < heights[0] - 40

    level = [(x, y, 100) for x, y, _ in DEGREES]
    samples = write_layer("in.gpkg", as_wkt(level), "EPSG:4326+5773")
    ends = [(9.003, 48.003, 100), (9.007, 48.006, 100)]
    line = geojson("line.geojson", {"type": "LineString", "coordinates": ends})
    run("triangulate", samples, "tin.gpkg", "--breaklines", line, says="names no vertical CRS")
    assert {round(p[2], 6) for t in triangles_in("tin.gpkg") for p in t} == {100}
    run("fit", samples, "at.gpkg", "--at", plain_points("at.geojson", ends), says="no vertical")
    assert [f["z_fit"] for f in features("at.gpkg")] == pytest.approx([100, 100])


def test_a_plain_geojson_that_cannot_be_degrees_is_planar():
    assert info(plain_points(points=scatter(50, (100, 100), 80)))["crs"] is None
    refused(plain_points(points=scatter(50, (40, 100), 1)), "tin.gpkg", says="swapped")


def test_dbf_with_fewer_rows_than_shapes():
    write_layer("in.shp", a=[1.0] * 120)
    write_layer("short.shp", as_wkt(POINTS[:70]), a=[1.0] * 70)
    Path("short.dbf").replace("in.dbf")
    refused("in.shp", "tin.gpkg", says="70 rows for 120 shapes")


@pytest.mark.parametrize(
    "driver, name, options",
    [("ENVI", "in.bin", []), *(("netCDF", "in.nc", [f"FORMAT={f}"]) for f in ("NC", "NC2"))],
)
def test_raster_that_is_cut_short(driver, name, options):
    if not gdal.GetDriverByName(driver):
        pytest.skip(f"this GDAL has no {driver} driver")
    grid = gdal.GetDriverByName("MEM").Create("", 21, 19, 1, gdal.GDT_Int16)
    grid.SetGeoTransform((0, 1, 0, 19, 0, -1))
    grid.WriteArray(np.arange(1, 400).reshape(19, 21))
    gdal.GetDriverByName(driver).CreateCopy(name, grid, options=options)
    assert info(name)["sites"] == 399
    cut(name, -8)
    refused(name, "tin.gpkg", says="cut short")


def test_union_with_a_missing_member():
    member = '<OGRVRTLayer name="points"><SrcDataSource>{}</SrcDataSource></OGRVRTLayer>'
    members = [write_layer(f"{n}.gpkg", as_wkt(scatter(60, seed=n))) for n in (1, 2)]
    listed = "".join(map(member.format, members))
    union = f'<OGRVRTUnionLayer name="all">{listed}</OGRVRTUnionLayer>'
    assert info(write("in.vrt", f"<OGRVRTDataSource>{union}</OGRVRTDataSource>"))["sites"] == 120
    Path("2.gpkg").unlink()
    refused("in.vrt", "tin.gpkg", says="2.gpkg")


@pytest.mark.parametrize("index", ["YES", "NO"])
def test_flatgeobuf_cut_between_features(index):
    source = write_layer("in.gpkg", a=[1.0] * 120)
    gdal.VectorTranslate("in.fgb", source, layerCreationOptions=[f"SPATIAL_INDEX={index}"])
    data = Path("in.fgb").read_bytes()
    size = next(n for n in range(20, 200) if data[-n:][:4] == struct.pack("<I", n - 4))
    cut("in.fgb", -30 * size)
    for option in [], ["-where", "a > 0"], ["-sql", "SELECT * FROM points"]:
        refused("in.fgb", "tin.gpkg", *option, says="cut short")
    run("fit", source, "at.csv", "--at", "in.fgb", code=1, says="cut short")


def test_stored_zip_member_with_a_wrong_crc():
    with zipfile.ZipFile("in.zip", "w") as archive:
        archive.writestr("folder/", "")
        archive.writestr("folder/in.csv", table())
    assert info("in.zip")["sites"] == 120
    write("in.zip", Path("in.zip").read_bytes().replace(b"\n500", b"\n501", 1))
    for path in "in.zip", "/vsizip/in.zip/folder/in.csv":
        refused(path, "tin.gpkg", says="CRC")


@pytest.mark.parametrize("output", ["tin.gpkg", "tin.shp", "tin.obj", "tin.geojson"])
def test_verify_judges_the_heights(output):
    points = [(x, y, z / 1000) for x, y, z in scatter(400)]
    run("build", write_csv(points=points), output, "--z-factor", 2)
    run("verify", output, "in.csv")
    write_csv("raised.csv", [(x, y, z + (x < 500_200)) for x, y, z in points])
    run("verify", output, "raised.csv", code=3, says="heights are not the fit")
