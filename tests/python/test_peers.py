"""The module with pyarrow, Polars, DuckDB and NetworkX."""

import datetime
import decimal
import os
import pickle
import subprocess
import sys
import unittest

import duckdb
import networkx
import polars
import pyarrow

import trilith

EDGES = list(networkx.powerlaw_cluster_graph(3000, 8, 0.5, seed=1).edges)
TRIANGLES = sum(networkx.triangles(networkx.Graph(EDGES)).values()) // 3


def table_of(name):
    return pyarrow.table({"source": [name(a) for a, _ in EDGES],
                          "target": [name(b) for _, b in EDGES]})


class Arrow(unittest.TestCase):
    def test_tables_come_in(self):
        for name in [int, float, lambda n: -1 - n, lambda n: f"{n:0{n % 20}}ü"]:
            table = table_of(name)
            coded = pyarrow.table({end: table[end].dictionary_encode()
                                   for end in table.column_names})
            for source in [table, coded, pyarrow.concat_tables([table[:7], table[7:]]),
                           table.to_reader(999), polars.from_arrow(table),
                           duckdb.from_arrow(table)]:
                self.assertEqual(trilith.Graph.from_table(source).count(), TRIANGLES)

    def test_rows_go_out(self):
        for name in [int, str]:
            rows = trilith.Graph.from_table(table_of(name), directed=True, repeats="count"
                                            ).triangles(sort=True)
            table = pyarrow.table(rows)
            table.validate(full=True)
            self.assertEqual((len(table), table["ba"].null_count), (TRIANGLES, TRIANGLES))
            self.assertEqual(table["c"].to_pylist(), rows.to_pandas()["c"].tolist())
            self.assertEqual(polars.DataFrame(rows).to_dicts(), table.to_pylist())
            self.assertEqual(duckdb.sql("SELECT count(*), sum(ab) FROM rows").fetchone(),
                             (TRIANGLES, TRIANGLES))

    def test_exit_while_a_daemon_thread_reads_a_generator(self) -> None:
        subprocess.run([sys.executable, "-c", """import threading, pyarrow, trilith
batch = pyarrow.record_batch({"source": [1], "target": [2]})
begun = threading.Event()
def batches():
    while True:
        yield batch
        begun.set()
table = pyarrow.RecordBatchReader.from_batches(batch.schema, batches())
threading.Thread(target=trilith.Graph.from_table, args=[table], daemon=True).start()
begun.wait()"""], check=True)

    def test_dates_decimals_and_nested_columns(self):
        day = datetime.datetime(2025, 1, 1, tzinfo=datetime.timezone.utc)
        table = pyarrow.table({"a": [1, 2, 3], "b": [2, 3, 1], "tags": [[1], [], None],
                               "at": [day] * 3, "day": [day.date()] * 3,
                               "paid": [decimal.Decimal("-1.25")] * 3})
        for time in ["at", "day"]:
            graph = trilith.Graph.from_table(table, columns=("a", "b"), time=time, value="paid")
            [row] = pyarrow.table(graph.triangles(within=0)).to_pylist()
            self.assertEqual((row["time1"], row["value3"]), (day, -1.25))


class NetworkX(unittest.TestCase):
    def test_the_backend_is_used_and_agrees(self):
        graph = networkx.relabel_nodes(networkx.Graph(EDGES), str)
        for function in [networkx.triangles, networkx.clustering, networkx.transitivity]:
            self.assertEqual(function(graph, backend="trilith"), function(graph))
        self.assertTrue(networkx.utils.graphs_equal(networkx.k_truss(graph, 4, backend="trilith"),
                                                    networkx.k_truss(graph, 4)))

    def test_nothing_stays_with_the_graph(self) -> None:
        graph = networkx.complete_graph(5)
        view = graph.subgraph(range(4))
        descriptors = os.listdir("/proc/self/fd")
        self.assertEqual(networkx.triangles(view, 0, backend="trilith"), 3)
        self.assertEqual(networkx.transitivity(graph, backend="trilith"), 1)
        self.assertEqual(os.listdir("/proc/self/fd"), descriptors)
        self.assertNotIn(b"trilith", pickle.dumps(graph))
        graph.remove_edge(0, 1)
        self.assertEqual(networkx.triangles(view, 0, backend="trilith"), 1)

    def test_its_own_tests_pass(self):
        subprocess.run([sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "--pyargs",
                        "networkx.algorithms.tests.test_cluster",
                        "networkx.algorithms.tests.test_link_prediction",
                        "networkx.algorithms.tests.test_core"], check=True, env=os.environ | {
                            "NETWORKX_TEST_BACKEND": "trilith", "NETWORKX_FALLBACK_TO_NX": "True"})
