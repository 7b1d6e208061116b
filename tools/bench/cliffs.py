"""Whether the cost of an edge depends on the order of rows, the ids, the threads or the budget."""

from itertools import product

from bench.harness import Bench, header, row

GRAPHS = ["crawl 5", "product 3", "kron 20"]
ORDERS = ["first", "second", "reversed", "shuffled", "both"]
IDS = ["dense", "offset", "wide", "text"]
# A thread takes 6 MiB of the budget, so the smaller one runs no more than 9.
SETTINGS = [("64M", 2), ("64M", 16), ("400M", 2), ("400M", 16), ("400M", 64)]


def nanoseconds_per_edge(bench: Bench, graph: str, order: str, ids: str) -> list[float]:
    bench.shell(f"respell {order} {ids} <{bench.file(graph, 'bin')} >cell.txt")
    results = bench.measure([bench.trilith("count cell.txt", budget, threads)
                             for budget, threads in SETTINGS])
    bench.shell("rm cell.txt")
    return [1e9 * result.cpu_seconds() / result.report["edges"] for result in results]


def cliffs(bench: Bench) -> None:
    names = [f"-m {budget} -t {threads}" for budget, threads in SETTINGS]
    header(["CPU ns for each edge", "Ids", "Rows"] + names)
    spreads = []
    for graph, ids in product(GRAPHS, IDS):
        cells = []
        for order in ORDERS:
            costs = nanoseconds_per_edge(bench, graph, order, ids)
            row(graph, ids, order, *(f"{cost:.0f}" for cost in costs))
            cells += [(cost, f"{order}, {name}") for cost, name in zip(costs, names)]
        spreads.append((graph, ids, max(cells), min(cells)))
    print()
    header(["Graph", "Ids", "Worst over best", "Worst", "Best"])
    for graph, ids, worst, best in spreads:
        row(graph, ids, f"{worst[0] / best[0]:.2f}x", worst[1], best[1])


def sorted_rows(bench: Bench) -> None:
    """A crawl in its published order."""
    settings = [("400M", 2), ("400M", 16), ("400M", 64), ("1G", 64), ("32M", 2)]
    header(["CPU time"] + [f"-m {budget} -t {threads}" for budget, threads in settings])
    for title, arguments, after in [
        ("`count`, crawl 100", f"count {bench.file('crawl 100', 'bin')}", ""),
        ("`list --sort`, crawl 5", f"list --sort {bench.file('crawl 5', 'bin')}", " >/dev/null"),
        ("`count`, crawl 25 with text ids", f"count {bench.file('crawl 25', 'names')}", ""),
    ]:
        seconds = [result.cpu_seconds() for result in bench.measure(
            [bench.trilith(arguments, *setting, after=after) for setting in settings])]
        row(title, *(f"{each:.1f} s ({each / seconds[0]:.2f}x)" for each in seconds))
