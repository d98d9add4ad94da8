#!/bin/bash
# Installs what is missing on Debian 12.
#   setup.sh            to build the program
#   setup.sh GROUP...   also for: test, coverage, package, lint, bench, fuzz, judge, samples,
#                       cross, clean-system
set -euo pipefail

packages=(build-essential cmake ninja-build pkg-config libgdal-dev libproj-dev libgeos-dev)
packages+=(libsqlite3-dev zlib1g-dev)
for group in "$@"; do
    case $group in
    test)
        packages+=(libcmocka-dev libgmp-dev gdal-bin python3-gdal python3-numpy python3-pytest)
        packages+=(python3-scipy qgis python3-qgis xvfb xauth man-db shellcheck git dpkg-dev file)
        packages+=(python3-distributed python3-psutil python3-pytest-xdist)
        ;;
    coverage) packages+=(gcovr) ;;
    package) packages+=(dpkg-dev file) ;;
    lint) packages+=(clang-format clang-tidy flake8 mypy shellcheck git) ;;
    bench)
        packages+=(libcgal-dev gdal-bin python3-gdal python3-numpy python3-scipy time)
        packages+=(qgis python3-qgis python3-matplotlib python-matplotlib-data)
        packages+=(python3-distributed python3-psutil)
        command -v npm >/dev/null || packages+=(nodejs npm)
        ;;
    cross)
        packages+=(libcmocka-dev libgmp-dev gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user)
        packages+=(gcc-mingw-w64-x86-64-win32 g++-mingw-w64-x86-64-win32 libz-mingw-w64-dev wine wine64)
        ;;
    clean-system) packages+=(debootstrap git) ;;
    fuzz) packages+=(clang libclang-rt-14-dev) ;;
    judge) packages+=(python3-gdal python3-numpy python3-scipy) ;;
    samples)
        packages+=(python3-gdal python3-numpy python3-scipy)
        packages+=(python3-matplotlib python-matplotlib-data)
        ;;
    *)
        echo "setup.sh: \"$group\" is none of: test coverage package lint bench fuzz judge samples" \
            "cross clean-system" >&2
        exit 2
        ;;
    esac
done

missing=()
for package in "${packages[@]}"; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
        missing+=("$package")
    fi
done
((${#missing[@]})) || exit 0

if ! command -v apt-get >/dev/null; then
    echo "setup.sh: this is not Debian; install the counterparts of: ${missing[*]}" >&2
    exit 0
fi
as_root=()
((EUID == 0)) || as_root=(sudo)
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
