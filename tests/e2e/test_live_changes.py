"""`policy add`, `delete`, `shutdown` and `enable`, and `show config`."""

import json
import shutil

import pytest
import yaml

import wire
from lab import SIDS, headend

FILE = """
headend: {name: pe1}
sid-table: sids.yaml
policies:
  - color: 100
    endpoint: pe4
    name: gold
    candidate-paths:
      - {name: fast, preference: 200, segments: [16002, 16004]}
      - {name: spare, preference: 50, segments: [16003, 16004]}
      - {name: idle, preference: 10, segments: [16004], shutdown: true}
"""


def start(lab, text=FILE, *words):
    shutil.copy(SIDS, lab.folder)
    return lab.agent("-c", lab.write("file.yaml", text), *words)


def change(agent, line, **options):
    done = agent.cli("policy", *line.split(), **options)
    return done.stdout + done.stderr


def paths(agent):
    """The paths that are not shut down, with those that are active in capitals."""
    return sorted(path["symbolic_name"].upper() if path["active"] else path["symbolic_name"]
                  for policy in agent.show("policy", "--detail")
                  for path in policy["candidate_paths"] if path["administratively_up"])


def test_each_change_and_its_undoing(lab):
    agent = start(lab)
    change(agent, "add --color 7 --endpoint p3 --name new --path a --segments 16002 16003")
    assert agent.show("policy", "new")[0]["installed"] == [[16002, 16003]]
    change(agent, "add --color 100 --endpoint 192.0.2.4 --path top --pref 300 --segments 16004")
    assert paths(agent) == ["GOLD-TOP", "NEW-A", "gold-fast", "gold-spare"]
    change(agent, "delete gold --path top")
    change(agent, "shutdown gold --path gold-fast")
    assert paths(agent) == ["GOLD-SPARE", "NEW-A"]
    change(agent, "shutdown --color 100 --endpoint pe4")
    assert paths(agent) == ["NEW-A"]
    change(agent, "enable gold")
    assert paths(agent) == ["GOLD-SPARE", "NEW-A"]
    change(agent, "enable gold --path idle")
    change(agent, "delete new")
    assert paths(agent) == ["GOLD-SPARE", "gold-idle"]


def test_enable_undoes_the_last_shutdown_and_no_more(lab):
    agent = start(lab)
    for line in ("shutdown gold --path fast", "enable gold", "shutdown gold", "shutdown gold",
                 "enable gold"):
        change(agent, line)
    assert paths(agent) == ["GOLD-FAST", "gold-idle", "gold-spare"]


def test_a_range_is_one_change_and_joins_what_is_there(lab):
    agent = start(lab)
    assert "added 3000 policies" in change(
        agent, "add --color 1-3000 --endpoint pe4 --path r --segments 16004")
    assert len(agent.show("policy", "gold")[0]["candidate_paths"]) == 4
    change(agent, "add --name gold --path s --segments 16004")
    change(agent, "shutdown --color 2-2999 --endpoint all")
    assert paths(agent) == ["C1-192.0.2.4-R", "C3000-192.0.2.4-R"]
    change(agent, "delete --color 101-5000 --endpoint pe4")
    assert [policy["color"] for policy in agent.show("policy")] == list(range(1, 101))


def test_all_that_a_config_can_say(lab):
    agent = start(lab)
    change(agent, "add --color 7 --endpoint pe4 --dynamic delay --bound 5000 --exclude p3"
                  " --set priority=3 --set dynamic.bounds={\"hops\":6} --drop-upon-invalid")
    change(agent, "add --file -", input=json.dumps({
        "color": 8, "endpoint": "2001:db8::4", "name": "a: b # \"c\"", "candidate-paths": {
            "segment-lists": [{"weight": 3, "segments": ["fcbb:bb00:4::"]}]}}))
    assert yaml.safe_load(agent.cli("show", "config").stdout)["policies"][1:] == [
        {"color": 7, "endpoint": "pe4", "drop-upon-invalid": True, "priority": 3,
         "candidate-paths": [{"dynamic": {"metric": "delay", "bound": 5000, "exclude": ["p3"],
                                          "bounds": {"hops": 6}}}]},
        {"color": 8, "endpoint": "2001:db8::4", "name": "a: b # \"c\"", "candidate-paths": {
            "segment-lists": [{"weight": 3, "segments": ["fcbb:bb00:4::"]}]}}]
    assert [policy["state"] for policy in agent.show("policy")] == ["drop", "up", "up"]


