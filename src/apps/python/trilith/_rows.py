"""The rows that answer a question."""

from __future__ import annotations

import decimal
import os
from typing import Any, Iterator, NoReturn

import numpy

from trilith import _core
from trilith._messages import listen, working
from trilith._options import options_of

# Its functions have no types.
MASKED: Any = numpy.ma

# By Arrow's format. Text and decimals are objects.
DTYPES = {"l": "int64", "L": "uint64", "g": "float64", "b": "bool", "tdD": "datetime64[D]",
          "tss:UTC": "datetime64[s]", "tsm:UTC": "datetime64[ms]", "tsu:UTC": "datetime64[us]",
          "tsn:UTC": "datetime64[ns]"}


class Words:
    """Memory of the library, which NumPy takes where it lies."""

    def __init__(self, owner: object, address: int, size: int) -> None:
        self._owner = owner
        self.__array_interface__ = {"version": 3, "typestr": "<i8", "shape": (size,),
                                    "data": (address, False)}


def cells_of(form: str, given: Any) -> Any:
    if form == "U":
        return numpy.array(given, object)
    words = numpy.asarray(Words(*given))
    if form in DTYPES:
        return words != 0 if form == "b" else words.view(DTYPES[form])
    exponent = form.split(",")[1]
    return numpy.array([decimal.Decimal(f"{high << 64 | low % 2**64}e-{exponent}")
                        for low, high in words.reshape(-1, 2).tolist()], object)


def array_of(form: str, given: Any, present: bytes) -> Any:
    cells = cells_of(form, given)
    if not present:
        return cells
    absent = numpy.unpackbits(numpy.frombuffer(present, "uint8"), bitorder="little") == 0
    if form in DTYPES:
        return MASKED.masked_array(cells, absent[:len(cells)])
    cells[absent[:len(cells)]] = None
    return cells


def series_of(form: str, parts: list[Any]) -> Any:
    import pandas
    cells = numpy.concatenate([numpy.empty(0, DTYPES.get(form, object)),
                               *map(numpy.asarray, parts)])
    if any(map(MASKED.is_masked, parts)):
        absent = numpy.concatenate([MASKED.getmaskarray(part) for part in parts])
        if form in ("l", "L"):
            return pandas.arrays.IntegerArray(cells, absent)
        if form == "b":
            return pandas.arrays.BooleanArray(cells, absent)
        cells[absent] = numpy.nan if form == "g" else numpy.datetime64("NaT")
    return pandas.Series(cells).dt.tz_localize("UTC") if form.startswith("ts") else cells


class Rows:
    """A lazy stream of rows. Each use finds them anew, and holds only a few at a time."""

    def __init__(self, asked: _core.Asked) -> None:
        self._asked = asked
        with working():
            self._columns = _core.columns_of(_core.open_rows(asked))

    @property
    def columns(self) -> list[str]:
        """Their names, which are those of the command's CSV."""
        return [name for name, _ in self._columns]

    def __repr__(self) -> str:
        types = [f"{name} {DTYPES.get(form, 'str' if form == 'U' else 'Decimal')}"
                 for name, form in self._columns]
        return f"<trilith.Rows: {', '.join(types)}; .to_pandas() finds them>"

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """Gives batches, each a dict of NumPy arrays. An empty cell is masked, or else None."""
        stream = _core.open_rows(self._asked)
        try:
            with working():
                while batch := _core.next_batch(stream, listen):
                    yield {name: array_of(form, *column)
                           for (name, form), column in zip(self._columns, batch)}
        finally:
            _core.close_rows(stream)

    def __array__(self, *_: object, **__: object) -> NoReturn:
        """pandas and NumPy would otherwise take each batch for a row."""
        raise TypeError("rows come in batches; call rows.to_pandas() for a frame of them all")

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """For pyarrow, Polars, DuckDB and whatever else takes Arrow's stream interface."""
        return _core.arrow_stream(self._asked)

    def to_pandas(self) -> Any:
        """All rows as a DataFrame, which lies outside the budget."""
        import pandas
        batches = list(self)
        return pandas.DataFrame({name: series_of(form, [batch.pop(name) for batch in batches])
                                 for name, form in self._columns})

    def write(self, path: str | os.PathLike[str], output_format: str | None = None,
              shards: int | None = None) -> int:
        """Writes them to a file, and returns their number.

        The `output_format` is by default that of the path's name. Triangles go to a directory of
        `shards` parts if the path ends with a slash.
        """
        output = options_of({"output": path, "output_format": output_format, "shards": shards})
        with working():
            return int(_core.answer(self._asked, output, listen))
