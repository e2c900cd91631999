"""The guides print what they show, and the manual's tables agree with the code."""

import contextlib
import os
import pathlib
import re
import shutil
import signal
import subprocess

import pytest

from lab import BINARY, PATIENCE, ROOT, free_port, headend

INTEROP = ROOT / "docs" / "interop.md"
NEXT_STEP = "--- next step ---\n"


@pytest.fixture
def ports():
    """A port in place of each that the guides use."""
    return {shown: str(free_port()) for shown in ("4189", "1790", "8189")}


def on_ports(text, ports):
    text = re.sub(r"(--pce|address:) 127\.0\.0\.1(?=[ }])", r"\1 127.0.0.1:4189", text)
    text = text.replace("$ headend pce ", "$ headend pce --listen 127.0.0.1:4189 ")
    return re.sub(rf"\b({'|'.join(ports)})\b", lambda port: ports[port[0]], text)


def steps_of(page):
    """Each command of the console blocks, with the output shown. Scripts have other tests."""
    return [step for block in re.findall(r"```console\n(.*?)```", page, re.DOTALL)
            for step in re.findall(r"^\$ (?!scripts/)(.*)\n((?:(?!\$ ).*\n)*)", block, re.M)]


def at_a_readers_pace(command, shown):
    """The command, with waits for what would have happened while a reader types."""
    pause = "do sleep 0.05; done"
    if command.startswith("grep"):
        return f"until (($({command} | wc -l) >= {len(shown.splitlines())})); {pause}\n{command}"
    if command.startswith("headend pce"):
        return f"rm -f pce.log\n{command}\nuntil grep -qs 'listening on' pce.log; {pause}"
    if command.startswith("headend watch"):
        return f"{command}\nuntil headend restore all >/dev/null; [ -s events.log ]; {pause}"
    return command


def comparable(output):
    return re.sub(r"\d\d:\d\d:\d\d\.\d+|/[0-9a-f]{32}/", "VARIES", output).strip()


def as_shown(output, shown):
    """A guide cuts a line short with "..." where the rest depends on how fast a peer answers."""
    start = shown.removesuffix("; ...\n")
    is_cut = start != shown and output.startswith(start) and output.count("\n") == 1
    return shown if is_cut else output


@pytest.mark.parametrize("name", ["README.md", "docs/tutorial.md", "docs/testing-a-pce.md",
                                  "docs/inspecting.md"])
def test_a_guides_commands_print_what_it_shows(lab, ports, name):
    shutil.copytree(ROOT / "examples", lab.folder / "examples")
    for file in (lab.folder / "examples").glob("*.yaml"):
        file.write_text(on_ports(file.read_text(), ports))
    (lab.folder / "bin").mkdir()
    (lab.folder / "bin" / "headend").symlink_to(pathlib.Path(BINARY).resolve())
    environment = {"PATH": f"{lab.folder}/bin:/usr/bin:/bin", "TMPDIR": str(lab.folder),
                   "HEADEND_SOCKET": str(lab.folder / "s"), "HEADEND_COLUMNS": "100"}
    steps = steps_of(on_ports((ROOT / name).read_text(), ports))
    assert len(steps) > 8
    script = "".join(f"{at_a_readers_pace(*step)}\necho {NEXT_STEP}" for step in steps)

    with open(lab.folder / "output", "w") as output:
        shell = subprocess.Popen(["bash", "-c", script], cwd=lab.folder, start_new_session=True,
                                 env={**os.environ, **environment}, stdout=output, stderr=output)
    with contextlib.suppress(subprocess.TimeoutExpired):
        shell.wait(4 * PATIENCE)
    with contextlib.suppress(ProcessLookupError):
        os.killpg(shell.pid, signal.SIGKILL)
    status = shell.wait()

    printed = (lab.folder / "output").read_text().split(NEXT_STEP)
    for (command, shown), actual in zip(steps, printed):
        assert comparable(as_shown(actual, shown)) == comparable(shown), command
    assert (status, len(printed)) == (0, len(steps) + 1), steps[len(printed) - 1:]


def table_under(heading):
    """The rows of a two-column table in interop.md: the first cell, and what the second quotes."""
    table = re.search(rf"^\| {heading} \|.*\n((?:\|.*\n)+)", INTEROP.read_text(), re.M)
    return {name: re.findall(r"`([^`]+)`", rest)
            for name, rest in re.findall(r"^\| `(\S+)` \|(.*)", table[1], re.M)}


def offered_for(lab, key):
    """What `check` says that it would take in place of a wrong key or value of a PCE."""
    file = lab.write("wrong.yaml", f"pces: {{address: 127.0.0.1, {key}: zzz}}")
    offer = re.search(r"(?:is not|expected) (.*)", headend("check", file, status=2).stderr)
    return re.split(", | or ", offer[1])


def test_the_manual_has_every_switch_with_its_default_first(lab):
    keys = offered_for(lab, "zzz")
    switches = {key: offered_for(lab, key) for key in keys[keys.index("sr-capability"):]}
    assert table_under("switch") == switches


def test_the_manual_has_every_dialect_with_its_switches(lab):
    dialects = offered_for(lab, "dialect")
    agent = lab.agent(config="pces:\n" + "".join(
        f"  - {{name: {name}, dialect: {name}, address: '{lab.pce().address}'}}\n"
        for name in dialects))
    assert {name: set(switches) for name, switches in table_under("dialect").items()} == {
        session["dialect"]: set(session["switches"]) for session in agent.show("session")}


def test_the_manual_has_each_departure_under_its_rule_and_no_other():
    code = {name: (ROOT / "agent" / "pcep" / name).read_text()
            for name in ("departures.h", "rules.h", "rules.cpp")}
    drafts = dict(re.findall(r'case Document::(\w+): return "(draft[^"]+)"', code["rules.cpp"]))
    rules = {name: (drafts.get(document, document.replace("rfc", "RFC ")), section)
             for name, document, section in re.findall(
                 r'Rule (k\w+)\{Document::(\w+),\s*"[a-z ]*([\d.]+)"', code["rules.h"])}
    expected = [(*rules[rule], text if action == "accepted" else f"{text} ({action})")
                for rule, text, action in re.findall(
                    r'Departure k\w+\{\s*rule::(\w+),\s*"([^"]+)",\s*"([^"]+)"',
                    re.sub(r'"\s+"', "", code["departures.h"]))]
    listing = INTEROP.read_text().split("### Tolerated departures")[1].split("\n#")[0]
    listed = [(document, section, " ".join(text.split()))
              for document, items in re.findall(r"^- (.*)\n((?:  .*\n)+)", listing, re.M)
              for section, text in re.findall(r"^  - ([\d.]+): (.*\n(?:    .*\n)*)", items, re.M)]
    assert expected and sorted(listed) == sorted(expected)
