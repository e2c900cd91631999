"""`headend decode` on hex, raw bytes and captures. The bytes are written from the RFCs' figures."""

import json
import random
import shutil
import struct
import subprocess

import pytest

from captures import packet, pcap, syn
from lab import BINARY, ROOT, WIRE

KEEPALIVE = bytes.fromhex("20020004")
CLOSE = bytes.fromhex("2007000c 0f100008 00000002")
ERROR = bytes.fromhex("2006000c 0d100008 00001301")
SID = "fcbbbb00000200000000000000000000"
V6 = "20010db8000000000000000000000004"


def decode(*arguments, stdin=None):
    return subprocess.run([BINARY, "decode", *map(str, arguments)], input=stdin,
                          capture_output=True, timeout=60)


def messages(data, *arguments, status=0):
    result = decode("-", "--json", *arguments, stdin=data)
    assert result.returncode == status, result.stderr
    return json.loads(result.stdout)["messages"]


def obj(object_class, body, object_type=1):
    return f"{object_class:02x}{object_type:x}0{len(bytes.fromhex(body)) + 4:04x}{body}"


def message(message_type, *objects):
    body = bytes.fromhex("".join(objects))
    return struct.pack("!BBH", 0x20, message_type, len(body) + 4) + body


def lsp(tlvs):
    return obj(32, "00001009" + tlvs)


def association(tlvs, association_type="0006"):
    return obj(40, f"00000000 {association_type} 0001 c0000201" + tlvs)


def open_object(tlvs):
    return obj(1, "201e7801" + tlvs)


SRP = obj(33, "00000000 00000007 001c0004 00000001")

