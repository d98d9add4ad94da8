"""Finds a tinsmith program that is new enough, and works out how to start it on this system."""
from __future__ import annotations

import os
import re
import shutil
import subprocess  # nosec B404
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Iterator

from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingUtils

from . import catalogue

SETTING = "TINSMITH_PROGRAM"
WHERE_TO_SET = "Settings > Options > Processing > Providers > tinsmith"
ANSWER_SECONDS = 60
ON_HOST = ("flatpak-spawn", "--host", "--watch-bus")
# A desktop's PATH, unlike a shell's, seldom has these.
USUAL_FOLDERS = {
    "darwin": ("/opt/homebrew/bin", "/usr/local/bin", "/opt/local/bin", "$HOME/.local/bin"),
    "win32": ("$ProgramFiles/tinsmith/bin", "$LOCALAPPDATA/Programs/tinsmith/bin"),
    "linux": ("$HOME/.local/bin", "/usr/local/bin"),
}
LIBRARY_VARIABLES = (
    "GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_DATA", "PROJ_LIB", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"
)


@dataclass
class Program:
    path: str
    launcher: tuple[str, ...] = ()
    folders: dict[str, str] = field(default_factory=dict)  # our names for them, and the program's

    def command(self, arguments: list[str], **variables: str) -> list[str]:
        """The host of a Flatpak does not inherit the environment, and is told `variables`."""
        told = [f"--env={name}={value}" for name, value in variables.items() if self.launcher]
        for ours, theirs in self.folders.items():
            start = re.compile(f"^((?:-[\\w-]+=)?){re.escape(ours)}(?=/)")
            arguments = [start.sub(lambda found: found[1] + theirs, word) for word in arguments]
        return [*self.launcher, *told, self.path, *arguments]

    def start_options(self, **variables: str) -> dict[str, Any]:
        return {
            "env": {**environment(self.path), **variables},
            "creationflags": getattr(subprocess, "CREATE_NO_WINDOW", 0),
        }

    def ask(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        command = self.command(list(arguments))
        try:
            return subprocess.run(  # nosec B603
                command, input="", capture_output=True, encoding="utf-8", errors="replace",
                timeout=ANSWER_SECONDS, check=False, **self.start_options()
            )
        except (OSError, ValueError, subprocess.TimeoutExpired) as error:
            return subprocess.CompletedProcess(command, 1, "", str(error))


def environment(program: str) -> dict[str, str]:
    """A QGIS that brings its own GDAL and PROJ points these variables at them, which breaks a
    program that has others. On Windows the program borrows QGIS's libraries, and needs them."""
    variables = dict(os.environ)
    home = Path(QgsApplication.prefixPath())
    home = next((folder for folder in home.parents if folder.suffix == ".app"), home)
    if sys.platform == "win32" or home == Path("/usr") or home in Path(program).parents:
        return variables
    for name in set(LIBRARY_VARIABLES) & set(variables):
        folders = variables.pop(name).split(os.pathsep)
        kept = [folder for folder in folders if home not in Path(folder).parents]
        if kept:
            variables[name] = os.pathsep.join(kept)
    return variables


def numbers(version: str) -> list[int]:
    return [int(part) for part in version.split(".")]


def fault_of(program: Program) -> str:
    """Empty if it serves. Options keep their meaning, so any later release does."""
    answer = program.ask("--version")
    version = re.match(r"tinsmith (\d+\.\d+\.\d+)", answer.stdout)
    if not version:
        cause = answer.stderr.strip() or "it does not answer as tinsmith does"
        return f"{program.path} cannot be started: {cause}"
    if numbers(version[1]) < numbers(catalogue.VERSION):
        return (
            f"{program.path} is tinsmith {version[1]}, but this plugin needs "
            f"{catalogue.VERSION} or later."
        )
    return ""


def usual_folders() -> list[str]:
    folders = USUAL_FOLDERS.get(sys.platform, USUAL_FOLDERS["linux"])
    # Installed together, this file is in PREFIX/share/qgis/python/plugins/tinsmith.
    prefixes = [up.parent for up in Path(__file__).resolve().parents if up.name == "share"]
    beside = [str(prefix / "bin") for prefix in prefixes[:1]]
    return beside + [os.path.expandvars(folder) for folder in folders]


def temporary_folder_on_host(flatpak: str) -> dict[str, str]:
    """The sandbox has a /tmp and a /var/tmp of its own, which the host knows by other names."""
    ours = QgsProcessingUtils.tempFolder()
    names = [
        ours,
        os.path.expandvars(f"$XDG_RUNTIME_DIR/.flatpak/{flatpak}{ours}"),
        os.path.expandvars(f"$XDG_CACHE_HOME{ours.removeprefix('/var')}"),
    ]
    with tempfile.NamedTemporaryFile(dir=ours) as probe:
        for theirs in names:
            seen = Program("test", ON_HOST).ask("-e", f"{theirs}/{Path(probe.name).name}")
            if seen.returncode == 0:
                return {ours: theirs}
    raise QgsProcessingException(
        f"Programs outside the Flatpak cannot see {ours}. Choose a folder in your home as the "
        "temporary folder, in Settings > Options > Processing > General."
    )


def programs_on_host(names: list[str], flatpak: str) -> Iterator[Program]:
    if Program("true", ON_HOST).ask().returncode != 0:
        raise QgsProcessingException(
            "This QGIS is a Flatpak, and may not start programs outside it. To allow that, run "
            f"flatpak override --user --talk-name=org.freedesktop.Flatpak {flatpak} "
            "and start QGIS again."
        )
    for name in names:
        found = Program("sh", ON_HOST).ask("-c", 'command -v "$0"', name).stdout.strip()
        if found:
            yield Program(found, ON_HOST, temporary_folder_on_host(flatpak))


def candidates(chosen: str) -> Iterator[Program]:
    usual = [str(Path(folder, "tinsmith")) for folder in usual_folders()]
    names = [chosen] if chosen else ["tinsmith", *usual]
    for name in names:
        found = shutil.which(name)
        if not found and sys.platform == "win32":
            found = shutil.which(f"{name}.exe")
        if found:
            yield Program(found)
    if os.environ.get("FLATPAK_ID"):
        yield from programs_on_host(names, os.environ["FLATPAK_ID"])


def find(chosen: str) -> Program:
    faults = []
    for program in candidates(chosen):
        faults.append(fault_of(program))
        if not faults[-1]:
            return program
    if faults:
        raise QgsProcessingException(f"{faults[0]}\nUpdate it, or choose one in {WHERE_TO_SET}.")
    if chosen:
        raise QgsProcessingException(
            f"{chosen} is not a program that can be run. Correct or empty it in {WHERE_TO_SET}."
        )
    package = " On Debian: sudo apt install ./tinsmith_*.deb." if sys.platform == "linux" else ""
    raise QgsProcessingException(
        f"The tinsmith program is not on the PATH, nor in {', '.join(usual_folders())}. It is "
        f"installed apart from this plugin.{package} If it is elsewhere, choose it in "
        f"{WHERE_TO_SET}."
    )
