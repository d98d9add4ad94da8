"""Times tinsmith beside its peers, in turns, and prints medians as Markdown tables.

Each CSV has a header and the columns x, y, z, in a planar system. Start-up is the same command on
a hundred points: loading GDAL and PROJ, and opening and creating the files.
"""
import argparse
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import (
    UNINDEXED,
    cell,
    clustered,
    in_turns,
    print_head,
    print_row,
    report_of,
    save_csv,
    save_geopackage,
    time_inside,
    time_process,
    time_writer,
    uniform,
)

PEER = [sys.executable, Path(__file__).with_name("peer.py")]
QGIS_POINTS = 100_000


def time_qgis(source, output):
    output.unlink(missing_ok=True)
    environment = {
        **os.environ,
        "QT_QPA_PLATFORM": "offscreen",
        "HOME": str(source.parent),
        "PATH": "/usr/bin:/bin",
    }
    program = shutil.which("qgis_process.bin") or "qgis_process"
    command = [
        program,
        "run",
        "qgis:delaunaytriangulation",
        "--",
        f"INPUT={source}",
        f"OUTPUT={output}",
    ]
    return time_process(*command, env=environment)[:2]


def compare_builds(build, folder, title, points, runs):
    source = save_geopackage(folder / f"{title}{len(points)}.gpkg", points)
    few = save_geopackage(folder / "few.gpkg", uniform(100))
    program, peers, output = build / "tinsmith", build / "tests/bench", folder / "tin.gpkg"
    triangles = report_of(program, source)["mesh"]["triangles"]
    own, indexed, start, floor, cgal = in_turns(
        runs,
        [
            lambda: time_writer(output, program, "build", *UNINDEXED, source),
            lambda: time_writer(output, program, "build", source),
            lambda: time_writer(output, program, "build", *UNINDEXED, few),
            lambda: time_writer(output, peers / "floor", source, triangles),
            lambda: time_inside(peers / "cgal_delaunay", source.with_suffix(".xy")),
        ],
    )
    seconds = [f"{figures[0]:.2f} s" for figures in (indexed, start, floor)]
    ratios = [f"{spent / cgal[0]:.2f}" for spent in (own[0], own[0] - start[0])]
    print_row(title, f"{len(points):,}", cell(own), *seconds, cell(cgal), *ratios)
    return source


def compare_slow_peers(build, folder):
    source = save_geopackage(folder / "slow.gpkg", uniform(QGIS_POINTS))
    xy, output = source.with_suffix(".xy"), folder / "tin.gpkg"
    program = build / "tinsmith"
    print_head("Points", "`triangulate`", "QGIS", "Qhull", "GEOS")
    figures = [time_writer(output, program, "triangulate", source), time_qgis(source, output)]
    figures += [time_inside(*PEER, name, xy) for name in ("qhull", "geos")]
    print_row(f"{QGIS_POINTS:,}", *map(cell, figures))


def compare_others(build, source, points, runs):
    program, peers, xy = build / "tinsmith", build / "tests/bench", source.with_suffix(".xy")
    short = save_csv(source.with_name("short.csv"), points, "%.3f")
    cgal, threaded, single, *reading = in_turns(
        runs,
        [
            lambda: time_inside(peers / "cgal_delaunay", xy),
            lambda: time_inside(peers / "own_delaunay", xy, 0),
            lambda: time_inside(peers / "own_delaunay", xy, 1),
            lambda: time_inside(peers / "read_csv", short),
            lambda: time_inside(peers / "read_csv", source.with_suffix(".csv")),
        ],
    )
    raster = source.with_suffix(".tif")
    fit, grid = in_turns(
        3,
        [
            lambda: time_writer(raster, program, "fit", "-ts", 2000, 2000, source),
            lambda: time_writer(
                raster, "gdal_grid", "-a", "linear", "-outsize", 2000, 2000, source
            ),
        ],
    )
    print_head("Task", "tinsmith", "Peer", "Over the peer's time")
    for cores, own in ("all cores", threaded), ("one core", single):
        print_row(
            f"Plain Delaunay in memory, {cores}",
            cell(own),
            f"CGAL {cell(cgal)}",
            f"{own[0] / cgal[0]:.2f}",
        )
    print_row(
        "`fit` to 2000 × 2000 cells",
        cell(fit),
        f"`gdal_grid -a linear` {cell(grid)}",
        f"{fit[0] / grid[0]:.2f}",
    )
    for digits, (ours, theirs, _) in zip(("3 decimals", "17 digits"), reading):
        print_row(
            f"Reading CSV, {digits}",
            f"{ours:.2f} s",
            f"GDAL {theirs:.2f} s",
            f"{ours / theirs:.2f}",
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("sets", metavar="CSV", nargs="*", type=Path)
    parser.add_argument("--points", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=11)
    parser.add_argument("--quick", action="store_true", help="only the first table")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:

        def compare(title, points):
            return compare_builds(options.build, Path(name), title, points, options.runs)

        times = "`build`", "With the index", "Start-up", "GDAL alone", "CGAL"
        print_head("Data", "Points", *times, "Over CGAL", "Start-up aside")
        source = compare("Uniform", uniform(options.points))
        compare("Clustered", clustered(options.points))
        for path in options.sets:
            compare(path.stem, np.loadtxt(path, delimiter=",", skiprows=1))
        if not options.quick:
            compare_others(options.build, source, uniform(options.points), options.runs)
            compare_slow_peers(options.build, Path(name))


if __name__ == "__main__":
    main()
