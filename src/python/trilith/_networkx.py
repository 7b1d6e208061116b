"""The NetworkX backend, for undirected graphs without weights. It declines all else."""

from functools import cached_property
from itertools import chain
from typing import Any

import numpy

from trilith._graph import Graph

FUNCTIONS = ["triangles", "clustering", "average_clustering", "transitivity", "k_truss"]


class Converted:
    """A NetworkX graph, whose nodes are numbered when Trilith first needs it."""

    __networkx_backend__ = "trilith"

    def __init__(self, original: Any) -> None:
        self.original = original
        self.nodes = list(original)

    def is_directed(self) -> bool:
        return bool(self.original.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.original.is_multigraph())

    @cached_property
    def graph(self) -> Graph:
        numbers = {node: number for number, node in enumerate(self.nodes)}
        ends = map(numbers.__getitem__, chain.from_iterable(self.original.edges()))
        return Graph.from_table(numpy.fromiter(ends, "int64").reshape(-1, 2))

    def of_nodes(self, column: str, nodes: Any) -> Any:
        figures = dict.fromkeys(self.nodes, 0)
        for batch in self.graph.vertices():
            figures.update(zip(map(self.nodes.__getitem__, batch["id"]), batch[column].tolist()))
        if nodes in self.original:
            return figures[nodes]
        return {node: figures[node] for node in self.original.nbunch_iter(nodes)}


def convert_from_nx(graph: Any, *_: Any, **__: Any) -> Converted:
    return Converted(graph)


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result.original if isinstance(result, Converted) else result


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool:
    graph = args[0] if args else kwargs["G"]
    graph = convert_to_nx(graph)
    if name == "k_truss" and any(node in graph[node] for node in graph):
        return False
    weight = args[2] if len(args) > 2 else kwargs.get("weight")
    return not (graph.is_directed() or graph.is_multigraph() or weight is not None)


def triangles(G: Converted, nodes: Any = None) -> Any:
    return G.of_nodes("triangles", nodes)


def clustering(G: Converted, nodes: Any = None, weight: None = None) -> Any:
    return G.of_nodes("clustering", nodes)


def average_clustering(G: Converted, nodes: Any = None, weight: None = None,
                       count_zeros: bool = True) -> float:
    figures = [figure for figure in clustering(G, nodes).values() if count_zeros or figure > 0]
    return float(sum(figures) / len(figures))


def transitivity(G: Converted) -> float:
    return G.graph.stats()["transitivity"] or 0


def k_truss(G: Converted, k: int) -> Any:
    truss = G.original.edge_subgraph(
        (G.nodes[source], G.nodes[target]) for batch in G.graph.truss(max(k, 2))
        for source, target in zip(batch["source"], batch["target"]))
    return truss.copy()


def get_info() -> dict[str, Any]:
    return {"backend_name": "trilith", "project": "Trilith", "package": "trilith",
            "short_summary": "Triangles within a memory budget.",
            "functions": {name: {} for name in FUNCTIONS}}
