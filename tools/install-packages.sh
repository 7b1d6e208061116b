#!/bin/bash
# Installs the missing Debian packages of the named groups: build, test, python, package, auditwheel,
# lint, fuzz, bench and aarch64. After --list, it only prints their packages.
set -euo pipefail

declare -A groups=(
    [build]="g++ make cmake libstxxl-dev libboost-program-options-dev libhwy-dev libfmt-dev
             nlohmann-json3-dev libxxhash-dev libisal-dev libzstd-dev libbz2-dev liblzma-dev
             libarchive-dev libutf8proc-dev libsnappy-dev liblz4-dev libbrotli-dev
             libhowardhinnant-date-dev"
    [test]="libgtest-dev libgmock-dev libbenchmark-dev libopenmpi-dev openmpi-bin time gzip zstd
            bzip2 xz-utils sqlite3 parallel python3-networkx python3-igraph python3-numpy dpkg-dev
            file zip acl python3-dev python3-pandas python3-scipy"
    [python]="python3-dev python3-numpy python3-pip python3-venv"
    [package]="patchelf python3-wheel"
    [auditwheel]="python3-auditwheel"
    [lint]="clang-format clang-tidy shellcheck flake8 mypy git"
    [fuzz]="clang libclang-rt-dev gzip zstd bzip2 xz-utils zip"
    [bench]="time python3-igraph python3-pandas python3-matplotlib"
    [aarch64]="g++-aarch64-linux-gnu qemu-user mmdebstrap"
)

if [[ ${1:-} == --list ]]; then
    for group in "${@:2}"; do xargs -n 1 <<<"${groups[$group]}"; done
    exit 0
fi

missing=()
for group in "$@"; do
    for package in ${groups[$group]}; do
        if [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
            missing+=("$package")
        fi
    done
done
((${#missing[@]} > 0)) || exit 0

as_root=()
((EUID == 0)) || as_root=(sudo)
echo "Installing ${missing[*]}" >&2
"${as_root[@]}" apt-get update -qq >&2
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --no-install-recommends "${missing[@]}" >&2
