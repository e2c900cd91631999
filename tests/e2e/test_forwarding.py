"""Steering, `trace`, `show fib` and `show topology`, on the example network."""

import json
import shutil
import subprocess

import pytest

from lab import ROOT, SIDS

CONFIG = """
endpoint-sid: exclude
policies:
  - {color: 100, endpoint: 192.0.2.4, name: gold, binding-sid: 15001, drop-upon-invalid: true,
     candidate-paths: {name: gold-primary, segments: [16002, 24024]}}
  - {color: 200, endpoint: "2001:db8::4",
     candidate-paths: {segments: ["fcbb:bb00:3::", "fcbb:bb00:4::"]}}
  - {color: 300, endpoint: 192.0.2.4, candidate-paths: {segments: [16002, 16777]}}
  - {color: 400, endpoint: 192.0.2.4, candidate-paths: {segment-lists: [
      {weight: 1, segments: [16004]}, {weight: 2, segments: [16003, 16004]}]}}
  - {color: 500, endpoint: "2001:db8::4", candidate-paths: {segments: ["fcbb:bb00:3:4::"]}}
  - {color: 600, endpoint: "2001:db8::4", candidate-paths: {segments: ["fcbb:bb00:4::"]}}
routes:
  - {prefix: 198.51.100.0/24, next-hop: 192.0.2.4, color: 100}
  - {prefix: 198.51.100.128/25, next-hop: 192.0.2.4, color: 999}
  - {prefix: "2001:db8:a::/48", next-hop: 192.0.2.4, color: 100}
  - {prefix: 203.0.113.0/24, next-hop: "2001:db8::4", color: 200,
     service-sid: "fcbb:bb00:4:e004::"}
"""
GOLD = ("--color", 100, "--endpoint", "192.0.2.4")
SERVICE = "fcbb:bb00:4:e004::"


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@pytest.fixture
def agent(lab):
    return lab.agent("--sid-table", SIDS, "--name", "pe1", config=CONFIG)


def trace(agent, *words, status=0):
    return json.loads(agent.cli("trace", "--json", *words, status=status).stdout)


def way(result):
    return [hop["node"] for hop in result["hops"]]


def fib(agent, *words):
    return json.loads(agent.cli("show", "fib", "--json", *words).stdout)


def test_each_way_of_steering_reaches_the_policy(agent):
    for words in (GOLD, ("--binding-sid", 15001), ("198.51.100.7",)):
        result = trace(agent, *words)
        assert (result["outcome"], result["policy"]["name"]) == ("delivered", "gold")
        assert [(hop["node"], hop["labels"]) for hop in result["hops"]] == [
            ("pe1", [24024]), ("p2", []), ("pe4", [])]
    longer = trace(agent, "198.51.100.200")
    assert (longer["outcome"], longer["route"]) == ("igp", "198.51.100.128/25")


def test_weighted_lists_share_the_flows(agent):
    ways = {way(trace(agent, "--color", 400, "--endpoint", "192.0.2.4", "--flow", flow))[1]
            for flow in range(24)}
    assert ways == {"p2", "p3"}


def test_a_packet_that_does_not_arrive_is_explained(agent):
    lost = agent.cli("trace", "--color", 300, "--endpoint", "192.0.2.4", status=1).stdout
    assert lost.endswith("Lost at p2: label 16777 is not known there.\n")
    agent.cli("fail", "link", "p2", "pe4")
    assert trace(agent, *GOLD, status=1)["reason"] == "Lost at p2: the link to pe4 has failed."
    agent.cli("fail", "node", "p2")
    assert trace(agent, *GOLD, status=1)["outcome"] == "dropped"
    assert fib(agent, *GOLD)["policies"][0]["dropped"] == 1
    assert "color 100 to 192.0.2.4, which drops" in agent.cli("show", "fib").stdout
    around = trace(agent, "--color", 300, "--endpoint", "192.0.2.4")
    assert (around["outcome"], way(around)) == ("igp", ["pe1", "p3", "pe4"])


def test_a_list_without_the_endpoint_sid_arrives_on_its_service_sid(agent):
    for color, middle, saved in ((200, "p3", 16), (500, "p3", 0), (600, "p2", 40)):
        result = trace(agent, "--color", color, "--endpoint", "2001:db8::4",
                       "--service-sid", SERVICE)
        assert result["reason"] == f"Delivered at pe4 on service SID {SERVICE}."
        assert (way(result), result["bytes_saved"]) == (["pe1", middle, "pe4"], saved)
    assert "which saves 16 bytes" in agent.cli("trace", "203.0.113.7").stdout


