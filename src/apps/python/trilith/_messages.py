"""Passes on what the library says, in the terms of Python."""

import logging
import re
import sys
import traceback
import warnings
from contextlib import contextmanager
from typing import Iterator

from trilith import _core

BAR_WIDTH = 79
SWITCHES = [name for name, argument, _, _ in _core.describe_options() if not argument]
WORDS = "text|number|none|point|comma|same|edges|adjlist|metis|sif|tab|[mun]?s|[\\d.]+[a-z]+"
FLAG = re.compile(rf"(?<![\w'-])--([a-z][a-z-]*[a-z])(?: (\d+,\d+|'[^']*'|(?:{WORDS})\b))?")

shows_bar = False


class InputWarning(UserWarning):
    """Something costs time or room, but leaves the answer right."""


def as_keyword(flag: re.Match[str]) -> str:
    name, value = flag.groups()
    if name == "no-header":
        return "header=False"
    keyword = "features" if name == "with" else name.replace("-", "_")
    if name in SWITCHES:
        return f"{keyword}=True" + (f" {value}" if value else "")
    if not value or "'" in value:
        return f"{keyword}={value or ''}"
    return f"{keyword}=({value})" if "," in value else f"{keyword}='{value}'"


def in_keywords(message: str) -> str:
    return FLAG.sub(as_keyword, message)


def erase_bar() -> None:
    global shows_bar
    if shows_bar:
        print("\r" + " " * BAR_WIDTH, end="\r", file=sys.stderr, flush=True)
    shows_bar = False


def level_of_caller() -> int:
    """The first frame outside this package, counted as `warnings.warn` does."""
    frames = traceback.walk_stack(sys._getframe(1))
    return next((level for level, (frame, _) in enumerate(frames, 1)
                 if frame.f_globals.get("__package__") != __package__), 1)


def listen(kind: str, text: str) -> None:
    global shows_bar
    if kind == "progress":
        shows_bar = True
        print("\r" + text.ljust(BAR_WIDTH), end="", file=sys.stderr, flush=True)
        return
    erase_bar()
    if kind == "warning":
        warnings.warn(in_keywords(text), InputWarning, stacklevel=level_of_caller())
    else:
        logging.getLogger("trilith").info("%s", in_keywords(text))


@contextmanager
def working() -> Iterator[None]:
    """Surrounds a call of the library."""
    try:
        yield
    except _core.Error as error:
        raise type(error)(in_keywords(str(error))) from None
    finally:
        erase_bar()
