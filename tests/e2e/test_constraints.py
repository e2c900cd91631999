"""What a dynamic path asks for, and what a PCE asks of its own, in the bytes of the RFCs."""

import struct

import pytest

import ladder
import wire
from lab import headend
from wire import ASSOCIATION, IRO, LSPA, METRIC, XRO, obj, packed, tlv, words

RED, BLUE = 1, 1 << 5
LINK, NODE, SRLG, SHORTEST_FIRST, STRICT = 1, 2, 4, 8, 0x10
AN_INTERFACE, A_NODE, ITS_SRLGS = range(3)


def prefix(address, attribute=0, first_bit=0):
    """RFC 5521 section 2.1.1, and RFC 3209's subobject for an IRO."""
    body = packed(address)
    return bytes([first_bit << 7 | (1 if len(body) == 4 else 2), len(body) + 4, *body,
                  8 * len(body), attribute])


def lspa(exclude_any=0, include_any=0, flags=0, tlvs=b""):
    return words(exclude_any, include_any, 0) + bytes([7, 7, flags, 0]) + tlvs


def algorithm(number, strict=True):
    return tlv(66, words(strict << 8 | number))


def group(number, flags=LINK | STRICT, remove=False, more=b""):
    configuration = b"" if flags is None else tlv(46, words(flags))
    return words(remove, 2 << 16 | number, 0) + configuration + more


def groups_of(message):
    return [body for body in message.bodies(ASSOCIATION) if body[4:6] == b"\0\2"]


def metrics_of(message):
    """(type, B flag, value)"""
    fields = [struct.unpack("!HBBf", body) for body in message.bodies(METRIC)]
    return [(kind, flags & 1, value) for _, flags, kind, value in fields]


def session(lab, *dynamics, settings="", pce_settings="", **pce_open):
    pce = lab.pce()
    config = f"pces: [{{address: 127.0.0.1, port: {pce.port}, {pce_settings}}}]\n{settings}\n"
    agent = lab.agent("--sid-table", lab.write("sids.yaml", ladder.table()), "--name", "pe1",
                      config=config + (ladder.config(*dynamics) if dynamics else ""))
    return agent, pce.accept(wire.pce_open(**{"constraints": True, **pce_open}))


EVERYTHING = """metric: delay, bound: 5000, bounds: {hops: 6, sid-depth: 3, loss: 0.5, 130: 9},
  exclude-any: [red], include-any: blue, algorithm: 128, protection: true,
  exclude: [p2, {link: [pe1, p3]}, {srlg: 7, optional: true}, '2001:db8::3'], via: [p5, 10.0.45.5],
  disjoint: {group: 9, type: [node, srlg], shortest-first: true}"""


@pytest.mark.parametrize("kind", [wire.PCREQ, wire.PCRPT])
def test_every_constraint_reaches_the_pce(lab, kind):
    _, pce = session(lab, EVERYTHING, requests=True)
    message = pce.receive() if kind == wire.PCREQ else pce.synchronized[0]
    assert message.kind == kind
    assert sorted(metrics_of(message)) == [
        (3, 1, 6), (11, 1, 3), (12, 0, 0), (12, 1, 5000), (14, 1, 0.5), (130, 1, 9)]
    assert message.objects[LSPA] == lspa(RED, BLUE, 1, algorithm(128))
    assert message.objects[XRO] == (
        words(0) + prefix("192.0.2.2", A_NODE) + prefix("10.0.13.1", AN_INTERFACE)
        + bytes([0x80 | 34, 8]) + words(7) + bytes([0, ITS_SRLGS]) + prefix("2001:db8::3", A_NODE))
    assert message.objects[IRO] == prefix("192.0.2.5", 0, 1) + prefix("10.0.45.5", 0, 1)
    assert groups_of(message) == [group(9, NODE | SRLG | SHORTEST_FIRST | STRICT)]
    order = [kind for kind, _ in message.sequence if kind in (LSPA, METRIC, IRO, XRO)]
    assert order == [LSPA, *[METRIC] * 6, IRO, XRO]
    assert "SR-Algorithm" in headend("decode", message.bytes.hex()).stdout


