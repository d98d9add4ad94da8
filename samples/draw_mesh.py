#!/usr/bin/python3
"""Draws a TIN that was built with `--layers samples`. Needs `setup.sh samples`."""
import argparse

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from osgeo import ogr

ogr.UseExceptions()


def draw(tin: str, picture: str) -> None:
    dataset = ogr.Open(tin)
    triangles = dataset.GetLayerByName("triangles")
    corners = np.array([f.geometry().GetGeometryRef(0).GetPoints()[:3] for f in triangles])
    counts = np.array([f["n_samples"] for f in triangles])
    samples = np.array([f.geometry().GetPoint() for f in dataset.GetLayerByName("samples")])

    figure = Figure(figsize=(11, 5), layout="constrained")
    panels = (("Height", corners[:, :, 2].mean(1), "terrain"),
              ("Samples in each triangle", counts, "YlGnBu"))
    for axes, (title, values, colours) in zip(figure.subplots(1, 2), panels):
        mesh = PolyCollection(corners[:, :, :2], array=values, cmap=colours, alpha=0.8,
                              edgecolors="#222222", linewidths=0.5)
        axes.add_collection(mesh)
        axes.scatter(samples[:, 0], samples[:, 1], s=0.8, color="black", linewidths=0)
        axes.set(title=title, aspect="equal")
        axes.margins(0.01)
        axes.axis("off")
        figure.colorbar(mesh, shrink=0.7, ticks=MaxNLocator(6, integer=True))
    figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tin")
    parser.add_argument("picture")
    options = parser.parse_args()
    draw(options.tin, options.picture)
