"""The module in processes that fork, and that exit while it is at work."""

import subprocess
import sys
import unittest

START = """
import itertools, os, sys, threading, numpy, trilith

def clique(size):
    return trilith.Graph.from_table(numpy.stack(numpy.triu_indices(size, 1), 1), memory="32M")

def in_child(work):
    if (child := os.fork()) == 0:
        work()
        sys.exit()
    return child

def in_daemon(work):
    begun = threading.Event()
    threading.Thread(target=work, args=[begun], daemon=True).start()
    begun.wait()
"""


class Processes(unittest.TestCase):
    def output_of(self, script: str) -> list[str]:
        done = subprocess.run([sys.executable, "-W", "ignore::DeprecationWarning", "-c",
                               START + script], capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout.splitlines()

    def test_children_and_parent_sort_side_by_side(self) -> None:
        self.assertEqual(self.output_of("""
graph = clique(300)
def ask():
    os.write(1, b"%d\\n" % sum(int(batch["a"].sum() + batch["b"].sum() + batch["c"].sum())
                               for batch in graph.triangles(sort=True)))
ask()
children = [in_child(ask), in_child(ask)]
ask()
assert not any(os.waitpid(child, 0)[1] for child in children)
"""), [str(sum(range(300)) * 299 * 298 // 2)] * 4)

    def test_a_child_is_refused_a_graph_whose_rows_were_half_read(self) -> None:
        self.assertEqual(self.output_of("""
graph = clique(300)
batches = iter(graph.triangles())
rows = len(next(batches)["a"])
def ask():
    for call in [lambda: next(batches), graph.count, graph.vertices]:
        try:
            call()
        except trilith.UsageError as error:
            print("forked" in str(error))
    print(clique(4).count())
assert os.waitpid(in_child(ask), 0)[1] == 0
print(rows + sum(len(batch["a"]) for batch in batches))
"""), ["True", "True", "True", "4", "4455100"])

    def test_exit_with_rows_half_read(self) -> None:
        self.assertEqual(self.output_of("""
batches = iter(clique(300).triangles(sort=True))
print(next(batches)["c"][0])
"""), ["2"])

    def test_exit_while_a_daemon_thread_asks(self) -> None:
        for question in ["[0 for _ in graph.triangles()]", "graph.count()", "clique(300)",
                         "graph.triangles(sort=True).write('/dev/null')"]:
            with self.subTest(question):
                self.assertEqual(self.output_of(f"""
graph = clique(1000)
def ask(begun):
    while True:
        begun.set()
        {question}
in_daemon(ask)
print(clique(500).count())
"""), ["20708500"])
