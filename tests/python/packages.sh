#!/bin/bash
# Usage: packages.sh DIST [PYTHON]
# Installs the wheel and the tarball of tools/package.sh outside the checkout, and runs both.
# PYTHON must have pip and NumPy.
set -euo pipefail

dist=$(realpath "$1")
python=${2:-/usr/bin/python3}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$python" -m pip install -q --no-index --no-deps --target wheel "$dist"/trilith-*manylinux*.whl
export PYTHONPATH=$work/wheel
mkdir tarball
tar -xzf "$dist"/trilith-*.tar.gz --strip-components 1 -C tarball
test -s tarball/share/man/man1/trilith.1
test -s tarball/share/doc/trilith/licenses/libarchive13.txt

printf '1 2\n2 3\n3 1\n3 4\n' | tee g.txt | gzip >g.txt.gz
"$python" -m zipfile -c g.zip g.txt
"$python" -c 'import trilith; trilith.Graph.read("g.zip").edges().write("g.parquet")'
for command in wheel/bin/trilith tarball/bin/trilith; do
    for input in g.txt.gz g.zip g.parquet; do
        LD_DEBUG=files LD_DEBUG_OUTPUT=loaded /usr/bin/time -f %M -o peak \
            "$command" list --sort -m 32M "$input" >rows
        [[ $(<rows) == $'1\t2\t3' ]]
        (($(<peak) <= 32 * 1024))
    done
done
# The system's own copies of the libraries must not be what made that work.
if grep -hE 'calling init: .*lib(archive|stxxl|hwy|fmt|zstd)' loaded.* | grep -v "$work"; then
    exit 1
fi
echo "The wheel and the tarball work."
