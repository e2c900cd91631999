"""An Open with SRv6-PCE-CAPABILITY (TLV 27) at its top, as older IOS XR sends it."""

import pytest

import wire
from lab import SIDS
from wire import obj, tlv, words

SR, SRV6 = tlv(26, words(0x100)), tlv(27, words(0))
AT_THE_TOP = ("RFC 9603 section 4.1.1", "the SRv6 capability stands at the top of the Open, not "
              "inside PATH-SETUP-TYPE-CAPABILITY")
BESIDE = ("RFC 9603 section 5.1",
          "SRv6-PCE-CAPABILITY stands beside PATH-SETUP-TYPE-CAPABILITY, not in it")
LISTS_BOTH = words(2, 0x01030000) + SR


def open_with(tlvs):
    return wire.message(wire.OPEN, obj(1, bytes([0x20, 30, 120, 0]) + tlv(16, words(5)) + tlvs
                                       + tlv(35, b"\0\6") + tlv(71, words(7))))


def create_srv6(pce):
    return pce.ask(wire.initiate(1, "gold", segments=["fcbb:bb00:2::", "fcbb:bb00:4::"],
                                 source="2001:db8::1", endpoint="2001:db8::4"))


def srv6_findings(agent):
    return [(finding["rule"], finding["text"]) for finding in agent.show("findings")
            if finding["tolerated"] and finding["rule"].startswith("RFC 9603")]


def strict_agent(lab):
    pce = lab.pce()
    lab.agent("--sid-table", SIDS, "--name", "pe1",
              config=f"pces: [{{address: '{pce.address}', strict: true}}]")
    return pce


@pytest.mark.parametrize("tlvs, finding", [
    (SR + SRV6, AT_THE_TOP),
    (SRV6, AT_THE_TOP),
    (SRV6 + tlv(34, LISTS_BOTH), BESIDE),
    (tlv(34, LISTS_BOTH) + SRV6, BESIDE),
], ids=["with TLV 26", "alone", "before the list", "after the list"])
def test_the_srv6_capability_is_taken_from_the_top_of_an_open(lab, tlvs, finding):
    agent, pce = lab.session(pce_open=open_with(tlvs))
    assert create_srv6(pce).state == wire.ACTIVE
    assert srv6_findings(agent) == [finding]


def test_the_sub_tlv_counts_where_the_open_has_both(lab):
    with_nai_flag = tlv(27, words(2))
    agent, pce = lab.session(pce_open=open_with(with_nai_flag + tlv(34, LISTS_BOTH + SRV6)))
    assert create_srv6(pce).state == wire.ACTIVE
    assert srv6_findings(agent) == []


@pytest.mark.parametrize("tlvs", [SRV6 + tlv(34, words(1, 0x01000000) + SR), SR + tlv(27, b"\0\0")],
                         ids=["the list lacks SRv6", "too short"])
def test_a_top_level_srv6_capability_that_cannot_count_is_ignored(lab, tlvs):
    agent, pce = lab.session(pce_open=open_with(tlvs))
    assert create_srv6(pce).error == (19, 19)
    assert srv6_findings(agent) == []


def test_strict_refuses_the_srv6_capability_beside_the_list(lab):
    link = strict_agent(lab).connection()
    assert link.receive().kind == wire.OPEN
    assert link.ask(open_with(SRV6 + tlv(34, LISTS_BOTH))).error == (10, 34)