def test_a_bad_change_is_refused_as_in_a_file_and_changes_nothing(lab):
    agent = start(lab)
    before = agent.cli("show", "config").stdout
    for line, status, complaint in [
        ("add --color 0 --endpoint pe4 --segments 16004", 2, "color"),
        ("add --color 7 --endpoint pe9 --segments 16004", 2, "pe9"),
        ("add --color 7 --endpoint pe4 --segments 16004 fcbb:bb00:4::", 2, "cannot mix"),
        ("add --color 7 --endpoint pe4 --segments 16004 --set colour=1", 2, "unknown key"),
        ("add --color 100 --endpoint pe4 --path fast --segments 16004", 2, "is there already"),
        ("add --color 100 --endpoint pe4 --name tin --segments 16004", 2, "is called gold"),
        ("add --color 7 --endpoint pe1 --segments 16004", 2, "no policy to itself"),
        ("add --color 7 --endpoint pe4", 2, "give a path"),
        ("delete", 2, "give the policy's name"), ("delete gold-fast", 1, "add --path"),
        ("shutdown gold --path slow", 1, 'no path "slow"'),
    ]:
        assert complaint in change(agent, line, status=status), line
    assert agent.cli("show", "config").stdout == before


def test_changes_last_across_a_reload_until_they_are_saved_or_discarded(lab):
    agent = start(lab)
    lab.write("file.yaml", "half: [edited")
    change(agent, "add --color 7 --endpoint p3 --name new --path a --segments 16003")
    change(agent, "shutdown gold --path fast")
    lab.write("file.yaml", FILE.replace("name: spare", "name: other"))
    assert "2 live changes stay" in agent.cli("reload").stdout
    assert paths(agent) == ["GOLD-OTHER", "NEW-A"]

    saved = agent.cli("show", "config").stdout
    agent.cli("reload", "--discard")
    assert paths(agent) == ["GOLD-FAST", "gold-other"]
    change(agent, "add --color 7 --endpoint p3 --name new --path a --segments 16003")
    change(agent, "shutdown gold --path fast")
    lab.write("file.yaml", saved)
    said = agent.cli("reload").stdout
    assert "no policy, PCE, headend, node or link changed" in said and "live change" not in said


def test_a_change_takes_names_from_the_table_as_last_loaded_and_leaves_the_network_alone(lab):
    agent = start(lab)
    agent.cli("fail", "link", "pe1", "p3")
    network = agent.cli("show", "topology").stdout
    change(agent, "add --color 7 --endpoint p3 --segments 16003")
    lab.write("sids.yaml", SIDS.read_text().replace("p2", "core2"))
    change(agent, "add --color 8 --endpoint p2 --segments 16002")
    assert "core2" in change(agent, "add --color 9 --endpoint core2 --segments 16002", status=2)
    assert agent.cli("show", "topology").stdout == network

    change(agent, "delete --color 8 --endpoint p2")
    agent.cli("reload")
    change(agent, "add --color 9 --endpoint core2 --segments 16002")
    assert "p2" in change(agent, "add --color 10 --endpoint p2 --segments 16002", status=2)


def test_a_reload_that_a_change_no_longer_fits_is_refused(lab):
    agent = start(lab)
    change(agent, "add --color 7 --endpoint p3 --binding-sid 15007 --segments 16003")
    lab.write("file.yaml", FILE + "    binding-sid: 15007\n")
    assert "reload --discard" in agent.cli("reload", status=2).stderr
    lab.write("file.yaml", FILE + "  - {color: 7, endpoint: p3, candidate-paths: {segments: [1]}}")
    assert "c7-192.0.2.3-100 is there already" in agent.cli("reload", status=2).stderr
    assert len(agent.show("policy")) == 2


