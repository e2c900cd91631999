"""The BGP session: its OPEN, its errors, its transport, and what shows it."""

import json
import signal
import socket
import struct
import time

import pytest

import bgp
from bgp import END_OF_RIB, LINK_STATE, SQUARE, attribute, capability, message, open_message, tlv
from lab import SIDS, eventually, free_port, headend
from wire import packed, words


def dialer(lab, *more):
    listener = lab.pce()
    return lab.agent("--learn", listener.address, *more), listener


def peers_config(*peers, top=""):
    return f"bgp-ls:\n  {top}\n  peers:\n" + "".join(f"    - {{{peer}}}\n" for peer in peers)


def call(port, source="127.0.0.1"):
    return bgp.Session(socket.create_connection(("127.0.0.1", port), source_address=(source, 0)))


def test_our_open_offers_link_state_alone(lab):
    _, listener = dialer(lab, "--sid-table", SIDS, "--name", "pe1", "--asn", 4200000001)
    capabilities = (LINK_STATE + capability(6) + capability(64, b"\0\0")
                    + capability(65, words(4200000001)))
    assert bgp.accept(listener).receive() == (
        bgp.OPEN, open_message(4200000001, 90, "192.0.2.1", capabilities)[19:])


def test_an_open_with_extended_parameters_is_taken(lab):
    agent, listener = dialer(lab)
    capabilities = LINK_STATE + capability(200, bytes(200)) + capability(201, bytes(200))
    parameters = struct.pack("!BH", 2, len(capabilities)) + capabilities
    body = (struct.pack("!BHH", 4, 65000, 90) + packed("192.0.2.9")
            + struct.pack("!BBH", 255, 255, len(parameters)) + parameters)
    bgp.accept(listener).establish(message(bgp.OPEN, body))
    eventually(lambda: bgp.peers(agent)[0]["state"] == "up")


@pytest.mark.parametrize("sent, answer, cause", [
    (open_message(version=3), (2, 1, b"\0\4"), "version 3"),
    (open_message(asn=65001), (2, 2, b""), "in AS 65001, not 65000"),
    (open_message(identifier="0.0.0.0"), (2, 3, b""), "0.0.0.0"),
    (open_message(hold=2), (2, 6, b""), "hold time of 2"),
    (open_message(capabilities=capability(1, words(0x10001))), (2, 7, LINK_STATE), "link-state"),
    (open_message(capabilities=b"\1\11"), (2, 0, b""), "ends early"),
    (message(bgp.OPEN, open_message()[19:28] + b"\2\1\0"), (2, 4, b""), "parameter 1"),
    (b"GET / HTTP/1.1\r\n", (1, 1, b""), "marker"),
    (message(bgp.KEEPALIVE, b"\0"), (1, 2, b"\0\x14"), "cannot be 20"),
    (message(9), (1, 3, b"\x09"), "type 9"),
    (END_OF_RIB, (5, 0, b""), "out of turn"),
])
def test_a_wrong_start_gets_its_notification(lab, sent, answer, cause):
    agent, listener = dialer(lab)
    session = bgp.accept(listener)
    session.send(sent)
    assert session.notification() == answer
    assert cause in bgp.peers(agent)[0]["last_error"]
    bgp.accept(listener).establish()


def test_messages_may_come_byte_by_byte(lab):
    agent, listener = dialer(lab)
    session = bgp.accept(listener).establish()
    session.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    for byte in bgp.node(1, "pe1") + END_OF_RIB:
        session.send(bytes([byte]))
    agent.cli("wait", "bgp")
    assert [one["name"] for one in bgp.topology(agent)["nodes"]] == ["pe1"]


P2 = bgp.prefix_nlri(2, "192.0.2.2/32")
ORIGIN, PATH = attribute(0x40, 1, b"\0"), attribute(0x40, 2, b"")


def labels(agent):
    return {one["name"]: one["label"] for one in bgp.topology(agent)["nodes"]}


