#!/usr/bin/python3
"""Times Trilith and its peers as whole processes, in turn, and checks that their counts agree.

Run `tools/install-packages.sh bench` first. The results are printed as Markdown tables.
"""

import argparse
import tempfile
from pathlib import Path

from bench import suites
from bench.harness import Bench


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE",
                        help=f"any of: {', '.join(suites.ALL)} "
                             f"(default: all but the slow ones, {', '.join(suites.SLOW)})")
    parser.add_argument("--build", type=Path, default=Path(__file__).parent.parent / "build")
    parser.add_argument("--dir", type=Path, default=Path("/var/tmp"),
                        help="where graphs and scratch go; about 12 GB, and 50 GB for the slow")
    parser.add_argument("--released", type=Path, help="an earlier trilith, to time beside this one")
    parser.add_argument("--keep", action="store_true",
                        help="work in --dir itself, and keep its graphs for the next run")
    parser.add_argument("--runs", type=int, default=3, help="of each program (default: 3)")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--shrink", type=int, default=0, help="subtract this from every scale")
    parser.add_argument("--rapids", type=Path, help="RapidsAtHKUST/TriangleCounting's tc")
    parser.add_argument("--crawl", type=Path, help="the edge list of the web crawl cnr-2000")
    parser.add_argument("--truss-peer", type=Path, nargs=2, metavar=("PROGRAM", "CONVERTER"),
                        help="RapidsAtHKUST/AccTrussDecomposition's pkt-inter-shrink, and a "
                             "program that turns bin32 rows on its input into that peer's files, "
                             "in the directory that it is given")
    parser.add_argument("--dottt", type=Path, help="nojanp/temporal-triangle-counting's ettc")
    parser.add_argument("--nucleus", type=Path, help="sariyuce/nucleus's nucleus")
    parser.add_argument("--python", type=Path, help="a Python with pyarrow, pandas and NetworkX")
    parser.add_argument("--ledger", type=Path,
                        help="Parquet payments with the columns payer, payee, ts and amount")
    parser.add_argument("--payments", type=Path,
                        help="a script whose `make DIR ROWS` writes a ledger, and whose `ask DIR "
                             "[SINCE]` prints its rings by DuckDB")
    parser.add_argument("--gap", type=Path, help="the GAP Benchmark Suite's tc")
    parser.add_argument("--plot", type=Path, help="the SVG file that the budget suite draws")
    options = parser.parse_args()
    names = options.suites or [name for name in suites.ALL if name not in suites.SLOW]
    if unknown := set(names) - set(suites.ALL):
        parser.error(f"unknown suite: {', '.join(unknown)}")

    with tempfile.TemporaryDirectory(dir=options.dir, prefix="trilith-bench-") as directory:
        bench = Bench(options, options.dir.resolve() if options.keep else Path(directory))
        for name in names:
            print(f"\n### {name}\n", flush=True)
            suites.ALL[name](bench)


if __name__ == "__main__":
    main()
