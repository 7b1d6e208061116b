"""The module beside the command, with NumPy, pandas and SciPy alone."""

import datetime
import io
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import unittest
from contextlib import redirect_stderr
from pathlib import Path

import pandas
import scipy.sparse

import trilith


def shell(line):
    return subprocess.run(line, shell=True, check=True, capture_output=True, text=True).stdout


def setUpModule():
    global DIRECTORY
    DIRECTORY = tempfile.TemporaryDirectory()
    os.chdir(DIRECTORY.name)
    shell("(echo source target at amount; makegraph kron 7 1 bin32 | events) | tr ' ' , >in.csv;"
          "makegraph kron 18 1 bin32 | trilith prepare --input-format bin32 -o large.tri")


def open_things():
    return len(os.listdir("/proc/self/task")), len(os.listdir("/proc/self/fd"))


class Answers(unittest.TestCase):
    def expect(self, rows, command):
        text = shell(f"trilith -q {command} --sort --output-format csv in.csv")
        right = pandas.read_csv(io.StringIO(text), float_precision="round_trip")
        self.assertGreater(len(right), 0)
        pandas.testing.assert_frame_equal(rows.to_pandas().astype(right.dtypes), right,
                                          check_exact=True)
        self.assertEqual(rows.write("out.csv"), len(right))
        self.assertEqual(Path("out.csv").read_text(), text)

    def test_long_runs(self):
        estimate = trilith.estimate("large.tri", memory="64M", seed=5, output_format="bin32")
        self.assertLessEqual(estimate["triangles_low"], 82_804_204)
        self.assertGreaterEqual(estimate["triangles_high"], 82_804_204)
        self.assertEqual(estimate["output_bytes"], 12 * estimate["triangles"])
        self.assertEqual(list(estimate), list(json.loads(shell("trilith estimate --json in.csv"))))

        graph = trilith.Graph.read("in.csv", checkpoint="kept")
        self.assertTrue(os.listdir("kept"))
        self.assertEqual(graph.triangles().write("parts/", shards=3), graph.count())
        self.assertEqual(os.listdir("kept"), [])
        self.assertEqual(len(os.listdir("parts")), 4)

    def test_no_input_is_replaced(self):
        Path("own.txt").write_text("1 2\n2 3\n3 1\n")
        graph = trilith.Graph.read("own.txt")
        for write in graph.save, graph.triangles().write:
            with self.assertRaisesRegex(trilith.UsageError, "an input and an output"):
                write("own.txt")
        self.assertEqual(trilith.estimate("own.txt", sort=True, limit=5)["triangles"], 1)

    def test_every_method_gives_what_the_command_gives(self):
        graph = trilith.Graph.read("in.csv", value="amount", repeats="sum", memory="32M")
        flags = "--value amount --repeats sum"
        self.assertEqual(graph.count(), int(shell("trilith count in.csv")))
        self.assertEqual(graph.stats(), json.loads(shell("trilith stats --json in.csv")))
        self.expect(graph.triangles(sort=True, limit=99), f"list --limit 99 {flags}")
        self.expect(graph.vertices(sort=True, features=["truss", "onnela"]),
                    f"vertices --with truss,onnela {flags}")
        self.expect(graph.edges(sort=True), f"edges {flags}")
        self.expect(graph.truss(sort=True), "truss")
        self.expect(graph.truss(5, sort=True), "truss -k 5")
        self.expect(graph.communities(4, summary=True), "communities -k 4 --summary")
        graph.save("saved.tri")
        self.assertEqual(shell("cksum <saved.tri"),
                         shell(f"trilith prepare {flags} in.csv -o - | cksum"))

    def test_directions_times_and_choices(self):
        self.expect(trilith.Graph.read("in.csv", directed=True, repeats="count").triangles(
            sort=True), "list --directed --repeats count")
        flags = "--directed --time at --where 'amount > 11' --within 9000000"
        for graph in [make(source, directed=True, time="at", time_unit="s", where=["amount > 11"])
                      for make, source in [(trilith.Graph.read, Path("in.csv")),
                                           (trilith.Graph.from_table, pandas.read_csv("in.csv"))]]:
            self.expect(graph.count(histogram=True, within=9000000), f"count --histogram {flags}")
            shell("seq 40 >some")
            self.expect(graph.triangles(sort=True, within=datetime.timedelta(seconds=9e6),
                                        type="cyclic", touching=range(1, 41)),
                        f"list --type cyclic --touching some {flags}")

    def test_tables_of_every_kind(self):
        frame = pandas.read_csv("in.csv")
        pairs = frame[["source", "target"]].to_numpy()
        right = trilith.Graph.read("in.csv").count()
        for table in [frame, pairs, pairs.astype("uint8"), pairs.astype(float), pairs - 64,
                      pairs.astype(str), frame.astype("Int64"), frame.astype("category"),
                      scipy.sparse.coo_matrix((frame.amount, pairs.T), (128, 128)).tocsr()]:
            self.assertEqual(trilith.Graph.from_table(table).count(), right)

    def test_negative_ids_stay_numbers(self):
        frame = pandas.DataFrame({"source": [10, -2, -10, 9, 9], "target": [-2, -10, 10, 10, -2]})
        graph = trilith.Graph.from_table(frame)
        rows = graph.triangles(sort=True).to_pandas()
        self.assertEqual(rows.dtypes.tolist(), ["int64"] * 3)
        self.assertEqual(rows.values.tolist(), [[-10, -2, 10], [-2, 9, 10]])
        self.assertEqual(graph.count(touching=[-10]), 1)

    def test_dates_and_text_stay_what_they_are(self):
        times = pandas.to_datetime(["2025-01-01 01:00:00.5"] * 3).tz_localize("Europe/Paris")
        frame = pandas.DataFrame({"from": ["007", 'a,"\n', 7.0], "to": ['a,"\n', 7, "007"],
                                  "at": times})
        rows = trilith.Graph.from_table(frame, time="at").triangles(within="1s", sort=True)
        self.assertEqual(rows.to_pandas().iloc[0].tolist(), ["007", "7", 'a,"\n', *times])

    def test_nulls_are_bad_rows(self):
        for kind in [float, "Int64", object]:
            frame = pandas.DataFrame([[1, 2], [2, 3], [3, 1], [1, None]], dtype=kind)
            frame.columns = ["a", "b"]
            with self.assertRaisesRegex(trilith.InputError, "table:4: .*skip_bad_rows=True"):
                trilith.Graph.from_table(frame)
            with self.assertLogs("trilith") as notes:
                self.assertEqual(trilith.Graph.from_table(frame, skip_bad_rows=True).count(), 1)
            self.assertIn("skipped 1 bad row", notes.output[0])

    def test_errors_speak_of_keywords(self):
        graph = trilith.Graph.read("in.csv")
        with self.assertRaisesRegex(trilith.UsageError, "directed=True"):
            graph.vertices(features="fagiolo")
        with self.assertRaisesRegex(trilith.InputError, "named 'x --sort' among .*correct value=,"):
            trilith.Graph.read("in.csv", value="x --sort")
        with self.assertRaises(TypeError):
            graph.count(directed=True)
        with self.assertRaisesRegex(trilith.ResourceError, "nowhere"):
            trilith.Graph.read("nowhere")


