"""Nothing that exists is lost, whatever goes wrong."""
import gzip
import os
import resource
import select
import signal
import sqlite3
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import (
    ENVIRONMENT,
    PROGRAM,
    crs_of,
    layer_names,
    mesh_of,
    refused,
    run,
    scatter,
    snapshot,
    triangles_in,
    write,
    write_csv,
    write_layer,
)


@pytest.mark.parametrize("output", ["tin.gpkg", "tin.shp", "tin.geojson", "tin.ply"])
def test_existing_output_needs_overwrite(output):
    run("build", write_csv(), output)
    refused("in.csv", output, says=[output, "-overwrite"])
    run("build", "in.csv", output, "-overwrite", "--min-samples", 3)
    assert b"bounds: 3 to 8" in run("verify", output, "in.csv").stdout


def test_existing_sibling_needs_overwrite():
    write("tin_edges.fgb", "mine")
    refused(write_csv(), "tin.fgb", "--layers", "edges", says="tin_edges.fgb")
    write("tin.dbf", "mine")
    refused("in.csv", "tin.shp", says="tin.dbf")


def test_overwrite_removes_what_described_the_old_shapefile():
    run("build", write_layer("in.gpkg"), "tin.shp", "-lco", "SPATIAL_INDEX=YES")
    run("build", write_csv(), "tin.shp", "-overwrite")
    assert sorted(p.name for p in Path().glob("tin.*")) == [
        "tin.dbf",
        "tin.shp",
        "tin.shp.tinsmith",
        "tin.shx",
    ]


def test_csv_leaves_the_prj_of_a_shapefile_alone():
    write_layer("tin.shp")
    before = Path("tin.prj").read_bytes()
    for crs in ([], ["-a_srs", "EPSG:2056"], []):
        run("build", write_csv(), "tin.csv", "-overwrite", *crs)
    assert Path("tin.prj").read_bytes() == before


def test_input_is_never_overwritten():
    os.symlink(write_csv(), "link.csv")
    refused("in.csv", "link.csv", "-overwrite", says="never overwritten")
    write("in.prj", crs_of("EPSG:25832").ExportToWkt())
    refused("in.csv", "in.shp", "-overwrite", "-t_srs", "EPSG:25833", says="in.prj")
    refused(
        write_layer("a.gpkg"), "./a.gpkg", "-overwrite", "-nln", "POINTS", says="never overwritten"
    )
    refused(
        "a.gpkg",
        "a.gpkg",
        "-sql",
        "SELECT * FROM points",
        "-overwrite",
        "-nln",
        "points",
        says="never overwritten",
    )
    refused("in.csv", "tin.gpkg", "--report", write("mine.json", "{}"), says="mine.json")


@pytest.mark.parametrize(
    "source, command",
    [
        ("site_samples.csv", "build site_samples.csv site.shp --layers samples"),
        ("site_edges.txt", "triangulate site_edges.txt site.csv --layers edges"),
        ("site.csv", "fit site.csv site.asc"),
        ("site.csv", "fit site.csv site.shp --at site.csv"),
        ("site.csv", "build in.csv site.shp -s_srs site.prj"),
        ("in_edges.csv", "build --each in.csv in_edges.csv . --suffix .shp --layers edges"),
    ],
)
def test_no_side_file_of_an_input_is_replaced(source, command):
    write_csv()
    write(Path(write_csv(source)).with_suffix(".prj"), crs_of("EPSG:25832").ExportToWkt())
    before = snapshot()
    run(*command.split(), "-overwrite", "-t_srs", "EPSG:25833", code=1, says="never overwritten")
    assert snapshot() == before


def test_side_files_that_exist_need_overwrite():
    write("tin_edges.prj", "mine")
    refused(write_layer("in.gpkg"), "tin.shp", "--layers", "edges", says="tin_edges.prj")
    write("dem.prj", "mine")
    run("fit", "in.gpkg", "dem.asc", code=1, says="dem.prj already exists")


def test_the_file_behind_a_virtual_path_is_an_input():
    write("in.csv.gz", gzip.compress(Path(write_csv()).read_bytes()))
    refused("/vsigzip/in.csv.gz", "in.csv.gz", "-overwrite", says="never overwritten")


def test_the_report_is_no_other_output():
    arguments = ("-f", "GeoJSON", "--layers", "edges", "--report", "tin_edges.json")
    refused(write_csv(), "tin.json", *arguments, code=2, says="a name of its own")


