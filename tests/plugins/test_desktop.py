"""The provider in QGIS Desktop: installed from its zip, and run from its dialogs."""
import json
import shutil
from pathlib import Path
from urllib.parse import urlparse

import pytest
from hosts import BUILD, SAMPLES, call, examples, from_program, qgis_environment
from qgis.core import Qgis
from support import features, write_layer

# With no news feed, QGIS stays off the network.
SETTINGS = """[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
httpsfeedqgisorg\\disabled=true
[PythonPlugins]
processing=true
[plugins]
automatically-check-for-updates=false
"""
RIDGE = "LINESTRING (740000 4050000,750000 4056000)"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("desktop")


@pytest.fixture(scope="module")
def found(folder):
    shutil.copy(SAMPLES, folder)
    (folder / "settings.ini").write_text(SETTINGS)
    environment = qgis_environment(
        folder,
        QT_QPA_PLATFORM="xcb",
        PLUGIN_ZIP=BUILD / "tinsmith-qgis.zip",
        CONSOLE_EXAMPLE=examples("qgis.md", "python")[0],
        RIDGE=RIDGE,
    )
    script = Path(__file__).with_name("desktop.py")
    call("xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x820x24", "timeout", 300,
         "qgis", "--nologo", "--noversioncheck", "--globalsettingsfile", "settings.ini",
         "--code", script, env=environment, cwd=folder)
    seen = json.loads((folder / "found.json").read_text())
    if "failure" in seen or seen["uncaught"]:
        pytest.fail(seen.get("failure", "") + "".join(seen["uncaught"]))
    return seen


def test_dialogs_and_batch_mode(folder, found):
    assert features(folder / "first.gpkg") == from_program(SAMPLES)
    assert "every promise holds" in found["log"]
    assert found["verify"] == {"PASSED": True, "FAULTS": ""}
    assert "--duplicates=max" in found["again"] and "'LAYERS' : 'boundary'" in found["again"]
    plain = from_program(SAMPLES, "--max-degree=0", command="triangulate")
    assert features(folder / "again.gpkg", "triangles") == plain, found["again"]
    assert found["batch"].count("every promise holds") == 2
    for count in (6, 15):
        expected = from_program(SAMPLES, f"--min-samples={count}")
        assert features(folder / f"batch{count}.gpkg") == expected
    assert found["console"] == len(features(folder / "batch6.gpkg"))
    graduated = [name for name, style in found["styles"].items() if style == "graduatedSymbol"]
    assert sorted(graduated) == ["OUTPUT.gpkg", "batch15.gpkg", "batch6.gpkg"]
    assert found["reloaded"]["OUTPUT"].endswith(".gpkg")


def test_a_click_gives_no_optional_number_a_value(found):
    assert {"build DOMAIN_Z", "build MAX_GAP", "fit NODATA"} < set(found["numbers"])
    assert set(found["numbers"].values()) == {None}


def test_numbers_are_taken_as_typed(found):
    assert found["typed"] == [2.5e-7, 0.25, 1.5, "1,500"]


def test_the_table_of_layers(folder, found):
    rows, samples, lines = found["rows"]
    assert rows == [samples, f"{lines}|zfield=crest|use=breaklines"]
    assert found["rows_again"] == [rows, 60]
    write_layer("ridge.gpkg", [RIDGE], crs="EPSG:26916", crest=[900.0])
    assert features(folder / "table.gpkg") == from_program(
        SAMPLES, "--breaklines=ridge.gpkg", "--breaklines-zfield=crest", "--max-error=60",
        command="triangulate",
    )


def test_the_cell_size_tells_the_size_of_the_raster(found):
    assert found["cells"] == ["50", ["X", "Y", "about 100 × 40 cells"]]


def test_a_step_of_a_model_keeps_its_values(found):
    given, kept = found["step"]
    assert kept == given
    before, after = found["joints"]
    assert after == before and after["contours"] == {"TIN": "tin", "I": "INTERVAL"}


def test_the_model_puts_its_contours_over_a_tin_that_other_dialogs_offer(found):
    layers, offered = found["model"]
    assert sorted(layers) == ["Contours", "TIN", "jacksboro"] and offered == ["TIN [EPSG:26916]"]
    assert layers[0] == "Contours" or Qgis.QGIS_VERSION_INT < 33200  # which knows no order


def test_a_dialog_takes_landxml(folder, found):
    area = sum(row["area"] for row in features(folder / "first.gpkg"))
    assert found["landxml"] == pytest.approx(area)


def test_an_unmet_bound_is_told_and_brought_into_view(found):
    log, is_in_view = found["failed"]
    assert "the bounds cannot be met" in log and "Traceback" not in log and is_in_view


def test_help_pages(found):
    urls = {name: url for name, url in found["help"].items() if name != "Survey to contours"}
    pages = {name: Path(urlparse(url).path).read_text() for name, url in urls.items()}
    assert "<code>MAX_ERROR</code>" in pages["build"] and "Default: 10" in pages["build"]
    assert "clough-tocher, dms" in pages["fit"]
