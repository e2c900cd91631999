"""Inputs so large that a cost which grew with their square would never let a command end."""

import json

from memory import large


@large
def test_the_fib_of_a_fleet_needs_no_search_from_each_headend(lab):
    count = 50000
    nodes = [{"name": f"n{n}"} for n in range(count)]
    nodes[0].update(index=1, addresses=["192.0.2.4"])
    links = [{"ends": [{"node": f"n{n}"}, {"node": f"n{(n - 1) // 2}"}]} for n in range(1, count)]
    table = lab.write("sids.json", json.dumps({"nodes": nodes, "links": links}, indent=0))
    agent = lab.agent("--sid-table", table, config="""
fleet: {nodes: all}
policies: {color: 1, endpoint: 192.0.2.4, candidate-paths: {segments: 16001}}""")
    policies = json.loads(agent.cli("show", "fib", "--json").stdout)["policies"]
    assert {policy["headend"]: policy["lists"][0]["next_hop"] for policy in policies} == {
        f"n{n}": f"n{(n - 1) // 2}" for n in range(1, count)}


@large
def test_a_policy_starts_with_as_many_paths_as_its_limit_allows(lab):
    count = 200000
    agent = lab.agent(config=f"limits: {{paths-per-policy: {count}}}\npolicies:\n"
                      "- color: 1\n  endpoint: 192.0.2.4\n  candidate-paths:\n"
                      + "  - {segments: 16}\n" * count)
    totals = json.loads(agent.cli("restore", "all", "--json").stdout)
    assert (totals["paths"]["total"], totals["policies"]["up"]) == (count, 1)