@pytest.mark.parametrize("usual", [
    attribute(0x40, 1, b"\3") + PATH,
    attribute(0x80, 1, b"\0") + PATH,
    PATH,
    ORIGIN,
    ORIGIN + attribute(0x40, 2, b"\2\2" + words(1)),
    ORIGIN + PATH + attribute(0x40, 5, b"\0"),
    ORIGIN + PATH + attribute(0x80, 10, b""),
    ORIGIN + PATH + b"\x40\x04\xff",
    ORIGIN + PATH + attribute(0xC0, 16, b"abc"),
    ORIGIN + PATH + attribute(0x40, 99, b""),
    ORIGIN + attribute(0x40, 2, b"\2\1" + words(65000)),
], ids="origin flags no-origin no-path path preference clusters overrun extended unknown loop"
    .split())
def test_a_malformed_path_attribute_costs_only_its_routes(lab, usual):
    agent, session, _ = bgp.learner(lab, SQUARE)
    session.send(bgp.announce(P2, bgp.prefix_sid(2), usual=usual))
    eventually(lambda: labels(agent)["p2"] is None)
    [finding] = agent.show("findings")
    assert (finding["protocol"], finding["action"]) == ("bgp-ls", "treated the routes as withdrawn")
    assert labels(agent)["p3"] == 16003 and bgp.peers(agent)[0]["sessions"] == 1
    assert bgp.peers(agent)[0]["state"] == "up"


@pytest.mark.parametrize("sent, action, label, prefixes", [
    (bgp.announce(P2, bgp.prefix_sid(22), b"\4\x83\0\x09\0"), "discarded the attribute", None, 4),
    (bgp.announce(P2, tlv(1155, b"\0"), bgp.prefix_sid(22)), "ignored the TLV", 16022, 4),
    (bgp.announce(bgp.nlri(3, 2, tlv(265, b"\x28" + bytes(5))) + P2, bgp.prefix_sid(22)),
     "discarded the NLRI", 16022, 4),
    (bgp.announce(tlv(3, P2[4:13] + tlv(256, tlv(515, bytes(6)) * 2)) + P2, bgp.prefix_sid(22)),
     "discarded the NLRI", 16022, 4),
], ids="attribute tlv prefix descriptor".split())
def test_malformed_link_state_costs_the_least_that_it_can(lab, sent, action, label, prefixes):
    agent, session, _ = bgp.learner(lab, SQUARE)
    session.send(sent)
    eventually(lambda: labels(agent)["p2"] == label)
    assert [one["action"].split(",")[0] for one in agent.show("findings")] == [action]
    assert (bgp.peers(agent)[0]["state"], bgp.peers(agent)[0]["prefixes"]) == ("up", prefixes)


@pytest.mark.parametrize("sent, answer", [
    (message(bgp.UPDATE, b"\0\0\0\x40"), (3, 1)),
    (bgp.update(bgp.reach(P2) * 2 + bgp.USUAL), (3, 1)),
    (bgp.announce(P2[:-1]), (3, 9)),
    (bgp.update(attribute(0x80, 14, bgp.FAMILY + b"\3abc\0") + bgp.USUAL), (3, 9)),
], ids="lengths twice nlri next-hop".split())
def test_broken_framing_costs_the_session_but_not_the_network(lab, sent, answer):
    agent, session, _ = bgp.learner(lab, SQUARE)
    session.send(sent)
    assert session.notification()[:2] == answer
    assert bgp.topology(agent)["stale"] and len(bgp.links_of(agent)) == 4


def test_what_we_do_not_know_is_passed_over(lab):
    other_family = bgp.update(attribute(0x80, 14, b"\0\2\1\x10" + bytes(17) + b"\0") + bgp.USUAL)
    agent, _, _ = bgp.learner(lab, other_family + message(5, words(0x40040047)) + bgp.update(b"")
                              + bgp.announce(tlv(5, b"policy"))
                              + bgp.node(1, "pe1", tlv(1050, b"?")))
    assert labels(agent) == {"pe1": 16001} and agent.show("findings") == []


