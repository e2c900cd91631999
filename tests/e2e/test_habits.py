"""What a network engineer types from habit, and what scripts may rely on."""

import fcntl
import json
import os
import pty
import re
import struct
import subprocess
import termios

import pytest

import wire
from lab import BINARY, SIDS, eventually, free_port, headend

GOLD = """
policies:
  - color: 100
    endpoint: 192.0.2.4
    name: gold
    candidate-paths:
      - {name: fast, preference: 200, segments: [16002, 24024]}
      - {name: spare, preference: 50, segments: [16003, 16004]}
  - {color: 200, endpoint: 192.0.2.4, name: short, candidate-paths: {segments: [16002]}}
  - {color: 300, endpoint: 192.0.2.3, name: other, candidate-paths: {segments: [16003]}}
"""


@pytest.fixture
def agent(lab):
    return lab.agent("--sid-table", SIDS, "--name", "pe1", "--verify", "always", config=GOLD)


def test_short_forms_mean_the_long_ones(agent):
    for short, full in [
        ("sh pol", "show policy"), ("show policies", "show policy"), ("SH SIDS", "show sid"),
        ("show policy gold", "show policy --name gold"),
        ("show policy detail", "show policy --detail"),
        ("sh pol gold det", "show policy --name gold --detail"),
        ("sh pol --end pe4 --col=100", "show policy --endpoint 192.0.2.4 --color 100"),
        ("trace --name gold", "trace --color 100 --endpoint 192.0.2.4"),
        ("tr gold", "trace --color 100 --endpoint pe4"), ("trace pe4", "trace 192.0.2.4"),
        ("sh top gold", "show topology --color 100 --endpoint 192.0.2.4"),
        ("sh run", "show config"), ("help show", "show --help"),
        ("?", "--help"), ("sh pol ?", "show policy --help"),
    ]:
        said = {re.sub(r"\d+:\d+:[\d.]+", "", agent.cli(*line.split()).stdout)
                for line in (short, full)}
        assert len(said) == 1, short
    assert [policy["color"] for policy in agent.show("policy", "--endpoint", "pe4")] == [100, 200]
    assert [(sid["sid"], sid["node"]) for sid in agent.show("sid", 16002)] == [(16002, "p2")]
    assert {sid["node"] for sid in agent.show("sid", "pe4")} == {"pe4"}


def test_what_names_nothing_or_too_much_is_refused(agent):
    for words, status, complaint in [
        ("s pol", 2, '"s" could be show or set'), ("help shwo", 2, 'did you mean "show"?'),
        ("show policy --endpoint pe44", 2, 'did you mean "pe4"?'),
        ("trace --name glod", 1, 'did you mean "gold"?'), ("show sid 16777", 1, "no SID 16777"),
        ("trace 192.0.2.300", 2, "is not an IPv4 or IPv6 address"),
    ]:
        assert complaint in agent.cli(*words.split(), status=status).stderr, words
    assert "--socket PATH" in headend("wait", "path", "--help").stdout


@pytest.mark.parametrize("text", [
    "metric: 9189", "endpoint: pe4", "headends: [pe1]",
    "policies: {color: 1, endpoint: 192.0.2.4, candidate-paths: {dynamic: {exclude-all: 1}}}",
    "policies: {color: 1, endpoint: 192.0.2.4, candidate-paths: {dynamic: {include: [1]}}}",
])
def test_no_hint_offers_a_key_with_another_meaning(lab, text):
    complaint = headend("run", "-c", lab.write("c.yaml", text), status=2).stderr
    assert "unknown key" in complaint and "did you mean" not in complaint


def on_terminal(columns, *words):
    master, slave = pty.openpty()
    fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", 24, columns, 0, 0))
    subprocess.run([BINARY, *map(str, words)], stdout=slave, env={"NO_COLOR": "1"}, check=True,
                   timeout=30)
    os.close(slave)
    with open(master, "rb", buffering=0) as screen:
        return screen.read(4096).decode().splitlines()


def test_lines_fit_the_terminal_and_are_whole_in_a_pipe(lab):
    agent, pce = lab.session()
    name = "a-long-name-" * 10
    pce.ask(wire.initiate(1, name, 2, [16999]))
    rows = agent.cli("show", "policy").stdout.splitlines()
    assert len(rows) == 2 and name in rows[1] and rows[1].endswith("is not known at pe1")
    for columns in (70, 160):
        widest = max(map(len, on_terminal(columns, "show", "policy", "--socket", agent.socket)))
        assert columns - 20 < widest <= columns


def test_completion_offers_the_agents_names_as_text(lab):
    agent, pce = lab.session(GOLD)
    pce.ask(wire.initiate(1, "g$(touch oops)", 7, [16004]))
    script = lab.write("completion", headend("generate", "bash-completion").stdout)

    def complete(line):
        words = [BINARY, "--socket", agent.socket, *line.split(" ")]
        return subprocess.check_output(
            ["bash", "-c", f'source {script}; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1));'
             '_headend "$1"; printf "%s\\n" "${COMPREPLY[@]}"', "bash", *map(str, words)],
            text=True, cwd=lab.folder, timeout=30).splitlines()

    assert complete("sh pol g") == [r"g\$\(touch\ oops\)", "gold"]
    assert complete("fail link pe1 p") == ["p2", "p3", "pe1", "pe4"]
    assert complete("trace --endpoint pe") == ["pe1", "pe4"]
    assert complete("wait path --name gold-") == ["gold-fast", "gold-spare"]
    assert complete("clear session ") == ["127.0.0.1"]
    assert not (lab.folder / "oops").exists()


