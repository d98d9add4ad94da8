"""Prints, as Markdown tables, how `build` grows with samples and threads."""
import argparse
import json
import tempfile
from functools import partial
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
    save_geopackage,
    time_writer,
    uniform,
    with_heights,
)

MILLION = 1_000_000


def save_breaklines(path, millions):
    """Waves across the square, with a corner for 500 samples."""
    x = np.linspace(100, 9900, round(200 * millions**0.5))
    levels = np.linspace(500, 9500, round(10 * millions**0.5))
    lines = [with_heights(np.column_stack([x, y + 80 * np.sin(x / 150)])).tolist() for y in levels]
    crs = {"type": "name", "properties": {"name": "EPSG:25832"}}
    shape = {"type": "MultiLineString", "coordinates": lines}
    feature = {"type": "Feature", "properties": {}, "geometry": shape}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]}))
    return path


def with_samples(program, folder, runs):
    sources = {n: save_geopackage(folder / f"{n}.gpkg", uniform(n * MILLION)) for n in (1, 10)}
    lines = {n: ["--breaklines", save_breaklines(folder / f"{n}.geojson", n)] for n in sources}
    build = partial(time_writer, folder / "tin.gpkg", program, "build", *UNINDEXED)
    print_head("Uniform points", "One million", "Ten million", "Time ratio", "Memory ratio")
    for title, options in [
        ("Alone", lambda n: []),
        ("With breaklines", lambda n: lines[n]),
        ("And `--borrow`", lambda n: [*lines[n], "--borrow"]),
    ]:
        one, ten = in_turns(runs, [partial(build, *options(n), sources[n]) for n in sources])
        print_row(title, cell(one), cell(ten), *(f"{b / a:.1f}" for a, b in zip(one, ten)))


def with_threads(program, folder, runs):
    def work(source, threads):
        seconds = report_of(program, source, f"--threads={threads}")["seconds"]
        return [sum(seconds.values()) - seconds["read"] - seconds["write"]]

    print_head("A million points", "One thread", "Two threads", "Gain")
    for title, points in ("Uniform", uniform), ("Clustered", clustered):
        source = save_geopackage(folder / f"{title}.gpkg", points(MILLION))
        (alone,), (paired,) = in_turns(runs, [partial(work, source, n) for n in (1, 2)])
        print_row(title, f"{alone:.3f} s", f"{paired:.3f} s", f"{alone / paired:.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        with_threads(options.build / "tinsmith", Path(name), 7 * options.runs)
        with_samples(options.build / "tinsmith", Path(name), options.runs)


if __name__ == "__main__":
    main()
