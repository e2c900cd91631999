"""Each check of `headend audit` catches a planted fault, and passes a near miss."""

import subprocess
import time
import xml.etree.ElementTree

import pytest

import ladder
import wire
from lab import eventually, free_port, headend
from ladder import BOTH_WAYS, BY_P2, BY_P3, BY_P5


def answered(lab, *paths, table=None):
    """Each path is what is asked for and the PCE's list, perhaps with METRIC objects."""
    listener = lab.pce()
    agent = ladder.start(lab, listener.address, ladder.config(*(path[0] for path in paths)), table)
    pce = listener.accept(wire.pce_open(constraints=True))
    for number, (_, segments, *metrics) in enumerate(paths, 1):
        if segments:
            pce.ask(wire.extended(wire.update(number, number, segments), *metrics))
    return agent, pce


def problems_of(path):
    return {problem["check"]: problem["text"] for problem in path["problems"]}


def claim(value):
    return wire.metric(2, value, computed=True)


# The check, its verdict, its sentence, the fault, and the near miss.
PLANTED = [
    ("delivery", "fail", "the branch pe1 p3 is lost at p3: label 24024 is not known",
     ("metric: igp", [16003, 24024]), ("metric: igp", [16002, 24024])),
    ("destination", "fail", "the branch pe1 p3 ends at p3, but 192.0.2.4 is pe4",
     ("metric: igp", [16003]), ("metric: igp", [16003, 24034])),
    ("bound", "fail", "delay is 6,200 us, over the bound of 6,199; pe1 p3 pe4 has 4,100",
     ("bounds: {delay: 6199}", BOTH_WAYS), ("bounds: {delay: 6200}", BOTH_WAYS)),
    ("bound", "fail", "the list has 2 SIDs, over the bound of 1",
     ("bounds: {sid-depth: 1}", BY_P3), ("bounds: {sid-depth: 2}", BY_P3)),
    ("affinity", "fail", "the branch pe1 p2 pe4 crosses p2 to pe4, which is red",
     ("exclude-any: red", BOTH_WAYS), ("exclude-any: blue", BOTH_WAYS)),
    ("affinity", "fail", "crosses pe1 to p2, which is not red or blue",
     ("include-any: [red, blue]", BY_P2), ("include-any: [red, blue]", BY_P5)),
    ("affinity", "fail", "crosses pe1 to p5, which is not red",
     ("include-all: [red, blue]", BY_P5), ("include-all: [blue]", BY_P5)),
    ("bandwidth", "fail", "the branch pe1 p2 pe4 crosses p2 to pe4, which has 1",
     ("bandwidth: 1001Mbps", BOTH_WAYS), ("bandwidth: 1Gbps", BOTH_WAYS)),
    ("algorithm", "fail", "which is not in algorithm 128",
     ("algorithm: 128", [16803, 16004]), ("algorithm: 128", [16803, 24034])),
    ("algorithm", "fail", "crosses p2 to pe4, which algorithm 128 leaves out",
     ("algorithm: 128", [16802, 24024]), ("algorithm: 129, strict-algorithm: false", BY_P2)),
    ("exclusion", "fail", "the branch pe1 p3 pe4 passes p3, which is excluded",
     ("exclude: p3", BOTH_WAYS), ("exclude: p3", BY_P2)),
    ("exclusion", "fail", "crosses p3 to pe4, which is excluded",
     ("exclude: {link: [pe4, p3]}", BOTH_WAYS), ("exclude: {link: [pe4, p5]}", BOTH_WAYS)),
    ("exclusion", "fail", "which is in the excluded SRLG 7",
     ("exclude: {srlg: 7}", BY_P3), ("exclude: {srlg: 7}", BY_P5)),
    ("exclusion", "warn", "passes p3, which is excluded",
     ("exclude: [{node: p3, optional: true}, {node: pe4, optional: true}]", BY_P3),
     ("exclude: {node: pe4, optional: true}", BY_P3)),
    ("exclusion", "fail", "the branch pe1 p2 pe4 misses p3",
     ("via: p3", BOTH_WAYS), ("via: p3", BY_P3)),
    ("protection", "warn", "which is not protected",
     ("protection: true, via: p5", [16005, 24054]), ("protection: true", [16003, 24034])),
    ("missing", "fail", "the PCE has given no path, though pe1 p3 pe4 meets the constraints",
     ("bounds: {delay: 4100}", None), ("bounds: {delay: 4099}", None)),
    ("optimal", "warn", "delay is 6,200 us on the branch pe1 p2 pe4; pe1 p3 pe4 has 4,100",
     ("metric: delay", BOTH_WAYS), ("metric: delay, exclude: p3", BY_P5)),
    ("metric", "warn", "the PCE gives the TE metric as 21, but it is 20",
     ("metric: te", BY_P3, claim(21)), ("metric: te", BY_P3, claim(20))),
]


