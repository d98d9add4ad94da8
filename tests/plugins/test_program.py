"""How the provider finds and runs the program. Other systems are stood in for by their traits."""
import os
import select
import selectors
import subprocess
import sys
from pathlib import Path

import pytest
from hosts import SAMPLES, from_program
from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingUtils, QgsVectorLayer
from support import PROGRAM, features, write


@pytest.fixture
def build(processing, monkeypatch):
    """With only the folder of the test as the PATH and as the home."""
    from tinsmith import locate

    monkeypatch.setenv("PATH", str(Path.cwd()))
    monkeypatch.setenv("HOME", str(Path.cwd()))
    for system, folders in locate.USUAL_FOLDERS.items():
        inside = [f"{Path.cwd()}{name}" if name[0] == "/" else name for name in folders]
        monkeypatch.setitem(locate.USUAL_FOLDERS, system, inside)

    def run(source=str(SAMPLES), output="tin.gpkg"):
        given = {"INPUT": source, "OUTPUT": output}
        return features(processing.run("tinsmith:build", given)["OUTPUT"])

    return run


def script(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(write(path, f"#!/bin/sh\n{text}\n")).chmod(0o755)


def posing_as(version, then=f'exec "{PROGRAM}" "$@"'):
    return f'[ "$1" = --version ] && echo "tinsmith {version} (GDAL 3.9)" && exit\n{then}'


@pytest.mark.parametrize(
    "text, words",
    [
        (posing_as("0.0.9"), r"is tinsmith 0\.0\.9, but this plugin needs \d"),
        ("echo 'libgdal.so.99 is missing' >&2; exit 127", "cannot be started: libgdal.so.99"),
        ("echo another program", "does not answer as tinsmith does"),
        (posing_as("10.0.0", "kill -KILL $$"), "ended by signal 9"),
    ],
)
def test_an_old_or_broken_program(build, text, words):
    script("tinsmith", text)
    with pytest.raises(QgsProcessingException, match=words):
        build()


def test_an_old_program_is_passed_over_for_a_later_one(build):
    script("tinsmith", posing_as("0.0.9", "exit 1"))
    script(".local/bin/tinsmith", posing_as("0.10.0"))
    assert build() == from_program(SAMPLES)


def test_macos_finds_homebrew_and_keeps_the_bundles_libraries_to_itself(build, monkeypatch):
    script("opt/homebrew/bin/tinsmith", f'export -p > environment; exec "{PROGRAM}" "$@"')
    with pytest.raises(QgsProcessingException, match="not on the PATH"):
        build()
    bundle = "/Applications/QGIS.app/Contents"
    with monkeypatch.context() as mac:
        mac.setattr(sys, "platform", "darwin")
        mac.setattr(QgsApplication, "prefixPath", lambda: f"{bundle}/MacOS")
        for name in "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH":
            mac.setenv(name, f"{bundle}/Resources/any")
        mac.setenv("DYLD_LIBRARY_PATH", f"{bundle}/Frameworks:/mine")
        triangles = build()
    seen = Path("environment").read_text()
    assert "QGIS.app" not in seen and "/mine" in seen
    assert triangles == from_program(SAMPLES)


def test_windows_has_no_select_no_signals_and_a_folder_for_programs(build, monkeypatch):
    script("Program Files/tinsmith/bin/tinsmith.exe",
           f'unset PROJ_DATA GDAL_DATA GDAL_DRIVER_PATH; exec "{PROGRAM}" "$@"')
    with monkeypatch.context() as windows:
        from tinsmith import locate, program

        for module in locate, program:
            windows.setattr(module, "sys", type("sys", (), {"platform": "win32"}))
        windows.setenv("ProgramFiles", str(Path("Program Files").resolve()))
        windows.setattr(subprocess.Popen, "send_signal", None)
        windows.setattr(select, "select", None)
        windows.setattr(selectors, "DefaultSelector", None)
        triangles = build()
    assert triangles == from_program(SAMPLES)


# The host has no folder of the sandbox's name, and an environment of its own.
FLATPAK_SPAWN = """[ -e allowed ] || { echo 'Portal call failed' >&2; exit 1; }
[ "$1 $2" = '--host --watch-bus' ] || exit 1
shift 2
case $1 in --env=*) told=${1#--env=}; shift;; esac
for word; do case ${word#-*=} in "$SANDBOX"/*) exit 1;; esac; done
exec /usr/bin/env -i PATH="$PWD/host:/usr/bin:/bin" $told "$@" """


def test_flatpak_runs_the_hosts_program_on_the_sandboxes_files(build, monkeypatch):
    sandbox = QgsProcessingUtils.tempFolder()
    script("flatpak-spawn", FLATPAK_SPAWN)
    script("host/tinsmith", f'echo "$TINSMITH_WATCH_STDIN" > watched; exec "{PROGRAM}" "$@"')
    monkeypatch.setenv("SANDBOX", sandbox)
    monkeypatch.setenv("FLATPAK_ID", "org.qgis.qgis")
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(Path("run").resolve()))
    with pytest.raises(QgsProcessingException, match="flatpak override --user .* org.qgis.qgis "):
        build()
    Path("allowed").touch()
    with pytest.raises(QgsProcessingException, match="cannot see .* Choose a folder"):
        build()
    on_host = Path(f"run/.flatpak/org.qgis.qgis{sandbox}")
    on_host.parent.mkdir(parents=True)
    os.symlink(sandbox, on_host)
    copied = QgsVectorLayer(str(SAMPLES))
    copied.setSubsetString("fid > 0")
    assert build(copied, "TEMPORARY_OUTPUT") == from_program(SAMPLES)
    assert Path("watched").read_text() == "1\n"  # or it could not be cancelled
