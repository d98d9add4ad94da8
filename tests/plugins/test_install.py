"""Installs from a clone of the last commit, and uses the result once clone and build are gone.

With TINSMITH_TEST_DPKG set, the package is installed on this machine and purged again. Without,
it is only unpacked.
"""
import os
import re
import shlex
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from hosts import SAMPLES, call, enable_plugin, examples, qgis_environment, qgis_process
from support import ROOT, features

SAMPLE = ROOT / "samples" / "library"


@dataclass
class Installation:
    prefix: Path
    libraries: Path
    variables: dict


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A folder with the package, and with a prefix that has been moved."""
    folder = tmp_path_factory.mktemp("made")
    clone, build = folder / "clone", folder / "build"
    call("git", "clone", ROOT.as_uri(), clone)
    configure = ["cmake", "-S", clone, "-B", build]
    call(*configure, f"-DCMAKE_INSTALL_PREFIX={folder / 'first'}")
    call("cmake", "--build", build, "--parallel", os.cpu_count())
    call("cmake", "--install", build)
    (folder / "first").rename(folder / "moved")
    call("cpack", cwd=build, code=1, says="-DCMAKE_INSTALL_PREFIX=/usr")
    call(*configure, "-DCMAKE_INSTALL_PREFIX=/usr")
    call("cmake", "--build", build, "--target", "package")
    (package,) = build.glob("tinsmith_*.deb")
    package.rename(folder / "tinsmith.deb")
    shutil.rmtree(clone)
    shutil.rmtree(build)
    return folder


def library_folder(prefix):
    (library,) = [*prefix.glob("lib*/libtinsmith.so"), *prefix.glob("lib/*/libtinsmith.so")]
    return library.parent


def in_prefix(prefix):
    libraries = library_folder(prefix)
    variables = dict(
        PATH=f"{prefix}/bin:/usr/bin:/bin",
        GDAL_DRIVER_PATH=libraries / "gdalplugins",
        QGIS_PLUGINPATH=prefix / "share/qgis/python/plugins",
        PKG_CONFIG_PATH=libraries / "pkgconfig",
        LD_LIBRARY_PATH=libraries,
    )
    return Installation(prefix, libraries, variables)


@pytest.fixture(scope="module", params=["prefix", "package"])
def installed(request, made):
    if request.param == "prefix":
        yield in_prefix(made / "moved")
    elif not os.environ.get("TINSMITH_TEST_DPKG"):
        call("dpkg-deb", "--extract", made / "tinsmith.deb", made / "unpacked")
        yield in_prefix(made / "unpacked/usr")
    else:
        as_root = ["sudo"] if os.geteuid() else []
        system = {"PATH": "/usr/sbin:/usr/bin:/sbin:/bin"}
        try:
            call(*as_root, "dpkg", "--install", made / "tinsmith.deb", env=system)
            yield Installation(Path("/usr"), library_folder(Path("/usr")), {"PATH": "/usr/bin"})
        finally:
            call(*as_root, "dpkg", "--purge", "tinsmith", env=system)
        assert not Path("/usr/share/qgis/python/plugins/tinsmith").exists()


@pytest.fixture
def environment(installed, tmp_path_factory):
    return qgis_environment(tmp_path_factory.mktemp("home"), **installed.variables)


def test_program_driver_and_provider_build_the_same_tin(installed, environment):
    assert shutil.which("tinsmith", path=environment["PATH"]) == f"{installed.prefix}/bin/tinsmith"
    call("tinsmith", "build", SAMPLES, "program.gpkg", env=environment)
    call("tinsmith", "verify", "program.gpkg", SAMPLES, env=environment)
    call("ogr2ogr", "driver.gpkg", f"TINSMITH:{SAMPLES}", env=environment)
    qgis_process(enable_plugin(environment), "build", f"INPUT={SAMPLES}", "OUTPUT=provider.gpkg")
    assert features("program.gpkg") == features("driver.gpkg") == features("provider.gpkg")


def assert_sample_runs(program, environment):
    printed = call(program, env=environment).stdout
    low, high = map(int, re.match(r"\d+ triangles of (\d+) to (\d+) samples", printed).groups())
    assert 6 <= low <= high <= 17
    assert "libtinsmith.so.0 => " in call("ldd", program, env=environment).stdout


@pytest.mark.parametrize("compiler", [["cc", "-std=c99"], ["c++", "-x", "c++"]])
def test_the_sample_compiles_through_pkg_config(environment, compiler):
    flags = call("pkg-config", "--cflags", "--libs", "tinsmith", env=environment).stdout
    strict = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]
    call(*compiler, *strict, SAMPLE / "hill.c", "-o", "hill", *shlex.split(flags))
    assert_sample_runs("./hill", environment)


def test_the_sample_compiles_through_find_package(installed, environment):
    call("cmake", "-S", SAMPLE, "-B", ".", env=environment)
    assert f"tinsmith_DIR:PATH={installed.prefix}/" in Path("CMakeCache.txt").read_text()
    call("cmake", "--build", ".")
    assert_sample_runs("./hill", environment)


def test_the_library_exports_its_header_and_needs_no_gis(installed):
    header = (installed.prefix / "include/tinsmith.h").read_text()
    declared = re.findall(r"^(?!typedef)\w[^(\n]*\b(tin_\w+)\(", header, re.M)
    library = installed.libraries / "libtinsmith.so"
    assert "tin_build" in declared
    exported = call("nm", "-D", "--defined-only", "-j", library).stdout.split()
    assert sorted(exported) == sorted(declared)
    needed = re.findall(r"NEEDED +(\w+)", call("objdump", "-p", library).stdout)
    assert sorted(needed) == ["libc", "libm"]


def test_the_manual_page_and_completion_are_found(installed, environment):
    assert "--min-samples" in call("man", "tinsmith", env=environment).stdout
    completion = installed.prefix / "share/bash-completion/completions/tinsmith"
    loaded = call("bash", "-c", 'source "$0" && complete -p tinsmith', completion).stdout
    assert loaded == "complete -F _tinsmith tinsmith\n"


@pytest.mark.parametrize(
    "page, results",
    [
        ("qgis.md", ["qgis.gpkg"]),
        ("gdal.md", ["piped.gpkg", "cells.shp", "meshes/jacksboro.fgb", "tins/jacksboro.gpkg"]),
        ("domain.md", ["plot.gpkg", "creased.gpkg", "open.gpkg"]),
        ("triangulate.md", ["through.gpkg", "delaunay.gpkg"]),
        ("fit.md", ["dem.tif", "shade.tif"]),
        ("tiles.md", ["tiled.gpkg", "staged.gpkg", "mosaic.vrt", "dask.gpkg", "both-dem.vrt"]),
        ("library.md", ["hill", "build-hill/hill"]),
    ],
)
def test_the_manuals_commands_run_as_written(environment, page, results):
    shutil.copytree(ROOT / "samples", "samples")
    for commands in examples(page, "sh"):
        call("bash", "-e", "-o", "pipefail", "-c", commands, env=environment)
    assert all(Path(name).stat().st_size for name in results)


def test_the_manuals_python_reads_the_driver(environment):
    (script,) = examples("gdal.md", "python")
    assert float(call("python3", "-c", script, env=environment, cwd=ROOT).stdout) > 0


def test_no_file_knows_where_it_was_built(made):
    files = [path for path in (made / "moved").rglob("*") if path.is_file()]
    sources = [path for path in files if path.suffix != ".pyc"]
    assert sources and [path for path in sources if bytes(made) in path.read_bytes()] == []


def test_the_package_depends_on_every_library_that_it_needs(made):
    call("dpkg-deb", "--extract", made / "tinsmith.deb", ".")
    depends = call("dpkg-deb", "--field", made / "tinsmith.deb", "Depends").stdout
    binaries = ["usr/bin/tinsmith", *Path().rglob("*.so")]
    needed = set(re.findall(r"NEEDED +(\S+)", call("objdump", "-p", *binaries).stdout))
    owners = call("dpkg-query", "--search", *(f"*/{name}" for name in needed)).stdout
    native = call("cc", "-print-multiarch").stdout.strip()
    expected = set(re.findall(rf"^([^:]+):.* (?:/usr)?/lib/{native}/[^/]+$", owners, re.M))
    assert {entry.split()[0] for entry in depends.split(",")} == expected
    assert any(name.startswith("libgdal") for name in expected)
