"""Routes, costs and branches agree with NetworkX, on random networks that are rich in equal costs.

Node nN has the index N in algorithm 0, and 100 * (A - 127) + N in each Flex-Algo A that it takes
part in. A few nodes share the anycast prefix, as if they were a node with the number ANYCAST.
Set HEADEND_NETWORKS to try more networks.
"""

import collections
import itertools
import json
import math
import os
import random

import networkx

from memory import large

SEEDS = range(int(os.environ.get("HEADEND_NETWORKS", 3)))
NODES = range(1, 13)
HEADEND = 1
ANYCAST = 99
RED, BLUE = 1, 2

# RFC 9350 section 13: each definition, and the links that it keeps.
ALGORITHMS = {
    0: ({"metric": "igp"}, lambda end: True),
    128: ({"metric": "te", "exclude-any": RED}, lambda end: not end["affinity"] & RED),
    129: ({"metric": "delay"}, lambda end: "delay" in end),
    130: ({"metric": "igp", "include-any": RED | BLUE}, lambda end: end["affinity"] != 0),
    131: ({"metric": "te", "include-all": RED | BLUE}, lambda end: end["affinity"] == RED | BLUE),
    132: ({"metric": "igp", "exclude-srlg": 7}, lambda end: 7 not in end["srlg"]),
}


def index_of(algorithm, target):
    return 100 * max(algorithm - 127, 0) + target


def address_of(target):
    return f"192.0.2.{target}"


def cost_of(end, metric):
    return {"igp": end["metric"], "te": end.get("te-metric", end["metric"]),
            "delay": end.get("delay")}[metric]


class Network:
    """A link is a dictionary from each of its nodes to the attributes of the way out of it."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        others = list(NODES[1:])
        self.overloaded = set(self.random.sample(NODES, 2))
        self.anycast = set(self.random.sample(others, 3))
        self.members = {algorithm: set(NODES) - {self.random.choice(others) if algorithm else None}
                        for algorithm in ALGORITHMS}
        self.failed = set()
        self.links = {}
        groups = [(node, self.random.randrange(1, node)) for node in others]
        groups += [(HEADEND, node) for node in self.random.sample(others, 2)]
        groups += [self.random.sample(NODES, size) for size in [2] * 8 + [3, 4]]
        groups += self.random.sample(groups, 4)
        for number, group in enumerate(groups):
            shared = self.some_attributes()
            self.links[f"eth{number}"] = {
                node: dict(shared) if self.random.random() < 0.8 else self.some_attributes()
                for node in group}

    def some_attributes(self):
        choose = self.random.choice
        attributes = {"metric": choose([10, 10, 20]), "te-metric": choose([None, 10, 20]),
                      "delay": choose([None, 100, 100, 100, 200, 200]),
                      "affinity": choose([0, RED, BLUE, BLUE, RED | BLUE, RED | BLUE]),
                      "srlg": choose([[], [5], [5], [5, 7]])}
        return {key: value for key, value in attributes.items() if value is not None}

    def owners(self, algorithm, target):
        return (self.anycast if target == ANYCAST else {target}) & self.members[algorithm]

    def table(self):
        def prefixes(node):
            return [{"prefix": address_of(target), "index": index_of(algorithm, target),
                     "algorithm": algorithm}
                    for algorithm in ALGORITHMS for target in (node, ANYCAST)
                    if node in self.owners(algorithm, target)]
        return json.dumps({
            "flex-algos": [{"algorithm": algorithm, **definition}
                           for algorithm, (definition, _) in ALGORITHMS.items() if algorithm],
            "nodes": [{"name": f"n{node}", "addresses": address_of(node),
                       "prefixes": prefixes(node), "overload": node in self.overloaded}
                      for node in NODES],
            "links": [{"ends": [{"node": f"n{node}", "interface": name, **end}
                                for node, end in link.items()]}
                      for name, link in self.links.items()]})

    def graph(self, algorithm):
        """Each direction of a link is a vertex too, so that parallel links are different paths."""
        definition, keeps = ALGORITHMS[algorithm]
        graph = networkx.DiGraph()
        graph.add_node(HEADEND)
        working = self.members[algorithm] - self.failed
        for name, link in self.links.items():
            for near, far in itertools.permutations(link.keys() & working, 2):
                if keeps(link[near]) and (near == HEADEND or near not in self.overloaded):
                    cost = cost_of(link[near], definition["metric"])
                    graph.add_edge(near, (near, name), weight=cost)
                    graph.add_edge((near, name), far, weight=0)
        return graph

    def ways(self, algorithm, target):
        """Every shortest path, as (node, interface, next node) for each hop."""
        graph = self.graph(algorithm)
        graph.add_node("target")
        for owner in self.owners(algorithm, target):
            graph.add_edge(owner, "target", weight=0)
        if not networkx.has_path(graph, HEADEND, "target"):
            return set()
        return {tuple((*way_out, far) for way_out, far in zip(path[1:-1:2], path[2::2]))
                for path in networkx.all_shortest_paths(graph, HEADEND, "target", "weight")}

    def cost(self, way):
        def total(metric):
            costs = [cost_of(self.links[name][node], metric) for node, name, _ in way]
            return None if None in costs else sum(costs)
        return {"igp": total("igp"), "te": total("te"), "delay": total("delay"), "hops": len(way)}

    def change(self, agent):
        """Fails a node and two interfaces, and sets other metrics on three links."""
        node = self.random.choice(NODES[1:])
        agent.cli("fail", "node", f"n{node}")
        self.failed.add(node)
        for turn, name in enumerate(self.random.sample(sorted(self.links), 5)):
            link = self.links[name]
            near, far = self.random.sample(sorted(link), 2)
            words = ("link", f"n{near}", f"n{far}", "--interface", name)
            if turn < 2:
                agent.cli("fail", *words)
                del link[near]
                continue
            key, value = self.random.choice(
                [("metric", 10), ("metric", 30), ("te-metric", 30), ("delay", 100)])
            one_way = self.random.random() < 0.5
            agent.cli("set", *words, f"--{key}", value, *["--one-way"] * one_way)
            for end in [near] if one_way else [near, far]:
                link[end][key] = value


def trace(agent, color, target, flow):
    result = json.loads(agent.cli("trace", "--json", "--color", color, "--flow", flow,
                                  "--endpoint", address_of(target)).stdout)
    way = tuple((int(hop["node"][1:]), hop["interface"], int(hop["next_hop"][1:]))
                for hop in result["hops"][:-1])
    return result, way


def flows_for(ways):
    """A flow's number has a digit for each fork, so this many flows take every way."""
    choices = collections.defaultdict(set)
    for way in ways:
        for hop in way:
            choices[hop[0]].add(hop)
    return max(math.prod(len(choices[node]) for node, _, _ in way) for way in ways)


