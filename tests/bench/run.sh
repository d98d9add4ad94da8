#!/bin/bash
# Prints the tables of docs/benchmarks.md. Arguments are further cases for quality.py.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
build=${BUILD_DIR:-$root/build-bench}

"$root/setup.sh" bench
cmake -S "$root" -B "$build" -G Ninja -DCMAKE_BUILD_TYPE=Release -DTINSMITH_BENCHMARKS=ON >&2
cmake --build "$build" >&2
/usr/bin/python3 "$root/tests/bench/speed.py" "$build"
echo
/usr/bin/python3 "$root/tests/bench/quality.py" "$build" "$@"
