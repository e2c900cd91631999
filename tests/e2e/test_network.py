"""The network model as a user meets it: its file, `set link`, `fail`, `export` and `show`."""

import json
import shutil
import subprocess

import pytest
import yaml

from lab import ROOT, SIDS, headend

LAB = ROOT / "examples" / "lab8"
SHORTEST = ("--color", 10, "--endpoint", "192.0.2.7")


@pytest.fixture
def agent(lab):
    shutil.copy(LAB / "sids.yaml", lab.folder)
    return lab.agent(config=(LAB / "headend.yaml").read_text())


def trace(agent, *words, status=0):
    return json.loads(agent.cli("trace", "--json", *words, status=status).stdout)


def way(result):
    return " ".join(hop["node"] for hop in result["hops"])


def topology(agent):
    return json.loads(agent.cli("show", "topology", "--json").stdout)


def parallel_ends(agent, key):
    return [[end[key] for end in link["ends"]] for link in topology(agent)["links"][:2]]


def test_each_policy_of_the_lab_is_up_and_delivered_on_every_branch(agent):
    policies = agent.show("policy")
    assert [policy["state"] for policy in policies] == ["up"] * 9
    for policy in policies:
        result = trace(agent, "--color", policy["color"], "--endpoint", policy["endpoint"])
        assert (result["outcome"], result["lost_branches"]) == ("delivered", 0)


def test_flows_take_each_branch_in_turn(agent):
    results = [trace(agent, *SHORTEST, "--flow", flow) for flow in range(3)]
    assert [(way(one), one["hops"][0]["interface"], one["cost"]) for one in results] == [
        ("pe1 p3 p5 pe7", "eth1", {"igp": 30, "te": 30, "delay": 2100, "hops": 3}),
        ("pe1 p3 p5 pe7", "eth2", {"igp": 30, "te": 30, "delay": 2100, "hops": 3}),
        ("pe1 p4 p6 pe7", "eth3", {"igp": 30, "te": 70, "delay": 6100, "hops": 3})]
    assert {one["branches"] for one in results} == {3}
    shown = json.loads(agent.cli("show", "fib", "--json", *SHORTEST).stdout)
    assert [(hop["next_hop"], hop["interface"])
            for hop in shown["policies"][0]["lists"][0]["next_hops"]] == [
        ("p3", "eth1"), ("p3", "eth2"), ("p4", "eth3")]


def test_a_trace_that_arrives_tells_of_a_branch_that_does_not(lab):
    agent = lab.agent("--sid-table", LAB / "sids.yaml", "--name", "pe1", config="""
policies: {color: 10, endpoint: 192.0.2.7, candidate-paths: {segments: [16056, 24057]}}""")
    text = " ".join(agent.cli("trace", *SHORTEST).stdout.split())
    assert "3 equal-cost branches, of which 1 is lost" in text
    assert "Lost at p6: label 24057 is not known there." in text
    assert trace(agent, *SHORTEST, "--flow", 2, status=1)["outcome"] == "lost"


def test_the_penultimate_hop_does_as_the_flags_say(agent):
    def labels(color, endpoint):
        hops = trace(agent, "--color", color, "--endpoint", endpoint)["hops"]
        return [hop["labels"] for hop in hops]
    assert labels(10, "192.0.2.7") == [[16007], [16007], [], []]
    assert labels(11, "2001:db8::7") == [[16107], [16107], [2], []]
    assert labels(30, "192.0.2.7") == [[16056, 16007], [16056, 16007], [], []]
    # Index 807 is the 308th label of p6's second range.
    assert labels(20, "192.0.2.7")[2] == [30307]


def test_a_link_is_set_until_it_is_restored(agent):
    agent.cli("set", "link", "p3", "pe1", "--metric", 50, "--delay", 7)
    assert way(trace(agent, *SHORTEST)) == "pe1 p4 p6 pe7"
    agent.cli("set", "link", "pe1", "p3", "--interface", "eth2", "--metric", 1, "--one-way")
    agent.cli("reload")
    assert parallel_ends(agent, "metric") == [[50, 50], [1, 50]]
    assert parallel_ends(agent, "te_metric") == [[50, 50], [1, 50]]
    assert parallel_ends(agent, "delay") == [[7, 7], [7, 7]]
    agent.cli("restore", "link", "pe1", "p3", "--interface", "10.0.13.3")
    assert parallel_ends(agent, "metric") == [[10, 10], [1, 50]]
    agent.cli("restore", "all")
    assert parallel_ends(agent, "delay") == [[200, 200], [200, 200]]