def test_one_policy_of_a_mesh_and_one_headend_of_a_fleet(lab):
    agent = start(lab, """
sid-table: sids.yaml
fleet: {nodes: all}
policies: {color: 1-3, endpoint: all, name: m, candidate-paths: {name: d, dynamic: {}}}""")

    def all_paths(one):
        return {(policy["headend"], path["symbolic_name"], path["plsp_id"])
                for policy in one.show("policy") for path in policy["candidate_paths"]}

    before = all_paths(agent)
    change(agent, "delete --color 2 --endpoint pe4 --headend pe1")
    assert [gone[:2] for gone in before ^ all_paths(agent)] == [("pe1", "m-c2-pe4-d")]
    change(agent, "add --color 2 --endpoint pe4 --path x --segments 16004")
    assert sorted(new[:2] for new in all_paths(agent) - before) == [
        ("p2", "m-c2-pe4-x"), ("p3", "m-c2-pe4-x"), ("pe1", "c2-192.0.2.4-x")]
    assert "at pe1" in change(agent, "delete m", status=2)
    copy = lab.second_agent("-c", lab.write("copy.yaml", agent.cli("show", "config").stdout))
    assert {path[:2] for path in all_paths(copy)} == {path[:2] for path in all_paths(agent)}


def test_the_pce_hears_of_each_change_and_its_own_paths_are_its_own(lab):
    agent, pce = lab.session()
    pce.ask(wire.initiate(1, "theirs", 5, [16004]))
    assert "only the PCE" in change(agent, "delete theirs", status=1)
    change(agent, "add --color 7 --endpoint pe4 --name new --segments 16002 16004")
    added = pce.receive()
    assert added.rro == [16002, 16004]
    change(agent, "delete new")
    assert [report.plsp_id for report in pce.drain()] == [added.plsp_id]
    assert [policy["name"] for policy in agent.show("policy")] == ["theirs"]


def test_the_running_config_has_the_options_and_no_key(lab, tmp_path_factory):
    lab.write("key.txt", "s3cret")
    agent = start(lab, "pces: {address: '127.0.0.1:1', md5-key-file: key.txt}", "--name", "p2",
                  "--sid-table", SIDS, "--verify", "always", "--announce", "127.0.0.1:2",
                  "--asn", 7)
    text = agent.cli("show", "config").stdout
    assert yaml.safe_load(text) == {
        "pces": {"address": "127.0.0.1:1", "md5-key-file": str(lab.folder / "key.txt")},
        "headend": {"name": "p2"}, "sid-table": str(SIDS), "verify": "always",
        "bgp-ls": {"asn": 7, "peers": [{"address": "127.0.0.1:2", "direction": "announce"}]}}
    elsewhere = tmp_path_factory.mktemp("elsewhere") / "saved.yaml"
    elsewhere.write_text(text)
    assert "1 PCE" in headend("check", elsewhere).stdout


def test_a_path_that_is_left_out_for_a_pces_gets_a_warning_and_can_be_deleted(lab):
    agent, pce = lab.session()
    pce.ask(wire.initiate(1, "own-a", color=7))
    added = agent.cli("policy", "add", "--color", 100, "--endpoint", "192.0.2.4", "--name", "own",
                      "--path", "a", "--segments", 16)
    warning = "warning: path own-a is left out: a PCE has created a path of that name"
    assert warning in added.stdout
    assert warning in agent.cli("reload").stdout
    assert "deleted path a" in agent.cli("policy", "delete", "own", "--path", "a").stdout
    assert "warning" not in agent.cli("reload").stdout


def test_a_left_out_path_is_shown_and_waits_for_room_without_holding_up_other_changes(lab):
    agent, pce = lab.session("limits: {paths-per-policy: 2}")

    def ask(message):
        pce.drain()
        return pce.ask(message)

    namesake = ask(wire.initiate(1, "own-a", color=7)).plsp_id
    change(agent, "add --color 100 --endpoint 192.0.2.4 --name own --path a --segments 16")
    assert "own-a is left out" in agent.cli("show", "policy", "own").stdout
    filling = [ask(wire.initiate(n, f"x{n}", preference=n)).plsp_id for n in (2, 3)]
    ask(wire.delete(4, namesake))
    assert "limits.paths-per-policy" in change(
        agent, "add --color 300 --endpoint 192.0.2.4 --name far --segments 16")
    assert "own-a is left out" in agent.cli("show", "policy", "own", "--detail").stdout

    ask(wire.delete(5, filling[0]))
    assert "1 left-out path added" in agent.cli("reload").stdout
    assert agent.show("policy", "own", "--detail")[0]["left_out"] == []
    assert "own-a" in paths(agent)


