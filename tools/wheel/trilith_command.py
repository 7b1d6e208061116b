"""The wheel's `trilith` command. It imports little, since what it holds counts toward the peak."""

import os
import sys
from importlib.util import find_spec


def main() -> None:
    package = find_spec("trilith")
    if package is None or package.origin is None:
        sys.exit("trilith: its package is not installed for this Python")
    os.execv(os.path.join(os.path.dirname(package.origin), "trilith"), sys.argv)
