"""Links whose IPv4, IPv6 and Flex-Algo differ, and routers that are in several IGPs."""

import json
import struct

import pytest
import yaml

import bgp
from bgp import (END_OF_RIB, LINK, NODE, OSPF, SRV6_SID, announce, half_nlri, learner, link,
                 links_of, nlri, node, prefix_nlri, prefix_sid, three, tlv, withdraw)
from lab import SIDS, eventually, headend
from wire import packed, words

OSPF_V3 = 6
IPV6_TOPOLOGY = tlv(263, b"\0\2")


def policies(*paths):
    """A verified policy for each endpoint and list, with the colors 1, 2 and so on."""
    return json.dumps({"verify": "always", "policies": [
        {"color": color, "endpoint": endpoint, "candidate-paths": {"segments": segments}}
        for color, (endpoint, segments) in enumerate(paths, 1)]})


def states(agent):
    return [one["state"] for one in agent.show("policy")]


def names(agent):
    return sorted(one["name"] for one in bgp.topology(agent)["nodes"])


def trace(agent, color, endpoint):
    done = agent.cli("trace", "--color", color, "--endpoint", endpoint, "--json")
    found = json.loads(done.stdout)
    return [hop["node"] for hop in found["hops"]], found["cost"]["igp"]


def srv6(router, number, topology=b"", **options):
    """The locator fc00:0:N::/48, and the End SID fc00:0:N::1."""
    return (announce(prefix_nlri(router, f"fc00:0:{number}::/48", topology, **options),
                     tlv(1162, bytes(8)))
            + announce(nlri(SRV6_SID, router, topology + tlv(518, packed(f"fc00:0:{number}::1")),
                            **options), tlv(1250, b"\0\1\0\0")))


def ipv6_half_nlri(near, far):
    subnet = f"2001:db8:{min(near, far)}{max(near, far)}::"
    addresses = tlv(261, packed(f"{subnet}{near}")) + tlv(262, packed(f"{subnet}{far}"))
    return nlri(LINK, near, addresses + IPV6_TOPOLOGY, far)


def ipv6_link(one, other, metric=10):
    return b"".join(announce(ipv6_half_nlri(*ends), tlv(1095, three(metric)))
                    for ends in ((one, other), (other, one)))


LOCATORS = b"".join(srv6(number, number, IPV6_TOPOLOGY) for number in (1, 2, 3, 4))
BOTH_FAMILIES = policies(("192.0.2.4", [16004]), ("2001:db8::4", ["fc00:0:4::1"]))


def test_a_link_that_leaves_one_topology_stops_routing_only_that_family(lab):
    agent, session, _ = learner(
        lab, bgp.NODES + LOCATORS + link(1, 2) + link(2, 4) + ipv6_link(1, 2) + ipv6_link(2, 4),
        config=BOTH_FAMILIES)
    assert states(agent) == ["up", "up"]
    session.send(withdraw(ipv6_half_nlri(4, 2)))
    eventually(lambda: states(agent) == ["up", "down"])
    assert agent.show("policy")[1]["candidate_paths"][0]["reason"].endswith("unreachable over IPv6")
    session.send(ipv6_link(2, 4) + withdraw(half_nlri(2, 4)))
    eventually(lambda: states(agent) == ["down", "up"])
    assert "only ipv6" in agent.cli("show", "topology").stdout


def test_each_family_follows_its_own_metrics(lab):
    agent, _, _ = learner(
        lab, bgp.SQUARE + LOCATORS + ipv6_link(1, 2, 50) + ipv6_link(2, 4, 50) + ipv6_link(1, 3, 7)
        + ipv6_link(3, 4, 8) + node(4, "pe4", tlv(1029, packed("2001:db8::4"))),
        config=BOTH_FAMILIES)
    assert trace(agent, 1, "192.0.2.4") == (["pe1", "p2", "pe4"], 20)
    assert trace(agent, 2, "2001:db8::4") == (["pe1", "p3", "pe4"], 15)


def test_halves_in_different_topologies_make_no_link(lab):
    def half_in(near, far, topology):
        return announce(nlri(LINK, near, tlv(258, words(near, far)) + topology, far))

    agent, _, _ = learner(lab, bgp.NODES + half_in(1, 2, b"") + half_in(2, 1, IPV6_TOPOLOGY))
    assert links_of(agent) == []