@pytest.mark.parametrize("name, number", [
    ("igp", 1), ("te", 2), ("hops", 3), ("delay", 12), ("delay-variation", 13), ("loss", 14),
    ("min-delay", 22), ("bandwidth", 24), (255, 255)])
def test_each_metric_has_its_number(lab, name, number):
    _, pce = session(lab, f"metric: {name}")
    assert metrics_of(pce.synchronized[0]) == [(number, 0, 0)]


def test_an_algorithm_and_a_group_can_be_wishes(lab):
    _, pce = session(lab, "algorithm: 1, strict-algorithm: false,"
                          "disjoint: {group: 3, strict: false}")
    assert pce.synchronized[0].objects[LSPA] == lspa(tlvs=algorithm(1, strict=False))
    assert groups_of(pce.synchronized[0]) == [group(3, LINK)]


@pytest.mark.parametrize("lacking", [
    {"constraints": False},
    {"settings": "capabilities: {sr-mpls-algorithm: false, disjoint: false}"},
    {"pce_settings": "constraint-capabilities: omit"}])
def test_what_is_not_negotiated_is_not_sent_and_show_says_so(lab, lacking):
    agent, pce = session(lab, "algorithm: 128, exclude-any: red, disjoint: {group: 1}", **lacking)
    assert pce.synchronized[0].objects[LSPA] == lspa(RED)
    assert groups_of(pce.synchronized[0]) == []
    untold = agent.show("policy", "--detail")[0]["candidate_paths"][0]["untold_constraints"]
    assert "the algorithm" in untold and "the disjoint group" in untold


def test_the_xro_and_the_iro_can_be_kept_from_a_pce(lab):
    _, pce = session(lab, "exclude: p2, via: p5", requests=True,
                     pce_settings="xro: only-in-requests, iro: omit")
    assert {XRO, IRO} & pce.synchronized[0].objects.keys() == set()
    assert {XRO, IRO} & pce.receive().objects.keys() == {XRO}


@pytest.mark.parametrize("form, flags", [("mandatory", 0x12), ("optional", 0x10)])
def test_a_requests_constraints_are_mandatory(lab, form, flags):
    _, pce = session(lab, "metric: te, bandwidth: 5, exclude-any: red, exclude: p2, via: p5",
                     requests=True, pce_settings=f"request-constraints: {form}")
    request = pce.receive()
    for kind in (wire.BANDWIDTH, METRIC, LSPA, IRO, XRO):
        assert obj(kind, request.objects[kind], flags) in request.bytes
        assert obj(kind, pce.synchronized[0].objects[kind]) in pce.synchronized[0].bytes


def reload_with(lab, agent, old, new):
    config = lab.folder / "headend.yaml"
    config.write_text(config.read_text().replace(old, new))
    agent.cli("reload")


def test_leaving_a_group_is_reported(lab):
    agent, pce = session(lab, "disjoint: {group: 1}")
    reload_with(lab, agent, "group: 1", "group: 2")
    assert groups_of(pce.receive()) == [group(1, remove=True), group(2)]
    reload_with(lab, agent, "disjoint: {group: 2}", "metric: te")
    assert groups_of(pce.receive()) == [group(2, remove=True)]
    assert groups_of(pce.ask(wire.update(1, 1, ladder.BY_P3))) == []


def test_an_echo_that_crosses_a_reload_brings_no_constraint_back(lab):
    agent, pce = session(lab, "algorithm: 128")
    reload_with(lab, agent, "algorithm: 128", "metric: igp")
    pce.receive()
    echo = wire.extended(wire.update(1, 1, ladder.BY_P2), obj(LSPA, lspa(tlvs=algorithm(128))))
    assert LSPA not in pce.ask(echo).objects
    agent.audit("--strict")


@pytest.mark.parametrize("ours, theirs, check", [
    ("protection: true", obj(LSPA, lspa(RED)), "affinity"),
    ("exclude: p5", obj(XRO, words(0) + prefix("192.0.2.2", A_NODE)), "exclusion"),
    ("bounds: {delay: 9000}", wire.metric(12, 5000, bound=True), "bound")])
def test_a_pces_constraint_counts_beside_ours_of_that_kind(lab, ours, theirs, check):
    agent, pce = session(lab, ours)
    pce.ask(wire.extended(wire.update(1, 1, ladder.BOTH_WAYS), theirs))
    assert [one["check"] for one in agent.audit(status=1)["paths"][0]["problems"]] == [check]


