"""Measures the headend beside FRR's pathd and a bare echo. scripts/bench.sh runs it."""

import contextlib
import json
import pathlib
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from typing import Any

from figures import RUNS, figure, span
from processes import (HEADEND, Agent, Stopwatch, agent, cpu_seconds, pathd, resident_bytes,
                       running, stopwatch)

POLICIES, BATCH, MILLION, NODES, FLEET, PINGS = 12_000, 300, 1_000_000, 1000, 10_000, 5000


def write_table(folder: pathlib.Path, nodes: int = NODES, more: str = "") -> None:
    """A ring with chords, so that no one failure splits it."""
    lines = ["srgb: 16000-65999", "nodes:"]
    lines += [f"- {{name: n{n}, index: {n}, addresses: 10.0.{n // 256}.{n % 256}}}"
              for n in range(1, nodes + 1)]
    lines += [more, "links:"]
    lines += [f"- ends: [{{node: n{n + 1}, label: {74000 + step}}},"
              f" {{node: n{(n + step) % nodes + 1}, label: {75000 + step}}}]"
              for n in range(nodes) for step in (1, 31)]
    (folder / "sids.yaml").write_text("\n".join(lines))


def config_for(port: int, **pce: int) -> dict[str, Any]:
    return {"headend": {"name": "n1", "addresses": "192.0.2.1"}, "sid-table": "sids.yaml",
            "pces": {"address": "127.0.0.1", "port": port, **pce}}


@contextlib.contextmanager
def session(folder: pathlib.Path, **pce: int) -> Iterator[tuple[Stopwatch, Agent]]:
    with stopwatch("modern") as watch, agent(folder, config_for(watch.port, **pce)) as headend:
        watch.ask("session")
        yield watch, headend


def install_afresh(folder: pathlib.Path, count: int, batch: int) -> tuple[float, float]:
    """Seconds in all, and median seconds of a batch: medians of RUNS."""
    runs = []
    for _ in range(RUNS):
        with session(folder) as (watch, headend):
            runs.append(watch.install(count, batch))
            assert headend.policies_up() == count
    total, each = (statistics.median(column) for column in zip(*runs))
    return total, each


def measure_echo() -> tuple[list[float], float]:
    """The seconds of each run of batches, and of one round trip."""
    with stopwatch("echo") as watch:
        watch.ask("session")
        runs = [watch.install(POLICIES, BATCH)[0] for _ in range(RUNS)]
        figure("echo: 12,000, 300 at a time", f"{span([run * 1e3 for run in runs], 1)} ms")
        round_trip = statistics.median(watch.install(PINGS, 1)[1] for _ in range(RUNS))
        figure("echo: one message", f"{round_trip * 1e6:.1f} us")
        return runs, round_trip


def measure_pathd(folder: pathlib.Path) -> float:
    with stopwatch("legacy") as watch, pathd(folder, watch.port) as pid:
        watch.ask("session")
        figure("pathd: one request", f"{watch.install(9, 1)[1] * 1e3:.0f} ms")
        before = resident_bytes(pid)
        seconds = watch.install(POLICIES, BATCH)[0]
        figure("pathd: 12,000, 300 at a time", f"{seconds:.1f} s, {POLICIES / seconds:,.0f}/s")
        figure("pathd: memory", f"{(resident_bytes(pid) - before) / POLICIES:,.0f} bytes each")
        return seconds


def time_batches(folder: pathlib.Path) -> float:
    with session(folder) as (watch, headend):
        seconds = watch.install(POLICIES, BATCH)[0]
        assert headend.policies_up() == POLICIES
        return seconds


