"""Has pyarrow, DuckDB and Polars read what Trilith writes, and write what it reads."""

import csv
import datetime
import decimal
import io
import json
import os
import random
import subprocess
import sys

import duckdb
import polars
import pyarrow
import pyarrow.csv
import pyarrow.parquet

START = datetime.datetime(2025, 1, 1)
RANDOM = random.Random(1)
ROWS = 6000


def trilith(arguments, status=0):
    done = subprocess.run(f"trilith -q -m 32M {arguments}", shell=True, capture_output=True,
                          text=True)
    assert done.returncode == status, (arguments, done.stderr)
    return done.stderr if status else done.stdout


def column(make):
    return [make() for _ in range(ROWS)]


def payments(name=lambda number: number):
    return pyarrow.table({
        "source": column(lambda: name(RANDOM.randrange(150))),
        "target": column(lambda: name(RANDOM.randrange(150))),
        "at": [START + datetime.timedelta(seconds=i * 60.5) for i in range(ROWS)],
        "seconds": column(lambda: RANDOM.randrange(-9999, 10**7) / 8),
        "amount": column(lambda: RANDOM.randrange(-999, 10**5) / 100),
        "price": column(lambda: decimal.Decimal(RANDOM.randrange(-999, 10**5)) / 100),
        "count": column(lambda: RANDOM.choice([None, 1, -2, 2**40])),
        "kind": column(lambda: RANDOM.choice([None, "pay", "fee"])),
    })


def answers(path):
    timed = "list --sort --directed --columns source,target --within"
    return [trilith(f"{question} {path}") for question in [
        "edges --sort",
        f"{timed} 3h --time at --value amount --where 'kind = pay'",
        f"{timed} 99999 --time seconds --value price --where 'at >= 2025-01-03T12:00'",
        "edges --sort --columns source,target --value count --repeats sum --skip-bad-rows",
        "edges --sort --columns source,target --id-spaces a,b --where 'amount < -1'"]]


