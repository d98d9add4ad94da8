"""Prints, as Markdown, what a TIN and a surface from LAS tiles take on a local Dask cluster that
loses a worker, what that means for ten billion points, and how near the seams are to one fit."""
import argparse
import contextlib
import json
import math
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import psutil
from measure import print_head, print_row

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
import lidar_files  # noqa: E402
from support import write_layer  # noqa: E402
from tiling import CRS, cells, rms, seams_of, spell  # noqa: E402

MILLION = 1_000_000
NOISE = 0.03
LINE_SPACING = 500
LARGE, MANY_WORKERS = 10_000 * MILLION, 100
# Down the tree, seams halve in length every other stage: 1 + 1/2 + 1/2 + 1/4 + 1/4 + ...
LONGEST_CHAIN = 3
SERIAL = "`plan`", "CRS and lines", "Cutting", "Last seam", "`merge`, to two VRTs"


def ground(xy):
    x, y = xy.T
    hills = 50 * np.sin(x / 900) * np.cos(y / 700) + 4 * np.sin(x / 61 + y / 47) * np.cos(y / 83)
    return 300 + hills + 0.3 * np.sin(x / 5.3) * np.sin(y / 6.1 + x / 17)


def write_survey(folder, count):
    """A point to the square metre in files of a million or so, a domain with a lake, and winding
    breaklines. Returns them as arguments."""
    side, across = math.sqrt(count), math.ceil(math.sqrt(count / MILLION) - 0.1)
    (folder / "las").mkdir(parents=True)
    for i in range(across**2):
        random = np.random.default_rng(i)
        own = count // across**2 + (i < count % across**2)
        xy = ((random.random((own, 2)) + divmod(i, across)) * side / across).round(2)
        z = ground(xy) + random.normal(0, NOISE, own) - lidar_files.OFFSET[2]
        records = lidar_files.records(1, (np.column_stack([xy, z]) / lidar_files.SCALE).round())
        (folder / "las" / f"{i}.las").write_bytes(lidar_files.las(records))
    turn = np.exp(2j * np.pi * (np.arange(2001) % 2000) / 2000)
    shore = turn / (turn.real**20 + turn.imag**20) ** (1 / 20) * (0.495 + 0.003 * (turn**23).imag)
    lake = 0.02j + turn[::10] * (0.05 + 0.005 * (turn[::10] ** 5).real)
    rings = [spell(side * (0.5 + np.column_stack([r.real, r.imag]))) for r in (shore, lake)]
    write_layer(folder / "domain.gpkg", ["POLYGON ({},{})".format(*rings)])
    along = np.arange(0.08 * side, 0.92 * side, 12)
    courses = [
        np.column_stack([along, y + 30 * np.sin(along / 150 + y)])
        for y in np.arange(0.12 * side, 0.9 * side, LINE_SPACING)
        if abs(y - 0.52 * side) > 0.06 * side + 40
    ]
    write_layer(folder / "lines.gpkg", [f"LINESTRING Z {spell(c, ground(c))}" for c in courses])
    lines = [f"--domain={folder}/domain.gpkg", f"--breaklines={folder}/lines.gpkg"]
    return [folder / "las", CRS, *lines]


def install_timed(build, folder):
    """The driver, beside a program that logs each call's processor time, memory and arguments."""
    timed = ["/usr/bin/time", "-a", "-o", folder / "log", "-f", "%U %S %M %C", build / "tinsmith"]
    (folder / "tinsmith").write_text(f'#!/bin/sh\nexec {shlex.join(map(str, timed))} "$@"\n')
    (folder / "tinsmith").chmod(0o755)
    return shutil.copy(build / "tinsmith-dask", folder)


