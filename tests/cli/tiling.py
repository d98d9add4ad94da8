"""What the tests of tiles share: the three steps, and a valley with a lake, a road and a wall."""
import json
from pathlib import Path

import numpy as np
from osgeo import gdal
from support import run, write_csv, write_layer

ORIGIN = np.array([500_000, 5_400_000])
CRS = "-a_srs=EPSG:25832"


def tiled(*planning, output="tin.gpkg", merging=()):
    run("tile", "plan", *planning, "work", "-overwrite")
    run("tile", "run", "work")
    run("tile", "merge", "work", output, "-overwrite", "--report=run.json", *merging)
    return json.loads(Path("run.json").read_text())


def ground(xy):
    return 200 + 20 * np.sin(xy[:, 0] / 130) * np.cos(xy[:, 1] / 170) + xy[:, 0] / 50


def valley(count, noise=0.0, seed=1):
    """Samples on a square kilometre."""
    random = np.random.default_rng(seed)
    xy = random.uniform(0, 1000, (count, 2)).round(2)
    return np.column_stack([xy + ORIGIN, ground(xy) + random.normal(0, noise, count)])


def save(points, path="in.csv"):
    return write_csv(path, points.tolist())


def spell(xy, z=None):
    points = np.column_stack([xy + ORIGIN] + ([] if z is None else [z]))
    return "(" + ",".join(" ".join(map(repr, p)) for p in points.tolist()) + ")"


def ring(centre, radius, waves):
    turn = np.linspace(0, 2 * np.pi, 41)
    turn[-1] = 0
    reach = radius * (1 + 0.08 * np.sin(waves * turn))
    return centre + reach[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])


def write_domain():
    """Its hole lies where the first cuts cross."""
    rings = spell(ring((500, 500), 450, 5)), spell(ring((480, 520), 90, 3))
    return write_layer("domain.gpkg", ["POLYGON ({},{})".format(*rings)], name="domain")


def write_lines(wall=0):
    """Two that cross each other and the cuts. A `wall` doubles one of them, that much higher."""
    along = np.linspace(150, 850, 15)
    lines = [np.column_stack([along, 300 + 30 * np.sin(along / 90)])]
    lines += [np.column_stack([725 + 20 * np.cos(along / 70), along + 0.37])]
    shapes = [spell(xy, ground(xy)) for xy in lines]
    shapes += [spell(lines[0], ground(lines[0]) + wall)] * (wall > 0)
    return write_layer("lines.gpkg", [f"LINESTRING Z {shape}" for shape in shapes], name="lines")


def cells(path):
    raster = gdal.Open(path)
    values = raster.ReadAsArray().astype(float)
    return np.where(values == raster.GetRasterBand(1).GetNoDataValue(), np.nan, values)


def rms(values):
    return np.sqrt(np.nanmean(values**2))


def seams_of(path):
    """The cells on either side of the edges between the rasters of a mosaic."""
    mosaic = gdal.Open(path)
    owner = np.zeros((mosaic.RasterYSize, mosaic.RasterXSize))
    for number, name in enumerate(mosaic.GetFileList()[1:], 1):
        part = gdal.Open(name)
        left, top = map(round, gdal.ApplyGeoTransform(
            gdal.InvGeoTransform(mosaic.GetGeoTransform()), *part.GetGeoTransform()[::3]))
        owner[top:top + part.RasterYSize, left:left + part.RasterXSize] += number
    return np.hypot(*np.gradient(owner)) > 0
