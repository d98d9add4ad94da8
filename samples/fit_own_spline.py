#!/usr/bin/python3
"""Fits a continuous quadratic spline from the `samples` layer: fit_own_spline.py TIN

The layer has each site's triangle and barycentric coordinates, so no point is searched for.
"""
import sys

import numpy as np
from osgeo import ogr
from scipy.sparse import coo_matrix
from scipy.sparse.linalg import lsqr

ogr.UseExceptions()


def spline_rmse(path: str) -> float:
    dataset = ogr.Open(path)
    corners = {t["tri_id"]: (t["v1"], t["v2"], t["v3"]) for t in dataset.GetLayer("triangles")}
    # A coefficient belongs to a pair of vertices, so that neighbours share those of their edge.
    unknowns: dict[frozenset[int], int] = {}
    rows, columns, weights, heights = [], [], [], []
    for row, site in enumerate(dataset.GetLayer("samples")):
        shares = list(zip(corners[site["tri_id"]], (site["b1"], site["b2"], site["b3"])))
        heights.append(site.geometry().GetZ())
        for first, a in shares:
            for second, b in shares:
                rows.append(row)
                columns.append(unknowns.setdefault(frozenset((first, second)), len(unknowns)))
                weights.append(a * b)
    matrix = coo_matrix((weights, (rows, columns))).tocsr()
    coefficients = lsqr(matrix, np.array(heights), atol=1e-12, btol=1e-12, iter_lim=10_000)[0]
    return float(np.sqrt(np.mean((matrix @ coefficients - heights) ** 2)))


if __name__ == "__main__":
    print(f"RMSE {spline_rmse(sys.argv[1]):.6g}")
