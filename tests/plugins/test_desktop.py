"""The provider in QGIS Desktop: installed from its zip, and run from its dialogs."""
import json
import shutil
from pathlib import Path

from hosts import BUILD, SAMPLES, call, examples, from_program, qgis_environment
from support import features

# With no news feed, QGIS stays off the network.
SETTINGS = """[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[PythonPlugins]
processing=true
"""


def test_dialogs_and_batch_mode(tmp_path):
    shutil.copy(SAMPLES, tmp_path)
    Path("settings.ini").write_text(SETTINGS)
    environment = qgis_environment(
        tmp_path,
        QT_QPA_PLATFORM="xcb",
        PLUGIN_ZIP=BUILD / "tinsmith-qgis.zip",
        CONSOLE_EXAMPLE=examples("qgis.md", "python")[0],
    )
    script = Path(__file__).with_name("desktop.py")
    call("xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x820x24", "timeout", 300,
         "qgis", "--nologo", "--noversioncheck", "--globalsettingsfile", "settings.ini",
         "--code", script, env=environment)
    found = json.loads(Path("found.json").read_text())
    assert "failure" not in found, found["failure"]
    assert features("first.gpkg") == from_program(SAMPLES)
    assert "every promise holds" in found["log"]
    assert found["verify"] == {"PASSED": True, "FAULTS": ""}
    assert "--duplicates=max" in found["again"] and "'LAYERS' : 'boundary'" in found["again"]
    plain = from_program(SAMPLES, "--max-degree=0", command="triangulate")
    assert features("again.gpkg") == plain, found["again"]
    assert found["batch"].count("every promise holds") == 2
    for count in (6, 15):
        assert features(f"batch{count}.gpkg") == from_program(SAMPLES, f"--min-samples={count}")
    assert found["console"] == len(features("batch6.gpkg"))
    graduated = [name for name, style in found["styles"].items() if style == "graduatedSymbol"]
    assert sorted(graduated) == ["OUTPUT.gpkg", "batch15.gpkg", "batch6.gpkg"]
