"""Hops with RFC 9933's A flag: what the headend answers, and what `decode` says of them."""

import json

import pytest

import ladder
import wire
from lab import headend
from wire import obj, packed, tlv, words

A_FLAG, UNASSIGNED_FLAG = 0x10, 0x20
SR_MPLS, SRV6 = 1, 3


def sr_hop(flags, block):
    return words(0x24000009 | (8 + len(block)) << 16 | flags, 16004 << 12) + block


def srv6_hop(flags, block=b""):
    return (words(0x28000002 | (24 + len(block)) << 16 | flags, 128 << 16 | 0xFFFF)
            + packed("fcbb:bb00:4::") + block)


def update(setup_type, hop):
    return wire.message(wire.PCUPD, obj(wire.SRP, words(0, 2) + tlv(28, words(setup_type)))
                        + obj(wire.LSP, words(1 << 12 | 0x9)) + obj(wire.ERO, hop))


WELL_FORMED = {
    "sr": (SR_MPLS, sr_hop(A_FLAG, words(128))),
    "sr with a longer block for a later flag": (
        SR_MPLS, sr_hop(A_FLAG | UNASSIGNED_FLAG, words(128, 7))),
    "srv6": (SRV6, srv6_hop(A_FLAG)),
}
MALFORMED = {
    "sr without the block": (SR_MPLS, sr_hop(A_FLAG, b"")),
    "sr with a longer block": (SR_MPLS, sr_hop(A_FLAG, words(128, 7))),
    "sr with the block but no flag": (SR_MPLS, sr_hop(0, words(128))),
    "srv6 with a block": (SRV6, srv6_hop(A_FLAG, words(128))),
}


def decoded(data, status):
    return json.loads(headend("decode", data.hex(), "--json", status=status).stdout)["messages"][0]


@pytest.mark.parametrize("case", [*WELL_FORMED, *MALFORMED])
def test_a_hop_with_an_algorithm_is_refused_unless_negotiated(lab, case):
    setup_type, hop = (WELL_FORMED | MALFORMED)[case]
    agent, pce = lab.session()
    segments, ends = [16002, 16004], {}
    if setup_type == SRV6:
        segments = ["fcbb:bb00:2::", "fcbb:bb00:4::"]
        ends = {"source": "2001:db8::1", "endpoint": "2001:db8::4"}
    assert pce.ask(wire.initiate(1, "gold", segments=segments, **ends)).state == wire.ACTIVE
    installed = agent.show("policy")[0]["installed"]

    answer = pce.ask(update(setup_type, hop))
    assert (answer.srp_id, answer.error) == (2, (19, 33) if case in WELL_FORMED else (10, 11))
    assert agent.show("policy")[0]["installed"] == installed


def node_hop(setup_type, address, algorithm):
    """Only a NAI and an algorithm, so that the headend chooses the SID."""
    if setup_type == SR_MPLS:
        return words(0x240C1004 | A_FLAG) + packed(address) + words(algorithm)
    return words(0x28182001 | A_FLAG, algorithm << 16 | 0xFFFF) + packed(address)


def negotiated(lab, setup_type):
    """A session that has RFC 9933, and one delegated path."""
    pce = lab.pce()
    endpoint = "192.0.2.4" if setup_type == SR_MPLS else "2001:db8::4"
    agent = ladder.start(lab, pce.address, ladder.config("metric: igp", endpoint=endpoint))
    return agent, pce.accept(wire.pce_open(constraints=True))


def test_a_block_for_a_later_flag_is_skipped(lab):
    _, pce = negotiated(lab, SR_MPLS)
    report = pce.ask(update(SR_MPLS, sr_hop(UNASSIGNED_FLAG, words(128))))
    assert (report.state, report.objects[wire.ERO]) == (wire.ACTIVE, sr_hop(0, b""))


@pytest.mark.parametrize("case", ["sr", "srv6"])
def test_a_hops_algorithm_is_reported_back(lab, case):
    setup_type, hop = WELL_FORMED[case]
    agent, pce = negotiated(lab, setup_type)
    report = pce.ask(update(setup_type, hop))
    assert (report.state, report.objects[wire.ERO]) == (wire.ACTIVE, hop)
    [path] = agent.show("policy", "--detail")[0]["candidate_paths"]
    assert path["segment_lists"][0]["hops"][0]["algorithm"] == 128


@pytest.mark.parametrize("setup_type, address, sids", [
    (SR_MPLS, "192.0.2.", {0: 16004, 128: 16804}),
    (SRV6, "2001:db8::", {0: "fcbb:bb00:4::", 128: "fcbb:bb01:4::"})])
def test_a_nai_resolves_in_its_algorithm(lab, setup_type, address, sids):
    _, pce = negotiated(lab, setup_type)
    for algorithm, sid in sids.items():
        hop = node_hop(setup_type, address + "4", algorithm)
        report = pce.ask(update(setup_type, hop))
        assert (report.rro, report.objects[wire.ERO]) == ([sid], hop)
    assert pce.ask(update(setup_type, node_hop(setup_type, address + "5", 128))).error == (10, 14)


@pytest.mark.parametrize("case", WELL_FORMED)
def test_decode_shows_a_hops_algorithm_and_finds_no_fault(case):
    message = decoded(update(*WELL_FORMED[case]), status=0)
    [hop] = message["children"][-1]["children"]
    assert [field["value"] for field in hop["children"] if field["name"] == "algorithm"] == [128]
    assert message["problems"] == []


@pytest.mark.parametrize("case", MALFORMED)
def test_decode_finds_a_length_that_disagrees_with_the_a_flag(case):
    [problem] = decoded(update(*MALFORMED[case]), status=1)["problems"]
    assert problem["error"].startswith("10/11")
