"""A network that is learned from BGP-LS, and paths that follow it."""

import json
import struct

import pytest
import yaml

import bgp
import wire
from bgp import (END_OF_RIB, LEVEL_1, LINK, NODE, NODES, OSPF, SQUARE, announce, half, half_nlri,
                 learner, link, links_of, nlri, node, prefix_nlri, prefix_sid, three, tlv, withdraw)
from lab import SIDS, eventually, free_port, headend
from wire import packed, words

GOLD = """
verify: always
policies:
  - {color: 100, endpoint: 192.0.2.4, name: gold, candidate-paths: {segments: [16002, 24024]}}
"""


def nodes_of(agent):
    return {one["name"]: one for one in bgp.topology(agent)["nodes"]}


def owners(agent, sid):
    return sorted(one["node"] for one in agent.show("sid") if one["sid"] == sid)


def texts(agent):
    return [one["text"] for one in agent.show("findings")]


def test_pcep_begins_on_the_learned_network_and_follows_it(lab):
    listener, pce = lab.pce(), lab.pce()
    agent = lab.agent("--name", "pe1", "--pce", pce.address, "--learn", listener.address)
    session = bgp.accept(listener).establish()
    assert not bgp.has_caller(pce, 0.5)
    assert "first topology" in agent.show("session")[0]["waiting"]
    session.send(SQUARE + node(1, "pe1", tlv(266, b"\1\5")) + END_OF_RIB)
    peer = pce.accept()
    assert agent.show("session")[0]["msd"]["mpls"] == 5
    assert peer.ask(wire.initiate(1, "wrong", source="192.0.2.2")).error == (26, 20)

    assert peer.ask(wire.initiate(2, "gold", segments=(16002, 24024), verify=True)).state == 2
    assert peer.ask(wire.initiate(3, "other", 200, (16003, 24034), verify=True)).state == 2
    assert peer.ask(wire.initiate(4, "early", 300, (16002, 16044), verify=True)).code == 10
    session.send(withdraw(half_nlri(4, 2)))
    report = peer.receive()
    assert (report.name, report.state, report.code) == ("gold", wire.DOWN, 10)
    session.send(announce(prefix_nlri(4, "192.0.2.44/32"), prefix_sid(44, flags=0)))
    report = peer.receive()
    assert (report.name, report.state) == ("early", wire.ACTIVE)
    session.send(half(4, 2))
    report = peer.receive()
    assert (report.name, report.state) == ("gold", wire.ACTIVE)
    assert peer.drain() == []


def test_the_headends_own_node_may_come_late_and_go(lab):
    agent, session, _ = learner(lab, node(2, "p2") + node(4, "pe4") + link(2, 4), config=GOLD)
    eventually(lambda: "pe1 is not a node of the learned network yet" in agent.log())
    for _ in range(2):
        session.send(node(1, "pe1"))
        agent.cli("wait", "policy", "--state", "down")
        session.send(link(1, 2))
        agent.cli("wait", "policy", "--state", "up")
        session.send(withdraw(nlri(NODE, 1), prefix_nlri(1, "192.0.2.1/32"), half_nlri(1, 2),
                              half_nlri(2, 1)))
        agent.cli("wait", "policy", "--state", "down")
        lost = agent.cli("trace", "--color", 100, "--endpoint", "192.0.2.4", status=1)
        assert "Lost at pe1" in lost.stdout


def test_without_links_nothing_is_reachable(lab):
    agent, _, _ = learner(lab, NODES + half(1, 2), config=GOLD.replace(", 24024", ""))
    assert links_of(agent) == [] and agent.show("policy")[0]["state"] == "down"