def compare(agent, network, destinations, seen):
    policies = {policy["color"]: policy for policy in agent.show("policy")}
    fib = {policy["color"]: policy["lists"][0]
           for policy in json.loads(agent.cli("show", "fib", "--json").stdout)["policies"]}
    reachable = {}
    for color, (algorithm, target) in destinations.items():
        ways = network.ways(algorithm, target)
        assert policies[color]["candidate_paths"][0]["valid"] == bool(ways), (algorithm, target)
        seen["reachable" if ways else "unreachable"] += 1
        if not ways:
            continue
        next_hops = [(hop["interface"], int(hop["next_hop"][1:]))
                     for hop in fib[color]["next_hops"]]
        assert sorted(next_hops) == sorted({way[0][1:] for way in ways}), (algorithm, target)
        reachable[color] = ways

    for algorithm in ALGORITHMS:
        colors = [color for color in reachable if destinations[color][0] == algorithm]
        richest = sorted(colors, key=lambda color: len(reachable[color]))[-1:]
        for color in richest + [color for color in colors if destinations[color][1] == ANYCAST]:
            ways, target = reachable[color], destinations[color][1]
            taken = set()
            for flow in range(flows_for(ways)):
                result, way = trace(agent, color, target, flow)
                assert (result["branches"], result["lost_branches"]) == (len(ways), 0)
                assert way in ways and result["cost"] == network.cost(way)
                taken.add(way)
            assert taken == ways, (algorithm, target)
            seen[f"ECMP in {algorithm}"] += len(ways) > 1
            seen["several anycast ends"] += len({way[-1][2] for way in ways}) > 1
            by_nodes = {tuple(hop[2] for hop in way) for way in ways}
            seen["parallel links"] += len(by_nodes) < len(ways)
            seen["LAN"] += any(len(network.links[hop[1]]) > 2 for way in ways for hop in way)


@large
def test_routes_agree_with_networkx(lab):
    seen = collections.Counter()
    for seed in SEEDS:
        network = Network(seed)
        # The first few routes of a headend are found in another way than the rest.
        targets = list(itertools.product(ALGORITHMS, [*NODES[1:], ANYCAST]))
        network.random.shuffle(targets)
        destinations = dict(enumerate(targets, 1))
        config = json.dumps({"verify": "always", "policies": [
            {"color": color, "endpoint": address_of(target),
             "candidate-paths": {"segments": [16000 + index_of(algorithm, target)]}}
            for color, (algorithm, target) in destinations.items()]})
        table = lab.write("sids.yaml", network.table())
        agent = lab.agent("--sid-table", table, "--name", "n1", config=config)
        compare(agent, network, destinations, seen)
        network.change(agent)
        compare(agent, network, destinations, seen)
        agent.stop()
    kinds = ["reachable", "unreachable", "several anycast ends", "parallel links", "LAN"]
    assert all(seen[kind] for kind in kinds + [f"ECMP in {one}" for one in ALGORITHMS]), seen
