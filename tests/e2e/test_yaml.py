"""The parser of configs and SID tables: what it must read, what it must refuse, and the limits."""

import json

import pytest

from lab import headend
from memory import large, memory_cap


def complaint(lab, text, **options):
    return headend("check", lab.write("bad.yaml", text), status=2, **options).stderr


def policy(name):
    return f"policies:\n- color: 1\n  endpoint: 192.0.2.4\n  name: {name}\n"


@pytest.mark.parametrize("text", [
    policy('"gold') + "pces: 127.0.0.1\n",
    policy("'gold") + "pces: 127.0.0.1\n",
    policy('"gold') + '- color: 2\n  endpoint: "::"\n',
    policy('"gold') + '- color: 2\n  endpoint: 192.0.2.4\n  name: silver"\n',
    '\n\npolicies:\n- {name: "gold, color: 1}\n- {name: "silver", color: 2}\n',
    '{\n"headend":\n{\n"name": "pe1,\n"speaker-id": "x"}}',
])
def test_an_unclosed_quote_is_refused_where_it_opens(lab, text):
    assert "bad.yaml:4: not valid YAML: a quote opens on this line" in complaint(lab, text)


@pytest.mark.parametrize("written, name", [
    (r'"\ud83d\ude00 \uD83D\uDE00"', "😀 😀"),
    (r"'\ud83d\uDE00'", r"\ud83d\uDE00"),
    (r'"\\ud83d\\ude00"', r"\ud83d\ude00"),
    (r'"a\/b \u00fc"', "a/b ü"),
    ('"a:, ::1 [:b] c:}"', "a:, ::1 [:b] c:}"),
    ("a:,b :c", "a:,b :c"),
    ('"a &b.c *d/e"', "a &b.c *d/e"),
    ('"two\n    lines"', "two lines"),
    (">-\n    two\n    lines", "two lines"),
    ('"null"', "null"),
    ("!!str 12", "12"),
    ("~", None),
])
def test_a_scalar_means_what_yaml_says(lab, written, name):
    agent = lab.agent(config=policy(written) + "  candidate-paths: {segments: 16002}\n")
    assert agent.show("policy")[0]["name"] == name


def test_colons_in_brackets_and_anchors_with_any_name(lab):
    agent = lab.agent(config="""%YAML 1.2
---
headend: {addresses: [::1, 2001:db8::1,::2]}
policies: [
  &gold.v6 {color: 1, endpoint: ::4, candidate-paths: [{segments: [fc00::2, "fc00:4::"]}]},
  {<<: *gold.v6, "color":2, "endpoint" :2001:db8::4, candidate-paths: [{dynamic:}]},
  {color: 3, endpoint: &a/é ::5, candidate-paths: [dynamic:]},
  {color: 4, endpoint: *a/é, candidate-paths: {dynamic:, preference: 5}},
]
""")
    policies = agent.show("policy")
    assert [p["endpoint"] for p in policies] == ["::4", "2001:db8::4", "::5", "::5"]
    assert policies[0]["installed"] == [["fc00::2", "fc00:4::"]]


@pytest.mark.parametrize("space", ["\n", "\r\n\t", " \n\n ", " " * 2000], ids=range(4))
def test_json_may_have_any_white_space_before_a_colon(lab, space):
    name = 'it\'s #1 \\" : \\'
    config = {"policies": [{"name": name, "color": 1, "endpoint": "::4"}]}
    agent = lab.agent(config=json.dumps(config, separators=(",", space + ":")))
    assert [(p["name"], p["endpoint"]) for p in agent.show("policy")] == [(name, "::4")]


def test_a_colon_on_a_later_line_moves_no_mistake(lab):
    assert "bad.yaml:4: " in complaint(lab, '{"verify"\n\n:"always",\n"polices"\n:[]}')


@pytest.mark.parametrize("written, name", [
    ("""'a,"b" : c'""", 'a,"b" : c'), ('a"b" :c', 'a"b" :c')])
