"""Measures the audit of a full mesh, beside NetworkX. scripts/bench.sh runs it."""

import contextlib
import itertools
import json
import pathlib
import random
import socket
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from typing import Any

import networkx  # type: ignore[import]

from figures import RUNS, figure
from processes import HEADEND, Agent, agent, peak_bytes, resident_bytes, running

ROUTERS, LINKS, SAMPLE, PATIENCE = 300, 750, 300, 600
MOST_HOPS, RED = 12, 1
METRICS = ("igp", "te", "delay", "hops")
PREFIX_LABELS, ADJACENCY_LABELS = 16000, 24000
# A stateful PCE's Open with no timers, and its Keepalive (RFC 5440, RFC 8231).
GREETING = bytes.fromhex("2001 0014 0110 0010 2000 0000 0010 0004 0000 0001  2002 0004")
KEEPALIVE = 2

Verdict = tuple[set[str], dict[str, int], int]  # the checks that fail, the costs, and the best


def some_network() -> Any:
    """A ring with random chords, of which a tenth are red."""
    chance = random.Random(1)
    graph = networkx.cycle_graph(range(1, ROUTERS + 1))
    while graph.number_of_edges() < LINKS:
        graph.add_edge(*chance.sample(range(1, ROUTERS + 1), 2))
    for near, far, link in graph.edges(data=True):
        link.update(igp=chance.choice([10, 20]), te=chance.randrange(1, 100), hops=1,
                    delay=100 * chance.randrange(1, 30),
                    affinity=RED * (abs(near - far) > 1 and chance.random() < 0.1))
    return graph


def table_of(graph: Any) -> str:
    return json.dumps({
        "nodes": [{"name": f"n{n}", "index": n, "addresses": f"10.0.{n // 256}.{n % 256}"}
                  for n in graph],
        "links": [{"metric": link["igp"], "te-metric": link["te"], "delay": link["delay"],
                   "affinity": link["affinity"],
                   "ends": [{"node": f"n{near}", "label": ADJACENCY_LABELS + far},
                            {"node": f"n{far}", "label": ADJACENCY_LABELS + near}]}
                  for near, far, link in graph.edges(data=True)]})


class NetworkxAudit:
    """The same checks, on the graph of the branches too. It may keep each search's result."""

    def __init__(self, graph: Any, keeps_searches: bool) -> None:
        self.graph = graph
        self.allowed = networkx.Graph([edge for edge in graph.edges(data=True)
                                       if not edge[2]["affinity"] & RED])
        self.keeps_searches = keeps_searches
        self.trees: dict[int, Any] = {}
        self.delays: dict[int, Any] = {}

    def predecessors(self, root: int) -> Any:
        if root not in self.trees or not self.keeps_searches:
            self.trees[root], _ = networkx.dijkstra_predecessor_and_distance(
                self.graph, root, weight="igp")
        return self.trees[root]

    def best(self, source: int, target: int) -> int:
        if not self.keeps_searches:
            return int(networkx.dijkstra_path_length(self.allowed, source, target, "delay"))
        if source not in self.delays:
            self.delays[source] = networkx.single_source_dijkstra_path_length(
                self.allowed, source, weight="delay")
        return int(self.delays[source][target])

    def worst(self, before: Any, node: int, failed: set[str],
              known: dict[int, dict[str, int]]) -> dict[str, int]:
        if node not in known:
            ways = [(self.worst(before, last, failed, known), self.graph[last][node])
                    for last in before[node]]
            failed.update("affinity" for _, link in ways if link["affinity"] & RED)
            known[node] = {one: max(cost[one] + link[one] for cost, link in ways)
                           for one in METRICS}
        return known[node]

    def judge(self, source: int, target: int, labels: list[int]) -> Verdict:
        failed: set[str] = set()
        at, cost = source, dict.fromkeys(METRICS, 0)
        for label in labels:
            is_adjacency = label > ADJACENCY_LABELS
            node = label - (ADJACENCY_LABELS if is_adjacency else PREFIX_LABELS)
            before = {node: [at]} if is_adjacency else self.predecessors(at)
            at, cost = node, self.worst(before, node, failed, {at: cost})
        best = self.best(source, target)
        failed.update(check for check, fails in (("destination", at != target),
                                                 ("bound", cost["hops"] > MOST_HOPS),
                                                 ("optimal", cost["delay"] > best)) if fails)
        return failed, cost, best