LAYOUTS = [
    (obj(32, "8000f8a9"), ["PLSP-ID: 524303", "(create, pce-allocation)", "operational: 2 (active)",
                           "(delegate, administrative)"]),
    (obj(33, "00000007 00000009"), ["(remove, control-request, unknown-0x4)", "SRP-ID: 9"]),
    (obj(2, "00000023 00000005"), ["(loose)", "priority: 3", "request ID: 5"]),
    (obj(3, "01800000 00010004 00000002"), ["PCE chain broken", "(unknown-destination)"]),
    (obj(4, V6 + SID, 2), ["source: 2001:db8::4", "destination: fcbb:bb00:2::"]),
    (obj(5, "447a0000"), ["bytes per second: 1000"]),
    (obj(6, "00000302 41f00000"), ["(bound, computed)", "metric type: 2 (te)", "value: 30"]),
    (obj(9, "00000001 00000002 00000003 04050100"), ["include all: 3", "holding priority: 5",
                                                     "(local-protection)"]),
    (obj(12, "00000201 00020004 0000003c"), ["the PCE is overloaded", "seconds: 60"]),
    (obj(13, "000013ff"), ["19/255 (SID verification without the capability)"]),
    (obj(45, "0000000a 00000003 003d0004 00000005"), ["(reverse)", "path ID: 3", "weight: 5"]),
    (obj(250, "deadbeef"), ["unknown object, class 250", "data: deadbeef"]),
    (obj(34, "00000009 00010004 00000064 00030004 000000c8"), ["color: 100", "preference: 200"]),
    (open_object("00100004 c0000805"), ["update, instantiation, color, explicit, transit-elig"]),
    (open_object("0022001a 00000002 01030000 001a0004 0000820a 001b0006 00008002 2c050000"),
     ["setup type: 3 (SRv6)", "(resolves-nai, sid-verification)", "MSD: 10",
      "(resolves-nai, endpoint-sid)", "MSD type: 44 (H.Encaps)", "MSD: 5"]),
    (open_object("00230004 0006ffe1 00470004 00000017 003c0004 00ff0001"),
     ["6 (SR Policy)", "Juniper's", "(priority, enlp, invalidation, stateless)",
      "multipaths: 255"]),
    (lsp("00120010 c0000201 00020003 c0000201 c0000204 00140004 0000000a"),
     ["LSP ID: 2", "tunnel ID: 3", "endpoint: 192.0.2.4", "10 (SID verification fails)"]),
    (lsp("00400004 00000003 00430004 00000064 00440004 05000000 00450004 03000000"
         "00460004 00010000"),
     ["(explicit, transit-eligible)", "color: 100", "priority: 5", "3 (for both)", "state: 0x0",
      "configuration: 0x1 (drop-upon-invalid)"]),
    (lsp("00370007 00800000 03a99000"), ["(remove)", "label: 15001"]),
    (lsp("00370008 01000000 03a99b40"), ["traffic class: 5", "bottom of stack: 1", "TTL: 64"]),
    (lsp(f"0037001c 03000000 {SID} 0000000e 20101000"),
     ["SID: fcbb:bb00:2::", "14 (End.B6.Encaps)", "block bits: 32"]),
    (lsp("ffe10006 000005dd 70000000"), ["Cisco binding SID", "label: 24023"]),
    (lsp("001f0006 000005dd 70000000"), ["pre-standard binding SID", "label: 24023"]),
    (lsp("00110003 1b5bff00"), [r'name: "\x1b[\xff"']),
    (association(f"001f0014 00000064 {V6} 00380001 61000000 003b0004 000000c8 fff00004 00000001"
                 "0039001c 0a000000 0000fde8 000000000000000000000000c0000209 00000002"),
     ["endpoint: 2001:db8::4", 'name: "a"', "preference: 200", "(include-endpoint-sid)",
      "10 (PCEP)", "originator ASN: 65000", "originator: 192.0.2.9", "discriminator: 2"]),
    (association("ffe30008 00000064 c0000204 ffe50004 00000032", "ffe1"),
     ["color: 100", "endpoint: 192.0.2.4", "preference: 50"]),
    (association("001f0008 00000064 c0000204", "0002"), ["data: 00000064 c0000204"]),
    (obj(7, "a40c1801 03e82000 c0000202"), ["(loose)", "(label, verify)", "label: 16002",
                                            "node: 192.0.2.2"]),
    (obj(7, "24185000 00000004 c0000201 00000007 c0000202 00000008"),
     ["index: 4", "local interface: 7", "remote: 192.0.2.2", "remote interface: 8"]),
    (obj(7, f"2830200c 00000030 {SID} {V6} 20100050 00000000"),
     ["(structure, verify)", "48 (uN)", "node: 2001:db8::4", "argument bits: 80"]),
    (SRP + obj(7, "05080009 03e82000") + obj(8, "06080009 03e83000"),
     ["pre-standard SR", "label: 16002", "label: 16003"]),
    (obj(7, "01080a00 01011800"), ["address: 10.0.1.1", "prefix length: 24"]),
]


@pytest.mark.parametrize("objects, wanted", LAYOUTS, ids=[row[1][0] for row in LAYOUTS])
def test_fields(objects, wanted):
    text = decode(message(5, objects).hex()).stdout.decode()
    assert [part for part in wanted if part not in text] == [], text
    assert "undecoded" not in text


def test_json_has_each_field_in_its_place():
    close = messages(CLOSE)[0]["children"][-1]
    assert close == {
        "kind": "object", "name": "CLOSE", "offset": 4, "length": 8, "class": 15, "type": 1,
        "flags": [], "children": [{"kind": "field", "name": "reason", "offset": 11, "length": 1,
                                   "value": 2, "meaning": "the dead timer expired"}]}


