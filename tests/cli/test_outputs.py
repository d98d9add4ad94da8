"""What is written, in each format."""
import gzip
import json
import os
import re
import struct
import zipfile
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from osgeo import gdal
from support import (
    POINTS,
    assert_promises,
    features,
    layer_names,
    mesh_of,
    refused,
    run,
    scatter,
    triangles_in,
    turn,
    write_csv,
    write_layer,
    written_crs,
)

TINY = [(x * 1e-9, y * 1e-9, z * 1e-9) for x, y, z in scatter(120, (-500, -500))]
NASTY = "a\"b'; DROP TABLE x; <&>"


@pytest.mark.parametrize("points", [POINTS, TINY], ids=["utm", "tiny"])
@pytest.mark.parametrize("extension", ["shp", "fgb", "geojson", "csv", "sqlite", "dxf"])
def test_vertices_read_back_bit_for_bit(extension, points):
    expected = mesh_of(write_csv(points=points))
    assert_promises(expected, points)
    assert mesh_of("in.csv", output=f"tin.{extension}") == expected
    run("verify", f"tin.{extension}", "in.csv")


@pytest.mark.parametrize("extension", ["gml", "gdb"])
def test_rounding_format_still_keeps_the_promises(extension, clean):
    mesh = mesh_of(write_layer("in.gpkg"), output=f"tin.{extension}")
    assert np.allclose(mesh, clean, rtol=0, atol=1e-5)
    assert_promises(mesh, POINTS)
    run("verify", f"tin.{extension}", "in.gpkg")


def test_lost_digits_or_heights_fail_the_run():
    write_csv(points=scatter(600, size=3))
    # Newer drivers mend the polygons that rounding breaks, which are then no triangles.
    code, words = (3, "loses digits") if gdal.VersionInfo() < "3090000" else (1, "not read back")
    refused("in.csv", "tin.geojson", "-lco", "COORDINATE_PRECISION=0", code=code, says=words)
    refused("in.csv", "tin.shp", "-lco", "SHPT=POLYGON", says="loses its heights")


def read_cards(path, vertex, face, skip):
    rows = [line.split() for line in Path(path).read_text().splitlines()]
    return [[row[skip:][:3] for row in rows if row[0] == card] for card in (vertex, face)]


def read_landxml(path):
    root = ElementTree.parse(path).getroot()
    assert root.find("{*}CoordinateSystem").get("epsgCode") == "25832"
    points = [p.text.split() for p in root.findall(".//{*}P")]
    return [(e, n, z) for n, e, z in points], [f.text.split() for f in root.findall(".//{*}F")]


def read_ply(path):
    header, body = Path(path).read_bytes().split(b"end_header\n")
    assert b"binary_little_endian" in header and b"comment crs: EPSG:25832\n" in header
    size = 24 * int(re.search(rb"element vertex (\d+)", header)[1])
    return (
        list(struct.iter_unpack("<3d", body[:size])),
        [[i + 1 for i in face[1:]] for face in struct.iter_unpack("<B3i", body[size:])],
    )


@pytest.mark.parametrize("points", [POINTS, TINY], ids=["utm", "tiny"])
@pytest.mark.parametrize(
    "path, reader",
    [
        ("tin.2dm", lambda p: read_cards(p, "ND", "E3T", 2)),
        ("tin.obj", lambda p: read_cards(p, "v", "f", 1)),
        ("tin.xml", read_landxml),
        ("tin.ply", read_ply),
    ],
)
def test_mesh_files(path, reader, points):
    run("build", write_csv(points=points), path, "-a_srs", "EPSG:25832")
    vertices, faces = reader(path)
    assert not any("e" in word for vertex in vertices for word in vertex if isinstance(word, str))
    corners = [[tuple(map(float, vertices[int(i) - 1])) for i in face] for face in faces]
    assert all(turn(*triangle) > 0 for triangle in corners)
    assert sorted(map(sorted, corners)) == mesh_of("in.csv")
    run("verify", path, "in.csv")


def test_layers_agree_with_each_other():
    run("build", write_layer("in.gpkg"), "tin.gpkg", "--layers", "all")
    triangles, vertices, edges, samples, (boundary,) = (
        features("tin.gpkg", name)
        for name in ("triangles", "vertices", "edges", "samples", "boundary")
    )
    place = {v["vertex_id"]: v["points"][0] for v in vertices}
    corners = {t["tri_id"]: [t["v1"], t["v2"], t["v3"]] for t in triangles}
    assert list(corners) == list(range(1, len(triangles) + 1))
    for t in triangles:
        own = corners[t["tri_id"]]
        assert [place[v] for v in own] == t["points"][:3]
        assert t["area"] == pytest.approx(float(turn(*t["points"][:3]) / 2))
        for i in range(3):
            across = [
                n for n, other in corners.items() if set(other) & set(own) == set(own) - {own[i]}
            ]
            assert t[f"nb{i + 1}"] == (across[0] if across else None)
        residuals = np.array([s["residual"] for s in samples if s["tri_id"] == t["tri_id"]])
        assert (t["n_samples"], t["rmse"], t["max_err"]) == pytest.approx(
            (len(residuals), np.sqrt(np.mean(residuals**2)), abs(residuals).max())
        )
    for s in samples:
        surface = np.dot([s["b1"], s["b2"], s["b3"]], [place[v] for v in corners[s["tri_id"]]])
        assert np.allclose(surface + (0, 0, s["residual"]), POINTS[s["src_fid"] - 1], rtol=1e-12)
    assert len(edges) == len(vertices) + len(triangles) - 1
    assert all(e["points"] == [place[e["v1"]], place[e["v2"]]] for e in edges)
    assert Counter(e[end] for e in edges for end in ("v1", "v2")) == {
        v["vertex_id"]: v["degree"] for v in vertices
    }
    assert set(boundary["points"]) == {v["points"][0][:2] for v in vertices if v["on_border"]}
    assert written_crs("tin.gpkg").GetAuthorityCode(None) == "25832"


