"""A reload: what it says, and that it costs no session and no policy."""

import collections
import concurrent.futures
import contextlib
import json
import os
import resource
import signal
import time

import pytest

import wire
from lab import SIDS, eventually
from memory import large, leave_room, seeming_cgroup


def policies(colors, label=16002):
    return "policies:\n" + "".join(
        f"- {{color: {color}, endpoint: 192.0.2.4, candidate-paths: {{segments: {label}}}}}\n"
        for color in colors)


def status(agent):
    return json.loads(agent.cli("restore", "all", "--json").stdout)


def test_a_reload_says_what_changed(lab):
    def write(metric, nodes, pces, rest):
        lab.write("sids.yaml", f"nodes: [{{name: a}}, {{name: b}}, {{name: c}}{nodes}]\n"
                  f"links: [{{ends: [a, b], metric: {metric}}}, {{ends: [b, c]}}]")
        return lab.write("headend.yaml", f"sid-table: sids.yaml\npces: [{pces}]\n{rest}")
    one, two = (f"{{name: {name}, address: '{lab.pce().address}'" for name in ("one", "two"))
    agent = lab.agent("-c", write(10, "", one + "}", policies([1, 2, 3, 4])))
    assert agent.cli("reload").stdout.splitlines()[1] == (
        "no policy, PCE, headend, node or link changed")

    write(20, ", {name: d}", f"{one}, precedence: 5}}, {two}}}",
          policies([5, 6, 7, 1]) + policies([2], 16003).removeprefix("policies:\n"))
    reply = json.loads(agent.cli("reload", "--json").stdout)
    summary = ("policies: 3 added, 2 removed, 1 changed; PCEs: 1 added, 1 changed; "
               "SID table: 1 node, 1 link changed")
    assert reply["done"] == "reloaded"
    assert reply["changes"] == {
        "summary": summary, "nodes": 1, "links": 1, "routes": False, "metrics_address": False,
        "policies": {"added": 3, "removed": 2, "changed": 1},
        "pces": {"added": 1, "removed": 0, "changed": 1},
        "bgp_peers": {"added": 0, "removed": 0, "changed": 0},
        "headends": {"added": 0, "removed": 0, "changed": 0}}
    eventually(lambda: summary in agent.log())


def test_an_unclosed_quote_costs_no_policy_and_no_session(lab):
    agent, link = lab.session(policies([1]))
    lab.write("headend.yaml", 'headend:\n  speaker-id: "gold\n' + policies([1]))
    assert "a quote opens" in agent.cli("reload", status=2).stderr
    assert link.drain() == []
    assert agent.show("policy")[0]["state"] == "up"


@pytest.mark.parametrize("is_named", [True, False], ids=["by hand", "by a PCE at its address"])
def test_a_pce_that_gets_another_name_keeps_its_session_and_paths(lab, is_named):
    pce, other = lab.pce(), lab.pce()
    agent = lab.agent(config=f"pces: ['{pce.address}']")
    link = pce.accept()
    plsp_id = link.ask(wire.initiate(1, "gold")).plsp_id
    lab.write("headend.yaml", f"pces: {{address: '{pce.address}', name: east}}" if is_named
              else f"pces: ['{pce.address}', '{other.address}']")
    assert "1 changed" in agent.cli("reload").stdout
    assert link.drain() == []
    assert agent.show("session")[0]["name"] == ("east" if is_named else pce.address)
    assert link.ask(wire.delete(2, plsp_id)).removed


def own(paths, name="own", color=100):
    return f"- {{color: {color}, endpoint: 192.0.2.4, name: {name}, candidate-paths: [{paths}]}}\n"


def among_a_pces_paths(lab, config):
    """They have names that the config could give, and its discriminator 9 in two colors."""
    agent, link = lab.session("policies:\n" + config)
    names = ["own-b", "new-a", "own-101"]
    link.send(b"".join(wire.initiate(1, name, color=1 + n) for n, name in enumerate(names)))
    for color in (100, 200):
        link.send(wire.initiate(1, f"twin{color}", color, preference=9, origin=30, originator=0))
    assert {message.kind for message in link.drain()} == {wire.PCRPT}
    return agent, link


