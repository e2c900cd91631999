"""The lab PCE and the audit share an engine, so each is held to NetworkX and to brute force.

Set HEADEND_NETWORKS to try more networks.
"""

import collections
import itertools
import json
import os
import signal

import pytest

import ladder
import oracle
import wire
from lab import eventually, free_port

SEEDS = range(int(os.environ.get("HEADEND_NETWORKS", 2)))
MPLS, SRV6, COMPRESSED = None, ("End", "End.X"), ("uN", "uA")


def start_fleet(lab, network, policies, msd, requests="negotiated", learns=False):
    table, words = lab.write("sids.yaml", network.table()), []
    if learns:
        words = ["--announce", f"127.0.0.1:{free_port()}"]
        _, port = lab.lab_pce("--compute", "--quiet", "--learn-on", words[1])
    else:
        _, port = lab.lab_pce("--compute", "--quiet", "--sid-table", table)
    return lab.agent("--sid-table", table, *words, config=json.dumps({
        "fleet": {"nodes": "all"}, "headend": {"msd": {"mpls": msd, "srv6": msd}},
        "pces": {"address": "127.0.0.1", "port": port, "path-requests": requests},
        "policies": policies}))


def policies_for(network, demands):
    return [network.policy(color, demand) for color, demand in enumerate(demands, 1)]


def settled(agent, is_right):
    """The installed list and the audit of each color, once the lists are what they should be."""
    def lists():
        found = {one["color"]: (one["installed"] or [None])[0] for one in agent.show("policy")}
        return found if is_right(found) else None

    agent.cli("audit", "--wait", "--strict")
    installed = eventually(lists)
    paths = sorted(agent.audit("--strict")["paths"], key=lambda path: path["color"])
    return [(installed[path["color"]], path) for path in paths]


def assert_best_lists(agent, network, demands, msd):
    bests = [network.best(demand, msd) for demand in demands]
    assert 0 < bests.count(None) < len(bests) * 0.7

    def has_fewest(lists):
        return all(len(lists[color] or []) == (best or (0, 0))[1]
                   for color, best in enumerate(bests, 1))

    for demand, best, (values, path) in zip(demands, bests, settled(agent, has_fewest),
                                            strict=True):
        assert path["best"] == (best and best[0]), demand
        if best:
            sids = network.parse(demand.source, values)
            branches = network.branches(demand.source, sids)
            assert network.breaches(demand, sids) == set(), demand
            assert network.worst(branches, demand.objective) == best[0], demand
            assert path["cost"] == {one: network.worst(branches, one) for one in oracle.METRICS}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("behaviors, msd, requests", [(MPLS, 3, "always"), (SRV6, 2, "never")])
def test_the_pce_gives_the_best_list_with_the_fewest_sids(lab, seed, behaviors, msd, requests):
    """It learns the network by BGP-LS, and computes again when a link fails."""
    network = oracle.Network(seed, behaviors)
    demands = [network.some_demand() for _ in range(50)]
    agent = start_fleet(lab, network, policies_for(network, demands), msd, requests, learns=True)
    assert_best_lists(agent, network, demands, msd)
    hop = network.random.choice(network.hops)
    network.fail(hop.link)
    agent.cli("fail", "link", f"n{hop.near}", f"n{hop.far}", "--interface", f"eth{hop.link}")
    assert_best_lists(agent, network, demands, msd)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("behaviors, msd", [(MPLS, 20), (COMPRESSED, 6)])
def test_with_room_for_any_list_the_cost_is_that_of_networkx(lab, seed, behaviors, msd):
    network = oracle.Network(seed, behaviors)
    demands = [demand for demand in (network.some_demand() for _ in range(120))
               if not demand.bounds]
    agent = start_fleet(lab, network, policies_for(network, demands), msd)
    has_container = False
    for demand, (values, path) in zip(demands, settled(agent, bool), strict=True):
        least = network.least_cost(demand)
        assert (path["best"], values is None) == (least, least is None), demand
        if values:
            sids = network.parse(demand.source, values)
            assert network.breaches(demand, sids) == set(), demand
            assert network.worst(network.branches(demand.source, sids), demand.objective) == least
            has_container |= len(sids) > len(values)
    assert has_container == (behaviors == COMPRESSED)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["link", "node"])
