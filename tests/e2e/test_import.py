"""`headend import pola-ted`."""

import json
import subprocess

import pytest

from lab import BINARY, WIRE, headend


def run_import(text):
    return subprocess.run([BINARY, "import", "pola-ted", "-"], input=text, text=True,
                          capture_output=True, timeout=60)


def link(remote, local_ip="None", remote_ip="None", label=0, metric=10):
    return {"remoteNode": remote, "localIP": local_ip, "remoteIP": remote_ip, "adjSid": label,
            "metrics": [{"type": "METRIC_TYPE_TE", "value": 99},
                        {"type": "METRIC_TYPE_IGP", "value": metric}]}


TED = {"ted": [
    {"routerID": "b", "hostname": "", "srgbBegin": 0, "srgbEnd": 0,
     "prefixes": [{"prefix": "fd00::/64"}, {"prefix": "fcbb:bb00:2::/48"},
                  {"prefix": "192.0.2.99/32"}],
     "srv6SIDs": [{"sids": ["fcbb:bb00:2::"], "endpointBehavior": {"Behavior": 43}}] * 2,
     "links": [link("a", "10.0.1.2", "10.0.1.1", metric=30), link("a", "10.0.0.2", "10.0.0.1")]},
    {"routerID": "a", "hostname": 'pe: "1"', "srgbBegin": 16000, "srgbEnd": 24000,
     "prefixes": [{"prefix": "192.0.2.99/32", "sidIndex": 99},
                  {"prefix": "192.0.2.1/32", "sidIndex": 1}, {"prefix": "10.0.0.0/30"}],
     "links": [link("b", "10.0.0.1", "10.0.0.2", 24001), link("b", "10.0.1.1", "10.0.1.2", 24002),
               link("b", "10.0.2.1", "10.0.2.2"), link("gone")]},
]}

TABLE = r"""srgb: 16000-23999
nodes:
  - name: "pe: \"1\""
    addresses: ["192.0.2.1"]
    index: 1
  - name: "b"
    srgb: none
    locator: "fcbb:bb00:2::/48"
    sids:
      - {sid: "fcbb:bb00:2::", behavior: 43}
links:
  - ends:
      - {node: "pe: \"1\"", address: ["10.0.1.1"], label: 24002, metric: 10}
      - {node: "b", address: ["10.0.1.2"], metric: 30}
  - metric: 10
    ends:
      - {node: "pe: \"1\"", address: ["10.0.0.1"], label: 24001}
      - {node: "b", address: ["10.0.0.2"]}
"""


def assert_usable(table, folder):
    (folder / "sids.yaml").write_text(table)
    assert "a SID table with 2 nodes" in headend("check", folder / "sids.yaml").stdout


@pytest.mark.parametrize("indent", [None, 2, "\t"])
def test_directions_are_paired_and_omissions_named(indent, tmp_path):
    result = run_import(json.dumps(TED, indent=indent))
    assert (result.returncode, result.stdout) == (0, TABLE)
    assert_usable(result.stdout, tmp_path)
    for omission in ["anycast prefix 192.0.2.99/32", "link to gone",
                     "link to b, which is not listed from there"]:
        assert omission in result.stderr


@pytest.mark.parametrize("text, cause", [
    ("TED is disabled by polad", "pola ted -j"),
    ('{"ted": []}', "no nodes"),
    ('{"ted": [1]}', "expected a node"),
    ('{"ted": [{"hostname": "a"}]}', '"routerid" is required'),
    ('{"ted": [{"routerID": "a"},\n{"routerID": "a"}]}', "two nodes have the router ID a"),
    ('{"ted": [{"routerID": "a",\n"prefixes": [{"prefix": "x"}]}]}', ':2: prefix: "x"'),
])
def test_a_bad_file_is_refused(text, cause):
    result = run_import(text)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.count(cause) == 1


@pytest.mark.skipif(not WIRE.is_dir(), reason="../shared/wire is absent")
@pytest.mark.parametrize("name, wanted", [
    ("sr-mpls", ["srgb: 800000-804095", "index: 2", 'address: ["10.0.0.2"], label: 299776']),
    ("srv6", ["srgb: none", 'locator: "fcbb:bb00:1002::/48"', "behavior: uN"]),
])
def test_topologies_of_real_labs(name, wanted, tmp_path):
    result = run_import((WIRE / f"pola-ted-{name}.json").read_text())
    assert (result.returncode, result.stderr) == (0, "")
    assert [part for part in wanted if part not in result.stdout] == []
    assert_usable(result.stdout, tmp_path)