def test_parallel_links_fail_and_come_back_one_at_a_time(agent):
    agent.cli("fail", "link", "pe1", "p3", "--interface", "eth2")
    assert parallel_ends(agent, "state") == [["up", "up"], ["failed", "failed"]]
    agent.cli("fail", "link", "p3", "pe1")
    agent.cli("restore", "link", "pe1", "p3", "--interface", "eth2")
    assert parallel_ends(agent, "state") == [["failed", "failed"], ["up", "up"]]
    agent.cli("restore", "link", "pe1", "p3")
    assert trace(agent, *SHORTEST)["branches"] == 3


def test_on_a_lan_the_first_nodes_interface_fails(agent):
    agent.cli("fail", "link", "p3", "pe2")
    lan = next(link for link in topology(agent)["links"] if link["lan"])
    assert (lan["state"], [end["state"] for end in lan["ends"]]) == ("up", ["up", "failed", "up"])
    assert way(trace(agent, "192.0.2.2")) == "pe1 p4 pe2"
    agent.cli("restore", "link", "p3", "p4")
    assert way(trace(agent, "192.0.2.2")) == "pe1 p3 pe2"


def test_an_excluded_endpoint_sid_comes_back_for_the_sake_of_its_algorithm(lab):
    agent = lab.agent("--sid-table", LAB / "sids.yaml", "--name", "pe1", config="""
policies:
  - {color: 1, endpoint: "2001:db8::7", binding-sid: "fcbb:bb00:1:b::", endpoint-sid: exclude,
     candidate-paths: {segments: ["fcbb:bb01:7::"]}}
  - {color: 10, endpoint: 192.0.2.7,
     candidate-paths: {segments: ["fcbb:bb00:1:b::", "fcbb:bb00:7:e004::"]}}""")
    assert way(trace(agent, *SHORTEST)) == "pe1 p3 p4 p6 p5 pe7"


def test_a_binding_sid_that_leads_out_of_the_table_draws_a_warning(lab):
    table = lab.write("sids.yaml", "nodes: {name: a, binding-sids: {sid: 99, endpoint: 9.9.9.9}}")
    assert "no node has 9.9.9.9" in headend("check", table).stderr


@pytest.mark.parametrize("words, status, cause", [
    ("set link pe1 p3", 2, "say what to set"),
    ("set link pe1 p3 --metric 0", 2, "--metric"),
    ("set link pe1 p5 --metric 1", 1, "no link between pe1 and p5"),
    ("set link pe1 p33 --metric 1", 1, 'did you mean "p3"'),
    ("fail link pe1 p3 --interface eth9", 1, "try eth1 or eth2"),
    ("fail node p3 --interface eth1", 2, "goes with `link`"),
])
def test_a_bad_change_is_refused(agent, words, status, cause):
    before = topology(agent)
    assert cause in agent.cli(*words.split(), status=status).stderr
    assert topology(agent) == before


def test_an_export_loads_as_the_same_network(agent, lab):
    agent.cli("set", "link", "p4", "p6", "--delay", 10, "--one-way")
    before = (topology(agent), agent.show("sid"))
    agent.cli("fail", "node", "p6")
    exported = agent.cli("export", "sid-table").stdout
    assert exported.startswith("# Failed by hand, but listed below as working: node p6\n")
    assert [end["delay"] for end in yaml.safe_load(exported)["links"][5]["ends"]] == [10, 4000]
    lab.write("sids.yaml", exported)
    agent.cli("restore", "all")
    agent.cli("reload")
    assert (topology(agent), agent.show("sid")) == before


