"""Manners, the commands for scripts, and the control API."""

import json
import os
import pty
import re
import shutil
import socket
import subprocess
import unicodedata
import urllib.error
import urllib.request
import xml.etree.ElementTree as ElementTree

import pytest

import wire
from lab import BINARY, eventually, headend

HOSTILE = b"evil\x1b[2J\n\"<&>\\\xff\xc2\x9b"


def commands(*words):
    yield words
    listed = headend(*words, "--help").stdout.partition("Subcommands:\n")[2].split("\n\n")[0]
    for name in re.findall(r"^  (\S+)", listed, re.MULTILINE):
        yield from commands(*words, name)


def test_every_command_has_help_with_examples():
    found = list(commands())
    assert ("show", "policy") in found and ("wait", "session") in found
    for words in found:
        text = headend(*words, "--help").stdout
        assert "Examples:\n  " in text, words
        assert max(map(len, text.splitlines())) <= 100, words
    assert re.fullmatch(r"headend \d+\.\d+\.\d+\n", headend("--version").stdout)


@pytest.mark.parametrize("words, complaint", [
    ("", "no command given"),
    ("shwo policy", 'did you mean "show"?'),
    ("show polcy", 'did you mean "policy"?'),
    ("show", "needs one of session, bgp, policy"),
    ("show policy --colour 1", 'did you mean "--color"?'),
    ("show policy --color red", '"red" is not a whole number'),
    ("show policy --state dwon", 'did you mean "down"?'),
    ("fail link p2", "takes 2 names"),
    ("fail ndoe p2", 'did you mean "node"?'),
    ("run", "give a PCE"),
    ("run --pce 192.0.2.300", "is not an address"),
    ("run --pce 127.0.0.1 --dialect polla", 'did you mean "pola"?'),
])
def test_bad_usage(words, complaint):
    done = headend(*words.split(), status=2)
    assert complaint in done.stderr and done.stdout == ""


def test_with_no_agent_show_says_how_to_start_one(lab):
    done = headend("show", "policy", env={"HEADEND_SOCKET": str(lab.folder / "s")}, status=1)
    assert "no agent is running" in done.stderr and "headend run" in done.stderr


def test_empty_states_and_mistyped_names(lab):
    agent, _ = lab.session()
    assert "No policies yet" in headend("show", "policy", "--socket", agent.socket).stdout
    assert "No findings" in agent.cli("show", "findings", "--check").stdout
    assert 'did you mean "pe4"?' in agent.cli("fail", "node", "pe44", status=1).stderr
    assert "no link between" in agent.cli("fail", "link", "pe1", "pe4", status=1).stderr
    assert "no SID 16777" in agent.cli("fail", "sid", 16777, status=1).stderr
    assert "expected 127.0.0.1" in agent.cli("fail", "session", "pce9", status=1).stderr
    agent.cli("fail", "link", "pe1", "p2")
    agent.cli("fail", "link", "p2", "pe4")
    states = {sid["sid"]: sid["state"] for sid in agent.show("sid")}
    assert (states[16002], states[24012], states[16004]) == ("unreachable", "link-down", "usable")


def test_filters_and_width(lab):
    agent, pce = lab.session()
    pce.ask(wire.initiate(1, "n" * 200, 2, [16999]))
    pce.ask(wire.initiate(2, "six", 1, ["fcbb:bb00:2:3:2:3:2:3"] * 9, source="2001:db8::1",
                          endpoint="2001:db8:aaaa:bbbb:cccc:dddd:eeee:4"))
    for words, colors in [("", [1, 2]), ("--color 2 --endpoint 192.0.2.4", [2]),
                          ("--state up", [1]), ("--name six", [1]), ("--color 3", [])]:
        assert [p["color"] for p in agent.show("policy", *words.split())] == colors
    for words in ("policy", "policy --detail", "sid", "session --messages"):
        shown = agent.cli("show", *words.split(), env={"HEADEND_COLUMNS": "100"}).stdout
        assert max(map(len, shown.splitlines())) <= 100, words


def test_a_tables_columns_line_up_whatever_the_script(lab):
    names = ["cafe\u0301s", "\u6771\u4eac", "plain", "\u6771" * 60]
    agent = lab.agent(config="policies:\n" + "".join(
        f"  - {{color: {color}, endpoint: 192.0.2.4, name: {name}}}\n"
        for color, name in enumerate(names, 1)))

    def states_begin_at(**environment):
        rows = agent.cli("show", "policy", env=environment).stdout.splitlines()
        return {sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) == "W")
                    for c in row[:row.index(" down ")]) for row in rows if " down " in row}
    assert states_begin_at(LC_ALL="C") == {len("COLOR  192.0.2.4  ") + 120 + 1}
    [narrow] = states_begin_at(HEADEND_COLUMNS="80")
    assert narrow < 80


def test_color_only_on_a_terminal(lab):
    agent, _ = lab.session()

    def on_terminal(**environment):
        master, slave = pty.openpty()
        subprocess.run([BINARY, "show", "session", "--socket", agent.socket], stdout=slave,
                       env={"TERM": "xterm", **environment}, check=True, timeout=30)
        os.close(slave)
        with open(master, "rb", buffering=0) as screen:
            return screen.read(4096)

    assert b"\x1b[32mup" in on_terminal()
    assert b"\x1b" not in on_terminal(NO_COLOR="1")
    assert "\x1b" not in agent.cli("show", "session").stdout


