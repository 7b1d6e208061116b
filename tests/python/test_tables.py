"""The cells of typed tables keep their types, in memory and in Parquet."""

import datetime
import decimal
import uuid

import duckdb
import numpy
import pandas
import pyarrow
import pyarrow.parquet
import pytest
import scipy.sparse

import trilith


def ids_of(graph):
    return pyarrow.table(graph.vertices(sort=True))["id"].to_pylist()


def arcs_of(graph):
    rows = pyarrow.table(graph.triangles(sort=True)).to_pylist()
    return [tuple(row.values()) for row in rows]


def cycle(cells):
    return pyarrow.table({"src": cells, "dst": cells.take([1, 2, 0])})


def both_graphs(table, directory, **options):
    pyarrow.parquet.write_table(table, directory / "t.parquet")
    yield lambda: trilith.Graph.read(directory / "t.parquet", **options)
    yield lambda: trilith.Graph.from_table(table, **options)


UUIDS = [uuid.UUID(int=2**100 + i) for i in range(3)]


@pytest.mark.parametrize("cells, ids", [
    (pyarrow.array(["7", "007", "NA"]), ["007", "7", "NA"]),
    (pyarrow.array(["src", " a", "dst"]).dictionary_encode(), [" a", "dst", "src"]),
    (pyarrow.array([-1, 0, 1], pyarrow.int8()), [-1, 0, 1]),
    (pyarrow.array([1, 2, 2**64 - 1], pyarrow.uint64()), [1, 2, 2**64 - 1]),
    (pyarrow.array(numpy.array([1, 2, 3], "f2")), [1, 2, 3]),
    (pyarrow.array([decimal.Decimal(i) for i in (1, 2, 3)], pyarrow.decimal64(9, 2)), [1, 2, 3]),
    (pyarrow.array([decimal.Decimal(i) for i in (1, 2, 10**30)]), ["1", str(10**30), "2"]),
    (pyarrow.array([b"\0\xff", b"a", b"b"]), ["0x00ff", "0x61", "0x62"]),
    (pyarrow.array([one.bytes for one in UUIDS], pyarrow.uuid()), list(map(str, UUIDS))),
])
def test_ids(tmp_path, cells, ids):
    for read in both_graphs(cycle(cells), tmp_path):
        assert (ids_of(read()), read().count()) == (ids, 1)


@pytest.mark.parametrize("cells, cause", [
    (pyarrow.array([1.0, 2.0, 2.0**53]), "too large to be exact"),
    (pyarrow.array([1.0, 2.0, 2.0**24], pyarrow.float32()), "too large to be exact"),
    (pyarrow.array([1.0, 2.0, 2.5]), "not a whole number"),
    (pyarrow.array([1.0, 2.0, float("nan")]), "null or empty"),
    (pyarrow.array([datetime.time(9, m) for m in range(3)]), "times of day"),
    (pyarrow.array([[1], [2], [3]]), "nested"),
])
def test_what_is_no_id(tmp_path, cells, cause):
    for read in both_graphs(cycle(cells), tmp_path):
        with pytest.raises(trilith.InputError, match=cause):
            read()


@pytest.mark.parametrize("where, count", [
    ("ok = TRUE", 1), ("ok = false", 0), ("w >= 1.125", 1), ("w > 1.125", 0),
    ("day >= 2025-03-01", 1), ("day > 2025-03-01", 0)])
def test_conditions(tmp_path, where, count):
    table = pyarrow.table({"src": [1, 2, 3], "dst": [2, 3, 1], "ok": [True] * 3,
                           "w": [1.125, 2.0, 3.0], "unused": [b"\xff\0"] * 3,
                           "day": [datetime.date(2025, 3, day) for day in (1, 2, 3)]})
    for read in both_graphs(table, tmp_path, where=where):
        assert read().count() == count


@pytest.mark.parametrize("users", [[5, 1, 9], [1, 2, 3]])
def test_a_named_index_comes_first(tmp_path, users):
    frame = pandas.DataFrame({"user": users, "friend": [users[1], users[2], users[1]]})
    frame.loc[3] = [users[2] + 1, users[0]]
    wanted = pyarrow.table(trilith.Graph.from_table(frame, directed=True).edges(sort=True))
    frame.set_index("user").to_parquet(tmp_path / "t.parquet")
    for graph in (trilith.Graph.from_table(frame.set_index("user"), directed=True),
                  trilith.Graph.read(tmp_path / "t.parquet", directed=True)):
        assert pyarrow.table(graph.edges(sort=True)) == wanted


