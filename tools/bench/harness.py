"""Makes graphs, runs programs and prints tables."""

import argparse
import json
import os
import re
import shlex
import statistics
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import Any, Iterable, Iterator, Sequence

REPORT = "report.json"
BESIDE_RELEASED = ["Run", "-m", "Released", "Now", "Ratio"]
SQUEEZE = Path(__file__).resolve().parent.parent / "squeeze.py"

IGRAPH = """
import sys, igraph
graph = igraph.Graph.Read_Edgelist(sys.argv[1], directed=False).simplify()
local = graph.transitivity_local_undirected(mode="zero")
print(round(sum(round(c * d * (d - 1) / 2) for c, d in zip(local, graph.degree())) / 3))
"""

METIS = """
import sys, numpy
ends = numpy.fromstring(sys.stdin.buffer.read(), dtype=numpy.int64, sep=" ").reshape(-1, 2) + 1
ends = ends[ends[:, 0] != ends[:, 1]]
keys = numpy.unique(numpy.concatenate([ends @ [1 << 32, 1], ends @ [1, 1 << 32]]))
starts = numpy.searchsorted(keys >> 32, range(1, ends.max() + 2)).tolist()
print(len(starts) - 1, len(keys) // 2)
for start, end in zip(starts, starts[1:]):
    print(" ".join(map(str, (keys[start:end] & 0xffffffff).tolist())))
"""


@dataclass
class Command:
    """A line of bash. The first group of `answer`, found in its output, is a triangle count."""

    line: str
    answer: str | None = None
    budget: str | None = None


@dataclass
class Result:
    seconds: float
    rss_bytes: int
    triangles: int | None
    output: str
    report: dict[str, Any]

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.rss_bytes / 2**20:.0f} MiB"

    def phases(self) -> str:
        return ", ".join(f"{p['name']} {p['seconds']:.2f}" for p in self.report["phases"])

    def cpu_seconds(self) -> float:
        return float(sum(p["cpu_seconds"] for p in self.report["phases"]))

    def bytes_moved(self) -> int:
        return sum(p["bytes_read"] + p["bytes_written"] for p in self.report["phases"])


def size_of(budget: str) -> int:
    return int(budget[:-1]) << {"M": 20, "G": 30}[budget[-1]]


