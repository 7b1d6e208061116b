"""Each suite measures one aspect and prints one table."""

import statistics
from typing import Callable

from bench.cliffs import cliffs, sorted_rows
from bench.columns import rings, similarity, top
from bench.harness import BESIDE_RELEASED, Bench, Command, Result, header, row, size_of, times
from bench.long_runs import checkpoint, cluster, estimates, forecasts, mpi, parts, traffic
from bench.out_of_core import disk, large, listing, scaling, strategies
from bench.plot import draw_budgets
from bench.choices import timed, touching
from bench.questions import attributes, communities, features, one_truss, truss, truss_from_disk
from bench.tables import parquet, python, reading

GRAPHS = ["kron 22", "uniform 22", "hosts 22", "mesh 24", "crawl 25"]


def count(bench: Bench) -> None:
    header(["Graph", "Input", "-m", "Trilith", "Peer", "Ratio", "Trilith's phases (s)"])
    for graph in bench.available(GRAPHS):
        for form, budgets, name, peer in [
            ("bin", ["2G", "64M"], "Rapids", bench.options.rapids and bench.rapids(graph)),
            ("el", ["2G"], "GAP", bench.options.gap and bench.gap(graph)),
        ]:
            ours = [bench.trilith(f"count {bench.file(graph, form)}", m) for m in budgets]
            results = bench.measure(([peer] if peer else []) + ours)
            for budget, result in zip(budgets, results[-len(ours):]):
                row(graph, "bin32" if form == "bin" else "text", budget, result,
                    f"{name} {results[0]}" if peer else "-",
                    times(results[0], result) if peer else "-", result.phases())


def baseline(bench: Bench) -> None:
    text = bench.file("kron 20", "el")
    igraph, ours = bench.measure([bench.igraph("kron 20"),
                                  bench.trilith(f"vertices {text}", "2G", after=" >/dev/null")])
    header(["kron 20 from text", "igraph: load, local transitivity", "`vertices -m 2G`", "Ratio"])
    row("", igraph, ours, times(igraph, ours))


def budget(bench: Bench) -> None:
    budgets = ["32M", "64M", "128M", "256M", "512M", "1G", "2G"]
    curves: dict[str, list[tuple[int, float]]] = {}
    peers: dict[str, dict[str, Result]] = {}
    header(["Graph", *budgets, "Peers"])
    for graph in bench.available(GRAPHS):
        ours = [bench.trilith(f"count {bench.file(graph, 'bin')}", m) for m in budgets]
        others = {"Rapids": bench.rapids(graph)} if bench.options.rapids else {}
        others |= {"GAP (text)": bench.gap(graph)} if bench.options.gap else {}
        results = bench.measure(ours + list(others.values()))
        curves[graph] = [(size_of(m), result.seconds) for m, result in zip(budgets, results)]
        peers[graph] = dict(zip(others, results[len(ours):]))
        row(graph, *(f"{seconds:.2f} s" for _, seconds in curves[graph]),
            "; ".join(f"{name} {result}" for name, result in peers[graph].items()))
    if bench.options.plot:
        draw_budgets(curves, peers, bench.options.plot)


def output(bench: Bench) -> None:
    graph = bench.file("kron 20", "tri")
    header(["`list -m 256M` of prepared kron 20", "Bytes", "Trilith", "dd", "Share of dd's speed"])
    text = bench.trilith(f"list {graph}", "256M", after=" | wc -c")
    first = bench.run_once(text)
    binary = bench.trilith(f"list {graph} -o out.bin32", "256M", before="rm -f out.*; ")
    dd = "{{time}} dd if=/dev/zero bs=1M count={} iflag=count_bytes status=none"
    for name, size, ours, theirs in [
        ("text into `wc -c`", int(first.output), text, dd + " | wc -c"),
        ("bin32 into a file", 12 * (first.triangles or 0), binary,
         "rm -f out.*; " + dd + " of=out.dd conv=fsync"),
    ]:
        mine, plain = bench.measure([ours, Command(theirs.format(size))])
        row(name, f"{size / 1e9:.1f} G", mine, f"{plain.seconds:.2f} s",
            f"{plain.seconds / mine.seconds:.0%}")
    bench.shell("rm -f out.*")


