"""Samples of all that a script can rely on: each JSON reply, the options and the metrics.

To record a release, copy its examples to tests/released/VERSION/examples, and run:

    HEADEND_BINARY=ITS_BINARY python3 tests/e2e/released.py tests/released/VERSION
"""

import json
import pathlib
import re
import subprocess
import sys
import tempfile

import wire
from lab import PATIENCE, Lab, eventually, headend

# Each command with its exit status, in the order in which they run.
COMMANDS = [
    ("show session", 0), ("show session --messages", 0), ("show policy", 0),
    ("show policy --detail", 0), ("show sid", 0), ("show fib", 0), ("show topology", 0),
    ("show topology --color 100 --endpoint 192.0.2.4", 0), ("show findings", 0),
    ("trace --color 100 --endpoint 192.0.2.4", 0), ("trace 203.0.113.7", 0),
    ("trace --binding-sid 15001", 0), ("fail link p2 pe4", 0), ("fail node p3", 0),
    ("show policy --detail --color 100", 0), ("trace --color 100 --endpoint 192.0.2.4 --flow 1", 1),
    ("restore node p3", 0), ("restore all", 0), ("reload", 0)]


def ask(agent, route):
    return subprocess.check_output(
        ["curl", "-s", "--unix-socket", agent.socket, f"http://localhost{route}"],
        text=True, timeout=PATIENCE)


def events_of(lab, agent, pce):
    watch = lab.spawn("--socket", agent.socket, "watch", "--json")
    with open(lab.folder / "events", "w") as file:
        copy = subprocess.Popen(["cat"], stdin=watch.stdout, stdout=file)

    def refusal_is_seen():
        pce.ask(wire.delete(9, 99))
        return (lab.folder / "events").read_text()
    eventually(refusal_is_seen)
    agent.cli("fail", "node", "p2")
    agent.cli("fail", "session", "127.0.0.1")
    eventually(lambda: "session_down" in (lab.folder / "events").read_text())
    watch.terminate()
    copy.wait(PATIENCE)
    events = map(json.loads, (lab.folder / "events").read_text().splitlines())
    return {event["event"]: event for event in events}


def samples_of_a_headend(lab, examples):
    listener = lab.pce()
    agent = lab.agent("-c", examples / "policies.yaml", "--pce", listener.address)
    pce = listener.accept()
    bound = wire.metric(2, 50, bound=True)
    lspa = wire.obj(wire.LSPA, wire.words(1, 0, 0, 0x07070000))
    bandwidth = wire.obj(wire.BANDWIDTH, bytes.fromhex("447a0000"))
    pce.send(wire.extended(wire.initiate(1, "initiated", 300), lspa, bandwidth, bound))
    pce.send(wire.initiate(2, "failed", 400, [16002, 16777], verify=True))
    pce.drain()
    failed = agent.show("policy", "--color", "400")[0]["candidate_paths"][0]
    pce.send(wire.update(3, failed["plsp_id"], [16002, 16004]))
    pce.drain()
    samples = {command: json.loads(agent.cli(*command.split(), "--json", status=status).stdout)
               for command, status in COMMANDS}
    pce.drain()
    samples["GET /v1/status"] = json.loads(ask(agent, "/v1/status"))
    for route in ("session", "policy?color=100", "policy?color=999&timeout=0"):
        samples[f"GET /v1/wait/{route}"] = json.loads(ask(agent, f"/v1/wait/{route}"))
    samples["a refusal"] = json.loads(ask(agent, "/v1/policies?color=red"))
    samples["metrics"] = {re.sub(r'"[^"]*"', '""', line.split()[0]): True
                          for line in ask(agent, "/metrics").splitlines() if line[0] != "#"}
    samples["events"] = events_of(lab, agent, pce)
    return samples


def samples_of_a_fleet(lab, examples):
    process = lab.spawn("pce", "--listen", "127.0.0.1:0", "--load", 1, "--pccs", 2, "--json", "-q")
    port = int(process.stderr.readline().rsplit(":", 1)[1])
    config = lab.write("fleet.yaml", f"sid-table: {examples / 'sids.yaml'}\nfleet: {{count: 2}}")
    agent = lab.second_agent("-c", config, "--pce", f"127.0.0.1:{port}")
    samples = {"pce --load": json.loads(process.communicate(timeout=PATIENCE)[0])}
    for what in ("session", "policy", "fib"):
        samples[f"a fleet's show {what}"] = json.loads(agent.cli("show", what, "--json").stdout)
    return samples


def options_of(*command):
    """The options of a command, and the same for each of its subcommands."""
    text = headend(*command, "--help").stdout
    options = {name: True for line in re.findall(r"^  (-\S+)", text, re.M)
               for name in line.split(",")}
    listing = re.search(r"^Subcommands:\n((?:  .*\n)+)", text, re.M)
    names = re.findall(r"^  ([a-z-]+)", listing[1], re.M) if listing else []
    return {**options, **{name: options_of(*command, name) for name in names}}


def samples(lab, examples):
    messages = (wire.pce_open() + wire.initiate(1, "gold", segments=[3])).hex()
    return {**samples_of_a_headend(lab, examples), **samples_of_a_fleet(lab, examples),
            "decode": json.loads(headend("decode", "--json", messages, status=1).stdout),
            "options": options_of()}


if __name__ == "__main__":
    release = pathlib.Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory(prefix="headend-") as folder:
        recording = Lab(pathlib.Path(folder))
        try:
            lines = [f"{json.dumps(name)}: {json.dumps(sample)}"
                     for name, sample in samples(recording, release / "examples").items()]
        finally:
            recording.close()
    (release / "samples.json").write_text("{" + ",\n".join(lines) + "}\n")