PATH_A, PATH_B = "{name: a, segments: 16004}", "{name: b, preference: 5, segments: 16004}"
NAME_TAKEN, ID_TAKEN = "a PCE has created a path of that name", "with its identifier"


@pytest.mark.parametrize("before, after, cause", [
    (own(PATH_A), own(PATH_B), NAME_TAKEN),
    (own(PATH_A), own("{name: b, segments: 16003}"), NAME_TAKEN),
    (own(PATH_A), own(PATH_A, name="new"), NAME_TAKEN),
    (own(PATH_A), own("{name: a, discriminator: 9, segments: 16004}"), ID_TAKEN),
    (own("{segments: 16004}"), own("{dynamic: true}, {segments: 16004}"), NAME_TAKEN),
    (own(PATH_A), own(PATH_B, color=300), NAME_TAKEN),
    (own(PATH_A), own("{name: b, segments: 16003}", color=300), NAME_TAKEN),
    (own(PATH_A), own("{name: b, segments: 16003}, {name: c, dynamic: true}"), NAME_TAKEN),
    (own(PATH_A), own(PATH_B + ", {name: c, segments: 16004, shutdown: true}"), NAME_TAKEN),
    (own(PATH_A), own("{name: a, preference: 9, segments: 16003}", color=200), ID_TAKEN),
    (own(PATH_A), own("{name: b, segments: 16004}, {name: c, preference: 5, segments: 16004}"),
     NAME_TAKEN)],
    ids=["renamed", "renamed and edited", "policy renamed", "discriminator", "renumbered",
         "recolored and renamed", "all changed", "with a new spare", "with a shut twin",
         "recolored and edited", "with a lesser twin"])
def test_a_path_is_not_given_up_for_one_that_a_pce_is_in_the_way_of(lab, before, after, cause):
    agent, link = among_a_pces_paths(lab, before)
    policies_before = agent.show("policy")
    lab.write("headend.yaml", "policies:\n" + after)
    error = " ".join(agent.cli("reload", status=2).stderr.split())
    assert "would lose path own-" in error and cause in error
    assert link.drain() == [] and agent.show("policy") == policies_before


DYNAMIC_A, DYNAMIC_B = "{name: a, dynamic: true}", "{name: b, preference: 5, dynamic: true}"


@pytest.mark.parametrize("first, last", [
    (DYNAMIC_A, own(f"{DYNAMIC_A}, {DYNAMIC_B}", name="new")),
    (DYNAMIC_A, own("{name: a, discriminator: 9, dynamic: true}, " + DYNAMIC_B)),
    (PATH_A, own("{name: b, segments: 16004}, {name: a, preference: 5, dynamic: true}")),
    (DYNAMIC_A, own("{name: b, preference: 200, dynamic: true}")),
    ("{name: a, preference: 5, discriminator: 1, dynamic: true}",
     own("{name: a, preference: 5, discriminator: 9, dynamic: true}"))],
    ids=["policy renamed", "discriminator", "names swapped", "takes its name", "takes its role"])
def test_a_path_that_is_left_out_already_excuses_no_other(lab, first, last):
    agent, link = among_a_pces_paths(lab, own(first))
    lab.write("headend.yaml", "policies:\n" + own(f"{first}, {DYNAMIC_B}"))
    assert "own-b is left out" in agent.cli("reload").stdout
    lab.write("headend.yaml", "policies:\n" + last)
    assert "would lose path own-a" in " ".join(agent.cli("reload", status=2).stderr.split())
    assert link.drain() == []


@pytest.mark.parametrize("steps", [
    [own("{name: c, segments: 16004}, " + PATH_B)],
    [own("{name: a, segments: 16003}, {name: b, preference: 5, dynamic: true}")],
    [own(PATH_A + ", {name: z, preference: 9, segments: 16004}", name=name)
     for name in ("own", "other")],
    [own(f"{PATH_A}, {PATH_B}"), own(PATH_B)],
    [own(f"{PATH_A}, {PATH_B}"), own(f"{PATH_A}, {DYNAMIC_B}")],
    [own("{name: a, segments: 16003}") + own(PATH_A, name="new", color=300)],
    [own(f"{PATH_A}, {PATH_B}".replace("}", more)) for more in ("}", ", shutdown: true}")]],
    ids=["another is renamed", "another is edited", "its policy is renamed", "another is removed",
         "it is edited", "another policy is edited", "both are shut down"])
