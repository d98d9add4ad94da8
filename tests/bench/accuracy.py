"""Prints how well `tinsmith fit` predicts held-out samples, beside other methods, in Markdown.

Each CSV has a header and the columns x, y, z, in a planar system. 50,000 random cells of the
Jacksboro DEM are always included. A tenth of the sites is held out, in several random splits.
"""
import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from matplotlib import cbook
from osgeo import gdal
from scipy import interpolate, spatial

gdal.UseExceptions()

SMOOTHINGS = (0.001, 0.01, 0.1, 1, 10, 100)
NEIGHBOURS = 30
MOST_HELD_OUT = 10_000


def jacksboro():
    heights = cbook.get_sample_data("jacksboro_fault_dem.npz", np_load=True)["elevation"]
    cells = np.random.default_rng(1).choice(heights.size, 50_000, replace=False)
    rows, columns = np.divmod(cells, heights.shape[1])
    return np.column_stack([74.5 * columns, -92.6 * rows, heights.ravel()[cells]])


def read_sites(path):
    """Duplicates are merged first: a held-out twin of a known sample would be no test."""
    samples = np.loadtxt(path, delimiter=",", skiprows=1)
    xy, site, counts = np.unique(samples[:, :2], axis=0, return_inverse=True, return_counts=True)
    return np.column_stack([xy - xy.min(axis=0), np.bincount(site, samples[:, 2]) / counts])


def fit(program, folder, output, *options):
    command = [program, "fit", folder / "known.csv", folder / output, "-overwrite", *options]
    subprocess.run(command, check=True, capture_output=True)
    return str(folder / output)


def predict(program, folder, known, asked):
    for name, points in (("known.csv", known), ("asked.csv", asked)):
        np.savetxt(folder / name, points, "%.17g", ",", header="x,y,z", comments="")
    result = gdal.OpenEx(fit(program, folder, "at.gpkg", "--at", folder / "asked.csv"))
    return np.array([point["z_fit"] for point in result.GetLayer(0)], dtype=float)


def overshoot(program, folder, known):
    """How far a raster of the whole mesh leaves the range of the heights, as a share of it."""
    raster = gdal.Open(fit(program, folder, "all.tif", "-ts", "1500", "1500"))
    low, high = raster.GetRasterBand(1).ComputeRasterMinMax(False)
    heights = known[:, 2]
    return max(0, high - heights.max(), heights.min() - low) / np.ptp(heights)


def compare(program, folder, sites, seed):
    """The root mean square errors of linear, tinsmith, Clough-Tocher and the best thin plate."""
    order = np.random.default_rng(seed).permutation(len(sites))
    known, asked = sites[order[len(sites) // 10:]], sites[order[:len(sites) // 10]]
    mesh = spatial.Delaunay(known[:, :2])
    asked = asked[mesh.find_simplex(asked[:, :2]) >= 0][:MOST_HELD_OUT]
    spacing = np.median(spatial.KDTree(known[:, :2]).query(known[:, :2], 2)[0][:, 1])

    def error(heights):
        return np.sqrt(np.mean((heights - asked[:, 2]) ** 2))

    def thin_plate(smoothing):
        spline = interpolate.RBFInterpolator(
            known[:, :2] / spacing, known[:, 2], neighbors=NEIGHBOURS, smoothing=smoothing
        )
        try:
            return error(spline(asked[:, :2] / spacing))
        except np.linalg.LinAlgError:  # all neighbours on one line
            return np.inf

    return (
        error(interpolate.LinearNDInterpolator(mesh, known[:, 2])(asked[:, :2])),
        error(predict(program, folder, known, asked)),
        error(interpolate.CloughTocher2DInterpolator(mesh, known[:, 2])(asked[:, :2])),
        min(map(thin_plate, SMOOTHINGS)),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("sets", metavar="CSV", nargs="*", type=Path)
    parser.add_argument("--splits", type=int, default=10)
    options = parser.parse_args()
    program = options.build / "tinsmith"
    print(
        "| Data | Linear RMSE | tinsmith | Its range over the splits | Clough-Tocher "
        "| Tuned thin plate | Overshoot |\n" + "|---" * 7 + "|"
    )
    sets = {"Jacksboro": jacksboro(), **{path.stem: read_sites(path) for path in options.sets}}
    with tempfile.TemporaryDirectory() as name:
        for title, sites in sets.items():
            errors = np.array(
                [compare(program, Path(name), sites, seed) for seed in range(options.splits)]
            )
            ratios = errors / errors[:, :1]
            _, own, cubic, plate = np.median(ratios, axis=0)
            known = np.loadtxt(Path(name) / "known.csv", delimiter=",", skiprows=1)
            print(
                f"| {title} | {np.median(errors[:, 0]):.3g} | {own:.2f} "
                f"| {ratios[:, 1].min():.2f} to {ratios[:, 1].max():.2f} | {cubic:.2f} "
                f"| {plate:.2f} | {100 * overshoot(program, Path(name), known):.1f} % |",
                flush=True,
            )


if __name__ == "__main__":
    main()