class LongWork(unittest.TestCase):
    def test_a_stream_that_is_dropped_leaves_nothing(self):
        graph = trilith.Graph.read("large.tri", memory="64M")
        before = open_things()
        batches = iter(graph.triangles())
        next(batches)
        self.assertGreater(open_things(), before)
        del batches
        self.assertEqual(open_things(), before)

    def test_a_later_question_ends_a_stream_with_an_error(self):
        graph = trilith.Graph.read("large.tri", memory="64M")
        batches = iter(graph.triangles())
        next(batches)
        self.assertEqual(graph.count(), 82804204)
        self.assertRaisesRegex(trilith.UsageError, "one question", next, batches)

    def test_an_interrupt_from_another_thread_leaves_the_graph_usable(self):
        graph = trilith.Graph.read("large.tri", memory="32M", threads=1, progress=True)
        bar = io.StringIO()

        def interrupt():
            while not bar.getvalue():
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)

        threading.Thread(target=interrupt, daemon=True).start()
        with redirect_stderr(bar):
            self.assertRaises(KeyboardInterrupt, graph.truss().to_pandas)
            self.assertEqual(graph.count(), 82804204)

    def test_a_loop_over_batches_stays_within_the_budget(self):
        Path("loop.py").write_text("""import resource, trilith
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
graph = trilith.Graph.read("large.tri", memory="32M")
rows = sum(len(batch["a"]) for batch in graph.triangles())
print(rows, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before)""")
        rows, kibibytes = map(int, shell(f"/usr/bin/time {sys.executable} loop.py").split())
        self.assertEqual(rows, 82804204)
        self.assertLessEqual(kibibytes, 32 * 1024)


class Paths(unittest.TestCase):
    def test_relative_paths_stay_where_they_were_given(self):
        shell("mkdir -p spill job/kept; echo 1 >one; echo 9 >job/one;"
              "printf '1 2\\n2 3\\n3 1\\n' >three; touch job/kept/trilith-checkpoint-0.open")
        rows = trilith.Graph.read("three", checkpoint="kept").triangles(touching="one")
        large = trilith.Graph.read("large.tri", memory="32M", temp_dir="spill")
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir("job")
        self.assertEqual(len(rows.to_pandas()), 1)
        self.assertEqual(os.listdir("kept"), ["trilith-checkpoint-0.open"])
        self.assertEqual(os.listdir("../kept"), [])
        self.assertEqual(large.edges(sort=True, limit=1).write("row.tsv"), 1)

    def test_an_input_that_was_moved_is_not_replaced(self):
        shell("mkdir folder; echo 1 2 | tee file >folder/edges")
        for name, output in ("file", "file2"), ("folder", "folder2/edges"):
            graph = trilith.Graph.read(name)
            os.rename(name, name + "2")
            with self.assertRaisesRegex(Exception, "an input and an output"):
                graph.triangles().write(output)


class Packaging(unittest.TestCase):
    def test_the_versions_agree(self):
        project = Path(__file__).parents[2] / "pyproject.toml"
        self.assertIn(f'version = "{trilith.__version__}"', project.read_text())
