"""Measures announcing and learning by BGP-LS, beside GoBGP. scripts/bench.sh runs it."""

import contextlib
import dataclasses
import json
import pathlib
import socket
import statistics
import struct
import subprocess
import tempfile
import time
from collections.abc import Iterator
from typing import Any

from figures import RUNS, figure
from processes import Agent, agent, cpu_seconds, peak_bytes, running

ASN, FAILURES, PATIENCE = 65000, 200, 300
OPEN, KEEPALIVE = 1, 4
# How far along the ring each of a node's links leads.
STEPS = (1, 31, 97, 211, 389, 601, 857, 1153, 1499, 1873)
END_OF_RIB = bytes.fromhex("0f 0003 4004 47")


def message(kind: int, body: bytes = b"") -> bytes:
    return b"\xff" * 16 + struct.pack("!HB", 19 + len(body), kind) + body


def establish(connection: socket.socket) -> None:
    """With the link-state family and four-octet AS numbers, and no hold timer."""
    capabilities = struct.pack("!BBHBBBBI", 1, 4, 16388, 0, 71, 65, 4, ASN)
    parameters = bytes([2, len(capabilities)]) + capabilities
    connection.settimeout(PATIENCE)
    connection.sendall(message(OPEN, struct.pack("!BHH4BB", 4, ASN, 0, 192, 0, 2, 9,
                                                 len(parameters)) + parameters))
    while receive_message(connection)[18] != KEEPALIVE:
        pass
    connection.sendall(message(KEEPALIVE))


def receive_exactly(connection: socket.socket, size: int) -> bytes:
    data = b""
    while len(data) < size:
        more = connection.recv(size - len(data))
        if not more:
            raise RuntimeError("the BGP session has ended")
        data += more
    return data


def receive_message(connection: socket.socket) -> bytes:
    header = receive_exactly(connection, 19)
    return header + receive_exactly(connection, int.from_bytes(header[16:18], "big") - 19)


def receive_table(connection: socket.socket) -> bytes:
    table = bytearray()
    while not table.endswith(END_OF_RIB):
        more = connection.recv(1 << 20)
        if not more:
            raise RuntimeError("the BGP session has ended")
        table += more
    return bytes(table)


