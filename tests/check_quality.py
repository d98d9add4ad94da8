"""Holds the default mesh of a large real data set to its quality figures.

check_quality.py TIN VERDICT INFO, where the last two are the JSON of the judge and of `info`.
"""
import json
import sys
from pathlib import Path

from osgeo import ogr

ogr.UseExceptions()


def shortfalls(tin: str, verdict: dict[str, float], info: dict[str, float]) -> list[str]:
    dataset = ogr.Open(tin)
    heights = [z for triangle in dataset.GetLayer(0)
               for _, _, z in triangle.geometry().GetGeometryRef(0).GetPoints()]
    slack = (info["z_max"] - info["z_min"]) / 10
    aims = {
        "at most 0.1 % of edges not Delaunay": verdict["non_delaunay_percent"] <= 0.1,
        "at most 2 % of triangles under 20 degrees": verdict["under_20_percent"] <= 2,
        "a median smallest angle of 40 degrees": verdict["angle_median"] >= 40,
        "at most 20 sites a triangle on average": verdict["samples_mean"] <= 20,
        "an area within 2 % of the hull's": abs(verdict["area_over_hull"] - 1) <= 0.02,
        "heights near the samples' range":
            info["z_min"] - slack <= min(heights) and max(heights) <= info["z_max"] + slack,
    }
    return [aim for aim, is_met in aims.items() if not is_met]


if __name__ == "__main__":
    judged, read = (json.loads(Path(path).read_text()) for path in sys.argv[2:4])
    missed = shortfalls(sys.argv[1], judged, read) if judged["sites"] > 5000 else []
    sys.exit("missed: " + "; ".join(missed) if missed else 0)
