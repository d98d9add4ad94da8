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


def time_build(program, folder):
    """Seconds of the whole process, and its peak memory in MB."""
    (folder / "tin.gpkg").unlink(missing_ok=True)
    start = time.perf_counter()
    (kibibytes,) = printed_numbers(
        "/usr/bin/time",
        "-f",
        "%M",
        "-o",
        "/dev/stdout",
        program,
        "build",
        "-q",
        folder / "points.gpkg",
        folder / "tin.gpkg",
        "-lco",
        "SPATIAL_INDEX=NO",
    )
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
        runs = [
            time_build(options.build / "tinsmith", folder)
            + printed_numbers(peers / "cgal_delaunay", folder / "points.xy")
            + printed_numbers(peers / "read_csv", folder / "points.csv")
            + printed_numbers(peers / "read_csv", folder / "long.csv")
            for _ in range(options.runs)
        ]
    build, memory, cgal, *reading = map(statistics.median, zip(*runs))
    print("| Task | tinsmith | Peer | Ratio |\n|---|---|---|---|")
    print(
        f"| `build`, whole process | {build:.2f} s, {memory:.0f} MB | CGAL {cgal:.2f} s "
        f"| {build / cgal:.2f} times as long |"
    )
    for digits, ours, theirs in (("3 decimals", *reading[:2]), ("17 digits", *reading[2:])):
        print(
            f"| Reading CSV, {digits} | {ours:.2f} s | GDAL {theirs:.2f} s "
            f"| {theirs / ours:.1f} times as fast |"
        )


if __name__ == "__main__":
    main()
