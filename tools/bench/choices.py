"""What timed triangles and choices of vertices cost."""

import shlex

from bench.harness import Bench, Command, header, row, times

TIMED = "--directed --columns 1,2 --time 3 --within"
ORDINARY_VERTICES = 200


def dottt(bench: Bench, ledger: str, window: int) -> Command:
    """That peer wants the numbers of vertices and events first, and no self-loops."""
    bench.shell(f"awk '$1 != $2 {{ print $1, $2, $3 }}' {ledger} >events; "
                "awk '{ v = $1 > v ? $1 : v; v = $2 > v ? $2 : v } END { print v + 1, NR }' events"
                " | cat - events >peer.events")
    program = shlex.quote(str(bench.options.dottt.resolve()))
    return Command(f"{{time}} {program} peer.events {window} {window} {window} peer.counts")


def timed(bench: Bench) -> None:
    header(["From text", "Window", "-m", "`count --histogram`", "For each event", "DOTTT"])
    for scale, window, budget in [(16, 10**5, "256M"), (16, 10**8, "256M"), (16, 10**5, "32M"),
                                  (20, 10**5, "32M")]:
        ledger = bench.file(f"kron {scale}", "ledger")
        commands = [bench.trilith(f"count --histogram {TIMED} {window} {ledger}", budget)]
        if bench.options.dottt and budget == "256M":
            commands.append(dottt(bench, ledger, window))
        ours, *peer = bench.measure(commands)
        events = ours.report["inputs"][0]["rows"]["edges"]
        row(f"ledger {scale}", window, budget, ours, f"{ours.seconds / events * 1e9:.0f} ns",
            f"{peer[0]} ({times(peer[0], ours)})" if peer else "-")


def touching(bench: Bench) -> None:
    header(["Prepared kron 22, `-m 256M`", "All", f"{ORDINARY_VERTICES} vertices", "Ratio"])
    graph = bench.file("kron 22", "tri")
    bench.shell(f"trilith vertices --sort {graph} | cut -f 1 | "
                f"shuf -n {ORDINARY_VERTICES} --random-source {graph} >chosen")
    for command in ["count", "list"]:
        whole, some = bench.measure(
            [bench.trilith(f"{command} {flags} {graph}", "256M", after=" | wc -c")
             for flags in ["", "--touching chosen"]], same_count=False)
        row(f"`{command}`", whole, some, times(whole, some))
