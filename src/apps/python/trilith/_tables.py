"""Hands tables in memory to the library."""

from __future__ import annotations

from collections.abc import Iterator, Set
from typing import Any

import numpy

from trilith import _core
from trilith._cells import buffers_of, format_of_objects, objects_of

SAMPLED_ROWS = 1 << 12
ROWS_AT_ONCE = 1 << 16
SAMPLED_NEIGHBOURS = 64
ADVICE_ON_NEIGHBOURS = ("if it maps vertices to their neighbours, pass "
                        "((a, b) for a in the_dict for b in the_dict[a])")


class Frame:
    """Arrays or pandas columns, of which the library asks for some, a batch of rows at a time."""

    def __init__(self, columns: list[tuple[object, Any]], vertices: int = 0) -> None:
        self.names = [str(name) for name, _ in columns]
        self.vertices = vertices
        self.rows = len(columns[0][1]) if columns else 0
        self._columns = [cells for _, cells in columns]
        self._formats: dict[int, str] = {}
        self._batch = slice(0, 0)

    def advance(self) -> int | None:
        first: int = self._batch.stop
        end = min(first + (ROWS_AT_ONCE if first else SAMPLED_ROWS), self.rows)
        self._batch = slice(first, end)
        return end - first or None

    def column(self, place: int) -> tuple[Any, ...]:
        whole = self._columns[place]
        cells = whole[self._batch]
        if str(getattr(cells.dtype, "storage", "")).startswith("pyarrow"):
            return tuple(cells.__arrow_array__().combine_chunks().__arrow_c_array__())
        cells, absent = unmasked(cells)
        if cells.dtype.kind not in "OUST":
            return buffers_of(cells, absent)
        if place not in self._formats:
            self._formats[place] = (format_of_objects(getattr(whole, "categories", whole))
                                    if cells.dtype.kind == "O" else "u")
        return self._formats[place], objects_of(cells, absent)


def unmasked(cells: Any) -> tuple[Any, Any]:
    """A plain array, and which of its cells are null or None."""
    if isinstance(cells, numpy.ma.MaskedArray):
        return cells.data, numpy.broadcast_to(cells.mask, cells.shape)
    if isinstance(cells, numpy.ndarray):
        return cells, None
    absent = numpy.asarray(cells.isna())
    if getattr(cells.dtype, "tz", None) is not None:
        cells = cells.tz_convert(None)
    if hasattr(cells, "categories") and len(cells.categories) > 0:
        return unmasked(cells_of_series(cells.categories).take(cells.codes))[0], absent
    plain = getattr(cells.dtype, "numpy_dtype", None)
    if plain is not None and plain.kind in "iufb":
        return cells.to_numpy(plain, na_value=plain.type(0)), absent
    return numpy.asarray(cells), absent


def cells_of_series(series: Any) -> Any:
    return series.to_numpy() if isinstance(series.dtype, numpy.dtype) else series.array


def frame_of_pandas(table: Any) -> Frame:
    if table.ndim == 1:
        table = table.to_frame("value" if table.name is None else table.name)
    if len(table) > 2 and table.index.equals(table.columns) and all(
            kind.kind in "biuf" for kind in table.dtypes) and not (
            type(table.columns).__name__ == "RangeIndex" and len(table) < 4):
        raise _core.InputError("this looks like a dense adjacency matrix; pass it as "
                               "scipy.sparse.coo_array(frame), or name its columns")
    index = [(name, table.index.get_level_values(level))
             for level, name in enumerate(table.index.names)
             if name is not None and name not in table.columns]
    return Frame([(name, cells_of_series(cells)) for name, cells in [*index, *table.items()]])