def test_a_closed_pipe_is_quiet(lab):
    agent, _ = lab.session()
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([BINARY, "show", "sid", "--socket", agent.socket], stdout=writer,
                          stderr=subprocess.PIPE, timeout=30)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_peers_text_stays_text(lab):
    agent, pce = lab.session()
    pce.ask(wire.initiate(1, HOSTILE))
    assert pce.ask(wire.initiate(2, HOSTILE, 2)).error == (23, 1)
    eventually(lambda: "is in use" in agent.log())
    assert agent.show("policy")[0]["name"] == HOSTILE.decode(errors="replace")
    for text in [agent.log()] + [agent.cli("show", *words.split()).stdout for words in (
            "policy", "policy --detail", "policy --json", "session --messages", "findings")]:
        assert "evil" in text and not re.search('[\x1b\x9b]|^"<', text, re.MULTILINE)
    suite = ElementTree.fromstring(agent.cli("show", "findings", "--junit", "--check",
                                             status=1).stdout)
    assert any('"<&>' in failure.get("message") for failure in suite.iter("failure"))


def test_findings_are_counted_and_the_pces_errors_are_in_words(lab):
    agent, pce = lab.session(pce_open=wire.pce_open(sr_policy=False))
    first = wire.initiate(1, "a", 1)
    pce.send(first + wire.message(wire.PCERR, wire.obj(13, bytes([0, 0, 6, 9]))))
    pce.send(wire.initiate(2, "b", 2))
    pce.receive(), pce.receive()
    [finding] = agent.show("findings")
    assert finding.items() >= {"pce": "127.0.0.1", "rule": "RFC 9862 section 5.1", "count": 2,
                               "action": "accepted", "message": first.hex()}.items()
    assert "PCErr 6/9 (ERO missing)" in agent.cli("show", "session").stdout


def test_wait_and_watch(lab):
    waiter = lab.spawn("--socket", lab.folder / "s", "wait", "policy", "--color", 100)
    agent, pce = lab.session()
    watcher = lab.spawn("--socket", agent.socket, "watch", "--json")
    assert "no such policy" in agent.cli("wait", "policy", "--timeout", 0.05, status=1).stderr
    os.set_blocking(watcher.stdout.fileno(), False)
    eventually(lambda: agent.cli("reload") and watcher.stdout.readline())
    os.set_blocking(watcher.stdout.fileno(), True)

    pce.ask(wire.initiate(1, "gold"))
    assert waiter.wait(30) == 0
    agent.cli("fail", "node", "p2")
    assert "p2, which has failed" in agent.cli("wait", "policy", "--timeout", 0, status=1).stderr
    history = agent.show("policy", "--detail")[0]["history"]
    agent.stop()
    events = [event for event in map(json.loads, watcher.stdout) if event.get("color") == 100]
    assert [(e["event"], e.get("state")) for e in events] == [
        ("path_added", None), ("policy_state", "up"), ("path_invalid", None),
        ("policy_state", "down")]
    assert [e["text"] for e in history] == [e["text"] for e in events]
    assert watcher.wait(30) == 0


def curl(agent, path, *words):
    done = subprocess.run(["curl", "-sS", "-w", "%{http_code}", "--unix-socket", agent.socket,
                           "http://localhost" + path, *words], capture_output=True, text=True,
                          timeout=30, check=True)
    return int(done.stdout[-3:]), json.loads(done.stdout[:-3])


def test_curl_can_do_what_the_cli_does(lab):
    agent, pce = lab.session()
    pce.ask(wire.initiate(1, "gold"))
    assert curl(agent, "/v1/fail", "-d", "node=p2")[1]["policies"]["down"] == 1
    assert curl(agent, "/v1/policies?color=100")[1]["policies"][0]["state"] == "down"
    assert curl(agent, "/v1/restore?all", "-X", "POST")[0] == 200
    assert curl(agent, "/v1/wait/policy?state=up") == (
        200, {"met": True, "reason": None, "waiting_for": []})
    assert [curl(agent, path)[0] for path in ("/v1/fail", "/v2", "/v1/policies?color=x",
                                              "/v1/policies?colour=1")] == [405, 404, 400, 400]
    assert curl(agent, "/v1/reload", "-d", "x" * 70000)[0] == 413
    assert curl(agent, "/v1/sids?" + "x" * 9000)[0] == 431


def test_stalled_clients_lock_nobody_out(lab):
    agent, pce = lab.session()
    pce.send(b"".join(wire.initiate(n, f"p{n}", n) for n in range(1, 3001)))
    pce.drain()
    clients = [socket.socket(socket.AF_UNIX) for _ in range(300)]
    for number, client in enumerate(clients):
        client.connect(str(agent.socket))
        client.sendall(b"GET /v1/policies?detail HTTP/1.1\r\n" + (b"\r\n" if number < 5 else b""))
    assert pce.ask(wire.delete(1, 1)).removed
    assert len(agent.show("policy")) == 2999
    for client in clients:
        client.close()


def test_metrics_over_tcp_are_valid_and_read_only(lab):
    agent, pce = lab.session("metrics: 0")
    pce.ask(wire.initiate(1, "gold"))
    base = eventually(lambda: re.search(r"http://127\.0\.0\.1:\d+", agent.log()))[0]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    text = direct.open(base + "/metrics", timeout=30).read().decode()
    assert 'headend_policies{state="up"} 1\n' in text
    assert 'headend_sessions_up{pce="127.0.0.1"} 1\n' in text
    with pytest.raises(urllib.error.HTTPError, match="404"):
        direct.open(base + "/v1/fail?node=p2", data=b"", timeout=30)
    # Debian's package of promtool starts a server, so only CI installs it.
    if not shutil.which("promtool"):
        pytest.skip("promtool is not installed")
    subprocess.run(["promtool", "check", "metrics"], input=text, text=True, check=True, timeout=60)
