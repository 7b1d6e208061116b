"""Hands tables in memory to the library, as the buffers of Arrow."""

from typing import Any, Iterator

import numpy

from trilith import _core
from trilith._messages import listen
from trilith._options import INPUT, RESOURCES, Options, options_of

ROWS_AT_ONCE = 1 << 15
FORMATS = {"i1": "c", "u1": "C", "i2": "s", "u2": "S", "i4": "i", "u4": "I", "i8": "l", "u8": "L",
           "f4": "f", "f8": "g"}
INTEGERS = set("cCsSiIlL")

Ends = tuple[int, int] | None
Column = tuple[str, Any, Any]  # Its name, its cells, and which of those are null or None.


def column_of_series(name: object, series: Any) -> Column:
    absent = series.isna().to_numpy() if series.hasnans else None
    if getattr(series.dtype, "tz", None) is not None:
        series = series.dt.tz_convert(None)
    plain = getattr(series.dtype, "numpy_dtype", None)
    if plain is not None and plain.kind in "iuf":
        return str(name), series.to_numpy(plain, na_value=0), absent
    return str(name), series.to_numpy(), absent


def columns_of(table: Any) -> list[Column]:
    if hasattr(table, "tocoo"):
        if table.shape[0] != table.shape[1]:
            raise _core.InputError("the matrix is not square, so it is no graph")
        matrix = table.tocoo()
        return [("source", matrix.row, None), ("target", matrix.col, None),
                ("value", matrix.data, None)]
    if hasattr(table, "iloc"):
        return [column_of_series(name, series) for name, series in table.items()]
    array = numpy.asarray(table)
    if array.ndim != 2 or array.shape[1] != 2:
        raise TypeError("from_table takes an Arrow stream, a DataFrame, a sparse matrix or pairs")
    return [("source", array[:, 0], None), ("target", array[:, 1], None)]


def format_of(cells: Any) -> str:
    if cells.dtype.kind == "M":
        return "tsn:" if numpy.datetime_data(cells.dtype)[0] == "ns" else "tsu:"
    return FORMATS.get(cells.dtype.str[1:], "U")


def buffers_of(cells: Any, absent: Any) -> list[Any]:
    form = format_of(cells)
    if form.startswith("ts"):
        buffers = [cells.astype(f"datetime64[{form[2]}s]")]
    elif form != "U":
        buffers = [numpy.ascontiguousarray(cells, cells.dtype.newbyteorder("="))]
    else:
        # Among other objects, 7.0 is 7, as it is in a file.
        texts = [b"" if cell is None else cell if isinstance(cell, bytes) else str(
            int(cell) if isinstance(cell, float) and cell.is_integer() else cell).encode()
            for cell in cells]
        buffers = [numpy.cumsum([0, *map(len, texts)], dtype="int64"),
                   numpy.frombuffer(b"".join(texts) + b" ", "uint8")]
    present = None if absent is None else numpy.packbits(~absent, bitorder="little")
    return [present, *buffers, None][:3]


def batches_of(columns: list[Column]) -> Iterator[tuple[int, list[list[int]]]]:
    # Only what has to be copied comes a little at a time.
    in_place = all(cells.dtype.kind in "iu" and cells.dtype.isnative and cells.flags.c_contiguous
                   and absent is None for _, cells, absent in columns)
    step = max(len(columns[0][1]), 1) if in_place else ROWS_AT_ONCE
    for first in range(0, len(columns[0][1]), step):
        some = slice(first, first + step)
        held = [buffers_of(cells[some], None if absent is None else absent[some])
                for _, cells, absent in columns]
        yield len(columns[0][1][some]), [
            [0 if buffer is None else buffer.ctypes.data for buffer in buffers] for buffers in held]


def integer_ends(schema: Options, keywords: dict[str, Any]) -> Ends:
    """The endpoint columns, if they are integers and nothing else is asked for."""
    names = [name for name, _ in schema]
    chosen = keywords.get("columns") or (names if len(names) == 2 else [])
    if set(keywords) - RESOURCES - {"columns"} or len(set(chosen) & set(names)) != 2:
        return None
    ends = names.index(chosen[0]), names.index(chosen[1])
    return ends if len(chosen) == 2 and all(schema[end][1] in INTEGERS for end in ends) else None


def read_table(table: Any, keywords: dict[str, Any]) -> _core.Session:
    if hasattr(table, "tocoo"):
        keywords = {"columns": ("source", "target")} | keywords
    if hasattr(table, "__arrow_c_stream__") and not hasattr(table, "iloc"):
        streams = [_core.ImportedStream(table.__arrow_c_stream__())]
        # Only a table that can be read again may turn out not to be plain integers.
        ends = integer_ends(streams[0].columns(), keywords) if hasattr(table, "shape") else None

        def read(options: Options, ends: Ends) -> _core.Session | None:
            stream = streams.pop() if streams else _core.ImportedStream(table.__arrow_c_stream__())
            return stream.read(options, ends, listen)
    else:
        columns = columns_of(table)
        ends = integer_ends([(name, format_of(cells)) for name, cells, _ in columns], keywords)

        def read(options: Options, ends: Ends) -> _core.Session | None:
            used = columns if ends is None else [columns[end] for end in ends]
            return _core.read_buffers([(name, format_of(cells)) for name, cells, _ in used],
                                      batches_of(used), options, ends and (0, 1), listen)
    options = options_of(keywords, RESOURCES | INPUT)
    # A null is then an error with its row, and a negative id makes all ids text.
    session = read(options, ends) or read(options + [("ids", "text")], None)
    assert session is not None
    return session
