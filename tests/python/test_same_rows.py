"""One random table, saved in every way, gives the same rows or the same refusal."""

import csv
import datetime
import decimal
import random

import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest

import trilith

ROWS = 6000  # More than any sample.
NAMES = ["memo", "payer", "payee", "amount", "at"]
OPTIONS = {"directed": True, "value": "amount", "time": "at", "memory": "64M"}
START = datetime.datetime(2025, 3, 20)
PLACES = {"first": 0, "past the sample": 5000, "last": ROWS - 1, "in the second file": 5600}
SECOND_FILE = 5500

# Delimiter, decimal mark, quoting, line end, encoding, dates, and what stands above the header.
DIALECTS = [
    (",", ".", csv.QUOTE_MINIMAL, "\n", "utf-8", "%Y-%m-%dT%H:%M:%SZ", ""),
    (";", ",", csv.QUOTE_MINIMAL, "\r\n", "utf-8-sig", "%d.%m.%Y %H:%M:%S", "Payments, spring\n\n"),
    ("\t", ".", csv.QUOTE_MINIMAL, "\r\n", "utf-16", "%m/%d/%Y %I:%M:%S %p", ""),
    ("|", ".", csv.QUOTE_ALL, "\n", "utf-8", "%d %b %Y %H:%M:%S", "# exported\n"),
    (",", ".", csv.QUOTE_NONNUMERIC, "\r", "utf-8", "%Y-%m-%d %H:%M:%S+00:00", ""),
]


def random_rows(seed, has_names):
    chance = random.Random(seed)
    ids = [f"Zoë {i}, Ltd" if has_names else 7 * i + 1 for i in range(300)]
    return [[chance.choice(["rent", 'a "b"', "x, y; z"]), *chance.sample(ids, 2),
             decimal.Decimal(chance.randrange(1, 10**6)).scaleb(-2),
             START + datetime.timedelta(seconds=97 * row)] for row in range(ROWS)]


def save_text(path, names, rows, dialect):
    delimiter, mark, quoting, line_end, encoding, dates, title = dialect

    def spelt(cell):
        if isinstance(cell, decimal.Decimal):
            return str(cell).replace(".", mark)
        return cell.strftime(dates) if isinstance(cell, datetime.datetime) else cell

    with open(path, "w", encoding=encoding, newline="") as file:
        file.write(title)
        writer = csv.writer(file, delimiter=delimiter, quoting=quoting, lineterminator=line_end)
        writer.writerows([names, *([spelt(cell) for cell in row] for row in rows)])


def readers_of(rows, directory):
    """The second file of each pair has its columns in the opposite order."""
    parts = [(NAMES, rows[:SECOND_FILE]), (NAMES[::-1], [row[::-1] for row in rows[SECOND_FILE:]])]
    table = pyarrow.table(dict(zip(NAMES, map(list, zip(*rows)))))
    readers = {"arrow": table, "batches": pyarrow.RecordBatchReader.from_batches(
                   table.schema, table.to_batches(700)),
               "polars": polars.from_arrow(table), "pandas": table.to_pandas(),
               "objects": pandas.DataFrame(rows, columns=NAMES, dtype=object),
               "indexed": table.to_pandas().set_index(["payer", "payee"])}
    for number, dialect in enumerate(DIALECTS):
        paths = [directory / f"{number}-{part}.txt" for part in (0, 1)]
        for path, (names, some) in zip(paths, parts):
            save_text(path, names, some, dialect)
        readers[f"text {number}"] = paths
    readers["parquet"] = [directory / f"{part}.parquet" for part in (0, 1)]
    pyarrow.parquet.write_table(table[:SECOND_FILE], readers["parquet"][0], row_group_size=1000)
    pyarrow.parquet.write_table(table[SECOND_FILE:].select(NAMES[::-1]), readers["parquet"][1])
    return readers


def events_of(source, **options):
    read = trilith.Graph.read if isinstance(source, list) else trilith.Graph.from_table
    graph = read(source, **OPTIONS, **options)
    return [pyarrow.table(rows).to_pylist()
            for rows in (graph.triangles(within="1d", sort=True), graph.vertices(sort=True))]


@pytest.mark.parametrize("has_names", [False, True])
@pytest.mark.parametrize("where", [None, "amount >= 5000", "at < 2025-03-24"])
def test_a_clean_table(tmp_path, has_names, where):
    rows = random_rows(1, has_names)
    kept = [row for row in rows if where is None
            or (row[3] >= 5000 if "amount" in where else row[4].day < 24)]
    wanted = events_of(pandas.DataFrame(kept, columns=NAMES))
    assert wanted[0]
    assert {row["id"] for row in wanted[1]} == {end for row in kept for end in row[1:3]}
    for name, source in readers_of(rows, tmp_path).items():
        assert events_of(source, where=where) == wanted, name


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
def test_a_negative_id_is_a_number(tmp_path, place):
    rows = random_rows(place, False)
    rows[place][1] = -5
    for name, source in readers_of(rows, tmp_path).items():
        assert events_of(source)[1][0]["id"] == -5, name


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
@pytest.mark.parametrize("column", [2, 3, 4])
def test_an_empty_cell_is_refused_or_skipped(tmp_path, place, column):
    rows = random_rows(place, column % 2 == 0)
    wanted = events_of(pandas.DataFrame(rows[:place] + rows[place + 1:], columns=NAMES))
    rows[place][column] = None
    for source in readers_of(rows, tmp_path).values():
        with pytest.raises(trilith.InputError, match="skip_bad_rows=True drops"):
            events_of(source)
    for name, source in readers_of(rows, tmp_path).items():
        assert events_of(source, skip_bad_rows=True) == wanted, name