def frame_of_matrix(matrix: Any, keywords: dict[str, Any]) -> Frame:
    """It takes from the keywords those that are about stored zeros."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise _core.InputError("the matrix is not square, so it is no graph")
    # SciPy defines repeated entries as their sum.
    is_summed = getattr(matrix, "has_canonical_format", False)
    entries = matrix.tocoo(copy=not is_summed)
    if not is_summed:
        entries.sum_duplicates()
    columns = [entries.row, entries.col, entries.data]
    if not keywords.get("keep_zeros") and not entries.data.all():
        kept = entries.data != 0
        if keywords.get("skip_zeros"):
            columns = [cells[kept] for cells in columns]
        elif keywords.get("value") is None and (entries.row != entries.col)[~kept].any():
            raise _core.InputError("the matrix has stored zeros; give keep_zeros=True if they are "
                                   "edges, or skip_zeros=True if not")
    if not keywords.get("keep_zeros"):
        keywords.pop("skip_zeros", None)
    return Frame(list(zip(["source", "target", "value"], columns)), matrix.shape[0])


def array_of_cells(cells: Any) -> Any:
    # NumPy would turn a list's numbers into text beside a name, or into floats beside a None.
    return numpy.asanyarray(cells, None if hasattr(cells, "__array__") else object)


def frame_of_columns(columns: dict[object, Any], are_ends_given: bool) -> Frame:
    arrays = [(name, array_of_cells(cells)) for name, cells in columns.items()]
    if len({cells.shape for _, cells in arrays}) > 1 or any(cells.ndim != 1 for _, cells in arrays):
        raise TypeError("a dict is a table only if it has a sequence of one length for each "
                        f"column; {ADVICE_ON_NEIGHBOURS}")
    if len(arrays) > 2 and not are_ends_given:
        sampled = {str(cell) for _, cells in arrays for cell in cells[:SAMPLED_NEIGHBOURS]}
        if 2 * sum(str(name) in sampled for name in columns) > len(columns):
            raise _core.InputError("the keys of the dict are among its cells; give columns= if it "
                                   f"is a table; {ADVICE_ON_NEIGHBOURS}")
    return Frame(arrays)


def frame_of_pairs(pairs: Any) -> Frame:
    array = array_of_cells(list(pairs) if isinstance(pairs, (Iterator, Set)) else pairs)
    if array.shape == (0,):
        array = array.reshape(0, 2)
    if array.ndim != 2 or array.shape[1] != 2:
        raise TypeError("a table is an Arrow stream, a DataFrame, a sparse matrix or pairs, "
                        f"and this {type(pairs).__name__} has the shape {array.shape}")
    if isinstance(array, numpy.matrix):
        array = numpy.asarray(array)
    return Frame([("source", array[:, 0]), ("target", array[:, 1])])


def by_place(keywords: dict[str, Any], names: list[str]) -> dict[str, Any]:
    """A name or a number is first a column's label, and only then its place from 1."""
    def place(chosen: object) -> object:
        return names.index(str(chosen)) + 1 if str(chosen) in names else chosen

    placed = {key: place(keywords[key]) for key in ("value", "time")
              if keywords.get(key) is not None}
    if (columns := keywords.get("columns")) is not None:
        placed["columns"] = [place(column) for column in
                             (columns.split(",") if isinstance(columns, str) else columns)]
    if isinstance(keep := keywords.get("keep"), (list, tuple)):
        placed["keep"] = [place(column) if str(column).isdigit() else column for column in keep]
    return keywords | placed


def table_of(table: Any, keywords: dict[str, Any]) -> _core.Table:
    if type(table).__name__ == "LazyFrame":
        raise TypeError("a LazyFrame has no rows yet; pass its collect(), or sink it to Parquet")
    if hasattr(table, "__arrow_c_stream__") and not hasattr(table, "iloc"):
        # To ask a query for its length would run it.
        rows = getattr(table, "num_rows", getattr(table, "height", None))
        return _core.table_of(table.__arrow_c_stream__(), rows if isinstance(rows, int) else None)
    if isinstance(table, dict):
        frame = frame_of_columns(table, keywords.get("columns") is not None)
    elif fields := getattr(getattr(table, "dtype", None), "names", None):
        frame = Frame([(name, table[name]) for name in fields])
    elif hasattr(table, "tocoo"):
        frame = frame_of_matrix(table, keywords)
    else:
        frame = frame_of_pandas(table) if hasattr(table, "iloc") else frame_of_pairs(table)
    return _core.table_of(frame, frame.rows)