def queries(bench: Bench) -> None:
    graph = bench.file("kron 22", "tri")
    names = ["count", "vertices", "edges", "stats"]
    results = bench.measure([bench.trilith(f"{name} {graph}", "256M", after=" >/dev/null")
                             for name in names])
    header(["Prepared kron 22, `-m 256M`", "Time", "Over `count`"])
    for name, result in zip(names, results):
        row(f"`{name}`", result, times(result, results[0]))


def kernels(bench: Bench) -> None:
    names = ["auto", "aot", "compact-forward", "new-listing", "dodg"]
    header(["`count -m 256M`, prepared"] + names)
    for graph in ["kron 20", "hosts 22", "mesh 24"]:
        results = bench.measure(
            [bench.trilith(f"count {bench.file(graph, 'tri')} --kernel {name}", "256M")
             for name in names])
        row(graph, *(f"{result.seconds:.2f} s" for result in results))


def textbook(bench: Bench) -> None:
    choices = ["", "--sorter stxxl", "--sorter stxxl --strategy scan --kernel aot"]
    header(["`count -m 64M` from bin32", "Default", *(f"`{flags}`" for flags in choices[1:])])
    for graph in ["kron 20", "uniform 22", "mesh 24"]:
        row(graph, *bench.measure(
            [bench.trilith(f"count {bench.file(graph, 'bin')} {flags}", "64M")
             for flags in choices]))


def modules(bench: Bench) -> None:
    header(["`-m 256M`, plain / compressed", "Edges kept", "File (MB)", "`prepare` (s)",
            "`count` (s)", "`list` (s)"])
    for graph in bench.available(["hosts 22", "crawl 25", "mesh 24"]):
        raw = bench.file(graph, "bin")
        made = bench.measure([bench.trilith(f"prepare {raw} --compress {how} -o {how}", "256M")
                              for how in ("none", "modules")])
        asked = bench.measure([bench.trilith(f"{query} {how}", "256M", after=" >/dev/null")
                               for query in ("count", "list") for how in ("none", "modules")])
        sizes = [(bench.directory / how).stat().st_size / 1e6 for how in ("none", "modules")]
        seconds = [result.seconds for result in made + asked]
        kept = made[1].report["modules"]["edges_kept"] / made[1].report["edges"]
        row(graph, f"{kept:.0%}", f"{sizes[0]:.0f} / {sizes[1]:.0f}",
            *(f"{seconds[i]:.2f} / {seconds[i + 1]:.2f}" for i in (0, 2, 4)))


def shards(bench: Bench) -> None:
    header(["`count -m 256M`, prepared", "Whole", "16 shards in all", "Over whole",
            "Slowest over mean"])
    for graph in ["kron 22", "hosts 22"]:
        file = bench.file(graph, "tri")
        options = [""] + [f"--shard {i}/16" for i in range(16)]
        whole, *parts = bench.measure([bench.trilith(f"count {file} {option}", "256M")
                                       for option in options], same_count=False)
        if sum(part.triangles or 0 for part in parts) != whole.triangles:
            raise SystemExit(f"the shards of {graph} do not add up")
        seconds = [part.seconds for part in parts]
        row(graph, f"{whole.seconds:.2f} s", f"{sum(seconds):.2f} s",
            f"{sum(seconds) / whole.seconds:.2f}x",
            f"{max(seconds) / statistics.mean(seconds):.2f}x")


