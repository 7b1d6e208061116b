"""The NetworkX backend, for undirected graphs without weights. It declines all else."""

from itertools import chain
from typing import Any, Iterator

import numpy

from trilith._graph import Graph

FUNCTIONS = ["triangles", "clustering", "average_clustering", "transitivity", "k_truss",
             "jaccard_coefficient", "adamic_adar_index"]


def convert_from_nx(graph: Any, *_: Any, **__: Any) -> Any:
    """NetworkX would keep a real conversion with the graph, also past changes under a view."""
    return graph


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool:
    graph = args[0] if args else kwargs["G"]
    if name in ("k_truss", "jaccard_coefficient", "adamic_adar_index") and any(
            node in graph[node] for node in graph):
        return False
    weight = args[2] if len(args) > 2 else kwargs.get("weight")
    return not (graph.is_directed() or graph.is_multigraph() or weight is not None)


def numbered(G: Any) -> tuple[list[Any], Graph]:
    """The nodes as they are now, and the graph on their places in that list."""
    # NetworkX has just cached the graph in itself, and would warn of that on the next call.
    (getattr(G, "__networkx_cache__", None) or {}).get("backends", {}).pop("trilith", None)
    numbers = {node: number for number, node in enumerate(G)}
    ends = map(numbers.__getitem__, chain.from_iterable(G.edges()))
    return list(numbers), Graph.from_table(numpy.fromiter(ends, "int64").reshape(-1, 2))


def of_nodes(G: Any, column: str, wanted: Any) -> Any:
    nodes, graph = numbered(G)
    figures = dict.fromkeys(nodes, 0)
    for batch in graph.vertices():
        figures.update(zip(map(nodes.__getitem__, batch["id"]), batch[column].tolist()))
    if wanted in G:
        return figures[wanted]
    return {node: figures[node] for node in G.nbunch_iter(wanted)}


def triangles(G: Any, nodes: Any = None) -> Any:
    return of_nodes(G, "triangles", nodes)


def clustering(G: Any, nodes: Any = None, weight: None = None) -> Any:
    return of_nodes(G, "clustering", nodes)


def average_clustering(G: Any, nodes: Any = None, weight: None = None,
                       count_zeros: bool = True) -> float:
    figures = [figure for figure in clustering(G, nodes).values() if count_zeros or figure > 0]
    return float(sum(figures) / len(figures))


def transitivity(G: Any) -> float:
    _, graph = numbered(G)
    return graph.stats()["transitivity"] or 0


def k_truss(G: Any, k: int) -> Any:
    nodes, graph = numbered(G)
    truss = G.edge_subgraph((nodes[source], nodes[target]) for batch in graph.truss(max(k, 2))
                            for source, target in zip(batch["source"], batch["target"]))
    return truss.copy()


def of_pairs(G: Any, ebunch: Any, measure: str) -> Iterator[tuple[Any, Any, float]]:
    import networkx
    nodes, graph = numbered(G)
    numbers = {node: number for number, node in enumerate(nodes)}
    pairs = [(u, v) for u, v in (networkx.non_edges(G) if ebunch is None else ebunch)]
    for node in chain.from_iterable(pairs):
        if node not in numbers:
            raise networkx.NodeNotFound(f"Node {node} not in G.")
    ends = numpy.fromiter(map(numbers.__getitem__, chain.from_iterable(pairs)), "int64")
    rows = graph.pairs(ends.reshape(-1, 2), features=measure)
    figures = chain.from_iterable(batch[measure].tolist() for batch in rows)
    return ((u, v, figure) for (u, v), figure in zip(pairs, figures))


def jaccard_coefficient(G: Any, ebunch: Any = None) -> Iterator[tuple[Any, Any, float]]:
    return of_pairs(G, ebunch, "jaccard")


def adamic_adar_index(G: Any, ebunch: Any = None) -> Iterator[tuple[Any, Any, float]]:
    return of_pairs(G, ebunch, "adamic-adar")


def get_info() -> dict[str, Any]:
    return {"backend_name": "trilith", "project": "Trilith", "package": "trilith",
            "short_summary": "Triangles within a memory budget.",
            "functions": {name: {} for name in FUNCTIONS}}