@pytest.mark.parametrize("check, verdict, sentence, fault, near_miss", PLANTED)
def test_a_planted_fault_and_a_near_miss(lab, check, verdict, sentence, fault, near_miss):
    agent, _ = answered(lab, fault, near_miss)
    wrong, right = agent.audit(status=int(verdict == "fail"))["paths"]
    assert wrong["verdict"] == verdict and problems_of(wrong).keys() <= {check, "optimal"}
    assert sentence in problems_of(wrong)[check]
    assert (right["verdict"], right["problems"]) == ("pass", [])
    agent.cli("audit", "--strict", status=1)
    agent.cli("audit", "--strict", "--color", 2)


@pytest.mark.parametrize("kind, first, wrong, right, shared", [
    ("link", BY_P3, BOTH_WAYS, BY_P2, "the link between pe1 and p3"),
    ("node", BY_P3, BOTH_WAYS, BY_P2, "p3"),
    ("srlg", BY_P3, BY_P2, BY_P5, "SRLG 7")])
@pytest.mark.parametrize("strict", [True, False])
def test_paths_of_a_group_must_not_meet(lab, kind, first, wrong, right, shared, strict):
    asked = f"disjoint: {{group: 1, type: {kind}, strict: {strict}}}"
    agent, pce = answered(lab, (asked, first), (asked, wrong))
    one, other = agent.audit(status=int(strict))["paths"]
    assert one["verdict"] == other["verdict"] == ("fail" if strict else "warn")
    assert f"it shares {shared} with c2-path of pe1" in problems_of(one)["disjoint"]
    pce.ask(wire.update(9, 2, right))
    assert agent.audit("--strict")["summary"]["pass"] == 2


def test_the_json_has_the_worst_branchs_costs_and_the_best(lab):
    agent, _ = answered(lab, ("metric: te", BOTH_WAYS))
    reply = agent.audit()
    assert reply["summary"] == {"pass": 0, "warn": 1, "fail": 0, "unknown": 0}
    expected = {"headend": "pe1", "color": 1, "endpoint": "192.0.2.4", "name": "path", "best": 20,
                "verdict": "warn", "cost": {"igp": 20, "te": 200, "delay": 6200, "hops": 2}}
    assert {key: reply["paths"][0][key] for key in expected} == expected


@pytest.mark.parametrize("asked, without, reason", [
    ("bounds: {delay: 9000}", "delay", "the delay of pe1 to p3 is not known"),
    ("bandwidth: 1Gbps", "bandwidth", "whose bandwidth is not known"),
    ("algorithm: 5, strict-algorithm: false", None, "algorithm 5 is not known"),
    ("metric: loss", None, "the network has no values for loss")])
def test_the_verdict_is_unknown_where_the_network_does_not_say(lab, asked, without, reason):
    agent, _ = answered(lab, (asked, BY_P3), table=ladder.table(without))
    [path] = agent.audit(status=1)["paths"]
    assert path["verdict"] == "unknown" and reason in path["problems"][0]["text"]


def test_without_a_metric_the_best_in_te_passes_too(lab):
    table = ladder.table().replace('"te-metric": 50', '"te-metric": 5')
    agent, _ = answered(lab, ("data-plane: mpls", BY_P5), ("data-plane: mpls", BY_P2), table=table)
    assert [(path["objective"], path["best"]) for path in agent.audit("--strict")["paths"]] == [
        ("te", 10), ("igp", 20)]


def test_a_path_with_no_route_left_should_be_taken_away(lab):
    agent, pce = answered(lab, ("metric: igp", BY_P3))
    agent.cli("fail", "node", "pe4")
    assert "with an empty ERO" in problems_of(agent.audit(status=1)["paths"][0])["delivery"]
    pce.ask(wire.update(2, 1, []))
    agent.audit("--strict")


