#!/bin/bash
# Builds tinsmith, and with it two TINs and a surface of the Jacksboro fault, into out/.
set -euo pipefail
cd "$(dirname "$0")/.."
build=${BUILD_DIR:-build}

./setup.sh
cmake -S . -B "$build" -DCMAKE_BUILD_TYPE=Release >/dev/null
cmake --build "$build" --parallel "$(nproc)" >/dev/null
mkdir -p out

show() {
    printf '\n$ tinsmith %s\n' "$*"
    "$build/tinsmith" "$@"
}
show info samples/jacksboro.gpkg
show build samples/jacksboro.gpkg out/tin.gpkg --layers all --report out/tin.html -overwrite
show verify out/tin.gpkg samples/jacksboro.gpkg
show triangulate samples/jacksboro_lonlat.shp out/tin.shp -overwrite
show fit samples/jacksboro.gpkg out/shade.tif --derive hillshade -tr 50 50 -overwrite
