"""A seeded random network that is rich in equal costs, and what SID lists do on it.

It shares nothing with the program. NetworkX gives the shortest paths, each branch is listed by
itself, and the best list is found by trying all of them.
"""

import collections
import dataclasses
import functools
import ipaddress
import itertools
import json
import random

import networkx

NODES = range(1, 8)
RED, BLUE = 1, 2
FLEX_ALGO = 128  # the least delay, without red links
METRICS = ("igp", "te", "delay", "hops")

Hop = collections.namedtuple("Hop", "near link far")
# A node's SID has no link.
Sid = collections.namedtuple("Sid", "node algorithm link", defaults=[None])


@dataclasses.dataclass
class Demand:
    source: int
    target: int
    metric: str
    bounds: dict
    exclude_any: int = 0
    include_any: int = 0
    bandwidth: int = 0
    algorithm: int = 0
    excluded_node: int = 0
    excluded_link: int = 0
    via: tuple = ()

    @property
    def objective(self):
        return "delay" if self.algorithm else self.metric


class Network:
    """`behaviors` are the SRv6 behaviors of node and adjacency SIDs, or None for SR-MPLS."""

    def __init__(self, seed, behaviors=None):
        self.random = random.Random(seed)
        self.behaviors = behaviors
        pairs = [(node, node % len(NODES) + 1) for node in NODES]
        pairs += [tuple(self.random.sample(NODES, 2)) for _ in range(5)]
        self.attributes = {}  # by hop
        for link, (one, other) in enumerate(pairs, 1):
            shared = self.attributes[Hop(one, link, other)] = self.some_attributes()
            self.attributes[Hop(other, link, one)] = (
                shared if self.random.random() < 0.7 else self.some_attributes())
        self.hops = list(self.attributes)
        self.routes = functools.cache(self.find_routes)

    def some_attributes(self):
        choose = self.random.choice
        return {"metric": choose([10, 10, 10, 20]), "te-metric": choose([10, 20, 30]),
                "delay": choose([100, 100, 200]), "bandwidth": choose([1000, 2000, 2000, 2000]),
                "affinity": choose([0, RED, BLUE, BLUE, BLUE, BLUE])}

    def fail(self, link):
        self.hops = [hop for hop in self.hops if hop.link != link]
        self.routes.cache_clear()

    # Names on the wire and in files.

    def address(self, node):
        return f"2001:db8::{node}" if self.behaviors else f"192.0.2.{node}"

    def value(self, sid):
        if not self.behaviors:
            return 24000 + sid.link if sid.link else 16000 + sid.algorithm + sid.node
        function = f"{0xe000 + sid.link:x}:" if sid.link else ""
        return f"fcbb:bb{sid.algorithm:02x}:{sid.node}:{function}:"

    def parse(self, source, values):
        """The SIDs of a list. A container holds several (RFC 9800 section 4.1)."""
        sids, at = [], source
        for value in values:
            for node, algorithm, link in self.fields_of(value):
                sids.append(Sid(node or at, algorithm, link))
                at = self.hop_of(sids[-1]).far if link else node
        return sids

    def fields_of(self, value):
        if not self.behaviors:
            algorithm = FLEX_ALGO if value > 16000 + FLEX_ALGO else 0
            return [(None, 0, value - 24000) if value > 24000
                    else (value - 16000 - algorithm, algorithm, None)]
        groups = [int(group, 16) for group in ipaddress.ip_address(value).exploded.split(":")]
        fields = []
        for group in filter(None, groups[2:]):
            node, link = (fields.pop()[0], group - 0xe000) if group > 0xe000 else (group, None)
            fields.append((node, groups[1] & 0xff, link))
        return fields

    def table(self):
        def node(number):
            plain = {"name": f"n{number}", "addresses": self.address(number)}
            if not self.behaviors:
                return plain | {"index": number, "prefixes": {
                    "prefix": self.address(number), "index": FLEX_ALGO + number,
                    "algorithm": FLEX_ALGO}}
            sids = [Sid(number, algorithm) for algorithm in (0, FLEX_ALGO)]
            return plain | {
                "locators": [{"prefix": self.value(sid) + "/48", "algorithm": sid.algorithm}
                             for sid in sids],
                "sids": [{"sid": self.value(sid), "behavior": self.behaviors[0]} for sid in sids]}

        def end(hop):
            sids = {"label": self.value(Sid(hop.near, 0, hop.link))} if not self.behaviors else {
                "sid": [{"sid": self.value(Sid(hop.near, algorithm, hop.link)),
                         "algorithm": algorithm, "behavior": self.behaviors[1]}
                        for algorithm in (0, FLEX_ALGO)]}
            return {"node": f"n{hop.near}", "interface": f"eth{hop.link}",
                    "address": f"10.0.{hop.link}.{hop.near}", **self.attributes[hop], **sids}

        return json.dumps({
            "flex-algos": {"algorithm": FLEX_ALGO, "metric": "delay", "exclude-any": RED},
            "nodes": [node(number) for number in NODES],
            "links": [{"ends": [end(hop) for hop in hops]}
                      for _, hops in itertools.groupby(self.hops, lambda hop: hop.link)]})

    # What is asked for.

    def some_demand(self, source=None):
        chance, choose = self.random.random, self.random.choice
        source = source or choose(NODES)
        target, *others = self.random.sample([node for node in NODES if node != source], 4)
        limits = {"igp": [20, 30, 40], "te": [30, 50], "delay": [200, 300, 400], "hops": [2, 3]}
        return Demand(
            source, target, choose(METRICS),
            {metric: choose(limits[metric]) for metric in METRICS if chance() < 0.15},
            exclude_any=RED * (chance() < 0.3), include_any=(RED | BLUE) * (chance() < 0.2),
            bandwidth=2000 * (chance() < 0.2), algorithm=FLEX_ALGO * (chance() < 0.2),
            excluded_node=others[0] * (chance() < 0.2),
            excluded_link=choose(self.hops).link * (chance() < 0.2),
            via=tuple(others[1:1 + choose([0, 0, 0, 0, 0, 0, 1, 2])]))

    def policy(self, color, demand, **more):
        excluded = [f"n{demand.excluded_node}"] if demand.excluded_node else []
        excluded += [f"10.0.{hop.link}.{hop.near}" for hop in self.attributes
                     if hop.link == demand.excluded_link][:1]
        dynamic = {"metric": demand.metric, "bounds": demand.bounds, "exclude": excluded,
                   "exclude-any": demand.exclude_any, "include-any": demand.include_any,
                   "bandwidth": demand.bandwidth, "algorithm": demand.algorithm,
                   "via": [f"n{node}" for node in demand.via], **more}
        return {"color": color, "endpoint": f"n{demand.target}", "headends": f"n{demand.source}",
                "candidate-paths": {"dynamic": {key: one for key, one in dynamic.items() if one}}}

    # What a list does.

    def cost(self, hop, metric):
        key = {"igp": "metric", "te": "te-metric"}.get(metric, metric)
        return self.attributes[hop].get(key, 1)

    def graph(self, hops, metric):
        """Each hop is a vertex too, so that parallel links are different paths."""
        graph = networkx.DiGraph()
        graph.add_nodes_from(NODES)
        for hop in hops:
            graph.add_edge(hop.near, hop, weight=self.cost(hop, metric))
            graph.add_edge(hop, hop.far, weight=0)
        return graph

    def is_in_algorithm(self, hop, algorithm):
        return not (algorithm and self.attributes[hop]["affinity"] & RED)

    def find_routes(self, source, target, algorithm):
        graph = self.graph([hop for hop in self.hops if self.is_in_algorithm(hop, algorithm)],
                           "delay" if algorithm else "igp")
        if not networkx.has_path(graph, source, target):
            return []
        return [tuple(path[1::2])
                for path in networkx.all_shortest_paths(graph, source, target, "weight")]

    def hop_of(self, sid):
        return next(hop for hop in self.attributes if (hop.near, hop.link) == (sid.node, sid.link))

    def follow(self, at, sid):
        """The branches of one SID. None are left if it loses the packet."""
        is_routed = self.behaviors or not sid.link
        ways = self.routes(at, sid.node, sid.algorithm) if is_routed else [()]
        if not sid.link:
            return ways
        return [way + (self.hop_of(sid),) for way in ways if self.hop_of(sid) in self.hops]

    def branches(self, source, sids):
        branches, at = [()], source
        for sid in sids:
            branches = [head + tail for head in branches for tail in self.follow(at, sid)]
            at = self.hop_of(sid).far if sid.link else sid.node
        return branches

    def next_sids(self, at, algorithm):
        sids = [Sid(node, algorithm) for node in NODES if node != at]
        if self.behaviors:
            return sids + [Sid(hop.near, algorithm, hop.link) for hop in self.hops]
        return sids + [Sid(at, 0, hop.link) for hop in self.hops if hop.near == at]

    def worst(self, branches, metric):
        return max(sum(self.cost(hop, metric) for hop in branch) for branch in branches)

    def breaches_of_hop(self, demand, hop):
        link = self.attributes[hop]
        return {check for check, is_broken in {
            "affinity": link["affinity"] & demand.exclude_any
            or demand.include_any and not link["affinity"] & demand.include_any,
            "bandwidth": link["bandwidth"] < demand.bandwidth,
            "algorithm": not self.is_in_algorithm(hop, demand.algorithm),
            "exclusion": hop.far == demand.excluded_node or hop.link == demand.excluded_link,
        }.items() if is_broken}

    def breaches_so_far(self, demand, branches):
        """Those that no further SID can mend."""
        hops = {hop for branch in branches for hop in branch}
        found = {check for hop in hops for check in self.breaches_of_hop(demand, hop)}
        if any(self.worst(branches, metric) > bound for metric, bound in demand.bounds.items()):
            found.add("bound")
        return found

    def breaches(self, demand, sids):
        """The checks that a list must fail."""
        branches = self.branches(demand.source, sids)
        if not branches:
            return {"delivery"}
        found = self.breaches_so_far(demand, branches)
        if branches[0][-1].far != demand.target:
            found.add("destination")
        for branch in branches:
            nodes = (hop.far for hop in branch)
            if not all(node in nodes for node in demand.via):
                found.add("exclusion")
        if demand.algorithm and any(sid.algorithm != demand.algorithm for sid in sids
                                    if self.behaviors or not sid.link):
            found.add("algorithm")
        return found

    def right_lists(self, demand, depth, sids=()):
        """Every list of at most `depth` SIDs that meets the demand, with its branches."""
        branches = self.branches(demand.source, sids)
        if not branches or self.breaches_so_far(demand, branches):
            return
        at = branches[0][-1].far if sids else demand.source
        if at == demand.target and not self.breaches(demand, sids):
            yield sids, branches
        elif len(sids) < depth:
            for sid in self.next_sids(at, demand.algorithm):
                yield from self.right_lists(demand, depth, (*sids, sid))

    def best(self, demand, depth):
        """The least cost, and the fewest SIDs that have it. None if no list will do."""
        return min(((self.worst(branches, demand.objective), len(sids))
                    for sids, branches in self.right_lists(demand, depth)), default=None)

    def least_cost(self, demand):
        """Of any route, by NetworkX alone, for a demand without bounds."""
        graph = self.graph([hop for hop in self.hops if not self.breaches_of_hop(demand, hop)],
                           demand.objective)
        legs = list(itertools.pairwise((demand.source, *demand.via, demand.target)))
        if not all(networkx.has_path(graph, *leg) for leg in legs):
            return None
        return sum(networkx.dijkstra_path_length(graph, *leg) for leg in legs)