def test_a_left_out_path_takes_no_room_and_goes_with_its_range(lab):
    agent, pce = lab.session("limits: {paths-per-policy: 2}")
    pce.ask(wire.initiate(1, "own-a"))
    for color, name in ((100, "own"), (101, "other")):
        agent.cli("policy", "add", "--color", color, "--endpoint", "192.0.2.4", "--name", name,
                  "--path", "a", "--segments", 16)
    pce.drain()
    assert pce.ask(wire.initiate(2, "second", preference=7)).kind == wire.PCRPT
    agent.cli("reload")
    deleted = agent.cli("policy", "delete", "--color", "100-101", "--endpoint", "192.0.2.4",
                        "--path", "a")
    assert "deleted path a of 2 policies" in deleted.stdout


def unnamed_paths(*metrics):
    return json.dumps({"policies": {
        "color": 100, "endpoint": "192.0.2.4", "name": "own",
        "candidate-paths": [{"dynamic": {"metric": one}} for one in metrics]}})


def test_deleting_a_path_leaves_those_of_equal_preference_as_they_are(lab):
    agent, pce = lab.session(unnamed_paths("te", "igp"))
    assert pce.ask(wire.update(1, 2, [16002, 16004])).name == "own-101"
    change(agent, "delete own --path own-100")
    assert [(one.name, one.removed) for one in pce.drain()] == [("own-100", True)]
    agent.cli("reload")
    assert paths(agent) == ["OWN-101"] and pce.drain() == []


def test_a_path_that_a_reload_renumbers_keeps_what_its_pce_gave_it(lab):
    agent, pce = lab.session(unnamed_paths("te", "igp"))
    pce.ask(wire.update(1, 2, [16002, 16004]))
    for metrics, active in [(["igp", "delay"], "OWN-100"), (["hops", "te", "igp"], "OWN-102"),
                            (["igp"], "OWN-100")]:
        lab.write("headend.yaml", unnamed_paths(*metrics))
        agent.cli("reload")
        assert paths(agent)[0] == active
        assert agent.show("policy")[0]["installed"] == [[16002, 16004]]


@pytest.mark.parametrize("verb", ["delete", "shutdown"])
@pytest.mark.parametrize("metrics, left", [
    (["igp"], ["own-100"]), (["hops", "te", "igp"], ["own-100", "own-102"]),
    (["hops", "igp"], ["own-101"])], ids=["removed", "moved", "rewritten"])
def test_a_live_change_stays_with_its_unnamed_path_when_the_file_changes(lab, verb, metrics, left):
    agent = lab.agent(config=unnamed_paths("te", "igp"))
    change(agent, f"{verb} own --path own-100")
    lab.write("headend.yaml", unnamed_paths(*metrics))
    agent.cli("reload")
    assert paths(agent) == left


def test_a_file_that_gives_an_added_path_another_discriminator_is_refused(lab):
    agent = lab.agent(config="policies: []")
    change(agent, "add --color 1 --endpoint 192.0.2.4 --path a --segments 16004 "
                  "--set path.discriminator=5")
    lab.write("headend.yaml", "policies: {color: 1, endpoint: 192.0.2.4, candidate-paths: "
                              "{name: a, segments: [16004], discriminator: 9}}")
    assert "no longer fits" in agent.cli("reload", status=2).stderr


def test_a_left_out_path_is_the_reason_until_a_live_change_adds_it(lab):
    agent, pce = lab.session()
    rival = pce.ask(wire.initiate(1, "own-b", color=7))
    change(agent, "add --color 100 --endpoint pe4 --name own --path b --segments 16004")
    waited = agent.cli("wait", "policy", "own", "--timeout", 0.1, status=1)
    assert "path own-b is left out" in " ".join(waited.stderr.split())
    pce.ask(wire.delete(2, rival.plsp_id))
    assert change(agent, "enable own").startswith("1 left-out path added")


def test_counts_leave_out_the_policies_that_a_headend_would_have_to_itself(lab):
    agent = start(lab)
    assert change(agent, "add --color 500-502 --endpoint all --dynamic igp").startswith("added 9 ")
    saved = lab.write("saved.yaml", agent.cli("show", "config").stdout)
    assert "10 policies" in headend("check", saved).stdout
    assert "9 removed" in agent.cli("reload", "--discard").stdout
