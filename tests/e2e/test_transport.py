"""Sockets, pipes and the log: what lies between the protocol and the operating system."""

import concurrent.futures
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import threading
import time
import urllib.parse
import urllib.request

import pytest

import wire
from lab import PATIENCE, ROOT, eventually, free_port, headend

STEPS = """
steps:
  - initiate: {name: gold, color: 100, endpoint: 192.0.2.4, segments: [16002, 16004]}
  - wait: forever
"""
TCP_MD5SIG = 14


def burst(count):
    return b"".join(wire.initiate(n, f"p{n}", n) for n in range(1, count + 1))


# Sessions


def md5_pce(lab):
    lab.write("key.txt", "s3cret\n")
    listener = lab.pce()
    address = socket.AF_INET.to_bytes(2, "little") + b"\0\0" + wire.packed("127.0.0.1")
    key = address.ljust(130, b"\0") + (6).to_bytes(2, "little") + bytes(4) + b"s3cret"
    try:
        listener.listener.setsockopt(socket.IPPROTO_TCP, TCP_MD5SIG, key.ljust(216, b"\0"))
    except OSError:
        pytest.skip("this kernel has no TCP MD5")
    return listener, (f"pces: {{address: '{listener.address}', source-port: {free_port()},"
                      " md5-key-file: key.txt, keepalive: 30}")


def await_end(pce):
    """Closes only after the headend has, so that TIME-WAIT would fall to the headend."""
    kinds = []
    try:
        while message := pce.receive():
            kinds.append(message.kind)
    except ConnectionResetError:
        pass
    pce.close()
    return kinds


@pytest.mark.parametrize("how", ["reload", "fail", "malformed", "restart", "kill"])
def test_md5_from_a_fixed_port_reconnects(lab, how):
    listener, config = md5_pce(lab)
    agent = lab.agent(config=config)
    pce = listener.accept()
    if how == "reload":
        lab.write("headend.yaml", config.replace("keepalive: 30", "keepalive: 20"))
        agent.cli("reload")
    elif how == "fail":
        agent.cli("fail", "session", "127.0.0.1")
        agent.cli("restore", "all")
    elif how == "malformed":
        pce.send(b"\x20\x0b\0\1")
    elif how == "restart":
        assert agent.stop() == 0
    else:
        lab.agents.pop().process.kill()
        agent.process.wait()
    assert await_end(pce) == ([] if how in ("fail", "kill") else [wire.CLOSE])
    if how in ("restart", "kill"):
        lab.agent(config=config)
    assert listener.accept().ask(wire.initiate(1, "gold")).state == wire.ACTIVE


def test_a_source_port_that_stays_taken_is_named(lab):
    listener, config = md5_pce(lab)
    lab.agent(config=config)
    listener.accept()
    second = lab.second_agent("-c", lab.folder / "headend.yaml")
    eventually(lambda: re.search(r"source port \d+ is held by another connection",
                                 second.cli("show", "session", "--json").stdout))


@pytest.mark.parametrize("ca, trusted", [("issuer", True), ("sibling", False)])
def test_an_intermediate_ca_is_a_trust_anchor(lab, ca, trusted):
    def certify(name, issuer, extension):
        signer = f"-CA {issuer}.pem -CAkey {issuer}.key" if issuer else ""
        words = ("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
                 f" -subj /CN={name} -keyout {name}.key -out {name}.pem {signer} {extension}")
        subprocess.run(words.split(), cwd=lab.folder, check=True, capture_output=True)

    certify("root", None, "")
    certify("issuer", "root", "")
    certify("sibling", "root", "")
    certify("leaf", "issuer", "-addext subjectAltName=IP:127.0.0.1")
    tls = "tls: {{ca: {}.pem, cert: leaf.pem, key: leaf.key}}".format
    _, port = lab.lab_pce(lab.write("scenario.yaml", tls("issuer") + STEPS))
    agent = lab.agent(config=f"pces: {{address: 127.0.0.1, port: {port}, {tls(ca)}}}")
    if trusted:
        agent.cli("wait", "policy", "--name", "gold")
    else:
        assert "the peer's certificate is refused" in agent.last_error()