def test_the_wait_for_a_session_is_not_the_pces_time(lab):
    listener = lab.pce()
    agent = ladder.start(lab, listener.address, ladder.config("metric: igp"))
    agent.cli("audit", "--wait", 0.2, status=1)
    start = time.monotonic()
    listener.accept().ask(wire.update(1, 1, BY_P3))
    assert agent.audit()["convergence_seconds"] <= time.monotonic() - start


def test_a_pces_own_path_may_end_elsewhere_with_a_warning(lab):
    agent, pce = answered(lab, ("metric: igp", BY_P3))
    pce.ask(wire.initiate(2, "short", 2, [16003]))
    path = agent.audit()["paths"][1]
    assert (path["verdict"], list(problems_of(path))) == ("warn", ["destination"])


def test_having_no_path_passes_only_with_a_pce_and_is_counted(lab):
    listener = lab.pce()
    agent = ladder.start(lab, listener.address, ladder.config("exclude: pe4"))
    assert agent.audit(status=1)["summary"]["unknown"] == 1
    listener.accept()
    assert "1 has no path" in agent.cli("audit", "--strict").stdout


def test_a_prefix_around_an_address_does_not_stand_for_its_owner(lab):
    table = ladder.table().replace('"prefixes": [{"prefix": "192.0.2.2"',
                                   '"prefixes": ["192.0.2.0/24", {"prefix": "192.0.2.2"')
    agent, _ = answered(lab, ("exclude: 192.0.2.99", BY_P2), ("via: 192.0.2.99", BY_P2),
                        table=table)
    assert [path["verdict"] for path in agent.audit(status=1)["paths"]] == ["pass", "fail"]


def test_a_search_that_would_take_too_long_is_cut_short(lab):
    table = headend("generate", "network", "--nodes", 900, "--shape", "grid").stdout
    via = ", ".join(f"r{number}" for number in range(2, 258))
    asked = f"metric: delay, bounds: {{igp: 1e9, te: 1e9, hops: 1e9}}, via: [{via}]"
    agent = lab.agent("--sid-table", lab.write("sids.yaml", table), "--name", "r1",
                      config=ladder.config(asked, endpoint="r900"))
    [path] = agent.audit(status=1)["paths"]
    assert (path["verdict"], path["best"]) == ("unknown", None)
    assert "cut short" in problems_of(path)["missing"]


def test_nothing_to_judge_is_a_failure(lab):
    agent, _ = lab.session()
    assert "No path could be judged" in agent.cli("audit", status=1).stdout
    assert "<failure" in agent.cli("audit", "--junit", status=1).stdout
    agent.cli("audit", "--wait", 0.1, status=1)


def test_a_later_hop_that_fails_shows_everywhere_and_the_pce_hears_nothing(lab):
    agent, pce = answered(lab, ("metric: igp", [16002, 24024]))
    agent.cli("fail", "link", "p2", "pe4")
    [policy] = agent.show("policy", "--detail")
    assert (policy["state"], policy["loss"][:10]) == ("up", "lost at p2")
    assert policy["candidate_paths"][0]["audit"]["verdict"] == "fail"
    assert "lost at p2" in agent.cli("show", "policy").stdout
    assert "the branch pe1 p2 is lost at p2" in agent.cli("show", "policy", "--detail").stdout
    metrics = subprocess.check_output(
        ["curl", "-s", "--unix-socket", agent.socket, "http://localhost/metrics"], text=True)
    assert 'headend_audit_paths{verdict="fail"} 1\n' in metrics
    assert 'headend_audit_problems{check="delivery"} 1\n' in metrics
    assert pce.drain() == []


def test_wait_ends_when_the_pce_has_repaired_the_path(lab):
    agent, pce = answered(lab, ("metric: igp", [16002, 24024]))
    agent.cli("fail", "link", "p2", "pe4")
    assert "timed out" in agent.cli("audit", "--wait", 0.2, status=1).stderr
    waiting = lab.spawn("--socket", agent.socket, "audit", "--wait", 30)
    pce.ask(wire.update(2, 1, BY_P3))
    output = waiting.communicate(timeout=30)[0]
    assert waiting.returncode == 0 and "The PCE took" in output
    assert agent.audit()["convergence_seconds"] >= 0.2