@needs("tshark")
def test_tshark_reads_each_hop(agent, lab):
    frames = b""
    for words in (("2001:db8:a::1",), (*GOLD, "--service-sid", 30001), ("203.0.113.7",),
                  ("203.0.113.7", "--reduced")):
        agent.cli("trace", *words, "--pcap", lab.folder / "one.pcap")
        frames += (lab.folder / "one.pcap").read_bytes()[24 if frames else 0:]
    (lab.folder / "all.pcap").write_bytes(frames)
    fields = ["mpls.label", "ipv6.dst", "ipv6.routing.srh.addr", "ipv6.routing.segleft", "ip.dst",
              "udp.checksum.status", "_ws.expert"]
    lines = subprocess.run(
        ["tshark", "-r", lab.folder / "all.pcap", "-o", "ip.check_checksum:TRUE",
         "-o", "udp.check_checksum:TRUE", "-T", "fields", *(f"-e{field}" for field in fields)],
        capture_output=True, text=True, check=True).stdout.splitlines()
    good = "1"
    after_p3 = [[SERVICE, "203.0.113.7", good], ["203.0.113.7", good]]
    assert [line.split() for line in lines] == [
        ["24024,2", "2001:db8:a::1", good], ["2", "2001:db8:a::1", good], ["2001:db8:a::1", good],
        ["24024,30001", "192.0.2.4", good], ["30001", "192.0.2.4", good], ["192.0.2.4", good],
        ["fcbb:bb00:3::", f"{SERVICE},fcbb:bb00:3::", "1", "203.0.113.7", good], *after_p3,
        ["fcbb:bb00:3::", SERVICE, "1", "203.0.113.7", good], *after_p3]


def test_the_fib_has_next_hops_and_routes(agent):
    shown = fib(agent)
    lists = {policy["color"]: policy["lists"] for policy in shown["policies"]}
    assert [(one["weight"], one["next_hop"], one["labels"]) for one in lists[400]] == [
        (1, "p2", [16004]), (2, "p3", [16004])]
    assert (lists[200][0]["next_hop"], lists[200][0]["ipv6_destination"]) == ("p3", "fcbb:bb00:3::")
    assert [route["action"] for route in shown["routes"]] == [
        "forward", "igp", "forward", "forward"]
    agent.cli("fail", "link", "pe1", "p2")
    assert fib(agent, "--color", 400)["policies"][0]["lists"][0]["next_hop"] == "p3"


def test_counters_end_with_their_policy(agent, lab):
    sent = [trace(agent, *GOLD)["hops"][0]["bytes"] for _ in range(2)]
    row = agent.cli("show", "fib").stdout.splitlines()[1].split()
    assert row == ["100", "192.0.2.4", "15001", "2", str(sum(sent)), "p2", "24024"]
    for config in ("verify: always", CONFIG):
        lab.write("headend.yaml", config)
        agent.cli("reload")
    assert [policy["packets"] for policy in fib(agent)["policies"]] == [0] * 6


def test_the_topology_has_failures_and_a_policys_way(agent):
    agent.cli("fail", "node", "p3")
    shown = json.loads(agent.cli("show", "topology", "--json", *GOLD).stdout)
    assert [node["state"] for node in shown["nodes"]] == ["up", "up", "failed", "up"]
    assert [link["state"] for link in shown["links"]] == ["up", "up", "down", "down"]
    assert "pe1 > p2 > pe4: delivered" in agent.cli("show", "topology", *GOLD).stdout
    missing = agent.cli("show", "topology", "--color", 9, "--endpoint", "192.0.2.4", status=1)
    assert "there is no policy of color 9" in missing.stderr


@needs("dot")
def test_graphviz_draws_the_picture(agent):
    agent.cli("fail", "link", "pe1", "p3")
    drawn = subprocess.run(["dot", "-Tplain"], capture_output=True, text=True, check=True,
                           input=agent.cli("show", "topology", "--dot", *GOLD).stdout)
    edges = {tuple(words[1:3]): " ".join(words[-2:])
             for words in map(str.split, drawn.stdout.splitlines()) if words[0] == "edge"}
    assert edges == {("n0", "n1"): "solid #0969da", ("n1", "n3"): "solid #0969da",
                     ("n0", "n2"): "dashed #cf222e", ("n2", "n3"): "solid #8c959f"}


def test_without_a_sid_table_only_the_headend_is_traced(lab):
    agent = lab.agent(config=CONFIG)
    result = trace(agent, *GOLD, status=1)
    assert (result["outcome"], result["hops"][0]["labels"]) == ("unknown", [16002, 24024])
    assert "there is no SID table" in result["reason"]
    assert fib(agent, *GOLD)["policies"][0]["lists"][0]["next_hop"] is None
    assert "without a SID table" in agent.cli("show", "topology", status=1).stderr


def test_bad_usage_is_refused(agent, lab):
    for words in ((), ("--color", 100), (*GOLD, "192.0.2.4"), ("nowhere",),
                  ("--binding-sid", 1 << 20)):
        assert agent.cli("trace", *words, status=2).stdout == ""
    agent.cli("show", "topology", "--dot", "--json", status=2)
    unwritable = lab.folder / "missing" / "trace.pcap"
    assert str(unwritable) in agent.cli("trace", *GOLD, "--pcap", unwritable, status=1).stderr


def test_the_manual_shows_real_output(lab):
    blocks = (ROOT / "docs" / "forwarding.md").read_text().split("```")[1::2]
    config = next(block for block in blocks if block.startswith("yaml\n")).removeprefix("yaml\n")
    shutil.copy(SIDS, lab.folder)
    agent = lab.agent(config=config)
    runs = [run for block in blocks for run in block.split("\n$ headend ")[1:]]
    assert runs
    for run in runs:
        command, _, expected = run.partition("\n")
        shown = agent.cli(*command.split(), status=int("Lost at" in expected)).stdout
        assert shown.strip() == expected.strip()
