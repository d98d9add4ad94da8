"""The provider inside qgis_process, installed from its zip."""
import json
from pathlib import Path

import pytest
from hosts import (LONLAT, QGIS_PROCESS, SAMPLES, call, cells_of, enable_plugin, from_program,
                   qgis_environment, qgis_process, unpack_plugin)
from support import PROGRAM, features, layer_names, run


def new_profile(home, **more):
    unpack_plugin(home)
    return enable_plugin(qgis_environment(home, **more))


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return new_profile(tmp_path_factory.mktemp("profile"))


def test_build_gives_the_programs_triangles(profile):
    done = qgis_process(
        profile, "build", f"INPUT={LONLAT}", "OUTPUT=tin.gpkg", "MIN_SAMPLES=6", "ZFIELD=elev",
        "T_SRS=EPSG:26916", "DUPLICATES=max", "LAYERS=edges", "LAYERS=samples", "REPORT=run.json",
    )
    expected = from_program(LONLAT, "--min-samples=6", "-zfield=elev", "-t_srs=EPSG:26916")
    assert features("tin.gpkg", "triangles") == expected
    assert layer_names("tin.gpkg") == ["edges", "samples", "triangles"]
    assert done["results"] == {
        "OUTPUT": "tin.gpkg",
        "EDGES": "tin.gpkg|layername=edges",
        "SAMPLES": "tin.gpkg|layername=samples",
        "REPORT": "run.json",
    }
    assert json.loads(Path("run.json").read_text())["options"]["duplicates"] == "max"


def test_triangulate_and_verify(profile):
    outputs = ["OUTPUT=tin.shp", "LAYERS=edges,voronoi"]
    qgis_process(profile, "triangulate", f"INPUT={SAMPLES}", *outputs)
    expected = from_program(SAMPLES, command="triangulate")
    corners = [[set(row["points"]) for row in rows] for rows in (features("tin.shp"), expected)]
    assert corners[0] == corners[1]
    assert Path("tin_edges.shp").exists() and Path("tin_voronoi.shp").exists()
    inputs = ["TIN=tin.shp", f"INPUT={SAMPLES}"]
    assert qgis_process(profile, "verify", *inputs)["results"] == {"PASSED": True, "FAULTS": ""}
    broken = qgis_process(profile, "verify", *inputs, "MAX_DEGREE=6")["results"]
    assert broken["PASSED"] is False and "the first near" in broken["FAULTS"]


def test_fit_gives_the_programs_raster(profile):
    qgis_process(profile, "fit", f"INPUT={LONLAT}", "OUTPUT=dem.tif", "TR=500", "T_SRS=EPSG:26916")
    run("fit", LONLAT, "expected.tif", "-tr", 500, 500, "-t_srs=EPSG:26916")
    assert cells_of("dem.tif") == cells_of("expected.tif")


def test_a_failure_is_one(profile):
    command = [QGIS_PROCESS, "run", "tinsmith:build", "--", f"INPUT={SAMPLES}", "OUTPUT=tin.gpkg"]
    call(*command, "MAX_DEGREE=2", env=profile, code=1, says="the bounds cannot be met")
    assert not list(Path().iterdir())


def test_the_setting_finds_a_program_that_is_not_on_the_path(tmp_path):
    (tmp_path / "empty").mkdir()
    profile = new_profile(tmp_path, PATH=tmp_path / "empty")
    command = [QGIS_PROCESS, "run", "tinsmith:build", "--", f"INPUT={SAMPLES}", "OUTPUT=tin.gpkg"]
    call(*command, env=profile, code=1, says=["is not on the PATH", "apt install", "Settings >"])
    with next(tmp_path.rglob("QGIS3.ini")).open("a") as settings:
        settings.write(f"\n[Processing]\nConfiguration\\TINSMITH_PROGRAM={PROGRAM}\n")
    call(*command, env=profile)
    assert features("tin.gpkg") == from_program(SAMPLES)
