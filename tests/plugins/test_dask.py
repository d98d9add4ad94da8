"""tinsmith-dask, on its own cluster and on a real scheduler. All listen on loopback only."""
import contextlib
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from hosts import BUILD, SAMPLES, call
from osgeo import gdal
from support import ENVIRONMENT, PROGRAM, features, layer_names, run, scatter, write_csv
from tiling import CRS, save, tiled, valley, write_domain

DASK = BUILD / "tinsmith-dask"


def dask(*arguments, **expected):
    return call(DASK, *arguments, env=ENVIRONMENT, **expected)


def by_hand(*options):
    run("tile", "plan", *options, "by-hand")
    run("tile", "run", "by-hand")
    run("tile", "merge", "by-hand", "expected.gpkg")
    return features("expected.gpkg")


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_local_cluster_gives_the_programs_mesh():
    planning = ["--tile-samples", 1500, SAMPLES, "-spat", 0, 0, 1e7, 4.06e6, "--min-samples=6"]
    done = dask(*planning, "--layers", "edges", "tin.gpkg", "--workers=2", "-progress")
    assert "every promise holds" in done.stdout and "100% Completed" in done.stderr
    assert os.listdir() == ["tin.gpkg"]
    assert layer_names("tin.gpkg") == ["edges", "triangles"]
    assert features("tin.gpkg", "triangles") == by_hand(*planning)


def test_parts_and_a_mosaic_are_the_programs_too():
    points = valley(4000, noise=0.05)
    inputs = [save(points[i::2], f"{i}.csv") for i in range(2)]
    planning = [*inputs, "--tile-samples=1500", "--domain", write_domain(), CRS]
    dask(*planning, "tin.vrt", "--workers=2", "--workdir=work", says="outside the domain")
    assert Path("work/tiles/1.part").is_dir() and "DEFER=YES" in Path("work/plan.txt").read_text()
    assert features("tin.vrt") == by_hand(*planning)
    Path("domain.gpkg").touch()
    dask(*planning, "new.vrt", "--workdir=work", "--resume", code=2, says="domain.gpkg has changed")
    dask(*planning, "dem.vrt", "--surface", "-tr", 10, 10, "--workers=2")
    tiled(*planning, "-tr", 10, 10, output="dem.tif")
    mosaic, raster = gdal.Open("dem.vrt"), gdal.Open("dem.tif")
    assert len(mosaic.GetFileList()) > 2 and mosaic.ReadRaster() == raster.ReadRaster()


def test_failures_keep_their_exit_codes_and_leave_nothing():
    dask(SAMPLES, "tin.gpkg", "--nonsense", code=2, says="not an option")
    dask(SAMPLES, "tin.gpkg", "--workers=0", code=2, says="--workers")
    dask("missing.csv", "tin.gpkg", code=1, says="missing.csv")
    dask(SAMPLES, "tin.nonsense", code=2, says="does not tell the format")
    tight = ["--tile-samples=3000", "--max-degree=3", "--retries=0", "--workers=1"]
    dask(SAMPLES, "tin.gpkg", *tight, code=3, says="the bounds cannot be met")
    assert not os.listdir()


def test_the_local_cluster_listens_on_loopback_only():
    command = [DASK, write_csv(points=scatter(20_000)), "tin.gpkg", "--tile-samples=2000", "-q"]
    hosts = set()
    with subprocess.Popen([*command, "--workers=1"], env=ENVIRONMENT) as driver:
        while driver.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = psutil.Process(driver.pid)
                for process in [family, *family.children(recursive=True)]:
                    hosts |= {c.laddr.ip for c in process.connections() if c.status == "LISTEN"}
            time.sleep(0.05)
    assert driver.returncode == 0 and hosts == {"127.0.0.1"}


@pytest.mark.parametrize("planner", [dask, run])
def test_resume_refuses_other_inputs_and_options(planner):
    common = [write_csv(points=scatter(900)), "--tile-samples=500", "--min-samples=6"]
    resume = ["tin.gpkg", "--workdir=work", "--resume", "--workers=1"]
    if planner is dask:
        dask(*common, *resume)
        Path("tin.gpkg").unlink()
        dask(*common, "-where", "z > 0", *resume, code=2, says="where = z > 0")
    else:
        run("tile", "plan", *common, "work")
    dask("in.csv", "--min-samples=7", *resume, code=2, says="minsamples = 7")
    dask("in.csv", "--max-gap=90", *resume, code=2, says="maxgap = 90")
    dask(write_csv("other.csv"), *resume, code=2, says="other inputs")
    write_csv(points=scatter(800))
    dask(*common, *resume, code=2, says="in.csv has changed")
    assert "800 sites" in dask(*common, *resume, "-overwrite").stdout


def test_bounds_that_cannot_be_met_are_not_tried_again():
    Path("tinsmith").write_text(f'#!/bin/sh\necho "$*" >> {Path.cwd()}/log\nexec {PROGRAM} "$@"\n')
    Path("tinsmith").chmod(0o755)
    arguments = [write_csv(points=scatter(3000)), "tin.gpkg", "--max-condition=2", "--workers=1"]
    call(shutil.copy(DASK, Path.cwd()), *arguments, env=ENVIRONMENT, code=3)
    jobs = [line for line in Path("log").read_text().splitlines() if "--threads" in line]
    assert [line.split()[-1] for line in jobs] == list("12345")


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler's address, and its two workers."""
    home = tmp_path_factory.mktemp("cluster")
    started = []

    def start(module, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.{module}", "--host=127.0.0.1",
                   "--no-dashboard", "--dashboard-address=127.0.0.1:0", *arguments]
        started.append(subprocess.Popen(command, cwd=home, env=ENVIRONMENT, start_new_session=True))

    try:
        start("dask_scheduler", "--port=0", "--scheduler-file=scheduler.json")
        for _ in range(2):
            start("dask_worker", "--scheduler-file=scheduler.json", "--nthreads=1", "--no-nanny",
                  "--local-directory=.")
        from distributed import Client

        with Client(scheduler_file=str(home / "scheduler.json"), timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address, started[1:]
    finally:
        for process in started:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def runs_a_job(worker):
    lists = Path(f"/proc/{worker.pid}/task").glob("*/children")
    return any(children.read_text() for children in lists)


def test_a_worker_that_is_killed_changes_nothing(cluster):
    address, workers = cluster
    planning = [write_csv(points=scatter(60_000)), "--tile-samples=4000"]
    command = [DASK, *planning, "tin.gpkg", "--scheduler", address, "--workdir=work"]
    with subprocess.Popen(command, env=ENVIRONMENT) as driver:
        wait_for(lambda: len(list(Path("work").glob("tiles/*.result"))) >= 3)
        wait_for(lambda: runs_a_job(workers[0]))
        os.killpg(workers[0].pid, signal.SIGKILL)
        assert not Path("work/tiles/29.result").exists()
        assert driver.wait(300) == 0
    assert features("tin.gpkg") == by_hand(*planning)
    Path("work/tiles/29.result").unlink()
    Path("in.csv").unlink()
    dask("in.csv", "again.gpkg", "--scheduler", address, "--workdir=work", "--resume")
    assert features("again.gpkg") == features("tin.gpkg")
