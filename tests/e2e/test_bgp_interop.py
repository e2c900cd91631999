"""BGP-LS with other implementations: recorded routers, GoBGP and Wireshark."""

import collections
import json
import shutil
import subprocess

import pytest
import yaml

import bgp
from bgp import needs_recordings
from captures import packet, pcap
from lab import ROOT, SIDS, eventually, free_port, headend

LAB8 = ROOT / "examples" / "lab8" / "sids.yaml"
RECORDED = sorted(path.name for path in bgp.RECORDINGS.glob("*.hex"))


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def replay(lab, name, *words, config=None):
    """A learner with an established session, and the recording's messages after its OPEN."""
    messages = bgp.recording(name)
    recorded_open = messages.pop(0) if messages[0][18] == bgp.OPEN else bgp.open_message()
    listener = lab.pce()
    asn = int.from_bytes(recorded_open[20:22], "big")
    agent = lab.agent("--learn", listener.address, "--asn", asn, *words, config=config)
    return agent, bgp.accept(listener).establish(recorded_open), messages


@needs_recordings
@pytest.mark.parametrize("name", RECORDED)
def test_a_recording_is_learned_decoded_and_imported(lab, name):
    agent, session, messages = replay(lab, name)
    session.send(b"".join(messages) + bgp.END_OF_RIB)
    agent.cli("wait", "bgp")
    assert (bgp.peers(agent)[0]["sessions"], bgp.peers(agent)[0]["last_error"]) == (1, None)
    assert [one["text"] for one in agent.show("findings") if not one["tolerated"]
            and not one["rule"].startswith("RFC 9552 section 5.2.1")] == []

    decoded = json.loads(headend("decode", "--json", bgp.RECORDINGS / name).stdout)["messages"]
    assert len(decoded) == len(bgp.recording(name))
    assert {one["protocol"] for one in decoded} == {"bgp"} and "undecoded" not in str(decoded)
    imported = headend("import", "bgp-ls", bgp.RECORDINGS / name).stdout
    headend("check", lab.write("imported.yaml", imported))
    assert sorted(one["name"] for one in yaml.safe_load(imported)["nodes"]) == sorted(
        one["name"] for one in bgp.topology(agent)["nodes"])


@needs_recordings
def test_frrs_flap_takes_a_path_down_and_up(lab):
    # The first path takes p2's link to pe4. Its uA is named by the NAI too, because without the
    # link, FRR's value for it would still read as p2's uN twice.
    agent, session, messages = replay(lab, "frr-isis-square-flap.hex", "--name", "pe1", config="""
verify: always
policies:
  - color: 1
    endpoint: "2001:db8::4"
    candidate-paths:
      segments:
        - {sid: "fcbb:bb00:2:2::", adjacency: {local: "2001:db8:24::2", remote: "2001:db8:24::4"}}
  - {color: 2, endpoint: "2001:db8::4", candidate-paths: {segments: ["fcbb:bb00:3:4::"]}}
  - {color: 3, endpoint: 192.0.2.4, candidate-paths: {segments: [16002, 16004]}}
""")
    down = next(place for place, one in enumerate(messages) if one[24:25] == b"\x0f" and one[30:])
    for part, states in ((messages[:down], ["up", "up", "up"]),
                         (messages[down:down + 2], ["down", "up", "up"]),
                         (messages[down + 2:], ["up", "up", "up"])):
        session.send(b"".join(part))
        eventually(lambda: [one["state"] for one in agent.show("policy")] == states)
    table = yaml.safe_load(agent.cli("export", "sid-table").stdout)
    assert sorted(one.get("delay") for one in table["links"]) == [1000, 1000, 2000, 2000]


@needs_recordings
def test_a_locator_is_found_although_gobgp_has_dropped_its_tlv():
    imported = headend("import", "bgp-ls", bgp.RECORDINGS / "gobgp-reflected.hex").stdout
    table = yaml.safe_load(imported)
    assert sorted(one["locator"] for one in table["nodes"]) == [
        f"fcbb:bb00:{number}::/48" for number in range(1, 5)]


