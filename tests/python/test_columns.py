"""Kept columns and similarity, beside DuckDB, Arrow and NetworkX."""

import datetime
import decimal
import inspect
import os
import pathlib
import random
import subprocess
import sys

import duckdb
import networkx
import pandas
import pyarrow
import pyarrow.parquet
import pytest

import trilith

RINGS = {"within": "48h", "type": "ab-bc-ca",
         "having": "max(amount) <= 1.1 * min(amount) and distinct(country) = 3"}


def ids_of_rings(rows):
    frame = rows.to_pandas()
    return sorted(map(sorted, zip(frame.txn_id1, frame.txn_id2, frame.txn_id3)))


@pytest.mark.parametrize("since", [None, datetime.date(2025, 3, 8)])
def test_rings_are_those_of_a_self_join(since):
    draw = random.Random(1)
    ledger = pyarrow.Table.from_pylist([
        {"txn_id": f"T{row}", "payer": f"A{draw.randrange(40)}", "payee": f"A{draw.randrange(40)}",
         "ts": datetime.datetime(2025, 3, 1) + datetime.timedelta(hours=draw.randrange(240)),
         "amount": decimal.Decimal(draw.randrange(1000, 1300)).scaleb(-1)} for row in range(3000)])
    accounts = pandas.DataFrame({"account": [f"A{n}" for n in range(38)],
                                 "country": draw.choices(["DE", "FR", "US", "NA"], k=38)})
    expected = duckdb.sql(f"""
        WITH p AS (SELECT * FROM ledger JOIN accounts ON account = payer)
        SELECT DISTINCT list_sort([x.txn_id, y.txn_id, z.txn_id]) ids FROM p x, p y, p z
        WHERE x.payee = y.payer AND y.payee = z.payer AND z.payee = x.payer
          AND x.ts <= y.ts AND y.ts <= z.ts AND z.ts <= x.ts + INTERVAL 48 HOUR
          AND z.ts >= '{since or "2025-01-01"}'
          AND greatest(x.amount, y.amount, z.amount) <= 1.1 * least(x.amount, y.amount, z.amount)
          AND x.country <> y.country AND y.country <> z.country AND z.country <> x.country
        ORDER BY ids""").fetchall()
    graph = trilith.Graph.from_table(ledger, directed=True, time="ts", vertex_table=accounts,
                                     keep=["txn_id", "amount", "country"])
    assert len(expected) > 20
    assert ids_of_rings(graph.triangles(since=since, **RINGS)) == [ids for ids, in expected]


@pytest.mark.skipif("TRILITH_TEST_BENCH" not in os.environ, reason="payments.py is not at hand")
def test_the_command_gives_the_rings_of_the_benchmark(tmp_path):
    def output_of(*words):
        return subprocess.run(words, cwd=tmp_path, check=True, text=True,
                              stdout=subprocess.PIPE).stdout

    payments = [sys.executable, os.path.join(os.environ["TRILITH_TEST_BENCH"], "payments.py")]
    command = os.path.join(os.path.dirname(trilith.__file__), "trilith")
    output_of(*payments, "make", "p", "400000")
    ledger = "p/ledger --directed --time ts --vertex-table p/accounts.parquet --keep txn_id".split()
    output_of(command, "prepare", *ledger, "--keep", "amount,country", "-o", "p.tri")
    for since in [[], ["2025-03-31"]]:
        expected = [line.split() for line in output_of(*payments, "ask", "p", *since).splitlines()]
        assert expected
        for source in [ledger, ["p.tri"]]:
            output_of(command, "list", *source, *[f"--{k}={v}" for k, v in RINGS.items()],
                      *[f"--since={day}" for day in since], "-m", "32M", "-o", "rings.parquet")
            assert sorted(map(sorted, duckdb.sql(
                f"SELECT txn_id1, txn_id2, txn_id3 FROM '{tmp_path}/rings.parquet'"
            ).fetchall())) == expected


