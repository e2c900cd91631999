"""What a PCE is told of the network, and when PCEP begins."""

import collections
import socket
import struct
import subprocess

import pytest
import yaml

import bgp
from bgp import LINK, NODE, PREFIX4, PREFIX6, SRV6_SID, three, tlv
from lab import BINARY, SIDS, eventually, headend
from memory import large
from wire import packed, words

TABLE = """
srgb: [16000-16999, 30000-30999]
affinities: {red: 0, gold: 40}
flex-algos: [{algorithm: 128, metric: delay, exclude-any: [gold], exclude-srlg: [7]}]
nodes:
  - name: a
    system-id: 0000.0000.0001
    addresses: [192.0.2.1, "2001:db8::1"]
    index: 1
    prefixes: [{prefix: 192.0.2.1/32, index: 801, algorithm: 128, explicit-null: true}]
    locator: "fcbb:bb00:1::/48"
    sids: [{sid: "fcbb:bb00:1::", behavior: uN}, {sid: "fcbb:bb00:1:d000::", behavior: End.DT4}]
    msd: {mpls: 7}
    overload: true
  - {name: b, system-id: 0000.0000.0002, addresses: 192.0.2.2, index: 2}
links:
  - {metric: 70000, te-metric: 5, delay: 500, bandwidth: 10Gbps, affinity: [red, gold], srlg: [7],
     ends: [{node: a, interface: eth1, address: 10.0.12.1/24, sid: "fcbb:bb00:1:e012::",
             label: [24012, {label: 24112, protected: true}]}, {node: b, address: 10.0.12.2/24}]}
"""


def announcer(lab, table=SIDS, peer="", top="", our_open=None):
    listener = lab.pce()
    path = lab.write("sids.yaml", table if isinstance(table, str) else table.read_text())
    agent = lab.agent("--sid-table", path, config=f"bgp-ls:\n  {top}\n  peers: "
                      f"[{{address: '{listener.address}', direction: announce, {peer}}}]")
    session = bgp.accept(listener).establish(our_open)
    return agent, session, session.take_table()


def of_a(routes, kind):
    return [one for one in routes if one.kind == kind and one.local[515] == bgp.router(1)]


def test_a_node_has_the_tlvs_of_the_rfcs(lab):
    _, _, routes = announcer(lab, TABLE, top="instance-id: 700\n  domain-id: 9")
    [node] = of_a(routes, NODE)
    assert (node.protocol, node.instance) == (bgp.LEVEL_2, 700)
    assert node.local == {512: words(65000), 513: words(9), 515: bgp.router(1)}
    assert node.tlvs == [
        (266, b"\1\7"), (1024, b"\x80"), (1026, b"a"), (1027, b"\x49\0\1"),
        (1028, packed("192.0.2.1")), (1029, packed("2001:db8::1")),
        (1034, b"\xc0\0" + three(1000) + tlv(1161, three(16000)) + three(1000)
         + tlv(1161, three(30000))),
        (1035, b"\0\x80"), (1036, b"\0\0" + three(1000) + tlv(1161, three(15000))),
        (1038, bytes(4)),
        (1039, b"\x80\1\0\x80" + tlv(1040, words(0, 0x100)) + tlv(1045, words(7)))]
    prefixes = {one.descriptors[265]: one.tlvs
                for one in of_a(routes, PREFIX4) + of_a(routes, PREFIX6)}
    plain, own = [(1155, words(0)), (1170, b"\0")], [(1155, words(0)), (1170, b"\x20")]
    assert prefixes == {
        b"\x18\x0a\0\x0c": plain, b"\x80" + packed("2001:db8::1"): own,
        b"\x20" + packed("192.0.2.1"): [own[0], (1158, b"\x40\0\0\0" + words(1)),
                                        (1158, b"\x70\x80\0\0" + words(801)), own[1]],
        b"\x30" + packed("fcbb:bb00:1::")[:6]: [plain[0], (1162, bytes(8)), plain[1]]}
    assert {one.descriptors[518]: one.tlvs for one in of_a(routes, SRV6_SID)} == {
        packed("fcbb:bb00:1::"): [(1250, b"\0\x30\0\0"), (1252, bytes([32, 16, 0, 80]))],
        packed("fcbb:bb00:1:d000::"): [(1250, b"\0\x13\0\0"), (1252, bytes([32, 16, 16, 0]))]}


