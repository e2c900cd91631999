"""Lost PCEs, floods, reloads and other things that a long run meets."""

import json
import os
import signal
import socket
import subprocess
import time

import pytest

import wire
from lab import BINARY, SIDS, eventually, free_port, headend

DYNAMIC = """
policies:
  - {color: 7, endpoint: 192.0.2.4, name: own, candidate-paths: {name: te, dynamic: {metric: te}}}
"""


def two_pces(lab, rest):
    first, second = lab.pce(), lab.pce()
    agent = lab.agent(config=f"""
pces:
  - {{name: first, address: '{first.address}', precedence: 1}}
  - {{name: second, address: '{second.address}', precedence: 2}}
{rest}""")
    return agent, first, first.accept(), second.accept()


def test_a_pce_killed_in_the_middle_of_a_message_changes_nothing(lab):
    half = wire.initiate(9, "half", 9)[:50].hex()
    port = free_port()
    process = lab.spawn("pce", "--listen", f"127.0.0.1:{port}", lab.write("scenario.yaml", f"""
steps:
  - initiate: {{name: gold, color: 100, endpoint: 192.0.2.4, segments: [16002, 16004]}}
  - expect: {{name: gold, state: active}}
  - send: "{half}"
  - say: sent
  - wait: forever
"""))
    agent = lab.agent("--pce", f"127.0.0.1:{port}")
    assert "sent\n" in iter(process.stdout.readline, "")
    process.kill()
    agent.cli("wait", "session", "--state", "down")
    assert [(p["color"], p["installed"]) for p in agent.show("policy")] == [(100, [[16002, 16004]])]

    successor = lab.spawn("pce", "--listen", f"127.0.0.1:{port}", lab.write("again.yaml", """
steps:
  - expect: {name: gold, state: active, delegated: true, sync: true}
  - initiate: {name: gold, color: 100, endpoint: 192.0.2.4, segments: [16003, 16004]}
  - expect: {name: gold, rro: [16003, 16004]}
"""))
    assert successor.wait(30) == 0, successor.stderr.read()
    assert agent.show("policy")[0]["candidate_paths"][0]["plsp_id"] == 1


def test_fail_over_and_back(lab):
    agent, listener, first, second = two_pces(lab, "timers: {redelegation: 0.2}" + DYNAMIC)
    first.ask(wire.update(1, 1, [16002, 16004]))
    first.ask(wire.initiate(2, "gold"))
    assert {r.name: r.delegated for r in second.drain()} == {"own-te": False, "gold": False}
    assert second.ask(wire.update(3, 2, [16003])).error == (19, 1)

    agent.cli("fail", "session", "first")
    assert first.receive() is None
    assert {(r.name, r.delegated) for r in (second.receive(), second.receive())} == {
        ("own-te", True), ("gold", True)}
    assert [p["state"] for p in agent.show("policy")] == ["up", "up"]
    assert second.ask(wire.update(4, 2, [16003])).rro == [16003]

    agent.cli("restore", "session", "first")
    assert {r.name: r.delegated for r in listener.accept().synchronized} == {
        "own-te": True, "gold": False}
    assert [(r.name, r.delegated) for r in second.drain()] == [("own-te", False)]


def test_forwarding_changes_only_when_the_state_timer_ends(lab):
    agent, pce = lab.session("timers: {redelegation: 1, state: 2}" + DYNAMIC)
    pce.ask(wire.update(1, 1, [16002, 16004]))
    pce.ask(wire.initiate(2, "gold"))
    start = time.monotonic()
    reply = json.loads(agent.cli("fail", "session", "127.0.0.1", "--json").stdout)
    assert reply["policies"] == {"up": 2, "drop": 0, "down": 0}
    eventually(lambda: [p["state"] for p in agent.show("policy")] != ["up", "up"])
    assert time.monotonic() - start >= 2
    agent.cli("wait", "policy", "--name", "gold", "--state", "absent")
    assert [(p["name"], p["state"]) for p in agent.show("policy")] == [("own", "down")]


