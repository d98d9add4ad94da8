#!/bin/bash
# Usage: tests/cross/run.sh [all] [windows|arm64]
# Builds the library for Windows and for arm64, runs its quick tests, or all, under Wine and QEMU,
# and checks that it makes the meshes of this machine. BUILD_DIR is as for tests/run.sh.
set -euo pipefail
cd "$(dirname "$0")/../.."
stem=$(realpath -m "${BUILD_DIR:-build-test}")
selection=(--tests-regex '^(platform_|compat_|fuzz_mesher|core_(parallel|predicates|geometry|sites|mesh|model|verify|heights)$)')
if [[ ${1:-} == all ]]; then
    selection=()
    shift
fi
systems=("$@")
((${#systems[@]})) || systems=(windows arm64)

configure() {
    cmake -S . -B "$1" -G Ninja --no-warn-unused-cli -DTINSMITH_TESTS=ON -DTINSMITH_WERROR=ON "${@:2}" >/dev/null
}

check() {
    local build=$stem-$1
    configure "$build" --toolchain "tests/cross/$1.cmake" -DTINSMITH_PROGRAM=OFF
    cmake --build "$build"
    ctest --test-dir "$build" --output-on-failure --no-tests=error -j "$(nproc)" "${selection[@]}"
    cmake --build "$build" --target meshes
    diff --strip-trailing-cr "$stem/meshes.txt" "$build/meshes.txt"
    echo "$1: all $(grep -c triangles, "$build/meshes.txt") meshes are those of this machine"
}

# Debian has no GDAL for Windows. Its headers, and libraries with only the names of its functions,
# are enough to compile and link against.
imitate() {
    local kit=$1 package=$2 library=$3
    mkdir -p "$kit"
    cp -r "${@:4}" "$kit"
    nm -D --defined-only "$(cc -print-file-name="lib$library.so")" |
        awk '$2 == "T" && $3 !~ /^_/ { sub(/@.*/, "", $3); print ".globl " $3 "\n" $3 ":" }' |
        x86_64-w64-mingw32-as -o "$kit/$library.o"
    x86_64-w64-mingw32-ar rcs "$kit/lib$library.a" "$kit/$library.o"
    printf '%s\n' "Name: $package" "Description: names only" \
        "Version: $(pkg-config --modversion "$package")" "Cflags: -I$kit" \
        "Libs: -L$kit -l$library" >"$kit/$package.pc"
}

link_windows_program() {
    local build=$stem-windows kit=$stem-windows/imitations
    if [[ ! -f $kit/geos.pc ]]; then
        imitate "$kit" gdal gdal /usr/include/gdal/*
        sed -i 's/SIZEOF_UNSIGNED_LONG 8/SIZEOF_UNSIGNED_LONG 4/' "$kit/cpl_config.h"
        imitate "$kit" proj proj /usr/include/proj*.h
        imitate "$kit" sqlite3 sqlite3 /usr/include/sqlite3.h
        imitate "$kit" geos geos_c /usr/include/geos_c.h /usr/include/geos
    fi
    PKG_CONFIG_LIBDIR=$kit:/usr/x86_64-w64-mingw32/lib/pkgconfig \
        configure "$build" -DTINSMITH_PROGRAM=ON
    cmake --build "$build" --target tinsmith tinsmith_describe tinsmith_driver
}

./setup.sh cross
[[ -f $stem/CMakeCache.txt ]] || cmake --preset test -B "$stem"
cmake --build "$stem" --target meshes
export LC_ALL=C.UTF-8
for system in "${systems[@]}"; do
    if [[ $system == windows ]]; then
        export WINEPREFIX=$stem-windows/wine WINEDEBUG=-all
        export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='
        mkdir -p "$WINEPREFIX"
        trap 'wineserver -k || true' EXIT
        wineserver -p60 || true
        wineboot --init >/dev/null 2>&1
        check windows
        link_windows_program
    else
        check "$system"
    fi
done
