"""Checks a promised error from the geometry of a GeoPackage, and trusts no other attribute.

    check_error.py TIN.gpkg ERROR [--max-samples 29] [--max-degree 8]

It needs the layer `samples`, and after `build` the layer `patches`. It prints one line of JSON.
"""
import argparse
import json
from math import comb

import numpy as np
from osgeo import ogr
from scipy.spatial import cKDTree

ogr.UseExceptions()
ROUNDING = 1e-9  # of the error


def corners_of(feature):
    return feature.geometry().GetGeometryRef(0).GetPoints()[:3]


def weights_in(corners, points):
    arm = corners[None, :, :2].astype(np.longdouble) - points[:, None, :2]
    after, last = np.roll(arm, -1, 1), np.roll(arm, -2, 1)
    areas = after[..., 0] * last[..., 1] - after[..., 1] * last[..., 0]
    return areas / areas.sum(1, keepdims=True)


def patch_heights(patch, weights):
    n, (a, b, c) = patch["fit_deg"], weights.T
    powers = [(i, j) for i in range(n, -1, -1) for j in range(n - i, -1, -1)]
    return sum(
        patch[f"c{k}"] * comb(n, i) * comb(n - i, j) * a**i * b**j * c ** (n - i - j)
        for k, (i, j) in enumerate(powers, 1)
    )


def judge(path, error, max_samples=29, max_degree=8):
    dataset = ogr.Open(str(path))
    samples = np.array([f.geometry().GetPoint() for f in dataset.GetLayerByName("samples")])
    patches = dataset.GetLayerByName("patches")
    faces = list(patches or dataset.GetLayerByName("triangles"))
    corners = np.array([corners_of(f) for f in faces])
    centres = corners[..., :2].mean(1)
    radii = np.linalg.norm(corners[..., :2] - centres[:, None], axis=2).max(1)
    tree = cKDTree(samples[:, :2])
    covered = np.zeros(len(samples), bool)
    worst, over = 0.0, 0
    for face, corner, centre, radius in zip(faces, corners, centres, radii):
        near = np.array(tree.query_ball_point(centre, radius * 1.000001), int)
        weights = weights_in(corner, samples[near])
        covered[near[weights.min(1) >= 0]] = True
        inside = weights.min(1) > 0 if patches else weights.min(1) >= 0
        own = weights[inside]
        heights = patch_heights(face, own) if patches else own @ corner[:, 2]
        miss = float(abs(heights - samples[near[inside], 2]).max(initial=0))
        if patches and inside.sum() <= max_samples:
            over += miss > error
        else:
            worst = max(worst, miss)
    vertices, ids = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    ids = ids.reshape(-1, 3)
    edges = np.unique(np.sort(np.stack([ids, np.roll(ids, 1, 1)], 2).reshape(-1, 2)), axis=0)
    found = {
        "samples": len(samples),
        "vertices": len(vertices),
        "triangles": len(faces),
        "largest_error": worst,
        "small_triangles_over": over,
        "uncovered": int((~covered).sum()),
        "max_degree": int(np.bincount(edges.ravel()).max()),
    }
    found["passed"] = (
        worst <= error * (1 + ROUNDING)
        and found["uncovered"] == 0
        and (max_degree == 0 or found["max_degree"] <= max_degree)
    )
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path")
    parser.add_argument("error", type=float)
    parser.add_argument("--max-samples", type=int, default=29)
    parser.add_argument("--max-degree", type=int, default=8)
    verdict = judge(**vars(parser.parse_args()))
    print(json.dumps(verdict))
    raise SystemExit(not verdict["passed"])
