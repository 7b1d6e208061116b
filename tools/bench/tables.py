"""What Parquet and the Python module cost. These need --python, with pyarrow and NetworkX."""

import shlex

from bench.harness import BESIDE_RELEASED, Bench, Command, header, row, times

TO_PARQUET = """
import sys, pyarrow.csv, pyarrow.parquet
names = pyarrow.csv.ReadOptions(column_names=["source", "target"])
table = pyarrow.csv.read_csv(sys.argv[1], names, pyarrow.csv.ParseOptions(delimiter=" "))
pyarrow.parquet.write_table(table, sys.argv[2])
"""

LOOP = """
import sys, trilith
graph = trilith.Graph.read(sys.argv[1], memory="64M", threads=int(sys.argv[2]))
print(sum(len(batch["a"]) for batch in graph.triangles()))
"""

# It prints the median seconds of making a graph from a frame, and from the same rows in a file.
FROM_COLUMNS = """
import statistics, sys, timeit, numpy, pandas, trilith
rows = numpy.fromfile(sys.argv[1], "<u4").reshape(-1, 2).astype("int64")
rows.tofile("rows.bin64")
frame = pandas.DataFrame({"source": rows[:, 0].copy(), "target": rows[:, 1].copy()})
ways = [lambda: trilith.Graph.from_table(frame, threads=int(sys.argv[2])),
        lambda: trilith.Graph.read("rows.bin64", input_format="bin64", threads=int(sys.argv[2]))]
rounds = [[timeit.timeit(way, number=1) for way in ways] for _ in range(15)]
print(*map(statistics.median, zip(*rounds)))
"""

# It prints the median seconds of making a graph from an Arrow table, a frame, and their Parquet.
FROM_STRINGS = """
import statistics, sys, timeit, pyarrow.parquet, trilith
table, options = pyarrow.parquet.read_table(sys.argv[1]), {"threads": int(sys.argv[2])}
frame = table.to_pandas()
ways = [lambda: trilith.Graph.from_table(table, **options),
        lambda: trilith.Graph.from_table(frame, **options),
        lambda: trilith.Graph.read(sys.argv[1], **options)]
rounds = [[timeit.timeit(way, number=1) for way in ways] for _ in range(7)]
print(*map(statistics.median, zip(*rounds)))
"""

IN_PARTS = """
import os, numpy, pyarrow, pyarrow.parquet
ends = numpy.random.default_rng(1).integers(0, 10**6, (2, 10**6))
table = pyarrow.table({"source": ends[0], "target": ends[1]})
pyarrow.parquet.write_table(table, "whole.parquet")
os.makedirs("parts", exist_ok=True)
for part in range(5000):
    pyarrow.parquet.write_table(table.slice(200 * part, 200), f"parts/part-{part:04}.parquet")
"""

# Each prints the triangles, and the seconds from the frame to the count at each vertex.
FROM_FRAME = """
import sys, time, numpy, pandas, {module}
frame = pandas.DataFrame(numpy.fromfile(sys.argv[1], "<u4").reshape(-1, 2).astype("int64"),
                         columns=["source", "target"])
began = time.perf_counter()
{work}
print(round(sum(counts) / 3), time.perf_counter() - began)
"""
AT_VERTICES = {
    "trilith": "counts = trilith.Graph.from_table(frame).vertices().to_pandas().triangles",
    "igraph": "graph = igraph.Graph(frame.to_numpy()).simplify()\n"
              "counts = [c * d * (d - 1) / 2 for c, d in zip("
              "graph.transitivity_local_undirected(mode='zero'), graph.degree())]",
    "networkx": "counts = networkx.triangles(networkx.from_pandas_edgelist(frame)).values()",
}


def script(bench: Bench, text: str, arguments: str, python: str = "") -> str:
    if not bench.options.python:
        raise SystemExit("this suite needs --python")
    module = shlex.quote(str(bench.options.build.resolve() / "python"))
    return (f"env PYTHONPATH={module} {python or shlex.quote(str(bench.options.python))} "
            f"-c {shlex.quote(text)} {arguments}")


def parquet(bench: Bench) -> None:
    header(["Run", "Text", "Parquet", "Ratio"])
    for kind in ["el", "names"]:
        text = bench.file("hosts 22", kind)
        bench.shell(script(bench, TO_PARQUET, f"{text} {text}.parquet"))
        plain, typed = bench.measure([bench.trilith(f"count {name}", "64M")
                                      for name in [text, f"{text}.parquet"]])
        row(f"`count -m 64M`, hosts 22, {kind}", plain, typed, times(plain, typed))
    plain, typed = bench.measure(
        [bench.trilith(f"list {bench.file('kron 20', 'tri')} -o {name}", "32M")
         for name in ["out.tsv", "out.parquet"]])
    row("`list -m 32M` into a file, kron 20", plain, typed, times(plain, typed))
    bench.shell("rm out.tsv out.parquet")


def reading(bench: Bench) -> None:
    header(BESIDE_RELEASED)
    if bench.options.ledger:
        bench.beside_released(
            "Timed triangles of a Parquet ledger",
            f"count {shlex.quote(str(bench.options.ledger.resolve()))} --directed --time ts "
            "--value amount --within 1h", "64M")
    for kind in ["el", "names"]:
        bench.beside_released(f"`count`, uniform 21, {kind}",
                              f"count {bench.file('uniform 21', kind)}", "64M")
    header(["Run", "Time", "Beside", "Ratio"])
    bench.shell(script(bench, IN_PARTS, ""))
    parts, whole = bench.measure([bench.trilith(f"count {name}", "32M")
                                  for name in ["parts", "whole.parquet"]])
    row("A million rows in 5,000 Parquet files", parts, f"{whole} in one", times(parts, whole))
    names = bench.file("uniform 19", "names")
    bench.shell(script(bench, TO_PARQUET, f"{names} {names}.parquet"))
    *tables, file = map(float, bench.shell(script(
        bench, FROM_STRINGS, f"{names}.parquet {bench.options.threads}")).split())
    for kind, seconds in zip(["Arrow", "pandas"], tables):
        row(f"`from_table` of strings in {kind}, uniform 19", f"{seconds:.2f} s",
            f"{file:.2f} s from Parquet", f"{seconds / file:.2f}x")


def python(bench: Bench) -> None:
    header(["Run", "Time", "Ratio"])
    graph = bench.file("kron 20", "tri")
    command, loop = bench.measure([
        bench.trilith(f"list {graph} --output-format bin64", "64M", after=" >/dev/null"),
        Command("{time} " + script(bench, LOOP, f"{graph} {bench.options.threads}"), r"(\d+)")])
    row("`list --output-format bin64`, kron 20", command, "")
    row("A loop over its batches", loop, times(loop, command))
    table, file = map(float, bench.shell(script(
        bench, FROM_COLUMNS, f"{bench.file('kron 20', 'bin')} {bench.options.threads}")).split())
    row("`read` of `bin64`, kron 20", f"{file:.2f} s", "")
    row("`from_table` of the same", f"{table:.2f} s", f"{table / file:.2f}x")
    results = bench.measure([
        Command("{time} " + script(bench, FROM_FRAME.format(module=module, work=work),
                                   bench.file("kron 18", "bin"),
                                   "/usr/bin/python3" if module == "igraph" else ""), r"^(\d+) ")
        for module, work in AT_VERTICES.items()])
    seconds = [float(result.output.split()[1]) for result in results]
    for module, own in zip(AT_VERTICES, seconds):
        row(f"{module}, kron 18 from a frame", f"{own:.2f} s", f"{own / seconds[0]:.1f}x")