def test_a_pause_longer_than_the_dead_timer_costs_no_live_session(lab):
    count, dead = 400, 4
    listener = lab.pce()
    agent = lab.agent("--pce", listener.address,
                      config=f"fleet: {{count: {count}, first-address: 127.1.0.1}}")
    live, done, sending = [], threading.Event(), threading.Lock()

    def keep_alive():
        while not done.wait(0.2):
            with sending:
                for link in list(live):
                    link.send(wire.message(wire.KEEPALIVE))

    with concurrent.futures.ThreadPoolExecutor() as pool:
        sender = pool.submit(keep_alive)
        try:
            silent = listener.accept(wire.pce_open(1, dead))
            for _ in range(count - 1):
                live.append(listener.accept(wire.pce_open(1, dead)))
            # One of the agent's timers expires first, so that it wakes to timers before input.
            with sending:
                # Not by the CLI, which can take longer to start than the dead timer allows.
                with ask_and_half_close(agent, "/v1/policies") as reply:
                    reply.read()
                agent.process.send_signal(signal.SIGSTOP)
                time.sleep(1.5)
            time.sleep(dead - 1)
            agent.process.send_signal(signal.SIGCONT)
            assert silent.receive().reason == 2
            states = [session["state"] for session in agent.show("session")]
            assert states.count("up") == count - 1
        finally:
            agent.process.send_signal(signal.SIGCONT)
            done.set()
        sender.result()


# Captures


def capture_into_pipe(lab):
    pipe = lab.folder / "pipe"
    os.mkfifo(pipe)
    reader = open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb")
    agent, pce = lab.session("", "--pcap", pipe)
    os.set_blocking(reader.fileno(), True)
    return agent, pce, reader


@pytest.mark.parametrize("stop_first", [False, True])
def test_a_pipe_gets_a_whole_burst_that_it_was_not_reading(lab, stop_first):
    agent, pce, reader = capture_into_pipe(lab)
    pce.send(burst(2000))
    assert len(pce.drain()) == 2000
    data = b""
    while not stop_first and b"p2000" not in data:
        block = reader.read1()
        assert block, agent.log()
        data += block
    agent.process.terminate()
    with reader:
        (lab.folder / "copy.pcap").write_bytes(data + reader.read())
    assert agent.process.wait(PATIENCE) == 0
    text = headend("decode", lab.folder / "copy.pcap").stdout
    assert set(re.findall(r"\bp(\d+)\b", text)) == {str(n) for n in range(1, 2001)}
    assert "capture" not in agent.log()


def test_a_pipe_that_falls_far_behind_loses_packets_and_then_goes_on(lab):
    agent, pce, reader = capture_into_pipe(lab)
    padded = wire.message(wire.PCNTF, wire.obj(12, bytes(4) + wire.tlv(65000, bytes(60000))))
    pce.send(padded * 1200)
    pce.drain()
    eventually(lambda: "packets are left out" in agent.log())
    with reader, concurrent.futures.ThreadPoolExecutor() as pool:
        data = pool.submit(reader.read)
        try:
            eventually(lambda: re.search(r"the capture lacks \d+ packets", agent.log()))
            pce.ask(wire.initiate(1, "afterwards"))
        finally:
            agent.stop()
        assert b"afterwards" in data.result()


def test_a_pipe_that_is_never_read_or_is_closed_holds_nothing_up(lab):
    agent, pce, reader = capture_into_pipe(lab)
    pce.send(burst(2000))
    assert len(pce.drain()) == 2000
    assert agent.stop() == 0
    assert "its reader has not taken the last" in agent.log()
    reader.close()

    os.unlink(lab.folder / "pipe")
    agent, pce, reader = capture_into_pipe(lab)
    reader.close()
    assert pce.ask(wire.initiate(1, "gold")).state == wire.ACTIVE
    eventually(lambda: "its reader has gone; the capture ends here" in agent.log())


# HTTP


def metrics_at(port):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    return direct.open(f"http://127.0.0.1:{port}/metrics", timeout=PATIENCE).read().decode()


@pytest.mark.parametrize("same_port", [False, True])
def test_a_reload_to_a_busy_metrics_address_keeps_the_old_one(lab, same_port):
    old = free_port()
    agent = lab.agent(config=f"metrics: {old}")
    with socket.create_server(("127.0.0.2", old if same_port else 0)) as busy:
        wanted = f"127.0.0.2:{busy.getsockname()[1]}"
        lab.write("headend.yaml", f"metrics: '{wanted}'")
        said = agent.cli("reload").stdout
        assert "headend_headends 1" in metrics_at(old)
        assert "warning: metrics: " in said and "metrics address changed" not in said
        eventually(lambda: f"they stay on http://127.0.0.1:{old}/" in agent.log())
    assert "metrics address changed" in agent.cli("reload").stdout
    eventually(lambda: f"metrics on http://{wanted}/" in agent.log())
    with pytest.raises(OSError):
        metrics_at(old)