@pytest.mark.parametrize("data, kind, offset, cause", [
    (message(11, SRP, lsp("00110009 61000000")), "malformed", 32, "TLV 17 claims 9 bytes"),
    (message(11, SRP, "20100006 00000000"), "malformed", 24, "multiple of 4"),
    (message(11, SRP, lsp(""), obj(7, "24080009 00003000")), "fault", 36, "implicit null"),
    (message(11, lsp("")), "fault", 0, "lacks an SRP object"),
    (message(1, open_object("00220005 00000001 01000000")), "fault", 12, "without an SR-PCE"),
    (message(99), "fault", 1, "type 99 is not supported"),
    (CLOSE[:8], "malformed", 8, "claims 12 bytes, but there are 8"),
    (b"\x40\x02\x00\x04", "malformed", 0, "version 2"),
])
def test_a_bad_message_is_explained_and_the_next_is_shown(data, kind, offset, cause):
    bad, good = messages(f"{data.hex()}\n{ERROR.hex()}\n".encode(), status=1)
    problem = bad["problems"][0]
    assert (problem["kind"], problem["offset"]) == (kind, offset)
    assert cause in problem["cause"] and problem["rule"].startswith("RFC")
    assert (good["type"], good["line"], good["valid"]) == ("PCErr", 2, True)


