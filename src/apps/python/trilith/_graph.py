"""A graph, and the questions that it answers."""

from __future__ import annotations

import datetime
import json
import os
from typing import Any, Iterable, Sequence

from trilith import _core
from trilith._messages import listen, working
from trilith._options import documented, options_of, question_of
from trilith._rows import Rows
from trilith._tables import by_place, table_of

Path = str | os.PathLike[str]
Paths = Path | Sequence[Path]
Column = str | int
Names = Column | Sequence[Column]
Texts = str | Sequence[str]
Window = str | float | datetime.timedelta
Moment = str | float | datetime.date
Shard = str | tuple[int, int]


def keywords_in(arguments: dict[str, Any]) -> dict[str, Any]:
    """Given `locals()`, the keywords that differ from their defaults."""
    return {name: value for name, value in arguments.items()
            if name not in ("self", "cls", "paths", "more", "table") and value is not None
            and (value is not False or name in ("header", "progress"))}


def paths_in(paths: Path | Iterable[Path], more: Iterable[Path]) -> list[str]:
    if any(hasattr(paths, sign) for sign in ("columns", "schema", "tocoo")):
        raise TypeError("this takes paths; for a table in memory, use Graph.from_table")
    given = [paths] if isinstance(paths, (str, os.PathLike)) else paths
    if not (found := [os.fspath(path) for path in [*given, *more]]):
        raise _core.UsageError("name at least one path to read")
    return found


def session_of(paths: list[str], edges: _core.Table | None,
               keywords: dict[str, Any]) -> _core.Session:
    is_path = isinstance(keywords.get("vertex_table", ""), (str, os.PathLike))
    vertices = None if is_path else table_of(keywords.pop("vertex_table"), {})
    return _core.read(paths, edges, vertices, options_of(keywords), listen)


@documented
def estimate(
        paths: Path | Iterable[Path], *more: Path, seed: int | None = None,
        columns: Names | None = None, directed: bool = False, value: Column | None = None,
        repeats: str | None = None, time: Column | None = None, time_unit: str | None = None,
        time_format: str | None = None, where: Texts | None = None, keep: Names | None = None,
        vertex_table: Any = None, vertex_id: Column | None = None,
        input_format: str | None = None, delimiter: str | None = None,
        header: bool | None = None, encoding: str | None = None, comment: str | None = None,
        quote: str | None = None, member: Texts | None = None, ids: str | None = None,
        id_spaces: Texts | None = None, missing: Texts | None = None, decimal: str | None = None,
        skip_bad_rows: bool = False, skip_zeros: bool = False, keep_zeros: bool = False,
        memory: str | int | None = None, threads: int | None = None,
        temp_dir: Paths | None = None, sorter: str | None = None, kernel: str | None = None,
        strategy: str | None = None, progress: bool = False, checkpoint: Path | None = None,
        type: Texts | None = None, within: Window | None = None, since: Moment | None = None,
        having: str | None = None, touching: Any = None, top: int | None = None,
        by: str | None = None, sort: bool = False, limit: int | None = None,
        shard: Shard | None = None, k: int | None = None, histogram: bool = False,
        joined_by: str | None = None, summary: bool = False, features: Texts | None = None,
        pairs: Any = None, similarity: float | None = None, neighbours: int | None = None,
        compress: str | None = None, output_format: str | None = None, shards: int | None = None,
) -> dict[str, Any]:
    """What reading the files and listing their triangles would take, from one pass over them.

    It has the keys of `estimate --json`, and takes the keywords of the real run.
    """
    keywords = keywords_in(locals())
    keywords |= dict.fromkeys(["touching", "pairs", "vertex_table", "vertex_id"])
    with working():
        return dict(json.loads(_core.estimate(paths_in(paths, more), options_of(keywords), listen)))