def test_a_lost_session_flaps_nothing_and_is_reconciled(lab):
    agent, session, listener = learner(lab, SQUARE, config=GOLD)
    agent.cli("wait", "policy")
    history = agent.show("policy", "--detail")[0]["history"]
    session.close()
    session = bgp.accept(listener).establish()
    assert bgp.topology(agent)["stale"] and "Stale" in agent.cli("show", "topology").stdout
    session.send(NODES)
    eventually(lambda: bgp.peers(agent)[0]["stale_routes"] == 8)
    session.send(link(1, 2) + link(2, 4) + END_OF_RIB)
    agent.cli("wait", "bgp")
    assert links_of(agent) == ["p2 pe1", "p2 pe4"] and not bgp.topology(agent)["stale"]
    assert len(agent.show("policy", "--detail")[0]["history"]) == len(history)


def test_a_route_from_two_peers_lasts_while_a_live_one_has_it(lab):
    listeners = [lab.pce(), lab.pce()]
    agent = lab.agent("--learn", listeners[0].address, "--learn", listeners[1].address)
    first, second = (bgp.accept(one).establish() for one in listeners)
    for session in (first, second):
        session.send(SQUARE + END_OF_RIB)
    agent.cli("wait", "bgp")
    first.send(withdraw(half_nlri(1, 2)))
    eventually(lambda: bgp.peers(agent)[0]["links"] == 7)
    agent.cli("wait", "bgp")
    assert len(links_of(agent)) == 4 and texts(agent) == []

    first.close()
    eventually(lambda: bgp.peers(agent)[0]["stale"])
    second.send(withdraw(half_nlri(3, 4))
                + announce(prefix_nlri(2, "192.0.2.2/32"), prefix_sid(22)))
    eventually(lambda: owners(agent, 16022) == ["p2"])
    assert "p3 pe4" not in links_of(agent) and owners(agent, 16002) == []


@pytest.mark.parametrize("comes_back", [False, True])
def test_what_one_peer_has_withdrawn_goes_when_the_other_peers_session_ends(lab, comes_back):
    """A dead exporter's routes are withdrawn elsewhere long before its hold timer expires."""
    listeners = [lab.pce(), lab.pce()]
    agent = lab.agent("--learn", listeners[0].address, "--learn", listeners[1].address)
    hung, live = (bgp.accept(one).establish() for one in listeners)
    for session in (hung, live):
        session.send(SQUARE + END_OF_RIB)
    agent.cli("wait", "bgp")
    live.send(withdraw(half_nlri(2, 4), prefix_nlri(2, "192.0.2.2/32")))
    eventually(lambda: bgp.peers(agent)[1]["prefixes"] == 3)
    if comes_back:
        hung.send(half(2, 4) + node(5, "p5"))
        eventually(lambda: bgp.peers(agent)[0]["nodes"] == 5)
    hung.close()
    eventually(lambda: owners(agent, 16002) == [])
    assert ("p2 pe4" in links_of(agent)) == comes_back


@pytest.mark.parametrize("other_peer", ["drains and leaves", "sends a malformed copy"])
def test_a_lost_session_keeps_what_no_live_peer_has_withdrawn(lab, other_peer):
    listeners = [lab.pce(), lab.pce()]
    agent = lab.agent("--learn", listeners[0].address, "--learn", listeners[1].address)
    lost, other = (bgp.accept(one).establish() for one in listeners)
    for session in (lost, other):
        session.send(SQUARE + END_OF_RIB)
    agent.cli("wait", "bgp")
    leaves = other_peer == "drains and leaves"
    other.send(withdraw(half_nlri(2, 4)) if leaves else announce(half_nlri(2, 4), usual=b""))
    eventually(lambda: bgp.peers(agent)[1]["links"] == 7)
    if leaves:
        other.close()
        eventually(lambda: bgp.peers(agent)[1]["stale"])
    lost.close()
    eventually(lambda: bgp.peers(agent)[0]["stale"])
    assert bgp.peers(agent)[0]["links"] == 8