def peak_of(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def watch(command, work):
    """Kills a worker and its job once two tiles are done. Returns the most memory of any worker
    itself, and the processor time of the driver, which holds the scheduler."""
    memory, seconds, killed = 0, 0, []
    driver = psutil.Popen(list(map(str, command)), stdout=sys.stderr)
    while driver.poll() is None:
        with contextlib.suppress(psutil.Error, OSError, IndexError):
            seconds = sum(driver.cpu_times()[:2])
            for worker in driver.children():
                if "spawn_main" not in " ".join(worker.cmdline()):
                    continue
                memory = max(memory, peak_of(worker))
                job = worker.children(recursive=True)
                if job and not killed and len([*work.glob("tiles/*.result")]) >= 2:
                    killed = [worker, *job]
                    for process in killed:
                        process.kill()
        time.sleep(0.25)
    if driver.returncode != 0 or not killed:
        sys.exit("the run failed, or was over before a worker could be killed")
    return memory, seconds


def titles_of_jobs(work):
    """By number. Each job has left one file of its kind."""
    def count(kind):
        return len([*work.glob(f"tiles/*.{kind}")])

    tiles = (count("result") + 1) // 2
    kinds = [("Reading", count("read")), (SERIAL[1], 1), ("Sorting", count("index"))]
    kinds += [(SERIAL[2], 1), ("Tiles", tiles), ("Seams", tiles - 2), (SERIAL[3], 1)]
    kinds += [("Checking and writing parts", count("part")), ("Pilot fits", count("pilot"))]
    kinds += [("Fits", count("fit")), ("Blending and writing rasters", count("blend"))]
    return [None] + [title for title, jobs in kinds for _ in range(jobs)]


def read_log(path, work):
    """The seconds and MB of each process, by step."""
    titles = titles_of_jobs(work)
    steps = {title: [] for title in [SERIAL[0], *titles[1:], SERIAL[4]]}
    for words in map(str.split, path.read_text().splitlines()):
        if "tile" in words and "--help" not in words:
            step = words[words.index("tile") + 1]
            title = titles[int(words[-1])] if step == "run" else SERIAL[4 * (step == "merge")]
            steps[title].append((float(words[0]) + float(words[1]), int(words[2]) * 1024 / 1e6))
    return steps


def on_paper(seconds, growth):
    """Hours on many workers. What is not a seam or a pilot grows with the number of points."""
    hours = defaultdict(float)
    for title, spent in seconds.items():
        if title == SERIAL[3]:
            hours["The longest chain of seams"] += LONGEST_CHAIN * spent * growth**0.5 / 3600
        elif title in SERIAL:
            hours["The other serial steps"] += spent * growth / 3600
        else:
            is_tin = title not in ("Pilot fits", "Fits", "Blending and writing rasters")
            share = 1 / 5 if title == "Pilot fits" else growth / MANY_WORKERS
            hours["Jobs for the TIN" if is_tin else "Jobs for the surface"] += spent * share / 3600
    return hours


def print_costs(steps, scheduler, count):
    seconds = {title: sum(s for s, _ in runs) for title, runs in steps.items()}
    print_head(f"Step, for {count / MILLION:g} million points", "Processes", "Time", "Largest")
    for title, runs in steps.items():
        largest = max((megabytes for _, megabytes in runs), default=0)
        print_row(title, len(runs), f"{seconds[title]:.1f} s", f"{largest:.0f} MB")
    total, serial = sum(seconds.values()), sum(seconds[title] for title in SERIAL)
    of_tin = sum(seconds.values()) - sum([*seconds.values()][-4:-1])
    print(f"\nOf {total:.0f} s, {serial:.1f} s are serial: {serial / total:.2%}, or "
          f"{serial / of_tin:.2%} of the TIN alone. With the scheduler's {scheduler:.0f} s it is "
          f"{(serial + scheduler) / (total + scheduler):.2%}.")
    hours = on_paper(seconds, LARGE / count)
    print_head(f"Ten billion points on {MANY_WORKERS} workers, on paper", "Minutes")
    for title, spent in [*hours.items(), ("In all", sum(hours.values()))]:
        print_row(title, f"{60 * spent:.0f}")


def size_of(*folders):
    return sum(path.stat().st_size for folder in folders for path in folder.rglob("*")) / 1e9


def whole_run(build, folder, count):
    survey, work = write_survey(folder, count), folder / "work"
    planning = ["--make=parts,surface", "-tr", 1, 1, "-ot=Float32", "--workers=2"]
    planning += ["--subdivisions=2"]  # the costlier case, which rough ground needs
    planning += [f"--tile-samples={min(2 * MILLION, count // 8)}", f"--workdir={work}"]
    driver = [sys.executable, install_timed(build, folder), *survey, *planning, folder / "tin.vrt"]
    worker, scheduler = watch(driver, work)
    merge = [folder / "tinsmith", "tile", "merge", work, folder / "dem.vrt", "--surface"]
    subprocess.run(merge, check=True, stdout=sys.stderr)
    steps = read_log(folder / "log", work)
    print_costs(steps, scheduler, count)
    job = max(megabytes for runs in steps.values() for _, megabytes in runs)
    print(f"\nOne worker was killed. A worker with its job took at most {worker + job:.0f} MB, of "
          f"which Dask {worker:.0f} MB. The folder has {size_of(work):.1f} GB, of which the parts "
          f"and rasters {size_of(folder / 'tin.parts', folder / 'dem.parts'):.1f} GB.", flush=True)
    verify = [folder / "tinsmith", "verify", folder / "tin.vrt", folder / "las", "--json"]
    found = json.loads(subprocess.check_output(verify))
    user, system, memory = map(float, (folder / "log").read_text().splitlines()[-1].split()[:3])
    print(f"`verify` passes {found['mesh']['triangles']:,} triangles over {found['sites']:,} "
          f"sites, in {user + system:.0f} s and {memory * 1024 / 1e9:.1f} GB.")


def seams(build, folder, count):
    def run(*arguments):
        subprocess.run([build / "tinsmith", *map(str, arguments), "-q"], check=True)

    side = math.ceil(math.sqrt(count))
    west, south = lidar_files.OFFSET[:2]
    grid = ["-tr", 1, 1, "-te", west, south, west + side, south + side]
    survey, work = [*write_survey(folder, count), *grid], folder / "work"
    y, x = np.mgrid[side - 0.5:0:-1, 0.5:side]
    truth = ground(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)

    def written(name, *command):
        run(*command, folder / name, "-overwrite", "--report", folder / "report.json")
        report = json.loads((folder / "report.json").read_text())
        return cells(f"{folder}/{name}"), report["surface"]

    def describe(values, surface):
        errors = surface["expected_rmse"], rms(values - truth)
        return surface["smoothing"], *(f"{1000 * error:.1f} mm" for error in errors)

    whole, chosen = written("whole.tif", "fit", *survey)
    errors = "Smoothing", "Stated error", "True error"
    print_head(f"{count:,} points", *errors, "Seams, RMS", "Seams, largest", "Elsewhere, RMS")
    print_row("One fit", *describe(whole, chosen), "", "", "")
    alike = [f"--{name}={chosen[name]}" for name in ("smoothing", "tension", "subdivisions")]
    for title, options in ("Mosaic, with that fit's choices", alike), ("Mosaic, with its own", []):
        run("tile", "plan", *survey, work, "--make=surface", *options, "-overwrite")
        run("tile", "run", work)
        mosaic, surface = written("dem.vrt", "tile", "merge", work)
        off = abs(mosaic - whole) / surface["expected_rmse"]
        at_seam = seams_of(f"{folder}/dem.vrt")
        shares = rms(off[at_seam]), np.nanmax(off[at_seam]), rms(off[~at_seam])
        print_row(title, *describe(mosaic, surface), *(f"{share:.3f}" for share in shares))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--millions", type=float, default=50, help="on Dask; 0 leaves that out")
    parser.add_argument("--seam-millions", type=float, default=1, help="likewise, for the seams")
    options = parser.parse_args()
    for measure, millions in (whole_run, options.millions), (seams, options.seam_millions):
        with tempfile.TemporaryDirectory() as name:
            if millions > 0:
                measure(options.build.resolve(), Path(name), round(millions * MILLION))


if __name__ == "__main__":
    main()