def test_a_path_that_replaces_none_is_only_left_out(lab, steps):
    agent, _ = among_a_pces_paths(lab, own(PATH_A))
    for config in steps:
        lab.write("headend.yaml", "policies:\n" + config)
        assert "is left out" in agent.cli("reload").stdout


def test_a_path_is_not_given_up_for_one_that_has_no_room(lab):
    def config(paths):
        return "limits: {paths-per-policy: 2}\npolicies:\n" + own(paths)
    agent, link = lab.session(config(PATH_A))
    namesake = link.ask(wire.initiate(1, "own-b", color=7)).plsp_id
    lab.write("headend.yaml", config(f"{PATH_A}, {DYNAMIC_B}"))
    assert "own-b is left out" in agent.cli("reload").stdout
    link.send(wire.initiate(2, "filler", 100, preference=2) + wire.delete(3, namesake))
    link.drain()
    lab.write("headend.yaml",
              config("{name: b, segments: 16004}, {name: spare, preference: 7, dynamic: true}"))
    assert "paths-per-policy" in agent.cli("reload", status=2).stderr
    assert link.drain() == []


class SlowFile:
    """Puts a pipe in a file's place, so that a reload reads until finish() is called."""

    def __init__(self, path):
        path.unlink()
        os.mkfifo(path)
        self.path, self.descriptor = path, os.open(path, os.O_RDWR)

    def await_reader(self, agent):
        def is_open():
            folder = f"/proc/{agent.process.pid}/fd"
            # Another descriptor may be closed between the listing and the look at it.
            with contextlib.suppress(FileNotFoundError):
                return any(os.readlink(f"{folder}/{n}") == str(self.path)
                           for n in os.listdir(folder))
        eventually(is_open)
        self.path.unlink()

    def finish(self, text):
        os.write(self.descriptor, text.encode())
        os.close(self.descriptor)


def test_sessions_and_commands_are_served_while_the_files_are_read(lab):
    agent, link = lab.session(policies([1]))
    file = SlowFile(lab.folder / "headend.yaml")
    first = lab.spawn("--socket", agent.socket, "reload")
    try:
        file.await_reader(agent)
        assert link.drain() == []
        assert [policy["color"] for policy in agent.show("policy")] == [1]
        # These overlap with the first, and must see the file as it is now.
        lab.write("headend.yaml", policies([1, 2, 3]))
        agent.process.send_signal(signal.SIGHUP)
        others = [lab.spawn("--socket", agent.socket, "reload") for _ in range(3)]
    finally:
        file.finish(policies([1, 2]))
    assert [process.wait() for process in [first, *others]] == [0] * 4
    assert first.stdout.read().endswith("\npolicies: 1 added\n")
    assert [policy["color"] for policy in agent.show("policy")] == [1, 2, 3]
    assert [message.kind for message in link.drain()] == [wire.PCRPT] * 2


@large
def test_keepalives_flow_during_a_reload_of_many_policies(lab):
    pce = lab.pce()
    head = f"pces: {{address: '{pce.address}', keepalive: 1}}\n"
    agent = lab.agent(config=head)
    link = pce.accept()
    file = SlowFile(lab.folder / "headend.yaml")
    reload = lab.spawn("--socket", agent.socket, "reload")
    try:
        file.await_reader(agent)
        assert [link.receive(keepalives=True).kind for _ in range(3)] == [wire.KEEPALIVE] * 3
    finally:
        file.finish(head + policies(range(1, 100001)))
    assert len({link.receive().plsp_id for _ in range(100000)}) == 100000
    assert reload.wait() == 0


def owe_many_removals(lab, keepalive, dead):
    """A session whose PCE has far more reports to read than the sockets hold."""
    pce = lab.pce()
    agent = lab.agent("--pce", pce.address, config=policies(["1-100000"]))
    link = pce.connection()
    link.receive()
    link.send(wire.pce_open(keepalive, dead) + wire.message(wire.KEEPALIVE))
    read_reports(link, 100001)
    lab.write("headend.yaml", "policies: []")
    reload = lab.spawn("--socket", agent.socket, "reload")
    while reload.poll() is None:
        link.send(wire.message(wire.KEEPALIVE))
        time.sleep(0.1)
    assert reload.returncode == 0
    return agent, link


