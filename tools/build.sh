#!/bin/bash
# Installs what is missing and builds build/trilith. Everything it says goes to standard error.
set -euo pipefail
cd "$(dirname "$0")/.."

tools/install-packages.sh build
cmake -S . -B build -DBUILD_TESTING=OFF >&2
cmake --build build -j "$(nproc)" >&2