@contextlib.contextmanager
def keepalive_times(listener: socket.socket) -> Iterator[list[float]]:
    """Is a second PCE for the first headend that connects, and notes when its Keepalives come."""
    times: list[float] = []

    def listen() -> None:
        with connection.makefile("rb") as stream:
            while header := stream.read(4):
                stream.read(int.from_bytes(header[2:], "big") - 4)
                if header[1] == KEEPALIVE:
                    times.append(time.monotonic())

    with listener.accept()[0] as connection:
        connection.sendall(GREETING)
        thread = threading.Thread(target=listen)
        thread.start()
        try:
            yield times
        finally:
            connection.shutdown(socket.SHUT_RDWR)
            thread.join()


@contextlib.contextmanager
def mesh(folder: pathlib.Path, colors: int) -> Iterator[tuple[Agent, list[float]]]:
    with socket.create_server(("127.0.0.1", 0), backlog=ROUTERS) as listener, running(
            HEADEND, "pce", "--compute", "--quiet", "--listen", "127.0.0.1:0",
            "--sid-table", folder / "sids.yaml", stdout=subprocess.PIPE) as pce:
        assert pce.stdout
        listener.settimeout(PATIENCE)
        dynamic = {"metric": "delay", "bounds": {"hops": MOST_HOPS}, "exclude-any": RED}
        with agent(folder, {
            "sid-table": "sids.yaml", "fleet": {"nodes": "all"},
            "pces": [{"name": "lab", "address": pce.stdout.readline().split()[-1]},
                     {"name": "timer", "address": "127.0.0.1", "port": listener.getsockname()[1],
                      "precedence": 200, "keepalive": 1}],
            "policies": {"color": f"1-{colors}", "endpoint": "all",
                         "candidate-paths": {"dynamic": dynamic}},
        }) as headend, keepalive_times(listener) as times:
            headend.time_of("wait", "policy", "--timeout", PATIENCE)
            yield headend, times


def measure_audit(headend: Agent, keepalives: list[float], paths: int) -> float:
    """Returns the seconds for each path."""
    before = resident_bytes(headend.pid)
    pathlib.Path(f"/proc/{headend.pid}/clear_refs").write_text("5")  # forgets the peak
    start = time.monotonic()
    times: list[float] = []
    while len(times) < RUNS or time.monotonic() < start + 5:
        times.append(headend.time_of("audit", "--strict"))
    seconds = statistics.median(times)
    figure(f"audit {paths:,} paths", f"{seconds:.2f} s, {seconds / paths * 1e6:.1f} us each")
    figure("  growth of the agent", f"{(peak_bytes(headend.pid) - before) / (1 << 20):.1f} MiB")
    gap = max(later - earlier for earlier, later in
              itertools.pairwise([*keepalives, time.monotonic()]) if later > start)
    figure("  longest gap of 1 s keepalives", f"{gap:.3f} s", "on time", gap < 1.1)
    return seconds / paths


def measure_networkx(headend: Agent, graph: Any, ours: float) -> None:
    def ask(*words: str) -> Any:
        return json.loads(subprocess.check_output(headend.command(*words, "--json")))

    def ends_of(item: Any) -> tuple[int, int]:
        high, low = map(int, item["endpoint"].split(".")[2:])
        return int(item["headend"][1:]), 256 * high + low

    lists = {ends_of(one): one["installed"][0] for one in ask("show", "policy")["policies"]}
    paths = {ends_of(one): one for one in ask("audit")["paths"]}
    sample = random.Random(2).sample(sorted(lists), SAMPLE)
    for name, keeps_searches, chosen in ((f"NetworkX, {SAMPLE} of them", False, sample),
                                         ("NetworkX, all, keeping its searches", True, lists)):
        audit = NetworkxAudit(graph, keeps_searches)
        start = time.monotonic()
        verdicts = [audit.judge(*ends, lists[ends]) for ends in chosen]
        each = (time.monotonic() - start) / len(chosen)
        for ends, (failed, cost, best) in zip(chosen, verdicts):
            # NetworkX's best knows of no bound and no MSD, so it can be lower.
            assert failed <= {"optimal"} and cost == paths[ends]["cost"], ends
            assert best <= paths[ends]["best"], ends
        figure(name, f"{each * 1e6:.0f} us each")
        figure("  the audit, against that", f"{each / ours:.0f} times as fast",
               "" if keeps_searches else "at least 100", each >= 100 * ours)


def main() -> None:
    graph, paths = some_network(), ROUTERS * (ROUTERS - 1)
    with tempfile.TemporaryDirectory(prefix="headend-bench-") as name:
        folder = pathlib.Path(name)
        (folder / "sids.yaml").write_text(table_of(graph))
        with mesh(folder, 1) as (headend, keepalives):
            measure_networkx(headend, graph, measure_audit(headend, keepalives, paths))
        with mesh(folder, 10) as (headend, keepalives):
            measure_audit(headend, keepalives, 10 * paths)


if __name__ == "__main__":
    main()