def check_reading():
    for name in [lambda n: n, lambda n: n * 2**45 - 2**51, lambda n: f"käse, {n}"]:
        table = payments(name)
        pyarrow.csv.write_csv(table, "in.csv")
        right = answers("in.csv")
        assert all(right)
        integers = "BYTE_STREAM_SPLIT" if name(3) == 3 else "DELTA_BINARY_PACKED"
        texts = isinstance(name(3), str)
        ways = [{"compression": codec} for codec in ["none", "zstd", "gzip", "lz4", "brotli"]] + [
            {"row_group_size": 700, "data_page_size": 999, "write_page_checksum": True},
            {"data_page_version": "2.0", "write_statistics": False},
            {"use_deprecated_int96_timestamps": True, "dictionary_pagesize_limit": 99},
            {"use_dictionary": False, "store_decimal_as_integer": True, "column_encoding": {
                "source": "DELTA_BYTE_ARRAY" if texts else integers, "count": integers,
                "target": "DELTA_LENGTH_BYTE_ARRAY" if texts else "PLAIN",
                "kind": "DELTA_BYTE_ARRAY", "amount": "BYTE_STREAM_SPLIT"}}]
        nested = table.append_column("tags", [column(lambda: [{"a": 1, "b": "x"}])])
        for way in ways:
            pyarrow.parquet.write_table(nested, "in.parquet", **way)
            assert answers("in.parquet") == right, way
        assert "nested" in trilith("count --value tags in.parquet", 1)
        polars.from_arrow(nested).write_parquet("in.parquet")
        assert answers("in.parquet") == right
        for version in ["V1", "V2"]:
            duckdb.sql(f"COPY nested TO 'in.parquet' (PARQUET_VERSION {version})")
            assert answers("in.parquet") == right, version
        subprocess.run("rm -rf parts", shell=True, check=True)
        for half in [table[:ROWS // 2], table[ROWS // 2:]]:
            pyarrow.parquet.write_to_dataset(half, "parts", partition_cols=["kind"])
        assert answers("parts") == right


def check_skipping():
    """A row group that its statistics rule out is not read, so damage in it does no harm."""
    table = pyarrow.table({"source": [1, 2, 3] * 2, "target": [2, 3, 1] * 2, "n": range(6)})
    many = pyarrow.concat_tables([table[:3]] * 3000 + [table[3:]])
    pyarrow.parquet.write_table(many, "in.parquet", row_group_size=9000, write_page_checksum=True)
    last = pyarrow.parquet.read_metadata("in.parquet").row_group(1).column(0)
    with open("in.parquet", "r+b") as file:
        file.seek(last.data_page_offset - 1)
        file.write(b"\xff")
    assert "checksum" in trilith("count in.parquet", 1)
    assert trilith("count --where 'n < 3' --report report in.parquet") == "1\n"
    with open("report") as report:
        assert json.load(report)["rows_filtered"] == 3


def check_large_pages():
    """Pages and dictionaries that are far larger than the memory for them."""
    def expect_right(what):
        assert trilith("edges --sort --report report in.parquet") == right, what
        with open("report") as report:
            peak = json.load(report)["peak_rss_bytes"]
        # A sanitizer's own memory is no part of the budget.
        assert peak <= 32 << 20 or "TRILITH_TEST_SANITIZED" in os.environ, what

    url = "'https://example.org/' || repeat(md5(({} % 90000)::varchar), 4)"
    ends = f"{url.format('i')} AS source, {url.format('(i * 7 + 1)')} AS target"
    links = pyarrow.table(duckdb.sql(f"SELECT {ends} FROM range(100000) t(i)"))
    pyarrow.csv.write_csv(links, "in.csv")
    right = trilith("edges --sort in.csv")
    for options in ["COMPRESSION snappy", "COMPRESSION zstd", "COMPRESSION gzip",
                    "COMPRESSION lz4", "PARQUET_VERSION V2"]:
        duckdb.sql(f"COPY links TO 'in.parquet' ({options})")
        expect_right(options)
    polars.from_arrow(links).write_parquet("in.parquet")
    expect_right("Polars")
    pyarrow.parquet.write_table(links, "in.parquet", dictionary_pagesize_limit=2**30,
                                compression="brotli", compression_level=2)
    expect_right("a dictionary in brotli")


def spelt(cell):
    if isinstance(cell, datetime.datetime):
        return cell.replace(tzinfo=datetime.timezone.utc)
    return cell


def same(cell, text):
    if isinstance(cell, datetime.datetime):
        return spelt(cell) == datetime.datetime.fromisoformat(text)
    return text == "" if cell is None else cell == type(cell)(text)


def check_writing():
    readers = [lambda: pyarrow.parquet.read_table("out.parquet", page_checksum_verification=True),
               lambda: polars.read_parquet("out.parquet").to_arrow(),
               lambda: pyarrow.table(duckdb.sql("FROM 'out.parquet'"))]
    duckdb.sql("SET TimeZone = 'UTC'")
    for name in [lambda n: n, lambda n: n * 2**56, lambda n: f"käse, {n}"]:
        with open("in.csv", "w") as file:
            table = payments()[:2500].to_pylist()
            writer = csv.DictWriter(file, table[0].keys())
            writer.writeheader()
            writer.writerows(row | {end: name(row[end]) for end in ["source", "target"]}
                             for row in table)
        for question in ["list", "list --limit 0", "vertices", "edges", "truss", "truss -k 4",
                         "truss --histogram", "communities", "communities --summary",
                         "vertices --directed --with truss,fagiolo",
                         "count --histogram --directed",
                         "list --directed --value amount --repeats sum",
                         "list --directed --repeats count", "edges --directed --repeats count",
                         "list --directed --time at --within 9h --value amount",
                         "list --time seconds --within 99999"]:
            trilith(f"{question} --sort in.csv --output-format parquet | cat >out.parquet")
            header, *rows = csv.reader(io.StringIO(
                trilith(f"{question} --sort in.csv --output-format csv")))
            for read in readers:
                written = read()
                assert (written.column_names, len(written)) == (header, len(rows)), question
                for cells, texts in zip(written.to_pylist(), rows):
                    assert all(map(same, cells.values(), texts)), (question, cells, texts)
    stats = json.loads(trilith("stats --json in.csv"))
    for question, right in [("stats", stats), ("count", {"triangles": stats["triangles"]})]:
        trilith(f"{question} in.csv -o out.parquet")
        assert all(read().to_pylist() == [right] for read in readers)


globals()[f"check_{sys.argv[1]}"]()