@pytest.mark.parametrize("data", [
    message(11, SRP, lsp(""), obj(7, "05080009 03e82000")),
    message(1, open_object("001a0004 00000020 00220005 00000001 01000000")),
], ids=["SR-ERO type 5", "SR capability outside its list"])
def test_a_departure_leaves_the_message_valid(data):
    [found] = messages(data)
    assert [problem["kind"] for problem in found["problems"]] == ["departure"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_hex_as_people_paste_it(encoding):
    text = " # café\r\n0x20, 0x2, 0x00, 0X04  # one\r\n20:07:00:0C\r\n\t0f10000\n8 00000002"
    found = messages(text.encode(encoding))
    assert [(one["hex"], one["line"]) for one in found] == [(KEEPALIVE.hex(), 2), (CLOSE.hex(), 3)]


@pytest.mark.parametrize("argument, stdin, cause", [
    ("-", b"", "nothing to decode"),
    ("-", b"20020004\n2002000\n20020004", ":2: the number of hex digits is odd"),
    ("-", b"20020004\nhello", ':2: "hello" is not hex'),
    ("-", b"\x7fELF\x02\x01\x00\x00", "is not hex text, PCEP bytes, BGP bytes, pcap or pcapng"),
    ("-", b"\xd4\xc3\xb2\xa1\x02", "cannot be read as a capture"),
    ("missing.pcap", None, "no such file"),
    (ROOT, None, "Is a directory"),
])
def test_unreadable_input(argument, stdin, cause):
    result = decode(argument, "--json", stdin=stdin)
    assert (result.returncode, result.stdout) == (2, b"")
    assert cause in result.stderr.decode()


def test_codepoints_come_from_a_config(tmp_path):
    config = tmp_path / "headend.yaml"
    config.write_text("codepoints: {sr-verify-flag: 0x400}")
    data = message(5, obj(7, "24080409 03e82000")).hex()
    assert b"unknown-0x400" in decode(data).stdout
    assert b"(label, no-nai, verify)" in decode(data, "-c", config).stdout


def test_damaged_messages_are_all_accounted_for():
    generator = random.Random(1)
    data = bytearray(b"".join(message(11, SRP, row[0]) for row in LAYOUTS) * 20)
    for _ in range(1500):
        data[generator.randrange(8, len(data))] = generator.choice([0, 1, 4, 8, 0x24, 0xff])
    assert "".join(one["hex"] for one in messages(bytes(data), status=1)) == data.hex()


@pytest.mark.skipif(not WIRE.is_dir(), reason="../shared/wire is absent")
def test_other_implementations_messages():
    invalid = []
    for path in WIRE.glob("*.hex"):
        found = json.loads(decode(path, "--json").stdout)["messages"]
        lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
        assert [one["hex"] for one in found] == lines
        invalid += [(path.name, one["problems"][0]["cause"]) for one in found if not one["valid"]]
    assert sorted(invalid) == [
        ("odl-2013-log-draft-era.hex", "the IPV4-LSP-IDENTIFIERS TLV has length 12, not 16")]


def types_in(frames, status=0):
    return [one["type"] for one in messages(pcap(frames), status=status)]


@pytest.mark.parametrize("link_type, header, v6", [
    (1, "00" * 12 + "0800", False),
    (1, "00" * 12 + "88a8 0001 8100 0002 86dd", True),
    (1, "00" * 12 + "8847 03e82040 03e84140", False),
    (113, "00" * 14 + "0800", False),
    (276, "86dd" + "00" * 18, True),
    (0, "02000000", False),
    (101, "", True),
])
def test_link_layers(link_type, header, v6):
    frame = bytes.fromhex(header) + packet(1, CLOSE, v6=v6) + b"padding"
    [close] = messages(pcap([b"short", frame], link_type))
    assert (close["hex"], close["packet"]) == (CLOSE.hex(), 2)
    assert close["source"] == ("[2001:db8::4]:40000" if v6 else "192.0.2.1:40000")
    assert close["time"] == "1970-01-02T00:00:00.000005Z"


@pytest.mark.skipif(not shutil.which("editcap"), reason="editcap is absent")
def test_pcapng(tmp_path):
    (tmp_path / "a").write_bytes(pcap([packet(1, CLOSE + ERROR)]))
    subprocess.run(["editcap", "-F", "pcapng", tmp_path / "a", tmp_path / "b"], check=True)
    assert [one["type"] for one in messages((tmp_path / "b").read_bytes())] == ["Close", "PCErr"]


@pytest.mark.parametrize("port", [4189, 5000])
def test_reordered_repeated_and_overlapping_segments(port):
    generator = random.Random(port)
    sent = [message(5, row[0]) for row in LAYOUTS]
    stream, first, ports = b"".join(sent), 2**32 - 100, (40000, port)
    frames = [packet(first + 1 + at, stream[at:at + generator.randint(3, 9)], ports=ports)
              for at in range(0, len(stream), 3)] * 2
    generator.shuffle(frames)
    found = json.loads(decode("-", "--json", stdin=pcap([syn(first, ports=ports)] + frames)).stdout)
    assert [one["hex"] for one in found["messages"]] == [one.hex() for one in sent]


def test_other_protocols_are_passed_over():
    ports = (40001, 80)
    web = [packet(1, b"GET / " + KEEPALIVE, ports=ports), packet(99, b" x", ports=ports)]
    assert types_in(web + [packet(1, CLOSE, ports=(40000, 5000))]) == ["Close"]
    assert types_in(web, status=1) == []


def test_a_new_connection_on_the_same_ports():
    frames = [syn(500), packet(501, CLOSE), syn(500), syn(7), packet(8, ERROR)]
    assert types_in(frames) == ["Close", "PCErr"]


@pytest.mark.parametrize("data, types, cause", [
    (pcap([syn(0), packet(1, CLOSE[:6]), packet(11, CLOSE[10:] + ERROR)]), ["Close", "PCErr"],
     "lacks the next 4 bytes"),
    (pcap([packet(1, CLOSE)[:-3], packet(13, ERROR)]), ["Close", "PCErr"], "next 3 bytes"),
    (pcap([packet(1, CLOSE[5:] + ERROR)]), ["PCErr"], "no message begins in 7 bytes"),
    (pcap([packet(1, message(13) + b"\x16\x03\x01" + CLOSE)]), ["StartTLS"], "encrypted"),
    (pcap([packet(1, CLOSE), packet(13, ERROR)])[:-2], ["Close"], "after packet 1"),
], ids=["lost", "snapped", "joined late", "tls", "cut file"])
def test_what_a_capture_lacks_is_named(data, types, cause):
    result = decode("-", "--json", stdin=data)
    assert [one["type"] for one in json.loads(result.stdout)["messages"]] == types
    assert result.returncode == 1 and cause in result.stderr.decode()


def test_a_gap_is_given_up_when_too_much_waits_behind_it():
    filler = [packet(100 + 60000 * i, bytes(60000)) for i in range(300)]
    frames = [syn(0), packet(88, ERROR), *filler, packet(1, CLOSE)]
    assert types_in(frames, status=1) == ["PCErr", None]
