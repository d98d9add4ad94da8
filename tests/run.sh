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
TINSMITH=$build/tinsmith /usr/bin/python3 -m pytest -q tests/cli "$@"
