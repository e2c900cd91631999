"""What real PCEs send and need: their own bytes where we have them, else the same shapes."""

import json
import shutil
import subprocess

import pytest

import wire
from lab import SIDS, WIRE, eventually, headend
from wire import obj, packed, tlv, words

needs_wire = pytest.mark.skipif(not WIRE.is_dir(), reason="../shared/wire is absent")

VENDOR = 34
END_POINTS = obj(wire.END_POINTS, packed("192.0.2.1") + packed("192.0.2.4"))
LEGACY_OPEN = wire.message(wire.OPEN, obj(1, words(0x201E7800) + tlv(16, words(5))
                                          + tlv(26, words(5))))
DYNAMIC = "policies: {color: 5, endpoint: 192.0.2.4, candidate-paths: {dynamic: {metric: te}}}"
BOUND = ("policies: {color: 5, endpoint: 192.0.2.4, binding-sid: 15001,"
         " candidate-paths: {segments: [24012, 16004]}}")


def start(lab, settings="", config="", *arguments):
    listener = lab.pce()
    agent = lab.agent(*arguments, config=(
        f"headend: {{name: pe1}}\nsid-table: {SIDS}\n{config}\n"
        f"pces: {{address: 127.0.0.1, port: {listener.port}, {settings}}}"))
    return agent, listener


def accept_with_echo(listener):
    """As Pola does: the PCC's own Open, with the stateful flags U and I."""
    link = listener.connection()
    link.open = link.receive()
    link.send(link.open.bytes[:16] + words(5) + link.open.bytes[20:] + wire.message(wire.KEEPALIVE))
    while (report := link.receive()).plsp_id != 0:
        link.synchronized.append(report)
    return link


def bare_initiate(srp_id, ero, *others, lsp_tlvs=b"", flags=0x10):
    """A create with no association."""
    return wire.message(wire.PCINITIATE, b"".join([
        obj(wire.SRP, words(0, srp_id) + tlv(28, words(1)), flags),
        obj(wire.LSP, words(9) + tlv(17, b"bare") + lsp_tlvs, flags), END_POINTS,
        obj(wire.ERO, ero, flags), *others]))


def labels(*values):
    return b"".join(wire.hop(value, False) for value in values)


def findings_of(agent):
    return " | ".join(finding["text"] for finding in agent.show("findings"))


def open_tlvs(link):
    return wire.tlvs_of(link.open.objects[1][4:])


def test_pola_hears_of_a_failure_in_a_report_that_it_survives(lab):
    agent, listener = start(lab, "dialect: pola", DYNAMIC)
    pce = accept_with_echo(listener)
    assert pce.synchronized == []
    adjacency = words(0x24103001, 24012 << 12) + packed("10.0.12.1") + packed("10.0.12.2")
    create = wire.initiate(1, "gold", segments=[24012])
    create = wire.message(wire.PCINITIATE, create[4:].replace(obj(wire.ERO, labels(24012)),
                                                              obj(wire.ERO, adjacency)))
    answer = pce.ask(create)
    assert (answer.state, answer.objects[wire.ERO]) == (wire.ACTIVE, labels(24012))

    agent.cli("fail", "link", "pe1", "p2")
    report = pce.receive()
    assert (report.srp_id, report.sync, report.state) == (0, True, wire.DOWN)
    assert wire.ASSOCIATION in report.objects
    refusal = pce.ask(wire.update(2, 99, [16004]))
    assert (refusal.error, list(refusal.objects)) == ((19, 3), [13])
    assert "echoes ours" in findings_of(agent)


def test_pola_with_its_ted_is_asked_for_paths_by_plain_reports(lab):
    agent, listener = start(lab, "dialect: pola-ted", DYNAMIC)
    pce = accept_with_echo(listener)
    wish = pce.receive()
    assert (pce.synchronized, wish.ero, wish.sync, wish.delegated) == ([], [], False, True)
    assert pce.ask(wire.update(1, wish.plsp_id, [24012, 16004])).state == wire.ACTIVE
    agent.cli("fail", "link", "pe1", "p2")
    report = pce.receive()
    assert (report.sync, report.state) == (False, wire.DOWN)


def test_an_echoed_capability_does_not_forbid_the_form_that_we_asked_for(lab):
    _, listener = start(lab, "dialect: cisco-legacy")
    pce = accept_with_echo(listener)
    vendor = words(9) + tlv(1, words(100)) + tlv(3, words(200))
    answer = pce.ask(bare_initiate(1, labels(16004), obj(VENDOR, vendor)))
    assert (answer.state, answer.objects[VENDOR]) == (wire.ACTIVE, vendor)
    assert wire.ASSOCIATION not in answer.objects