@contextmanager
def squeezed() -> Iterator[None]:
    """Leaves 900 MiB of the machine's RAM, so that the page cache cannot hide the disk."""
    with subprocess.Popen([SQUEEZE, "900", "sh", "-c", "echo; cat"], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as holder:
        assert holder.stdout is not None
        holder.stdout.readline()
        yield
        if holder.poll() is not None:
            raise SystemExit("the RAM was not held to the end")


class Bench:
    def __init__(self, options: argparse.Namespace, directory: Path) -> None:
        self.options = options
        self.directory = directory
        self.environment = os.environ | {
            "PATH": f"{options.build.resolve()}:{os.environ['PATH']}",
            "OMP_NUM_THREADS": str(options.threads),
            "TMPDIR": str(directory),
        }

    def shell(self, line: str) -> str:
        done = subprocess.run(["bash", "-o", "pipefail", "-c", line], cwd=self.directory,
                              env=self.environment, text=True, capture_output=True, check=False)
        if done.returncode != 0:
            raise SystemExit(f"{line}\nfailed: {done.stderr}")
        return done.stdout

    def generator(self, graph: str, form: str) -> str:
        """A graph is named like "kron 22" or "kron 22 seed 2". "crawl 25" is 25 copies of the
        crawl, and "product 3" is its product with a clique of 3."""
        family, scale, *seed = graph.replace("seed", "").split()
        if family in ("crawl", "product"):
            if not self.options.crawl:
                raise SystemExit(f"{graph} needs --crawl")
            crawl = f"zcat -f {shlex.quote(str(self.options.crawl.resolve()))}"
            if family == "crawl":
                return f"{crawl} | grow copies {max(int(scale) >> self.options.shrink, 1)} {form}"
            clique = "".join(f"{a} {b}\\n" for a in range(int(scale)) for b in range(a))
            return f"{crawl} | grow product <(printf '{clique}') {form}"
        return (f"makegraph {family} {int(scale) - self.options.shrink} "
                f"{seed[0] if seed else 1} {form}")

    def available(self, graphs: list[str]) -> list[str]:
        return [graph for graph in graphs
                if self.options.crawl or not graph.startswith(("crawl", "product"))]

    def file(self, graph: str, extension: str) -> str:
        """The graph as bin32 (bin), text (el, wide, names, accounts, and valued with a third
        column), METIS (graph), timed events (ledger), a directory of four gzip files (parts), or
        prepared (tri, and names.tri)."""
        name = f"{graph.replace(' ', '')}.{extension}"
        if (self.directory / name).exists():
            return name
        text = self.generator(graph, "text")
        named = text + """ | awk '{ print "user-" $1 "@example", "user-" $2 "@example" }'"""
        prepare = " | trilith prepare -m 2G -o -"
        makers = {
            "bin": self.generator(graph, "bin32"),
            "el": text,
            "wide": self.generator(graph, "wide"),
            "names": named,
            "accounts": text + """ | awk '{ printf "acct-%07d acct-%07d\\n", $1, $2 }'""",
            "valued": text + " | awk '{ print $1, $2, 1000 + NR % 9000 }'",
            "ledger": self.generator(graph, "bin32") + " | events",
            "graph": text + f" | /usr/bin/python3 -c {shlex.quote(METIS)}",
            "tri": self.generator(graph, "bin32") + prepare + " --input-format bin32",
            "names.tri": named + prepare,
        }
        if extension == "parts":
            self.shell(f"mkdir {name}; split -n l/4 --filter 'gzip -1 >$FILE.gz' "
                       f"{self.file(graph, 'el')} {name}/x; sync")
        else:
            self.shell(f"{makers[extension]} >{name}; sync")
        return name

    def trilith(self, arguments: str, budget: str, threads: int = 0, before: str = "",
                after: str = "", released: bool = False) -> Command:
        form = "--input-format bin32" if ".bin" in arguments.split(" -o ")[0] else ""
        program = shlex.quote(str(self.options.released.resolve())) if released else "trilith"
        return Command(f"{before}{{time}} {program} {arguments} {form} -q -m {budget} "
                       f"-t {threads or self.options.threads} --report {REPORT}{after}",
                       budget=budget)

    def beside_released(self, title: str, arguments: str, budget: str, before: str = "",
                        after: str = "") -> None:
        """Prints a row with the columns of BESIDE_RELEASED."""
        *old, new = self.measure(
            [self.trilith(arguments, budget, before=before, after=after, released=released)
             for released in ([True, False] if self.options.released else [False])])
        row(title, budget, old[0] if old else "-", new, times(old[0], new) if old else "-")

    def rapids(self, graph: str) -> Command:
        program = shlex.quote(str(self.options.rapids.resolve()))
        return Command(f"{{time}} {program} -f {self.file(graph, 'bin')}", r"are (\d+) triangles")

    def gap(self, graph: str) -> Command:
        program = shlex.quote(str(self.options.gap.resolve()))
        return Command(f"{{time}} {program} -sf {self.file(graph, 'el')} -n1 -a",
                       r"(\d+) triangles")

    def igraph(self, graph: str) -> Command:
        script = shlex.quote(IGRAPH)
        return Command(f"{{time}} /usr/bin/python3 -c {script} {self.file(graph, 'el')}", r"(\d+)")

    def run_once(self, command: Command) -> Result:
        report_file = self.directory / REPORT
        report_file.unlink(missing_ok=True)
        output = self.shell(command.line.replace("{time}", "/usr/bin/time -f '%M %e' -o used"))
        kibibytes, elapsed = (self.directory / "used").read_text().split()
        rss, seconds = int(kibibytes) * 1024, max(float(elapsed), 0.01)
        if command.budget and rss > size_of(command.budget):
            raise SystemExit(f"{command.line}\nused {rss} bytes, over its budget")
        report = json.loads(report_file.read_text()) if report_file.exists() else {}
        triangles = report.get("triangles")
        if command.answer:
            triangles = int(re.findall(command.answer, output)[-1])
        return Result(seconds, rss, triangles, output, report)

    def measure(self, commands: Sequence[Command], runs: int = 0,
                same_count: bool = True) -> list[Result]:
        """Runs the commands in turn, and gives each one's median time and greatest memory."""
        rounds = [[self.run_once(command) for command in commands]
                  for _ in range(runs or self.options.runs)]
        counts = {result.triangles for results in rounds for result in results} - {None}
        if same_count and len(counts) > 1:
            raise SystemExit(f"the counts disagree: {counts} from {commands}")
        medians = []
        for results in zip(*rounds):
            middle = sorted(results, key=attrgetter("seconds"))[len(results) // 2]
            middle.seconds = statistics.median(result.seconds for result in results)
            middle.rss_bytes = max(result.rss_bytes for result in results)
            medians.append(middle)
        return medians


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(names: Iterable[str]) -> None:
    cells = list(names)
    row(*cells)
    print("|" + "---|" * len(cells))


def times(slow: Result, fast: Result) -> str:
    return f"{slow.seconds / fast.seconds:.2f}x"