def write_table(folder: pathlib.Path, nodes: int, links: int) -> None:
    """A ring with chords. Each node has a prefix SID, and each end of a link an adjacency SID."""
    lines = ["srgb: 16000-69999", "nodes:"]
    lines += [f"- {{name: n{n}, index: {n}, addresses: 10.0.{n // 256}.{n % 256}}}"
              for n in range(1, nodes + 1)]
    lines += ["links:"]
    lines += [f"- ends: [{{node: n{n + 1}, label: {74000 + step}}},"
              f" {{node: n{(n + step) % nodes + 1}, label: {78000 + step}}}]"
              for n in range(nodes) for step in STEPS[:links // nodes]]
    (folder / "sids.yaml").write_text("\n".join(lines))


@contextlib.contextmanager
def speaker(folder: pathlib.Path, direction: str,
            **config: Any) -> Iterator[tuple[Agent, socket.socket]]:
    """An agent, and our end of its connection."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(PATIENCE)
        peer = {"address": "127.0.0.1", "port": listener.getsockname()[1], "direction": direction}
        with agent(folder, {"headend": {"name": "n1"}, "bgp-ls": {"peers": peer},
                            **config}) as headend, listener.accept()[0] as connection:
            yield headend, connection


def nlris_of(headend: Agent) -> int:
    peer = json.loads(subprocess.check_output(headend.command("show", "bgp", "--json")))["peers"][0]
    return int(peer["nodes"] + peer["links"] + peer["prefixes"])


def time_withdrawal(headend: Agent, connection: socket.socket) -> float:
    """From the request on the control socket to the UPDATE at the peer."""
    def ask(route: str, updates: int) -> float:
        with socket.socket(socket.AF_UNIX) as control:
            control.connect(str(headend.socket))
            start = time.perf_counter()
            control.sendall(f"POST /v1/{route}?link=n10&link=n11 HTTP/1.1\r\n"
                            "Host: localhost\r\nContent-Length: 0\r\n\r\n".encode())
            for _ in range(updates):
                receive_message(connection)
            seconds = time.perf_counter() - start
            assert control.recv(4096).startswith(b"HTTP/1.1 200")
            return seconds

    times = []
    for _ in range(FAILURES):
        # A large network's last change leaves the caches cold. The pause does so at every size.
        time.sleep(0.05)
        times.append(ask("fail", 1))
        ask("restore", 2)
    return statistics.median(times)


@dataclasses.dataclass
class Announced:
    updates: bytes
    nlris: int
    cpu: float
    withdrawal: float


def announce(folder: pathlib.Path, nodes: int, links: int) -> Announced:
    write_table(folder, nodes, links)
    with speaker(folder, "announce", **{"sid-table": "sids.yaml"}) as (headend, connection):
        nlris_of(headend)  # it answers once it has started
        before = cpu_seconds(headend.pid)
        establish(connection)
        updates = receive_table(connection)
        cpu = cpu_seconds(headend.pid) - before
        assert nlris_of(headend) == 2 * nodes + 2 * links
        return Announced(updates, nlris_of(headend), cpu, time_withdrawal(headend, connection))


def learn(folder: pathlib.Path, table: Announced) -> tuple[float, float]:
    """CPU seconds until the network is built, and the most memory that the process has held."""
    with speaker(folder, "learn") as (headend, connection):
        before = cpu_seconds(headend.pid)
        establish(connection)
        connection.sendall(table.updates)
        headend.time_of("wait", "bgp", "--timeout", PATIENCE)
        cost = cpu_seconds(headend.pid) - before, peak_bytes(headend.pid)
        assert nlris_of(headend) == table.nlris
        return cost


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as holder:
        return int(holder.getsockname()[1])


def wait_until_idle(pid: int) -> None:
    for _ in range(PATIENCE):
        before = cpu_seconds(pid)
        time.sleep(1)
        if cpu_seconds(pid) - before < 0.01:
            return
    raise RuntimeError("GoBGP does not come to rest")


def learn_with_gobgp(folder: pathlib.Path, table: Announced) -> tuple[float, float]:
    port, api = free_port(), free_port()
    (folder / "gobgpd.json").write_text(json.dumps({
        "global": {"config": {"as": ASN, "router-id": "192.0.2.100", "port": port,
                              "local-address-list": ["127.0.0.1"]}},
        "neighbors": [{"config": {"neighbor-address": "127.0.0.2", "peer-as": ASN},
                       "transport": {"config": {"passive-mode": True}},
                       "afi-safis": [{"config": {"afi-safi-name": "ls"}}]}]}))
    with running("gobgpd", "-t", "json", "-f", folder / "gobgpd.json", "--pprof-disable",
                 "--api-hosts", f"127.0.0.1:{api}", stdout=subprocess.DEVNULL) as gobgpd:
        time.sleep(1)
        wait_until_idle(gobgpd.pid)
        before = cpu_seconds(gobgpd.pid)
        with socket.create_connection(("127.0.0.1", port), source_address=("127.0.0.2", 0)) as ours:
            establish(ours)
            ours.sendall(table.updates)
            wait_until_idle(gobgpd.pid)
            cost = cpu_seconds(gobgpd.pid) - before, peak_bytes(gobgpd.pid)
            neighbor = json.loads(subprocess.check_output(
                ["gobgp", "-u", "127.0.0.1", "-p", str(api), "-j", "neighbor", "127.0.0.2"]))
            assert neighbor["afi_safis"][0]["state"]["accepted"] == table.nlris
            return cost


def medians(runs: list[tuple[float, float]]) -> tuple[float, float]:
    cpu, memory = (statistics.median(column) for column in zip(*runs))
    return cpu, memory


def cost_text(cpu: float, memory: float) -> str:
    return f"{cpu:.2f} s, {memory / (1 << 20):.0f} MiB"


def measure_beside_gobgp(folder: pathlib.Path, table: Announced) -> None:
    ours = medians([learn(folder, table) for _ in range(RUNS)])
    theirs = medians([learn_with_gobgp(folder, table) for _ in range(RUNS)])
    figure("learn 10,000 nodes, 20,000 links", cost_text(*ours))
    figure("  gobgpd", cost_text(*theirs))
    speed, memory = theirs[0] / ours[0], ours[1] / theirs[1]
    figure("  CPU, against gobgpd", f"{speed:.1f} times as fast", "at least 10", speed >= 10)
    figure("  memory, against gobgpd", f"{memory:.0%}", "at most 25%", memory <= 0.25)


def measure_large(folder: pathlib.Path, table: Announced, usual: Announced) -> None:
    # In turns, since the machine's speed drifts.
    runs = [(learn(folder, table), learn(folder, usual)) for _ in range(RUNS)]
    cpu, memory = medians([large for large, _ in runs])
    usual_cost = medians([small for _, small in runs])[0] / usual.nlris
    figure("50,000 nodes, 500,000 links", f"{table.nlris:,} NLRIs")
    for name, seconds in (("announce", table.cpu), ("learn", cpu)):
        each = seconds / table.nlris
        figure(f"  {name}", f"{seconds:.2f} s, {each * 1e6:.1f} us each",
               f"at most {2 * usual_cost * 1e6:.1f} us", each <= 2 * usual_cost)
    figure("  memory of the learner", f"{memory / (1 << 20):.0f} MiB")


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="headend-bench-") as name:
        folder = pathlib.Path(name)
        small, usual, large = (announce(folder, nodes, links) for nodes, links in
                               ((1000, 2000), (10_000, 20_000), (50_000, 500_000)))
        measure_beside_gobgp(folder, usual)
        measure_large(folder, large, usual)
        figure("fail link to withdrawal, 1,000 nodes", f"{small.withdrawal * 1e6:.0f} us")
        for nodes, table in (("10,000", usual), ("50,000", large)):
            figure(f"  {nodes} nodes", f"{table.withdrawal * 1e6:.0f} us", "within twice that",
                   table.withdrawal <= 2 * small.withdrawal)


if __name__ == "__main__":
    main()