def hubs(bench: Bench) -> None:
    header(BESIDE_RELEASED)
    for graph, memory in [("kron 22", "2G"), ("kron 22 seed 2", "2G"), ("kron 22 seed 3", "2G"),
                          ("kron 24", "2G"), ("kron 22", "64M"), ("hosts 22", "2G"),
                          ("uniform 22", "2G"), ("mesh 24", "2G")]:
        bench.beside_released(f"`count`, {graph}", f"count {bench.file(graph, 'tri')}", memory)
    bench.beside_released("`count`, kron 22, AVX2 only", f"count {bench.file('kron 22', 'tri')}",
                          "2G", before="TRILITH_SIMD=avx2 ")


def vectors(bench: Bench) -> None:
    """The main kinds of work, with all the vector instructions that there are and with AVX2."""
    header(BESIDE_RELEASED)
    for graph, kind, command, memory in [
        ("kron 22", "bin", "count", "64M"), ("crawl 25", "bin", "count", "64M"),
        ("crawl 25", "el", "list", "64M"), ("hosts 25", "tri", "list", "32M"),
        ("uniform 21", "accounts", "count", "64M"),
    ]:
        for simd in ["on", "avx2"] if bench.available([graph]) else []:
            bench.beside_released(f"`{command}`, {graph}, {kind}, `TRILITH_SIMD={simd}`",
                                  f"{command} {bench.file(graph, kind)}", memory,
                                  before=f"TRILITH_SIMD={simd} ", after=" >/dev/null")


def cores(bench: Bench) -> None:
    header(["Run", "Time", "Cores busy in each phase that is a tenth of the run"])
    for title, arguments in [
        ("Numeric text, kron 22", f"count {bench.file('kron 22', 'el')}"),
        ("Text ids, mesh 23", f"count {bench.file('mesh 23', 'names')}"),
        ("METIS, kron 20", f"count {bench.file('kron 20', 'graph')}"),
        ("Four `.gz` parts, mesh 24", f"count {bench.file('mesh 24', 'parts')}"),
        ("`prepare`, mesh 24", f"prepare {bench.file('mesh 24', 'el')} -o /dev/null"),
        ("`list --sort`, kron 18", f"list --sort {bench.file('kron 18', 'tri')} -o /dev/null"),
    ]:
        [result] = bench.measure([bench.trilith(arguments, "2G")])
        row(title, f"{result.seconds:.2f} s",
            ", ".join(f"{phase['name']} {phase['cpu_seconds'] / phase['seconds']:.2f}"
                      for phase in result.report["phases"]
                      if phase["seconds"] > result.seconds / 10))


def threads(bench: Bench) -> None:
    header(["`count -m 2G` from text", "Threads", "CPU time", "Over 2 threads", "By phase (s)"])
    for graph in ["kron 22", "mesh 24"]:
        counts = [2, 16, 64]
        results = bench.measure([bench.trilith(f"count {bench.file(graph, 'el')}", "2G", threads=t)
                                 for t in counts])
        for number, result in zip(counts, results):
            row(graph, number, f"{result.cpu_seconds():.2f} s",
                f"{result.cpu_seconds() / results[0].cpu_seconds():.2f}x",
                ", ".join(f"{p['name']} {p['cpu_seconds']:.2f}" for p in result.report["phases"]))


ALL: dict[str, Callable[[Bench], None]] = {
    suite.__name__: suite
    for suite in [count, baseline, hubs, cores, threads, budget, output, queries, kernels, textbook,
                  modules, shards, mpi, listing, scaling, strategies, disk, large, cliffs,
                  sorted_rows, attributes, truss, one_truss, truss_from_disk, timed, touching,
                  communities, features, parquet, reading, python, estimates, forecasts,
                  checkpoint, cluster, rings, top, similarity, traffic, parts, vectors]
}
SLOW = ["scaling", "strategies", "disk", "large", "cliffs", "sorted_rows", "attributes", "truss",
        "one_truss", "truss_from_disk", "timed", "touching", "communities", "features", "parquet",
        "reading", "python", "estimates", "forecasts", "checkpoint", "cluster", "rings", "top",
        "similarity", "traffic", "parts", "vectors"]
