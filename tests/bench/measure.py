"""What the benchmarks of speed share: inputs, and the timing of a process."""
import json
import statistics
import subprocess
import tempfile
import time

import numpy as np
from osgeo import gdal

gdal.UseExceptions()
UNINDEXED = ["-lco", "SPATIAL_INDEX=NO"]


def with_heights(xy):
    z = 300 + 50 * np.sin(xy[:, 0] / 900) * np.cos(xy[:, 1] / 700)
    return np.column_stack([xy + (500_000, 5_400_000), z])


def uniform(count, seed=1):
    return with_heights(np.random.default_rng(seed).uniform(0, 10_000, (count, 2)))


def clustered(count):
    """Four fifths lie in four discs, with a thousand times the density around them."""
    random = np.random.default_rng(1)
    centres = random.uniform(1000, 9000, (4, 2))[np.arange(count) % 4]
    turn = np.exp(2j * np.pi * random.random(count)) * 178 * np.sqrt(random.random(count))
    xy = centres + np.column_stack([turn.real, turn.imag])
    xy[::5] = random.uniform(0, 10_000, xy[::5].shape)
    return with_heights(xy)


def save_csv(path, points, spelling="%.17g"):
    np.savetxt(path, points, spelling, ",", header="x,y,z", comments="")
    return path


def save_geopackage(path, points):
    """Leaves the bare x, y beside it, for the peers."""
    points[:, :2].tofile(path.with_suffix(".xy"))
    table = save_csv(path.with_suffix(".csv"), points)
    options = [f"{axis}_POSSIBLE_NAMES={axis}" for axis in "XYZ"] + ["KEEP_GEOM_COLUMNS=NO"]
    source = gdal.OpenEx(str(table), gdal.OF_VECTOR, open_options=options)
    gdal.VectorTranslate(
        str(path), source, options=["-a_srs", "EPSG:25832", "-dim", "XYZ", *UNINDEXED]
    )
    return path


def time_process(*command, **options):
    """Seconds of the whole process, its peak memory in MB, and what it prints."""
    with tempfile.NamedTemporaryFile("r") as memory:
        timed = ["/usr/bin/time", "-f", "%M", "-o", memory.name, *map(str, command)]
        start = time.perf_counter()
        printed = subprocess.run(timed, check=True, capture_output=True, **options).stdout
        return time.perf_counter() - start, int(memory.read()) * 1024 / 1e6, printed


def time_writer(output, *command):
    """The same for a command that ends with its output."""
    output.unlink(missing_ok=True)
    return time_process(*command, output)[:2]


def time_inside(*command):
    """For a command that prints its own seconds."""
    _, memory, printed = time_process(*command)
    return *map(float, printed.split()), memory


def report_of(program, source, *options):
    report, output = source.with_suffix(".json"), source.with_suffix(".ply")
    time_writer(output, program, "build", "--report", report, *options, source)
    return json.loads(report.read_text())


def in_turns(runs, tasks):
    """The medians of each task's figures. A task that is None has none."""
    rounds = [[task and task() for task in tasks] for _ in range(runs)]
    return [own[0] and [statistics.median(one) for one in zip(*own)] for own in zip(*rounds)]


def cell(figures):
    return f"{figures[0]:.2f} s, {figures[-1]:.0f} MB" if figures else ""


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_head(*titles):
    print()
    print_row(*titles)
    print("|---" * len(titles) + "|")
