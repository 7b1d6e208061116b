"""A graph, and the questions that it answers."""

import json
import os
from typing import Any, Iterable

from trilith import _core
from trilith._messages import listen, working
from trilith._options import INPUT, QUESTION, RESOURCES, options_of, question_of
from trilith._rows import Rows
from trilith._tables import read_table

Path = str | os.PathLike[str]


def paths_in(paths: Path | Iterable[Path], more: Iterable[Path]) -> list[str]:
    given = [paths] if isinstance(paths, (str, os.PathLike)) else paths
    return [os.fspath(path) for path in [*given, *more]]


def estimate(paths: Path | Iterable[Path], *more: Path, **options: Any) -> dict[str, Any]:
    """What reading the files and listing their triangles would take, from one pass over them.

    It has the keys of `estimate --json`. Keywords are `seed`, and all those of the real run.
    """
    known = RESOURCES | INPUT | QUESTION | {"seed", "checkpoint", "compress", "output_format",
                                            "shards"}
    with working():
        return dict(json.loads(_core.estimate(
            paths_in(paths, more), options_of({"progress": False} | options, known), listen)))


class Graph:
    """A graph on disk, which answers one question at a time within its budget.

    Keywords are the options of the command, with _ for -. Those about resources and input are
    given when the graph is made, and the others with each question.
    """

    def __init__(self, session: _core.Session) -> None:
        self._session = session

    @classmethod
    def read(cls, paths: Path | Iterable[Path], *more: Path, **options: Any) -> "Graph":
        """Reads files, archives and directories as one graph, or opens a prepared graph.

        A `checkpoint` directory is emptied once the graph is saved or has answered a question.
        """
        known = RESOURCES | INPUT | {"checkpoint"}
        with working():
            return cls(_core.read(paths_in(paths, more),
                                  options_of({"progress": False} | options, known), listen))

    @classmethod
    def from_table(cls, table: Any, **options: Any) -> "Graph":
        """Reads an Arrow stream, a pandas frame, an array of pairs or a SciPy sparse matrix."""
        with working():
            return cls(read_table(table, {"progress": False} | options))

    def _answer(self, command: str, options: dict[str, Any]) -> Any:
        with working():
            return json.loads(self._session.answer(command, *question_of(options), listen))

    def _rows(self, command: str, options: dict[str, Any]) -> Rows:
        return Rows(self._session, command, *question_of(options))

    def count(self, **options: Any) -> Any:
        """The number of triangles; with `histogram=True`, Rows of type and triangles."""
        return (self._rows if options.get("histogram") else self._answer)("count", options)

    def stats(self) -> dict[str, Any]:
        """Totals, transitivity and average clustering, with the keys of `stats --json`."""
        return dict(self._answer("stats", {}))

    def triangles(self, **options: Any) -> Rows:
        """Each triangle once, with any types, times and values."""
        return self._rows("list", options)

    def vertices(self, **options: Any) -> Rows:
        """The degree, triangles and clustering of each vertex, and any `features`."""
        return self._rows("vertices", options)

    def edges(self, **options: Any) -> Rows:
        """The triangles on each edge."""
        return self._rows("edges", options)

    def truss(self, k: int | None = None, **options: Any) -> Rows:
        """The truss of each edge, the edges of the `k`-truss, or a `histogram`."""
        return self._rows("truss", options | {"k": k})

    def communities(self, k: int | None = None, **options: Any) -> Rows:
        """The community of each edge of the `k`-truss, or their `summary`."""
        return self._rows("communities", options | {"k": k})

    def save(self, path: Path, compress: str | None = None) -> None:
        """Writes the prepared graph, which `read` and the command open."""
        options = {"output": path, "compress": compress}
        with working():
            self._session.answer("prepare", options_of(options, options), None, listen)