def test_the_new_parts_are_shown(agent):
    sids = " ".join(agent.cli("show", "sid").stdout.split())
    for part in ["anycast prefix SID of p6, index 56, 192.0.2.56/32, no PHP",
                 "prefix SID of pe7 in algorithm 128", "binding SID of p5, for 16006 24068",
                 "protected adjacency SID of pe1 toward p4", "on eth2, in a set"]:
        assert part in sids
    shown = " ".join(agent.cli("show", "topology").stdout.split())
    for part in ["overloaded", "pe2 - p3 - p4 up 10 10 100 LAN", "p5 - p6 up 10/30",
                 "100Gbps, affinity red gold, SRLG 300",
                 "fcbb:bb00:56::/48 p5 - 0 locator, anycast",
                 "129 te 6 include-any gold, exclude-srlg 300, priority 200, from p3"]:
        assert part in shown


@pytest.mark.skipif(not shutil.which("dot"), reason="dot is not installed")
def test_the_picture_has_every_branch_and_the_lan(agent):
    drawn = subprocess.run(["dot", "-Tplain"], capture_output=True, text=True, check=True,
                           input=agent.cli("show", "topology", "--dot", *SHORTEST).stdout).stdout
    edges = [words for words in map(str.split, drawn.splitlines()) if words[0] == "edge"]
    assert sorted(f"{words[1]} {words[2]}" for words in edges if words[-1] == "#0969da") == [
        "n0 n2", "n0 n2", "n0 n3", "n2 n4", "n3 n5", "n4 n6", "n5 n6"]
    assert sum(words[2] == "lan3" for words in edges) == 3


def test_a_headend_has_its_nodes_msd_unless_the_config_sets_one(lab):
    pce = lab.pce()
    agent = lab.agent("--pce", pce.address, "--sid-table", LAB / "sids.yaml",
                      config="headend: {name: pe2, msd: {srv6: 9}}")
    assert agent.show("session")[0]["msd"] == {"mpls": 6, "srv6": 9}


def test_a_bad_reload_leaves_the_network_as_it_was(agent, lab):
    before = (topology(agent), agent.show("policy"))
    lab.write("sids.yaml", (LAB / "sids.yaml").read_text().replace("index: 107", "index: 56"))
    assert "index 56 is already used" in agent.cli("reload", status=2).stderr
    assert (topology(agent), agent.show("policy")) == before


def test_the_reply_to_a_failure_waits_for_every_path(lab):
    agent = lab.agent("--sid-table", SIDS, "--name", "pe1", config="""
fleet: {count: 300}
policies:""" + "".join(f"""
  - {{color: {color}, endpoint: 192.0.2.4, candidate-paths: {{segments: [16002]}}}}"""
                       for color in range(1, 61)))
    assert json.loads(agent.cli("fail", "node", "p2", "--json").stdout)["policies"] == {
        "up": 0, "drop": 0, "down": 18_000}


TWO = "nodes: [{name: a}, {name: b}, {name: c}]\nlinks:\n"


