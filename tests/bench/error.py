"""Sets `triangulate --max-error` beside Delatin, on Matplotlib's Jacksboro elevation model."""
import json
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.cbook import get_sample_data
from measure import in_turns, print_head, print_row, time_inside
from osgeo import gdal

RUNS = 5


def save_model(folder):
    heights = np.load(get_sample_data("jacksboro_fault_dem.npz", asfileobj=False))["elevation"]
    rows, columns = heights.shape
    heights.astype(np.float32).tofile(folder / "heights")
    driver = gdal.GetDriverByName("GTiff")
    raster = driver.Create(str(folder / "model.tif"), columns, rows, 1, gdal.GDT_Float32)
    raster.SetGeoTransform((0, 1, 0, rows, 0, -1))
    raster.GetRasterBand(1).WriteArray(heights)
    return columns, rows


def run_peer(folder, size, error):
    command = ["node", folder / "delatin.mjs", folder / "heights", *size, error, folder / "mesh"]
    seconds, _ = time_inside(*command)
    corners = np.fromfile(folder / "mesh").view(complex).reshape(-1, 3)
    angles = abs(np.angle((np.roll(corners, 1, 1) - corners) / (np.roll(corners, 2, 1) - corners)))
    return len(np.unique(corners)), np.mean(angles.min(1) < np.radians(10)), seconds


def run_own(program, folder, error, degree):
    options = ["--max-error", error, "--max-degree", degree, "--report", folder / "report.json"]
    command = [program, "triangulate", folder / "model.tif", folder / "tin.ply", "-overwrite"]
    subprocess.run([*map(str, command + options)], check=True, capture_output=True)
    report = json.loads((folder / "report.json").read_text())
    mesh, seconds = report["mesh"], report["seconds"]
    meshing = sum(seconds[stage] for stage in ("sort", "triangulate", "thin"))
    return mesh["vertices"], mesh["triangles_under_10"] / mesh["triangles"], meshing


def main(build):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        size = save_model(folder)
        install = ["npm", "install", "--silent", "--prefix", name, "delatin@0.2.0"]
        subprocess.run(install, check=True)
        shutil.copy(Path(__file__).with_name("delatin.mjs"), folder)
        print_head("Error, m", "Method", "Vertices", "Fewer", "Under 10°", "Seconds")
        for error in (1, 5, 10, 20):
            own = partial(run_own, Path(build) / "tinsmith", folder, error)
            tasks = [partial(run_peer, folder, size, error), partial(own, 8), partial(own, 0)]
            results = in_turns(RUNS, tasks)
            titles = ["Delatin", "degree 8", "no degree"]
            for title, (vertices, thin, seconds) in zip(titles, results):
                fewer = f"{1 - vertices / results[0][0]:.0%}" if title != "Delatin" else ""
                print_row(error, title, f"{vertices:,}", fewer, f"{thin:.1%}", f"{seconds:.2f}")


if __name__ == "__main__":
    main(sys.argv[1])