@pytest.mark.parametrize("was_there_before", [True, False])
def test_a_live_peers_whole_table_outweighs_stale_links(lab, was_there_before):
    listeners = [lab.pce(), lab.pce()]
    agent = lab.agent("--learn", listeners[0].address, "--learn", listeners[1].address)
    for number in range(2 if was_there_before else 1):
        session = bgp.accept(listeners[number]).establish()
        session.send(SQUARE + END_OF_RIB)
        eventually(lambda: bgp.peers(agent)[number]["synchronized"])
        session.close()
        eventually(lambda: bgp.peers(agent)[number]["stale"])
    bgp.accept(listeners[1]).establish().send(NODES + link(1, 2) + END_OF_RIB)
    eventually(lambda: links_of(agent) == ["p2 pe1"])


@bgp.needs_recordings
def test_nodes_without_an_as_are_the_same_from_any_peer(lab):
    listeners = {65000: lab.pce(), 65002: lab.pce()}
    agent = lab.agent(config=yaml.dump({"bgp-ls": {"peers": [
        {"address": one.address, "direction": "learn", "asn": asn}
        for asn, one in listeners.items()]}}))
    updates = [one for one in bgp.recording("frr-isis-square.hex") if one[18] == bgp.UPDATE]
    for asn, listener in listeners.items():
        bgp.accept(listener).establish(bgp.open_message(asn)).send(b"".join(updates) + END_OF_RIB)
    agent.cli("wait", "bgp")
    assert (len(nodes_of(agent)), len(links_of(agent))) == (4, 4)


def test_a_peers_new_address_keeps_the_network(lab):
    def config(address):
        return GOLD + f"bgp-ls: {{peers: {{address: '{address}', direction: learn}}}}"

    listener = lab.pce()
    agent = lab.agent("--name", "pe1", config=config(listener.address))
    bgp.accept(listener).establish().send(SQUARE + END_OF_RIB)
    agent.cli("wait", "policy")
    lab.write("headend.yaml", config(f"127.0.0.2:{free_port()}"))
    agent.cli("reload")
    assert bgp.peers(agent)[0]["stale_routes"] == 16 and len(links_of(agent)) == 4


def imported(lab, messages):
    file = lab.write("routes.hex", messages.hex())
    return bgp.imported_table(file)


@pytest.mark.parametrize("winner", [
    b"\x80\3\0\xc8", b"\x80\0\0\xc8" + tlv(1043, b"\x40\0\0\0"),
    b"\x80\0\0\xc8" + tlv(1041, bytes(35) + b"\1")], ids="metric flag affinity".split())
def test_a_definition_that_cannot_be_followed_still_wins(lab, winner):
    routes = node(1, "pe1", tlv(1039, b"\x80\0\0\x0a")) + node(2, "p2", tlv(1039, winner))
    agent, _, _ = learner(lab, routes)
    assert bgp.topology(agent)["flex_algos"] == []
    assert "flex-algos" not in str(imported(lab, routes))


def test_a_link_needs_both_halves_in_one_level_and_a_metric_to_draw_traffic(lab):
    routes = (NODES + half(1, 2, protocol=LEVEL_1) + half(2, 1) + announce(half_nlri(3, 4))
              + half(4, 3, metric=7))
    [found] = imported(lab, routes)["links"]
    assert {end["node"]: end.get("metric", found.get("metric")) for end in found["ends"]} == {
        "p3": 16777215, "pe4": 7}


def test_parallel_links_that_share_no_address_keep_their_families_and_metrics(lab):
    def parallel(near, far, number):
        four = tlv(259, bytes([10, number, 0, near])) + tlv(260, bytes([10, number, 0, far]))
        six = tlv(261, packed(f"2001:{number}::{near}")) + tlv(262, packed(f"2001:{number}::{far}"))
        return (announce(nlri(LINK, near, four, far), tlv(1095, three(10)))
                + announce(nlri(LINK, near, six + tlv(263, b"\0\2"), far), tlv(1095, three(1))))

    routes = NODES + b"".join(parallel(*ends, n) for ends in ((1, 2), (2, 1)) for n in (1, 2))
    assert sorted((one["family"], one["metric"]) for one in imported(lab, routes)["links"]) == [
        ("ipv4", 10), ("ipv4", 10), ("ipv6", 1), ("ipv6", 1)]