def ask_and_half_close(agent, target):
    """Returns the reply's body as a file, once the head has come."""
    with socket.socket(socket.AF_UNIX) as client:
        client.settimeout(PATIENCE)
        client.connect(str(agent.socket))
        client.sendall(f"GET {target} HTTP/1.1\r\n\r\n".encode())
        client.shutdown(socket.SHUT_WR)
        reply = client.makefile("rb")
    assert reply.readline() == b"HTTP/1.1 200 OK\r\n"
    while reply.readline() != b"\r\n":
        pass
    return reply


def test_a_half_closed_client_gets_its_answer(lab):
    agent, pce = lab.session()
    with ask_and_half_close(agent, "/v1/wait/policy?name=gold") as waiting, \
            ask_and_half_close(agent, "/v1/events") as events:
        agent.show("policy")
        pce.ask(wire.initiate(1, "gold"))
        assert json.load(waiting)["met"]
        assert json.loads(events.readline())["color"] == 100
    with ask_and_half_close(agent, "/v1/wait/policy?name=none&timeout=0.05") as waiting:
        assert json.load(waiting) == {"met": False, "reason": "there is no such policy",
                                      "waiting_for": []}


def test_a_half_closed_client_that_leaves_is_let_go(lab):
    agent, _ = lab.session()

    def descriptors():
        return set(os.listdir(f"/proc/{agent.process.pid}/fd"))

    with ask_and_half_close(agent, "/v1/wait/policy?name=none&timeout=3600"):
        agent.show("policy")
        with_client = len(descriptors())
        others = [ask_and_half_close(agent, "/v1/events") for _ in range(20)]
    for other in others:
        other.close()
    eventually(lambda: len(descriptors()) < with_client)


# The log


def test_the_debug_log_has_every_message_whole(lab):
    agent, pce = lab.session("", "--log-level", "debug")
    long = wire.initiate(5000, "x" * 3000, 5000)
    pce.send(burst(2000) + long)
    answers = pce.drain()
    agent.stop()
    lines = re.findall(r" debug +(sent to|received from) PCE 127.0.0.1: (\S+) ([0-9a-f]+)$",
                       agent.log(), re.MULTILINE)
    assert lines[0] == ("sent to", "Open", pce.open.bytes.hex())
    assert ("received from", "Keepalive", "20020004") in lines
    received = "".join(text for way, _, text in lines if way == "received from")
    sent = "".join(text for way, _, text in lines if way == "sent to")
    assert (burst(2000) + long).hex() in received
    assert "".join(answer.bytes.hex() for answer in answers) in sent


@pytest.mark.parametrize("level, shown", [
    ("debug", {"debug", "info", "warning"}), ("info", {"info", "warning"}),
    (None, {"info", "warning"}), ("warning", {"warning"}), ("off", set())])
def test_log_levels(lab, level, shown):
    agent, pce = lab.session("", *(["--log-level", level] if level else []))
    pce.ask(wire.initiate(1, "gold"))
    pce.ask(wire.delete(2, 999))
    agent.stop()
    assert {line.split()[2] for line in agent.log().splitlines()} == shown


def test_lines_that_are_not_shown_do_not_use_up_the_rate_limit(lab):
    agent, pce = lab.session("", "--log-level", "warning")
    pce.send(burst(1000) + wire.initiate(1001, "broken", 1001, segments=(999,)))
    pce.drain()
    agent.stop()
    assert "broken" in agent.log() and "not logged" not in agent.log()


def test_a_log_that_was_not_read_counts_its_lost_lines(lab):
    listener = lab.pce()
    agent = lab.agent("--pce", listener.address, "--log-level", "debug", stderr=subprocess.PIPE)
    pce = listener.accept()
    pce.send(wire.message(wire.PCNTF, wire.obj(12, bytes(4) + wire.tlv(65000, bytes(60000)))) * 200)
    pce.drain()
    assert any(b"lines were lost" in line for line in agent.process.stderr)


def test_an_unknown_log_level_is_bad_usage(lab):
    said = headend("run", "--pce", lab.pce().address, "--socket", lab.folder / "s",
                   "--log-level", "loud", status=2).stderr
    assert "debug, info, warning or off" in said


# Text

INVISIBLE = "\u00ad\u061c\u180e\u200b\u200d\u2060\u2064\u206a\u3164\ufe0f\ufeff\ufff9\U000e0041"