def test_ebgp_over_ipv6_carries_a_four_octet_as_to_an_old_speaker(lab):
    listener = lab.pce("::1")
    lab.agent("--sid-table", SIDS, config=peers_config(
        f"address: '{listener.address}', direction: announce, asn: 65001", top="asn: 70000"))
    session = bgp.accept(listener).establish(open_message(65001, capabilities=LINK_STATE))
    session.take_update()
    assert list(session.attributes) == [14, 1, 2, 17, 29]
    assert session.attributes[14][1][3:20] == b"\x10" + packed("::1")
    assert session.attributes[2] == (0x40, b"\2\1" + struct.pack("!H", 23456))
    assert session.attributes[17] == (0xC0, b"\2\1" + words(70000))


def test_a_route_through_our_own_as_is_not_taken(lab):
    listener = lab.pce()
    agent = lab.agent(config=peers_config(
        f"address: '{listener.address}', direction: learn, asn: 1"))
    session = bgp.accept(listener).establish(open_message(1))
    for number, path in ((1, b"\2\2" + words(1, 65000)), (2, b"\2\1" + words(1))):
        session.send(bgp.announce(bgp.nlri(1, number), usual=ORIGIN + attribute(0x40, 2, path)))
    session.send(END_OF_RIB)
    agent.cli("wait", "bgp")
    assert list(labels(agent)) == ["0000.0000.0002"]
    assert "our own AS" in agent.show("findings")[0]["text"]


def test_a_listener_takes_only_its_peer_and_only_once(lab):
    port = free_port()
    agent = lab.agent(config=peers_config(
        f"name: rr, address: 127.0.0.2, direction: learn, listen: '127.0.0.1:{port}'"))
    assert bgp.peers(agent)[0]["state"] == "listening"
    assert call(port, "127.0.0.3").receive() is None
    session = call(port, "127.0.0.2").establish()
    session.send(SQUARE + END_OF_RIB)
    agent.cli("wait", "bgp", "rr")
    assert call(port, "127.0.0.2").receive() is None
    assert bgp.peers(agent)[0]["state"] == "up"
    eventually(lambda: "refused a connection from 127.0.0.3" in agent.log())


def test_a_busy_listening_port_ends_the_start(lab):
    config = lab.write("c.yaml", peers_config(
        f"address: 127.0.0.2, direction: learn, listen: '{lab.pce().address}'"))
    failed = headend("run", "--socket", lab.folder / "s", "-c", config, status=1)
    assert "cannot listen on 127.0.0.1" in failed.stderr


def test_md5_joins_only_those_with_the_key(lab):
    port = free_port()
    lab.write("key", "secret\n")
    agent = lab.agent(config=peers_config(
        f"address: 127.0.0.1, direction: learn, listen: {port}, md5-key-file: key"))
    with pytest.raises(TimeoutError):
        socket.create_connection(("127.0.0.1", port), timeout=0.5)
    config = lab.write("other.yaml", peers_config(
        f"address: '127.0.0.1:{port}', direction: announce, md5-key-file: key"))
    lab.spawn("run", "--socket", lab.folder / "t", "--sid-table", SIDS, "-c", config)
    agent.cli("wait", "bgp")
    assert len(bgp.links_of(agent)) == 4


def test_a_pause_does_not_make_a_live_peer_look_dead(lab):
    agent, listener = dialer(lab)
    session = bgp.accept(listener).establish(open_message(hold=3))
    agent.process.send_signal(signal.SIGSTOP)
    for _ in range(4):
        time.sleep(0.9)
        session.send(message(bgp.KEEPALIVE))
    agent.process.send_signal(signal.SIGCONT)
    assert session.receive(keepalives=True) == (bgp.KEEPALIVE, b"")
    assert session.notification() == (4, 0, b"")


