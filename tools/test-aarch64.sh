#!/bin/bash
# Builds the library's tests for aarch64 with Debian's cross compiler, and runs them under qemu-user.
# The libraries for aarch64 are unpacked into the build directory. Arguments go to ctest.
set -euo pipefail
cd "$(dirname "$0")/.."

build=$PWD/build-aarch64
root=$build/root
tools/install-packages.sh build test aarch64

if [[ ! -d $root ]]; then
    libraries=$(tools/install-packages.sh --list build test | grep -E -- '-dev$' | grep -v mpi)
    mkdir -p "$build"
    rm -rf "$root.part"
    # shellcheck disable=SC1091
    release=$(. /etc/os-release && echo "$VERSION_CODENAME")
    mmdebstrap --variant=extract --architectures=arm64 --include="libc6-dev libc-bin $libraries" \
        "$release" "$root.part"
    # Absolute links would lead to this machine's own libraries.
    find "$root.part" -type l -lname '/*' -print0 | while IFS= read -rd '' link; do
        ln -sfnr "$root.part$(readlink "$link")" "$link"
    done
    [[ -e $root.part/lib ]] || ln -s usr/lib "$root.part/lib"
    mv "$root.part" "$root"
fi

cmake -S . -B "$build" -DTRILITH_MPI=OFF -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
    -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DCMAKE_SYSROOT="$root" \
    -DCMAKE_FIND_ROOT_PATH_MODE_{LIBRARY,INCLUDE,PACKAGE}=ONLY -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=NEVER \
    -DCMAKE_CROSSCOMPILING_EMULATOR="qemu-aarch64;-L;$root"
cmake --build "$build" -j "$(nproc)" --target library_tests
ctest --test-dir "$build" -j "$(nproc)" --output-on-failure -R '^library\.' "$@"