def test_an_import_ends_a_table_that_has_no_end_of_rib(lab):
    again = bgp.open_message() + node(1, "pe1")
    assert len(imported(lab, bgp.open_message() + SQUARE + again)["nodes"]) == 1


def test_levels_and_instances_are_one_network(lab):
    leaked = announce(prefix_nlri(2, "192.0.2.1/32"), prefix_sid(1, flags=0xE0))
    # p3 is in a second instance too, under another system ID.
    p3_again = announce(nlri(NODE, 33, instance=5), tlv(1028, packed("192.0.2.3")))
    routes = (node(1, "pe1", protocol=LEVEL_1) + node(2, "p2", protocol=LEVEL_1) + node(2, "p2")
              + node(3, "p3") + link(1, 2, protocol=LEVEL_1) + link(2, 3)
              + link(2, 3, protocol=LEVEL_1) + leaked + p3_again + node(4, "pe4", instance=5)
              + announce(nlri(LINK, 33, remote=4, instance=5))
              + announce(nlri(LINK, 4, remote=33, instance=5)))
    agent, session, _ = learner(lab, routes)
    assert links_of(agent) == ["p2 p3", "p2 pe1", "p3 pe4"] and texts(agent) == []
    assert owners(agent, 16001) == ["pe1"]
    # With its own area out of sight, a prefix belongs to the border router.
    session.send(withdraw(prefix_nlri(1, "192.0.2.1/32", protocol=LEVEL_1)))
    eventually(lambda: owners(agent, 16001) == ["p2"])


def test_ospf_areas_and_a_lan(lab):
    ids = {number: packed(f"192.0.2.{number}") for number in (1, 2, 3)}
    lan = ids[2] + packed("10.0.0.2")
    routes = b""
    for number, own in ids.items():
        options = {"protocol": OSPF, "area": 0}
        sids = (tlv(1099, b"\xe0\0\0\0" + three(24002))
                + tlv(1100, b"\x60\0\0\0" + ids[3] + three(24003))) if number == 1 else b""
        routes += (announce(nlri(NODE, own, **options), bgp.srgb())
                   + announce(prefix_nlri(own, f"192.0.2.{number}/32", tlv(264, b"\1"), **options),
                              prefix_sid(number, flags=0x50 if number == 3 else 0))
                   + announce(nlri(LINK, own, tlv(259, bytes([10, 0, 0, number])), lan, **options),
                              tlv(1095, b"\0\7"), sids)
                   + announce(nlri(LINK, lan, remote=own, **options), tlv(1095, b"\0\0")))
    routes += (announce(nlri(NODE, ids[2], protocol=OSPF, area=1))
               + announce(prefix_nlri(ids[2], "192.0.2.3/32", tlv(264, b"\2"), protocol=OSPF,
                                      area=1), prefix_sid(3, flags=0x40)))
    agent, _, _ = learner(lab, routes)
    [found] = bgp.topology(agent)["links"]
    assert found["lan"] and [end["metric"] for end in found["ends"]] == [7, 7, 7]
    sids = {one["sid"]: one for one in agent.show("sid")}
    assert [(sids[label]["neighbor"], sids[label]["protected"]) for label in (24002, 24003)] == [
        ("192.0.2.2", True), ("192.0.2.3", False)]
    assert owners(agent, 16003) == ["192.0.2.3"]
    assert sids[16003]["penultimate_hop"] == "explicit-null"