def test_decode_shows_the_fields_and_what_is_wrong(lab):
    shown = headend("decode", bgp.half(1, 2, metric=77).hex()).stdout
    for line in ("BGP UPDATE", "Link NLRI, type 2", "ID: 0000.0000.0002", "address: 10.0.12.1",
                 "metric: 77", "flags: 0x30 (value, local)", "label: 24012"):
        assert line in shown
    assert "malformed: in MP_REACH_NLRI, NLRI 2 claims" in headend(
        "decode", bgp.announce(bgp.half_nlri(1, 2)[:-1]).hex(), status=1).stdout
    (lab.folder / "raw").write_bytes(bgp.SQUARE[:-3])
    assert "end inside the message" in headend("decode", lab.folder / "raw", status=1).stdout
    assert "cut short" in headend("import", "bgp-ls", lab.folder / "raw").stderr
    assert "no BGP-LS route" in headend("import", "bgp-ls", lab.write("pcep.hex", "20020004"),
                                        status=2).stderr


def announce_into_capture(lab, table):
    listener = lab.pce()
    agent = lab.agent("--sid-table", table, "--announce", listener.address,
                      "--pcap", lab.folder / "bgp.pcap")
    bgp.accept(listener).establish().take_table()
    agent.stop()
    return lab.folder / "bgp.pcap"


def test_our_capture_decodes_and_imports(lab):
    capture = announce_into_capture(lab, SIDS)
    assert "Node Name TLV" in headend("decode", capture).stdout
    imported = lab.write("imported.yaml", headend("import", "bgp-ls", capture).stdout)
    assert headend("check", imported).stdout == headend("check", SIDS).stdout


@needs("tshark")
def test_wireshark_reads_our_values(lab):
    capture = announce_into_capture(lab, LAB8)

    def values(field):
        text = subprocess.run(["tshark", "-r", capture, "-T", "fields", "-e", field], check=True,
                              capture_output=True, text=True).stdout
        return set(text.replace(",", " ").split())

    table = yaml.safe_load(LAB8.read_text())
    assert values("bgp.ls.tlv.node_name_value") == {one["name"] for one in table["nodes"]}
    assert values("bgp.ls.sr.tlv.prefix.sid.index") >= {str(one["index"]) for one in table["nodes"]}
    assert values("bgp.ls.sr.tlv.adjacency.sid.label") >= {"24013", "24046"}
    assert values("bgp.ls.sr.tlv.capabilities.sid.label") >= {"16000"}
    assert values("bgp.ls.igp_te_metric.delay_value") >= {
        str(one["delay"]) for one in table["links"] if "delay" in one}
    assert values("bgp.ls.sr.tlv.flex_algo.flex_algorithm") >= {"128"}
    assert values("_ws.malformed") == set()


def mpls_network(agent):
    """What SR-MPLS paths are computed and verified on."""
    found = bgp.topology(agent)
    return {
        "nodes": sorted((one["name"], one["addresses"][0], one["system_id"], str(one["srgb"]),
                         str(one["srlb"]), one["overload"])
                        for one in found["nodes"] if one["state"] != "failed"),
        "links": sorted(sorted((end["node"], end["metric"], end["te_metric"] or end["metric"],
                                str(end["addresses"]), end["bandwidth"] or 0)
                               for end in one["ends"])
                        for one in found["links"] if one["state"] == "up"),
        "sids": sorted((one["sid"], one["meaning"], str(one["penultimate_hop"]))
                       for one in agent.show("sid")
                       if isinstance(one["sid"], int) and one["state"] == "usable")}


def route_counts(agent):
    peer = bgp.peers(agent)[0]
    return [peer[kind] for kind in ("nodes", "links", "prefixes")]


