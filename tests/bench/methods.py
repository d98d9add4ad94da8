"""Compares `build --method staged` with the search: a Markdown table, and a picture.

Each CASE is an input with its options, as for quality.py. The picture shows the sample terrain.
"""
import argparse
import json
import shlex
import subprocess
import tempfile
from pathlib import Path

import matplotlib.pyplot as plot
from matplotlib.collections import PolyCollection
from osgeo import ogr
from quality import SAMPLES, made_cases

METHODS = {
    "staged, no degree": ["--method", "staged", "--max-degree", "0"],
    "staged": ["--method", "staged"],
    "search": [],
}


def build(program, case, method, folder):
    outputs = [folder / "tin.gpkg", "-overwrite", "--report", folder / "report.json"]
    subprocess.run([program, "build", *case, *method, *outputs], check=True, capture_output=True)
    return json.loads((folder / "report.json").read_text())["mesh"]


def draw(axes, path, title):
    source = ogr.Open(str(path))
    rings, colours = [], []
    for triangle in source.GetLayerByName("triangles"):
        rings.append([p[:2] for p in triangle.GetGeometryRef().GetGeometryRef(0).GetPoints()])
        thin = "#f2b134" if triangle["min_angle"] < 20 else "#f4f4f4"
        colours.append(thin if triangle["delaunay"] else "#b784c4")
    axes.add_collection(PolyCollection(rings, facecolors=colours, edgecolors="k", linewidths=0.3))
    axes.autoscale()
    axes.set(title=title, aspect="equal")
    axes.axis("off")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("cases", metavar="CASE", nargs="*", type=shlex.split)
    parser.add_argument("--picture", type=Path)
    options = parser.parse_args()
    figure, panels = plot.subplots(1, 3, figsize=(12, 4.4), sharex=True, sharey=True)
    print(
        "| Data | Method | Sites a triangle | Highest degree | Edges not Delaunay "
        "| Triangles under 20° | Median angle | Area over hull |\n" + "|---" * 8 + "|"
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cases = [[str(SAMPLES / "jacksboro.gpkg")], next(made_cases(folder)), *options.cases]
        for case in cases:
            for (title, method), panel in zip(METHODS.items(), panels):
                mesh = build(options.build / "tinsmith", case, method, folder)
                print(
                    f"| {Path(case[0]).stem} | {title} | {mesh['samples_mean']:.1f} "
                    f"| {mesh['max_degree']} "
                    f"| {100 * mesh['non_delaunay_edges'] / mesh['inner_edges']:.2f} % "
                    f"| {100 * mesh['triangles_under_20'] / mesh['triangles']:.1f} % "
                    f"| {mesh['angle_median']:.0f}° | {mesh['area'] / mesh['hull_area']:.2f} |"
                )
                if case is cases[0]:
                    draw(panel, folder / "tin.gpkg", title)
    if options.picture:
        figure.tight_layout()
        figure.savefig(options.picture, dpi=90, bbox_inches="tight")


if __name__ == "__main__":
    main()
