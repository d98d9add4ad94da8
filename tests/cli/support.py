"""Runs the program, makes its inputs, and reads its outputs without its help."""
import json
import os
import subprocess
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr, osr

gdal.UseExceptions()
ogr.UseExceptions()
ROOT = Path(__file__).resolve().parents[2]
PROGRAM = str(Path(os.environ.get("TINSMITH", ROOT / "build" / "tinsmith")).resolve())

# A sanitizer's finding must not pass for the program's own exit code 1.
ENVIRONMENT = {
    **os.environ,
    "ASAN_OPTIONS": "exitcode=99",
    "UBSAN_OPTIONS": "exitcode=99",
    "PROJ_NETWORK": "OFF",
}


def scatter(count, origin=(500_000, 5_400_000), size=1000, seed=1, digits=2):
    random = np.random.default_rng(seed)
    xy = np.round(random.uniform(0, size, (count, 2)) + origin, digits)
    return [
        tuple(p) for p in np.column_stack([xy, random.uniform(-20, 1500, count).round(2)]).tolist()
    ]


POINTS = scatter(120)


def run(*arguments, code=0, says=(), **options):
    done = subprocess.run(
        [PROGRAM, *map(str, arguments)],
        capture_output=True,
        env=ENVIRONMENT,
        timeout=300,
        **options,
    )
    done.errors = done.stderr.decode(errors="replace")
    assert done.returncode == code, done.errors
    for words in [says] if isinstance(says, str) else says:
        assert words in done.errors
    return done


def refused(*arguments, code=1, says=(), **options):
    """A failed build, which must leave the folder as it was."""
    before = snapshot()
    run("build", *arguments, code=code, says=says, **options)
    assert snapshot() == before


def snapshot():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def info(*arguments, **options):
    return json.loads(run("info", "--json", *arguments, **options).stdout)


def table(points=POINTS, header="x,y,z", row="{},{},{}", end="\n"):
    return end.join(([header] if header else []) + [row.format(*p) for p in points]) + end


def write(path, content):
    Path(path).write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def write_csv(path="in.csv", points=POINTS):
    return write(path, table(points))


def crs_of(text):
    crs = osr.SpatialReference()
    crs.SetFromUserInput(text)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def transformed(points, source, target):
    source, target = (crs_of(c) if isinstance(c, str) else c for c in (source, target))
    return osr.CoordinateTransformation(source, target).TransformPoints(points)


def as_wkt(points=POINTS, form="POINT Z ({!r} {!r} {!r})"):
    return [form.format(*p) for p in points]


def write_layer(path, shapes=None, crs="EPSG:25832", name="points", kind=None, **fields):
    """Adds a layer to `path`. Each further keyword is a field, with its values."""
    shapes = [s and ogr.CreateGeometryFromWkt(s) for s in (as_wkt() if shapes is None else shapes)]
    driver = {
        ".shp": "ESRI Shapefile",
        ".gpkg": "GPKG",
        ".fgb": "FlatGeobuf",
        ".geojson": "GeoJSON",
        ".xlsx": "XLSX",
    }[Path(path).suffix]
    dataset = (
        ogr.Open(str(path), 1)
        if Path(path).exists()
        else ogr.GetDriverByName(driver).CreateDataSource(str(path))
    )
    layer = dataset.CreateLayer(
        name, crs and crs_of(crs), shapes[0].GetGeometryType() if kind is None else kind
    )
    for field, values in fields.items():
        layer.CreateField(
            ogr.FieldDefn(field, ogr.OFTString if isinstance(values[0], str) else ogr.OFTReal)
        )
    if driver == "GPKG":
        layer.StartTransaction()
    for i, shape in enumerate(shapes):
        feature = ogr.Feature(layer.GetLayerDefn())
        if shape is not None:
            feature.SetGeometry(shape)
        for index, values in enumerate(fields.values()):
            feature[index] = values[i]
        layer.CreateFeature(feature)
    if driver == "GPKG":
        layer.CommitTransaction()
    return path


def features(path, name=None):
    """Each feature's fields, with its vertices under "points"."""
    dataset = ogr.Open(str(path))
    found = []
    for feature in dataset.GetLayerByName(name) if name else dataset.GetLayer(0):
        shape = feature.geometry()
        while shape.GetGeometryCount():
            shape = shape.GetGeometryRef(0)
        found.append({**feature.items(), "points": shape.GetPoints()})
    return found


def layer_names(path):
    dataset = ogr.Open(str(path))
    return sorted(layer.GetName() for layer in dataset)


def written_crs(path):
    dataset = ogr.Open(str(path))
    return dataset.GetLayer(0).GetSpatialRef().Clone()


def triangles_in(path, name=None):
    return sorted(sorted(f["points"][:3]) for f in features(path, name))


def mesh_of(*arguments, output="mesh.gpkg", **options):
    run("build", *arguments, output, "-overwrite", **options)
    return triangles_in(output)


def turn(a, b, c):
    ax, ay, bx, by, cx, cy = map(Fraction, (*a[:2], *b[:2], *c[:2]))
    return (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)


def assert_promises(triangles, points, low=10, high=29, degree=8):
    """Counts in exact arithmetic, and trusts no attribute."""
    sites = np.unique(np.array(points, float)[:, :2], axis=0)
    owners = np.zeros(len(sites), int)
    for a, b, c in triangles:
        if turn(a, b, c) < 0:
            b, c = c, b
        box = np.array([a, b, c])[:, :2]
        near = np.flatnonzero(((sites >= box.min(0)) & (sites <= box.max(0))).all(1))
        inside = [
            i for i in near if all(turn(p, q, sites[i]) >= 0 for p, q in ((a, b), (b, c), (c, a)))
        ]
        owners[inside] += 1
        assert low <= len(inside) <= high
    assert (owners == 1).all()
    edges = {frozenset((t[i - 1], t[i])) for t in triangles for i in range(3)}
    assert max(Counter(end for edge in edges for end in edge).values()) <= degree
