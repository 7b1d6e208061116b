#!/bin/bash
# Usage: tools/fuzz.sh SECONDS [TARGET...]
# Runs libFuzzer targets under AddressSanitizer and UBSan, JOBS at a time (default: one a CPU).
set -euo pipefail
cd "$(dirname "$0")/.."

seconds=$1
shift
(($# > 0)) || set -- auto layout edges adjlist sif ntriples mtx metis dimacs ligra webgraph bin32 \
    prepared config time condition parquet parquet_pages
tools/install-packages.sh build fuzz
# Buffers have guards only under a macro that Clang 14 does not define.
CXX=clang++ cmake -S . -B build-fuzz -DTRILITH_FUZZ=ON -DTRILITH_SANITIZE=address,undefined \
    -DTRILITH_MPI=OFF -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_CXX_FLAGS='-O1 -g1 -D__SANITIZE_ADDRESS__'
cmake --build build-fuzz -j "$(nproc)" --target "${@/#/fuzz_}"

cd build-fuzz
mkdir -p seeds
cp ../tests/fixtures/*.{txt,csv,tri,parquet} ../config/trilith.conf seeds
printf 'Title\n\n,from;to;w\r\n0,"1";2.0e+0;0,5\r\n' >seeds/csv
printf '\xff\xfea\0,\0b\0\n\0' >seeds/utf16
printf '%%%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 0.0\n2 3 1\n' >seeds/mtx
printf '3 2 11 2\n1 1 2 5\n1 1 1 5 3 5\n1 1 2 5\n' >seeds/metis
printf 'c\np edge 3 2\ne 1 2\na 2 3 4\n' >seeds/dimacs
printf 'memory = 1.5GiB\nsort = yes\nshard = 1/2\ncolumns = "a,b" # note\n' >seeds/config
printf 'nodes=5\narcs=7\nwindowsize=7\nminintervallength=2\ncompressionflags=BLOCKS_GAMMA\n\0%b' \
    '\x25\x34\x45\xff\xaf\x30' >seeds/webgraph
printf 'id,from_id,to_id,text\n0,a,b,"x\ny"\n1,b,NA,\n#c,c,a,z\n' >seeds/table
printf 'a pp b c\nb\tpd\tc\nd\n' >seeds/sif
printf '<a> <p> _:b .\n_:b <p> "x"@en .\n<a> <p> <c> <g> .\n' >seeds/ntriples
printf 'WeightedAdjacencyGraph\n3\n2\n0\n1\n2\n1\n2\n5\n5\n' >seeds/ligra
printf 'p tw 3 2\n1 2\n2 3\n' >seeds/pace
printf '2025-03-04T10:00:00.5+01:00\n' >seeds/time
printf 'Tue Mar  4 09:00:00 PM 2025\n' >seeds/date
printf '04/03/25 9:00.5 +0100\n%%d/%%m/%%y %%H:%%M.%%f %%z' >seeds/format
printf 'at;who;v;whom\n25.03.2025;-1;1.200,5 EUR;007\n4 Mar 2025;"2";3;1.0\n' >seeds/typed
printf 'a >= 1.5e3 and not (b in (x, 2) or a - b is null)\n1500\n2025-01-01\n' >seeds/condition
printf 'time3 - time1 < 2h or abs(sum(value) / 3) * 1.1 > min(value1, 2)\n' >seeds/having
tar -cb1 -f seeds/tar -C seeds numeric.txt
zip -qj - seeds/numeric.txt >seeds/zip
for codec in gzip zstd bzip2 xz; do "$codec" <seeds/numeric.txt >"seeds/$codec"; done

fuzz_one() {
    mkdir -p "corpus-$2"
    if "./fuzz_$2" -max_total_time="$1" -timeout=60 -max_len=8192 -artifact_prefix="$2-" \
        "corpus-$2" seeds >"$2.log" 2>&1; then
        echo "$2: $(tail -n 1 "$2.log")"
    else
        echo "$2: FAILED; see build-fuzz/$2.log"
        return 1
    fi
}
export -f fuzz_one
printf '%s\n' "$@" | xargs -n 1 -P "${JOBS:-$(nproc)}" bash -c 'fuzz_one "$@"' fuzz "$seconds"
