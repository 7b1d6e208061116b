"""Estimates beside the truth, what a checkpoint costs, and preparing on several ranks."""

import json
import statistics
from typing import Any

from bench.harness import REPORT, Bench, Command, Result, header, row, times

# Shared memory only. Open MPI 4 and 5 name it differently, so the networks are named instead.
MPIRUN = ("mpirun --allow-run-as-root --oversubscribe --mca pml ob1 "
          "--mca btl ^tcp,ofi,openib,uct,usnic")


def estimates(bench: Bench) -> None:
    header(["`estimate -m 64M`, `bin32`", "Time", "Over `count`", "Median error",
            "Intervals of 20 that hold", "Median interval over the truth"])
    for graph in bench.available(["kron 22", "hosts 22", "crawl 25", "mesh 24", "uniform 22"]):
        file = bench.file(graph, "bin")
        quick, exact = bench.measure([bench.trilith(f"{command} {file}", "64M")
                                      for command in ["estimate", "count"]])
        truth = exact.triangles or 0
        seeds = [json.loads(bench.run_once(
            bench.trilith(f"estimate --json --seed {seed} {file}", "64M")).output)
            for seed in range(1, 21)]
        low, high = (statistics.median(one[key] / truth for one in seeds)
                     for key in ["triangles_low", "triangles_high"])
        row(graph, f"{quick.seconds:.2f} s", times(quick, exact),
            f"{statistics.median(abs(one['triangles'] / truth - 1) for one in seeds):.1%}",
            sum(one["triangles_low"] <= truth <= one["triangles_high"] for one in seeds),
            f"{low:.2f} to {high:.2f}")


def forecasts(bench: Bench) -> None:
    keys = ["prepared_bytes", "scratch_bytes", "output_bytes", "prepare_seconds", "count_seconds",
            "list_seconds"]
    header(["Estimated over real, `-m 64M`", *(f"`{key}`" for key in keys)])
    for graph, kind in [("kron 22", "bin"), ("kron 22", "tri"), ("kron 20", "names"),
                        ("hosts 22", "el"), ("mesh 24", "parts"), ("crawl 25", "bin"),
                        ("crawl 25", "tri")]:
        if not bench.available([graph]):
            continue
        file = bench.file(graph, kind)
        guess, prepared, counted, listed = bench.measure(
            [bench.trilith(arguments, "64M")
             for arguments in [f"estimate --json {file}", f"prepare {file} -o out.tri",
                               f"count {file}", f"list {file} -o /dev/null"]])
        written = int(bench.shell(bench.trilith(f"list {file}", "64M", after=" | wc -c").line
                                  .replace("{time}", "")))
        real = [(bench.directory / "out.tri").stat().st_size, prepared.report["peak_scratch_bytes"],
                written, prepared.seconds, counted.seconds, listed.seconds]
        estimate = json.loads(guess.output)
        row(f"{graph}, {kind}", *(f"{estimate[key] / truth:.2f}" if estimate[key] else "-"
                                  for key, truth in zip(keys, real)))
    bench.shell("rm out.tri")


def checkpoint(bench: Bench) -> None:
    header(["`prepare`, crawl 50 as text", "Plain", "`--checkpoint`", "Ratio",
            "Tries, each killed after a third of that"])
    file = bench.file("crawl 50", "el")
    for budget in ["64M", "4G"]:
        commands = [bench.trilith(f"prepare {file} -o {name}", budget,
                                  before=f"rm -f {name.split()[0]}; sync; ")
                    for name in ["plain.tri", "out.tri --checkpoint kept"]]
        plain, kept = bench.measure(commands)
        killed = bench.trilith(f"prepare {file} -o out.tri --checkpoint kept", budget).line.replace(
            "{time}", f"timeout --foreground -s KILL {kept.seconds / 3}")
        tries = bench.shell(f"rm out.tri; sync; for try in $(seq 20); do {killed} && break; done;"
                            "cmp plain.tri out.tri && echo $try").strip()
        row(f"`-m {budget}`", f"{plain.seconds:.2f} s", f"{kept.seconds:.2f} s", times(kept, plain),
            tries)
    bench.shell("rm plain.tri out.tri")


def on_ranks(ranks: int, arguments: str) -> Command:
    return Command(f"{{time}} {MPIRUN} -n {ranks} trilith-mpi {arguments} --report {REPORT}")


