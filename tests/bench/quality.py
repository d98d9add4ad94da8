"""Prints the quality of the default mesh as a Markdown table.

Each CASE is an input with its options, in one argument: 'ship.csv -a_srs EPSG:4326'.
Uniform points, a lattice and the project's samples are always included.
"""
import argparse
import json
import shlex
import subprocess
import tempfile
from pathlib import Path

import numpy as np

SAMPLES = Path(__file__).resolve().parents[2] / "samples"


def made_cases(folder):
    uniform = np.random.default_rng(1).uniform(0, 1000, (100_000, 2))
    lattice = np.mgrid[:316, :316].reshape(2, -1).T
    for name, xy in (("uniform", uniform), ("lattice", lattice)):
        points = np.column_stack([xy, np.sin(xy[:, 0] / 100)])
        np.savetxt(folder / f"{name}.csv", points, "%.17g", ",")
        yield [str(folder / f"{name}.csv")]


def row(program, case, folder):
    subprocess.run(
        [
            program,
            "build",
            *case,
            folder / "tin.gpkg",
            "-overwrite",
            "--report",
            folder / "report.json",
        ],
        check=True,
        capture_output=True,
    )
    mesh = json.loads((folder / "report.json").read_text())["mesh"]
    return (
        f"| {Path(case[0]).stem} | {mesh['sites']:,} | {mesh['samples_mean']:.1f} "
        f"| {100 * mesh['non_delaunay_edges'] / max(mesh['inner_edges'], 1):.2f} % "
        f"| {100 * mesh['triangles_under_20'] / mesh['triangles']:.2f} % "
        f"| {mesh['angle_min']:.1f}° | {mesh['angle_median']:.1f}° "
        f"| {mesh['area'] / mesh['hull_area']:.3f} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("cases", metavar="CASE", nargs="*", type=shlex.split)
    options = parser.parse_args()
    print(
        "| Data | Sites | Sites a triangle | Edges not Delaunay | Triangles under 20° "
        "| Smallest angle | Median | Area over hull |\n" + "|---" * 8 + "|"
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for case in [*made_cases(folder), [str(SAMPLES / "jacksboro.gpkg")], *options.cases]:
            print(row(options.build / "tinsmith", case, folder))


if __name__ == "__main__":
    main()
