"""Runs the programs that host the plugins: GDAL's and QGIS's."""
import functools
import json
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from osgeo import gdal as bindings
from support import ENVIRONMENT, PROGRAM, ROOT, features, run

BUILD = Path(PROGRAM).parent
DRIVER = BUILD / "gdalplugins" / "ogr_TINSMITH.so"
# Copies, since QGIS writes to the header of any GeoPackage that it opens.
COPIES = tempfile.TemporaryDirectory(prefix="tinsmith-samples-")
for sample in (ROOT / "samples").glob("jacksboro*"):
    shutil.copy(sample, COPIES.name)
SAMPLES = Path(COPIES.name, "jacksboro.gpkg")
LONLAT = Path(COPIES.name, "jacksboro_lonlat.shp")
QGIS_FOLDER = Path(sys.prefix, "bin")  # the QGIS that goes with this Python, such as conda's
# Debian's qgis_process is a script that passes on a flag which the program refuses.
QGIS_PROCESS = shutil.which("qgis_process.bin", path=QGIS_FOLDER) or QGIS_FOLDER / "qgis_process"


def call(*command, env=None, code=0, says=(), **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, env=env, timeout=900, **options
    )
    assert done.returncode == code, done.stdout + done.stderr
    for words in [says] if isinstance(says, str) else says:
        assert words in done.stderr
    return done


@functools.cache
def driver_environment():
    """A host can load a sanitized driver only if the sanitizer's library is there first."""
    needed = re.findall(r"=> (\S*lib(?:asan|stdc\+\+)\S*)", call("ldd", DRIVER).stdout)
    return {**ENVIRONMENT, "GDAL_DRIVER_PATH": str(DRIVER.parent), "LD_PRELOAD": " ".join(needed)}


def gdal(*command, **options):
    return call(*command, env=driver_environment(), **options)


def qgis_environment(home, **more):
    return {
        **ENVIRONMENT,
        "HOME": str(home),
        "XDG_DATA_HOME": str(home / "data"),
        "XDG_CONFIG_HOME": str(home / "config"),
        "XDG_RUNTIME_DIR": str(home),
        "QT_QPA_PLATFORM": "offscreen",
        "PATH": f"{BUILD}:{QGIS_FOLDER}:/usr/bin:/bin",
        **{name: str(value) for name, value in more.items()},
    }


def unpack_plugin(home):
    """Puts the plugin where "Install from ZIP" does."""
    folder = home / "data/QGIS/QGIS3/profiles/default/python/plugins"
    zipfile.ZipFile(BUILD / "tinsmith-qgis.zip").extractall(folder)
    return folder


def enable_plugin(environment):
    call(QGIS_PROCESS, "plugins", "enable", "tinsmith", env=environment)
    return environment


def qgis_process(environment, algorithm, *parameters):
    command = [QGIS_PROCESS, "--json", "run", f"tinsmith:{algorithm}", "--", *parameters]
    return json.loads(call(*command, env=environment).stdout)


def from_program(*arguments, command="build", layer="triangles"):
    """Every field and vertex that the program writes: what "the very triangles" means."""
    Path("expected.gpkg").unlink(missing_ok=True)
    run(command, *arguments, "expected.gpkg")
    found = features("expected.gpkg", layer)
    assert found
    return found


def cells_of(path):
    raster = bindings.Open(str(path))
    return raster.GetGeoTransform(), raster.GetProjection(), raster.ReadRaster()


def examples(page, language):
    """The blocks of code on a page of the manual."""
    text = (ROOT / "docs" / page).read_text()
    return re.findall(f"^```{language}\n(.*?)^```", text, re.M | re.S)