def greatest_share(result: Result, key: str) -> str:
    figures: list[Any] = [rank[key] for rank in result.report["ranks"]]
    return f"{max(figures) / statistics.mean(figures):.2f}x"


def cluster(bench: Bench) -> None:
    header(["`prepare -m 64M`, one thread a rank", "`trilith`", "2 ranks", "Speed-up",
            "16 ranks: CPU over `trilith`'s", "Greatest share of CPU", "Of scratch",
            "Bytes sent for a row"])
    for graph, kind in [("crawl 50", "el"), ("crawl 50", "bin"), ("kron 22", "el"),
                        ("kron 22", "bin"), ("kron 20", "names")]:
        if not bench.available([graph]):
            continue
        file = bench.file(graph, kind)
        form = "--input-format bin32" if kind == "bin" else ""
        commands = [bench.trilith(f"prepare {file} -o out1.tri", "64M", threads=1)] + [
            on_ranks(ranks, f"prepare {file} {form} -o out{ranks}.tri -q -t 1 -m 64M")
            for ranks in [2, 16]]
        for command, ranks in zip(commands, [1, 2, 16]):
            command.line = f"rm -f out{ranks}.tri; sync; {command.line}"
        alone, two, many = bench.measure(commands)
        bench.shell("cmp out1.tri out2.tri && cmp out1.tri out16.tri && rm out{1,2,16}.tri")
        total = {key: sum(rank[key] for rank in many.report["ranks"])
                 for key in ["cpu_seconds", "bytes_sent", "rows_read"]}
        row(f"{graph}, {kind}", f"{alone.seconds:.2f} s", f"{two.seconds:.2f} s", times(alone, two),
            f"{total['cpu_seconds'] / alone.cpu_seconds():.2f}x",
            greatest_share(many, "cpu_seconds"), greatest_share(many, "peak_scratch_bytes"),
            f"{total['bytes_sent'] / total['rows_read']:.1f}")


def mpi(bench: Bench) -> None:
    if not (bench.options.build / "trilith-mpi").exists():
        print("trilith-mpi is not built.")
        return
    header(["`count -m 256M`, prepared, one thread a rank", "1 rank", "2 ranks", "Speed-up",
            "16 ranks: greatest share of CPU"])
    for graph in bench.available(["kron 22", "crawl 25"]):
        one, two, many = bench.measure(
            [on_ranks(ranks, f"count {bench.file(graph, 'tri')} -t 1 -m 256M")
             for ranks in [1, 2, 16]])
        row(graph, f"{one.seconds:.2f} s", f"{two.seconds:.2f} s", times(one, two),
            greatest_share(many, "cpu_seconds"))


def traffic(bench: Bench) -> None:
    questions = [(16, "count"), (64, "count"), (16, "stats"), (16, "edges -o out"),
                 (16, "list --output-format bin32 -o out")]
    header(["Bytes read + sent, over the file; `-m 64M`",
            *(f"`{question.split()[0]}`, {ranks} ranks" for ranks, question in questions)])
    for graph in bench.available(["crawl 10", "hosts 20", "uniform 20", "kron 20"]):
        file = bench.file(graph, "tri")
        size = (bench.directory / file).stat().st_size
        cells = []
        for ranks, question in questions:
            report = bench.run_once(on_ranks(ranks, f"{question} {file} -t 1 -m 64M")).report
            bench.shell("rm -rf out")
            cells.append(" + ".join(f"{sum(rank[key] for rank in report['ranks']) / size:.1f}"
                                    for key in ["bytes_read", "bytes_sent"]))
        row(graph, *cells)


def parts(bench: Bench) -> None:
    header(["`list` of a prepared graph", "-m", "One file", "64 parts", "Ratio"])
    for graph in bench.available(["crawl 10", "kron 20"]):
        for budget in ["64M", "2G"]:
            one, many = bench.measure(
                [bench.trilith(f"list {bench.file(graph, 'tri')} -o {name}", budget,
                               before="rm -rf out out.tsv; ")
                 for name in ["out.tsv", "out/ --shards 64"]])
            row(graph, budget, f"{one.seconds:.2f} s", f"{many.seconds:.2f} s", times(many, one))
    bench.shell("rm -rf out")
