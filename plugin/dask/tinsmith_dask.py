#!/usr/bin/python3
"""Usage: tinsmith-dask INPUT... OUTPUT [options]

Builds one TIN or one surface in tiles: plans here, runs the jobs on dask.distributed, and merges
here. OUTPUT is a TIN, a VRT over its parts, or a GeoTIFF. With --surface it is any raster, and a
VRT is a mosaic.

  --scheduler ADDRESS   a running scheduler, whose workers have tinsmith and share the work folder
                        (default: a cluster on this machine)
  --workers N           processes of that local cluster (default: one for each core)
  --workdir FOLDER      where the tiles go, and stay (default: a passing folder beside OUTPUT)
  --resume              go on with the plan in that folder, if inputs and options are the same
  --retries N           further tries of a job that fails, other than on its bounds (default: 2)
  --dashboard ADDRESS   serve the local cluster's dashboard at HOST:PORT (default: none)
  --threads N           threads of each job (default: 1)

It also takes the options of "tinsmith tile plan" and "tinsmith tile merge", and has their exit
codes. The local cluster reads the inputs in jobs; another does so with --defer.
"""
from __future__ import annotations

import contextlib
import glob
import json
import logging
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import uuid
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

OWN_ARITIES = dict(scheduler=1, workers=1, workdir=1, resume=0, retries=1, threads=1, dashboard=1)
ALIASES = {"of": "f", "quiet": "q", "h": "help"}
FAILED, WRONG_USAGE, OUT_OF_BOUNDS = 1, 2, 3
LOOPBACK = "127.0.0.1"
# The work is in other processes, so Dask's watch on its own only takes time from them.
IDLE_QUIETLY = {
    "distributed.admin.tick.interval": "1s",
    "distributed.worker.profile.enabled": False,
}
STEPS = "plan", "run", "merge"
RECORD = "request.json"
NO_PART_OF_A_PLAN = {"overwrite", "progress", "q", "config", "defer"}
LISTS = {"oo", "co", "lco", "layer", "domain", "breaklines", "domainlayer", "breaklineslayer"}
ABSENT_FROM_A_PLAN = dict(maxgap="0", maxcondition="0", besteffort="no", domain="auto")
Outcome = tuple[int, str]  # of a job: its exit code, and its error or else its notes


class Failure(Exception):
    """Its arguments are an exit code, and a message unless the program has printed one."""


@dataclass
class Request:
    operands: list[str] = field(default_factory=list)
    given: dict[str, str] = field(default_factory=dict)
    passed: dict[str, list[str]] = field(default_factory=lambda: {step: [] for step in STEPS})
    planning: dict[str, str] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)  # the files of the domain and the breaklines

    def count(self, name: str, default: int, least: int) -> int:
        text = self.given.get(name, str(default))
        if not text.isdecimal() or int(text) < least:
            raise Failure(WRONG_USAGE, f'--{name} takes a whole number from {least}, not "{text}"')
        return int(text)


def find_program(preferred: str) -> str:
    program = shutil.which(preferred) or shutil.which("tinsmith")
    if not program:
        raise Failure(FAILED, f"tinsmith is not on the PATH of {os.uname().nodename}")
    return program


def bare(flag: str) -> str:
    """The program minds neither dashes nor case."""
    name = re.sub("[-_]", "", flag).lower()
    return ALIASES.get(name, name)


def arities_of(program: str, step: str) -> dict[str, int]:
    """From the program's help, so that the two cannot drift apart."""
    listing = subprocess.check_output([program, "tile", step, "--help"], text=True)
    options = re.findall(r"^  (-\S+)((?: \S+)*)", listing, re.M)
    return {bare(flag): len(values.split()) for flag, values in options}


def parse(program: str, words: list[str]) -> Request:
    request = Request()
    steps = {step: arities_of(program, step) for step in request.passed}
    arities = {**steps["plan"], **steps["merge"], **OWN_ARITIES}
    while words:
        word, *words = words
        if word == "--":
            request.operands += words
            break
        if word == "-" or not word.startswith("-"):
            request.operands.append(word)
            continue
        flag, is_joined, value = word.partition("=")
        name = bare(flag)
        if name not in arities:
            raise Failure(WRONG_USAGE, f"{flag} is not an option; see tinsmith-dask --help")
        count = max(arities[name] - bool(is_joined), 0)
        count += name == "config" and "=" not in (value or "".join(words[:1]))
        if len(words) < count:
            raise Failure(WRONG_USAGE, f"{flag} needs a value")
        values, words = words[:count], words[count:]
        request.given[name] = value if is_joined else "".join(values[:1])
        if name in ("domain", "breaklines"):
            request.lines.append(request.given[name])
        if name in steps["plan"] and name not in {*OWN_ARITIES, *NO_PART_OF_A_PLAN}:
            said = [request.planning.get(name, "") if name in LISTS else "", value, *values]
            request.planning[name] = " ".join(filter(None, said)) or "YES"
        for step, known in steps.items():
            if name in known and name not in OWN_ARITIES and (step, name) != ("run", "progress"):
                request.passed[step] += [word, *values]
    return request


