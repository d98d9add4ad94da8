"""Prints how the DMS spline compares with the default one, in Markdown.

Each CSV has a header and the columns x, y, z, in a planar system. A tenth of its sites is held out,
in several random splits. If its heights are those of Franke's function, that is the truth instead.
"""
import argparse
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Callable, NamedTuple

import numpy as np
from matplotlib import cbook
from numpy.typing import NDArray

Array = NDArray[np.float64]
Split = tuple[Array, Array]


class Fitted(NamedTuple):
    height: Array
    curvature: Array
    seconds: float
    megabytes: float


def franke(xy: Array) -> Array:
    x, y = 9 * xy[:, 0], 9 * xy[:, 1]
    return np.asarray(
        0.75 * np.exp(-((x - 2) ** 2 + (y - 2) ** 2) / 4)
        + 0.75 * np.exp(-((x + 1) ** 2) / 49 - (y + 1) / 10)
        + 0.5 * np.exp(-((x - 7) ** 2 + (y - 3) ** 2) / 4)
        - 0.2 * np.exp(-((x - 4) ** 2) - (y - 7) ** 2)
    )


def hills(xy: Array) -> Array:
    """Franke's function as a square kilometre with 100 m of relief."""
    return 100 * franke(xy / 1000)


def profile_curvature(terrain: Callable[[Array], Array], xy: Array, step: float = 0.1) -> Array:
    gradient = np.column_stack([terrain(xy + d) - terrain(xy - d) for d in step * np.eye(2)])
    slope = np.linalg.norm(gradient, axis=1) / (2 * step)
    up = gradient / (2 * slope[:, None])
    bend = (2 * terrain(xy) - terrain(xy + up) - terrain(xy - up)) / step**2
    return np.asarray(bend / (1 + slope**2) ** 1.5)


def jacksboro(count: int) -> Array:
    heights = cbook.get_sample_data("jacksboro_fault_dem.npz", np_load=True)["elevation"]
    cells = np.random.default_rng(1).choice(heights.size, count, replace=False)
    rows, columns = np.divmod(cells, heights.shape[1])
    return np.column_stack([74.5 * columns, -92.6 * rows, heights.ravel()[cells]])


def fit(program: Path, split: Split, spline: str) -> Fitted:
    with tempfile.TemporaryDirectory() as name:
        known, asked, output = (Path(name) / file for file in ("a.csv", "b.csv", "c.geojson"))
        for path, points in zip((known, asked), split):
            np.savetxt(path, points, "%.17g", ",", header="x,y,z", comments="")
        options = ["--spline", spline, "--derive", "curvature", "-a_srs", "EPSG:32631", "-q"]
        command = [str(word) for word in (program, "fit", known, output, "--at", asked, *options)]
        _, status, usage = os.wait4(subprocess.Popen(command, stderr=subprocess.DEVNULL).pid, 0)
        if status != 0:
            raise RuntimeError(f"{' '.join(command)} failed")
        rows = [feature["properties"] for feature in json.loads(output.read_text())["features"]]
    height, curvature = (np.array([r[f] for r in rows], float) for f in ("z_fit", "curv_prof"))
    return Fitted(height, curvature, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000)


def errors(found: list[Array], truth: Array) -> list[float]:
    """Over the places where both splines have a value."""
    shared = np.isfinite(found[0] + found[1])
    return [float(np.sqrt(np.mean((values - truth)[shared] ** 2))) for values in found]


def both(program: Path, split: Split) -> list[Fitted]:
    return [fit(program, split, spline) for spline in ("clough-tocher", "dms")]


def splits_of(samples: Array, count: int) -> list[Split]:
    if np.allclose(samples[:, 2], franke(np.clip(samples[:, :2], -1, 2))):
        places = np.random.default_rng(1).random((5000, 2))
        return [(samples, np.column_stack([places, franke(places)]))]
    sites = samples[np.unique(samples[:, :2], axis=0, return_index=True)[1]]
    orders = [np.random.default_rng(seed).permutation(sites) for seed in range(count)]
    return [(order[len(sites) // 10:], order[:len(sites) // 10]) for order in orders]


def print_heights(program: Path, sets: dict[str, Array], count: int) -> None:
    print("| Data | Sites | Default's RMSE | DMS over default | Seconds | Megabytes |")
    print("|---" * 6 + "|")
    for title, samples in sets.items():
        splits = splits_of(samples, count)
        runs = [both(program, split) for split in splits]
        rmse = np.array([errors([f.height for f in r], s[1][:, 2]) for r, s in zip(runs, splits)])
        ratios = sorted({f"{pick(rmse[:, 1] / rmse[:, 0]):.2f}" for pick in (min, max)})
        cost = np.median([[(f.seconds, f.megabytes) for f in run] for run in runs], axis=0)
        print(
            f"| {title} | {len(splits[0][0]):,} | {np.median(rmse[:, 0]):.3g} "
            f"| {' to '.join(ratios)} | {cost[0, 0]:.1f} and {cost[1, 0]:.1f} "
            f"| {cost[0, 1]:.0f} and {cost[1, 1]:.0f} |",
            flush=True,
        )


def print_curvatures(program: Path) -> None:
    print("\n| Sites | Noise | Height: DMS over default | Curvature: default | DMS |")
    print("|---" * 5 + "|")
    for count, noise in (500, 0), (5000, 0), (5000, 0.1), (5000, 1):
        random = np.random.default_rng(1)
        xy, places = random.uniform(0, 1000, (count, 2)), random.uniform(100, 900, (5000, 2))
        known = np.column_stack([xy, hills(xy) + random.normal(0, noise, count)])
        run = both(program, (known, np.column_stack([places, hills(places)])))
        height = errors([f.height for f in run], hills(places))
        truth = profile_curvature(hills, places)
        usual, dms = errors([f.curvature for f in run], truth) / np.sqrt(np.mean(truth**2))
        print(
            f"| {count:,} | {noise} m | {height[1] / height[0]:.2f} "
            f"| {100 * usual:.1f} % | {100 * dms:.1f} % |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("sets", metavar="CSV", nargs="*", type=Path)
    parser.add_argument("--splits", type=int, default=3)
    options = parser.parse_args()
    sets = {path.stem: np.loadtxt(path, delimiter=",", skiprows=1) for path in options.sets}
    sets["Jacksboro"] = jacksboro(111_111)
    print_heights(options.build / "tinsmith", sets, options.splits)
    print_curvatures(options.build / "tinsmith")


if __name__ == "__main__":
    main()
