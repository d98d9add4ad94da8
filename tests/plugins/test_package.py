"""The zip against the rules of QGIS's public repository, and its code against those of Qt 6."""
import ast
import configparser
import enum
import importlib
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from hosts import BUILD, call
from support import ROOT

REQUIRED = {"name", "description", "about", "version", "qgisMinimumVersion", "author", "email",
            "homepage", "repository", "tracker"}
PUBLISHER = {"email": "someone@example.org", "homepage": "https://example.org/a%20b",
             "repository": "https://example.org/code", "tracker": "https://example.org/issues"}
SOURCES = sorted((ROOT / "plugin/qgis/tinsmith").glob("*.py"))


def metadata(text):
    parser = configparser.ConfigParser()
    parser.optionxform = str
    parser.read_string(text)
    return dict(parser["general"])


def test_the_zip_lacks_only_what_a_publisher_supplies():
    path = BUILD / "tinsmith-qgis.zip"
    package = zipfile.ZipFile(path)
    names = package.namelist()
    assert package.testzip() is None and path.stat().st_size < 25e6
    assert all(re.fullmatch(r"tinsmith/\w+(\.(py|txt|json|svg|model3))?", name) for name in names)
    assert not any(entry.external_attr >> 16 & 0o111 for entry in package.infolist())
    found = metadata(package.read("tinsmith/metadata.txt").decode())
    assert {"tinsmith/__init__.py", "tinsmith/LICENSE", f"tinsmith/{found['icon']}"} < set(names)
    assert REQUIRED - {key for key in found if found[key]} == set(PUBLISHER)
    assert {"interpolation", "dem", "contour"} < set(found["tags"].split(","))
    assert found["qgisMaximumVersion"] == "4.99"


def configure(*settings, **options):
    """The plugin's folder alone, which needs no compiler."""
    shutil.copy(ROOT / "LICENSE", ".")
    Path("CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.20)\nproject(p VERSION 1.2.3 LANGUAGES NONE)\n"
        f'set(CMAKE_INSTALL_DATADIR share)\nadd_subdirectory("{ROOT}/plugin/qgis" plugin)\n'
    )
    call("cmake", "-S.", "-Bbuild", *settings, **options)


def test_a_publishers_settings_complete_the_metadata():
    given = {**PUBLISHER, "author": "Bureau d'études; Süd"}
    configure(*(f"-DTINSMITH_PLUGIN_{key.upper()}={value}" for key, value in given.items()))
    found = metadata(Path("build/qgis/tinsmith/metadata.txt").read_text())
    assert REQUIRED <= set(found) and given.items() <= found.items()


@pytest.mark.parametrize("setting", ["AUTHOR=a/b", "EMAIL=nobody", "TRACKER=example.org"])
def test_a_setting_that_the_repository_refuses(setting):
    configure(f"-DTINSMITH_PLUGIN_{setting}", code=1, says="would refuse")


def qt_names(tree):
    """What the module imports from QGIS and Qt, by its name there."""
    return {
        alias.name: getattr(importlib.import_module(node.module), alias.name)
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.")
        for alias in node.names if alias.name != "sip"
    }


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.name)
def test_the_code_suits_qt_6_and_python_3_9(processing, path):
    """PyQt6 knows a member of an enum only by way of that enum."""
    text = path.read_text()
    tree = ast.parse(text, feature_version=(3, 9))
    assert not re.search(r"\bPyQt[56]\b|\bexec_\b|QVariant|QRegExp|gui\.wrappers|_rc\b", text)
    names = qt_names(tree)
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in names:
            value = getattr(names[node.value.id], node.attr)
            is_member = isinstance(value, (int, enum.Enum)) and type(value) is not int
            assert not is_member, f"line {node.lineno}: {ast.unparse(node)}"
