"""Draws time against memory, with the peers marked."""

from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from bench.harness import Result


def draw_budgets(curves: dict[str, list[tuple[int, float]]], peers: dict[str, dict[str, Result]],
                 path: Path) -> None:
    figure = Figure(figsize=(11, 3.2), layout="constrained")
    for axes, (graph, curve) in zip(figure.subplots(1, len(curves)), curves.items()):
        axes.plot([size / 2**20 for size, _ in curve], [seconds for _, seconds in curve], "o-",
                  label="Trilith, by budget")
        for (name, peer), marker in zip(peers[graph].items(), "s^"):
            axes.plot(peer.rss_bytes / 2**20, peer.seconds, marker, label=f"{name}, by peak RSS")
        axes.set_xscale("log", base=2)
        axes.set_xticks([32, 128, 512, 2048], ["32", "128", "512", "2048"])
        axes.set(title=graph, xlabel="memory (MiB)", ylim=(0, None))
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("seconds to count")
    figure.axes[0].legend(loc="center left", fontsize="small")
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
