#!/bin/bash
# Prints a table of the manual.
#   run.sh all [CSV...]          speed, scale and tiles
#   run.sh speed [CSV...]        a CSV has x, y, z in a planar system
#   run.sh scale
#   run.sh tiles [--millions N]  on Dask; 50 million points by default
#   run.sh quality [CASE...]     a CASE is an input with its options, in one argument
#   run.sh methods [CASE...] [--picture FILE.png]
#   run.sh accuracy [CSV...]
#   run.sh splines [CSV...]
#   run.sh error                 beside Delatin; needs npm
#   run.sh using                 contour, volume, drape and grid
#   run.sh study | study_limit
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
build=${BUILD_DIR:-$root/build-bench}
name=${1:-speed}
shift || true

"$root/setup.sh" bench samples
cmake -S "$root" -B "$build" -G Ninja -DCMAKE_BUILD_TYPE=Release -DTINSMITH_BENCHMARKS=ON >&2
cmake --build "$build" >&2
bench() {
    /usr/bin/python3 -B "$root/tests/bench/$1.py" "$build" "${@:2}"
}
case $name in
study) "$build/tests/bench/study" "$@" ;;
all)
    bench speed "$@"
    bench scale
    bench tiles
    ;;
*) bench "$name" "$@" ;;
esac