def test_disjoint_pairs_cost_the_least_together(lab, seed, kind):
    network = oracle.Network(seed)
    demands = [network.some_demand() for _ in range(24)]
    for demand in demands:
        demand.via, demand.bounds = (), {}
    pairs = list(zip(demands[::2], demands[1::2]))

    def use(demand, branches):
        hops = {hop for branch in branches for hop in branch}
        return (frozenset(hop.link for hop in hops),
                frozenset({demand.source} | {hop.far for hop in hops}),
                network.worst(branches, demand.objective))

    def are_disjoint(pair, one, other):
        shared_ends = {pair[0].source, pair[0].target} & {pair[1].source, pair[1].target}
        return not one[0] & other[0] and (kind == "link" or one[1] & other[1] <= shared_ends)

    def least(pair):
        uses = [{use(demand, branches) for _, branches in network.right_lists(demand, 3)}
                for demand in pair]
        return min((one[2] + other[2] for one, other in itertools.product(*uses)
                    if are_disjoint(pair, one, other)), default=None)

    def total(number, lists):
        pair, values = pairs[number], [lists[2 * number + 1], lists[2 * number + 2]]
        if not all(values):
            return None
        uses = [use(demand, network.branches(demand.source, network.parse(demand.source, one)))
                for demand, one in zip(pair, values)]
        return uses[0][2] + uses[1][2] if are_disjoint(pair, *uses) else "they meet"

    agent = start_fleet(lab, network, [
        network.policy(index + 1, demand, disjoint={"group": index // 2 + 1, "type": kind})
        for index, demand in enumerate(demands)], 3)
    wanted = [least(pair) for pair in pairs]
    assert any(wanted)
    settled(agent, lambda lists: [total(number, lists) for number in range(len(pairs))] == wanted)


def some_list(network, demand, msd):
    """It mostly ends at the target, and never with no hop at all."""
    sids, at = [], demand.source
    for _ in range(network.random.randrange(msd)):
        algorithm = network.random.choice([demand.algorithm] * 4 + [0, oracle.FLEX_ALGO])
        sids.append(network.random.choice(network.next_sids(at, algorithm)))
        at = network.hop_of(sids[-1]).far if sids[-1].link else sids[-1].node
    if at != demand.target and (not sids or network.random.random() < 0.9):
        sids.append(oracle.Sid(demand.target, demand.algorithm))
    return sids


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("behaviors, msd", [(MPLS, 3), (SRV6, 2)])
def test_the_audit_finds_what_listing_every_branch_finds(lab, seed, behaviors, msd):
    network = oracle.Network(seed, behaviors)
    demands = [network.some_demand(source=1) for _ in range(80)]
    lists = [some_list(network, demand, msd) for demand in demands]
    listener = lab.pce()
    agent = lab.agent("--pce", listener.address, "--name", "n1",
                      "--sid-table", lab.write("sids.yaml", network.table()),
                      config=json.dumps({"headend": {"msd": {"mpls": msd, "srv6": msd}},
                                         "policies": policies_for(network, demands)}))
    pce = listener.accept(wire.pce_open(constraints=True))
    for number, sids in enumerate(lists, 1):
        assert not pce.ask(wire.update(number, number, [network.value(one) for one in sids])).error
    hop = network.random.choice([hop for hop in network.hops if 1 not in (hop.near, hop.far)])
    network.fail(hop.link)
    agent.cli("fail", "link", f"n{hop.near}", f"n{hop.far}", "--interface", f"eth{hop.link}")

    seen = collections.Counter()
    for demand, sids, path in zip(demands, lists, agent.audit(status=1)["paths"], strict=True):
        found = {problem["check"] for problem in path["problems"]}
        wanted = network.breaches(demand, sids)
        if wanted == {"delivery"}:
            assert "delivery" in found, (demand, sids)
            continue
        branches = network.branches(1, sids)
        assert found - {"optimal"} == wanted, (demand, sids)
        assert path["cost"] == {one: network.worst(branches, one) for one in oracle.METRICS}
        if not wanted:
            best = network.best(demand, msd)[0]
            assert (path["best"], "optimal" in found) == (
                best, path["cost"][demand.objective] > best), (demand, sids)
        seen.update(found or ["nothing"])
    assert {"nothing", "optimal", "bound", "affinity", "exclusion"} <= seen.keys()


def test_sighup_makes_the_pce_read_its_table_and_compute_again(lab):
    table = lab.write("pce.yaml", ladder.table())
    process, address = lab.computing_pce(table)
    agent = ladder.start(lab, address, ladder.config("metric: delay"))
    eventually(lambda: agent.show("policy")[0]["installed"] == [ladder.BY_P3])
    table.write_text(ladder.table().replace("2100", "9000"))
    process.send_signal(signal.SIGHUP)
    eventually(lambda: agent.show("policy")[0]["installed"] == [ladder.BY_P5])
