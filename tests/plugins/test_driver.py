"""The OGR driver, inside ogr2ogr, ogrinfo and GDAL's Python binding."""
import json
import sys
from pathlib import Path

import pytest
from hosts import DRIVER, LONLAT, SAMPLES, call, driver_environment, from_program, gdal
from support import (POINTS, as_wkt, features, layer_names, run, table, write, write_csv,
                     write_layer, written_crs)


def convert(source, *options, output="tin.gpkg", more=(), **expected):
    pairs = [word for option in options for word in ("-oo", option)]
    return gdal("ogr2ogr", output, f"TINSMITH:{source}", *pairs, *more, **expected)


def in_python(script):
    """Runs `script`, and returns its variable `found`. Python never frees all that it takes."""
    environment = {**driver_environment(), "ASAN_OPTIONS": "exitcode=99:detect_leaks=0"}
    start = f"import json\nfrom osgeo import gdal, ogr\npath = 'TINSMITH:{SAMPLES}'\n"
    end = "\nprint(json.dumps(found))"
    return json.loads(call(sys.executable, "-c", start + script + end, env=environment).stdout)


@pytest.mark.parametrize(
    "source, options, arguments",
    [
        (SAMPLES, [], []),
        (LONLAT, ["MIN_SAMPLES=6", "ZFIELD=elev"], ["--min-samples=6", "-zfield=elev"]),
        (LONLAT, ["T_SRS=EPSG:26916", "Z_FACTOR=-1"], ["-t_srs=EPSG:26916", "--z-factor=-1"]),
        (LONLAT, ["WHERE=elev >= 400", "fit_degree=2"], ["-where=elev >= 400", "--fit-degree=2"]),
        (LONLAT, ["SPAT=-84.3,36.5, -84.1 36.7"], ["-spat", -84.3, 36.5, -84.1, 36.7]),
        (LONLAT, ["BEST_EFFORT=YES", "MAX_DEGREE=9"], ["--best-effort", "--max-degree=9"]),
        (LONLAT, ["BEST_EFFORT=NO", "DOMAIN=hull", "THREADS=1"], ["--domain=hull"]),
    ],
)
def test_gives_the_programs_triangles(source, options, arguments):
    assert convert(source, *options).stderr == ""
    assert layer_names("tin.gpkg") == ["triangles"]
    assert features("tin.gpkg") == from_program(source, *arguments)
    assert written_crs("tin.gpkg").IsSame(written_crs("expected.gpkg"))


@pytest.mark.parametrize("command", ["build", "triangulate"])
def test_every_layer_is_the_programs_and_can_be_verified(command):
    convert(LONLAT, f"COMMAND={command}", "LAYERS=all", "MAX_DEGREE=9")
    run(command, LONLAT, "expected.gpkg", "--layers=all", "--max-degree=9")
    assert layer_names("tin.gpkg") == layer_names("expected.gpkg")
    for name in layer_names("expected.gpkg"):
        assert features("tin.gpkg", name) == features("expected.gpkg", name), name
    checked = run("verify", "tin.gpkg", LONLAT)
    assert b"(bound: 9)" in checked.stdout and "warning" not in checked.errors


@pytest.mark.parametrize(
    "command, option", [("triangulate", "MAX_ERROR=40"), ("triangulate", "MAX_VERTICES=300"),
                        ("build", "MAX_ERROR=150")]
)
def test_an_error_or_a_size_bounds_the_tin(command, option):
    assert convert(SAMPLES, f"COMMAND={command}", option).stderr == ""
    flag = "--" + option.lower().replace("_", "-")
    triangles = features("tin.gpkg")
    assert triangles == from_program(SAMPLES, flag, command=command)
    assert len(triangles) < len(from_program(SAMPLES, command=command))
    if option == "MAX_VERTICES=300":
        assert 290 <= len({point for row in triangles for point in row["points"]}) <= 300
    # The file carries the promise, so it no longer holds for samples that have been raised.
    run("verify", "tin.gpkg", SAMPLES)
    run("verify", "tin.gpkg", SAMPLES, "--z-factor=2", code=3)


@pytest.mark.parametrize("output", ["tin.shp", "tin.geojson", "tin.fgb"])
def test_other_formats(output):
    warnings = convert(SAMPLES, output=output).stderr.splitlines()
    # ogr2ogr 3.13 says this of GeoJSON, and keeps them all the same.
    assert [line for line in warnings if "Attempt to write Z geometries" not in line] == []
    run("verify", output, SAMPLES)


def test_text_and_options_of_the_input():
    write("in.txt", table(header=None, row="7 {1} {0} {2} tree"))
    convert("in.txt", "COLUMNS=PNEZD", "A_SRS=EPSG:25832")
    assert features("tin.gpkg") == from_program(write_csv())
    write("odd.csv", table(header="a,b,c"))
    names = ["OO=X_POSSIBLE_NAMES=a", "OO=Y_POSSIBLE_NAMES=b", "OO=Z_POSSIBLE_NAMES=c"]
    convert("odd.csv", *names, output="odd.gpkg")
    assert features("odd.gpkg") == features("tin.gpkg")


def test_a_tin_joins_the_file_of_its_samples():
    write_layer("site.gpkg")
    expected = from_program("site.gpkg")
    convert("site.gpkg", output="site.gpkg", more=["-update"])
    assert layer_names("site.gpkg") == ["points", "triangles"]
    assert features("site.gpkg", "triangles") == expected


