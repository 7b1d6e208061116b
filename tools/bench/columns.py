"""What kept columns, conditions and similarity cost."""

import shlex

from bench.harness import Bench, Command, header, row, times

RINGS = ("list {0}/ledger --directed --time ts --within 48h --type ab-bc-ca --keep txn_id "
         "--vertex-table {0}/accounts.parquet "
         "--having 'max(amount) <= 1.1 * min(amount) and distinct(country) = 3'")
NOWHERE = " >/dev/null"


def rings(bench: Bench) -> None:
    if not bench.options.payments or not bench.options.python:
        raise SystemExit("this suite needs --payments and --python")
    script = shlex.join([str(bench.options.python), str(bench.options.payments.resolve())])
    large = 10_000_000 >> bench.options.shrink
    for rows in [large // 10, large]:
        bench.shell(f"[ -d payments{rows} ] || {script} make payments{rows} {rows}")
    header(["Rings of 10 million payments", "DuckDB", "Trilith, `-m 128M`", "Ratio"])
    for since in ["", "2025-03-31"]:
        question = RINGS.format(f"payments{large}") + (f" --since {since}" if since else "")
        peer, own = bench.measure([
            Command(f"{{time}} {script} ask payments{large} {since} | wc -l", r"(\d+)"),
            bench.trilith(question + " -o rings.parquet", "128M")])
        row("Of the last day" if since else "All", peer, own, times(peer, own))
    few, many = bench.measure([bench.trilith(RINGS.format(f"payments{rows}"), "32M", after=NOWHERE)
                               for rows in [large // 10, large]], same_count=False)
    print(f"\nAt `-m 32M`: {many}, which is {times(many, few)} a tenth of the rows.")


def top(bench: Bench) -> None:
    header(["Prepared with values, `-m 64M`", "`list`", "`--top 100 --by 'sum(value)'`", "Ratio",
            "Scratch"])
    for graph in bench.available(["crawl 25", "kron 20"]):
        bench.shell(f"trilith prepare {bench.file(graph, 'valued')} --columns 1,2 --value 3 "
                    "--repeats max -o valued.tri")
        every, first = bench.measure(
            [bench.trilith(f"list valued.tri {flags}", "64M", after=NOWHERE)
             for flags in ["", "--top 100 --by 'sum(value)'"]], same_count=False)
        row(graph, every, first, times(first, every),
            f"{first.report['peak_scratch_bytes'] >> 20} MiB")
    header(["Run", "-m", "Released", "Now", "Ratio"])
    bench.beside_released("`count --where`, kron 20",
                          f"count {bench.file('kron 20', 'valued')} --where '$3 >= 5000'", "64M")


def similarity(bench: Bench) -> None:
    [graph, *_] = bench.available(["crawl 25", "hosts 22"])
    prepared = bench.file(graph, "tri")
    pairs = 10_000_000 >> bench.options.shrink
    draw = (" | awk '{ id[NR] = $1 } END { srand(1); for (i = 0; i < %d; ++i) "
            "print id[1 + int(NR * rand())], id[1 + int(NR * rand())] }' >%s")
    bench.shell(f"trilith vertices {prepared}" + draw % (pairs, "any.pairs"))
    bench.shell(f"trilith vertices {prepared} --top 10000 --by degree"
                + draw % (pairs, "hub.pairs") + "; head -1000 any.pairs >few.pairs")
    runs = {"`count`": "count", "`edges`": "edges",
            "`edges --with jaccard`": "edges --with jaccard",
            "`edges --with adamic-adar`": "edges --with adamic-adar",
            "`clusters --similarity 0.5 --neighbours 4`":
                "clusters --similarity 0.5 --neighbours 4",
            "`pairs`, ten million at random": "pairs --pairs any.pairs",
            "`pairs`, ten million among 10,000 hubs": "pairs --pairs hub.pairs",
            "`pairs`, a thousand": "pairs --pairs few.pairs"}
    results = bench.measure([bench.trilith(f"{arguments} {prepared}", "64M", after=NOWHERE)
                             for arguments in runs.values()])
    header([f"Prepared {graph}, `-m 64M`", "Time", "Over `edges`"])
    for title, result in zip(runs, results):
        row(title, result, times(result, results[1]))
