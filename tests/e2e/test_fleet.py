"""Many headends in one process."""

import json
import resource

import pytest

import wire
from lab import SIDS, eventually, headend

TEMPLATE = """
verify: always
policies: {color: 7, endpoint: 192.0.2.4, candidate-paths: {segments: [16002, 16004]}}
"""


def accept_all(listener, count):
    links = [listener.accept() for _ in range(count)]
    return {link.socket.getpeername()[0]: link for link in links}


def test_copies_are_independent_and_a_failure_reaches_all(lab):
    fleet = "fleet: {count: 3, first-address: 127.1.0.255}"
    listener = lab.pce()
    agent = lab.agent("--pce", listener.address, "--sid-table", SIDS, "--name", "pe1",
                      config=fleet + TEMPLATE)
    links = accept_all(listener, 3)
    assert sorted(links) == ["127.1.0.255", "127.1.1.0", "127.1.1.1"]
    second = links["127.1.1.0"]
    assert second.synchronized[0].objects[wire.ASSOCIATION][8:12] == wire.packed("127.1.1.0")
    assert second.ask(wire.initiate(1, "gold", source="127.1.1.0")).state == wire.ACTIVE
    assert [len(agent.show("policy", "--headend", f"pe1-{n}")) for n in (1, 2, 3)] == [1, 2, 1]
    assert "3 of 3 up, 3 synchronized" in agent.cli("show", "session").stdout
    assert "4 up, 0 dropping, 0 down" in agent.cli("show", "policy").stdout
    eventually(lambda: "fleet: 3 of 3 sessions up" in agent.log())

    agent.cli("fail", "node", "p2")
    assert [link.receive().code for link in links.values()] == [10, 10, 10]
    agent.cli("fail", "session", "127.0.0.1", "--headend", "pe1-1")
    assert [s["state"] for s in agent.show("session")] == ["down", "up", "up"]

    lab.write("headend.yaml", fleet.replace("3", "2") + TEMPLATE)
    agent.cli("reload")
    assert links["127.1.1.1"].receive().kind == wire.CLOSE
    assert [report.name for report in second.drain()] == ["gold"]


def test_each_node_has_its_own_view(lab):
    listener = lab.pce()
    agent = lab.agent("--pce", listener.address, "--sid-table", SIDS,
                      config="fleet: {nodes: all}" + TEMPLATE)
    accept_all(listener, 4)
    agent.cli("fail", "link", "pe1", "p2")
    agent.cli("fail", "link", "pe1", "p3")
    assert {p["headend"]: p["state"] for p in agent.show("policy")} == {
        "pe1": "down", "p2": "up", "p3": "up", "pe4": "up"}
    assert 'did you mean "pe4"' in agent.cli("show", "sid", "--headend", "pe44", status=1).stderr


def test_a_load_on_a_fleet_that_needs_more_descriptors(lab):
    def limit(hard):
        return lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (64, hard))

    process, port = lab.lab_pce("--load", 20, "--pccs", 100)
    agent = lab.agent("--pce", f"127.0.0.1:{port}", config="fleet: {count: 100}",
                      preexec_fn=limit(256))
    assert process.wait(30) == 0
    summary = json.loads(agent.cli("show", "session", "--json").stdout)["fleet"]
    assert summary["policies"] == {"up": 2000, "drop": 0, "down": 0}


def test_a_fleet_beyond_every_limit_says_what_to_raise(lab):
    pces = ", ".join(f"'127.0.0.1:{port}'" for port in range(1, 17))
    config = lab.write("headend.yaml", f"fleet: {{count: 100000}}\npces: [{pces}]")
    if int(open("/proc/sys/fs/nr_open").read()) > 1_600_000:
        pytest.skip("this machine may allow that many open files")
    done = headend("run", "-c", config, "--socket", lab.folder / "s", status=1)
    assert "ulimit -Hn" in done.stderr
