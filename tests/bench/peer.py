"""Prints the seconds that qhull or geos needs to triangulate a file of x, y, x, y, ..."""
import struct
import sys
import time

import numpy as np


def qhull(xy):
    from scipy import spatial

    return lambda: len(spatial.Delaunay(xy - xy[0]).simplices)


def geos(xy):
    from osgeo import ogr

    line = ogr.CreateGeometryFromWkb(struct.pack("<BII", 1, 2, len(xy)) + xy.tobytes())
    return lambda: line.DelaunayTriangulation().GetGeometryCount()


if __name__ == "__main__":
    triangulate = {"qhull": qhull, "geos": geos}[sys.argv[1]](
        np.fromfile(sys.argv[2]).reshape(-1, 2)
    )
    start = time.perf_counter()
    assert triangulate() > 0
    print(time.perf_counter() - start)