def test_without_an_ipv6_topology_every_link_routes_both_families(lab):
    agent, _, _ = learner(lab, bgp.SQUARE + LOCATORS, config=BOTH_FAMILIES)
    assert states(agent) == ["up", "up"]


def two_topologies(lab):
    """examples/sids.yaml, where IPv6 avoids the link pe1 p2, and costs 77 from pe1 to p3."""
    table = yaml.safe_load(SIDS.read_text())
    by_nodes = {tuple(end["node"] for end in one["ends"]): one for one in table["links"]}
    by_nodes["pe1", "p2"]["family"] = "ipv4"
    by_nodes["pe1", "p3"]["ipv6-metric"] = 77
    return lab.write("sids.yaml", yaml.dump(table))


def test_two_topologies_are_announced_as_routes_of_their_own(lab):
    """RFC 9552 sections 5.2.2.1 and 5.2.3."""
    listener = lab.pce()
    lab.agent("--sid-table", two_topologies(lab), "--announce", listener.address)
    routes = bgp.accept(listener).establish().take_table()
    assert {one.all(263)[0] for one in routes if one.kind == NODE} == {b"\0\0\0\2"}
    assert {(one.kind, one.descriptors.get(263)) for one in routes if one.kind > LINK} == {
        (bgp.PREFIX4, None), (bgp.PREFIX6, b"\0\2"), (SRV6_SID, b"\0\2")}
    assert {(one.all(1030)[0][3], one.descriptors.get(263), one.all(1095)[0][2]) for one in routes
            if one.kind == LINK and one.all(1028) == [packed("192.0.2.1")]} == {
        (2, None, 10), (3, None, 20), (3, b"\0\2", 77)}
    assert {one.descriptors.get(263) for one in routes if one.all(1106)} == {b"\0\2"}


def test_an_srv6_adjacency_sid_needs_a_link_that_routes_ipv6(lab):
    """RFC 9352 section 8."""
    agent = lab.agent("--sid-table", two_topologies(lab), "--name", "pe1", config=policies(
        ("192.0.2.2", [24012]), ("2001:db8::2", ["fcbb:bb00:1:e012::"]),
        ("2001:db8::3", ["fcbb:bb00:1:e013::"])))
    assert states(agent) == ["up", "down", "up"]


def test_the_lab_pce_and_the_audit_keep_to_a_paths_topology(lab):
    table = two_topologies(lab)
    _, pce = lab.computing_pce(table)
    agent = lab.agent("--sid-table", table, "--name", "pe1", "--pce", pce, config=json.dumps(
        {"policies": {"color": 1, "endpoint": ["192.0.2.4", "2001:db8::4"],
                      "candidate-paths": {"dynamic": {"metric": "igp"}}}}))
    paths = agent.audit("--wait", 30, "--strict")["paths"]
    assert [(one["cost"]["igp"], one["best"]) for one in paths] == [(20, 20), (97, 97)]


def for_flex_algo(*values, mask=0x10):
    return tlv(1122, b"\4\0\0\0" + bytes([mask, 0, 0, 0]) + b"".join(values))


RED, DELAY = tlv(1088, words(1)), tlv(1115, words(70, 90))
EXCLUDES_RED, INCLUDES_RED, BY_TE = (b"\x80\0\0\x64" + tlv(1040, words(1)),
                                     b"\x80\0\0\x64" + tlv(1041, words(1)), b"\x80\2\0\x64")


