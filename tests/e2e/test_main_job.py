"""A PCE's paths are verified, selected, installed and reported, over real TCP."""

import signal
import socket
import subprocess
import time

import pytest

import wire
from lab import ROOT, WIRE, eventually, headend


def test_verification_fall_back_drop_and_recovery(lab):
    agent, pce = lab.session()
    primary = pce.ask(wire.initiate(1, "primary", segments=[16002, 24024], preference=200,
                                    verify=True, drop=True))
    assert (primary.srp_id, primary.plsp_id, primary.state) == (1, 1, wire.ACTIVE)
    assert primary.rro == [16002, 24024]
    backup = pce.ask(wire.initiate(2, "backup", segments=[16003, 16004]))
    assert (backup.state, backup.rro) == (wire.UP, None)
    assert [path["reason"] for path in agent.show("policy")[0]["candidate_paths"]] == [
        None, "lost to primary on preference"]

    agent.cli("fail", "link", "pe4", "p2")
    assert {(r.name, r.state, r.code) for r in (pce.receive(), pce.receive())} == {
        ("primary", wire.DOWN, 10), ("backup", wire.ACTIVE, None)}
    assert agent.show("policy")[0]["installed"] == [[16003, 16004]]

    agent.cli("fail", "sid", 16003)
    assert {(r.name, r.state, r.code, r.dropping) for r in pce.drain()} == {
        ("primary", wire.UP, 10, True), ("backup", wire.DOWN, 4, False)}
    assert [(p["state"], p["installed"]) for p in agent.show("policy")] == [("drop", [])]

    agent.cli("restore", "all")
    assert {(r.name, r.state) for r in pce.drain()} == {("primary", wire.ACTIVE),
                                                        ("backup", wire.UP)}


def test_policy_json_has_the_documented_fields(lab):
    agent, pce = lab.session()
    pce.ask(wire.initiate(1, "gold", segments=[16002, 16777], verify=True))
    [policy] = agent.show("policy")
    [path] = policy["candidate_paths"]
    assert policy.items() >= {"color": 100, "endpoint": "192.0.2.4", "name": "gold",
                              "state": "down", "binding_sid": None, "installed": []}.items()
    assert path.items() >= {
        "name": "gold", "plsp_id": 1, "preference": 100, "origin": "pcep",
        "originator": "0:0.0.0.1", "discriminator": 100, "active": False, "valid": False,
        "reason": "hop 2: label 16777 is not known at p2", "explicit": False,
        "transit_eligible": False}.items()


def test_session_over_ipv6_with_bytes_split_and_joined(lab):
    listener = lab.pce("::1")
    agent = lab.agent("--pce", listener.address)
    pce = listener.accept()
    pce.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    for byte in wire.initiate(1, "split"):
        pce.send(bytes([byte]))
    pce.send(wire.initiate(2, "joined", 2) + wire.message(
        wire.PCINITIATE, wire.initiate(3, "third", 3)[4:] + wire.initiate(4, "fourth", 4)[4:]))
    assert [(r.srp_id, r.state) for r in pce.drain()] == [(n, wire.ACTIVE) for n in (1, 2, 3, 4)]
    eventually(lambda: agent.log().count("taken on trust") == 1)
    assert "taken on trust" in agent.cli("show", "policy").stdout


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_closes_cleanly(lab, number):
    agent, pce = lab.session()
    agent.process.send_signal(number)
    assert (pce.receive().reason, pce.receive()) == (1, None)
    assert agent.process.wait(10) == 0
    assert not agent.socket.exists()


def test_keepalives_and_the_dead_timer(lab):
    listener = lab.pce()
    agent = lab.agent(config=f"pces: {{address: '{listener.address}', keepalive: 1}}")
    pce = listener.accept(wire.pce_open(keepalive=1, dead=2))
    assert pce.receive(keepalives=True).kind == wire.KEEPALIVE
    assert pce.receive().reason == 2
    assert "dead timer" in agent.last_error()


