"""One policy entry for many colors, endpoints and headends."""

import json

import pytest

import ladder
from lab import headend

DYNAMIC = "candidate-paths: {dynamic: {metric: te}}"
ADDRESSES = {name: f"192.0.2.{number}" for name, number in ladder.NUMBERS.items()}


def fleet(lab, pce, *entries):
    config = "fleet: {nodes: all}\npolicies:\n" + "".join(
        f"- {{{entry}, {DYNAMIC}}}\n" for entry in entries)
    return lab.agent("--pce", pce, "--sid-table", lab.write("sids.yaml", ladder.table()),
                     config=config)


def policies_of(agent):
    return sorted((one["headend"], one["color"], one["endpoint"]) for one in agent.show("policy"))


def test_a_mesh_a_list_a_range_and_some_members(lab):
    _, pce = lab.computing_pce(lab.write("sids.yaml", ladder.table()))
    agent = fleet(lab, pce, "color: 1, endpoint: all",
                  "color: 10-12, endpoint: [pe4, p2, 192.0.2.3], headends: [pe1, p2]",
                  "color: 20, endpoint: pe4")
    wanted = [(head, 1, tail) for head in ADDRESSES for tail in ADDRESSES]
    wanted += [(head, color, tail) for head in ("pe1", "p2") for color in (10, 11, 12)
               for tail in ("pe4", "p2", "p3")]
    wanted += [(head, 20, "pe4") for head in ADDRESSES]
    wanted = sorted((head, color, ADDRESSES[tail]) for head, color, tail in wanted if head != tail)
    assert policies_of(agent) == wanted
    assert agent.audit("--wait", "--strict")["summary"]["pass"] == len(wanted)


def test_a_reload_changes_only_the_difference(lab):
    agent = fleet(lab, lab.pce().address, "color: 1-2, endpoint: all")
    config = lab.folder / "headend.yaml"
    config.write_text(config.read_text().replace("1-2", "2-4"))
    changes = json.loads(agent.cli("reload", "--json").stdout)["changes"]["policies"]
    assert changes == {"added": 10, "removed": 5, "changed": 0}  # each counts once for a fleet
    assert {color for _, color, _ in policies_of(agent)} == {2, 3, 4}


def test_wait_names_the_headends_that_it_waits_for(lab):
    _, pce = lab.computing_pce(lab.write("sids.yaml", ladder.table()))
    agent = fleet(lab, pce, "color: 1, endpoint: pe4")
    agent.cli("wait", "policy", "--state", "up")
    # pe4 has no policy, so its session may still be on its way.
    agent.cli("wait", "session")
    for name in ("p2", "p5"):
        agent.cli("fail", "session", "127.0.0.1", "--headend", name)
    error = agent.cli("wait", "session", "--timeout", 0.1, status=1).stderr
    assert [name for name in ADDRESSES if name in error] == ["p2", "p5"]


def test_a_group_spans_headends(lab):
    group = "candidate-paths: {dynamic: {metric: te, disjoint: {group: 1}}}"
    config = ("fleet: {nodes: [pe1, pe4]}\n"
              f"policies: {{color: 1, endpoint: [pe1, pe4], {group}}}")
    table = lab.write("sids.yaml", ladder.table())
    _, pce = lab.computing_pce(table, "--fault", "disjoint")
    agent = lab.agent("--pce", pce, "--sid-table", table, config=config)
    agent.cli("wait", "policy", "--state", "up")
    [path] = agent.audit("--headend", "pe1", status=1)["paths"]
    assert "of pe4, which is also in disjoint group 1" in path["problems"][0]["text"]


@pytest.mark.parametrize("entry, cause", [
    ("color: 9-3, endpoint: pe4", "not a color, or a range"),
    ("color: 1, endpoint: [pe4, pe44]", 'did you mean "pe4"'),
    ("color: 1, endpoint: []", "the list is empty"),
    ("color: 1, endpoint: all, headends: pe11", 'there is no headend "pe11"'),
    ("color: 1-4000000000, endpoint: all", "at most")])
def test_check_names_a_bad_entry(lab, entry, cause):
    lab.write("sids.yaml", ladder.table())
    config = lab.write("headend.yaml", "sid-table: sids.yaml\nfleet: {nodes: all}\n"
                                       f"policies: {{{entry}, {DYNAMIC}}}")
    assert cause in headend("check", config, status=2).stderr