def read_reports(link, count):
    for number in range(count):
        if number % 1000 == 0:
            link.send(wire.message(wire.KEEPALIVE))
        assert link.receive().kind == wire.PCRPT


@large
@pytest.mark.parametrize("keepalive, each_time", [(1, 300), (1, 0), (3, 300)])
def test_a_pce_that_is_still_reading_many_removals_is_not_dead(lab, keepalive, each_time):
    """For longer than its dead timer, its Keepalives wait unread and our socket takes nothing."""
    _, link = owe_many_removals(lab, keepalive, dead=4)
    times = 9 // keepalive
    for _ in range(times):
        link.send(wire.message(wire.KEEPALIVE))
        time.sleep(keepalive)
        read_reports(link, each_time)
    read_reports(link, 100000 - times * each_time)
    assert link.drain() == []


@large
def test_a_slow_pce_whose_requests_fill_the_socket_is_not_dead(lab):
    _, link = owe_many_removals(lab, keepalive=1, dead=4)
    count = 20000
    with concurrent.futures.ThreadPoolExecutor() as pool:
        sending = pool.submit(link.send, wire.delete(7, 0xFFFF0) * count)
        time.sleep(7)
        kinds = collections.Counter(link.receive().kind for _ in range(100000 + count))
        sending.result()
    assert kinds == {wire.PCRPT: 100000, wire.PCERR: count}


@large
def test_a_pce_that_falls_silent_with_many_removals_to_read_is_dead(lab):
    agent, link = owe_many_removals(lab, keepalive=1, dead=4)
    link.send(wire.message(wire.KEEPALIVE))
    assert "the dead timer expired: nothing from the PCE for 4 s" in agent.last_error()


@large
def test_a_fleet_is_reloaded_among_other_commands(lab):
    def config(name, count, colors):
        return (f"sid-table: {SIDS}\nheadend: {{name: {name}}}\nfleet: {{count: {count}}}\n"
                + policies(range(1, colors + 1)))
    agent = lab.agent(config=config("pe1", 2000, 10))
    for name, count, colors in [("pe1", 3000, 20), ("pe4", 2000, 20), ("pe4", 500, 5)]:
        lab.write("headend.yaml", config(name, count, colors))
        reload = lab.spawn("--socket", agent.socket, "reload", "--json")
        while reload.poll() is None:
            agent.cli("fail", "node", "p3")
            assert status(agent)["headends"] > 0
            agent.cli("show", "fib", "--json", "--color", "1")
        reply = json.loads(reload.stdout.read())
        assert (reply["headends"], reply["paths"]["total"]) == (count, count * colors)
    assert reply["changes"]["headends"] == {"added": 0, "removed": 1500, "changed": 0}
    assert status(agent)["policies"]["up"] == 2500


