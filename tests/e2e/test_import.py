"""`headend import`."""

import copy
import json
import random
import subprocess
import xml.etree.ElementTree

import pytest

from lab import BINARY, ROOT, WIRE, headend
from memory import large
from networks import Network, assert_paths_work, checked, edges_of, planned

NETWORKS = ROOT.parent / "shared" / "networks"
needs_samples = pytest.mark.skipif(not NETWORKS.is_dir(), reason="../shared/networks is absent")


def run_import(kind, content):
    if not isinstance(content, (str, bytes)):
        content = json.dumps(content)
    done = subprocess.run([BINARY, "import", kind, "-"], capture_output=True, timeout=60,
                          input=content.encode() if isinstance(content, str) else content)
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    return done


@pytest.fixture
def imported(tmp_path):
    """Returns the table, which has passed `check`, and the notes."""
    def run(kind, content):
        done = run_import(kind, content)
        assert done.returncode == 0, done.stderr
        return checked(done.stdout, tmp_path), done.stderr
    return run


def assert_named(notes, *parts):
    assert [part for part in parts if part not in notes] == [], notes


# Pola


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
    prefixes:
      - {prefix: "192.0.2.99/32", index: 99}
  - name: "b"
    srgb: none
    prefixes:
      - {prefix: "fd00::/64"}
      - {prefix: "192.0.2.99/32"}
    locator: "fcbb:bb00:2::/48"
    sids:
      - {sid: "fcbb:bb00:2::", behavior: 43}
links:
  - te-metric: 99
    ends:
      - {node: "pe: \"1\"", address: ["10.0.1.1"], label: 24002, metric: 10}
      - {node: "b", address: ["10.0.1.2"], metric: 30}
  - metric: 10
    te-metric: 99
    ends:
      - {node: "pe: \"1\"", address: ["10.0.0.1/30"], label: 24001}
      - {node: "b", address: ["10.0.0.2"]}