def test_wait_path_looks_at_the_path_and_not_its_policy(agent):
    def wait(name, state, status=0):
        return agent.cli("wait", "path", "--name", name, "--state", state, "--timeout", 0,
                         status=status).stderr

    wait("gold-fast", "active")
    wait("spare", "valid")
    assert "is valid" in wait("gold-spare", "active", status=1)
    agent.cli("fail", "link", "p2", "pe4")
    assert "gold-fast is invalid: hop 2" in wait("gold-fast", "active", status=1)
    wait("gold-fast", "invalid")
    assert "no such path" in wait("gold", "invalid", status=1)
    wait("silver", "absent")


def test_a_strict_trace_needs_a_policy_to_the_end(agent):
    agent.cli("trace", "gold", "--strict")
    for words, complaint in [("short", "left the last stretch"), ("192.0.2.2", "no policy"),
                             ("--color 9 --endpoint pe4", "no policy")]:
        agent.cli("trace", *words.split())
        assert complaint in agent.cli("trace", *words.split(), "--strict", status=1).stderr


def test_findings_do_not_pass_without_a_session(lab):
    agent = lab.agent("--pce", f"127.0.0.1:{free_port()}")
    assert "no session has come up" in agent.cli("show", "findings", "--check", status=1).stdout
    assert "<failure" in agent.cli("show", "findings", "--check", "--junit", status=1).stdout
    agent.cli("show", "findings", "--check", "--json", status=1)
    agent.cli("show", "findings")


def test_clear_session_closes_and_comes_back_and_the_ladder_shows_it(lab):
    listener = lab.pce()
    agent = lab.agent("--pce", listener.address)
    first = listener.accept()
    assert "cleared 1 session" in agent.cli("clear", "session", "127.0.0.1").stdout
    assert first.receive().kind == wire.CLOSE
    listener.accept()
    agent.cli("wait", "session")
    rungs = [line.split("|")[1] for line in
             agent.cli("show", "session", "--messages").stdout.splitlines() if "|" in line]
    assert rungs[0] == "----- Open ----->" and "<---- Open ------" in rungs
    assert "----- Close ---->" in rungs
    agent.cli("fail", "session", "127.0.0.1")
    assert "held down" in agent.cli("clear", "session", status=1).stderr


def test_a_fleet_has_its_times_in_the_summary_and_the_metrics(lab):
    _, pce = lab.computing_pce(SIDS)
    agent = lab.agent("--sid-table", SIDS, "--pce", pce,
                      config="fleet: {nodes: all}")
    agent.cli("wait", "session")
    eventually(lambda: ", of 4 sessions" in agent.cli("show", "session").stdout)
    metrics = subprocess.check_output(
        ["curl", "-s", "--unix-socket", agent.socket, "http://localhost/metrics"], text=True)
    samples = dict(line.split() for line in metrics.splitlines() if not line.startswith("#"))
    assert float(samples['headend_synchronization_max_seconds{pce="127.0.0.1"}']) == max(
        session["sync_seconds"] for session in agent.show("session"))
    assert samples['headend_reactions_total{pce="127.0.0.1"}'] == "0"


def test_a_host_name_is_looked_up_at_each_attempt(lab):
    """In namespaces of its own, with no network but loopback, and a file for the names."""
    if subprocess.run(["unshare", "-rmn", "mount", "--bind", "/dev/null", "/etc/hosts"]).returncode:
        pytest.skip("this needs namespaces")
    script = f"""set -e
        trap 'kill $(jobs -p)' EXIT
        ip link set lo up; : >hosts; mount --bind hosts /etc/hosts
        {BINARY} pce --compute --listen 127.0.0.7:4189 --learn-on 127.0.0.7:1790 >&2 &
        {BINARY} run --pce pce.lab --announce pce.lab:1790 --topology-wait 0 --name pe1 \\
            --sid-table {SIDS} &
        for _ in {{1..300}}; do
            {BINARY} show session --json | grep -q '"last_error":"' && break; sleep 0.1
        done
        {BINARY} wait session --timeout 0 2>&1 || true
        printf '127.0.0.6 pce.lab\\n127.0.0.7 pce.lab\\n' >hosts
        {BINARY} wait session pce.lab; {BINARY} wait bgp pce.lab; {BINARY} show session --json"""
    complaint, reply = subprocess.check_output(
        ["unshare", "-rmn", "bash", "-c", script], cwd=lab.folder, text=True, timeout=90,
        env={**os.environ, "HEADEND_SOCKET": str(lab.folder / "s"),
             "RESOLV_MULTI": "on"}).split("\n", 1)
    assert "cannot look up pce.lab" in complaint
    session = json.loads(reply)["sessions"][0]
    assert (session["host"], session["address"]) == ("pce.lab", "127.0.0.7")