def test_geopackage_keeps_its_other_layers(clean):
    run("build", write_layer("a.gpkg"), "a.gpkg", "-update", "--min-samples", 3)
    refused("a.gpkg", "a.gpkg", "-update", says='"triangles" already exists')
    run("build", "a.gpkg", "a.gpkg", "-overwrite")
    assert layer_names("a.gpkg") == ["points", "triangles"]
    assert triangles_in("a.gpkg", "triangles") == clean == mesh_of("a.gpkg")
    assert b"bounds: 10 to 29" in run("verify", "a.gpkg", "a.gpkg").stdout


def test_geopackage_in_use_is_left_alone():
    database = sqlite3.connect(write_layer("tin.gpkg"))
    database.execute("PRAGMA journal_mode = WAL")
    database.execute("CREATE TABLE unsaved (a)")
    run("build", write_csv(), "tin.gpkg", "-update", code=1, says="open in another program")
    database.close()
    run("build", "in.csv", "tin.gpkg", "-update")


@pytest.mark.parametrize(
    "extension", ["gpkg", "shp", "fgb", "geojson", "csv", "dxf", "2dm", "ply", "xml"]
)
@pytest.mark.parametrize("share", [0.3, 0.99])
def test_failed_write_leaves_the_earlier_output(extension, share):
    output = f"tin.{extension}"
    arguments = (write_csv(points=scatter(1500)), output, "-overwrite", "--min-samples", 3)
    run("build", *arguments)
    room = int(max(p.stat().st_size for p in Path().glob("tin.*")) * share)
    refused(
        *arguments,
        says=output,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )


def test_a_build_that_tries_again_forgets_the_mesh_before():
    centres = np.repeat([(56, 11), (13, 27), (2, 24), (18, 37), (-60, -60)], [37] * 4 + [13], 0)
    random = np.random.default_rng(10)
    xy = random.normal(centres, np.where(centres < 0, 3, 5)) + random.integers(0, 1000, 2)
    bounds = "--min-samples 21 --max-samples 25 --max-degree 7 --max-gap 28 --max-condition 2"
    write_csv(points=[(x, y, 0) for x, y in xy])
    refused("in.csv", "tin.ply", *bounds.split(), code=3, says="the bounds cannot be met")


@pytest.mark.slow
def test_advice_names_only_options_that_the_command_takes():
    tight = (write_csv(), "--max-condition", 1.5)
    refused(*tight, "tin.gpkg", code=3, says=["a lower --fit-degree", "--merge-distance"])
    run("tile", "plan", *tight, "work")
    run("tile", "run", "work", code=3, says=["plan again", "--merge-distance"])
    write_csv(points=[(0, 9, 0), *((i - 20, -((i - 20) ** 2) / 99, i % 2) for i in range(41))])
    done = run("triangulate", "in.csv", "tin.gpkg", "--max-error", 0.1, code=3, says="--max-degree")
    assert "--borrow" not in done.errors and "--min-samples" not in done.errors


def test_unwritable_places_are_named():
    refused(write_csv(), "nowhere/tin.gpkg", says=["nowhere/tin.gpkg", "No such file"])
    refused("in.csv", "tin.gpkg", "--report", "nowhere/r.json", says="nowhere/r.json")


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("output", ["tin.gpkg", "tin.shp"])
def test_signal_while_writing_leaves_the_earlier_output(stop, output):
    write_layer(output)
    write_csv(points=scatter(40_000))
    before = snapshot()
    with subprocess.Popen(
        [PROGRAM, "build", "in.csv", output, "-overwrite", "--layers", "all", "-progress"],
        stderr=subprocess.PIPE,
        env=ENVIRONMENT,
    ) as process:
        # The samples layer, which is by far the largest, is still to come.
        seen = b""
        while b"%" not in seen.partition(b"write 0%")[2]:
            assert select.select([process.stderr], [], [], 120)[0]
            more = os.read(process.stderr.fileno(), 4096)
            assert more
            seen += more
        process.send_signal(stop)
        process.communicate()
    assert process.returncode == -stop
    after = snapshot()
    if stop == signal.SIGKILL:
        after = {
            path: data for path, data in after.items() if not str(path).startswith(".tinsmith-")
        }
    assert after == before


@pytest.mark.parametrize("missing", [100, 3000, 20_000])
def test_dxf_driver_meets_a_full_disk(missing):
    arguments = (write_csv(), "tin.dxf", "-overwrite", "--min-samples", 1, "--layers", "edges")
    run("build", *arguments)
    room = Path("tin_edges.dxf").stat().st_size - missing
    refused(
        *arguments,
        says="File too large",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