def test_a_link_has_the_tlvs_of_the_rfcs(lab):
    _, session, routes = announcer(lab, TABLE)
    [link] = of_a(routes, LINK)
    assert list(link.descriptors) == [256, 257, 259, 260] and link.remote[515] == bgp.router(2)
    rate = struct.pack("!f", 1.25e9)
    group, te, srlg, extended = (1088, words(1)), (1092, words(5)), (1096, words(7)), (
        1173, words(1, 0x100))
    delays = [(1114, words(500)), (1115, words(500, 500))]
    for_flex_algo = b"".join(tlv(*one) for one in [group, te, srlg, *delays, extended])
    assert link.tlvs == [
        (1028, packed("192.0.2.1")), (1029, packed("2001:db8::1")), (1030, packed("192.0.2.2")),
        group, (1089, rate), (1090, rate), (1091, rate * 8), te, (1095, three(70000)), srlg,
        (1098, b"eth1"), (1099, b"\x30\0\0\0" + three(24012)), (1099, b"\x70\0\0\0" + three(24112)),
        (1106, b"\0\x39" + bytes(4) + packed("fcbb:bb00:1:e012::")
         + tlv(1252, bytes([32, 16, 16, 64]))),
        *delays, (1122, b"\4\0\0\0\x10\0\0\0" + for_flex_algo), extended]
    assert session.body == b"\0\0\0\7\x90\x0f\0\3" + bgp.FAMILY


@pytest.mark.parametrize("keys, absent", [
    ("planes: [mpls]", {1038, 1106, 1162, 1250, 1252}),
    ("planes: srv6", {266, 1034, 1036, 1099, 1158}),
])
def test_planes_leave_out_the_other_one(lab, keys, absent):
    agent, _, everything = announcer(lab, TABLE)
    agent.stop()
    kinds = [{kind for one in routes for kind, _ in one.tlvs}
             for routes in (everything, announcer(lab, TABLE, peer=keys)[2])]
    assert kinds[0] - kinds[1] == absent


def test_service_sids_can_be_left_out(lab):
    _, _, routes = announcer(lab, TABLE, peer="service-sids: false")
    assert [one.descriptors[518] for one in of_a(routes, SRV6_SID)] == [packed("fcbb:bb00:1::")]


def difference(agent, session, *command):
    """The kinds of routes that a command announces and withdraws. A change of pe1 marks the end."""
    agent.cli(*command)
    mark = 1000 + len(agent.log())
    agent.cli("set", "link", "pe1", "p3", "--one-way", "--delay", mark)
    added, removed = collections.Counter(), collections.Counter()
    while True:
        announced, withdrawn = session.take_update()
        if announced and announced[0].all(1114) == [words(mark)]:
            return dict(added), dict(removed)
        added.update(one.kind for one in announced)
        removed.update(one.kind for one in withdrawn)


def test_a_change_sends_just_the_difference(lab):
    agent, session, routes = announcer(lab)
    before = {one.key for one in routes}
    whole_p2 = {NODE: 1, LINK: 4, PREFIX4: 1, PREFIX6: 2, SRV6_SID: 1}
    for command, added, removed in [
            ("fail link p2 pe4", {}, {LINK: 2}), ("restore link p2 pe4", {LINK: 2}, {}),
            ("fail node p2", {}, whole_p2), ("restore node p2", whole_p2, {}),
            ("fail sid 16004", {PREFIX4: 1}, {}), ("fail sid 24024", {LINK: 1}, {}),
            ("fail sid fcbb:bb00:3::", {}, {SRV6_SID: 1}),
            ("restore sid fcbb:bb00:3::", {SRV6_SID: 1}, {}),
            ("set link p2 pe4 --metric 99 --one-way", {LINK: 1}, {}), ("reload", {}, {})]:
        assert difference(agent, session, *command.split()) == (added, removed), command
    lab.write("sids.yaml", SIDS.read_text().replace("index: 3", "index: 33"))
    assert difference(agent, session, "reload") == ({PREFIX4: 1}, {})
    assert set(session.routes) == before