@needs("gobgpd")
def test_gobgp_reflects_our_network_to_a_second_headend(lab):
    port, api = free_port(), free_port()
    neighbors = [{"config": {"neighbor-address": address, "peer-as": 65000},
                  "transport": {"config": {"passive-mode": True}},
                  "route-reflector": {"config": {"route-reflector-client": True,
                                                 "route-reflector-cluster-id": "192.0.2.100"}},
                  "afi-safis": [{"config": {"afi-safi-name": "ls"}}]}
                 for address in ("127.0.0.2", "127.0.0.3")]
    config = lab.write("gobgpd.yaml", yaml.dump({"neighbors": neighbors, "global": {"config": {
        "as": 65000, "router-id": "192.0.2.100", "port": port,
        "local-address-list": ["127.0.0.1"]}}}))
    lab.processes.append(subprocess.Popen(
        ["gobgpd", "-t", "yaml", "-f", config, "--api-hosts", f"127.0.0.1:{api}",
         "--pprof-disable"], stdout=subprocess.DEVNULL))
    first = lab.agent("--sid-table", SIDS, "--name", "pe1", "--announce", f"127.0.0.1:{port}",
                      "--source-address", "127.0.0.2")
    first.cli("wait", "bgp")
    second = lab.second_agent("--name", "pe1", "--learn", f"127.0.0.1:{port}",
                              "--source-address", "127.0.0.3")
    second.cli("wait", "bgp")
    for command in ("restore all", "fail link p2 pe4", "set link pe1 p3 --metric 77",
                    "restore all", "fail node p2"):
        first.cli(*command.split())
        eventually(lambda: mpls_network(second) == mpls_network(first))
        # A prefix without an MPLS SID may come later.
        eventually(lambda: route_counts(second) == route_counts(first))
    assert bgp.peers(first)[0]["sessions"] == bgp.peers(second)[0]["sessions"] == 1


def imported_nodes(file):
    table = bgp.imported_table(file)
    return sorted(one["name"] for one in table["nodes"])


FIN, RST = 0x11, 0x14


def capture_of(lab, sent):
    packets, offsets = [], collections.Counter()
    for ports, data in sent:
        flags, data = (data, b"") if data in (FIN, RST) else (0x18, data)
        packets.append(packet(1 + offsets[ports], data, flags, ports))
        offsets[ports] += len(data)
    (lab.folder / "sessions.pcap").write_bytes(pcap(packets))
    return lab.folder / "sessions.pcap"


CEASE = bgp.message(bgp.NOTIFICATION, bytes([6, 7]))
OPEN_A, OPEN_B = (bgp.open_message(identifier=f"192.0.2.{n}") for n in (1, 2))
R1, R2 = (bgp.node(n, f"r{n}") + bgp.END_OF_RIB for n in (1, 2))
FIRST, SECOND, TURNED = (40001, 179), (40002, 179), (179, 40002)


@pytest.mark.parametrize("sent, nodes", [
    ([(FIRST, OPEN_A + R1), (SECOND, OPEN_B + R2)], ["r1", "r2"]),
    ([(FIRST, OPEN_A + R1), (SECOND, OPEN_A + R2)], ["r2"]),
    ([(FIRST, R1), (SECOND, R2)], ["r1", "r2"]),
    ([(FIRST, R1), (SECOND, OPEN_A + R2)], ["r2"]),
    ([(FIRST, R1), (TURNED, OPEN_A + R2)], ["r2"]),
    ([(FIRST, R1), (TURNED, OPEN_A)], ["r1"]),
    ([(FIRST, R1), (SECOND, OPEN_B + R2), (FIRST, bgp.message(bgp.KEEPALIVE))], ["r1", "r2"]),
    ([(FIRST, R1), (SECOND, OPEN_B + R2), (FIRST, bgp.message(bgp.KEEPALIVE)), (TURNED, OPEN_B)],
     ["r1", "r2"]),
    ([(FIRST, R1), (SECOND, R2), (TURNED, OPEN_B + R2)], ["r1", "r2"]),
    ([(FIRST, OPEN_A + R1), (SECOND, OPEN_A + CEASE), (FIRST, R2)], ["r1", "r2"]),
    ([(FIRST, R1), (SECOND, OPEN_A + CEASE), (FIRST, bgp.message(bgp.KEEPALIVE)),
      (TURNED, OPEN_A + R2)], ["r2"]),
    ([(FIRST, OPEN_A + bgp.node(1, "r1") + CEASE), (FIRST, R2)], ["r1"]),
    ([(FIRST, OPEN_A + R1 + CEASE), (FIRST, R2), (SECOND, OPEN_A + R1)], ["r1"]),
    ([(FIRST, OPEN_A + R1), (FIRST, RST), (FIRST, OPEN_A + R2)], ["r2"]),
], ids=range(14))
def test_an_import_tells_two_peers_on_one_address_from_one_that_reconnects(lab, sent, nodes):
    assert imported_nodes(capture_of(lab, sent)) == nodes


