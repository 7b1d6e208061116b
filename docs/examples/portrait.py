"""Usage: portrait.py GRAPH PICTURE. Draws the clustering and the trusses of a SNAP graph."""

import sys

import pandas
from matplotlib import pyplot

import trilith

edges = pandas.read_csv(sys.argv[1], sep="\t", comment="#", names=["source", "target"])
graph = trilith.Graph.from_table(edges, memory="64M")
vertices = graph.vertices().to_pandas()
clustering = vertices[vertices.degree > 1].groupby("degree").clustering.mean()
levels = graph.truss(histogram=True).to_pandas().set_index("truss").edges

figure, (left, right) = pyplot.subplots(1, 2, figsize=(9, 3.2), layout="constrained")
left.loglog(clustering.index, clustering, ".", markersize=4)
left.set(xlabel="degree", ylabel="mean clustering")
right.bar(levels.index, levels[::-1].cumsum()[::-1])
right.set(xlabel="k", ylabel="edges in the k-truss", xticks=levels.index[::2])
figure.savefig(sys.argv[2], dpi=90)
