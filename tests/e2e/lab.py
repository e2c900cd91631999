"""Real processes, and a PCE on a loopback socket for them to talk to."""

import json
import os
import pathlib
import socket
import subprocess
import time

import wire

ROOT = pathlib.Path(__file__).resolve().parents[2]
BINARY = os.environ.get("HEADEND_BINARY", str(ROOT / "build" / "headend"))
WIRE = ROOT.parent / "shared" / "wire"
SIDS = ROOT / "examples" / "sids.yaml"
PATIENCE = 30
PORT_HOLDERS = []


def headend(*words, status=0, **options):
    done = subprocess.run([BINARY, *map(str, words)], capture_output=True, text=True,
                          **{"timeout": 2 * PATIENCE, **options})
    assert done.returncode == status, done.stdout + done.stderr
    return done


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.01)
    return result


def free_port():
    """It stays bound, so that no other test is given it. A server can still listen on it."""
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    PORT_HOLDERS.append(holder)
    return holder.getsockname()[1]


class Link:
    """The PCE's end of one session."""

    def __init__(self, connection):
        self.socket = connection
        self.socket.settimeout(PATIENCE)
        self.input = connection.makefile("rb")
        self.synchronized = []

    def send(self, data):
        self.socket.sendall(data)

    def receive(self, keepalives=False):
        """The next message; None once the headend has closed."""
        while header := self.input.read(4):
            message = wire.Message(header + self.input.read(int.from_bytes(header[2:], "big") - 4))
            if keepalives or message.kind != wire.KEEPALIVE:
                return message
        return None

    def ask(self, data):
        self.send(data)
        return self.receive()

    def establish(self, pce_open):
        self.open = self.receive()
        self.send(pce_open + wire.message(wire.KEEPALIVE))
        while (report := self.receive()).plsp_id != 0:
            self.synchronized.append(report)
        return self

    def drain(self):
        """Everything up to the answer to a request that changes nothing."""
        self.send(wire.delete(0x7FFFFFFF, 0xFFFF0))
        messages = []
        while (message := self.receive()).srp_id != 0x7FFFFFFF:
            messages.append(message)
        return messages

    def close(self):
        self.input.close()
        self.socket.close()


class Pce:
    def __init__(self, address="127.0.0.1"):
        family = socket.AF_INET6 if ":" in address else socket.AF_INET
        self.listener = socket.create_server((address, 0), family=family, backlog=1024)
        self.listener.settimeout(PATIENCE)
        self.port = self.listener.getsockname()[1]
        self.address = f"[{address}]:{self.port}" if ":" in address else f"{address}:{self.port}"
        self.links = []

    def connection(self):
        self.links.append(Link(self.listener.accept()[0]))
        return self.links[-1]

    def accept(self, pce_open=None):
        return self.connection().establish(pce_open or wire.pce_open())

    def close(self):
        self.listener.close()
        for link in self.links:
            link.close()


class Agent:
    def __init__(self, folder, words, launcher=(), **options):
        self.socket = folder / "s"
        self.log_file = folder / "log"
        with open(self.log_file, "ab") as log:
            self.process = subprocess.Popen(
                [*launcher, BINARY, "run", "--socket", self.socket, *words],
                **{"stderr": log, **options})

    def await_socket(self):
        def answers():
            assert self.process.poll() is None, self.log()
            with socket.socket(socket.AF_UNIX) as probe:
                return probe.connect_ex(str(self.socket)) == 0
        eventually(answers)

    def log(self):
        return self.log_file.read_text()

    def cli(self, *words, **options):
        return headend("--socket", self.socket, *words, **options)

    def show(self, what, *words):
        """The list that `show WHAT --json` prints."""
        key = {"policy": "policies", "findings": "findings"}.get(what, what + "s")
        return json.loads(self.cli("show", what, "--json", *words).stdout)[key]

    def audit(self, *words, status=0):
        return json.loads(self.cli("audit", "--json", *words, status=status).stdout)

    def last_error(self, position=0):
        return eventually(lambda: self.show("session")[position]["last_error"])

    def resident_kib(self):
        status = pathlib.Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmRSS:")[1].split()[0])

    def stop(self):
        self.process.terminate()
        return self.process.wait(PATIENCE)


class Lab:
    """Owns what one test starts."""

    def __init__(self, folder):
        self.folder = folder
        self.agents, self.pces, self.processes = [], [], []

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def pce(self, address="127.0.0.1"):
        self.pces.append(Pce(address))
        return self.pces[-1]

    def agent(self, *words, config=None, **options):
        if config is not None:
            words += ("-c", self.write("headend.yaml", config))
        self.agents.append(Agent(self.folder, [str(word) for word in words], **options))
        self.agents[-1].await_socket()
        return self.agents[-1]

    def second_agent(self, *words):
        """One with a control socket and a log of its own."""
        (self.folder / "second").mkdir()
        self.agents.append(Agent(self.folder / "second", [str(word) for word in words]))
        self.agents[-1].await_socket()
        return self.agents[-1]

    def session(self, config="", *words, pce_open=None):
        """The headend pe1 of the example network, and its established session."""
        pce = self.pce()
        agent = self.agent("--pce", pce.address, "--sid-table", SIDS, "--name", "pe1", *words,
                           config=config or None)
        return agent, pce.accept(pce_open)

    def spawn(self, *words, env=None):
        self.processes.append(subprocess.Popen([BINARY, *map(str, words)], text=True, env=env,
                                               stdout=subprocess.PIPE, stderr=subprocess.PIPE))
        return self.processes[-1]

    def lab_pce(self, *words):
        """`headend pce`, and the port that it listens on."""
        process = self.spawn("pce", "--listen", "127.0.0.1:0", *words)
        return process, int(process.stdout.readline().rsplit(":", 1)[1])

    def computing_pce(self, table, *words):
        """`headend pce --compute`, and its address."""
        process, port = self.lab_pce("--compute", "--quiet", "--sid-table", table, *words)
        return process, f"127.0.0.1:{port}"

    def close(self):
        for pce in self.pces:
            pce.close()
        for process in self.processes:
            process.kill()
            process.communicate()
        # A sanitizer's report shows as a status, so every agent must end cleanly.
        ends = [(agent.stop(), agent.log()) for agent in self.agents]
        assert all(status == 0 for status, _ in ends), ends
