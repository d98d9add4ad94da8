"""contour, volume, drape and grid on a million triangles, beside GDAL and matplotlib.

The floor is GDAL alone: it reads the geometry of every input, and then writes the same result,
which is in memory by then. It reads feature by feature, and for a second floor in Arrow's batches.
Each figure is a median of wall seconds, and of processor seconds.
"""
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from measure import in_turns, print_head, print_row, save_geopackage, uniform
from osgeo import gdal, ogr

PROGRAM = Path(sys.argv[1]).resolve() / "tinsmith"
VERTICES = int(sys.argv[2]) if len(sys.argv) > 2 else 500_000
RUNS = 3
CELLS = 2000
TIFF = ["TILED=YES", "COMPRESS=DEFLATE", "PREDICTOR=3", "ZLEVEL=1", "NUM_THREADS=ALL_CPUS"]


def clocks():
    used = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    return np.array([time.perf_counter(), sum(u.ru_utime + u.ru_stime for u in used)])


def timed(task, *arguments, **options):
    start = clocks()
    task(*arguments, **options)
    return clocks() - start


def call(*command):
    subprocess.run([*map(str, command)], check=True, capture_output=True)


def read(path, in_batches):
    """A filter that no feature passes has GDAL read them all, with no Python in the loop."""
    dataset = ogr.Open(str(path))
    layer = dataset.GetLayer(0)
    layer.SetIgnoredFields([field.name for field in layer.schema])
    if in_batches:
        stream = layer.GetArrowStream()
        while stream.GetNextRecordBatch() is not None:
            pass
        return
    query = f'SELECT FID FROM "{layer.GetName()}" WHERE OGR_GEOMETRY IS NULL'
    found = dataset.ExecuteSQL(query, dialect="OGRSQL")
    assert found.GetNextFeature() is None
    dataset.ReleaseResultSet(found)


def floor(inputs, result, in_batches):
    seconds = sum(timed(read, path, in_batches) for path in inputs)
    if not result:
        return seconds
    copy = result.with_stem("copy")
    copy.unlink(missing_ok=True)
    if result.suffix == ".tif":
        cells = gdal.Translate("", str(result), format="MEM")
        return seconds + timed(gdal.Translate, str(copy), cells, creationOptions=TIFF)
    layer = gdal.VectorTranslate("", str(result), format="Memory")
    return seconds + timed(gdal.VectorTranslate, str(copy), layer)


def ours(arguments, result):
    if result:
        result.unlink(missing_ok=True)
    return timed(call, PROGRAM, *arguments, *([result] if result else []))


def tricontour(mesh, z, is_filled):
    """From arrays to lines in memory, with the triangles given."""
    axes = Figure().subplots()
    draw = axes.tricontourf if is_filled else axes.tricontour
    draw(Triangulation(mesh.x, mesh.y, mesh.triangles), z, levels=np.arange(248, 354, 2))


def show(seconds):
    return f"{seconds[0]:.2f} s ({seconds[1]:.2f})" if seconds else ""


def main(folder):
    points = uniform(VERTICES)
    tins = [folder / "ground.gpkg", folder / "design.gpkg"]
    samples = save_geopackage(folder / "samples.gpkg", points)
    other = save_geopackage(folder / "other.gpkg", uniform(VERTICES, seed=2))
    for source, tin in zip([samples, other], tins):
        call(PROGRAM, "triangulate", source, tin, "--max-degree", 0, "-lco", "SPATIAL_INDEX=NO")
    mesh = Triangulation(*(points[:, :2] - points[:, :2].min(0)).T)
    wells = save_geopackage(folder / "wells.gpkg", uniform(VERTICES // 5, seed=3))
    lines = folder / "lines.gpkg"
    call(PROGRAM, "contour", tins[1], lines, "-i", 10)
    vector, raster, tin = folder / "out.gpkg", folder / "out.tif", tins[0]
    grid = ["gdal_grid", "-a", "linear:radius=0", "-outsize", CELLS, CELLS, samples, raster]
    grid += [word for option in TIFF for word in ("-co", option)]
    cases = [
        ("contour -i 2", [tin], vector, lambda: timed(tricontour, mesh, points[:, 2], False)),
        ("contour -i 2 -p", [tin], vector, lambda: timed(tricontour, mesh, points[:, 2], True)),
        ("volume --level 300", [tin], None, None),
        ("volume --levels 250:350:1", [tin], None, None),
        ("volume --against", tins, None, None),
        ("drape", [tin, wells], vector, None),
        ("drape", [tin, lines], vector, None),
        (f"grid -ts {CELLS} {CELLS}", [tin], raster, lambda: timed(call, *grid)),
    ]
    print(f"{len(mesh.triangles)} triangles; wall seconds, and in brackets processor seconds")
    print_head("Command", "tinsmith", "GDAL alone", "Ratio", "Ratio to batches", "Peer")
    for name, inputs, result, peer in cases:
        command, *options = name.split()
        arguments = [command, inputs[0], *options, *inputs[1:]]
        tasks = [
            lambda: tuple(ours(arguments, result)),
            lambda: tuple(floor(inputs, result, False)),
            lambda: tuple(floor(inputs, result, True)),
            peer and (lambda: tuple(peer())),
        ]
        own, *floors, rival = in_turns(RUNS, tasks)
        ratios = [f"{own[0] / least[0]:.2f} ({own[1] / least[1]:.2f})" for least in floors]
        title = f"`{name}`" + (f", {inputs[1].stem}" if inputs[1:] else "")
        print_row(title, show(own), show(floors[0]), *ratios, show(rival))


with tempfile.TemporaryDirectory() as scratch:
    main(Path(scratch))
