"""What a PCE would know of a network, and a check that its paths work on a SID table."""

import collections
import ipaddress
import json

import yaml

import wire
from lab import headend


class Network:
    def __init__(self):
        self.segments = collections.defaultdict(list)  # node: [(SID, endpoint)]
        self.adjacencies = []  # (node, neighbor, SID)

    def nodes(self):
        return list(self.segments)


def planned(names, edges):
    """The network that the address plan of docs/importing.md makes of a graph."""
    network, interfaces = Network(), collections.Counter()
    numbers = {name: number for number, name in enumerate(names, 1)}
    for name, number in numbers.items():
        v4, v6 = str(ipaddress.ip_address("10.0.0.0") + number), f"2001:db8::{number:x}"
        network.segments[name] = [(16000 + number, v4), (17000 + number, v6),
                                  (f"fcbb:bb00:{number:x}::", v6)]
    for edge in edges:
        for node, neighbor in (edge, edge[::-1]):
            interfaces[node] += 1
            network.adjacencies += [
                (node, neighbor, 24000 + interfaces[node]),
                (node, neighbor, f"fcbb:bb00:{numbers[node]:x}:{0xe000 + interfaces[node]:x}::")]
    return network


def checked(text, folder):
    """The table as Python values, once `headend check` has passed it."""
    (folder / "sids.yaml").write_text(text)
    assert headend("check", folder / "sids.yaml").stdout.startswith("ok: a SID table")
    return yaml.safe_load(text)


def edges_of(table):
    return [tuple(end["node"] for end in link["ends"]) for link in table.get("links", [])]


def paths_from(head, network):
    """(segments, endpoint, last nodes) for each node SID and adjacency SID."""
    def first_of(node, like):
        return next(one for one in network.segments[node] if type(one[0]) is type(like))

    for node in network.nodes():
        if node != head:
            yield from (([sid], endpoint, [node]) for sid, endpoint in network.segments[node])
    for node, neighbor, sid in network.adjacencies:
        if neighbor != head:
            lead = [] if node == head else [first_of(node, sid)[0]]
            yield lead + [sid], first_of(neighbor, sid)[1], [node, neighbor]


def assert_paths_work(lab, text, network):
    """From the first node, a path over each SID is verified, comes up and delivers."""
    head = network.nodes()[0]
    sources = {":" in address: address for _, address in reversed(network.segments[head])}
    pce = lab.pce()
    agent = lab.agent("--pce", pce.address, "--sid-table", lab.write("sids.yaml", text),
                      "--name", head)
    link = pce.accept()

    def initiate(color, segments, endpoint):
        return link.ask(wire.initiate(color, f"path-{color}", color, segments, verify=True,
                                      source=sources[":" in endpoint], endpoint=endpoint))

    paths = list(paths_from(head, network))
    assert len(paths) >= len(network.nodes()) - 1 > 0
    for color, (segments, endpoint, last_nodes) in enumerate(paths, 1):
        report = initiate(color, segments, endpoint)
        assert (report.state, report.code, report.error) == (wire.ACTIVE, None, None), segments
        trace = json.loads(agent.cli("trace", "--json", "--color", color,
                                     "--endpoint", endpoint).stdout)
        way = [hop["node"] for hop in trace["hops"]]
        assert (trace["outcome"], way[-len(last_nodes):]) == ("delivered", last_nodes), segments

    # Verification is really on: a SID that nobody has is refused.
    segments, endpoint, _ = paths[0]
    unknown = 999999 if isinstance(segments[0], int) else "fd99::"
    assert initiate(len(paths) + 1, segments + [unknown], endpoint).state == wire.DOWN
    return agent