"""


@pytest.mark.parametrize("indent", [None, 2, "\t"])
@pytest.mark.parametrize("content", [TED, TED["ted"]], ids=["object", "array"])
def test_directions_are_paired_and_omissions_named(content, indent, tmp_path):
    result = run_import("pola-ted", json.dumps(content, indent=indent))
    assert (result.returncode, result.stdout) == (0, TABLE)
    checked(result.stdout, tmp_path)
    assert_named(result.stderr, "link to gone", "link to b, which is not listed from there")


def pola_node(name, *links, **more):
    return {"routerId": name, "srgb": {"begin": 16000, "end": 24000}, "links": links, **more}


def pola_link(to, local=None, remote=None, metric=10, labels=(), **more):
    return {"local": local or {}, "remote": {"routerId": to, **(remote or {})},
            "metrics": [{"type": "igp", "value": metric}],
            "adjSids": [{"family": "ipv4", "sid": label} for label in labels], **more}


def srv6(sid, behavior, algorithm=0, structure=(0, 0, 0, 0)):
    return {"sids": [sid], "endpointBehavior": {"behavior": behavior, "algorithm": algorithm},
            "sidStructure": dict(zip(["localBlock", "localNode", "localFunc", "localArg"],
                                     structure))}


END_X = srv6("fc00:0:1:e000::", 57, structure=(32, 16, 16, 64))
METRICS = [{"type": kind, "value": value}
           for kind, value in [("igp", 5), ("te", 6), ("delay", 7), ("hopcount", 1)]]
FLAT = {"localIp": "10.0.0.1", "remoteIp": "10.0.0.2", "remoteRouterId": "b", "adjSid": 24001,
        "srv6EndXSid": END_X, "metrics": METRICS}
NESTED = pola_link("b", {"ipv4": "10.0.0.1"}, {"ipv4": "10.0.0.2"}, labels=[24001],
                   srv6EndXSids=[END_X], metrics=METRICS)


def later_layout(half):
    return [pola_node("0000.0000.00a1", half, hostname="a", prefixes=[
                {"prefix": "2001:db8::1/128", "sidIndex": 101}, {"prefix": "fc00:0:1::/48"},
                {"prefix": "192.0.2.1/32", "sidIndex": 0}, {"prefix": "fc00:1:1::/48"}],
                srv6Sids=[srv6("fc00:0:1::", 48, structure=(32, 16, 0, 80)), END_X,
                          srv6("fc00:1:1::", 48, algorithm=128)]),
            pola_node("b", pola_link("0000.0000.00a1", {"ipv4": "10.0.0.2"}))]


@pytest.mark.parametrize("half", [FLAT, NESTED], ids=["flat", "nested"])
def test_polas_later_layouts_lose_nothing(half, imported):
    table, notes = imported("pola-ted", later_layout(half))
    assert table["nodes"][0] == {
        "name": "a", "system-id": "0000.0000.00a1", "addresses": ["2001:db8::1", "192.0.2.1"],
        "index": 0, "prefixes": [{"prefix": "2001:db8::1/128", "index": 101}],
        "locator": "fc00:0:1::/48", "locators": [{"prefix": "fc00:1:1::/48", "algorithm": 128}],
        "sids": [{"sid": "fc00:0:1::", "behavior": "uN", "structure": [32, 16, 0, 80]},
                 {"sid": "fc00:1:1::", "behavior": "uN"}]}
    assert table["links"][0]["ends"][0] == {
        "node": "a", "address": ["10.0.0.1"], "label": 24001, "metric": 5, "te-metric": 6,
        "delay": 7,
        "sid": {"sid": "fc00:0:1:e000::", "behavior": "uA", "structure": [32, 16, 16, 64]}}
    assert_named(notes, "hopcount", "the definition of algorithm 128 is not given")


def test_anycast_is_kept(imported):
    shared = {"prefixes": [{"prefix": "192.0.2.9/32", "sidIndex": 9}, {"prefix": "fc00:0:9::/48"}],
              "srv6Sids": [srv6("fc00:0:9::", 48)]}
    table, _ = imported("pola-ted", [pola_node(name, **shared) for name in "ab"])
    assert table["nodes"] == [
        {"name": name, "prefixes": [{"prefix": "192.0.2.9/32", "index": 9}],
         "locators": [{"prefix": "fc00:0:9::/48"}],
         "sids": [{"sid": "fc00:0:9::", "behavior": "uN"}]} for name in "ab"]


@pytest.mark.parametrize("ipv6_metric, links, note", [
    (10, [(10, ["10.0.0.1", "fd00::1"], [24004, 24006])], "are taken for one"),
    (50, [(10, ["10.0.0.1"], 24004), (50, ["fd00::1"], 24006)], "kept as parallel links")])
def test_a_link_listed_once_for_each_topology(ipv6_metric, links, note, imported):
    def node(name, to, number):
        return pola_node(name, pola_link(to, {"ipv4": f"10.0.0.{number}"}, labels=[24004]),
                         pola_link(to, {"ipv6": f"fd00::{number}"}, None, ipv6_metric, [24006]))
    table, notes = imported("pola-ted", [node("a", "b", 1), node("b", "a", 2)])
    assert [(one["metric"], one["ends"][0]["address"], one["ends"][0]["label"])
            for one in table["links"]] == links
    assert note in notes


def test_unnumbered_parallel_links_pair_by_their_ids(imported):
    def half(to, local, remote):
        return pola_link(to, {"interfaceId": local}, {"interfaceId": remote})
    table, notes = imported("pola-ted", [pola_node("a", half("b", 1, 8), half("b", 2, 7)),
                                         pola_node("b", half("a", 7, 2), half("a", 8, 1))])
    assert sorted([end["interface-id"] for end in one["ends"]] for one in table["links"]) == [
        [1, 8], [2, 7]]
    assert notes == ""


@pytest.mark.parametrize("lan", ["0000.0000.0001-02", "192.0.2.1:10.0.0.1"])
def test_a_pseudonode_becomes_a_lan(lan, imported):
    table, notes = imported("pola-ted", [
        pola_node(lan, *(pola_link(name, metric=0) for name in "abc")),
        *(pola_node(name, pola_link(lan, labels=[24001])) for name in "abc")])
    assert (len(table["nodes"]), edges_of(table)) == (3, [("a", "b", "c")])
    assert "24001, whose neighbor on the LAN is not given" in notes


def test_what_a_table_refuses_is_named(imported):
    table, notes = imported("pola-ted", [
        pola_node("a", pola_link("b", metric=0, labels=[16005, 3, 24001]),
                  prefixes=[{"prefix": "192.0.2.1/32", "sidIndex": 1},
                            {"prefix": "192.0.2.11/32", "sidIndex": 8000}],
                  srv6Sids=[srv6("fc00:0:1::", 48, structure=(99, 99, 0, 0)),
                            srv6("fc00:0:2::", 48, algorithm=7)]),
        pola_node("b", pola_link("a", metric=1 << 24),
                  prefixes=[{"prefix": "192.0.2.2/32", "sidIndex": 1}])])
    assert table["links"] == [{"ends": [{"node": "a", "label": 24001, "metric": 1},
                                        {"node": "b", "metric": 16777215}]}]
    assert [node.get("index") for node in table["nodes"]] == [1, None]
    assert_named(notes, "b: left out index 1, which is already used by a", "index 8000",
                 "label 16005, which lies in the SRGB", "label 3, which is reserved",
                 "metric of 0 is taken as 1", "more than 128 bits", "7 is not an SR algorithm")


def test_any_text_gives_a_name(imported):
    wanted = ["\x1b[2J\u202e", "\u00e9" * 200, "\u00e9" * 201, "x y", "x\u00a0y", "[ " * 40, "",
              "6", "null", "\u00a0"]
    table, notes = imported("pola-ted", json.dumps(
        [pola_node(str(number), hostname=name) for number, name in enumerate(wanted)]
    ).replace("[ ", "\\u005b "))
    names = [node["name"] for node in table["nodes"]]
    assert names[:5] == [r"\x1b[2J\xe2\x80\xae", "1", "2", "3", "4"]
    assert names[6:] == ["6-2", "6", "null", "9"]
    assert "\x1b" not in notes and "every node is taken to reach every other" in notes


def test_like_notes_are_counted_and_many_links_take_linear_time():
    def halves(to, near, far):
        return [link(to, f"10.{near}.{i // 250}.{i % 250}", f"10.{far}.{i // 250}.{i % 250}")
                for i in range(5000)]
    result = run_import("pola-ted", [pola_node("a", *halves("b", 1, 2)),
                                     pola_node("b", *halves("a", 3, 4))])
    assert result.returncode == 0 and len(result.stderr.splitlines()) == 12
    assert "and 9990 more of that kind" in result.stderr


@pytest.mark.skipif(not WIRE.is_dir(), reason="../shared/wire is absent")
@pytest.mark.parametrize("name, wanted", [
    ("sr-mpls", ["srgb: 800000-804095", "index: 2", 'address: ["10.0.0.2"], label: 299776']),
    ("srv6", ["srgb: none", 'locator: "fcbb:bb00:1002::/48"', "behavior: uN"]),
])
def test_topologies_of_real_labs(name, wanted, lab):
    path = WIRE / f"pola-ted-{name}.json"
    result = headend("import", "pola-ted", path)
    assert_named(result.stdout, *wanted)
    assert ": left out" not in result.stderr.replace("headend: left out what", "")
    assert_paths_work(lab, result.stdout, pola_network(path))


# FRR


def frr(edges=(), subnets=(), origin="ISIS_L2", count=2):
    blocks = {"srgb-lower": 16000, "srgb-size": 8000, "srlb-lower": 30000, "srlb-size": 100,
              "msd": 8, "algorithms": [{"0": "SPF"}, {"1": "S-SPF"}]}
    vertices = [{"vertex-id": n, "name": f"r{n}", "router-id": f"192.0.2.{n}",
                 "segment-routing": blocks} for n in range(1, count + 1)]
    lists = {"vertices": vertices, "edges": edges, "subnets": subnets}
    return {"ted": {key: [{"origin": origin, **entry} for entry in entries]
                    for key, entries in lists.items()}}


def edge(local, remote, attributes=None, **more):
    return {"local-vertex-id": local, "remote-vertex-id": remote, "metric": 10,
            "edge-attributes": attributes or {}, **more}


def adjacency_sids(*pairs):
    return {"segment-routing": [{"adj-sid": sid, "flags": flags} for sid, flags in pairs]}


def subnet(vertex, prefix, **more):
    return {"subnet-id": prefix, "vertex-id": vertex, "metric": 10, **more}


@pytest.mark.parametrize("origin, flags, value, wanted", [
    ("ISIS_L2", "0x50", 9, {}),
    ("ISIS_L1", "0x60", 9, {"php": False}),
    ("ISIS_L2", "0x70", 9, {"explicit-null": True}),
    ("ISIS_L2", "0x4c", 16009, {}),
    ("OSPFv2", "0x10", 9, {}),
    ("OSPFv2", "0x40", 9, {"php": False}),
    ("OSPFv2", "0x50", 9, {"explicit-null": True}),
    ("OSPFv2", "0x70", 9, {}),
])
def test_prefix_sid_flags_mean_what_their_igp_says(origin, flags, value, wanted, imported):
    sid = {"segment-routing": {"pref-sid": value, "algo": 1, "flags": flags}}
    table, _ = imported("frr-ted", frr([], [subnet(1, "192.0.2.1/32", **sid)], origin))
    assert table["nodes"][0]["prefixes"] == [
        {"prefix": "192.0.2.1/32", "index": 9, "algorithm": 1, **wanted}]


@pytest.mark.parametrize("origin, plain, backup, index", [("ISIS_L2", "0x30", "0x70", "0x40"),
                                                          ("OSPFv2", "0x60", "0xe0", "0x80")])
def test_adjacency_flags_mean_what_their_igp_says(origin, plain, backup, index, imported):
    sids = adjacency_sids((30001, plain), (30002, backup), (77, index))
    table, notes = imported("frr-ted", frr([edge(1, 2, **sids), edge(2, 1)], [], origin))
    assert table["links"][0]["ends"][0]["label"] == [30001, {"label": 30002, "protected": True}]
    assert "77, which is an index" in notes


RICH = frr(
    [edge(1, 2, {"local-identifier": 5, "remote-identifier": 6, "te-metric": 7, "jitter": 3,
                 "delay": 0x80000000 + 900, "max-link-bandwidth": 1.25e9, "admin-group": 2,
                 "extAdminGroup": {"bitPositions": [1, 40, 300]}, "srlgs": [{"srlg": 11}]},
          name="eth0", **{"segment-routing-ipv6": [
              {"adj-sid": "fc00:0:1:0:2::", "flags": "0x80", "endpoint-behavior": "0x6"}]}),
     edge(2, None, {"local-identifier": 9}), edge(1, 2, {"local-identifier": 7}, name="eth0"),
     edge(2, 1, {"local-identifier": 6, "remote-identifier": 5}),
     edge(2, 1, {"local-identifier": 8, "remote-identifier": 7}), edge(1, 2, status="Delete")],
    [subnet(1, "fc00:0:1::/64", **{"segment-routing-ipv6": {"sid": "fc00:0:1:0:1::",
                                                            "behavior": "End.X"}})])


def test_every_field_of_frr_is_kept_or_named(imported):
    table, notes = imported("frr-ted", RICH)
    assert table["srlb"] == "30000-30099"
    assert table["nodes"][0] == {
        "name": "r1", "addresses": ["192.0.2.1"], "system-id": "0000.0000.0001",
        "locator": "fc00:0:1::/64", "sids": [{"sid": "fc00:0:1:0:1::", "behavior": 2}],
        "algorithms": [1], "msd": {"mpls": 8}}
    assert table["links"][0]["ends"] == [
        {"node": "r1", "interface": "eth0", "interface-id": 5, "te-metric": 7, "delay": 900,
         "bandwidth": "10Gbps", "affinity": [2, 1 << 40], "srlg": [11],
         "sid": {"sid": "fc00:0:1:0:2::", "behavior": 6, "protected": True}},
        {"node": "r2", "interface-id": 6}]
    assert_named(notes, "jitter", "prefix metrics", "anomalous", "admin group 300", "first SRLG",
                 "second interface eth0", "whose other end is not given (9,", "FRR is deleting")


@pytest.mark.parametrize("count, labels", [(2, [30001, 30002]), (3, [None] * 3)])
def test_routers_in_one_subnet_are_joined(count, labels, imported):
    routers = range(1, count + 1)
    table, notes = imported("frr-ted", frr(
        [edge(n, None, {"local-address": f"10.0.0.{n}"}, **adjacency_sids((30000 + n, "0x30")))
         for n in routers], [subnet(n, f"10.0.0.{n}/24") for n in routers], count=count))
    [lan] = table["links"]
    assert [(end["address"], end.get("label")) for end in lan["ends"]] == [
        ([f"10.0.0.{n}/24"], label) for n, label in zip(routers, labels)]
    assert ("neighbor on the LAN" in notes) == (count > 2)
    assert all("prefixes" not in node for node in table["nodes"])


@needs_samples
@pytest.mark.parametrize("name", ["frr-8.4-isis", "frr-10.7-isis", "frr-10.7-ospf"])
def test_frrs_links_keep_their_attributes(name, imported):
    text = (NETWORKS / f"{name}-ted.json").read_text()
    table, notes = imported("frr-ted", text)
    ends = {end["address"][0].split("/")[0]: {**one, **end}
            for one in table["links"] for end in one["ends"]}
    edges = json.loads(text)["ted"]["edges"]
    assert len(ends) == len(edges)
    for one in edges:
        given = one["edge-attributes"]
        end = ends[given["local-address"]]
        assert [end[key] for key in ("metric", "te-metric", "delay", "affinity")] == [
            one["metric"], given["te-metric"], given["delay"], [given["admin-group"]]]
        assert {"10Mbps": 10e6 / 8}.get(end["bandwidth"], end["bandwidth"]) == given[
            "max-link-bandwidth"]
    assert notes.count("unreserved-bandwidth") == notes.count("prefix metrics") == 1


# GraphML


def graphml(body, edges="undirected"):
    keys = "".join(f'<key id="{name}" attr.name="{name}" for="{scope}"/>' for name, scope in [
        ("label", "node"), ("Latitude", "node"), ("Longitude", "node"), ("LinkSpeedRaw", "edge")])
    return f'<graphml>{keys}\n<graph edgedefault="{edges}">\n{body}</graph></graphml>'


def data(**values):
    return "".join(f'<data key="{key}">{value}</data>' for key, value in values.items())


def vertex(name, **values):
    return f'<node id="{name}">{data(**values)}</node>\n'


def arc(source, target, **values):
    return f'<edge source="{source}" target="{target}">{data(**values)}</edge>\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_delay_comes_from_distance(encoding, imported):
    text = graphml(vertex(0, label="S\u00e3o Tom\u00e9", Latitude=0, Longitude=7)
                   + vertex(1, label="Pole", Latitude=90, Longitude=0) + vertex(2, Latitude=1)
                   + arc(0, 1, LinkSpeedRaw="2500000000.0") + arc(1, 2))
    table, notes = imported("graphml", text.encode(encoding))
    assert edges_of(table) == [("S\u00e3o Tom\u00e9", "Pole"), ("Pole", "2")]
    known, unknown = table["links"]
    # From the equator to the pole is 10,000 km, and light in fibre goes 200 km a millisecond.
    assert (known["delay"], known["bandwidth"]) == (pytest.approx(50000, rel=0.001), "2500Mbps")
    assert unknown.keys() == {"metric", "ends"}
    assert_named(notes, "2: it has no coordinates", "1 link has no LinkSpeedRaw")


def test_shared_labels_parallel_edges_and_loops(lab):
    result = run_import("graphml", graphml(
        arc(0, 1) * 2 + arc(1, 1) + arc(1, 2) + arc(2, 3) + vertex(0, label="New York")
        + vertex(1, label="None") + vertex(2, label="None") + vertex(3, label=" ")))
    assert_named(result.stderr, "None-1: left out its link to itself", "are called None")
    names = ["New York", "None-1", "None-2", "3"]
    edges = [names[:2], names[:2], names[1:3], names[2:]]
    agent = assert_paths_work(lab, result.stdout, planned(names, edges))
    agent.cli("fail", "link", "New York", "None-1", "--interface", "eth1")
    agent.cli("trace", "--color", 1, "--endpoint", "10.0.0.2")


def test_opposite_directed_edges_are_one_link(imported):
    table, notes = imported("graphml", graphml(
        vertex("a") + vertex("b") + vertex("c") + arc("a", "b", LinkSpeedRaw=1e9)
        + arc("b", "a", LinkSpeedRaw=2e9) + arc("b", "c"), "directed"))
    assert edges_of(table) == [("a", "b"), ("b", "c")]
    assert [end["bandwidth"] for end in table["links"][0]["ends"]] == ["1Gbps", "2Gbps"]
    assert notes.count("works both ways") == notes.count("b: assumed that its directed edge to c")
    assert "works both ways" in notes


def test_defaults_and_nested_graphs_count(imported):
    table, _ = imported("graphml", """<graphml>
      <key id="s" attr.name="LinkSpeedRaw"><default>1e9</default></key>
      <graph><node id="a"><graph><node id="b"/></graph></node><edge source="a" target="b"/></graph>
      </graphml>""")
    assert (edges_of(table), table["links"][0]["bandwidth"]) == ([("a", "b")], "1Gbps")


@large
def test_a_table_too_large_to_load_is_not_printed():
    names = ["a" * 250, "b" * 250]
    result = run_import("graphml", graphml(vertex(0, label=names[0]) + vertex(1, label=names[1])
                                           + arc(0, 1) * 100000))
    assert (result.returncode, result.stdout) == (2, "")
    assert "larger than the limit of 64 MiB" in result.stderr


# Every format


@pytest.mark.parametrize("kind, text, cause", [
    ("pola-ted", "TED is disabled by polad", "pola ted -j"),
    ("pola-ted", "", "pola ted -j"),
    ("pola-ted", '{"ted": []}', "no nodes"),
    ("pola-ted", "[]", "no nodes"),
    ("pola-ted", '{"ted": [1]}', "expected a node"),
    ("pola-ted", '{"ted": [{"hostname": "a"}]}', '"routerid" is required'),
    ("pola-ted", '{"ted": [{"routerID": "a"},\n{"routerID": "a"}]}',
     "two nodes have the router ID a"),
    ("pola-ted", '{"ted": [{"routerID": "a",\n"prefixes": [{"prefix": "x"}]}]}', ':2: prefix: "x"'),
    ("pola-ted", json.dumps(frr()), "use `import frr-ted`"),
    ("frr-ted", "MPLS-TE is disabled", "mpls-te database json` or"),
    ("frr-ted", '{"ted": {"name": "ISIS"}}', "no nodes"),
    ("frr-ted", '{"ted": {"vertices": [{"vertex-id": 1},\n{"vertex-id": 1}]}}',
     ":2: vertex-id: two vertices have the ID 1"),
    ("frr-ted", '{"ted": {"vertices": [{"vertex-id": 1}],\n"subnets": [{"subnet-id": "x"}]}}',
     ':2: subnet-id: "x"'),
    ("graphml", "", "/dev/stdin:1: not valid XML"),
    ("graphml", "<graphml>\n<graph>\n</graphml>", "/dev/stdin:3: not valid XML"),
    ("graphml", "<html/>", "not GraphML"),
    ("graphml", "<graphml/>", "no <graph>"),
    ("graphml", graphml(""), ":2: the topology has no nodes"),
    ("graphml", graphml(vertex(1) * 2), ':4: two nodes have the id "1"'),
    ("graphml", graphml(vertex(1) + arc(1, "&#27;")), r':4: target: there is no node "\x1b"'),
    ("graphml", graphml(vertex(1, Latitude=91)), ':3: Latitude: "91" is not a number from -90'),
])
def test_a_bad_file_is_refused(kind, text, cause):
    result = run_import(kind, text)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.count(cause) == 1


def places_in(value):
    if isinstance(value, (dict, list)):
        for key in value.keys() if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places_in(value[key])


@pytest.mark.parametrize("kind, content", [("pola-ted", TED), ("pola-ted", later_layout(NESTED)),
                                           ("frr-ted", RICH)])
def test_whatever_is_printed_passes_check(kind, content, tmp_path):
    dice, printed = random.Random(1), 0
    content = json.loads(json.dumps(content))
    odd = [0, 1, 3, 128, 255, 16001, 1 << 24, None, "", "::", "::/0", "0.0.0.0", "\x07", [], {}]
    for _ in range(80):
        changed = copy.deepcopy(content)
        places = list(places_in(changed))
        for holder, key in dice.sample(places, 3):
            like = [other[name] for other, name in places if name == key]
            holder[key] = copy.deepcopy(dice.choice(dice.choice([odd, like])))
        result = run_import(kind, changed)
        assert result.returncode in (0, 2), result.stderr
        if result.returncode == 0:
            checked(result.stdout, tmp_path)
            printed += 1
    assert printed > 10


def pola_network(path):
    content = json.loads(path.read_text().lower())
    nodes = content["ted"] if isinstance(content, dict) else content
    names = {node["routerid"]: node["hostname"] for node in nodes}
    network = Network()
    for node in nodes:
        begin = node.get("srgbbegin", node.get("srgb", {}).get("begin"))
        own = network.segments[node["hostname"]]
        own += [(begin + one["sidindex"], one["prefix"].split("/")[0])
                for one in node.get("prefixes", []) if "sidindex" in one]
        loopback = next((address for _, address in own if ":" in address), None)
        own += [(sid, loopback or sid) for one in node.get("srv6sids", []) for sid in one["sids"]]
        network.adjacencies += [(node["hostname"], names[one["remotenode"]], one["adjsid"])
                                for one in node["links"] if one.get("adjsid")]
    return network


def frr_network(path):
    ted = json.loads(path.read_text())["ted"]
    vertices = {one["vertex-id"]: one for one in ted["vertices"]}
    names = {key: one.get("name", one["router-id"]) for key, one in vertices.items()}
    network = Network()
    for one in ted["subnets"]:
        owner, name = vertices[one["vertex-id"]], names[one["vertex-id"]]
        if sid := one.get("segment-routing"):
            network.segments[name].append((owner["segment-routing"]["srgb-lower"] + sid["pref-sid"],
                                           one["subnet-id"].split("/")[0]))
        if sid := one.get("segment-routing-ipv6"):
            network.segments[name].append((sid["sid"], owner["router-id-v6"]))
    network.adjacencies = [
        (names[one["local-vertex-id"]], names[one["remote-vertex-id"]], sid["adj-sid"])
        for one in ted["edges"] for sid in one["segment-routing"]]
    return network


def zoo_network(path):
    root = xml.etree.ElementTree.parse(path).getroot()
    label = root.find("{*}key[@attr.name='label'][@for='node']").get("id")
    names = {node.get("id"): node.findtext(f"{{*}}data[@key='{label}']")
             for node in root.iterfind(".//{*}node")}
    return planned(names.values(), [(names[one.get("source")], names[one.get("target")])
                                    for one in root.iterfind(".//{*}edge")])


@large
@needs_samples
@pytest.mark.parametrize("path", sorted([*NETWORKS.glob("*.json"), *NETWORKS.glob("*.graphml")])
                         or [NETWORKS], ids=lambda path: path.name)
def test_a_pces_paths_come_up_on_each_real_topology(path, lab):
    kind, read = {"pola": ("pola-ted", pola_network), "frr": ("frr-ted", frr_network)}.get(
        path.name.split("-")[0], ("graphml", zoo_network))
    text, network = headend("import", kind, path).stdout, read(path)
    table = checked(text, lab.folder)
    assert {node["name"] for node in table["nodes"]} == set(network.nodes())
    assert_paths_work(lab, text, network)


@pytest.mark.parametrize("above, below", [
    ("$ pola ted -j\n", "\n$ "), ("[root@pce ~]# pola ted -j\r\n", "[root@pce ~]# "),
    ("```json\n", "\n```\n")])
def test_json_that_is_pasted_with_its_prompts_reads_like_clean_json(above, below):
    clean = json.dumps(TED, indent=2)
    assert run_import("pola-ted", above + clean + below).stdout == TABLE
    before_second = above + clean + "\n" + above
    twice = run_import("pola-ted", before_second + clean)
    assert twice.returncode == 2
    assert f":{len(before_second.splitlines()) + 1}: a second JSON output" in twice.stderr
