#!/bin/bash
# Builds with AddressSanitizer, UndefinedBehaviorSanitizer and warnings as errors, and runs every
# test. Arguments go to pytest. BUILD_DIR chooses the build folder.
set -euo pipefail
cd "$(dirname "$0")/.."
build=$(realpath -m "${BUILD_DIR:-build-test}")

./setup.sh test
cmake -S . -B "$build" -G Ninja -DCMAKE_BUILD_TYPE=RelWithDebInfo \
    -DTINSMITH_TESTS=ON -DTINSMITH_WERROR=ON -DTINSMITH_SANITIZE=ON
cmake --build "$build"
ctest --test-dir "$build" --output-on-failure --no-tests=error -j "$(nproc)"

# QGIS gets a process of its own. Arguments may select no test of a suite, which is exit code 5.
export TINSMITH=$build/tinsmith
for suite in tests/cli tests/plugins; do
    /usr/bin/python3 -m pytest -q "$suite" "$@" || (($? == 5 && $# > 0))
done
