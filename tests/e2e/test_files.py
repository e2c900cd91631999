"""Configs and SID tables: as people save them, and with mistakes."""

import json
import re

import pytest
import yaml

from lab import SIDS, headend

CONFIG = """# Zürich lab
headend: {name: pe1, addresses: [192.0.2.1]}
sid-table: sids.yaml
verify: always
endpoint-sid: exclude
policies:
  - color: 100
    endpoint: "2001:db8::4"
    name: Zürich
    drop-upon-invalid: true
    candidate-paths:
      - {preference: 50, segments: ["fcbb:bb00:2::", "fcbb:bb00:4::"]}
"""


def as_json(text):
    return json.dumps(yaml.safe_load(text), indent="\t").encode()


def in_capitals(text):
    return re.sub(r"always|exclude|true|uN|db8|fcbb|color|srgb", lambda m: m[0].upper(), text)


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "json": as_json,
    "capitals": lambda text: in_capitals(text).encode(),
    "quoted numbers": lambda text: re.sub(r": (\d+)\b(?![.-])", r': "\1"', text).encode(),
    "single values": lambda text: text.replace("[192.0.2.1]", "192.0.2.1").replace(
        "- {pref", "{pref").encode(),
    "host prefixes": lambda text: text.replace('::4"', '::4/128"').replace(
        "192.0.2.1", "192.0.2.1/32").encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_gives_the_same_result(lab, form):
    (lab.folder / "sids.yaml").write_bytes(SAVED[form](SIDS.read_text()))
    (lab.folder / "saved.yaml").write_bytes(SAVED[form](CONFIG))
    agent = lab.agent("-c", lab.folder / "saved.yaml")
    [policy] = agent.show("policy")
    assert (policy["name"], policy["color"], policy["endpoint"], policy["installed"]) == (
        "Zürich", 100, "2001:db8::4", [["fcbb:bb00:2::"]])
    agent.cli("fail", "node", "pe4")
    assert agent.show("policy")[0]["state"] == "drop"


PATH = "policies:\n- {color: 1, endpoint: 192.0.2.4, candidate-paths: "
BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12))
MISTAKES = [
    ("", 1, "the file is empty"),
    ("verify: always\nVerify: requested", 2, 'duplicate key "verify" (first on line 1)'),
    ("headend:\n\tname: pe1", 2, "a tab indents this line"),
    ("verify: always\n---\nverify: always", 3, "a second document"),
    ("headend:\n  addresses: fcbb:bb00:1::\n", 2, "needs quotes"),
    ("polices: []", 1, 'did you mean "policies"?'),
    ("verify: alwys", 1, 'did you mean "always"?'),
    ("pces:\n- {port: 4189}", 2, '"address" is required'),
    ("pces: {address: 127.0.0.1, port: 70000}", 1, "from 1 to 65535"),
    ("pces: {address: 127.0.0.1, dialect: pola, keepalive: 70}", 1, "needs 1 to 63"),
    ("pces: {address: 127.0.0.1, keepalive: 30, dead-timer: 5}", 1, "shorter than the keepalive"),
    ("pces:\n- 127.0.0.1\n- 127.0.0.1", 3, "two PCEs are called"),
    ("pces: {address: 127.0.0.1, md5-key-file: none.txt}", 1, "cannot be read"),
    ("\nsid-table: none.yaml", 2, "none.yaml: cannot be read"),
    (f"sid-table: {SIDS}\nheadend: {{name: pe11}}", 2, 'did you mean "pe1"?'),
    ("timers: {redelegation: 30, state: 10}", 1, "shorter than the redelegation"),
    ("codepoints: {sr-verify-flag: 0x10}", 1, "collides with an assigned value"),
    ("codepoints: {explicit-flag: 2}", 1, "collides with transit-flag"),
    ("routes: {prefix: 10.0.0.1/8, next-hop: 192.0.2.4}", 1, "did you mean 10.0.0.0/8?"),
    ("fleet: {nodes: all}", 1, "needs a sid-table"),
    ("policies: {color: 0, endpoint: 192.0.2.4}", 1, "from 1 to"),
    (PATH + "{segments: [16002, 'fc00::1']}}", 2, "cannot mix SR-MPLS and SRv6"),
    (PATH + "{segments: [fc00:2::, fc00:4::]}}", 2, 'ends in "::" needs quotes'),
    (PATH + "{segments: 1048576}}", 2, "is not an MPLS label"),
    (PATH + "{preference: 1}}", 2, "give one of segments"),
    (PATH + "{segments: 16002}}\n- {color: 1, endpoint: 192.0.2.4}", 3, "already on line 2"),
    (PATH + "[], binding-sid: 99}\n- {color: 2, endpoint: '::', binding-sid: 99}", 3, "has it on"),
    ("nodes:\n- {name: a, index: 1}\n- {name: b, label: 16001}", 3, "already used by a on line 2"),
    ("nodes:\n- {name: a, index: 8000}", 2, "outside the SRGB"),
    ("nodes: [{name: a}, {name: a}]", 1, "already used"),
    ("nodes: {name: a, sids: {sid: '::1', behavior: End.DT5}}", 1, "did you mean"),
    ("nodes: {name: abc}\nlinks: {ends: [abc, abd]}", 2, 'did you mean "abc"?'),
    ("srgb: 9-1\nnodes: []", 1, "not a range of labels"),
    ("a: " + "[" * 100000, 1, "nested more than 32"),
    (BOMB, 7, "aliases expand"),
    ("verify: \0\0\0", 1, "not text"),
]


@pytest.mark.parametrize("text, line, cause", MISTAKES, ids=[row[2] for row in MISTAKES])
def test_a_mistake_is_refused_with_its_line_and_cause(lab, text, line, cause):
    file = lab.write("bad.yaml", text)
    complaints = headend("check", file, status=2).stderr.splitlines()
    assert any(c.startswith(f"{file}:{line}: ") and cause in c for c in complaints), complaints


def test_all_mistakes_of_both_files_come_at_once(lab):
    lab.write("sids.yaml", "nodes:\n- {nmae: a}")
    config = lab.write("bad.yaml", "sid-table: sids.yaml\nverify: 1\n\npces: {address: 1.2.3}")
    done = headend("run", "-c", config, "--socket", lab.folder / "s", status=2)
    assert re.findall(r"(\w+)\.yaml:(\d+)", done.stderr) == [
        ("bad", "2"), ("bad", "4"), ("sids", "2"), ("sids", "2")]


def test_an_endless_file_is_refused():
    assert "larger than the limit" in headend("check", "/dev/zero", status=2).stderr