@pytest.mark.parametrize("text, line, cause", [
    ("srgb: [16000-17000, 16500-18000]\nnodes: []", 1, "16500-18000 overlaps 16000-17000"),
    ("affinities: {red: 256}\nnodes: []", 1, "from 0 to 255"),
    ("affinities:\n  red: 1\n  blue: 1\nnodes: []", 3, "bit 1 is already called red"),
    ("flex-algos: {algorithm: 5}\nnodes: []", 1, "from 128 to 255"),
    ("flex-algos:\n- algorithm: 128\n- algorithm: 128\nnodes: []", 3, "already defined"),
    ("affinities: {red: 0}\nflex-algos: {algorithm: 128, exclude-any: rad}\nnodes: []", 2,
     'did you mean "red"?'),
    ("nodes:\n- {name: a, prefixes: {prefix: 10.0.0.9/32, index: 1}}\n"
     "- {name: b, prefixes: {prefix: 10.0.0.1/32, index: 1}}", 3,
     "index 1 is already used by a on line 2"),
    ("nodes:\n- {name: a, prefixes: {prefix: 10.0.0.1/32, index: 1}}\n"
     "- {name: b, prefixes: {prefix: 10.0.0.1/32, index: 2}}", 3, "which has index 1"),
    ("nodes:\n- {name: a, prefixes: {prefix: 10.0.0.1/32, index: 9000}}", 2, "outside the SRGB"),
    ("nodes:\n- {name: a, prefixes: {prefix: 10.0.0.1/32, algorithm: 128}}", 2, "give its index"),
    ("nodes:\n- {name: a, prefixes: {prefix: 10.0.0.1/32, index: 1, algorithm: 7}}", 2,
     "not an SR algorithm"),
    ("nodes:\n- {name: a, locator: 'fc::/48'}\n- {name: b, locator: 'fc::/48'}", 3, "for anycast"),
    ("nodes:\n- {name: a, locator: 'fc::/48'}\n"
     "- {name: b, locators: {prefix: 'fc::/48', algorithm: 128}}", 3, "in algorithm 0"),
    ("nodes:\n- {name: a, sids: 'fc::1'}\n- {name: b, sids: 'fc::1'}", 3, "already used by a"),
    ("nodes:\n- {name: a, locator: 'fc::/48', sids: {sid: 'fc::1', algorithm: 128}}", 2,
     "which is of algorithm 0"),
    ("nodes:\n- {name: a, system-id: 12}", 2, "not a system ID"),
    ("nodes:\n- {name: a, system-id: 0000.0000.0001}\n- {name: b, system-id: 0000.0000.0001}", 3,
     "already used by a"),
    ("nodes:\n- {name: a, binding-sids: {sid: 15001}}", 2, "needs its `segments`"),
    ("nodes:\n- {name: a, binding-sids: {sid: 16001, segments: 16}}", 2, "lies in the SRGB"),
    ("nodes:\n- {name: a, binding-sids: {sid: 99, segments: [16, '::1']}}", 2, "cannot mix"),
    (TWO + "- ends: [a]", 3, "a link has two ends"),
    (TWO + "- ends: [a, b, a]", 3, "two ends are on the node a"),
    (TWO + "- ends: [{node: a, label: 99}, b, c]", 3, "must name its `neighbor`"),
    (TWO + "- ends: [{node: a, label: {label: 99, neighbor: c}}, b]", 3, "not another node"),
    (TWO + "- ends: [{node: a, label: [99, 99]}, b]", 3, "listed twice"),
    (TWO + "- {ends: [a, b], bandwidth: 10GBps}", 3, "not a bandwidth"),
    (TWO + "- {ends: [a, b], delay: 5ms}", 3, "not a whole number"),
    (TWO + "- ends: [{node: a, interface: e}, b]\n- ends: [{node: a, interface: e}, c]", 4,
     "already on the link on line 3"),
])
def test_a_bad_table_is_refused_with_its_line_and_cause(lab, text, line, cause):
    table = lab.write("sids.yaml", text)
    (mistake,) = headend("check", table, status=2).stderr.splitlines()
    assert f"{table}:{line}: " in mistake and cause in mistake


def test_an_algorithm_without_a_definition_draws_a_warning(lab):
    table = lab.write("sids.yaml",
                      "nodes: {name: a, prefixes: {prefix: 10.0.0.1/32, index: 1, algorithm: 128}}")
    assert "a has a SID in algorithm 128" in headend("check", table).stderr


@pytest.mark.parametrize("given, bytes_a_second", [
    ("10Gbps", 1.25e9), ("2.5 gbps", 3.125e8), ("800bps", 100), ("1250", 1250), ("1e6", 1e6)])
def test_bandwidths_and_masks_are_read(lab, given, bytes_a_second):
    table = lab.write("sids.yaml", f"affinities: {{Low_Delay: 1}}\n{TWO}- ends: [a, b]\n"
                      f"  bandwidth: {given}\n  affinity: [5, Low_Delay, 0x1{'0' * 20}]")
    end = topology(lab.agent("--sid-table", table, config="verify: always"))["links"][0]["ends"][0]
    assert end["bandwidth"] == bytes_a_second
    assert end["affinity"] == ["0x1", "low-delay", "0x4", "0x1" + "0" * 20]
