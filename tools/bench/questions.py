"""What directions, values and trusses cost."""

import shlex
from typing import Sequence

from bench.harness import Bench, Command, Result, header, row, squeezed, times

TRUSS_GRAPHS = ["kron 20", "hosts 22", "mesh 24", "crawl 25"]
# About what the peer takes.
PEER_BYTES_PER_EDGE = 40


def attributes(bench: Bench) -> None:
    header(["From raw edges, `-m 64M`", "`list`", "`list --directed`", "`list --value`, by byte",
            "`stats`", "`stats --directed`"])
    for graph in bench.available(["crawl 25", "kron 22"]):
        edges = bench.file(graph, "valued")
        plain, directed, valued = bench.measure(
            [bench.trilith(f"list {flags} {edges}", "64M", after=" | wc -c")
             for flags in ["", "--directed", "--value 3 --repeats min"]])
        stats, census = bench.measure(
            [bench.trilith(f"stats {flags} {edges}", "64M") for flags in ["", "--directed"]])
        by_byte = (valued.seconds / int(valued.output)) / (plain.seconds / int(plain.output))
        row(graph, f"{plain.seconds:.1f} s", times(directed, plain), f"{by_byte:.2f}x",
            f"{stats.seconds:.1f} s", times(census, stats))


def truss_peer(bench: Bench, graph: str) -> Command:
    peer, converter = (shlex.quote(str(path.resolve())) for path in bench.options.truss_peer)
    bench.shell(f"mkdir -p peer; {converter} peer <{bench.file(graph, 'bin')}")
    return Command(f"{{time}} {peer} peer org")


def decompose(bench: Bench, graph: str, budgets: list[str],
              peers: Sequence[Command] = ()) -> list[Result]:
    results = bench.measure([bench.trilith(f"truss --histogram {bench.file(graph, 'tri')}", budget)
                             for budget in budgets] + list(peers))
    if len({result.output for result in results[:len(budgets)]}) > 1:
        raise SystemExit(f"the histograms of {graph} disagree")
    return results


def truss(bench: Bench) -> None:
    header(["Graph", "Peer", "In as much memory", "In a tenth", "Scratch for each edge",
            "Greatest truss", "Sum"])
    for graph in bench.available(TRUSS_GRAPHS):
        [counted] = bench.measure([bench.trilith(f"count {bench.file(graph, 'tri')}", "256M")], 1)
        edges = counted.report["edges"]
        peers = [truss_peer(bench, graph)] if bench.options.truss_peer else []
        mebibytes = PEER_BYTES_PER_EDGE * edges >> 20
        budgets = [f"{max(mebibytes // n, 32)}M" for n in (1, 10)]
        ample, tenth, *others = decompose(bench, graph, budgets, peers)
        peer = others[0] if others else None
        bench.shell("rm -rf peer")
        levels = [tuple(map(int, line.split())) for line in ample.output.splitlines()]
        row(graph, peer or "-",
            *(f"{each} ({times(peer, each)})" if peer else each for each in (ample, tenth)),
            f"{tenth.report['peak_scratch_bytes'] / edges:.0f} B", levels[-1][0],
            sum(k * count for k, count in levels))


def one_truss(bench: Bench) -> None:
    header(["kron 22, `-m 2G`", "Time", "Share of the decomposition"])
    flags = ["--histogram", "-k 4", "-k 200"]
    results = bench.measure([bench.trilith(f"truss {flag} {bench.file('kron 22', 'tri')}", "2G",
                                           after=" | wc -l") for flag in flags])
    for flag, result in zip(flags, results):
        row(f"`{flag}`", result, times(result, results[0]))


def truss_from_disk(bench: Bench) -> None:
    header(["`truss -m 256M`", "Page cache", "Disk", "Ratio"])
    [cached] = decompose(bench, "crawl 100", ["256M"])
    with squeezed():
        [stored] = decompose(bench, "crawl 100", ["256M"])
    row("crawl 100", cached, stored, times(stored, cached))


def communities(bench: Bench) -> None:
    header(["`-k 4 -m 256M`", "`truss`", "`communities`", "Ratio"])
    for graph in bench.available(["crawl 25", "kron 22"]):
        edges, joined = bench.measure(
            [bench.trilith(f"{command} -k 4 {bench.file(graph, 'tri')}", "256M", after=" | wc -l")
             for command in ["truss", "communities"]])
        row(graph, edges, joined, times(joined, edges))
    if not bench.options.nucleus:
        return
    # That peer reads a clean matrix, and finds the communities of every k at once.
    graph = bench.file("kron 16", "tri")
    bench.shell(f"trilith truss -k 2 {graph} >pairs; "
                "awk '{ v = $1 > v ? $1 : v; v = $2 > v ? $2 : v } END { print v + 1, NR }' pairs"
                " | cat - pairs >peer.mtx")
    peer, ours = bench.measure([
        Command(f"{{time}} {shlex.quote(str(bench.options.nucleus.resolve()))} peer.mtx 23 YES"),
        bench.trilith(f"communities -k 4 {graph}", "256M", after=" | wc -l")])
    row("kron 16, beside nucleus", peer, ours, times(peer, ours))


def features(bench: Bench) -> None:
    header(["`vertices -m 256M`, prepared", "Feature", "Plain", "With it", "Ratio"])
    for graph in bench.available(["crawl 25", "kron 22"]):
        for flags, names in [("--value 3 --repeats min", ["onnela", "barrat"]),
                             ("--directed", ["fagiolo"])]:
            bench.shell(f"trilith prepare -m 2G {flags} {bench.file(graph, 'valued')} -o with.tri")
            plain, *results = bench.measure(
                [bench.trilith(f"vertices {option} with.tri", "256M", after=" | wc -l")
                 for option in ["", *(f"--with {name}" for name in names)]])
            for name, result in zip(names, results):
                row(graph, name, plain, result, times(result, plain))
