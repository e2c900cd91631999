"""The promises to users: a release's files still load, and what its scripts read is still there."""

import json
import socket

import pytest

import released
from lab import PATIENCE, ROOT, headend

RELEASES = sorted((ROOT / "tests" / "released").iterdir())
FILES = [file for release in RELEASES for file in sorted(release.rglob("*.yaml"))]


def fields_of(value, path=""):
    """Each place in the JSON that holds something, with the type of what it holds."""
    if isinstance(value, dict):
        inner = [fields_of(member, f"{path}.{key}") | {f"{path}.{key}"}
                 for key, member in value.items()]
    else:
        inner = [fields_of(item, f"{path}[]") for item in value] if isinstance(value, list) else []
    kind = "number" if type(value) in (int, float) else type(value).__name__
    return set().union(*inner, [] if value is None else [f"{path}: {kind}"])


@pytest.mark.parametrize("file", FILES, ids=lambda file: str(file.relative_to(ROOT / "tests")))
def test_a_released_file_loads(file):
    assert headend("check", file).stdout.startswith("ok")


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_every_released_field_option_and_metric_is_still_there(lab, release):
    then = json.loads((release / "samples.json").read_text())
    now = released.samples(lab, release / "examples")
    assert len(fields_of(then)) > 1000
    assert sorted(fields_of(then) - fields_of(now)) == []

    def outcomes(samples):
        return [[policy[key] for key in ("color", "endpoint", "name", "state", "installed")]
                for policy in samples["show policy"]["policies"]]
    assert outcomes(now) == outcomes(then)


def test_policies_are_listed_from_an_agent_that_has_not_been_restarted(lab):
    policies = json.loads((RELEASES[0] / "samples.json").read_text())["show policy"]["policies"]
    listing = '{"policies":[\n' + ",\n".join(map(json.dumps, policies)) + '\n],"sid_table":true}'
    with socket.socket(socket.AF_UNIX) as agent:
        agent.settimeout(PATIENCE)
        agent.bind(str(lab.folder / "s"))
        agent.listen()
        command = lab.spawn("--socket", lab.folder / "s", "show", "policy", "--state", "up")
        for status, body in ("400 Bad Request", '{"error":"no parameter"}'), ("200 OK", listing):
            with agent.accept()[0] as connection:
                assert (b"brief" in connection.recv(4096)) == (body != listing)
                connection.sendall(f"HTTP/1.0 {status}\r\n\r\n{body}\n".encode())
    rows = command.communicate(timeout=PATIENCE)[0].splitlines()
    assert rows[1].split()[:6] == ["100", "192.0.2.4", "gold", "up", "shared", "16002"]
