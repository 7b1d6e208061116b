"""The rows that answer a question."""

import os
from typing import Any, Iterator

import numpy

from trilith import _core
from trilith._messages import listen, working
from trilith._options import Options, options_of

# Its functions have no types.
MASKED: Any = numpy.ma

DTYPES = {"l": "int64", "L": "uint64", "g": "float64", "U": "object", "tss:UTC": "datetime64[s]",
          "tsm:UTC": "datetime64[ms]", "tsu:UTC": "datetime64[us]", "tsn:UTC": "datetime64[ns]"}


def array_of(form: str, cells: Any, present: bytes | None) -> Any:
    array = numpy.array(cells, object) if form == "U" else numpy.frombuffer(cells, DTYPES[form])
    if present is None:
        return array
    bits = numpy.unpackbits(numpy.frombuffer(present, "uint8"), bitorder="little")
    return MASKED.masked_array(array, bits[:len(array)] == 0)


def series_of(form: str, parts: list[Any]) -> Any:
    import pandas
    cells = numpy.concatenate([numpy.empty(0, DTYPES[form]), *map(numpy.asarray, parts)])
    if form.startswith("ts"):
        return pandas.Series(cells).dt.tz_localize("UTC")
    if not any(map(MASKED.is_masked, parts)):
        return cells
    absent = numpy.concatenate([MASKED.getmaskarray(part) for part in parts])
    if form == "g":
        return numpy.where(absent, numpy.nan, cells)
    return pandas.arrays.IntegerArray(cells, absent)


class Rows:
    """A lazy stream of rows. Each use finds them anew, and holds only a few at a time."""

    def __init__(self, session: _core.Session, command: str, options: Options,
                 touching: list[str] | None) -> None:
        self._session = session
        self._question = (command, options, touching)
        with working():
            self._columns = _core.RowStream(session, *self._question).columns()

    @property
    def columns(self) -> list[str]:
        """Their names, which are those of the command's CSV."""
        return [name for name, _ in self._columns]

    def __repr__(self) -> str:
        return f"<trilith.Rows: {', '.join(self.columns)}>"

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """Gives batches, each a dict of NumPy arrays. The value of an absent arc is masked."""
        stream = _core.RowStream(self._session, *self._question)
        try:
            with working():
                while batch := stream.next(listen):
                    yield {name: array_of(form, *column)
                           for (name, form), column in zip(self._columns, batch)}
        finally:
            stream.close()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """For pyarrow, Polars, DuckDB and whatever else takes Arrow's stream interface."""
        return self._session.arrow_stream(*self._question)

    def to_pandas(self) -> Any:
        """All rows as a DataFrame, which lies outside the budget."""
        import pandas
        batches = list(self)
        return pandas.DataFrame({name: series_of(form, [batch.pop(name) for batch in batches])
                                 for name, form in self._columns})

    def write(self, path: str | os.PathLike[str], output_format: str | None = None,
              shards: int | None = None) -> int:
        """Writes them as the command's `-o` does, and returns their number.

        Triangles go to a directory of `shards` parts if the path ends with a slash.
        """
        command, options, touching = self._question
        output = {"output": path, "output_format": output_format, "shards": shards}
        with working():
            return int(self._session.answer(command, options + options_of(output, output),
                                            touching, listen))