def test_topologies_make_one_link_and_parallel_links_stay_apart(lab):
    def ipv6_half(near, far):
        addresses = tlv(261, packed(f"2001:db8::{near}")) + tlv(262, packed(f"2001:db8::{far}"))
        return announce(nlri(LINK, near, addresses + tlv(263, b"\0\2"), far), tlv(1095, three(99)))

    def unnumbered(near, far, local, remote):
        return announce(nlri(LINK, near, tlv(258, words(local, remote)), far),
                        tlv(1095, three(local)))

    agent, _, _ = learner(lab, NODES + link(1, 2) + ipv6_half(1, 2) + ipv6_half(2, 1)
                          + unnumbered(3, 4, 1, 8) + unnumbered(3, 4, 2, 7)
                          + unnumbered(4, 3, 7, 2) + unnumbered(4, 3, 8, 1))
    links = bgp.topology(agent)["links"]
    assert sorted(sorted(end["metric"] for end in one["ends"]) for one in links) == [
        [1, 8], [2, 7], [10, 10]]
    assert [len(end["addresses"]) for one in links for end in one["ends"]].count(2) == 2


def test_flex_algo_takes_its_own_link_attributes(lab):
    own = tlv(1122, b"\4\0\0\0\x10\0\0\0" + tlv(1115, words(70, 90)) + tlv(1088, words(2)))
    rsvp = tlv(1122, b"\4\0\0\0\x80\0\0\0" + tlv(1092, words(999)))
    definitions = tlv(1039, b"\x80\1\0\x64" + tlv(1040, words(4))) + tlv(1039, b"\x81\3\0\x64")
    agent, _, _ = learner(lab, node(1, "pe1", definitions) + node(2, "p2") + link(
        1, 2, tlv(1114, words(500)), tlv(1089, struct.pack("!f", 1.25e10)), own, rsvp))
    table = yaml.safe_load(agent.cli("export", "sid-table").stdout)
    assert {key: table["links"][0].get(key) for key in ("delay", "te-metric", "bandwidth")} == {
        "delay": 500, "te-metric": None, "bandwidth": "100Gbps"}
    assert table["links"][0]["flex-algo"] == {"delay": 70, "affinity": [2]}
    assert [one["algorithm"] for one in bgp.topology(agent)["flex_algos"]] == [128]
    assert texts(agent) == [
        "pe1: its definition of algorithm 129 has metric type 3, which we cannot follow"]


def test_a_peering_sid_leads_to_the_bgp_peer(lab):
    ends = (tlv(256, tlv(512, words(65000)) + tlv(516, packed("192.0.2.4")))
            + tlv(257, tlv(512, words(65009)) + tlv(516, packed("203.0.113.9"))))
    peering = tlv(LINK, struct.pack("!BQ", bgp.BGP, 0) + ends + tlv(259, packed("10.9.0.1"))
                  + tlv(260, packed("10.9.0.2")))
    agent, session, _ = learner(
        lab, SQUARE + announce(peering, tlv(1101, b"\xc0\0\0\0" + three(24900))),
        config=GOLD.replace("16002, 24024", "16004, 24900").replace("192.0.2.4", "203.0.113.9"))
    agent.cli("wait", "policy")
    trace = json.loads(agent.cli("trace", "--color", 100, "--endpoint", "203.0.113.9",
                                 "--json").stdout)
    assert (trace["outcome"], trace["hops"][-1]["node"]) == ("delivered", "203.0.113.9")
    session.send(withdraw(peering))
    agent.cli("wait", "policy", "--state", "down")
    assert sorted(nodes_of(agent)) == ["p2", "p3", "pe1", "pe4"]


@pytest.mark.parametrize("reverse", [False, True])
def test_the_least_prefix_keeps_an_index_until_it_goes(lab, reverse):
    low, high = prefix_nlri(4, "10.0.0.1/32"), prefix_nlri(2, "10.0.0.2/32")
    claims = [announce(one, prefix_sid(50, flags=0)) for one in (low, high)]
    agent, session, _ = learner(lab, SQUARE + claims[reverse])
    session.send(claims[not reverse])
    assert eventually(lambda: texts(agent)) == [
        "p2: index 50 of 10.0.0.2/32 is also that of a prefix of pe4, which wins"]
    assert agent.show("findings")[0]["rule"] == "RFC 8660 section 2.5.1"
    assert owners(agent, 16050) == ["pe4"]
    session.send(withdraw(low))
    eventually(lambda: owners(agent, 16050) == ["p2"])