def test_filters_and_sql():
    everything = from_program(SAMPLES)
    convert(SAMPLES, more=["-where", "n_samples > 20"])
    assert features("tin.gpkg") == [row for row in everything if row["n_samples"] > 20] != []
    x, y, _ = everything[50]["points"][0]
    convert(SAMPLES, output="near.gpkg", more=["-spat", x - 0.01, y - 0.01, x + 0.01, y + 0.01])
    vertex = everything[50]["v1"]
    assert features("near.gpkg") == [r for r in everything if vertex in (r["v1"], r["v2"], r["v3"])]
    total = gdal("ogrinfo", "-ro", f"TINSMITH:{SAMPLES}", "-sql",
                 "SELECT SUM(n_samples) FROM triangles")
    assert "= 6000\n" in total.stdout and total.stderr == ""


def test_counts_random_reads_and_rewinding():
    found = in_python(
        """
dataset = gdal.OpenEx(path, open_options=["LAYERS=edges"])
edges = dataset.GetLayerByName("edges")
first = [feature.ExportToJson() for feature in edges]
ids = [feature.GetFID() for feature in edges]
gap = min(set(range(1, ids[-1])) - set(ids))
found = {
    "counts": [edges.GetFeatureCount(), len(first), len(set(ids))],
    "by id": [edges.GetFeature(i).ExportToJson() for i in ids] == first,
    "missing": [edges.GetFeature(i) for i in (-1, 0, gap, 2**62)] + [dataset.GetLayer(2)],
}
edges.SetAttributeFilter("v1 = 1 OR v2 = 1")
found["filtered"] = edges.GetFeatureCount()
kept = dataset.GetLayer(0).GetFeature(7)
edges = dataset = None
found["kept"] = [kept["tri_id"], kept.geometry().GetSpatialReference().GetAuthorityCode(None)]
"""
    )
    assert found == {
        "counts": [len(from_program(SAMPLES, "--layers=edges,vertices", layer="edges"))] * 3,
        "by id": True,
        "missing": [None] * 5,
        "filtered": features("expected.gpkg", "vertices")[0]["degree"],
        "kept": [7, "26916"],
    }


def test_claims_no_ordinary_file_and_no_update():
    write_layer("TINSMITH.shp")
    write("unknown.bin", b"\0\1\2")
    found = in_python(
        """
found = [gdal.OpenEx("TINSMITH.shp").GetDriver().ShortName, gdal.OpenEx("unknown.bin")]
found.append(gdal.OpenEx("TINSMITH.shp", allowed_drivers=["TINSMITH"]))
found.append(gdal.OpenEx(path, gdal.OF_RASTER))
found.append(gdal.IdentifyDriver(path).ShortName)
gdal.OpenEx("TINSMITH:missing.shp", gdal.OF_UPDATE | gdal.OF_VERBOSE_ERROR)
found.append(gdal.GetLastErrorMsg())
"""
    )
    assert found == ["ESRI Shapefile", *[None] * 3, "TINSMITH", "TINSMITH: a TIN can only be read"]


@pytest.mark.parametrize(
    "options, words",
    [
        (["MIN_SAMPLES=six"], 'MIN_SAMPLES takes a whole number, not "six"'),
        (["MIN_SAMPLES=0"], "MIN_SAMPLES must be from 1"),
        (["MIN_SAMPLES"], "MIN_SAMPLES needs a value"),
        (["MIN_SAMPLE=6"], "did you mean MIN_SAMPLES?"),
        (["DUPLICATES=sum"], "DUPLICATES takes one of mean|"),
        (["BEST_EFFORT=maybe"], "BEST_EFFORT takes YES or NO"),
        (["SPAT=1,2,3"], "SPAT takes XMIN YMIN XMAX YMAX"),
        (["LAYERS=roads"], "LAYERS takes triangles, "),
        (["COMMAND=verify"], "COMMAND takes one of build, triangulate,"),
        (["COMMAND=triangulate", "MIN_SAMPLES=6"], "triangulate does not take MIN_SAMPLES"),
        (["MAX_VERTICES=100"], "build does not take MAX_VERTICES"),
        (["MAX_ERROR=-1"], "MAX_ERROR must be"),
        (["REPORT=report.json"], "REPORT is an option of the tinsmith program, but not"),
        (["S_SRS=EPSG:4326", "A_SRS=EPSG:4326"], "give S_SRS or A_SRS, not both"),
        (["ZFIELD=depth"], "depth"),
        (["MAX_DEGREE=2"], "the bounds cannot be met"),
    ],
)
def test_bad_options_stop_the_conversion(options, words):
    failure = convert(LONLAT, *options, code=1).stderr
    assert any(line.startswith("ERROR") and words in line for line in failure.splitlines())
    assert not list(Path().iterdir())


def test_bad_inputs():
    convert("", code=1, says="the samples' path must follow")
    convert("missing.shp", code=1, says="TINSMITH: missing.shp: it cannot be opened")
    convert(write_csv(points=POINTS[:5]), code=1, says="TINSMITH: in.csv: ")
    assert not Path("tin.gpkg").exists()


def test_warnings_and_notes_reach_the_user():
    write_layer("in.gpkg", as_wkt() + [None])
    convert("in.gpkg", says="Warning 1: TINSMITH: in.gpkg: skipped 1 sample")
    convert(LONLAT, output="b.gpkg", more=["--debug", "TINSMITH"], says="T_SRS chooses another CRS")


def test_exports_only_its_entry():
    symbols = call("nm", "-D", "--defined-only", "-j", DRIVER).stdout.split()
    assert symbols == ["RegisterOGRTINSMITH"]
