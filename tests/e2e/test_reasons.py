"""What the CLI says of a policy that does not carry traffic as its user meant."""

import json

from lab import SIDS

LAST_RESORTS = """
verify: always
policies:
  - {color: 1, endpoint: 192.0.2.4, candidate-paths: [
      {name: never, preference: 200, dynamic: true},
      {name: carrier, preference: 100, segments: [16002, 16004]}]}
"""
SAME_RANK = """
verify: always
policies:
  - {color: 7, endpoint: 192.0.2.2, drop-upon-invalid: true, candidate-paths: {segments: 16777}}
  - {color: 7, endpoint: 192.0.2.4, name: valid, candidate-paths: {segments: 16004}}
routes: {prefix: 198.51.100.0/24, next-hop: 192.0.2.3, color: 7, color-only: 2}
"""


def test_a_row_gives_the_reason_of_the_path_that_last_carried_traffic(lab):
    agent = lab.agent("--sid-table", SIDS, "--name", "pe1", config=LAST_RESORTS)
    agent.cli("fail", "node", "p2")
    row = agent.cli("show", "policy").stdout
    assert "16002" in row and "no path yet" not in row
    waited = agent.cli("wait", "policy", "--color", 1, "--timeout", 0.01, status=1)
    assert "16002" in waited.stderr
    never, carrier = agent.show("policy")[0]["candidate_paths"]
    assert (never["reason"], never["last_active"], carrier["last_active"]) == (
        "no path yet: no PCE is configured", False, True)


def test_color_only_steering_prefers_a_valid_policy_to_one_that_drops(lab):
    agent = lab.agent("--sid-table", SIDS, "--name", "pe1", config=SAME_RANK)
    traced = json.loads(agent.cli("trace", "--json", "198.51.100.1").stdout)
    assert traced["policy"]["name"] == "valid"


def test_a_reload_names_changed_routes(lab):
    agent = lab.agent(config="routes: []")
    lab.write("headend.yaml", "%YAML 1.3\n---\n"
              "routes: {prefix: 198.51.100.0/24, next-hop: 192.0.2.3, color: 7}")
    assert agent.cli("reload").stdout.splitlines()[1] == "routes changed"
