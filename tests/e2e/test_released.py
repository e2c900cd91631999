"""The promises to users: a release's files still load, and what its scripts read is still there."""

import json

import pytest

import released
from lab import ROOT, headend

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