def test_a_new_member_leaves_the_rest_of_a_lan_alone(lab):
    def table(members):
        lan = {"ends": [{"node": name, "address": f"10.0.0.{ord(name)}"} for name in members]}
        return yaml.dump({"nodes": [{"name": name} for name in ["pe1", "p3", *"abcd"]],
                          "links": [lan, {"ends": ["pe1", "p3"]}]})

    agent, session, _ = announcer(lab, table("abc"))
    lab.write("sids.yaml", table("abcd"))
    assert difference(agent, session, "reload") == ({LINK: 2}, {})


def test_links_without_addresses_get_ids_that_last(lab):
    table = "nodes: [{name: a}, {name: b}]\nlinks: [{ends: [a, b]}, {ends: [a, b]}]"
    runs = []
    for _ in range(2):
        agent, _, routes = announcer(lab, table)
        runs.append({one.key for one in routes if one.kind == LINK and 258 in one.descriptors})
        agent.stop()
    assert len(runs[0]) == 4 and runs[0] == runs[1]
    warnings = headend("check", "--announce", lab.folder / "sids.yaml").stderr
    for gap in ("a has no router ID (and 1 more)", "has no address", "has no adjacency SID"):
        assert gap in warnings and gap in agent.log()
    assert headend("check", "--announce", SIDS).stderr == ""


@pytest.mark.parametrize("more, sids", [(b"", range(200, 239)), (bgp.capability(6), [299])])
def test_a_large_lan_fits_the_peers_messages(lab, more, sids):
    names = [f"n{number}" for number in range(300)]
    first = {"node": "n0", "label": [{"label": 24000 + number, "neighbor": name}
                                     for number, name in enumerate(names) if number]}
    table = yaml.dump({"nodes": [{"name": name} for name in names],
                       "links": [{"ends": [first] + names[1:]}]})
    agent, _, routes = announcer(lab, table, our_open=bgp.open_message(
        capabilities=bgp.LINK_STATE + more))
    assert [len(one.local[515]) for one in routes if one.kind == NODE].count(7) == 1
    assert sum(one.kind == LINK for one in routes) == 600
    assert max(len(one.all(1100)) for one in routes) in sids
    assert len(agent.show("findings")) == (0 if more else 1)


@large
def test_a_peer_that_does_not_read_costs_no_memory_and_gets_the_last_state(lab):
    table = lab.write("big.yaml", headend("generate", "network", "--nodes", 10000).stdout)
    listener, pce = lab.pce(), lab.pce()
    listener.listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    agent = lab.agent("--sid-table", table, "--announce", listener.address, "--pce", pce.address)
    session = bgp.accept(listener).establish()
    last = yaml.safe_load("- " + table.read_text().rsplit("\n  - ", 1)[1].replace("\n  ", "\n"))
    ends = [end["node"] for end in last[0]["ends"]]
    for metric in range(7000, 7020):
        agent.cli("set", "link", *ends, "--metric", metric)
    assert not bgp.peers(agent)[0]["synchronized"] and not bgp.has_caller(pce, 0)
    metrics = []
    while (update := session.take_update()) != ([], []):
        metrics += [value for one in update[0] for value in one.all(1095) if value >= three(7000)]
    assert metrics == [three(7019)] * 2
    pce.accept()


def test_pcep_waits_until_the_topology_has_left(lab):
    listener, pce = lab.pce(), lab.pce()
    agent = lab.agent("--sid-table", SIDS, "--announce", listener.address, "--pce", pce.address)
    assert not bgp.has_caller(pce, 0.5)
    assert "until the topology has reached BGP peer" in agent.show("session")[0]["waiting"]
    assert "until the topology" in agent.cli("wait", "session", "--timeout", 0, status=1).stderr
    session = bgp.accept(listener).establish()
    link = pce.accept()

    # A PCE that restarts has lost the topology too.
    session.close()
    session = bgp.accept(listener)
    link.close()
    assert not bgp.has_caller(pce, 1.5)
    session.establish()
    pce.accept()


def test_pcep_waits_only_as_long_as_it_is_told_to(lab):
    pce = lab.pce()
    agent = lab.agent("--sid-table", SIDS, "--announce", lab.pce().address, "--pce", pce.address,
                      "--topology-wait", 0.2)
    pce.accept()
    eventually(lambda: "PCEP begins after 0.2 s of waiting until the topology" in agent.log())


