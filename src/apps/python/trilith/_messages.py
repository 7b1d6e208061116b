"""Passes on the library's progress, warnings and notes."""

import logging
import sys
import traceback
import warnings
from contextlib import contextmanager
from typing import Iterator

BAR_WIDTH = 79

shows_bar = False


class InputWarning(UserWarning):
    """Something costs time or room, but leaves the answer right."""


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
        warnings.warn(text, InputWarning, stacklevel=level_of_caller())
    else:
        logging.getLogger("trilith").info("%s", text)


@contextmanager
def working() -> Iterator[None]:
    """Surrounds a call of the library."""
    try:
        yield
    finally:
        erase_bar()