def test_cells_come_back_with_their_types(tmp_path):
    columns = {
        "price": pyarrow.array([decimal.Decimal("12.50"), decimal.Decimal("-0.01"), None],
                               pyarrow.decimal128(38, 2)),
        "day": pyarrow.array([datetime.date(2025, 1, 31), None, datetime.date(1969, 1, 1)]),
        "at": pyarrow.array([None, 1, -1], pyarrow.timestamp("us", "UTC")),
        "paid": pyarrow.array([True, None, False]),
        "count": pyarrow.array([-2**63, None, 7]),
        "hash": pyarrow.array([2**64 - 1, 0, None], pyarrow.uint64()),
        "ratio": pyarrow.array([0.1, None, 1e300]),
        "code": pyarrow.array(["007", "1.50", None])}
    table = pyarrow.table({"source": [1, 1, 2], "target": [2, 3, 3]} | columns)
    rows = trilith.Graph.from_table(table, keep=list(columns)).edges(sort=True)
    rows.write(tmp_path / "e.parquet")
    for found in [pyarrow.table(rows), pyarrow.parquet.read_table(tmp_path / "e.parquet")]:
        for name, cells in columns.items():
            assert found[name].to_pylist() == cells.to_pylist()
            assert found[name].type == cells.type or name == "code"
    frame = rows.to_pandas()
    assert str(frame.price[0]) == "12.50" and frame.code[0] == "007" and frame["count"][0] == -2**63
    assert frame.isna().sum().tolist() == [0] * 3 + [1] * len(columns)


def test_similarity_is_that_of_networkx():
    G = networkx.powerlaw_cluster_graph(400, 5, 0.6, seed=2)
    draw = random.Random(2)
    pairs = [tuple(draw.sample(range(400), 2)) for _ in range(3000)]
    graph = trilith.Graph.from_table(list(G.edges))
    features = ["jaccard", "adamic-adar"]
    for rows in [graph.edges(features=features), graph.pairs(pairs, features=features)]:
        frame = rows.to_pandas()
        ends = list(zip(frame.source, frame.target))
        for name, function in zip(features, [networkx.jaccard_coefficient,
                                             networkx.adamic_adar_index]):
            expected = pytest.approx([figure for *_, figure in function(G, ends)], abs=1e-9)
            assert frame[name].tolist() == expected
            assert [figure for *_, figure in function(G, ends, backend="trilith")] == expected
    assert ends == pairs
    with pytest.raises(trilith.Error, match="its own rows"):
        graph.pairs(graph.edges())


def test_the_recipe_for_candidate_links_runs():
    page = pathlib.Path(__file__).parents[2] / "docs/recipes.md"
    names = {}
    exec(page.read_text().split("```python")[1].split("```")[0], names)
    assert names["candidates"].jaccard.tolist() == [1, 0]


def test_keywords_and_objects_describe_themselves():
    graph = trilith.Graph.from_table([(1, 2), (2, 3), (3, 1)])
    for _, function in [*inspect.getmembers(graph, inspect.ismethod), ("", trilith.estimate)]:
        for name, parameter in inspect.signature(function).parameters.items():
            if not function.__name__.startswith("_"):
                assert parameter.kind != parameter.VAR_KEYWORD
                assert parameter.kind != parameter.KEYWORD_ONLY or f" {name}: " in function.__doc__
    assert repr(graph) == "<trilith.Graph: 3 vertices, 3 edges, undirected, numeric ids>"
    assert "source int64, target int64, triangles int64" in repr(graph.edges())
    with pytest.raises(TypeError, match="to_pandas"):
        pandas.DataFrame(graph.edges())


def test_a_result_without_rows_has_the_usual_types(tmp_path):
    ledger = pyarrow.table({
        "source": [1, 2, 3], "target": [2, 3, 1], "amount": [1.5, 2.5, 3.5],
        "at": [datetime.datetime(2025, 3, day, 12) for day in (1, 2, 3)],
        "fee": pyarrow.array([None] * 3, pyarrow.int64())})
    pyarrow.parquet.write_table(ledger, tmp_path / "ledger.parquet")

    def schema_where(condition):
        graph = trilith.Graph.read(tmp_path / "ledger.parquet", time="at", keep=["amount", "fee"],
                                   where=condition)
        return pyarrow.table(graph.triangles(within="3d", having="fee1 + 1 is null")).schema

    assert schema_where("amount > 0").types == schema_where("amount > 9").types
    assert schema_where("amount > 9").field("fee1").type == pyarrow.int64()


@pytest.mark.parametrize("call, advice", [
    (lambda: trilith.Graph.read("g.txt", memroy="1G"), "did you mean 'memory'"),
    (lambda: trilith.Graph.from_table([(1, 2)]).triangles(directed=True), "Graph.read"),
    (lambda: trilith.Graph.read(pandas.DataFrame({"source": [1], "target": [2]})), "from_table"),
    (lambda: trilith.Graph.from_table("g.txt"), "Graph.read"),
    (lambda: trilith.Graph("g.txt"), "Graph.read"),
])
def test_a_mistaken_call_gets_advice(call, advice):
    with pytest.raises(TypeError, match=advice):
        call()
