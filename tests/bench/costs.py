"""What one policy costs: instructions, memory, loading and listing. scripts/bench.sh runs it.

Its operands are the build folders to compare, each with `headend` and `micro_bench`.
"""

import contextlib
import pathlib
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from typing import Any

from figures import RUNS, figure
from processes import (ROOT, USUAL_LABELS, Agent, Stopwatch, agent, cpu_seconds, resident_bytes,
                       stopwatch)

COUNTED, LOADED, MILLION = 12_000, 100_000, 1_000_000
CREATES = {"SR-MPLS": "create_policies", "SRv6": "create_srv6_policies"}
BASE: dict[str, Any] = {"headend": {"name": "pe1"}, "verify": "always",
                        "sid-table": str(ROOT / "examples" / "sids.yaml")}


def instructions(folder: pathlib.Path, build: pathlib.Path, benchmark: str) -> float:
    """For each create, from its bytes to its report. 0 if the build lacks that benchmark."""
    output = folder / "callgrind.out"
    subprocess.run(
        ["valgrind", "--tool=callgrind", f"--callgrind-out-file={output}", "--collect-atstart=no",
         "--toggle-collect=*Headend::receive*", "--toggle-collect=*Headend::take_turn*",
         str(build / "tests" / "bench" / "micro_bench"), "--benchmark_min_time=0.0001",
         f"--benchmark_filter=^{benchmark}/{COUNTED}$"], check=True, capture_output=True)
    return int(re.findall(r"^totals: (\d+)", output.read_text(), re.MULTILINE)[0]) / COUNTED


@contextlib.contextmanager
def session(folder: pathlib.Path, build: pathlib.Path) -> Iterator[tuple[Stopwatch, Agent]]:
    with stopwatch("modern") as watch:
        config = {**BASE, "pces": f"127.0.0.1:{watch.port}"}
        with agent(folder, config, build / "headend") as headend:
            watch.ask("session")
            yield watch, headend


def measure_a_million(folder: pathlib.Path, build: pathlib.Path) -> None:
    with session(folder, build) as (watch, headend):
        before = resident_bytes(headend.pid)
        watch.install(MILLION, MILLION)
        figure("  memory, SR-MPLS", f"{(resident_bytes(headend.pid) - before) / MILLION:.0f} bytes")
        as_json, text = (statistics.median(headend.time_of(*command.split()) for _ in range(3))
                         for command in ("show policy --json", "show policy"))
        figure("  show policy, 1,000,000", f"{text:.1f} s; as JSON {as_json:.1f} s")
    with session(folder, build) as (watch, headend):
        before = resident_bytes(headend.pid)
        watch.ask("install-srv6", MILLION)
        assert headend.policies_up() == MILLION
        figure("  memory, SRv6", f"{(resident_bytes(headend.pid) - before) / MILLION:.0f} bytes")


def cpu_over_pcep(folder: pathlib.Path, build: pathlib.Path) -> float:
    with session(folder, build) as (watch, headend):
        watch.install(LOADED, LOADED)
        assert headend.policies_up() == LOADED
        return cpu_seconds(headend.pid)


def cpu_from_config(folder: pathlib.Path, build: pathlib.Path, colors: list[Any]) -> float:
    policies = [{"color": color, "endpoint": "192.0.2.4",
                 "candidate-paths": {"segments": USUAL_LABELS}} for color in colors]
    with agent(folder, {**BASE, "policies": policies}, build / "headend") as headend:
        headend.time_of("wait", "policy", "--color", LOADED, "--endpoint", "192.0.2.4")
        assert headend.policies_up() == LOADED
        return cpu_seconds(headend.pid)


def measure_loading(folder: pathlib.Path, build: pathlib.Path) -> None:
    over_pcep = statistics.median(cpu_over_pcep(folder, build) for _ in range(RUNS))
    figure("  CPU of 100,000 over PCEP", f"{over_pcep:.2f} s")
    forms: dict[str, list[Any]] = {"an entry each": list(range(1, LOADED + 1))}
    if build.resolve() == ROOT / "build":  # an earlier release may have no ranges
        forms["one range"] = [f"1-{LOADED}"]
    for name, colors in forms.items():
        cpu = statistics.median(cpu_from_config(folder, build, colors) for _ in range(RUNS))
        figure(f"  from a config, {name}", f"{cpu:.2f} s, {cpu / over_pcep:.1f} times")


def main(builds: list[pathlib.Path]) -> None:
    with tempfile.TemporaryDirectory(prefix="headend-bench-") as name:
        folder = pathlib.Path(name)
        for build in builds:
            print(subprocess.check_output([build / "headend", "--version"], text=True), end="")
            for plane, benchmark in CREATES.items():
                if count := instructions(folder, build, benchmark):
                    figure(f"  a create, {plane}", f"{count:,.0f} instructions")
            measure_a_million(folder, build)
            measure_loading(folder, build)


if __name__ == "__main__":
    main([pathlib.Path(word) for word in sys.argv[1:]])
