"""A small network on which each constraint makes a difference, with costs to add up by hand.

         p2            way       IGP  TE   delay  and
       /    \\          by p2     20   200  6200   p2-pe4 is red and has 1 Gbit/s; SRLG 7 on pe1-p2
    pe1--p3--pe4       by p3     20   20   4100   SRLG 7 on p3-pe4
       \\    /          by p5     50   100  5000   blue; its adjacency SIDs are not protected
         p5
Flex-Algo 128 takes the least delay without red links. p5 has no part in it.
"""

import json

NUMBERS = {"pe1": 1, "p2": 2, "p3": 3, "pe4": 4, "p5": 5}
LINKS = {
    ("pe1", "p2"): {"metric": 10, "te-metric": 100, "delay": 3000, "srlg": [7]},
    ("p2", "pe4"): {"metric": 10, "te-metric": 100, "delay": 3200, "affinity": ["red"],
                    "bandwidth": "1Gbps"},
    ("pe1", "p3"): {"metric": 10, "te-metric": 10, "delay": 2000},
    ("p3", "pe4"): {"metric": 10, "te-metric": 10, "delay": 2100, "srlg": [7]},
    ("pe1", "p5"): {"metric": 25, "te-metric": 50, "delay": 2500, "affinity": ["blue"]},
    ("p5", "pe4"): {"metric": 25, "te-metric": 50, "delay": 2500, "affinity": ["blue"]},
}
BOTH_WAYS, BY_P2, BY_P3, BY_P5 = [16004], [16002, 16004], [16003, 16004], [16005, 16004]


def node(name, number):
    addresses = [f"192.0.2.{number}", f"2001:db8::{number}"]
    plain = {"name": name, "addresses": addresses, "index": number,
             "locator": f"fcbb:bb00:{number}::/48",
             "sids": [{"sid": f"fcbb:bb00:{number}::", "behavior": "uN"}]}
    if name == "p5":
        return plain
    return plain | {
        "prefixes": [{"prefix": addresses[0], "index": 800 + number, "algorithm": 128}],
        "locators": [{"prefix": f"fcbb:bb01:{number}::/48", "algorithm": 128}],
        "sids": plain["sids"] + [{"sid": f"fcbb:bb01:{number}::", "behavior": "uN"}]}


def end(near, far):
    here, there = NUMBERS[near], NUMBERS[far]
    return {"node": near, "address": f"10.0.{min(here, there)}{max(here, there)}.{here}",
            "label": {"label": 24000 + 10 * here + there, "protected": "p5" not in (near, far)}}


def table(without=None):
    """`without` names an attribute that no link has."""
    links = [{"bandwidth": "10Gbps", **attributes, "ends": [end(*ends), end(*ends[::-1])]}
             for ends, attributes in LINKS.items()]
    return json.dumps({
        "affinities": {"red": 0, "blue": 5},
        "flex-algos": [{"algorithm": 128, "metric": "delay", "exclude-any": ["red"]}],
        "nodes": [node(*item) for item in NUMBERS.items()],
        "links": [{key: value for key, value in link.items() if key != without} for link in links]})


def config(*dynamics, endpoint="pe4"):
    """A policy for each, with the colors 1, 2 and so on."""
    return "policies:\n" + "".join(
        f"- {{name: c{color}, color: {color}, endpoint: '{endpoint}',"
        f" candidate-paths: {{name: path, dynamic: {{{dynamic}}}}}}}\n"
        for color, dynamic in enumerate(dynamics, 1))


def start(lab, pce, config_text, table_text=None):
    return lab.agent("--pce", pce, "--sid-table", lab.write("sids.yaml", table_text or table()),
                     "--name", "pe1", config=config_text)