@pytest.mark.parametrize("settings, cause", [
    ("port: {port}", "connection refused"),
    ("port: {port}, source-address: 192.0.2.77", "source address 192.0.2.77 is not local"),
    ("port: {port}, source-address: 127.0.0.1, source-port: {port}", "connected to ourselves"),
])
def test_a_session_that_cannot_come_up_says_why(lab, settings, cause):
    agent = lab.agent(config=f"pces: {{address: 127.0.0.1, {settings.format(port=free_port())}}}")
    assert cause in agent.last_error()
    assert cause in agent.cli("show", "session").stdout
    eventually(lambda: cause in agent.log())
    assert cause in agent.cli("wait", "session", "--timeout", 0.05, status=1).stderr


def test_a_capability_mismatch_is_named(lab):
    listener = lab.pce()
    agent = lab.agent("--pce", listener.address)
    pce = listener.connection()
    pce.receive()
    rsvp_only = wire.obj(1, bytes([0x20, 30, 120, 0]) + wire.tlv(34, bytes([0, 0, 0, 1, 0])))
    assert pce.ask(wire.message(wire.OPEN, rsvp_only)).error == (21, 2)
    assert "capability mismatch" in agent.last_error()


def test_a_pce_that_keeps_closing_gets_a_hint(lab):
    listener = lab.pce()
    agent = lab.agent("--pce", listener.address)
    for _ in range(3):
        pce = listener.accept()
        assert pce.ask(wire.delete(1, 99)).error == (19, 3)
        pce.close()
    eventually(lambda: "srp-in-errors: omit" in agent.last_error())
    assert "right after a PCErr that starts with an SRP" in agent.last_error()


def policies(*rows):
    return "policies:\n" + "".join(
        f"  - {{color: {color}, endpoint: 192.0.2.4, name: c{color},"
        f" candidate-paths: {{name: p, segments: {segments}}}}}\n" for color, segments in rows)


def test_a_reload_applies_only_the_difference(lab):
    agent, pce = lab.session(policies((1, [16002]), (2, [16003]), (3, [16004])))
    pce.ask(wire.initiate(1, "gold"))
    agent.cli("reload")
    assert pce.drain() == []

    lab.write("headend.yaml", policies((4, [16002]), (1, [16002]), (2, [16004])))
    agent.process.send_signal(signal.SIGHUP)
    eventually(lambda: agent.log().count("reloaded") == 2)
    assert {(r.name, r.plsp_id, r.removed, *r.ero) for r in pce.drain()} == {
        ("c3-p", 3, True, 16004), ("c2-p", 2, False, 16004), ("c4-p", 5, False, 16002)}

    before = agent.show("policy")
    lab.write("headend.yaml", policies((1, [16003]), ("red", [16002])))
    assert "headend.yaml:3: color" in agent.cli("reload", status=2).stderr
    assert (pce.drain(), agent.show("policy")) == ([], before)


def test_a_path_comes_up_when_a_reload_brings_its_sid(lab):
    table = lab.write("sids.yaml", SIDS.read_text())
    listener = lab.pce()
    agent = lab.agent("--pce", listener.address, "--sid-table", table, "--name", "pe1")
    pce = listener.accept()
    pce.ask(wire.initiate(1, "waits", 1, [16002, 16009], verify=True))
    pce.ask(wire.initiate(2, "stays", 2, [16002, 16004], verify=True))
    agent.cli("fail", "node", "p3")
    table.write_text(SIDS.read_text().replace("index: 3", "index: 9"))
    agent.cli("reload")
    assert pce.drain() == []
    agent.cli("restore", "node", "p3")
    assert [(r.name, r.state) for r in pce.drain()] == [("waits", wire.ACTIVE)]


