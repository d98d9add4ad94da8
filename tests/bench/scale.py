"""Prints, as Markdown tables, how `build` grows with samples and threads, and what tiles take."""
import argparse
import tempfile
from pathlib import Path

from measure import (
    UNINDEXED,
    cell,
    in_turns,
    print_head,
    print_row,
    report_of,
    save_csv,
    save_geopackage,
    time_process,
    time_writer,
    uniform,
)

MILLION = 1_000_000


def growth(program, folder, runs):
    small, large = (save_geopackage(folder / f"{n}.gpkg", uniform(n * MILLION)) for n in (1, 10))

    def whole(source):
        return lambda: time_writer(folder / "tin.gpkg", program, "build", *UNINDEXED, source)

    def meshing(threads):
        seconds = report_of(program, small, f"--threads={threads}")["seconds"]
        return seconds["place"] + seconds["repair"], seconds["check"]

    one, ten = in_turns(runs, [whole(small), whole(large)])
    alone, paired = in_turns(10 * runs + 1, [lambda: meshing(1), lambda: meshing(2)])
    print_head("Comparison", "First", "Second", "Ratio of the times")
    print_row("Ten million points, and one million", cell(ten), cell(one), f"{ten[0] / one[0]:.1f}")
    for stage, first, second in zip(("Meshing", "Checking"), alone, paired):
        print_row(
            f"{stage} a million on one thread, and on two",
            f"{first:.3f} s",
            f"{second:.3f} s",
            f"{first / second:.2f}",
        )


def tiles(program, folder, millions):
    inputs = [save_csv(folder / f"{i}.xyz", uniform(MILLION, i), "%.3f") for i in range(millions)]
    work, output = folder / "work", folder / "tiled.gpkg"
    plan = time_process(program, "tile", "plan", *inputs, work, "-a_srs", "EPSG:25832")
    stages = {}
    for job, stage, *_ in map(bytes.split, plan[2].splitlines()):
        figures = time_process(program, "tile", "run", work, int(job), "--threads=1")[:2]
        stages.setdefault(int(stage) > 1, []).append(figures)
    merge = time_writer(output, program, "tile", "merge", *UNINDEXED, work)
    print_head(
        f"Step, for {millions} million points", "Processes", "Time in all", "Largest process"
    )
    for title, runs in [
        ("`plan`, from text", [plan]),
        ("Tiles, on one thread", stages[False]),
        ("Seams, on one thread", stages[True]),
        ("`merge`, to GeoPackage", [merge]),
    ]:
        print_row(
            title,
            len(runs),
            f"{sum(r[0] for r in runs):.1f} s",
            f"{max(r[1] for r in runs):.0f} MB",
        )
    stored = sum(path.stat().st_size for path in work.rglob("*"))
    print(
        f"\nThe folder has {stored / 1e9:.2f} GB, and the TIN {output.stat().st_size / 1e9:.2f} GB."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--millions", type=int, default=50, help="of points for the tiles")
    options = parser.parse_args()
    for measure, size in (growth, options.runs), (tiles, options.millions):
        with tempfile.TemporaryDirectory() as name:
            measure(options.build / "tinsmith", Path(name), size)


if __name__ == "__main__":
    main()
