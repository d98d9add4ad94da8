"""Asks an integer program whether the random sets that miss degree 7 could reach it at all."""
import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy import optimize, sparse, spatial

INFEASIBLE = 2


def empty_triangles(points):
    arms = points[None] - points[:, None]
    left = np.cross(arms[:, :, None], arms[:, None, :]) > 0
    found = []
    for a, b in zip(*np.triu_indices(len(points), 1)):
        apexes = np.flatnonzero(left[a, b])
        apexes = apexes[apexes > a]
        occupied = (left[a, b] & left[b, apexes] & left[apexes, a]).any(axis=1)
        found += [(a, b, c) for c in apexes[~occupied]]
    return np.array(found)


def directed_edges(starts, ends, count):
    """An edge's row, and +1 or -1 for its direction."""
    return np.minimum(starts, ends) * count + np.maximum(starts, ends), np.sign(ends - starts)


def is_impossible(points, degree):
    """Triangles tile the hull if their edges cancel everywhere but on it."""
    count = len(points)
    triangles = empty_triangles(points)
    corners = triangles.ravel()
    columns = np.repeat(np.arange(len(triangles)), 3)
    rows, signs = directed_edges(corners, np.roll(triangles, -1, axis=1).ravel(), count)
    edges = sparse.csr_matrix((signs, (rows, columns)), (count * count, len(triangles)))
    hull = spatial.ConvexHull(points).vertices
    border = np.zeros(count * count)
    rows, signs = directed_edges(hull, np.roll(hull, -1), count)
    border[rows] = signs
    fans = sparse.csr_matrix((np.ones(len(corners)), (corners, columns)))
    room = np.full(count, degree)
    room[hull] -= 1
    result = optimize.milp(
        np.zeros(len(triangles)),
        integrality=np.ones(len(triangles)),
        bounds=optimize.Bounds(0, 1),
        constraints=[
            optimize.LinearConstraint(edges, border, border),
            optimize.LinearConstraint(fans, 0, room),
        ],
        options={"time_limit": 60},
    )
    return result.status == INFEASIBLE


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--sets", default="10000")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([options.build / "tests/bench/study", options.sets, folder], check=True)
        missed = [np.fromfile(path).reshape(-1, 2) for path in Path(folder).iterdir()]
    impossible = sum(is_impossible(points, 7) for points in missed)
    print(f"{impossible} of the {len(missed)} others have no triangulation of degree 7")
    if missed and is_impossible(missed[0], 12):
        raise SystemExit("the integer program refuses even degree 12, so it proves nothing")


if __name__ == "__main__":
    main()
