"""TINs as other programs write them, and what the tests of their uses share."""
import json

import numpy as np
from osgeo import ogr
from support import run, write

ORIGIN = np.array([21_530_000, 6_782_000, 0])


def lattice(heights, seed=0, jitter=0.0, cell=10.0):
    """Two triangles to a cell, with its diagonal and their winding at random."""
    random = np.random.default_rng(seed)
    z = np.array(heights, float)
    y, x = np.indices(z.shape) + random.uniform(-jitter, jitter, (2, *z.shape))
    p = np.dstack([x * cell, y * cell, z]) + ORIGIN
    faces = []
    for row, column in np.ndindex(z.shape[0] - 1, z.shape[1] - 1):
        ring = [p[row, column], p[row, column + 1], p[row + 1, column + 1], p[row + 1, column]]
        a, b, c, d = np.roll(ring, random.integers(2), 0)[:: random.choice([1, -1])]
        faces += [(a, b, c), (a, c, d)]
    return np.array(faces)


def rough(seed, size=7):
    """Whole heights, so that levels meet vertices, edges and flats; with holes, and walls."""
    random = np.random.default_rng(seed)
    faces = lattice(random.integers(0, 4, (size, size)), seed, jitter=0.2 * (seed % 2))
    faces[random.random(len(faces)) < 0.15 * (seed % 3 == 0), :, 2] += 2
    return faces[random.random(len(faces)) > 0.1 * (seed % 5)]


def write_obj(path, faces, crs="EPSG:3875"):
    lines = [f"# crs: {crs}"] if crs else []
    lines += ["v {!r} {!r} {!r}".format(*p) for p in np.reshape(faces, (-1, 3)).tolist()]
    lines += [f"f {i + 1} {i + 2} {i + 3}" for i in range(0, 3 * len(faces), 3)]
    return write(path, "\n".join(lines) + "\n")


def write_landxml(path, faces, units='Metric linearUnit="meter"', epsg=None, lines=()):
    def spell(points):
        return " ".join(f"{y!r} {x!r} {z!r}" for x, y, z in np.array(points, float).tolist())

    points = np.reshape(faces, (-1, 3))
    return write(
        path,
        f"<LandXML><Units><{units}/></Units>"
        + (f'<CoordinateSystem epsgCode="{epsg}"/>' if epsg else "")
        + '<Surfaces><Surface name="s"><SourceData><Breaklines>'
        + "".join(f"<Breakline><PntList3D>{spell(p)}</PntList3D></Breakline>" for p in lines)
        + "</Breaklines></SourceData><Definition><Pnts>"
        + "".join(f'<P id="{i}">{spell([p])}</P>' for i, p in enumerate(points))
        + "</Pnts><Faces>"
        + "".join(f"<F>{i} {i + 1} {i + 2}</F>" for i in range(0, len(points), 3))
        + "</Faces></Definition></Surface></Surfaces></LandXML>",
    )


def wkt(kind, *parts):
    """Of x, y from the origin."""
    text = ",".join(
        "(" + ",".join("{!r} {!r}".format(*p) for p in (np.array(part) + ORIGIN[:2]).tolist()) + ")"
        for part in parts
    )
    return f"{kind} {text}" if kind in ("POINT", "LINESTRING") else f"{kind} ({text})"


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]


def shapes(path):
    """Each feature's fields, with its geometry under "shape"."""
    dataset = ogr.Open(str(path))
    return [
        {**f.items(), "shape": f.geometry() and f.geometry().Clone()} for f in dataset.GetLayer(0)
    ]


def local(line):
    points = np.array(line.GetPoints())
    return points - ORIGIN[: points.shape[1]]


def areas(faces):
    u, v = faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0]
    return abs(u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]) / 2


def heights_at(faces, x, y, reach=1e-8):
    """Of every face that holds the point, which counts from the origin."""
    p = faces - ORIGIN - (x, y, 0)
    b, c = np.roll(p, -1, 1), np.roll(p, -2, 1)
    weights = b[..., 0] * c[..., 1] - b[..., 1] * c[..., 0]
    weights /= weights.sum(1, keepdims=True)
    return (weights * p[..., 2]).sum(1)[(weights >= -reach).all(1)]


def volume(*arguments, **options):
    return json.loads(run("volume", "--json", *arguments, **options).stdout)
