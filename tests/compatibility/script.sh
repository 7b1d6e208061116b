#!/bin/bash
# Uses every command, flag and variable of the first release, in the current directory.
set -euo pipefail

printf 'w;from;to\n9;1;2\n9;2;3\n9;3;1\n9;3;4\n9;4;1\n' >g.csv
printf 'memory = 64M\nthreads = 2\nstrategy = grid\nkernel = dodg\nsort = yes\n' >g.conf
trilith list --config g.conf --delimiter ';' --header --columns from,to --ids number \
    --encoding UTF-8 --input-format edges --no-progress g.csv
TRILITH_MEMORY=32M TRILITH_THREADS=1 TRILITH_TEMP_DIR=. TRILITH_SIMD=off trilith count <g.csv
trilith prepare -q -m 32M -t 2 -T . --compress modules g.csv -o g.tri
trilith prepare --compress none g.tri -o plain.tri.zst
for shard in 0/2 1/2; do trilith count --shard "$shard" plain.tri.zst; done
for format in tsv csv excel jsonl bin32 bin64; do
    trilith list --sort --limit 1 --output-format "$format" g.tri | cksum
done
for kernel in auto aot compact-forward new-listing; do
    trilith count --kernel "$kernel" --strategy scan g.csv
done
trilith vertices --sort g.tri
trilith edges --sort g.tri -o e.csv.gz --report report.json
gzip -dc e.csv.gz | tr -d '\r'
for key in vertices edges triangles self_loops repeated_edges chunks peak_rss_bytes \
    peak_scratch_bytes threads strategy simd phases name seconds bytes_read bytes_written; do
    grep -q "\"$key\":" report.json
done
trilith stats g.tri
trilith stats --json g.tri
printf '%%%%MatrixMarket matrix coordinate real general\n3 3 3\n1 2 0\n2 3 1\n3 1 1\n' |
    trilith count --skip-zeros --progress --quiet
echo 'source target' | trilith edges --no-header
trilith config --config g.conf | grep -A 1 'g.conf:3'
trilith count missing 2>/dev/null || echo "$?"
trilith count --memory 1 g.csv 2>/dev/null || echo "$?"
