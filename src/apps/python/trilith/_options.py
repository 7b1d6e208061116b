"""Turns keywords into the options of the command."""

import datetime
import difflib
import functools
import inspect
import os
import textwrap
from typing import Any, Callable, Sequence, TypeVar, cast

from trilith import _core

Options = list[tuple[str, str]]
Function = TypeVar("Function", bound=Callable[..., Any])

HELP = {name: f"{text} ({', '.join(choices.split())})" if choices else text
        for name, text, choices in _core.describe_options()}
HELP |= {"header": "whether the first row is a header (default: as the file shows)",
         "progress": "draw a bar on sys.stderr",
         "memory": "the most that Trilith may add to the process's memory, such as '512M' or a "
                   "number of bytes; at least 32M (default: half of what is available)",
         "missing": "the cells that stand for no value (default: in text files, NA, NULL and the "
                    "like)",
         "where": "read only the rows for which these conditions hold, as in 'amount >= 100'",
         "member": "shell patterns for the files of an archive or a directory that are edges",
         "temp-dir": "one or more directories for scratch space (default: TMPDIR, else /var/tmp)",
         "checkpoint": "a directory for finished work, from which the same call resumes",
         "shards": "the number of parts of a directory (default: 16)",
         "touching": "keep only results with one of these vertices: a path, a table or any ids",
         "vertex-table": "a path or a table with a row for each vertex"}
REPEATED = {"temp_dir", "member", "where"}


def option_of(keyword: str) -> str:
    return "with" if keyword == "features" else keyword.replace("_", "-")


def advice_for(keyword: str, known: Sequence[str]) -> str:
    if nearest := difflib.get_close_matches(keyword, known, 1, 0.75):
        return f"did you mean {nearest[0]!r}?"
    if difflib.get_close_matches(option_of(keyword), HELP, 1, 0.75):
        return "it belongs to another call; those of the input go to Graph.read"
    return "help() lists its keywords"


def documented(function: Function) -> Function:
    """Explains each keyword in the docstring, and says what a mistyped one may mean."""
    parameters = inspect.signature(function).parameters
    lines = [textwrap.fill(f"{keyword}: {HELP[option_of(keyword)]}", 88,
                           initial_indent=" " * 4, subsequent_indent=" " * 8)
             for keyword, parameter in parameters.items()
             if parameter.kind == parameter.KEYWORD_ONLY]

    @functools.wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        for keyword in keywords.keys() - parameters.keys():
            raise TypeError(f"{function.__name__}() has no keyword {keyword!r}; "
                            + advice_for(keyword, list(parameters)))
        return function(*arguments, **keywords)

    checked.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Keywords:", *lines])
    return cast(Function, checked)


def spelt(keyword: str, value: Any) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return f"{value // datetime.timedelta(microseconds=1)}us"
    if keyword == "missing" and not value:
        return "none"
    if isinstance(value, (list, tuple)):
        return ("/" if keyword == "shard" else ",").join(map(str, value))
    if keyword == "memory" and isinstance(value, int):
        return f"{value}B"
    return str(os.fspath(value) if isinstance(value, os.PathLike) else value)


def options_of(keywords: dict[str, Any]) -> Options:
    options = []
    for keyword, value in keywords.items():
        if hasattr(value, "tolist") and getattr(value, "ndim", 0) == 1:
            value = value.tolist()
        if keyword != "missing" and isinstance(value, (list, tuple)) and not value:
            value = "," if keyword == "type" else None
        name = option_of(keyword)
        several = keyword in REPEATED and isinstance(value, (list, tuple))
        options += [(name, spelt(keyword, one)) for one in (value if several else [value])
                    if one is not None]
    return options


def ids_in(listed: Any) -> list[str]:
    """Of a table, those in the column id or else in the first."""
    names = list(getattr(listed, "column_names", None) or getattr(listed, "columns", []))
    if names:
        listed = listed[next((name for name in names if str(name).lower() == "id"), names[0])]
    ids = (one[0] if isinstance(one, (tuple, list)) else one for one in listed)
    return ["0x" + one.hex() if isinstance(one, bytes) else str(one) for one in ids]


def question_of(keywords: dict[str, Any]) -> tuple[Options, list[str] | None]:
    """The options, and the ids of `touching` unless that is a path."""
    touching = keywords.get("touching")
    if isinstance(touching, (str, os.PathLike)):
        # Rows read it at each use, and the working directory may have changed by then.
        if touching not in ("", "-") and not os.path.isabs(touching):
            keywords = keywords | {"touching": os.path.join(os.getcwd(), touching)}
    elif touching is not None:
        return options_of(keywords | {"touching": None}), ids_in(touching)
    return options_of(keywords), None
