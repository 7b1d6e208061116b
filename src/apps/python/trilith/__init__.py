"""Lists the triangles of graphs larger than memory, exactly and within a budget."""

from trilith._core import Error, InputError, ResourceError, UsageError
from trilith._core import version as __version__
from trilith._graph import Graph, estimate
from trilith._messages import InputWarning
from trilith._rows import Rows

__all__ = ["Error", "Graph", "InputError", "InputWarning", "ResourceError", "Rows", "UsageError",
           "__version__", "estimate"]
