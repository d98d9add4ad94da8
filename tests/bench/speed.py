"""Times tinsmith beside its peers, in turns, and prints medians as a Markdown table."""
import argparse
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from osgeo import gdal

gdal.UseExceptions()


def make_inputs(folder, count):
    random = np.random.default_rng(1)
    xy = random.uniform(0, 10_000, (count, 2))
    z = 300 + 50 * np.sin(xy[:, 0] / 900) * np.cos(xy[:, 1] / 700)
    points = np.column_stack([xy + (500_000, 5_400_000), z])
    for name, spelling in (("points.csv", "%.3f"), ("long.csv", "%.17g")):
        np.savetxt(folder / name, points, spelling, ",", header="x,y,z", comments="")
    points[:, :2].tofile(folder / "points.xy")
    source = gdal.OpenEx(
        str(folder / "long.csv"),
        gdal.OF_VECTOR,
        open_options=[f"{axis}_POSSIBLE_NAMES={axis}" for axis in "XYZ"] + ["KEEP_GEOM_COLUMNS=NO"],
    )
    gdal.VectorTranslate(
        str(folder / "points.gpkg"),
        source,
        options="-a_srs EPSG:25832 -dim XYZ -lco SPATIAL_INDEX=NO",
    )


def printed_numbers(*command):
    return [float(word) for word in subprocess.check_output(command).split()]


def time_process(output, *command):
    """Seconds of the whole process, and its peak memory in MB."""
    output.unlink(missing_ok=True)
    start = time.perf_counter()
    timed = ["/usr/bin/time", "-f", "%M", "-o", "/dev/stdout", *command, output]
    (kibibytes,) = printed_numbers(*timed)
    return [time.perf_counter() - start, kibibytes * 1024 / 1e6]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--points", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=7)
    options = parser.parse_args()
    peers = options.build / "tests" / "bench"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        make_inputs(folder, options.points)
        program, source = options.build / "tinsmith", ["-q", folder / "points.gpkg"]
        runs = [
            time_process(folder / "tin.gpkg", program, "build", "-lco", "SPATIAL_INDEX=NO", *source)
            + printed_numbers(peers / "cgal_delaunay", folder / "points.xy")
            + printed_numbers(peers / "own_delaunay", folder / "points.xy", "0")
            + printed_numbers(peers / "own_delaunay", folder / "points.xy", "1")
            + printed_numbers(peers / "read_csv", folder / "points.csv")
            + printed_numbers(peers / "read_csv", folder / "long.csv")
            for _ in range(options.runs)
        ]
        size, linear = ["2000", "2000"], ["gdal_grid", "-a", "linear"]
        grids = [
            time_process(folder / "fit.tif", program, "fit", "-ts", *size, *source)
            + time_process(folder / "grid.tif", *linear, "-outsize", *size, *source)
            for _ in range(options.runs // 2)
        ]
    build, memory, cgal, threaded, single, *reading = map(statistics.median, zip(*runs))
    fit, fit_memory, grid, grid_memory = map(statistics.median, zip(*grids))
    print("| Task | tinsmith | Peer | Ratio |\n|---|---|---|---|")
    print(
        f"| `build`, whole process | {build:.2f} s, {memory:.0f} MB | CGAL {cgal:.2f} s "
        f"| {build / cgal:.2f} times as long |"
    )
    for cores, seconds in (("all cores", threaded), ("one core", single)):
        print(
            f"| Plain Delaunay in memory, {cores} | {seconds:.2f} s | CGAL {cgal:.2f} s "
            f"| {seconds / cgal:.2f} times as long |"
        )
    print(
        f"| `fit` to 2000 × 2000 cells | {fit:.1f} s, {fit_memory:.0f} MB "
        f"| `gdal_grid -a linear` {grid:.1f} s, {grid_memory:.0f} MB "
        f"| {fit / grid:.2f} times as long |"
    )
    for digits, ours, theirs in (("3 decimals", *reading[:2]), ("17 digits", *reading[2:])):
        print(
            f"| Reading CSV, {digits} | {ours:.2f} s | GDAL {theirs:.2f} s "
            f"| {theirs / ours:.1f} times as fast |"
        )


if __name__ == "__main__":
    main()
