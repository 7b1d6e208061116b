"""Compares trilith's vertices, edges and stats of one edge list with NetworkX's."""

import json
import math
import subprocess
import sys

import networkx as nx


def trilith(*arguments):
    return subprocess.check_output(["trilith", *arguments, sys.argv[1]], text=True)


def rows(command):
    return [tuple(map(float, line.split())) for line in trilith(command, "--sort").splitlines()]


graph = nx.read_edgelist(sys.argv[1], nodetype=int)
graph.remove_edges_from(list(nx.selfloop_edges(graph)))
triangles = nx.triangles(graph)
clustering = nx.clustering(graph)
vertices = [(v, graph.degree(v), triangles[v], clustering[v]) for v in sorted(graph)]
assert rows("vertices") == vertices

around = {v: set(graph[v]) for v in graph}
edges = sorted(map(sorted, graph.edges))
assert rows("edges") == [(a, b, len(around[a] & around[b])) for a, b in edges]

stats = json.loads(trilith("stats", "--json"))
clustered = [clustering[v] for v in graph if graph.degree(v) > 1]
assert stats["max_degree"] == max(degree for _, degree in graph.degree)
assert math.isclose(stats["transitivity"], nx.transitivity(graph), rel_tol=1e-14)
assert math.isclose(stats["average_clustering"], math.fsum(clustered) / len(graph), rel_tol=1e-14)
assert math.isclose(
    stats["average_clustering_degree2"], math.fsum(clustered) / len(clustered), rel_tol=1e-14
)
print("equal")