def test_a_label_comes_before_a_place():
    frame = pandas.DataFrame([[10, 1, 2], [11, 2, 3], [12, 3, 1]])
    for columns in ((1, 2), ("1", "2"), "1,2"):
        assert arcs_of(trilith.Graph.from_table(frame, columns=columns)) == [(1, 2, 3)]
    frame.columns = ["n", "a", "b"]
    assert arcs_of(trilith.Graph.from_table(frame, columns=(2, 3))) == [(1, 2, 3)]


def test_a_row_like_the_labels_is_a_row():
    assert trilith.Graph.from_table(pandas.DataFrame({"a": list("abc"), "b": list("bca")})).count()


@pytest.mark.parametrize("pairs", [
    numpy.ma.masked_equal([[1, 2], [1, 0], [2, 0]], 0),
    numpy.array([["a", "b"], ["a", None], ["b", numpy.nan]], object),
    pandas.DataFrame({"s": [1, 1, 2], "t": pandas.array([2, None, None], "Int64")}),
    pandas.DataFrame({"s": list("aab"), "t": pandas.Categorical(["b", None, None])})])
def test_nulls_are_bad_rows(pairs):
    with pytest.raises(trilith.InputError, match="table:2"):
        trilith.Graph.from_table(pairs)
    assert trilith.Graph.from_table(pairs, skip_bad_rows=True).stats()["edges"] == 1


def test_a_query_runs_once():
    database = duckdb.connect()
    database.sql("create sequence s")
    trilith.Graph.from_table(
        database.sql("select i src, i + 1 dst from range(1000) t(i) where nextval('s') > 0"))
    assert database.sql("select currval('s')").fetchone() == (1000,)


def test_advice_names_columns_by_their_labels_where_those_are_numbers():
    frame = pandas.DataFrame([["u1", "p1", "x"], ["u2", "p2", "y"], ["u3", "p1", "x"]] * 10)
    with pytest.raises(trilith.InputError, match=r"columns=\('0','1'\)"):
        trilith.Graph.from_table(frame)
    assert trilith.Graph.from_table(frame, columns=("0", "1")).stats()["edges"] == 3


def test_a_matrix_is_what_scipy_says():
    matrix = scipy.sparse.coo_array(([1, 1, 1, 0], ([0, 0, 1, 2], [1, 1, 2, 0])), shape=(6, 6))
    with pytest.raises(trilith.InputError, match="keep_zeros=True"):
        trilith.Graph.from_table(matrix)
    assert trilith.Graph.from_table(matrix, skip_zeros=True).count() == 0
    assert trilith.Graph.from_table(matrix, keep_zeros=True).stats()["vertices"] == 6
    assert arcs_of(trilith.Graph.from_table(matrix, value="value")) == [(0, 1, 2, 2, 1, 0)]
    assert matrix.nnz == 4


def test_a_list_of_vertices_is_a_table(tmp_path):
    graph = trilith.Graph.from_table(pandas.DataFrame({"s": [1, 2, 3, 3, 4], "t": [2, 3, 1, 4, 1]}))
    pyarrow.parquet.write_table(pyarrow.table({"n": [1], "id": [4.0]}), tmp_path / "l.parquet")
    assert graph.count(touching=tmp_path / "l.parquet") == 1
    for listed in (pandas.DataFrame({"n": [1], "id": [4]}), pyarrow.table({"n": [4]}), [(4,)]):
        assert graph.count(touching=listed) == 1


def test_a_dense_matrix_is_refused():
    with pytest.raises(trilith.InputError, match="dense"):
        trilith.Graph.from_table(pandas.DataFrame(1 - numpy.eye(5)))


def test_text_beside_numbers_spells_them_one_way(tmp_path):
    table = pyarrow.table({"src": [1, 2, 3], "dst": ["2.0", "3.0", "1.0"]})
    for read in both_graphs(table, tmp_path):
        with pytest.raises(trilith.InputError, match="spelt in two ways"):
            read()
    for read in both_graphs(table.set_column(1, "dst", [["2", "3", "1"]]), tmp_path):
        assert read().count() == 1


def test_a_dict_of_neighbours_is_no_table():
    neighbours = {0: [1, 2], 1: [0, 2], 2: [0, 1]}
    with pytest.raises(trilith.InputError, match="neighbours"):
        trilith.Graph.from_table(neighbours)
    pairs = ((a, b) for a in neighbours for b in neighbours[a])
    assert trilith.Graph.from_table(pairs).count() == 1


def test_the_fields_of_a_record_array_are_columns():
    records = numpy.rec.fromrecords([(0.5, 1, 2), (0.5, 2, 3), (0.5, 3, 1)], names="w,src,dst")
    assert arcs_of(trilith.Graph.from_table(records)) == [(1, 2, 3)]