def test_nothing_that_was_learned_is_passed_on(lab):
    listener = lab.pce()
    table = lab.write("own.yaml", "nodes: [{name: own, addresses: 192.0.2.77}]")
    agent, _, _ = bgp.learner(lab, bgp.SQUARE, "--sid-table", table, config="bgp-ls: {peers: []}")
    lab.write("headend.yaml", f"bgp-ls: {{peers: {{address: '{listener.address}', "
              "direction: announce}}")
    agent.cli("reload")
    session = bgp.accept(listener).establish()
    assert [one.all(1026) for one in session.take_table() if one.kind == NODE] == [[b"own"]]
    session.send(bgp.node(9, "intruder") + bgp.message(bgp.NOTIFICATION, b"\6\2"))
    assert session.receive() is None
    assert sorted(one["name"] for one in bgp.topology(agent)["nodes"]) == ["p2", "p3", "pe1", "pe4"]


def test_a_fleet_connects_from_its_router_ids(lab):
    pce = lab.pce()
    table = lab.write("sids.yaml", SIDS.read_text().replace("192.0.2.", "127.9.0."))
    lab.agent("--sid-table", table, "--pce", pce.address,
              config="fleet: {nodes: all, source-address: router-id}")
    assert sorted(pce.accept().socket.getpeername()[0] for _ in range(4)) == [
        f"127.9.0.{number}" for number in range(1, 5)]


def test_missing_router_ids_are_named_with_the_commands_that_add_them(lab):
    if subprocess.run(["unshare", "--net", "true"], capture_output=True).returncode != 0:
        pytest.skip("a network namespace needs root")
    lab.write("fleet.yaml", "fleet: {nodes: all}")
    lab.write("idle.yaml", "steps: {wait: forever}")
    script = f"""
      ip link set lo up && ip address add 192.0.2.9/32 dev lo
      h() {{ {BINARY} --socket s "$@"; }}
      timeout 60 {BINARY} pce --listen 192.0.2.9 --pccs 4 idle.yaml >pce.log & pce=$!
      timeout 60 {BINARY} --socket s run --sid-table {SIDS} --pce 192.0.2.9 --announce 192.0.2.9 \\
        -c fleet.yaml --topology-wait 0 2>log & agent=$!
      trap 'kill $pce $agent' EXIT
      for _ in {{1..300}}; do
        h show session --headend pe1 --json | grep -q '"last_error":"' &&
          grep -q '`ip route' log && break
        sleep 0.1
      done
      h wait session --timeout 0
      eval "$(grep -o '`ip route[^`]*`' log | tr -d '`')"
      h wait session && h show session --json"""
    done = subprocess.run(["unshare", "--net", "bash", "-c", script], cwd=lab.folder, text=True,
                          capture_output=True, check=True)
    assert "add it with `ip address add 192.0.2.1/32 dev lo`" in done.stderr
    assert ("`ip route add local 192.0.2.1/32 dev lo; ip route add local 192.0.2.2/31 dev lo; "
            "ip route add local 192.0.2.4/32 dev lo`") in (lab.folder / "log").read_text()
    assert all(f'"local_address":"192.0.2.{number}"' in done.stdout for number in range(1, 5))


def test_the_anycast_flag_follows_how_many_nodes_share_a_prefix(lab):
    """RFC 9352 section 6: bit 4 of the prefix attribute flags."""
    def table(*sharers):
        shared = {"prefixes": [{"prefix": "192.0.2.99/32", "index": 99}],
                  "locators": [{"prefix": "fcbb:bb00:99::/48"}]}
        return yaml.safe_dump({"nodes": [
            {"name": f"r{n}", "system-id": f"0000.0000.000{n}", "addresses": f"192.0.2.{n}",
             "index": n, **(shared if n in sharers else {})} for n in (1, 2)]})

    def flags_at_r1():
        routes = list(session.routes.values())
        return sorted(one.all(1170)[0] for one in of_a(routes, PREFIX4) + of_a(routes, PREFIX6))

    agent, session, _ = announcer(lab, table(1, 2))
    anycast, alone = [b"\x08", b"\x08", b"\x20"], [b"\0", b"\0", b"\x20"]
    assert flags_at_r1() == anycast
    for sharers, expected in (((1,), alone), ((1, 2), anycast)):
        lab.write("sids.yaml", table(*sharers))
        agent.cli("reload")
        while flags_at_r1() != expected:
            session.take_update()