@pytest.mark.parametrize("dialect, first_tlvs, listed, association, binding", [
    ("standard", [16, 34], "00060002", 6, {55: "0000000003a990"}),
    ("opendaylight", [16, 26], "0006", None, {55: "0100000003a99000"}),
    ("cisco-legacy", [16, 26], "00060014", None, {65505: "000003a99000"}),
    ("juniper-legacy", [16, 26], "0006ffe1", 0xFFE1, {55: "0000000003a990"}),
])
def test_what_each_dialect_sends(lab, dialect, first_tlvs, listed, association, binding):
    _, pce = lab.session(BOUND, "--dialect", dialect)
    assert (list(open_tlvs(pce))[:2], open_tlvs(pce)[35].hex()) == (first_tlvs, listed)
    [report] = pce.synchronized
    body = report.objects.get(wire.ASSOCIATION)
    assert (body and int.from_bytes(body[4:6], "big")) == association
    assert {kind: report.tlvs[kind].hex() for kind in (55, 65505) if kind in report.tlvs} == binding


def test_a_pce_that_knows_only_the_oldest_tlvs_and_codes(lab):
    agent, listener = start(
        lab, "open-tlvs: basic, verification-error: code-4, missing-setup-type: keep",
        "verify: always")
    pce = listener.accept(LEGACY_OPEN)
    assert open_tlvs(pce) == {16: words(5), 34: words(1, 1 << 24) + tlv(26, words(0x20A))}
    answer = pce.ask(bare_initiate(1, labels(16002, 16777)))
    assert (answer.state, answer.code) == (wire.DOWN, 4)
    update = obj(wire.SRP, words(0, 2)) + obj(wire.LSP, words(0x1009))
    assert pce.ask(wire.message(wire.PCUPD, update + obj(wire.ERO, labels(16004)))).rro == [16004]
    assert "an update has no PATH-SETUP-TYPE" in findings_of(agent)


def test_a_pce_that_hangs_up_on_our_open_gets_a_hint(lab):
    agent, listener = start(lab)
    for _ in range(2):
        link = listener.connection()
        link.receive()
        link.send(LEGACY_OPEN)
        link.receive(keepalives=True)
        link.close()
    eventually(lambda: "`open-tlvs: basic` may help" in agent.last_error())


def test_a_pce_that_hangs_up_on_code_10_gets_a_hint(lab):
    agent, listener = start(lab, "", "verify: always\n" + BOUND.replace("16004", "16777"))
    for _ in range(2):
        listener.accept().close()
    eventually(lambda: "`verification-error: code-4` may help" in agent.last_error())


JUNIPER = obj(wire.ASSOCIATION, words(0, 0xFFE10000) + packed("192.0.2.1")
              + tlv(0xFFE3, words(7) + packed("192.0.2.4")) + tlv(0xFFE4, bytes(28))
              + tlv(0xFFE5, words(100)))


@pytest.mark.parametrize("create, color, binding, finding", [
    (bare_initiate(1, labels(16004), flags=0x12), None, None, "has the P flag set"),
    (bare_initiate(1, words(0x05080009, 16004 << 12)), None, None, "pre-standard type 5"),
    (bare_initiate(1, labels(16004), JUNIPER), 7, None, "Juniper's type"),
    (bare_initiate(1, labels(16004), obj(VENDOR, words(9) + tlv(1, words(8)))), 8, None, ""),
    (bare_initiate(1, labels(16004), lsp_tlvs=tlv(67, words(9))), 9, None, "COLOR TLV"),
    (bare_initiate(1, labels(16004), lsp_tlvs=tlv(65505, b"\0\0" + words(15001 << 12))), None,
     15001, "Cisco's TLV 65505"),
    (bare_initiate(1, labels(16004), obj(36, words(333)), lsp_tlvs=tlv(7, words(9))), None, None,
     ""),
], ids=["P flags", "type 5", "Juniper", "vendor object", "color TLV", "65505", "unknown parts"])
def test_older_forms_need_no_setting(lab, create, color, binding, finding):
    agent, pce = lab.session(pce_open=LEGACY_OPEN)
    assert pce.ask(create).rro == [16004]
    assert [(p["color"], p["binding_sid"]) for p in agent.show("policy")] == [(color, binding)]
    assert finding in findings_of(agent) and "at the top of the Open" in findings_of(agent)


@pytest.mark.parametrize("rest", [
    obj(wire.LSP, words(0x1000)),
    obj(wire.LSP, words(0x1099) + tlv(17, b"bare") + tlv(67, words(100))),
    obj(wire.LSP, words(0x1009) + tlv(17, b"bare")) + END_POINTS + obj(wire.ERO, labels(16004)),
], ids=["bare", "with name and color", "a whole create"])
def test_every_shape_of_delete(lab, rest):
    agent, pce = lab.session(pce_open=LEGACY_OPEN)
    pce.ask(bare_initiate(1, labels(16004)))
    answer = pce.ask(wire.message(wire.PCINITIATE, obj(wire.SRP, words(1, 2)) + rest))
    assert (answer.srp_id, answer.removed, agent.show("policy")) == (2, True, [])


def recorded(name):
    lines = (WIRE / f"{name}.hex").read_text().splitlines()
    return [bytes.fromhex(line) for line in lines if not line.startswith("#")]