def measure_requests(folder: pathlib.Path, pathd_seconds: float | None) -> None:
    echoes, echo_trip = measure_echo()
    runs = [time_batches(folder) for _ in range(3 * RUNS)]
    figure("12,000, 300 at a time", f"{span([run * 1e3 for run in runs], 1)} ms")
    figure("  a second", span([POLICIES / run for run in runs]))
    echo = statistics.median(echoes)
    figure("  against the echo", f"{span([run / echo for run in runs], 1)} times as long")
    if pathd_seconds:
        figure("  against pathd", f"{span([pathd_seconds / run for run in runs])} times as fast")
    trip = install_afresh(folder, PINGS, 1)[1]
    figure("one request", f"{trip * 1e6:.1f} us, {trip / echo_trip:.1f} echoes", "at most 3",
           trip <= 3 * echo_trip)


def measure_bursts(folder: pathlib.Path) -> tuple[float, float]:
    tenth = install_afresh(folder, MILLION // 10, MILLION)[0]
    whole = install_afresh(folder, MILLION, MILLION)[0]
    figure("a burst of 100,000", f"{tenth * 1e3:.0f} ms")
    figure("a burst of 1,000,000", f"{whole:.2f} s")
    ratio = whole / tenth / 10
    figure("  cost of a path, against 100,000", f"{ratio:.2f} times", "at most 2", ratio <= 2)
    return tenth, whole


def time_failure(watch: Stopwatch, headend: Agent, node: str, count: int) -> float:
    times = []
    for _ in range(RUNS):
        times += watch.ask("fail", headend.socket, f"/v1/fail?node={node}", count)
        watch.ask("fail", headend.socket, f"/v1/restore?node={node}", count)
    return statistics.median(times)


def measure_a_million(folder: pathlib.Path, tenth: float, whole: float) -> None:
    with session(folder, keepalive=1) as (watch, headend):
        watch.install(MILLION - MILLION // 10 - 10, MILLION)
        watch.install(MILLION // 10, MILLION, (16002, 16500, 16004))
        watch.install(10, 10, (16002, 16600, 16004))
        many = time_failure(watch, headend, "n500", MILLION // 10)
        figure("a failure of 100,000 of 1,000,000", f"{many * 1e3:.0f} ms",
               f"under {tenth * 1e3:.0f} ms", many < tenth)
        few = time_failure(watch, headend, "n600", 10)
        figure("a failure of 10 of them", f"{few * 1e3:.2f} ms", f"under {whole:.2f} ms",
               few < whole / 1000)
        write_table(folder, more="- {name: unrelated, index: 5000}")
        figure("a reload that adds an unrelated node", f"{headend.time_of('reload') * 1e3:.0f} ms")
        measure_show(watch, headend)


def measure_show(watch: Stopwatch, headend: Agent) -> None:
    before = resident_bytes(headend.pid)
    watch.tell("keepalives", 12)
    for command in ("show policy --json", "show policy"):
        headend.time_of(*command.split())
    gap = watch.answer()[0]
    figure("show policy: gap of 1 s keepalives", f"{gap:.3f} s", "on time", gap < 1.1)
    figure("  growth of the agent", f"{(resident_bytes(headend.pid) - before) >> 10} KiB")
    one = min(headend.time_of("show", "policy", "--color", 777_777, "--endpoint", "192.0.2.4")
              for _ in range(RUNS))
    start = min(headend.time_of("--version") for _ in range(RUNS))
    figure("  one, by color and endpoint", f"{one * 1e3:.1f} ms ({start * 1e3:.1f} to start)")


def measure_reload(folder: pathlib.Path) -> None:
    with session(folder, keepalive=1) as (watch, headend):
        policies = {"color": f"1-{MILLION}", "endpoint": "192.0.2.4",
                    "candidate-paths": {"segments": [16002, 16003, 16004]}}
        (folder / "headend.json").write_text(
            json.dumps({**config_for(watch.port, keepalive=1), "policies": policies}))
        watch.tell("keepalives", 20)
        added, unchanged = (headend.time_of("reload") for _ in range(2))
        figure("a reload of 1,000,000 policies", f"{added:.1f} s; unchanged {unchanged:.1f} s")
        gap = watch.answer()[0]
        figure("  gap of 1 s keepalives", f"{gap:.2f} s", "within the dead timer", gap < 4)


def fleet_memory(folder: pathlib.Path, count: int) -> tuple[float, int]:
    (folder / "idle.yaml").write_text("steps: {wait: forever}")
    with running(HEADEND, "pce", "--listen", "127.0.0.1:0", "--pccs", count, "--quiet",
                 folder / "idle.yaml", stdout=subprocess.PIPE) as pce:
        assert pce.stdout
        port = int(pce.stdout.readline().rsplit(":", 1)[1])
        start = time.monotonic()
        with agent(folder, {**config_for(port), "fleet": {"count": count}}) as headend:
            headend.time_of("wait", "session", "--timeout", 120)
            return time.monotonic() - start, resident_bytes(headend.pid)


def measure_fleet(folder: pathlib.Path) -> None:
    alone = fleet_memory(folder, 1)[1]
    seconds, memory = fleet_memory(folder, FLEET)
    figure("10,000 headends up and synchronized", f"{seconds:.1f} s")
    each = (memory - alone) / FLEET / 1024
    figure("  memory", f"{each:.1f} KiB each", "at most 50", each <= 50)


def measure_network(folder: pathlib.Path, nodes: int) -> None:
    """Every node is a headend, with verified paths to three others."""
    write_table(folder, nodes)
    policies = [{"color": far, "endpoint": f"10.0.0.{far}",
                 "candidate-paths": {"segments": [16000 + far, 74001, 16200 + far]}}
                for far in (10, 20, 30)]
    start = time.monotonic()
    with agent(folder, {"sid-table": "sids.yaml", "verify": "always", "fleet": {"nodes": "all"},
                        "policies": policies}) as headend:
        headend.time_of("wait", "policy", "--timeout", 120)
        figure(f"a fleet on {nodes:,} nodes: start", f"{time.monotonic() - start:.2f} s")
        listing = statistics.median(headend.time_of("show", "fib", "--json") for _ in range(RUNS))
        figure("  show fib --json", f"{listing * 1e3:.0f} ms")
        failure = headend.time_of("fail", "link", "n10", "n11")
        assert headend.policies_up() == 3 * nodes
        figure("  a link fails under a path of each", f"{failure * 1e3:.0f} ms")
        first, second = (headend.time_of("policy", "add", "--headend", "n10", "--color", color,
                                         "--endpoint", "n20", "--segments", 16020)
                         for color in (1, 2))
        figure("  policy add at one of them", f"{first * 1e3:.0f} ms; again {second * 1e3:.0f} ms")


def cpu_to_start_one_policy(folder: pathlib.Path, paths: int) -> float:
    policy = {"color": 1, "endpoint": "192.0.2.4", "candidate-paths": [{"segments": 16}] * paths}
    with agent(folder, {"limits": {"paths-per-policy": paths}, "policies": policy}) as headend:
        headend.time_of("wait", "policy")
        return cpu_seconds(headend.pid)


def measure_one_policy(folder: pathlib.Path) -> None:
    few, many = (statistics.median(cpu_to_start_one_policy(folder, paths) for _ in range(RUNS))
                 for paths in (20_000, 200_000))
    figure("start with 20,000 paths in one policy", f"{few:.2f} s of CPU")
    figure("  with 200,000", f"{many:.2f} s", "at most 20 times that", many <= 20 * few)


def main(with_pathd: bool) -> None:
    with tempfile.TemporaryDirectory(prefix="headend-bench-") as name:
        folder = pathlib.Path(name)
        write_table(folder)
        pathd_seconds = measure_pathd(folder) if with_pathd else None
        measure_requests(folder, pathd_seconds)
        measure_a_million(folder, *measure_bursts(folder))
        measure_reload(folder)
        measure_one_policy(folder)
        measure_fleet(folder)
        for nodes in (NODES, FLEET):
            measure_network(folder, nodes)


if __name__ == "__main__":
    main("--with-pathd" in sys.argv)