def test_invisible_characters_of_a_peer_never_reach_the_terminal(lab):
    agent, pce = lab.session()
    name = f"go{INVISIBLE}ld"
    request = wire.initiate(1, name)
    pce.ask(request)
    as_json = agent.cli("show", "policy", "--json").stdout
    assert json.loads(as_json)["policies"][0]["candidate_paths"][0]["name"] == name
    eventually(lambda: "go\\xc2\\xad" in agent.log())
    capture = lab.write("message.txt", request.hex())
    for text in (as_json, agent.log(), agent.cli("show", "policy", "--detail").stdout,
                 agent.cli("show", "session", "--messages").stdout,
                 headend("decode", capture).stdout, headend("decode", "--json", capture).stdout,
                 agent.cli("fail", "node", name, status=1).stderr,
                 headend("run", "--pce", name, status=2).stderr):
        assert not set(text) & set(INVISIBLE), text


def test_a_name_with_invisible_characters_stays_valid_and_survives_export(lab):
    name = f"pe{INVISIBLE}"
    table = lab.write("sids.yaml", f'nodes: [{{name: "{name}", index: 1}}]')
    agent = lab.agent("--sid-table", table, config="verify: always")
    exported = agent.cli("export", "sid-table").stdout
    assert not set(exported) & set(INVISIBLE)
    lab.write("sids.yaml", exported)
    agent.cli("reload")
    assert name in json.dumps(json.loads(agent.cli("show", "topology", "--json").stdout),
                              ensure_ascii=False)


@pytest.mark.parametrize("shift", ["", "x", "xx"])
def test_long_text_is_cut_between_characters(lab, shift):
    word = shift + "\u20ac" * 1000
    agent, pce = lab.session()
    pce.ask(wire.initiate(1, word[:330]))
    with socket.socket(socket.AF_UNIX) as client:
        client.connect(str(agent.socket))
        client.sendall(f"GET /v1/status?{urllib.parse.quote(word[:99])} HTTP/1.0\r\n\r\n".encode())
        refusal = client.makefile().read()
    graphml = f'<graphml><graph><node id="{word}"/><node id="{word}"/></graph></graphml>'
    texts = [refusal, agent.cli("show", "session", "--messages", "--json").stdout,
             headend("check", lab.write("a.yaml", f"verify: {word}"), status=2).stderr,
             headend("check", lab.write("b.yaml", f"{word[:99]}: 1\n" * 2), status=2).stderr,
             headend("import", "graphml", lab.write("c.xml", graphml), status=2).stderr]
    # The log's line about a file that is not there is longer than the log allows.
    lab.write("headend.yaml", "verify: always")
    other = lab.second_agent("-c", lab.folder / "headend.yaml")
    lab.write("headend.yaml", f"sid-table: {word}")
    other.cli("reload", status=2)
    other.stop()
    texts.append(next(line for line in other.log().splitlines() if "reload refused" in line))
    for text in texts:
        assert "\u20ac" in text and "\\xe2" not in text and "\ufffd" not in text, text


# The service


@pytest.mark.parametrize("is_abstract", [False, True])
def test_systemd_hears_that_the_agent_is_ready_once_it_takes_commands(lab, is_abstract):
    assert "\nType=notify\n" in (ROOT / "packaging" / "headend.service").read_text()
    path, control = str(lab.folder / "n"), lab.folder / "s"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("\0" + path if is_abstract else path)
        systemd.settimeout(PATIENCE)
        lab.spawn("run", "--socket", control, "--pce", lab.pce().address,
                  env={**os.environ, "NOTIFY_SOCKET": "@" + path if is_abstract else path})
        assert systemd.recv(100) == b"READY=1"
    headend("--socket", control, "show", "policy")


def test_the_unit_hands_over_private_keys_as_credentials(lab):
    unit = (ROOT / "packaging" / "headend.service").read_text()
    name, folder = re.search(r"^LoadCredential=(\w+):(.+)$", unit, re.MULTILINE).groups()
    assert f"\nSetCredential={name}:" in unit, "without it, the folder would have to exist"
    manual = (ROOT / "docs" / "labs.md").read_text()
    assert folder in manual and f"/run/credentials/headend.service/{name}_" in manual
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd-analyze is not installed")
    runnable = lab.write("headend.service", unit.replace("/usr/bin/headend", "/bin/true"))
    verdict = subprocess.run(["systemd-analyze", "verify", "--man=no", runnable], text=True,
                             capture_output=True, timeout=PATIENCE)
    assert (verdict.returncode, "headend.service" in verdict.stderr) == (0, False), verdict.stderr