def test_a_quote_inside_a_yaml_scalar_starts_no_key(lab, written, name):
    agent = lab.agent(config=f'{{"policies": {{color: 1, endpoint: "::", name: {written}}}}}')
    assert agent.show("policy")[0]["name"] == name


@pytest.mark.parametrize("separators", [(",", ":"), (",\t", "\t:\t")])
def test_json_with_tabs_and_surrogate_pairs(lab, separators):
    config = {"policies": [{"color": 1, "endpoint": "::", "name": "🥇"}]}
    agent = lab.agent(config="\t" + json.dumps(config, indent="\t", separators=separators))
    assert agent.show("policy")[0]["name"] == "🥇"


@pytest.mark.parametrize("text", [
    "headend: {addresses: [fc00:1::]}", "headend: {addresses: fc00:1::}",
    "headend: {addresses: fc00:1::, name: a}", "headend: {addresses: [fc00:1:: ]}",
    "headend: {addresses: [::, ::1]}", "headend:\n  addresses:\n  - fc00:1::\n",
    "headend:\n  addresses: ::\n"])
def test_an_address_that_ends_in_two_colons_gets_a_hint(lab, text):
    assert 'ends in "::" needs quotes' in complaint(lab, text)


@pytest.mark.parametrize("unit", ["[a,", "{a: ", "- ", "[a,\n"])
def test_deep_nesting_is_refused_in_little_memory(lab, unit):
    text = unit * ((4 << 20) // len(unit))
    assert "nested more than 32" in complaint(lab, text, preexec_fn=memory_cap(40))


@large
def test_a_long_line_of_json_loads_in_little_memory(lab):
    policies = [{"color": color, "endpoint": "192.0.2.4", "candidate-paths": [{"segments": [16]}]}
                for color in range(1, 50001)]
    file = lab.write("big.json", json.dumps({"policies": policies}))
    assert "50000 policies" in headend("check", file, preexec_fn=memory_cap(90)).stdout


def paths(count, rest=""):
    return policy("p") + rest + "  candidate-paths:\n" + "  - {segments: 16}\n" * count


@large
def test_discriminators_count_up_past_those_in_use(lab):
    wanted = ["preference: 7", "discriminator: 9", "preference: 7", "preference: 7",
              "preference: 8", "preference: 6", "preference: 6"]
    agent = lab.agent(config=paths(0) + "".join(f"  - {{segments: 16, {w}}}\n" for w in wanted))
    found = agent.show("policy", "--color", "1")[0]["candidate_paths"]
    assert sorted(path["discriminator"] for path in found) == [6, 7, 8, 9, 10, 11, 12]


def test_the_limit_of_paths_per_policy_holds_for_a_config(lab):
    headend("check", lab.write("good.yaml", paths(10000)))
    assert "10001 are more than the 10000" in complaint(lab, paths(10001))
    assert "3 are more than the 2" in complaint(lab, paths(3) + "limits: {paths-per-policy: 2}")


def test_a_path_has_eight_binding_sids_with_those_of_its_policy(lab):
    text = paths(0, "  binding-sid: [21, 22, 23, 24, 25, 26, 27]\n")
    headend("check", lab.write("good.yaml", text + "  - {segments: 16, binding-sid: [27, 28]}"))
    assert "at most 8" in complaint(lab, text + "  - {segments: 16, binding-sid: [28, 29]}")


@large
def test_the_limit_of_a_fleet_holds_for_a_fleet_of_nodes(lab):
    lab.write("sids.yaml", "nodes:\n" + "".join(f"- name: n{n}\n" for n in range(100001)))
    assert "at most 100000 headends" in complaint(lab, "sid-table: sids.yaml\nfleet: {nodes: all}")


@pytest.mark.parametrize("words, cause", [
    (["--name", "n" * 256], "1 to 255 bytes"), (["--name", "a\x1b[2J"], "no control characters"),
    ([f"--pce=127.0.0.1:{port}" for port in range(2, 18)], "at most 16 PCEs")])
def test_the_limits_hold_for_options(lab, words, cause):
    done = headend("run", "--socket", lab.folder / "s", "--pce", "127.0.0.1:1", *words, status=2)
    assert cause in done.stderr