def call(command: list[str], **streams: Any) -> None:
    code = subprocess.run(command, **streams).returncode
    if code:
        raise Failure(code if code > 0 else FAILED, "")


def run_job(program: str, arguments: list[str], *needed: Outcome) -> Outcome:
    """On a worker. A job is skipped once it is done, so Dask may repeat it at will. Bounds that
    cannot be met would fail the same way again, so that is an outcome, not an exception."""
    if any(code for code, _ in needed):
        return max(needed)
    command = [find_program(program), "tile", "run", *arguments]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    said, _, error = done.stderr.partition("tinsmith: error: ")
    if done.returncode not in (0, OUT_OF_BOUNDS):
        message = error.strip() or f"job {arguments[-1]} was killed"
        raise Failure(max(done.returncode, FAILED), message)
    return done.returncode, error.strip() or re.sub(r".* is already done\n", "", said)


def connect(request: Request, stack: contextlib.ExitStack) -> Any:
    import dask
    import distributed

    place = request.given.get("scheduler")
    if not place:
        stack.enter_context(dask.config.set(IDLE_QUIETLY))
        cluster = distributed.LocalCluster(
            n_workers=request.count("workers", len(os.sched_getaffinity(0)), 1),
            threads_per_worker=1,
            host=LOOPBACK,
            # Even with no dashboard, each serves HTTP, and by default on every interface.
            dashboard_address=request.given.get("dashboard", f"{LOOPBACK}:0"),
            worker_dashboard_address=f"{LOOPBACK}:0",
            scheduler_kwargs={"dashboard": "dashboard" in request.given},
            local_directory=stack.enter_context(tempfile.TemporaryDirectory()),
            silence_logs=logging.ERROR,
        )
        place = stack.enter_context(cluster)
    return stack.enter_context(distributed.Client(place))


def await_jobs(request: Request, futures: list[Any]) -> None:
    import distributed

    if "progress" in request.given or (sys.stderr.isatty() and "q" not in request.given):
        with contextlib.redirect_stdout(sys.stderr):
            distributed.progress(futures, notebook=False)
        print(file=sys.stderr)
    try:
        for future in distributed.as_completed(futures):
            code, said = future.result()
            if code:
                raise Failure(code, said)
            sys.stderr.write(said)
    except distributed.KilledWorker as error:
        raise Failure(FAILED, str(error)) from None


def run_jobs(program: str, request: Request, folder: Path) -> None:
    """In a deferred plan, the last job of the list makes it longer."""
    options = [*request.passed["run"], f"--threads={request.count('threads', 1, 0)}", "--"]
    with contextlib.ExitStack() as stack:
        client = connect(request, stack)
        futures: dict[str, Any] = {}
        token = uuid.uuid4().hex
        while lines := (folder / "jobs.txt").read_text().splitlines()[len(futures):]:
            for job, stage, *needs in map(str.split, lines):
                futures[job] = client.submit(
                    run_job, program, [*options, str(folder), job], *(futures[n] for n in needs),
                    key=(f"stage{stage}-{token}", int(job)), retries=request.count("retries", 2, 0),
                )
            await_jobs(request, [*futures.values()][-len(lines):])


def check_output(merge: list[str]) -> None:
    """Merging looks at its options and its output first, and so can refuse them before the work."""
    done = subprocess.run(merge, capture_output=True, text=True)
    if not re.search(r"job \d+ is not done", done.stderr):
        sys.stderr.write(done.stderr)
        raise Failure(done.returncode or FAILED, "")


def implied_options(request: Request) -> list[str]:
    """The jobs make what OUTPUT is to hold, and read the inputs where they are sure to see them."""
    *inputs, output = request.operands
    kind = (request.given.get("f") or Path(output).suffix[1:]).lower()
    product = "parts" if kind in ("vrt", "ogr_vrt") else "tin"
    if "surface" in request.given or kind in ("tif", "tiff", "gtiff", "cog"):
        product = "surface"
    # A name such as /dev/stdin means another file in a job.
    are_files = all(
        (os.path.isfile(path) or os.path.isdir(path)) and not path.startswith(("/dev/", "/proc/"))
        for path in inputs
    )
    defers = are_files and "scheduler" not in request.given
    return [f"--make={product}"] * ("make" not in request.given) + ["--defer"] * defers