@pytest.mark.parametrize("definition, attributes, state", [
    (EXCLUDES_RED, RED + for_flex_algo(DELAY), "up"),
    (EXCLUDES_RED, for_flex_algo(RED), "down"),
    (EXCLUDES_RED, for_flex_algo(RED, mask=0x40) + for_flex_algo(), "up"),
    (EXCLUDES_RED, tlv(1122, bytes(4) + RED), "down"),
    (EXCLUDES_RED, RED, "down"),
    (INCLUDES_RED, RED + for_flex_algo(DELAY), "down"),
    (BY_TE, tlv(1092, words(5)) + for_flex_algo(DELAY), "down"),
    (BY_TE, for_flex_algo(tlv(1092, words(5))), "up"),
    (b"\x80\0\0\x64" + tlv(1040, b"\0\0\1"), for_flex_algo(RED), "down"),
], ids="legacy own sr-policy any no-asla include no-te te short-mask".split())
def test_flex_algo_reads_only_the_values_advertised_for_it(lab, definition, attributes, state):
    """RFC 9350 sections 12 and 13. The exported table must give the same verdict."""
    algorithms = tlv(1035, b"\0\x80")
    config = policies(("192.0.2.2", [16802]))
    agent, _, _ = learner(
        lab, node(1, "pe1", tlv(1039, definition), algorithms) + node(2, "p2", algorithms)
        + announce(prefix_nlri(2, "192.0.2.2/32"), prefix_sid(802, algorithm=128))
        + link(1, 2, attributes), config=config)
    assert states(agent) == [state]
    table = lab.write("exported.yaml", agent.cli("export", "sid-table").stdout)
    assert states(lab.second_agent("--sid-table", table, "--name", "pe1",
                                   "-c", lab.folder / "headend.yaml")) == [state]


def test_a_sub_tlv_of_the_wrong_length_is_a_finding(lab):
    agent, _, _ = learner(lab, bgp.NODES + link(1, 2, for_flex_algo(tlv(1088, b"\1"))))
    assert [one["text"] for one in agent.show("findings")] == [
        "Administrative Group (TLV 1088) is not valid with its 1 bytes"]


@pytest.mark.parametrize("keys, status, words_for_it", [
    ("ends: [a, b], family: ipv5", 2, "ipv4 or ipv6"),
    ("ends: [a, {node: b, family: ipv4}]", 2, "both directions"),
    ("ends: [a, b], family: ipv6, ipv6-metric: 5", 2, "give the one metric"),
    ("ends: [a, {node: b, sid: 'fc00::1'}], family: ipv4", 0, "fc00::1 of b is ignored")])
def test_a_family_that_cannot_have_its_effect_is_named(lab, keys, status, words_for_it):
    table = lab.write("sids.yaml", f"{{nodes: [{{name: a}}, {{name: b}}], links: {{{keys}}}}}")
    assert words_for_it in headend("check", table, status=status).stderr


def test_a_sid_table_adds_a_delay_for_flex_algo_too(lab):
    table = lab.write("sids.yaml", "{nodes: [{name: pe1}, {name: p2}], "
                                   "links: {ends: [pe1, p2], delay: 50}}")
    agent, _, _ = learner(lab, bgp.NODES + link(1, 2, for_flex_algo(RED)), "--sid-table", table)
    assert bgp.topology(agent)["links"][0]["ends"][0]["flex_algo"]["delay"] == 50


def test_an_adjacency_label_outlasts_its_topologys_other_half(lab):
    agent, _, _ = learner(lab, bgp.NODES + LOCATORS + bgp.half(1, 2) + ipv6_link(1, 2),
                          config=policies(("192.0.2.2", [24012]), ("192.0.2.3", [16002])))
    assert states(agent) == ["up", "down"]


def test_ipv4_prefix_sids_carry_a_path_to_an_ipv6_endpoint(lab):
    table = two_topologies(lab)
    _, pce = lab.computing_pce(table)
    agent = lab.agent("--sid-table", table, "--name", "pe1", "--pce", pce, config=json.dumps(
        {"policies": {"color": 1, "endpoint": "2001:db8::4", "candidate-paths": {
            "data-plane": "mpls", "dynamic": {"metric": "igp"}}}}))
    assert agent.audit("--wait", 30, "--strict")["paths"][0]["best"] == 20
    assert agent.show("policy")[0]["installed"] == [[16004]]
    agent.cli("fail", "link", "p2", "pe4")
    assert trace(agent, 1, "2001:db8::4") == (["pe1", "p3", "pe4"], 40)