def locator(number, algorithm):
    return announce(prefix_nlri(number, "fcbb:bb00:a::/48"),
                    tlv(1162, bytes([0, algorithm]) + bytes(6)))


@pytest.mark.parametrize("routes, text", [
    (announce(prefix_nlri(2, "10.0.0.2/32"), prefix_sid(9000)), "lies outside its SRGB"),
    (announce(prefix_nlri(3, "192.0.2.2/32"), prefix_sid(22, flags=0)), "differs from the lower"),
    (announce(nlri(NODE, 5), bgp.srgb((16000, 100), (16050, 100))), "ranges that overlap"),
    (announce(nlri(NODE, 5), tlv(1028, packed("192.0.2.2"))), "is also that of p2"),
    (announce(prefix_nlri(2, "10.0.0.2/32"), prefix_sid(9, flags=8)), "only one of the V and L"),
    (half(1, 2, bgp.adjacency_sid(24999, flags=0x20)), "only one of the V and L"),
    (announce(prefix_nlri(bytes(4), "10.0.0.9/32", protocol=OSPF), prefix_sid(8), prefix_sid(9)),
     "several SIDs in one algorithm"),
    (node(5, "p2"), "another node has its name, p2"),
    (half(1, 2, bgp.adjacency_sid(16500)), "label 16500 lies in its SRGB"),
    (locator(2, 0) + locator(3, 128), "is in another algorithm"),
    (node(5, "p5", tlv(1035, b"\0")) + locator(5, 128), "the node does not list"),
])
def test_a_conflict_is_a_finding_and_the_rest_exports(lab, routes, text):
    agent, session, _ = learner(lab, SQUARE, config=GOLD)
    session.send(routes)
    assert text in eventually(lambda: texts(agent))[0]
    assert agent.show("policy")[0]["state"] == "up"
    exported = agent.cli("export", "sid-table").stdout
    assert "bb00:a" not in exported or text == "the node does not list"
    headend("check", lab.write("exported.yaml", exported))


def test_a_host_name_stays_text(lab):
    name = b"\x1b[2J<b>\"a: [{\xff\n" + b"[" * 60
    agent, _, _ = learner(lab, announce(nlri(NODE, 1), tlv(1026, name))
                          + announce(nlri(NODE, 2), tlv(1026, name)))
    shown = [agent.cli(*command.split()).stdout for command in (
        "show topology", "show topology --json", "show findings", "export sid-table")]
    assert all("\x1b" not in text and "x1b[2J" in text for text in shown)
    assert "\x1b" not in agent.log()
    assert "2 nodes" in headend("check", lab.write("exported.yaml", shown[-1])).stdout


def test_a_sid_table_adds_what_is_not_carried_and_nothing_else(lab):
    without_labels = b"".join(announce(half_nlri(*ends), tlv(1095, b"\x0a"))
                              for ends in ((1, 2), (2, 1), (2, 4), (4, 2)))
    pe4_locator = prefix_nlri(4, "fcbb:bb00:4::/48")
    table = lab.write("sids.yaml", SIDS.read_text())
    agent, session, _ = learner(
        lab, node(1, "pe1") + node(2, "") + node(4, "pe4") + without_labels
        + announce(pe4_locator, tlv(1162, bytes(8))), "--sid-table", table, config=GOLD)
    assert sorted(nodes_of(agent)) == ["p2", "pe1", "pe4"]
    assert agent.show("policy")[0]["state"] == "up"
    assert owners(agent, "fcbb:bb00:4:e004::") == ["pe4"] and owners(agent, "fcbb:bb00:4::") == []

    lab.write("sids.yaml", SIDS.read_text().replace("4:e004", "4:e044"))
    agent.cli("reload")
    assert owners(agent, "fcbb:bb00:4:e044::") == ["pe4"]
    session.send(withdraw(pe4_locator, prefix_nlri(2, "192.0.2.2/32")))
    agent.cli("wait", "policy", "--state", "down")
    assert owners(agent, "fcbb:bb00:4:e044::") == []


