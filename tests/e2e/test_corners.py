"""Rare requests whose right answers follow from a close reading of the texts."""

import pytest

import wire
from lab import headend
from wire import obj, packed, tlv, words

DYNAMIC = "policies: {color: 5, endpoint: 192.0.2.4, candidate-paths: {dynamic: {metric: te}}}\n"
REPLACE_TABLE = """
nodes:
  - {name: pe1, addresses: "2001:db8::1"}
""" + "".join(f"""
  - name: n{n}
    addresses: "2001:db8::{n}"
    sids: {{sid: "fc00:0:0:{n}:1::", behavior: End.Replace, structure: [48, 16, 16, 48]}}
""" for n in (2, 3, 4))


def open_with(stateful=0xD, more=b""):
    return wire.message(wire.OPEN, obj(1, words(0x201E7800) + tlv(16, words(stateful)) + tlv(
        34, words(1, 1 << 24) + tlv(26, words(0x100))) + more))


def create_by_color_tlv(srp_id, name, source):
    tlvs = tlv(17, name) + tlv(67, words(100))
    return wire.message(wire.PCINITIATE, wire.request(srp_id, 0x9, tlvs, [16002], False)
                        + obj(wire.END_POINTS, packed(source) + packed("192.0.2.4")))


@pytest.mark.parametrize("container, installed", [("::4:1:3:1", "::3:1"), ("::4:1", "::4:1")])
def test_exclusion_never_removes_a_whole_packed_container(lab, container, installed):
    lab.write("sids.yaml", REPLACE_TABLE)
    agent = lab.agent(config=f"""
{{headend: {{name: pe1}}, sid-table: sids.yaml, verify: always, endpoint-sid: exclude, policies:
  {{color: 1, endpoint: "2001:db8::4",
    candidate-paths: {{segments: ["fc00:0:0:2:1::", "{container}"]}}}}}}""")
    [[_, last]] = agent.show("policy")[0]["installed"]
    assert packed(last) == packed(installed)


def test_a_list_emptied_by_exclusion_has_no_rro(lab):
    _, pce = lab.session("endpoint-sid: exclude")
    report = pce.ask(wire.initiate(1, "one", segments=["fcbb:bb00:4::"], source="2001:db8::1",
                                   endpoint="2001:db8::4"))
    assert (report.state, report.rro) == (wire.ACTIVE, None)


def test_the_sessions_own_address_is_one_of_ours(lab):
    _, pce = lab.session()
    assert pce.ask(wire.initiate(1, "a", source="127.0.0.1")).state == wire.ACTIVE
    assert pce.ask(wire.initiate(2, "b", 2, source="127.0.0.9")).error == (26, 20)


def test_we_report_only_an_association_source_that_we_would_accept(lab):
    _, pce = lab.session(pce_open=open_with(more=tlv(35, b"\0\6")))
    report = pce.ask(create_by_color_tlv(1, b"a", "10.0.12.1"))
    assert report.objects[wire.ASSOCIATION][8:12] == packed("192.0.2.1")


def test_a_discriminator_of_our_own_choice_never_collides(lab):
    agent, pce = lab.session(pce_open=open_with())
    given = wire.initiate(1, "given", preference=2).replace(
        words(0, 0, 1, 2), words(0, 0) + packed("127.0.0.1") + words(2))
    pce.ask(given)
    assert pce.ask(create_by_color_tlv(2, b"chosen", "192.0.2.1")).state == wire.ACTIVE
    assert [p["discriminator"] for p in agent.show("policy")[0]["candidate_paths"]] == [3, 2]


def test_a_create_with_an_orphans_plsp_id_is_no_take_over(lab):
    _, pce = lab.session()
    pce.ask(wire.initiate(1, "gold"))
    pce.close()
    create = wire.message(wire.PCINITIATE, wire.request(2, 0x1009, tlv(17, b"x"), [16003], False))
    assert lab.pces[0].accept().ask(create).error == (19, 8)


def test_the_opendaylight_dialect_puts_the_rro_last(lab):
    _, pce = lab.session(DYNAMIC, "--dialect", "opendaylight", pce_open=open_with())
    assert pce.receive().kind == wire.PCREQ
    reply = obj(wire.RP, words(0, 1) + tlv(28, words(1)), 0x12)
    reply += obj(wire.LSP, words(0x1000) + tlv(65505, bytes(2) + words(15001 << 12)))
    report = pce.ask(wire.message(wire.PCREP, reply + obj(wire.ERO, wire.hop(16002, False))))
    assert list(report.objects) == [wire.SRP, wire.LSP, wire.ERO, 6, wire.RRO]


def test_an_endless_overload_strands_no_path(lab):
    agent, pce = lab.session("verify: always", "--dialect", "opendaylight", pce_open=open_with())
    pce.send(wire.message(wire.PCNTF, obj(12, bytes([0, 0, 2, 1]))))
    pce.drain()
    lab.write("headend.yaml", "verify: always\n" + DYNAMIC)
    agent.cli("reload")
    assert [(m.kind, m.delegated) for m in pce.drain()] == [(wire.PCRPT, True)]


def test_a_failed_hop_that_nobody_verifies_is_marked(lab):
    agent, pce = lab.session()
    pce.ask(wire.initiate(1, "gold", segments=[16002, 24024]))
    agent.cli("fail", "link", "p2", "pe4")
    assert "toward pe4, down [not verified]" in agent.cli("show", "policy", "--detail").stdout


def test_a_sid_table_given_as_a_config_is_recognized(lab):
    table = lab.write("sids.yaml", "nodes: {name: a}")
    assert "--sid-table" in headend("run", "-c", table, status=2).stderr
