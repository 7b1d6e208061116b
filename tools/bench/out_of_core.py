"""The suites in which the graph is many times its budget."""

from bench.harness import BESIDE_RELEASED, SQUEEZE, Bench, header, row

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
    for command in ["count", "list"]:
        for graph in ["mesh 27", "hosts 25", "uniform 25"]:
            for source, before in [("cache", ""), ("disk", SQUEEZE)]:
                *fixed, auto = bench.measure(
                    [bench.trilith(f"{command} {bench.file(graph, 'tri')} --strategy {strategy}",
                                   "256M", before=before, after=" >/dev/null")
                     for strategy in ("scan", "deal", "auto")])
                row(f"`{command}`, {graph}", source,
                    *(f"{r.seconds:.1f} s, {r.bytes_moved() / 1e9:.0f} GB" for r in fixed),
                    f"`{auto.report['strategy']}`",
                    f"{auto.seconds / min(result.seconds for result in fixed):.2f}x")


def disk(bench: Bench) -> None:
    header(BESIDE_RELEASED)
    for graph in ["mesh 27", "uniform 25"]:
        bench.beside_released(f"`prepare`, {graph}", f"prepare {bench.file(graph, 'bin')} -o out",
                              "256M", before="rm -f out; " + SQUEEZE)
    bench.shell("rm -f out")
    bench.beside_released("`list`, mesh 27", f"list {bench.file('mesh 27', 'tri')}", "256M",
                          before=SQUEEZE, after=PIPE)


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
