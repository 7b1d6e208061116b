"""The suites in which the graph is many times its budget."""

from contextlib import nullcontext
from itertools import product

from bench.harness import BESIDE_RELEASED, Bench, Result, header, row, squeezed

PIPE = " | wc -c"


def listing(bench: Bench) -> None:
    header(BESIDE_RELEASED)
    for title, arguments, memory in [
        ("`list`, mesh 26", f"list {bench.file('mesh 26', 'tri')}", "32M"),
        ("`list`, mesh 23 with text ids", f"list {bench.file('mesh 23', 'names.tri')}", "32M"),
        ("`list --sort`, kron 18", f"list --sort {bench.file('kron 18', 'tri')}", "256M"),
        ("`list`, kron 20", f"list {bench.file('kron 20', 'tri')}", "256M"),
    ]:
        bench.beside_released(title, arguments, memory, after=PIPE)


def scaling(bench: Bench) -> None:
    header(["`-m 32M`, prepared", "Small", "Large", "Cost of an edge, large over small"])
    for command, family, scale in [("list", "mesh", 22), ("vertices", "mesh", 22),
                                   ("edges", "mesh", 22), ("list", "hosts", 21),
                                   ("list", "uniform", 21)]:
        small, big = bench.measure(
            [bench.trilith(f"{command} {bench.file(f'{family} {size}', 'tri')}", "32M",
                           after=" >/dev/null") for size in (scale, scale + 4)], same_count=False)
        growth = big.seconds / big.report["edges"] / (small.seconds / small.report["edges"])
        row(f"`{command}`, {family} {scale} and {scale + 4}", small, big, f"{growth:.2f}x")


def strategies(bench: Bench) -> None:
    header(["`-m 256M`, prepared", "From", "`scan`", "`deal`", "`auto` takes", "Over the best"])
    # The rates of `auto` are fitted to the first three.
    graphs = bench.available(["mesh 27", "hosts 25", "uniform 25", "crawl 100", "product 8"])
    files = {graph: bench.file(graph, "tri") for graph in graphs}
    for source in ["cache", "disk"]:
        with squeezed() if source == "disk" else nullcontext():
            for graph, command in product(files, ["count", "list"]):
                bench.shell(f"cat {files[graph]} >/dev/null")
                results: dict[str, Result] = {}
                # The run of `auto` stands for the strategy that it takes.
                for strategy in ["auto", "scan", "deal"]:
                    if strategy not in results:
                        [result] = bench.measure([bench.trilith(
                            f"{command} {files[graph]} --strategy {strategy}", "256M",
                            after=" >/dev/null")])
                        results[result.report["strategy"]] = result
                (taken, auto), (_, other) = results.items()
                if auto.triangles != other.triangles:
                    raise SystemExit(f"the strategies disagree on {graph}")
                row(f"`{command}`, {graph}", source,
                    *(f"{r.seconds:.1f} s, {r.bytes_moved() / 1e9:.0f} GB"
                      for r in (results["scan"], results["deal"])),
                    f"`{taken}`", f"{max(auto.seconds / other.seconds, 1):.2f}x")


def disk(bench: Bench) -> None:
    header(BESIDE_RELEASED)
    raw = {graph: bench.file(graph, "bin") for graph in ["mesh 27", "uniform 25"]}
    prepared = bench.file("mesh 27", "tri")
    with squeezed():
        for graph, file in raw.items():
            bench.beside_released(f"`prepare`, {graph}", f"prepare {file} -o out", "256M",
                                  before="rm -f out; ")
        bench.shell("rm -f out")
        bench.beside_released("`list`, mesh 27", f"list {prepared}", "256M", after=PIPE)


def large(bench: Bench) -> None:
    header(["`list -m 1G` from a pipe", "Edge rows", "Rows written", "Time, peak RSS",
            "Peak scratch", "Phases (s)"])
    feed = bench.generator("mesh 29", "bin32") + " | "
    [result] = bench.measure(
        [bench.trilith("list --input-format bin32", "1G", before=feed, after=" | wc -l")], runs=1)
    scale = 29 - bench.options.shrink
    if int(result.output) != 2 * (2 ** (scale // 2) - 1) * (2 ** (scale - scale // 2) - 1):
        raise SystemExit(f"{result.output} rows are not the mesh's closed form")
    rows = sum(result.report[key] for key in ("edges", "self_loops", "repeated_edges"))
    row("mesh 29", f"{rows:,}", f"{int(result.output):,}", result,
        f"{result.report['peak_scratch_bytes'] / 1e9:.1f} GB", result.phases())