def initiate(*objects, srp_id=1, name="gold"):
    return wire.extended(wire.initiate(srp_id, name, srp_id, ladder.BY_P2), *objects)


def test_a_pces_own_constraints_are_reported_back_and_audited(lab):
    agent, pce = session(lab)
    excluded, included = words(0) + prefix("192.0.2.2", A_NODE), prefix("192.0.2.4")
    report = pce.ask(initiate(
        obj(ASSOCIATION, group(4)), obj(LSPA, lspa(RED, tlvs=algorithm(128) + algorithm(129))),
        wire.metric(22, 6000, bound=True), obj(IRO, included), obj(XRO, excluded)))
    assert report.state == wire.ACTIVE
    # RFC 9933 section 4.4: only the first TLV counts.
    assert report.objects[LSPA] == lspa(RED, tlvs=algorithm(128))
    assert (report.objects[XRO], report.objects[IRO]) == (excluded, included)
    assert (groups_of(report), metrics_of(report)) == ([group(4)], [(22, 1, 6000)])
    [path] = agent.audit(status=1)["paths"]
    assert {problem["check"] for problem in path["problems"]} == {
        "bound", "affinity", "algorithm", "exclusion", "optimal"}

    leave = wire.extended(wire.update(2, 1, ladder.BY_P3), obj(ASSOCIATION, group(4, remove=True)))
    assert groups_of(pce.ask(leave)) == [group(4, remove=True)]


def test_an_algorithm_tlv_is_ignored_if_we_did_not_advertise_it(lab):
    _, pce = session(lab, settings="capabilities: {sr-mpls-algorithm: false}")
    assert pce.ask(initiate(obj(LSPA, lspa(RED, tlvs=algorithm(128))))).objects[LSPA] == lspa(RED)


def test_constraints_that_were_not_negotiated_are_refused(lab):
    _, pce = session(lab, constraints=False)
    assert pce.ask(initiate(obj(LSPA, lspa(tlvs=algorithm(128))))).error == (19, 33)
    assert pce.ask(initiate(obj(ASSOCIATION, group(1)))).error == (26, 1)


def test_bad_constraints_are_refused(lab):
    agent, pce = session(lab)
    assert pce.ask(initiate(obj(ASSOCIATION, group(1)))).state == wire.ACTIVE
    for objects, error in [
            (obj(ASSOCIATION, group(2, flags=None)), (6, 15)),
            (obj(ASSOCIATION, group(2, more=tlv(4, b"\0\1"))), (10, 32)),
            (obj(ASSOCIATION, group(2, remove=True)), (26, 4)),
            (obj(ASSOCIATION, group(1, NODE | STRICT)), (26, 6)),
            (obj(ASSOCIATION, group(2)) + obj(ASSOCIATION, group(3)), (26, 7)),
            (obj(LSPA, lspa(tlvs=tlv(66, words(128, 0)))), (10, 11)),
            (obj(XRO, words(0, 0x01040000)), (10, 11)),
            (obj(IRO, words(0x01000000)), (10, 11)),
            (obj(XRO, words(0) + prefix("192.0.2.2") * 257), (4, 4))]:
        assert pce.ask(initiate(objects, srp_id=2, name="other")).error == error, objects.hex()
    assert len(agent.show("policy")) == 1


@pytest.mark.parametrize("dynamic, cause", [
    ("exclude: p22", 'did you mean "p2"'),
    ("exclude: {link: [p2, p3]}", "no link between p2 and p3"),
    ("exclude-any: green", "green"),
    ("metric: te, bound: 5, bounds: {te: 6}", "a bound on te already"),
    ("bounds: {latency: 6}", "this is no metric"),
    ("strict-algorithm: false", "it goes with `algorithm`"),
    ("disjoint: {type: link}", "group"),
    ("disjoint: {group: 1, type: []}", "the list is empty"),
    ("via: {srlg: 7}", "srlg")])
def test_check_names_a_bad_constraint(lab, dynamic, cause):
    lab.write("sids.yaml", ladder.table())
    config = lab.write("headend.yaml", "sid-table: sids.yaml\n" + ladder.config(dynamic))
    assert cause in headend("check", config, status=2).stderr
