#!/bin/bash
# Runs the tests of the library and of the command under sanitizers: `address,undefined` or `thread`.
set -euo pipefail
cd "$(dirname "$0")/.."

build=build-${1%%,*}
tools/install-packages.sh build test
cmake -S . -B "$build" -DTRILITH_SANITIZE="$1" -DTRILITH_MPI=OFF -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_CXX_FLAGS='-O1 -g1'
cmake --build "$build" -j "$(nproc)" --target library_tests program_tests

# These measure or limit the process's memory, take over its allocator, or link it to other code.
skipped=(-E '^program\.(Commands/)?(Budget|BudgetSweep|Faults|WatchedRuns|Project)\.|DefaultsHonourLimits')
# With these, some tests would outlast their time limit: they sort 21 million triangles, or start the
# command hundreds of times. The address sanitizer runs them.
[[ $1 != thread ]] || unset TRILITH_TEST_GRAPHS TRILITH_TEST_PYTHON
export TRILITH_TEST_SANITIZED=1
export TSAN_OPTIONS="suppressions='$PWD/tests/support/tsan.supp'"
ctest --test-dir "$build" -j "$(nproc)" --output-on-failure "${skipped[@]}"