@pytest.mark.parametrize("last", [b"", CEASE], ids=["up", "closed"])
@pytest.mark.parametrize("end_of_table, nodes, note", [
    (bgp.END_OF_RIB, ["r1", "r2"], "kept 2 routes from an earlier session"),
    (b"", ["r2"], "left out 2 routes that"),
], ids=["end-of-rib-is-due", "none-is-due"])
def test_a_capture_that_ends_in_a_second_session(lab, end_of_table, nodes, note, last):
    file = capture_of(lab, [(FIRST, OPEN_A + bgp.node(1, "r1") + end_of_table + CEASE),
                            (SECOND, OPEN_A + bgp.node(2, "r2") + last)])
    assert imported_nodes(file) == nodes
    assert note in headend("import", "bgp-ls", file).stderr


def test_an_import_follows_a_withdrawal_of_what_a_lost_peer_had_sent_too(lab):
    table = bgp.SQUARE + bgp.END_OF_RIB
    withdrawal = bgp.withdraw(bgp.half_nlri(1, 2), bgp.half_nlri(2, 1))
    for end, links in ((b"", 4), (CEASE, 3), (FIN, 3), (RST, 3)):
        file = capture_of(lab, [(FIRST, OPEN_A + table), (FIRST, end),
                                (SECOND, OPEN_B + table + withdrawal)])
        assert len(bgp.imported_table(file)["links"]) == links


@pytest.mark.parametrize("after_the_end, note", [
    ((FIRST, R2), "left out 3 UPDATEs that came after the end of a session"),
    ((SECOND, OPEN_B + R2), "kept 2 routes from an ended session of 192.0.2.1")])
def test_an_import_says_what_it_made_of_messages_after_a_sessions_end(lab, after_the_end, note):
    file = capture_of(lab, [(FIRST, OPEN_A + R1 + CEASE), after_the_end])
    assert note in headend("import", "bgp-ls", file).stderr


def test_a_fin_waits_for_the_bytes_before_it(lab):
    ends = [1, 1 + len(OPEN_A + R1), 1 + len(OPEN_A + R1 + R2)]
    (lab.folder / "late.pcap").write_bytes(pcap([
        packet(ends[0], OPEN_A + R1, ports=FIRST), packet(ends[2], b"", FIN, FIRST),
        packet(ends[1], R2, ports=FIRST)]))
    assert imported_nodes(lab.folder / "late.pcap") == ["r1", "r2"]


def test_our_own_capture_shows_that_a_peer_hung_up(lab):
    listeners, capture = [lab.pce(), lab.pce()], lab.folder / "own.pcap"
    agent = lab.agent("--name", "pe1", "--pcap", capture,
                      *(word for one in listeners for word in ("--learn", one.address)))
    lost, kept = (bgp.accept(one).establish(opening)
                  for one, opening in zip(listeners, (OPEN_A, OPEN_B)))
    for peer in (lost, kept):
        peer.send(bgp.SQUARE + bgp.END_OF_RIB)
    eventually(lambda: all(peer["links"] == 8 for peer in bgp.peers(agent)))
    lost.close()
    eventually(lambda: bgp.peers(agent)[0]["state"] != "up")
    kept.send(bgp.withdraw(bgp.half_nlri(1, 2), bgp.half_nlri(2, 1)))
    eventually(lambda: len(bgp.topology(agent)["links"]) == 3)
    agent.stop()
    assert len(bgp.imported_table(capture)["links"]) == 3


def test_hex_with_both_sides_opens_has_one_speaker(lab):
    sent = OPEN_A + OPEN_B + R1 + OPEN_B + OPEN_A + R2
    assert imported_nodes(lab.write("sessions.hex", sent.hex())) == ["r2"]
