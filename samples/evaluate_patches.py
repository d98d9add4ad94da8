#!/usr/bin/python3
"""Prints the height at X, Y by the `patches` layer: evaluate_patches.py TIN X Y"""
import sys
from math import comb

import numpy as np
from osgeo import ogr

ogr.UseExceptions()


def bernstein(n: int, b1: float, b2: float, b3: float) -> list[float]:
    """The basis of degree n, in the order of the fields c1, c2, ..."""
    return [comb(n, i) * comb(n - i, j) * b1**i * b2**j * b3 ** (n - i - j)
            for i in range(n, -1, -1) for j in range(n - i, -1, -1)]


def height_at(patches: ogr.Layer, x: float, y: float) -> float:
    patches.SetSpatialFilterRect(x, y, x, y)
    for patch in patches:
        corners = np.array(patch.geometry().GetGeometryRef(0).GetPoints())[:3, :2] - (x, y)
        system = np.vstack([corners.T, np.ones(3)])
        if np.linalg.det(system) < 0:  # a shapefile winds its rings the other way
            system = system[:, [0, 2, 1]]
        weights = np.linalg.solve(system, [0, 0, 1])
        if weights.min() >= -1e-12:
            basis = bernstein(patch["fit_deg"], *weights)
            return float(sum(patch[f"c{k + 1}"] * value for k, value in enumerate(basis)))
    return float("nan")


if __name__ == "__main__":
    dataset = ogr.Open(sys.argv[1])
    layer = dataset.GetLayerByName("patches") or dataset.GetLayer(0)
    print(height_at(layer, float(sys.argv[2]), float(sys.argv[3])))