@pytest.mark.parametrize(
    "extension, sibling",
    [
        ("shp", "shp"),
        ("fgb", "fgb"),
        ("geojson", "geojson"),
        ("csv", "csv"),
        ("dxf", "dxf"),
        ("ply", "gpkg"),
    ],
)
def test_further_layers_become_siblings(extension, sibling):
    run("build", write_csv(), f"tin.{extension}", "--layers", "samples,boundary")
    assert sorted(f["points"][0] for f in features(f"tin_samples.{sibling}")) == sorted(POINTS)
    assert len(features(f"tin_boundary.{sibling}")) == 1
    assert not list(Path().glob("tin_edges*"))


def test_names_stay_text(clean):
    run("build", write_csv(), "tin.gpkg", "-nln", NASTY, "--layers", "edges", "--report", "r.json")
    assert layer_names("tin.gpkg") == [NASTY, NASTY + "_edges"]
    assert triangles_in("tin.gpkg", NASTY) == clean
    assert json.loads(Path("r.json").read_text())["options"]["nln"] == NASTY
    run("verify", "tin.gpkg", "in.csv")
    run("build", "in.csv", "tin.xml", "-nln", NASTY)
    assert ElementTree.parse("tin.xml").find(".//{*}Surface").get("name") == NASTY


def test_standard_output_holds_only_the_data(clean):
    done = run("build", write_csv(), "/vsistdout/", "-f", "GeoJSON")
    rings = [f["geometry"]["coordinates"][0] for f in json.loads(done.stdout)["features"]]
    assert sorted(sorted(map(tuple, ring[:3])) for ring in rings) == clean
    refused("in.csv", "/vsistdout/", "-f", "ESRI Shapefile", code=2, says="one file")


def test_packed_outputs(clean):
    run("build", write_csv(), "/vsigzip/tin.geojson.gz")
    assert len(json.loads(gzip.decompress(Path("tin.geojson.gz").read_bytes()))["features"]) == len(
        clean
    )
    with zipfile.ZipFile("tin.zip", "w") as archive:
        archive.writestr("notes/readme.txt", "keep me")
    run("build", "in.csv", "/vsizip/tin.zip/tin.shp", "--min-samples", 3)
    refused("in.csv", "/vsizip/tin.zip/tin.shp", says="-overwrite")
    assert mesh_of("in.csv", output="/vsizip/tin.zip/tin.shp") == clean
    with zipfile.ZipFile("tin.zip") as archive:
        assert archive.read("notes/readme.txt") == b"keep me"
    run("verify", "/vsizip/tin.zip/tin.shp", "in.csv")


def test_format_option_beats_the_extension(clean):
    assert mesh_of(write_csv(), "-f", "geojson", output="tin.dat") == clean
    assert Path("tin.dat").read_text().startswith("{")


def test_shapefile_without_extension_is_a_folder(clean):
    refused(write_csv(points=POINTS[:5]), "out", "-f", "ESRI Shapefile")
    assert mesh_of(write_csv(), "-f", "ESRI Shapefile", output="out") == clean
    assert Path("out/triangles.shp").exists()
    assert mesh_of("in.csv", "-f", "GeoJSON", output="plain") == clean
    run("verify", "out", "in.csv", "--min-samples", 10)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_shapefile_keeps_large_and_tiny_reals(scale):
    write_csv(points=(np.array(scatter(120, (0, 0))) * scale).tolist())
    for output in ("tin.shp", "tin.gpkg"):
        assert "GDAL" not in run("build", "in.csv", output, "--layers", "patches").errors
        assert "GDAL" not in run("fit", "in.csv", "at_" + output, "--at", "in.csv").errors
    for path, layer, names in (
        ("tin.shp", "triangles", ["area", "fit_cond", "rmse"]),
        ("tin_patches.shp", "patches", ["c1", "c10"]),
        ("at_tin.shp", "fitted", ["x", "z_fit"]),
    ):
        exact = features("at_tin.gpkg" if layer == "fitted" else "tin.gpkg", layer)
        assert [[f[n] for n in names] for f in features(path)] == [
            [f[n] for n in names] for f in exact
        ]


def test_names_in_a_legacy_code_page_give_valid_files():
    name = os.fsdecode(b"H\xf6he")
    run("build", write_csv(name + ".csv"), "tin.xml", "-nln", name, "--report", "r.json")
    assert ElementTree.parse("tin.xml").find(".//{*}Surface").get("name") == "Höhe"
    assert json.loads(Path("r.json").read_text())["inputs"][0]["path"] == "Höhe.csv"
    run("info", name + ".csv", "--report", "r.html")
    assert "H&#246;he.csv" in Path("r.html").read_text()
