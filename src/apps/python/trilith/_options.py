"""Turns keywords into the options of the command."""

import datetime
import os
from typing import Any, Collection

Options = list[tuple[str, str]]

RESOURCES = {"memory", "threads", "temp_dir", "sorter", "kernel", "strategy", "progress"}
INPUT = {"input_format", "delimiter", "header", "columns", "ids", "id_spaces", "encoding",
         "comment", "quote", "skip_bad_rows", "member", "skip_zeros", "directed", "value",
         "repeats", "time", "time_unit", "time_format", "where", "missing", "decimal",
         "keep_zeros"}
QUESTION = {"sort", "limit", "shard", "type", "within", "touching", "k", "histogram", "joined_by",
            "summary", "features"}
REPEATED = {"temp_dir", "member", "where"}


def spelt(keyword: str, value: Any) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, datetime.timedelta):
        return f"{value // datetime.timedelta(microseconds=1)}us"
    if keyword == "missing" and not value:
        return "none"
    if isinstance(value, (list, tuple)):
        return ("/" if keyword == "shard" else ",").join(map(str, value))
    if keyword == "memory" and isinstance(value, int):
        return f"{value // 1024}K"
    return str(os.fspath(value) if isinstance(value, os.PathLike) else value)


def options_of(keywords: dict[str, Any], known: Collection[str]) -> Options:
    options = []
    for keyword, value in keywords.items():
        if keyword not in known:
            raise TypeError(f"unexpected keyword argument {keyword!r}")
        name = "with" if keyword == "features" else keyword.replace("_", "-")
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
        return options_of(keywords | {"touching": None}, QUESTION), ids_in(touching)
    return options_of(keywords, QUESTION), None
