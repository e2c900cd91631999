"""`headend generate`."""

import hashlib
import json
import subprocess

import networkx
import pytest

from lab import BINARY, headend
from memory import large
from networks import assert_paths_work, checked, edges_of, planned

SHAPES = ["random", "ring", "grid", "line"]


def generate(nodes, *words):
    done = headend("generate", "network", "--nodes", nodes, *words)
    assert done.stderr == ""
    return done.stdout


def graph_of(table):
    graph = networkx.MultiGraph(edges_of(table))
    graph.add_nodes_from(node["name"] for node in table["nodes"])
    return graph


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("nodes", [1, 2, 3, 11])
def test_every_shape_is_connected(shape, nodes, tmp_path):
    graph = graph_of(checked(generate(nodes, "--shape", shape), tmp_path))
    assert len(graph) == nodes and networkx.is_connected(graph)
    assert graph.number_of_edges() == networkx.Graph(graph).number_of_edges()


@pytest.mark.parametrize("shape, wanted", [("ring", networkx.cycle_graph(12)),
                                           ("grid", networkx.grid_2d_graph(3, 4)),
                                           ("line", networkx.path_graph(12))])
def test_a_shape_is_what_it_says(shape, wanted, tmp_path):
    graph = graph_of(checked(generate(12, "--shape", shape), tmp_path))
    assert networkx.is_isomorphic(networkx.Graph(graph), wanted)


def test_a_random_network_survives_one_failure_and_has_equal_costs(tmp_path):
    table = checked(generate(60), tmp_path)
    graph = networkx.Graph()
    for edge, link in zip(edges_of(table), table["links"]):
        graph.add_edge(*edge, weight=link["metric"])
    assert networkx.is_biconnected(graph)
    before, _ = networkx.dijkstra_predecessor_and_distance(graph, "r1")
    assert any(len(nodes) > 1 for nodes in before.values())
    assert len({link["delay"] for link in table["links"]}) > 10


def test_the_seed_decides_the_network():
    assert generate(30) == generate(30, "--seed", 1) != generate(30, "--seed", 2)
    # People keep a seed instead of a file, so it must give the same bytes on every platform.
    assert hashlib.sha256(generate(30, "--seed", 7).encode()).hexdigest()[:16] == "ed1a6e800d4e06fa"


def test_paths_come_up(lab):
    text = generate(8)
    names = [f"r{number}" for number in range(1, 9)]
    assert_paths_work(lab, text, planned(names, edges_of(checked(text, lab.folder))))


@large
def test_ten_thousand_nodes_load_and_forward(lab):
    config = """policies:
      - {color: 1, endpoint: "2001:db8::2710", candidate-paths: {segments: [37000]}}
      - {color: 2, endpoint: "2001:db8::2710", candidate-paths: {segments: ["fcbb:bb00:2710::"]}}"""
    text = generate(10000)
    assert text.startswith("srgb: 16000-37999\n")
    agent = lab.agent("--sid-table", lab.write("sids.yaml", text), "--name", "r1", config=config)
    for color in (1, 2):
        trace = agent.cli("trace", "--json", "--color", color, "--endpoint", "2001:db8::2710")
        assert json.loads(trace.stdout)["hops"][-1]["node"] == "r10000"


@large
def test_a_table_too_large_to_load_is_printed_with_a_warning():
    done = subprocess.run([BINARY, "generate", "network", "--nodes", "70000"], capture_output=True,
                          timeout=120)
    assert done.returncode == 0 and b"too large to load" in done.stderr
    assert len(done.stdout) > 64 << 20
    assert b'locator: "fcbb:bb00:dfff::/48"' in done.stdout
    assert b'locator: "fcbb:bb00:e000::/48"' not in done.stdout
    assert b'locator: "fcbb:bb01:1::/48"' in done.stdout


@pytest.mark.parametrize("words, cause", [
    ([], "WHAT is required"),
    (["manual"], '"manual" is not'),
    (["man", "--nodes", 3], "--nodes is for `generate network`"),
    (["network"], "--nodes N"),
    (["network", "--nodes", 0], "1 to 200000"),
    (["network", "--nodes", 200001], "1 to 200000"),
    (["network", "--nodes", 3, "--shape", "blob"], "random, ring, grid or line"),
    (["network", "--nodes", 3, "--seed", "x"], "--seed"),
])
def test_bad_usage(words, cause):
    done = headend("generate", *words, status=2)
    assert done.stdout == "" and cause in done.stderr


def test_the_manual_and_the_completion():
    assert headend("generate", "man").stdout.startswith(".TH HEADEND 1")
    assert headend("generate", "bash-completion").stdout.endswith("-F _headend headend\n")