class Graph:
    """A graph on disk, which answers one question at a time within its budget.

    Make one with `Graph.read` or `Graph.from_table`. Keywords are the options of the command, with
    _ for -.
    """

    def __init__(self, session: _core.Session) -> None:
        if type(session).__name__ != "PyCapsule":
            raise TypeError("make a graph with Graph.read(paths) or Graph.from_table(table)")
        self._session = session

    def __repr__(self) -> str:
        return f"<trilith.Graph: {_core.describe(self._session)}>"

    @classmethod
    @documented
    def read(
            cls, paths: Path | Iterable[Path], *more: Path, columns: Names | None = None,
            directed: bool = False, value: Column | None = None, repeats: str | None = None,
            time: Column | None = None, time_unit: str | None = None,
            time_format: str | None = None, where: Texts | None = None,
            keep: Names | None = None, vertex_table: Any = None, vertex_id: Column | None = None,
            input_format: str | None = None, delimiter: str | None = None,
            header: bool | None = None, encoding: str | None = None, comment: str | None = None,
            quote: str | None = None, member: Texts | None = None, ids: str | None = None,
            id_spaces: Texts | None = None, missing: Texts | None = None,
            decimal: str | None = None, skip_bad_rows: bool = False, skip_zeros: bool = False,
            keep_zeros: bool = False, memory: str | int | None = None,
            threads: int | None = None, temp_dir: Paths | None = None, sorter: str | None = None,
            kernel: str | None = None, strategy: str | None = None, progress: bool = False,
            checkpoint: Path | None = None,
    ) -> Graph:
        """Reads files, archives and directories as one graph, or opens a prepared graph.

        A `checkpoint` directory is emptied once the graph is saved or has answered a question.
        """
        keywords = keywords_in(locals())
        with working():
            return cls(session_of(paths_in(paths, more), None, keywords))

    @classmethod
    @documented
    def from_table(
            cls, table: Any, *, columns: Names | None = None, directed: bool = False,
            value: Column | None = None, repeats: str | None = None, time: Column | None = None,
            time_unit: str | None = None, time_format: str | None = None,
            where: Texts | None = None, keep: Names | None = None, vertex_table: Any = None,
            vertex_id: Column | None = None, ids: str | None = None,
            id_spaces: Texts | None = None, missing: Texts | None = None,
            decimal: str | None = None, skip_bad_rows: bool = False, skip_zeros: bool = False,
            keep_zeros: bool = False, memory: str | int | None = None,
            threads: int | None = None, temp_dir: Paths | None = None, sorter: str | None = None,
            kernel: str | None = None, strategy: str | None = None, progress: bool = False,
    ) -> Graph:
        """Reads an Arrow stream, a frame, a dict of columns, pairs or a SciPy sparse matrix."""
        keywords = keywords_in(locals())
        if isinstance(table, (str, os.PathLike)):
            raise TypeError("this takes a table in memory; for a path, use Graph.read")
        with working():
            edges = table_of(table, keywords)
            return cls(session_of([], edges, by_place(keywords, _core.names_of_table(edges))))

    def _ask(self, command: str, arguments: dict[str, Any]) -> _core.Asked:
        with working():
            return _core.ask(self._session, command, *question_of(keywords_in(arguments)))

    def _answer(self, asked: _core.Asked, **output: Any) -> Any:
        with working():
            return json.loads(_core.answer(asked, options_of(output), listen))

    @documented
    def count(
            self, *, type: Texts | None = None, within: Window | None = None,
            since: Moment | None = None, having: str | None = None, touching: Any = None,
            histogram: bool = False, top: int | None = None, by: str | None = None,
            sort: bool = False, limit: int | None = None, shard: Shard | None = None,
    ) -> Any:
        """The number of triangles; with `histogram=True`, Rows of type and triangles."""
        asked = self._ask("count", locals())
        return Rows(asked) if histogram else self._answer(asked)

    def stats(self) -> dict[str, Any]:
        """Totals, transitivity and average clustering, with the keys of `stats --json`."""
        return dict(self._answer(self._ask("stats", {})))

    @documented
    def triangles(
            self, *, type: Texts | None = None, within: Window | None = None,
            since: Moment | None = None, having: str | None = None, touching: Any = None,
            top: int | None = None, by: str | None = None, sort: bool = False,
            limit: int | None = None, shard: Shard | None = None,
    ) -> Rows:
        """Each triangle once, with any types, times, values and kept columns."""
        return Rows(self._ask("list", locals()))

    @documented
    def vertices(
            self, *, features: Texts | None = None, type: Texts | None = None,
            within: Window | None = None, since: Moment | None = None, having: str | None = None,
            touching: Any = None, top: int | None = None, by: str | None = None,
            sort: bool = False, limit: int | None = None,
    ) -> Rows:
        """The degree, triangles and clustering of each vertex."""
        return Rows(self._ask("vertices", locals()))

    @documented
    def edges(
            self, *, features: Texts | None = None, type: Texts | None = None,
            within: Window | None = None, since: Moment | None = None, having: str | None = None,
            top: int | None = None, by: str | None = None, sort: bool = False,
            limit: int | None = None,
    ) -> Rows:
        """The triangles on each edge."""
        return Rows(self._ask("edges", locals()))

    @documented
    def pairs(
            self, table: Any, *, features: Texts | None = None, top: int | None = None,
            by: str | None = None, sort: bool = False, limit: int | None = None,
    ) -> Rows:
        """The common neighbours of each pair in `table`, in its order and with its ends as given.

        The table is a path, or any that `from_table` takes. It is read once, at this call.
        """
        is_path = isinstance(table, (str, os.PathLike))
        asked = self._ask("pairs", {"pairs": table if is_path else None, "features": features,
                                    "top": top, "by": by, "sort": sort, "limit": limit})
        with working():
            _core.store_pairs(asked, None if is_path else table_of(table, {}), listen)
        return Rows(asked)

    @documented
    def clusters(
            self, similarity: float, neighbours: int, *, top: int | None = None,
            by: str | None = None, sort: bool = False, limit: int | None = None,
    ) -> Rows:
        """The structural cluster and the role of each vertex, by SCAN.

        An edge is similar if its structural similarity is at least `similarity`, and a core has at
        least `neighbours` similar edges.
        """
        return Rows(self._ask("clusters", locals()))

    @documented
    def truss(
            self, k: int | None = None, *, histogram: bool = False, top: int | None = None,
            by: str | None = None, sort: bool = False, limit: int | None = None,
    ) -> Rows:
        """The truss of each edge, the edges of the `k`-truss, or a `histogram`."""
        return Rows(self._ask("truss", locals()))

    @documented
    def communities(
            self, k: int | None = None, *, joined_by: str | None = None, summary: bool = False,
            touching: Any = None, top: int | None = None, by: str | None = None,
            sort: bool = False, limit: int | None = None,
    ) -> Rows:
        """The community of each edge of the `k`-truss, or their `summary`."""
        return Rows(self._ask("communities", locals()))

    def save(self, path: Path, compress: str | None = None) -> None:
        """Writes the prepared graph, which `read` and the command open.

        With `compress="modules"` it is stored by its modular decomposition.
        """
        self._answer(self._ask("prepare", {}), output=path, compress=compress)