def test_a_failure_by_hand_outlasts_what_is_learned(lab):
    agent, session, _ = learner(lab, SQUARE, config=GOLD)
    agent.cli("fail", "link", "p2", "pe4")
    session.send(link(2, 4, metric=77))
    eventually(lambda: 77 in [one["metric"] for one in bgp.topology(agent)["links"]])
    assert agent.show("policy")[0]["state"] == "down"
    agent.cli("restore", "all")
    assert agent.show("policy")[0]["state"] == "up"


def test_a_fleet_finds_its_nodes_in_the_learned_network(lab):
    agent, _, _ = learner(lab, SQUARE, config=GOLD.replace("16002, 24024", "24024")
                          + "fleet: {nodes: [pe1, p2]}")
    assert {one["headend"]: one["state"] for one in agent.show("policy")} == {
        "pe1": "down", "p2": "up"}


@pytest.mark.parametrize("limit, flood, words_for_it", [
    ("nodes: 4", node(5, "p5"), "4 nodes"),
    ("links: 8", half(1, 4), "8 half-links"),
    ("prefixes: 4", announce(prefix_nlri(1, "10.0.0.0/8")), "4 prefixes"),
    ("megabytes: 1", announce(b"".join(prefix_nlri(1, f"10.0.{n}.0/24") for n in range(40)),
                              tlv(1025, bytes(30000))), "1 megabytes"),
], ids="nodes links prefixes megabytes".split())
def test_past_a_limit_the_peer_gets_a_cease_and_we_keep_what_we_had(
        lab, limit, flood, words_for_it):
    agent, session, _ = learner(lab, SQUARE, config=GOLD + f"bgp-ls: {{limits: {{{limit}}}}}")
    session.send(flood)
    assert session.notification()[:2] == (6, 1)
    assert f"limit of {words_for_it}" in bgp.peers(agent)[0]["last_error"]
    assert (len(nodes_of(agent)), len(links_of(agent))) == (4, 4)
    assert agent.show("policy")[0]["state"] == "up"


def test_a_reload_moves_between_a_file_and_a_peer(lab):
    listener = lab.pce()
    agent = lab.agent("--sid-table", SIDS, "--name", "pe1", config=GOLD)
    lab.write("headend.yaml", GOLD + f"bgp-ls: {{peers: {{address: '{listener.address}', "
              "direction: learn}}")
    agent.cli("reload")
    bgp.accept(listener).establish().send(NODES + link(1, 2) + link(2, 4) + END_OF_RIB)
    agent.cli("wait", "bgp")
    assert len(links_of(agent)) == 2 and agent.show("policy")[0]["state"] == "up"
    lab.write("headend.yaml", GOLD)
    agent.cli("reload")
    assert len(links_of(agent)) == 4 and agent.show("policy")[0]["state"] == "up"


def test_ospfv3s_n_bit_names_the_routers_address(lab):
    """RFC 9085 section 2.3.2. 0x20 is the N bit, and 0x02 the LA bit."""
    v3, router = {"protocol": 6, "area": 0}, bytes([0, 0, 0, 9])
    flagged = announce(prefix_nlri(router, "2001:db8::9/128", **v3), tlv(1170, b"\x22"))
    other = announce(prefix_nlri(router, "2001:db8::5/128", **v3), tlv(1170, b"\x02"))
    named = announce(nlri(NODE, router, **v3), tlv(1026, b"v3"))
    agent, _, _ = learner(lab, SQUARE + named + other + flagged)
    assert nodes_of(agent)["v3"]["addresses"] == ["2001:db8::9"]
    assert "flags: 0x22 (node, local-address)" in headend("decode", flagged.hex()).stdout