def replay(lab, pce_open, *arguments, config=None):
    """A headend with no SID table, since each recording is of another network."""
    listener = lab.pce()
    agent = lab.agent("--pce", listener.address, *arguments, config=config)
    return agent, listener.accept(pce_open)


def for_plsp_id(update, plsp_id):
    """A recorded update, whose LSP object follows an SRP of 20 bytes, aimed at our path."""
    flags = int.from_bytes(update[28:32], "big") & 0xFFF
    return update[:28] + words(plsp_id << 12 | flags) + update[32:]


@needs_wire
def test_replay_of_pola(lab):
    pce_open, *requests = recorded("pola")
    agent, pce = replay(lab, pce_open)
    answers = [pce.ask(request) for request in requests]
    assert [(a.srp_id, a.name, a.removed, a.rro) for a in answers] == [
        (1, "gold", False, [16002, 16004]), (2, "gold", False, [16003, 16004]),
        (3, "gold", True, None), (4, "gold6", False, ["fcbb:bb00:2::", "fcbb:bb00:4::"]),
        (5, "a", False, [16002, 16004]), (6, "b", False, [16002, 16004])]
    assert all(finding["tolerated"] for finding in agent.show("findings"))


@needs_wire
def test_replay_of_ciscos_create_and_update(lab):
    pce_open, update, create, _ = recorded("frr-pceplib-cisco")
    agent, pce = replay(lab, pce_open)
    created = pce.ask(create)
    assert (created.name, created.state, created.delegated, created.ero) == (
        "POL1_PCINITATE_TEST", wire.DOWN, True, [])
    assert pce.ask(update).error == (19, 3)
    assert pce.ask(for_plsp_id(update, created.plsp_id)).rro == [18005, 18002, 18001]
    assert [(p["endpoint"], p["state"]) for p in agent.show("policy")] == [("10.10.10.4", "up")]


@needs_wire
def test_replay_of_ciscos_reply_and_error(lab):
    pce_open, reply, error = recorded("pcep-codec-cisco-xr651")
    agent, pce = replay(lab, pce_open, "--dialect", "cisco-legacy", config=DYNAMIC)
    assert pce.receive().kind == wire.PCREQ
    report = pce.ask(reply)
    assert (report.rro, report.delegated) == ([17001], True)
    pce.send(error)
    assert pce.drain() == []
    assert "6/9 (ERO missing)" in agent.cli("show", "session").stdout


@needs_wire
def test_replay_of_opendaylight(lab):
    pce_open, rsvp_create, create, update = recorded("frr-pceplib-odl")
    agent, pce = replay(lab, pce_open)
    created = pce.ask(create)
    assert (created.state, created.objects[wire.ERO]) == (wire.ACTIVE, create[-12:])
    assert pce.ask(for_plsp_id(update, created.plsp_id)).rro == [16010]
    assert (pce.ask(rsvp_create).error, pce.receive().kind) == ((21, 1), wire.CLOSE)
    assert [policy["installed"] for policy in agent.show("policy")] == [[[16010]]]


@needs_wire
@pytest.mark.parametrize("name", ["pcep-parser", "pypcep"])
def test_replay_of_other_opens(lab, name):
    _, pce = replay(lab, recorded(name)[0])
    assert pce.ask(bare_initiate(1, labels(16004))).state == wire.ACTIVE


@needs_wire
def test_replay_of_a_notification_and_a_close(lab):
    pce_open, _, overload, close, _ = recorded("pypcep")
    agent, pce = replay(lab, pce_open)
    assert pce.ask(overload + close) is None
    assert "the dead timer expired" in agent.last_error()
    eventually(lambda: "the PCE is overloaded" in agent.log())


@pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is absent")
def test_a_capture_of_two_sessions_and_the_longest_message(lab):
    capture = lab.folder / "lab.pcap"
    listener = lab.pce("::1")
    agent = lab.agent("--pce", listener.address, "--pcap", capture)
    first = listener.accept()
    first.ask(wire.initiate(1, "gold"))
    first.close()
    longest = wire.message(wire.PCNTF, obj(12, words(0x0202) + tlv(999, bytes(65516))))
    second = listener.accept()
    second.ask(longest + wire.update(2, 1, [16003]))
    agent.stop()

    def tshark(only, *fields):
        command = ["tshark", "-r", capture, "-o", "tcp.check_checksum:TRUE", "-Y", only, "-Tfields"]
        return subprocess.run(command + [f"-e{field}" for field in fields], check=True, text=True,
                              capture_output=True).stdout.splitlines()
    assert tshark("_ws.malformed || tcp.analysis.flags || tcp.checksum.status != 1",
                  "frame.number") == []
    assert tshark("tcp.srcport == 4189 && pcep.msg > 2", "tcp.stream", "pcep.msg",
                  "pcep.msg_length", "pcep.subobj.sr.sid.label") == [
        "0\t12\t128\t16002,16004", "1\t5\t65532\t", "1\t11\t44\t16003"]
    found = json.loads(headend("decode", capture, "--json").stdout)["messages"]
    assert longest.hex() in [one["hex"] for one in found]
    assert [one["type"] for one in found].count("Open") == 4