def test_ospfv2_and_ospfv3_are_one_router_with_a_link_for_each_family(lab):
    def link_nlri(number, protocol):
        return nlri(LINK, ids[number], tlv(258, words(number, 3 - number)), ids[3 - number],
                    protocol=protocol, area=0)

    ids = {number: packed(f"192.0.2.{number}") for number in (1, 2)}
    v2, v3 = {"protocol": OSPF, "area": 0}, {"protocol": OSPF_V3, "area": 0}
    routes = b""
    for number, name in ((1, b"pe1"), (2, b"p2")):
        own = ids[number]
        routes += (announce(nlri(NODE, own, **v3), tlv(1029, packed(f"2001:db8::{number}")))
                   + announce(nlri(NODE, own, **v2), tlv(1026, name), bgp.srgb())
                   + announce(prefix_nlri(own, f"192.0.2.{number}/32", **v2), prefix_sid(number, 0))
                   + srv6(own, number, **v3) + announce(link_nlri(number, OSPF), tlv(1095, b"\0\7"))
                   + announce(link_nlri(number, OSPF_V3), tlv(1095, b"\0\7")))
    agent, session, _ = learner(
        lab, routes, config=policies(("192.0.2.2", [16002]), ("2001:db8::2", ["fc00:0:2::1"])))
    assert (names(agent), states(agent)) == (["p2", "pe1"], ["up", "up"])
    session.send(withdraw(link_nlri(2, OSPF_V3)))
    eventually(lambda: states(agent) == ["up", "down"])


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 2, 0), (2, 0, 1)])
def test_either_router_id_joins_a_routers_instances(lab, order):
    ipv4, ipv6 = tlv(1028, packed("192.0.2.2")), tlv(1029, packed("2001:db8::2"))
    instances = [announce(nlri(NODE, 20 + number, instance=number), tlv(1026, b"p2"), ids)
                 for number, ids in enumerate((ipv4 + ipv6, ipv4, ipv6))]
    agent, session, _ = learner(lab, node(1, "pe1"))
    for count, number in enumerate(order, 2):
        session.send(instances[number] + END_OF_RIB)
        eventually(lambda: bgp.peers(agent)[0]["nodes"] == count)
        agent.cli("wait", "bgp")
    assert names(agent) == ["p2", "pe1"]
    session.send(announce(nlri(NODE, 22, instance=2), tlv(1026, b"other"),
                          tlv(1029, packed("2001:db8::9"))))
    eventually(lambda: names(agent) == ["other", "p2", "pe1"])


def test_routers_that_share_only_an_ospfv3_id_stay_apart(lab):
    routes = b"".join(
        announce(nlri(NODE, bytes([0, 0, 0, 1]), protocol=OSPF_V3, area=0, instance=number), *tlvs)
        for number, tlvs in enumerate([
            [tlv(1026, b"east"), tlv(1029, packed("2001:db8::1"))], [tlv(1026, b"west")]]))
    assert names(learner(lab, routes)[0]) == ["east", "west"]


def test_routers_are_grouped_again_when_a_vertex_goes(lab):
    ipv4, ipv6 = tlv(1028, packed("192.0.2.2")), tlv(1029, packed("2001:db8::2"))
    bridge, old_id = nlri(NODE, 3, instance=3), nlri(NODE, 2, instance=2)
    agent, session, _ = learner(
        lab, announce(nlri(NODE, 1, instance=1), tlv(1026, b"a"), ipv4) + announce(old_id, ipv6)
        + announce(bridge, ipv4, ipv6) + announce(nlri(NODE, 9, instance=2), ipv6))
    assert names(agent) == ["0000.0000.0009", "a"]
    session.send(withdraw(old_id))
    eventually(lambda: names(agent) == ["a"])
    session.send(withdraw(bridge))
    eventually(lambda: names(agent) == ["0000.0000.0009", "a"])


def test_a_border_router_without_a_te_router_id_is_known_by_its_node_sid(lab):
    ends = (tlv(256, tlv(512, words(65000)) + tlv(516, packed("192.0.2.4")))
            + tlv(257, tlv(512, words(65009)) + tlv(516, packed("203.0.113.9"))))
    peering = announce(tlv(LINK, struct.pack("!BQ", bgp.BGP, 0) + ends),
                       tlv(1101, b"\xc0\0\0\0" + three(24900)))
    pe4 = (announce(nlri(NODE, 4), tlv(1026, b"pe4"), bgp.srgb())
           + announce(prefix_nlri(4, "192.0.2.4/32"), prefix_sid(4)))
    agent, _, _ = learner(lab, node(1, "pe1") + peering + pe4 + link(1, 4),
                          config=policies(("203.0.113.9", [16004, 24900])))
    assert (names(agent), states(agent)) == (["203.0.113.9", "pe1", "pe4"], ["up"])