def test_a_reload_ends_only_the_sessions_that_it_changes(lab):
    listeners = [lab.pce() for _ in range(4)]
    kept, changed, removed, added = (f"name: p{number}, address: '{one.address}', direction: learn"
                                     for number, one in enumerate(listeners))
    agent = lab.agent(config=peers_config(kept, changed, removed))
    sessions = [bgp.accept(one).establish() for one in listeners[:3]]
    for number, session in enumerate(sessions, 1):
        session.send(bgp.node(number, f"r{number}") + END_OF_RIB)
    agent.cli("wait", "bgp")
    lab.write("headend.yaml", peers_config(kept, changed + ", hold-time: 30", added))
    assert "BGP peers: 1 added, 1 removed, 1 changed" in agent.cli("reload").stdout
    assert sessions[1].notification()[:2] == (6, 6) and sessions[2].notification()[:2] == (6, 3)
    eventually(lambda: sorted(labels(agent)) == ["r1", "r2"])
    assert [(one["state"] == "up", one["stale"]) for one in bgp.peers(agent)] == [
        (True, False), (False, True), (False, False)]
    agent.stop()
    assert sessions[0].notification()[:2] == (6, 2)


def test_another_peer_does_not_take_over_the_routes_of_one_with_a_host_name(lab):
    old, new = lab.pce(), lab.pce()
    agent = lab.agent(config=peers_config(
        f"name: localhost-old, address: 'localhost:{old.port}', direction: learn"))
    bgp.accept(old).establish().send(bgp.node(1, "r1") + END_OF_RIB)
    agent.cli("wait", "bgp")
    lab.write("headend.yaml",
              peers_config(f"name: new, address: '{new.address}', direction: learn"))
    agent.cli("reload")
    eventually(lambda: not labels(agent))


def test_watch_wait_and_the_metrics_follow_a_session(lab):
    agent, listener = dialer(lab, "--metrics", "127.0.0.1:0")
    with socket.socket(socket.AF_UNIX) as events:
        events.settimeout(30)
        events.connect(str(agent.socket))
        events.sendall(b"GET /v1/events HTTP/1.0\r\n\r\n")
        lines = events.makefile("rb")
        while lines.readline().strip():
            pass
        assert "is opening" in agent.cli("wait", "bgp", "--timeout", 0.1, status=1).stderr
        session = bgp.accept(listener).establish()
        session.send(SQUARE + END_OF_RIB)
        agent.cli("wait", "bgp", "--state", "up")
        with socket.socket(socket.AF_UNIX) as scrape:
            scrape.connect(str(agent.socket))
            scrape.sendall(b"GET /metrics HTTP/1.0\r\n\r\n")
            assert b'headend_bgp_links{peer="127.0.0.1"} 8\n' in scrape.makefile("rb").read()
        session.send(message(bgp.NOTIFICATION, b"\6\4"))
        agent.cli("wait", "bgp", "--state", "down")
        seen = []
        while "bgp_down" not in seen:
            if (line := lines.readline()).startswith(b"{"):
                seen.append(json.loads(line)["event"])
    assert set(seen) == {"bgp_up", "bgp_synchronized", "network", "bgp_down"}
    shown = agent.cli("show", "bgp").stdout
    assert "6/4 (Cease: Administrative Reset)" in shown and "16 routes are kept" in shown


@pytest.mark.parametrize("text, mistake", [
    ("peers: [{address: 192.0.2.9}]", "direction"),
    ("peers: [{direction: learn}]", "address"),
    ("peers: [{address: 192.0.2.9, direction: announce}]", "no network to announce"),
    ("peers: [{address: 192.0.2.9, direction: learn, hold-time: 2}]", "0, or at least 3"),
    ("peers: [{address: 192.0.2.9, direction: learn, planes: [mpls]}]", "direction: announce"),
    ("peers: [{address: 192.0.2.9, direction: learn, listen: '[::]:179'}]", "address family"),
    ("router-id: '::1'", "IPv4"),
    ("asn: 0", "asn"),
])
def test_check_names_a_mistake(lab, text, mistake):
    assert mistake in headend("check", lab.write("c.yaml", f"bgp-ls:\n  {text}\n"), status=2).stderr