def test_a_reload_of_deep_nesting_in_little_memory_costs_no_session(lab):
    agent, link = lab.session(policies([1]))
    lab.write("headend.yaml", "[a," * ((4 << 20) // 3))
    leave_room(agent.process, 60)
    assert "nested more than 32" in agent.cli("reload", status=2).stderr
    assert link.drain() == []


@pytest.mark.parametrize("room, text", [
    (0, policies([1, 2])), (20, policies(range(1, 100001))),
    (60, "fleet: {count: 500}\n" + policies(range(1, 2001)))], ids=["start", "read", "apply"])
@large
def test_a_reload_without_memory_changes_nothing(lab, room, text):
    agent, link = lab.session(policies([1]))
    lab.write("headend.yaml", text)
    leave_room(agent.process, room)
    assert "memory" in agent.cli("reload", status=1).stderr
    assert link.drain() == []
    assert [policy["state"] for policy in agent.show("policy")] == ["up"]
    leave_room(agent.process, 100)
    lab.write("headend.yaml", policies([1, 2]))
    assert "1 added" in agent.cli("reload").stdout


@pytest.mark.parametrize("text", [policies(range(1, 100001)), policies(["1-100000"])],
                         ids=["read", "apply"])
def test_a_reload_that_would_fill_the_cgroup_changes_nothing(lab, text):
    pce = lab.pce()
    agent = lab.agent("--pce", pce.address, config=policies([1]),
                      launcher=seeming_cgroup(lab.folder / "cgroup", 60))
    link = pce.accept()
    before = resource.prlimit(agent.process.pid, resource.RLIMIT_DATA)
    lab.write("headend.yaml", text)
    assert "memory" in agent.cli("reload", status=1).stderr
    assert link.drain() == []
    assert resource.prlimit(agent.process.pid, resource.RLIMIT_DATA) == before
    lab.write("headend.yaml", policies(range(1, 1001)))
    assert "999 added" in agent.cli("reload").stdout


@large
@pytest.mark.parametrize("path, change", [
    ("{name: a, segments: 16004}", None), ("{name: a, segments: 16004}", ("policies: ", "#")),
    ("{name: a, dynamic: true}", ("name: a", "name: b"))], ids=["unchanged", "removed", "renamed"])
def test_a_reload_with_any_amount_of_memory_is_refused_or_applied(lab, path, change):
    """The room grows in steps until the reload fits, so that it runs out at many places."""
    count, pces = 10000, [lab.pce() for _ in range(4)]
    config = (f"pces: {[pce.address for pce in pces]}\n"
              f"policies: {{color: 1-{count}, endpoint: 192.0.2.4, candidate-paths: {path}}}")
    agent = lab.agent(config=config)
    links = [pce.accept(wire.pce_open()) for pce in pces]
    lab.write("headend.yaml", config.replace(*change) if change else config)
    for room in range(8, 200):
        leave_room(agent.process, room)
        reload = lab.spawn("--socket", agent.socket, "reload")
        if reload.wait() == 0:
            break
        assert "memory" in reload.stderr.read()
    assert reload.returncode == 0 and room > 8
    for link in links:
        assert sum(report.removed for report in link.drain()) == (count if change else 0)


@pytest.mark.parametrize("room", [7, 8, 9, 10])
@large
def test_a_live_change_without_memory_changes_nothing(lab, room):
    agent = lab.agent(config=policies(["1-100000"]))
    agent.show("session")
    leave_room(agent.process, room)
    refused = agent.cli("policy", "delete", "--color", "1-100000", "--endpoint", "192.0.2.4",
                        status=1)
    assert "memory" in refused.stderr
    leave_room(agent.process, 100)
    assert status(agent)["policies"]["up"] == 100000


@large
@pytest.mark.parametrize("command", ["fail node p2", "clear session"])
def test_a_command_without_memory_changes_nothing(lab, command):
    agent, link = lab.session(policies([1]))
    leave_room(agent.process, 0)
    assert "memory" in agent.cli(*command.split(), status=1).stderr
    assert link.drain() == []


@large
def test_a_view_without_memory_fails_alone(lab):
    table = lab.write("sids.yaml", "nodes:\n" + "".join(f"- name: n{n}\n" for n in range(100000)))
    pce = lab.pce()
    agent = lab.agent("--pce", pce.address, "--sid-table", table)
    link = pce.accept()
    leave_room(agent.process, 0)
    assert "memory" in agent.cli("show", "topology", "--json", status=1).stderr
    assert link.drain() == []


@large
@pytest.mark.parametrize("command", ["audit --wait 1", "audit"])
def test_an_audit_without_memory_fails_alone(lab, command):
    count, ends = 20000, range(19001, 19201)
    table = lab.write("sids.json", json.dumps({
        "srgb": "16000-99999",
        "nodes": [{"name": f"n{n}", "index": n, "addresses": f"10.0.{n >> 8}.{n & 255}"}
                  for n in range(1, count + 1)],
        "links": [{"ends": [f"n{n}", f"n{n // 2}"]} for n in range(2, count + 1)]}, indent=0))
    pce = lab.pce()
    agent = lab.agent("--pce", pce.address, "--sid-table", table, "--name", "n1", config=(
        f"policies: {{color: 1, endpoint: {[f'n{n}' for n in ends]}, "
        "candidate-paths: {dynamic: true}}"))
    link = pce.accept()
    for plsp_id, end in enumerate(ends, 1):
        assert link.ask(wire.update(1, plsp_id, [16000 + end])).kind == wire.PCRPT
    leave_room(agent.process, 0)
    agent.cli(*command.split(), status=1)
    assert link.drain() == []
    leave_room(agent.process, 1000)
    assert agent.audit()["summary"]["pass"] == len(ends)


@large
@pytest.mark.parametrize("command, more_pces", [
    ("fail node p2", 0), ("policy add --color 2001-2500 --endpoint pe4 --segments 16004", 0),
    ("reload", 2)], ids=["a failure", "more paths", "more sessions"])
def test_a_change_of_a_fleet_is_accepted_only_with_the_memory_for_it(lab, command, more_pces):
    idle = lab.write("idle.yaml", "steps: {wait: forever}")
    ports = [lab.lab_pce("--pccs", 40, "--quiet", idle)[1] for _ in range(4)]

    def config(pces):
        return (f"sid-table: {SIDS}\nheadend: {{name: pe1}}\nverify: always\nfleet: {{count: 40}}\n"
                f"pces: {[f'127.0.0.1:{port}' for port in ports[:pces]]}\n"
                + policies(["1-1000"]))
    agent = lab.agent(config=config(2))
    agent.cli("wait", "session")
    lab.write("headend.yaml", config(2 + more_pces))
    for room in range(8, 400, 2):
        leave_room(agent.process, room)
        if lab.spawn("--socket", agent.socket, *command.split()).wait() == 0:
            break
    assert 8 < room < 398
    agent.cli("wait", "session")
    assert "session down" not in agent.log()


def reload_in_the_least_room(lab, agent, config):
    lab.write("headend.yaml", config)
    for room in range(8, 1000, 12):
        leave_room(agent.process, room)
        reload = lab.spawn("--socket", agent.socket, "reload")
        if reload.wait() == 0:
            break
        assert "memory" in reload.stderr.read()
    assert reload.returncode == 0 and room > 8


def excluding(count, bound):
    addresses = [f"10.9.0.{n + 1}" for n in range(count)]
    return f"{{dynamic: {{bound: {bound}, exclude: {addresses}}}}}"


@large
@pytest.mark.parametrize("before, after", [
    (excluding(40, 25), excluding(40, 26)), ("{dynamic: true}", excluding(60, 25)),
    ("{segments: 16004}", "{segment-lists: [" + ", ".join(["{segments: 16004}"] * 16) + "]}")],
    ids=["constraints change", "constraints come", "lists come"])
def test_a_change_within_paths_is_accepted_only_with_the_memory_for_it(lab, before, after):
    def config(path):
        return ("fleet: {count: 20}\n"
                f"policies: {{color: 1-2000, endpoint: 192.0.2.4, candidate-paths: {path}}}")
    agent = lab.agent(config=config(before))
    reload_in_the_least_room(lab, agent, config(after))
    assert status(agent)["paths"]["total"] == 40000


@large
def test_policies_move_between_headends_only_with_the_memory_for_it(lab):
    def config(first):
        headends = [f"h-{n}" for n in range(first, first + 20)]
        return ("headend: {name: h}\nfleet: {count: 40}\npolicies: {color: 1-10000, endpoint: "
                f"192.0.2.4, headends: {headends}, candidate-paths: {{segments: 16004}}}}")
    agent = lab.agent(config=config(1))
    reload_in_the_least_room(lab, agent, config(21))
    assert status(agent)["paths"]["total"] == 200000


@large
def test_binding_sids_are_reported_to_many_pces_only_with_the_memory_for_it(lab):
    idle = lab.write("idle.yaml", "steps: {wait: forever}")
    pces = [f"127.0.0.1:{lab.lab_pce('--pccs', 4, '--quiet', idle)[1]}" for _ in range(12)]

    def config(pces):
        return json.dumps({"fleet": {"count": 4}, "pces": pces, "policies": [
            {"color": color, "endpoint": "192.0.2.4", "candidate-paths": {"segments": 16004},
             "binding-sid": list(range(100000 + 8 * color, 100008 + 8 * color))}
            for color in range(1, 6001)]})
    agent = lab.agent(config=config(pces[:1]))
    agent.cli("wait", "session")
    reload_in_the_least_room(lab, agent, config(pces))
    agent.cli("wait", "session")
    assert "session down" not in agent.log()
