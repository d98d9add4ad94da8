"""Whether each triangle's sites determine a polynomial, and that polynomial."""
import json
import subprocess
import sys
from math import comb

import numpy as np
import pytest
from support import ROOT, features, layer_names, refused, run, scatter, write_csv


def quadratic(x, y):
    return 5 + x / 7 - y / 3 + x * y / 900 + x * x / 2000


SMOOTH = [(x, y, quadratic(x, y)) for x, y, _ in scatter(400, (0, 0))]


def collocation(sites, n):
    b1, b2, b3 = np.array([[s["b1"], s["b2"], s["b3"]] for s in sites]).T
    return np.column_stack(
        [
            comb(n, i) * comb(n - i, j) * b1**i * b2**j * b3 ** (n - i - j)
            for i in range(n, -1, -1)
            for j in range(n - i, -1, -1)
        ]
    )


def sample_script(name, *arguments):
    return subprocess.check_output([sys.executable, ROOT / "samples" / name, *map(str, arguments)])


@pytest.mark.parametrize("degree", [1, 3, 5])
def test_conditions_and_patches_agree_with_numpy(degree):
    run(
        "build",
        write_csv(points=scatter(600)),
        "tin.gpkg",
        "--fit-degree",
        degree,
        "--layers",
        "all",
    )
    samples = features("tin.gpkg", "samples")
    for triangle, patch in zip(features("tin.gpkg", "triangles"), features("tin.gpkg", "patches")):
        sites = [s for s in samples if s["tri_id"] == triangle["tri_id"]]
        conditions = [np.linalg.cond(collocation(sites, n)) for n in range(degree + 1)]
        assert min(triangle["fit_cond"], 1e6) == pytest.approx(min(conditions[-1], 1e6), rel=0.01)
        n = max(n for n, condition in enumerate(conditions) if condition <= 1e4)
        assert triangle["fit_deg"] == patch["fit_deg"] == n
        best = np.linalg.lstsq(collocation(sites, n), [s["points"][0][2] for s in sites], None)[0]
        stored = [value for name, value in patch.items() if name.startswith("c")]
        assert len(stored) == comb(degree + 2, 2) and stored.count(None) == len(stored) - len(best)
        assert np.allclose(stored[: len(best)], best, rtol=0, atol=1e-6 * abs(best).max())


def test_condition_can_be_a_promise():
    run("build", write_csv(points=scatter(2000)), "tin.shp", "--max-condition", 300)
    assert max(t["fit_cond"] for t in features("tin.shp")) <= 300
    assert (
        json.loads(run("verify", "tin.shp", "in.csv", "--json").stdout)["options"]["max_condition"]
        == 300
    )
    run("verify", "tin.shp", "in.csv", "--max-condition", 20, code=3, says="near")


def test_two_tracks_determine_no_cubic():
    write_csv(points=[(i // 2, 50 * (i % 2), i) for i in range(200)])
    refused("in.csv", "tin.gpkg", "--max-condition", 1000, code=3, says="near")
    run("build", "in.csv", "tin.gpkg")
    assert all(t["fit_deg"] < 3 and t["fit_cond"] > 1e4 for t in features("tin.gpkg"))


def test_only_build_has_patches():
    run("triangulate", write_csv(), "tin.gpkg", "--layers", "patches", code=2, says="only build")
    run("triangulate", "in.csv", "tin.gpkg", "--layers", "all")
    assert "voronoi" in layer_names("tin.gpkg") and "patches" not in layer_names("tin.gpkg")


@pytest.mark.parametrize(
    "output, patches", [("tin.gpkg", "tin.gpkg"), ("tin.shp", "tin_patches.shp")]
)
def test_sample_script_evaluates_patches(output, patches):
    run("build", write_csv(points=SMOOTH), output, "--layers", "patches")
    assert float(sample_script("evaluate_patches.py", patches, 400, 630)) == pytest.approx(
        quadratic(400, 630)
    )


def test_sample_script_fits_its_own_spline():
    run("build", write_csv(points=SMOOTH), "tin.gpkg", "--layers", "samples")
    assert float(sample_script("fit_own_spline.py", "tin.gpkg").split()[1]) < 1e-6