def stamps_of(request: Request) -> dict[str, list[int]]:
    """The size and time of each input that is there, and of the files that belong to it."""
    found = []
    for path in map(Path, request.operands[:-1] + request.lines):
        if os.path.isdir(path):
            found += sorted(path.iterdir())
        elif os.path.isfile(path):
            sides = [".prj", ".dbf"] if path.suffix.lower() == ".shp" else [".prj"]
            beside = path.parent.glob(glob.escape(path.stem) + ".*")
            found += [path, *(side for side in beside if side.suffix.lower() in sides)]
    return {str(p.resolve()): [p.stat().st_size, p.stat().st_mtime_ns] for p in found}


def same_value(one: str, other: str) -> bool:
    try:
        return float(one) == float(other)
    except ValueError:
        return one in (other, os.path.realpath(other))


def change_since_plan(request: Request, folder: Path) -> str:
    """Empty if there is none. Options that are left out, and inputs that are gone, are none."""
    inputs, plan = request.operands[:-1], folder / "plan.txt"
    lines = os.fsdecode(plan.read_bytes()).splitlines()
    pairs = [line.removeprefix("TINSMITH_").partition("=")[::2] for line in lines]
    planned = [re.sub(r"\\(.)", r"\1", v.partition(" ")[2]) for k, v in pairs if k == "INPUT"]
    if len(planned) != len(inputs) or any(
        old not in (new, os.path.realpath(new)) for old, new in zip(planned, inputs)
    ):
        return "it was made from other inputs"
    record = json.loads((folder / RECORD).read_text()) if (folder / RECORD).exists() else {}
    if record.get("plan") != lines:  # "tinsmith tile plan" alone leaves no record
        record = {}
    for path, stamp in stamps_of(request).items():
        if record["files"].get(path) != stamp if record else stamp[1] > plan.stat().st_mtime_ns:
            return f"{path} has changed since"
    known = {**ABSENT_FROM_A_PLAN, **{bare(k): v for k, v in pairs}, **record.get("options", {})}
    for name, value in request.planning.items():
        said = known.get(name, "")
        if (record or name in known) and not same_value(said, value):
            return f"it was not made with {name} = {value}"
    return ""


def build(program: str, request: Request, folder: Path) -> None:
    *inputs, output = request.operands
    merge = [program, "tile", "merge", *request.passed["merge"], "--", str(folder), output]
    resumes = "resume" in request.given and (folder / "jobs.txt").exists()
    change = change_since_plan(request, folder) if resumes else ""
    if change and "overwrite" not in request.given:
        advice = "-overwrite plans again"
        raise Failure(WRONG_USAGE, f"the plan in {folder} cannot be resumed: {change}; {advice}")
    if change or not resumes:
        record: dict[str, Any] = {"files": stamps_of(request), "options": request.planning}
        options = [*request.passed["plan"], *implied_options(request)]
        call([program, "tile", "plan", *options, "--", *inputs, str(folder)],
             stdout=subprocess.DEVNULL)
        record["plan"] = os.fsdecode((folder / "plan.txt").read_bytes()).splitlines()
        (folder / RECORD).write_text(json.dumps(record))
        check_output(merge)
    run_jobs(program, request, folder)
    call(merge)


def run(words: list[str]) -> None:
    program = find_program(str(Path(__file__).resolve().with_name("tinsmith")))
    request = parse(program, words)
    if "help" in request.given:
        print(__doc__, end="")
        return
    if "version" in request.given:
        call([program, "--version"])
        return
    if len(request.operands) < 2:
        raise Failure(WRONG_USAGE, "it needs INPUT... OUTPUT; see tinsmith-dask --help")
    for name, least in ("workers", 1), ("retries", 0), ("threads", 0):
        request.count(name, least, least)
    import distributed  # noqa: F401 (if it is missing, that shows before the planning)

    if "workdir" in request.given:
        build(program, request, Path(request.given["workdir"]).absolute())
        return
    beside = Path(request.operands[-1]).absolute().parent
    with tempfile.TemporaryDirectory(
        prefix=".tinsmith-", dir=beside if beside.is_dir() else None, ignore_cleanup_errors=True
    ) as folder:
        build(program, request, Path(folder))


def main() -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        run(sys.argv[1:])
        return 0
    except Failure as failure:
        code, message = failure.args
    except ModuleNotFoundError as error:
        code, message = FAILED, f"{error}; on Debian, install python3-distributed"
    except OSError as error:
        code, message = FAILED, str(error)
    except KeyboardInterrupt:
        code, message = 128 + signal.SIGINT, "cancelled"
    if message:
        print(f"tinsmith-dask: error: {message}", file=sys.stderr)
    return code


if __name__ == "__main__":
    sys.exit(main())
