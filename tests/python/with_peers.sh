#!/bin/bash
# Usage: with_peers.sh BUILD
# Installs the module of that build with pip, and runs it with the packages of another Python of the
# same version, which TRILITH_TEST_PYTHON names.
set -euo pipefail

if [[ -z ${TRILITH_TEST_PYTHON:-} ]]; then
    echo "TRILITH_TEST_PYTHON is not set, so pyarrow, Polars, DuckDB and NetworkX are not tried"
    exit 77
fi
tests=$(realpath "$(dirname "$0")")
installed=$(mktemp -d)
trap 'rm -rf "$installed"' EXIT
"$TRILITH_TEST_PYTHON" -m pip install -q --no-index --no-deps --target "$installed" \
    --config-settings "build-dir=$1" "$tests/../.."
cd "$installed"
PYTHONPATH=$installed:$tests "$TRILITH_TEST_PYTHON" -B -m pytest -q -p no:cacheprovider \
    "$tests"/test_{peers,tables,same_rows,columns}.py