def test_a_new_msd_needs_a_new_session(lab):
    agent, pce = lab.session("verify: requested")
    pce.ask(wire.initiate(1, "gold"))
    lab.write("headend.yaml", "headend: {msd: {mpls: 5}}")
    agent.cli("reload")
    assert pce.receive().kind == wire.CLOSE
    again = lab.pces[0].accept()
    assert bytes.fromhex("001a0004 00008605") in again.open.bytes
    assert [(r.name, r.delegated) for r in again.synchronized] == [("gold", True)]


def test_the_path_limit(lab):
    _, pce = lab.session("limits: {paths: 1}")
    pce.ask(wire.initiate(1, "one", 1))
    assert pce.ask(wire.initiate(2, "two", 2)).error == (19, 6)
    pce.ask(wire.delete(3, 1))
    assert pce.ask(wire.initiate(4, "two", 2)).state == wire.ACTIVE


def test_a_pce_that_floods_and_never_reads_is_held_back(lab):
    agent, _, flooder, other = two_pces(lab, "")
    flooder.socket.settimeout(1)
    burst = wire.delete(1, 99) * 10000
    with pytest.raises(socket.timeout):
        for _ in range(1000):
            flooder.send(burst)
    assert other.ask(wire.initiate(1, "gold")).state == wire.ACTIVE
    assert [s["state"] for s in agent.show("session")] == ["up", "up"]
    assert len(agent.log().splitlines()) < 2000
    eventually(lambda: "more refusals are not logged" in agent.log())


def test_a_full_disk_and_a_closed_log_do_not_stop_the_agent(lab):
    listener = lab.pce()
    agent = lab.agent("--pce", listener.address, "--pcap", "/dev/full", stderr=subprocess.PIPE)
    agent.process.stderr.close()
    assert listener.accept().ask(wire.initiate(1, "gold")).state == wire.ACTIVE
    assert agent.show("policy")[0]["state"] == "up"


def test_a_log_that_nobody_reads_does_not_stop_the_agent(lab):
    listener = lab.pce()
    agent = lab.agent("--pce", listener.address, stderr=subprocess.PIPE)
    pce = listener.accept()
    for color in range(1, 200):
        assert pce.ask(wire.initiate(color, f"{color}{'x' * 900}", color)).state == wire.ACTIVE
    assert len(agent.show("policy")) == 199


def test_the_control_socket_is_private_and_never_taken_over(lab):
    with socket.socket(socket.AF_UNIX) as stale:
        stale.bind(str(lab.folder / "s"))
    agent = lab.agent(config="verify: always", umask=0)
    assert agent.socket.stat().st_mode & 0o777 == 0o600
    config = lab.folder / "headend.yaml"
    assert "already running" in agent.cli("run", "-c", config, status=1).stderr
    assert agent.show("policy") == []
    assert "not a socket" in headend("run", "-c", config, "--socket", config, status=1).stderr
    assert config.read_text() == "verify: always"


def test_rounds_of_sessions_leave_descriptors_and_memory_flat(lab):
    rounds = int(os.environ.get("HEADEND_ROUNDS", 20))
    agent, pce = lab.session()
    samples = []
    for _ in range(rounds):
        pce.send(b"".join(wire.initiate(n, f"path-{n}", n) for n in range(1, 101)))
        pce.send(wire.delete(101, 0))
        assert sum(pce.receive().removed for _ in range(200)) == 100
        samples.append((len(os.listdir(f"/proc/{agent.process.pid}/fd")), agent.resident_kib()))
        pce.close()
        pce = lab.pces[0].accept()
    (descriptors, memory), (last_descriptors, last_memory) = samples[rounds // 2], samples[-1]
    print(f"{rounds} rounds: {descriptors} to {last_descriptors} descriptors, "
          f"{memory} to {last_memory} KiB")
    assert last_descriptors == descriptors
    # A sanitizer keeps freed memory for a while.
    assert last_memory - memory < 256 or "sanitize" in BINARY