def test_a_real_pces_messages_leave_three_policies_up(lab):
    if not WIRE.exists():
        pytest.skip("the recorded messages in ../shared/wire are absent")
    lines = (WIRE / "pola.hex").read_text().splitlines()
    pce_open, *requests = [bytes.fromhex(line) for line in lines if not line.startswith("#")]
    listener = lab.pce()
    agent = lab.agent("--pce", listener.address)
    pce = listener.accept(pce_open)
    assert [(a.kind, a.srp_id) for a in map(pce.ask, requests)] == [
        (wire.PCRPT, srp_id) for srp_id in range(1, 7)]
    assert [(p["color"], p["state"]) for p in agent.show("policy")] == [
        (200, "up"), (300, "up"), (400, "up")]


def test_tshark_reads_our_open_and_reports(lab):
    capture = lab.folder / "session.pcap"
    agent, pce = lab.session("", "--pcap", capture)
    pce.ask(wire.initiate(7, "gold", preference=250))
    pce.ask(wire.update(8, 1, [16999]))
    agent.stop()

    def fields(only, *names):
        options = [word for name in names for word in ("-e", name)]
        return subprocess.run(["tshark", "-r", capture, "-Y", f"tcp.dstport == 4189 && {only}",
                               "-T", "fields", *options], capture_output=True, text=True,
                              check=True, timeout=60).stdout.splitlines()

    assert fields("(_ws.malformed || _ws.expert.severity >= error)", "frame.number") == []
    assert fields("pcep.msg == 1", "pcep.obj.open.keepalive", "pcep.obj.open.deadtime",
                  "pcep.sub-tlv.sr-pce-capability.msd") == ["30\t120\t10"]
    assert fields("pcep.obj.srp", "pcep.obj.srp.id-number", "pcep.obj.lsp.plsp-id",
                  "pcep.obj.lsp.flags.operational", "pcep.tlv.symbolic-path-name",
                  "pcep.tlv.extended_association_id.color", "pcep.tlv.sr_policy_cpath_preference",
                  "pcep.subobj.sr.sid.label", "pcep.tlv.lsp-error-code") == [
        "7\t1\t2\tgold\t100\t250\t16002,16004,16002,16004\t", "8\t1\t0\tgold\t100\t250\t16999\t4"]


def test_show_session_times_the_pces_reaction(lab):
    agent, pce = lab.session()
    pce.ask(wire.initiate(1, "gold"))
    agent.cli("fail", "node", "p2")
    assert pce.receive().state == wire.DOWN
    time.sleep(0.05)
    pce.ask(wire.update(2, 1, [16003, 16004]))
    [session] = agent.show("session")
    assert session["reaction"]["count"] == 1 and session["reaction"]["last_seconds"] >= 0.05
    assert session["sync_seconds"] is not None
    local, peer, negotiated = session["capabilities"].values()
    assert negotiated["srv6"] and local["color"] and not peer["color"] and not negotiated["color"]


def test_the_demo_needs_no_files_and_tells_its_story(tmp_path):
    output = headend("demo", cwd=tmp_path,
                     env={"TMPDIR": str(tmp_path), "HEADEND_COLUMNS": "100"}).stdout
    story = ["up     gold-primary", "error=10", "label 16777 is not known at p2",
             "up, on gold-backup", "drop   gold-backup", "restored node p3",
             "fcbb:bb00:3:: (without the endpoint SID)"]
    places = [output.index(part) for part in story]
    assert places == sorted(places)
    assert max(map(len, output.splitlines())) <= 100
    assert list(tmp_path.iterdir()) == []


def test_the_example_scenario_plays_against_the_example_config(lab):
    examples = ROOT / "examples"
    process, port = lab.lab_pce(examples / "scenario.yaml", "--socket", lab.folder / "s")
    lab.agent("-c", examples / "headend.yaml", "--pce", f"127.0.0.1:{port}")
    assert process.wait(30) == 0, process.stderr.read()
