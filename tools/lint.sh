#!/bin/bash
# Checks the format and lints all source, with warnings as errors.
set -euo pipefail
cd "$(dirname "$0")/.."

tools/install-packages.sh build test lint
sources() { git ls-files -z --cached --others --exclude-standard "$@"; }

sources '*.cpp' '*.h' | xargs -0 clang-format --dry-run --Werror
sources '*.sh' .ci/run | xargs -0 shellcheck
sources '*.py' | xargs -0 /usr/bin/python3 -m flake8 --max-line-length 100
sources 'tools/*.py' 'docs/*.py' | xargs -0 /usr/bin/python3 -m mypy --strict --ignore-missing-imports
MYPYPATH=src/apps/python /usr/bin/python3 -m mypy --strict --ignore-missing-imports -p trilith

cmake -S . -B build-lint -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON >/dev/null
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build-lint/compile_commands.json | sort -r |
    xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy --quiet --config-file=.clang-tidy -p build-lint
sources 'tests/fuzz/*.cpp' 'docs/examples/*.cpp' | xargs -0 -I {} -P "$(nproc)" \
    clang-tidy --quiet {} -- -std=c++20 -Wall -Wextra -Wno-missing-field-initializers \
    -Iinclude -Isrc -DFORMAT='"auto"'
