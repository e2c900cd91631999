"""`headend pce` against a PCC whose bytes are written here, from the RFCs."""

import json
import pathlib
import signal
import socket
import ssl
import struct
import subprocess

import pytest

from lab import BINARY, ROOT
from wire import (ACTIVE, ASSOCIATION, CLOSE, DOWN, END_POINTS, ERO, KEEPALIVE, LSP, NO_PATH, OPEN,
                  PCERR, PCINITIATE, PCNTF, PCREP, PCREQ, PCRPT, PCUPD, RP, RRO, SRP, STARTTLS,
                  message, obj, tlv, words)

GOLD = "{name: gold, color: 100, endpoint: 192.0.2.4, segments: [16002, 16004]}"


def labels(*values):
    return b"".join(words(0x24080009, label << 12) for label in values)


def report(plsp_id, name="", state=ACTIVE, srp_id=0, flags=0x9, tlvs=b"", rest=obj(ERO)):
    named = tlv(17, name.encode()) if name else b""
    lsp = obj(LSP, words(plsp_id << 12 | state << 4 | flags) + named + tlvs)
    return message(PCRPT, obj(SRP, words(0, srp_id) + tlv(28, words(1))) + lsp + rest)


def path_request(number):
    return message(PCREQ, obj(RP, words(0, number) + tlv(28, words(1)), 0x12)
                   + obj(END_POINTS, words(0xC0000201, 0xC0000200 + number), 0x12))


def error(kind, value, srp_id=None):
    srp = b"" if srp_id is None else obj(SRP, words(0, srp_id))
    return message(PCERR, srp + obj(13, bytes([0, 0, kind, value])))


PCC_OPEN = message(OPEN, obj(1, bytes([0x20, 30, 120, 0]) + tlv(16, words(0xD))
                             + tlv(34, words(1, 1 << 24) + tlv(26, words(10)))
                             + tlv(35, b"\0\6") + tlv(71, words(7))))
END_OF_SYNC = message(PCRPT, obj(LSP, words(0)) + obj(ERO))


class Pcc:
    def __init__(self, connection):
        self.socket = connection
        self.send = connection.sendall
        self.input = connection.makefile("rb")

    def open(self, *synchronized):
        self.send(PCC_OPEN + message(KEEPALIVE) + b"".join(synchronized) + END_OF_SYNC)
        self.pce_open = self.take(OPEN)[1]
        return self

    def take(self, wanted):
        """The next message's objects, by class."""
        kind = KEEPALIVE
        while kind == KEEPALIVE:
            _, kind, length = struct.unpack("!BBH", self.input.read(4))
            body = self.input.read(length - 4)
        assert kind == wanted
        objects = {}
        while body:
            length = int.from_bytes(body[2:4], "big")
            objects[body[0]], body = body[4:length], body[length:]
        return objects

    def take_id(self, wanted):
        return int.from_bytes(self.take(wanted)[SRP][4:8], "big")

    def close(self):
        self.input.close()
        self.socket.close()


