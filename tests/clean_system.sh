#!/bin/bash
# Usage: sudo tests/clean_system.sh [GIT_URL]
# Runs the tutorial in two new Debian systems: one that has built tinsmith from the URL, by default
# this checkout's last commit, and one that has only installed the package that the first made.
# MIRROR is where Debian comes from, by default this machine's own source.
set -euo pipefail
cd "$(dirname "$0")/.."
url=${1:-file://$PWD}
# shellcheck disable=SC2016 # apt fills in these
read -r own_mirror release < <(apt-get indextargets --format '$(REPO_URI) $(RELEASE)' 'Origin: Debian' |
    awk '$2 !~ /-/ && !seen++')

./setup.sh clean-system
work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT

# inside SYSTEM runs its standard input there, in /root.
inside() {
    cat >"$work/$1/script"
    env -i HOME=/root PATH=/root/tinsmith/bin:/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive \
        chroot "$work/$1" env -C /root bash -euo pipefail /script </dev/null
}

# run_tutorial SYSTEM DOC_FOLDER: the installed commands must print the lines that are shown.
run_tutorial() {
    local page=$work/$1$2/tutorial.md
    {
        echo "mkdir trial && cd trial && cp -r $2/samples . && set +o pipefail"
        awk '/^```/ { is_wanted = $0 == "```sh"; next } is_wanted' "$page"
    } | inside "$1" >"$work/printed"
    awk '/^```/ { is_wanted = $0 == "```text"; next } is_wanted' "$page" >"$work/shown"
    if [[ ! -s $work/shown ]] || grep -vxFf "$work/printed" "$work/shown"; then
        echo "$1: the tutorial shows these lines, which were not printed" >&2
        exit 1
    fi
    echo "$1: the tutorial ran, and printed all $(wc -l <"$work/shown") lines that it shows"
}

eval "$(apt-config shell proxy Acquire::http::Proxy)"
proxy=${proxy:-${http_proxy:-}}
http_proxy=$proxy debootstrap --variant=minbase "$release" "$work/source" "${MIRROR:-$own_mirror}"
[[ -z $proxy ]] || echo "Acquire::http::Proxy \"$proxy\";" >"$work/source/etc/apt/apt.conf.d/proxy"
cp /etc/hosts "$work/source/etc"
cp -a "$work/source" "$work/package"

git clone --bare "$url" "$work/source/srv/tinsmith.git"
inside source <<'END'
apt-get install -y -qq --no-install-recommends git
git clone file:///srv/tinsmith.git checkout
cd checkout
./setup.sh
cmake -S . -B build
cmake --build build --parallel "$(nproc)"
cmake --install build --prefix ~/tinsmith
./setup.sh package
cmake -S . -B build -DCMAKE_INSTALL_PREFIX=/usr
cmake --build build --parallel "$(nproc)" --target package
mv build/tinsmith_*.deb /srv/tinsmith.deb
cd && rm -r checkout /srv/tinsmith.git
END
run_tutorial source /root/tinsmith/share/doc/tinsmith

cp "$work/source/srv/tinsmith.deb" "$work/package/srv"
inside package <<<'apt-get install -y -qq --no-install-recommends /srv/tinsmith.deb'
run_tutorial package /usr/share/doc/tinsmith
inside package <<'END'
apt-get install -y -qq --no-install-recommends gdal-bin
ogr2ogr driver.gpkg TINSMITH:trial/samples/jacksboro.gpkg
tinsmith verify driver.gpkg trial/samples/jacksboro.gpkg
END