def test_text_starts_with_a_summary_and_groups_like_problems(lab):
    agent, _ = answered(lab, *[("exclude-any: red", BOTH_WAYS)] * 7, ("metric: te", BY_P2))
    text = agent.cli("audit", status=1).stdout
    assert text.startswith("8 paths: 0 pass, 1 warn, 7 fail, 0 unknown\n")
    assert text.index("fail affinity: 7 problems") < text.index("warn optimal: 1 problem")
    assert (text.count("which is red"), "and 2 more" in text) == (5, True)
    assert agent.cli("audit", "--all", status=1).stdout.count("which is red") == 7


def test_junit_has_a_case_for_each_path_and_a_pces_name_stays_text(lab):
    agent, pce = answered(lab, ("metric: igp", BY_P3), ("metric: te", BY_P2))
    pce.ask(wire.initiate(3, b'<a b="c">&\x1b\xff', 3, [16003, 24024]))
    for words, failures in [((), [False, False, True]), (("--strict",), [False, True, True])]:
        suite = xml.etree.ElementTree.fromstring(
            agent.cli("audit", "--junit", *words, status=1).stdout)
        assert [case.find("failure") is not None for case in suite] == failures
        assert (suite.get("tests"), suite.get("failures")) == ("3", str(sum(failures)))
        assert '<a b="c">&' in suite[2].get("name")
    assert "\x1b" not in agent.cli("audit", status=1).stdout


def test_exponentially_many_branches_are_judged(lab):
    """Forty diamonds in a row have 2**40 branches, and only the last has a red side."""
    nodes = [f"- {{name: n{n}, index: {n}, addresses: 10.0.0.{n}}}" for n in range(1, 122)]
    links = [f"- {{ends: [{{node: n{corner}}}, {{node: n{first + side}}}],"
             f" affinity: {int(first + side == 120)}}}"
             for first in range(1, 121, 3) for side in (1, 2) for corner in (first, first + 3)]
    table = lab.write("sids.yaml", "\n".join(["nodes:", *nodes, "links:", *links]))
    listener = lab.pce()
    agent = lab.agent("--pce", listener.address, "--sid-table", table, "--name", "n1",
                      config=ladder.config("exclude-any: 1", endpoint="n121"))
    listener.accept().ask(wire.update(1, 1, [16121]))
    [path] = agent.audit(status=1)["paths"]
    assert "crosses n118 to n120" in problems_of(path)["affinity"]
    assert path["cost"]["hops"] == 80


GROUP = "metric: te, disjoint: {group: 1}"
FAULTS = {
    "delivery": ["metric: igp"], "destination": ["metric: igp"], "missing": ["metric: igp"],
    "bound": ["bounds: {delay: 5000}"], "affinity": ["exclude-any: red"],
    "bandwidth": ["bandwidth: 2Gbps"], "algorithm": ["algorithm: 128"],
    "exclusion": ["exclude: p2"], "disjoint": [GROUP, GROUP], "optimal": ["metric: te"],
    "metric": ["metric: te"]}


@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_of_the_lab_pce_is_caught_by_its_check(lab, fault):
    table = lab.write("sids.yaml", ladder.table())
    _, address = lab.computing_pce(table, "--fault", fault)
    agent = ladder.start(lab, address, ladder.config(*FAULTS[fault]))
    if fault != "missing":
        agent.cli("wait", "policy", "--state", "up")
    agent.cli("wait", "session")
    eventually(lambda: fault in problems_of(agent.audit("--strict", status=1)["paths"][0]))


def test_a_stale_pce_never_converges(lab):
    bgp_port = free_port()
    _, port = lab.lab_pce("--compute", "--quiet", "--learn-on", f"127.0.0.1:{bgp_port}",
                          "--fault", "stale")
    agent = lab.agent("--pce", f"127.0.0.1:{port}", "--announce", f"127.0.0.1:{bgp_port}",
                      "--sid-table", lab.write("sids.yaml", ladder.table()), "--name", "pe1",
                      config=ladder.config("metric: te"))
    agent.cli("audit", "--wait", "--strict")
    agent.cli("fail", "node", "p3")
    assert "fail delivery" in agent.cli("audit", "--wait", 0.5, status=1).stdout


def test_an_unknown_fault_lists_the_known_ones(lab):
    table = lab.write("sids.yaml", ladder.table())
    done = headend("pce", "--compute", "--sid-table", table, "--fault", "bounds", status=2)
    assert "bound" in done.stderr.replace("bounds", "")
