"""The manual's limits on one path, met and then passed, by a PCE and by the API."""

import json

import pytest

import wire


def binding(label):
    """RFC 9604 section 4."""
    return wire.tlv(55, bytes(4) + (label << 4).to_bytes(3, "big"))


def exclusions(count):
    """RFC 5521 section 2.1: an XRO of IPv4 nodes."""
    return wire.obj(wire.XRO, bytes(4) + b"".join(
        b"\1\x08" + wire.words(0x0A000000 + n) + b"\x20\1" for n in range(count)))


def waypoints(count):
    """RFC 5440 section 7.12: an IRO of loose IPv4 hops."""
    return wire.obj(wire.IRO, b"".join(
        b"\x81\x08" + wire.words(0x0A000000 + n) + b"\x20\0" for n in range(count)))


def update_with_bindings(count):
    tlvs = b"".join(binding(900000 + n) for n in range(count))
    return wire.message(wire.PCUPD, wire.request(2, 1 << 12 | 0x9, tlvs, [16002], False))


BY_PCE = {
    "name": (lambda n: wire.initiate(2, "n" * n, color=n), 1024, (24, 1)),
    "binding SIDs": (update_with_bindings, 8, (32, 3)),
    "XRO": (lambda n: wire.extended(wire.update(2, 1, [16002]), exclusions(n)), 256, (4, 4)),
    "IRO": (lambda n: wire.extended(wire.update(2, 1, [16002]), waypoints(n)), 256, (4, 4)),
}


@pytest.mark.parametrize("what", BY_PCE)
def test_a_pce_is_held_to_the_limit(lab, what):
    request, limit, error = BY_PCE[what]
    agent, pce = lab.session()
    pce.ask(wire.initiate(1, "gold"))
    assert pce.ask(request(limit)).kind == wire.PCRPT
    before = agent.show("policy")
    assert pce.ask(request(limit + 1)).error == error
    assert agent.show("policy") == before


def test_a_pce_cannot_add_to_a_policy_that_the_config_has_filled(lab):
    _, pce = lab.session("""
limits: {paths-per-policy: 2}
policies: {color: 100, endpoint: 192.0.2.4, candidate-paths: [{segments: 16}, {segments: 17}]}""")
    assert pce.ask(wire.initiate(1, "third")).error == (26, 2)


def addresses(count):
    return [f"10.0.{n >> 8}.{n & 255}" for n in range(count)]


BY_API = {
    "name": (lambda n: {"name": "n" * n, "segments": [16]}, 255),
    "lists": (lambda n: {"segment-lists": [{"segments": [16]}] * n}, 16),
    "hops": (lambda n: {"segment-lists": [{"segments": [16] * 128},
                                          {"segments": [16] * (n - 128)}]}, 256),
    "binding SIDs": (lambda n: {"segments": [16], "binding-sid": list(range(900, 900 + n))}, 8),
    "exclude": (lambda n: {"dynamic": {"exclude": addresses(n)}}, 256),
    "via": (lambda n: {"dynamic": {"via": addresses(n)}}, 256),
}


@pytest.mark.parametrize("what", BY_API)
def test_the_api_is_held_to_the_limit(lab, what):
    path, limit = BY_API[what]
    agent = lab.agent(config="verify: requested")

    def add(color, size, status):
        entry = {"color": color, "endpoint": "192.0.2.4", "candidate-paths": [path(size)]}
        return agent.cli("policy", "add", "--file", "-", input=json.dumps(entry), status=status)
    assert str(limit) in add(1, limit + 1, 2).stderr
    add(2, limit, 0)
    assert [policy["color"] for policy in agent.show("policy")] == [2]


def test_the_api_is_held_to_the_limit_of_paths_per_policy(lab):
    agent = lab.agent(config="limits: {paths-per-policy: 2}")
    add = ("policy", "add", "--color", 1, "--endpoint", "192.0.2.4", "--segments", 16, "--path")
    agent.cli(*add, "one")
    agent.cli(*add, "two")
    assert "more than the 2" in agent.cli(*add, "three", status=2).stderr


def test_a_config_cannot_grow_a_policy_that_a_pce_has_filled(lab):
    def config(limit, *preferences):
        return json.dumps({"limits": {"paths-per-policy": limit}, "policies": {
            "color": 100, "endpoint": "192.0.2.4", "name": "own",
            "candidate-paths": [{"preference": one, "segments": 16004} for one in preferences]}})

    def reload(text, status=0):
        lab.write("headend.yaml", text)
        return agent.cli("reload", status=status)

    def preferences():
        return sorted(path["preference"] for path in agent.show("policy")[0]["candidate_paths"])

    listener = lab.pce()
    agent = lab.agent("--pce", listener.address, config=config(2, 1))
    pce = listener.accept()
    pce.ask(wire.initiate(1, "gold"))
    refusal = "would have 3 candidate paths with the 1 from a PCE"
    assert refusal in reload(config(2, 1, 2), status=2).stderr
    assert refusal in agent.cli("policy", "add", "--color", 100, "--endpoint", "192.0.2.4",
                                "--preference", 2, "--segments", 16, status=2).stderr
    assert preferences() == [1, 100]
    # A path that takes another's place fits, even under a lower limit.
    reload(config(1, 7))
    assert preferences() == [7, 100]