class Lab:
    def __init__(self, folder):
        self.folder = folder
        self.process = None
        self.pccs = []

    def command(self, scenario, *options):
        if scenario is not None:
            (self.folder / "s.yaml").write_text(scenario)
            options += ("s.yaml",)
        return [BINARY, "--socket", "agent.sock", "pce", "--listen", "127.0.0.1:0", *options]

    def start(self, scenario, *options):
        self.process = subprocess.Popen(self.command(scenario, *options), cwd=self.folder,
                                        stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        first = (self.process.stderr if "--json" in options else self.process.stdout).readline()
        assert first.startswith("listening on 127.0.0.1:")
        self.address = ("127.0.0.1", int(first.rsplit(":", 1)[1]))
        return self

    def connect(self, connection=None):
        self.pccs.append(Pcc(connection or socket.create_connection(self.address, timeout=10)))
        return self.pccs[-1]

    def read_until(self, text):
        assert any(text in line for line in self.process.stdout)

    def end(self):
        """Waits for the Close or the end of each connection; returns status, output and errors."""
        for pcc in self.pccs:
            if not pcc.input.closed:
                pcc.input.read()
                pcc.close()
        return self.process.wait(10), self.process.stdout.read(), self.process.stderr.read()


@pytest.fixture
def lab(tmp_path):
    lab = Lab(tmp_path)
    yield lab
    for pcc in lab.pccs:
        pcc.close()
    if lab.process:
        lab.process.kill()
        lab.process.communicate()


def test_a_short_scenario_is_a_correct_pce(lab):
    pcc = lab.start(f"""
headend: 192.0.2.1
steps:
  - say: Here comes gold
  - initiate: {GOLD}
  - expect: {{name: gold, state: active, rro: [16002, 16004], error-code: none}}
  - update: {{name: gold, preference: 200}}
  - delete: gold
  - expect: {{name: gold, removed: true}}
""").connect().open()
    assert tlv(26, words(0x8500)) in pcc.pce_open  # V, S and X; no N; MSD 0
    assert words(27 << 16 | 4, 0x8004) in pcc.pce_open  # I and S; no N; no MSD
    assert tlv(71, words(7)) in pcc.pce_open  # no L

    association = (words(0, 6 << 16 | 1, 0xC0000201) + tlv(31, words(100, 0xC0000204))
                   + tlv(57, words(10 << 24, 0, 0, 0, 0, 0x7F000001, 1)))
    path = labels(16002, 16004)
    assert pcc.take(PCINITIATE) == {
        SRP: words(0, 1) + tlv(28, words(1)), LSP: words(0x9) + tlv(17, b"gold"),
        END_POINTS: words(0xC0000201, 0xC0000204), ERO: path, ASSOCIATION: association}
    rest = obj(ASSOCIATION, association) + obj(ERO, path) + obj(RRO, path)
    pcc.send(report(7, "gold", srp_id=1, rest=rest))
    assert pcc.take(PCUPD) == {
        SRP: words(0, 2) + tlv(28, words(1)), LSP: words(7 << 12 | 0x9), ERO: path,
        ASSOCIATION: association + tlv(59, words(200))}
    pcc.send(report(7, srp_id=2, rest=rest))
    assert pcc.take(PCINITIATE) == {SRP: words(1, 3) + tlv(28, words(1)), LSP: words(7 << 12 | 9)}
    pcc.send(report(7, state=DOWN, srp_id=3, flags=0xD))
    assert pcc.take(CLOSE) == {15: words(1)}

    status, output, errors = lab.end()
    assert (status, errors) == (0, "")
    assert 'Here comes gold\n-> PCInitiate srp=1 plsp=0 "gold" color=100' in output
    assert '<- PCRpt srp=1 plsp=7 "gold" active' in output


@pytest.mark.parametrize("step, kind, srp_flags, lsp", [
    ("return-delegation: old", PCUPD, 0, 5 << 12 | 0x8),
    ("take-over: old", PCINITIATE, 0, 5 << 12 | 0x9),
    ("request-control: old", PCUPD, 2, 5 << 12 | 0x8),
    ("request-control: all", PCUPD, 2, 0x8),
    ("resync: old", PCUPD, 0, 5 << 12 | 0xB),
    ("resync: all", PCUPD, 0, 0xB),
    ("delete: all", PCINITIATE, 1, 0x9),
    ("update: {plsp-id: 99, administrative: false}", PCUPD, 0, 99 << 12 | 0x1),
])
def test_each_verb_sets_its_flags(lab, step, kind, srp_flags, lsp):
    pcc = lab.start(f"steps:\n- {step}").connect().open(report(5, "old", flags=0xB))
    objects = pcc.take(kind)
    assert (objects[SRP][:4], objects[LSP]) == (words(srp_flags), words(lsp))
    assert objects.get(ERO) == (b"" if kind == PCUPD else None)


@pytest.mark.parametrize("answer, explanation", [
    (report(1, "gold", DOWN, 1, tlvs=tlv(20, words(10))), "state is down, not active"),
    (error(24, 1, srp_id=1), "instead: PCErr 24/1"),
    (report(2, "other\x1b[2J"), 'instead: PCRpt srp=0 plsp=2 "other\\x1b[2J"'),
    (message(CLOSE, obj(15, words(3))), "the session ended: the PCC sent Close"),
    (b"", "instead: nothing for 0."),
], ids=["state", "error", "other", "close", "silence"])
def test_an_unmet_expectation_is_explained(lab, answer, explanation):
    pcc = lab.start(f"""steps:
  - initiate: {GOLD}
  - expect: {{message: request}}
  - expect: {{name: gold, state: active, timeout: 0.3}}
""").connect().open()
    pcc.take(PCINITIATE)
    # The short timeout begins at the request, so the answer in the same write is always in time.
    pcc.send(path_request(4) + answer)
    status, _, errors = lab.end()
    assert status == 1
    assert 's.yaml:4: expected a report for "gold" with state: active\n' in errors
    assert explanation in errors


def test_a_report_from_before_a_request_does_not_meet_an_expectation(lab):
    lab.start("""steps:
  - update: {name: old, segments: 16009}
  - expect: {name: old, state: active, timeout: 0.05}
""").connect().open(report(5, "old", flags=0xB))
    status, _, errors = lab.end()
    assert status == 1 and "s.yaml:3: expected a report" in errors


@pytest.mark.parametrize("last_step, status", [
    ("expect: {error: 23/1, srp-id: 1}", 0),
    ("expect: {error: 23/2, timeout: 0.05}", 1),
    ("say: nobody looked", 1),
])
def test_an_error_must_be_expected(lab, last_step, status):
    # The request holds back the short timeout until the error is there.
    first = "- expect: {message: request}\n" if "timeout" in last_step else ""
    pcc = lab.start(f"steps:\n- initiate: {GOLD}\n{first}- {last_step}").connect().open()
    pcc.send((path_request(4) if first else b"") + error(23, 1, pcc.take_id(PCINITIATE)))
    result, _, errors = lab.end()
    assert (result, "PCErr 23/1" in errors) == (status, status == 1)


@pytest.mark.parametrize("last_step, status", [("expect: close", 0), ("say: unanswered", 1)])
def test_a_lost_session_must_be_expected(lab, last_step, status):
    pcc = lab.start(f"steps:\n- initiate: {GOLD}\n- {last_step}").connect().open()
    pcc.take(PCINITIATE)
    pcc.close()
    result, _, errors = lab.end()
    assert (result, "the session has ended" in errors) == (status, status == 1)


@pytest.mark.parametrize("how, last_words", [
    ("3", message(CLOSE, obj(15, words(3)))), ("abruptly", b"")], ids=["reason", "abruptly"])
def test_close(lab, how, last_words):
    pcc = lab.start(f"steps: [close: {how}]").connect().open()
    assert pcc.input.read() == message(KEEPALIVE) + last_words
    assert lab.end()[0] == 0


def test_silence_and_resynchronization_can_be_expected(lab):
    pcc = lab.start("""steps:
  - expect: {message: nothing, timeout: 0.02}
  - resync: all
  - expect: synchronized
  - expect: {name: old, state: down}
  - expect: nothing
""").connect().open(report(5, "old", flags=0xB))
    pcc.take(PCUPD)
    pcc.send(report(5, "old", DOWN, srp_id=1, flags=0xB) + END_OF_SYNC + report(6, "new"))
    status, _, errors = lab.end()
    assert status == 1 and "s.yaml:6: expected no message\n  instead: PCRpt srp=0 plsp=6" in errors


def test_replies_notifications_and_raw_bytes(lab):
    pcc = lab.start("""steps:
  - expect: {message: request, endpoint: 192.0.2.5}
  - reply: {segments: 16005}
  - reply: no-path
  - notify: {type: 2, value: 1, overloaded-seconds: 9}
  - send-error: 19/7
  - send: 20 63 0004
  - expect: {reason: 5}
""").connect().open()
    for number in (4, 5):
        pcc.send(path_request(number))
    assert pcc.take(PCREP) == {RP: words(0, 5) + tlv(28, words(1)), ERO: labels(16005)}
    assert pcc.take(PCREP) == {RP: words(0, 4) + tlv(28, words(1)), NO_PATH: words(0)}
    assert pcc.take(PCNTF) == {12: words(0x0201) + tlv(2, words(9))}
    assert pcc.take(PCERR) == {13: bytes([0, 0, 19, 7])}
    assert pcc.take(0x63) == {}
    pcc.send(message(CLOSE, obj(15, words(5))))
    assert lab.end()[0] == 0


def test_a_refusal_of_the_open_can_be_expected(lab):
    lab.start("open: {version: 2}\nsteps: [expect: {error: 1/8}, expect: close]")
    pcc = lab.connect()
    assert pcc.take(OPEN)[1][0] == 2 << 5
    pcc.send(error(1, 8))
    assert lab.end()[0] == 0


@pytest.mark.parametrize("wait, status", [("forever", 0), ("60", 1)])
def test_a_signal_closes_cleanly(lab, wait, status):
    pcc = lab.start(f"steps: [say: ready, wait: {wait}]").connect().open()
    lab.read_until("ready")
    lab.process.send_signal(signal.SIGTERM)
    pcc.take(CLOSE)
    assert lab.end()[0] == status


def test_each_pcc_plays_on_its_own_and_a_probe_is_no_pcc(lab):
    lab.start(f"steps: [initiate: {GOLD}, delete: gold]", "--pccs", "3")
    lab.connect().close()
    for plsp_id in (11, 22, 33):
        pcc = lab.connect().open()
        pcc.send(report(plsp_id, "gold", srp_id=pcc.take_id(PCINITIATE)))
        assert pcc.take(PCINITIATE)[LSP] == words(plsp_id << 12 | 0x9)
        pcc.send(report(plsp_id, srp_id=2, flags=0xD))
    assert lab.end()[0] == 0


def test_load_keeps_to_its_window_and_counts_the_answers(lab):
    pcc = lab.start(None, "--load", "6", "--window", "3", "--json").connect().open()
    names = [pcc.take(PCINITIATE)[LSP][4:] for _ in range(3)]
    assert names == [tlv(17, b"load-%d" % color) for color in (1, 2, 3)]
    pcc.send(message(0x63))
    pcc.take(PCERR)  # and no fourth request before it
    pcc.send(report(3, srp_id=3) * 2 + error(19, 6, srp_id=1) + report(2, state=DOWN, srp_id=2))
    for _ in range(3):
        srp_id = pcc.take_id(PCINITIATE)
        pcc.send(report(srp_id, srp_id=srp_id))
    status, output, _ = lab.end()
    result = json.loads(output)
    assert (status, result["up"], result["down"], result["refused"]) == (0, 4, 1, 1)
    assert 0 < result["latency_seconds"]["p50"] <= result["latency_seconds"]["max"]


def test_a_pcc_holds_no_memory_after_its_burst(lab):
    def resident():
        return int(pathlib.Path(f"/proc/{lab.process.pid}/statm").read_text().split()[1]) * 4096

    if b"__asan_init" in pathlib.Path(BINARY).read_bytes():
        pytest.skip("AddressSanitizer holds on to freed memory")
    count = 100
    lab.start("steps: [delete: all, say: done, wait: forever]", "--pccs", str(count))
    before = resident()
    for _ in range(count):
        lab.connect().open(report(1, "x" * 200) * 400).take(PCINITIATE)
    assert (resident() - before) / count < 30_000


def test_the_manuals_scenario_and_a_command_work_with_the_headend(lab):
    manual = (ROOT / "docs" / "scenarios.md").read_text()
    lab.start(manual.split("```yaml\n")[1].split("```")[0] + "  - run: show findings\n")
    (lab.folder / "c.yaml").write_text("headend: {name: pe1}")
    command = [BINARY, "--socket", "agent.sock", "run", "-c", "c.yaml", "--pce",
               "%s:%d" % lab.address, "--sid-table", ROOT / "examples" / "sids.yaml"]
    with subprocess.Popen(command, cwd=lab.folder, stderr=subprocess.DEVNULL) as headend:
        try:
            status, output, errors = lab.end()
        finally:
            headend.terminate()
    assert (status, errors) == (0, "")
    assert "$ headend show findings\nNo findings" in output


def test_a_failed_command_fails_the_scenario(lab):
    lab.start("steps:\n- run: show ; touch made\n- say: too far").connect().open()
    status, output, errors = lab.end()
    assert status == 1 and "s.yaml:2: `headend show ; touch made` ended with status 2" in errors
    assert "too far" not in output and not (lab.folder / "made").exists()


def test_mistakes_are_all_listed_before_listening(lab):
    command = lab.command("steps:\n- initate: {}\n- run: pce s.yaml\n")
    result = subprocess.run(command, cwd=lab.folder, capture_output=True, text=True, timeout=10)
    assert (result.returncode, result.stdout) == (2, "")
    assert 's.yaml:2: unknown key "initate"; did you mean "initiate"?' in result.stderr
    assert 's.yaml:3: run: "pce" is not a command that a scenario may run' in result.stderr


def test_tls_is_required_once_configured(lab):
    subprocess.run("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj "
                   "/CN=lab -keyout key.pem -out cert.pem".split(),
                   cwd=lab.folder, check=True, capture_output=True)
    lab.start("tls: {ca: cert.pem, cert: cert.pem, key: key.pem}\nsteps: [say: secure]")
    lab.connect().send(PCC_OPEN)
    lab.read_until("TLS is required")

    plain = socket.create_connection(lab.address, timeout=10)
    assert plain.recv(4) == message(STARTTLS)
    plain.sendall(message(STARTTLS))
    context = ssl.create_default_context(cafile=lab.folder / "cert.pem")
    context.load_cert_chain(lab.folder / "cert.pem", lab.folder / "key.pem")
    lab.connect(context.wrap_socket(plain, server_hostname="lab")).open().take(CLOSE)
    assert lab.end()[0] == 0


def test_an_md5_key_is_required_once_configured(lab):
    tcp_md5sig = 14
    peer = struct.pack("=H2x4s120x", socket.AF_INET, socket.inet_aton("127.0.0.1"))
    key = struct.pack("=2xH4x80s", 3, b"abc")
    signed = socket.socket()
    try:
        signed.setsockopt(socket.IPPROTO_TCP, tcp_md5sig, peer + key)
    except OSError as refusal:
        pytest.skip(f"this kernel has no TCP MD5: {refusal}")
    (lab.folder / "key.txt").write_text("abc\n")
    lab.start("md5-key-file: key.txt\nsteps: [say: signed]")
    with pytest.raises(TimeoutError):
        socket.create_connection(lab.address, timeout=0.1)
    signed.settimeout(10)
    signed.connect(lab.address)
    lab.connect(signed).open().take(CLOSE)
    assert lab.end()[0] == 0
