"""Every front end offers what the program's own help lists, but for what is named here."""
import re
from xml.etree import ElementTree

import pytest
from hosts import BUILD, call, gdal
from qgis.core import QgsApplication, QgsProcessingParameterDefinition
from support import ROOT, run

TERMINAL = {"-progress", "-q", "--config", "--help", "--version", "--json", "--each", "--suffix"}
NOT_IN_DRIVER = TERMINAL | {"-f", "-nln", "-dsco", "-lco", "-overwrite", "-update", "--report"}
NOT_IN_QGIS = TERMINAL | {"-sql", "-a_srs", "-overwrite", "-update"}
# The chosen layers tell these.
NOT_IN_QGIS |= {"-layer", "--tin-layer", "--at-layer", "--at-columns"}
NOT_IN_QGIS |= {"--domain-layer", "--breaklines-layer", "--against-layer"}
OWN = {
    "build": "INPUT OUTPUT MESH HULL", "triangulate": "INPUT OUTPUT MESH HULL",
    "fit": "INPUT OUTPUT HULL", "verify": "TIN INPUT HULL", "contour": "TIN OUTPUT",
    "volume": "TIN OUTPUT", "drape": "TIN INPUT OUTPUT", "grid": "TIN OUTPUT",
}
COMMANDS = re.findall(r"^  tinsmith ([a-z ]+) .*\[options\]", run("--help").stdout.decode(), re.M)


def options_of(command):
    """Each option with the word for its argument."""
    listing = run(*command.split(), "--help").stdout.decode()
    found = dict(re.findall(r"^  (-\S+) ?(\S*)", listing, re.M))
    assert "--threads" in found
    return found


def capitals(flags):
    return {flag.lstrip("-").replace("-", "_").upper() for flag in flags}


def complete(*words):
    """What bash offers for the last word; "files" if it is left to complete a file name."""
    script = """source "$0"; compopt() { echo files; }
        COMP_WORDS=(tinsmith "$@"); COMP_CWORD=$#; _tinsmith; echo "${COMPREPLY[@]}" """
    return call("bash", "-c", script, BUILD / "tinsmith.bash", *words).stdout.split()


def test_the_manual_page():
    shown = call("man", "--warnings", "-l", BUILD / "tinsmith.1",
                 env={"MANWIDTH": "300", "PATH": "/usr/bin:/bin"})
    assert shown.stderr == ""
    entries = re.findall(r"^ {7}(-[\w-]+).*?^ +\[(.*?)\]$", shown.stdout, re.M | re.S)
    for command in COMMANDS:
        assert f"tinsmith {command} " in shown.stdout
        listed = [flag for flag, commands in entries if command in commands.split(", ")]
        assert listed == list(options_of(command))


@pytest.mark.parametrize("command", COMMANDS)
def test_completion_of_options_and_choices(command):
    words = command.split()
    assert words[-1] in complete(*words[:-1], "")
    options = options_of(command)
    assert complete(*words, "-") == list(options)
    for flag, argument in options.items():
        if re.fullmatch(r"[a-z]+(\|[a-z\d]+)+", argument):
            assert complete(*words, flag, "") == argument.split("|")


@pytest.mark.parametrize(
    "words, offered",
    [
        (["-q", "--threads", "2", "bu"], ["build"]),
        (["build", "in"], ["files"]),
        (["build", "--report", ""], ["files"]),
        (["build", "--min-samples", ""], []),
        (["build", "--method", "="], ["search", "staged"]),
        (["build", "--domain", ""], ["files"]),
        (["build", "--domain", "=", "h"], ["files", "hull"]),
        (["build", "--domain", "=", "hull", ""], ["files"]),
        (["build", "--layers", "edges,sa"], ["edges,samples"]),
        (["build", "-spat", "-1", "-2", "-"], []),
        (["build", "-spat", "-1", "-2", "3", "4", "-z"], ["-zfield"]),
        (["build", "-lco", "FID", "=", "id", "--min-s"], ["--min-samples"]),
        (["build", "--", "-"], ["files"]),
    ],
)
def test_completion_follows_the_line(words, offered):
    assert complete(*words) == offered


def test_the_completion_script_is_sound():
    assert call("shellcheck", BUILD / "tinsmith.bash").stdout == ""


def test_the_driver():
    described = gdal("ogrinfo", "--format", "TINSMITH").stdout
    listing = ElementTree.fromstring(re.search("<OpenOptionList>.*List>", described, re.S)[0])
    offered = {node.get("name"): [value.text for value in node] for node in listing}
    options = {}
    for command in offered.pop("COMMAND"):
        options.update(options_of(command))
    assert set(offered) == capitals(set(options) - NOT_IN_DRIVER)
    assert offered["DUPLICATES"] == options["--duplicates"].split("|")


@pytest.mark.parametrize("command", [n for n in COMMANDS if n != "info" and "tile" not in n])
def test_the_provider(processing, command):
    provider = QgsApplication.processingRegistry().providerById("tinsmith")
    algorithms = [found for found in provider.algorithms() if found.name().startswith(command)]
    offered = {p.name(): p for found in algorithms for p in found.parameterDefinitions()}
    options = options_of(command)
    assert set(offered) == capitals(set(options) - NOT_IN_QGIS) | set(OWN[command].split())
    if "--duplicates" in options:
        assert offered["DUPLICATES"].options() == options["--duplicates"].split("|")
    advanced = QgsProcessingParameterDefinition.FlagAdvanced
    assert offered["THREADS"].flags() & advanced
    for algorithm in algorithms:
        first = [p for p in algorithm.parameterDefinitions() if not p.flags() & advanced]
        assert 2 <= sum(not p.isDestination() for p in first) <= 6
        assert f"`tinsmith:{algorithm.name()}`" in (ROOT / "docs" / "qgis.md").read_text()
